//! The limits and choices that every command shares.

use super::placing::Move;
use crate::failure::{Failure, Result};
use purlin_loaders::Naming;
use purlin_query::Limits;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone)]
pub(crate) struct Settings {
    /// Ends in a slash.
    pub(crate) base_iri: String,
    pub(crate) max_file_size: u64,
    pub(crate) max_depth: usize,
    pub(crate) max_triples: usize,
    pub(crate) mesh_timeout: Duration,
    pub(crate) query_limits: Limits,
    pub(crate) max_query_size: u64,
    pub(crate) max_query_depth: usize,
    pub(crate) is_planning: bool,
    /// For a command that may never ask for a model's graph.
    pub(crate) defers_graphs: bool,
    pub(crate) allowed_hosts: Vec<String>,
    pub(crate) rule_folders: Vec<PathBuf>,
    pub(crate) check_folders: Vec<PathBuf>,
}

impl Settings {
    /// What every model's IRI begins with.
    pub(crate) fn models_iri(&self) -> String {
        format!("{}models/", self.base_iri)
    }
}

/// How one file is read.
#[derive(Clone, Default)]
pub(crate) struct Reading {
    pub(crate) encoding: Option<String>,
    pub(crate) strict: bool,
    pub(crate) naming: Naming,
    pub(crate) placing: Move,
}

pub(crate) fn parse_naming(name: &str) -> Result<Naming, String> {
    match name {
        "id" => Ok(Naming::StepId),
        "guid" => Ok(Naming::GlobalId),
        _ => Err(format!("iris is `id` or `guid`, not {name:?}")),
    }
}

pub(crate) fn parse_base_iri(text: &str) -> Result<String> {
    let iri = oxiri::Iri::parse(text)
        .map_err(|error| Failure::invalid(format!("{text:?} is not an absolute IRI: {error}")))?;
    if iri.query().is_some() || iri.fragment().is_some() {
        return Err(Failure::invalid("a base IRI has neither `?` nor `#`"));
    }
    Ok(if text.ends_with('/') { text.to_owned() } else { format!("{text}/") })
}
