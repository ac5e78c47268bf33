//! Why a file was refused.

use std::fmt;

/// A refusal. Its text names the cause, and the line if there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError {
    message: String,
    line: Option<u64>,
    too_large: bool,
}

impl LoadError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), line: None, too_large: false }
    }

    pub(crate) fn at(line: u32, message: impl Into<String>) -> Self {
        Self { line: Some(line.into()), ..Self::new(message) }
    }

    pub(crate) fn too_large(what: &str, limit: u64) -> Self {
        let message = format!("{what} is larger than the limit of {limit} bytes; raise it with --max-file-size");
        Self { too_large: true, ..Self::new(message) }
    }

    pub(crate) fn too_many_values(limit: usize) -> Self {
        let message = format!("the file has more than {limit} values, the most that --max-file-size allows");
        Self { too_large: true, ..Self::new(message) }
    }

    /// The arenas are indexed by `u32`.
    pub(crate) fn beyond_capacity() -> Self {
        Self { too_large: true, ..Self::new("a model can hold at most 4 GiB of text") }
    }

    pub(crate) fn too_deep(line: u32, limit: usize) -> Self {
        Self::at(line, format!("nesting is deeper than the limit of {limit} levels; raise it with --max-depth"))
    }

    /// Counted from 1, in the unpacked file.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// Whether the file was refused for its size alone.
    pub fn is_too_large(&self) -> bool {
        self.too_large
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for LoadError {}

/// The start of a piece of the file, short enough to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    const MOST: usize = 80;
    let mut start: String = text.chars().take(MOST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(MOST).is_some() {
        start.push_str("...");
    }
    start
}
