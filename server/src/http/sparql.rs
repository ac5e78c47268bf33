//! The SPARQL 1.1 Protocol.

use super::access::{preconditions, text};
use super::body::{self, Most};
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::{Reply, WorkClass};
use super::unheeded::ignored;
use super::{Server, Shared, description, negotiate};
use axum::body::HttpBody;
use axum::extract::{Path, Request};
use axum::http::{HeaderMap, Method, StatusCode, header};
use oxrdf::NamedNode;
use purlin_query::decode_text;
use purlin_service::Preconditions;
use purlin_service::failure::{Failure, Kind, Result};
use purlin_service::formats::{choices_for, write_answer};
use spargebra::GraphUpdateOperation;
use spargebra::algebra::QueryDataset;
use std::io::Write;

/// rdflib's name for the default graph, which it sends as if it were a graph's.
const RDFLIB_DEFAULT: &str = "urn:x-rdflib:default";
/// A body up to this size is read at once, however many others wait.
const SHORT_BODY: u64 = 64 << 10;

pub(super) const OF_A_QUERY: &[&str] = &[
    "query",
    "profile",
    "inference",
    "format",
    "explain",
    "default-graph-uri",
    "named-graph-uri",
    "union-default-graph",
];
const OF_AN_UPDATE: &[&str] = &[
    "update",
    "profile",
    "inference",
    "format",
    "explain",
    "using-graph-uri",
    "using-named-graph-uri",
    "using-union-graph",
];

#[derive(Clone, Copy, PartialEq)]
enum Takes {
    Queries,
    Updates,
    Both,
}

pub(super) async fn sparql(server: Shared, parameters: Parameters, request: Request) -> Answer {
    answer(server, parameters, request, Takes::Both).await
}

pub(super) async fn query(server: Shared, parameters: Parameters, request: Request) -> Answer {
    answer(server, parameters, request, Takes::Queries).await
}

pub(super) async fn update(server: Shared, parameters: Parameters, request: Request) -> Answer {
    answer(server, parameters, request, Takes::Updates).await
}

pub(super) async fn in_profile(
    server: Shared,
    Path(profile): Path<String>,
    mut parameters: Parameters,
    request: Request,
) -> Answer {
    server.service.state().profile(&profile)?;
    parameters.add("profile", profile);
    answer(server, parameters, request, Takes::Both).await
}

async fn answer(server: Shared, mut parameters: Parameters, request: Request, takes: Takes) -> Answer {
    let (parts, body) = request.into_parts();
    let headers = parts.headers;
    let is_post = parts.method == Method::POST;
    let _room = match body.size_hint().upper() {
        Some(..=SHORT_BODY) => None,
        _ => Some(server.queues.long_bodies.turn(server.service.settings.query_limits.time).await?),
    };
    if is_post {
        let most = server.service.settings.max_query_size;
        match body_parameter(&headers)? {
            Some(name) => {
                parameters.add(name, decode_text(&body::to_memory(body, Most(most, "--max-query-size")).await?)?)
            }
            // A form may spell each byte as three.
            None => parameters.add_form(
                &body::to_memory(body, Most(most.saturating_mul(3), "three times --max-query-size")).await?,
            )?,
        }
    }
    match (parameters.all("query").count(), parameters.all("update").count()) {
        (1, 0) if takes != Takes::Updates => {
            server.run(WorkClass::Query, move |server, reply| run_query(server, &parameters, &headers, reply)).await
        }
        (0, 1) if takes != Takes::Queries && is_post => {
            server.check_write(&headers)?;
            let only_if = preconditions(&headers);
            server.run(WorkClass::Update, move |server, reply| run_update(server, &parameters, &only_if, reply)).await
        }
        (0, 0) if !is_post => {
            let path = parts.uri.path().to_owned();
            server
                .run(WorkClass::Quick, move |server, reply| {
                    description::write(server, &path, &parameters, &headers, reply)
                })
                .await
        }
        (1, 0) => Err(Failure::invalid("this route takes updates: send a query to /sparql").into()),
        (0, 1) => Err(Failure::invalid("send an update by POST to /sparql or /update").into()),
        _ => Err(Failure::invalid("a request has exactly one `query` or one `update`").into()),
    }
}

/// The parameter that the whole body is, or `None` for a form.
fn body_parameter(headers: &HeaderMap) -> Result<Option<&'static str>> {
    let unsupported = |message: &str| Err(Failure::new(Kind::UnreadableFormat, message));
    let full = text(headers, header::CONTENT_TYPE).unwrap_or_default().to_ascii_lowercase();
    let charset = full.split(';').find_map(|part| part.trim().strip_prefix("charset="));
    if charset.is_some_and(|charset| !["utf-8", "utf8", "us-ascii"].contains(&charset.trim_matches('"'))) {
        return unsupported("SPARQL is sent as UTF-8");
    }
    match negotiate::content_type(headers).as_str() {
        "application/x-www-form-urlencoded" => Ok(None),
        "application/sparql-query" => Ok(Some("query")),
        "application/sparql-update" => Ok(Some("update")),
        _ => unsupported(
            "the Content-Type is application/sparql-query, application/sparql-update or application/x-www-form-urlencoded",
        ),
    }
}

fn dataset(parameters: &Parameters, default: &str, named: &str) -> Result<Option<QueryDataset>> {
    let iris = |name| {
        let given = parameters.all(name).filter(|iri| !["", RDFLIB_DEFAULT].contains(iri));
        given
            .map(|iri| NamedNode::new(iri).map_err(|error| Failure::invalid(format!("{name} is not an IRI: {error}"))))
            .collect::<Result<Vec<_>>>()
    };
    let default = iris(default)?;
    let named = iris(named)?;
    Ok((!default.is_empty() || !named.is_empty()).then_some(QueryDataset { default, named: Some(named) }))
}

fn run_query(server: &Server, parameters: &Parameters, headers: &HeaderMap, reply: &mut Reply) -> Result<()> {
    let (service, state) = (&server.service, server.service.state());
    ignored(parameters, OF_A_QUERY).into_iter().for_each(|fault| reply.budget.warn(fault));
    let text = parameters.one("query")?.unwrap_or_default();
    let engine = service
        .engine(&state, state.profile_for(parameters.one("profile")?, text, &reply.budget), &reply.budget)?
        .with_hints()
        .with_union_default(parameters.flag("union-default-graph")?);
    let mut query = service.parse_query(&state, text)?;
    if let Some(given) = dataset(parameters, "default-graph-uri", "named-graph-uri")? {
        *purlin_query::dataset_of(&mut query) = Some(given);
    }
    let engine = service.with_inference(engine, parameters.parsed("inference", str::parse)?)?;
    let engine = service.with_project_graphs(engine, &state, &query, &reply.budget)?;
    if parameters.flag("explain")? {
        reply.media_type("text/plain; charset=utf-8");
        return Ok(reply.write_all(engine.explain(query)?.as_bytes())?);
    }
    let format = negotiate::format(headers, parameters, choices_for(&query))?;
    reply.media_type(format.media_type());
    Ok(write_answer(&engine, query, format, &reply.budget.clone(), reply)?)
}

fn run_update(server: &Server, parameters: &Parameters, only_if: &Preconditions, reply: &mut Reply) -> Result<()> {
    let (service, state) = (&server.service, server.service.state());
    if parameters.flag("explain")? {
        return Err(Failure::invalid("explain=true is for queries: explain the update's WHERE clause as a SELECT"));
    }
    // Clients send a query's parameters with their updates too, so those are not refused.
    ignored(parameters, OF_AN_UPDATE).into_iter().for_each(|fault| reply.budget.warn(fault));
    let text = parameters.one("update")?.unwrap_or_default();
    let mut update = service.parse_update(&state, text)?;
    if let Some(given) = dataset(parameters, "using-graph-uri", "using-named-graph-uri")? {
        for operation in &mut update.operations {
            if let GraphUpdateOperation::DeleteInsert { using, .. } = operation
                && using.replace(given.clone()).is_some()
            {
                return Err(Failure::invalid("using-graph-uri and using-named-graph-uri do not go with USING or WITH"));
            }
        }
    }
    reply.status = StatusCode::NO_CONTENT;
    let profile = state.profile_for(parameters.one("profile")?, text, &reply.budget);
    let engine = service.engine(&state, profile, &reply.budget)?.with_hints();
    let engine = service.with_inference(engine, parameters.parsed("inference", str::parse)?)?;
    let engine = service.with_project_graphs(engine, &state, &update, &reply.budget)?;
    service.update(&engine.with_union_default(parameters.flag("using-union-graph")?), update, only_if, &reply.budget)
}
