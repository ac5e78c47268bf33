use super::inputs::Input;
use super::options::{Options, ReadingOptions};
use super::placing::PlacingOptions;
use super::progress::with_stage;
use super::{inputs, output};
use clap::Args;
use purlin_query::{Budget, Inference, decode_text};
use purlin_review::bcf;
use purlin_service::failure::{Failure, Result};
use purlin_service::formats::{FOR_GRAPHS, Format, TSV, TURTLE, choices_for, write_answer};
use purlin_service::{Service, TOPICS_GRAPH};
use purlin_store::Segment;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;

const EXAMPLES: &str = "Examples:
  purlin query house.ifc -q 'SELECT ?class (COUNT(*) AS ?n) { ?s a ?class } GROUP BY ?class'
  purlin query walls.ifc ducts.ifc --profile simplebim --query-file clashes.rq -o clashes.csv";

/// Ask IFC files one SPARQL query, with no server
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Query {
    /// IFC files, each loaded under its stem
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The query
    #[arg(long, short, value_name = "TEXT", required_unless_present = "query_file", conflicts_with = "query_file")]
    query: Option<String>,
    /// A file with the query; - is standard input
    #[arg(long, value_name = "FILE")]
    query_file: Option<PathBuf>,
    /// The shape of the graph: ifcowl, simplebim, wkt, bot, ... [default: the query's `# profile:`, else ifcowl]
    #[arg(long, short)]
    profile: Option<String>,
    /// table, tsv, csv, spreadsheet, json or xml; for a graph ttl, nt, jsonld, ... [default: a table on a terminal, else tsv]
    #[arg(long, short)]
    format: Option<String>,
    /// Write here, not to standard output; the extension picks the format
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// A BCF file, whose topics are then in the graph <urn:purlin:bcf>; may be repeated
    #[arg(long, value_name = "FILE")]
    bcf: Vec<PathBuf>,
    /// Also see what follows from the ontologies: rdfs or owl
    #[arg(long, value_name = "LEVEL")]
    inference: Option<Inference>,
    /// An ontology of your own, for inference and for rules; may be repeated
    #[arg(long, value_name = "FILE")]
    ontology: Vec<PathBuf>,
    /// Show the plan and its indexes, and do not run it
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    placing: PlacingOptions,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Query {
    pub(super) fn run(self) -> Result<()> {
        let service = Service::in_memory(self.options.settings())?;
        let path = self.output.as_deref();
        let text = match &self.query_file {
            Some(file) => {
                let read = || Ok::<_, Failure>(decode_text(&inputs::read(file, service.settings.max_file_size)?)?);
                read().map_err(|failure| failure.within(file.display()))?
            }
            None => self.query.clone().unwrap_or_default(),
        };
        output::check_apart(
            path,
            &Vec::from_iter(self.files.iter().chain(&self.query_file).chain(&self.bcf).chain(&self.ontology)),
        )?;
        service.set_ontology(&inputs::read_each(&self.ontology, service.settings.max_file_size)?)?;
        // Mistakes in the query are found before the files are read. Only they tell what `ifc:` means.
        let unlimited = Budget::default();
        let profile = service.state().profile_for(self.profile.as_deref(), &text, &unlimited);
        if !self.ontology.is_empty()
            && self.inference.is_none()
            && !service.state().library.get(profile).is_some_and(|it| it.reads_ontology())
        {
            unlimited.warn("nothing follows from --ontology without --inference rdfs or owl".to_owned());
        }
        super::log::warnings_of(&unlimited);
        service.state().library.check_known(profile)?;
        let format = self.format_for(&service.parse_query(&service.state(), &text)?)?;
        for input in self.placing.apply(Input::by_stems(&self.files, &self.reading.reading())?)? {
            input.load(&service)?;
        }
        let state = service.state();
        let budget = service.budget(Arc::default());
        let topics = self.topics(&service)?;
        let answer = |out: &mut dyn Write| {
            Ok(budget.run(|| {
                let engine = service.engine(&state, profile, &budget)?.with_hints();
                let engine = service.with_inference(engine, self.inference)?;
                let engine =
                    topics.into_iter().fold(engine, |engine, topics| engine.with_listed_graph(TOPICS_GRAPH, topics));
                let query = service.parse_query(&state, &text)?;
                if self.explain {
                    return Ok(out.write_all(engine.explain(query)?.as_bytes())?);
                }
                write_answer(&engine, query, format, &budget, out)
            })?)
        };
        budget.set_stage("running the query".to_owned());
        output::write(path, |out| match format {
            _ if path.is_some() || !io::stdout().is_terminal() => with_stage(&budget, || answer(out)),
            // A table waits for its last row anyway. Other rows on a terminal show the progress themselves.
            Format::Table => {
                let mut table = Vec::new();
                with_stage(&budget, || answer(&mut table))?;
                Ok(out.write_all(&table)?)
            }
            _ => answer(out),
        })?;
        super::log::warnings_of(&budget);
        Ok(())
    }

    fn topics(&self, service: &Service) -> Result<Option<Arc<Segment>>> {
        let budget = Budget::default();
        let mut triples = Vec::new();
        for file in &self.bcf {
            let read = || Ok::<_, Failure>(bcf::graph(&inputs::read(file, service.settings.max_file_size)?, &budget)?);
            triples.extend(read().map_err(|failure| failure.within(file.display()))?);
        }
        (!self.bcf.is_empty()).then(|| service.topics_graph(&triples, &budget)).transpose()
    }

    fn format_for(&self, query: &spargebra::Query) -> Result<Format> {
        let choices = choices_for(query);
        if let Some(name) = &self.format {
            return Format::named(name, choices).map_err(Failure::invalid);
        }
        let by_extension = output::extension(self.output.as_deref()).and_then(|name| Format::named(name, choices).ok());
        let is_for_a_person = self.output.is_none() && io::stdout().is_terminal();
        Ok(by_extension.unwrap_or(if choices == FOR_GRAPHS {
            TURTLE
        } else if is_for_a_person {
            Format::Table
        } else {
            TSV
        }))
    }
}
