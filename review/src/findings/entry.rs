//! One finding of a review.

use super::Unmet;
use crate::text::uuid;
use purlin_geometry::{Bounds, TOLERANCE};
use purlin_rules::checks::{Measures, Resource, Severity};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fmt;

/// Something that a finding is about, and where it is filed.
#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub(crate) resource: Resource,
    /// The name of its model.
    pub(crate) model: Option<String>,
    pub(crate) storey: Option<String>,
}

impl Subject {
    /// What it is known by in the model's next revision.
    pub(crate) fn identity(&self) -> &str {
        self.resource.global_id.as_deref().unwrap_or(self.resource.local_name())
    }

    /// `Beam "B1", 30YLr_m3HG1wnPLjzP8U4U, in structure, on Ground floor`.
    pub(crate) fn in_full(&self) -> String {
        let model = self.model.as_ref().map(|model| format!(", in {model}")).unwrap_or_default();
        let storey = self.storey.as_ref().map(|storey| format!(", on {storey}")).unwrap_or_default();
        format!("{}, {}{model}{storey}", self.resource, self.identity())
    }
}

/// Where two elements clash or come too close. The fields are those of [`Measures`].
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) depth: Option<f64>,
    pub(crate) volume: Option<f64>,
    pub(crate) point: [f64; 3],
    pub(crate) bounds: Bounds,
    pub(crate) is_other_intruding: bool,
    pub(crate) is_approximate: bool,
}

impl From<&Measures> for Place {
    fn from(measures: &Measures) -> Self {
        let &Measures { depth, volume, point, bounds, is_other_intruding, is_approximate, .. } = measures;
        Self { depth, volume, point, bounds, is_other_intruding, is_approximate }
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
            element,
            container: None,
            other: None,
            proposal: None,
            relation: None,
            distance: None,
            place: None,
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

    /// Where to look. That is the obstacle's storey if it has one, since a riser belongs to one and passes through many.
    pub(crate) fn storey(&self) -> Option<&str> {
        let (first, second) = self.intruder_and_obstacle().unwrap_or((&self.element, &self.element));
        second.storey.as_deref().or(first.storey.as_deref())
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
        let mut element = entry.element.identity();
        let [container, mut other] =
            [&entry.container, &entry.other].map(|it| it.as_ref().map_or("", Subject::identity));
        // Which of a pair comes first depends on the numbers in the file.
        if !other.is_empty() && other < element {
            std::mem::swap(&mut element, &mut other);
        }
        let identity =
            format!("{} {element} {container} {other}{}", entry.check, entry.specification().unwrap_or_default());
        let uses = *uses.entry(identity.clone()).and_modify(|uses| *uses += 1).or_default();
        entry.id = uuid(&format!("topic {uses} {identity}"));
    }
}
