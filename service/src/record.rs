//! What the catalogue keeps of a model. This is part of the data folder's format: only add optional fields.

use crate::Reading;
use crate::failure::{Failure, Result};
use crate::placing::{Georeferencing, Placed};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use purlin_loaders::{Header, LoadOptions, Naming, Warning};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::path::Path;

const LONGEST_NAME: usize = 200;
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    /// Names its upload and its cache folder.
    pub id: String,
    pub bytes: u64,
    /// XXH3-128 of the upload, in hexadecimal.
    pub(crate) checksum: String,
    pub encoding: Option<String>,
    pub naming: Naming,
    pub max_depth: usize,
    pub schema: String,
    pub instances: usize,
    pub triples: usize,
    pub warnings: Vec<Warning>,
    /// Records of the first release have none.
    #[serde(default)]
    pub header: Option<Header>,
    #[serde(default)]
    pub(crate) georeferencing: Option<Georeferencing>,
    #[serde(default)]
    pub(crate) placed: Option<Placed>,
    /// Its number among its model's revisions. Format 1 has none of these four.
    #[serde(default = "first")]
    pub revision: u64,
    /// Its model's place in the order in which the models first came.
    #[serde(default)]
    pub(crate) sequence: u64,
    pub uploaded: Option<String>,
    /// Users can work this out themselves. The checksum is faster to verify.
    pub sha256: Option<String>,
}

fn first() -> u64 {
    1
}

impl Record {
    /// For reading again a file that was accepted once, whatever the limits have become.
    pub(crate) fn load_options(&self) -> LoadOptions {
        LoadOptions {
            encoding: self.encoding.clone(),
            max_bytes: u64::MAX,
            max_depth: self.max_depth,
            ..LoadOptions::default()
        }
    }

    /// About the size of its STEP text, which a packed upload's own size does not tell.
    pub(crate) fn text_bytes(&self) -> u64 {
        const BYTES_PER_INSTANCE: u64 = 55;
        self.bytes.max(self.instances as u64 * BYTES_PER_INSTANCE)
    }

    pub(crate) fn is_of(&self, bytes: &[u8], reading: &Reading) -> bool {
        self.encoding == reading.encoding
            && reading.naming.is_none_or(|naming| naming == self.naming)
            && self.checksum == checksum(bytes)
    }
}

pub(crate) fn checksum(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}

pub fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// The file's stem, less the `.ifc` of `house.ifc.gz`.
pub fn name_of(path: &Path) -> String {
    let stem = Path::new(path.file_stem().unwrap_or_default());
    let is_packed =
        stem.extension().is_some_and(|inner| ["ifc", "ifcxml"].iter().any(|known| inner.eq_ignore_ascii_case(known)));
    let name = if is_packed { stem.file_stem().unwrap_or_default() } else { stem.as_os_str() };
    if name == "-" { "stdin".to_owned() } else { name.to_string_lossy().into_owned() }
}

/// The name as one segment of an IRI or a header.
pub fn encode_name(name: &str) -> String {
    utf8_percent_encode(name, RESERVED).to_string()
}

pub fn check_name(name: &str) -> Result<()> {
    check_name_of("model", name)
}

pub fn check_name_of(thing: &str, name: &str) -> Result<()> {
    let is_odd = |c: char| c.is_control() || c == '/' || c == '\\';
    if name.trim().is_empty()
        || name.chars().count() > LONGEST_NAME
        || name.contains(is_odd)
        || [".", ".."].contains(&name)
    {
        return Err(Failure::invalid(format!(
            "{name:?} is no name for a {thing}: use 1 to {LONGEST_NAME} characters, without slashes or control characters"
        )));
    }
    Ok(())
}
