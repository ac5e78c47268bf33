//! The models of a review, and what is looked up in them.

use super::Subject;
use oxrdf::vocab::rdf;
use oxrdf::{LiteralRef, NamedNodeRef, Term, TermRef};
use purlin_ontology::vocab::SBIM;
use purlin_query::{Budget, Model, QueryError, Shortcut, Solids};
use purlin_rules::checks::Resource;
use purlin_store::{KeyBuf, Segment};
use std::sync::{Arc, OnceLock};

const SIMPLEBIM: &str = "simplebim";

pub struct CheckedModel {
    pub name: String,
    pub model: Arc<dyn Model>,
    /// A user has given it an offset or a turn, and so has overruled its georeferencing.
    pub is_moved_by_hand: bool,
}

pub(crate) struct KnownModel {
    pub(crate) checked: CheckedModel,
    /// In simpleBIM, from [`Models::open`] on. An IDS needs none, and is checked sooner than that is built.
    graph: OnceLock<Arc<Segment>>,
}

impl KnownModel {
    pub(crate) fn name(&self) -> &str {
        &self.checked.name
    }

    pub(crate) fn solids(&self, budget: &Budget) -> Result<Arc<Solids>, QueryError> {
        self.checked.model.solids(budget)
    }

    /// By its local name, such as `IfcWall_12`.
    pub(crate) fn describe(&self, name: &str) -> Resource {
        self.resource(&format!("{}/{name}", self.checked.model.iri()))
    }

    fn resource(&self, iri: &str) -> Resource {
        let bare = || Resource { iri: iri.to_owned(), class: None, name: None, global_id: None };
        self.graph.get().map_or_else(bare, |graph| Resource::describe(graph, iri))
    }

    /// The parts that it aggregates.
    pub(crate) fn parts(&self, whole: &Resource) -> Vec<Resource> {
        let parts =
            self.graph.get().map(|graph| linked(graph, iri(&whole.iri), &sbim("aggregates"), Direction::Forward));
        parts.iter().flatten().map(|part| self.resource(part)).collect()
    }

    /// Those of that class of simpleBIM itself, in the order of their IRIs.
    pub(crate) fn instances(&self, class: &str) -> Vec<Resource> {
        let Some(graph) = self.graph.get() else { return Vec::new() };
        let mut found = linked(graph, iri(&sbim(class)), rdf::TYPE.as_str(), Direction::Backward);
        found.sort_unstable();
        found.iter().map(|iri| self.resource(iri)).collect()
    }

    pub(crate) fn find(&self, global_id: &str) -> Option<Resource> {
        let found = linked(
            self.graph.get()?,
            LiteralRef::new_simple_literal(global_id).into(),
            &sbim("globalId"),
            Direction::Backward,
        );
        found.iter().min().map(|iri| self.resource(iri))
    }

    fn storey_of(&self, resource: &Resource, budget: &Budget) -> Result<Option<String>, QueryError> {
        let Some(storeys) = self.checked.model.shortcut(SIMPLEBIM, Shortcut::InStorey, budget)? else {
            return Ok(None);
        };
        let storey =
            linked(&storeys, iri(&resource.iri), &Shortcut::InStorey.iri(), Direction::Forward).into_iter().min();
        let storey = storey.map(|storey| self.resource(&storey));
        Ok(storey.map(|storey| storey.name.clone().unwrap_or_else(|| storey.to_string())))
    }
}

/// In the order in which the user named them.
pub(crate) struct Models(pub(crate) Vec<KnownModel>);

impl Models {
    pub(crate) fn new(models: Vec<CheckedModel>) -> Self {
        Self(models.into_iter().map(|checked| KnownModel { checked, graph: OnceLock::new() }).collect())
    }

    /// Call it before anything is looked up.
    pub(crate) fn open(&self, budget: &Budget) -> Result<(), QueryError> {
        for model in &self.0 {
            let graph = model.checked.model.graph(SIMPLEBIM, budget)?;
            model.graph.get_or_init(|| graph);
        }
        Ok(())
    }

    pub(crate) fn of(&self, resource: &Resource) -> Option<&KnownModel> {
        self.index_of(resource).map(|index| &self.0[index])
    }

    /// `None` if it is in none of them.
    pub(crate) fn describe(&self, iri: &str) -> Option<Resource> {
        let (model, _) = iri.rsplit_once('/')?;
        Some(self.0.iter().find(|known| known.checked.model.iri() == model)?.resource(iri))
    }

    pub(super) fn index_of(&self, resource: &Resource) -> Option<usize> {
        let (model, _) = resource.iri.rsplit_once('/')?;
        self.0.iter().position(|known| known.checked.model.iri() == model)
    }

    pub(crate) fn subject(&self, resource: &Resource, budget: &Budget) -> Result<Subject, QueryError> {
        let model = self.of(resource);
        Ok(Subject {
            resource: resource.clone(),
            model: model.map(|model| model.name().to_owned()),
            storey: model.map(|model| model.storey_of(resource, budget)).transpose()?.flatten(),
        })
    }

    /// What an earlier report's subject is in these models. Its number may have changed, and so may its model's name.
    pub(crate) fn find_again(&self, earlier: &Subject) -> Option<Resource> {
        let global_id = earlier.resource.global_id.as_deref()?;
        let namesake = self.0.iter().find(|known| Some(known.name()) == earlier.model.as_deref());
        // The twin that another discipline has of an element is not that element.
        namesake.map_or_else(|| self.0.iter().find_map(|known| known.find(global_id)), |known| known.find(global_id))
    }
}

enum Direction {
    Forward,
    Backward,
}

fn iri(text: &str) -> TermRef<'_> {
    NamedNodeRef::new_unchecked(text).into()
}

fn sbim(name: &str) -> String {
    format!("{SBIM}{name}")
}

/// The IRIs at the other end of a property.
fn linked(graph: &Segment, start: TermRef<'_>, property: &str, direction: Direction) -> Vec<String> {
    let find = |term: TermRef<'_>| graph.find(KeyBuf::from(term).as_key());
    let Some((start, property)) = find(start).zip(find(iri(property))) else { return Vec::new() };
    let (pattern, end) = match direction {
        Direction::Forward => ([Some(start), Some(property), None], 2),
        Direction::Backward => ([None, Some(property), Some(start)], 0),
    };
    let ends = graph.matches(pattern).map(|triple| graph.key(triple[end]).to_term());
    ends.filter_map(|term| if let Term::NamedNode(iri) = term { Some(iri.into_string()) } else { None }).collect()
}
