//! Projects, their runs, and the decisions on those runs' findings.

use super::Shared;
use super::access::{MayAdminister, MayWrite};
use super::body;
use super::checks::{REPORTS, begin, format, layout};
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::{Reply, WorkClass};
use super::route::{JSON, Route, route};
use super::tokens::Caller;
use axum::body::Body;
use axum::extract::Path;
use axum::http::{HeaderMap, Method, StatusCode, header};
use purlin_review::report::Document;
use purlin_service::encode_name;
use purlin_service::failure::{Failure, Result};
use purlin_service::projects::{Decided, Project, Ruling, Run};
use purlin_service::report_format::{Layout, ReportFormat};
use schemars::JsonSchema;
use serde::Serialize;

const OF_A_RUN: &[&str] = &["format", "expand", "bcf-version", "topics"];

#[derive(Serialize, JsonSchema)]
struct Projects {
    projects: Vec<Project>,
}

/// The oldest first.
#[derive(Serialize, JsonSchema)]
struct Runs {
    runs: Vec<Run>,
}

/// The oldest first.
#[derive(Serialize, JsonSchema)]
struct Decisions {
    decisions: Vec<Decided>,
}

#[rustfmt::skip]
pub(super) fn routes() -> Vec<Route> {
    const DECISIONS: &str = "/projects/{project}/runs/{run}/findings/{id}/decisions";
    vec![
        route(Method::GET, "/projects", list, "Every project").gives_json::<Projects>(&[200]),
        route(Method::PUT, "/projects/{project}", put, "Make a project, or replace its settings")
            .takes_json::<Project>(JSON).gives_json::<Project>(&[200, 201]),
        route(Method::GET, "/projects/{project}", get, "A project's settings").gives_json::<Project>(&[200]),
        route(Method::DELETE, "/projects/{project}", delete, "Delete a project with its runs, decisions and topics"),
        route(Method::POST, "/projects/{project}/runs", make_run, "Check the newest revisions, and keep the report")
            .with(&["job"]).gives_json::<Document<'_>>(&[201, 202]),
        route(Method::GET, "/projects/{project}/runs", runs, "The runs, with their sizes").gives_json::<Runs>(&[200]),
        route(Method::DELETE, "/projects/{project}/runs", prune, "Delete old runs, and the revisions that only they need")
            .with(&["before"]),
        route(Method::GET, "/projects/{project}/runs/{run}", run, "The report of a run, or of `last`, as it was")
            .with(OF_A_RUN).gives_json::<Document<'_>>(&[200]).gives(&[200], REPORTS),
        route(Method::POST, DECISIONS, decide, "Accept or reopen findings or groups, as this run measured them")
            .takes_json::<Ruling>(JSON).gives_json::<Decisions>(&[201]),
        route(Method::GET, DECISIONS, decisions_on, "The decisions on a finding or a group").gives_json::<Decisions>(&[200]),
        route(Method::GET, "/projects/{project}/decisions", decisions, "All decisions").gives_json::<Decisions>(&[200]),
    ]
}

/// `None` for `last`.
fn run_number(text: &str) -> Result<Option<u64>> {
    if text == "last" {
        return Ok(None);
    }
    text.parse().map(Some).map_err(|_| Failure::not_found(format!("a run is a number or `last`, not {text:?}")))
}

async fn list(server: Shared) -> Answer {
    server
        .run(WorkClass::Quick, |server, reply| {
            reply.data(StatusCode::OK, &Projects { projects: server.service.projects()? })
        })
        .await
}

async fn get(server: Shared, Path(name): Path<String>) -> Answer {
    server
        .run(WorkClass::Quick, move |server, reply| send(reply, StatusCode::OK, &server.service.project(&name)?))
        .await
}

fn send(reply: &mut Reply, status: StatusCode, project: &Project) -> Result<()> {
    reply.header(header::ETAG, &project.entity_tag()?);
    reply.data(status, project)
}

async fn put(server: Shared, MayWrite(only_if): MayWrite, Path(name): Path<String>, body: Body) -> Answer {
    let project = Project { name, ..body::to_json(&server, body, r#"{"models": ["architecture", "heating"]}"#).await? };
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let replaced = server.service.set_project(&project, &only_if)?;
        reply.header(header::LOCATION, &format!("/projects/{}", encode_name(&project.name)));
        send(reply, if replaced { StatusCode::OK } else { StatusCode::CREATED }, &project)
    });
    work.await
}

async fn delete(server: Shared, _: MayAdminister, MayWrite(only_if): MayWrite, Path(name): Path<String>) -> Answer {
    let work = server.run(WorkClass::Parse, move |server, reply| {
        reply.status = StatusCode::NO_CONTENT;
        server.service.remove_project(&name, &only_if)
    });
    work.await
}

async fn make_run(
    server: Shared,
    _: MayWrite,
    caller: Caller,
    Path(name): Path<String>,
    parameters: Parameters,
) -> Answer {
    // The settings are the project's, and one that was given here must not seem to have counted.
    parameters.refuse_others(&["job"])?;
    let author = caller.name.clone();
    let is_job = parameters.flag("job")?;
    let (class, limits) = (class_of_run(&server, &name).await, server.limits_of_checks(is_job));
    let work = move |server: &super::Server, reply: &mut Reply| {
        let budget = reply.budget.clone();
        let number = server.service.make_run(&name, author.as_deref(), limits, &budget)?;
        reply.status = StatusCode::CREATED;
        reply.header(header::LOCATION, &format!("/projects/{}/runs/{number}", encode_name(&name)));
        begin(reply, ReportFormat::Json, &name, "");
        server.service.write_run((&name, Some(number)), ReportFormat::Json, Layout::default(), &budget, reply)
    };
    if is_job { server.start_job(caller, work) } else { server.run(class, work).await }
}

/// The work itself tells of an unknown project.
async fn class_of_run(server: &Shared, project: &str) -> WorkClass {
    let (reader, project) = (server.0.clone(), project.to_owned());
    let models = tokio::task::spawn_blocking(move || reader.service.project(&project).map(|project| project.models));
    match models.await {
        Ok(Ok(models)) => server.class_of_report(models),
        _ => WorkClass::SmallReport,
    }
}

async fn runs(server: Shared, Path(name): Path<String>) -> Answer {
    server
        .run(WorkClass::Quick, move |server, reply| {
            reply.data(StatusCode::OK, &Runs { runs: server.service.runs(&name)? })
        })
        .await
}

async fn prune(
    server: Shared,
    _: MayAdminister,
    _: MayWrite,
    Path(name): Path<String>,
    parameters: Parameters,
) -> Answer {
    let number = |text: &str| text.parse().map_err(|_| format!("before is a run's number, not {text:?}"));
    let before = parameters
        .parsed("before", number)?
        .ok_or_else(|| Failure::invalid("name the oldest run to keep, as ?before=12"))?;
    let work = server.run(WorkClass::Parse, move |server, reply| {
        reply.status = StatusCode::NO_CONTENT;
        server.service.prune_runs(&name, before).map(drop)
    });
    work.await
}

async fn run(
    server: Shared,
    Path((name, run)): Path<(String, String)>,
    parameters: Parameters,
    headers: HeaderMap,
) -> Answer {
    parameters.refuse_others(OF_A_RUN)?;
    let (number, format, layout) = (run_number(&run)?, format(&headers, &parameters)?, layout(&parameters)?);
    let has_snapshots = matches!(format, ReportFormat::Bcf | ReportFormat::Html);
    let class = if has_snapshots { class_of_run(&server, &name).await } else { WorkClass::Transfer };
    let work = server.run(class, move |server, reply| {
        begin(reply, format, &format!("{name}-run-{run}"), "");
        server.service.write_run((&name, number), format, layout, &reply.budget.clone(), reply)
    });
    work.await
}

async fn decide(
    server: Shared,
    _: MayWrite,
    caller: Caller,
    Path((name, run, ids)): Path<(String, String, String)>,
    body: Body,
) -> Answer {
    let ruling: Ruling =
        body::to_json(&server, body, r#"{"status": "accepted", "comment": "A sleeve is cast in"}"#).await?;
    let ruling = Ruling { author: caller.name.or(ruling.author), ..ruling };
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let decisions = server.service.decide((&name, run_number(&run)?), &Vec::from_iter(ids.split(',')), &ruling)?;
        reply.data(StatusCode::CREATED, &Decisions { decisions })
    });
    work.await
}

async fn decisions_on(server: Shared, Path((name, run, id)): Path<(String, String, String)>) -> Answer {
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        reply.data(
            StatusCode::OK,
            &Decisions { decisions: server.service.decisions_on((&name, run_number(&run)?), &id)? },
        )
    });
    work.await
}

async fn decisions(server: Shared, Path(name): Path<String>) -> Answer {
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        reply.data(StatusCode::OK, &Decisions { decisions: server.service.decisions(&name)? })
    });
    work.await
}
