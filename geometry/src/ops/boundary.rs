//! Which pieces of a shape's facets are its boundary, and not buried between or in its parts.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::inside::{winding, winding_in_part};
use crate::math::{Bounds, Budget, Facet, FacetBuffer, Polygon, SEAM, Vector, any_cell};
use crate::mesh::exposure::Exposure;
use crate::mesh::search::Tree;
use crate::mesh::{Kind, Shape};

/// With more parts, the tree finds a facet's neighbours sooner than a look at each part's box.
const MOST_PARTS_SCANNED: usize = 1024;

/// Whether `accept` takes a piece of the facet that is on the boundary.
///
/// It is also given the piece's share: where the faces of n parts coincide, each counts for 1/n.
pub(crate) fn any_exposed_piece(
    shape: &Shape,
    index: u32,
    budget: &Budget,
    mut accept: impl FnMut(&Polygon, f64) -> bool,
) -> bool {
    let whole = Polygon::of(&shape.mesh.facet(index), Vector::ZERO);
    if !shape.is_composite() || shape.mesh.kind(index) != Kind::Solid || budget.is_spent() {
        return accept(&whole, 1.0);
    }
    if !shape.mesh.is_rigid() {
        return any_piece_left_by_parts(shape, index, budget, accept);
    }
    let exposures = shape.mesh.source.exposures();
    if let Some(Exposure { is_exposed, steps }) = exposures.get(index) {
        budget.spend(steps);
        return is_exposed && accept(&whole, 1.0);
    }
    let before = budget.left();
    let remember = |is_exposed| {
        if !budget.is_spent() {
            exposures.set(index, Exposure { is_exposed, steps: before - budget.left() });
        }
    };
    let mut is_buried = true;
    let is_accepted = any_piece_left_by_parts(shape, index, budget, |piece, share| {
        is_buried = false;
        if share == 1.0 && piece.0 == whole.0 {
            remember(true);
        }
        accept(piece, share)
    });
    if is_buried {
        remember(false);
    }
    is_accepted
}

fn any_piece_left_by_parts(
    shape: &Shape,
    index: u32,
    budget: &Budget,
    mut accept: impl FnMut(&Polygon, f64) -> bool,
) -> bool {
    let mesh = &shape.mesh;
    let (facet, part) = (mesh.facet(index), mesh.part_index(index));
    let whole = Polygon::of(&facet, Vector::ZERO);
    let Some(normal) = facet.normal() else { return false };
    let is_tangled = mesh.parts()[part].tangled;
    if !is_tangled && let Some(neighbours) = neighbours(shape, index, part, budget) {
        return any_piece_outside_parts(shape, whole, normal, &neighbours, budget, accept);
    }
    let may_cut = |other| mesh.kind(other) == Kind::Solid && (is_tangled || mesh.part_index(other) != part);
    let cutters = shape.tree().buffers(&whole, 2.0 * SEAM, budget, |other| may_cut(other).then_some(2.0 * SEAM));
    any_cell(whole, &cutters, budget, |piece| {
        let winding_at = |step: f64| winding(shape, piece.centre() + normal * step, budget);
        let front = winding_at(SEAM);
        // What has matter in front of it is buried, whatever lies behind it.
        let back = if front > 0 { 0 } else { winding_at(-SEAM) };
        let share = if back > 0 { 1.0 / f64::from(back - front) } else { 0.0 };
        let share = if budget.is_spent() { 1.0 } else { share };
        share > 0.0 && accept(&piece, share)
    })
}

/// The other solid parts whose boxes come near the facet, unless that is too slow to tell. Those that take in the most
/// of it come first.
fn neighbours(shape: &Shape, index: u32, part: usize, budget: &Budget) -> Option<SmallVec<[usize; 8]>> {
    let source = &shape.mesh.source;
    let count = source.mesh.parts.len();
    if count > MOST_PARTS_SCANNED || !shape.mesh.is_rigid() {
        return None;
    }
    budget.spend(count / 8);
    let (parts, reach) = (source.parts(), source.mesh.facet(index).bounds().grown(4.0 * SEAM));
    let is_near =
        |&other: &usize| parts[other].bounds.intersects(&reach) && source.mesh.parts[other].kind == Kind::Solid;
    let mut near: SmallVec<[usize; 8]> = (0..count).filter(|&other| other != part).filter(is_near).collect();
    let overlap = |&other: &usize| parts[other].bounds.intersection(reach).size().length_squared();
    near.sort_by(|a, b| overlap(b).total_cmp(&overlap(a)));
    Some(near)
}

/// Takes one part after another away from the polygon, so that what one has buried is not cut up by the next.
fn any_piece_outside_parts(
    shape: &Shape,
    whole: Polygon,
    normal: Vector,
    parts: &[usize],
    budget: &Budget,
    mut accept: impl FnMut(&Polygon, f64) -> bool,
) -> bool {
    struct Pending<'p> {
        piece: Polygon,
        parts_left: &'p [usize],
        /// How many parts have a face here, with its own.
        faces: i32,
    }
    let mut pending = vec![Pending { piece: whole, parts_left: parts, faces: 1 }];
    while let Some(Pending { piece, parts_left, faces }) = pending.pop() {
        let reach = Bounds::around(piece.0.iter().map(|&corner| shape.mesh.to_source(corner))).grown(4.0 * SEAM);
        let next = parts_left.iter().position(|&part| shape.mesh.source.parts()[part].bounds.intersects(&reach));
        let Some(next) = next.filter(|_| budget.spend(4)) else {
            if accept(&piece, 1.0 / f64::from(faces)) {
                return true;
            }
            continue;
        };
        let (part, parts_left) = (parts_left[next], &parts_left[next + 1..]);
        let cutters = Tree::of_part(&shape.mesh, part).buffers(&piece, 2.0 * SEAM, budget, |_| Some(2.0 * SEAM));
        let before = pending.len();
        let mut is_untouched = true;
        any_cell(piece.clone(), &cutters, budget, |cell| {
            let centre = cell.centre();
            let winding_at = |step: f64| winding_in_part(shape, part, centre + normal * step, budget);
            let is_buried = winding_at(SEAM) > 0;
            let is_at_face = !is_buried && cutters.iter().any(|cutter| cutter.holds(centre));
            let flush = if is_at_face { winding_at(-SEAM).max(0) } else { 0 };
            is_untouched &= !is_buried && flush == 0;
            pending.extend((!is_buried).then(|| Pending { piece: cell, parts_left, faces: faces + flush }));
            false
        });
        if is_untouched {
            pending.truncate(before);
            pending.push(Pending { piece, parts_left, faces });
        }
    }
    false
}

/// Visits what a surface's facet adds to its shape: the pieces that are neither in or on a solid, nor on an earlier facet.
pub(crate) fn each_own_piece(shape: &Shape, index: u32, budget: &Budget, mut visit: impl FnMut(&Polygon)) {
    let mesh = &shape.mesh;
    let facet = mesh.facet(index);
    let Some(normal) = facet.normal() else { return };
    let whole = Polygon::of(&facet, Vector::ZERO);
    let covering = RefCell::new(Vec::new());
    let may_cut = |other: u32| {
        let its = mesh.facet(other);
        let covers = other < index
            && mesh.kind(other) == Kind::Surface
            && its.0.iter().all(|&corner| normal.dot(corner - facet.0[0]).abs() <= SEAM)
            && overlap_in_plane(&facet, &its, normal);
        covering.borrow_mut().extend(covers.then_some(its));
        mesh.kind(other) == Kind::Solid
    };
    let mut cutters = shape.tree().buffers(&whole, 2.0 * SEAM, budget, |other| may_cut(other).then_some(2.0 * SEAM));
    if budget.is_spent() {
        return visit(&whole);
    }
    // A facet in the same plane cuts along its edges, so each edge gets a fence that stands on it.
    let fence = |[from, to]: [Vector; 2]| FacetBuffer::new(Facet([from, to, from + normal * from.distance(to)]), SEAM);
    cutters.extend(covering.borrow().iter().flat_map(Facet::edges).map(fence));
    any_cell(whole, &cutters, budget, |piece| {
        let centre = piece.centre();
        let is_hidden = covering.borrow().iter().any(|other| other.is_near(centre, SEAM))
            || [SEAM, -SEAM].iter().any(|&step| winding(shape, centre + normal * step, budget) > 0);
        if !is_hidden {
            visit(&piece);
        }
        false
    });
}

/// Whether two triangles in one plane share more than an edge: no side of either parts them.
fn overlap_in_plane(a: &Facet, b: &Facet, normal: Vector) -> bool {
    a.edges().into_iter().chain(b.edges()).all(|[from, to]| {
        let across = (to - from).cross(normal).normalize_or_zero();
        let ([low, high], [other_low, other_high]) = (a.span(across), b.span(across));
        high.min(other_high) - low.max(other_low) > SEAM
    })
}

/// A piece of a facet that is on the boundary.
pub(crate) struct Exposed {
    pub(crate) polygon: Polygon,
    /// Where the faces of n parts coincide, each counts for 1/n.
    pub(crate) share: f64,
}

/// Remembers the exposed pieces of the facets that it was asked for.
pub(crate) struct Boundary<'a> {
    shape: &'a Shape,
    known: FxHashMap<u32, Vec<Exposed>>,
}

impl<'a> Boundary<'a> {
    pub(crate) fn of(shape: &'a Shape) -> Self {
        Self { shape, known: FxHashMap::default() }
    }

    pub(crate) fn pieces(&mut self, facet: u32, budget: &Budget) -> &[Exposed] {
        self.known.entry(facet).or_insert_with(|| {
            let mut pieces = Vec::new();
            any_exposed_piece(self.shape, facet, budget, |polygon, share| {
                pieces.push(Exposed { polygon: polygon.clone(), share });
                false
            });
            pieces
        })
    }
}
