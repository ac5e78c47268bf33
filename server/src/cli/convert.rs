use super::options::{Options, ReadingOptions};
use super::{inputs, output};
use clap::Args;
use purlin_query::Budget;
use purlin_rules::IFCOWL;
use purlin_service::Service;
use purlin_service::failure::{Failure, Result};
use purlin_service::formats::{FOR_GRAPHS, Format, TURTLE, write_segment};
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  purlin convert house.ifc > house.ttl
  purlin convert house.ifc --profile simplebim -o house.jsonld";

/// Write an IFC file as RDF
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Convert {
    /// An IFC file: STEP or ifcXML, bare, zipped or gzipped; - is standard input
    file: PathBuf,
    /// The shape of the graph: ifcowl, simplebim, wkt, bot, ...
    #[arg(long, short, default_value = IFCOWL)]
    profile: String,
    /// Include sbim:isA, sbim:madeOf, sbim:classifiedAs, sbim:kind, sbim:inStorey and si:, which other stores cannot derive
    #[arg(long)]
    shortcuts: bool,
    /// ttl, nt, nq, trig, jsonld, rdf or n3 [default: by the output's extension, else ttl]
    #[arg(long, short)]
    format: Option<String>,
    /// Write here, not to standard output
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

impl Convert {
    pub(super) fn run(self) -> Result<()> {
        let path = self.output.as_deref();
        let format = match &self.format {
            Some(name) => Format::named(name, FOR_GRAPHS).map_err(Failure::invalid)?,
            None => output::extension(path).and_then(|name| Format::named(name, FOR_GRAPHS).ok()).unwrap_or(TURTLE),
        };
        output::check_apart(path, &[&self.file])?;
        let service = Service::in_memory(self.options.settings())?;
        service.state().library.check_known(&self.profile)?;
        let model = inputs::load(&service, &self.file, self.name.as_deref(), &self.reading.reading())?;
        let budget = Budget::default();
        let graph = service.state().exported_graph(&model, &self.profile, self.shortcuts, &budget)?;
        let written = output::write(path, |out| Ok(write_segment(&graph, format, &budget, out)?));
        super::log::warnings_of(&budget);
        written
    }
}
