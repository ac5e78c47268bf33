//! A solid, with what its faces tell of how it lies. Nothing here reads a placement, so a bare mesh gives the same.

use crate::figure::Figure;
use glam::DVec3;
use purlin_geometry::{Shape, View};
use rustc_hash::FxHashMap;

/// The cosine of the angle within which two directions are the same: about half a degree.
pub(crate) const PARALLEL: f64 = 0.999_95;
/// The cosine within which two are at a right angle.
pub(crate) const SQUARE: f64 = 0.01;
const MOST_NORMALS: usize = 8;

pub(crate) struct Triangle {
    /// From the body's centre.
    pub(crate) corners: [DVec3; 3],
    pub(crate) normal: DVec3,
    pub(crate) area: f64,
}

pub(crate) struct Body<'s> {
    /// Before its openings are cut.
    pub(crate) gross: &'s Shape,
    pub(crate) net: &'s Shape,
    pub(crate) centre: DVec3,
    /// Of the gross shape.
    pub(crate) triangles: Vec<Triangle>,
}

impl<'s> Body<'s> {
    pub(crate) fn new(gross: &'s Shape, net: &'s Shape) -> Self {
        let centre = DVec3::from(gross.bounds().min).midpoint(gross.bounds().max.into());
        let triangle = |corners: [[f64; 3]; 3]| {
            let corners @ [a, b, c] = corners.map(|corner| DVec3::from(corner) - centre);
            let doubled = (b - a).cross(c - a);
            Some(Triangle { corners, normal: doubled.try_normalize()?, area: doubled.length() / 2.0 })
        };
        Self { gross, net, centre, triangles: gross.triangles().filter_map(triangle).collect() }
    }

    /// The directions that most of its surface faces toward or away from, the chief one first.
    pub(crate) fn normals(&self) -> Vec<DVec3> {
        // By a rounded normal: its area, and its largest triangle, whose normal is the most exact.
        let mut groups = FxHashMap::<[i32; 3], (f64, &Triangle)>::default();
        for triangle in &self.triangles {
            let rounded = (triangle.normal * 200.0).round().as_ivec3();
            let group = groups.entry(rounded.to_array().max((-rounded).to_array())).or_insert((0.0, triangle));
            *group = (group.0 + triangle.area, if triangle.area > group.1.area { triangle } else { group.1 });
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort_by(|a, b| b.0.total_cmp(&a.0));
        groups.into_iter().take(MOST_NORMALS).map(|(_, largest)| largest.normal).collect()
    }

    /// Of the faces whose normals pass the test.
    pub(crate) fn area_where(&self, test: impl Fn(DVec3) -> bool) -> f64 {
        self.triangles.iter().filter(|it| test(it.normal)).map(|it| it.area).sum()
    }

    /// Of the faces that look along the direction, or against it.
    pub(crate) fn area_facing(&self, direction: DVec3) -> f64 {
        self.area_where(|normal| normal.dot(direction).abs() > PARALLEL)
    }

    /// The area of what faces up, along its slopes. `None` if some of it lies over the rest, or is inside.
    pub(crate) fn upper_area(shape: &Shape) -> Option<f64> {
        let body = Body::new(shape, shape);
        let upper = || body.triangles.iter().filter(|it| it.normal.z > SQUARE);
        let from_above: f64 = upper().map(|it| it.area * it.normal.z).sum();
        (from_above < 1.02 * body.silhouette(shape, DVec3::Z)?.area()).then(|| upper().map(|it| it.area).sum())
    }

    /// From its centre.
    pub(crate) fn span(&self, direction: DVec3) -> [f64; 2] {
        let offsets = self.triangles.iter().flat_map(|it| it.corners).map(|corner| corner.dot(direction));
        offsets.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], offset| [low.min(offset), high.max(offset)])
    }

    pub(crate) fn extent(&self, direction: DVec3) -> f64 {
        let [low, high] = self.span(direction);
        high - low
    }

    /// The span between its outermost large faces that are square to the direction, so that a nib or a sill does not count.
    pub(crate) fn span_of_faces(&self, direction: DVec3) -> Option<[f64; 2]> {
        let facing = self.triangles.iter().filter(|it| it.normal.dot(direction).abs() > PARALLEL);
        let mut faces: Vec<_> = facing.map(|it| (it.corners[0].dot(direction), it.area)).collect();
        faces.sort_by(|a, b| a.0.total_cmp(&b.0));
        let planes =
            faces.chunk_by(|a, b| b.0 - a.0 < 2e-4).map(|plane| (plane[0].0, plane.iter().map(|it| it.1).sum()));
        let mut planes: Vec<(f64, f64)> = planes.collect();
        let largest = planes.iter().map(|plane| plane.1).reduce(f64::max)?;
        // Where layers meet, a plane has two faces.
        planes.retain(|plane| plane.1 > 0.3 * largest);
        if let [first, .., last] = planes[..] { Some([first.0, last.0]) } else { None }
    }

    /// Square to the normal, that far from the centre. Its X is level.
    fn view(&self, normal: DVec3, offset: f64) -> View {
        View { origin: (self.centre + normal * offset).into(), axes: axes_across(normal).map(Into::into) }
    }

    /// `shape` is the gross or the net one.
    pub(crate) fn section(&self, shape: &Shape, normal: DVec3, offset: f64) -> Option<Figure> {
        Some(Figure(shape.section(&self.view(normal, offset))?.faces))
    }

    /// Halfway through the span, or a hair beyond, since layers may meet just there.
    pub(crate) fn middle(&self, shape: &Shape, normal: DVec3, [near, far]: [f64; 2]) -> Option<Figure> {
        self.section(shape, normal, near + 0.5003 * (far - near))
    }

    pub(crate) fn silhouette(&self, shape: &Shape, normal: DVec3) -> Option<Figure> {
        Some(Figure(shape.silhouette(&self.view(normal, 0.0))?))
    }
}

/// A level one, and the one that is square to both.
pub(crate) fn axes_across(normal: DVec3) -> [DVec3; 2] {
    let level =
        if normal.z.abs() > PARALLEL { DVec3::X.reject_from(normal) } else { DVec3::Z.cross(normal) }.normalize();
    [level, normal.cross(level)]
}

pub(crate) fn is_near(value: f64, wanted: f64, share: f64) -> bool {
    (value - wanted).abs() <= share * wanted
}
