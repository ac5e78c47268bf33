//! The stored form of a shape: facets, grouped in parts.
//!
//! A [`Mesh`] is plain data. [`shared`] adds what all copies of one have in common, such as its [`bvh`]; [`placed`]
//! puts one copy in the world; and a [`Shape`] is that with its bounds. [`repair`] makes meshes of loose triangles.

pub(crate) mod bvh;
pub(crate) mod constrained;
pub(crate) mod exposure;
pub(crate) mod flat_face;
mod pair_search;
pub(crate) mod placed;
pub(crate) mod repair;
pub(crate) mod search;
mod shape;
pub(crate) mod shared;
pub(crate) mod triangulate;

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use self::shape::Shape;
use crate::math::{Bounds, Facet, Transform, Vector};

/// Beyond this many metres an `f64` no longer resolves the margins that the algorithms use.
pub(crate) const LARGEST_COORDINATE: f64 = 1e9;

/// No facet is farther from its surface, unless its shape is marked as approximate.
pub(crate) const LARGEST_ALLOWANCE: f32 = 0.000_9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    /// One outward shell and the shells of its cavities.
    Solid,
    Surface,
    /// Segments in order, each stored as the facet `[from, to, to]`.
    Line,
    /// The one facet `[point, point, point]`.
    Point,
}

impl Kind {
    pub(crate) fn has_faces(self) -> bool {
        matches!(self, Self::Solid | Self::Surface)
    }
}

/// A run of facets. Parts may abut or overlap: the shape is their union.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Part {
    pub(crate) kind: Kind,
    /// One past the part's last facet.
    pub(crate) end: u32,
    /// How many of the last facets were added to close holes. They are never exported.
    pub(crate) lids: u32,
    /// Some edge has more than two facets, so the part may hide faces inside itself.
    pub(crate) tangled: bool,
    /// That of the item that it comes from.
    pub(crate) colour: Option<Colour>,
}

/// Red, green and blue in sRGB, and opacity.
pub(crate) type Colour = [u8; 4];

/// How far the true curved surface may lie from a facet, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Chord {
    /// Outward, where the surface is convex.
    pub(crate) bulge: f32,
    /// Into the material, where it is concave.
    pub(crate) hollow: f32,
}

impl Chord {
    fn scaled(self, transform: &Transform) -> Self {
        let axes = transform.matrix3;
        self.times(axes.x_axis.length().max(axes.y_axis.length()).max(axes.z_axis.length()))
    }

    pub(crate) fn times(self, scale: f64) -> Self {
        let allowance = |metres: f32| (metres * scale as f32).min(LARGEST_ALLOWANCE);
        Self { bulge: allowance(self.bulge), hollow: allowance(self.hollow) }
    }

    pub(crate) fn max(self, other: Self) -> Self {
        Self { bulge: self.bulge.max(other.bulge), hollow: self.hollow.max(other.hollow) }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Mesh {
    pub(crate) vertices: Vec<[f64; 3]>,
    pub(crate) facets: Vec<[u32; 3]>,
    pub(crate) parts: Vec<Part>,
    /// One for each facet, or none at all if nothing is curved.
    pub(crate) chords: Vec<Chord>,
}

impl Mesh {
    pub(crate) fn point(point: Vector) -> Self {
        Self::of_one_part(Kind::Point, vec![point.into()], vec![[0; 3]])
    }

    /// A polyline. It is a point if it has no length, and empty if it has no points.
    pub(crate) fn line(mut points: Vec<Vector>) -> Self {
        points.dedup_by(|next, last| next.distance_squared(*last) < 1e-11);
        match points[..] {
            [] => Self::default(),
            [point] => Self::point(point),
            _ => {
                let facets = (1..points.len() as u32).map(|to| [to - 1, to, to]).collect();
                Self::of_one_part(Kind::Line, points.into_iter().map(Into::into).collect(), facets)
            }
        }
    }

    pub(crate) fn cuboid(bounds: Bounds) -> Self {
        const SIDES: [[u32; 4]; 6] =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        let corner = |bits: usize| std::array::from_fn(|axis| [bounds.min, bounds.max][bits >> axis & 1][axis]);
        let facets = SIDES.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
        Self::of_one_part(Kind::Solid, (0..8).map(corner).collect(), facets)
    }

    pub(crate) fn of_one_part(kind: Kind, vertices: Vec<[f64; 3]>, facets: Vec<[u32; 3]>) -> Self {
        let part = Part { kind, end: facets.len() as u32, lids: 0, tangled: false, colour: None };
        Self { vertices, parts: if facets.is_empty() { Vec::new() } else { vec![part] }, facets, chords: Vec::new() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.facets.is_empty()
    }

    pub(crate) fn is_curved(&self) -> bool {
        self.chords.iter().any(|&chord| chord != Chord::default())
    }

    #[inline]
    pub(crate) fn facet(&self, index: u32) -> Facet {
        let [a, b, c] = self.facets[index as usize];
        Facet([self.vertex(a), self.vertex(b), self.vertex(c)])
    }

    #[inline]
    pub(crate) fn vertex(&self, index: u32) -> Vector {
        self.vertices[index as usize].into()
    }

    pub(crate) fn part_index(&self, facet: u32) -> usize {
        self.parts.partition_point(|part| part.end <= facet)
    }

    pub(crate) fn kind(&self, facet: u32) -> Kind {
        self.parts[self.part_index(facet)].kind
    }

    /// Each part with its facets, lids included.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = (&Part, Range<u32>)> {
        let starts = std::iter::once(0).chain(self.parts.iter().map(|part| part.end));
        self.parts.iter().zip(starts).map(|(part, start)| (part, start..part.end))
    }

    /// Each part's kind with the facets that it came with.
    pub(crate) fn authored(&self) -> impl Iterator<Item = (Kind, Range<u32>)> {
        self.ranges().map(|(part, facets)| (part.kind, facets.start..facets.end - part.lids))
    }

    pub(crate) fn has(&self, kind: Kind) -> bool {
        self.parts.iter().any(|part| part.kind == kind)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::around(self.vertices.iter().map(|&vertex| vertex.into()))
    }

    /// Each part as a mesh of its own, with the vertices that it uses.
    pub(crate) fn split(&self) -> impl Iterator<Item = Self> {
        self.ranges().map(|(part, facets)| {
            let mut own = Self::default();
            let mut numbers = FxHashMap::default();
            for facet in facets.map(|index| index as usize) {
                own.facets.push(self.facets[facet].map(|vertex| {
                    *numbers.entry(vertex).or_insert_with(|| {
                        own.vertices.push(self.vertices[vertex as usize]);
                        own.vertices.len() as u32 - 1
                    })
                }));
                own.chords.extend(self.chords.get(facet));
            }
            own.parts.push(Part { end: own.facets.len() as u32, ..*part });
            own
        })
    }

    /// The parts of the wanted kinds.
    pub(crate) fn only(self, wanted: impl Fn(Kind) -> bool) -> Self {
        if self.parts.iter().all(|part| wanted(part.kind)) {
            return self;
        }
        let mut kept = Self::default();
        self.split().filter(|part| wanted(part.kind(0))).for_each(|part| kept.append(&part));
        kept
    }

    /// Gives the colour to those parts that have none, from this index on.
    pub(crate) fn paint(&mut self, first_part: usize, colour: Option<Colour>) {
        self.parts[first_part..].iter_mut().for_each(|part| part.colour = part.colour.or(colour));
    }

    pub(crate) fn moved(&self, transform: &Transform) -> Self {
        let mut moved = Self::default();
        moved.append_moved(self, transform);
        moved
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.append_moved(other, &Transform::IDENTITY);
    }

    pub(crate) fn append_moved(&mut self, other: &Self, transform: &Transform) {
        let first_vertex = self.vertices.len() as u32;
        let first_facet = self.facets.len();
        self.vertices.extend(other.vertices.iter().map(|&vertex| transform.transform_point3(vertex.into()).to_array()));
        let mirrored = transform.matrix3.determinant() < 0.0;
        for (part, facets) in other.ranges() {
            let turn = mirrored && part.kind.has_faces();
            let facets = other.facets[facets.start as usize..facets.end as usize].iter();
            self.facets
                .extend(facets.map(|&[a, b, c]| if turn { [a, c, b] } else { [a, b, c] }.map(|i| i + first_vertex)));
            self.parts.push(Part { end: self.facets.len() as u32, ..*part });
        }
        if !self.chords.is_empty() || !other.chords.is_empty() {
            self.chords.resize(first_facet, Chord::default());
            self.chords.extend(other.chords.iter().map(|chord| chord.scaled(transform)));
            self.chords.resize(self.facets.len(), Chord::default());
        }
    }

    /// Whether every index and number is one that the algorithms can take.
    pub(crate) fn is_sound(&self) -> bool {
        let allowance = |metres: f32| (0.0..=LARGEST_ALLOWANCE).contains(&metres);
        self.vertices.iter().flatten().all(|coordinate| coordinate.abs() <= LARGEST_COORDINATE)
            && self.facets.iter().flatten().all(|&vertex| (vertex as usize) < self.vertices.len())
            && self.parts.last().is_some_and(|part| part.end as usize == self.facets.len())
            && self.ranges().all(|(part, facets)| (part.lids as usize) < facets.len())
            && (self.chords.is_empty() || self.chords.len() == self.facets.len())
            && self.chords.iter().all(|chord| allowance(chord.bulge) && allowance(chord.hollow))
    }
}
