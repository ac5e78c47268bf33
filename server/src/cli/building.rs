//! `takeoff` and `plan`.

use super::inputs::{self, Input};
use super::options::{Options, ReadingOptions};
use super::placing::PlacingOptions;
use super::{log, output, progress};
use clap::Args;
use purlin_query::Budget;
use purlin_service::failure::{Failure, Result};
use purlin_service::plans::{PlanFormat, PlanSpec, USUAL_HEIGHT, USUAL_SCALE};
use purlin_service::report_format::ReportFormat;
use purlin_service::{Service, Settings, StoredModel, takeoff};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

#[derive(Args)]
struct Files {
    /// IFC files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write here, not to standard output; the extension picks the format
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    placing: PlacingOptions,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Files {
    /// The named one, or else the one that the output's extension names.
    fn format<F>(&self, named: Option<&str>, usual: F, read: fn(&str) -> Result<F, String>) -> Result<F> {
        named.or(output::extension(self.output.as_deref())).map_or(Ok(usual), read).map_err(Failure::invalid)
    }

    /// Into a service of their own, so that two revisions keep their one name.
    fn load(&self, files: &[PathBuf]) -> Result<Vec<Arc<StoredModel>>> {
        if files.is_empty() {
            return Ok(Vec::new());
        }
        output::check_apart(self.output.as_deref(), files)?;
        let service = Service::in_memory(Settings { defers_graphs: true, ..self.options.settings() })?;
        let inputs = self.placing.apply(Input::by_stems(files, &self.reading.reading())?)?;
        thread::scope(|scope| inputs::load_two_at_a_time(scope, &service, &inputs).collect())
    }
}

/// Sum the elements' volumes, areas and lengths, as their shapes have them
#[derive(Args)]
#[command(after_help = "Examples:
  purlin takeoff house.ifc --by storey,material
  purlin takeoff house.ifc --by class,type --since last-week/house.ifc -o takeoff.xlsx")]
pub(super) struct Takeoff {
    /// model, storey, class, type, material, or the name of a property [default: class]
    #[arg(long, value_name = "KEY,...", value_delimiter = ',')]
    by: Vec<String>,
    /// An earlier revision, to show what each sum has gained or lost; may be repeated
    #[arg(long, value_name = "FILE")]
    since: Vec<PathBuf>,
    /// table, json, csv or xlsx
    #[arg(long, short)]
    format: Option<String>,
    #[command(flatten)]
    files: Files,
}

impl Takeoff {
    pub(super) fn run(self) -> Result<()> {
        let Self { by, since, format, files } = self;
        let format = files.format(format.as_deref(), ReportFormat::Table, ReportFormat::named)?;
        takeoff::Takeoff::check_format(format)?;
        if format == ReportFormat::Xlsx && files.output.is_none() {
            return Err(Failure::invalid("XLSX is a zip archive: name a file for it with -o"));
        }
        let (models, earlier, budget) = (files.load(&files.files)?, files.load(&since)?, Budget::default());
        let takeoff = progress::with_stage(&budget, || takeoff::Takeoff::of(&models, &earlier, &by, &budget))?;
        output::write(files.output.as_deref(), |out| takeoff.write(format, out))?;
        takeoff.warnings.into_iter().for_each(|warning| budget.warn(warning));
        log::warnings_of(&budget);
        Ok(())
    }
}

/// Draw the plan of a storey, as SVG or DXF
#[derive(Args)]
#[command(after_help = "Example:\n  purlin plan architecture.ifc structure.ifc --storey 'Ground floor' -o ground.svg")]
pub(super) struct Plan {
    /// The storey's name or GlobalId
    #[arg(long, value_name = "NAME")]
    storey: String,
    /// How far above its level it is cut, in metres
    #[arg(long, default_value_t = USUAL_HEIGHT, allow_negative_numbers = true)]
    height: f64,
    /// An SVG prints at 1 to this
    #[arg(long, default_value_t = USUAL_SCALE)]
    scale: f64,
    /// Products to show in red
    #[arg(long, value_name = "GLOBALID,...", value_delimiter = ',')]
    mark: Vec<String>,
    /// svg or dxf
    #[arg(long, short)]
    format: Option<String>,
    #[command(flatten)]
    files: Files,
}

impl Plan {
    pub(super) fn run(self) -> Result<()> {
        let Self { storey, height, scale, mark, format, files } = self;
        let format = files.format(format.as_deref(), PlanFormat::Svg, PlanFormat::named)?;
        let (models, budget) = (files.load(&files.files)?, Budget::default());
        let spec = PlanSpec { storey, height, scale, marked: mark, format };
        output::write(files.output.as_deref(), |out| spec.write(&models, &budget, out))?;
        log::warnings_of(&budget);
        Ok(())
    }
}
