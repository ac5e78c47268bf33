//! A project's decisions on findings. They are only ever added, each with what its run had measured.

use crate::Service;
use crate::failure::Result;
use crate::lazy::lock;
use crate::records::{PROJECT_DECISION, numbered, read_under, writing};
use purlin_review::Decision;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What a user says of a finding or a group.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Ruling {
    pub status: Verdict,
    #[serde(default)]
    pub comment: String,
    /// It counts only where no token names its user.
    pub author: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Accepted,
    Reopened,
}

/// A decision on one finding.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Decision")]
pub struct Decided {
    finding: String,
    /// The one whose measures it holds for.
    run: u64,
    status: Verdict,
    comment: String,
    author: Option<String>,
    date: String,
    /// The finding's, in that run.
    message: String,
}

/// A data folder keeps these, so only add optional fields.
#[derive(Serialize, Deserialize)]
struct StoredDecision {
    finding: String,
    run: u64,
    decision: Decision,
}

impl From<StoredDecision> for Decided {
    fn from(StoredDecision { finding, run, decision }: StoredDecision) -> Self {
        let Decision { is_accepted, comment, author, date, message, .. } = decision;
        let status = if is_accepted { Verdict::Accepted } else { Verdict::Reopened };
        Self { finding, run, status, comment, author, date, message }
    }
}

impl Service {
    /// On the findings that the ids name in that run, or in the last. All are stored, or none.
    pub fn decide(
        &self,
        (project, number): (&str, Option<u64>),
        ids: &[&str],
        ruling: &Ruling,
    ) -> Result<Vec<Decided>> {
        let catalogue = self.catalogue()?;
        let run = self.stored_run(project, number)?;
        let report = run.read(catalogue)?;
        let mut decisions = purlin_review::Decisions::new();
        for id in ids {
            decisions.extend(report.decide(
                id,
                ruling.status == Verdict::Accepted,
                &ruling.comment,
                ruling.author.as_deref(),
            )?);
        }
        let new: Vec<_> = decisions
            .into_iter()
            .map(|(finding, decision)| StoredDecision { finding, run: run.run, decision })
            .collect();
        let _changing = lock(&self.changing);
        self.project(project)?;
        let next = catalogue.records_under(PROJECT_DECISION, &format!("{project}/"))?.len() as u64;
        let changes = new
            .iter()
            .zip(next..)
            .map(|(decision, number)| writing(PROJECT_DECISION, numbered(project, number), decision));
        catalogue.apply(&changes.collect::<Result<Vec<_>>>()?)?;
        Ok(new.into_iter().map(Decided::from).collect())
    }

    /// All of the project's, the oldest first.
    pub fn decisions(&self, project: &str) -> Result<Vec<Decided>> {
        self.project(project)?;
        Ok(self.stored_decisions(project)?.into_iter().map(Decided::from).collect())
    }

    /// Those on a finding or a group of that run, whichever run they were made on.
    pub fn decisions_on(&self, (project, number): (&str, Option<u64>), id: &str) -> Result<Vec<Decided>> {
        let ids = self.stored_run(project, number)?.read(self.catalogue()?)?.ids_named_by(id)?;
        Ok(self.decisions(project)?.into_iter().filter(|decision| ids.contains(&decision.finding)).collect())
    }

    pub(super) fn all_decisions(&self, project: &str) -> Result<Vec<(String, Decision)>> {
        Ok(self.stored_decisions(project)?.into_iter().map(|stored| (stored.finding, stored.decision)).collect())
    }

    fn stored_decisions(&self, project: &str) -> Result<Vec<StoredDecision>> {
        let records = read_under(self.catalogue()?, PROJECT_DECISION, &format!("{project}/"))?;
        Ok(records.into_iter().map(|(_, decision)| decision).collect())
    }
}
