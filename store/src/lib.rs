//! Terms, segments and the catalogue.
