//! Meshes from IFC. This is the only module that knows `ifc-lite`, and it runs in the meshing child alone.
//!
//! `ifc-lite` gives `f32` vertices. So items are meshed in their own frames, where the numbers are small, and
//! every placement is applied here, in `f64`.

mod booleans;
mod curves;
mod extrusion;
mod faces;
mod file;
mod items;
mod openings;
mod placement;
mod primitives;
mod reader;
mod sectioned;

use ifc_lite_core::{DecodedEntity, IfcType};

pub(crate) use self::file::IfcFile;
pub(crate) use self::reader::{Reader, Solid};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn is_a(entity: &DecodedEntity, class: IfcType) -> bool {
    entity.ifc_type.is_subtype_of(class)
}

fn reference(entity: &DecodedEntity, attribute: usize) -> Outcome<u32> {
    let missing = || format!("attribute {} of #{} is not a reference", attribute + 1, entity.id).into();
    entity.get_ref(attribute).ok_or_else(missing)
}

fn references(entity: &DecodedEntity, attribute: usize) -> Vec<u32> {
    entity.get_refs(attribute).unwrap_or_default()
}
