//! The spatial functions, and the joins that find their operands through an index.

mod compare;
mod functions;
mod gauges;
mod join;
mod measure;
mod nearest;
mod pair_cache;
mod predicate;
mod read_ahead;
mod shapes;
mod sources;
mod terms;

pub use functions::function_iris;
pub(crate) use functions::{check_call, is_called, is_worth_reading_ahead, names, register};
pub(crate) use gauges::EMPTY_FLOOR;
pub(crate) use join::Join;
pub(crate) use measure::Measure;
pub(crate) use nearest::{Nearest, Search, UNMEASURABLE, Wanted};
pub use pair_cache::{PairMemory, limit_pair_memory};
pub(crate) use predicate::{Gap, JoinCondition, Predicate, Relations};
pub(crate) use read_ahead::Calls;
pub(crate) use shapes::Shapes;
pub(crate) use sources::MOST_LISTED;
