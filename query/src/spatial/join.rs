//! Finds a shape's partners through an R-tree, and tests the pairs on all cores.

use super::predicate::{JoinCondition, Predicate, true_north};
use super::shapes::{Operand, Shapes};
use super::sources::{LARGEST_BATCH, MOST_LISTED, Sources, values_by};
use super::terms::length;
use crate::graph::domain::{Guard, Resolved};
use crate::graph::graphs::{Graph, Graphs};
use crate::graph::term::Term;
use crate::limits::budget::OrAbort;
use purlin_geometry::{Bounds, Shape, ShapeStatus};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::{iter, ptr};

/// With more models than this, one tree over the targets beats a probe into each model's.
const MOST_MODELS_PROBED: usize = 4;

type Found<'a> = (Term<'a>, Operand<'a>);
type Partners<'a> = Rc<[Term<'a>]>;

enum Targets<'a, 'q> {
    /// In the models' own R-trees.
    Products { models: Vec<usize>, guard: Option<Resolved<'a, 'q>> },
    /// Products, geometry nodes and literals, in a tree made for this query.
    Listed {
        found: Vec<Found<'a>>,
        tree: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
        models: Vec<usize>,
        /// The ids of the approximate shapes. Each is warned of only if it comes near a source.
        approximate: FxHashSet<u64>,
    },
}

struct Progress<'a> {
    condition: JoinCondition,
    /// By the id of the source's shape.
    done: FxHashMap<u64, Partners<'a>>,
    sources: Sources<'a>,
}

#[derive(Default)]
struct State<'a, 'q> {
    /// By the graph's address and the direction.
    targets: FxHashMap<(usize, bool), Rc<Targets<'a, 'q>>>,
    /// By the targets' address and the length, for each condition.
    progress: FxHashMap<(usize, Option<u64>), Vec<Progress<'a>>>,
}

#[derive(Clone)]
pub(crate) struct Join<'a, 'q> {
    graphs: &'a Graphs<'q>,
    shapes: &'a Shapes,
    state: Rc<RefCell<State<'a, 'q>>>,
}

impl<'a, 'q> Join<'a, 'q> {
    pub(crate) fn new(graphs: &'a Graphs<'q>, shapes: &'a Shapes) -> Self {
        Self { graphs, shapes, state: Rc::default() }
    }

    /// The values of `targets` for which the condition holds with `source`.
    pub(crate) fn probe(
        &self,
        condition: JoinCondition,
        source: &Term<'a>,
        parameter: Option<&Term<'a>>,
        sources: Option<&'a Guard>,
        targets: &'a Guard,
    ) -> Vec<Term<'a>> {
        let length = parameter.map_or(Some(None), |term| length(&term.key().to_term()).map(Some));
        let Some((source, length)) = self.operand(source).zip(length) else { return Vec::new() };
        let targets = self.targets((0, false), || {
            let guard = targets.resolve(self.graphs);
            match guard.only_products_of() {
                Some(mut models) if models.len() <= MOST_MODELS_PROBED || guard.count() > MOST_LISTED => {
                    models.sort_unstable();
                    models.dedup();
                    Targets::Products { models, guard: Some(guard) }
                }
                _ => Targets::listed(&guard, self.shapes),
            }
        });
        self.partners(condition, source, length, sources, &targets).to_vec()
    }

    /// The pairs of the graph's products for which the condition holds.
    pub(crate) fn related(
        &self,
        graph: &'a Graph<'q>,
        condition: JoinCondition,
        ends: [Option<&Term<'a>>; 2],
        is_literal: [bool; 2],
        guards: [Option<&'a Guard>; 2],
    ) -> Box<dyn Iterator<Item = [Term<'a>; 2]> + 'a> {
        let operand = |term: &Term<'a>, side: usize| {
            let oxrdf::Term::NamedNode(iri) = term.key().to_term() else {
                return is_literal[side].then(|| self.operand(term))?;
            };
            self.shapes
                .product(iri.as_str())
                .filter(|product| product.model.is_some_and(|model| graph.models.contains(&model)))
        };
        let products = |side: usize| {
            self.targets((ptr::from_ref(graph).addr(), side == 0), || Targets::Products {
                models: graph.models.clone(),
                guard: guards[side].map(|guard| guard.resolve(self.graphs)),
            })
        };
        let partners = |condition, term: &Term<'a>, side: usize| {
            let found = operand(term, side)
                .map(|source| self.partners(condition, source, None, guards[side], &products(1 - side)).to_vec());
            iter::repeat(term.clone()).zip(found.unwrap_or_default())
        };
        match ends {
            [Some(a), Some(b)] => {
                let holds =
                    operand(a, 0).zip(operand(b, 1)).is_some_and(|(a, b)| condition.holds(self.shapes, a, b, None));
                self.shapes.budget.check_time().or_abort();
                Box::new(holds.then(|| [a.clone(), b.clone()]).into_iter())
            }
            [Some(a), None] => Box::new(partners(condition, a, 0).map(|(a, b)| [a, b])),
            [None, Some(b)] => Box::new(partners(condition.swapped(), b, 1).map(|(b, a)| [a, b])),
            [None, None] => {
                let join = self.clone();
                let targets = products(1);
                let sources = self.candidates(&products(0), None, |_| true);
                let batches: Vec<_> = sources.chunks(LARGEST_BATCH).map(<[_]>::to_vec).collect();
                Box::new(batches.into_iter().flat_map(move |batch| {
                    let (terms, sources): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
                    let found = terms.into_iter().zip(join.test_all(condition, &sources, None, &targets));
                    found.flat_map(|(a, partners)| partners.into_iter().map(move |b| [a.clone(), b]))
                }))
            }
        }
    }

    fn operand(&self, term: &Term<'a>) -> Option<Operand<'a>> {
        self.shapes.operand(&term.key().to_term())
    }

    fn targets(&self, key: (usize, bool), make: impl FnOnce() -> Targets<'a, 'q>) -> Rc<Targets<'a, 'q>> {
        let make = || {
            let targets = make();
            self.doubt_missing(&targets);
            Rc::new(targets)
        };
        Rc::clone(self.state.borrow_mut().targets.entry(key).or_insert_with(make))
    }

    /// No R-tree has a product whose shape is missing, though it may be anywhere.
    fn doubt_missing(&self, targets: &Targets<'a, 'q>) {
        let Targets::Products { models, guard } = targets else { return };
        for &model in models {
            let (solids, iri) = (self.shapes.solids(model), self.shapes.models[model].iri());
            for product in solids.scene().doubtful().filter(|&product| solids.scene().shape(product).is_none()) {
                let term = solids.name(product).map(|name| Term::iri(&[iri, "/", name].concat()));
                if term.is_some_and(|term| guard.as_ref().is_none_or(|guard| guard.admits(&term))) {
                    self.shapes.doubt_shape(model, product);
                }
            }
        }
    }

    fn partners(
        &self,
        condition: JoinCondition,
        source: Operand<'a>,
        length: Option<f64>,
        sources: Option<&'a Guard>,
        targets: &Rc<Targets<'a, 'q>>,
    ) -> Partners<'a> {
        let mut state = self.state.borrow_mut();
        let all = state.progress.entry((Rc::as_ptr(targets).addr(), length.map(f64::to_bits))).or_default();
        let index = all.iter().position(|progress| progress.condition == condition).unwrap_or_else(|| {
            all.push(Progress { condition, done: FxHashMap::default(), sources: Sources::default() });
            all.len() - 1
        });
        let progress = &mut all[index];
        if let Some(known) = progress.done.get(&source.id()) {
            return Rc::clone(known);
        }
        let ahead = progress.sources.after(source, sources, self.graphs, self.shapes);
        let mut batch = vec![source];
        batch.extend(ahead.iter().filter(|ahead| !progress.done.contains_key(&ahead.id())));
        let found = self.test_all(condition, &batch, length, targets);
        progress.done.extend(batch.iter().map(Operand::id).zip(found.into_iter().map(Partners::from)));
        progress.done.get(&source.id()).cloned().unwrap_or_default()
    }

    /// Each source's partners.
    fn test_all(
        &self,
        condition: JoinCondition,
        sources: &[Operand<'a>],
        length: Option<f64>,
        targets: &Targets<'a, 'q>,
    ) -> Vec<Vec<Term<'a>>> {
        let shapes = self.shapes;
        let mut terms = Vec::new();
        let mut pairs = Vec::new();
        for (index, &source) in sources.iter().enumerate() {
            let has_direction = matches!(condition.predicate, Predicate::Toward { .. });
            let models = targets.models().iter().copied().map(Some).chain([source.model]).filter(|_| has_direction);
            let norths: Vec<_> = models.map(|model| true_north(shapes, model)).collect();
            let Some(region) = condition.region(source, length, &norths) else { continue };
            let may_hold = |target: &Shape| source.in_space.is_some_and(|own| condition.may_hold(own, target, length));
            for (term, target) in self.candidates(targets, Some(region), may_hold) {
                terms.push((index, term));
                pairs.push((source, target));
            }
            shapes.budget.check().or_abort();
        }
        let holds = |&(source, target): &_| {
            shapes.budget.check_time().map(|()| condition.holds(shapes, source, target, length))
        };
        let verdicts: Result<Vec<bool>, _> = pairs.par_iter().with_max_len(4).map(holds).collect();
        let mut found = vec![Vec::new(); sources.len()];
        for ((index, term), _) in terms.into_iter().zip(verdicts.or_abort()).filter(|(_, holds)| *holds) {
            found[index].push(term);
        }
        found
    }

    /// `may_hold` spares the naming of products, which costs more than most of their tests.
    fn candidates(
        &self,
        targets: &Targets<'a, 'q>,
        region: Option<Bounds>,
        may_hold: impl Fn(&Shape) -> bool,
    ) -> Vec<Found<'a>> {
        match targets {
            Targets::Listed { found, tree, approximate, .. } => {
                let within = |Bounds { min, max }| {
                    let entries = tree.locate_in_envelope_intersecting(AABB::from_corners(min, max));
                    entries.map(|entry| found[entry.data].clone()).collect()
                };
                let near: Vec<_> = region.map_or_else(|| found.clone(), within);
                // Looking it up gives the warning.
                near.iter()
                    .filter(|(_, it)| approximate.contains(&it.id()))
                    .for_each(|(term, _)| _ = self.operand(term));
                near
            }
            Targets::Products { models, guard } => {
                let mut found = Vec::new();
                for &model in models {
                    let solids = self.shapes.solids(model);
                    let iri = self.shapes.models[model].iri();
                    let products = region.map_or_else(
                        || Vec::from_iter(solids.scene().products()),
                        |region| solids.scene().near(region, 0.0),
                    );
                    // A doubtful shape may be ruled out wrongly, so it is taken, and warned of.
                    let is_candidate = |&product: &u64| {
                        solids.scene().shape(product).is_none_or(&may_hold)
                            || !matches!(solids.scene().status(product), ShapeStatus::Exact)
                    };
                    found.extend(products.into_iter().filter(is_candidate).filter_map(|product| {
                        let term = Term::iri(&[iri, "/", solids.name(product)?].concat());
                        if guard.as_ref().is_some_and(|guard| !guard.admits(&term)) {
                            return None;
                        }
                        Some((term, self.shapes.product_of(model, product)?))
                    }));
                }
                found
            }
        }
    }
}

impl<'a> Targets<'a, '_> {
    fn listed(guard: &Resolved<'a, '_>, shapes: &'a Shapes) -> Self {
        let mut approximate = FxHashSet::default();
        let values = values_by(guard, shapes, |term| {
            shapes
                .approximate_product(term)
                .inspect(|it| _ = approximate.insert(it.id()))
                .or_else(|| shapes.listed_operand(term))
        });
        let found: Vec<_> = values.into_iter().filter_map(|(term, operand)| Some((term, operand?))).collect();
        let boxes = found.iter().enumerate().filter_map(|(index, (_, operand))| {
            let Bounds { min, max } = operand.in_space?.reach_bounds();
            Some(GeomWithData::new(Rectangle::from_corners(min, max), index))
        });
        let models = BTreeSet::from_iter(found.iter().filter_map(|(_, operand)| operand.model)).into_iter().collect();
        Self::Listed { tree: RTree::bulk_load(boxes.collect()), found, models, approximate }
    }

    fn models(&self) -> &[usize] {
        let (Self::Products { models, .. } | Self::Listed { models, .. }) = self;
        models
    }
}
