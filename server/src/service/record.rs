//! What the catalogue keeps of a model. This is part of the data folder's format: only add optional fields.

use super::Reading;
use super::placing::{Georeferencing, Placed};
use crate::failure::{Failure, Result};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use purlin_loaders::{Header, LoadOptions, Naming, Warning};
use serde::{Deserialize, Serialize};
use std::path::Path;

const LONGEST_NAME: usize = 200;
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    /// Names its upload and its cache folder.
    pub(crate) id: String,
    pub(crate) bytes: u64,
    /// XXH3-128 of the upload, in hexadecimal.
    pub(crate) checksum: String,
    pub(crate) encoding: Option<String>,
    pub(crate) naming: Naming,
    pub(crate) max_depth: usize,
    pub(crate) schema: String,
    pub(crate) instances: usize,
    pub(crate) triples: usize,
    pub(crate) warnings: Vec<Warning>,
    /// Records of the first release have none.
    #[serde(default)]
    pub(crate) header: Option<Header>,
    #[serde(default)]
    pub(crate) georeferencing: Option<Georeferencing>,
    #[serde(default)]
    pub(crate) placed: Option<Placed>,
}

impl Record {
    /// For reading again a file that was accepted once, whatever the limits have become.
    pub(super) fn load_options(&self) -> LoadOptions {
        LoadOptions {
            encoding: self.encoding.clone(),
            max_bytes: u64::MAX,
            max_depth: self.max_depth,
            ..LoadOptions::default()
        }
    }

    pub(super) fn is_of(&self, bytes: &[u8], reading: &Reading) -> bool {
        self.encoding == reading.encoding && self.naming == reading.naming && self.checksum == checksum(bytes)
    }
}

pub(super) fn checksum(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}

/// The file's stem, less the `.ifc` of `house.ifc.gz`.
pub(crate) fn name_of(path: &Path) -> String {
    let stem = Path::new(path.file_stem().unwrap_or_default());
    let is_packed =
        stem.extension().is_some_and(|inner| ["ifc", "ifcxml"].iter().any(|known| inner.eq_ignore_ascii_case(known)));
    let name = if is_packed { stem.file_stem().unwrap_or_default() } else { stem.as_os_str() };
    if name == "-" { "stdin".to_owned() } else { name.to_string_lossy().into_owned() }
}

/// The name as one segment of an IRI or a header.
pub(crate) fn encode_name(name: &str) -> String {
    utf8_percent_encode(name, RESERVED).to_string()
}

pub(crate) fn check_name(name: &str) -> Result<()> {
    let is_odd = |c: char| c.is_control() || c == '/' || c == '\\';
    if name.trim().is_empty()
        || name.chars().count() > LONGEST_NAME
        || name.contains(is_odd)
        || [".", ".."].contains(&name)
    {
        return Err(Failure::invalid(format!(
            "{name:?} is no name for a model: use 1 to {LONGEST_NAME} characters, without slashes or control characters"
        )));
    }
    Ok(())
}
