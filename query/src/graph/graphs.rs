//! What each graph name means to one query. A model's graph is opened only when a pattern reads it.

use super::inference::{Axioms, ONTOLOGY_GRAPH, Reasoner, Reasoning};
use super::model::{self, Models};
use super::stated::Stated;
use super::view::{TermPattern, Triple, View};
use crate::limits::budget::OrAbort;
use crate::{Budget, Model, Shortcut};
use elsa::FrozenMap;
use oxrdf::{NamedNode, Term};
use purlin_ontology::vocab::QTO;
use purlin_store::{Key, KeyBuf, Quads, Segment, Value};
use spargebra::algebra::QueryDataset;
use std::cell::OnceCell;
use std::sync::Arc;

/// In a rule, the project's other models.
pub const PROJECT_GRAPH: &str = "urn:purlin:project";

pub(crate) struct Graphs<'q> {
    context: Context<'q>,
    default: Graph<'q>,
    /// The only named graphs, if the query lists them.
    listed: Option<Vec<KeyBuf>>,
    /// Graphs that only this query has.
    given: Vec<(KeyBuf, Arc<Segment>)>,
    /// Those of them that `GRAPH ?g` ranges over.
    given_names: &'q [String],
    named: FrozenMap<KeyBuf, Box<Option<Graph<'q>>>>,
    names: OnceCell<Vec<KeyBuf>>,
}

pub(crate) struct Context<'q> {
    pub(crate) models: Models,
    pub(crate) profile: &'q str,
    pub(crate) quads: Option<&'q dyn Quads>,
    pub(crate) inference: Option<&'q Reasoning>,
    pub(crate) budget: &'q Budget,
}

#[derive(Default)]
pub(crate) struct Graph<'q> {
    /// The models whose products and classes it speaks of.
    pub(crate) models: Vec<usize>,
    parts: Vec<Part>,
    triples: OnceCell<View<'q>>,
    written: OnceCell<View<'q>>,
    classes: OnceCell<View<'q>>,
    /// By property.
    shortcuts: FrozenMap<String, Box<View<'q>>>,
}

enum Part {
    /// In the request's profile, or in a named one.
    Model(usize, Option<String>),
    /// The graph before a rule's step. Its shortcuts are those of the profile on which the rules build.
    RuleInput(Arc<Segment>),
    Given(Arc<Segment>),
    /// What has changed in a model since the one of that name.
    Changes(usize, String),
    Editable(Option<KeyBuf>),
}

impl<'q> Graphs<'q> {
    pub(crate) fn new(context: Context<'q>, dataset: Option<&QueryDataset>, is_union_default: bool) -> Self {
        let models = 0..context.models.len();
        let named =
            context.quads.filter(|_| is_union_default).into_iter().flat_map(|quads| quads.graph_names().or_abort());
        let editable = named.map(Some).chain([None]).map(Part::Editable);
        let parts = models.clone().map(|model| Part::Model(model, None)).chain(editable).collect();
        let default = Graph { models: models.collect(), parts, ..Graph::default() };
        let mut graphs = Self {
            context,
            default,
            listed: None,
            given: Vec::new(),
            given_names: &[],
            named: FrozenMap::new(),
            names: OnceCell::new(),
        };
        if let Some(dataset) = dataset {
            let keys = |names: &[NamedNode]| -> Vec<KeyBuf> {
                let mut names = names.to_vec();
                names.sort_unstable();
                names.dedup();
                names.iter().map(|name| Value::Iri(name.as_str()).into()).collect()
            };
            let mut merged = Graph::default();
            for graph in keys(&dataset.default).iter().filter_map(|name| graphs.resolve(name.as_key())) {
                merged.models.extend(graph.models);
                merged.parts.extend(graph.parts);
            }
            merged.models.sort_unstable();
            merged.models.dedup();
            graphs.default = merged;
            graphs.listed = dataset.named.as_deref().map(keys);
        }
        graphs
    }

    pub(crate) fn with_given(mut self, given: &[(impl AsRef<str>, Arc<Segment>)]) -> Self {
        self.given.extend(given.iter().map(|(iri, segment)| (Value::Iri(iri.as_ref()).into(), Arc::clone(segment))));
        self
    }

    pub(crate) fn also_listing(self, given_names: &'q [String]) -> Self {
        Self { given_names, ..self }
    }

    /// Whether any triple of an editable graph has the term.
    pub(crate) fn has_written(&self, iri: &NamedNode) -> bool {
        let Some(quads) = self.context.quads else { return false };
        let (term, names) = (KeyBuf::from(Value::Iri(iri.as_str())), quads.graph_names().or_abort());
        let mut graphs = [None].into_iter().chain(names.iter().map(|name| Some(name.as_key())));
        graphs.any(|graph| {
            let at = |position| [0, 1, 2].map(|own| (own == position).then(|| term.as_key()));
            (0..3).any(|position| quads.matches(graph, at(position)).or_abort().next().is_some())
        })
    }

    /// For a rule: `input` is the default graph, and `given` are further named ones.
    pub(crate) fn with_input(mut self, input: &Arc<Segment>, given: &[(&str, Arc<Segment>)]) -> Self {
        self = self.with_given(given);
        self.default.parts = vec![Part::RuleInput(Arc::clone(input))];
        if let Some(at_hand) = input.home().and_then(|iri| model::find(&self.context.models, iri)) {
            self.default.models = vec![at_hand];
        }
        self.names = OnceCell::from(self.given.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>());
        self
    }

    pub(crate) fn budget(&self) -> &'q Budget {
        self.context.budget
    }

    pub(crate) fn models<'a>(&'a self, graph: &'a Graph<'q>) -> impl Iterator<Item = &'a dyn Model> {
        graph.models.iter().map(|&model| &*self.context.models[model])
    }

    /// `None` names the default graph.
    #[inline]
    pub(crate) fn get(&self, name: Option<Key<'_>>) -> Option<&Graph<'q>> {
        let Some(name) = name else { return Some(&self.default) };
        let owned = KeyBuf::from(name);
        if let Some(known) = self.named.get(&owned) {
            return known.as_ref();
        }
        let graph = match &self.listed {
            Some(listed) => listed.contains(&owned).then(|| self.resolve(name).unwrap_or_default()),
            None => self.resolve(name),
        };
        self.named.insert(owned, Box::new(graph)).as_ref()
    }

    fn resolve(&self, name: Key<'_>) -> Option<Graph<'q>> {
        let graph = |models, part| Some(Graph { models, parts: vec![part], ..Graph::default() });
        if let Some((_, segment)) = self.given.iter().find(|(given, _)| given.as_key() == name) {
            return graph(Vec::new(), Part::Given(Arc::clone(segment)));
        }
        if let Term::NamedNode(iri) = name.to_term() {
            if let Some((iri, since)) = iri.as_str().split_once("?since=")
                && let Some(model) = model::find(&self.context.models, iri)
            {
                return graph(Vec::new(), Part::Changes(model, since.to_owned()));
            }
            let (iri, profile) = split_profile(iri.as_str());
            // In a rule, `<urn:purlin:model>` is the model at hand.
            let is_in_rule = matches!(self.default.parts[..], [Part::RuleInput(_)]);
            let at_hand = self.default.models.first().copied().filter(|_| is_in_rule);
            if iri == PROJECT_GRAPH && is_in_rule {
                let models = Vec::from_iter((0..self.context.models.len()).filter(|&it| Some(it) != at_hand));
                let parts = models.iter().map(|&model| Part::Model(model, profile.map(str::to_owned))).collect();
                return Some(Graph { models, parts, ..Graph::default() });
            }
            if let Some(model) =
                at_hand.filter(|_| iri == "urn:purlin:model").or_else(|| model::find(&self.context.models, iri))
            {
                return graph(vec![model], Part::Model(model, profile.map(str::to_owned)));
            }
        }
        if !self.context.quads?.has_graph(name).or_abort() {
            return None;
        }
        graph(Vec::new(), Part::Editable(Some(name.into())))
    }

    /// What `GRAPH ?g` ranges over: each model once, in the request's profile, and the editable graphs.
    pub(crate) fn names(&self) -> &[KeyBuf] {
        self.listed.as_deref().unwrap_or_else(|| {
            self.names.get_or_init(|| {
                let iris =
                    self.context.models.iter().map(|model| model.iri()).chain(self.given_names.iter().map(|it| &**it));
                iris.map(|iri| Value::Iri(iri).into())
                    .chain(self.context.quads.into_iter().flat_map(|quads| quads.graph_names().or_abort()))
                    .collect()
            })
        })
    }

    #[inline]
    pub(crate) fn triples<'a>(&self, graph: &'a Graph<'q>) -> &'a View<'q> {
        graph.triples.get_or_init(|| {
            let Context { models, profile, quads, budget, .. } = &self.context;
            let segments = graph.parts.iter().filter_map(|part| match part {
                Part::Model(model, own) => {
                    Some(models[*model].graph(own.as_deref().unwrap_or(profile), budget).or_abort())
                }
                Part::RuleInput(segment) | Part::Given(segment) => Some(Arc::clone(segment)),
                Part::Changes(model, since) => Some(models[*model].changes(since, budget).or_abort()),
                Part::Editable(_) => None,
            });
            let mut segments: Vec<_> = segments.collect();
            let axioms = self.axioms(graph);
            // Something may follow from a shortcut too.
            for property in axioms.iter().flat_map(Axioms::properties) {
                if let Value::Iri(iri) = property.as_key().value() {
                    segments.extend(self.derived(graph, iri));
                }
            }
            View::new(segments, *quads, graph.editable_parts()).with_reasoner(axioms.map(Reasoner::new))
        })
    }

    /// If the request asks for inference. The ontology's own graph, and those that Purlin makes for a query, stay as they are.
    fn axioms(&self, graph: &Graph<'q>) -> Option<Axioms<'q>> {
        let Context { models, quads, inference, budget, .. } = &self.context;
        let Reasoning { level, ontologies } = (*inference)?;
        let own = Some(KeyBuf::from(Value::Iri(ONTOLOGY_GRAPH)));
        match &graph.parts[..] {
            [Part::Given(_) | Part::Changes(..)] => return None,
            [Part::Editable(name)] if *name == own => return None,
            _ => {}
        }
        let segments = models.iter().map(|model| model.classes().or_abort()).chain(ontologies.iter().cloned());
        Some(Axioms::new(Stated::new(segments.collect(), *quads, vec![own]), *level, budget))
    }

    pub(crate) fn has_inference(&self) -> bool {
        self.context.inference.is_some()
    }

    /// None unless the property is a shortcut.
    fn derived(&self, graph: &Graph<'q>, property: &str) -> Vec<Arc<Segment>> {
        let Some(shortcut) = Shortcut::of_property(property) else { return Vec::new() };
        let Context { models, profile, budget, .. } = &self.context;
        let derive = |model: usize, profile| {
            let Some(name) = property.strip_prefix(QTO) else {
                return models[model].shortcut(profile, shortcut, budget).or_abort();
            };
            let quantities = models[model].quantities(budget).or_abort()?;
            quantities.warn_of(name, budget);
            Some(Arc::clone(&quantities.triples))
        };
        let derived = graph.parts.iter().filter_map(|part| match part {
            Part::Model(model, own) => derive(*model, own.as_deref().unwrap_or(profile)),
            Part::RuleInput(_) => derive(*graph.models.first()?, profile),
            Part::Given(_) | Part::Changes(..) | Part::Editable(_) => None,
        });
        derived.collect()
    }

    /// The matches in the graph's editable parts. It opens no model's graph.
    pub(crate) fn written<'a>(&self, graph: &'a Graph<'q>, pattern: TermPattern<'_, 'a>) -> Vec<Triple<'a>> {
        let view = graph.written.get_or_init(|| View::new(Vec::new(), self.context.quads, graph.editable_parts()));
        view.matches(pattern).collect()
    }

    /// A view that has all of the property's triples: the stored ones and, for a shortcut, the derived ones.
    pub(crate) fn with_property<'a>(&self, graph: &'a Graph<'q>, property: &NamedNode) -> &'a View<'q> {
        if Shortcut::of_property(property.as_str()).is_none() {
            return self.triples(graph);
        }
        if let Some(view) = graph.shortcuts.get(property.as_str()) {
            return view;
        }
        let (key, all) = (KeyBuf::from(Value::Iri(property.as_str())), self.triples(graph));
        if all.reasons_about(&key) {
            return all;
        }
        // A user's own rules may have stored the property as well. The other segments would only slow look-ups down.
        let mut segments = self.derived(graph, property.as_str());
        segments.extend(all.segments().iter().filter(|segment| segment.find(key.as_key()).is_some()).cloned());
        let view = View::new(segments, self.context.quads, graph.editable_parts());
        graph.shortcuts.insert(property.as_str().to_owned(), Box::new(view))
    }

    pub(crate) fn classes<'a>(&self, graph: &'a Graph<'q>) -> &'a View<'q> {
        graph.classes.get_or_init(|| {
            let segments = graph.models.iter().map(|&model| self.context.models[model].classes().or_abort());
            View::new(segments.collect(), None, Vec::new())
        })
    }
}

impl Graph<'_> {
    fn editable_parts(&self) -> Vec<Option<KeyBuf>> {
        let name = |part: &Part| if let Part::Editable(name) = part { Some(name.clone()) } else { None };
        self.parts.iter().filter_map(name).collect()
    }
}

fn split_profile(iri: &str) -> (&str, Option<&str>) {
    iri.split_once("?profile=").map_or((iri, None), |(model, profile)| (model, Some(profile)))
}
