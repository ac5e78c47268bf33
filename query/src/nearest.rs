//! Which of some names a misspelt one was probably meant to be.

use percent_encoding::percent_decode_str;

/// Longer names are compared by their starts, since comparing takes time with the square of the length.
const MOST_CHARS: usize = 80;

/// In lower case, and with only its letters and digits.
pub(crate) fn folded(name: &str) -> String {
    let decoded = percent_decode_str(name).decode_utf8_lossy();
    decoded.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).take(MOST_CHARS).collect()
}

/// How many letters differ, if few enough do: one in a short name, and two in a long one.
pub(crate) fn distance(written: &str, known: &str) -> Option<usize> {
    let most = match written.chars().count() {
        0..=2 => 0,
        3..=6 => 1,
        _ => 2,
    };
    // A plural or a verb's ending, as in `touch` for `touches`
    let differs_by_ending = |stem: &str, word: &str| matches!(word.strip_prefix(stem), Some("s" | "es" | "ed" | "ing"));
    if differs_by_ending(written, known) || differs_by_ending(known, written) {
        return Some(1);
    }
    Some(strsim::osa_distance(written, known)).filter(|&distance| distance <= most)
}

pub(crate) fn nearest<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let written = folded(written);
    known.into_iter().filter_map(|name| Some((distance(&written, &folded(name))?, name))).min().map(|(_, name)| name)
}
