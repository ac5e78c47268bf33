//! What shapes mean as a building. It knows no RDF.
//!
//! | Module | Job |
//! |---|---|
//! | `figure`, `face`, `body` | What is asked of a flat figure, of a triangle, and of a solid |
//! | `inventory`, `building` | What each product is for, and what lies near a place in any of the models |
//! | `quantities` | IFC's base quantities, with a module for each way of being shaped |
//! | `materials`, `takeoff` | Each bit of matter once, under the keys by which it is summed |
//! | `design` | What the design rules measure, each as a `measurement` |
//! | `walking` | The floors that one can walk on, and the shortest ways across them |
//! | `holes` | Where services need holes, and how large |
//! | `plan` | Plans and sections, as SVG and DXF |

mod body;
mod building;
mod design;
mod face;
mod figure;
mod holes;
mod inventory;
mod materials;
mod measurement;
mod memo;
mod plan;
mod quantities;
mod takeoff;
mod walking;

pub use building::{Building, Delivery, ProductId};
pub use design::vertical_gap;
pub use holes::Hole;
pub use inventory::Inventory;
pub use measurement::{Drawing, Lack, Measured, Measurement};
pub use plan::{KeyPlan, Mark, Plan, Storey, storeys};
pub use quantities::{Measures, Survey, products_to_draft, survey};
pub use takeoff::{Piece, pieces};
pub use walking::Walker;
