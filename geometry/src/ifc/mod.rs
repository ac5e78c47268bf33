//! Meshes from IFC. This is the only module that knows `ifc-lite`, and it runs in the meshing child alone.
//!
//! `ifc-lite` gives `f32` vertices. So items are meshed in their own frames, where the numbers are small, and
//! every placement is applied here, in `f64`.

mod booleans;
mod curves;
mod error;
mod extrusion;
mod faces;
mod file;
mod items;
mod openings;
mod placement;
mod primitives;
mod reader;
mod sectioned;

use ifc_lite_core::slot::Slot;
use ifc_lite_core::{DecodedEntity, IfcType};

use self::error::ShapeError;
pub(crate) use self::file::IfcFile;
pub(crate) use self::reader::{Reader, Solid};

type Outcome<T> = Result<T, ShapeError>;

fn is_a(entity: &DecodedEntity, class: IfcType) -> bool {
    entity.ifc_type.is_subtype_of(class)
}

fn reference<Kind>(entity: &DecodedEntity, attribute: Slot<Kind>) -> Outcome<u32> {
    let index = attribute.index();
    entity.get_ref(index).ok_or(ShapeError::NotAReference { instance: entity.id, position: index + 1 })
}

fn references<Kind>(entity: &DecodedEntity, attribute: Slot<Kind>) -> Vec<u32> {
    entity.get_refs(attribute.index()).unwrap_or_default()
}
