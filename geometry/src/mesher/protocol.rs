//! What the parent and the meshing child say to each other.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::ifc::Solid;

/// The child's first line. Whatever its program printed before that is skipped.
pub(super) const GREETING: &[u8] = b"purlin mesh worker\n";

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Job {
    Solids,
    Literals,
}

/// Products whose numbers are in the same units, by STEP id.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Batch {
    /// What the units of length and of angle are worth.
    pub(crate) metres: f64,
    pub(crate) radians: f64,
    pub(crate) products: Vec<u64>,
    /// The products whose heights are wanted.
    pub(crate) spatial_elements: Vec<u64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Request {
    pub(super) step_file: OsString,
    pub(super) job: Job,
    pub(super) batch: Batch,
    /// Products to do first and one at a time, because one of them crashed an earlier child.
    pub(super) suspects: Vec<u64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Output {
    Nothing,
    Solid(Solid),
    /// By the STEP id of the representation.
    Literals(Vec<(u64, String)>),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Report {
    Unreadable(String),
    Opened { heights: BTreeMap<u64, f64> },
    Began(u64),
    Finished { product: u64, output: Box<Output>, warnings: Vec<String> },
}

/// A message with its length in front.
pub(super) fn frame(message: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut bytes = postcard::to_extend(message, vec![0; 8]).map_err(io::Error::other)?;
    let length = bytes.len() as u64 - 8;
    bytes[..8].copy_from_slice(&length.to_le_bytes());
    Ok(bytes)
}

pub(super) fn send(to: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    to.write_all(&frame(message)?)?;
    to.flush()
}

pub(super) fn receive<T: DeserializeOwned>(from: &mut impl Read) -> io::Result<T> {
    let mut length = [0; 8];
    from.read_exact(&mut length)?;
    let length = u64::from_le_bytes(length);
    let mut bytes = Vec::with_capacity(length.min(1 << 24) as usize);
    from.take(length).read_to_end(&mut bytes)?;
    postcard::from_bytes(&bytes).map_err(io::Error::other)
}
