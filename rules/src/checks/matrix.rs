//! Which sets of elements are tested against which, for clashes and for clearances.

use super::check::PairKind;
use super::sets::Set;
use super::{Check, CheckError, Setting, Severity};
use serde::Deserialize;
use std::collections::BTreeMap;

const DEFAULT: &str = include_str!("../../checks/matrix/default.toml");
/// Each pair of neighbours is looked up in each test.
const MOST_TESTS: usize = 1000;
/// In metres. With more, everything would be near everything.
const LONGEST: f64 = 100.0;

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub(super) text: String,
    pub(super) sets: BTreeMap<String, Set>,
    clashes: Vec<WrittenTest>,
    clearances: Vec<WrittenTest>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    sets: BTreeMap<String, Set>,
    clash: Option<Vec<WrittenTest>>,
    clearance: Option<Vec<WrittenTest>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenTest {
    between: Vec<String>,
    depth: Option<Length>,
    distance: Option<Length>,
    severity: Option<String>,
    through: Option<bool>,
    #[serde(skip)]
    is_default: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a number of metres, or the name of a parameter")]
enum Length {
    Metres(f64),
    Parameter(String),
}

pub(super) struct Test<'m> {
    pub(super) sets: [&'m str; 2],
    /// The greatest depth, or the least distance.
    pub(super) metres: f64,
    pub(super) severity: Severity,
    /// Passing through is a clash at any depth.
    pub(super) forbids_piercing: bool,
    /// No user wrote it, so its sets may well be empty.
    pub(super) is_default: bool,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum MatrixError {
    #[error("line {line}: {message}")]
    Syntax { line: usize, message: String },
    #[error("there is no set {name:?}; there are {}", .known.join(", "))]
    UnknownSet { name: String, known: Vec<String> },
    #[error("the set {set}: {cause}")]
    InSet { set: String, cause: String },
    #[error("the set {set} is an exception to itself, or through too many others")]
    Circle { set: String },
    #[error("`between` names two sets, not {given}")]
    NotTwo { given: usize },
    #[error("a [[clash]] may have a depth and `through`, and a [[clearance]] must have a distance")]
    WrongKeys,
    #[error("{0}")]
    Severity(String),
    #[error("a depth or a distance is from 0 to {LONGEST} metres, not {given}")]
    OutOfRange { given: f64 },
    #[error("the check {check} has no parameter {name:?} that is a length")]
    UnknownParameter { check: String, name: String },
    #[error("there are more than {MOST_TESTS} sets or tests")]
    TooMany,
    #[error("it has no set and no test")]
    Empty,
}

impl From<MatrixError> for CheckError {
    fn from(error: MatrixError) -> Self {
        Self::Choice(format!("the matrix: {error}"))
    }
}

impl Matrix {
    pub(super) fn built_in() -> Result<Self, MatrixError> {
        let File { sets, clash, clearance } = parse(DEFAULT)?;
        let marked = |tests: Option<Vec<_>>| {
            tests.into_iter().flatten().map(|test| WrittenTest { is_default: true, ..test }).collect()
        };
        Ok(Self { text: DEFAULT.to_owned(), sets, clashes: marked(clash), clearances: marked(clearance) })
    }

    /// A user's file adds to the default's sets, and its tests replace the default's of their kind.
    pub(super) fn of(text: &str) -> Result<Self, MatrixError> {
        let text = text.trim_start_matches('\u{feff}');
        let file = parse(text)?;
        if file.sets.is_empty() && file.clash.is_none() && file.clearance.is_none() {
            return Err(MatrixError::Empty);
        }
        let mut matrix = Self::built_in()?;
        let own_sets: Vec<_> = file.sets.keys().cloned().collect();
        matrix.sets.extend(file.sets);
        // A copy of the default is as free to have empty sets as the default is.
        for (known, own) in [(&mut matrix.clashes, file.clash), (&mut matrix.clearances, file.clearance)] {
            let Some(mut own) = own else { continue };
            own.iter_mut().for_each(|test| test.is_default = known.iter().any(|known| known.between == test.between));
            *known = own;
        }
        matrix.text = text.to_owned();
        if matrix.sets.len().max(matrix.clashes.len()).max(matrix.clearances.len()) > MOST_TESTS {
            return Err(MatrixError::TooMany);
        }
        for set in own_sets {
            matrix.sets[&set].try_out().map_err(|cause| MatrixError::InSet { set, cause: cause.to_string() })?;
        }
        matrix.check_exceptions()?;
        Ok(matrix)
    }

    /// The sets must have an order in which each comes after its exceptions.
    fn check_exceptions(&self) -> Result<(), MatrixError> {
        const DEEPEST: usize = 16;
        self.sets.values().flat_map(Set::exceptions).try_for_each(|name| self.check_set(name))?;
        let mut left: BTreeMap<_, _> = self.sets.iter().collect();
        for _ in 0..DEEPEST {
            let waiting = left.iter().filter(|(_, set)| set.exceptions().iter().any(|name| left.contains_key(name)));
            left = waiting.map(|(&name, &set)| (name, set)).collect();
        }
        left.into_keys().next().map_or(Ok(()), |set| Err(MatrixError::Circle { set: set.clone() }))
    }

    fn check_set(&self, name: &str) -> Result<(), MatrixError> {
        if self.sets.contains_key(name) {
            return Ok(());
        }
        Err(MatrixError::UnknownSet { name: name.to_owned(), known: self.sets.keys().cloned().collect() })
    }

    /// With the values of the check's parameters.
    pub(super) fn tests(&self, kind: PairKind, check: &Check) -> Result<Vec<Test<'_>>, MatrixError> {
        let written = if kind == PairKind::Clash { &self.clashes } else { &self.clearances };
        written.iter().map(|test| self.test(test, kind, check)).collect()
    }

    fn test<'m>(&self, written: &'m WrittenTest, kind: PairKind, check: &Check) -> Result<Test<'m>, MatrixError> {
        let [first, second] = &written.between[..] else {
            return Err(MatrixError::NotTwo { given: written.between.len() });
        };
        self.check_set(first)?;
        self.check_set(second)?;
        let length = match (kind, written) {
            (PairKind::Clash, WrittenTest { distance: None, depth, .. }) => {
                depth.clone().unwrap_or_else(|| Length::Parameter("depth".to_owned()))
            }
            (PairKind::Clearance, WrittenTest { distance: Some(distance), depth: None, through: None, .. }) => {
                distance.clone()
            }
            _ => return Err(MatrixError::WrongKeys),
        };
        let metres = match length {
            Length::Metres(given) if (0.0..=LONGEST).contains(&given) => given,
            Length::Metres(given) => return Err(MatrixError::OutOfRange { given }),
            Length::Parameter(name) => match check.parameters.iter().find(|it| it.name == name).map(|it| &it.value) {
                Some(&Setting::Length(metres)) => metres,
                _ => return Err(MatrixError::UnknownParameter { check: check.name.clone(), name }),
            },
        };
        Ok(Test {
            sets: [first, second],
            metres,
            severity: written
                .severity
                .as_deref()
                .map_or(Ok(check.severity), str::parse)
                .map_err(MatrixError::Severity)?,
            forbids_piercing: written.through.unwrap_or(true),
            is_default: written.is_default,
        })
    }
}

fn parse(text: &str) -> Result<File, MatrixError> {
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        MatrixError::Syntax { line: before.matches('\n').count() + 1, message: error.message().to_owned() }
    })
}
