//! Answers the engine's triple patterns.

use super::equality::Equals;
use super::features::Features;
use super::scout::{Errands, Scout};
use super::triple_source::TripleSource;
use super::walker::Walker;
use crate::graph::graphs::{Graph, Graphs};
use crate::graph::term::Term;
use crate::graph::view::{TermPattern, Triple, Triples};
use crate::limits::budget::OrAbort;
use crate::number::number;
use crate::rewrite::operator::{Operator, Operators, ProbeTest};
use crate::rewrite::walk::{Repeats, Walk};
use crate::spatial::{Join, Nearest, Search, Shapes};
use oxrdf::vocab::rdfs;
use oxrdf::{Literal, TermRef};
use purlin_store::KeyBuf;
use rustc_hash::{FxHashMap, FxHashSet};
use spareval::{ExpressionTerm, InternalQuad, QueryResults, QueryableDataset};
use std::cell::{Cell, RefCell};
use std::convert::Infallible;
use std::iter;
use std::rc::Rc;

/// Reading the clock costs as much as a few rows.
const TICKS_PER_CLOCK_READING: u32 = 64;

/// The subjects and objects of a computed predicate.
type Ends<'a> = Box<dyn Iterator<Item = [Term<'a>; 2]> + 'a>;

#[derive(Clone)]
pub(crate) struct Dataset<'a, 'q>(Rc<State<'a, 'q>>);

/// Each list has an entry for every operator, at that operator's index.
struct State<'a, 'q> {
    graphs: &'a Graphs<'q>,
    operators: &'a Operators,
    shapes: &'a Shapes,
    scouts: RefCell<Option<(&'a Errands, Vec<Scout<'a>>)>>,
    searches: Vec<Rc<Nearest<'a>>>,
    joins: Vec<Join<'a, 'q>>,
    equals: Vec<Equals<'a>>,
    arguments: Vec<RefCell<Option<Term<'a>>>>,
    walks: Vec<WalkState<'a>>,
    /// For each shortcut: its property.
    shortcuts: Vec<Option<Term<'a>>>,
    /// By the index of a topological property, and the address of a graph.
    features: RefCell<FxHashMap<(usize, *const Graph<'q>), Features<'a>>>,
    sub_class_of: Term<'a>,
    ticks: Cell<u32>,
    /// If present, result terms are put here and not spelled out.
    row: Option<RefCell<Vec<Term<'a>>>>,
}

struct WalkState<'a> {
    /// Its constants, before it starts.
    first_row: Vec<Term<'a>>,
    /// The outputs of its current row, after the first.
    further_outputs: RefCell<Vec<Term<'a>>>,
}

impl<'a, 'q> Dataset<'a, 'q> {
    pub(crate) fn new(graphs: &'a Graphs<'q>, operators: &'a Operators, shapes: &'a Shapes, keeps_rows: bool) -> Self {
        Self(Rc::new(State {
            graphs,
            operators,
            shapes,
            scouts: RefCell::default(),
            searches: operators.0.iter().map(|_| Rc::default()).collect(),
            joins: operators.0.iter().map(|_| Join::new(graphs, shapes)).collect(),
            equals: operators.0.iter().map(|_| Equals::default()).collect(),
            arguments: operators.0.iter().map(|_| RefCell::default()).collect(),
            walks: operators
                .0
                .iter()
                .map(|operator| WalkState { first_row: first_row(operator), further_outputs: RefCell::default() })
                .collect(),
            shortcuts: operators.0.iter().map(shortcut_property).collect(),
            features: RefCell::default(),
            sub_class_of: Term::iri(rdfs::SUB_CLASS_OF.as_str()),
            ticks: Cell::new(0),
            row: keeps_rows.then(RefCell::default),
        }))
    }

    pub(crate) fn with_scouts(self, errands: &'a Errands) -> Self {
        let scouts: Vec<_> = errands.all.iter().filter_map(|errand| Scout::new(errand, self.0.shapes)).collect();
        self.0.scouts.replace((!scouts.is_empty()).then_some((errands, scouts)));
        self
    }

    /// Each scout reads through a dataset of its own.
    fn advance_scouts(&self) {
        let State { graphs, operators, shapes, scouts, .. } = &*self.0;
        let Some((errands, scouts)) = &mut *scouts.borrow_mut() else { return };
        let errands: &'a Errands = errands;
        for scout in scouts {
            scout.advance(shapes, |errand| {
                match errands.evaluator.prepare(&errand.query).execute(Self::new(graphs, operators, shapes, false)) {
                    Ok(QueryResults::Solutions(rows)) => Some(rows),
                    _ => None,
                }
            });
        }
    }

    /// The bound terms of the solution that was just read, in the order of its variables.
    pub(crate) fn take_row(&self, into: &mut Vec<Term<'a>>) {
        into.clear();
        if let Some(row) = &self.0.row {
            std::mem::swap(into, &mut row.borrow_mut());
        }
    }

    #[inline]
    fn tick(&self) {
        let ticks = self.0.ticks.get().wrapping_add(1);
        let budget = self.0.graphs.budget();
        self.0.ticks.set(ticks);
        budget.check_memory(0).or_abort();
        if ticks.is_multiple_of(TICKS_PER_CLOCK_READING) {
            budget.check_time().or_abort();
        }
    }

    #[inline]
    fn in_graph(&self, name: Option<&Term<'a>>, pattern: TermPattern<'_, 'a>) -> Triples<'a> {
        let graphs = self.0.graphs;
        let Some(graph) = graphs.get(name.map(Term::key)) else { return Triples::None };
        if let Some(predicate @ Term::Owned(owned)) = pattern[1]
            && let Some(index) = owned.operator
        {
            let predicate = predicate.clone();
            let ends = self.compute(index, graph, pattern[0], pattern[2]);
            return Triples::Other(Box::new(ends.map(move |[subject, object]| [subject, predicate.clone(), object])));
        }
        graphs.triples(graph).matches(pattern)
    }

    fn walk(
        &self,
        index: usize,
        walk: &'a Walk,
        source: impl TripleSource<'a>,
        subject: Option<&Term<'a>>,
    ) -> Ends<'a> {
        let Some(subject) = subject.cloned() else { return Box::new(iter::empty()) };
        let mut row: Vec<_> = self.0.walks[index].first_row.iter().map(|term| source.node(term)).collect();
        walk.subject.into_iter().for_each(|slot| row[slot] = source.node(&subject));
        for &(argument, slot) in &walk.arguments {
            row[slot] = source.node(self.0.arguments[argument].borrow().as_ref().unwrap_or(&subject));
        }
        // With nothing to give, the pattern's object is the operator's own name.
        let nothing =
            (walk.outputs.is_empty() && walk.repeats != Repeats::Counted).then(|| Term::iri(&Operators::iri(index)));
        let dataset = self.clone();
        let mut walker = Walker::new(walk, source, self.0.graphs.budget(), row);
        let give = move |outputs: &mut dyn Iterator<Item = Term<'a>>| {
            let first = outputs.next().or_else(|| nothing.clone())?;
            let mut rest = dataset.0.walks[index].further_outputs.borrow_mut();
            rest.clear();
            rest.extend(outputs);
            Some([subject.clone(), first])
        };
        match walk.repeats {
            Repeats::Kept => Box::new(iter::from_fn(move || walker.advance().then(|| give(&mut walker.outputs()))?)),
            Repeats::Reduced => {
                Box::new(iter::from_fn(move || walker.advance_to_new().then(|| give(&mut walker.outputs()))?))
            }
            Repeats::Counted => Box::new(walker.count().filter_map(move |outputs| give(&mut outputs.into_iter()))),
        }
    }

    fn compute(
        &self,
        index: usize,
        graph: &'a Graph<'q>,
        subject: Option<&Term<'a>>,
        object: Option<&Term<'a>>,
    ) -> Ends<'a> {
        let State { graphs, operators, joins, searches, arguments, sub_class_of, .. } = &*self.0;
        let graphs: &'a Graphs<'q> = graphs;
        let ends = |[subject, _, object]: Triple<'a>| [subject, object];
        let given = || Box::new(subject.cloned().zip(object.cloned()).map(<[_; 2]>::from).into_iter());
        let argument = |index: usize| arguments[index].borrow().clone();
        let group_of = |group: &[usize]| group.iter().copied().filter_map(argument).collect();
        match &operators.0[index] {
            Operator::Tick => given(),
            Operator::Argument => {
                arguments[index].replace(object.cloned());
                given()
            }
            Operator::Walk(walk) => match graphs.triples(graph).only_segment() {
                Some(segment) => self.walk(index, walk, segment, subject),
                None => self.walk(index, walk, graphs.triples(graph), subject),
            },
            Operator::Output { walk, output } => {
                let output = self.0.walks[*walk].further_outputs.borrow().get(*output).cloned();
                Box::new(subject.cloned().zip(output).map(<[_; 2]>::from).into_iter())
            }
            Operator::SubClassOf => {
                let classes = graphs.classes(graph);
                let pattern = [subject, Some(sub_class_of), object];
                let is_new = |triple: &Triple<'a>| classes.matches(triple.each_ref().map(Some)).next().is_none();
                Box::new(
                    classes.matches(pattern).chain(graphs.triples(graph).matches(pattern).filter(is_new)).map(ends),
                )
            }
            Operator::Shortcut(property) => {
                let predicate = self.0.shortcuts[index].as_ref();
                Box::new(graphs.with_property(graph, property).matches([subject, predicate, object]).map(ends))
            }
            Operator::SameClass => {
                let classes = graphs.classes(graph);
                let occurs = |pattern| classes.matches(pattern).next().is_some();
                let found: FxHashSet<_> = match subject.or(object) {
                    Some(_) if subject.zip(object).is_some_and(|(a, b)| a != b) => FxHashSet::default(),
                    Some(class) => (occurs([Some(class), None, None]) || occurs([None, None, Some(class)]))
                        .then(|| class.clone())
                        .into_iter()
                        .collect(),
                    None => classes.matches([None; 3]).flat_map(ends).collect(),
                };
                Box::new(found.into_iter().map(|class| [class.clone(), class]))
            }
            Operator::Related { property, condition, subjects, objects, is_literal } => {
                let guards = [subjects.as_ref(), objects.as_ref()];
                let computed = joins[index].related(graph, *condition, [subject, object], *is_literal, guards);
                let written: Vec<_> = graphs.written(graph, [subject, Some(&Term::iri(property.as_str())), object]);
                if written.is_empty() {
                    return computed;
                }
                Box::new(computed.chain(written.into_iter().map(ends)).collect::<FxHashSet<_>>().into_iter())
            }
            Operator::EmptyFloor(_) => {
                let pairs = self.0.shapes.empty_floors(subject.map(|it| it.key().to_term()).as_ref());
                let pairs = pairs.into_iter().map(|pair| pair.map(|it| Term::owned(KeyBuf::from(it.as_ref()))));
                let object = object.cloned();
                Box::new(pairs.filter(move |[_, patch]| object.as_ref().is_none_or(|it| it == patch)))
            }
            Operator::Topological { property, relation } => {
                let view = graphs.triples(graph);
                let mut features = self.0.features.borrow_mut();
                let own =
                    features.entry((index, graph)).or_insert_with(|| Features::of(view, *relation, graphs.budget()));
                let stored = view.matches([subject, Some(&Term::iri(property.as_str())), object]).map(ends);
                Box::new(stored.chain(own.related([subject, object])).collect::<FxHashSet<_>>().into_iter())
            }
            Operator::Probe { tests, operand, sources, targets } => {
                let (Some(subject), Some(operand)) = (subject.cloned(), argument(*operand)) else {
                    return Box::new(iter::empty());
                };
                let mut found = Vec::new();
                for ProbeTest { condition, parameter } in tests {
                    let parameter = parameter.and_then(argument);
                    found.extend(joins[index].probe(
                        *condition,
                        &operand,
                        parameter.as_ref(),
                        sources.as_ref(),
                        targets,
                    ));
                }
                if tests.len() > 1 {
                    let mut seen = FxHashSet::default();
                    found.retain(|target| seen.insert(target.clone()));
                }
                Box::new(found.into_iter().map(move |target| [subject.clone(), target]))
            }
            Operator::BeginNearest(_) => {
                searches[index].reset();
                given()
            }
            Operator::Nearest { search, operand, group, sources, targets } => {
                let (Some(subject), Some(source), &Operator::BeginNearest(wanted)) =
                    (subject.cloned(), argument(*operand), &operators.0[*search])
                else {
                    return Box::new(iter::empty());
                };
                let asked = Search {
                    operator: index,
                    source,
                    group: group_of(group),
                    wanted,
                    sources: sources.as_ref(),
                    targets,
                };
                let found = searches[*search].probe(asked, graphs, self.0.shapes);
                Box::new(found.map(move |target| [subject.clone(), target]))
            }
            Operator::ReportNearest { search, group } => {
                if let Some(distance) = object.and_then(|distance| number(distance.to_expression()))
                    && let &Operator::BeginNearest(wanted) = &operators.0[*search]
                {
                    searches[*search].report(group_of(group), distance, wanted);
                }
                given()
            }
            Operator::Equal { by, operand, targets } => {
                let value = arguments[*operand].borrow().clone();
                let found = value.map(|value| self.0.equals[index].to(&value, *by, targets, graphs));
                Box::new(subject.cloned().into_iter().cycle().zip(found.unwrap_or_default()).map(<[_; 2]>::from))
            }
        }
    }
}

fn shortcut_property<'a>(operator: &Operator) -> Option<Term<'a>> {
    if let Operator::Shortcut(property) = operator { Some(Term::iri(property.as_str())) } else { None }
}

fn first_row<'a>(operator: &Operator) -> Vec<Term<'a>> {
    let Operator::Walk(walk) = operator else { return Vec::new() };
    walk.slots.iter().map(|constant| Term::owned(constant.clone().unwrap_or_default())).collect()
}

/// One pattern's matches, in one graph or in each named graph in turn.
struct Quads<'a, 'q> {
    dataset: Dataset<'a, 'q>,
    graph: Option<Term<'a>>,
    triples: Triples<'a>,
    further: Option<Box<Further<'a>>>,
}

struct Further<'a> {
    /// The graphs that are yet to be searched.
    names: std::slice::Iter<'a, KeyBuf>,
    pattern: [Option<Term<'a>>; 3],
}

impl<'a> Iterator for Quads<'a, '_> {
    type Item = Result<InternalQuad<Term<'a>>, Infallible>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.dataset.tick();
            if let Some([subject, predicate, object]) = self.triples.next() {
                return Some(Ok(InternalQuad { subject, predicate, object, graph_name: self.graph.clone() }));
            }
            let Further { names, pattern } = &mut **self.further.as_mut()?;
            self.graph = Some(Term::owned(names.next()?.clone()));
            self.triples = self.dataset.in_graph(self.graph.as_ref(), pattern.each_ref().map(Option::as_ref));
        }
    }
}

impl<'a, 'q: 'a> QueryableDataset<'a> for Dataset<'a, 'q> {
    type InternalTerm = Term<'a>;
    type Error = Infallible;

    #[inline]
    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Term<'a>>,
        predicate: Option<&Term<'a>>,
        object: Option<&Term<'a>>,
        graph: Option<Option<&Term<'a>>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Term<'a>>, Infallible>> + use<'a, 'q> {
        let dataset = self.clone();
        let pattern = [subject, predicate, object];
        match graph {
            Some(graph) => {
                Quads { dataset, graph: graph.cloned(), triples: self.in_graph(graph, pattern), further: None }
            }
            None => {
                let further = Box::new(Further {
                    names: self.0.graphs.names().iter(),
                    pattern: pattern.map(Option::<&_>::cloned),
                });
                Quads { dataset, graph: None, triples: Triples::None, further: Some(further) }
            }
        }
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Term<'a>, Infallible>> + use<'a, 'q> {
        let dataset = self.clone();
        self.0.graphs.names().iter().map(move |name| {
            dataset.tick();
            Ok(Term::owned(name.clone()))
        })
    }

    fn contains_internal_graph_name(&self, name: &Term<'a>) -> Result<bool, Infallible> {
        Ok(self.0.graphs.get(Some(name.key())).is_some())
    }

    fn internalize_term(&self, term: oxrdf::Term) -> Result<Term<'a>, Infallible> {
        self.tick();
        let operator = match &term {
            oxrdf::Term::NamedNode(iri) => self.0.operators.index_of(iri.as_str()),
            _ => None,
        };
        Ok(Term::with_operator(TermRef::from(&term).into(), operator))
    }

    #[inline]
    fn externalize_term(&self, term: Term<'a>) -> Result<oxrdf::Term, Infallible> {
        self.tick();
        let Some(row) = &self.0.row else { return Ok(term.key().to_term()) };
        row.borrow_mut().push(term);
        Ok(Literal::new_simple_literal(String::new()).into())
    }

    #[inline]
    fn externalize_expression_term(&self, term: Term<'a>) -> Result<ExpressionTerm, Infallible> {
        self.tick();
        // A call's arguments come this way.
        self.advance_scouts();
        Ok(term.to_expression())
    }

    #[inline]
    fn internalize_expression_term(&self, term: ExpressionTerm) -> Result<Term<'a>, Infallible> {
        self.tick();
        Ok(term.into())
    }
}
