//! Named tokens, which say who a request is from and what they may do.

use purlin_query::decode_text;
use serde::Deserialize;
use std::collections::BTreeMap;
use subtle::ConstantTimeEq;

#[derive(Clone, Copy, PartialEq, PartialOrd, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Role {
    Reader,
    Member,
    Administrator,
}

#[derive(Clone)]
pub(super) struct Caller {
    /// There is none unless the server has named tokens, and the request carries one.
    pub(super) name: Option<String>,
    pub(super) role: Role,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    role: Role,
    token: String,
}

/// By their users' names.
#[derive(Clone)]
pub(super) struct Tokens(BTreeMap<String, Entry>);

impl Tokens {
    pub(super) fn read(path: &str) -> Result<Self, String> {
        let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
        let text = decode_text(&bytes).map_err(|error| error.to_string())?;
        // The library's own message would quote the line, and so put a token in the log.
        let mut entries: BTreeMap<String, Entry> = toml::from_str(&text).map_err(|error| {
            let line = error.span().map_or(1, |span| text.as_bytes()[..span.start].iter().filter(|&&byte| byte == b'\n').count() + 1);
            format!(r#"line {line}: write each user as ann = {{ role = "member", token = "..." }}, with the role reader, member or administrator"#)
        })?;
        if entries.is_empty() {
            return Err("it names nobody".to_owned());
        }
        let mut owners = BTreeMap::new();
        for (name, entry) in &mut entries {
            entry.token = entry.token.trim().to_owned();
            if entry.token.is_empty() {
                return Err(format!("{name} has an empty token"));
            }
            if let Some(other) = owners.insert(entry.token.clone(), name) {
                return Err(format!("{other} and {name} have the same token"));
            }
        }
        Ok(Self(entries))
    }

    pub(super) fn owner_of(&self, given: &[u8]) -> Option<Caller> {
        let (name, entry) = self.0.iter().find(|(_, entry)| is_same(given, &entry.token))?;
        Some(Caller { name: Some(name.clone()), role: entry.role })
    }
}

/// Takes as long wherever the two differ.
pub(super) fn is_same(given: &[u8], token: &str) -> bool {
    given.ct_eq(token.as_bytes()).into()
}
