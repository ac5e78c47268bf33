//! Draws triangles without a GPU.
//!
//! Each [`Layer`] has a depth buffer of its own, so it keeps just its nearest surface. [`compose`] then blends the layers
//! of each pixel from the back to the front, which is how a wall can be seen through without sorting any triangles.
//! A line is drawn wherever the object or the shade changes from one sample to the next.

use super::{ASPECT_RATIO, Camera};
use glam::{DVec2, DVec3, Vec3};
use purlin_geometry::Bounds;

pub(super) const HEIGHT: usize = 360;
pub(super) const WIDTH: usize = (HEIGHT as f64 * ASPECT_RATIO) as usize;
/// Samples along each side of a pixel, against jagged edges.
const FINENESS: usize = 2;
const COLUMNS: usize = WIDTH * FINENESS;
const ROWS: usize = HEIGHT * FINENESS;
/// Of 255. The facets of a round surface differ by less.
const CREASE: u8 = 16;

#[derive(Clone, Copy, Default)]
struct Sample {
    /// One over the distance ahead, which is linear across a triangle's image. It is 0 where nothing was drawn.
    nearness: f32,
    object: u16,
    shade: u8,
}

#[derive(Clone, Copy)]
pub(super) struct Paint {
    pub(super) colour: [u8; 3],
    pub(super) opacity: f32,
    /// It is seen through whatever lies before it.
    pub(super) is_on_top: bool,
}

pub(super) struct Layer<'a> {
    paint: Paint,
    camera: &'a Camera,
    section: Bounds,
    samples: Vec<Sample>,
    object: u16,
}

impl<'a> Layer<'a> {
    /// The whole section must lie before the camera.
    pub(super) fn new(paint: Paint, camera: &'a Camera, section: Bounds) -> Self {
        Self { paint, camera, section, samples: vec![Sample::default(); COLUMNS * ROWS], object: 0 }
    }

    /// Draws one object.
    pub(super) fn draw(&mut self, triangles: impl Iterator<Item = [[f64; 3]; 3]>) {
        self.object = self.object.wrapping_add(1);
        let light = (self.camera.up * 0.8 - self.camera.direction + self.camera.direction.cross(self.camera.up) * 0.5)
            .normalize();
        for triangle in triangles {
            let [a, b, c] = triangle.map(DVec3::from);
            let bounds = Bounds { min: a.min(b).min(c).into(), max: a.max(b).max(c).into() };
            let Some(normal) = (b - a).cross(c - a).try_normalize().filter(|_| bounds.intersects(&self.section)) else {
                continue;
            };
            let shade = (150.0 + 105.0 * normal.dot(light).abs()) as u8;
            let corners: Vec<_> =
                clipped(vec![a, b, c], self.section).into_iter().map(|it| self.on_screen(it)).collect();
            for last in 2..corners.len() {
                self.fill([corners[0], corners[last - 1], corners[last]], shade);
            }
        }
    }

    /// Its column, its row and its nearness.
    fn on_screen(&self, point: DVec3) -> DVec3 {
        let seen = self.camera.project(point);
        DVec3::new((1.0 + seen.x) * COLUMNS as f64 / 2.0, (1.0 - seen.y) * ROWS as f64 / 2.0, seen.z.recip())
    }

    fn fill(&mut self, corners: [DVec3; 3], shade: u8) {
        let [a, b, c] = corners;
        let normal = (b - a).cross(c - a);
        if normal.z.abs() < 1e-9 {
            return;
        }
        let slope = -DVec2::new(normal.x, normal.y) / normal.z;
        // The samples whose middles lie between two coordinates.
        let between = |low: f64, high: f64, most: usize| {
            ((low - 0.5).ceil() as usize).min(most)..((high - 0.5).ceil() as usize).min(most)
        };
        for row in between(a.y.min(b.y).min(c.y), a.y.max(b.y).max(c.y), ROWS) {
            let y = row as f64 + 0.5;
            let crossed = [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| (from.y <= y) != (to.y <= y));
            let crossings = crossed.map(|(from, to)| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y));
            let (left, right) =
                crossings.fold((f64::INFINITY, 0.0_f64), |(left, right), x| (left.min(x), right.max(x)));
            for column in between(left, right, COLUMNS) {
                let nearness = (a.z + slope.dot(DVec2::new(column as f64 + 0.5 - a.x, y - a.y))) as f32;
                let sample = &mut self.samples[row * COLUMNS + column];
                // Of two faces in one plane, the first drawn stays.
                if nearness > sample.nearness * 1.000_01 {
                    *sample = Sample { nearness, object: self.object, shade };
                }
            }
        }
    }

    fn stain(&self, index: usize) -> Option<Stain> {
        let own = self.samples[index];
        if own.nearness == 0.0 {
            return None;
        }
        let differs = |other: &Sample| other.object != own.object || other.shade.abs_diff(own.shade) > CREASE;
        let neighbours = [index + 1, index + COLUMNS, index.wrapping_sub(1), index.wrapping_sub(COLUMNS)];
        let is_line = neighbours.into_iter().any(|neighbour| self.samples.get(neighbour).is_some_and(differs));
        let Paint { colour, opacity, is_on_top } = self.paint;
        let brightness = if is_line { 0.45 } else { f32::from(own.shade) / 255.0 };
        Some(Stain {
            nearness: if is_on_top { f32::INFINITY } else { own.nearness },
            colour: Vec3::from(colour.map(f32::from)) * brightness,
            opacity: if is_line { (opacity * 2.5).min(1.0) } else { opacity },
        })
    }
}

/// What one layer adds to one sample.
struct Stain {
    nearness: f32,
    colour: Vec3,
    opacity: f32,
}

/// Red, green and blue of each pixel, row by row, on white. Of surfaces in one plane, the later layer's is in front.
pub(super) fn compose(layers: &[Layer<'_>]) -> Vec<u8> {
    let mut pixels = vec![Vec3::ZERO; WIDTH * HEIGHT];
    let mut stains = Vec::new();
    for index in 0..COLUMNS * ROWS {
        for (order, layer) in layers.iter().enumerate() {
            stains.extend(
                layer.stain(index).map(|it| Stain { nearness: it.nearness * (1.0 + 1e-4 * order as f32), ..it }),
            );
        }
        stains.sort_by(|a, b| a.nearness.total_cmp(&b.nearness));
        let colour =
            stains.drain(..).fold(Vec3::splat(255.0), |behind, stain| behind.lerp(stain.colour, stain.opacity));
        pixels[index / COLUMNS / FINENESS * WIDTH + index % COLUMNS / FINENESS] +=
            colour / (FINENESS * FINENESS) as f32;
    }
    pixels.iter().flat_map(|pixel| pixel.to_array().map(|channel| channel.round() as u8)).collect()
}

/// The part of a convex polygon that is in the box.
fn clipped(mut polygon: Vec<DVec3>, bounds: Bounds) -> Vec<DVec3> {
    for axis in 0..3 {
        for (wall, inward) in [(bounds.min[axis], 1.0), (bounds.max[axis], -1.0)] {
            let inside = |point: DVec3| (point[axis] - wall) * inward;
            if polygon.iter().all(|&corner| inside(corner) >= 0.0) {
                continue;
            }
            let mut kept = Vec::new();
            for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                kept.extend((inside(from) >= 0.0).then_some(from));
                if (inside(from) >= 0.0) != (inside(to) >= 0.0) {
                    kept.push(from.lerp(to, inside(from) / (inside(from) - inside(to))));
                }
            }
            polygon = kept;
        }
    }
    polygon
}
