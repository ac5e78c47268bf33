//! A mesh in world coordinates that may be one of many copies of a shared one.
//!
//! A copy has no vertices or tree of its own: its facets and boxes are moved as they are read. So the thousands of
//! sleepers of a railway cost one mesh.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use glam::DMat3;

use super::shared::Source;
use super::{Chord, Kind, Mesh, Part};
use crate::math::{Bounds, Facet, Plane, Transform, Vector};

/// A placement whose axes are this close to unit length and to right angles keeps lengths.
const RIGID_WITHIN: f64 = 1e-9;

#[derive(Debug)]
pub(crate) struct Placement {
    pub(crate) to_world: Transform,
    /// The inverse of its matrix.
    to_source: DMat3,
    /// The matrix without its signs, which takes a box's size to that of the box around it.
    spread: DMat3,
    is_mirrored: bool,
    is_rigid: bool,
    /// The most that a length is multiplied by.
    stretch: f64,
}

impl Placement {
    /// `None` if it flattens space.
    fn new(to_world: Transform) -> Option<Self> {
        let (matrix, to_source) = (to_world.matrix3, to_world.matrix3.inverse());
        let is_rigid = (matrix.transpose() * matrix).abs_diff_eq(DMat3::IDENTITY, RIGID_WITHIN);
        let longest_axis = |m: DMat3| m.x_axis.length().max(m.y_axis.length()).max(m.z_axis.length());
        let stretch = if is_rigid { 1.0 } else { longest_axis(matrix) };
        let is_mirrored = matrix.determinant() < 0.0;
        to_source.is_finite().then(|| Self {
            to_world,
            to_source,
            spread: matrix.abs(),
            is_mirrored,
            is_rigid,
            stretch,
        })
    }

    /// The centre and half the size of the box around a turned one. It is not shifted.
    #[inline]
    pub(crate) fn turned_box(&self, centre: Vector, half_size: Vector) -> (Vector, Vector) {
        (self.to_world.matrix3 * centre, self.spread * half_size)
    }
}

#[derive(Debug)]
pub(crate) struct Placed {
    pub(crate) source: Arc<Source>,
    /// `None` if the source is in world coordinates.
    pub(crate) placement: Option<Box<Placement>>,
}

impl Placed {
    /// `None` if the placement is not finite, or flattens the mesh and takes it out of range.
    pub(crate) fn new(source: Arc<Source>, to_world: Option<Transform>) -> Option<Self> {
        let Some(to_world) = to_world else { return Some(Self::unmoved(source)) };
        match Placement::new(to_world) {
            _ if !to_world.is_finite() => None,
            Some(placement) => Some(Self { source, placement: Some(Box::new(placement)) }),
            None => Source::new(source.mesh.moved(&to_world)).map(Self::unmoved),
        }
    }

    pub(crate) fn unmoved(source: Arc<Source>) -> Self {
        Self { source, placement: None }
    }

    pub(crate) fn transform(&self) -> Option<Transform> {
        self.placement.as_ref().map(|placement| placement.to_world)
    }

    /// Whether it has the source's lengths.
    pub(crate) fn is_rigid(&self) -> bool {
        self.placement.as_ref().is_none_or(|placement| placement.is_rigid)
    }

    #[inline]
    pub(crate) fn to_world(&self, point: Vector) -> Vector {
        self.placement.as_ref().map_or(point, |placement| placement.to_world.transform_point3(point))
    }

    pub(crate) fn to_source(&self, point: Vector) -> Vector {
        self.placement
            .as_ref()
            .map_or(point, |placement| placement.to_source * (point - placement.to_world.translation))
    }

    pub(crate) fn direction_to_source(&self, direction: Vector) -> Vector {
        self.placement.as_ref().map_or(direction, |placement| placement.to_source * direction)
    }

    /// It gives a point of the source the height that the plane gives it in the world. So its normal need not be a unit.
    pub(crate) fn plane_to_source(&self, plane: Plane) -> Plane {
        let Some(placement) = &self.placement else { return plane };
        let Transform { matrix3, translation } = placement.to_world;
        Plane { normal: matrix3.transpose() * plane.normal, offset: -plane.height(translation) }
    }

    /// How far along each of the source's axes a point can be that is so near in the world.
    pub(crate) fn reach_in_source(&self, reach: f64) -> Vector {
        self.placement.as_ref().map_or(Vector::splat(reach), |it| it.to_source.abs() * Vector::splat(reach))
    }

    /// No point of it is higher along the direction. That is exact for a prism along one of its own axes.
    pub(crate) fn most_height(&self, up: Vector) -> f64 {
        let (bounds, plane) = (self.source.bounds(), self.plane_to_source(Plane { normal: up, offset: 0.0 }));
        plane.height(bounds.centre()) + plane.normal.abs().dot(bounds.size()) / 2.0
    }

    /// Whether it has the source's lengths, and its up.
    pub(crate) fn is_upright(&self) -> bool {
        self.is_rigid() && self.direction_to_source(Vector::Z).abs_diff_eq(Vector::Z, RIGID_WITHIN)
    }

    /// The mesh in world coordinates.
    pub(crate) fn to_mesh(&self) -> Cow<'_, Mesh> {
        self.transform()
            .map_or(Cow::Borrowed(&self.source.mesh), |to_world| Cow::Owned(self.source.mesh.moved(&to_world)))
    }

    pub(crate) fn facet_count(&self) -> usize {
        self.source.mesh.facets.len()
    }

    #[inline]
    pub(crate) fn facet(&self, index: u32) -> Facet {
        let facet = self.source.mesh.facet(index);
        let Some(placement) = &self.placement else { return facet };
        let moved = |corner: usize| placement.to_world.transform_point3(facet.0[corner]);
        let (a, b, c) = (moved(0), moved(1), moved(2));
        Facet(if placement.is_mirrored { [a, c, b] } else { [a, b, c] })
    }

    pub(crate) fn parts(&self) -> &[Part] {
        &self.source.mesh.parts
    }

    pub(crate) fn part_index(&self, facet: u32) -> usize {
        self.source.mesh.part_index(facet)
    }

    pub(crate) fn kind(&self, facet: u32) -> Kind {
        self.source.mesh.kind(facet)
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = (&Part, Range<u32>)> {
        self.source.mesh.ranges()
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::around(self.source.mesh.vertices.iter().map(|&vertex| self.to_world(vertex.into())))
    }

    /// `None` if nothing of the mesh is curved.
    pub(crate) fn chord(&self, facet: u32) -> Option<Chord> {
        self.source.mesh.chords.get(facet as usize).map(|&chord| self.stretched(chord))
    }

    pub(crate) fn bulge(&self, facet: u32) -> f64 {
        self.chord(facet).map_or(0.0, |chord| chord.bulge.into())
    }

    pub(crate) fn hollow(&self, facet: u32) -> f64 {
        self.chord(facet).map_or(0.0, |chord| chord.hollow.into())
    }

    pub(crate) fn largest_chord(&self) -> Chord {
        self.stretched(self.source.chord)
    }

    fn stretched(&self, chord: Chord) -> Chord {
        self.placement.as_ref().map_or(chord, |placement| chord.times(placement.stretch))
    }
}
