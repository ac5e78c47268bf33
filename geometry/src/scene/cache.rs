//! A scene as bytes: a checksum, then the version and the contents.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::grid::Grid;
use crate::math::Transform;
use crate::mesh::placed::Placed;
use crate::mesh::shared::Source;
use crate::mesh::{Mesh, Shape};
use crate::{CACHE_VERSION, GeometryWarning, MapPosition, Placing, Scene};

#[derive(Serialize, Deserialize)]
struct Saved<'a> {
    version: u32,
    meshes: Vec<Cow<'a, Mesh>>,
    shapes: Vec<SavedShape>,
    grids: Cow<'a, [Grid]>,
    true_north: [f64; 2],
    map_position: Option<MapPosition>,
    placing: Placing,
    warnings: Cow<'a, [GeometryWarning]>,
    doubts: Cow<'a, BTreeMap<u64, String>>,
    complete: bool,
}

#[derive(Serialize, Deserialize)]
struct SavedShape {
    product: u64,
    mesh: usize,
    placement: Option<[f64; 12]>,
    derived: bool,
}

impl Scene {
    pub fn save(&self, to: &mut impl Write) -> io::Result<()> {
        let mut meshes = Vec::new();
        let mut indexes = FxHashMap::default();
        let mut shapes = Vec::new();
        for (&product, shape) in &self.shapes {
            let mesh = *indexes.entry(Arc::as_ptr(&shape.mesh.source)).or_insert_with(|| {
                meshes.push(Cow::Borrowed(&shape.mesh.source.mesh));
                meshes.len() - 1
            });
            let placement = shape.mesh.transform().map(|placement| placement.to_cols_array());
            shapes.push(SavedShape { product, mesh, placement, derived: shape.is_derived() });
        }
        let true_north = self.true_north;
        let warnings = Cow::Borrowed(self.warnings());
        let complete = self.complete;
        let saved = Saved {
            version: CACHE_VERSION,
            meshes,
            shapes,
            grids: Cow::Borrowed(&self.grids),
            true_north,
            map_position: self.map_position.clone(),
            placing: self.placing,
            warnings,
            doubts: Cow::Borrowed(&self.doubts),
            complete,
        };
        let bytes = postcard::to_stdvec(&saved).map_err(io::Error::other)?;
        to.write_all(&xxh3_64(&bytes).to_le_bytes())?;
        to.write_all(&bytes)
    }

    /// Reads what [`save`](Self::save) wrote. `None` if it is damaged, or of another [`CACHE_VERSION`].
    pub fn load(bytes: &[u8]) -> Option<Self> {
        let (_, bytes) = bytes.split_first_chunk().filter(|(sum, rest)| u64::from_le_bytes(**sum) == xxh3_64(rest))?;
        let saved = postcard::from_bytes::<Saved>(bytes).ok().filter(|saved| saved.version == CACHE_VERSION)?;
        let meshes = saved.meshes.into_iter().map(|mesh| Source::new(mesh.into_owned()));
        let meshes = meshes.collect::<Option<Vec<_>>>()?;
        let shapes = saved.shapes.into_iter().map(|SavedShape { product, mesh, placement, derived }| {
            let placement = placement.map(|columns| Transform::from_cols_array(&columns));
            Some((product, Shape::placed(Placed::new(Arc::clone(meshes.get(mesh)?), placement)?, derived)?))
        });
        let shapes = shapes.collect::<Option<_>>()?;
        let scene = Self::new(shapes, Some(saved.true_north), saved.warnings.into_owned(), saved.complete);
        Some(Self {
            map_position: saved.map_position,
            placing: saved.placing,
            grids: saved.grids.into_owned(),
            doubts: saved.doubts.into_owned(),
            ..scene
        })
    }
}
