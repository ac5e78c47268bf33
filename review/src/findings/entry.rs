//! One finding of a review.

use super::{Location, Subject, Unmet};
use crate::text::uuid;
use purlin_geometry::{Bounds, TOLERANCE};
use purlin_rules::checks::{Measures, Severity};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fmt;

/// Where two elements clash or come too close, or one deviates. The fields are those of [`Measures`].
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) depth: Option<f64>,
    pub(crate) crossing: Option<[f64; 2]>,
    pub(crate) point: [f64; 3],
    pub(crate) bounds: Bounds,
    pub(crate) is_other_intruding: bool,
    pub(crate) is_approximate: bool,
}

impl From<&Measures> for Place {
    fn from(measures: &Measures) -> Self {
        let &Measures { depth, crossing, point, bounds, is_other_intruding, is_approximate, .. } = measures;
        Self { depth, crossing, point, bounds, is_other_intruding, is_approximate }
    }
}

/// The measures by which a finding has changed, or has not.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Extent {
    pub(crate) depth: Option<f64>,
    pub(crate) distance: Option<f64>,
    /// The lowest and the highest corner of the place.
    #[serde(rename = "box")]
    pub(crate) corners: Option<[[f64; 3]; 2]>,
    /// That of [`Unmet`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) requirements: Option<String>,
}

impl Extent {
    /// Whether each measure that both have is the same, to the tolerance.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let is_near = |(a, b): (f64, f64)| (a - b).abs() <= TOLERANCE;
        let corners = self.corners.zip(other.corners);
        self.requirements == other.requirements
            && self.depth.zip(other.depth).is_none_or(is_near)
            && self.distance.zip(other.distance).is_none_or(is_near)
            && corners.is_none_or(|(a, b)| a.into_iter().flatten().zip(b.into_iter().flatten()).all(is_near))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    New,
    Active,
    Accepted,
    Resolved,
    /// One of its elements is gone, or has lost its shape.
    Missing,
}

impl Status {
    pub(crate) const ALL: [Self; 5] = [Self::New, Self::Active, Self::Accepted, Self::Resolved, Self::Missing];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Active => "active",
            Self::Accepted => "accepted",
            Self::Resolved => "resolved",
            Self::Missing => "missing",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|status| status.name() == name)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Comment {
    pub(crate) text: String,
    pub(crate) author: Option<String>,
    /// An `xs:dateTime`.
    pub(crate) date: Option<String>,
}

impl fmt::Display for Comment {
    /// `Ann, 2026-03-02: A sleeve is cast in`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let day = self.date.as_deref().and_then(|date| date.split('T').next());
        let source: Vec<_> = self.author.as_deref().into_iter().chain(day).collect();
        if source.is_empty() { f.write_str(&self.text) } else { write!(f, "{}: {}", source.join(", "), self.text) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// A UUID, which is also that of its BCF topic.
    pub(crate) id: String,
    pub(crate) group: String,
    pub(crate) check: String,
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) element: Subject,
    pub(crate) container: Option<Subject>,
    pub(crate) other: Option<Subject>,
    pub(crate) proposal: Option<Subject>,
    pub(crate) relation: Option<String>,
    pub(crate) distance: Option<f64>,
    pub(crate) place: Option<Place>,
    /// How much there is to mend, in cubic metres: what two elements share, or what deviates.
    pub(crate) volume: Option<f64>,
    pub(crate) location: Location,
    pub(crate) unmet: Option<Unmet>,
    /// Why the shape of one of its elements is approximate.
    pub(crate) shape_doubt: Option<String>,
    /// `None` without a baseline, unless it is accepted.
    pub(crate) status: Option<Status>,
    pub(crate) comments: Vec<Comment>,
}

impl Entry {
    /// With no id and no group yet.
    pub(crate) fn new(check: &str, severity: Severity, message: String, element: Subject) -> Self {
        Self {
            id: String::new(),
            group: String::new(),
            check: check.to_owned(),
            severity,
            message,
            location: Location { storey: element.storey.clone(), ..Location::default() },
            element,
            container: None,
            other: None,
            proposal: None,
            relation: None,
            distance: None,
            place: None,
            volume: None,
            unmet: None,
            shape_doubt: None,
            status: None,
            comments: Vec::new(),
        }
    }

    /// The name of the specification that it fails.
    pub(crate) fn specification(&self) -> Option<&str> {
        self.unmet.as_ref().map(|unmet| unmet.specification.as_str())
    }

    /// Whether it counts as an error or a warning.
    pub(crate) fn is_open(&self) -> bool {
        self.status.is_none_or(|status| status < Status::Accepted)
    }

    /// Whether the checks found it now, and not only in the baseline.
    pub(crate) fn is_present(&self) -> bool {
        self.status.is_none_or(|status| status <= Status::Accepted)
    }

    /// The element, its container and the other.
    pub(crate) fn subjects(&self) -> impl Iterator<Item = &Subject> {
        [Some(&self.element), self.container.as_ref(), self.other.as_ref()].into_iter().flatten()
    }

    /// Of a pair, the one that runs into something, and that something.
    pub(crate) fn intruder_and_obstacle(&self) -> Option<(&Subject, &Subject)> {
        let other = self.other.as_ref()?;
        let is_turned = self.place.as_ref().is_some_and(|place| place.is_other_intruding);
        Some(if is_turned { (other, &self.element) } else { (&self.element, other) })
    }

    /// `heating × architecture`, the intruder's first.
    pub(crate) fn models(&self) -> String {
        let (first, second) = self.intruder_and_obstacle().unwrap_or((&self.element, &self.element));
        let mut names: Vec<_> = [first, second].iter().filter_map(|subject| subject.model.as_deref()).collect();
        names.dedup();
        names.join(" × ")
    }

    /// Whether it says that two elements have the same solid.
    pub(crate) fn is_duplicate(&self) -> bool {
        self.place.is_none() && self.other.is_some() && self.relation.as_deref() == Some("equals")
    }

    /// The GlobalIds of a duplicate's two elements.
    pub(crate) fn equal_pair(&self) -> Option<[String; 2]> {
        let other = self.other.as_ref().filter(|_| self.is_duplicate())?;
        Some([self.element.identity(), other.identity()].map(str::to_owned))
    }

    /// `22 × 22 mm` where one passes through the other, since the move that would free it says little. Else the depth.
    pub(crate) fn size(&self) -> Option<String> {
        let place = self.place.as_ref()?;
        let millimetres = |metres: f64| format!("{:.0}", metres * 1000.0);
        match place.crossing {
            Some([width, height]) => Some(format!("{} × {} mm", millimetres(width), millimetres(height))),
            None => Some(format!("{} mm deep", millimetres(place.depth?))),
        }
    }

    pub(crate) fn depth(&self) -> Option<f64> {
        self.place.as_ref()?.depth
    }

    pub(crate) fn is_approximate(&self) -> bool {
        self.shape_doubt.is_some() || self.place.as_ref().is_some_and(|place| place.is_approximate)
    }

    pub(crate) fn extent(&self) -> Extent {
        let corners = self.place.as_ref().map(|place| [place.bounds.min, place.bounds.max]);
        Extent {
            depth: self.depth(),
            distance: self.distance,
            corners,
            requirements: self.unmet.as_ref().map(|unmet| unmet.requirements.clone()),
        }
    }

    /// The message with all that a reader must see beside it.
    pub(crate) fn sentence(&self) -> String {
        let proposal = self.proposal.as_ref().map(|parent| format!("; proposal: {}", parent.resource));
        let reason = self.shape_doubt.as_deref().unwrap_or("too intricate to measure to the end");
        let doubt = self.is_approximate().then(|| format!(" (approximate: {reason})"));
        format!("{}{}{}", self.message, proposal.unwrap_or_default(), doubt.unwrap_or_default())
    }
}

/// Gives each its id, from the check and the GlobalIds.
pub(crate) fn identify(entries: &mut [Entry]) {
    // Files repeat GlobalIds, and a check may fault an element twice.
    let mut uses = HashMap::<String, usize>::new();
    for entry in entries {
        let [container, other] = [&entry.container, &entry.other].map(|it| it.as_ref().map_or("", Subject::identity));
        let identity = identity(&entry.check, entry.element.identity(), container, other);
        let identity = identity + entry.specification().unwrap_or_default();
        let uses = *uses.entry(identity.clone()).and_modify(|uses| *uses += 1).or_default();
        entry.id = uuid(&format!("topic {uses} {identity}"));
    }
}

/// The id that a finding about these two GlobalIds has, or would have.
pub(crate) fn id_of_pair(check: &str, [element, other]: [&str; 2]) -> String {
    uuid(&format!("topic 0 {}", identity(check, element, "", other)))
}

fn identity(check: &str, element: &str, container: &str, other: &str) -> String {
    // Which of a pair comes first depends on the numbers in the file.
    if !other.is_empty() && other < element {
        format!("{check} {other} {container} {element}")
    } else {
        format!("{check} {element} {container} {other}")
    }
}
