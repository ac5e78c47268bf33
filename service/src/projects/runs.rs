//! A project's runs. Each checks the newest revisions, follows the run before it, and never changes.

use super::stored_run::{StoredRun, UsedRevision, write_report};
use crate::failure::{Failure, Kind, Result};
use crate::lazy::lock;
use crate::records::{RUN, from_json, numbered, removing, writing};
use crate::report::{History, ReportSpec};
use crate::report_format::{Layout, ReportFormat};
use crate::{Service, StoredModel};
use purlin_query::{Budget, Limits};
use purlin_review::report::Summary;
use purlin_review::{Report, Review};
use schemars::JsonSchema;
use serde::Serialize;
use std::collections::HashSet;
use std::io::Write;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// A run, as a list of them shows it.
#[derive(Serialize, JsonSchema)]
pub struct Run {
    run: u64,
    made: String,
    author: Option<String>,
    models: Vec<CheckedRevision>,
    #[serde(flatten)]
    summary: Summary,
    /// What pruning it frees, with the runs before it: its report, and the revisions that no later run checked.
    bytes: u64,
}

#[derive(Serialize, JsonSchema)]
struct CheckedRevision {
    name: String,
    revision: u64,
}

/// While it lives, no other run of the project begins, and the run's revisions stay though newer ones come.
struct Claim<'s> {
    service: &'s Service,
    project: &'s str,
    uploads: Vec<String>,
}

impl<'s> Claim<'s> {
    fn wait_for(service: &'s Service, project: &'s str, budget: &Budget) -> Result<Self> {
        while !lock(&service.running).insert(project.to_owned()) {
            budget.set_stage("waiting for the run before it".to_owned());
            budget.check()?;
            thread::sleep(POLL_INTERVAL);
        }
        Ok(Self { service, project, uploads: Vec::new() })
    }

    fn newest(&mut self, names: &[String]) -> Result<Vec<Arc<StoredModel>>> {
        let mut in_use = lock(&self.service.changing);
        let state = self.service.state();
        let gone = |name| {
            Failure::invalid(format!("the model {name:?} was deleted: upload it again, or take it out of the project"))
        };
        let models = names.iter().map(|name| state.models.get(name).cloned().ok_or_else(|| gone(name)));
        let models = models.collect::<Result<Vec<_>>>()?;
        self.uploads = models.iter().map(|model| model.record.id.clone()).collect();
        in_use.extend(self.uploads.iter().cloned());
        Ok(models)
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        let mut in_use = lock(&self.service.changing);
        for upload in &self.uploads {
            if let Some(position) = in_use.iter().position(|id| id == upload) {
                in_use.swap_remove(position);
            }
        }
        drop(in_use);
        lock(&self.service.running).remove(self.project);
        self.service.drop_unneeded_revisions();
    }
}

impl Service {
    /// Gives the run's number once it is on disk. Call this on a thread with a stack of [`purlin_query::STACK_SIZE`].
    pub fn make_run(&self, name: &str, author: Option<&str>, limits: Limits, budget: &Budget) -> Result<u64> {
        let catalogue = self.catalogue()?;
        let mut claim = Claim::wait_for(self, name, budget)?;
        let project = self.project(name)?;
        let rules = self.rules_of(&project)?;
        let models =
            self.load_for_review(claim.newest(&project.models)?.into_iter().map(Ok), &rules.checklist, budget)?;
        let last = StoredRun::all_of(catalogue, name)?.pop();
        let history = History::Kept {
            last: last.as_ref().map(|run| run.read(catalogue)).transpose()?,
            checked: last.as_ref().map(|run| self.models_of(run)).transpose()?.unwrap_or_default(),
            decisions: self.all_decisions(name)?,
        };
        let review = self.report(ReportSpec { models: &models, rules: &rules, limits, history }, budget)?;
        budget.set_stage("storing the run".to_owned());
        let file = write_report(catalogue, review.data())?;
        let used = |model: &Arc<StoredModel>| UsedRevision {
            name: model.name.clone(),
            revision: model.record.revision,
            upload: model.record.id.clone(),
        };
        let run = StoredRun {
            run: review.data().run().unwrap_or_default(),
            made: review.data().made().unwrap_or_default().to_owned(),
            author: author.map(str::to_owned),
            models: models.iter().map(used).collect(),
            summary: Summary::of(review.data()),
            report: file.id(),
        };
        let changing = lock(&self.changing);
        budget.check()?;
        self.project(name)?;
        if StoredRun::all_of(catalogue, name)?.last().map(|run| &run.report) != last.as_ref().map(|run| &run.report) {
            return Err(Failure::new(Kind::Changed, "the project was deleted and made anew during the run"));
        }
        catalogue.apply(&[writing(RUN, numbered(name, run.run), &run)?])?;
        file.keep();
        drop(changing);
        // A year's caches would take many times the room of its files.
        self.state()
            .earlier
            .iter()
            .filter(|model| !claim.uploads.contains(&model.record.id))
            .for_each(|model| model.forget_caches());
        Ok(run.run)
    }

    /// The oldest first.
    pub fn runs(&self, project: &str) -> Result<Vec<Run>> {
        self.project(project)?;
        let (catalogue, state) = (self.catalogue()?, self.state());
        let mut counted = HashSet::new();
        let mut runs = Vec::new();
        for StoredRun { run, made, author, models, summary, report } in
            StoredRun::all_of(catalogue, project)?.into_iter().rev()
        {
            let mut bytes = catalogue.upload_path(&report).metadata().map_or(0, |file| file.len());
            for model in models.iter().filter(|model| counted.insert(model.upload.clone())) {
                bytes += state.earlier.iter().find(|it| it.record.id == model.upload).map_or(0, |it| it.record.bytes);
            }
            let models =
                models.into_iter().map(|it| CheckedRevision { name: it.name, revision: it.revision }).collect();
            runs.push(Run { run, made, author, models, summary, bytes });
        }
        runs.reverse();
        Ok(runs)
    }

    /// `None` stands for the last.
    pub(super) fn stored_run(&self, project: &str, number: Option<u64>) -> Result<StoredRun> {
        self.project(project)?;
        let Some(number) = number else {
            let last = StoredRun::all_of(self.catalogue()?, project)?.pop();
            return last.ok_or_else(|| Failure::not_found(format!("the project {project:?} has no run yet")));
        };
        let record = self.catalogue()?.record(RUN, &numbered(project, number))?;
        from_json(&record.ok_or_else(|| Failure::not_found(format!("the project {project:?} has no run {number}")))?)
    }

    fn models_of(&self, run: &StoredRun) -> Result<Vec<Arc<StoredModel>>> {
        let state = self.state();
        run.models.iter().map(|model| state.by_upload(&model.upload)).collect()
    }

    /// Its report, with the revisions that it checked.
    pub(super) fn review_of(&self, run: &StoredRun) -> Result<Review> {
        Ok(Review::of_stored(self.state().checked_models(&self.models_of(run)?), run.read(self.catalogue()?)?))
    }

    /// What a run found, and the revisions that it checked. `None` stands for the last.
    pub fn run_with_models(&self, project: &str, number: Option<u64>) -> Result<(Report, Vec<Arc<StoredModel>>)> {
        let run = self.stored_run(project, number)?;
        Ok((run.read(self.catalogue()?)?, self.models_of(&run)?))
    }

    /// The report as it was. `None` stands for the last run.
    pub fn write_run(
        &self,
        (project, number): (&str, Option<u64>),
        format: ReportFormat,
        layout: Layout,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<()> {
        let run = self.stored_run(project, number)?;
        if format == ReportFormat::Json {
            out.write_all(&run.json(self.catalogue()?)?)?;
            return Ok(writeln!(out)?);
        }
        format.write(&self.review_of(&run)?, layout, budget, out)
    }

    /// Deletes the runs before that one, and the revisions that only they needed. Gives how many there were.
    pub fn prune_runs(&self, project: &str, before: u64) -> Result<usize> {
        let catalogue = self.catalogue()?;
        let changing = lock(&self.changing);
        let last = self.stored_run(project, None)?.run;
        if before > last {
            return Err(Failure::invalid(format!("the last run, {last}, must stay, since the next one follows it")));
        }
        let old: Vec<_> = StoredRun::all_of(catalogue, project)?.into_iter().filter(|run| run.run < before).collect();
        catalogue.apply(&Vec::from_iter(old.iter().map(|run| removing(RUN, numbered(project, run.run)))))?;
        drop(changing);
        self.delete_files(&old.iter().map(|run| run.report.clone()).collect());
        self.drop_unneeded_revisions();
        Ok(old.len())
    }
}
