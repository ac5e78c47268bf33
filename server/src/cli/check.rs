use super::options::{Options, ReadingOptions};
use super::{FAILED, inputs, output};
use crate::failure::{Failure, Result};
use crate::service::checks::{Choices, ReportFormat};
use crate::service::{Service, StoredModel, name_of};
use clap::Args;
use purlin_query::Budget;
use purlin_review::Proposal;
use purlin_review::report::write_checklist;
use purlin_review::table::printable;
use purlin_rules::checks::{Checklist, Report, Severity};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

const EXAMPLES: &str = "Examples:
  purlin check house.ifc
  purlin check house.ifc --skip clash --set margin=0.3 -o house.bcf
  purlin check house.ifc --repair mended.ifc

The exit status is 1 if the report has errors, and 2 if the file could not be checked to the end.";

/// Check an IFC file against its own geometry
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Check {
    /// An IFC file; - is standard input
    #[arg(required_unless_present_any = ["list", "show"])]
    file: Option<PathBuf>,
    /// table, json, csv or bcf [default: by OUT's extension, else table]
    #[arg(long, short, value_parser = ReportFormat::named)]
    format: Option<ReportFormat>,
    /// Write the report here, not to standard output
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Run just these checks
    #[arg(long, value_name = "CHECK,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave these checks out
    #[arg(long, value_name = "CHECK,...", value_delimiter = ',')]
    skip: Vec<String>,
    /// Set a parameter of all checks or, as CHECK.NAME=VALUE, of one; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Write a copy of the file in which the errors' proposals are applied
    #[arg(long, value_name = "OUT")]
    repair: Option<PathBuf>,
    /// Apply the warnings' proposals too
    #[arg(long, requires = "repair")]
    repair_warnings: bool,
    /// List the checks and their parameters
    #[arg(long, conflicts_with_all = ["file", "format", "repair", "show"])]
    list: bool,
    /// Print a check's rule, to read or to copy
    #[arg(long, value_name = "CHECK", conflicts_with_all = ["file", "format", "repair"])]
    show: Option<String>,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Check {
    pub(super) fn run(self) -> Result<ExitCode> {
        let service = Service::in_memory(self.options.settings())?;
        let choices = Choices { only: self.only.clone(), skip: self.skip.clone(), parameters: self.set.clone() };
        let checklist = service.checklist(&choices)?;
        if let Some(file) = &self.file {
            return self.check(&service, &checklist, file);
        }
        output::write(self.output.as_deref(), |out| match &self.show {
            Some(name) => Ok(out.write_all(checklist.get(name)?.rule.as_bytes())?),
            None => Ok(write_checklist(&checklist, out)?),
        })?;
        Ok(ExitCode::SUCCESS)
    }

    fn check(&self, service: &Service, checklist: &Checklist, file: &Path) -> Result<ExitCode> {
        let format = self.checked_format(file)?;
        let (model, source) = self.load(service, file).map_err(|failure| failure.within(file.display()))?;
        inputs::report(file, &model.record.warnings);
        let report = service.check(&model, checklist, &Budget::default())?;
        if let Some(path) = &self.repair {
            self.write_repaired(&model, &source, &report, path)?;
        }
        match output::write(self.output.as_deref(), |out| format.write(&model, &report, &Budget::default(), out)) {
            // The status is the verdict, even if nobody reads the report to its end.
            Err(failure) if failure.is_broken_pipe => {}
            written => written?,
        }
        for outcome in &report.outcomes {
            if let Some(failure) = &outcome.failure {
                tracing::warn!("the check {} did not finish: {failure}", outcome.check.name);
            }
        }
        let has_errors = report.count(Severity::Error) > 0;
        Ok(ExitCode::from(if report.is_complete() { has_errors.into() } else { FAILED }))
    }

    /// Finds mistakes in the outputs before the file is read.
    fn checked_format(&self, file: &Path) -> Result<ReportFormat> {
        let standard_output = Path::new("-");
        let report = self.output.as_deref().unwrap_or(standard_output);
        output::check_apart(self.output.as_deref(), &[file])?;
        output::check_apart(self.repair.as_deref(), &[file])?;
        if self.repair.as_deref().is_some_and(|path| std::path::absolute(path).ok() == std::path::absolute(report).ok())
        {
            return Err(Failure::invalid("the report and the repaired file would go to the same place: name another"));
        }
        let by_extension = output::extension(Some(report)).and_then(|name| ReportFormat::named(name).ok());
        let format = self.format.or(by_extension).unwrap_or(ReportFormat::Table);
        if format == ReportFormat::Bcf && report == standard_output && io::stdout().is_terminal() {
            return Err(Failure::invalid("BCF is a zip archive: name a file for it with -o"));
        }
        Ok(format)
    }

    /// The model and, for a repair, its bytes: standard input cannot be read twice.
    fn load(&self, service: &Service, file: &Path) -> Result<(Arc<StoredModel>, Vec<u8>)> {
        let name = name_of(file);
        let progress = service.begin_loading(&name)?;
        let bytes = inputs::read(file, service.settings.max_file_size)?;
        let model = service.add_file(&name, &bytes, &self.reading.reading(), &progress)?;
        Ok((model, if self.repair.is_some() { bytes } else { Vec::new() }))
    }

    fn write_repaired(&self, model: &StoredModel, source: &[u8], report: &Report, path: &Path) -> Result<()> {
        let least = if self.repair_warnings { Severity::Warning } else { Severity::Error };
        let repaired = model.repair(source, report, least)?;
        output::write(Some(path), |out| Ok(out.write_all(&repaired.file.bytes)?))?;
        for Proposal { element, parent, refusal } in &repaired.proposals {
            match refusal {
                None => note(&format!("moved {element} to {parent}")),
                Some(reason) => tracing::warn!("{element} is not moved to {parent}: {reason}"),
            }
        }
        if repaired.file.is_rewritten {
            tracing::warn!(
                "the input is not plain STEP, so {} is written anew from the model, as STEP",
                path.display()
            );
        }
        let applied = repaired.proposals.iter().filter(|proposal| proposal.refusal.is_none()).count();
        note(&format!("wrote {}; proposals applied: {applied}", path.display()));
        Ok(())
    }
}

/// Standard output may be taken by the report.
fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(text));
}
