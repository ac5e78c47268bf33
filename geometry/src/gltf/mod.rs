//! A model's products as glTF: one node for each, with its mesh if it has a Body.

mod binary;

use std::io::{self, Write};

use purlin_loaders::{Instance, Model, Naming};
use purlin_semantics::Semantics;
use purlin_semantics::attributes::{instances_of, number, text};
use serde_json::json;

use self::binary::{Gltf, Material};
use crate::ifc::{Styles, bodies};
use crate::mesh::Shape;
use crate::scene::Scene;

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

/// Writes binary glTF. `scene` has the model's shapes, and `iri` and `naming` give its products' IRIs.
pub fn write_glb(
    model: &Model,
    scene: &Scene,
    name: &str,
    iri: &str,
    naming: Naming,
    out: &mut impl Write,
) -> io::Result<()> {
    let add = |gltf: &mut Gltf, product, shape: &Shape| gltf.add_whole(shape, material_of_class(product));
    products(&Semantics::new(model), scene, iri, naming, add).write(name, json!({"iri": iri}), out)
}

/// As [`write_glb`], with each repeated shape once, and in the file's own colours where it has any.
pub fn write_compact_glb(
    model: &Model,
    scene: &Scene,
    name: &str,
    iri: &str,
    naming: Naming,
    out: &mut impl Write,
) -> io::Result<()> {
    let (semantics, styles) = (Semantics::new(model), Styles::of(model));
    let add = |gltf: &mut Gltf, product, shape: &Shape| {
        let of_class = material_of_class(product);
        let of_material = || semantics.materials(product).into_iter().find_map(|material| styles.get(material));
        let of_product = styles.of_body(bodies(product)).or_else(of_material);
        // Rooms and openings would hide the building, whatever their style.
        let is_air = matches!(by_class(product, KINDS), Some("opening" | "space"));
        gltf.add_shared(shape, |own| own.or(of_product).filter(|_| !is_air).map_or(of_class, Material::of));
    };
    products(&semantics, scene, iri, naming, add).write(name, json!({"iri": iri}), out)
}

fn products<'m>(
    semantics: &Semantics<'m>,
    scene: &Scene,
    iri: &str,
    naming: Naming,
    add_shape: impl Fn(&mut Gltf, Instance<'m>, &Shape),
) -> Gltf {
    let model = semantics.model();
    let tree = semantics.tree();
    let iri_of = |object: Instance<'_>| model.local_name(object.id(), naming).map(|local| format!("{iri}/{local}"));
    let mut gltf = Gltf::default();
    for product in instances_of(model, "IfcProduct") {
        let class = product.entity().name();
        let kind = by_class(product, KINDS).unwrap_or("element");
        let mut extras = json!({"iri": iri_of(product), "class": class, "kind": kind});
        // An assembly is shown by its parts, even by those that a storey contains directly.
        if let Some(parent) = tree.whole(product).or_else(|| Some(tree.parents(product).first()?.parent)) {
            extras["parent"] = iri_of(parent).into();
        }
        if let Some(&storey) = tree.storeys(product).first() {
            extras["storey"] = iri_of(storey).into();
        }
        if let Some(elevation) = number(product, "Elevation") {
            extras["elevation"] = elevation.into();
        }
        // As a mesh, a derived shape would hide the parts that it is made from.
        let shape = scene.shape(product.id());
        if let Some(bounds) = shape.filter(|shape| shape.is_derived()).map(|shape| shape.bounds()) {
            extras["box"] = json!([bounds.min, bounds.max]);
        }
        let name = text(product, "Name").filter(|name| !name.is_empty());
        let name = name.map_or_else(|| format!("{class} #{}", product.id()), str::to_owned);
        gltf.add_node(&name, extras);
        shape.filter(|shape| !shape.is_derived()).into_iter().for_each(|shape| add_shape(&mut gltf, product, shape));
    }
    gltf
}

fn material_of_class(product: Instance<'_>) -> Material {
    by_class(product, MATERIALS).unwrap_or(OTHER)
}

fn by_class<T: Copy>(product: Instance<'_>, table: &[(&[&str], T)]) -> Option<T> {
    let is_one_of = |classes: &[&str]| classes.iter().any(|class| product.schema().is_a(product.entity(), class));
    table.iter().find(|(classes, _)| is_one_of(classes)).map(|(_, value)| *value)
}
