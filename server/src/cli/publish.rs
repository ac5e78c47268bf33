use super::inputs;
use super::options::{Options, ReadingOptions};
use crate::environment::token;
use crate::failure::{Failure, Result};
use crate::publish::{Credentials, Store};
use crate::service::{Preconditions, Service};
use clap::Args;
use purlin_query::Budget;
use purlin_rules::IFCOWL;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  purlin publish house.ifc --profile topology --to http://localhost:7879/store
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
    /// Include sbim:madeOf, sbim:classifiedAs, sbim:kind, sbim:inStorey and si:, which other stores cannot derive
    #[arg(long)]
    shortcuts: bool,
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
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Publish {
    pub(super) fn run(self) -> Result<()> {
        let credentials = match (self.user, self.bearer) {
            (Some(user), _) => {
                let (name, password) = user
                    .trim_end_matches(['\r', '\n'])
                    .split_once(':')
                    .ok_or_else(|| Failure::invalid("--user is NAME:PASSWORD"))?;
                Credentials::Password { name: name.to_owned(), password: password.to_owned(), challenge: None }
            }
            (_, token) => token.map_or(Credentials::None, Credentials::Bearer),
        };
        let mut store =
            Store::new(self.to, self.query_url, credentials, self.retries)?.with_wkt_as_text(self.wkt_as_text);
        let service = Service::in_memory(self.options.settings())?;
        service.state().library.check_known(&self.profile)?;
        inputs::check_names_differ(&self.files)?;
        // One model at a time, so that any number of files fits in memory.
        for file in &self.files {
            let model = inputs::load(&service, file, None, &self.reading.reading())?;
            let budget = Budget::default();
            let graph = service.state().exported_graph(&model, &self.profile, self.shortcuts, &budget)?;
            super::log::warnings_of(&budget);
            let sent = store.replace(&model.iri, &graph, self.batch_size, |sent| {
                show(&format!("sent {sent} of {} triples", graph.len()))
            });
            show("");
            sent.map_err(|failure| failure.within(file.display()))?;
            // The work is the sending, which goes on if nobody reads these lines.
            match writeln!(io::stdout(), "{}\t{}", model.iri, graph.len()) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
                written => written?,
            }
            service.remove(&model.name, &Preconditions::default())?;
        }
        Ok(())
    }
}

fn show(progress: &str) {
    if io::stderr().is_terminal() {
        let _ = write!(io::stderr(), "\r\x1b[K{progress}");
    }
}
