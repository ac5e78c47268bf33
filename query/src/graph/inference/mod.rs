//! Answers a pattern with what follows from the ontologies too.
//!
//! Nothing is stored, since ontologies change. A class's instances are looked up under each of its subclasses, and at the ends of
//! each property whose domain or range is one of those. A property that axioms derive is worked out whole when a pattern first
//! names it ([`closure`]), and is kept until the query ends. All of this lies below the planner, which sees a graph like any other.

mod axioms;
mod closure;

pub(super) use self::axioms::Axioms;
use self::axioms::{Typing, key};
use super::stated::{Stated, TermPattern, Triple, Triples, ids};
use super::term::Term;
use crate::limits::budget::OrAbort;
use elsa::FrozenMap;
use oxrdf::vocab::rdf;
use purlin_store::{KeyBuf, Segment, Statistics};
use rustc_hash::FxHashSet;
use std::str::FromStr;
use std::sync::Arc;

/// The editable graph in which users keep their axioms.
pub const ONTOLOGY_GRAPH: &str = "urn:purlin:ontology";

/// Which axioms count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inference {
    /// Subclasses, subproperties, domains and ranges.
    Rdfs,
    /// Also inverse, symmetric and transitive properties, chains, and equivalent classes and properties.
    Owl,
}

impl FromStr for Inference {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "rdfs" => Ok(Self::Rdfs),
            "owl" => Ok(Self::Owl),
            _ => Err(format!("inference is rdfs or owl, not {name:?}")),
        }
    }
}

/// What a request asks for.
#[derive(Clone)]
pub(crate) struct Reasoning {
    pub(crate) level: Inference,
    pub(crate) ontologies: Vec<Arc<Segment>>,
}

pub(super) struct Reasoner<'q> {
    pub(super) axioms: Axioms<'q>,
    /// By a derived property.
    closures: FrozenMap<KeyBuf, Box<Segment>>,
    /// By a class.
    sources: FrozenMap<KeyBuf, Box<Sources>>,
    rdf_type: KeyBuf,
}

/// What makes something an instance of one class.
struct Sources {
    /// Those of its subclasses that the graph states of anything.
    classes: Vec<KeyBuf>,
    /// Positions in the axioms' typings.
    typings: Vec<usize>,
}

type Terms<'a> = Box<dyn Iterator<Item = Term<'a>> + 'a>;

impl<'q> Reasoner<'q> {
    pub(super) fn new(axioms: Axioms<'q>) -> Self {
        Self { axioms, closures: FrozenMap::new(), sources: FrozenMap::new(), rdf_type: key(rdf::TYPE.as_str()) }
    }

    pub(super) fn matches<'a>(&'a self, stated: &'a Stated<'q>, pattern: TermPattern<'_, 'a>) -> Triples<'a> {
        let [subject, predicate, object] = pattern;
        let Some(predicate) = predicate else {
            return self.with_any_predicate(stated, subject.cloned(), object.cloned());
        };
        if predicate.key() != self.rdf_type.as_key() {
            return match self.closure(stated, predicate) {
                Some(segment) => Triples::stored(segment, pattern),
                None => stated.matches(pattern),
            };
        }
        let (is_a, class) = (predicate.clone(), object.cloned());
        let triples: Box<dyn Iterator<Item = Triple<'a>>> = match (subject, class) {
            (Some(thing), Some(class)) => Box::new(
                self.is_instance(stated, thing, &is_a, &class).then(|| [thing.clone(), is_a, class]).into_iter(),
            ),
            (None, Some(class)) => {
                Box::new(self.instances(stated, &is_a, &class).map(move |thing| [thing, is_a.clone(), class.clone()]))
            }
            (thing, None) => {
                let things =
                    thing.map_or_else(|| self.typed_things(stated, &is_a), |it| Box::new([it.clone()].into_iter()));
                Box::new(things.flat_map(move |thing| {
                    let classes = self.classes_of(stated, &thing, &is_a).into_iter();
                    Vec::from_iter(classes.map(|class| [thing.clone(), is_a.clone(), Term::owned(class.clone())]))
                }))
            }
        };
        Triples::Other(triples)
    }

    pub(super) fn statistics<'a>(&'a self, stated: &'a Stated<'q>, pattern: TermPattern<'_, 'a>) -> Statistics {
        let about = |triples: u64, subjects, objects| Statistics { triples, subjects, objects };
        match pattern {
            [_, Some(predicate), _] if predicate.key() != self.rdf_type.as_key() => match self
                .closure(stated, predicate)
            {
                Some(segment) => ids(segment, pattern).map(|pattern| segment.statistics(pattern)).unwrap_or_default(),
                None => stated.statistics(pattern),
            },
            [None, Some(is_a), Some(class)] => {
                let Sources { classes, typings } = self.sources(stated, is_a, class);
                let of_class =
                    |class: &KeyBuf| stated.statistics([None, Some(is_a), Some(&Term::owned(class.clone()))]);
                let of_typing = |&typing: &usize| {
                    self.statistics(
                        stated,
                        [None, Some(&Term::owned(self.axioms.typings[typing].property.clone())), None],
                    )
                };
                let count =
                    classes.iter().map(of_class).chain(typings.iter().map(of_typing)).map(|it| it.triples).sum();
                about(count, count, count.min(1))
            }
            _ => {
                let Statistics { triples, subjects, objects } = stated.statistics(pattern);
                about(2 * triples + 1, subjects + 1, objects + 1)
            }
        }
    }

    /// `None` unless axioms derive the property.
    fn closure(&self, stated: &Stated<'q>, property: &Term<'_>) -> Option<&Segment> {
        let property = KeyBuf::from(property.key());
        self.axioms.derivations.get(&property)?;
        self.closures.get(&property).or_else(|| {
            let segment = closure::triples_of(&property, &self.axioms, stated).or_abort();
            Some(self.closures.insert(property, Box::new(segment)))
        })
    }

    fn with_any_predicate<'a>(
        &'a self,
        stated: &'a Stated<'q>,
        subject: Option<Term<'a>>,
        object: Option<Term<'a>>,
    ) -> Triples<'a> {
        let is_as_stated = |[_, predicate, _]: &Triple<'a>| {
            predicate.key() != self.rdf_type.as_key() && !self.axioms.derivations.contains_key(&predicate.key().into())
        };
        let plain = stated.matches([subject.as_ref(), None, object.as_ref()]).filter(is_as_stated);
        let derived = self.axioms.derivations.keys().filter(|it| it.as_key().is_iri()).chain([&self.rdf_type]);
        Triples::Other(Box::new(plain.chain(derived.flat_map(move |property| {
            self.matches(stated, [subject.as_ref(), Some(&Term::owned(property.clone())), object.as_ref()])
        }))))
    }

    fn sources<'a>(&'a self, stated: &'a Stated<'q>, is_a: &Term<'a>, class: &Term<'a>) -> &'a Sources {
        let class = KeyBuf::from(class.key());
        self.sources.get(&class).unwrap_or_else(|| {
            let below = self.axioms.subclasses(class.clone());
            let is_stated =
                |it: &&KeyBuf| stated.matches([None, Some(is_a), Some(&Term::owned((*it).clone()))]).next().is_some();
            let typings = (0..self.axioms.typings.len()).filter(|&it| below.contains(&self.axioms.typings[it].class));
            let sources =
                Sources { classes: below.iter().filter(is_stated).cloned().collect(), typings: typings.collect() };
            self.sources.insert(class, Box::new(sources))
        })
    }

    /// What stands at the typed end of the property: all of it, or just that thing. Some may come several times.
    fn ends<'a>(&'a self, stated: &'a Stated<'q>, typing: &'a Typing, thing: Option<&Term<'a>>) -> Terms<'a> {
        let property = Term::owned(typing.property.clone());
        let mut pattern = [None, Some(&property), None];
        pattern[typing.position] = thing;
        // A domain of rdf:type itself would ask for the answer that is being made.
        let triples =
            if typing.property == self.rdf_type { stated.matches(pattern) } else { self.matches(stated, pattern) };
        Box::new(triples.map(|triple| triple[typing.position].clone()).filter(|end| !end.key().is_literal()))
    }

    fn instances<'a>(&'a self, stated: &'a Stated<'q>, is_a: &Term<'a>, class: &Term<'a>) -> Terms<'a> {
        let (Sources { classes, typings }, is_a) = (self.sources(stated, is_a, class), is_a.clone());
        let of_class = move |class: &KeyBuf| stated.matches([None, Some(&is_a), Some(&Term::owned(class.clone()))]);
        let typed = classes.iter().flat_map(of_class).map(|[thing, ..]| thing);
        if classes.len() == 1 && typings.is_empty() {
            return Box::new(typed);
        }
        distinct(stated, typed.chain(typings.iter().flat_map(|&it| self.ends(stated, &self.axioms.typings[it], None))))
    }

    fn typed_things<'a>(&'a self, stated: &'a Stated<'q>, is_a: &Term<'a>) -> Terms<'a> {
        let typed = stated.matches([None, Some(is_a), None]).map(|[thing, ..]| thing);
        distinct(stated, typed.chain(self.axioms.typings.iter().flat_map(|typing| self.ends(stated, typing, None))))
    }

    fn is_instance<'a>(&'a self, stated: &'a Stated<'q>, thing: &Term<'a>, is_a: &Term<'a>, class: &Term<'a>) -> bool {
        let Sources { classes, typings } = self.sources(stated, is_a, class);
        let mut own = stated.matches([Some(thing), Some(is_a), None]);
        own.any(|[.., own]| classes.iter().any(|class| class.as_key() == own.key()))
            || typings.iter().any(|&it| self.ends(stated, &self.axioms.typings[it], Some(thing)).next().is_some())
    }

    fn classes_of<'a>(&'a self, stated: &'a Stated<'q>, thing: &Term<'a>, is_a: &Term<'a>) -> FxHashSet<&'a KeyBuf> {
        let own = stated.matches([Some(thing), Some(is_a), None]).map(|[.., class]| KeyBuf::from(class.key()));
        let typings = self.axioms.typings.iter().filter(|it| self.ends(stated, it, Some(thing)).next().is_some());
        own.chain(typings.map(|it| it.class.clone())).flat_map(|class| self.axioms.superclasses(class)).collect()
    }
}

/// Each once. Most graphs are one segment, whose terms a bit each can tell apart.
fn distinct<'a>(stated: &'a Stated<'_>, terms: impl Iterator<Item = Term<'a>> + 'a) -> Terms<'a> {
    let segment = stated.only_segment();
    let mut bits = vec![0_u64; segment.map_or(0, |segment| segment.id_bound() as usize / 64 + 1)];
    let mut others = FxHashSet::default();
    Box::new(terms.filter(move |term| match segment.and_then(|segment| term.id_in(segment)) {
        Some(id) => {
            let (word, bit) = (&mut bits[id as usize / 64], 1 << (id % 64));
            std::mem::replace(word, *word | bit) & bit == 0
        }
        None => others.insert(term.clone()),
    }))
}
