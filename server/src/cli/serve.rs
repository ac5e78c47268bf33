use super::inputs::Input;
use super::log::{self, LogFormat};
use super::options::{Options, ReadingOptions, duration, size};
use super::placing::PlacingOptions;
use super::project::{OpenProject, is_in_a_project};
use crate::http::{self, Access, Capacity};
use clap::Args;
use clap::builder::BoolishValueParser;
use purlin_service::checks::Choices;
use purlin_service::failure::{Failure, Result};
use purlin_service::{ADDRESS_FILE, INSTANCE_FILE, Reading, Service, memory};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs, future, io};

const SAMPLE: &[u8] = include_bytes!("../../../examples/office.ifc");

const EXAMPLES: &str = "Examples:
  purlin serve --demo
  purlin serve house.ifc ducts.ifc --data project-data
  purlin serve --bind 0.0.0.0:7878 --base-iri https://bim.example.org/ --token $TOKEN";

/// Serve models over HTTP: SPARQL, uploads and the workbench
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Serve {
    /// IFC files, each loaded under its stem unless it is there already, unchanged. With none, those of purlin.toml
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The data folder
    #[arg(long, env = "PURLIN_DATA", value_name = "DIR", default_value = "purlin-data")]
    data: PathBuf,
    /// The address to listen on; port 0 takes a free one
    #[arg(long, env = "PURLIN_BIND", value_name = "ADDR", default_value = "127.0.0.1:7878")]
    bind: String,
    /// Load the sample as the model `office`
    #[arg(long, env = "PURLIN_DEMO", value_parser = BoolishValueParser::new())]
    demo: bool,
    /// How to write the log; PURLIN_LOG sets its level
    #[arg(long, env = "PURLIN_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    log_format: LogFormat,
    /// Stop when standard input ends, so that the server does not outlive the program that started it
    #[arg(long)]
    stop_with_stdin: bool,
    /// How many queries run at once; others wait their turn [default: 4 for each core]
    #[arg(long, env = "PURLIN_MAX_QUERIES", value_name = "N", value_parser = clap::value_parser!(u16).range(1..), help_heading = "Limits")]
    max_queries: Option<u16>,
    /// The memory for meshes, graphs, reports and replies together; what was used least recently goes first
    #[arg(long, env = "PURLIN_MAX_MEMORY", value_name = "SIZE", default_value = "4GiB", value_parser = size, help_heading = "Limits")]
    max_memory: u64,
    /// How many connections may be open; a further one is refused
    #[arg(long, env = "PURLIN_MAX_CONNECTIONS", value_name = "N", default_value_t = 512, value_parser = clap::value_parser!(u32).range(1..), help_heading = "Limits")]
    max_connections: u32,
    /// The time for each check of a report that runs as a job
    #[arg(long, env = "PURLIN_JOB_TIMEOUT", value_name = "TIME", default_value = "1h", value_parser = duration, help_heading = "Limits")]
    job_timeout: Duration,
    /// How long a connection may take to send a request's headers, or stay unused
    #[arg(long, env = "PURLIN_IDLE_TIMEOUT", value_name = "TIME", default_value = "75s", value_parser = duration, help_heading = "Limits")]
    idle_timeout: Duration,
    #[command(flatten)]
    access: Access,
    #[command(flatten)]
    placing: PlacingOptions,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Serve {
    pub(super) fn run(self) -> Result<()> {
        log::for_server(self.log_format);
        let listener = TcpListener::bind(&self.bind)
            .map_err(|error| Failure::invalid(format!("cannot listen on {} (--bind): {error}", self.bind)))?;
        memory::set_limit(self.max_memory);
        if self.files.is_empty() && is_in_a_project() && !self.access.read_only {
            // Its history is served even if a file is missing just now.
            let project = OpenProject::open(&self.data, self.options.server_settings(), None);
            if let Err(failure) = project.and_then(|project| project.sync_unless_served(&self.reading.parameters())) {
                tracing::warn!("the project is served as it was last checked: {failure}");
            }
        }
        let service = Service::open(&self.data, self.options.server_settings())?;
        if env::var("PURLIN_TOKEN").is_ok_and(|token| token.trim().is_empty()) && !self.access.has_token() {
            tracing::warn!("PURLIN_TOKEN is empty, so this server asks for no token");
        }
        service.rules(Choices::default())?;
        let kept = &service.settings.base_iri;
        if self.options.base_iri.as_ref().is_some_and(|asked| asked != kept) {
            tracing::warn!("--base-iri is ignored: the data folder keeps {kept}, which it was made with");
        }
        // A user's own model of that name is not the demo's to replace.
        if self.demo && !service.state().models.contains_key("office") {
            service.add_file("office", SAMPLE, &Reading::default(), &service.begin_loading("office")?)?;
        }
        for input in self.placing.apply(Input::by_stems(&self.files, &self.reading.reading())?)? {
            input.load(&service)?;
        }
        if self.access.read_only && service.state().models.is_empty() {
            tracing::warn!("{} has no model, and with --read-only none can be uploaded", self.data.display());
        }
        service.mesh_in_background();

        let address = format!("http://{}/", reachable(listener.local_addr()?));
        let write = |name, text: &str| fs::write(self.data.join(name), text);
        if let Err(error) = write(INSTANCE_FILE, &service.instance).and_then(|()| write(ADDRESS_FILE, &address)) {
            tracing::warn!(%error, "`purlin backup` will need --from: the address cannot be written to the data folder");
        }
        tracing::info!(models = service.state().models.len(), "listening on {address}");
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let capacity = Capacity {
            queries: self.max_queries.map_or(4 * cores, usize::from),
            connections: self.max_connections as usize,
            idle_time: self.idle_timeout,
            job_time: self.job_timeout,
        };
        let stop = async { if self.stop_with_stdin { end_of_stdin().await } else { future::pending().await } };
        http::serve(service, listener, self.access, capacity, stop)
    }
}

async fn end_of_stdin() {
    drop(tokio::task::spawn_blocking(|| io::copy(&mut io::stdin(), &mut io::sink())).await);
}

fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    address
}
