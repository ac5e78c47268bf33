//! What a cell means for a slot of a known kind, after a spreadsheet has had its way with it.

use crate::EditError;
use crate::edit::{Kind, in_words, plain};
use purlin_loaders::Written;

/// As spreadsheets save them in their languages, and as people type them.
const TRUE: &str = "true wahr vrai waar verdadero vero verdadeiro sant sand sann tosi prawda pravda igaz истина doğru yes ja oui .t. 1";
const FALSE: &str =
    "false falsch faux onwaar falso falskt falsk usann epätosi fałsz nepravda hamis ложь yanlış no nein nee non .f. 0";
const ERRORS: [&str; 10] =
    ["#NAME?", "#NOM?", "#NAAM?", "#VALUE!", "#WERT!", "#REF!", "#BEZUG!", "#N/A", "#NV", "#DIV/0!"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Cell {
    /// In a CSV file, numbers are texts too.
    Text(String),
    Number(f64),
    Truth(bool),
    /// What a spreadsheet made of something, such as a date or an error. It says why that is no value.
    Spoilt(&'static str),
}

/// Without what keeps a spreadsheet from taking it for a formula or a number: `'=a`, `'007` or `="007"`.
pub(super) fn as_text(cell: &Cell) -> String {
    match cell {
        Cell::Text(text) => {
            let is_guarded =
                |rest: &&str| rest.trim_start().starts_with(|c: char| "=+-@".contains(c) || c.is_ascii_digit());
            let quoted = text.strip_prefix("=\"").and_then(|it| it.strip_suffix('"'));
            quoted.or(text.strip_prefix('\'').filter(is_guarded)).unwrap_or(text).to_owned()
        }
        Cell::Number(number) => number.to_string(),
        Cell::Truth(truth) => truth.to_string(),
        Cell::Spoilt(_) => String::new(),
    }
}

fn as_truth(text: &str) -> Option<bool> {
    let word = text.trim().to_lowercase();
    [(TRUE, true), (FALSE, false)].into_iter().find(|(words, _)| words.split(' ').any(|it| it == word)).map(|it| it.1)
}

/// With that decimal mark. The other one, spaces and apostrophes may part the thousands.
fn as_number(text: &str, mark: char) -> Option<f64> {
    let text = text.trim().replace('−', "-");
    let (whole, rest) = text.split_at(text.find([mark, 'e', 'E']).unwrap_or(text.len()));
    let groups =
        Vec::from_iter(whole.trim_start_matches(['-', '+']).split(['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’']));
    let is_grouped =
        groups[1..].iter().all(|it| it.len() == 3) && (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    let sign = if whole.starts_with('-') { "-" } else { "" };
    let number: f64 = format!("{sign}{}{}", groups.concat(), rest.replacen(mark, ".", 1)).parse().ok()?;
    (number.is_finite() && (groups.len() == 1 || is_grouped)).then_some(number)
}

/// The decimal mark with which alone it is a number.
pub(super) fn decimal_mark(cell: &Cell) -> Option<char> {
    match ['.', ','].map(|mark| as_number(&as_text(cell), mark).is_some()) {
        [true, false] if matches!(cell, Cell::Text(_)) => Some('.'),
        [false, true] => Some(','),
        _ => None,
    }
}

/// Whether it is the old number, as far as a spreadsheet keeps digits.
fn is_rounded(old: f64, new: f64) -> bool {
    (old - new).abs() <= 5e-9 * old.abs() || old.abs() < 1e-9 && new == 0.0
}

/// `None` if it says what the slot has already. `mark` is the decimal mark of the table's other numbers.
pub(super) fn value_of(
    cell: &Cell,
    kind: Option<&Kind>,
    present: Option<&Written>,
    mark: Option<char>,
) -> Result<Option<Written>, EditError> {
    let text = as_text(cell);
    let refuse = |reason: String| Err(EditError(reason));
    let present = present.map(plain);
    if let Cell::Spoilt(reason) = cell {
        return refuse((*reason).to_owned());
    }
    match (kind, cell) {
        (None, Cell::Number(number)) => Ok(Some(Written::Real(*number))),
        (None, Cell::Truth(truth)) => Ok(Some(Written::Truth(Some(*truth)))),
        (Some(Kind::Boolean | Kind::Logical), _) if text == "UNKNOWN" && present == Some(&Written::Truth(None)) => {
            Ok(None)
        }
        (Some(Kind::Boolean | Kind::Logical), _) => {
            Ok(Some(as_truth(&text).map_or(Written::Text(text), |it| Written::Truth(Some(it)))))
        }
        (Some(Kind::Integer | Kind::Real), _) => {
            let old = present.and_then(|it| in_words(it).parse::<f64>().ok());
            let is_old = |new: f64| old.is_some_and(|old| is_rounded(old, new));
            let readings =
                if let Cell::Number(it) = cell { [Some(*it), None] } else { ['.', ','].map(|it| as_number(&text, it)) };
            let number = match (readings, mark) {
                ([Some(point), Some(comma)], _) if point == comma => point,
                ([Some(only), None] | [None, Some(only)], _)
                | ([Some(only), _], Some('.'))
                | ([_, Some(only)], Some(',')) => only,
                ([Some(point), Some(comma)], _) if is_old(point) || is_old(comma) => return Ok(None),
                ([Some(point), Some(comma)], _) => {
                    return refuse(format!(
                        "{text} may be {point} or {comma}: write it with no separator of thousands, or with another count of decimals"
                    ));
                }
                _ => return Ok(Some(Written::Text(text))),
            };
            Ok((!is_old(number)).then_some(Written::Real(number)))
        }
        _ => {
            let Some(Written::Text(old)) = present else { return as_new_text(&text) };
            let is_as_typed = matches!(cell, Cell::Text(typed) if typed == old);
            let same_lines = |text: &str| text.trim().replace("\r\n", "\n");
            if is_as_typed || same_lines(old) == same_lines(&text) || is_a_spreadsheets_truth(old, &text) {
                return Ok(None);
            }
            let is_guarded = matches!(cell, Cell::Text(typed) if *typed != text);
            let numbers = |text: &str| ['.', ','].into_iter().filter_map(|it| as_number(text, it)).collect::<Vec<_>>();
            let is_shortened =
                |old: f64, new: f64| old == new || text.contains("E+") && (old - new).abs() < 0.01 * old.abs();
            if !is_guarded && numbers(old).iter().any(|&old| numbers(&text).iter().any(|&new| is_shortened(old, new))) {
                return refuse(format!(
                    "the text {old:?} has become {text}, as a spreadsheet writes a number: type it again with an apostrophe before it, or use XLSX"
                ));
            }
            if old.chars().count() == text.chars().count()
                && old.chars().zip(text.chars()).all(|(old, new)| old == new || new == '?' && !old.is_ascii())
            {
                return refuse(format!(
                    "{old:?} has lost letters, and become {text:?}: save the table as UTF-8 or XLSX"
                ));
            }
            as_new_text(&text)
        }
    }
}

/// A spreadsheet saves the text `true` as its own word in capitals.
fn is_a_spreadsheets_truth(old: &str, new: &str) -> bool {
    ["true", "false"].contains(&&*old.to_lowercase())
        && as_truth(old) == as_truth(new)
        && new.chars().count() > 3
        && new == new.to_uppercase()
}

fn as_new_text(text: &str) -> Result<Option<Written>, EditError> {
    if ERRORS.contains(&text.trim()) {
        return Err(EditError(format!("{text} is a spreadsheet's error, and no value")));
    }
    Ok(Some(text.trim().into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, kind: &Kind, present: Option<Written>, mark: Option<char>) -> String {
        match value_of(&Cell::Text(text.to_owned()), Some(kind), present.as_ref(), mark) {
            Ok(value) => value.map_or("same".to_owned(), |it| in_words(&it)),
            Err(_) => "refused".to_owned(),
        }
    }

    #[test]
    fn a_number_is_read_in_any_notation_unless_it_has_two_readings() {
        for (text, mark, expected) in [
            ("12,5", None, "12.5"),
            ("-1.234,5", None, "-1234.5"),
            ("1,234.5", None, "1234.5"),
            ("1'234.5", None, "1234.5"),
            ("0,125", None, "0.125"),
            ("1,5E-03", None, "0.0015"),
            ("1.250", None, "refused"),
            ("1.250", Some(','), "1250"),
            ("1.250", Some('.'), "1.25"),
            ("1,2,3", None, "\"1,2,3\""),
            ("900 mm", None, "\"900 mm\""),
            ("NaN", None, "\"NaN\""),
        ] {
            assert_eq!(read(text, &Kind::Real, None, mark), expected, "{text}");
        }
        assert_eq!(read("0,333333333", &Kind::Real, Some(Written::Real(1.0 / 3.0)), None), "same");
        assert_eq!(read("0,333", &Kind::Real, Some(Written::Real(1.0 / 3.0)), None), "0.333");
    }

    #[test]
    fn a_text_that_a_spreadsheet_has_spoilt_is_refused_and_one_that_was_typed_is_taken() {
        for (old, text, expected) in [
            ("007", "7", "refused"),
            ("007", "'7", "\"7\""),
            ("007", "8", "\"8\""),
            ("1.10", "1,1", "refused"),
            ("123456789012", "1,23E+11", "refused"),
            ("Стена 1", "????? 1", "refused"),
            ("true", "WAHR", "same"),
            ("true", "yes", "\"yes\""),
            ("-A", "'-A", "same"),
            ("-A", "#NAME?", "refused"),
        ] {
            assert_eq!(read(text, &Kind::Text, Some(old.into()), None), expected, "{text}");
        }
    }
}
