//! Runs the checks on one model.

use super::check::SIMPLEBIM;
use super::row::Row;
use super::{Check, Checklist, Finding, Outcome, Report, Resource, Unchecked};
use purlin_query::{Budget, Engine, Model, QueryError};
use purlin_store::Segment;
use spareval::QueryResults;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

/// A thousand copies of one element make half a million pairs, and nobody reads those.
const MOST_FINDINGS: usize = 50_000;

impl Checklist {
    /// Each check gets a new budget. One that exceeds it, or has a fault of its own, fails alone.
    /// Call this on a thread with a stack of [`purlin_query::STACK_SIZE`].
    pub fn run(&self, model: &Arc<dyn Model>, budget: impl Fn() -> Budget) -> Result<Report, QueryError> {
        let graph = model.graph(SIMPLEBIM, &budget())?;
        let checks = self.checks().filter(|check| check.is_enabled);
        Ok(Report { outcomes: checks.map(|check| run(check, model, &graph, &budget())).collect::<Result<_, _>>()? })
    }
}

fn run(check: &Check, model: &Arc<dyn Model>, graph: &Segment, budget: &Budget) -> Result<Outcome, QueryError> {
    let mut collected = Collected::default();
    let start = Instant::now();
    let ended = budget.run(|| {
        // Checks over an unknown profile would find nothing, and pass.
        model.graph(&check.profile, budget)?;
        let engine = Engine::new(Arc::new([Arc::clone(model)]), &check.profile, budget);
        engine.query(check.query(Some(model.schema()))?, |results| {
            let QueryResults::Solutions(mut solutions) = results else { return Ok(()) };
            solutions.try_for_each(|solution| collected.add(&Row { solution: &solution?, check, graph }))
        })
    });
    tracing::debug!(check = check.name, milliseconds = start.elapsed().as_millis(), "ran a check");
    if budget.is_cancelled() {
        return Err(QueryError::Cancelled);
    }
    let mut findings: Vec<_> = collected.findings.into_values().map(|(_, finding)| finding).collect();
    findings.sort_by_key(|finding| finding.severity);
    Ok(Outcome {
        check: check.clone(),
        findings,
        unchecked: collected.unchecked.into_values().collect(),
        failure: ended.err().map(|error| error.to_string()),
    })
}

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
}

#[derive(Default)]
struct Collected {
    /// With their ranks.
    findings: BTreeMap<Subject, (Option<f64>, Finding)>,
    unchecked: BTreeMap<Order, Unchecked>,
}

impl Collected {
    /// The result does not depend on the order of the rows.
    fn add(&mut self, row: &Row<'_>) -> Result<(), QueryError> {
        if let Some(unchecked) = row.unchecked()? {
            let known = self.unchecked.entry(order(&unchecked.element)).or_insert_with(|| unchecked.clone());
            if unchecked.shapeless.iri < known.shapeless.iri {
                *known = unchecked;
            }
            return Ok(());
        }
        let rank = row.number("rank")?;
        let finding = row.finding()?;
        let subject = Subject {
            element: order(&finding.element),
            container: finding.container.as_ref().map(order),
            other: finding.other.as_ref().map(order),
            message: rank.is_none().then(|| finding.message.clone()),
        };
        let merit = |rank, finding: &Finding| (rank, finding.severity, finding.proposal.as_ref().map(order));
        match self.findings.get(&subject) {
            Some((known_rank, known)) if merit(*known_rank, known) <= merit(rank, &finding) => {}
            None if self.findings.len() == MOST_FINDINGS => {
                return Err(QueryError::TooLarge(format!("stopped after {MOST_FINDINGS} findings")));
            }
            _ => drop(self.findings.insert(subject, (rank, finding))),
        }
        Ok(())
    }
}
