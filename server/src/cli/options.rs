//! The flags that several commands have.

use crate::environment::{trimmed, without_idle_variables};
use clap::builder::BoolishValueParser;
use clap::{Args, Command, FromArgMatches};
use purlin_loaders::Naming;
use purlin_query::Limits;
use purlin_service::failure::Failure;
use purlin_service::{Reading, Settings, parse_base_iri, parse_naming};
use std::path::PathBuf;
use std::time::Duration;

pub(super) const DEFAULT_BASE_IRI: &str = "http://localhost:7878/";
/// What the stacks of the readers allow.
const DEEPEST: i64 = 10_000;

#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub(super) struct ReadingOptions {
    /// The files' text encoding, such as windows-1252 or shift_jis [default: detected]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// Refuse a file that has mistakes, instead of warning of them
    #[arg(long)]
    strict: bool,
    /// Name instances by their STEP id (id), or by their GlobalId where they have one (guid) [default: as the revision before, else id]
    #[arg(long, value_name = "id|guid", value_parser = parse_naming)]
    iris: Option<Naming>,
}

impl ReadingOptions {
    pub(super) fn reading(&self) -> Reading {
        Reading { encoding: self.encoding.clone(), strict: self.strict, naming: self.iris, ..Reading::default() }
    }

    /// The same, for an upload.
    pub(super) fn parameters(&self) -> Vec<(&'static str, String)> {
        let iris = self.iris.map(|naming| if naming == Naming::GlobalId { "guid" } else { "id" }.to_owned());
        let all = [("encoding", self.encoding.clone()), ("strict", Some(self.strict.to_string())), ("iris", iris)];
        all.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Graphs")]
pub(super) struct Options {
    /// What the IRIs of models begin with [default: http://localhost:7878/]
    #[arg(long, env = "PURLIN_BASE_IRI", value_name = "IRI", value_parser = |text: &str| parse_base_iri(text).map_err(|failure| failure.message))]
    pub(super) base_iri: Option<String>,
    /// A folder of your own profiles; may be repeated
    #[arg(long, env = "PURLIN_RULES", value_name = "DIR")]
    rules: Vec<PathBuf>,
    /// A folder of your own checks; may be repeated
    #[arg(long, env = "PURLIN_CHECKS", value_name = "DIR")]
    checks: Vec<PathBuf>,
    /// A host, or host:port, that SERVICE and LOAD may reach; may be repeated
    #[arg(long, env = "PURLIN_ALLOW_HOST", value_name = "HOST", value_delimiter = ',', value_parser = trimmed)]
    allow_host: Vec<String>,
    /// Leave the order of patterns to Oxigraph's optimiser, and index no spatial filter
    #[arg(long, env = "PURLIN_NO_PLANNER", value_parser = BoolishValueParser::new())]
    no_planner: bool,

    /// The size of a file, after unpacking
    #[arg(long, env = "PURLIN_MAX_FILE_SIZE", value_name = "SIZE", default_value = "1GiB", value_parser = size, help_heading = "Limits")]
    max_file_size: u64,
    /// How deep a file's lists or XML elements may nest
    #[arg(long, env = "PURLIN_MAX_DEPTH", value_name = "N", default_value_t = 1024, value_parser = clap::value_parser!(u16).range(1..=DEEPEST), help_heading = "Limits")]
    max_depth: u16,
    /// The triples of one model in one profile
    #[arg(long, env = "PURLIN_MAX_TRIPLES", value_name = "N", default_value_t = 250_000_000, help_heading = "Limits")]
    max_triples: usize,
    /// The time for meshing one model
    #[arg(long, env = "PURLIN_MESH_TIMEOUT", value_name = "TIME", default_value = "120s", value_parser = duration, help_heading = "Limits")]
    mesh_timeout: Duration,
    /// The time for one query, update or user's rule [default: 60s in a server, else none]
    #[arg(long, env = "PURLIN_TIMEOUT", value_name = "TIME", value_parser = duration, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// The memory for one query, update or user's rule [default: 1GiB in a server, else 4GiB]
    #[arg(long, env = "PURLIN_MAX_QUERY_MEMORY", value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    max_query_memory: Option<u64>,
    /// The length of a query or an update
    #[arg(long, env = "PURLIN_MAX_QUERY_SIZE", value_name = "SIZE", default_value = "8MiB", value_parser = size, help_heading = "Limits")]
    max_query_size: u64,
    /// How deep a query's brackets may nest
    #[arg(long, env = "PURLIN_MAX_QUERY_DEPTH", value_name = "N", default_value_t = 32, value_parser = clap::value_parser!(u16).range(1..=256), help_heading = "Limits")]
    max_query_depth: u16,
}

impl Options {
    /// For a command that has none of these flags. Their variables still count.
    pub(super) fn default_settings() -> Result<Settings, Failure> {
        let command =
            without_idle_variables(Command::new("purlin").subcommand(Self::augment_args(Command::new("options"))));
        let matches = command.try_get_matches_from(["purlin", "options"]).map_err(Failure::invalid)?;
        let own = matches.subcommand_matches("options").unwrap_or(&matches);
        Ok(Self::from_arg_matches(own).map_err(Failure::invalid)?.settings())
    }

    pub(super) fn settings(&self) -> Settings {
        self.with_limits(Limits { time: None, memory: Some(4 << 30) })
    }

    pub(super) fn server_settings(&self) -> Settings {
        self.with_limits(Limits { time: Some(Duration::from_secs(60)), memory: Some(1 << 30) })
    }

    fn with_limits(&self, default: Limits) -> Settings {
        Settings {
            base_iri: self.base_iri.clone().unwrap_or_else(|| DEFAULT_BASE_IRI.to_owned()),
            max_file_size: self.max_file_size,
            max_depth: self.max_depth.into(),
            max_triples: self.max_triples,
            mesh_timeout: self.mesh_timeout,
            query_limits: Limits {
                time: self.timeout.or(default.time),
                memory: self.max_query_memory.or(default.memory),
            },
            max_query_size: self.max_query_size,
            max_query_depth: self.max_query_depth.into(),
            defers_graphs: false,
            is_planning: !self.no_planner,
            allowed_hosts: self.allow_host.iter().filter(|host| !host.is_empty()).cloned().collect(),
            rule_folders: self.rules.clone(),
            check_folders: self.checks.clone(),
        }
    }
}

/// A positive number, times the factor of its unit.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (_, factor) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim()))?;
    Some(number.trim().parse::<f64>().ok()? * factor).filter(|amount| *amount > 0.0)
}

pub(super) fn size(text: &str) -> Result<u64, String> {
    const K: f64 = 1024.0;
    let units = [("", 1.0), ("b", 1.0), ("kb", 1e3), ("mb", 1e6), ("gb", 1e9)];
    let binary = [("k", K), ("kib", K), ("m", K * K), ("mib", K * K), ("g", K * K * K), ("gib", K * K * K)];
    quantity(text, &[&units[..], &binary].concat())
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "write a size such as 500MB or 2GiB".to_owned())
}

pub(super) fn duration(text: &str) -> Result<Duration, String> {
    const YEAR: f64 = 365.0 * 86400.0;
    let seconds = quantity(text, &[("", 1.0), ("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)]);
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.min(YEAR)))
        .ok_or_else(|| "write a time such as 500ms, 30s or 5min".to_owned())
}

#[derive(Args)]
pub(super) struct ChosenChecks {
    /// Run just these checks; design stands for all the design rules
    #[arg(long, value_name = "CHECK,...", value_delimiter = ',')]
    pub(super) only: Vec<String>,
    /// Leave these checks out, or exceptions such as clash/void
    #[arg(long, value_name = "CHECK,...", value_delimiter = ',')]
    pub(super) skip: Vec<String>,
    /// Set a parameter of all checks or, as CHECK.NAME=VALUE, of one; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Keep the design rules about rooms to those whose name or long name fits this regular expression
    #[arg(long, value_name = "PATTERN")]
    rooms: Option<String>,
}

impl ChosenChecks {
    /// As `NAME=VALUE`.
    pub(super) fn parameters(&self) -> Vec<String> {
        self.set.iter().cloned().chain(self.rooms.iter().map(|pattern| format!("rooms={pattern}"))).collect()
    }
}
