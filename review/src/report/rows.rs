//! A review as the rows of a spreadsheet.

use crate::findings::{Entry, Exemption, Location, Review, Status};
use purlin_rules::checks::Resource;

const ROLES: [&str; 4] = ["element", "container", "other", "proposal"];
const FIRST_COLUMNS: [&str; 5] = ["check", "severity", "message", "relation", "distance"];
const LAST_COLUMNS: [&str; 21] = [
    "id",
    "group",
    "status",
    "elementModel",
    "elementStorey",
    "otherModel",
    "otherStorey",
    "depth",
    "volume",
    "x",
    "y",
    "z",
    "approximate",
    "comments",
    "specification",
    "storey",
    "room",
    "grid",
    "crossingWidth",
    "crossingHeight",
    "rule",
];

#[derive(Clone)]
pub(super) enum Cell {
    Empty,
    Text(String),
    Number(f64),
}

pub(super) fn text(text: Option<impl ToString>) -> Cell {
    text.map_or(Cell::Empty, |text| Cell::Text(text.to_string()))
}

pub(super) fn number(number: Option<f64>) -> Cell {
    number.map_or(Cell::Empty, Cell::Number)
}

/// To a micrometre.
pub(super) fn rounded(metres: f64) -> f64 {
    (metres * 1e6).round() / 1e6
}

pub(super) fn header() -> Vec<String> {
    let of_roles =
        ROLES.iter().flat_map(|role| ["", "Class", "Name", "GlobalId"].map(|suffix| format!("{role}{suffix}")));
    FIRST_COLUMNS.map(str::to_owned).into_iter().chain(of_roles).chain(LAST_COLUMNS.map(str::to_owned)).collect()
}

/// After the findings come rows of the severities `unchecked`, `failure`, `note` and `doubt`, so that a short list is not
/// taken for clean models.
pub(super) fn rows<'r>(
    review: &'r Review,
    entries: impl Iterator<Item = &'r Entry>,
) -> impl Iterator<Item = Vec<Cell>> {
    let of_checks = review.report.outcomes.iter().flat_map(|outcome| {
        let check = &outcome.check.name;
        let unchecked = outcome.unchecked.iter();
        let unchecked =
            unchecked.map(|it| note(check, "unchecked", &format!("{} has no shape", it.shapeless), Some(&it.element)));
        let failure = outcome.failure.iter().map(|failure| note(check, "failure", failure, None));
        let notes = review.notes_on(&outcome.check).into_iter().map(|text| note(check, "note", &text, None));
        unchecked.chain(failure).chain(notes)
    });
    let doubts = review.warnings.iter().map(|warning| note("", "doubt", warning, None));
    entries.map(finding).chain(of_checks).chain(doubts)
}

fn finding(entry: &Entry) -> Vec<Cell> {
    let mut cells = Vec::from([&*entry.check, entry.severity.name(), &entry.message].map(|it| text(Some(it))));
    cells.extend([text(entry.relation.as_ref()), number(entry.distance)]);
    for subject in [Some(&entry.element), entry.container.as_ref(), entry.other.as_ref(), entry.proposal.as_ref()] {
        cells.extend(resource(subject.map(|subject| &subject.resource)));
    }
    cells.extend([Some(&*entry.id), Some(&entry.group), entry.status.map(Status::name)].map(text));
    for subject in [Some(&entry.element), entry.other.as_ref()] {
        cells.extend([subject.and_then(|it| it.model.as_ref()), subject.and_then(|it| it.storey.as_ref())].map(text));
    }
    let place = entry.place.as_ref();
    cells.extend([number(entry.depth().map(rounded)), number(entry.volume)]);
    cells.extend([0, 1, 2].map(|axis| number(place.map(|place| rounded(place.point[axis])))));
    cells.push(text(Some(entry.is_approximate()).filter(|&is| is || place.is_some())));
    cells.push(text(entry.comments.iter().map(|comment| comment.text.clone()).reduce(|a, b| a + "\n" + &b)));
    cells.push(text(entry.specification()));
    let Location { storey, room, grid } = &entry.location;
    cells.extend([storey, room, grid].map(|it| text(it.as_ref())));
    cells.extend([0, 1].map(|side| number(place.and_then(|place| place.crossing).map(|sides| rounded(sides[side])))));
    cells.push(Cell::Empty);
    cells
}

/// A row of the severity `exempted`.
pub(super) fn exemption(Exemption { check, rule, element, other }: &Exemption) -> Vec<Cell> {
    let message = format!("{} and {} are exempted by {rule}", element.resource, other.resource);
    let mut cells = note(check, "exempted", &message, Some(&element.resource));
    let first_of_other = FIRST_COLUMNS.len() + 2 * 4;
    cells.splice(first_of_other..first_of_other + 4, resource(Some(&other.resource)));
    let first_of_last = cells.len() - LAST_COLUMNS.len();
    for (cell, column) in cells[first_of_last..].iter_mut().zip(LAST_COLUMNS) {
        *cell = text(match column {
            "elementModel" => element.model.as_ref(),
            "elementStorey" => element.storey.as_ref(),
            "otherModel" => other.model.as_ref(),
            "otherStorey" => other.storey.as_ref(),
            "rule" => Some(rule),
            _ => None,
        });
    }
    cells
}

fn note(check: &str, severity: &str, message: &str, element: Option<&Resource>) -> Vec<Cell> {
    let mut cells = Vec::from([check, severity, message].map(|it| text(Some(it))));
    cells.resize(FIRST_COLUMNS.len(), Cell::Empty);
    cells.extend(resource(element));
    cells.resize(FIRST_COLUMNS.len() + 4 * ROLES.len() + LAST_COLUMNS.len(), Cell::Empty);
    cells
}

fn resource(resource: Option<&Resource>) -> [Cell; 4] {
    resource
        .map(|it| [Some(&it.iri), it.class.as_ref(), it.name.as_ref(), it.global_id.as_ref()])
        .unwrap_or_default()
        .map(text)
}
