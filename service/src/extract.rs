//! Selections, in any of their languages.

use crate::checks::read_ids;
use crate::failure::{Failure, Kind, Result};
use crate::{Service, State, StoredModel};
use oxrdf::Term;
use purlin_extract::{LocalNames, Pmess, Selected, SelectionError, decode};
use purlin_loaders::Model;
use purlin_query::{Budget, QueryError};
use purlin_review::Ids;
use spareval::QueryResults;
use spargebra::Query;

pub enum Selection {
    Xml(XmlSelection),
    /// As text, since what `ifc:` means depends on the models that are loaded when it runs.
    Sparql(String),
}

/// It reads the model itself, so no graph is built.
pub enum XmlSelection {
    Pmess(Pmess),
    Ids(Ids),
}

impl Service {
    /// Tells the language by the text, for no query begins with `<`, and finds the mistakes that need no model.
    pub fn read_selection(&self, bytes: &[u8]) -> Result<Selection> {
        let text = decode(bytes)?;
        match text.trim_start().chars().next() {
            None => Err(Failure::invalid("there is no selection: give PMESS XML, an IDS or a SPARQL SELECT")),
            Some('<') if Ids::is_root_of(&text) => Ok(Selection::Xml(XmlSelection::Ids(read_ids(bytes, "the IDS")?))),
            Some('<') => Ok(Selection::Xml(XmlSelection::Pmess(Pmess::parse(&text)?))),
            Some(_) => match self.parse_query(&self.state(), &text)? {
                Query::Select { .. } => Ok(Selection::Sparql(text.into_owned())),
                _ => Err(Failure::invalid("a query that is a selection is a SELECT")),
            },
        }
    }

    /// Every instance of the model that is in any column of the answer. `model` is `stored`, parsed.
    /// Use it inside [`Budget::run`].
    pub fn select_by_query<'m>(
        &self,
        state: &State,
        (stored, model): (&StoredModel, &'m Model),
        query: &str,
        profile: Option<&str>,
        budget: &Budget,
    ) -> Result<Selected<'m>> {
        let profile = state.profile_for(profile, query, budget);
        let names = LocalNames::new(model, stored.record.naming);
        let prefix = format!("{}/", stored.iri);
        let mut is_selected = vec![false; model.len()];
        let mut rows = 0_u64;
        let mut unknown = None;
        self.engine(state, profile, budget)?.with_hints().query(self.parse_query(state, query)?, |results| {
            let QueryResults::Solutions(solutions) = results else { return Ok(()) };
            for solution in solutions {
                rows += 1;
                for (_, term) in &solution? {
                    let Term::NamedNode(node) = term else { continue };
                    let Some(name) = node.as_str().strip_prefix(&prefix) else { continue };
                    match names.instance(name) {
                        Some(instance) => is_selected[instance.index()] = true,
                        None => _ = unknown.get_or_insert_with(|| name.chars().take(100).collect::<String>()),
                    }
                }
                budget.check()?;
            }
            Ok::<_, QueryError>(())
        })?;
        let instances: Vec<_> = model.instances().filter(|instance| is_selected[instance.index()]).collect();
        let warning = match unknown {
            Some(name) => {
                Some(format!("some resources are no instances of the model and select nothing, such as {name}"))
            }
            None if rows == 0 => {
                let fact = format!("the query has no answer in the profile {profile}");
                Some([fact].into_iter().chain(budget.warnings()).collect::<Vec<_>>().join("; "))
            }
            None if instances.is_empty() => {
                Some(format!("no column of the answer has an instance of <{}>", stored.iri))
            }
            None => None,
        };
        unless_empty(Selected { instances, warnings: Vec::from_iter(warning) })
    }
}

impl XmlSelection {
    pub fn select<'m>(&self, model: &'m Model, budget: &Budget) -> Result<Selected<'m>> {
        let selected = match self {
            Self::Pmess(pmess) => pmess.select(model, &|| budget.check().is_err()),
            Self::Ids(ids) => Ok(ids.select(model, budget)?),
        };
        budget.check()?;
        unless_empty(selected?)
    }
}

fn unless_empty(selected: Selected<'_>) -> Result<Selected<'_>> {
    if !selected.instances.is_empty() {
        return Ok(selected);
    }
    let reasons: String = selected.warnings.iter().map(|warning| format!("; {warning}")).collect();
    Err(Failure::new(Kind::EmptySelection, format!("the selection is empty, so no file is made{reasons}")))
}

impl From<SelectionError> for Failure {
    fn from(error: SelectionError) -> Self {
        Self { line: Some(error.line), ..Self::invalid(&error) }
    }
}
