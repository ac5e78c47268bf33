//! The buffer of a facet, which is the space near it, and what is left of a polygon outside many of them.
//!
//! A piece outside the buffers of all of a shape's facets is wholly inside or wholly outside that shape, and
//! well clear of its surface, so one point decides it. That is how flush faces are judged without ever asking
//! which side of a face a point on it is.

use super::{Bounds, Budget, Facet, NOISE, Plane, Polygon, Vector};

/// A convex polytope that holds every point within `radius` of a facet. It is square at the edges.
pub(crate) struct FacetBuffer {
    pub(crate) facet: Facet,
    pub(crate) radius: f64,
    planes: [Plane; 7],
    bounds: Bounds,
}

impl FacetBuffer {
    pub(crate) fn new(facet: Facet, radius: f64) -> Self {
        let along = facet.longest_edge().normalize_or(Vector::X);
        let (normal, [a, b, c]) = match facet.normal() {
            Some(normal) => {
                let [a, b, c] = facet.0;
                let outward = |edge: Vector| edge.cross(normal).normalize_or(along);
                (normal, [outward(b - a), outward(c - b), outward(a - c)])
            }
            None => {
                let (normal, side) = along.any_orthonormal_pair();
                (normal, [side, -side, side])
            }
        };
        // The last two blunt the sharp corners, which are at the ends of the longest edge.
        let plane = |normal| Plane { normal, offset: facet.span(normal)[1] + radius };
        let planes = [plane(normal), plane(-normal), plane(a), plane(b), plane(c), plane(along), plane(-along)];
        Self { facet, radius, planes, bounds: facet.bounds().grown(radius) }
    }

    /// The buffer, if it [may reach](Self::may_reach) the polygon. Most facets are ruled out before it is made.
    #[inline]
    pub(crate) fn reaching(facet: Facet, radius: f64, polygon: &Polygon, bounds: &Bounds) -> Option<Self> {
        if !facet.bounds().grown(radius).intersects(bounds) {
            return None;
        }
        // These are five of its planes, but tested without the square roots that make their normals units.
        let is_beyond = |from: Vector, outward: Vector| {
            let square_of_reach = radius * radius * outward.length_squared();
            let mut heights = polygon.0.iter().map(|&corner| outward.dot(corner - from));
            heights.all(|height| height > 0.0 && height * height > square_of_reach)
        };
        let (Facet([a, b, c]), across) = (facet, facet.area_vector());
        let is_beside = |from: Vector, to: Vector| is_beyond(from, (to - from).cross(across));
        let is_clear =
            is_beyond(a, across) || is_beyond(a, -across) || is_beside(a, b) || is_beside(b, c) || is_beside(c, a);
        if is_clear && facet.has_normal() {
            return None;
        }
        Some(Self::new(facet, radius)).filter(|buffer| buffer.may_reach(polygon, bounds))
    }

    fn facet_plane(&self) -> Plane {
        self.planes[0].raised(-self.radius)
    }

    fn plane_crosses(&self, polygon: &Polygon) -> bool {
        let plane = self.facet_plane();
        let heights = || polygon.0.iter().map(|&corner| plane.height(corner));
        heights().any(|height| height > NOISE) && heights().any(|height| height < -NOISE)
    }

    pub(crate) fn holds(&self, point: Vector) -> bool {
        self.planes.iter().all(|plane| plane.height(point) <= 0.0)
    }

    /// False only if the polygon, which has these bounds, is farther than the radius from the facet.
    pub(crate) fn may_reach(&self, polygon: &Polygon, bounds: &Bounds) -> bool {
        self.bounds.intersects(bounds) && !self.planes.iter().any(|plane| polygon.is_clear_of(plane))
    }

    /// True only if all of the box is more than `margin` from the buffer.
    pub(crate) fn is_beyond(&self, bounds: &Bounds, margin: f64) -> bool {
        let centre = bounds.centre();
        let half_size = bounds.size() * 0.5;
        self.planes.iter().any(|plane| plane.height(centre) - plane.normal.abs().dot(half_size) > margin)
    }

    /// The part of the polygon within it.
    pub(crate) fn clip(&self, polygon: Polygon) -> Option<Polygon> {
        polygon.behind_all(self.planes)
    }

    /// The convex pieces of the polygon outside the buffer.
    fn subtract_from(&self, polygon: Polygon) -> Vec<Polygon> {
        let mut pieces = Vec::new();
        let core = self.planes.iter().try_fold(polygon.clone(), |rest, plane| {
            let [behind, front] = rest.split(plane);
            pieces.extend(front);
            behind
        });
        if core.is_some() { pieces } else { vec![polygon] }
    }
}

/// Whether `accept` takes some convex piece of the polygon that is outside all the buffers.
pub(crate) fn any_piece_outside(
    polygon: Polygon,
    buffers: &[FacetBuffer],
    budget: &Budget,
    mut accept: impl FnMut(Polygon) -> bool,
) -> bool {
    if buffers.is_empty() {
        return accept(polygon);
    }
    let mut pending = vec![(polygon, buffers.iter().collect::<Vec<_>>())];
    while let Some((polygon, mut near)) = pending.pop() {
        let centre = polygon.centre();
        // A buffer from the middle of the list halves it, on average, as a pivot does.
        let chosen = near.iter().position(|buffer| buffer.holds(centre)).unwrap_or(near.len() / 2);
        for piece in near.remove(chosen).subtract_from(polygon) {
            if !budget.spend(20 + 2 * near.len()) {
                return false;
            }
            let bounds = piece.bounds();
            let still_near: Vec<_> = near.iter().copied().filter(|buffer| buffer.may_reach(&piece, &bounds)).collect();
            if !still_near.is_empty() {
                pending.push((piece, still_near));
            } else if accept(piece) {
                return true;
            }
        }
    }
    false
}

/// Whether `accept` takes one of the cells into which the buffers' facets divide the polygon. The cells leave no
/// gap between them. If the budget runs out, the rest come undivided.
pub(crate) fn any_cell(
    polygon: Polygon,
    buffers: &[FacetBuffer],
    budget: &Budget,
    mut accept: impl FnMut(Polygon) -> bool,
) -> bool {
    if buffers.is_empty() {
        budget.spend(10);
        return accept(polygon);
    }
    let mut pending = vec![(polygon, buffers.iter().collect::<Vec<_>>())];
    while let Some((piece, mut near)) = pending.pop() {
        let bounds = piece.bounds();
        near.retain(|buffer| buffer.plane_crosses(&piece) && buffer.may_reach(&piece, &bounds));
        if budget.spend(10 + 2 * near.len()) && !near.is_empty() {
            let plane = near.remove(near.len() / 2).facet_plane();
            pending.extend(piece.split(&plane).into_iter().flatten().map(|half| (half, near.clone())));
        } else if accept(piece) {
            return true;
        }
    }
    false
}
