//! Written values as the types built into EXPRESS.

use purlin_ontology::Simple;

use crate::arena::{Arena, Cell};

/// Up to here a double holds every whole number.
const MOST_EXACT: f64 = (1_u64 << 53) as f64;

pub(super) fn convert(cell: Cell, simple: Simple, arena: &Arena) -> Option<Cell> {
    match (simple, cell) {
        (Simple::Real | Simple::Number, Cell::Real(_))
        | (Simple::Integer, Cell::Integer(_))
        | (Simple::String, Cell::Text(_))
        | (Simple::Binary, Cell::Binary(_)) => Some(cell),
        (Simple::Real | Simple::Number, Cell::Integer(number)) => Some(Cell::Real(number as f64)),
        (Simple::Integer, Cell::Real(number)) if number.fract() == 0.0 && number.abs() <= MOST_EXACT => {
            Some(Cell::Integer(number as i64))
        }
        (Simple::Boolean, Cell::Word(word)) => truth(arena.text(word))?.map(Cell::Boolean),
        (Simple::Logical, Cell::Word(word)) => truth(arena.text(word)).map(Cell::Logical),
        _ => None,
    }
}

fn truth(word: &str) -> Option<Option<bool>> {
    const SPELLINGS: [(&str, &str, Option<bool>); 3] =
        [("T", "TRUE", Some(true)), ("F", "FALSE", Some(false)), ("U", "UNKNOWN", None)];
    let is_spelled = |short: &str, long: &str| word.eq_ignore_ascii_case(short) || word.eq_ignore_ascii_case(long);
    SPELLINGS.iter().find(|(short, long, _)| is_spelled(short, long)).map(|(.., truth)| *truth)
}
