//! Finds records in the bytes of a STEP file, and changes them without touching the rest.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

/// A file as one byte to a code unit. In every encoding that the loader reads, STEP's punctuation stands for itself.
pub(super) struct StepText<'a> {
    bytes: &'a [u8],
    units: Cow<'a, [u8]>,
    /// For UTF-16, which byte of a unit is the low one.
    low_byte: Option<usize>,
}

/// Where a record stands, from its `#` to its `;`.
pub(super) struct Record {
    pub(super) span: Range<usize>,
    /// The span of each attribute's value, with the blanks around it.
    pub(super) values: Vec<Range<usize>>,
}

pub(super) struct Survey {
    pub(super) records: HashMap<u64, Record>,
    /// Of all that are defined or only referred to.
    pub(super) highest_id: u64,
    pub(super) end_of_last_record: usize,
}

/// The text that takes the place of a span.
pub(super) type Edit = (Range<usize>, String);

impl<'a> StepText<'a> {
    /// `None` for an archive or XML.
    pub(super) fn new(bytes: &'a [u8]) -> Option<Self> {
        let low_byte = match bytes {
            [0x1F, 0x8B, ..] | [b'P', b'K', ..] => return None,
            [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(0),
            [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(1),
            _ => None,
        };
        let units: Cow<'_, [u8]> = low_byte.map_or(bytes.into(), |low| {
            bytes.chunks_exact(2).map(|unit| if unit[1 - low] == 0 { unit[low] } else { 0x80 }).collect()
        });
        (units.iter().find(|unit| unit.is_ascii_graphic()) != Some(&b'<')).then_some(Self { bytes, units, low_byte })
    }

    pub(super) fn line_break(&self) -> &'static str {
        match self.units.iter().position(|unit| b"\r\n".contains(unit)).map(|at| &self.units[at..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        }
    }

    /// Of records with the same id, the first is found.
    pub(super) fn survey(&self, wanted: &BTreeSet<u64>) -> Survey {
        let mut survey = Survey { records: HashMap::new(), highest_id: 0, end_of_last_record: 0 };
        let (mut open, mut depth, mut value_start, mut values) = (None, 0_usize, 0, Vec::new());
        for (token, span) in self.tokens(0..self.units.len()) {
            match token {
                Token::Id(id) => {
                    survey.highest_id = survey.highest_id.max(id);
                    open = open.or((depth == 0).then_some((id, span.start)));
                }
                Token::Mark(b'(') => {
                    depth += 1;
                    value_start = if depth == 1 { span.end } else { value_start };
                }
                Token::Mark(b';') => {
                    if let Some((id, start)) = open.take() {
                        survey.end_of_last_record = span.end;
                        if wanted.contains(&id) {
                            survey
                                .records
                                .entry(id)
                                .or_insert(Record { span: start..span.end, values: values.clone() });
                        }
                    }
                    values.clear();
                    depth = 0;
                }
                Token::Mark(mark) => {
                    if depth == 1 {
                        values.push(value_start..span.start);
                        value_start = span.end;
                    }
                    depth = depth.saturating_sub(usize::from(mark == b')'));
                }
            }
        }
        survey
    }

    /// The ids that a value refers to.
    pub(super) fn references(&self, value: Range<usize>) -> impl Iterator<Item = u64> {
        self.tokens(value).filter_map(|(token, _)| if let Token::Id(id) = token { Some(id) } else { None })
    }

    /// The span with its line, if it has the line to itself.
    pub(super) fn with_line(&self, span: Range<usize>) -> Range<usize> {
        let line_break = self.line_break().as_bytes();
        let is_alone = self.units[..span.start].ends_with(line_break) && self.units[span.end..].starts_with(line_break);
        if is_alone { span.start - line_break.len()..span.end } else { span }
    }

    /// The spans must not overlap.
    pub(super) fn edited(&self, mut edits: Vec<Edit>) -> Vec<u8> {
        let width = if self.low_byte.is_some() { 2 } else { 1 };
        let (mut edited, mut copied) = (Vec::with_capacity(self.bytes.len()), 0);
        edits.sort_by_key(|(span, _)| (span.start, span.end));
        for (span, text) in edits {
            edited.extend(&self.bytes[copied..span.start * width]);
            match self.low_byte {
                None => edited.extend(text.bytes()),
                Some(0) => edited.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
                Some(_) => edited.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            }
            copied = span.end * width;
        }
        edited.extend(&self.bytes[copied..]);
        edited
    }

    fn tokens(&self, span: Range<usize>) -> impl Iterator<Item = (Token, Range<usize>)> {
        let (units, mut at) = (&self.units[..span.end], span.start);
        std::iter::from_fn(move || {
            loop {
                let (start, rest) = (at, units.get(at..)?);
                let (token, length) = match *rest {
                    [] => return None,
                    [b'\'', ..] => (None, string_length(rest)),
                    [b'/', b'*', ref comment @ ..] => {
                        (None, comment.windows(2).position(|end| end == b"*/").map_or(rest.len(), |end| end + 4))
                    }
                    [b'#', ..] => id(rest),
                    [mark @ (b'(' | b')' | b',' | b';'), ..] => (Some(Token::Mark(mark)), 1),
                    _ => (None, 1),
                };
                at += length;
                if let Some(token) = token {
                    return Some((token, start..at));
                }
            }
        })
    }
}

enum Token {
    Id(u64),
    Mark(u8),
}

/// Some tools wrap lines at a fixed width, even within a number.
fn id(text: &[u8]) -> (Option<Token>, usize) {
    let rest = text[1..].iter().take_while(|unit| unit.is_ascii_digit() || b"\r\n".contains(unit));
    let digits: String = rest.clone().filter(|unit| unit.is_ascii_digit()).map(|&digit| char::from(digit)).collect();
    (digits.parse().ok().map(Token::Id), 1 + rest.count())
}

/// As for the loader, an apostrophe ends a string only where a value can end.
fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(rest) = text.get(at..).filter(|rest| !rest.is_empty()) {
        at += match rest {
            [b'\'', b'\'', ..] => 2,
            [b'\'', after @ ..] if matches!(after.trim_ascii_start(), [] | [b',' | b')', ..] | [b'/', b'*', ..]) => {
                return at + 1;
            }
            _ => 1,
        };
    }
    text.len()
}
