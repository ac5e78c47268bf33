//! The versions that are written.

use super::topic::key_of;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Version {
    /// Nearly every tool reads it.
    #[default]
    V2_1,
    V3_0,
}

impl Version {
    /// Version 3.0 wants lower case. In 2.1 a GUID stays as another tool spelled it.
    pub(super) fn guid(self, guid: &str) -> String {
        let key = key_of(guid);
        if self == Self::V2_1 && key.eq_ignore_ascii_case(guid) { guid.to_owned() } else { key }
    }

    /// Version 3.0 puts an element around each list, where 2.1 has just the items.
    pub(super) fn list(self, name: &str, items: &str) -> String {
        if self == Self::V2_1 || items.is_empty() { items.to_owned() } else { format!("<{name}>{items}</{name}>\n") }
    }
}

impl FromStr for Version {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "2.1" => Ok(Self::V2_1),
            "3.0" | "3" => Ok(Self::V3_0),
            _ => Err(format!("the BCF version is 2.1 or 3.0, not {name:?}")),
        }
    }
}
