//! What is wrong with a selection.

use std::fmt;

#[derive(Clone, Debug)]
pub struct SelectionError {
    pub line: u64,
    message: String,
}

impl SelectionError {
    pub(crate) fn new(line: u64, message: impl ToString) -> Self {
        Self { line, message: message.to_string() }
    }
}

impl fmt::Display for SelectionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for SelectionError {}

/// The start of a text from outside, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    text.char_indices().nth(LONGEST).map_or_else(|| text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}

/// The known word that `given` may be a slip for.
pub(crate) fn nearest<'k>(given: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let given = excerpt(given).to_lowercase();
    let slips_allowed = (given.chars().count() / 3).max(1);
    let slips = |word: &str| strsim::osa_distance(&given, &excerpt(word).to_lowercase());
    let (slips, word) = known.into_iter().map(|word| (slips(word), word)).min()?;
    (slips <= slips_allowed).then_some(word)
}

/// `a, b or c`.
pub(crate) fn alternatives(words: &[impl AsRef<str>]) -> String {
    let words: Vec<_> = words.iter().map(AsRef::as_ref).collect();
    match words.split_last() {
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        _ => words.concat(),
    }
}
