//! Which sets of elements are tested against which, for clashes and for clearances, and which are matched.

use super::check::PairKind;
use super::sets::Set;
use super::{Check, CheckError, Parameter, Setting, Severity};
use purlin_query::QueryError;
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};

const DEFAULT: &str = include_str!("../../checks/matrix/default.toml");
/// Each pair of neighbours is looked up in each test.
const MOST_TESTS: usize = 1000;
/// In metres. With more, everything would be near everything.
const LONGEST: f64 = 100.0;
/// In metres: the joints of blockwork.
const DEFAULT_TOLERANCE: f64 = 0.01;

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub(super) text: String,
    sets: BTreeMap<String, Set>,
    /// The sets that a user wrote or changed.
    own_sets: BTreeSet<String>,
    sizes: BTreeMap<String, f64>,
    clashes: Vec<WrittenTest>,
    clearances: Vec<WrittenTest>,
    matches: Vec<WrittenMatch>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    sets: BTreeMap<String, Set>,
    #[serde(default)]
    sizes: BTreeMap<String, f64>,
    clash: Option<Vec<WrittenTest>>,
    clearance: Option<Vec<WrittenTest>>,
    #[serde(default, rename = "match")]
    matches: Vec<WrittenMatch>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct WrittenTest {
    between: Vec<String>,
    depth: Option<Length>,
    distance: Option<Length>,
    severity: Option<String>,
    through: Option<bool>,
    within: Option<bool>,
    between_models: Option<WrittenBulk>,
    #[serde(skip)]
    is_default: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenBulk {
    depth: Length,
    litres: f64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenMatch {
    between: Vec<String>,
    tolerance: Option<f64>,
    severity: Option<String>,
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
    /// So is lying within.
    pub(super) forbids_containment: bool,
    /// Elements of two models also clash if they exceed both of its limits.
    pub(super) between_models: Option<Bulk>,
    /// No user wrote it, so its sets may well be empty.
    pub(super) is_default: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Bulk {
    pub(super) depth: f64,
    /// In cubic metres.
    pub(super) volume: f64,
}

/// Two sets that are one thing drawn twice.
pub(super) struct Match<'m> {
    /// The designed, and the supplied.
    pub(super) sets: [&'m str; 2],
    pub(super) tolerance: f64,
    pub(super) severity: Severity,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum MatrixError {
    #[error("line {line}: {message}")]
    Syntax { line: usize, message: String },
    #[error("there is no set {name:?}; there are {}", .known.join(", "))]
    UnknownSet { name: String, known: Vec<String> },
    #[error("the set {set}: {cause}")]
    InSet { set: String, cause: String },
    #[error("the set {set} is an exception to itself or an addition to itself, or is made of too many others")]
    Circle { set: String },
    #[error("`between` names two sets, not {given}")]
    NotTwo { given: usize },
    #[error(
        "a [[clash]] may have a depth, `through`, `within` and `between-models`, and a [[clearance]] must have a distance"
    )]
    WrongKeys,
    #[error("{0}")]
    Severity(String),
    #[error("a depth, a distance, a size or a tolerance is from 0 to {LONGEST} metres, not {given}")]
    OutOfRange { given: f64 },
    #[error("litres are 0 or more, not {given}")]
    NoVolume { given: f64 },
    #[error("the check {check} has no parameter {name:?} that is a length")]
    UnknownParameter { check: String, name: String },
    #[error("there is no size {name:?}; there are {}", .known.join(", "))]
    UnknownSize { name: String, known: Vec<String> },
    #[error("a [[match]] is between two different sets, not {name} and itself")]
    MatchedWithItself { name: String },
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

impl From<MatrixError> for QueryError {
    fn from(error: MatrixError) -> Self {
        Self::Invalid(format!("the matrix: {error}"))
    }
}

impl Matrix {
    pub(super) fn built_in() -> Result<Self, MatrixError> {
        let File { sets, sizes, clash, clearance, matches } = parse(DEFAULT)?;
        let marked = |tests: Option<Vec<_>>| {
            tests.into_iter().flatten().map(|test| WrittenTest { is_default: true, ..test }).collect()
        };
        let (clashes, clearances) = (marked(clash), marked(clearance));
        Ok(Self { text: DEFAULT.to_owned(), sets, own_sets: BTreeSet::new(), sizes, clashes, clearances, matches })
    }

    /// A user's file adds to the default's sets, and its tests replace the default's of their kind.
    pub(super) fn of(text: &str) -> Result<Self, MatrixError> {
        let text = text.trim_start_matches('\u{feff}');
        let File { mut sets, sizes, clash, clearance, matches } = parse(text)?;
        if sets.is_empty() && sizes.is_empty() && clash.is_none() && clearance.is_none() && matches.is_empty() {
            return Err(MatrixError::Empty);
        }
        let mut matrix = Self { text: text.to_owned(), matches, ..Self::built_in()? };
        // A copy of the default is as free to have empty sets as the default is.
        sets.retain(|name, set| matrix.sets.get(name) != Some(set));
        matrix.own_sets = sets.keys().cloned().collect();
        matrix.sets.extend(sets);
        for (known, own) in [(&mut matrix.clashes, clash), (&mut matrix.clearances, clearance)] {
            let Some(mut own) = own else { continue };
            own.iter_mut().for_each(|test| test.is_default = known.iter().any(|known| known.between == test.between));
            *known = own;
        }
        for (name, size) in sizes {
            if !matrix.sizes.contains_key(&name) {
                return Err(MatrixError::UnknownSize { name, known: matrix.sizes.into_keys().collect() });
            }
            matrix.sizes.insert(name, in_range(size)?);
        }
        let counts = [matrix.sets.len(), matrix.clashes.len(), matrix.clearances.len(), matrix.matches.len()];
        if counts.iter().any(|&count| count > MOST_TESTS) {
            return Err(MatrixError::TooMany);
        }
        for set in &matrix.own_sets {
            let faulty = |cause: QueryError| MatrixError::InSet { set: set.clone(), cause: cause.to_string() };
            matrix.sets[set].try_out().map_err(faulty)?;
        }
        matrix.check_sources()?;
        Ok(matrix)
    }

    /// The sets must have an order in which each comes after those that it is made from.
    fn check_sources(&self) -> Result<(), MatrixError> {
        const DEEPEST: usize = 20;
        self.sets.values().flat_map(Set::sources).try_for_each(|name| self.set(name).map(drop))?;
        let mut left: BTreeMap<_, _> = self.sets.iter().collect();
        for _ in 0..DEEPEST {
            let waiting = left.iter().filter(|(_, set)| set.sources().any(|name| left.contains_key(name)));
            left = waiting.map(|(&name, &set)| (name, set)).collect();
        }
        left.into_keys().next().map_or(Ok(()), |set| Err(MatrixError::Circle { set: set.clone() }))
    }

    /// With its name.
    pub(super) fn set(&self, name: &str) -> Result<(&str, &Set), MatrixError> {
        match self.sets.get_key_value(name) {
            Some((name, set)) => Ok((name, set)),
            None => Err(MatrixError::UnknownSet { name: name.to_owned(), known: self.sets.keys().cloned().collect() }),
        }
    }

    pub(super) fn is_users_set(&self, name: &str) -> bool {
        self.own_sets.contains(name)
    }

    /// One of the default's.
    pub(super) fn size(&self, name: &str) -> f64 {
        self.sizes[name]
    }

    /// As the exceptions read them.
    pub(super) fn sizes(&self) -> impl Iterator<Item = Parameter> {
        let sizes = self.sizes.iter();
        sizes.map(|(name, &size)| Parameter {
            name: name.clone(),
            value: Setting::Number(size),
            description: String::new(),
        })
    }

    /// With the values of the check's parameters.
    pub(super) fn tests(&self, kind: PairKind, check: &Check) -> Result<Vec<Test<'_>>, MatrixError> {
        let written = match kind {
            PairKind::Clash => &self.clashes[..],
            PairKind::Clearance => &self.clearances,
            PairKind::Duplicate | PairKind::Deviation => &[],
        };
        written.iter().map(|test| self.test(test, kind, check)).collect()
    }

    fn test(&self, written: &WrittenTest, kind: PairKind, check: &Check) -> Result<Test<'_>, MatrixError> {
        let sets = self.two_sets(&written.between)?;
        let WrittenTest { depth, distance, through, within, between_models, .. } = written;
        let has_keys_of_a_clash = depth.is_some() || through.is_some() || within.is_some() || between_models.is_some();
        let length = match (kind, distance) {
            (PairKind::Clash, None) => depth.clone().unwrap_or_else(|| Length::Parameter("depth".to_owned())),
            (PairKind::Clearance, Some(distance)) if !has_keys_of_a_clash => distance.clone(),
            _ => return Err(MatrixError::WrongKeys),
        };
        let between_models = match between_models {
            Some(WrittenBulk { depth, litres }) if *litres >= 0.0 => {
                Some(Bulk { depth: depth.metres(check)?, volume: litres / 1000.0 })
            }
            Some(WrittenBulk { litres, .. }) => return Err(MatrixError::NoVolume { given: *litres }),
            None => None,
        };
        Ok(Test {
            sets,
            metres: length.metres(check)?,
            severity: severity(written.severity.as_deref(), check.severity)?,
            forbids_piercing: through.unwrap_or(true),
            forbids_containment: within.unwrap_or(false),
            between_models,
            is_default: written.is_default,
        })
    }

    pub(super) fn has_matches(&self) -> bool {
        !self.matches.is_empty()
    }

    /// `usual` is the severity of those that name none.
    pub(super) fn matches(&self, usual: Severity) -> Result<Vec<Match<'_>>, MatrixError> {
        let mut matches = Vec::new();
        for written in &self.matches {
            let sets = self.two_sets(&written.between)?;
            if sets[0] == sets[1] {
                return Err(MatrixError::MatchedWithItself { name: sets[0].to_owned() });
            }
            let tolerance = in_range(written.tolerance.unwrap_or(DEFAULT_TOLERANCE))?;
            matches.push(Match { sets, tolerance, severity: severity(written.severity.as_deref(), usual)? });
        }
        Ok(matches)
    }

    fn two_sets(&self, names: &[String]) -> Result<[&str; 2], MatrixError> {
        let [first, second] = names else { return Err(MatrixError::NotTwo { given: names.len() }) };
        Ok([self.set(first)?.0, self.set(second)?.0])
    }
}

impl Length {
    fn metres(&self, check: &Check) -> Result<f64, MatrixError> {
        match self {
            Self::Metres(given) => in_range(*given),
            Self::Parameter(name) => match check.parameters.iter().find(|it| it.name == *name).map(|it| &it.value) {
                Some(&Setting::Length(metres)) => Ok(metres),
                _ => Err(MatrixError::UnknownParameter { check: check.name.clone(), name: name.clone() }),
            },
        }
    }
}

fn in_range(given: f64) -> Result<f64, MatrixError> {
    if (0.0..=LONGEST).contains(&given) { Ok(given) } else { Err(MatrixError::OutOfRange { given }) }
}

fn severity(written: Option<&str>, usual: Severity) -> Result<Severity, MatrixError> {
    written.map_or(Ok(usual), str::parse).map_err(MatrixError::Severity)
}

fn parse(text: &str) -> Result<File, MatrixError> {
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        MatrixError::Syntax { line: before.matches('\n').count() + 1, message: error.message().to_owned() }
    })
}
