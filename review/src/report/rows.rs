//! A report as the rows of a spreadsheet.

use crate::findings::{Exemption, Finding, Location, Report, Status};
use purlin_rules::checks::Resource;

const ROLES: [&str; 4] = ["element", "container", "other", "proposal"];
const FIRST_COLUMNS: [&str; 5] = ["check", "severity", "message", "relation", "distance"];
const LAST_COLUMNS: [&str; 23] = [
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
    "measured",
    "required",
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

pub(super) fn header() -> Vec<String> {
    let of_roles =
        ROLES.iter().flat_map(|role| ["", "Class", "Name", "GlobalId"].map(|suffix| format!("{role}{suffix}")));
    FIRST_COLUMNS.map(str::to_owned).into_iter().chain(of_roles).chain(LAST_COLUMNS.map(str::to_owned)).collect()
}

/// After the findings come rows of the severities `unchecked`, `failure`, `note` and `doubt`, so that a short list is not
/// taken for clean models.
pub(super) fn rows<'r>(
    report: &'r Report,
    findings: impl Iterator<Item = &'r Finding>,
) -> impl Iterator<Item = Vec<Cell>> {
    let mut of_checks = Vec::new();
    for check in &report.checks {
        for it in report.unchecked_by(check) {
            of_checks.push(note(&check.name, "unchecked", &it.sentence(), Some(&it.element.resource)));
        }
        of_checks.extend(check.failure.iter().map(|failure| note(&check.name, "failure", failure, None)));
        of_checks.extend(check.notes.iter().map(|text| note(&check.name, "note", text, None)));
    }
    let doubts = report.warnings.iter().map(|warning| note("", "doubt", warning, None));
    findings.map(cells_of).chain(of_checks).chain(doubts)
}

fn cells_of(finding: &Finding) -> Vec<Cell> {
    let mut cells = Vec::from([&*finding.check, finding.severity.name(), &finding.message].map(|it| text(Some(it))));
    cells.extend([text(finding.relation.as_ref()), number(finding.distance)]);
    for subject in
        [Some(&finding.element), finding.container.as_ref(), finding.other.as_ref(), finding.proposal.as_ref()]
    {
        cells.extend(resource(subject.map(|subject| &subject.resource)));
    }
    cells.extend([Some(&*finding.id), Some(&finding.group), finding.status.map(Status::name)].map(text));
    for subject in [Some(&finding.element), finding.other.as_ref()] {
        cells.extend([subject.and_then(|it| it.model.as_ref()), subject.and_then(|it| it.storey.as_ref())].map(text));
    }
    let place = finding.place.as_ref();
    cells.extend([number(finding.depth()), number(finding.volume)]);
    cells.extend([0, 1, 2].map(|axis| number(place.map(|place| place.point[axis]))));
    cells.push(text(Some(finding.is_approximate()).filter(|&is| is || place.is_some())));
    cells.push(text(finding.comments.iter().map(|comment| comment.text.clone()).reduce(|a, b| a + "\n" + &b)));
    cells.push(text(finding.specification()));
    let Location { storey, room, grid } = &finding.location;
    cells.extend([storey, room, grid].map(|it| text(it.as_ref())));
    let crossing = place.and_then(|place| place.crossing);
    cells.extend([crossing.map(|it| it.width), crossing.map(|it| it.height)].map(number));
    cells.push(Cell::Empty);
    cells.extend([finding.shortfall.and_then(|it| it.measured), finding.shortfall.map(|it| it.required)].map(number));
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
