//! What the checks found.

use super::{Check, Severity};
use oxrdf::Term;
use oxrdf::vocab::rdf;
use purlin_geometry::Bounds;
use purlin_ontology::vocab::SBIM;
use purlin_store::{KeyBuf, Segment, Value};
use std::collections::{BTreeMap, HashMap};
use std::fmt;

/// Something that a finding is about.
#[derive(Clone, Debug)]
pub struct Resource {
    pub iri: String,
    /// As in simpleBIM: `Wall`.
    pub class: Option<String>,
    pub name: Option<String>,
    pub global_id: Option<String>,
}

impl Resource {
    /// `graph` is its model in simpleBIM.
    pub fn describe(graph: &Segment, iri: &str) -> Self {
        let find = |iri: &str| graph.find(KeyBuf::from(Value::Iri(iri)).as_key());
        let subject = find(iri);
        let value = |property: &str| {
            let [.., object] = graph.matches([Some(subject?), Some(find(property)?), None]).next()?;
            match graph.key(object).to_term() {
                Term::NamedNode(class) => class.as_str().strip_prefix(SBIM).map(str::to_owned),
                Term::Literal(text) => Some(text.value().to_owned()).filter(|text| !text.trim().is_empty()),
                Term::BlankNode(_) => None,
            }
        };
        Self {
            iri: iri.to_owned(),
            class: value(rdf::TYPE.as_str()),
            name: value(&format!("{SBIM}name")),
            global_id: value(&format!("{SBIM}globalId")),
        }
    }

    /// The end of its IRI, such as `IfcWall_12`.
    pub fn local_name(&self) -> &str {
        self.iri.rsplit('/').next().unwrap_or_default()
    }
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.class, &self.name) {
            (Some(class), Some(name)) => write!(f, "{class} \"{name}\""),
            _ => f.write_str(self.local_name()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub severity: Severity,
    pub element: Resource,
    /// What should hold the element: its spatial element, its whole, its host or its opening.
    pub container: Option<Resource>,
    /// The second of a pair.
    pub other: Option<Resource>,
    /// The spatial element that should contain the element.
    pub proposal: Option<Resource>,
    /// Of the element to its container, or to the other.
    pub relation: Option<String>,
    /// Between the same two, in metres.
    pub distance: Option<f64>,
    pub message: String,
}

/// An element that was neither passed nor failed.
#[derive(Clone, Debug)]
pub struct Unchecked {
    pub element: Resource,
    /// It, or what it was to be compared with.
    pub shapeless: Resource,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub check: Check,
    /// Errors first.
    pub findings: Vec<Finding>,
    /// One for each element.
    pub unchecked: Vec<Unchecked>,
    /// Why the check stopped before its end. What it had found by then is kept.
    pub failure: Option<String>,
}

impl Outcome {
    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }
}

/// The outcome of each check that ran.
#[derive(Clone, Debug)]
pub struct Report {
    pub outcomes: Vec<Outcome>,
}

impl Report {
    /// Each finding with its check, errors first.
    pub fn findings(&self) -> impl Iterator<Item = (&Check, &Finding)> {
        [Severity::Error, Severity::Warning].into_iter().flat_map(move |severity| {
            self.outcomes.iter().flat_map(move |outcome| {
                let findings = outcome.findings.iter().filter(move |finding| finding.severity == severity);
                findings.map(move |finding| (&outcome.check, finding))
            })
        })
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.outcomes.iter().map(|outcome| outcome.count(severity)).sum()
    }

    pub fn is_complete(&self) -> bool {
        self.outcomes.iter().all(|outcome| outcome.failure.is_none())
    }
}

/// Where and how much two elements clash or come too close, or an element deviates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measures {
    /// In metres. A clearance has none.
    pub depth: Option<f64>,
    /// Of what they share, or of what deviates. A clearance has none, nor has a surface or a pair that is too intricate.
    pub volume: Option<f64>,
    /// The width and the height of the place, where one passes through the other.
    pub crossing: Option<[f64; 2]>,
    pub point: [f64; 3],
    /// Around what they share at the worst place, or around the gap.
    pub bounds: Bounds,
    /// The finding's `other`, and not its `element`, is the one that runs into something.
    pub is_other_intruding: bool,
    /// The work ran past its bound, so the numbers are a guess.
    pub is_approximate: bool,
}

/// How many of the pairs that meet, or are too near, one of a check's exceptions let pass, shallow ones too.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Excused {
    pub check: String,
    pub rule: String,
    pub count: usize,
}

/// A pair that would be a finding but for one of a check's exceptions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exempted {
    pub check: String,
    pub rule: String,
    pub element: Resource,
    pub other: Resource,
}

/// A test of the matrix that could find nothing, since one of its sets has no element.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EmptyTest {
    pub check: String,
    pub between: [String; 2],
    pub set: String,
}

/// What a rule says of a finding beside its subjects.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    pub measured: Option<f64>,
    pub required: Option<f64>,
    /// What was measured, as WKT in the models' coordinates.
    pub shown: Option<String>,
    /// Tells apart the findings of one check on one element.
    pub key: Option<String>,
}

/// What one check gave beside its [`Outcome`].
#[derive(Clone, Debug)]
pub(super) struct Details {
    /// One for each finding.
    pub(super) readings: Vec<Reading>,
    /// By the IRI of an unchecked element.
    pub(super) lacks: BTreeMap<String, String>,
}

/// A report on one or more models, with what the matrix's tests found out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JointReport {
    pub report: Report,
    pub excused: Vec<Excused>,
    pub exempted: Vec<Exempted>,
    pub empty_tests: Vec<EmptyTest>,
    /// What makes the report doubtful.
    pub warnings: Vec<String>,
    /// By check, and then by the IRIs of the element and the other, which is empty if there is none.
    pub(super) measures: HashMap<String, HashMap<[String; 2], Measures>>,
    /// By check.
    pub(super) details: HashMap<String, Details>,
}

impl JointReport {
    pub(super) fn empty() -> Self {
        Self {
            report: Report { outcomes: Vec::new() },
            excused: Vec::new(),
            exempted: Vec::new(),
            empty_tests: Vec::new(),
            warnings: Vec::new(),
            measures: HashMap::new(),
            details: HashMap::new(),
        }
    }

    /// Of the check's finding with that index.
    pub fn reading(&self, check: &Check, index: usize) -> Option<&Reading> {
        self.details.get(&check.name)?.readings.get(index)
    }

    /// Why the element is unchecked, unless it is for want of a shape. It follows the element's name.
    pub fn lack(&self, check: &Check, element: &Resource) -> Option<&str> {
        self.details.get(&check.name)?.lacks.get(&element.iri).map(String::as_str)
    }

    pub fn measures(&self, check: &Check, finding: &Finding) -> Option<&Measures> {
        let other = finding.other.as_ref().map(|other| other.iri.clone()).unwrap_or_default();
        self.measures.get(&check.name)?.get(&[finding.element.iri.clone(), other])
    }
}
