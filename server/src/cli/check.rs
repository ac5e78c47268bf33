use super::accepting::Accepting;
use super::inputs::{self, Input, read_with};
use super::options::{ChosenChecks, Options, ReadingOptions};
use super::placing::PlacingOptions;
use super::progress;
use super::project::{self, FILE_NAME, Reach, is_in_a_project};
use super::reporting::Reporting;
use super::{exit_status, output, repair};
use clap::Args;
use purlin_query::{Budget, decode_text};
use purlin_review::report::write_checklist;
use purlin_review::{Baseline, Review};
use purlin_rules::checks::{Checklist, Severity};
use purlin_service::checks::{Choices, Rules, read_ids};
use purlin_service::failure::{Failure, Result};
use purlin_service::report_format::ReportFormat;
use purlin_service::{History, Move, ReportSpec, Service, Settings, StoredModel};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::thread;

const EXAMPLES: &str = "Examples:
  purlin check -o report.html                  (in a project: see `purlin init`)
  purlin check --accept 3f9a1c --comment 'A sleeve is cast in'
  purlin check architecture.ifc heating.ifc --between -o report.html
  purlin check architecture.ifc heating.ifc --baseline last-week.json -o this-week.json
  purlin check house.ifc --ids requirements.ids -o report.xlsx
  purlin check house.ifc --skip clash --set margin=0.3 -o house.bcf
  purlin check house.ifc --only design --rooms 'bath|wc' -o design.html
  purlin check house.ifc --repair mended.ifc

The exit status is 1 if the report has errors that are not accepted, and 2 if the files could not be checked to the end.";

/// Check IFC files against their own geometry, for clashes with each other, or against an IDS
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Check {
    /// IFC files; - is standard input. With none, the project of this folder gets its next run
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// In a project: make no run, but write this one, or decide on its findings
    #[arg(long, value_name = "NUMBER|last", conflicts_with_all = ["files", "list", "show"])]
    run: Option<String>,
    #[command(flatten)]
    reporting: Reporting,
    /// Keep only the findings that span two models
    #[arg(long)]
    between: bool,
    /// An earlier JSON report or a BCF file, against which findings are new, active or resolved
    #[arg(long, value_name = "REPORT")]
    baseline: Option<PathBuf>,
    /// A file that the baseline was made from, so that new GlobalIds do not make old findings new; may be repeated
    #[arg(long, value_name = "FILE", requires = "baseline", conflicts_with = "repair")]
    earlier: Vec<PathBuf>,
    /// Which sets of elements are tested against which; `--show matrix` prints the default
    #[arg(long, value_name = "FILE")]
    matrix: Option<PathBuf>,
    /// Check the information requirements of this IDS, and no more unless --only names checks; may be repeated
    #[arg(long, value_name = "FILE", conflicts_with_all = ["list", "show"])]
    ids: Vec<PathBuf>,
    /// Validate against these SHACL shapes, and no more unless --only names checks; may be repeated
    #[arg(long, value_name = "FILE", conflicts_with_all = ["list", "show"])]
    shapes: Vec<PathBuf>,
    #[command(flatten)]
    chosen: ChosenChecks,
    /// Write a copy of the one file in which the errors' proposals are applied
    #[arg(long, value_name = "OUT")]
    repair: Option<PathBuf>,
    /// Apply the warnings' proposals too
    #[arg(long, requires = "repair")]
    repair_warnings: bool,
    /// List the checks and their parameters
    #[arg(long, conflicts_with_all = ["files", "format", "repair", "show"])]
    list: bool,
    /// Print a check's rule, an exception or the matrix, to read or to copy
    #[arg(long, value_name = "CHECK", conflicts_with_all = ["files", "format", "repair"], num_args = 0..=1, default_missing_value = "matrix")]
    show: Option<String>,
    #[command(flatten)]
    accepting: Accepting,
    #[command(flatten)]
    reach: Reach,
    #[command(flatten)]
    placing: PlacingOptions,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Check {
    pub(super) fn run(self) -> Result<ExitCode> {
        if self.files.is_empty() && !self.list && self.show.is_none() {
            return self.check_project();
        }
        let service = Service::in_memory(Settings { defers_graphs: !self.ids.is_empty(), ..self.options.settings() })?;
        let most = service.settings.max_query_size;
        let matrix = read_with(self.matrix.as_deref(), most, |bytes| Ok(decode_text(bytes)?))?;
        let read = |path: &PathBuf| {
            read_with(Some(path), service.settings.max_file_size, |bytes| read_ids(bytes, &path.display().to_string()))
                .transpose()
        };
        let requirements = self.ids.iter().filter_map(read).collect::<Result<_>>()?;
        let choices = Choices {
            only: self.chosen.only.clone(),
            skip: self.chosen.skip.clone(),
            parameters: self.chosen.parameters(),
            matrix,
            requirements,
            shapes: inputs::read_each(&self.shapes, service.settings.max_file_size)?,
            keeps_checks_beside_ids: false,
            is_between: self.between,
        };
        let rules = service.rules(choices)?;
        if !self.files.is_empty() {
            return self.check(&service, &rules);
        }
        output::write(self.reporting.output.as_deref(), |out| match &self.show {
            Some(name) => Ok(out.write_all(rules.checklist.source(name)?.as_bytes())?),
            None => Ok(write_checklist(&rules.checklist, out)?),
        })?;
        Ok(ExitCode::SUCCESS)
    }

    fn check_project(&self) -> Result<ExitCode> {
        if !is_in_a_project() {
            return Err(Failure::invalid("name the IFC files to check, or begin a project with `purlin init FILE...`"));
        }
        let lists = [&self.chosen.only, &self.chosen.skip, &self.chosen.parameters()];
        if self.between
            || self.matrix.is_some()
            || !self.ids.is_empty()
            || !self.shapes.is_empty()
            || self.placing.is_given()
            || lists.iter().any(|it| !it.is_empty())
        {
            return Err(Failure::invalid(format!(
                "a project's rules and placings stand in {FILE_NAME}: change them there, or name files for a check that is not kept"
            )));
        }
        if self.baseline.is_some() || self.repair.is_some() {
            return Err(Failure::invalid(
                "--baseline and --repair need files. A project's run follows its last, and `purlin topics import` takes BCF",
            ));
        }
        let makes_a_run = self.run.is_none() && !self.accepting.decides();
        let project = if makes_a_run {
            self.reach.open(self.options.settings())?
        } else {
            self.reach.open_known(self.options.settings())?
        };
        project::check(&project, self.run.as_deref(), &self.accepting, &self.reporting, &self.reading.parameters())
    }

    fn check(&self, service: &Service, rules: &Rules) -> Result<ExitCode> {
        let budget = &Budget::default();
        self.check_outputs()?;
        let inputs = self.placing.apply(Input::with_free_names(&self.files, &self.reading.reading()))?;
        let baseline = read_with(self.baseline.as_deref(), service.settings.max_file_size, |bytes| {
            Ok(Baseline::read(bytes, budget)?)
        })?;
        let decisions = self.accepting.stored(&self.reach.data)?;
        let report = |models: &[Arc<StoredModel>]| {
            let history = History::Given { baseline, earlier: self.load_earlier(&inputs)?, decisions };
            service.report(ReportSpec { models, rules, limits: service.settings.query_limits, history }, budget)
        };
        let mut review = progress::with_stage(budget, || match (&self.repair, &inputs[..]) {
            (None, _) => report(&load_all(service, &inputs, &rules.checklist, budget)?),
            (Some(path), [input]) => self.check_and_repair(service, input, report, path),
            (Some(_), _) => Err(Failure::invalid("--repair writes one file: check each file on its own for it")),
        })?;
        self.accepting.decide(&mut review, &self.reach.data)?;
        self.reporting.write(&review.verdict(), review.warnings(), |format, layout, out| {
            format.write(&review, layout, budget, out)
        })?;
        for outcome in &review.report().outcomes {
            if let Some(failure) = &outcome.failure {
                tracing::warn!("the check {} did not finish: {failure}", outcome.check.name);
            }
        }
        Ok(exit_status(review.data()))
    }

    /// They are kept apart from the models that are checked, whose names they often have.
    /// Each is placed as the file in its position is.
    fn load_earlier(&self, current: &[Input]) -> Result<Vec<Arc<StoredModel>>> {
        if self.earlier.is_empty() {
            return Ok(Vec::new());
        }
        let service = Service::in_memory(Settings { defers_graphs: true, ..self.options.settings() })?;
        let mut inputs = Input::with_free_names(&self.earlier, &self.reading.reading());
        let first = inputs[0].name.clone();
        for (earlier, Input { reading, .. }) in inputs.iter_mut().zip(current) {
            earlier.reading.placing =
                Move { align: reading.placing.align.as_ref().map(|_| first.clone()), ..reading.placing.clone() };
        }
        inputs.iter().map(|input| input.load(&service)).collect()
    }

    /// Finds mistakes in the outputs before the files are read.
    fn check_outputs(&self) -> Result<()> {
        let report = self.reporting.output.as_deref();
        let read = Vec::from_iter(
            self.files.iter().chain(&self.matrix).chain(&self.ids).chain(&self.shapes).chain(&self.earlier),
        );
        output::check_apart(report, &read)?;
        output::check_apart(self.repair.as_deref(), &Vec::from_iter(read.into_iter().chain(&self.baseline)))?;
        let absolute = |path| std::path::absolute(path).ok();
        if self.repair.as_deref().is_some_and(|path| absolute(path) == absolute(self.reporting.path())) {
            return Err(Failure::invalid("the report and the repaired file would go to the same place: name another"));
        }
        // A JSON report has all that the baseline had, so it alone may replace that.
        if self.reporting.format()? != ReportFormat::Json {
            output::check_apart(report, self.baseline.as_slice())?;
        }
        Ok(())
    }

    fn check_and_repair(
        &self,
        service: &Service,
        input: &Input,
        report: impl FnOnce(&[Arc<StoredModel>]) -> Result<Review>,
        path: &Path,
    ) -> Result<Review> {
        let (model, source) = input.load_with_bytes(service)?;
        let review = report(&[Arc::clone(&model)])?;
        let least = if self.repair_warnings { Severity::Warning } else { Severity::Error };
        repair::write(&model, &source, review.report(), least, path)?;
        Ok(review)
    }
}

fn load_all(
    service: &Service,
    inputs: &[Input],
    checklist: &Checklist,
    budget: &Budget,
) -> Result<Vec<Arc<StoredModel>>> {
    // A misspelt name is found before any work begins.
    for path in inputs.iter().map(|input| &input.path).filter(|path| *path != "-") {
        path.metadata().map_err(|error| Failure::from(error).within(path.display()))?;
    }
    thread::scope(|scope| {
        service.load_for_review(inputs::load_two_at_a_time(scope, service, inputs), checklist, budget)
    })
}
