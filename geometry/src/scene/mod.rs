//! The shapes of one model, with an index over them.

mod cache;
mod derived;
mod drafts;
mod input;
mod representations;
mod status;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use purlin_loaders::Model;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::instances_of;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub use self::drafts::{Draft, drafts};
pub use self::representations::{RepresentationWkt, representations, representations_of_model};
pub use self::status::ShapeStatus;
use crate::grid::{Grid, GridCrossing};
use crate::ifc::Solid;
use crate::math::{Bounds, NOISE, Transform};
use crate::mesh::Shape;
use crate::mesh::placed::Placed;
use crate::mesh::shared::Source;
use crate::mesher::{Job, Meshed, Output};
use crate::{GeometryWarning, MapPosition, Mesher, MeshingError, Placing};

/// With its placement, its entry in the R-tree and its name.
const BYTES_PER_SHAPE: usize = 800;
const OUT_OF_RANGE: &str = "its coordinates are out of range";

/// The shapes of one model's products, by STEP id.
#[derive(Debug)]
pub struct Scene {
    shapes: BTreeMap<u64, Shape>,
    index: RTree<GeomWithData<Rectangle<[f64; 3]>, u64>>,
    grids: Vec<Grid>,
    true_north: [f64; 2],
    map_position: Option<MapPosition>,
    placing: Placing,
    warnings: Vec<GeometryWarning>,
    /// Why a product's shape is approximate or missing.
    doubts: BTreeMap<u64, String>,
    complete: bool,
}

impl Scene {
    /// Meshes a model, and derives shapes for the assemblies and spatial elements that have no Body.
    /// A product that fails is named in [`warnings`](Self::warnings), and is no error.
    pub fn of_model(model: &Model, mesher: &Mesher) -> Result<Self, MeshingError> {
        let semantics = Semantics::new(model);
        let mut meshed = input::mesh(&semantics, instances_of(model, "IfcProduct"), mesher, Job::Solids)?;
        let grids = grids_of(&meshed);
        let mut shapes = shapes_of(&mut meshed);
        let inherited = derived::derive(&semantics, &mut meshed, &mut shapes);
        let warnings = input::world_coordinate_warning(model).into_iter().chain(meshed.warnings()).collect();
        let scene = Self::new(shapes, semantics.true_north(), warnings, meshed.interruption.is_none());
        let doubts = inherited.into_iter().chain(status::doubts(meshed.marks)).collect();
        Ok(Self { map_position: MapPosition::of(&semantics), grids, doubts, ..scene })
    }

    /// The own Bodies of the products with these STEP ids, and no derived shapes.
    pub fn of_products(model: &Model, products: &[u64], mesher: &Mesher) -> Result<Self, MeshingError> {
        let products = products.iter().filter_map(|&id| model.instance(id));
        let mut meshed = input::mesh(&Semantics::new(model), products, mesher, Job::Solids)?;
        let scene = Self::new(shapes_of(&mut meshed), None, meshed.warnings(), meshed.interruption.is_none());
        Ok(Self { doubts: status::doubts(meshed.marks), ..scene })
    }

    /// As [`of_model`](Self::of_model), for a file.
    pub fn build(step_file: &Path, mesher: &Mesher) -> Result<Self, MeshingError> {
        Self::of_model(&input::read_model(step_file)?, mesher)
    }

    /// A scene of shapes made elsewhere. North is along Y.
    pub fn from_shapes(shapes: impl IntoIterator<Item = (u64, Shape)>) -> Self {
        Self::new(shapes.into_iter().collect(), None, Vec::new(), true)
    }

    fn new(
        shapes: BTreeMap<u64, Shape>,
        north: Option<[f64; 2]>,
        warnings: Vec<GeometryWarning>,
        complete: bool,
    ) -> Self {
        let entry = |(&product, shape): (&u64, &Shape)| {
            let Bounds { min, max } = shape.reach_bounds();
            GeomWithData::new(Rectangle::from_corners(min, max), product)
        };
        let index = RTree::bulk_load(shapes.iter().map(entry).collect());
        let true_north = north.unwrap_or([0.0, 1.0]);
        Self {
            shapes,
            index,
            grids: Vec::new(),
            true_north,
            map_position: None,
            placing: Placing::default(),
            warnings,
            doubts: BTreeMap::new(),
            complete,
        }
    }

    /// The same scene, moved as a whole. Its north turns with it, and it keeps its position on the map.
    pub fn placed(mut self, placing: Placing) -> Self {
        let motion = placing.transform();
        let mut shapes = BTreeMap::new();
        for (product, shape) in self.shapes {
            let to_world = motion * shape.mesh.transform().unwrap_or_default();
            let placed = Placed::new(Arc::clone(&shape.mesh.source), Some(to_world));
            match placed.and_then(|placed| Shape::placed(placed, shape.is_derived())) {
                Some(shape) => drop(shapes.insert(product, shape)),
                None => {
                    let message = format!("has no shape: {OUT_OF_RANGE}");
                    self.doubts.insert(product, message.clone());
                    self.warnings.push(GeometryWarning { product: Some(product), message });
                }
            }
        }
        self.grids.iter_mut().for_each(|grid| grid.move_by(&motion));
        let [x, y] = self.true_north;
        let north = motion.transform_vector3([x, y, 0.0].into()).truncate().normalize();
        let map_position = self.map_position.map(|position| position.after(placing));
        Self {
            map_position,
            placing: self.placing.then(placing),
            grids: self.grids,
            doubts: self.doubts,
            ..Self::new(shapes, Some(north.into()), self.warnings, self.complete)
        }
    }

    /// How it was moved from where its file has it.
    pub fn placing(&self) -> Placing {
        self.placing
    }

    /// Derives its shapes' [ids](Shape::id) from the name, so that they are the same when it is loaded again.
    /// No other scene may get that name.
    pub fn named(mut self, name: &str) -> Self {
        self.shapes.iter_mut().for_each(|(&product, shape)| shape.id = xxh3_64_with_seed(name.as_bytes(), product));
        self
    }

    /// About how much memory it takes once each mesh has its tree.
    pub fn bytes(&self) -> usize {
        let sources: FxHashMap<_, _> =
            self.shapes.values().map(|shape| (Arc::as_ptr(&shape.mesh.source), shape.mesh.source.bytes())).collect();
        sources.values().sum::<usize>() + self.shapes.len() * BYTES_PER_SHAPE
    }

    pub fn map_position(&self) -> Option<&MapPosition> {
        self.map_position.as_ref()
    }

    /// The STEP ids of the products that have a shape, ascending.
    pub fn products(&self) -> impl ExactSizeIterator<Item = u64> + '_ {
        self.shapes.keys().copied()
    }

    pub fn shape(&self, product: u64) -> Option<&Shape> {
        self.shapes.get(&product)
    }

    /// The products whose [reach](Shape::reach_bounds) comes within `reach` of the box on each axis, ascending.
    pub fn near(&self, bounds: Bounds, reach: f64) -> Vec<u64> {
        // The relations treat a smaller tolerance as the meshes' noise.
        let Bounds { min, max } = bounds.grown(reach.max(NOISE));
        let found = self.index.locate_in_envelope_intersecting(AABB::from_corners(min, max));
        let mut products: Vec<u64> = found.map(|entry| entry.data).collect();
        products.sort_unstable();
        products
    }

    /// Among all of the model's grids, in plan.
    pub fn nearest_grid_crossing(&self, [x, y, _]: [f64; 3]) -> Option<GridCrossing<'_>> {
        let crossings = self.grids.iter().filter_map(|grid| grid.nearest_crossing([x, y].into()));
        crossings.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// The tag of each axis of each grid, and its points in plan.
    pub fn grid_axes(&self) -> impl Iterator<Item = (&str, &[[f64; 2]])> {
        self.grids.iter().flat_map(|grid| grid.families.iter().flatten()).map(|axis| (&*axis.tag, &*axis.points))
    }

    /// The unit vector toward true north in the XY plane.
    pub fn true_north(&self) -> [f64; 2] {
        self.true_north
    }

    pub fn warnings(&self) -> &[GeometryWarning] {
        &self.warnings
    }

    /// False if the time limit or the stop flag cut the meshing short.
    pub fn is_complete(&self) -> bool {
        self.complete
    }
}

fn grids_of(meshed: &Meshed) -> Vec<Grid> {
    let grid = |output: &Output| if let Output::Grid(grid) = output { Some(grid.clone()) } else { None };
    meshed.outputs.values().filter_map(grid).collect()
}

fn shapes_of(meshed: &mut Meshed) -> BTreeMap<u64, Shape> {
    let mut outputs = std::mem::take(&mut meshed.outputs);
    let mut sources = BTreeMap::new();
    for output in outputs.values_mut() {
        if let Output::Solid(Solid::Shared { source, mesh, .. }) = output {
            sources.extend(mesh.take().and_then(Source::new).map(|mesh| (*source, mesh)));
        }
    }
    let mut shapes = BTreeMap::new();
    for (product, output) in outputs {
        let shape = match output {
            Output::Solid(Solid::Own(mesh)) => Shape::new(mesh, false),
            Output::Solid(Solid::Shared { source, placement, .. }) => sources.get(&source).and_then(|source| {
                Shape::placed(Placed::new(Arc::clone(source), Some(Transform::from_cols_array(&placement)))?, false)
            }),
            _ => continue,
        };
        if shape.is_none() {
            meshed.leave_out(product, OUT_OF_RANGE);
        }
        shapes.extend(shape.map(|shape| (product, shape)));
    }
    shapes
}
