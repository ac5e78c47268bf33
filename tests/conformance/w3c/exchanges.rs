//! The cases of the protocols, which are HTTP requests with what must come back, and of the service description.

use super::evaluation::set_state;
use super::manifest::{Node, parse};
use super::outcome::{Comparison, Outcome, Pass, Verdict};
use crate::support::{Answer, Server};
use oxrdfio::RdfFormat;
use sparesults::QueryResultsFormat;

fn headers(message: &Node) -> Vec<(String, String)> {
    let pair = |header: &Node| (header.one("ht:fieldName").text(), header.one("ht:fieldValue").text());
    message.list("ht:headers").iter().map(pair).collect()
}

fn body(message: &Node) -> Option<Vec<u8>> {
    let body = message.get("ht:body")?;
    let text = body.one("cnt:chars").text();
    let is_utf16 = body.one("cnt:characterEncoding").text() == "UTF-16";
    Some(if is_utf16 { text.encode_utf16().flat_map(u16::to_be_bytes).collect() } else { text.into_bytes() })
}

pub(super) fn protocol(server: &Server, case: &Node) -> Verdict {
    set_state(server, case);
    let mut location = String::new();
    for request in case.one("mf:action").list("ht:requests") {
        let route = request.one("ht:absolutePath").text().replace("$LOCATION$", &location);
        let route = [("/sparql/", "/sparql"), ("/gsp", "/store")]
            .iter()
            .find_map(|(theirs, ours)| Some(format!("{ours}{}", route.strip_prefix(theirs)?)))
            .unwrap();
        let method = request.one("ht:methodName").text();
        let headers = headers(&request);
        let headers: Vec<_> = headers.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
        let answer = server.send(&method, &route, &headers, body(&request).unwrap_or_default());
        check(&answer, &request.one("ht:resp")).map_err(|why| format!("{method} {route}: {why}"))?;
        location = answer.header("location").to_owned();
    }
    Ok(Pass::Exactly)
}

fn check(answer: &Answer, expected: &Node) -> Verdict {
    let is_status = |status: &Node| match status.local_name().as_str() {
        "OK" => answer.status == 200,
        "Created" => answer.status == 201,
        "NoContent" => answer.status == 204,
        "NotFound" => answer.status == 404,
        class => class == format!("StatusCode{}xx", answer.status / 100),
    };
    if !expected.all("mf:expectedStatus").iter().any(is_status) {
        return Err(format!("{} {}", answer.status, answer.text()));
    }
    if let Some((name, value)) = headers(expected).iter().find(|(name, value)| answer.header(name) != value) {
        return Err(format!("{name} is {:?}, not {value:?}", answer.header(name)));
    }
    if let Some(format) = expected.get("mf:expectedFormat") {
        let truth = expected.get("mf:expectedBoolean").map(|truth| truth.text() == "true");
        match (format.text().as_str(), outcome(answer)) {
            ("boolean", Outcome::Boolean(given)) if truth.is_none_or(|truth| truth == given) => {}
            ("tabular", Outcome::Rows(..)) | ("RDF", Outcome::Quads(_)) => {}
            (_, outcome) => return Err(format!("it gave {outcome:?}")),
        }
    }
    body(expected).map_or(Ok(Pass::Exactly), |turtle| {
        let graph = Outcome::parse(&String::from_utf8(turtle).unwrap(), "ttl", "urn:none");
        outcome(answer).compare(&graph, &Comparison::default())
    })
}

fn outcome(answer: &Answer) -> Outcome {
    let media_type = answer.header("content-type");
    let results = QueryResultsFormat::from_media_type(media_type).map(QueryResultsFormat::file_extension);
    let extension = results.or(RdfFormat::from_media_type(media_type).map(RdfFormat::file_extension));
    Outcome::parse(&answer.text(), extension.unwrap(), "urn:none")
}

/// The manifest gives these cases only a name.
pub(super) fn description(server: &Server, case: &Node) -> Verdict {
    const SD: &str = "http://www.w3.org/ns/sparql-service-description#";
    let quads = parse(&server.get("/sparql").expect(200).text(), "ttl", "urn:none");
    let property = |quad: &oxrdf::Quad| quad.predicate.as_str().strip_prefix(SD).map(str::to_owned);
    let holds = match case.local_name().as_str() {
        "returns-rdf" => !quads.is_empty(),
        "has-endpoint-triple" => quads.iter().any(|quad| {
            property(quad).as_deref() == Some("endpoint")
                && quad.object.to_string() == format!("<{}/sparql>", server.url)
        }),
        "conforms-to-schema" => quads.iter().all(|quad| match property(quad).as_deref() {
            Some("endpoint" | "supportedLanguage" | "feature" | "resultFormat" | "extensionFunction" | "name") => {
                quad.object.is_named_node()
            }
            Some("availableGraphs" | "namedGraph") => !quad.object.is_literal(),
            other => other.is_none(),
        }),
        _ => false,
    };
    if holds { Ok(Pass::Exactly) } else { Err("it does not hold".to_owned()) }
}
