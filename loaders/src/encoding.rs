//! Bytes to text. It comes before parsing, since half of a Shift-JIS character can be a backslash.

use std::borrow::Cow;

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::LoadError;
use crate::error::excerpt;
use crate::warning::{Fault, Position, Report};

/// How much of the text that is not ASCII a guess is made from.
const SAMPLE_BYTES: usize = 1 << 16;

pub(crate) struct Decoded<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) encoding: &'static Encoding,
}

/// A byte-order mark decides, then the caller, then an XML declaration. Else it is UTF-8 if it can be, or a guess.
pub(crate) fn decode<'a>(bytes: &'a [u8], label: Option<&str>, report: &mut Report) -> Result<Decoded<'a>, LoadError> {
    let chosen = label.map(by_label).transpose()?;
    if matches!(bytes, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) {
        return Err(LoadError::new("the file is in UTF-32, which Purlin does not read; save it as UTF-8"));
    }
    let (marked, bytes) = without_mark(bytes);
    if let (Some(marked), Some(chosen)) = (marked, chosen)
        && marked != chosen
        && !(is_utf16(marked) && is_utf16(chosen))
    {
        report.notice(format!("the file is marked as {}, and is read so, not as {}", marked.name(), chosen.name()));
    }
    let encoding = match marked.or(chosen).or_else(|| declared(bytes)) {
        Some(encoding) => encoding,
        None => match str::from_utf8(bytes) {
            Ok(text) => return Ok(Decoded { text: text.into(), encoding: UTF_8 }),
            Err(error) => {
                let guess = guess(bytes);
                report.add(Fault::Encoding, "", Position::line(line_at(bytes, error.valid_up_to())), || {
                    let name = guess.name();
                    format!("the text is not valid UTF-8; it is read as {name}, a guess that encoding= (--encoding) overrides")
                });
                guess
            }
        },
    };
    let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
    if has_errors {
        let line = line_at(text.as_bytes(), text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        report.add(Fault::Encoding, "", Position::line(line), || {
            format!(
                "bytes that are not {} are read as U+FFFD; name the encoding with encoding= (--encoding)",
                encoding.name()
            )
        });
    }
    Ok(Decoded { text, encoding })
}

pub(crate) fn by_label(label: &str) -> Result<&'static Encoding, LoadError> {
    let spellings = [label.to_owned(), label.replace('_', "-"), label.replace('-', "_"), label.replace(['-', '_'], "")];
    let code_page = match label.to_ascii_lowercase().as_str() {
        "cp932" => Some("shift_jis"),
        "cp936" => Some("gbk"),
        "cp949" => Some("euc-kr"),
        "cp950" => Some("big5"),
        "macroman" | "mac-roman" | "mac_roman" => Some("macintosh"),
        _ => None,
    };
    let mut labels = spellings.iter().map(String::as_str).chain(code_page);
    labels.find_map(|label| Encoding::for_label_no_replacement(label.as_bytes())).ok_or_else(|| {
        let label = excerpt(label);
        LoadError::new(format!(
            "encoding= (--encoding) takes a name such as utf-8, windows-1252 or shift_jis, not '{label}'"
        ))
    })
}

fn is_utf16(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// The encoding that the first bytes show, and the text's bytes without their byte order mark.
pub(crate) fn without_mark(bytes: &[u8]) -> (Option<&'static Encoding>, &[u8]) {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, length)), _) => (Some(encoding), &bytes[length..]),
        // Every format begins with ASCII, of which UTF-16 leaves one byte zero.
        (None, [1..=127, 0, ..]) => (Some(UTF_16LE), bytes),
        (None, [0, 1..=127, ..]) => (Some(UTF_16BE), bytes),
        (None, _) => (None, bytes),
    }
}

/// The name of the encoding in an XML declaration.
pub(crate) fn declared_label(bytes: &[u8]) -> Option<String> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml")?.split('>').next()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1).map(str::to_owned)
}

/// A claim of Unicode is left to the bytes to bear out.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let encoding = Encoding::for_label_no_replacement(declared_label(bytes)?.as_bytes())?;
    (encoding != UTF_8 && !is_utf16(encoding)).then_some(encoding)
}

pub(crate) fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new();
    let mut sample = Vec::new();
    // No encoding at issue has a quote or an angle bracket within a character, so these cut between characters.
    for piece in bytes.split(|byte| b"'\"<>\n".contains(byte)).filter(|piece| !piece.is_ascii()) {
        sample.extend_from_slice(piece);
        sample.push(b' ');
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
    }
    if is_mostly_utf8(&sample) {
        return UTF_8;
    }
    if looks_western(&sample, WINDOWS_1252) {
        return WINDOWS_1252;
    }
    if looks_like_mac_roman(&sample) {
        return MACINTOSH;
    }
    detector.feed(&sample[..sample.len().min(2 * SAMPLE_BYTES)], false);
    detector.guess(None, false)
}

/// UTF-8 with a few damaged characters, as when an exporter cuts a string at a number of bytes.
fn is_mostly_utf8(sample: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in sample.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid > 2 * invalid
}

/// The detector is made for prose, and takes `µm` for Chinese and `m³` for Polish. Western text has only these, and
/// never many in a row.
fn looks_western(sample: &[u8], encoding: &'static Encoding) -> bool {
    const COMMON: &str = "°²³µ±©®¼½¾×·§´€–’“”«»ºª\u{a0}ÄÅÆÇÉÖØÜßàáâãäåæçèéêëíîïñóôõöøúûü";
    let (text, _) = encoding.decode_without_bom_handling(sample);
    text.split(|c: char| c.is_ascii()).all(|run| run.chars().count() <= 3 && run.chars().all(|c| COMMON.contains(c)))
}

/// The detector does not know Mac Roman, whose accented letters are where Windows has punctuation and Shift-JIS the first
/// halves of its characters. Those come in rows, or apart from Latin words; an accented letter stands within one.
fn looks_like_mac_roman(sample: &[u8]) -> bool {
    let is_accented = |byte: &u8| (0x80..0xA0).contains(byte);
    let is_in_a_word = |around: &&[u8]| match **around {
        // In Windows these are the œ of `Cœur` and the Š of `Škoda`.
        [_, _, 0x9C, b'u' | b'i', _] | [_, b' ', 0x8A, ..] => false,
        [first, before, letter, after, last] => {
            let [left, right] = [[first, before], [after, last]].map(|side| side.iter().all(u8::is_ascii_alphabetic));
            is_accented(&letter) && (left || right || before.is_ascii_alphabetic() && after.is_ascii_lowercase())
        }
        _ => false,
    };
    let padded = [b"  ", sample, b" "].concat();
    let accented = sample.iter().filter(|byte| is_accented(byte)).count();
    looks_western(sample, MACINTOSH) && 2 * padded.windows(5).filter(is_in_a_word).count() > accented
}

/// What editors and old tools leave around a file's content.
pub(crate) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{feff}')
}

/// The line of the byte at `offset`, whichever way lines end.
pub(crate) fn line_at(bytes: &[u8], offset: usize) -> u32 {
    line_breaks(bytes, 0, offset).saturating_add(1)
}

/// How many lines end from one offset to the other.
pub fn line_breaks(bytes: &[u8], from: usize, to: usize) -> u32 {
    let breaks = memchr::memchr2_iter(b'\n', b'\r', &bytes[from..to]);
    breaks.filter(|at| bytes[from + at] == b'\n' || bytes.get(from + at + 1) != Some(&b'\n')).count() as u32
}
