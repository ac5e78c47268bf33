//! What shapes mean as a building. It knows no RDF.
//!
//! | Module | Job |
//! |---|---|
//! | `figure`, `body` | What is asked of a flat figure, and of a solid |
//! | `quantities` | IFC's base quantities, with a module for each way of being shaped |
//! | `materials`, `takeoff` | Each bit of matter once, under the keys by which it is summed |
//! | `plan` | A storey's plan, as SVG and DXF |

mod body;
mod figure;
mod materials;
mod plan;
mod quantities;
mod takeoff;

pub use plan::{Plan, storey_levels};
pub use quantities::{Measures, Survey, products_to_draft, survey};
pub use takeoff::{Piece, pieces};
