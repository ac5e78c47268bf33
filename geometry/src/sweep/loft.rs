//! The skin over rows of points, with as many rows as its chord error needs.

use super::Section;
use crate::curve::{Fineness, PROBES, TooFine, lerp, subdivide};
use crate::math::{NOISE, Vector};
use crate::mesh::repair::Soup;

/// A section's points, in space.
pub(crate) type Row = Vec<Vector>;

const MOST_VERTICES: usize = 500_000;

pub(crate) struct Loft<'a> {
    section: &'a Section,
    fineness: Fineness,
    vertices: Vec<Vector>,
    is_curved: bool,
}

impl<'a> Loft<'a> {
    /// It starts with this section, and all rows have its layout. `fineness` is for the way from row to row.
    pub(crate) fn new(section: &'a Section, fineness: Fineness) -> Self {
        Self { section, fineness, vertices: Vec::new(), is_curved: section.is_curved }
    }

    /// A row that all but repeats the last is left out.
    pub(crate) fn push(&mut self, row: Row) {
        let last = self.vertices.len().checked_sub(row.len()).map(|start| &self.vertices[start..]);
        if !last.is_some_and(|last| coincide(last, &row) && self.vertices.len() > row.len()) {
            self.vertices.extend(row);
        }
    }

    /// The rows of a smooth motion, at the `breaks` and as many places between them as are needed.
    pub(crate) fn rows(&mut self, breaks: &[f64], row: impl Fn(f64) -> Row) -> Result<Vec<Row>, TooFine> {
        let most = MOST_VERTICES.saturating_sub(self.vertices.len()) / self.section.points.len().max(1);
        let places = subdivide(breaks, most, |from, to| {
            let (start, end) = (row(from), row(to));
            let between = PROBES.map(|share| row(lerp(from, to, share)));
            let of_point = |n: usize| self.fineness.steps([start[n], end[n]], between.each_ref().map(|row| row[n]));
            let for_bends = (0..start.len()).map(of_point).fold(0.0, f64::max);
            // A long bend looks warped though its steps will not be.
            if for_bends > 1.0 { for_bends } else { self.steps_for_warp(&start, &end) }
        })?;
        self.is_curved |= places.len() > 2;
        Ok(places.into_iter().map(row).collect())
    }

    /// Fails if so many more vertices would be too many.
    pub(super) fn check_room(&self, vertices: usize) -> Result<(), TooFine> {
        if self.vertices.len() + vertices > MOST_VERTICES { Err(TooFine) } else { Ok(()) }
    }

    pub(crate) fn follow(&mut self, breaks: &[f64], row: impl Fn(f64) -> Row) -> Result<(), TooFine> {
        self.rows(breaks, row)?.into_iter().for_each(|row| self.push(row));
        Ok(())
    }

    /// A side that twists sweeps a saddle, which lies midway between the two diagonals of its quadrilateral.
    fn steps_for_warp(&self, start: &[Vector], end: &[Vector]) -> f64 {
        let warps = self.section.sides.iter().map(|&[a, b]| {
            let (a, b) = (a as usize, b as usize);
            let normal = (end[b] - start[a]).cross(end[a] - start[b]).normalize_or_zero();
            normal.dot(start[b] - start[a]).abs() / 2.0
        });
        warps.fold(0.0, f64::max) / (self.fineness.largest / 2.0)
    }

    /// Caps both ends. `end` is the section of the last row.
    pub(crate) fn capped(self, end: &Section) -> Soup {
        let start = self.section;
        let last = self.vertices.len().saturating_sub(start.points.len()) as u32;
        let mut soup = self.skin();
        if last > 0 {
            soup.triangles.extend(start.cap.iter().map(|&[a, b, c]| [a, c, b]));
            soup.triangles.extend(end.cap.iter().map(|corners| corners.map(|corner| corner + last)));
        }
        soup
    }

    /// Joins the last row to the first.
    pub(crate) fn ring(mut self) -> Soup {
        let first = self.vertices.get(..self.section.points.len()).unwrap_or_default().to_vec();
        let last = self.vertices.len() - first.len();
        if coincide(&self.vertices[last..], &first) {
            self.vertices.truncate(last);
        }
        self.vertices.extend(first);
        self.skin()
    }

    fn skin(self) -> Soup {
        let size = self.section.points.len().max(1);
        let strips = (self.vertices.len() / size).saturating_sub(1);
        let mut triangles = Vec::with_capacity(2 * (strips * self.section.sides.len() + self.section.cap.len()));
        for (row, next) in (0..strips).map(|strip| ((strip * size) as u32, ((strip + 1) * size) as u32)) {
            for &[from, to] in &self.section.sides {
                triangles.extend([[row + from, row + to, next + to], [row + from, next + to, next + from]]);
            }
        }
        Soup { vertices: self.vertices, triangles, curved: self.is_curved }
    }
}

impl Section {
    pub(crate) fn extruded(&self, sweep: Vector) -> Soup {
        let mut loft = Loft::new(self, Fineness::SINGLY_CURVED);
        loft.vertices = self.points.iter().copied().chain(self.points.iter().map(|&point| point + sweep)).collect();
        loft.capped(self)
    }
}

fn coincide(a: &[Vector], b: &[Vector]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.distance(*b) <= 10.0 * NOISE)
}
