//! Builds a profile's graph of one model.

use crate::error::Misuse;
use crate::library::{MOST_DEPTH, NOTES_GRAPH, RULE_BASE, SCHEMA_GRAPH};
use crate::{Origin, Profile, Start, facts};
use purlin_ontology::Schema;
use purlin_query::{
    Budget, Engine, Limits, Model, ONTOLOGY_GRAPH, Outlines, Parser, Quantities, QueryError, STACK_SIZE, Shortcut,
    Solids,
};
use purlin_store::{Patch, Segment, SegmentBuilder};
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Instant;

/// What a rule may read beside its own model, if it names the graph.
#[derive(Default)]
pub struct Beside {
    pub ontology: Option<Arc<Segment>>,
    /// The project's other models.
    pub project: Vec<Arc<dyn Model>>,
}

impl Profile {
    /// A user's rule may use what a query may. The built-in ones grow with the model, and are only ever cancelled.
    pub fn build(
        &self,
        model: &Arc<dyn Model>,
        limits: Limits,
        most_triples: usize,
        cancelled: &Arc<AtomicBool>,
    ) -> Result<Segment, QueryError> {
        self.build_within(model, limits, most_triples, &Budget::new(Limits::default(), Arc::clone(cancelled)))
    }

    /// As [`build`](Self::build), cancelled with the budget, which gets the rules' warnings.
    pub fn build_within(
        &self,
        model: &Arc<dyn Model>,
        limits: Limits,
        most_triples: usize,
        budget: &Budget,
    ) -> Result<Segment, QueryError> {
        self.build_beside(model, &Beside::default(), limits, most_triples, budget)
    }

    /// As [`build_within`](Self::build_within), for rules that [read the ontology](Self::reads_ontology) or
    /// [the project](Self::reads_project).
    pub fn build_beside(
        &self,
        model: &Arc<dyn Model>,
        beside: &Beside,
        limits: Limits,
        most_triples: usize,
        budget: &Budget,
    ) -> Result<Segment, QueryError> {
        let limits = if self.origin == Origin::BuiltIn { Limits::default() } else { limits };
        let confined = |model: &Arc<dyn Model>| -> Arc<dyn Model> {
            Arc::new(Confined { model: Arc::clone(model), needs: self.needs.clone() })
        };
        let mut models: Vec<_> = beside.project.iter().chain([model]).map(confined).collect();
        models.sort_by(|a, b| a.iri().cmp(b.iri()));
        let run = Run { profile: self, schema: model.schema(), models: models.into(), limits, whole: budget };
        self.warnings().iter().for_each(|warning| budget.warn(warning.clone()));
        let mut graph = model.graph(&self.definition.base, &run.budget())?;
        let derive = |input: &Segment, dropped: Option<&[Patch<'_>]>, added: &[Patch<'_>]| {
            let mut builder = SegmentBuilder::with_limit(most_triples);
            builder.derive(input, dropped, added);
            builder.finish(Some(model.iri()))
        };
        for step in &self.definition.steps {
            let mut named = vec![(SCHEMA_GRAPH, facts::schema_facts(model.schema())?)];
            named.extend(beside.ontology.clone().map(|ontology| (ONTOLOGY_GRAPH, ontology)));
            if !step.notes.is_empty() {
                let notes = derive(&graph, None, &run.all(&Vec::from_iter(&step.notes), &graph, &named)?)?;
                named.push((NOTES_GRAPH, Arc::new(notes)));
            }
            let patches = run.all(&Vec::from_iter(step.drop.iter().chain(&step.add)), &graph, &named)?;
            let (dropped, added) = patches.split_at(step.drop.len());
            let next = derive(&graph, (step.start == Start::Previous).then_some(dropped), added)?;
            drop(patches);
            graph = Arc::new(next);
        }
        // With no step the graph is still the base's, and is copied.
        Ok(Arc::try_unwrap(graph).or_else(|base| derive(&base, Some(&[]), &[]))?)
    }
}

struct Run<'a> {
    profile: &'a Profile,
    schema: &'static Schema,
    /// The model at hand, and the project's others if the rules read those.
    models: Arc<[Arc<dyn Model>]>,
    limits: Limits,
    whole: &'a Budget,
}

impl Run<'_> {
    fn budget(&self) -> Budget {
        self.whole.renewed(self.limits)
    }

    /// Runs the rules on all cores, and gives their triples in the rules' order.
    fn all<'g>(
        &self,
        files: &[&String],
        input: &'g Arc<Segment>,
        named: &[(&str, Arc<Segment>)],
    ) -> Result<Vec<Patch<'g>>, QueryError> {
        let next = AtomicUsize::new(0);
        let work = || {
            let mut done = Vec::new();
            loop {
                let index = next.fetch_add(1, Relaxed);
                let Some(file) = files.get(index) else { return Ok(done) };
                done.push((index, self.one(file, input, named).inspect_err(|_| next.store(files.len(), Relaxed))?));
            }
        };
        let mut patches = thread::scope(|scope| {
            let threads = thread::available_parallelism().map_or(1, usize::from).min(files.len());
            let workers = (0..threads).map(|_| thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work));
            let mut patches = Vec::new();
            for worker in workers.collect::<Vec<_>>() {
                let outcome: Result<_, QueryError> =
                    worker?.join().map_err(|_| QueryError::Internal("a rule panicked".to_owned()))?;
                patches.extend(outcome?);
            }
            Ok::<_, QueryError>(patches)
        })?;
        patches.sort_by_key(|(index, _)| *index);
        Ok(patches.into_iter().map(|(_, patch)| patch).collect())
    }

    fn one<'g>(
        &self,
        file: &str,
        input: &'g Arc<Segment>,
        named: &[(&str, Arc<Segment>)],
    ) -> Result<Patch<'g>, QueryError> {
        let budget = self.budget();
        let profile = &self.profile.name;
        let start = Instant::now();
        let patch = budget.run(|| {
            let rule =
                Parser::new([self.schema], RULE_BASE, MOST_DEPTH)?.query(&self.profile.definition.files[file])?;
            let engine = Engine::new(Arc::clone(&self.models), &self.profile.definition.base, &budget);
            engine.construct(rule, input, named)
        });
        tracing::debug!(profile, file, milliseconds = start.elapsed().as_millis(), "ran a rule");
        patch.map_err(|error| error.within(format!("profile {profile}, {file}")))
    }
}

/// Lets rules read only the profiles that they name outright. Those are known to form no cycle.
struct Confined {
    model: Arc<dyn Model>,
    needs: BTreeSet<String>,
}

impl Confined {
    fn check_needed(&self, profile: &str) -> Result<(), QueryError> {
        if self.needs.contains(profile) {
            return Ok(());
        }
        Err(Misuse::UnnamedProfile { profile: profile.to_owned() }.into())
    }
}

impl Model for Confined {
    fn iri(&self) -> &str {
        self.model.iri()
    }

    fn schema(&self) -> &'static Schema {
        self.model.schema()
    }

    fn graph(&self, profile: &str, budget: &Budget) -> Result<Arc<Segment>, QueryError> {
        self.check_needed(profile)?;
        self.model.graph(profile, budget)
    }

    fn shortcut(&self, profile: &str, shortcut: Shortcut, budget: &Budget) -> Result<Option<Arc<Segment>>, QueryError> {
        self.check_needed(profile)?;
        self.model.shortcut(profile, shortcut, budget)
    }

    fn quantities(&self, budget: &Budget) -> Result<Option<Arc<Quantities>>, QueryError> {
        self.model.quantities(budget)
    }

    fn classes(&self) -> Result<Arc<Segment>, QueryError> {
        self.model.classes()
    }

    fn solids(&self, budget: &Budget) -> Result<Arc<Solids>, QueryError> {
        self.model.solids(budget)
    }

    fn outlines(&self, budget: &Budget) -> Result<Arc<Outlines>, QueryError> {
        self.model.outlines(budget)
    }
}
