//! The level faces of some shapes, by their heights.

use crate::building::Thing;
use crate::face::{Face, LEVEL, faces_of};
use crate::figure::Figure;

/// In metres. Faces that differ by less are one, as those of a grooved or a draining tread are.
const SAME_HEIGHT: f64 = 0.012;

#[derive(Clone)]
pub(super) struct Top {
    pub(super) height: f64,
    pub(super) figure: Figure,
}

/// The lowest first.
pub(super) fn tops_of(things: &[Thing<'_>]) -> Vec<Top> {
    let faces = things.iter().flat_map(|thing| faces_of(thing.shape)).filter(|face| face.up() > LEVEL);
    let mut faces = Vec::from_iter(faces);
    let height = |face: &Face| face.heights()[1];
    faces.sort_by(|a, b| height(a).total_cmp(&height(b)));
    let top = |faces: &[Face]| {
        let largest = faces.iter().max_by(|a, b| a.area().total_cmp(&b.area()))?;
        Some(Top { height: height(largest), figure: Figure::union(faces.iter().map(Face::ring)) })
    };
    faces.chunk_by(|a, b| height(b) - height(a) < SAME_HEIGHT).filter_map(top).collect()
}
