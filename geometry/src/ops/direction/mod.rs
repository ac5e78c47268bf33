//! Whether one shape lies above, north of, or in any other direction from another.
//!
//! The words here are those for straight up. The lines to try are found where facets of the two shapes
//! overlap when seen from above.

mod sunk;

use super::Pair;
use super::relate::Relation;
use super::stretches::{Stretch, stretches};
use crate::TOLERANCE;
use crate::math::{
    Bounds, Budget, Facet, FacetBuffer, Plane, Polygon, Vector, any_piece_outside, closest_between_segments,
};
use crate::mesh::placed::Placed;
use crate::mesh::{Kind, Shape};

/// Solids that only touch may be so far into each other, where their curved faces are cut into facets.
const NEARLY_CLEAR: f64 = 4.0 * TOLERANCE;

/// Whether `a` lies in that direction from `b`.
///
/// Loosely: some line in the direction passes through both, and a stretch of it in `a` both begins and ends
/// farther along than a stretch in `b`. Strictly: every such line through `a` meets `b`, and has left `b` for
/// good before it enters `a`. Both allow [`TOLERANCE`]. A direction with no length gives false.
///
/// ```
/// # use purlin_geometry::{Shape, lies_toward};
/// let floor = Shape::from_wkt("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))")?;
/// let pipe = Shape::from_wkt("LINESTRING Z (1 1 2, 9 1 2)")?;
/// assert!(lies_toward(&pipe, &floor, [0.0, 0.0, 1.0], false));
/// assert!(!lies_toward(&pipe, &floor, [0.0, 0.0, 1.0], true), "it runs past the edge");
/// # Ok::<(), purlin_geometry::WktError>(())
/// ```
pub fn lies_toward(a: &Shape, b: &Shape, direction: [f64; 3], strictly: bool) -> bool {
    Pair::new(a, b).lies_toward(direction, strictly)
}

impl Pair<'_> {
    pub fn lies_toward(&self, direction: [f64; 3], strictly: bool) -> bool {
        let Some(up) = Vector::from(direction).try_normalize() else { return false };
        let Self { a, b, budget } = self;
        let view = View { up, across: up.any_orthonormal_pair(), is_upright: up == Vector::Z, budget };
        let (seen_a, seen_b) = (view.extent(&a.bounds()), view.extent(&b.bounds()));
        if !overlap_from_above(&seen_a, &seen_b) || seen_a.max[2] <= seen_b.min[2] {
            return false;
        }
        if !strictly {
            let is_higher = |a: &Stretch, b: &Stretch| {
                let (start, end) = (a[0] - b[0], a[1] - b[1]);
                start.min(end) > TOLERANCE || (a[0] >= b[1] - TOLERANCE && start.max(end) > TOLERANCE)
            };
            let any_is_higher =
                |of_a: &[Stretch], of_b: &[Stretch]| of_a.iter().any(|a| of_b.iter().any(|b| is_higher(a, b)));
            // The higher stretch begins at a floor of `a`, and the lower ends at a roof of `b`. That floor is clear of
            // that roof, or else each lies well within the other shape's height.
            let is_clear = |floor: &Bounds, roof: &Bounds| floor.max[2] >= roof.min[2] - NEARLY_CLEAR;
            let may_be_sunk = |floor: &Bounds, roof: &Bounds| {
                floor.max[2] > seen_b.min[2] + TOLERANCE && roof.min[2] < seen_a.max[2] - TOLERANCE
            };
            let may_serve = |floor: &Bounds, roof: &Bounds| is_clear(floor, roof) || may_be_sunk(floor, roof);
            let has_thin_parts = a.has_thin_parts() || b.has_thin_parts();
            let is_tried =
                |floor: &Bounds, roof: &Bounds| is_clear(floor, roof) || has_thin_parts && may_be_sunk(floor, roof);
            let holds_at = |point| view.holds_around([a, b], point, true, any_is_higher);
            // Telling how the two meet is the slowest, so it comes last.
            let is_higher_where_sunk = || {
                a.has_interior
                    && b.has_interior
                    && view.any_floor_and_roof([a, b], may_serve, |_, _| true)
                    && self.meet(TOLERANCE)
                    && view.any_higher_area([a, b], may_serve, holds_at)
                    && self.relate(TOLERANCE) != Relation::Touches
            };
            return view.any_line([a, b], is_tried, false, any_is_higher) || is_higher_where_sunk();
        }
        let dips =
            |of_a: &[Stretch], of_b: &[Stretch]| of_a.iter().any(|a| of_b.iter().any(|b| a[0] < b[1] - TOLERANCE));
        let is_all_higher = seen_a.min[2] >= seen_b.max[2] - TOLERANCE;
        view.is_in_shadow(a, b)
            && (is_all_higher || !view.any_line([a, b], |floor, roof| floor.min[2] < roof.max[2], true, dips))
            && self.lies_toward(direction, false)
            && !budget.is_spent()
    }
}

fn overlap_from_above(a: &Bounds, b: &Bounds) -> bool {
    (0..2).all(|axis| a.min[axis] <= b.max[axis] + TOLERANCE && b.min[axis] <= a.max[axis] + TOLERANCE)
}

struct View<'a> {
    up: Vector,
    across: (Vector, Vector),
    /// Its frame is the world's.
    is_upright: bool,
    budget: &'a Budget,
}

impl View<'_> {
    /// The box around `bounds` in the frame whose third axis is up.
    #[inline]
    fn extent(&self, bounds: &Bounds) -> Bounds {
        if self.is_upright {
            return *bounds;
        }
        let axes = [self.across.0, self.across.1, self.up];
        let centre = Vector::from(axes.map(|axis| axis.dot(bounds.centre())));
        let half = Vector::from(axes.map(|axis| axis.abs().dot(bounds.size()))) * 0.5;
        Bounds::new(centre - half, centre + half)
    }

    fn flattened(&self, facet: &Facet) -> Facet {
        Facet(facet.0.map(|corner| corner.reject_from_normalized(self.up)))
    }

    /// Whether `accept` takes a facet of `a` that may be a floor, and one of `b` in line with it that may be a roof.
    /// `may_serve` is asked of their boxes in this view's frame, and of all the boxes around those.
    fn any_floor_and_roof(
        &self,
        [a, b]: [&Shape; 2],
        may_serve: impl Fn(&Bounds, &Bounds) -> bool,
        accept: impl FnMut(u32, u32) -> bool,
    ) -> bool {
        let is_entered = |a: &Bounds, b: &Bounds| {
            let (floor, roof) = (self.extent(a), self.extent(b));
            overlap_from_above(&floor, &roof) && may_serve(&floor, &roof)
        };
        let may_be_floor_or_roof = |side: usize, facet| [a, b][side].may_face(facet, [-self.up, self.up][side]);
        // Most of a room's facets are no floor over what stands in it, and need not be paired with anything.
        let whole_of_b = b.bounds();
        a.tree().any(self.budget, |bounds| is_entered(bounds, &whole_of_b), |facet| a.may_face(facet, -self.up))
            && a.tree().any_pair(&b.tree(), self.budget, is_entered, may_be_floor_or_roof, accept)
    }

    /// Whether `accept` takes the stretches of some line through such a floor and roof.
    /// With `dipping`, only lines where the floor is under the roof are tried.
    fn any_line(
        &self,
        [a, b]: [&Shape; 2],
        may_serve: impl Fn(&Bounds, &Bounds) -> bool,
        dipping: bool,
        accept: impl Fn(&[Stretch], &[Stretch]) -> bool,
    ) -> bool {
        self.any_floor_and_roof([a, b], may_serve, |in_a, in_b| {
            let (floor, roof) = (a.mesh.facet(in_a), b.mesh.facet(in_b));
            let (solid_a, solid_b) = (a.mesh.kind(in_a) == Kind::Solid, b.mesh.kind(in_b) == Kind::Solid);
            if !self.budget.spend(20) || solid_a && solid_b && floor.is_beside(&roof, self.up) {
                return false;
            }
            let sides: &[Option<bool>] = if dipping { &[Some(true)] } else { &[None, Some(false)] };
            let mut points = sides.iter().filter_map(|&under| self.common_point(&floor, &roof, under));
            points.any(|point| self.holds_around([a, b], point, solid_a && solid_b, &accept))
        })
    }

    /// Whether `accept` takes the stretches of the line through the point. Between solids the line `needs_room` around
    /// it, or walls that stand side by side would count.
    fn holds_around(
        &self,
        [a, b]: [&Shape; 2],
        point: Vector,
        needs_room: bool,
        accept: impl Fn(&[Stretch], &[Stretch]) -> bool,
    ) -> bool {
        let holds_at = |point: Vector| {
            let [of_a, of_b] = [a, b].map(|shape| stretches(shape, point, self.up, self.budget));
            accept(&of_a, &of_b)
        };
        let (x, y) = self.across;
        let mut ring = [x, y, x + y, x - y].into_iter().map(|side| side.normalize() * 0.55 * TOLERANCE);
        holds_at(point) && (!needs_room || ring.all(|side| holds_at(point + side) && holds_at(point - side)))
    }

    /// A point whose line meets both facets, where the first is or is not `under` the second, if that is asked.
    fn common_point(&self, first: &Facet, second: &Facet, under: Option<bool>) -> Option<Vector> {
        for (subject, window, under) in [(first, second, under), (second, first, under.map(|under| !under))] {
            let Some(normal) = window.normal().filter(|normal| normal.dot(self.up).abs() > 1e-6) else { continue };
            let slope = normal.dot(self.up);
            let level = under.map(|under| Plane::through(window.0[0], normal / if under { slope } else { -slope }));
            let [subject, window] = [subject, window].map(|facet| Polygon::of(facet, Vector::ZERO));
            let in_line = subject.in_line_with(&window, normal, self.up)?;
            let piece = in_line.behind_all(level.into_iter().map(|level| level.raised(-TOLERANCE)));
            return piece.map(|piece| piece.centre());
        }
        let (first, second) = (self.flattened(first), self.flattened(second));
        let pairs = first.edges().into_iter().flat_map(|a| second.edges().map(|b| closest_between_segments(a, b)));
        pairs.into_iter().find(|[here, there]| here.distance(*there) <= TOLERANCE).map(|[here, _]| here)
    }

    /// Whether `b` covers all of `a` when seen from above.
    fn is_in_shadow(&self, a: &Shape, b: &Shape) -> bool {
        // One side of a solid casts its whole shadow.
        let casts = |mesh: &Placed, index: u32| {
            mesh.kind(index) != Kind::Solid || mesh.facet(index).normal().is_some_and(|n| n.dot(self.up) > 1e-6)
        };
        (0..a.mesh.facet_count() as u32).filter(|&index| casts(&a.mesh, index)).all(|index| {
            let facet = a.mesh.facet(index);
            let region = self.extent(&facet.bounds());
            let shadow = Polygon::of(&self.flattened(&facet), Vector::ZERO);
            let mut buffers = Vec::new();
            let overlaps = |bounds: &Bounds| overlap_from_above(&self.extent(bounds), &region);
            b.tree().any(self.budget, overlaps, |other| {
                if casts(&b.mesh, other) {
                    let radius = TOLERANCE + f64::from(b.chord.bulge + a.chord.hollow);
                    buffers.push(FacetBuffer::new(self.flattened(&b.mesh.facet(other)), radius));
                }
                !self.budget.spend(8)
            });
            !any_piece_outside(shadow, &buffers, self.budget, |_| true)
        })
    }
}
