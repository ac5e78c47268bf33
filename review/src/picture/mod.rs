//! What to show of a finding, from where, and a picture of it.

mod camera;
mod raster;
mod snapshot;
mod view;

pub(crate) use camera::{ASPECT_RATIO, Camera, FIELD_OF_VIEW};
pub(crate) use view::{Role, Shown, Stage, View};
