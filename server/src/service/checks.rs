//! Checks a model against its own geometry, and writes the report.

use super::{Service, StoredModel};
use crate::failure::{Failure, Result};
use purlin_extract::RepairError;
use purlin_query::Budget;
use purlin_review::report::{to_json, write_bcf, write_csv, write_table};
use purlin_review::{CheckedFile, Repaired, repair};
use purlin_rules::checks::{CheckError, Checklist, Report, Severity};
use std::io::Write;
use std::sync::Arc;

/// What one run changes about the checks.
#[derive(Default)]
pub(crate) struct Choices {
    pub(crate) only: Vec<String>,
    pub(crate) skip: Vec<String>,
    /// Each is `NAME=VALUE`.
    pub(crate) parameters: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum ReportFormat {
    Json,
    Table,
    Csv,
    Bcf,
}

impl ReportFormat {
    /// Each with the media types that ask for it. The first is the default over HTTP.
    pub(crate) const OFFERS: [(Self, &[&str]); 4] = [
        (Self::Json, &["application/json"]),
        (Self::Table, &["text/plain"]),
        (Self::Csv, &["text/csv"]),
        (Self::Bcf, &["application/zip", "application/octet-stream"]),
    ];

    pub(crate) fn named(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "json" => Ok(Self::Json),
            "table" | "txt" => Ok(Self::Table),
            "csv" => Ok(Self::Csv),
            "bcf" | "bcfzip" => Ok(Self::Bcf),
            _ => Err(format!("the format {name:?} does not fit here: use one of table, json, csv, bcf")),
        }
    }

    pub(crate) fn write(
        self,
        model: &Arc<StoredModel>,
        report: &Report,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<()> {
        match self {
            Self::Json => Ok(writeln!(out, "{:#}", to_json(&model.iri, report))?),
            Self::Table => Ok(write_table(report, out)?),
            Self::Csv => Ok(write_csv(report, out)?),
            Self::Bcf => Ok(write_bcf(&model.name, report, &*model.solids(budget)?, out)?),
        }
    }
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Self {
        match error {
            CheckError::Choice(_) => Self::invalid(error),
            // The folders are the operator's, and no client can mend them.
            CheckError::Rule { line, .. } => Self { line, ..Self::internal(error) },
            _ => Self::internal(error),
        }
    }
}

impl Service {
    /// The folders are read each time, so that a rule can be worked on while the server runs.
    pub(crate) fn checklist(&self, choices: &Choices) -> Result<Checklist> {
        let mut checklist = Checklist::read(&self.settings.check_folders)?;
        checklist.choose(&choices.only, &choices.skip)?;
        choices.parameters.iter().try_for_each(|assignment| checklist.set(assignment))?;
        let state = self.state();
        for check in checklist.checks().filter(|check| check.is_enabled) {
            let known = state.library.check_known(&check.profile);
            known.map_err(|error| Failure::internal(error).within(format_args!("{}.rq", check.name)))?;
        }
        Ok(checklist)
    }

    /// The checks see this model alone, and each may use what a query may.
    pub(crate) fn check(&self, model: &Arc<StoredModel>, checklist: &Checklist, budget: &Budget) -> Result<Report> {
        let model = model.with_profiles(&self.state().library);
        Ok(checklist.run(&model, || budget.renewed(self.settings.query_limits))?)
    }
}

impl StoredModel {
    /// `bytes` are the model's file.
    pub(crate) fn repair<'r>(&self, bytes: &[u8], report: &'r Report, least: Severity) -> Result<Repaired<'r>> {
        let options = &self.record.load_options();
        let checked =
            CheckedFile { model: &*self.parsed()?, iri: &self.iri, naming: self.record.naming, bytes, options };
        repair(&checked, report, least).map_err(|error| match error {
            RepairError::Io(error) => error.into(),
            _ => Failure::invalid(error),
        })
    }
}
