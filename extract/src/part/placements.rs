//! Takes the placements of absent products out of the chains of those that are there.
//!
//! A door is placed in its opening, and that in its wall. Where a placement without a product is not valid, a door
//! without its wall is placed in what the wall was placed in, at the same spot.

use purlin_loaders::{Instance, Value};
use purlin_semantics::attributes::reference;
use rustc_hash::FxHashMap;

type Vector = [f64; 3];

/// Right-handed axes of unit length.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) origin: Vector,
    pub(super) z: Vector,
    pub(super) x: Vector,
}

const IDENTITY: Frame = Frame { origin: [0.0; 3], z: [0.0, 0.0, 1.0], x: [1.0, 0.0, 0.0] };

impl Frame {
    /// A local placement within the one that it is relative to. `None` if its axes make no frame.
    fn of(placement: Instance<'_>) -> Option<Self> {
        let axes = reference(placement, "RelativePlacement")?;
        let direction = |attribute| vector(reference(axes, attribute)?.get("DirectionRatios"));
        let z = unit(direction("Axis").unwrap_or(IDENTITY.z))?;
        let across_z = |towards: Vector| unit(cross(cross(z, towards), z));
        let x = match direction("RefDirection") {
            Some(given) => across_z(unit(given)?)?,
            None => across_z(IDENTITY.x).or_else(|| across_z([0.0, 1.0, 0.0]))?,
        };
        Some(Self { origin: vector(reference(axes, "Location")?.get("Coordinates"))?, z, x })
    }

    /// `inner`, which is given within this frame, in the frame that this is given in.
    fn place(self, inner: Self) -> Option<Self> {
        let y = cross(self.z, self.x);
        let turn = |v: Vector| [0, 1, 2].map(|i| self.x[i] * v[0] + y[i] * v[1] + self.z[i] * v[2]);
        let offset = turn(inner.origin);
        let origin = [0, 1, 2].map(|i| self.origin[i] + offset[i]);
        origin.iter().all(|c| c.is_finite()).then(|| Self { origin, z: turn(inner.z), x: turn(inner.x) })
    }
}

fn vector(value: Value<'_>) -> Option<Vector> {
    let Value::Aggregate(items) = value else { return None };
    let mut vector = [0.0; 3];
    for (coordinate, item) in vector.iter_mut().zip(items) {
        let Value::Real(number) = item else { return None };
        *coordinate = number;
    }
    Some(vector)
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn unit(v: Vector) -> Option<Vector> {
    let length = v[0].hypot(v[1]).hypot(v[2]);
    (length > 1e-12 && length.is_finite()).then(|| v.map(|c| c / length))
}

/// A frame within a placement, or within the world.
#[derive(Clone, Copy)]
pub(super) struct Anchored<'m> {
    pub(super) anchor: Option<Instance<'m>>,
    pub(super) frame: Frame,
}

impl Anchored<'_> {
    fn place(self, placement: Instance<'_>) -> Option<Self> {
        Some(Self { frame: self.frame.place(Frame::of(placement)?)?, ..self })
    }
}

/// The absent placements that have been passed, so that no chain is walked twice. `None` marks a broken one.
#[derive(Default)]
pub(super) struct Chains<'m>(FxHashMap<usize, Option<Anchored<'m>>>);

impl<'m> Chains<'m> {
    /// `None` if the placement is relative to no absent one, or its chain is a circle or has unusable axes.
    pub(super) fn shorten(
        &mut self,
        placement: Instance<'m>,
        is_there: impl Fn(Instance<'_>) -> bool,
    ) -> Option<Anchored<'m>> {
        let is_passed = |it: &Instance<'_>| !is_there(*it) && it.entity().name() == "IfcLocalPlacement";
        let mut next = Some(reference(placement, "PlacementRelTo").filter(is_passed)?);
        let mut passed = Vec::new();
        let mut anchored = loop {
            let Some(absent) = next.filter(is_passed) else { break Some(Anchored { anchor: next, frame: IDENTITY }) };
            if let Some(known) = self.0.get(&absent.index()) {
                break *known;
            }
            self.0.insert(absent.index(), None);
            passed.push(absent);
            next = reference(absent, "PlacementRelTo");
        };
        for absent in passed.into_iter().rev() {
            anchored = anchored?.place(absent);
            self.0.insert(absent.index(), anchored);
        }
        anchored.filter(|it| it.anchor.is_none_or(|anchor| anchor.id() != placement.id()))?.place(placement)
    }
}
