//! The checks, their report on one model or on several, and the report on what has changed.

use super::parameters::Parameters;
use super::reply::{Lane, Reply};
use super::report_request::{Attachments, ReportRequest};
use super::route::{JSON, Route, route};
use super::{Server, Shared, negotiate};
use crate::failure::{Failure, Kind, Result};
use crate::service::checks::Choices;
use crate::service::report_format::{Layout, ReportFormat, XLSX};
use axum::extract::{Path, Request};
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::Response;
use purlin_query::Limits;
use purlin_review::report::definition;

/// The first is the default. A browser's `Accept` gets JSON, and the page is asked for by name.
const OFFERS: [(ReportFormat, &[&str]); 5] = [
    (ReportFormat::Json, &["application/json"]),
    (ReportFormat::Table, &["text/plain"]),
    (ReportFormat::Csv, &["text/csv"]),
    (ReportFormat::Bcf, &["application/zip", "application/octet-stream"]),
    (ReportFormat::Xlsx, &[XLSX]),
];
const REPORTS: &[&str] =
    &["application/json", "text/plain", "text/csv", "application/zip", XLSX, "text/html", "application/xml"];
const BODIES: &[&str] =
    &["application/json", "application/zip", "application/toml", "application/xml", "multipart/form-data"];
const OF_SEVERAL: &[&str] =
    &["model", "between", "earlier", "only", "skip", "set", "format", "expand", "bcf-version", "topics", "job"];
const OF_DIFF: &[&str] = &["old", "new", "format", "expand", "bcf-version", "topics"];
const OF_ONE: &[&str] = OF_SEVERAL.split_at(2).1;

#[rustfmt::skip]
pub(super) fn routes() -> Vec<Route> {
    const WITH_BODY: &str = "The same, with a baseline (an earlier JSON report, or BCF), a matrix, an IDS, or a form of them";
    vec![
        route(Method::GET, "/checks", list, "Every check, with its parameters and its rule").gives(&[200], JSON),
        route(Method::GET, "/models/{name}/checks", of_one, "The model, checked against its own geometry")
            .with(OF_ONE).gives(&[200, 202], REPORTS),
        route(Method::POST, "/models/{name}/checks", of_one, WITH_BODY).with(OF_ONE).takes(BODIES).gives(&[200, 202], REPORTS),
        route(Method::GET, "/report", of_several, "Models, checked together").with(OF_SEVERAL).gives(&[200, 202], REPORTS),
        route(Method::POST, "/report", of_several, WITH_BODY).with(OF_SEVERAL).takes(BODIES).gives(&[200, 202], REPORTS),
        route(Method::GET, "/diff", diff, "What has changed from one model to another").with(OF_DIFF).gives(&[200], REPORTS),
    ]
}

async fn list(server: Shared) -> Result<Response> {
    let work = server.run(Lane::Quick, |server, reply| {
        reply.json(StatusCode::OK, &server.service.checklist(&Choices::default())?.checks().map(definition).collect())
    });
    work.await
}

async fn of_one(
    server: Shared,
    Path(name): Path<String>,
    parameters: Parameters,
    request: Request,
) -> Result<Response> {
    let asked = ReportRequest { models: vec![name], ..ReportRequest::of(&parameters)? };
    report(server, asked, &parameters, request).await
}

async fn of_several(server: Shared, parameters: Parameters, request: Request) -> Result<Response> {
    // A misspelt `model` would check them all, and a misspelt `between` much more than was meant.
    parameters.refuse_others(OF_SEVERAL)?;
    report(server, ReportRequest::of(&parameters)?, &parameters, request).await
}

async fn report(server: Shared, asked: ReportRequest, parameters: &Parameters, request: Request) -> Result<Response> {
    let format = format(request.headers(), parameters)?;
    let layout = layout(parameters)?;
    let attachments = if request.method() == Method::POST {
        Attachments::receive(&server, request).await?
    } else {
        Attachments::default()
    };
    let is_job = parameters.flag("job")?;
    // The limits hold for each check, and not for their sum.
    let of_queries = server.service.settings.query_limits;
    let limits = if is_job { Limits { time: Some(server.capacity.job_time), ..of_queries } } else { of_queries };
    let work = move |server: &Server, reply: &mut Reply| {
        let stem = if let [name] = &asked.models[..] { name.clone() } else { "report".to_owned() };
        let review = asked.run(&server.service, &attachments, limits, &reply.budget)?;
        begin(reply, format, &stem, "-checks");
        reply.budget.set_stage("writing the report".to_owned());
        format.write(&review, layout, &reply.budget.clone(), reply)
    };
    if is_job { server.start_job(work) } else { server.run(Lane::Transfer, work).await }
}

async fn diff(server: Shared, parameters: Parameters, headers: HeaderMap) -> Result<Response> {
    parameters.refuse_others(OF_DIFF)?;
    let (format, layout) = (format(&headers, &parameters)?, layout(&parameters)?);
    let work = server.run(Lane::Transfer, move |server, reply| {
        let (state, budget) = (server.service.state(), reply.budget.clone());
        let model = |key| {
            let name = parameters.one(key)?.ok_or_else(|| Failure::invalid("name the two models, as ?old=A&new=B"))?;
            state.model(name).cloned()
        };
        let mut models = vec![model("old")?, model("new")?];
        let differences = models[1].differences(&models[0], &budget)?;
        differences.warnings().iter().for_each(|warning| budget.warn(warning.clone()));
        begin(reply, format, &format!("{}-changes", models[1].name), "");
        models.dedup_by(|a, b| a.name == b.name);
        server.service.write_differences((&differences, &models), format, layout, &budget, reply)
    });
    work.await
}

/// Sets the headers. The suffix is for the name of a spreadsheet.
fn begin(reply: &mut Reply, format: ReportFormat, stem: &str, suffix: &str) {
    match format {
        ReportFormat::Json => reply.header(header::CONTENT_TYPE, "application/json"),
        ReportFormat::Table => reply.header(header::CONTENT_TYPE, "text/plain; charset=utf-8"),
        ReportFormat::Html => reply.header(header::CONTENT_TYPE, "text/html; charset=utf-8"),
        ReportFormat::Junit => reply.header(header::CONTENT_TYPE, "application/xml"),
        ReportFormat::Csv => reply.download(&format!("{stem}{suffix}.csv"), "text/csv; charset=utf-8"),
        ReportFormat::Xlsx => reply.download(&format!("{stem}{suffix}.xlsx"), XLSX),
        ReportFormat::Bcf => reply.download(&format!("{stem}.bcf"), "application/zip"),
    }
    reply.header(header::VARY, "Accept");
}

fn layout(parameters: &Parameters) -> Result<Layout> {
    Ok(Layout {
        is_expanded: parameters.flag("expand")?,
        bcf_version: parameters.parsed("bcf-version", str::parse)?.unwrap_or_default(),
        topics: parameters.parsed("topics", str::parse)?.unwrap_or_default(),
    })
}

fn format(headers: &HeaderMap, parameters: &Parameters) -> Result<ReportFormat> {
    let by_name = parameters.one("format")?.map(ReportFormat::named).transpose().map_err(Failure::invalid)?;
    let only_markup = || {
        negotiate::best(
            headers,
            [(ReportFormat::Html, &["text/html"][..]), (ReportFormat::Junit, &["application/xml"])],
        )
    };
    by_name
        .or_else(|| negotiate::best(headers, OFFERS))
        .or_else(only_markup)
        .ok_or_else(|| Failure::new(Kind::UnwritableFormat, format!("Accept must allow one of {}", REPORTS.join(", "))))
}
