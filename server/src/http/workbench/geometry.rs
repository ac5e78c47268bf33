//! A model's products as glTF: one node for each, with its mesh if it has a Body.

use super::gltf::{Gltf, Material};
use crate::failure::Result;
use crate::http::Shared;
use crate::http::reply::Lane;
use axum::extract::Path;
use axum::response::Response;
use purlin_loaders::{Instance, Model, Value};
use serde_json::json;
use std::collections::HashMap;

pub(super) const MEDIA_TYPE: &str = "model/gltf-binary";

const fn material(name: &'static str, srgb: u32, opacity: f64) -> Material {
    Material { name, srgb, opacity }
}

const OTHER: Material = material("Other", 0xC4C0B8, 1.0);

/// A product has the material of the first row that names its class or an ancestor.
const MATERIALS: &[(&[&str], Material)] = &[
    (&["IfcFeatureElementSubtraction", "IfcVirtualElement"], material("Opening", 0xC4C0B8, 0.0)),
    (&["IfcSpace", "IfcSpatialZone", "IfcExternalSpatialElement"], material("Space", 0x9CC7B4, 0.15)),
    (&["IfcWindow", "IfcPlate", "IfcCurtainWall"], material("Glazing", 0x8DB9D3, 0.45)),
    (&["IfcWall"], material("Wall", 0xEDE7DB, 1.0)),
    (&["IfcRoof"], material("Roof", 0xB08878, 1.0)),
    (&["IfcSlab", "IfcFooting", "IfcPile", "IfcStair", "IfcStairFlight", "IfcRamp"], material("Slab", 0xBFC1C2, 1.0)),
    (&["IfcBeam", "IfcColumn", "IfcMember", "IfcRailing"], material("Frame", 0x98A3B0, 1.0)),
    (&["IfcDoor", "IfcFurnishingElement"], material("Joinery", 0xC2A27C, 1.0)),
    (&["IfcDistributionElement"], material("Services", 0x7FB2A8, 1.0)),
    (&["IfcSite", "IfcGeographicElement"], material("Ground", 0xB3BF9E, 1.0)),
];

/// What a viewer treats differently. Any other product is an `element`.
const KINDS: &[(&[&str], &str)] = &[
    (&["IfcFeatureElementSubtraction", "IfcVirtualElement"], "opening"),
    (&["IfcSpace", "IfcSpatialZone", "IfcExternalSpatialElement"], "space"),
    (&["IfcBuildingStorey"], "storey"),
    (&["IfcSpatialStructureElement"], "place"),
];

/// A relationship, its parent and its children. A later row overrules an earlier one.
const PARENTAGE: &[[&str; 3]] = &[
    ["IfcRelFillsElement", "RelatingOpeningElement", "RelatedBuildingElement"],
    ["IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements"],
    ["IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement"],
    ["IfcRelNests", "RelatingObject", "RelatedObjects"],
    ["IfcRelAggregates", "RelatingObject", "RelatedObjects"],
];

pub(super) async fn get(server: Shared, Path(name): Path<String>) -> Result<Response> {
    let work = server.run(Lane::Transfer, move |server, reply| {
        let state = server.service.state();
        let stored = state.model(&name)?;
        let (solids, model) = (stored.solids(&reply.budget)?, stored.parsed()?);
        let iri = |id| model.local_name(id, stored.record.naming).map(|local| format!("{}/{local}", stored.iri));
        let (parents, mut gltf) = (parents(&model), Gltf::default());
        for product in instances_of(&model, "IfcProduct") {
            let (id, class) = (product.id(), product.entity().name());
            let kind = by_class(&model, product, KINDS).unwrap_or("element");
            let mut extras = json!({"iri": iri(id), "class": class, "kind": kind});
            if let Some(&parent) = parents.get(&id) {
                extras["parent"] = iri(parent).into();
            }
            if let Value::Real(elevation) = product.get("Elevation") {
                extras["elevation"] = elevation.into();
            }
            let name = match product.get("Name") {
                Value::Text(name) if !name.is_empty() => name.to_owned(),
                _ => format!("{class} #{id}"),
            };
            // As a mesh, a derived shape would hide the parts that it is made from.
            let shape = solids.scene().shape(id);
            if let Some(bounds) = shape.filter(|shape| shape.is_derived()).map(|shape| shape.bounds()) {
                extras["box"] = json!([bounds.min, bounds.max]);
            }
            let shape = shape.filter(|shape| !shape.is_derived());
            gltf.add_node(&name, extras, shape, by_class(&model, product, MATERIALS).unwrap_or(OTHER));
        }
        reply.download(&format!("{name}.glb"), MEDIA_TYPE);
        gltf.write(&name, json!({"iri": stored.iri}), reply)
    });
    work.await
}

fn by_class<T: Copy>(model: &Model, product: Instance<'_>, table: &[(&[&str], T)]) -> Option<T> {
    let is_one_of = |classes: &[&str]| classes.iter().any(|class| model.schema().is_a(product.entity(), class));
    table.iter().find(|(classes, _)| is_one_of(classes)).map(|(_, value)| *value)
}

fn instances_of<'m>(model: &'m Model, class: &str) -> impl Iterator<Item = Instance<'m>> {
    let class = model.schema().entity(class).map(|entity| entity.id());
    model.instances().filter(move |instance| class.is_some_and(|class| instance.entity().is_a(class)))
}

/// The whole, host or place of each product, by STEP id.
fn parents(model: &Model) -> HashMap<u64, u64> {
    let mut parents = HashMap::new();
    for [class, parent, children] in PARENTAGE {
        for relationship in instances_of(model, class) {
            let Value::Instance(parent) = relationship.get(parent) else { continue };
            let children = match relationship.get(children) {
                Value::Aggregate(items) => items.collect(),
                one => vec![one],
            };
            for child in children {
                if let Value::Instance(child) = child {
                    parents.insert(child.id(), parent.id());
                }
            }
        }
    }
    parents
}
