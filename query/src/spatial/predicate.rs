//! The predicates of two operands, and where an index has to look for each.

use super::compare::gap;
use super::measure::Measure;
use super::shapes::{Operand, Shapes};
use purlin_building::Measured;
use purlin_geometry::{Bounds, Relation, Shape, TOLERANCE, may_be_within};
use purlin_ontology::vocab::SPATIAL;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Predicate {
    Is(Relation),
    /// What a test of `relation(a, b)` for several values is planned as.
    Among(Relations),
    Within,
    Intersects,
    Pierces,
    /// What a test such as `depth(a, b) > 0.01` is planned as. It holds if they meet, and takes the measure ahead of
    /// the filter, while the join has all cores.
    Measured(Measure),
    CloserThan,
    FartherThan,
    /// What `distance(a, b) <= d` is planned as.
    AtMostApart,
    OpensTo,
    /// What a test such as `headroom(a, b) < 2` is planned as.
    GapAtMost(Gap),
    /// What `sharedFloor(a, b) > 0.1` is planned as.
    SharesFloor,
    /// East, north and up.
    Toward {
        direction: [f64; 3],
        strictly: bool,
    },
}

/// A measure that is never much less than the distance between its operands' boxes.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Gap {
    Vertical,
    Headroom,
    DepthBefore,
    Walk,
}

impl Gap {
    const NAMES: [(Self, &str); 4] = [
        (Self::Vertical, "verticalGap"),
        (Self::Headroom, "headroom"),
        (Self::DepthBefore, "depthBefore"),
        (Self::Walk, "walkingDistance"),
    ];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(_, known)| *known == name).map(|(gap, _)| *gap)
    }

    /// In metres: by how much it may be less. A door lies within its wall, and a walk ends on the floor.
    fn slack(self) -> f64 {
        match self {
            Self::Vertical => 2.0 * TOLERANCE,
            Self::Headroom => 0.5,
            Self::DepthBefore => BEYOND_A_DOOR,
            Self::Walk => 5.0,
        }
    }
}

/// In metres. The faces of a door's wall, and the rooms at them, are no further from it.
const BEYOND_A_DOOR: f64 = 1.7;

/// A set of relations.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Relations(u8);

impl Relations {
    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn with(self, relation: Relation) -> Self {
        Self(self.0 | 1 << relation as u8)
    }

    pub(crate) fn others(self) -> Self {
        Self(!self.0)
    }

    fn has(self, relation: Relation) -> bool {
        self.with(relation) == self
    }
}

const fn toward(direction: [f64; 3], strictly: bool) -> Predicate {
    Predicate::Toward { direction, strictly }
}

pub(super) const PREDICATES: [(&str, Predicate); 26] = [
    ("equals", Predicate::Is(Relation::Equals)),
    ("inside", Predicate::Is(Relation::Inside)),
    ("contains", Predicate::Is(Relation::Contains)),
    ("coveredBy", Predicate::Is(Relation::CoveredBy)),
    ("covers", Predicate::Is(Relation::Covers)),
    ("overlaps", Predicate::Is(Relation::Overlaps)),
    ("touches", Predicate::Is(Relation::Touches)),
    ("disjoint", Predicate::Is(Relation::Disjoint)),
    ("within", Predicate::Within),
    ("intersects", Predicate::Intersects),
    ("pierces", Predicate::Pierces),
    ("opensTo", Predicate::OpensTo),
    ("closerThan", Predicate::CloserThan),
    ("fartherThan", Predicate::FartherThan),
    ("above", toward([0.0, 0.0, 1.0], false)),
    ("below", toward([0.0, 0.0, -1.0], false)),
    ("northOf", toward([0.0, 1.0, 0.0], false)),
    ("southOf", toward([0.0, -1.0, 0.0], false)),
    ("eastOf", toward([1.0, 0.0, 0.0], false)),
    ("westOf", toward([-1.0, 0.0, 0.0], false)),
    ("strictlyAbove", toward([0.0, 0.0, 1.0], true)),
    ("strictlyBelow", toward([0.0, 0.0, -1.0], true)),
    ("strictlyNorthOf", toward([0.0, 1.0, 0.0], true)),
    ("strictlySouthOf", toward([0.0, -1.0, 0.0], true)),
    ("strictlyEastOf", toward([1.0, 0.0, 0.0], true)),
    ("strictlyWestOf", toward([-1.0, 0.0, 0.0], true)),
];

/// Beyond any model, and still finite when an R-tree squares it.
const FAR: f64 = 1e100;

impl Predicate {
    pub(crate) fn named(name: &str) -> Option<Self> {
        PREDICATES.iter().find(|(known, _)| *known == name).map(|(_, predicate)| *predicate)
    }

    pub(crate) fn name(self) -> &'static str {
        let function = match self {
            Self::AtMostApart => "distance",
            Self::Measured(measure) => measure.name(),
            Self::GapAtMost(gap) => Gap::NAMES[gap as usize].1,
            Self::SharesFloor => "sharedFloor",
            _ => "relation",
        };
        PREDICATES.iter().find(|(_, known)| *known == self).map_or(function, |(name, _)| name)
    }

    pub(super) fn needs_distance(self) -> bool {
        matches!(self, Self::CloserThan | Self::FartherThan | Self::AtMostApart | Self::GapAtMost(_))
    }

    /// Whether only neighbours can satisfy it.
    pub(crate) fn is_selective(self) -> bool {
        match self {
            Self::Among(relations) => !relations.has(Relation::Disjoint),
            _ => !matches!(self, Self::Is(Relation::Disjoint) | Self::FartherThan),
        }
    }

    /// Whether only shapes that meet can satisfy it.
    pub(crate) fn needs_contact(self) -> bool {
        self.is_selective()
            && !self.needs_distance()
            && !matches!(self, Self::Toward { .. } | Self::OpensTo | Self::SharesFloor)
    }

    /// False if one would have to lie within the other, and its box does not.
    fn boxes_allow(self, a: &Shape, b: &Shape, tolerance: f64) -> bool {
        let fits = |inner, outer| may_be_within(inner, outer, tolerance);
        match self {
            Self::Is(Relation::Equals) => fits(a, b) && fits(b, a),
            Self::Is(Relation::Inside | Relation::CoveredBy) | Self::Within => fits(a, b),
            Self::Is(Relation::Contains | Relation::Covers) => fits(b, a),
            Self::GapAtMost(Gap::Vertical | Gap::Headroom) => may_lie_toward(b, a, [0.0, 0.0, 1.0]),
            _ => true,
        }
    }

    /// `length` is the tolerance or the distance. `None` if the two cannot be compared.
    pub(super) fn holds(self, shapes: &Shapes, a: Operand<'_>, b: Operand<'_>, length: Option<f64>) -> Option<bool> {
        let left = a.in_space?;
        let right = b.in_space.filter(|_| a.frame == b.frame)?;
        let length = length.unwrap_or(TOLERANCE);
        let relation = || shapes.relation(left, right, length);
        let products = || shapes.id_of(a).zip(shapes.id_of(b));
        // The filter that follows has the last word, and warns of what cannot be measured.
        let is_at_most = |measured: Measured| measured.map_or(true, |it| it.value.is_some_and(|it| it <= length));
        Some(match self {
            _ if !self.boxes_allow(left, right, length) => false,
            Self::Is(Relation::Disjoint) => !shapes.meet(left, right, length),
            Self::Is(wanted) => relation() == wanted,
            Self::Among(wanted) => wanted.has(relation()),
            Self::Within => shapes.is_within(left, right, length),
            Self::Intersects => shapes.meet(left, right, length),
            Self::Pierces => shapes.pierces(left, right),
            Self::Measured(measure) => {
                shapes.meet(left, right, length) && shapes.measure(measure, left, right)? > measure.when_disjoint()
            }
            Self::OpensTo => products().and_then(|(filler, room)| shapes.building().opens_to(filler, room).ok())?,
            Self::GapAtMost(Gap::Vertical | Gap::Walk) => true,
            Self::GapAtMost(Gap::Headroom) => products().map(|(a, b)| is_at_most(shapes.building().headroom(a, b)))?,
            Self::GapAtMost(Gap::DepthBefore) => {
                products().map(|(a, b)| is_at_most(shapes.building().depth_before(a, b)))?
            }
            Self::SharesFloor => {
                products().map(|(a, b)| !shapes.building().shared_floor(a, b).is_ok_and(|it| it.value == Some(0.0)))?
            }
            Self::CloserThan => shapes.are_closer_than(left, right, length),
            Self::AtMostApart => gap(left, right) <= length && shapes.distance(left, right) <= length,
            Self::FartherThan => gap(left, right) > length || shapes.distance(left, right) > length,
            Self::Toward { direction, strictly } => {
                let direction = in_world(direction, true_north(shapes, a.model.or(b.model)));
                may_lie_toward(left, right, direction) && shapes.lies_toward(left, right, direction, strictly)
            }
        })
    }
}

pub(super) fn true_north(shapes: &Shapes, model: Option<usize>) -> [f64; 2] {
    model.map_or([0.0, 1.0], |model| shapes.solids(model).scene().true_north())
}

fn in_world([east, north, up]: [f64; 3], [x, y]: [f64; 2]) -> [f64; 3] {
    [north * x + east * y, north * y - east * x, up]
}

/// The box around all that the bounds pass through on their way in that direction.
fn swept(bounds: Bounds, direction: [f64; 3]) -> Bounds {
    let Bounds { min, max } = bounds.grown(2.0 * TOLERANCE);
    Bounds {
        min: [0, 1, 2].map(|axis| if direction[axis] < 0.0 { -FAR } else { min[axis] }),
        max: [0, 1, 2].map(|axis| if direction[axis] > 0.0 { FAR } else { max[axis] }),
    }
}

/// It keeps the far pairs out of the memory of answers.
fn may_lie_toward(a: &Shape, b: &Shape, direction: [f64; 3]) -> bool {
    swept(b.reach_bounds(), direction).intersects(&a.reach_bounds())
}

/// A predicate as a join asks it: of a known source and a sought target.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct JoinCondition {
    pub(crate) predicate: Predicate,
    /// The source is the second operand.
    pub(crate) is_swapped: bool,
}

impl JoinCondition {
    pub(crate) fn of_property(iri: &str) -> Option<Self> {
        let predicate = Predicate::named(iri.strip_prefix(SPATIAL)?).filter(|predicate| !predicate.needs_distance())?;
        Some(Self { predicate, is_swapped: false })
    }

    pub(super) fn swapped(self) -> Self {
        Self { is_swapped: !self.is_swapped, ..self }
    }

    pub(super) fn holds(self, shapes: &Shapes, source: Operand<'_>, target: Operand<'_>, length: Option<f64>) -> bool {
        let (a, b) = if self.is_swapped { (target, source) } else { (source, target) };
        self.predicate.holds(shapes, a, b, length) == Some(true)
    }

    /// A quick test that rules out some targets, before anything else is asked of them.
    pub(super) fn may_hold(self, source: &Shape, target: &Shape, length: Option<f64>) -> bool {
        let (a, b) = if self.is_swapped { (target, source) } else { (source, target) };
        self.predicate.boxes_allow(a, b, length.unwrap_or(TOLERANCE))
    }

    /// A box that every target's box meets. Each of the models that take part has its true north among `norths`.
    pub(super) fn region(self, source: Operand<'_>, length: Option<f64>, norths: &[[f64; 2]]) -> Option<Bounds> {
        let bounds = source.in_space?.reach_bounds();
        match self.predicate {
            Predicate::Toward { direction, .. } => {
                let onward = if self.is_swapped { direction } else { direction.map(|component| -component) };
                norths.iter().map(|&north| swept(bounds, in_world(onward, north))).reduce(|a, b| a.union(b))
            }
            Predicate::OpensTo => Some(bounds.grown(BEYOND_A_DOOR)),
            Predicate::GapAtMost(gap) => Some(bounds.grown(length?.min(FAR) + gap.slack())),
            predicate if predicate.is_selective() => Some(bounds.grown(length.unwrap_or(TOLERANCE).min(FAR))),
            _ => Some(bounds.grown(FAR)),
        }
    }
}
