//! The command line. Results go to standard output; warnings and progress to standard error.

mod accepting;
mod backup;
mod building;
mod check;
mod convert;
mod diff;
mod edit;
mod extract;
mod info;
mod inputs;
mod local_server;
mod log;
mod mcp;
mod options;
mod output;
mod placing;
mod progress;
mod project;
mod publish;
mod query;
mod repair;
mod reporting;
mod serve;

use crate::environment::without_idle_variables;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use purlin_review::Report;
use purlin_review::table::printable;
use purlin_service::WORKER_COMMAND;
use purlin_service::failure::Result;
use purlin_service::outgoing::without_passwords;
use std::io::{self, Write};
use std::process::ExitCode;

/// The exit status of a command that could not do its job, as for a wrong flag.
pub(crate) const FAILED: u8 = 2;

const EXAMPLES: &str = "Examples:
  purlin check architecture.ifc heating.ifc -o report.html
  purlin init architecture.ifc heating.ifc && purlin check
  purlin check architecture.ifc --ids requirements.ids
  purlin diff last-week/heating.ifc heating.ifc
  purlin serve --demo
  purlin convert house.ifc --profile simplebim -o house.ttl
  purlin query house.ifc --profile simplebim -q 'SELECT * { ?wall a sbim:Wall ; spatial:touches ?other }'";

/// Clashes, requirements and changes in IFC building models, and a SPARQL server with 3D functions
#[derive(Parser)]
#[command(name = "purlin", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Serve(serve::Serve),
    Convert(convert::Convert),
    Query(query::Query),
    Init(Box<project::Init>),
    Check(Box<check::Check>),
    Runs(project::Runs),
    Topics(Box<project::Topics>),
    Diff(diff::Diff),
    Takeoff(building::Takeoff),
    Plan(building::Plan),
    Holes(building::Holes),
    Table(edit::Table),
    Edit(edit::Edit),
    Extract(extract::Extract),
    Publish(publish::Publish),
    Info(info::Info),
    Mcp(mcp::Mcp),
    Backup(backup::Backup),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  purlin completions bash > ~/.local/share/bash-completion/completions/purlin")]
    Completions {
        shell: clap_complete::Shell,
    },
    #[command(name = WORKER_COMMAND, hide = true)]
    MeshWorker,
}

pub(crate) fn run() -> ExitCode {
    // Windows leaves `*.ifc` to the program.
    let arguments = without_idle_variables(Cli::command()).get_matches_from(wild::args_os());
    let command = Cli::from_arg_matches(&arguments).unwrap_or_else(|error| error.exit()).command;
    if matches!(command, Command::Serve(_)) {
        // Huge pages speed a command up. But freed ones are seldom given back, so a server would hold three times as much.
        // Nor do they serve an upload alone: after an idle spell, a virtual machine takes longer to supply them than they save.
        #[cfg(target_os = "linux")]
        let _ = rustix::thread::disable_transparent_huge_pages(true);
    } else {
        log::to_terminal();
    }
    match dispatch(command) {
        Ok(code) => code,
        // `purlin ... | head` has what it wanted.
        Err(failure) if failure.is_broken_pipe => ExitCode::SUCCESS,
        Err(failure) => {
            let _ = writeln!(io::stderr(), "error: {}", printable(&without_passwords(&failure.message)));
            ExitCode::from(FAILED)
        }
    }
}

fn exit_status(report: &Report) -> ExitCode {
    ExitCode::from(if report.is_finished() { report.has_errors().into() } else { FAILED })
}

fn dispatch(command: Command) -> Result<ExitCode> {
    match command {
        Command::Serve(serve) => serve.run()?,
        Command::Convert(convert) => convert.run()?,
        Command::Query(query) => query.run()?,
        Command::Init(init) => init.run()?,
        Command::Check(check) => return check.run(),
        Command::Runs(runs) => runs.run()?,
        Command::Topics(topics) => topics.run()?,
        Command::Diff(diff) => return diff.run(),
        Command::Extract(extract) => extract.run()?,
        Command::Publish(publish) => publish.run()?,
        Command::Info(info) => info.run()?,
        Command::Takeoff(takeoff) => takeoff.run()?,
        Command::Plan(plan) => plan.run()?,
        Command::Holes(holes) => holes.run()?,
        Command::Table(table) => table.run()?,
        Command::Edit(edit) => edit.run()?,
        Command::Mcp(mcp) => mcp.run()?,
        Command::Backup(backup) => backup.run()?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "purlin", &mut script);
            io::stdout().write_all(&script)?;
        }
        Command::MeshWorker => purlin_geometry::run_worker()?,
    }
    Ok(ExitCode::SUCCESS)
}
