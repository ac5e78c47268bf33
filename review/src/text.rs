//! Small pieces of text that several formats write.

use xxhash_rust::xxh3::xxh3_128;

/// A UUID of version 8, which is the one for hashes of one's own.
pub(crate) fn uuid(seed: &str) -> String {
    uuid::Builder::from_custom_bytes(xxh3_128(seed.as_bytes()).to_be_bytes()).into_uuid().to_string()
}

/// To a micrometre.
pub(crate) fn rounded(metres: f64) -> f64 {
    (metres * 1e6).round() / 1e6
}

pub(crate) fn is_uuid(text: &str) -> bool {
    let is_hex = |part: &str| part.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && text.split('-').all(is_hex)
}

/// As much of an id as people are shown, and need to type.
pub(crate) fn short_id(id: &str) -> &str {
    id.get(..8).unwrap_or(id)
}

/// `1 error`, `2 errors`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// At most so many characters, and an ellipsis if that is not all.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// For XML and HTML, in content and in quoted attributes. XML has no way to write most control characters.
pub(crate) fn escaped(text: &str) -> String {
    let mut xml = String::new();
    for c in text.chars() {
        match c {
            '&' => xml += "&amp;",
            '<' => xml += "&lt;",
            '>' => xml += "&gt;",
            '"' => xml += "&quot;",
            '\t' | '\n' => xml.push(c),
            '\r' => xml += "&#13;",
            ..' ' | '\u{fffe}' | '\u{ffff}' => xml.push(char::REPLACEMENT_CHARACTER),
            _ => xml.push(c),
        }
    }
    xml
}

/// A text from a user's file, for a message.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, 120))
}

/// Without the last digits, which converting a unit spoils.
pub(crate) fn significant(number: f64) -> f64 {
    format!("{number:.12e}").parse().unwrap_or(number)
}

/// Whether the two names are the same but for case, punctuation and, if they are long, one letter.
pub(crate) fn is_slip_for(found: &str, wanted: &str) -> bool {
    const SHORTEST_WITH_TYPO: usize = 6;
    if found.len().abs_diff(wanted.len()) > 4 || wanted.len() > 100 {
        return false;
    }
    fn letters(name: &str) -> impl DoubleEndedIterator<Item = char> {
        name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
    }
    // One slip spares the start or the end, and most names differ at both.
    let is_alike_at_an_end = letters(found).take(2).eq(letters(wanted).take(2))
        || letters(found).rev().take(2).eq(letters(wanted).rev().take(2));
    is_alike_at_an_end && {
        let [found, wanted] = [found, wanted].map(|name| letters(name).collect::<String>());
        strsim::osa_distance(&found, &wanted) <= usize::from(wanted.len() >= SHORTEST_WITH_TYPO)
    }
}

/// To two or three digits: `0.15 cm³`, `68 litres`, `2.4 m³`.
pub(crate) fn volume_in_words(cubic_metres: f64) -> String {
    let (number, unit) = match cubic_metres {
        ..0.0001 => (cubic_metres * 1e6, "cm³"),
        ..1.0 => (cubic_metres * 1e3, "litres"),
        _ => (cubic_metres, "m³"),
    };
    let decimals = match number {
        ..1.0 => 2,
        ..10.0 => 1,
        _ => 0,
    };
    format!("{number:.decimals$} {unit}")
}
