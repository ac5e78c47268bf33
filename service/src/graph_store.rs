//! Whole editable graphs: read, replace, add to and delete.

use crate::failure::{Failure, Result};
use crate::formats::{Format, rdf_serializer, triple_of, write_triples};
use crate::{Document, Preconditions, Service, entity_tag};
use oxrdf::{GraphName, NamedNode, Term, TermRef};
use purlin_query::{Budget, QueryError};
use purlin_store::{Editor, KeyBuf, Quads, Snapshot};
use std::hash::Hash;
use std::io::Write;
use xxhash_rust::xxh3::Xxh3;

pub enum Target {
    Default,
    Named(NamedNode),
    /// Every editable graph.
    All,
}

fn key(name: &NamedNode) -> KeyBuf {
    TermRef::from(name).into()
}

impl Target {
    /// `None` is the default graph.
    fn graphs(&self, quads: &dyn Quads) -> Result<Vec<Option<KeyBuf>>> {
        Ok(match self {
            Self::Default => vec![None],
            Self::Named(name) if quads.has_graph(key(name).as_key())? => vec![Some(key(name))],
            Self::Named(name) => return Err(Failure::not_found(format!("there is no graph {name}"))),
            Self::All => [None].into_iter().chain(quads.graph_names()?.into_iter().map(Some)).collect(),
        })
    }

    /// `None` if it does not exist. It takes as long as reading the graphs does.
    pub fn entity_tag(&self, quads: &dyn Quads) -> Result<Option<String>> {
        if matches!(self, Self::Named(name) if !quads.has_graph(key(name).as_key())?) {
            return Ok(None);
        }
        let mut state = Xxh3::new();
        for graph in self.graphs(quads)? {
            graph.hash(&mut state);
            for triple in quads.matches(graph.as_ref().map(KeyBuf::as_key), [None; 3])? {
                triple?.hash(&mut state);
            }
        }
        Ok(Some(entity_tag(&state.digest128().to_le_bytes())))
    }

    fn empty(&self, editor: &mut Editor<'_>) -> Result<()> {
        for graph in self.graphs(editor)? {
            match graph {
                Some(name) => editor.drop_graph(name.as_key())?,
                None => editor.clear_graph(None)?,
            }
        }
        Ok(())
    }
}

pub struct Graphs {
    snapshot: Snapshot,
    names: Vec<Option<KeyBuf>>,
    keeps_names: bool,
    pub entity_tag: String,
}

impl Graphs {
    pub fn write(&self, format: Format, budget: &Budget, out: &mut dyn Write) -> Result<(), QueryError> {
        if let (false, [graph]) = (self.keeps_names, &self.names[..]) {
            let triples = self.snapshot.matches(graph.as_ref().map(KeyBuf::as_key), [None; 3])?;
            let triples = triples.map(|triple| triple_of(triple?.map(|key| key.as_key().to_term())));
            return write_triples(triples, format, Vec::new(), budget, out);
        }
        let mut writer = rdf_serializer(format).for_writer(out);
        for graph in &self.names {
            let name = match graph.as_ref().map(|name| name.as_key().to_term()) {
                Some(Term::NamedNode(name)) => name.into(),
                Some(Term::BlankNode(name)) => name.into(),
                _ => GraphName::DefaultGraph,
            };
            for triple in self.snapshot.matches(graph.as_ref().map(KeyBuf::as_key), [None; 3])? {
                writer
                    .serialize_quad(triple_of(triple?.map(|key| key.as_key().to_term()))?.as_ref().in_graph(&name))?;
            }
        }
        writer.finish()?;
        Ok(())
    }
}

impl Service {
    pub fn read_graphs(&self, target: &Target) -> Result<Graphs> {
        let snapshot = self.catalogue()?.snapshot()?;
        let entity_tag = target.entity_tag(&snapshot)?.unwrap_or_default();
        Ok(Graphs {
            entity_tag,
            names: target.graphs(&snapshot)?,
            keeps_names: matches!(target, Target::All),
            snapshot,
        })
    }

    pub fn check_editable(&self, target: &Target) -> Result<()> {
        match target {
            Target::Named(name) => Ok(purlin_query::check_editable(name, &self.settings.models_iri())?),
            _ => Ok(()),
        }
    }

    /// Gives whether it made a new named graph.
    pub fn write_graphs(
        &self,
        target: &Target,
        documents: &[Document<'_>],
        replaces: bool,
        only_if: &Preconditions,
        budget: &Budget,
    ) -> Result<bool> {
        self.check_editable(target)?;
        let base = if let Target::Named(name) = target { name.as_str() } else { &self.settings.base_iri };
        let models_iri = self.settings.models_iri();
        self.catalogue()?.edit(|editor| {
            only_if.check(|| target.entity_tag(editor))?;
            let is_new = matches!(target, Target::Named(name) if !editor.has_graph(key(name).as_key())?);
            if replaces && !is_new {
                target.empty(editor)?;
            }
            if let Target::Named(name) = target {
                editor.create_graph(key(name).as_key())?;
            }
            for document in documents {
                for quad in document.quads(base, matches!(target, Target::All), budget)? {
                    let mut quad = quad?;
                    if let Target::Named(name) = target {
                        quad.graph_name = name.clone().into();
                    }
                    purlin_query::insert_quad(editor, quad.as_ref(), &models_iri)?;
                }
            }
            Ok(is_new)
        })
    }

    pub fn delete_graphs(&self, target: &Target, only_if: &Preconditions) -> Result<()> {
        self.check_editable(target)?;
        self.catalogue()?.edit(|editor| only_if.check(|| target.entity_tag(editor)).and_then(|()| target.empty(editor)))
    }
}
