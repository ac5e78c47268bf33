//! Shapes for the products that have no Body. An assembly is the union of its parts, a site or a building is the box
//! around what it holds, and a storey is a slice of its building's box.

use std::collections::BTreeMap;

use purlin_loaders::Instance;
use purlin_semantics::attributes::{instances_of, number};
use purlin_semantics::{LinkKind, Semantics, reachable};

use crate::math::Bounds;
use crate::mesh::{Mesh, Shape};
use crate::{GeometryWarning, TOLERANCE};

/// Bounds the copies that deeply nested assemblies can cause.
const MOST_COPIED_FACETS: usize = 50_000_000;

/// Whether it is a site, a facility or a storey, whose shape is a box, and not the union of its parts.
pub(super) fn has_extent(product: Instance<'_>) -> bool {
    let is_a = |class| product.schema().is_a(product.entity(), class);
    is_a("IfcSpatialStructureElement") && !is_a("IfcSpace")
}

fn is_storey(product: Instance<'_>) -> bool {
    product.entity().name() == "IfcBuildingStorey"
}

/// `heights` has those of the spatial elements' placements.
pub(super) fn derive(
    semantics: &Semantics<'_>,
    heights: &BTreeMap<u64, f64>,
    shapes: &mut BTreeMap<u64, Shape>,
    warnings: &mut Vec<GeometryWarning>,
) {
    let structure = Structure { semantics, heights, bodies: shapes };
    let mut meshes = BTreeMap::new();
    let mut facets_left = MOST_COPIED_FACETS;
    for product in instances_of(semantics.model(), "IfcProduct") {
        if semantics.tree().links_below(product).is_empty() || is_storey(product) {
            continue;
        }
        if has_extent(product) {
            meshes.extend(structure.boxes(product).into_iter().map(|(id, bounds)| (id, Mesh::cuboid(bounds))));
        } else if structure.body(product).is_none() {
            let parts = structure.part_bodies(product);
            let Some(left) = facets_left.checked_sub(parts.iter().map(|part| part.mesh.facet_count()).sum()) else {
                let message = "has no shape: the model's assemblies have too many triangles".to_owned();
                warnings.push(GeometryWarning { product: Some(product.id()), message });
                continue;
            };
            facets_left = left;
            let union: &mut Mesh = meshes.entry(product.id()).or_default();
            parts.iter().for_each(|part| union.append(&part.mesh.to_mesh()));
        }
    }
    for (product, mesh) in meshes {
        if let Some(shape) = Shape::new(mesh, true) {
            shapes.entry(product).or_insert(shape);
        }
    }
}

struct Structure<'a, 'm> {
    semantics: &'a Semantics<'m>,
    heights: &'a BTreeMap<u64, f64>,
    bodies: &'a BTreeMap<u64, Shape>,
}

struct Level {
    storey: u64,
    height: f64,
}

impl<'m> Structure<'_, 'm> {
    fn body(&self, product: Instance<'m>) -> Option<&Shape> {
        self.bodies.get(&product.id())
    }

    fn height(&self, product: Instance<'m>) -> f64 {
        self.heights.get(&product.id()).copied().unwrap_or(0.0)
    }

    /// What links of these kinds lead to, without the start, in the order of the ids. Only the objects that `is_entered`
    /// are looked into.
    fn below(
        &self,
        start: Instance<'m>,
        kinds: &[LinkKind],
        is_entered: impl Fn(Instance<'m>) -> bool,
    ) -> Vec<Instance<'m>> {
        let mut found = reachable([start], |parent| {
            let links =
                if parent == start || is_entered(parent) { self.semantics.tree().links_below(parent) } else { &[] };
            links.iter().filter(|link| kinds.contains(&link.kind)).map(|link| link.child)
        });
        found.retain(|&object| object != start);
        found.sort_by_key(|object| object.id());
        found
    }

    fn part_bodies(&self, assembly: Instance<'m>) -> Vec<&Shape> {
        let parts = self.below(assembly, &[LinkKind::Aggregation], |part| self.body(part).is_none());
        parts.into_iter().filter_map(|part| self.body(part)).collect()
    }

    /// The box of a site or a facility, and that of each of its storeys, by STEP id.
    fn boxes(&self, facility: Instance<'m>) -> Vec<(u64, Bounds)> {
        let held = self.below(facility, &[LinkKind::Aggregation, LinkKind::Containment], |_| true);
        let bodies = held.into_iter().chain([facility]).filter_map(|product| self.body(product));
        let extent = bodies.fold(Bounds::EMPTY, |bounds, body| bounds.union(body.bounds()));
        if extent.is_empty() {
            return Vec::new();
        }
        // A box needs some thickness to have an inside, even around a flat terrain.
        let extent = Bounds::new(extent.low(), extent.high().max(extent.low() + TOLERANCE));
        let levels = self.levels(facility);
        let slices = levels.iter().map(|&Level { storey, height }| {
            let higher = levels.iter().map(|other| other.height).filter(|&other| other > height + TOLERANCE);
            // A level above everything, such as a roof's, still has a box that things can be far from.
            let top = higher.reduce(f64::min).unwrap_or(extent.max[2]).max(height + 2.0 * TOLERANCE);
            (storey, Bounds::new(extent.low().with_z(height), extent.high().with_z(top)))
        });
        slices.chain([(facility.id(), extent)]).collect()
    }

    fn levels(&self, building: Instance<'m>) -> Vec<Level> {
        let mut storeys = self.below(building, &[LinkKind::Aggregation], is_storey);
        storeys.retain(|&part| is_storey(part));
        // Some exporters place all storeys alike, and give their levels in the Elevation alone.
        let are_placed_alike = storeys.len() > 1
            && storeys.iter().all(|&storey| (self.height(storey) - self.height(storeys[0])).abs() < TOLERANCE);
        let level = |&storey: &Instance<'m>| {
            let height = match (number(storey, "Elevation"), self.semantics.scale(Some(storey))) {
                (Some(elevation), Ok(scale)) if are_placed_alike => self.height(building) + elevation * scale.metres,
                _ => self.height(storey),
            };
            Level { storey: storey.id(), height }
        };
        storeys.iter().map(level).collect()
    }
}
