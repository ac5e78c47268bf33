//! The pieces of two shapes' faces that enclose what they share.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};

use crate::math::{Bounds, Budget, Plane, Polygon, SEAM, Vector, any_cell};
use crate::mesh::search::Visit;
use crate::mesh::{Kind, Shape};
use crate::ops::boundary::any_exposed_piece;
use crate::ops::inside::holds;

/// Pieces this close hang together.
const LINK: f64 = 4.0 * SEAM;

#[derive(Clone)]
pub(super) struct Piece {
    pub(super) polygon: Polygon,
    /// Outward, for a solid. It is zero for a line or a point.
    pub(super) normal: Vector,
    /// Which of the two shapes it is of.
    pub(super) side: usize,
    pub(super) facet: u32,
    pub(super) kind: Kind,
    pub(super) role: Role,
    /// Where the faces of n parts of its shape coincide, each counts for 1/n.
    pub(super) share: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It lies within the other shape.
    Inside,
    /// It lies in a face of the other shape that looks the same way.
    Flush,
    /// It is the segment or the point in which a surface or a line of the other shape crosses the facet.
    Crossing,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Parts {
    Solids,
    All,
}

/// Whether `accept` takes one of the pieces. The second shape's come first: it is the finer, and is cut by fewer faces.
pub(super) fn any_piece(
    shapes: [&Shape; 2],
    parts: Parts,
    budget: &Budget,
    accept: &mut dyn FnMut(Piece) -> bool,
) -> bool {
    [1, 0].into_iter().any(|side| {
        let cutter = Cutter { own: shapes[side], other: shapes[1 - side], side, budget };
        cutter.any_within(parts, accept) || parts == Parts::All && cutter.any_crossing(accept)
    })
}

struct Cutter<'a> {
    own: &'a Shape,
    other: &'a Shape,
    side: usize,
    budget: &'a Budget,
}

impl Cutter<'_> {
    fn any_within(&self, parts: Parts, accept: &mut dyn FnMut(Piece) -> bool) -> bool {
        let Self { own, other, budget, .. } = *self;
        let reach = other.bounds().grown(2.0 * SEAM);
        // The latest box that was found to lie within the other shape. What it holds needs no cutting and no rays.
        let mut within = Bounds::EMPTY;
        let visit = |bounds: &Bounds, facet: Option<u32>| {
            let around = bounds.grown(2.0 * SEAM);
            let (region, is_within) = (around.intersection(reach), within.contains(&around));
            let is_found = match facet {
                _ if region.is_empty() => return Visit::Skip,
                None if is_within || other.tree().reaches(&region, budget) => false,
                None if !holds(other, region.centre(), budget) => return Visit::Skip,
                None => {
                    within = region;
                    false
                }
                Some(facet) if parts == Parts::Solids && own.mesh.kind(facet) != Kind::Solid => false,
                Some(facet) if is_within => self.any_exposed(facet, accept),
                Some(facet) => self.any_of_facet(facet, &reach, accept),
            };
            if is_found { Visit::Found } else { Visit::Enter }
        };
        other.has_interior && own.tree().search(budget, visit)
    }

    /// Of a facet that is all within the other shape.
    fn any_exposed(&self, facet: u32, accept: &mut dyn FnMut(Piece) -> bool) -> bool {
        let Self { own, side, budget, .. } = *self;
        let (kind, normal) = (own.mesh.kind(facet), own.mesh.facet(facet).normal().unwrap_or_default());
        (!kind.has_faces() || normal != Vector::ZERO)
            && any_exposed_piece(own, facet, budget, |polygon, share| {
                budget.spend(10);
                accept(Piece { polygon: polygon.clone(), normal, side, facet, kind, role: Role::Inside, share })
            })
    }

    fn any_of_facet(&self, facet: u32, reach: &Bounds, accept: &mut dyn FnMut(Piece) -> bool) -> bool {
        let whole = Polygon::of(&self.own.mesh.facet(facet), Vector::ZERO);
        if !self.own.is_composite() {
            return self.any_cell_within(whole, facet, reach, accept);
        }
        // Finding what is buried in the shape's own parts is slow, so it comes last.
        self.any_cell_within(whole, facet, reach, &mut |_| true)
            && any_exposed_piece(self.own, facet, self.budget, |exposed, share| {
                self.any_cell_within(exposed.clone(), facet, reach, &mut |piece| accept(Piece { share, ..piece }))
            })
    }

    /// Divides the polygon where the other shape's surface passes, so that one point decides each cell.
    fn any_cell_within(
        &self,
        polygon: Polygon,
        facet: u32,
        reach: &Bounds,
        accept: &mut dyn FnMut(Piece) -> bool,
    ) -> bool {
        let Self { own, other, side, budget } = *self;
        let kind = own.mesh.kind(facet);
        let normal = own.mesh.facet(facet).normal().unwrap_or_default();
        let Some(polygon) = polygon.clipped_to(reach).filter(|_| !kind.has_faces() || normal != Vector::ZERO) else {
            return false;
        };
        let radius = |cutter| (other.mesh.kind(cutter) == Kind::Solid).then_some(2.0 * SEAM);
        let cutters = other.tree().buffers(&polygon, 2.0 * SEAM, budget, radius);
        any_cell(polygon, &cutters, budget, |cell| {
            let holds_at = |step: f64| holds(other, cell.centre() + normal * step, budget);
            // With no face of the other shape near, both sides are alike.
            let role = match holds_at(-SEAM) {
                true if cutters.is_empty() || holds_at(SEAM) => Role::Inside,
                true if kind == Kind::Solid => Role::Flush,
                _ => return false,
            };
            accept(Piece { polygon: cell, normal, side, facet, kind, role, share: 1.0 })
        })
    }

    /// A surface or a line has no inside in which faces could lie, so it is met where it crosses them.
    fn any_crossing(&self, accept: &mut dyn FnMut(Piece) -> bool) -> bool {
        let Self { own, other, side, budget } = *self;
        other.has_thin_parts()
            && own.tree().any_near_pair(
                &other.tree(),
                budget,
                || LINK,
                |facet, thin| {
                    let kind = own.mesh.kind(facet);
                    let Some(normal) = own.mesh.facet(facet).normal() else { return false };
                    let crossing = (other.mesh.kind(thin) != Kind::Solid).then(|| self.crossing(facet, normal, thin));
                    crossing.flatten().is_some_and(|polygon| {
                        accept(Piece { polygon, normal, side, facet, kind, role: Role::Crossing, share: 1.0 })
                    })
                },
            )
    }

    fn crossing(&self, facet: u32, normal: Vector, thin: u32) -> Option<Polygon> {
        let face = Polygon::of(&self.own.mesh.facet(facet), Vector::ZERO);
        // Just off the face, so that what only lies on it or ends at it does not count.
        let plane = Plane::through(face.0[0], normal).raised(SEAM);
        let ends =
            Polygon::through(self.other.mesh.facet(thin).edges().into_iter().filter_map(|edge| plane.crossing(edge)));
        if ends.0.is_empty() || !self.budget.spend(20) {
            return None;
        }
        ends.in_line_with(&face, normal, normal).filter(|crossing| !holds(self.own, crossing.centre(), self.budget))
    }
}

/// Sorts the pieces into sets that hang together, by a flood fill that takes each out of the unreached ones.
pub(super) fn places(pieces: &[Piece], budget: &Budget) -> Vec<Vec<Piece>> {
    let mut unreached = Unreached::of(pieces);
    let mut is_placed = vec![false; pieces.len()];
    let mut places = Vec::new();
    for first in 0..pieces.len() {
        if std::mem::replace(&mut is_placed[first], true) {
            continue;
        }
        let mut members = vec![first];
        let mut next = 0;
        while let Some(&member) = members.get(next).filter(|_| !unreached.is_empty()) {
            let polygon = &pieces[member].polygon;
            unreached.take(Near { polygon, reach: polygon.bounds().grown(LINK), pieces, budget }, |other| {
                members.extend((!std::mem::replace(&mut is_placed[other], true)).then_some(other));
            });
            next += 1;
        }
        members.sort_unstable();
        places.push(members.into_iter().map(|member| pieces[member].clone()).collect());
    }
    places
}

/// A piece's box and its index.
type Entry = GeomWithData<Rectangle<[f64; 3]>, usize>;

enum Unreached {
    Few(Vec<Entry>),
    Many(RTree<Entry>),
}

impl Unreached {
    fn of(pieces: &[Piece]) -> Self {
        /// So many are scanned sooner than they are put into a tree.
        const MOST_SCANNED: usize = 256;
        let entry = |(index, piece): (usize, &Piece)| {
            let Bounds { min, max } = piece.polygon.bounds();
            Entry::new(Rectangle::from_corners(min, max), index)
        };
        let entries = pieces.iter().enumerate().map(entry).collect();
        if pieces.len() <= MOST_SCANNED { Self::Few(entries) } else { Self::Many(RTree::bulk_load(entries)) }
    }

    fn is_empty(&self) -> bool {
        match self {
            Self::Few(entries) => entries.is_empty(),
            Self::Many(tree) => tree.size() == 0,
        }
    }

    fn take(&mut self, near: Near<'_>, mut visit: impl FnMut(usize)) {
        match self {
            Self::Few(entries) => {
                entries.extract_if(.., |it| near.should_unpack_leaf(it)).for_each(|it| visit(it.data))
            }
            Self::Many(tree) => tree.drain_with_selection_function(near).for_each(|it| visit(it.data)),
        }
    }
}

struct Near<'a> {
    polygon: &'a Polygon,
    reach: Bounds,
    pieces: &'a [Piece],
    budget: &'a Budget,
}

impl SelectionFunction<Entry> for Near<'_> {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 3]>) -> bool {
        self.reach.intersects(&Bounds { min: envelope.lower(), max: envelope.upper() })
    }

    fn should_unpack_leaf(&self, entry: &Entry) -> bool {
        let (own, other) = (self.polygon, &self.pieces[entry.data].polygon);
        let share_a_corner = || own.0.iter().any(|a| other.0.iter().any(|b| a.distance_squared(*b) <= LINK * LINK));
        let are_near = || own.facets().any(|a| other.facets().any(|b| a.distance_within(&b, LINK).is_some()));
        // Past the budget all that is near hangs together, which ends the fill soon.
        self.reach.intersects(&Bounds { min: entry.geom().lower(), max: entry.geom().upper() })
            && (share_a_corner() || !self.budget.spend(40) || are_near())
    }
}
