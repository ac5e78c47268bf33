//! Information requirements in buildingSMART's IDS 1.0.
//!
//! A file is a list of specifications. Each says by facets which instances it applies to, and by more facets what it
//! requires of them. A facet's parameters are constraints on a name or a value.
//!
//! | Module | Job |
//! |---|---|
//! | `pattern`, `constraint` | Whether one value is allowed |
//! | `facets` | Whether one instance has what a facet asks for, and what it has instead |
//! | `read` | From XML to an [`Ids`] |
//! | `audit` | What can never pass in a schema |
//! | `judge` | All specifications on all instances of a model |
//! | `findings`, `mending` | From there to a review, and to a table in which the failures are mended |

mod alphabet;
mod audit;
mod constraint;
mod facets;
mod findings;
mod judge;
mod mending;
mod near_misses;
mod pattern;
mod read;
mod specification;

pub use specification::Ids;
