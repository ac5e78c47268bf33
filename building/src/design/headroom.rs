//! How far it is straight up from one thing to another.

use crate::building::{Building, ProductId, Thing, shadow_of};
use crate::face::{Face, clipped, clipped_in_plan, faces_in, faces_of, plan_of, window};
use crate::figure::Figure;
use crate::inventory::Role;
use crate::measurement::{Lack, Measured, Measurement};
use crate::memo::Memo;
use glam::{DVec2, DVec3};
use purlin_geometry::{Pair, Relation, Shape, Stop, TOLERANCE, triangulated};
use std::sync::Arc;

/// In metres. Nobody's head is nearer to a wall, or to the side of a stair.
const ELBOW: f64 = 0.15;
/// What reaches down to within so much of a floor stands on it.
const STANDING: f64 = 0.15;
/// The upward part of the normal of a face that is more than upright.
const LYING: f64 = 1e-6;

/// Where one can stand on a room's floor, a stair or a ramp.
type Standings = Memo<ProductId, Result<Arc<Vec<Face>>, Lack>>;

/// From the lower shape up to the upper one. It has no value if that is nowhere above it.
pub fn vertical_gap(lower: &Shape, upper: &Shape, stop: &Stop) -> Measured {
    let pair = Pair::new(lower, upper).until(Arc::clone(stop));
    if !matches!(pair.relate(TOLERANCE), Relation::Disjoint | Relation::Touches) {
        let point = DVec3::from(pair.contact_point());
        return Ok(Measurement::between(point, point));
    }
    let over_upper = window(plan_of(upper.bounds()), [lower.bounds().min[2], upper.bounds().max[2]]);
    let tops = faces_in(lower, &over_upper).filter(|face| face.is_thin || face.up() > LYING);
    let found = least_gap(tops.take_while(|_| !stop()), upper, -TOLERANCE, |_| true);
    if stop() { Err(Lack::STOPPED) } else { Ok(found.map_or_else(Measurement::default, as_measurement)) }
}

/// The foot of a gap, and its height.
type Gap = (DVec3, f64);

fn as_measurement((foot, gap): Gap) -> Measurement {
    Measurement::between(foot, foot + DVec3::Z * gap.max(0.0))
}

/// The least gap, of those over `least`, from one of the tops to an underside that counts.
fn least_gap(
    tops: impl Iterator<Item = Face>,
    upper: &Shape,
    least: f64,
    counts: impl Fn(&Face) -> bool,
) -> Option<Gap> {
    let mut best = None::<Gap>;
    for top in tops {
        let ceiling = best.map_or(upper.bounds().max[2], |(_, gap)| top.heights()[1] + gap);
        let above = window(plan_of(top.bounds()), [top.heights()[0] + least, ceiling]);
        for underside in faces_in(upper, &above).filter(|face| (face.is_thin || face.down() > LYING) && counts(face)) {
            let gaps = gaps_between(&top, &underside, least);
            best = gaps.into_iter().chain(best).min_by(|a, b| a.1.total_cmp(&b.1));
        }
    }
    best
}

/// At the corners of the part where the one face is over the other by more than `least`. The gap is linear between them.
fn gaps_between(top: &Face, underside: &Face, least: f64) -> Vec<Gap> {
    let has_area = |face: &Face| face.normal.z.abs() > LYING;
    // Faces that only touch in plan are not over each other, but a point on an edge is.
    let margin = if has_area(top) && has_area(underside) { 1e-5 } else { -1e-7 };
    let (subject, plane, sign) = if has_area(top) { (underside, top, 1.0) } else { (top, underside, -1.0) };
    if !has_area(plane) {
        return Vec::new();
    }
    let gap = |corner: DVec3| (corner.z - plane.height_at(corner.truncate())) * sign;
    let corners = clipped(&clipped_in_plan(&subject.corners, &plane.ring(), margin), |corner| gap(corner) - least);
    corners
        .into_iter()
        .map(|corner| (if sign > 0.0 { corner - DVec3::Z * gap(corner) } else { corner }, gap(corner)))
        .collect()
}

impl Building {
    /// From where one can stand on a room's floor, a stair or a ramp, up to the thing, if that hangs over it.
    pub fn headroom(&self, floor: ProductId, thing: ProductId) -> Measured {
        let floor = self.thing(floor)?;
        let standing = self.kept::<Standings>().get(floor.id, || self.find_standing(floor).map(Arc::new))?;
        let is_a_room = matches!(floor.role(), Role::Room | Role::Zone);
        let level = standing.first().map_or(0.0, |face| face.corners[0].z);
        let mut gaps = Vec::new();
        for body in self.bodies(thing).into_iter().filter(|it| it.role().is_matter()) {
            let whole = self.thing(self.whole(body.id)).unwrap_or(body);
            let is_its_own = whole.id == self.whole(floor.id);
            let rises_from_it = matches!(whole.role(), Role::Stair | Role::Ramp) && whole.heights()[0] < level + 1.0;
            if is_its_own || is_a_room && (body.heights()[0] < level + STANDING || rises_from_it) {
                continue;
            }
            let under_it = window(plan_of(body.shape.bounds()), [floor.heights()[0] - 1.0, body.heights()[1]]);
            let tops = || standing.iter().copied().filter(|face| face.bounds().intersects(&under_it));
            let has_eaves = is_a_room && body.role() != Role::Service;
            let sloping = if has_eaves { sloping_share(body) } else { 0.0 };
            // A rafter's foot is cut level, and is still eaves.
            let is_eaves = |face: &Face| sloping > 0.9 || sloping > 0.0 && slopes(face);
            gaps.extend(least_gap(tops(), body.shape, STANDING, |face| !is_eaves(face)));
            // A sloping ceiling is judged by the room's highest point, so that eaves pass and a crawl space does not.
            let under_eaves = least_gap(tops(), body.shape, STANDING, is_eaves);
            gaps.extend(under_eaves.map(|(foot, gap)| (foot, gap.max(floor.heights()[1] - level))));
        }
        Ok(gaps.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or_else(Measurement::default, as_measurement))
    }

    fn find_standing(&self, floor: Thing<'_>) -> Result<Vec<Face>, Lack> {
        if matches!(floor.role(), Role::Room | Role::Zone) {
            let floor = self.floor_of(floor.id)?;
            let low_down = window(floor.figure.bounds(), [floor.level + 0.1, floor.level + 0.9]);
            let mut standing = self.near(&low_down, Role::is_matter);
            standing.retain(|it| it.role() == Role::Furniture || it.heights()[0] < floor.level + STANDING);
            let free = floor.figure.less(&shadow_of(standing, &low_down)?).grown(-ELBOW);
            return Ok(lifted(&free, |_| floor.level));
        }
        if let Ok(steps) = self.steps(floor.id) {
            let inner = Figure::union_of(steps.treads.iter().map(|it| it.figure.clone())).closed(0.12).grown(-ELBOW);
            return Ok(steps.treads.iter().flat_map(|it| lifted(&it.figure.within(&inner), |_| it.height)).collect());
        }
        let surface = self.running_surface(floor.id);
        let inner = Figure::union(surface.iter().map(Face::ring)).grown(-ELBOW);
        let within = |face: &Face| lifted(&Figure::union([face.ring()]).within(&inner), |point| face.height_at(point));
        if inner.is_empty() {
            Err(Lack("has no surface to walk on"))
        } else {
            Ok(surface.iter().flat_map(within).collect())
        }
    }
}

fn slopes(underside: &Face) -> bool {
    (0.1..0.985).contains(&underside.down())
}

/// How much of its underside is a slope. That of a round beam, which slopes both ways over a small height, is none.
fn sloping_share(body: Thing<'_>) -> f64 {
    let undersides = Vec::from_iter(faces_of(body.shape).filter(|face| face.down() > 0.1));
    let rises = |face: &&Face| slopes(face) && face.heights()[1] - face.heights()[0] > 0.2;
    let all: f64 = undersides.iter().map(Face::area).sum();
    undersides.iter().filter(rises).map(Face::area).sum::<f64>() / all.max(f64::MIN_POSITIVE)
}

fn lifted(figure: &Figure, height_at: impl Fn(DVec2) -> f64) -> Vec<Face> {
    let mut faces = Vec::new();
    for (corners, triangles) in figure.0.iter().filter_map(triangulated) {
        let corner = |index: u32| DVec2::from(corners[index as usize]);
        faces.extend(triangles.iter().map(|it| Face::new(it.map(corner).map(|at| at.extend(height_at(at))), false)));
    }
    faces
}
