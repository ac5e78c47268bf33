//! Shapes for the products that have no Body. An assembly is the union of its parts, a site or a building is the box
//! around what it holds, and a storey is a slice of its building's box.

use std::collections::BTreeMap;

use purlin_loaders::Instance;
use purlin_semantics::attributes::{instances_of, number};
use purlin_semantics::{LinkKind, Semantics, reachable};

use crate::TOLERANCE;
use crate::ifc::Mark;
use crate::math::Bounds;
use crate::mesh::{Mesh, Shape};
use crate::mesher::Meshed;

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

/// Returns the doubts that the new shapes take over from what they are made of.
pub(super) fn derive(
    semantics: &Semantics<'_>,
    meshed: &mut Meshed,
    shapes: &mut BTreeMap<u64, Shape>,
) -> Vec<(u64, String)> {
    let structure = Structure { semantics, heights: &meshed.heights, bodies: shapes };
    let is_doubted = |product: &Instance<'_>| {
        meshed.marks.get(&product.id()).is_some_and(|marks| matches!(marks[0], Mark::Doubt(_)))
    };
    let mut meshes = BTreeMap::new();
    let mut doubts = Vec::new();
    let mut too_large = Vec::new();
    let mut facets_left = MOST_COPIED_FACETS;
    for product in instances_of(semantics.model(), "IfcProduct") {
        if semantics.tree().links_below(product).is_empty() || is_storey(product) {
            continue;
        }
        if has_extent(product) {
            let held = structure.below(product, &[LinkKind::Aggregation, LinkKind::Containment], |_| true);
            let lost = held.iter().find(|&it| is_doubted(it) && structure.body(*it).is_none());
            for (id, bounds) in structure.boxes(product, &held).into_iter().filter(|(id, _)| !shapes.contains_key(id)) {
                meshes.insert(id, Mesh::cuboid(bounds));
                doubts.extend(
                    lost.map(|lost| (id, format!("may be too small: it holds #{}, whose shape is missing", lost.id()))),
                );
            }
        } else if structure.body(product).is_none() {
            let parts = structure.below(product, &[LinkKind::Aggregation], |part| structure.body(part).is_none());
            let bodies: Vec<_> = parts.iter().filter_map(|&part| structure.body(part)).collect();
            let Some(left) = facets_left.checked_sub(bodies.iter().map(|part| part.mesh.facet_count()).sum()) else {
                too_large.push(product.id());
                continue;
            };
            facets_left = left;
            let union: &mut Mesh = meshes.entry(product.id()).or_default();
            bodies.iter().for_each(|part| union.append(&part.mesh.to_mesh()));
            let doubted = parts.iter().find(|part| is_doubted(part));
            doubts.extend(doubted.map(|part| {
                (product.id(), format!("has a part #{} whose shape is approximate or missing", part.id()))
            }));
        }
    }
    shapes.extend(meshes.into_iter().filter_map(|(product, mesh)| Some((product, Shape::new(mesh, true)?))));
    for product in too_large {
        meshed.leave_out(product, "the model's assemblies have too many triangles");
    }
    doubts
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

    /// The box of a site or a facility, and that of each of its storeys, by STEP id.
    fn boxes(&self, facility: Instance<'m>, held: &[Instance<'m>]) -> Vec<(u64, Bounds)> {
        let bodies = held.iter().copied().chain([facility]).filter_map(|product| self.body(product));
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
