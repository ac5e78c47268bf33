//! The spatial functions, and the joins that find their operands through an index.

mod functions;
mod geosparql;
mod guard;
mod join;
mod outlines;
mod pairs;
mod shapes;
mod solids;
mod test;

pub use functions::function_iris;
pub(crate) use functions::{check_call, register};
pub(crate) use guard::{Guard, Scope};
pub(crate) use join::Join;
pub use outlines::Outlines;
pub(crate) use shapes::Shapes;
pub use solids::Solids;
pub(crate) use test::{Predicate, Relations, Test};
