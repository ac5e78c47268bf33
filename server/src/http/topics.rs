//! A project's topics, as JSON and as BCF.

use super::access::MayWrite;
use super::body::{self, Most};
use super::checks::layout;
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::{Reply, WorkClass};
use super::route::{JSON, Route, route};
use super::tokens::Caller;
use super::{Shared, negotiate};
use axum::body::Body;
use axum::extract::Path;
use axum::http::{HeaderMap, Method, StatusCode, header};
use purlin_review::bcf::{Topic, TopicDocument, TopicEdit};
use purlin_service::failure::{Failure, Result};
use purlin_service::projects::{Merge, tag_of};
use purlin_service::{Preconditions, encode_name};
use purlin_store::map_file;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const JSON_OR_BCF: &[&str] = &["application/json", "application/zip"];
const OF_A_LIST: &[&str] = &["assignedTo", "status", "format", "bcf-version"];
const EXAMPLE: &str = r#"{"title": "Is the riser wide enough?", "assignedTo": "heating@example.org"}"#;

/// The oldest first.
#[derive(Serialize, JsonSchema)]
struct Topics<'t> {
    topics: Vec<TopicDocument<'t>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum MadeOrMerged<'t> {
    Made(TopicDocument<'t>),
    Merged(Merge),
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct NewComment {
    text: String,
    /// It counts only where no token names its user.
    author: Option<String>,
}

#[rustfmt::skip]
pub(super) fn routes() -> Vec<Route> {
    vec![
        route(Method::GET, "/projects/{project}/topics", list, "The topics, or with format=bcf a file of them")
            .with(OF_A_LIST).gives_json::<Topics<'_>>(&[200]).gives(&[200], JSON_OR_BCF),
        route(Method::POST, "/projects/{project}/topics", post, "Make a topic, or merge a BCF file's by their GUIDs")
            .takes_json::<TopicEdit>(JSON_OR_BCF).gives_json::<MadeOrMerged<'_>>(&[200, 201]),
        route(Method::GET, "/projects/{project}/topics/{guid}", get, "One topic").gives_json::<TopicDocument<'_>>(&[200]),
        route(Method::PATCH, "/projects/{project}/topics/{guid}", patch, "Change a topic")
            .takes_json::<TopicEdit>(JSON).gives_json::<TopicDocument<'_>>(&[200]),
        route(Method::POST, "/projects/{project}/topics/{guid}/comments", comment, "Comment on a topic")
            .takes_json::<NewComment>(JSON).gives_json::<TopicDocument<'_>>(&[201]),
    ]
}

fn send(reply: &mut Reply, status: StatusCode, topic: &Topic) -> Result<()> {
    reply.header(header::ETAG, &tag_of(topic)?);
    reply.data(status, &TopicDocument::of(topic))
}

async fn list(server: Shared, Path(project): Path<String>, parameters: Parameters, headers: HeaderMap) -> Answer {
    // A misspelt filter would send one company the topics of all.
    parameters.refuse_others(OF_A_LIST)?;
    let as_bcf = match parameters.one("format")? {
        Some("bcf" | "bcfzip") => true,
        Some("json") => false,
        Some(other) => return Err(Failure::invalid(format!("topics come as json or bcf, not {other:?}")).into()),
        None => negotiate::best(&headers, [(false, &JSON_OR_BCF[..1]), (true, &JSON_OR_BCF[1..])]) == Some(true),
    };
    let version = layout(&parameters)?.bcf_version;
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let fits =
            |name, test: &dyn Fn(&str) -> bool| parameters.all(name).next().is_none() || parameters.all(name).any(test);
        let mut topics = server.service.topics(&project)?;
        topics.retain(|topic| {
            fits("assignedTo", &|name| topic.is_assigned_to(name)) && fits("status", &|status| topic.has_status(status))
        });
        reply.header(header::VARY, "Accept");
        if !as_bcf {
            return reply.data(StatusCode::OK, &Topics { topics: topics.iter().map(TopicDocument::of).collect() });
        }
        reply.download(&format!("{project}-topics.bcf"), "application/zip");
        server.service.write_topics(&project, topics, version, &reply.budget.clone(), reply)
    });
    work.await
}

/// The body is told by its content, since curl calls everything a form.
async fn post(server: Shared, _: MayWrite, caller: Caller, Path(project): Path<String>, body: Body) -> Answer {
    let most = Most(server.service.settings.max_file_size, "--max-file-size");
    let spool = server.service.catalogue()?.spool()?;
    body::to_file(most.chunks(body)?, most, &spool).await?;
    let work = server.run(WorkClass::Parse, move |server, reply| {
        let (service, bytes, budget) = (&server.service, map_file(&spool)?, reply.budget.clone());
        if bytes.starts_with(b"PK") {
            let within_limits = budget.renewed(service.settings.query_limits);
            let merge = service.merge_topics(&project, &bytes, &within_limits)?;
            return reply.data(StatusCode::OK, &MadeOrMerged::Merged(merge));
        }
        Most(service.settings.max_query_size, "--max-query-size").check(bytes.len() as u64)?;
        let edit = signed(body::parse_json(&bytes, EXAMPLE)?, caller);
        let topic = service.edit_topic((&project, None), &edit, &Preconditions::default(), &budget)?;
        reply.header(header::LOCATION, &format!("/projects/{}/topics/{}", encode_name(&project), topic.key()));
        reply.header(header::ETAG, &tag_of(&topic)?);
        reply.data(StatusCode::CREATED, &MadeOrMerged::Made(TopicDocument::of(&topic)))
    });
    work.await
}

fn signed(mut edit: TopicEdit, caller: Caller) -> TopicEdit {
    edit.author = caller.name.or(edit.author);
    edit
}

async fn get(server: Shared, Path((project, guid)): Path<(String, String)>) -> Answer {
    server
        .run(WorkClass::Quick, move |server, reply| {
            send(reply, StatusCode::OK, &server.service.topic(&project, &guid)?)
        })
        .await
}

async fn patch(
    server: Shared,
    MayWrite(only_if): MayWrite,
    caller: Caller,
    Path((project, guid)): Path<(String, String)>,
    body: Body,
) -> Answer {
    let edit = signed(body::to_json(&server, body, EXAMPLE).await?, caller);
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let topic = server.service.edit_topic((&project, Some(&guid)), &edit, &only_if, &reply.budget)?;
        send(reply, StatusCode::OK, &topic)
    });
    work.await
}

async fn comment(
    server: Shared,
    _: MayWrite,
    caller: Caller,
    Path((project, guid)): Path<(String, String)>,
    body: Body,
) -> Answer {
    let NewComment { text, author } = body::to_json(&server, body, r#"{"text": "Please answer by Friday"}"#).await?;
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let topic = server.service.comment_on((&project, &guid), &text, caller.name.or(author).as_deref())?;
        send(reply, StatusCode::CREATED, &topic)
    });
    work.await
}
