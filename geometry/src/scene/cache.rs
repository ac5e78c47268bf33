//! A scene as bytes: a checksum, then the version and the contents.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::mesh::Mesh;
use crate::{CACHE_VERSION, GeometryWarning, Scene, Shape};

#[derive(Serialize, Deserialize)]
struct Saved<'a> {
    version: u32,
    /// The product, its mesh, and whether that is derived.
    shapes: Vec<(u64, Cow<'a, Mesh>, bool)>,
    true_north: [f64; 2],
    warnings: Cow<'a, [GeometryWarning]>,
    complete: bool,
}

impl Scene {
    pub fn save(&self, to: &mut impl Write) -> io::Result<()> {
        let saved = Saved {
            version: CACHE_VERSION,
            shapes: self
                .shapes
                .iter()
                .map(|(&id, shape)| (id, Cow::Borrowed(&shape.mesh), shape.is_derived()))
                .collect(),
            true_north: self.true_north,
            warnings: Cow::Borrowed(&self.warnings),
            complete: self.complete,
        };
        let bytes = postcard::to_stdvec(&saved).map_err(io::Error::other)?;
        to.write_all(&xxh3_64(&bytes).to_le_bytes())?;
        to.write_all(&bytes)
    }

    /// Reads what [`save`](Self::save) wrote. `None` if it is damaged, or of another [`CACHE_VERSION`].
    pub fn load(bytes: &[u8]) -> Option<Self> {
        let (_, bytes) = bytes.split_first_chunk().filter(|(sum, rest)| u64::from_le_bytes(**sum) == xxh3_64(rest))?;
        let saved = postcard::from_bytes::<Saved>(bytes).ok().filter(|saved| saved.version == CACHE_VERSION)?;
        let shapes =
            saved.shapes.into_iter().map(|(id, mesh, derived)| Some((id, Shape::new(mesh.into_owned(), derived)?)));
        Some(Self::new(
            shapes.collect::<Option<_>>()?,
            Some(saved.true_north),
            saved.warnings.into_owned(),
            saved.complete,
        ))
    }
}
