//! Accepting findings, and opening them again.

use super::Shared;
use super::access::MayWrite;
use super::body::{self, Most};
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::report_request::{Attachments, ReportRequest};
use super::route::{JSON, Route, route};
use super::tokens::Caller;
use axum::body::Body;
use axum::extract::Path;
use axum::http::{Method, StatusCode};
use purlin_review::{Decisions, decisions_named_by};
use purlin_service::failure::{Failure, Result};
use purlin_service::{Service, entity_tag, read_decisions, store_decisions};
use serde::Deserialize;
use serde_json::{Value, json};

/// They say in which report the id is looked for.
const REPORT: &[&str] = &["model", "between", "only", "skip", "set", "rooms"];

#[rustfmt::skip]
pub(super) fn routes() -> Vec<Route> {
    vec![
        route(Method::GET, "/accepted", list, "The accepted findings, with their comments").gives(&[200], JSON),
        route(Method::PUT, "/accepted/{id}", accept, "Accept a finding or a group of a report, with a `comment` and an `author`")
            .with(REPORT).takes(JSON).gives(&[200], JSON),
        route(Method::DELETE, "/accepted/{id}", reopen, "Open a finding or a group again").with(REPORT),
    ]
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Note {
    comment: String,
    author: Option<String>,
    /// The text of the matrix that the report was made with.
    matrix: Option<String>,
    /// The texts of its IDS files.
    ids: Vec<String>,
}

fn listed(decisions: &Decisions) -> Value {
    let accepted = decisions.iter().filter(|(_, decision)| decision.is_accepted);
    accepted.map(|(id, it)| json!({"id": id, "message": it.message, "comment": it.comment, "author": it.author, "date": it.date})).collect()
}

/// An acceptance has no tag to quote, but `*` asks whether it is there.
fn tag_of(service: &Service, id: &str) -> Result<Option<String>> {
    Ok(read_decisions(service.catalogue()?)?
        .get(id)
        .filter(|it| it.is_accepted)
        .map(|it| entity_tag(it.comment.as_bytes())))
}

async fn list(server: Shared) -> Answer {
    server
        .run(WorkClass::Quick, |server, reply| {
            reply.json(StatusCode::OK, &listed(&read_decisions(server.service.catalogue()?)?))
        })
        .await
}

async fn accept(
    server: Shared,
    MayWrite(only_if): MayWrite,
    caller: Caller,
    Path(id): Path<String>,
    parameters: Parameters,
    body: Body,
) -> Answer {
    let asked = ReportRequest::of(&parameters)?;
    let body = body::to_memory(body, Most(server.service.settings.max_query_size, "--max-query-size")).await?;
    let note = if body.is_empty() { Ok(Note::default()) } else { serde_json::from_slice(&body) };
    let note = note.map_err(|error| {
        Failure::invalid(format!(r#"the body is JSON, such as {{"comment": "A sleeve is cast in"}}: {error}"#))
    })?;
    let work = server.run(server.class_of_report(&asked.models), move |server, reply| {
        only_if.check(|| tag_of(&server.service, &id))?;
        let mut review = asked.run(
            &server.service,
            &Attachments::of_texts(note.matrix, note.ids)?,
            server.service.settings.query_limits,
            &reply.budget,
        )?;
        let decisions = review.accept(&id, &note.comment, caller.name.or(note.author).as_deref())?;
        store_decisions(server.service.catalogue()?, &decisions)?;
        reply.json(StatusCode::OK, &listed(&decisions))
    });
    work.await
}

async fn reopen(
    server: Shared,
    MayWrite(only_if): MayWrite,
    caller: Caller,
    Path(id): Path<String>,
    parameters: Parameters,
) -> Answer {
    let asked = ReportRequest::of(&parameters)?;
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let catalogue = server.service.catalogue()?;
        only_if.check(|| tag_of(&server.service, &id))?;
        // A stored one needs no report, and its finding may be gone.
        let mut decisions = match decisions_named_by(read_decisions(catalogue)?, &id) {
            Ok(stored) => stored.into_iter().map(|(id, decision)| (id, decision.reopened())).collect(),
            Err(_) => asked
                .run(&server.service, &Attachments::default(), server.service.settings.query_limits, &reply.budget)?
                .reopen(&id)?,
        };
        for decision in decisions.values_mut() {
            decision.author.clone_from(&caller.name);
        }
        reply.status = StatusCode::NO_CONTENT;
        store_decisions(catalogue, &decisions)
    });
    work.await
}
