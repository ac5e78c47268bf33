//! Projects as graphs. A query has `<projects/P>` (all runs), `<projects/P/runs/N>` and `<projects/P/topics>` if it
//! names them. No other query pays for them.

use super::stored_run::StoredRun;
use crate::failure::Result;
use crate::lazy::{Lazy, lock};
use crate::record::encode_name;
use crate::stored_model::BuiltGraph;
use crate::{Service, State};
use percent_encoding::percent_decode_str;
use purlin_query::{Budget, Engine, QueryError};
use purlin_review::bcf;
use purlin_review::report::add_run_to_graph;
use purlin_store::{Segment, SegmentBuilder};
use std::collections::BTreeSet;
use std::fmt::Display;
use std::sync::Arc;

const MOST_GRAPHS_KEPT: usize = 16;

impl Service {
    /// `request` is a parsed query or update, which shows each IRI in full.
    pub fn with_project_graphs(
        &self,
        mut engine: Engine,
        state: &State,
        request: &dyn Display,
        budget: &Budget,
    ) -> Result<Engine> {
        let text = request.to_string();
        engine = self.with_dangling_graph(engine, state, &text, budget)?;
        if self.catalogue.is_none() || !self.has_projects()? {
            return Ok(engine);
        }
        let projects_iri = format!("{}projects/", self.settings.base_iri);
        let paths: BTreeSet<_> =
            text.split(&format!("<{projects_iri}")).skip(1).filter_map(|rest| Some(rest.split_once('>')?.0)).collect();
        for path in paths {
            let (name, part) = path.split_once('/').unwrap_or((path, ""));
            let project = percent_decode_str(name).decode_utf8_lossy();
            // An editable graph may have such a name.
            if self.project_if_any(&project)?.is_none() {
                continue;
            }
            let mut runs = StoredRun::all_of(self.catalogue()?, &project)?;
            let graph = match (part, part.strip_prefix("runs/").and_then(|number| number.parse::<u64>().ok())) {
                ("topics", _) => self.topics_graph(&bcf::graph_of_topics(&self.topics(&project)?, budget)?, budget)?,
                ("", _) => self.graph_of_runs(state, &project, &runs, budget)?,
                (_, Some(number)) => {
                    runs.retain(|run| run.run == number);
                    if runs.is_empty() {
                        budget.warn(format!("the project {project} has no run {number}"));
                    }
                    self.graph_of_runs(state, &project, &runs, budget)?
                }
                _ => continue,
            };
            engine = engine.with_graph(&format!("{projects_iri}{path}"), graph);
        }
        Ok(engine)
    }

    fn graph_of_runs(&self, state: &State, project: &str, runs: &[StoredRun], budget: &Budget) -> Result<Arc<Segment>> {
        let key = Vec::from_iter(runs.iter().map(|run| run.report.as_str())).join(" ");
        let known =
            lock(&state.run_graphs).iter().filter(|(known, _)| *known == key).find_map(|(_, graph)| graph.ready());
        if let Some(built) = known {
            return Ok(Arc::clone(&built.segment));
        }
        let mut graph = SegmentBuilder::default();
        for run in runs {
            budget.check()?;
            let former_iri = |name: &str| {
                let used = run.models.iter().find(|model| model.name == name)?;
                let is_newest = state.models.get(name).is_some_and(|model| model.record.id == used.upload);
                (!is_newest).then(|| format!("{}{}@{}", self.settings.models_iri(), encode_name(name), used.revision))
            };
            let name = format!("{}projects/{}/runs/{}", self.settings.base_iri, encode_name(project), run.run);
            add_run_to_graph(&mut graph, &run.read(self.catalogue()?)?, &name, &former_iri);
        }
        let segment = Arc::new(graph.finish(None).map_err(QueryError::from)?);
        let kept = Lazy::default();
        kept.set(BuiltGraph { segment: Arc::clone(&segment), warnings: Vec::new() });
        let mut graphs = lock(&state.run_graphs);
        graphs.push_front((key, kept));
        graphs.truncate(MOST_GRAPHS_KEPT);
        Ok(segment)
    }
}
