//! The floor on which one can walk, as level sheets.
//!
//! 1. The faces of floors, stairs and ramps that look up, and the doors' thresholds, are *patches*. A slope is cut into bands of
//!    10 cm in height, so that a ramp is a row of low steps.
//! 2. Patches of nearly one height are a level, and each piece of a level that hangs together is a sheet.
//! 3. A sheet loses what stands on it or hangs low over it. It then grows by 4 cm, though not near a wall, so that it overlaps
//!    the sheets to which one can step from it.

use crate::building::{Building, STEP};
use crate::face::{Face, LEVEL, clipped, faces_of, in_plan, window};
use crate::figure::{Figure, Ring};
use crate::inventory::Role;
use crate::measurement::Lack;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// In metres.
const BAND: f64 = 0.1;
const SAME_LEVEL: f64 = 0.04;
/// Nobody walks through a lower opening in a wall, or stoops under a lower floor. Headroom is for another rule to judge.
const LINTEL: f64 = 1.5;
const SOFFIT: f64 = 1.2;
/// Nobody slips through a narrower gap, such as that between balusters.
const CRACK: f64 = 0.2;
const OVERLAP: f64 = 0.04;
/// Nobody walks on a narrower ledge.
const LEDGE: f64 = 0.06;
const MOST_BANDS: f64 = 1000.0;

struct Patch {
    heights: [f64; 2],
    ring: Ring,
}

impl Patch {
    fn level(&self) -> f64 {
        self.heights[0].midpoint(self.heights[1])
    }
}

/// Each with its height.
pub(super) fn sheets(building: &Building) -> Result<Vec<(f64, Figure)>, Lack> {
    let mut patches = Vec::from_iter(floors(building).into_iter().chain(thresholds(building)));
    let levels = levels_of(&patches);
    // Where slabs end at the faces of a wall, one crosses its top.
    for thing in building.all(|role| matches!(role, Role::Wall | Role::Beam)).iter().filter(|it| !it.shape.is_derived())
    {
        patches.extend(faces_of(thing.shape).filter(|face| face.up() > LEVEL).flat_map(bands));
    }
    let mut by_level = BTreeMap::<usize, Vec<Patch>>::new();
    for patch in patches {
        if let Some(level) = level_near(&levels, patch.level()) {
            by_level.entry(level).or_default().push(patch);
        }
    }
    let pieces = by_level.into_par_iter().flat_map_iter(|(level, patches)| {
        let (level, top) = (levels[level], patches.iter().map(|it| it.heights[1]).fold(f64::MIN, f64::max));
        Figure::union(patches.into_iter().map(|it| it.ring))
            .closed(2.0 * OVERLAP)
            .pieces()
            .map(move |it| (level, top, it))
    });
    let free =
        |(level, top, piece)| Ok(Vec::from_iter(free_part(building, &piece, top)?.pieces().map(|it| (level, it))));
    let sheets = Vec::from_par_iter(pieces).into_par_iter().map(free).collect::<Result<Vec<_>, Lack>>()?;
    Ok(sheets.into_iter().flatten().collect())
}

fn floors(building: &Building) -> Vec<Patch> {
    let mut patches = Vec::new();
    for thing in building.all(|role| role.carries() && role != Role::Ground).iter().filter(|it| !it.shape.is_derived())
    {
        // A stair may be drawn as a slope, and a roof is only walked on if it is flat.
        let least_up = match thing.role() {
            Role::Stair | Role::Ramp => 0.65,
            Role::Roof => LEVEL,
            _ => 0.96,
        };
        patches.extend(faces_of(thing.shape).filter(|face| face.up() > least_up).flat_map(bands));
    }
    patches
}

fn bands(face: Face) -> Vec<Patch> {
    let [low, high] = face.heights();
    if high - low < SAME_LEVEL && face.up() > LEVEL {
        return vec![Patch { heights: [low, high], ring: face.ring() }];
    }
    let (first, last) = ((low / BAND).floor(), (high / BAND).ceil());
    let band = |index: u32| {
        let heights @ [foot, top] = [0.0, 1.0].map(|it| (first + f64::from(index) + it) * BAND);
        Patch { heights, ring: in_plan(&clipped(&clipped(&face.upturned(), |it| it.z - foot), |it| top - it.z)) }
    };
    (0..(last - first).min(MOST_BANDS) as u32).map(band).collect()
}

fn thresholds(building: &Building) -> Vec<Patch> {
    let doors = building.all(|role| role == Role::Door);
    let doorways = doors.par_iter().filter_map(|door| building.doorway(door.id).ok().filter(|it| it.is_upright()));
    let patches = doorways.flat_map_iter(|doorway| {
        let (sill, thickness) = (doorway.heights[0], doorway.faces[1] - doorway.faces[0]);
        let rings = doorway.strip(1, [-thickness - 0.03, 0.03], 0.0).0.into_iter().flatten();
        rings.map(move |ring| Patch { heights: [sill; 2], ring })
    });
    patches.collect()
}

/// Ascending. The heights that have the most floor become levels first, and the others join those.
fn levels_of(patches: &[Patch]) -> Vec<f64> {
    let area = |patch: &Patch| Figure(vec![vec![patch.ring.clone()]]).area();
    let mut by_area = Vec::from_iter(patches.iter().map(|patch| (area(patch), patch.level())));
    by_area.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut levels = Vec::new();
    for (_, height) in by_area {
        if level_near(&levels, height).is_none() {
            levels.insert(levels.partition_point(|&level| level < height), height);
        }
    }
    levels
}

fn level_near(levels: &[f64], height: f64) -> Option<usize> {
    let first = levels.partition_point(|&level| level < height - SAME_LEVEL);
    let near = (first..levels.len()).take_while(|&index| levels[index] <= height + SAME_LEVEL);
    near.min_by(|&a, &b| (levels[a] - height).abs().total_cmp(&(levels[b] - height).abs()))
}

fn free_part(building: &Building, piece: &Figure, top: f64) -> Result<Figure, Lack> {
    building.go_on()?;
    if piece.grown(-LEDGE / 2.0).is_empty() {
        return Ok(Figure::default());
    }
    let [low, high] = piece.bounds();
    let over = |least: f64, most: f64| window([low - CRACK, high + CRACK], [top + least, top + most]);
    let is_a_barrier = |role: Role| role.encloses() && role != Role::Door || role == Role::Railing;
    // A kerb or a sill is stepped over.
    let barriers = building.shadow(&over(STEP, LINTEL), is_a_barrier)?.simplified(0.003);
    let covers = building.shadow(&over(0.01, SOFFIT), |role| role.carries() && role != Role::Ground)?;
    let core = piece.less(&barriers).less(&covers).grown(-LEDGE / 2.0);
    if core.is_empty() {
        return Ok(core);
    }
    // Barriers end up 2 cm thicker. Nothing grows near them, or it would lead around the end of a railing, over the drop.
    let barriers = barriers.grown(CRACK / 2.0);
    let rim = core.grown(LEDGE / 2.0 + OVERLAP).less(&barriers.grown(0.01));
    let inner = core.grown(LEDGE / 2.0).less(&barriers.grown(0.02 - CRACK / 2.0));
    Ok(Figure::union_of([rim, inner]).simplified(0.003))
}
