//! The sheets, and the points at which a shortest walk can turn.
//!
//! Within a sheet it only turns at a corner that juts into it. From one sheet to the next it goes by *gates*, which are points
//! every 10 cm where the two overlap. A gate is halfway between their heights, so a walk up a stair follows its slope.

use super::sheets::sheets;
use super::sight::Sheet;
use crate::building::{Building, STEP};
use crate::face::window;
use crate::figure::{Figure, stations};
use crate::measurement::Lack;
use glam::{DVec2, DVec3};
use purlin_geometry::Bounds;
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashMap;

/// In metres: how far inside a sheet a point on its rim is put.
const INSET: f64 = 0.002;
const GATE_SPACING: f64 = 0.1;
/// On a longer step they stand further apart.
const MOST_GATES: f64 = 60.0;

/// A point on a sheet.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub(super) at: DVec3,
    pub(super) sheet: usize,
    pub(super) triangle: usize,
}

/// A corner has one spot, and a gate one on each of its sheets.
pub(super) struct Turn {
    pub(super) at: DVec3,
    pub(super) spots: Vec<Spot>,
}

pub(super) struct Walkways {
    pub(super) sheets: Vec<Sheet>,
    index: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
    pub(super) turns: Vec<Turn>,
    /// Their indexes, by sheet and by triangle.
    pub(super) turns_in: Vec<Vec<Vec<usize>>>,
}

impl Walkways {
    pub(super) fn of(building: &Building) -> Result<Self, Lack> {
        let sheets =
            Vec::from_par_iter(sheets(building)?.into_par_iter().filter_map(|(level, it)| Sheet::new(level, it)));
        let entry = |(index, sheet): (usize, &Sheet)| {
            let Bounds { min, max } = window(sheet.figure.bounds(), [sheet.level; 2]);
            GeomWithData::new(Rectangle::from_corners(min, max), index)
        };
        let index = RTree::bulk_load(sheets.iter().enumerate().map(entry).collect());
        let turns_in = sheets.iter().map(|sheet| vec![Vec::new(); sheet.triangle_count()]).collect();
        let mut walkways = Self { sheets, index, turns: Vec::new(), turns_in };
        let turns_of = |sheet| building.go_on().map(|()| walkways.turns_of(sheet));
        let turns = (0..walkways.sheets.len()).into_par_iter().map(turns_of).collect::<Result<Vec<_>, _>>()?;
        walkways.turns = turns.into_iter().flatten().collect();
        for (index, turn) in walkways.turns.iter().enumerate() {
            turn.spots.iter().for_each(|spot| walkways.turns_in[spot.sheet][spot.triangle].push(index));
        }
        Ok(walkways)
    }

    /// Its corners, and its gates to the sheets that come after it.
    fn turns_of(&self, sheet: usize) -> Vec<Turn> {
        let Sheet { level, figure, .. } = &self.sheets[sheet];
        let jutting = corners(figure).filter(|(_, juts)| *juts).filter_map(|(point, _)| self.spot(sheet, point));
        let mut turns = Vec::from_iter(jutting.map(|spot| Turn { at: spot.at, spots: vec![spot] }));
        for other in self.sheets_in(figure, [level - STEP, level + STEP]).into_iter().filter(|&other| other > sheet) {
            for overlap in figure.within(&self.sheets[other].figure).pieces() {
                let spacing = GATE_SPACING.max(overlap.perimeter() / 2.0 / MOST_GATES);
                for point in thinned(rim(&overlap, spacing), 0.9 * spacing) {
                    if let Some((own, its)) = self.spot(sheet, point).zip(self.spot(other, point)) {
                        turns.push(Turn { at: own.at.midpoint(its.at), spots: vec![own, its] });
                    }
                }
            }
        }
        turns
    }

    /// Those whose boxes meet the figure's, between two heights. They are in a fixed order.
    pub(super) fn sheets_in(&self, figure: &Figure, heights: [f64; 2]) -> Vec<usize> {
        if figure.is_empty() {
            return Vec::new();
        }
        let Bounds { min, max } = window(figure.bounds(), heights);
        let found = self.index.locate_in_envelope_intersecting(AABB::from_corners(min, max));
        let mut sheets = Vec::from_iter(found.map(|entry| entry.data));
        sheets.sort_unstable();
        sheets
    }

    pub(super) fn spot(&self, sheet: usize, point: DVec2) -> Option<Spot> {
        let triangle = self.sheets[sheet].triangle_at(point)?;
        Some(Spot { at: point.extend(self.sheets[sheet].level), sheet, triangle })
    }

    /// Shows the index of each turn that can be reached in a straight line.
    pub(super) fn each_turn_in_sight(&self, from: &Spot, mut show: impl FnMut(usize)) {
        self.sheets[from.sheet].look(from.at.truncate(), from.triangle, |triangle, angle| {
            let turns = self.turns_in[from.sheet][triangle].iter().copied();
            turns.filter(|&turn| angle.holds((self.turns[turn].at - from.at).truncate())).for_each(&mut show);
        });
    }
}

/// A point just inside each corner, and whether the corner juts into the figure.
fn corners(figure: &Figure) -> impl Iterator<Item = (DVec2, bool)> {
    figure.0.iter().flatten().flat_map(|ring| {
        (0..ring.len()).map(|index| {
            let [last, own, next] = [ring.len() - 1, 0, 1].map(|by| DVec2::from(ring[(index + by) % ring.len()]));
            let (arriving, leaving) = ((own - last).normalize_or_zero(), (next - own).normalize_or_zero());
            (own + (arriving + leaving).perp().normalize_or_zero() * INSET, arriving.perp_dot(leaving) < 0.0)
        })
    })
}

/// Points just inside its corners, and then along its sides.
pub(super) fn rim(figure: &Figure, spacing: f64) -> impl Iterator<Item = DVec2> {
    let along = figure.0.iter().flatten().flat_map(move |ring| stations(ring, spacing));
    corners(figure).map(|(point, _)| point).chain(along.map(|(point, outward)| point - outward * INSET))
}

/// Without each point that is nearer than the spacing to an earlier one that is kept.
pub(super) fn thinned(points: impl Iterator<Item = DVec2>, spacing: f64) -> Vec<DVec2> {
    let (mut kept, mut by_cell) = (Vec::new(), FxHashMap::<[i64; 2], Vec<DVec2>>::default());
    for point in points {
        let [x, y] = (point / spacing).floor().as_i64vec2().to_array();
        let around = (x - 1..=x + 1).flat_map(|x| (y - 1..=y + 1).map(move |y| [x, y]));
        if around.filter_map(|cell| by_cell.get(&cell)).flatten().all(|other| other.distance(point) >= spacing) {
            by_cell.entry([x, y]).or_default().push(point);
            kept.push(point);
        }
    }
    kept
}
