//! A grid's axes in plan, and the crossing that is nearest to a point.

use glam::{DMat2, DVec2};
use serde::{Deserialize, Serialize};

use crate::math::{Transform, Vector, closest_on_segment};

/// So many of the nearest axes of each family are tried. In a skew grid the very nearest may cross far away.
const AXES_TRIED: usize = 3;
/// In metres. Axes that are drawn so much too short still cross.
const SHORTFALL: f64 = 2.0;
/// Each round takes the chords that are nearest to the last guess. Straight axes need one.
const ROUNDS: usize = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Grid {
    /// The U axes and the V axes.
    pub(crate) families: [Vec<Axis>; 2],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub(crate) tag: String,
    /// In world metres.
    pub(crate) points: Vec<[f64; 2]>,
}

/// Where a U axis and a V axis of a grid cross.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridCrossing<'a> {
    pub tags: [&'a str; 2],
    /// In plan, from the point that it was sought for.
    pub distance: f64,
}

impl Grid {
    pub(crate) fn move_by(&mut self, motion: &Transform) {
        for point in self.families.iter_mut().flatten().flat_map(|axis| &mut axis.points) {
            *point = motion.transform_point3(DVec2::from(*point).extend(0.0)).truncate().into();
        }
    }

    pub(crate) fn nearest_crossing(&self, point: DVec2) -> Option<GridCrossing<'_>> {
        let [us, vs] = self.families.each_ref().map(|family| {
            let mut axes: Vec<_> =
                family.iter().filter_map(|axis| Some((axis.nearest_chord(point)?.distance, axis))).collect();
            axes.sort_by(|(a, _), (b, _)| a.total_cmp(b));
            axes.into_iter().take(AXES_TRIED).map(|(_, axis)| axis).collect::<Vec<_>>()
        });
        let pairs = us.iter().flat_map(|&u| vs.iter().map(move |&v| (u, v)));
        let crossings = pairs.filter_map(|(u, v)| {
            Some(GridCrossing { tags: [&u.tag, &v.tag], distance: crossing(u, v, point)?.distance(point) })
        });
        crossings.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}

struct Chord {
    start: DVec2,
    along: DVec2,
    distance: f64,
}

impl Axis {
    fn nearest_chord(&self, point: DVec2) -> Option<Chord> {
        let chords = self.points.windows(2).map(|ends| {
            let [start, end] = [ends[0], ends[1]].map(|[x, y]| Vector::new(x, y, 0.0));
            let distance = closest_on_segment([start, end], point.extend(0.0)).truncate().distance(point);
            Chord { start: start.truncate(), along: (end - start).truncate(), distance }
        });
        chords.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}

fn crossing(u: &Axis, v: &Axis, near: DVec2) -> Option<DVec2> {
    let mut guess = near;
    for _ in 0..ROUNDS {
        let (first, second) = (u.nearest_chord(guess)?, v.nearest_chord(guess)?);
        let steps = DMat2::from_cols(first.along, -second.along).try_inverse()? * (second.start - first.start);
        guess = first.start + first.along * steps.x;
    }
    (u.nearest_chord(guess)?.distance <= SHORTFALL && v.nearest_chord(guess)?.distance <= SHORTFALL).then_some(guess)
}
