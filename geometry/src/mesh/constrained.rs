//! A constrained Delaunay triangulation of the area within rings in a plane. The rings may touch and cross.
//!
//! The rings' sides part the triangles into regions, and one point of each region tells whether it is inside.

use glam::DVec2;
use spade::handles::{FixedFaceHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation, mitigate_underflow};

/// Which points are inside.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fill {
    /// Those within an odd number of rings.
    EvenOdd,
    /// Those within the first ring and no other.
    FirstLessOthers,
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) at: DVec2,
    /// Its index among the corners of all rings, if it is one of them.
    pub(crate) corner: Option<usize>,
}

impl HasPosition for Node {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        mitigate_underflow(Point2::new(self.at.x, self.at.y))
    }
}

pub(crate) struct Constrained {
    triangulation: ConstrainedDelaunayTriangulation<Node>,
    rings: Vec<Vec<DVec2>>,
    fill: Fill,
    /// Some sides cross, and were split there.
    pub(crate) has_crossings: bool,
}

impl Constrained {
    /// `None` if a coordinate is not finite, or is huge.
    pub(crate) fn new(rings: Vec<Vec<DVec2>>, fill: Fill) -> Option<Self> {
        let mut triangulation = ConstrainedDelaunayTriangulation::<Node>::new();
        // A frame makes one region of the outside, so that no sliver along a straight run of corners is judged alone.
        let corners = || rings.iter().flatten().copied();
        let (low, high) = (corners().reduce(DVec2::min)?, corners().reduce(DVec2::max)?);
        let margin = (high - low).max_element();
        let (low, high) = (low - margin, high + margin);
        for at in [low, high, low.with_x(high.x), low.with_y(high.y)] {
            triangulation.insert(Node { at, corner: None }).ok()?;
        }
        let nodes =
            corners().enumerate().map(|(index, at)| triangulation.insert(Node { at, corner: Some(index) }).ok());
        let mut handles = nodes.collect::<Option<Vec<_>>>()?.into_iter();
        let mut has_crossings = false;
        for ring in &rings {
            let own: Vec<_> = handles.by_ref().take(ring.len()).collect();
            for (&from, &to) in own.iter().zip(own.iter().cycle().skip(1)).filter(|(from, to)| from != to) {
                if triangulation.try_add_constraint(from, to).is_empty() {
                    has_crossings = true;
                    triangulation
                        .add_constraint_and_split(from, to, |at| Node { at: DVec2::new(at.x, at.y), corner: None });
                }
            }
        }
        Some(Self { triangulation, rings, fill, has_crossings })
    }

    /// The point must not be a corner.
    pub(crate) fn insert(&mut self, at: DVec2) {
        // Only a point that is not finite is refused, and the triangles are whole without it.
        let _ = self.triangulation.insert(Node { at, corner: None });
    }

    /// In the order of their indexes, which later insertions keep.
    pub(crate) fn nodes(&self) -> impl ExactSizeIterator<Item = Node> {
        self.triangulation.vertices().map(|vertex| *vertex.data())
    }

    /// Those inside, anticlockwise, each with whether its three sides belong to a ring. Side n starts at corner n.
    pub(crate) fn triangles(&self) -> Vec<([u32; 3], [bool; 3])> {
        let mut is_seen = vec![false; self.triangulation.num_all_faces()];
        let mut inside = Vec::new();
        for seed in self.triangulation.fixed_inner_faces() {
            let region = self.region_of(seed, &mut is_seen);
            let faces = region.iter().map(|&face| self.triangulation.face(face));
            let Some(largest) = faces.clone().max_by(|a, b| a.area().total_cmp(&b.area())) else { continue };
            if self.is_inside(DVec2::new(largest.center().x, largest.center().y)) {
                inside.extend(faces.map(|face| {
                    let sides = face.adjacent_edges();
                    (sides.map(|side| side.from().fix().index() as u32), sides.map(|side| side.is_constraint_edge()))
                }));
            }
        }
        inside
    }

    /// Empty if the seed has been seen.
    fn region_of(&self, seed: FixedFaceHandle<InnerTag>, is_seen: &mut [bool]) -> Vec<FixedFaceHandle<InnerTag>> {
        let mut region = Vec::new();
        let mut pending = vec![seed];
        while let Some(face) = pending.pop() {
            if !std::mem::replace(&mut is_seen[face.index()], true) {
                region.push(face);
                let sides = self.triangulation.face(face).adjacent_edges();
                let open = sides.into_iter().filter(|side| !side.is_constraint_edge());
                pending.extend(open.filter_map(|side| Some(side.rev().face().as_inner()?.fix())));
            }
        }
        region
    }

    fn is_inside(&self, point: DVec2) -> bool {
        let mut within = self.rings.iter().map(|ring| surrounds(ring, point));
        match self.fill {
            Fill::EvenOdd => within.filter(|&is| is).count() % 2 == 1,
            Fill::FirstLessOthers => within.next() == Some(true) && within.all(|is| !is),
        }
    }
}

pub(crate) fn surrounds(ring: &[DVec2], point: DVec2) -> bool {
    let sides = ring.iter().zip(ring.iter().cycle().skip(1));
    let is_crossed = |(from, to): &(&DVec2, &DVec2)| {
        (from.y > point.y) != (to.y > point.y)
            && point.x < from.x + (point.y - from.y) / (to.y - from.y) * (to.x - from.x)
    };
    sides.filter(is_crossed).count() % 2 == 1
}
