//! The checks, and their report on a model.

use super::parameters::Parameters;
use super::reply::Lane;
use super::route::{JSON, Parameter, Route, route};
use super::{Shared, negotiate};
use crate::failure::{Failure, Kind, Result};
use crate::service::checks::{Choices, ReportFormat};
use axum::extract::Path;
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::Response;
use purlin_review::report::definition;
use std::sync::Arc;

const REPORTS: &[&str] = &["application/json", "text/plain", "text/csv", "application/zip"];

pub(super) fn routes() -> Vec<Route> {
    vec![
        route(Method::GET, "/checks", list, "Every check, with its parameters and its rule").gives(&[200], JSON),
        route(Method::GET, "/models/{name}/checks", report, "The model, checked against its own geometry")
            .with_own(&[
                Parameter {
                    name: "format",
                    json_type: "string",
                    meaning: "json, table, csv or bcf, in place of Accept",
                },
                Parameter { name: "only", json_type: "array", meaning: "The only checks to run" },
                Parameter { name: "skip", json_type: "array", meaning: "Checks to leave out" },
                Parameter {
                    name: "set",
                    json_type: "array",
                    meaning: "A parameter of the checks, as NAME=VALUE or CHECK.NAME=VALUE",
                },
            ])
            .gives(&[200], REPORTS),
    ]
}

async fn list(server: Shared) -> Result<Response> {
    let work = server.run(Lane::Quick, |server, reply| {
        reply.json(StatusCode::OK, &server.service.checklist(&Choices::default())?.checks().map(definition).collect())
    });
    work.await
}

async fn report(
    server: Shared,
    Path(name): Path<String>,
    parameters: Parameters,
    headers: HeaderMap,
) -> Result<Response> {
    let format = format(&headers, &parameters)?;
    let names = |key| {
        let names = parameters.all(key).flat_map(|list| list.split(','));
        names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
    };
    let choices = Choices {
        only: names("only"),
        skip: names("skip"),
        parameters: parameters.all("set").map(str::to_owned).collect(),
    };
    // The limits of a query hold for each check, and not for their sum.
    let work = server.run(Lane::Transfer, move |server, reply| {
        let model = Arc::clone(server.service.state().model(&name)?);
        let report = server.service.check(&model, &server.service.checklist(&choices)?, &reply.budget)?;
        match format {
            ReportFormat::Json => reply.header(header::CONTENT_TYPE, "application/json"),
            ReportFormat::Table => reply.header(header::CONTENT_TYPE, "text/plain; charset=utf-8"),
            ReportFormat::Csv => reply.download(&format!("{name}-checks.csv"), "text/csv; charset=utf-8"),
            ReportFormat::Bcf => reply.download(&format!("{name}.bcf"), "application/zip"),
        }
        reply.header(header::VARY, "Accept");
        format.write(&model, &report, &reply.budget.clone(), reply)
    });
    work.await
}

fn format(headers: &HeaderMap, parameters: &Parameters) -> Result<ReportFormat> {
    match parameters.one("format")? {
        Some(name) => ReportFormat::named(name).map_err(Failure::invalid),
        None => negotiate::best(headers, ReportFormat::OFFERS).ok_or_else(|| {
            Failure::new(Kind::UnwritableFormat, format!("Accept must allow one of {}", REPORTS.join(", ")))
        }),
    }
}
