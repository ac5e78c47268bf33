//! One finding of a report. Its JSON is this type's, and is read back from earlier releases: only add optional fields.

use super::subject::{container, element, other, proposal};
use super::{Location, Subject, Unmet};
use crate::text::{rounded, uuid};
use purlin_geometry::{Bounds, Shape, TOLERANCE};
use purlin_rules::checks::{Measures, Severity};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fmt;

/// Where two elements clash or come too close, or one deviates. It is in metres, to a micrometre.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Place {
    pub(crate) depth: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) crossing: Option<Crossing>,
    pub(crate) point: [f64; 3],
    /// The lowest and the highest corner.
    #[serde(rename = "box")]
    pub(crate) corners: [[f64; 3]; 2],
    /// Which of the two runs into the other.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) intruder: Option<Intruder>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Crossing {
    pub(crate) width: f64,
    pub(crate) height: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Intruder {
    Element,
    Other,
}

impl Place {
    pub(super) fn of(measures: &Measures, is_of_a_pair: bool) -> Self {
        let intruder = if measures.is_other_intruding { Intruder::Other } else { Intruder::Element };
        Self {
            depth: measures.depth.map(rounded),
            crossing: measures
                .crossing
                .map(|[width, height]| Crossing { width: rounded(width), height: rounded(height) }),
            point: measures.point.map(rounded),
            corners: [measures.bounds.min, measures.bounds.max].map(|corner| corner.map(rounded)),
            intruder: is_of_a_pair.then_some(intruder),
        }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds { min: self.corners[0], max: self.corners[1] }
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
    /// A hash of the failed requirements.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) requirements: Option<String>,
    #[serde(flatten)]
    pub(crate) shortfall: Option<Shortfall>,
}

/// What a design rule measured, and what it requires. A room with no way out has no measure.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Shortfall {
    pub(crate) measured: Option<f64>,
    pub(crate) required: f64,
}

impl Extent {
    /// How the first measure that both have differs by more than the tolerance, in words. `None` if none does.
    pub(crate) fn change_to(&self, now: &Self) -> Option<String> {
        for (name, was, is) in [("depth", self.depth, now.depth), ("distance", self.distance, now.distance)] {
            if let Some((was, is)) = was.zip(is).filter(|(was, is)| (was - is).abs() > TOLERANCE) {
                return Some(format!("its {name} was {:.0} mm, and is now {:.0} mm", was * 1000.0, is * 1000.0));
            }
        }
        if let Some((was, is)) = self.corners.zip(now.corners) {
            let shifts = was.into_iter().flatten().zip(is.into_iter().flatten()).map(|(was, is)| (was - is).abs());
            let most = shifts.fold(0.0, f64::max);
            if most > TOLERANCE {
                return Some(format!("its place has moved or grown by {:.0} mm", most * 1000.0));
            }
        }
        if let Some((was, is)) = self.shortfall.zip(now.shortfall).map(|(was, is)| (was.measured, is.measured))
            && was.zip(is).map_or(was != is, |(was, is)| (was - is).abs() > TOLERANCE.max(0.005 * was))
        {
            let [was, is] = [was, is].map(|it| it.map_or("none".to_owned(), |it| format!("{it:.3}")));
            return Some(format!("its measure was {was}, and is now {is}"));
        }
        (self.requirements != now.requirements).then(|| "it fails other requirements".to_owned())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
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

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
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

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Finding {
    /// A UUID, which is also that of its BCF topic.
    #[serde(default)]
    pub(crate) id: String,
    #[serde(default)]
    pub(crate) group: String,
    pub(crate) check: String,
    #[schemars(with = "String", extend("enum" = ["error", "warning"]))]
    pub(crate) severity: Severity,
    /// There is none without a baseline, unless it is accepted.
    pub(crate) status: Option<Status>,
    #[serde(default)]
    pub(crate) message: String,
    pub(crate) relation: Option<String>,
    pub(crate) distance: Option<f64>,
    #[serde(default)]
    pub(crate) location: Location,
    /// How much there is to mend, in cubic metres: what two elements share, or what deviates.
    pub(crate) volume: Option<f64>,
    #[serde(flatten)]
    pub(crate) place: Option<Place>,
    /// Whether it rests on an approximate shape, or was too intricate to measure to the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) approximate: Option<bool>,
    /// Why the shape of one of its elements is approximate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shape_reason: Option<String>,
    #[serde(flatten)]
    pub(crate) unmet: Option<Unmet>,
    #[serde(flatten)]
    pub(crate) shortfall: Option<Shortfall>,
    /// What was measured, as WKT: a route, a circle, an open edge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) shown: Option<String>,
    /// Tells apart the findings of one check on one element, such as those of its quantities.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) key: Option<String>,
    #[serde(flatten, with = "element")]
    #[schemars(with = "element::Fields")]
    pub(crate) element: Subject,
    #[serde(flatten, with = "container")]
    #[schemars(with = "container::Fields")]
    pub(crate) container: Option<Subject>,
    #[serde(flatten, with = "other")]
    #[schemars(with = "other::Fields")]
    pub(crate) other: Option<Subject>,
    #[serde(flatten, with = "proposal")]
    #[schemars(with = "proposal::Fields")]
    pub(crate) proposal: Option<Subject>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) comments: Vec<Comment>,
}

impl Finding {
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
            shortfall: None,
            shown: None,
            key: None,
            approximate: None,
            shape_reason: None,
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

    pub(crate) fn subjects_mut(&mut self) -> impl Iterator<Item = &mut Subject> {
        [Some(&mut self.element), self.container.as_mut(), self.other.as_mut()].into_iter().flatten()
    }

    /// Of a pair, the one that runs into something, and that something.
    pub(crate) fn intruder_and_obstacle(&self) -> Option<(&Subject, &Subject)> {
        let other = self.other.as_ref()?;
        let is_turned = self.place.as_ref().is_some_and(|place| place.intruder == Some(Intruder::Other));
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
            Some(Crossing { width, height }) => Some(format!("{} × {} mm", millimetres(width), millimetres(height))),
            None => Some(format!("{} mm deep", millimetres(place.depth?))),
        }
    }

    pub(crate) fn shown_shape(&self) -> Option<Shape> {
        Shape::from_wkt(self.shown.as_deref()?).ok()
    }

    /// That of its place, or else one on what it shows: in an area, or at the start of a line.
    pub(crate) fn point(&self) -> Option<[f64; 3]> {
        let on_the_drawing = || {
            let start = || {
                let first = self.shown.as_deref()?.split([',', ')']).next()?.rsplit('(').next()?;
                Some([Shape::from_wkt(&format!("POINT Z ({first})")).ok()?.bounds().min; 3])
            };
            let [a, b, c] = self.shown_shape()?.triangles().next().or_else(start)?;
            // A hand over the floor, so that it is on the storey and in the room.
            Some([0, 1, 2].map(|axis| (a[axis] + b[axis] + c[axis]) / 3.0 + [0.0, 0.0, 0.1][axis]))
        };
        self.place.as_ref().map(|place| place.point).or_else(on_the_drawing)
    }

    pub(crate) fn depth(&self) -> Option<f64> {
        self.place.as_ref()?.depth
    }

    pub(crate) fn is_approximate(&self) -> bool {
        self.approximate == Some(true)
    }

    pub(crate) fn extent(&self) -> Extent {
        let corners = self.place.as_ref().map(|place| place.corners);
        Extent {
            depth: self.depth(),
            distance: self.distance,
            corners,
            requirements: self.unmet.as_ref().map(|unmet| unmet.requirements.clone()),
            shortfall: self.shortfall,
        }
    }

    /// The message with all that a reader must see beside it.
    pub(crate) fn sentence(&self) -> String {
        let proposal = self.proposal.as_ref().map(|parent| format!("; proposal: {}", parent.resource));
        let reason = self.shape_reason.as_deref().unwrap_or("too intricate to measure to the end");
        let doubt = self.is_approximate().then(|| format!(" (approximate: {reason})"));
        format!("{}{}{}", self.message, proposal.unwrap_or_default(), doubt.unwrap_or_default())
    }
}

/// Gives each its id, from the check and the GlobalIds. Where those repeat, the first gets the plain one.
pub(crate) fn identify<'f>(findings: impl IntoIterator<Item = &'f mut Finding>) {
    // Files repeat GlobalIds, and a check may fault an element twice.
    let mut uses = HashMap::<String, usize>::new();
    for finding in findings {
        let [container, other] =
            [&finding.container, &finding.other].map(|it| it.as_ref().map_or("", Subject::identity));
        let identity = identity(&finding.check, finding.element.identity(), container, other);
        let identity = identity + finding.specification().or(finding.key.as_deref()).unwrap_or_default();
        let uses = *uses.entry(identity.clone()).and_modify(|uses| *uses += 1).or_default();
        finding.id = uuid(&format!("topic {uses} {identity}"));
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
