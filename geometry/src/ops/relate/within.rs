//! Whether no point of one shape is more than the tolerance outside another.

use crate::math::{Bounds, Budget, Facet, FacetBuffer, NOISE, Polygon, Vector, any_piece_outside};
use crate::mesh::search::Visit;
use crate::mesh::{Kind, Shape};
use crate::ops::inside::holds;

pub(super) fn is_within(inner: &Shape, outer: &Shape, tolerance: f64, budget: &Budget) -> bool {
    let containment = Containment::new(inner, outer, tolerance, budget);
    super::may_be_within(inner, outer, tolerance)
        && !containment.surface_escapes()
        && !containment.any_floor_of_a_void(&mut |_| true)
}

/// The pieces of the inner shape's faces that are more than the tolerance outside or, if there are none, the floors of the
/// outer one's cavities that it fills.
pub(super) fn pieces_outside(inner: &Shape, outer: &Shape, tolerance: f64, budget: &Budget) -> Vec<Polygon> {
    let containment = Containment::new(inner, outer, tolerance, budget);
    let mut pieces = Vec::new();
    for index in 0..inner.mesh.facet_count() as u32 {
        let polygon = Polygon::of(&inner.mesh.facet(index), Vector::ZERO);
        let buffers = containment.outer_buffers(&polygon, inner.mesh.hollow(index));
        any_piece_outside(polygon, &buffers, budget, |piece| {
            if containment.is_outside(piece.centre()) {
                pieces.push(piece);
            }
            false
        });
    }
    if pieces.is_empty() {
        containment.any_floor_of_a_void(&mut |piece| {
            pieces.push(piece);
            false
        });
    }
    pieces
}

struct Containment<'a> {
    inner: &'a Shape,
    outer: &'a Shape,
    tolerance: f64,
    /// The tolerance with the largest chord allowances.
    reach: f64,
    budget: &'a Budget,
}

impl<'a> Containment<'a> {
    fn new(inner: &'a Shape, outer: &'a Shape, tolerance: f64, budget: &'a Budget) -> Self {
        let reach = tolerance + f64::from(outer.chord.bulge + inner.chord.hollow);
        Self { inner, outer, tolerance, reach, budget }
    }

    fn surface_escapes(&self) -> bool {
        self.inner.tree().search(self.budget, |bounds, facet| {
            // A box that is clear of the outer surface is all on one side of it.
            if !self.outer.tree().reaches(&bounds.grown(self.reach), self.budget) {
                return if self.is_outside(bounds.centre()) { Visit::Found } else { Visit::Skip };
            }
            match facet {
                None if self.keeps_near(bounds) => Visit::Skip,
                Some(facet) if self.facet_escapes(facet) => Visit::Found,
                _ => Visit::Enter,
            }
        })
    }

    /// True only if no point of the box escapes. With a wide tolerance, that settles many fine facets at once.
    fn keeps_near(&self, bounds: &Bounds) -> bool {
        let centre = bounds.centre();
        let leeway = self.tolerance - bounds.size().length() / 2.0;
        leeway > 0.0 && (!self.is_outside(centre) || self.outer.tree().is_near(centre, leeway, self.budget))
    }

    fn facet_escapes(&self, index: u32) -> bool {
        let facet = self.inner.mesh.facet(index);
        if self.lies_on_one_facet(&facet) {
            return false;
        }
        let polygon = Polygon::of(&facet, Vector::ZERO);
        let buffers = self.outer_buffers(&polygon, self.inner.mesh.hollow(index));
        // Sleeves are square where the tolerance is round, so corners are measured exactly.
        let corner_escapes = |&corner: &Vector| {
            let mut around = buffers.iter().filter(|buffer| buffer.holds(corner)).peekable();
            around.peek().is_some()
                && around.all(|buffer| !buffer.facet.is_near(corner, buffer.radius))
                && self.is_outside(corner)
        };
        polygon.0.iter().any(corner_escapes)
            || any_piece_outside(polygon, &buffers, self.budget, |piece| self.is_outside(piece.centre()))
    }

    /// The usual case for a duplicate, or for a part of an assembly, and far cheaper than clipping.
    fn lies_on_one_facet(&self, facet: &Facet) -> bool {
        let own = facet.bounds();
        let carries = |other| {
            let other = self.outer.mesh.facet(other);
            facet.0.iter().all(|&corner| other.0.contains(&corner) || other.is_near(corner, self.tolerance))
        };
        self.outer.tree().any(self.budget, |bounds| bounds.grown(self.tolerance).contains(&own), carries)
    }

    /// With all its surface in the outer shape, the inner one can still fill a cavity of it.
    fn any_floor_of_a_void(&self, accept: &mut dyn FnMut(Polygon) -> bool) -> bool {
        let region = self.inner.bounds().grown(self.reach);
        self.inner.has_interior
            && self.outer.tree().any(
                self.budget,
                |bounds| bounds.intersects(&region),
                |facet| self.floors_a_void(facet, accept),
            )
    }

    /// An enclosed void has a floor, so it is enough to look just above the facets that face up.
    fn floors_a_void(&self, index: u32, accept: &mut dyn FnMut(Polygon) -> bool) -> bool {
        let inner = self.inner;
        let outer = self.outer;
        let budget = self.budget;
        let facet = outer.mesh.facet(index);
        // The space that a surface wraps is a void too, whichever way the surface faces.
        let is_solid = outer.mesh.kind(index) == Kind::Solid;
        let normal = facet.normal().map(|normal| if is_solid { normal } else { normal * normal.z.signum() });
        let Some(normal) = normal.filter(|normal| normal.z > 1e-3) else { return false };
        let step = normal * (self.tolerance + outer.mesh.bulge(index) + NOISE);
        // A facet of a lone shell faces a cavity with all of its area or none, so one point can rule it out.
        if outer.mesh.parts().len() == 1 && !outer.is_composite() && !holds(inner, facet.centre() + step, budget) {
            return false;
        }
        let Some(polygon) = Polygon::of(&facet, step).clipped_to(&inner.bounds()) else { return false };
        let radius = |facet| Some(NOISE + inner.mesh.hollow(facet));
        let buffers = inner.tree().buffers(&polygon, NOISE + f64::from(inner.chord.hollow), budget, radius);
        any_piece_outside(polygon, &buffers, budget, |piece| {
            holds(inner, piece.centre(), budget) && {
                let buffers = self.outer_buffers(&piece, 0.0);
                any_piece_outside(piece, &buffers, budget, |piece| self.is_outside(piece.centre()) && accept(piece))
            }
        })
    }

    fn outer_buffers(&self, polygon: &Polygon, extra: f64) -> Vec<FacetBuffer> {
        let radius = |facet| Some(self.tolerance + self.outer.mesh.bulge(facet) + extra);
        self.outer.tree().buffers(polygon, self.reach, self.budget, radius)
    }

    fn is_outside(&self, point: Vector) -> bool {
        !holds(self.outer, point, self.budget)
    }
}
