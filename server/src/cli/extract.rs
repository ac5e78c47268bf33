use super::options::{Options, ReadingOptions};
use super::{inputs, output};
use clap::Args;
use purlin_extract::{Part, Selected};
use purlin_loaders::Model;
use purlin_rules::IFCOWL;
use purlin_service::Service;
use purlin_service::extract::Selection;
use purlin_service::failure::{Failure, Result};
use std::path::PathBuf;
use std::sync::Arc;

const EXAMPLES: &str = "Examples:
  purlin extract house.ifc --selection walls.xml -o walls.ifc
  echo 'SELECT ?door { ?door a sbim:Door }' | purlin extract house.ifc -s - -p simplebim -o doors.ifc";

/// Cut a valid partial IFC file from a model
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Extract {
    /// An IFC file: STEP or ifcXML, bare, zipped or gzipped; - is standard input
    file: PathBuf,
    /// A file with PMESS XML, an IDS or a SPARQL SELECT; - is standard input
    #[arg(long, short, value_name = "FILE")]
    selection: PathBuf,
    /// The shape of the graph that a SELECT is asked of: ifcowl, simplebim, wkt, bot, ... [default: its `# profile:`, else ifcowl]
    #[arg(long, short)]
    profile: Option<String>,
    /// Write the STEP file here, not to standard output
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The model's name in its IRIs [default: the file's stem]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Extract {
    pub(super) fn run(self) -> Result<()> {
        self.check_paths()?;
        let service = Service::in_memory(self.options.settings())?;
        let reading = self.reading.reading();
        let in_selection = |failure: Failure| failure.within(self.selection.display());
        service.state().library.check_known(self.profile.as_deref().unwrap_or(IFCOWL))?;
        let bytes = inputs::read(&self.selection, service.settings.max_file_size).map_err(in_selection)?;
        match service.read_selection(&bytes).map_err(in_selection)? {
            Selection::Xml(selection) => {
                let model = inputs::parse(&service, &self.file, &reading)?;
                let budget = service.budget(Arc::default());
                let selected = budget.run(|| Ok(selection.select(&model, &budget)))?;
                self.write(&model, &selected.map_err(in_selection)?)
            }
            Selection::Sparql(query) => {
                let stored = inputs::load(&service, &self.file, self.name.as_deref(), &reading)?;
                let model = stored.parsed()?;
                let state = service.state();
                let budget = service.budget(Arc::default());
                let select =
                    || service.select_by_query(&state, (&stored, &model), &query, self.profile.as_deref(), &budget);
                let selected = budget.run(|| Ok(select()))?.map_err(in_selection)?;
                super::log::warnings_of(&budget);
                self.write(&model, &selected)
            }
        }
    }

    fn check_paths(&self) -> Result<()> {
        if self.file == *"-" && self.selection == *"-" {
            return Err(Failure::invalid("standard input is either the model or the selection: name a file for one"));
        }
        let extension = output::extension(self.output.as_deref()).map(str::to_ascii_lowercase);
        if let Some(other @ ("ifcxml" | "xml" | "ifczip" | "zip" | "gz")) = extension.as_deref() {
            return Err(Failure::invalid(format!("the part is a STEP file, not .{other}: end its name with .ifc")));
        }
        output::check_apart(self.output.as_deref(), &[&self.file, &self.selection])
    }

    fn write<'m>(&self, model: &'m Model, selected: &Selected<'m>) -> Result<()> {
        selected.warnings.iter().for_each(|warning| tracing::warn!("{}: {warning}", self.selection.display()));
        let part = Part::new(model, &selected.instances);
        output::write(self.output.as_deref(), |out| Ok(part.write_step(out)?))
    }
}
