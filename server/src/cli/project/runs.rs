use super::open::Reach;
use crate::cli::options::Options;
use crate::cli::output;
use clap::Args;
use purlin_review::table::write_rows;
use purlin_service::failure::{Failure, Result};
use serde_json::Value;
use ureq::http::Method;

const EXAMPLES: &str = "Examples:
  purlin runs
  purlin runs --prune-before 12
  purlin check --run 12 -o week-12.html";

/// List the runs of this folder's project, or delete old ones
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Runs {
    /// Delete the runs before this one, and the revisions that only they need
    #[arg(long, value_name = "RUN")]
    prune_before: Option<u64>,
    /// Write JSON, not a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reach: Reach,
}

impl Runs {
    pub(in crate::cli) fn run(self) -> Result<()> {
        let project = self.reach.open_known(Options::default_settings()?)?;
        let route = project.route("/runs");
        if let Some(before) = self.prune_before {
            project.connection.send(Method::DELETE, &route, &[("before", before.to_string())], Vec::new())?;
        }
        let listed: Value = project.connection.get(&route, &[])?;
        output::write(None, |out| {
            if self.json {
                return Ok(writeln!(out, "{listed:#}")?);
            }
            let header = ["run", "made", "errors", "warnings", "new", "resolved", "accepted", "kept", "revisions"];
            let rows = listed["runs"].as_array().into_iter().flatten().map(|run| Ok::<_, Failure>(row(run)));
            write_rows(header.map(str::to_owned).into(), rows, out).map(drop)
        })
    }
}

fn row(run: &Value) -> Vec<String> {
    let count = |value: &Value| value.as_u64().unwrap_or(0).to_string();
    let models = run["models"].as_array().into_iter().flatten();
    let revisions: Vec<_> =
        models.map(|it| format!("{}@{}", it["name"].as_str().unwrap_or_default(), it["revision"])).collect();
    let gap = if run["summary"]["complete"] == true { "" } else { " (incomplete)" };
    vec![
        count(&run["run"]) + gap,
        run["made"].as_str().unwrap_or_default().chars().take("2026-03-01".len()).collect(),
        count(&run["summary"]["errors"]),
        count(&run["summary"]["warnings"]),
        count(&run["statuses"]["new"]),
        count(&run["statuses"]["resolved"]),
        count(&run["statuses"]["accepted"]),
        format!("{:.1} MB", run["bytes"].as_f64().unwrap_or(0.0) / 1e6),
        revisions.join(", "),
    ]
}
