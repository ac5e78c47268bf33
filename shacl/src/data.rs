//! The graph that is validated.

use crate::source::Outcome;
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNode, NamedNodeRef, Term, Variable};
use purlin_ontology::vocab::{SBIM, SPATIAL};
use purlin_query::{Budget, Engine, Matcher, Shortcut};
use rustc_hash::{FxHashMap, FxHashSet};
use spareval::{QueryResults, QuerySolution};
use spargebra::Query;
use spargebra::algebra::{GraphPattern, QueryDataset};
use spargebra::term::{TermPattern, TriplePattern};
use std::cell::RefCell;
use std::rc::Rc;

pub(crate) struct Data<'a> {
    engine: &'a Engine,
    graph: Option<&'a NamedNode>,
    matches: &'a Matcher<'a>,
    pub(crate) budget: &'a Budget,
    /// By a class: itself and those below it.
    subclasses: RefCell<FxHashMap<Term, Rc<FxHashSet<Term>>>>,
}

impl<'a> Data<'a> {
    pub(crate) fn new(
        engine: &'a Engine,
        graph: Option<&'a NamedNode>,
        matches: &'a Matcher<'a>,
        budget: &'a Budget,
    ) -> Self {
        Self { engine, graph, matches, budget, subclasses: RefCell::default() }
    }

    pub(crate) fn triples(
        &self,
        subject: Option<&Term>,
        property: Option<NamedNodeRef<'_>>,
        object: Option<&Term>,
    ) -> Vec<[Term; 3]> {
        (self.matches)([subject.map(Term::as_ref), property.map(Into::into), object.map(Term::as_ref)])
    }

    /// What is at the other end of the property.
    pub(crate) fn linked(&self, start: &Term, property: &NamedNode, is_forward: bool) -> Outcome<Vec<Term>> {
        if property.as_str().starts_with(SPATIAL) {
            return self.related(start, property, is_forward);
        }
        let (subject, object) = if is_forward { (Some(start), None) } else { (None, Some(start)) };
        let triples = self.triples(subject, Some(property.as_ref()), object).into_iter();
        Ok(triples.map(|[subject, _, object]| if is_forward { object } else { subject }).collect())
    }

    /// A spatial property is computed, which takes a query.
    fn related(&self, start: &Term, property: &NamedNode, is_forward: bool) -> Outcome<Vec<Term>> {
        let Term::NamedNode(product) = start else { return Ok(Vec::new()) };
        let other = Variable::new_unchecked("other");
        let [known, sought]: [TermPattern; 2] = [product.clone().into(), other.clone().into()];
        let (subject, object) = if is_forward { (known, sought) } else { (sought, known) };
        let patterns = vec![TriplePattern { subject, predicate: property.clone().into(), object }];
        let pattern = GraphPattern::Project { inner: Box::new(GraphPattern::Bgp { patterns }), variables: vec![other] };
        Ok(self.select(pattern)?.iter().filter_map(|row| row.get(0).cloned()).collect())
    }

    pub(crate) fn select(&self, pattern: GraphPattern) -> Outcome<Vec<QuerySolution>> {
        let dataset = self.graph.map(|graph| QueryDataset { default: vec![graph.clone()], named: None });
        self.engine.query(Query::Select { dataset, pattern, base_iri: None }, |results| match results {
            QueryResults::Solutions(rows) => Ok(rows.collect::<Result<_, _>>()?),
            _ => Ok(Vec::new()),
        })
    }

    pub(crate) fn instances(&self, class: &Term) -> Vec<Term> {
        let typed =
            Vec::from_iter(self.subclasses(class).iter().flat_map(|it| self.triples(None, Some(rdf::TYPE), Some(it))));
        typed.into_iter().chain(self.told_by_types(None, class)).map(|[instance, ..]| instance).collect()
    }

    pub(crate) fn is_instance(&self, node: &Term, class: &Term) -> bool {
        let below = self.subclasses(class);
        self.triples(Some(node), Some(rdf::TYPE), None).iter().any(|[.., own]| below.contains(own))
            || !self.told_by_types(Some(node), class).is_empty()
    }

    /// IFC2X3 says by its type that something is a pipe.
    fn told_by_types(&self, node: Option<&Term>, class: &Term) -> Vec<[Term; 3]> {
        if !matches!(class, Term::NamedNode(iri) if iri.as_str().starts_with(SBIM)) {
            return Vec::new();
        }
        self.triples(node, Some(NamedNodeRef::new_unchecked(&Shortcut::IsA.iri())), Some(class))
    }

    fn subclasses(&self, class: &Term) -> Rc<FxHashSet<Term>> {
        if let Some(known) = self.subclasses.borrow().get(class) {
            return Rc::clone(known);
        }
        let (mut found, mut pending) = (FxHashSet::from_iter([class.clone()]), vec![class.clone()]);
        while let Some(class) = pending.pop() {
            let below = self.triples(None, Some(rdfs::SUB_CLASS_OF), Some(&class)).into_iter().map(|[below, ..]| below);
            pending.extend(below.filter(|it| found.insert(it.clone())));
        }
        Rc::clone(self.subclasses.borrow_mut().entry(class.clone()).or_insert(Rc::new(found)))
    }
}
