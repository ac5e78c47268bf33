//! IFC schema tables and vocabularies.
