//! Edits to a model's file, and the tables for them.

use super::access::preconditions;
use super::body::{self, Most};
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::route::{Route, route};
use super::{Shared, access, checks};
use axum::body::Body;
use axum::extract::Path;
use axum::http::{HeaderMap, Method, StatusCode, header};
use purlin_query::decode_text;
use purlin_service::checks::read_ids;
use purlin_service::edits::{EditBy, EditList, EditTable, TableOf, write_table};
use purlin_service::failure::{Failure, Kind};
use purlin_service::report_format::{ReportFormat, XLSX};
use std::io::Write;

const STEP: &str = "application/x-step";
const UPDATE: &str = "application/sparql-update";
const CSV: &str = "text/csv";
const OF_AN_EDIT: &[&str] = &["quantities", "set-name", "encoding", "dry-run", "store"];
const OF_A_TABLE: &[&str] = &["class", "format"];

pub(super) fn routes() -> Vec<Route> {
    let table_route = |method, summary| {
        route(method, "/models/{name}/table", table, summary)
            .gives_json::<EditTable>(&[200])
            .gives(&[200], &[CSV, XLSX, "application/json"])
    };
    vec![
        route(
            Method::POST,
            "/models/{name}/edit",
            edit,
            "The model's file, changed by an update, a table or its quantities",
        )
        .with(OF_AN_EDIT)
        .takes(&[UPDATE, CSV, XLSX])
        .gives_json::<EditList<'_>>(&[200])
        .gives(&[200], &[STEP, "application/json"]),
        table_route(Method::GET, "The values of a class, as a table to edit").with(OF_A_TABLE),
        table_route(Method::POST, "The failures of an IDS, as a table to edit")
            .with(&["format"])
            .takes(&["application/xml"]),
    ]
}

async fn edit(
    server: Shared,
    Path(name): Path<String>,
    parameters: Parameters,
    headers: HeaderMap,
    body: Body,
) -> Answer {
    parameters.refuse_others(OF_AN_EDIT)?;
    let (is_dry, is_stored) = (parameters.flag("dry-run")?, parameters.flag("store")?);
    if is_stored {
        server.check_write(&headers)?;
    }
    let bytes = body::to_memory(body, Most(server.service.settings.max_file_size.min(64 << 20), "an edit")).await?;
    let work = server.run(WorkClass::Parse, move |server, reply| {
        let model = std::sync::Arc::clone(server.service.state().model(&name)?);
        preconditions(&headers).check(|| Ok(Some(model.entity_tag())))?;
        let media_type = access::text(&headers, header::CONTENT_TYPE)
            .unwrap_or_default()
            .split(';')
            .next()
            .unwrap_or_default()
            .trim();
        let update = (media_type == UPDATE).then(|| decode_text(&bytes)).transpose()?;
        let by = match &update {
            _ if parameters.flag("quantities")? && bytes.is_empty() => EditBy::Quantities,
            Some(text) if !parameters.flag("quantities")? => EditBy::Update(text),
            None if [CSV, XLSX].contains(&media_type) && !parameters.flag("quantities")? => {
                EditBy::Table(&bytes, parameters.one("encoding")?)
            }
            _ => {
                let advice =
                    format!("send an update as {UPDATE}, a table as {CSV} or XLSX, or no body with quantities=true");
                return Err(Failure::new(Kind::UnreadableFormat, advice));
            }
        };
        let budget = reply.budget.renewed(server.service.settings.query_limits);
        let edited = server.service.edit(&model, model.source_bytes()?, &by, parameters.one("set-name")?, &budget)?;
        if is_dry {
            return reply.data(StatusCode::OK, &edited.listed());
        }
        if is_stored && !edited.changes.is_empty() {
            reply.header(header::ETAG, &server.service.store_edit(&model, &edited.bytes)?.entity_tag());
        }
        reply.download(&format!("{name}.ifc"), STEP);
        Ok(reply.write_all(&edited.bytes)?)
    });
    work.await
}

async fn table(server: Shared, Path(name): Path<String>, parameters: Parameters, body: Body) -> Answer {
    parameters.refuse_others(OF_A_TABLE)?;
    let format = parameters.parsed("format", ReportFormat::named)?.unwrap_or(ReportFormat::Csv);
    let bytes = body::to_memory(body, Most(server.service.settings.max_query_size, "--max-query-size")).await?;
    let work = server.run(WorkClass::Parse, move |server, reply| {
        let model = std::sync::Arc::clone(server.service.state().model(&name)?);
        let ids = (!bytes.is_empty()).then(|| read_ids(&bytes, "the IDS")).transpose()?;
        let of = match (&ids, parameters.one("class")?) {
            (Some(ids), None) => TableOf::Failures(ids),
            (None, Some(class)) => TableOf::Class(class),
            _ => return Err(Failure::invalid("name a class, as ?class=Door, or post an IDS")),
        };
        let mut written = Vec::new();
        write_table(&model, &of, format, &reply.budget.renewed(server.service.settings.query_limits), &mut written)?;
        checks::begin(reply, format, &name, "");
        Ok(reply.write_all(&written)?)
    });
    work.await
}
