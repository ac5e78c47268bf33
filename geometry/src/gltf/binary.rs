//! Writes binary glTF 2.0.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;

use glam::{DMat4, DQuat};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::math::{Transform, Vector};
use crate::mesh::shared::Source;
use crate::mesh::{Colour, Mesh, Shape};

const FLOAT: u32 = 5126;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Material {
    pub(super) name: &'static str,
    pub(super) srgb: u32,
    pub(super) opacity: f64,
}

impl Material {
    pub(super) fn of([red, green, blue, opacity]: Colour) -> Self {
        Self { name: "Styled", srgb: u32::from_be_bytes([0, red, green, blue]), opacity: f64::from(opacity) / 255.0 }
    }

    fn key(&self) -> (&'static str, u32, u64) {
        (self.name, self.srgb, self.opacity.to_bits())
    }

    fn json(&self) -> Value {
        let linear = |shift: u32| ((f64::from(self.srgb >> shift & 0xFF) / 255.0 + 0.055) / 1.055).powf(2.4);
        json!({
            "name": self.name,
            "doubleSided": true,
            "alphaMode": if self.opacity < 1.0 { "BLEND" } else { "OPAQUE" },
            "pbrMetallicRoughness": {
                "baseColorFactor": [linear(16), linear(8), linear(0), self.opacity],
                "metallicFactor": 0,
            },
        })
    }
}

/// The triangles of one colour.
#[derive(Clone, Copy)]
struct Primitive {
    /// The index of their accessor.
    positions: usize,
    colour: Option<Colour>,
}

/// A mesh's primitives, and the point from which their vertices are measured.
#[derive(Clone)]
struct Written {
    primitives: Vec<Primitive>,
    origin: Vector,
}

/// Nodes in metres with Z up, under one root that turns them to glTF's Y up.
#[derive(Default)]
pub(super) struct Gltf {
    nodes: Vec<Value>,
    meshes: Vec<Value>,
    accessors: Vec<Value>,
    materials: Vec<Material>,
    material_indexes: FxHashMap<(&'static str, u32, u64), usize>,
    positions: Vec<u8>,
    indices: Vec<u8>,
    sources: FxHashMap<*const Source, Written>,
    /// By the first accessor, and the material of each primitive.
    mesh_indexes: FxHashMap<(usize, Vec<usize>), usize>,
}

impl Gltf {
    pub(super) fn add_node(&mut self, name: &str, extras: Value) {
        self.nodes.push(json!({"name": name, "extras": extras}));
    }

    /// Gives the last node a mesh of its own, in one material.
    pub(super) fn add_whole(&mut self, shape: &Shape, material: Material) {
        // Vertices are 32-bit, which at map coordinates is good to half a metre. A translation keeps 64 bits.
        let origin = shape.bounds().low();
        let corners = shape.triangles().flatten().map(Vector::from);
        let primitive =
            self.add_triangles(corners, origin, false).map(|positions| Primitive { positions, colour: None });
        self.place(primitive.as_slice(), |_| material, [("translation", json!(origin.to_array()))]);
    }

    /// Gives the last node a mesh that it shares with the other copies of its shape. `material` is asked for each colour.
    pub(super) fn add_shared(&mut self, shape: &Shape, material: impl Fn(Option<Colour>) -> Material) {
        let placement = shape.mesh.transform().unwrap_or_default();
        let (scale, rotation, _) = DMat4::from(placement).to_scale_rotation_translation();
        // A node can be scaled, turned and moved, but not sheared.
        if !Transform::from_scale_rotation_translation(scale, rotation, placement.translation)
            .abs_diff_eq(placement, 1e-9)
        {
            let Written { primitives, origin } = self.add_by_colour(&shape.mesh.to_mesh());
            return self.place(&primitives, material, [("translation", json!(origin.to_array()))]);
        }
        let source = Arc::as_ptr(&shape.mesh.source);
        if !self.sources.contains_key(&source) {
            let written = self.add_by_colour(&shape.mesh.source.mesh);
            self.sources.insert(source, written);
        }
        let Written { primitives, origin } = self.sources[&source].clone();
        let turned = (rotation != DQuat::IDENTITY).then(|| ("rotation", json!(rotation.normalize().to_array())));
        let scaled = (!scale.abs_diff_eq(Vector::ONE, 1e-9)).then(|| ("scale", json!(scale.to_array())));
        let moved = ("translation", json!(placement.transform_point3(origin).to_array()));
        self.place(&primitives, material, [moved].into_iter().chain(turned).chain(scaled));
    }

    fn add_by_colour(&mut self, mesh: &Mesh) -> Written {
        let origin = mesh.bounds().low();
        let mut by_colour = BTreeMap::<_, Vec<_>>::new();
        for (part, (_, facets)) in mesh.parts.iter().zip(mesh.authored()).filter(|(part, _)| part.kind.has_faces()) {
            by_colour.entry(part.colour).or_default().push(facets);
        }
        let primitives = by_colour.into_iter().filter_map(|(colour, facets)| {
            let corners = facets.into_iter().flatten().flat_map(|facet| mesh.facet(facet).0);
            Some(Primitive { positions: self.add_triangles(corners, origin, true)?, colour })
        });
        Written { primitives: primitives.collect(), origin }
    }

    fn place(
        &mut self,
        primitives: &[Primitive],
        material: impl Fn(Option<Colour>) -> Material,
        placement: impl IntoIterator<Item = (&'static str, Value)>,
    ) {
        let Some(first) = primitives.first() else { return };
        let materials: Vec<_> = primitives.iter().map(|it| self.material_index(material(it.colour))).collect();
        let mesh = *self.mesh_indexes.entry((first.positions, materials.clone())).or_insert_with(|| {
            let described = primitives.iter().zip(materials).map(|(Primitive { positions, .. }, material)| {
                json!({"attributes": {"POSITION": positions}, "indices": positions + 1, "material": material})
            });
            self.meshes.push(json!({"primitives": Value::from_iter(described)}));
            self.meshes.len() - 1
        });
        if let Some(node) = self.nodes.last_mut() {
            node["mesh"] = mesh.into();
            placement.into_iter().for_each(|(key, value)| node[key] = value);
        }
    }

    fn material_index(&mut self, material: Material) -> usize {
        *self.material_indexes.entry(material.key()).or_insert_with(|| {
            self.materials.push(material);
            self.materials.len() - 1
        })
    }

    /// Gives the accessor of the positions, which that of the indices follows. `None` if there is no triangle.
    fn add_triangles(
        &mut self,
        corners: impl Iterator<Item = Vector>,
        origin: Vector,
        may_be_short: bool,
    ) -> Option<usize> {
        let (first_position, first_index) = (self.positions.len(), self.indices.len());
        let (mut min, mut max) = ([f32::MAX; 3], [f32::MIN; 3]);
        let mut numbers = FxHashMap::default();
        let number = |corner: Vector| {
            let vertex = (corner - origin).as_vec3().to_array();
            let next = numbers.len() as u32;
            *numbers.entry(vertex.map(f32::to_bits)).or_insert_with(|| {
                for (axis, coordinate) in vertex.into_iter().enumerate() {
                    (min[axis], max[axis]) = (min[axis].min(coordinate), max[axis].max(coordinate));
                    self.positions.extend(coordinate.to_le_bytes());
                }
                next
            })
        };
        let indices: Vec<u32> = corners.map(number).collect();
        if indices.is_empty() {
            return None;
        }
        let is_short = may_be_short && numbers.len() < usize::from(u16::MAX);
        let width = if is_short { 2 } else { 4 };
        indices.iter().for_each(|index| self.indices.extend(&index.to_le_bytes()[..width]));
        self.indices.resize(self.indices.len().next_multiple_of(4), 0);
        self.accessors.push(json!({
            "bufferView": 0, "byteOffset": first_position, "componentType": FLOAT, "type": "VEC3",
            "count": numbers.len(), "min": min, "max": max,
        }));
        self.accessors.push(json!({
            "bufferView": 1, "byteOffset": first_index, "type": "SCALAR", "count": indices.len(),
            "componentType": if is_short { UNSIGNED_SHORT } else { UNSIGNED_INT },
        }));
        Some(self.accessors.len() - 2)
    }

    /// The JSON chunk. glTF allows no empty array, so what is empty is left out.
    fn document(&mut self, name: &str, extras: Value) -> Value {
        let half = std::f64::consts::FRAC_1_SQRT_2;
        let mut root = json!({"name": name, "extras": extras, "rotation": [-half, 0, 0, half]});
        let mut nodes = std::mem::take(&mut self.nodes);
        if !nodes.is_empty() {
            root["children"] = (0..nodes.len()).collect();
        }
        let mut document = json!({
            "asset": {"version": "2.0", "generator": concat!("Purlin ", env!("CARGO_PKG_VERSION"))},
            "scene": 0,
            "scenes": [{"nodes": [nodes.len()]}],
        });
        nodes.push(root);
        document["nodes"] = nodes.into();
        if !self.meshes.is_empty() {
            let (positions, indices) = (self.positions.len(), self.indices.len());
            document["meshes"] = std::mem::take(&mut self.meshes).into();
            document["accessors"] = std::mem::take(&mut self.accessors).into();
            document["materials"] = self.materials.iter().map(Material::json).collect();
            document["buffers"] = json!([{"byteLength": positions + indices}]);
            document["bufferViews"] = json!([
                {"buffer": 0, "byteLength": positions, "byteStride": 12, "target": ARRAY_BUFFER},
                {"buffer": 0, "byteOffset": positions, "byteLength": indices, "target": ELEMENT_ARRAY_BUFFER},
            ]);
        }
        document
    }

    /// `name` and `extras` are those of the root node.
    pub(super) fn write(mut self, name: &str, extras: Value, out: &mut impl Write) -> io::Result<()> {
        let mut text = self.document(name, extras).to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let binary = self.positions.len() + self.indices.len();
        let whole = 12 + 8 + text.len() + if binary > 0 { 8 + binary } else { 0 };
        let length = |bytes: usize| {
            let too_large = |_| io::Error::other("the model's meshes exceed the 4 GiB that a .glb file can hold");
            u32::try_from(bytes).map(u32::to_le_bytes).map_err(too_large)
        };
        out.write_all([*b"glTF", 2u32.to_le_bytes(), length(whole)?, length(text.len())?, *b"JSON"].as_flattened())?;
        out.write_all(&text)?;
        if binary > 0 {
            out.write_all([length(binary)?, *b"BIN\0"].as_flattened())?;
            out.write_all(&self.positions)?;
            out.write_all(&self.indices)?;
        }
        Ok(())
    }
}
