//! Beams, columns, pipes and the like: a profile that is drawn along an axis.
//!
//! The sides of a straight bar all run along its axis, so the axis is where two of its chief faces meet, or is square to its end.
//! A bent bar still has its profile at its ends. Its length is its volume over that profile's area, and its surface over that
//! profile's girth must give the same.

use super::{Form, Measures};
use crate::body::{Body, PARALLEL, SQUARE, axes_across, is_near};
use crate::figure::Figure;
use glam::DVec3;
use rustc_hash::FxHashMap;

/// A direction in which it may run.
#[derive(Clone, Copy)]
struct Way {
    direction: DVec3,
    length: f64,
    /// The larger of its sizes across.
    breadth: f64,
    /// The share of its surface that runs along.
    sides: f64,
    /// The share that is square to it.
    ends: f64,
}

/// `depth` is that of its extrusion.
pub(super) fn measure(body: &Body<'_>, form: Form, depth: Option<f64>, measures: &mut Measures) -> Option<()> {
    if [Form::Beam, Form::Column].contains(&form) {
        measures.set("GrossSurfaceArea", body.gross.surface_area());
        measures.set("NetSurfaceArea", body.net.surface_area());
    }
    let way = way_of(body, form, depth);
    let profile = way.and_then(|way| usual_section(body, way.direction));
    let is_straight = way.zip(profile.as_ref()).is_some_and(|(way, profile)| {
        body.silhouette(body.gross, way.direction).is_some_and(|whole| whole.area() < 1.03 * profile.area())
    });
    let (length, profile) = match (!is_straight).then(|| end_of_bent(body)).flatten() {
        Some(end) => (body.gross.volume()? / end.area(), Some(end)),
        // It may have a haunch or an end plate, but must keep to its way.
        None => (way.filter(|way| is_straight || way.sides > 0.75)?.length, profile),
    };
    measures.set("Length", length);
    let profile = profile?;
    measures.set("CrossSectionArea", profile.area());
    measures.set("NetCrossSectionArea", profile.area());
    measures.set("GrossCrossSectionArea", profile.filled_area());
    // A mitred bar is longer over all than along its middle.
    measures.set("OuterSurfaceArea", profile.perimeter() * length.min(body.gross.volume()? / profile.area()));
    Some(())
}

fn way_of(body: &Body<'_>, form: Form, depth: Option<f64>) -> Option<Way> {
    let ways = ways(body);
    let prisms = || ways.iter().copied().filter(|way| way.sides + way.ends > 0.98);
    let slender = ways.iter().copied().filter(|way| way.sides > 0.6 && way.length > 1.4 * way.breadth);
    let slender = slender.max_by(|a, b| a.sides.total_cmp(&b.sides));
    let longest = prisms().max_by(|a, b| a.length.total_cmp(&b.length)).filter(|way| way.length > 0.5 * way.breadth);
    match form {
        // A duct is often shorter than it is wide, and then only its extrusion tells which way it runs.
        Form::Tube | Form::Cable => {
            let extruded = prisms().find(|way| depth.is_some_and(|depth| is_near(way.length, depth, 1e-3)));
            extruded.or(slender).or(prisms().next().filter(|_| prisms().count() == 1))
        }
        Form::Column => slender.or(prisms().find(|way| way.direction.z.abs() > PARALLEL)).or(longest),
        _ => slender.or(longest),
    }
}

fn ways(body: &Body<'_>) -> Vec<Way> {
    let (normals, surface) = (body.normals(), body.area_where(|_| true));
    let edges = normals.iter().flat_map(|a| normals.iter().map(|b| a.cross(*b))).filter(|edge| edge.length() > 0.05);
    let mut ways = Vec::<Way>::new();
    for direction in normals.iter().copied().chain(edges.map(DVec3::normalize)) {
        if ways.iter().all(|known| known.direction.dot(direction).abs() < PARALLEL) {
            let [x, y] = axes_across(direction).map(|axis| body.extent(axis));
            let sides = body.area_where(|normal| normal.dot(direction).abs() < SQUARE) / surface;
            let (length, ends) = (body.extent(direction), body.area_facing(direction) / surface);
            ways.push(Way { direction, length, breadth: x.max(y), sides, ends });
        }
    }
    ways
}

/// The section that it has at most of five stations.
fn usual_section(body: &Body<'_>, direction: DVec3) -> Option<Figure> {
    let [start, end] = body.span(direction);
    let stations =
        [0.21, 0.37, 0.51, 0.63, 0.79].map(|share| body.section(body.gross, direction, start + share * (end - start)));
    let mut sections = stations.into_iter().collect::<Option<Vec<_>>>()?;
    sections.sort_by(|a, b| a.area().total_cmp(&b.area()));
    let area = sections[2].area();
    let alike = sections.iter().filter(|it| is_near(it.area(), area, 0.01)).count();
    (area > 0.0 && alike >= 3).then(|| sections.swap_remove(2))
}

fn end_of_bent(body: &Body<'_>) -> Option<Figure> {
    /// In metres.
    const JUST_BEHIND: f64 = 2e-5;
    let (volume, surface) = (body.gross.volume()?, body.gross.surface_area());
    let fits = |face: &FlatFace| {
        let length = volume / face.area;
        is_near((surface - 2.0 * face.area) / face.girth, length, 0.03) && length > 2.0 * face.area.sqrt()
    };
    // The top of a curved beam fits too, as if the beam were a short column.
    let end = sharp_faces(body).into_iter().filter(fits).min_by(|a, b| a.area.total_cmp(&b.area))?;
    body.section(body.gross, end.normal, end.offset - JUST_BEHIND)?
        .pieces()
        .find(|it| is_near(it.area(), end.area, 0.01))
}

struct FlatFace {
    normal: DVec3,
    offset: f64,
    area: f64,
    /// With that of its holes.
    girth: f64,
}

/// The flat faces that have only sharp edges, unlike the facets of a curved one.
fn sharp_faces(body: &Body<'_>) -> Vec<FlatFace> {
    let triangles = &body.triangles;
    let edges =
        |index: usize| [0, 1, 2].map(|corner| [corner, (corner + 1) % 3].map(|it| triangles[index].corners[it]));
    let key = |edge: [DVec3; 2]| edge.map(|corner| corner.to_array().map(f64::to_bits));
    let owners: FxHashMap<_, _> =
        (0..triangles.len()).flat_map(|index| edges(index).map(|edge| (key(edge), index))).collect();
    let (mut faces, mut is_seen) = (Vec::new(), vec![false; triangles.len()]);
    for (first, triangle) in triangles.iter().enumerate() {
        let (normal, mut pending, mut is_sharp) = (triangle.normal, vec![first], !is_seen[first]);
        let mut face = FlatFace { normal, offset: triangle.corners[0].dot(normal), area: 0.0, girth: 0.0 };
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut is_seen[index], true) {
                continue;
            }
            face.area += triangles[index].area;
            for [from, to] in edges(index) {
                let neighbour = owners.get(&key([to, from])).map(|&other| (other, triangles[other].normal.dot(normal)));
                match neighbour {
                    Some((other, cosine)) if cosine > PARALLEL => pending.push(other),
                    _ => {
                        face.girth += from.distance(to);
                        is_sharp &= neighbour.is_none_or(|(_, cosine)| cosine < 0.5);
                    }
                }
            }
        }
        faces.extend(is_sharp.then_some(face));
    }
    faces
}
