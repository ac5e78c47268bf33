//! `purlin check` in a project: makes the next run, writes an earlier one, or decides on its findings.

use super::connection::{Query, parse};
use super::file::FILE_NAME;
use super::open::OpenProject;
use crate::cli::accepting::Accepting;
use crate::cli::reporting::Reporting;
use crate::cli::{exit_status, output, progress};
use purlin_query::Budget;
use purlin_review::Report;
use purlin_service::encode_name;
use purlin_service::failure::Result;
use purlin_service::report_format::ReportFormat;
use serde_json::json;
use std::path::PathBuf;
use std::process::ExitCode;
use ureq::http::Method;

/// `run` is a number or `last`. Without it, the next run is made, unless there is something to decide.
pub(in crate::cli) fn check(
    project: &OpenProject,
    run: Option<&str>,
    accepting: &Accepting,
    reporting: &Reporting,
    reading: Query<'_>,
) -> Result<ExitCode> {
    if accepting.decides() {
        decide(project, run.unwrap_or("last"), accepting)?;
        return Ok(ExitCode::SUCCESS);
    }
    let file = &project.file;
    let own_file = PathBuf::from(FILE_NAME);
    let inputs = file.models.iter().chain(&file.matrix).chain(&file.ids).chain(&file.shapes).chain([&own_file]);
    output::check_apart(reporting.output.as_deref(), &Vec::from_iter(inputs))?;
    let format = reporting.format()?;
    let stage = Budget::default();
    let fetch = |run: &str, query: Query<'_>| {
        let route = project.route(&format!("/runs/{}", encode_name(run)));
        stage.set_stage("writing the report".to_owned());
        progress::with_stage(&stage, || project.connection.send(Method::GET, &route, query, Vec::new()))
    };
    let json = match run {
        Some(run) => fetch(run, &[])?,
        None => {
            project.sync(reading)?;
            progress::with_stage(&stage, || project.connection.run_job(&project.route("/runs"), &stage))?
        }
    };
    let report: Report = parse(&json)?;
    let number = report.run().unwrap_or_default().to_string();
    let bytes = if format == ReportFormat::Json { json } else { fetch(&number, &reporting.parameters()?)? };
    let written = reporting.write(&report.verdict(), &report.doubts(), |_, _, out| Ok(out.write_all(&bytes)?));
    written.map_err(|failure| {
        failure.within(format!("run {number} is kept, and `purlin check --run {number}` writes it"))
    })?;
    Ok(exit_status(&report))
}

fn decide(project: &OpenProject, run: &str, accepting: &Accepting) -> Result<()> {
    for (status, ids) in [("accepted", &accepting.accept), ("reopened", &accepting.reopen)] {
        if ids.is_empty() {
            continue;
        }
        let route =
            project.route(&format!("/runs/{}/findings/{}/decisions", encode_name(run), encode_name(&ids.join(","))));
        let ruling = json!({"status": status, "comment": accepting.comment.as_deref().unwrap_or_default(), "author": accepting.author});
        let answer = project.connection.send_json(Method::POST, &route, &ruling)?;
        for decision in answer["decisions"].as_array().into_iter().flatten() {
            output::note(&format!(
                "{status}, as run {} measured it: {}",
                decision["run"],
                decision["message"].as_str().unwrap_or_default()
            ));
        }
    }
    Ok(())
}
