//! Users' ontologies and shapes, and their links to the models.

use crate::documents::{Document, in_utf8};
use crate::failure::{Failure, Result};
use crate::{Service, State, StoredModel};
use oxrdf::{Graph, NamedNode, Term, TermRef, Triple};
use oxrdfio::RdfFormat;
use purlin_query::{Budget, Engine, Inference, Parser, QueryError};
use purlin_rules::IFCOWL;
use purlin_shacl::Shapes;
use purlin_store::{Key, KeyBuf, Quads, Segment, SegmentBuilder};
use schemars::JsonSchema;
use serde::Serialize;
use std::path::Path;
use std::sync::Arc;

/// A query that names it gets the users' triples that point at nothing.
const DANGLING_GRAPH: &str = "urn:purlin:dangling";

/// What has become of the users' triples about a model that was replaced.
#[derive(Default, Serialize, JsonSchema)]
pub struct Links {
    /// Those that name something which the new revision lacks.
    pub dangling: usize,
    /// Those that name something which is now another product, since IRIs follow the numbers in the file.
    pub misdirected: usize,
}

impl Links {
    pub fn warning(&self) -> Option<String> {
        let Self { dangling, misdirected } = self;
        (dangling + misdirected > 0).then(|| format!(
            "of your own triples about this model, {dangling} now point at nothing (GRAPH <{DANGLING_GRAPH}> has them) and \
             {misdirected} at another product; with iris=guid, links outlast a revision"
        ))
    }
}

/// By its name's extension, and Turtle for want of a known one.
pub fn rdf_format_of(name: &str) -> RdfFormat {
    let extension = Path::new(name).extension().and_then(|it| it.to_str()).unwrap_or_default();
    RdfFormat::from_extension(extension)
        .or((extension == "owl").then_some(RdfFormat::RdfXml))
        .unwrap_or(RdfFormat::Turtle)
}

impl Service {
    /// The triples of all its graphs. Call this inside [`Budget::run`].
    fn read_graph(&self, format: RdfFormat, bytes: &[u8], budget: &Budget) -> Result<Graph> {
        let document = Document { format, bytes: &in_utf8(bytes, format.media_type())? };
        document.quads(&self.settings.base_iri, true, budget)?.map(|quad| Ok(Triple::from(quad?))).collect()
    }

    /// `ifc:` in their SPARQL is IFC4's, since shapes are read before any model is.
    pub fn read_shapes(&self, format: RdfFormat, bytes: &[u8]) -> Result<Shapes> {
        let budget = &self.budget(Arc::default());
        let parser = Parser::new([], &self.settings.base_iri, self.settings.max_query_depth)?;
        let read = || Ok::<_, Failure>(Shapes::read(self.read_graph(format, bytes, budget)?, &parser, budget)?);
        budget.run(|| Ok(read()))?
    }

    /// For a command, which has no editable graph to keep them in.
    pub fn set_ontology(&self, files: &[(String, Vec<u8>)]) -> Result<()> {
        let (budget, mut axioms) = (&Budget::default(), SegmentBuilder::default());
        for (name, bytes) in files {
            let graph = budget.run(|| Ok(self.read_graph(rdf_format_of(name), bytes, budget)))?;
            graph.map_err(|failure| failure.within(name))?.iter().for_each(|triple| axioms.insert(triple));
        }
        self.state().scope.surroundings.set_given(Arc::new(axioms.finish(None)?));
        Ok(())
    }

    pub fn with_inference(&self, engine: Engine, level: Option<Inference>) -> Result<Engine, QueryError> {
        let Some(level) = level else { return Ok(engine) };
        let ontologies = self.state().scope.surroundings.given().into_iter().chain([purlin_rules::bot_axioms()?]);
        Ok(engine.with_inference(level, ontologies.collect()))
    }

    /// `request` is a parsed query or update.
    pub(crate) fn with_dangling_graph(
        &self,
        engine: Engine,
        state: &State,
        request: &str,
        budget: &Budget,
    ) -> Result<Engine> {
        if !request.contains(&format!("<{DANGLING_GRAPH}>")) {
            return Ok(engine);
        }
        let mut dangling = SegmentBuilder::default();
        self.each_link(&self.settings.models_iri(), budget, |triple, ends| {
            for end in ends {
                let model = end.as_str().rsplit_once('/').and_then(|(iri, _)| state.by_iri(iri));
                let graph = model.map(|model| model.graph(IFCOWL, budget)).transpose()?;
                if graph.is_none_or(|graph| find(&graph, end).is_none()) {
                    let handles = triple.map(|key| dangling.key(key));
                    dangling.triple(handles);
                }
            }
            Ok(())
        })?;
        Ok(engine.with_graph(DANGLING_GRAPH, Arc::new(dangling.finish(None)?)))
    }

    pub fn links_across(&self, old: &Arc<StoredModel>, new: &Arc<StoredModel>, budget: &Budget) -> Result<Links> {
        let (state, mut links) = (self.state(), Links::default());
        self.each_link(&format!("{}/", new.iri), budget, |_, ends| {
            let now = state.graph(new, IFCOWL, budget)?;
            // The old one's graph may be neither open nor cached.
            let before = state.graph(old, IFCOWL, budget).ok();
            let has_changed = |end: &NamedNode| {
                before
                    .as_ref()
                    .and_then(|before| global_id(before, end))
                    .is_some_and(|id| Some(id) != global_id(&now, end))
            };
            if ends.iter().any(|end| find(&now, end).is_none()) {
                links.dangling += 1;
            } else if ends.iter().any(has_changed) {
                links.misdirected += 1;
            }
            Ok(())
        })?;
        Ok(links)
    }

    /// Visits each editable triple whose subject or object is an instance of a model, by an IRI that begins so, with those ends.
    fn each_link(
        &self,
        prefix: &str,
        budget: &Budget,
        mut visit: impl FnMut([Key<'_>; 3], &[NamedNode]) -> Result<(), QueryError>,
    ) -> Result<()> {
        let Some(catalogue) = &self.catalogue else { return Ok(()) };
        let (snapshot, models_iri) = (catalogue.snapshot()?, self.settings.models_iri());
        // Profiles make further nodes, such as geometries, which no file has.
        let is_an_instance = |iri: &NamedNode| {
            let local = iri.as_str().strip_prefix(&models_iri).and_then(|rest| rest.split_once('/'));
            iri.as_str().starts_with(prefix)
                && local.is_some_and(|(_, name)| {
                    name.len() == 22 || name.starts_with("Ifc") && name.ends_with(|c: char| c.is_ascii_digit())
                })
        };
        for graph in [None].into_iter().chain(snapshot.graph_names()?.into_iter().map(Some)) {
            for triple in snapshot.matches(graph.as_ref().map(KeyBuf::as_key), [None; 3])? {
                budget.check()?;
                let triple = triple?;
                let keys = triple.each_ref().map(KeyBuf::as_key);
                let iris = [keys[0], keys[2]]
                    .into_iter()
                    .filter(|key| key.is_iri())
                    .filter_map(|key| key.to_term().try_into().ok());
                let ends: Vec<NamedNode> = iris.filter(is_an_instance).collect();
                if !ends.is_empty() {
                    visit(keys, &ends)?;
                }
            }
        }
        Ok(())
    }
}

fn find(graph: &Segment, iri: &NamedNode) -> Option<purlin_store::Id> {
    graph.find(KeyBuf::from(TermRef::from(iri)).as_key())
}

/// In ifcOWL, a GlobalId is a node between the product and the text.
fn global_id(graph: &Segment, product: &NamedNode) -> Option<Term> {
    let is_global_id =
        |&[_, property, _]: &[_; 3]| graph.key(property).to_term().to_string().ends_with("#globalId_IfcRoot>");
    let [.., node] = graph.matches([Some(find(graph, product)?), None, None]).find(is_global_id)?;
    graph.matches([Some(node), None, None]).map(|[.., value]| graph.key(value).to_term()).find(Term::is_literal)
}
