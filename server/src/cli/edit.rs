//! `edit` and `table`.

use super::inputs::{self, Input, read_with};
use super::options::{Options, ReadingOptions};
use super::{log, output, progress};
use clap::{ArgGroup, Args};
use purlin_query::{Budget, decode_text};
use purlin_service::checks::read_ids;
use purlin_service::edits::{EditBy, TableOf, write_table};
use purlin_service::failure::{Failure, Result};
use purlin_service::report_format::ReportFormat;
use purlin_service::{Service, Settings};
use std::path::PathBuf;

/// Write a copy of an IFC file in which values are changed, and nothing else
#[derive(Args)]
#[command(group = ArgGroup::new("by").required(true), after_help = "Examples:
  purlin edit house.ifc --update ratings.ru -o mended.ifc
  purlin table house.ifc --class Door -o doors.xlsx && purlin edit house.ifc --table doors.xlsx --dry-run
  purlin edit house.ifc --quantities -o measured.ifc")]
pub(super) struct Edit {
    /// The IFC file
    file: PathBuf,
    /// A SPARQL Update, in simplebim; - is standard input
    #[arg(long, value_name = "FILE", group = "by")]
    update: Option<PathBuf>,
    /// A CSV or XLSX file with a column GlobalId, as `purlin table` writes it
    #[arg(long, value_name = "FILE", group = "by")]
    table: Option<PathBuf>,
    /// Write the measured base quantities
    #[arg(long, group = "by")]
    quantities: bool,
    /// Another model for the update's WHERE to read; may be repeated
    #[arg(long, value_name = "FILE", requires = "update")]
    with: Vec<PathBuf>,
    /// The set for an update's properties that neither the object nor the standard has [default: Purlin]
    #[arg(long, value_name = "NAME")]
    set_name: Option<String>,
    /// The encoding of a CSV file, such as windows-1250 [default: detected]
    #[arg(long, value_name = "LABEL", requires = "table")]
    table_encoding: Option<String>,
    /// List the changes, and write no file
    #[arg(long)]
    dry_run: bool,
    /// Where the changed file goes; - is standard output
    #[arg(long, short, value_name = "OUT", required_unless_present = "dry_run")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Edit {
    pub(super) fn run(self) -> Result<()> {
        let service = Service::in_memory(Settings { defers_graphs: self.update.is_none(), ..self.options.settings() })?;
        let (most, files) = (service.settings.max_file_size, [std::slice::from_ref(&self.file), &self.with].concat());
        output::check_apart(
            self.output.as_deref(),
            &Vec::from_iter(files.iter().chain(&self.update).chain(&self.table)),
        )?;
        if let Some(kind) = output::extension(self.output.as_deref())
            .filter(|it| ["ifcxml", "ifczip", "zip", "gz"].contains(&&*it.to_lowercase()))
        {
            return Err(Failure::invalid(format!("the changed file is plain STEP, and no {kind}: name it .ifc")));
        }
        let update = read_with(self.update.as_deref(), most, |bytes| Ok(decode_text(bytes)?))?;
        let table = read_with(self.table.as_deref(), most, |bytes| Ok(bytes.to_vec()))?;
        let by = match (&update, &table) {
            (Some(text), _) => EditBy::Update(text),
            (_, Some(bytes)) => EditBy::Table(bytes, self.table_encoding.as_deref()),
            _ => EditBy::Quantities,
        };
        let inputs = Input::by_stems(&files, &self.reading.reading())?;
        let (model, source) = inputs[0].load_with_bytes(&service)?;
        inputs[1..].iter().try_for_each(|input| input.load(&service).map(drop))?;
        let budget = Budget::default();
        let edited =
            progress::with_stage(&budget, || service.edit(&model, source, &by, self.set_name.as_deref(), &budget))?;
        log::warnings_of(&budget);
        match self.output.as_deref().filter(|_| !self.dry_run) {
            None => output::write(None, |out| Ok(edited.write_changes(out)?)),
            Some(path) => {
                output::write(Some(path), |out| Ok(out.write_all(&edited.bytes)?))?;
                output::note(&format!("Wrote {} with {}.", path.display(), edited.count()));
                Ok(())
            }
        }
    }
}

/// Write the values of a class, or the failures of an IDS, as a table that `purlin edit` takes back
#[derive(Args)]
#[command(group = ArgGroup::new("of").required(true), after_help = "Examples:
  purlin table house.ifc --class Door -o doors.xlsx
  purlin table house.ifc --ids requirements.ids -o to-mend.xlsx")]
pub(super) struct Table {
    /// The IFC file
    file: PathBuf,
    /// The objects of this class, with all their values
    #[arg(long, group = "of")]
    class: Option<String>,
    /// The objects that fail this IDS, with the cells to fill
    #[arg(long, value_name = "FILE", group = "of")]
    ids: Option<PathBuf>,
    /// Write here, not to standard output; the extension picks csv or xlsx
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Table {
    pub(super) fn run(self) -> Result<()> {
        let service = Service::in_memory(Settings { defers_graphs: true, ..self.options.settings() })?;
        let format = output::extension(self.output.as_deref()).map_or(Ok(ReportFormat::Csv), ReportFormat::named);
        let format = format.map_err(|_| Failure::invalid("a table is written as csv or xlsx"))?;
        output::check_apart(self.output.as_deref(), &Vec::from_iter(self.ids.iter().chain([&self.file])))?;
        let ids = read_with(self.ids.as_deref(), service.settings.max_file_size, |bytes| read_ids(bytes, "the IDS"))?;
        let of = ids.as_ref().map_or(TableOf::Class(self.class.as_deref().unwrap_or_default()), TableOf::Failures);
        let (model, budget) = (inputs::load(&service, &self.file, None, &self.reading.reading())?, Budget::default());
        output::write(self.output.as_deref(), |out| {
            if write_table(&model, &of, format, &budget, out)? == 0 {
                budget.warn("the table has no rows: no object fails the IDS".to_owned());
            }
            Ok(())
        })?;
        log::warnings_of(&budget);
        Ok(())
    }
}
