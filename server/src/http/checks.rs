//! The checks, their report on one model or on several, and the report on what has changed.

use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::{Reply, WorkClass};
use super::report_request::{Attachments, ReportRequest};
use super::route::{Route, route};
use super::tokens::Caller;
use super::{Server, Shared, negotiate};
use axum::extract::{Path, Request};
use axum::http::{HeaderMap, Method, StatusCode, header};
use purlin_review::report::{CheckDefinition, DifferencesDocument, Document, definition};
use purlin_service::checks::Choices;
use purlin_service::failure::{Failure, Kind, Result};
use purlin_service::report_format::{Layout, ReportFormat, XLSX};
use std::io::Write;

/// The first is the default. A browser's `Accept` gets JSON, and the page is asked for by name.
const OFFERS: [(ReportFormat, &[&str]); 5] = [
    (ReportFormat::Json, &["application/json"]),
    (ReportFormat::Table, &["text/plain"]),
    (ReportFormat::Csv, &["text/csv"]),
    (ReportFormat::Bcf, &["application/zip", "application/octet-stream"]),
    (ReportFormat::Xlsx, &[XLSX]),
];
pub(super) const REPORTS: &[&str] =
    &["application/json", "text/plain", "text/csv", "application/zip", XLSX, "text/html", "application/xml"];
const BODIES: &[&str] = &[
    "application/json",
    "application/zip",
    "application/toml",
    "application/xml",
    "text/turtle",
    "multipart/form-data",
];
const OF_SEVERAL: &[&str] = &[
    "model",
    "between",
    "earlier",
    "only",
    "skip",
    "set",
    "rooms",
    "format",
    "expand",
    "bcf-version",
    "topics",
    "job",
];
const OF_DIFF: &[&str] = &["old", "new", "format", "expand", "bcf-version", "topics"];
const OF_ONE: &[&str] = OF_SEVERAL.split_at(1).1;

#[rustfmt::skip]
pub(super) fn routes() -> Vec<Route> {
    const WITH_BODY: &str = "The same, with a baseline (an earlier JSON report, or BCF), a matrix, an IDS, SHACL shapes, or a form of them";
    vec![
        route(Method::GET, "/checks", list, "Every check, with its parameters and its rule").gives_json::<Vec<CheckDefinition<'_>>>(&[200]),
        route(Method::GET, "/models/{name}/checks", of_one, "The model, checked against its own geometry")
            .with(OF_ONE).gives_json::<Document<'_>>(&[200]).gives(&[200, 202], REPORTS),
        route(Method::POST, "/models/{name}/checks", of_one, WITH_BODY).with(OF_ONE).takes(BODIES).gives_json::<Document<'_>>(&[200]).gives(&[200, 202], REPORTS),
        route(Method::GET, "/report", of_several, "Models, checked together").with(OF_SEVERAL).gives_json::<Document<'_>>(&[200]).gives(&[200, 202], REPORTS),
        route(Method::POST, "/report", of_several, WITH_BODY).with(OF_SEVERAL).takes(BODIES).gives_json::<Document<'_>>(&[200]).gives(&[200, 202], REPORTS),
        route(Method::GET, "/diff", diff, "What has changed from one model to another").with(OF_DIFF).gives_json::<DifferencesDocument<'_>>(&[200]).gives(&[200], REPORTS),
        route(Method::GET, "/picture", picture, "Some products in their surroundings").with(&["globalId"]).gives(&[200], &["image/png"]),
    ]
}

async fn list(server: Shared) -> Answer {
    let work = server.run(WorkClass::Quick, |server, reply| {
        let rules = server.service.rules(Choices::default())?;
        reply.data(StatusCode::OK, &Vec::from_iter(rules.checklist.checks().map(definition)))
    });
    work.await
}

async fn of_one(
    server: Shared,
    caller: Caller,
    Path(name): Path<String>,
    parameters: Parameters,
    request: Request,
) -> Answer {
    let asked = ReportRequest { models: vec![name], ..ReportRequest::of(&parameters)? };
    report(server, caller, asked, &parameters, request).await
}

async fn of_several(server: Shared, caller: Caller, parameters: Parameters, request: Request) -> Answer {
    // A misspelt `model` would check them all, and a misspelt `between` much more than was meant.
    parameters.refuse_others(OF_SEVERAL)?;
    report(server, caller, ReportRequest::of(&parameters)?, &parameters, request).await
}

async fn report(
    server: Shared,
    caller: Caller,
    asked: ReportRequest,
    parameters: &Parameters,
    request: Request,
) -> Answer {
    let format = format(request.headers(), parameters)?;
    let layout = layout(parameters)?;
    let attachments = if request.method() == Method::POST {
        Attachments::receive(&server, request).await?
    } else {
        Attachments::default()
    };
    let is_job = parameters.flag("job")?;
    let (class, limits) = (server.class_of_report(&asked.models), server.limits_of_checks(is_job));
    let work = move |server: &Server, reply: &mut Reply| {
        let stem = if let [name] = &asked.models[..] { name.clone() } else { "report".to_owned() };
        let review = asked.run(&server.service, &attachments, limits, &reply.budget)?;
        begin(reply, format, &stem, "-checks");
        reply.budget.set_stage("writing the report".to_owned());
        format.write(&review, layout, &reply.budget.clone(), reply)
    };
    if is_job { server.start_job(caller, work) } else { server.run(class, work).await }
}

async fn diff(server: Shared, parameters: Parameters, headers: HeaderMap) -> Answer {
    parameters.refuse_others(OF_DIFF)?;
    let (format, layout) = (format(&headers, &parameters)?, layout(&parameters)?);
    let class = server.class_of_report(parameters.all("old").chain(parameters.all("new")));
    let work = server.run(class, move |server, reply| {
        let (state, budget) = (server.service.state(), reply.budget.clone());
        let model = |key| {
            let name = parameters.one(key)?.ok_or_else(|| Failure::invalid("name the two models, as ?old=A&new=B"))?;
            state.model_or_revision(name)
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

async fn picture(server: Shared, parameters: Parameters) -> Answer {
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let global_ids = Vec::from_iter(parameters.all("globalId").map(str::to_owned));
        let png = server.service.picture(&global_ids, &reply.budget)?;
        reply.header(header::CONTENT_TYPE, "image/png");
        Ok(reply.write_all(&png)?)
    });
    work.await
}

/// Sets the headers. The suffix is for the name of a spreadsheet.
pub(super) fn begin(reply: &mut Reply, format: ReportFormat, stem: &str, suffix: &str) {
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

pub(super) fn layout(parameters: &Parameters) -> Result<Layout> {
    Ok(Layout {
        is_expanded: parameters.flag("expand")?,
        bcf_version: parameters.parsed("bcf-version", str::parse)?.unwrap_or_default(),
        topics: parameters.parsed("topics", str::parse)?.unwrap_or_default(),
    })
}

pub(super) fn format(headers: &HeaderMap, parameters: &Parameters) -> Result<ReportFormat> {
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
