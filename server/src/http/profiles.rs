//! Listing, reading, writing and deleting profiles.

use super::access::MayWrite;
use super::body::{self, Most};
use super::problem::Answer;
use super::reply::WorkClass;
use super::{Shared, negotiate};
use axum::body::Body;
use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode, header};
use purlin_query::decode_text;
use purlin_rules::Definition;
use purlin_service::entity_tag;
use purlin_service::failure::{Failure, Result};
use serde_json::{Map, Value};

pub(super) async fn list(server: Shared) -> Answer {
    let work = server.run(WorkClass::Quick, |server, reply| {
        let state = server.service.state();
        reply.json(StatusCode::OK, &state.profile_names().map(|name| state.profile(name)).collect::<Result<_>>()?)
    });
    work.await
}

pub(super) async fn get(server: Shared, Path(name): Path<String>) -> Answer {
    let work = server.run(WorkClass::Quick, move |server, reply| {
        let profile = server.service.state().profile(&name)?;
        reply.header(header::ETAG, &entity_tag(profile.to_string().as_bytes()));
        reply.json(StatusCode::OK, &profile)
    });
    work.await
}

pub(super) async fn shortcuts(server: Shared) -> Answer {
    server.run(WorkClass::Quick, |server, reply| reply.json(StatusCode::OK, &server.service.state().shortcuts())).await
}

pub(super) async fn put(
    server: Shared,
    MayWrite(only_if): MayWrite,
    Path(name): Path<String>,
    headers: HeaderMap,
    body: Body,
) -> Answer {
    let text =
        decode_text(&body::to_memory(body, Most(server.service.settings.max_query_size, "--max-query-size")).await?)?;
    let work = server.run(WorkClass::Query, move |server, reply| {
        // No SPARQL query begins with a brace, and curl calls everything a form.
        let is_json = negotiate::content_type(&headers).ends_with("json") || text.trim_start().starts_with('{');
        let definition =
            if is_json { from_json(&text)? } else { Definition::of_one_rule(&format!("{name}.rq"), &text) };
        let status = if server.service.set_profile(&name, Some(definition), &only_if)? {
            StatusCode::OK
        } else {
            StatusCode::CREATED
        };
        let state = server.service.state();
        state
            .library
            .get(&name)
            .iter()
            .flat_map(|it| it.warnings())
            .for_each(|warning| reply.budget.warn(warning.clone()));
        reply.json(status, &state.profile(&name)?)
    });
    work.await
}

fn from_json(text: &str) -> Result<Definition> {
    let refusal = |error: serde_json::Error| Failure {
        line: Some(error.line() as u64).filter(|&line| line > 0),
        ..Failure::invalid(format!("this is not a profile: {error}"))
    };
    let mut fields: Map<String, Value> = serde_json::from_str(text).map_err(refusal)?;
    // What GET adds, so that a copy can be sent back as it is.
    fields.retain(|name, _| name != "name" && name != "origin");
    serde_json::from_value(fields.into()).map_err(refusal)
}

pub(super) async fn delete(server: Shared, MayWrite(only_if): MayWrite, Path(name): Path<String>) -> Answer {
    let work = server.run(WorkClass::Query, move |server, reply| {
        reply.status = StatusCode::NO_CONTENT;
        server.service.set_profile(&name, None, &only_if).map(drop)
    });
    work.await
}
