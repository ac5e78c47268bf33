//! Whether a geometry is simple: no point of it is there twice, but for the ends of its lines.

use super::Outcome;
use super::geometry::path_in_plan;
use super::noding::each_crossing;
use super::notation::{Kind, Written};
use super::plan::key;
use super::system::System;
use crate::Budget;
use geo::{Coord, LineIntersection, LineString};
use rustc_hash::FxHashSet;

pub(super) fn is_simple(written: &Written, system: &System, budget: &Budget) -> Outcome<bool> {
    let singles = written.singles();
    let paths: Vec<_> = singles.iter().flat_map(|it| &it.paths).map(|path| path_in_plan(path, system)).collect();
    let all =
        |each: &mut dyn Iterator<Item = Outcome<bool>>| Ok(each.collect::<Outcome<Vec<_>>>()?.iter().all(|&it| it));
    match written.kind {
        Kind::Point | Kind::MultiPoint => {
            let mut seen = FxHashSet::default();
            Ok(paths.iter().flat_map(LineString::coords).all(|&point| seen.insert(key(point))))
        }
        Kind::LineString | Kind::MultiLineString => meet_only_at_ends(&paths, budget),
        Kind::Polygon | Kind::MultiPolygon => all(&mut paths.chunks(1).map(|ring| meet_only_at_ends(ring, budget))),
        Kind::GeometryCollection => all(&mut written.members.iter().map(|member| is_simple(member, system, budget))),
    }
}

fn meet_only_at_ends(lines: &[LineString], budget: &Budget) -> Outcome<bool> {
    // For each segment: its line, and its index there.
    let owners: Vec<_> =
        lines.iter().zip(0..).flat_map(|(it, line)| (0..it.lines().len()).map(move |at| (line, at))).collect();
    let segments: Vec<_> = lines.iter().flat_map(LineString::lines).collect();
    let ends_at = |(line, index): (usize, usize), point: Coord| {
        let points = &lines[line].0;
        index == 0 && points[0] == point || index + 2 == points.len() && points[index + 1] == point
    };
    let mut is_simple = true;
    each_crossing(&segments, budget, |both, crossing| {
        let [first, second] = both.map(|segment| owners[segment]);
        is_simple &= match crossing {
            LineIntersection::Collinear { .. } => false,
            LineIntersection::SinglePoint { intersection, .. } => {
                let are_ends = ends_at(first, intersection) && ends_at(second, intersection);
                match first.0 == second.0 {
                    true => second.1 == first.1 + 1 || are_ends,
                    // A ring has no end.
                    false => are_ends && !lines[first.0].is_closed() && !lines[second.0].is_closed(),
                }
            }
        };
    })?;
    Ok(is_simple)
}
