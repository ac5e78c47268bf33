//! What two shapes share, and how badly they clash there.
//!
//! The *depth* is how far one shape must be moved, or shaved without being cut through, to clear the other at the worst
//! place. In section, with the shared region drawn in `#`:
//!
//! ```text
//!      sunk              too wide                passed through
//!     |    |          ---+--------+---                |   |
//!  ---+----+---          |#      #|              -----+---+-----
//!     |####|             |#      #|                   |###|
//!     +----+          ---+--------+---           -----+---+-----
//!                                                     |   |
//!  shave or move      shave: any move is long    move: shaving would cut either in two
//! ```
//!
//! 1. [`pieces`] cuts each shape's faces at the other's surface, and keeps what lies within the other. Together these
//!    pieces enclose the shared region. Pieces that hang together enclose one *place*.
//! 2. [`shave`] finds how far a place reaches under each solid's surface, unless it reaches that solid's middle.
//! 3. [`shift`] finds the shortest move that clears the place, if that could be less.
//!
//! The least of these is the place's depth, and the deepest place gives that of the pair. Nothing depends on the world's
//! axes, and the operands are taken in an order of their own, so the depth is symmetric and survives a rigid motion.

mod passage;
mod pieces;
mod pierce;
mod shave;
mod shift;
mod volume;

pub use self::passage::{Mouth, Passage};
use self::pieces::{Parts, Piece, Role, any_piece, places};
use super::Pair;
use super::inside::holds;
use super::pair::FixedOrder;
use crate::TOLERANCE;
use crate::math::{Bounds, Budget, NOISE, Polygon, SEAM, Vector};
use crate::mesh::repair::Soup;
use crate::mesh::{Kind, Mesh, Shape};

/// A face that is so many tolerances within the other solid is deep however thin its own solid is. An edge that reaches
/// that far and could be shaved off is too sharp to be shaved without being cut through.
const FAR_IN: f64 = 8.0;

/// How two shapes run into each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overlap {
    /// In metres.
    pub depth: f64,
    /// In both shapes, at the worst place.
    pub point: [f64; 3],
    /// Around what they share at the worst place.
    pub bounds: Bounds,
    /// Whether the first goes into the second on one side and comes out on another, and the same for the second.
    pub pierces: [bool; 2],
}

impl Overlap {
    /// The same with the operands swapped.
    pub fn converse(self) -> Self {
        Self { pierces: [self.pierces[1], self.pierces[0]], ..self }
    }
}

/// The two shapes, and the pieces around one connected region that they share.
#[derive(Clone, Copy)]
struct Place<'a> {
    shapes: [&'a Shape; 2],
    pieces: &'a [Piece],
    budget: &'a Budget,
}

impl Place<'_> {
    /// Its depth, or `ceiling` if that is less.
    fn depth(self, ceiling: f64) -> f64 {
        let mut least = ceiling;
        let mut least_move = 0.0_f64;
        for side in [0, 1] {
            let shaving = shave::shave(self, side, least);
            least = least.min(shaving.amount);
            least_move = least_move.max(shaving.least_move);
            if least < SEAM {
                return 0.0;
            }
        }
        if least > least_move + SEAM {
            least = shift::shortest(self, [least_move, least]);
        }
        if least < SEAM { 0.0 } else { least }
    }

    /// How far the true surface of one side may lie behind its concave facets, along the direction.
    fn chord_allowance(self, side: usize, direction: Vector) -> f64 {
        if self.shapes[side].chord.hollow == 0.0 {
            return 0.0;
        }
        self.budget.spend(self.pieces.len());
        let own = self.pieces.iter().filter(|piece| piece.side == side);
        own.map(|piece| self.shapes[side].mesh.hollow(piece.facet) * piece.normal.dot(direction).abs())
            .fold(0.0, f64::max)
    }

    fn bounds(self) -> Bounds {
        Bounds::around(self.pieces.iter().flat_map(|piece| piece.polygon.0.iter().copied()))
    }

    /// Its middle or, where that is not in both shapes as in a hollow pipe, the nearest piece's.
    fn point(self) -> Vector {
        let middle = self.bounds().centre();
        if self.shapes.iter().all(|shape| holds(shape, middle, self.budget)) {
            return middle;
        }
        let centres = self.pieces.iter().map(|piece| piece.polygon.centre());
        centres.min_by(|a, b| a.distance_squared(middle).total_cmp(&b.distance_squared(middle))).unwrap_or(middle)
    }
}

impl Pair<'_> {
    /// `None` if they only touch or are apart.
    ///
    /// ```
    /// # use purlin_geometry::{Pair, Shape};
    /// let floor = Shape::from_wkt("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))")?;
    /// let post = Shape::from_wkt("LINESTRING Z (1 2 -0.25, 1 2 3)")?;
    /// let overlap = Pair::new(&post, &floor).overlap().unwrap();
    /// assert!((overlap.depth - 0.25).abs() < 1e-3 && overlap.pierces[0]);
    /// # Ok::<(), purlin_geometry::WktError>(())
    /// ```
    pub fn overlap(&self) -> Option<Overlap> {
        self.shared().overlap()
    }

    /// Whether the first pierces the second, as [`Overlap::pierces`] says, without the work of finding how deep.
    pub fn pierces(&self) -> bool {
        let (FixedOrder { a, b, is_swapped }, budget) = (self.in_fixed_order(), &self.budget);
        let all = places(&self.pieces(), budget);
        let all = all.iter().map(|pieces| Place { shapes: [a, b], pieces, budget });
        let deep: Vec<_> = all.filter(|place| place.depth(2.0 * TOLERANCE) > TOLERANCE).collect();
        pierce::pierces(&deep, usize::from(is_swapped))
    }

    /// The volume of what the solids share, or `None` unless both have solids.
    pub fn shared_volume(&self) -> Option<f64> {
        self.shared().volume()
    }

    /// For asking both of those, with the work that they have in common done once.
    pub fn shared(&self) -> Shared<'_> {
        Shared { order: self.in_fixed_order(), pieces: self.pieces(), budget: &self.budget }
    }

    /// What they share, or `None` if they only touch or are apart. Surfaces and lines give surfaces and lines.
    pub fn intersection(&self) -> Option<Shape> {
        let FixedOrder { a, b, .. } = self.in_fixed_order();
        let mut solid = Soup::default();
        let mut surface = Soup::default();
        let mut mesh = Mesh::default();
        for piece in self.pieces() {
            let soup = match (piece.role, piece.kind) {
                // Both shapes have this piece.
                (Role::Flush, _) if piece.side == 1 => continue,
                (Role::Crossing, _) if a.has_interior || b.has_interior => continue,
                (Role::Crossing, _) | (_, Kind::Line | Kind::Point) => {
                    mesh.append(&Mesh::line(piece.polygon.0.to_vec()));
                    continue;
                }
                (_, Kind::Solid) => &mut solid,
                (_, Kind::Surface) => &mut surface,
            };
            soup.extend(soup_of(&piece.polygon));
        }
        mesh.append(&solid.repair().only(|kind| kind == Kind::Solid));
        mesh.append(&surface.into_surface());
        Shape::new(mesh, false)
    }

    /// The highest dimension of the surfaces, lines and points of one that lie within the other's solids.
    pub(super) fn dimension_within(&self) -> Option<i32> {
        let dimension = |piece: &Piece| match (piece.role, piece.kind) {
            (Role::Inside, Kind::Surface) => Some(2),
            (Role::Inside, Kind::Line) => Some(1),
            (Role::Inside, Kind::Point) => Some(0),
            _ => None,
        };
        let has_thin_parts = self.a.has_thin_parts() || self.b.has_thin_parts();
        has_thin_parts.then(|| self.pieces().iter().filter_map(dimension).max())?
    }

    fn pieces(&self) -> Vec<Piece> {
        let FixedOrder { a, b, .. } = self.in_fixed_order();
        let mut pieces = Vec::new();
        any_piece([a, b], Parts::All, &self.budget, &mut |piece| {
            pieces.push(piece);
            false
        });
        pieces
    }
}

/// The pieces around all that a [`Pair`] shares.
pub struct Shared<'a> {
    order: FixedOrder<'a>,
    pieces: Vec<Piece>,
    budget: &'a Budget,
}

impl Shared<'_> {
    /// As [`Pair::overlap`].
    pub fn overlap(&self) -> Option<Overlap> {
        self.overlap_up_to(f64::INFINITY)
    }

    /// The same with a depth of at most `ceiling`, which is quicker to find the lower that is.
    pub fn overlap_up_to(&self, ceiling: f64) -> Option<Overlap> {
        let FixedOrder { a, b, is_swapped } = self.order;
        let (shapes, budget) = ([a, b], self.budget);
        let all = places(&self.pieces, budget);
        let mut deep = Vec::new();
        let mut worst = None;
        let mut depth = 0.0;
        for pieces in &all {
            let place = Place { shapes, pieces, budget };
            // No move need be longer than this.
            let own = place.depth(ceiling.min(a.bounds().size().length() + b.bounds().size().length()));
            deep.extend((own > TOLERANCE).then_some(place));
            // Rounding must not choose between like places.
            if own > 0.0 && (worst.is_none() || own > depth + SEAM) {
                worst = Some(place);
                depth = own;
            }
        }
        let worst = worst?;
        let pierces = [0, 1].map(|side| pierce::pierces(&deep, side));
        let overlap = Overlap { depth, point: worst.point().into(), bounds: worst.bounds(), pierces };
        Some(if is_swapped { overlap.converse() } else { overlap })
    }

    /// As [`Pair::shared_volume`].
    pub fn volume(&self) -> Option<f64> {
        let FixedOrder { a, b, .. } = self.order;
        let is_empty = self.pieces.iter().all(|piece| piece.kind != Kind::Solid || piece.role == Role::Crossing);
        let measure = || volume::enclosed(&self.pieces).unwrap_or_else(|| volume::shared([a, b], self.budget));
        (a.has_interior && b.has_interior).then(|| if is_empty { 0.0 } else { measure() })
    }
}

fn soup_of(polygon: &Polygon) -> Soup {
    let triangles = (2..polygon.0.len() as u32).map(|corner| [0, corner - 1, corner]).collect();
    Soup { vertices: polygon.0.to_vec(), triangles, curved: false }
}

/// Whether the depth of their solids is more than the tolerance. It stops at the first point that shows so.
pub(super) fn interiors_meet(a: &Shape, b: &Shape, tolerance: f64, budget: &Budget) -> bool {
    let move_along_an_axis = (a.bounds().high() - b.bounds().low()).min(b.bounds().high() - a.bounds().low());
    if !a.has_interior || !b.has_interior || move_along_an_axis.min_element() <= tolerance {
        return false;
    }
    let shapes = [a, b];
    let clear = tolerance + f64::from(a.chord.hollow + b.chord.hollow);
    let mut pieces = Vec::new();
    let has_deep_piece = any_piece(shapes, Parts::Solids, budget, &mut |piece| {
        let point = piece.polygon.centre() - piece.normal * (clear + SEAM);
        let is_deep_in = |shape: &Shape| !shape.tree().is_near(point, clear, budget) && holds(shape, point, budget);
        let is_far_in = |shape: &Shape| !shape.tree().is_near(piece.polygon.centre(), FAR_IN * clear, budget);
        let is_deep = is_deep_in(a) && is_deep_in(b) || piece.role == Role::Inside && is_far_in(shapes[1 - piece.side]);
        pieces.push(piece);
        is_deep
    });
    // Models often overlap by just the tolerance, and rounding must not decide those.
    let is_deep = |pieces: &Vec<Piece>| Place { shapes, pieces, budget }.depth(tolerance + SEAM) > tolerance + NOISE;
    has_deep_piece || places(&pieces, budget).iter().any(is_deep)
}
