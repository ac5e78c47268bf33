//! The limits and choices that every command shares.

use crate::failure::{Failure, Result};
use crate::placing::Move;
use purlin_loaders::Naming;
use purlin_query::Limits;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone)]
pub struct Settings {
    /// Ends in a slash.
    pub base_iri: String,
    pub max_file_size: u64,
    pub max_depth: usize,
    pub max_triples: usize,
    pub mesh_timeout: Duration,
    pub query_limits: Limits,
    pub max_query_size: u64,
    pub max_query_depth: usize,
    pub is_planning: bool,
    /// For a command that may never ask for a model's graph.
    pub defers_graphs: bool,
    pub allowed_hosts: Vec<String>,
    pub rule_folders: Vec<PathBuf>,
    pub check_folders: Vec<PathBuf>,
}

impl Settings {
    /// What every model's IRI begins with.
    pub(crate) fn models_iri(&self) -> String {
        format!("{}models/", self.base_iri)
    }
}

/// How one file is read.
#[derive(Clone, Default)]
pub struct Reading {
    pub encoding: Option<String>,
    pub strict: bool,
    /// Without one, a new revision keeps that of the one before.
    pub naming: Option<Naming>,
    pub placing: Move,
}

pub fn parse_naming(name: &str) -> Result<Naming, String> {
    match name {
        "id" => Ok(Naming::StepId),
        "guid" => Ok(Naming::GlobalId),
        _ => Err(format!("iris is `id` or `guid`, not {name:?}")),
    }
}

pub fn parse_base_iri(text: &str) -> Result<String> {
    let iri = oxiri::Iri::parse(text)
        .map_err(|error| Failure::invalid(format!("{text:?} is not an absolute IRI: {error}")))?;
    if iri.query().is_some() || iri.fragment().is_some() {
        return Err(Failure::invalid("a base IRI has neither `?` nor `#`"));
    }
    Ok(if text.ends_with('/') { text.to_owned() } else { format!("{text}/") })
}
