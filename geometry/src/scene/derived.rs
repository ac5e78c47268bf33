//! Shapes for the products that have no Body: assemblies, storeys, buildings and sites.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::math::Bounds;
use crate::mesh::{Mesh, Shape};
use crate::{GeometryWarning, TOLERANCE};

/// Bounds the copies that deeply nested assemblies can cause.
const MOST_COPIED_FACETS: usize = 50_000_000;

/// How a product's shape is derived if it has no Body.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Role {
    /// The union of its parts.
    Assembly,
    /// A slice of its building. Heights are metres: of its placement, and its Elevation attribute.
    Storey { placed: f64, elevation: Option<f64> },
    /// The box around what it holds.
    Place { placed: f64 },
}

/// What a model says about its structure, by STEP id.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub(crate) roles: BTreeMap<u64, Role>,
    pub(crate) parts: BTreeMap<u64, Vec<u64>>,
    pub(crate) contents: BTreeMap<u64, Vec<u64>>,
    pub(crate) true_north: Option<[f64; 2]>,
}

impl Outline {
    fn parts_of(&self, whole: u64) -> impl Iterator<Item = u64> {
        self.parts.get(&whole).into_iter().flatten().copied()
    }

    /// Everything that `next` leads to from the start, which is left out. The links may form cycles.
    fn reachable(start: u64, next: impl Fn(u64) -> Vec<u64>) -> BTreeSet<u64> {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(product) = pending.pop() {
            pending.extend(next(product).into_iter().filter(|&other| other != start && seen.insert(other)));
        }
        seen
    }

    fn box_around_holdings(&self, place: u64, shapes: &BTreeMap<u64, Shape>) -> Bounds {
        let held = |id| self.parts_of(id).chain(self.contents.get(&id).into_iter().flatten().copied()).collect();
        let shapes = Self::reachable(place, held).into_iter().filter_map(|product| shapes.get(&product));
        shapes.fold(Bounds::EMPTY, |bounds, shape| bounds.union(shape.bounds()))
    }

    /// The storeys of a building, each with its level.
    fn levels(&self, building: u64, datum: f64) -> Vec<(u64, f64)> {
        let storey = |id| match self.roles.get(&id) {
            Some(&Role::Storey { placed, elevation }) => Some((id, placed, elevation)),
            _ => None,
        };
        let own_parts =
            |id| if id == building || storey(id).is_some() { self.parts_of(id).collect() } else { Vec::new() };
        let storeys: Vec<_> = Self::reachable(building, own_parts).into_iter().filter_map(storey).collect();
        // Some exporters place all storeys alike, and give their levels in the Elevation alone.
        let placed_alike =
            storeys.len() > 1 && storeys.iter().all(|storey| (storey.1 - storeys[0].1).abs() < TOLERANCE);
        let level = |placed, elevation: Option<f64>| elevation.filter(|_| placed_alike).map_or(placed, |e| datum + e);
        storeys.into_iter().map(|(id, placed, elevation)| (id, level(placed, elevation))).collect()
    }
}

pub(super) fn derive(outline: &Outline, shapes: &mut BTreeMap<u64, Shape>, warnings: &mut Vec<GeometryWarning>) {
    let (mut meshes, mut allowance) = (BTreeMap::new(), MOST_COPIED_FACETS);
    let mut warn = |product, message: &str| {
        if !shapes.contains_key(&product) {
            warnings.push(GeometryWarning { product: Some(product), message: format!("has no shape: {message}") });
        }
    };
    for (&product, role) in &outline.roles {
        match *role {
            Role::Assembly if !shapes.contains_key(&product) => {
                let open = |id| if shapes.contains_key(&id) { Vec::new() } else { outline.parts_of(id).collect() };
                let parts: Vec<_> = Outline::reachable(product, open).iter().filter_map(|id| shapes.get(id)).collect();
                let Some(left) = allowance.checked_sub(parts.iter().map(|part| part.mesh.facet_count()).sum()) else {
                    warn(product, "the model's assemblies have too many triangles");
                    continue;
                };
                allowance = left;
                let union: &mut Mesh = meshes.entry(product).or_default();
                parts.iter().for_each(|part| union.append(&part.mesh.to_mesh()));
            }
            Role::Place { placed } => {
                let held = outline.box_around_holdings(product, shapes);
                let extent = shapes.get(&product).map_or(held, |body| held.union(body.bounds()));
                if extent.is_empty() {
                    continue;
                }
                // A box needs some thickness to have an inside, even around a flat terrain.
                let extent = Bounds::new(extent.low(), extent.high().max(extent.low() + TOLERANCE));
                meshes.insert(product, Mesh::cuboid(extent));
                let levels = outline.levels(product, placed);
                for &(storey, level) in &levels {
                    let higher = levels.iter().map(|other| other.1).filter(|&other| other > level + TOLERANCE);
                    // A level above everything, such as a roof's, is still a place that things can be far from.
                    let top = higher.reduce(f64::min).unwrap_or(extent.max[2]).max(level + 2.0 * TOLERANCE);
                    let prism = Bounds::new(extent.low().with_z(level), extent.high().with_z(top));
                    meshes.insert(storey, Mesh::cuboid(prism));
                }
            }
            _ => {}
        }
    }
    for (product, mesh) in meshes {
        if let Some(shape) = Shape::new(mesh, true) {
            shapes.entry(product).or_insert(shape);
        }
    }
}
