//! The holes that services need in walls, slabs and beams.
//!
//! 1. Where an edge of a service crosses a face of the host, the host's thickness there gives two parallel planes.
//! 2. Each service's section in either plane is a *mouth*. A mouth in the one and a near mouth in the other are a passage if their services
//!    are one, or meet. So a run may have a joint within the wall, and one that ends there, or runs along it, has no passage.
//! 3. A passage needs a hole if the host has matter in it. The hole is square to the host, around both mouths, and joins its neighbours.

use crate::body::{Body, PARALLEL, axes_across};
use crate::building::{Building, ProductId, STEP, Thing};
use crate::face::Face;
use crate::figure::{Figure, bounds_of};
use crate::inventory::Role;
use crate::measurement::Lack;
use crate::plan::{Storey, storeys};
use disjoint::DisjointSet;
use glam::{DVec2, DVec3};
use purlin_geometry::{Bounds, ShapeStatus, View, meet};
use rayon::prelude::*;

/// In metres. The planes lie so far within the host, so that a service that ends flush with a face has its mouth.
const INSET: f64 = 0.0003;
/// A run that comes out further from where it went in is laid within the host.
const FARTHEST_MOUTHS: f64 = 1.0;
/// Segments that come so near each other are one run.
const JOINT: f64 = 0.01;
const THICKEST_HOST: f64 = 3.0;

/// In metres, in the world. Its sizes have the margin, and are whole millimetres.
pub struct Hole {
    pub host: ProductId,
    /// With their insulation.
    pub services: Vec<ProductId>,
    /// What stays the same from week to week: the GlobalIds of its host and of a service.
    pub identity: String,
    pub centre: [f64; 3],
    /// The directions of its depth, and of its width.
    pub axes: [[f64; 3]; 2],
    pub width: f64,
    /// A round one has none, and its width is its diameter.
    pub height: Option<f64>,
    pub depth: f64,
    /// The name and the GlobalId of its storey, and the height of its centre over that one's level.
    pub storey: Option<(String, String, f64)>,
    /// The tags of the nearest crossing, as `B/3`.
    pub grid: Option<String>,
    /// Why an engineer should look at it.
    pub concern: Option<&'static str>,
    pub is_approximate: bool,
}

/// A stretch of a host between two parallel faces.
struct Layer {
    /// On the first face.
    origin: DVec3,
    normal: DVec3,
    axes: [DVec3; 2],
    thickness: f64,
}

impl Layer {
    fn view(&self, depth: f64) -> View {
        View { origin: (self.origin + self.normal * depth).into(), axes: self.axes.map(Into::into) }
    }
}

struct Mouth {
    /// Its index among the host's services.
    service: usize,
    /// Without a pipe's bore.
    figure: Figure,
}

/// Passages that get one hole, in their layer's coordinates.
struct Bundle {
    mouths: Vec<Figure>,
    services: Vec<usize>,
    bounds: [DVec2; 2],
}

impl Building {
    /// Also gives the hosts that could not be looked at, and the hosts and services that have no shape.
    pub fn holes(&self, margin: f64, merge: f64) -> (Vec<Hole>, Vec<(ProductId, Lack)>) {
        let is_cut = |it: &Thing<'_>| {
            // Layers that a whole has again in its own Body, and finishes, get no holes of their own.
            let is_repeated =
                self.thing(self.whole(it.id)).is_ok_and(|whole| whole.id != it.id && !whole.shape.is_derived());
            // A mullion or a brace that a service meets is a clash, which no hole mends.
            let is_of_a_kind = !it.product.is_a_run && !["IfcCovering", "IfcMember"].contains(&&*it.product.class);
            !it.shape.is_derived() && !is_repeated && is_of_a_kind
        };
        let hosts = Vec::from_iter(self.all(is_a_host).into_iter().filter(is_cut));
        let found = Vec::from_par_iter(hosts.par_iter().map(|&host| (host.id, self.holes_in(host, margin, merge))));
        let (mut holes, mut lacks) = (Vec::new(), Vec::new());
        for (host, result) in found {
            match result {
                Ok(own) => holes.extend(own),
                Err(lack) => lacks.push((host, lack)),
            }
        }
        for (model, delivery) in self.deliveries.iter().enumerate() {
            let needed = delivery.inventory.0.iter().filter(|(_, it)| it.is_a_run || is_a_host(it.role));
            let missing = needed.filter(|(id, _)| matches!(delivery.scene.status(**id), ShapeStatus::Missing(_)));
            lacks.extend(missing.map(|(&id, _)| ((model, id), Lack::NO_SHAPE)));
        }
        let storeys = storeys(self);
        for hole in &mut holes {
            // One in a slab belongs to the storey whose floor that is.
            let reach = if hole.axes[0][2].abs() > 0.7 { hole.depth / 2.0 + STEP } else { 0.0 };
            let below = storeys.iter().filter(|it| it.level <= hole.centre[2] + reach);
            let is_the_hosts = |it: &&Storey<'_>| it.model == hole.host.0;
            let storey = below.clone().filter(is_the_hosts).max_by(|a, b| a.level.total_cmp(&b.level));
            let storey = storey.or(below.max_by(|a, b| a.level.total_cmp(&b.level)));
            hole.storey = storey.map(|it| (it.name.to_owned(), it.global_id.to_owned(), hole.centre[2] - it.level));
            let crossings = self.deliveries.iter().filter_map(|it| it.scene.nearest_grid_crossing(hole.centre));
            hole.grid = crossings.min_by(|a, b| a.distance.total_cmp(&b.distance)).map(|it| it.tags.join("/"));
        }
        (holes, lacks)
    }

    /// What the models would need for any hole to be found.
    pub fn lack_for_holes(&self) -> Option<Lack> {
        let things = self.all(|_| true);
        if !things.iter().any(|it| it.product.is_a_run) {
            return Some(Lack("the models have no pipes, ducts, cables or trays with a shape"));
        }
        let has_a_host_near = |it: &Thing<'_>| !self.near(&it.shape.bounds().grown(1.0), is_a_host).is_empty();
        let lie_together = things.iter().filter(|it| it.product.is_a_run).any(has_a_host_near);
        (!lie_together).then_some(Lack("no service is near a wall, a slab or a beam: see --align and --offset"))
    }

    fn holes_in(&self, host: Thing<'_>, margin: f64, merge: f64) -> Result<Vec<Hole>, Lack> {
        self.go_on()?;
        let mut services =
            self.near(&host.shape.bounds(), |role| matches!(role, Role::Service | Role::Covering | Role::Floor));
        let runs = Vec::from_iter(services.iter().filter(|it| it.product.is_a_run).copied());
        let wraps_a_run = |it: &Thing<'_>| {
            it.product.class == "IfcCovering"
                && runs.iter().any(|run| {
                    it.shape.bounds().intersects(&run.shape.bounds())
                        && it.shape.girth() < run.shape.girth() + 0.3
                        && it.shape.wraps(run.shape)
                })
        };
        services.retain(|it| it.product.is_a_run || wraps_a_run(it));
        let mut holes = Vec::new();
        for layer in layers(host, &services) {
            // In three planes, since the middle of a wall or of a hollow beam may be a cavity.
            let depths = [INSET, 0.5003 * layer.thickness, layer.thickness - INSET];
            let sections = depths.map(|depth| host.shape.section(&layer.view(depth)).map(|it| Figure(it.faces)));
            let matter = Figure::union_of(sections.into_iter().collect::<Option<Vec<_>>>().ok_or(Lack::TANGLED)?);
            for bundle in merged(passages(&layer, &services, &matter)?, 2.0 * margin + merge) {
                holes.push(self.hole(host, &layer, &bundle, &services, &matter, margin));
            }
        }
        holes.sort_by(|a, b| {
            a.identity.cmp(&b.identity).then(a.centre.iter().sum::<f64>().total_cmp(&b.centre.iter().sum()))
        });
        // A curved wall has a layer for each facet that a service crosses, and each of them finds it.
        holes.dedup_by(|next, last| {
            next.identity == last.identity && DVec3::from(next.centre).distance(last.centre.into()) < last.width / 2.0
        });
        for index in (1..holes.len()).rev() {
            let repeats = holes[..index].iter().filter(|it| it.identity == holes[index].identity).count();
            holes[index].identity += &" again".repeat(repeats);
        }
        Ok(holes)
    }

    fn hole(
        &self,
        host: Thing<'_>,
        layer: &Layer,
        bundle: &Bundle,
        services: &[Thing<'_>],
        matter: &Figure,
        margin: f64,
    ) -> Hole {
        let points = Vec::from_iter(bundle.mouths.iter().flat_map(Figure::sides).map(|[corner, _]| corner));
        let mut along = DVec2::X;
        let span =
            |along: DVec2| bounds_of(&Vec::from_iter(points.iter().map(|it| [it.dot(along), it.dot(along.perp())])));
        let area = |[low, high]: [DVec2; 2]| (high - low).element_product();
        // In a slab a duct may stand at any angle. In a wall a hole is level.
        let longest =
            bundle.mouths[0].sides().map(|[from, to]| to - from).max_by(|a, b| a.length().total_cmp(&b.length()));
        if let Some(own) = longest
            .map(DVec2::normalize)
            .filter(|&it| layer.normal.z.abs() > PARALLEL && area(span(it)) < 0.9 * area(span(along)))
        {
            along = own;
        }
        let [low, high] = span(along);
        let middle = along.rotate(low.midpoint(high));
        let radius = points.iter().map(|it| it.distance(middle)).fold(0.0, f64::max);
        let largest = bundle.mouths.iter().map(Figure::area).fold(0.0, f64::max);
        let is_round = largest > 0.88 * std::f64::consts::PI * radius * radius;
        let size = |metres: f64| ((metres + 2.0 * margin) * 1e3 - 0.05).ceil() / 1e3;
        let (width, height) = if is_round {
            (size(round_diameter(&points)), None)
        } else {
            (size(high.x - low.x), Some(size(high.y - low.y)))
        };
        let corner = |[x, y]: [f64; 2]| {
            (middle + along.rotate(DVec2::new(x * width, y * height.unwrap_or(width)) / 2.0)).to_array()
        };
        let outline = match height {
            Some(_) => [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(corner).into(),
            None => (0..24).map(|step| corner(DVec2::from_angle(f64::from(step * 15).to_radians()).into())).collect(),
        };
        let concern = match host.role() {
            Role::Beam => Some("It is in a beam"),
            _ if Figure::union([outline]).less(matter).area() > 1e-5 => Some("It cuts an edge or an opening"),
            _ => None,
        };
        let own = Vec::from_iter(bundle.services.iter().map(|&index| services[index]));
        // Insulation that is added later must not rename it.
        let first = own.iter().map(|it| (it.product.class == "IfcCovering", &it.product.global_id)).min();
        let is_approximate =
            |it: &Thing<'_>| matches!(self.deliveries[it.id.0].scene.status(it.id.1), ShapeStatus::Approximate(_));
        let in_the_world = |flat: DVec2| layer.axes[0] * flat.x + layer.axes[1] * flat.y;
        Hole {
            host: host.id,
            services: own.iter().map(|it| it.id).collect(),
            identity: format!("{} {}", host.product.global_id, first.map_or("", |it| it.1)),
            centre: (layer.origin + in_the_world(middle) + layer.normal * layer.thickness / 2.0).into(),
            axes: [layer.normal.into(), in_the_world(along).into()],
            width,
            height,
            depth: (layer.thickness * 1e4).round() / 1e4,
            storey: None,
            grid: None,
            concern,
            is_approximate: own.iter().chain([&host]).any(is_approximate),
        }
    }
}

fn is_a_host(role: Role) -> bool {
    matches!(role, Role::Wall | Role::Floor | Role::Roof | Role::Beam)
}

/// The corners of a pipe's section lie on its circle, and a box around them need not touch it.
fn round_diameter(corners: &[DVec2]) -> f64 {
    let [low, high] = bounds_of(&Vec::from_iter(corners.iter().map(DVec2::to_array)));
    let widest = corners.iter().flat_map(|a| corners.iter().step_by(corners.len() / 200 + 1).map(|b| a.distance(*b)));
    widest.fold((high - low).max_element(), f64::max)
}

/// Those that a service enters through a face that lies across the host's thin way.
fn layers(host: Thing<'_>, services: &[Thing<'_>]) -> Vec<Layer> {
    let mut layers = Vec::<Layer>::new();
    for service in services {
        let faces = Vec::from_iter(host.faces_in(&service.shape.bounds()));
        for (face, point) in faces.iter().filter_map(|face| Some((face, entry(face, service)?))) {
            let is_known = |it: &Layer| {
                let depth = it.normal.dot(point - it.origin);
                it.normal.dot(face.normal).abs() > PARALLEL && (-0.002..it.thickness + 0.002).contains(&depth)
            };
            if layers.iter().any(is_known) {
                continue;
            }
            let (normal, widest) = (
                -face.normal,
                if host.role() == Role::Beam { 1.05 * host.shape.girth() } else { 2.0 * host.shape.thickness() },
            );
            if let Some([near, far]) = span_at(host, point, normal).filter(|[near, far]| far - near < widest + 0.05) {
                let mut axes = axes_across(normal);
                // A slab has no up, so its holes follow its longest side.
                let sides =
                    || Body::new(host.shape, host.shape).normals().into_iter().find(|it| it.dot(normal).abs() < 0.01);
                if let Some(side) = (normal.z.abs() > PARALLEL).then(sides).flatten() {
                    let across = side.reject_from(normal).normalize();
                    axes = [across.cross(normal), across];
                }
                layers.push(Layer { origin: point + normal * near, normal, axes, thickness: far - near });
            }
        }
    }
    layers
}

/// A point at which an edge of the service goes through the face.
fn entry(face: &Face, service: &Thing<'_>) -> Option<DVec3> {
    let edges = service
        .faces_in(&face.bounds().grown(JOINT))
        .flat_map(|Face { corners: [a, b, c], .. }| [[a, b], [b, c], [c, a]]);
    edges.into_iter().find_map(|[from, to]| {
        let (length, direction) = (from.distance(to), (to - from).try_normalize()?);
        face.crossing(from, direction)
            .filter(|at| (-INSET..length + INSET).contains(at))
            .map(|at| from + direction * at)
    })
}

/// From the point, where the host begins and ends along the direction. Its layers and cavities are within that.
fn span_at(host: Thing<'_>, point: DVec3, direction: DVec3) -> Option<[f64; 2]> {
    const CAVITY: f64 = 0.3;
    let [from, to] = [-THICKEST_HOST, THICKEST_HOST].map(|it| point + direction * it);
    let faces = host.faces_in(&Bounds { min: from.min(to).into(), max: from.max(to).into() });
    let mut crossings = Vec::from_iter(
        faces.filter_map(|face| Some((face.crossing(point, direction)?, face.normal.dot(direction) < 0.0))),
    );
    crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The flanges of a beam are one thickness. Another leg of a bent wall is not.
    let is_one = |a: &(f64, bool), b: &(f64, bool)| a.1 || !b.1 || b.0 - a.0 < CAVITY || host.role() == Role::Beam;
    let own = crossings.chunk_by(is_one).find(|it| it[0].0 < 1e-3 && it[it.len() - 1].0 > -1e-3)?;
    Some([own[0].0, own[own.len() - 1].0]).filter(|[near, far]| far - near > 3.0 * INSET)
}

fn passages(layer: &Layer, services: &[Thing<'_>], matter: &Figure) -> Result<Vec<Bundle>, Lack> {
    let mouths_at = |depth: f64| {
        let mut mouths = Vec::new();
        for (index, service) in services.iter().enumerate() {
            let section = service.shape.section(&layer.view(depth)).ok_or(Lack::TANGLED)?;
            let rims = section.faces.into_iter().filter_map(|outline| outline.into_iter().next());
            let figure = Figure::union(rims.chain([Figure::hull(section.lines.as_flattened())]));
            mouths.extend(figure.pieces().map(|figure| Mouth { service: index, figure }));
        }
        Ok::<_, Lack>(mouths)
    };
    let (entering, leaving) = (mouths_at(INSET)?, mouths_at(layer.thickness - INSET)?);
    // Only what lies at this layer can join two mouths.
    let lies_at_it = |it: &Thing<'_>| {
        let depths = Vec::from_iter(
            it.faces_in(&it.shape.bounds()).flat_map(|face| face.corners).map(|it| layer.normal.dot(it - layer.origin)),
        );
        depths.iter().any(|&it| it > 0.0) && depths.iter().any(|&it| it < layer.thickness)
    };
    let mut runs = None;
    let mut are_joined =
        |a: usize, b: usize| a == b || runs.get_or_insert_with(|| runs_of(services, lies_at_it)).is_joined(a, b);
    let centre = |mouth: &Mouth| mouth.figure.bounds()[0].midpoint(mouth.figure.bounds()[1]);
    let mut bundles = Vec::new();
    for mouth in &entering {
        let away = |other: &&Mouth| centre(other).distance(centre(mouth));
        let mut near =
            Vec::from_iter(leaving.iter().filter(|it| away(it) < FARTHEST_MOUTHS.max(2.0 * layer.thickness)));
        // Its own other mouth comes first. Of a pipe and its insulation, each takes the one of its own size.
        let unlike = |other: &&Mouth| away(other) + (other.figure.area().sqrt() - mouth.figure.area().sqrt()).abs();
        near.sort_by(|a, b| {
            (a.service != mouth.service).cmp(&(b.service != mouth.service)).then(unlike(a).total_cmp(&unlike(b)))
        });
        let Some(other) = near.into_iter().find(|it| are_joined(mouth.service, it.service)) else { continue };
        let corners = [mouth, other].map(|it| it.figure.0.concat().concat()).concat();
        // In an opening that fits, only rounding is left of the host.
        if [mouth, other].iter().any(|it| !it.figure.within(matter).opened(0.004).is_empty()) {
            let mouths = vec![mouth.figure.clone(), other.figure.clone()];
            bundles.push(Bundle { mouths, services: vec![mouth.service, other.service], bounds: bounds_of(&corners) });
        }
    }
    Ok(bundles)
}

fn runs_of(services: &[Thing<'_>], is_wanted: impl Fn(&Thing<'_>) -> bool) -> DisjointSet {
    let wanted = Vec::from_iter(services.iter().enumerate().filter(|(_, it)| is_wanted(it)));
    let mut runs = DisjointSet::with_len(services.len());
    for (position, &(a, first)) in wanted.iter().enumerate() {
        for &(b, second) in &wanted[..position] {
            if first.shape.bounds().grown(JOINT).intersects(&second.shape.bounds())
                && !runs.is_joined(a, b)
                && meet(first.shape, second.shape, JOINT)
            {
                runs.join(a, b);
            }
        }
    }
    runs
}

/// Until no two are nearer than the gap, since a joined one is larger than its parts.
fn merged(bundles: Vec<Bundle>, gap: f64) -> Vec<Bundle> {
    let mut apart = Vec::<Bundle>::new();
    for mut bundle in bundles {
        let is_near =
            |a: [DVec2; 2], b: [DVec2; 2]| (a[0] - b[1]).max(b[0] - a[1]).max(DVec2::ZERO).length() < gap.max(1e-9);
        while let Some(index) = apart.iter().position(|other| is_near(other.bounds, bundle.bounds)) {
            let other = apart.swap_remove(index);
            bundle.bounds = [bundle.bounds[0].min(other.bounds[0]), bundle.bounds[1].max(other.bounds[1])];
            bundle.mouths.extend(other.mouths);
            bundle.services.extend(other.services);
        }
        bundle.services.sort_unstable();
        bundle.services.dedup();
        apart.push(bundle);
    }
    apart
}
