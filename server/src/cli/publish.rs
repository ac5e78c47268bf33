use super::inputs::{self, Input};
use super::options::{Options, ReadingOptions};
use super::placing::PlacingOptions;
use super::progress::with_stage;
use crate::environment::token;
use crate::publish::{Credentials, Store};
use clap::Args;
use purlin_query::Budget;
use purlin_review::Decisions;
use purlin_review::report::to_graph;
use purlin_rules::IFCOWL;
use purlin_service::checks::{Choices, Rules, read_ids};
use purlin_service::failure::{Failure, Result};
use purlin_service::{
    History, Preconditions, ReportSpec, Service, Settings, StoredModel, check_name, encode_name, name_of,
};
use purlin_store::Segment;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const EXAMPLES: &str = "Examples:
  purlin publish house.ifc --profile topology --to http://localhost:7879/store
  purlin publish arch.ifc mep.ifc -p simplebim --shortcuts --findings week-12 --to http://localhost:7879/store
  PURLIN_PUBLISH_USER=dba:secret purlin publish *.ifc --to http://localhost:8890/sparql-graph-crud-auth";

/// Send each file's graph to another store, by the Graph Store Protocol
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Publish {
    /// IFC files; each replaces the graph that is named by its model's IRI
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The store's Graph Store Protocol address
    #[arg(long, value_name = "URL")]
    to: String,
    /// The shape of the graphs: ifcowl, simplebim, topology, wkt, ...
    #[arg(long, short, default_value = IFCOWL)]
    profile: String,
    /// Include sbim:isA, sbim:madeOf, sbim:classifiedAs, sbim:kind, sbim:inStorey and si:, which other stores cannot derive
    #[arg(long)]
    shortcuts: bool,
    /// Also check the files together, and send the findings as the graph <reports/NAME>
    #[arg(long, value_name = "NAME")]
    findings: Option<String>,
    /// With --findings, check against this IDS too; may be repeated
    #[arg(long, value_name = "FILE", requires = "findings")]
    ids: Vec<PathBuf>,
    /// Also send what has changed since this earlier revision, as <models/NEW?since=OLD>; one for each FILE, in their order
    #[arg(long, value_name = "FILE")]
    since: Vec<PathBuf>,
    /// The store's SPARQL address, for the final count [default: that of a known store, else the graph is read back]
    #[arg(long, value_name = "URL")]
    query_url: Option<String>,
    /// For Basic or Digest authentication, whichever the store asks for
    #[arg(
        long,
        env = "PURLIN_PUBLISH_USER",
        value_name = "NAME:PASSWORD",
        hide_env_values = true,
        conflicts_with = "bearer"
    )]
    user: Option<String>,
    /// A bearer token
    #[arg(long, env = "PURLIN_PUBLISH_BEARER", value_name = "TOKEN", hide_env_values = true, value_parser = token)]
    bearer: Option<String>,
    /// How often a request is repeated after a network error, or a status of 408, 429 or 5xx
    #[arg(long, value_name = "N", default_value_t = 5)]
    retries: u32,
    /// Send WKT as plain strings, for a store that refuses solids or a model's reference system, as Virtuoso does
    #[arg(long)]
    wkt_as_text: bool,
    /// About how many bytes go in one request
    #[arg(long, value_name = "BYTES", default_value_t = 4_000_000)]
    batch_size: usize,
    #[command(flatten)]
    placing: PlacingOptions,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Publish {
    pub(super) fn run(self) -> Result<()> {
        let credentials = match (&self.user, self.bearer.clone()) {
            (Some(user), _) => {
                let (name, password) = user
                    .trim_end_matches(['\r', '\n'])
                    .split_once(':')
                    .ok_or_else(|| Failure::invalid("--user is NAME:PASSWORD"))?;
                Credentials::Password { name: name.to_owned(), password: password.to_owned(), challenge: None }
            }
            (_, token) => token.map_or(Credentials::None, Credentials::Bearer),
        };
        let mut store = Store::new(self.to.clone(), self.query_url.clone(), credentials, self.retries)?
            .with_wkt_as_text(self.wkt_as_text);
        let service = Service::in_memory(self.options.settings())?;
        service.state().library.check_known(&self.profile)?;
        if !self.since.is_empty() && self.since.len() != self.files.len() {
            return Err(Failure::invalid("give --since once for each file, in the order of the files"));
        }
        self.findings.as_deref().map(check_name).transpose()?;
        let read = |path: &PathBuf| {
            let bytes = inputs::read(path, service.settings.max_query_size);
            bytes
                .and_then(|bytes| read_ids(&bytes, &path.display().to_string()))
                .map_err(|it| it.within(path.display()))
        };
        let requirements = self.ids.iter().map(read).collect::<Result<Vec<_>>>()?;
        let inputs = self.placing.apply(Input::by_stems(&self.files, &self.reading.reading())?)?;
        let mut kept = Vec::new();
        for (index, input) in inputs.iter().enumerate() {
            let (model, budget) = (input.load(&service)?, Budget::default());
            let graph = service.state().exported_graph(&model, &self.profile, self.shortcuts, &budget)?;
            self.send(&mut store, &model.iri, &graph, &budget)
                .map_err(|failure| failure.within(input.path.display()))?;
            if let Some(path) = self.since.get(index) {
                self.send_changes(&mut store, &model, path, input)?;
            }
            // Unless a model is needed again, it makes room, so that any number of files fits in memory.
            let is_aligned_to = inputs.iter().any(|other| other.reading.placing.align.as_ref() == Some(&model.name));
            if self.findings.is_none() && !is_aligned_to {
                service.remove(&model.name, &Preconditions::default())?;
            }
            kept.extend(self.findings.is_some().then_some(model));
        }
        let Some(name) = &self.findings else { return Ok(()) };
        let (rules, budget) = (service.rules(Choices::default())?, Budget::default());
        let rules = &Rules { requirements, ..rules };
        let history = History::Given { baseline: None, earlier: Vec::new(), decisions: Decisions::new() };
        let spec = ReportSpec { models: &kept, rules, limits: service.settings.query_limits, history };
        let review = with_stage(&budget, || service.report(spec, &budget))?;
        let iri = format!("{}reports/{}", service.settings.base_iri, encode_name(name));
        self.send(&mut store, &iri, &to_graph(&review, &iri)?, &budget)
    }

    /// The earlier revision has a service of its own, since it often has the new one's name.
    fn send_changes(&self, store: &mut Store, new: &Arc<StoredModel>, earlier: &Path, input: &Input) -> Result<()> {
        if input.reading.placing.align.is_some() {
            return Err(Failure::invalid("--since does not go with --align: give --offset and --turn instead"));
        }
        let service = Service::in_memory(Settings { defers_graphs: true, ..self.options.settings() })?;
        let name =
            Some(name_of(earlier)).filter(|name| *name != new.name).unwrap_or_else(|| format!("{}-earlier", new.name));
        let old = inputs::load(&service, earlier, Some(&name), &input.reading)?;
        let budget = Budget::default();
        let graph = with_stage(&budget, || new.changes_graph(&old, &budget))?;
        self.send(store, &format!("{}?since={}", new.iri, encode_name(&name)), &graph, &budget)
    }

    fn send(&self, store: &mut Store, iri: &str, graph: &Segment, budget: &Budget) -> Result<()> {
        super::log::warnings_of(budget);
        let sent =
            store.replace(iri, graph, self.batch_size, |sent| show(&format!("sent {sent} of {} triples", graph.len())));
        show("");
        sent?;
        // The work is the sending, which goes on if nobody reads these lines.
        match writeln!(io::stdout(), "{iri}\t{}", graph.len()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => Ok(written?),
        }
    }
}

fn show(progress: &str) {
    if io::stderr().is_terminal() {
        let _ = write!(io::stderr(), "\r\x1b[K{progress}");
    }
}
