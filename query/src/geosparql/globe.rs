//! Longitudes and latitudes on the ellipsoid of WGS 84.

use super::Outcome;
use super::error::NoValue;
use super::plan::Plan;
use crate::Budget;
use crate::limits::budget::OrAbort;
use geo::{
    Bearing, Coord, Densify, Destination, Distance, Euclidean, Geodesic, GeodesicArea, Length, Line, Point, Polygon,
};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line as Edge};

/// In degrees. A chord of this length is within three centimetres of its side.
const SHORT_SIDE: f64 = 0.01;
const MOST_SHORT_SIDES: f64 = 50_000.0;
/// In metres. Within this of its centre, a local map's scale is right to a thousandth.
const LOCAL: f64 = 500_000.0;

/// In metres from the earth's centre.
pub(crate) fn geocentric([longitude, latitude, height]: [f64; 3]) -> [f64; 3] {
    const RADIUS: f64 = 6_378_137.0;
    const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
    let (sin_lon, cos_lon) = longitude.to_radians().sin_cos();
    let (sin_lat, cos_lat) = latitude.to_radians().sin_cos();
    let normal = RADIUS / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt();
    let across = (normal + height) * cos_lat;
    [across * cos_lon, across * sin_lon, (normal * (1.0 - ECCENTRICITY_SQUARED) + height) * sin_lat]
}

pub(super) fn check(plan: &Plan) -> Outcome<()> {
    if plan.vertices().all(|vertex| vertex.y.abs() <= 90.0) { Ok(()) } else { Err(NoValue::OffTheGlobe) }
}

pub(super) fn length(plan: &Plan) -> f64 {
    plan.lines.iter().chain(plan.rings()).map(|line| Geodesic.length(line)).sum()
}

pub(super) fn area(plan: &Plan) -> f64 {
    let within = |ring: &geo::LineString| Polygon::new(ring.clone(), Vec::new()).geodesic_area_signed().abs();
    plan.areas.iter().map(|it| within(it.exterior()) - it.interiors().iter().map(within).sum::<f64>()).sum()
}

/// A side is straight in longitude and latitude, as it is for the relations, and so it is curved on the earth.
fn with_short_sides(plan: &Plan) -> Plan {
    let step = SHORT_SIDE.max(plan.segments().map(|side| Euclidean.length(&side)).sum::<f64>() / MOST_SHORT_SIDES);
    Plan {
        points: plan.points.clone(),
        lines: plan.lines.iter().map(|line| Euclidean.densify(line, step)).collect(),
        areas: Euclidean.densify(&plan.areas, step),
    }
}

/// For plans that do not meet. The nearest points are found through the earth, and their distance along it.
pub(super) fn distance(a: &Plan, b: &Plan, budget: &Budget) -> f64 {
    let [a, b] = [a, b].map(with_short_sides);
    let in_space = |point: Coord| geocentric([point.x, point.y, 0.0]);
    let one_way = |from: &Plan, to: &Plan| {
        let sides = to.segments().chain(to.points.iter().map(|&point| Line::new(point, point)));
        // The index divides by a side's length.
        let chord = |side: Line| Edge::new(in_space(side.start), in_space(side.end).map(|it| it + 1e-6));
        let tree = RTree::bulk_load(sides.map(|side| GeomWithData::new(chord(side), side)).collect());
        let to_nearest = |vertex: Coord| {
            budget.check().or_abort();
            let nearest = tree.nearest_neighbor(in_space(vertex))?;
            let (chord, side) = (nearest.geom(), nearest.data);
            let share =
                (Edge::new(chord.from, chord.nearest_point(&in_space(vertex))).length_2() / chord.length_2()).sqrt();
            Some(Geodesic.distance(Point(vertex), Point(side.start + side.delta() * share)))
        };
        from.vertices().filter_map(to_nearest).fold(f64::INFINITY, f64::min)
    };
    one_way(&a, &b).min(one_way(&b, &a))
}

/// Does `work` in metres, on a map that keeps all distances and bearings from the plan's middle.
pub(super) fn on_local_map(plan: &Plan, budget: &Budget, work: impl FnOnce(&Plan) -> Outcome<Plan>) -> Outcome<Plan> {
    let Some(centre) = plan.bounds().map(|bounds| Point(bounds.center())) else { return Ok(Plan::default()) };
    let flat = with_short_sides(plan).mapped(|at| {
        let (east, north) = Geodesic.bearing(centre, Point(at)).to_radians().sin_cos();
        Coord { x: east, y: north } * Geodesic.distance(centre, Point(at))
    });
    let result = work(&flat)?;
    let reach = |plan: &Plan| plan.vertices().map(|at| at.x.hypot(at.y)).fold(0.0, f64::max);
    if reach(&result) >= Geodesic.distance(centre, Point::new(centre.x(), 90_f64.copysign(centre.y()))) {
        return Err(NoValue::AroundTheGlobe);
    }
    if reach(&flat) > LOCAL {
        budget.warn(
            "a buffer or a circle around a geometry of over 1,000 km is off by more than a thousandth".to_owned(),
        );
    }
    Ok(result.mapped(|at| {
        let Point(end) = Geodesic.destination(centre, at.x.atan2(at.y).to_degrees(), at.x.hypot(at.y));
        // It stays in one piece across the date line.
        Coord { x: centre.x() + (end.x - centre.x() + 180.0).rem_euclid(360.0) - 180.0, y: end.y }
    }))
}
