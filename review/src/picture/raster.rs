//! Draws triangles without a GPU.
//!
//! Each [`Layer`] has a depth buffer of its own, so it keeps just its nearest surface. [`compose`] then blends the layers
//! of each pixel from the back to the front, which is how a wall can be seen through without sorting any triangles.
//! A line is drawn wherever the object or the shade changes from one sample to the next.

use super::{ASPECT_RATIO, Camera};
use glam::{DVec2, DVec3, Vec3};
use purlin_geometry::Bounds;
use std::ops::Range;

pub(super) const HEIGHT: usize = 360;
pub(super) const WIDTH: usize = (HEIGHT as f64 * ASPECT_RATIO) as usize;
/// Samples along each side of a pixel, against jagged edges.
const FINENESS: usize = 2;
const COLUMNS: usize = WIDTH * FINENESS;
const ROWS: usize = HEIGHT * FINENESS;
/// Of 255. The facets of a round surface differ by less.
const CREASE: u8 = 16;
/// Tones that are darker than any face's shade.
const BLANK: u8 = 0;
const LINE: u8 = 115;
const WHITE: f32 = 255.0;
const LAYERS: usize = 4;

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
    /// For each row, the columns outside which nothing was drawn.
    drawn: Vec<Range<usize>>,
    object: u16,
}

impl<'a> Layer<'a> {
    /// The whole section must lie before the camera.
    pub(super) fn new(paint: Paint, camera: &'a Camera, section: Bounds) -> Self {
        let samples = vec![Sample::default(); COLUMNS * ROWS];
        Self { paint, camera, section, samples, drawn: vec![0..0; ROWS], object: 0 }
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
            let columns = between(left, right, COLUMNS);
            self.drawn[row] = spanning(&self.drawn[row], &columns);
            for column in columns {
                let nearness = (a.z + slope.dot(DVec2::new(column as f64 + 0.5 - a.x, y - a.y))) as f32;
                let sample = &mut self.samples[row * COLUMNS + column];
                // Of two faces in one plane, the first drawn stays.
                if nearness > sample.nearness * 1.000_01 {
                    *sample = Sample { nearness, object: self.object, shade };
                }
            }
        }
    }

    /// How brightly each sample of a row is painted: its shade, or [`LINE`], or [`BLANK`].
    fn tones(&self, row: usize, tones: &mut [u8; COLUMNS]) {
        tones.fill(BLANK);
        let samples = |row: usize| &self.samples[row * COLUMNS..][..COLUMNS];
        let (above, own, below) = (samples(row.saturating_sub(1)), samples(row), samples((row + 1).min(ROWS - 1)));
        for column in self.drawn[row].clone().filter(|&column| own[column].nearness > 0.0) {
            let Sample { object, shade, .. } = own[column];
            let differs = |other: Sample| (other.object != object) | (other.shade.abs_diff(shade) > CREASE);
            let (left, right) = (own[column.saturating_sub(1)], own[(column + 1).min(COLUMNS - 1)]);
            let is_line = differs(left) | differs(right) | differs(above[column]) | differs(below[column]);
            tones[column] = if is_line { LINE } else { shade };
        }
    }

    /// Of surfaces in one plane, that of the layer with the higher `order` is in front.
    fn nearness(&self, index: usize, order: usize) -> f32 {
        if self.paint.is_on_top { f32::INFINITY } else { self.samples[index].nearness * (1.0 + 1e-4 * order as f32) }
    }
}

impl Paint {
    fn over(self, behind: Vec3, tone: u8) -> Vec3 {
        let opacity = match tone {
            BLANK => 0.0,
            LINE => (self.opacity * 2.5).min(1.0),
            _ => self.opacity,
        };
        behind.lerp(Vec3::from(self.colour.map(f32::from)) * (f32::from(tone) / 255.0), opacity)
    }
}

/// Red, green and blue of each pixel, row by row, on white.
///
/// Faces have one shade each, so most samples look like the one before them, and only the others are blended.
pub(super) fn compose(layers: &[Layer<'_>; LAYERS]) -> Vec<u8> {
    let mut pixels = vec![Vec3::splat(WHITE); WIDTH * HEIGHT];
    let mut tones = [[BLANK; COLUMNS]; LAYERS];
    let mut back_to_front: [usize; LAYERS] = std::array::from_fn(|order| order);
    let (mut last_look, mut colour) = ([BLANK; LAYERS], Vec3::splat(WHITE));
    for row in 0..ROWS {
        layers.iter().zip(&mut tones).for_each(|(layer, tones)| layer.tones(row, tones));
        for column in layers.iter().fold(0..0, |all, layer| spanning(&all, &layer.drawn[row])) {
            let look: [u8; LAYERS] = std::array::from_fn(|order| tones[order][column]);
            let nearness: [f32; LAYERS] =
                std::array::from_fn(|order| layers[order].nearness(row * COLUMNS + column, order));
            if look != last_look || !back_to_front.is_sorted_by_key(|&order| nearness[order]) {
                back_to_front.sort_by(|&a, &b| nearness[a].total_cmp(&nearness[b]));
                let paint = |behind, &order: &usize| layers[order].paint.over(behind, look[order]);
                (last_look, colour) = (look, back_to_front.iter().fold(Vec3::splat(WHITE), paint));
            }
            pixels[row / FINENESS * WIDTH + column / FINENESS] -= (WHITE - colour) / (FINENESS * FINENESS) as f32;
        }
    }
    pixels.iter().flat_map(|pixel| pixel.to_array().map(|channel| (channel + 0.5) as u8)).collect()
}

fn spanning(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (_, true) => a.clone(),
        (true, _) => b.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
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
