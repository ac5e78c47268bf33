//! What the ontologies say, as rules for properties and a hierarchy of classes.

use super::Inference;
use crate::graph::stated::Stated;
use crate::graph::term::Term;
use crate::limits::budget::OrAbort;
use crate::{Budget, QueryError};
use elsa::FrozenMap;
use oxrdf::vocab::{rdf, rdfs};
use purlin_ontology::vocab::OWL;
use purlin_store::{KeyBuf, Value};
use rustc_hash::{FxHashMap, FxHashSet};

const LONGEST_CHAIN: usize = 64;
/// Nothing follows from these here, which their user must be told.
const UNUSED: [&str; 7] =
    ["sameAs", "intersectionOf", "unionOf", "oneOf", "hasValue", "someValuesFrom", "allValuesFrom"];

#[derive(Clone)]
pub(super) struct Step {
    pub(super) property: KeyBuf,
    pub(super) is_backward: bool,
}

/// How a property's triples follow from others.
#[derive(Default)]
pub(super) struct Derivation {
    /// Each is a path whose ends the property links: of one step for a subproperty or an inverse, and longer for a chain.
    pub(super) paths: Vec<Vec<Step>>,
    pub(super) is_transitive: bool,
}

/// A domain or a range.
pub(super) struct Typing {
    pub(super) property: KeyBuf,
    /// 0 for its subjects, and 2 for its objects.
    pub(super) position: usize,
    pub(super) class: KeyBuf,
}

pub(in crate::graph) struct Axioms<'q> {
    pub(super) triples: Stated<'q>,
    level: Inference,
    pub(super) derivations: FxHashMap<KeyBuf, Derivation>,
    pub(super) typings: Vec<Typing>,
    /// Every property that those two name.
    named: FxHashSet<KeyBuf>,
    /// By a class, and whether the way from it leads up.
    kin: FrozenMap<(KeyBuf, bool), Box<FxHashSet<KeyBuf>>>,
    pub(super) budget: &'q Budget,
}

pub(super) fn key(iri: &str) -> KeyBuf {
    Value::Iri(iri).into()
}

fn owl(name: &str) -> String {
    format!("{OWL}{name}")
}

impl<'q> Axioms<'q> {
    pub(in crate::graph) fn new(triples: Stated<'q>, level: Inference, budget: &'q Budget) -> Self {
        let (derivations, typings, named, kin) = Default::default();
        let mut axioms = Self { triples, level, derivations, typings, named, kin, budget };
        axioms.read_rdfs();
        if level == Inference::Owl {
            axioms.read_owl();
        }
        let steps = axioms.derivations.values().flat_map(|it| it.paths.iter().flatten()).map(|step| &step.property);
        let typed = axioms.typings.iter().map(|typing| &typing.property);
        axioms.named = axioms.derivations.keys().chain(steps).chain(typed).cloned().collect();
        axioms
    }

    fn read_rdfs(&mut self) {
        for [narrower, wider] in self.pairs(rdfs::SUB_PROPERTY_OF.as_str()) {
            self.derive(wider, narrower, false);
        }
        for (axiom, position) in [(rdfs::DOMAIN, 0), (rdfs::RANGE, 2)] {
            let pairs = self.pairs(axiom.as_str()).into_iter();
            self.typings.extend(pairs.map(|[property, class]| Typing { property, position, class }));
        }
        for hierarchy in [rdfs::SUB_CLASS_OF, rdfs::SUB_PROPERTY_OF] {
            self.derivations.entry(key(hierarchy.as_str())).or_default().is_transitive = true;
        }
        if self.derivations.remove(&key(rdf::TYPE.as_str())).is_some() {
            self.budget.warn("inference does not use subproperties of rdf:type".to_owned());
        }
    }

    fn read_owl(&mut self) {
        for (axiom, is_backward) in [("equivalentProperty", false), ("inverseOf", true)] {
            for [one, other] in self.pairs(&owl(axiom)) {
                self.derive(one.clone(), other.clone(), is_backward);
                self.derive(other, one, is_backward);
            }
        }
        for [property, class] in self.pairs(rdf::TYPE.as_str()) {
            if class == key(&owl("SymmetricProperty")) {
                self.derive(property.clone(), property, true);
            } else if class == key(&owl("TransitiveProperty")) {
                self.derivations.entry(property).or_default().is_transitive = true;
            }
        }
        for [property, list] in self.pairs(&owl("propertyChainAxiom")) {
            let chain = self.chain(list).or_abort();
            self.derivations.entry(property).or_default().paths.push(chain);
        }
        self.derivations.remove(&key(rdf::TYPE.as_str()));
        let is_stated = |name: &&str| self.triples.matches([None, Some(&Term::iri(&owl(name))), None]).next().is_some();
        let unused: Vec<_> = UNUSED.into_iter().filter(is_stated).collect();
        if !unused.is_empty() {
            self.budget.warn(format!("the ontology has owl:{}, which inference does not use", unused.join(", owl:")));
        }
    }

    fn derive(&mut self, head: KeyBuf, property: KeyBuf, is_backward: bool) {
        self.derivations.entry(head).or_default().paths.push(vec![Step { property, is_backward }]);
    }

    fn pairs(&self, property: &str) -> Vec<[KeyBuf; 2]> {
        let triples = self.triples.matches([None, Some(&Term::iri(property)), None]);
        triples.map(|[subject, _, object]| [subject.key().into(), object.key().into()]).collect()
    }

    /// At the other end of the property.
    fn linked(&self, start: &KeyBuf, property: &str, is_forward: bool) -> Vec<KeyBuf> {
        let (start, property) = (Term::owned(start.clone()), Term::iri(property));
        let (pattern, end) = if is_forward {
            ([Some(&start), Some(&property), None], 2)
        } else {
            ([None, Some(&property), Some(&start)], 0)
        };
        self.triples.matches(pattern).map(|triple| triple[end].key().into()).collect()
    }

    fn chain(&self, mut list: KeyBuf) -> Result<Vec<Step>, QueryError> {
        let faulty =
            || QueryError::Invalid(format!("an owl:propertyChainAxiom is no list of 1 to {LONGEST_CHAIN} properties"));
        let mut steps = Vec::new();
        while list != key(rdf::NIL.as_str()) && steps.len() <= LONGEST_CHAIN {
            let [first, rest] = [rdf::FIRST, rdf::REST].map(|link| self.linked(&list, link.as_str(), true).pop());
            steps.push(Step { property: first.ok_or_else(faulty)?, is_backward: false });
            list = rest.ok_or_else(faulty)?;
        }
        if (1..=LONGEST_CHAIN).contains(&steps.len()) { Ok(steps) } else { Err(faulty()) }
    }

    pub(in crate::graph) fn names(&self, property: &KeyBuf) -> bool {
        self.named.contains(property)
    }

    pub(in crate::graph) fn properties(&self) -> impl Iterator<Item = &KeyBuf> {
        self.named.iter()
    }

    /// With the class itself.
    pub(super) fn subclasses(&self, class: KeyBuf) -> &FxHashSet<KeyBuf> {
        self.kin(class, false)
    }

    /// With the class itself.
    pub(super) fn superclasses(&self, class: KeyBuf) -> &FxHashSet<KeyBuf> {
        self.kin(class, true)
    }

    fn kin(&self, class: KeyBuf, is_upward: bool) -> &FxHashSet<KeyBuf> {
        let asked = (class, is_upward);
        if let Some(known) = self.kin.get(&asked) {
            return known;
        }
        let mut found = FxHashSet::from_iter([asked.0.clone()]);
        let mut pending = vec![asked.0.clone()];
        while let Some(class) = pending.pop() {
            self.budget.check().or_abort();
            let mut next = self.linked(&class, rdfs::SUB_CLASS_OF.as_str(), is_upward);
            if self.level == Inference::Owl {
                next.extend(
                    [true, false].into_iter().flat_map(|way| self.linked(&class, &owl("equivalentClass"), way)),
                );
            }
            pending.extend(next.into_iter().filter(|class| found.insert(class.clone())));
        }
        self.kin.insert(asked, Box::new(found))
    }
}
