//! The spatial functions, and the joins that find their operands through an index.

mod compare;
mod functions;
mod join;
mod measure;
mod pair_cache;
mod predicate;
mod shapes;

pub use functions::function_iris;
pub(crate) use functions::{check_call, is_called, names, register};
pub(crate) use join::Join;
pub(crate) use measure::Measure;
pub(crate) use predicate::{JoinCondition, Predicate, Relations};
pub(crate) use shapes::Shapes;
