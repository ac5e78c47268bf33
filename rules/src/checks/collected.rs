//! Gathers a check's rows as its findings.

use super::report::Details;
use super::row::Row;
use super::{Check, Finding, Outcome, Reading, Resource, Unchecked};
use purlin_query::QueryError;
use std::collections::BTreeMap;

/// Nobody reads more, and they would fill the memory.
const MOST_FINDINGS: usize = 50_000;

/// Sorts `IfcWall_9` before `IfcWall_10`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    stem: String,
    length: usize,
    digits: String,
}

fn order(resource: &Resource) -> Order {
    let stem = resource.iri.trim_end_matches(|c: char| c.is_ascii_digit());
    Order { stem: stem.to_owned(), length: resource.iri.len(), digits: resource.iri[stem.len()..].to_owned() }
}

/// Rows with the same subject are one finding.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Subject {
    element: Order,
    container: Option<Order>,
    other: Option<Order>,
    /// `None` where the rows are ranked alternatives.
    message: Option<String>,
    key: Option<String>,
}

#[derive(Default)]
pub(super) struct Collected {
    /// With their ranks.
    findings: BTreeMap<Subject, (Option<f64>, Finding, Reading)>,
    unchecked: BTreeMap<Order, Unchecked>,
    /// By the IRIs of those that do have shapes.
    lacks: BTreeMap<String, String>,
}

impl Collected {
    pub(super) fn into_outcome(self, check: &Check, failure: Option<QueryError>) -> (Outcome, Details) {
        let mut found: Vec<_> = self.findings.into_values().map(|(_, finding, reading)| (finding, reading)).collect();
        found.sort_by_key(|(finding, _)| finding.severity);
        let (findings, readings) = found.into_iter().unzip();
        let unchecked = self.unchecked.into_values().collect();
        let outcome =
            Outcome { check: check.clone(), findings, unchecked, failure: failure.map(|error| error.to_string()) };
        (outcome, Details { readings, lacks: self.lacks })
    }

    pub(super) fn add_unchecked(&mut self, element: Resource, reason: String) {
        let known = self.lacks.entry(element.iri.clone()).or_insert_with(|| reason.clone());
        *known = reason.min(known.clone());
        self.add_shapeless(element);
    }

    pub(super) fn add_shapeless(&mut self, element: Resource) {
        self.unchecked.insert(order(&element), Unchecked { shapeless: element.clone(), element });
    }

    /// The result does not depend on the order of the rows.
    pub(super) fn add(&mut self, row: &Row<'_>) -> Result<(), QueryError> {
        if let Some(unchecked) = row.unchecked()? {
            let known = self.unchecked.entry(order(&unchecked.element)).or_insert_with(|| unchecked.clone());
            if unchecked.shapeless.iri < known.shapeless.iri {
                *known = unchecked;
            }
            return Ok(());
        }
        if let Some((element, reason)) = row.lack()? {
            self.add_unchecked(element, reason);
            return Ok(());
        }
        let rank = row.number("rank")?;
        let (finding, reading) = (row.finding()?, row.reading()?);
        let subject = Subject {
            element: order(&finding.element),
            container: finding.container.as_ref().map(order),
            other: finding.other.as_ref().map(order),
            message: rank.is_none().then(|| finding.message.clone()),
            key: reading.key.clone(),
        };
        let merit = |rank, finding: &Finding| (rank, finding.severity, finding.proposal.as_ref().map(order));
        match self.findings.get(&subject) {
            Some((known_rank, known, _)) if merit(*known_rank, known) <= merit(rank, &finding) => {}
            None if self.findings.len() == MOST_FINDINGS => {
                return Err(QueryError::TooLarge(format!("stopped after {MOST_FINDINGS} findings")));
            }
            _ => drop(self.findings.insert(subject, (rank, finding, reading))),
        }
        Ok(())
    }
}
