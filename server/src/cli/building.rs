//! `takeoff`, `plan` and `holes`.

use super::inputs::{self, Input};
use super::options::{Options, ReadingOptions};
use super::placing::PlacingOptions;
use super::{log, output, progress};
use clap::Args;
use purlin_query::{Budget, decode_text};
use purlin_review::Report;
use purlin_service::failure::{Failure, Result};
use purlin_service::holes::{self, HolesFormat, USUAL_MARGIN, USUAL_MERGE};
use purlin_service::plans::{Cut, PlanFormat, PlanSpec, USUAL_HEIGHT, USUAL_SCALE};
use purlin_service::report_format::ReportFormat;
use purlin_service::{Service, Settings, StoredModel, takeoff};
use serde_json::Value;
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

    fn service(&self) -> Result<Service> {
        Service::in_memory(Settings { defers_graphs: true, ..self.options.settings() })
    }

    fn load(&self, service: &Service, files: &[PathBuf]) -> Result<Vec<Arc<StoredModel>>> {
        if files.is_empty() {
            return Ok(Vec::new());
        }
        output::check_apart(self.output.as_deref(), files)?;
        let inputs = self.placing.apply(Input::by_stems(files, &self.reading.reading())?)?;
        thread::scope(|scope| inputs::load_two_at_a_time(scope, service, &inputs).collect())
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
        // Each has a service of its own, so that two revisions keep their one name.
        let (models, earlier) = (files.load(&files.service()?, &files.files)?, files.load(&files.service()?, &since)?);
        let budget = Budget::default();
        let takeoff = progress::with_stage(&budget, || takeoff::Takeoff::of(&models, &earlier, &by, &budget))?;
        output::write(files.output.as_deref(), |out| takeoff.write(format, out))?;
        takeoff.warnings.into_iter().for_each(|warning| budget.warn(warning));
        log::warnings_of(&budget);
        Ok(())
    }
}

/// Draw the plan of a storey, or a section, as SVG or DXF
#[derive(Args)]
#[command(after_help = "Examples:
  purlin plan architecture.ifc structure.ifc --storey 'Ground floor' -o ground.svg
  purlin plan house.ifc --storey 'First floor' --routes --findings report.json -o first.svg
  purlin plan house.ifc --section 0,5,20,5 -o section.dxf")]
pub(super) struct Plan {
    /// The storey's name or GlobalId
    #[arg(long, value_name = "NAME", required_unless_present = "section")]
    storey: Option<String>,
    /// Draw an upright section along this grid axis, or through two points; it looks to the left
    #[arg(long, value_name = "AXIS|X1,Y1,X2,Y2", conflicts_with_all = ["storey", "height"], allow_hyphen_values = true)]
    section: Option<String>,
    /// How far above its level it is cut, in metres
    #[arg(long, default_value_t = USUAL_HEIGHT, allow_negative_numbers = true)]
    height: f64,
    /// An SVG prints at 1 to this
    #[arg(long, default_value_t = USUAL_SCALE)]
    scale: f64,
    /// Products to show in red
    #[arg(long, value_name = "GLOBALID,...", value_delimiter = ',')]
    mark: Vec<String>,
    /// Mark the open findings of this JSON report
    #[arg(long, value_name = "REPORT")]
    findings: Option<PathBuf>,
    /// Mark the products and the WKT that this SELECT gives; its profile is simplebim unless it names one
    #[arg(long, short, value_name = "TEXT", conflicts_with = "query_file")]
    query: Option<String>,
    /// A file with that query
    #[arg(long, value_name = "FILE")]
    query_file: Option<PathBuf>,
    /// Draw each room's longest walk to an external door
    #[arg(long)]
    routes: bool,
    /// svg or dxf
    #[arg(long, short)]
    format: Option<String>,
    #[command(flatten)]
    files: Files,
}

impl Plan {
    pub(super) fn run(self) -> Result<()> {
        let (files, service) = (&self.files, self.files.service()?);
        let format = files.format(self.format.as_deref(), PlanFormat::Svg, PlanFormat::named)?;
        output::check_apart(files.output.as_deref(), &Vec::from_iter(self.findings.iter().chain(&self.query_file)))?;
        let most = service.settings.max_file_size;
        let query = inputs::read_with(self.query_file.as_deref(), most, |bytes| Ok(decode_text(bytes)?))?;
        let report = inputs::read_with(self.findings.as_deref(), most, read_report)?;
        let cut = match self.section {
            Some(line) => Cut::Section(line),
            None => Cut::Storey { name: self.storey.unwrap_or_default(), height: self.height },
        };
        let query = query.or(self.query);
        let spec =
            PlanSpec { cut, scale: self.scale, marked: self.mark, query, report, has_routes: self.routes, format };
        let (models, budget) = (files.load(&service, &files.files)?, Budget::default());
        output::write(files.output.as_deref(), |out| service.plan(&spec, &models, &budget, out))?;
        log::warnings_of(&budget);
        Ok(())
    }
}

fn read_report(bytes: &[u8]) -> Result<Report> {
    let no_report = |cause: String| Failure::invalid(format!("it is no JSON report of `purlin check`: {cause}"));
    let json: Value = serde_json::from_str(&decode_text(bytes)?).map_err(|error| no_report(error.to_string()))?;
    if json.get("findings").is_none() {
        return Err(no_report("it lists no findings".to_owned()));
    }
    serde_json::from_value(json).map_err(|error| no_report(error.to_string()))
}

/// List the holes that services need in walls, slabs and beams, or write them as provisions for voids
#[derive(Args)]
#[command(after_help = "Examples:
  purlin holes architecture.ifc heating.ifc -o holes.xlsx
  purlin holes architecture.ifc heating.ifc --margin 0.05 -o voids.ifc")]
pub(super) struct Holes {
    /// Room on every side of a service and its insulation, in metres
    #[arg(long, default_value_t = USUAL_MARGIN)]
    margin: f64,
    /// Holes in one host whose edges come so near become one, in metres
    #[arg(long, default_value_t = USUAL_MERGE)]
    merge: f64,
    /// table, json, csv, xlsx or ifc
    #[arg(long, short)]
    format: Option<String>,
    #[command(flatten)]
    files: Files,
}

impl Holes {
    pub(super) fn run(self) -> Result<()> {
        let Self { margin, merge, format, files } = self;
        let format = files.format(format.as_deref(), HolesFormat::Schedule(ReportFormat::Table), HolesFormat::named)?;
        if format == HolesFormat::Schedule(ReportFormat::Xlsx) && files.output.is_none() {
            return Err(Failure::invalid("XLSX is a zip archive: name a file for it with -o"));
        }
        let (models, budget) = (files.load(&files.service()?, &files.files)?, Budget::default());
        let holes = progress::with_stage(&budget, || holes::Holes::of(&models, margin, merge, &budget))?;
        output::write(files.output.as_deref(), |out| holes.write(format, out))?;
        holes.warnings.into_iter().for_each(|warning| budget.warn(warning));
        log::warnings_of(&budget);
        Ok(())
    }
}
