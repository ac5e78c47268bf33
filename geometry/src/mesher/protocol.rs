//! What the parent and the meshing child say to each other.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::grid::Grid;
use crate::ifc::{Mark, Solid, Units};
use crate::mesh::Mesh;

/// The child's first line. Whatever its program printed before that is skipped.
pub(super) const GREETING: &[u8] = b"purlin mesh worker\n";

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Job {
    Solids,
    Literals,
    Drafts,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Product {
    /// Its STEP id.
    pub(crate) id: u64,
    pub(crate) units: Units,
}

/// What is to be made of one model.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Task {
    pub(crate) job: Job,
    pub(crate) products: Vec<Product>,
    /// The products whose heights are wanted.
    pub(crate) spatial_elements: Vec<Product>,
}

/// The model's image follows it, with its length in front.
#[derive(Serialize, Deserialize)]
pub(super) struct Request {
    pub(super) task: Task,
    /// Products to do first and one at a time, because one of them crashed an earlier child.
    pub(super) suspects: Vec<u64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Output {
    Nothing,
    Solid(Solid),
    Grid(Grid),
    /// By the STEP id of the representation.
    Literals(Vec<(u64, String)>),
    Draft {
        uncut: Option<Mesh>,
        axis: Vec<[f64; 3]>,
    },
}

#[derive(Serialize, Deserialize)]
pub(super) enum Report {
    Opened { heights: BTreeMap<u64, f64> },
    Began(u64),
    Finished { product: u64, output: Box<Output>, marks: Vec<Mark> },
}

/// A message with its length in front.
pub(super) fn frame(message: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut bytes = postcard::to_extend(message, vec![0; 8]).map_err(io::Error::other)?;
    let length = bytes.len() as u64 - 8;
    bytes[..8].copy_from_slice(&length.to_le_bytes());
    Ok(bytes)
}

pub(super) fn send(to: &mut impl Write, request: &Request, image: &[u8]) -> io::Result<()> {
    to.write_all(&frame(request)?)?;
    to.write_all(&(image.len() as u64).to_le_bytes())?;
    to.write_all(image)?;
    to.flush()
}

pub(super) fn receive<T: DeserializeOwned>(from: &mut impl Read) -> io::Result<T> {
    postcard::from_bytes(&receive_bytes(from)?).map_err(io::Error::other)
}

pub(super) fn receive_bytes(from: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 8];
    from.read_exact(&mut length)?;
    let length = u64::from_le_bytes(length);
    let mut bytes = Vec::with_capacity(length.min(1 << 24) as usize);
    from.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}
