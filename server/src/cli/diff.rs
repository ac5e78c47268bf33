use super::inputs::{self, Input};
use super::options::{Options, ReadingOptions};
use super::output;
use super::placing::PlacingOptions;
use super::progress;
use super::reporting::Reporting;
use clap::Args;
use purlin_query::Budget;
use purlin_service::failure::{Failure, Result};
use purlin_service::{Service, Settings};
use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;

const EXAMPLES: &str = "Examples:
  purlin diff last-week/heating.ifc heating.ifc
  purlin diff last-week/heating.ifc heating.ifc -o changes.xlsx

The exit status is 0 if nothing has changed, 1 if something has, and 2 if the files could not be compared.";

/// List what was added, removed and changed between two revisions of a model
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Diff {
    /// The earlier IFC file
    old: PathBuf,
    /// The later one
    new: PathBuf,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    placing: PlacingOptions,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Diff {
    pub(super) fn run(self) -> Result<ExitCode> {
        let files = [self.old, self.new];
        if files.iter().all(|path| path == "-") {
            return Err(Failure::invalid("standard input is one of the revisions at most: name a file for the other"));
        }
        output::check_apart(self.reporting.output.as_deref(), &files)?;
        self.reporting.format()?;
        let service = Service::in_memory(Settings { defers_graphs: true, ..self.options.settings() })?;
        let inputs = self.placing.apply(Input::with_free_names(&files, &self.reading.reading()))?;
        let models =
            thread::scope(|scope| inputs::load_two_at_a_time(scope, &service, &inputs).collect::<Result<Vec<_>>>())?;
        // A file that is named twice is loaded once.
        let (old, new) = (&models[0], &models[models.len() - 1]);
        let budget = &Budget::default();
        let differences = progress::with_stage(budget, || new.differences(old, budget))?;
        self.reporting.write(&differences.verdict(), differences.warnings(), |format, layout, out| {
            service.write_differences((&differences, &models), format, layout, budget, out)
        })?;
        Ok(ExitCode::from(u8::from(!differences.is_empty())))
    }
}
