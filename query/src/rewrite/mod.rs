//! Gives a query Purlin's meaning, and defines the computed predicates in which it and its plan are written.

mod absent_ends;
pub(crate) mod normalise;
pub(crate) mod old_namespaces;
pub(crate) mod operator;
pub(crate) mod walk;
