//! Solids, their relations and indexes, and WKT.
