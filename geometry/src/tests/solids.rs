//! Solids whose relations are known by construction.

use std::f64::consts::TAU;

use crate::math::{Transform, Vector};
use crate::mesh::Mesh;
use crate::mesh::repair::Soup;
use crate::ops::subtract::subtract;
use crate::{Bounds, Relation, Shape, TOLERANCE, relate};

pub(super) fn block(min: [f64; 3], max: [f64; 3]) -> Mesh {
    Mesh::cuboid(Bounds { min, max })
}

pub(super) fn cube(from: f64, to: f64) -> Mesh {
    block([from; 3], [to; 3])
}

pub(super) fn union(parts: impl IntoIterator<Item = Mesh>) -> Mesh {
    let mut mesh = Mesh::default();
    parts.into_iter().for_each(|part| mesh.append(&part));
    mesh
}

pub(super) fn minus(host: Mesh, cutter: Mesh) -> Mesh {
    subtract(&host, &cutter).unwrap()
}

pub(super) fn moved(mesh: &Mesh, motion: Transform) -> Mesh {
    mesh.moved(&motion)
}

pub(super) fn shifted(mesh: &Mesh, by: [f64; 3]) -> Mesh {
    moved(mesh, Transform::from_translation(by.into()))
}

pub(super) fn shape(mesh: &Mesh) -> Shape {
    Shape::new(mesh.clone(), false).unwrap()
}

pub(super) fn wkt(text: &str) -> Mesh {
    Shape::from_wkt(text).unwrap().mesh.to_mesh().into_owned()
}

/// An upright cylinder with that many sides, marked as curved.
pub(super) fn cylinder(radius: f64, sides: u32, [bottom, top]: [f64; 2]) -> Mesh {
    let ring = |z| {
        (0..sides).map(move |side| {
            let (sin, cos) = (0.1 + TAU * f64::from(side) / f64::from(sides)).sin_cos();
            Vector::new(radius * cos, radius * sin, z)
        })
    };
    let walls =
        (0..sides).map(|a| (a, (a + 1) % sides)).flat_map(|(a, b)| [[a, b, b + sides], [a, b + sides, a + sides]]);
    let caps = (1..sides - 1).flat_map(|a| [[0, a + 1, a], [sides, sides + a, sides + a + 1]]);
    Soup { vertices: ring(bottom).chain(ring(top)).collect(), triangles: walls.chain(caps).collect(), curved: true }
        .repair()
}

/// A turn about no axis in particular, and a shift to map coordinates.
pub(super) fn far_and_turned() -> Transform {
    Transform::from_translation(Vector::new(500_000.0, 5_400_000.0, 300.0))
        * Transform::from_axis_angle(Vector::new(1.0, 2.0, 3.0).normalize(), 0.9)
}

/// Checks the relation both ways round, as it stands and after a rigid motion.
#[track_caller]
pub(super) fn check_with(tolerance: f64, a: &Mesh, relation: Relation, b: &Mesh) {
    for motion in [Transform::IDENTITY, far_and_turned()] {
        let (a, b) = (shape(&moved(a, motion)), shape(&moved(b, motion)));
        assert_eq!((relate(&a, &b, tolerance), relate(&b, &a, tolerance)), (relation, relation.converse()), "{motion}");
    }
}

#[track_caller]
pub(super) fn check(a: &Mesh, relation: Relation, b: &Mesh) {
    check_with(TOLERANCE, a, relation, b);
}
