//! Selection sets and partial models.
