//! Finds the shape that a term stands for.

use super::read_ahead::ReadAhead;
use crate::geosparql::literal::{AS_WKT, CRS84, MODEL_CRS, WKT_LITERAL, split_crs};
use crate::graph::model::{self, Models};
use crate::graph::outlines::NODE_PREFIX;
use crate::limits::budget::OrAbort;
use crate::warnings::Doubt;
use crate::{Budget, Outlines, QueryError, Solids, geosparql};
use elsa::sync::FrozenMap;
use oxrdf::Term;
use oxrdf::vocab::xsd;
use purlin_building::{Building, Measured, Walker};
use purlin_geometry::{Shape, ShapeStatus, Stop};
use purlin_store::{KeyBuf, Quads, Snapshot, Value};
use rustc_hash::FxHashMap;
use std::ptr;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// Ends the name of a site's point on the globe.
const LOCATION_SUFFIX: &str = "_location";

#[derive(Clone, Copy)]
pub(crate) struct Operand<'s> {
    /// As it is written or meshed.
    pub(crate) shape: &'s Shape,
    /// In metres, to compare with others. Of longitudes and latitudes, only points have this.
    pub(crate) in_space: Option<&'s Shape>,
    /// Its reference system, unless that is the models' world.
    pub(crate) frame: Option<&'s str>,
    pub(crate) model: Option<usize>,
    /// Its STEP id, if it is a product.
    pub(crate) product: Option<u64>,
}

impl Operand<'_> {
    pub(crate) fn id(&self) -> u64 {
        self.shape.id()
    }
}

struct Parsed {
    shape: Shape,
    is_in_metres: bool,
    on_the_globe: Option<Shape>,
    frame: Option<String>,
    model: Option<usize>,
}

/// By the index of a gauge, and its arguments.
type Measurements = FxHashMap<(usize, Vec<Term>), Arc<Measured>>;

pub(crate) struct Shapes {
    pub(crate) models: Models,
    pub(crate) budget: Budget,
    editable: Option<Arc<Snapshot>>,
    /// Each node's WKT, where an update has changed the editable graphs since that snapshot.
    written: OnceLock<FxHashMap<KeyBuf, KeyBuf>>,
    solids: Vec<OnceLock<Arc<Solids>>>,
    outlines: Vec<OnceLock<Arc<Outlines>>>,
    literals: FrozenMap<String, Box<Option<Parsed>>>,
    nodes: FrozenMap<String, Box<Option<Parsed>>>,
    /// Those of the default graph, which are one building. Ascending.
    pub(super) building_models: Vec<usize>,
    building: OnceLock<(Building, Walker)>,
    measured: Mutex<Measurements>,
    pub(super) stop: Stop,
    pub(crate) read_ahead: ReadAhead<Self>,
}

impl Shapes {
    /// If the default graph has no models, all are the building.
    pub(crate) fn new(models: Models, in_default: &[usize], editable: Option<Arc<Snapshot>>, budget: Budget) -> Self {
        Self {
            building_models: if in_default.is_empty() { (0..models.len()).collect() } else { in_default.to_vec() },
            building: OnceLock::new(),
            measured: Mutex::default(),
            solids: models.iter().map(|_| OnceLock::new()).collect(),
            outlines: models.iter().map(|_| OnceLock::new()).collect(),
            stop: budget.stop(),
            read_ahead: ReadAhead::new(),
            models,
            budget,
            editable,
            written: OnceLock::new(),
            literals: FrozenMap::new(),
            nodes: FrozenMap::new(),
        }
    }

    pub(crate) fn solids(&self, model: usize) -> &Solids {
        self.solids[model].get_or_init(|| {
            let solids = self.models[model].solids(&self.budget).or_abort();
            self.budget.doubts().note_shapes_read();
            if !solids.scene().is_complete() {
                let (name, made) = (self.model_name(model), solids.scene().products().len());
                self.budget
                    .warn(format!("meshing of {name} was cut short (--mesh-timeout), so it has only {made} shapes"));
            }
            solids
        })
    }

    fn building_and_walker(&self) -> &(Building, Walker) {
        self.building.get_or_init(|| {
            let mut deliveries = Vec::new();
            for &model in &self.building_models {
                let (solids, scene) = (self.solids(model), self.solids(model).scene());
                // A wall that has no shape is in nobody's way.
                scene.doubtful().filter(|&it| scene.shape(it).is_none()).for_each(|it| self.doubt_shape(model, it));
                deliveries.push(solids.delivery());
            }
            let building = Building::new(deliveries, Arc::clone(&self.stop));
            (building.clone(), Walker::new(building))
        })
    }

    pub(super) fn building(&self) -> &Building {
        &self.building_and_walker().0
    }

    pub(super) fn walker(&self) -> &Walker {
        &self.building_and_walker().1
    }

    pub(super) fn measured_so_far(&self) -> MutexGuard<'_, Measurements> {
        self.measured.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn outlines(&self, model: usize) -> &Outlines {
        self.outlines[model].get_or_init(|| self.models[model].outlines(&self.budget).or_abort())
    }

    pub(crate) fn operand(&self, term: &Term) -> Option<Operand<'_>> {
        match term {
            Term::Literal(literal) if [WKT_LITERAL, xsd::STRING].contains(&literal.datatype()) => {
                self.remembered(&self.literals, literal.value(), || self.parse(literal.value()))
            }
            Term::Literal(_) => None,
            Term::NamedNode(iri) => match model::owner(&self.models, iri.as_str()) {
                Some((model, name)) if name.starts_with(NODE_PREFIX) => {
                    self.remembered(&self.nodes, iri.as_str(), || {
                        let shape = Shape::from_wkt(self.outlines(model).wkt(name)?).ok()?;
                        Some(Parsed { shape, is_in_metres: true, on_the_globe: None, frame: None, model: Some(model) })
                    })
                }
                Some((model, name)) if name.ends_with(LOCATION_SUFFIX) => self.location(model, iri.as_str()),
                Some(_) => self.product(iri.as_str()),
                None => self.written_node(term),
            },
            Term::BlankNode(_) => self.written_node(term),
        }
    }

    /// The same for a term that a join only lists, and that may be in no row. What never has a shape is not warned of.
    pub(super) fn listed_operand(&self, term: &Term) -> Option<Operand<'_>> {
        if let Term::NamedNode(iri) = term
            && let Some((model, name)) = model::owner(&self.models, iri.as_str())
            && !name.starts_with(NODE_PREFIX)
            && !name.ends_with(LOCATION_SUFFIX)
        {
            return self.product_of(model, self.solids(model).product(name)?);
        }
        self.operand(term)
    }

    pub(crate) fn product(&self, iri: &str) -> Option<Operand<'_>> {
        let (model, name) = model::owner(&self.models, iri)?;
        let Some(product) = self.solids(model).product(name) else {
            self.budget.doubts().count(Doubt::NoShape, iri, || self.in_model(model, name));
            return None;
        };
        self.product_of(model, product)
    }

    pub(crate) fn product_of(&self, model: usize, product: u64) -> Option<Operand<'_>> {
        self.doubt_shape(model, product);
        self.unwarned(model, product)
    }

    /// `None` unless it is a product with an approximate shape. No warning is given.
    pub(super) fn approximate_product(&self, term: &Term) -> Option<Operand<'_>> {
        let Term::NamedNode(iri) = term else { return None };
        // A geometry node needs no solids.
        let (model, name) = model::owner(&self.models, iri.as_str())
            .filter(|(_, name)| !name.starts_with(NODE_PREFIX) && !name.ends_with(LOCATION_SUFFIX))?;
        let product = self.solids(model).product(name)?;
        let is_approximate = matches!(self.solids(model).scene().status(product), ShapeStatus::Approximate(_));
        self.unwarned(model, product).filter(|_| is_approximate)
    }

    fn unwarned(&self, model: usize, product: u64) -> Option<Operand<'_>> {
        let shape = self.solids(model).scene().shape(product)?;
        Some(Operand { shape, in_space: Some(shape), frame: None, model: Some(model), product: Some(product) })
    }

    /// Warns if the product's shape is approximate or missing.
    pub(super) fn doubt_shape(&self, model: usize, product: u64) {
        let solids = self.solids(model);
        let (doubt, reason) = match solids.scene().status(product) {
            ShapeStatus::Approximate(reason) => (Doubt::ApproximateShape, reason),
            ShapeStatus::Missing(reason) => (Doubt::MissingShape, reason),
            ShapeStatus::Exact | ShapeStatus::Unstated => return,
        };
        let first_reason = reason.split("; ").next().unwrap_or(reason);
        let describe =
            || format!("{} {first_reason}", self.in_model(model, solids.name(product).unwrap_or("a product")));
        self.budget.doubts().count(doubt, (model, product), describe);
    }

    /// `None` unless the term is in a model.
    pub(super) fn status(&self, term: &Term) -> Option<ShapeStatus<'_>> {
        let Term::NamedNode(iri) = term else { return None };
        let (model, name) = model::owner(&self.models, iri.as_str())?;
        let solids = self.solids(model);
        Some(solids.product(name).map_or(ShapeStatus::Unstated, |product| solids.scene().status(product)))
    }

    fn model_name(&self, model: usize) -> &str {
        self.models[model].iri().rsplit('/').next().unwrap_or_default()
    }

    fn in_model(&self, model: usize, name: &str) -> String {
        format!("{}/{name}", self.model_name(model))
    }

    /// The node that the `wkt` profile makes of a site's latitude and longitude.
    fn location(&self, model: usize, iri: &str) -> Option<Operand<'_>> {
        self.remembered(&self.nodes, iri, || {
            let graph = self.models[model].graph("wkt", &self.budget).or_abort();
            let [node, as_wkt] = [iri, AS_WKT].map(|iri| graph.find(KeyBuf::from(Value::Iri(iri)).as_key()));
            self.parse_key(graph.key(graph.matches([Some(node?), Some(as_wkt?), None]).next()?[2]).value())
        })
    }

    /// A user's own geometry node: whatever has a `geo:asWKT` in an editable graph.
    fn written_node(&self, node: &Term) -> Option<Operand<'_>> {
        let quads = self.editable.as_deref()?;
        self.remembered(&self.nodes, &node.to_string(), || {
            let node = KeyBuf::from(node.as_ref());
            if let Some(written) = self.written.get() {
                return self.parse_key(written.get(&node)?.as_key().value());
            }
            let as_wkt = KeyBuf::from(Value::Iri(AS_WKT));
            let names = quads.graph_names().or_abort();
            let mut graphs = [None].into_iter().chain(names.iter().map(|name| Some(name.as_key())));
            let pattern = [Some(node.as_key()), Some(as_wkt.as_key()), None];
            let [_, _, wkt] = graphs.find_map(|graph| quads.matches(graph, pattern).or_abort().next())?.or_abort();
            self.parse_key(wkt.as_key().value())
        })
    }

    /// Takes the geometry nodes from an update's transaction, which the engine's functions cannot borrow.
    pub(crate) fn see_written(&self, quads: &dyn Quads) -> Result<(), QueryError> {
        let as_wkt = KeyBuf::from(Value::Iri(AS_WKT));
        let names = quads.graph_names()?;
        let mut written = FxHashMap::default();
        for graph in [None].into_iter().chain(names.iter().map(|name| Some(name.as_key()))) {
            for triple in quads.matches(graph, [None, Some(as_wkt.as_key()), None])? {
                self.budget.check()?;
                let [node, _, wkt] = triple?;
                written.entry(node).or_insert(wkt);
            }
        }
        self.written.get_or_init(|| written);
        Ok(())
    }

    fn remembered<'s>(
        &'s self,
        memory: &'s FrozenMap<String, Box<Option<Parsed>>>,
        key: &str,
        parse: impl FnOnce() -> Option<Parsed>,
    ) -> Option<Operand<'s>> {
        let parsed = memory.get(key).unwrap_or_else(|| memory.insert(key.to_owned(), Box::new(parse()))).as_ref()?;
        let in_space = if parsed.is_in_metres { Some(&parsed.shape) } else { parsed.on_the_globe.as_ref() };
        Some(Operand {
            shape: &parsed.shape,
            in_space,
            frame: parsed.frame.as_deref(),
            model: parsed.model,
            product: None,
        })
    }

    fn parse_key(&self, literal: Value<'_>) -> Option<Parsed> {
        let (Value::Typed { text, .. } | Value::String(text)) = literal else { return None };
        self.parse(text)
    }

    fn parse(&self, literal: &str) -> Option<Parsed> {
        let (crs, wkt) = split_crs(literal);
        let unreadable = |error| self.budget.doubts().count(Doubt::NoShape, literal, || format!("a literal: {error}"));
        let shape = Shape::from_wkt(wkt).map_err(unreadable).ok()?;
        let world = crs.and_then(|crs| crs.strip_suffix(MODEL_CRS));
        let is_in_metres = crs.is_none_or(geosparql::is_in_metres);
        let on_the_globe = (crs == Some(CRS84)).then(|| on_the_globe(&shape)).flatten();
        if let Some(crs) = crs.filter(|_| !is_in_metres && on_the_globe.is_none()) {
            self.budget
                .warn(format!("<{crs}> is not in metres, so spatial: cannot measure or compare in it: use geof:"));
        }
        Some(Parsed {
            is_in_metres,
            on_the_globe,
            shape,
            frame: crs.filter(|_| world.is_none()).map(str::to_owned),
            model: world.and_then(|iri| model::find(&self.models, iri)),
        })
    }

    /// For a message.
    pub(super) fn name_of(&self, shape: &Shape) -> String {
        let in_model = |(model, solids): (usize, &OnceLock<Arc<Solids>>)| {
            let solids = solids.get()?;
            let is_it = |&product: &u64| solids.scene().shape(product).is_some_and(|own| ptr::eq(own, shape));
            Some(self.in_model(model, solids.name(solids.scene().products().find(is_it)?)?))
        };
        self.solids.iter().enumerate().find_map(in_model).unwrap_or_else(|| "a literal".to_owned())
    }
}

/// A point of longitude, latitude and height, in metres from the Earth's centre (WGS 84).
fn on_the_globe(point: &Shape) -> Option<Shape> {
    let bounds = point.bounds();
    let [x, y, z] = geosparql::geocentric((bounds.min == bounds.max).then_some(bounds.min)?);
    Shape::from_wkt(&format!("POINT Z ({x} {y} {z})")).ok()
}
