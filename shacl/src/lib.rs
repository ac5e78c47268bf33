//! SHACL, Core and SPARQL. The data is read where it lies, through the query engine, so shapes have Purlin's class hierarchy, its
//! shortcuts and its spatial functions.
//!
//! | Module | Job |
//! |---|---|
//! | `source` | The shapes graph, as it is written |
//! | `data`, `path`, `literals` | The data graph, the way from a focus node to its values, and what is asked of those |
//! | `sparql` | Queries with pre-bound variables |
//! | `shape`, `read` | Shapes as typed data |
//! | `validate`, `report` | The results, and those as triples |

mod data;
mod literals;
mod path;
mod read;
mod report;
mod shape;
mod source;
mod sparql;
mod validate;

pub use report::ValidationResult;
pub use shape::Shapes;
