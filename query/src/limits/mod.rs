//! What one query may use: time, memory, and the patience of its client.

pub(crate) mod budget;
pub(crate) mod string_guard;
