//! A file that belongs to a topic: a snapshot, a bitmap or a document.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use xxhash_rust::xxh3::xxh3_128;

/// The bytes of attachments, by their hashes.
pub type Files = BTreeMap<String, Vec<u8>>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Attachment {
    pub(super) name: String,
    pub(super) hash: String,
}

impl Attachment {
    pub(super) fn add(files: &mut Files, name: &str, bytes: Vec<u8>) -> Self {
        let hash = format!("{:032x}", xxh3_128(&bytes));
        files.insert(hash.clone(), bytes);
        Self { name: name.to_owned(), hash }
    }

    /// Its name as one that any system can unpack, and that leads out of no folder.
    pub(super) fn safe_name(&self) -> String {
        let safe = |c: char| if c.is_alphanumeric() || " .-_()".contains(c) { c } else { '_' };
        let name: String = self.name.chars().map(safe).collect();
        if name.trim_matches(['.', ' ']).is_empty() { "file".to_owned() } else { name }
    }
}
