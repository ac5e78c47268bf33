//! Writes binary glTF 2.0.

use std::collections::HashMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use crate::mesh::Shape;

const FLOAT: u32 = 5126;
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

/// Nodes in metres with Z up, under one root that turns them to glTF's Y up.
#[derive(Default)]
pub(super) struct Gltf {
    nodes: Vec<Value>,
    meshes: Vec<Value>,
    accessors: Vec<Value>,
    materials: Vec<Material>,
    positions: Vec<u8>,
    indices: Vec<u8>,
}

impl Gltf {
    pub(super) fn add_node(&mut self, name: &str, extras: Value, shape: Option<&Shape>, material: Material) {
        let mut node = json!({"name": name, "extras": extras});
        if let Some(shape) = shape {
            // Vertices are 32-bit, which at map coordinates is good to half a metre. A translation keeps 64 bits.
            let origin = shape.bounds().min;
            if let Some(mesh) = self.add_mesh(shape, origin, material) {
                node["mesh"] = mesh.into();
                node["translation"] = json!(origin);
            }
        }
        self.nodes.push(node);
    }

    fn add_mesh(&mut self, shape: &Shape, origin: [f64; 3], material: Material) -> Option<usize> {
        let (first_position, first_index) = (self.positions.len(), self.indices.len());
        let (mut min, mut max) = ([f32::MAX; 3], [f32::MIN; 3]);
        let mut numbers = HashMap::new();
        for corner in shape.triangles().flatten() {
            let vertex = [0, 1, 2].map(|axis| (corner[axis] - origin[axis]) as f32);
            let next = numbers.len() as u32;
            let number = numbers.entry(vertex.map(f32::to_bits)).or_insert_with(|| {
                for (axis, coordinate) in vertex.into_iter().enumerate() {
                    (min[axis], max[axis]) = (min[axis].min(coordinate), max[axis].max(coordinate));
                    self.positions.extend(coordinate.to_le_bytes());
                }
                next
            });
            self.indices.extend(number.to_le_bytes());
        }
        if numbers.is_empty() {
            return None;
        }
        let material = self.materials.iter().position(|known| *known == material).unwrap_or_else(|| {
            self.materials.push(material);
            self.materials.len() - 1
        });
        let accessor = self.accessors.len();
        self.accessors.push(json!({
            "bufferView": 0, "byteOffset": first_position, "componentType": FLOAT, "type": "VEC3",
            "count": numbers.len(), "min": min, "max": max,
        }));
        self.accessors.push(json!({
            "bufferView": 1, "byteOffset": first_index, "componentType": UNSIGNED_INT, "type": "SCALAR",
            "count": (self.indices.len() - first_index) / 4,
        }));
        let primitive = json!({"attributes": {"POSITION": accessor}, "indices": accessor + 1, "material": material});
        self.meshes.push(json!({"primitives": [primitive]}));
        Some(self.meshes.len() - 1)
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
