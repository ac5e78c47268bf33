//! `SERVICE` and `LOAD`: HTTP to the hosts that the operator lists, and to nothing else.

use crate::failure::{Failure, Kind};
use crate::outgoing::{client_for, cut_off, location, uri_of};
use crate::{Document, Settings, in_utf8, remote_results};
use oxrdf::{NamedNode, Triple};
use oxrdfio::RdfFormat;
use purlin_query::{Budget, QueryError, Remote, Service, select_text};
use sparesults::QueryResultsFormat;
use spargebra::Query;
use std::io::Read;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;
use ureq::Agent;
use ureq::http::response::Parts;
use ureq::http::{StatusCode, Uri, header};

const MOST_REDIRECTS: usize = 5;
/// How soon a query that waits for another server notices that its client has gone.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Of what another server says of its failure.
const MOST_QUOTED_CHARS: usize = 500;
const SOLUTIONS: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";
const GRAPHS: &str = "application/n-triples, text/turtle, application/rdf+xml;q=0.8, application/ld+json;q=0.7";

pub(crate) struct AllowedHosts(pub(crate) Arc<Settings>);

struct Fetched {
    media_type: String,
    body: Vec<u8>,
    /// After any redirects.
    address: String,
}

impl AllowedHosts {
    /// `host` allows the ports 80 and 443; `host:port` allows that one.
    fn check(&self, address: &str) -> Result<Uri, QueryError> {
        let refusal = || {
            QueryError::Forbidden(format!(
                "SERVICE and LOAD may not reach <{address}>: list its host with --allow-host"
            ))
        };
        let uri = uri_of(address).ok_or_else(refusal)?;
        let usual = if uri.scheme_str() == Some("https") { 443 } else { 80 };
        let host = uri.host().unwrap_or_default();
        let port = uri.port_u16().unwrap_or(usual);
        let allows = |entry: &String| {
            entry.eq_ignore_ascii_case(&format!("{host}:{port}")) || entry.eq_ignore_ascii_case(host) && port == usual
        };
        if self.0.allowed_hosts.iter().any(allows) { Ok(uri) } else { Err(refusal()) }
    }

    fn fetch(
        &self,
        address: &str,
        mut query: Option<&str>,
        accept: &'static str,
        budget: &Budget,
    ) -> Result<Fetched, QueryError> {
        let mut address = address.to_owned();
        for _ in 0..=MOST_REDIRECTS {
            let exchange = Exchange::start(self.check(&address)?, query.map(str::to_owned), accept, budget)?;
            let Piece::Head(head) = exchange.next(&address, budget)? else { return Err(failed(&address, "no answer")) };
            if head.status.is_redirection() {
                query = query.filter(|_| head.status != StatusCode::SEE_OTHER);
                address =
                    location(&address, &head.headers).ok_or_else(|| failed(&address, "it redirects to nowhere"))?;
            } else if !head.status.is_success() {
                return Err(failed(
                    &address,
                    format!("{} {}", head.status, exchange.complaint(&address, budget)).trim_end(),
                ));
            } else if let Some(cause) = cut_off(&head.headers) {
                // Part of an answer would give wrong rows under a negation or a sum.
                return Err(failed(&address, cause));
            } else {
                let media_type = head.headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
                let media_type = media_type.unwrap_or_default().to_owned();
                return Ok(Fetched { media_type, body: exchange.body(&address, budget)?, address });
            }
        }
        Err(failed(&address, "too many redirects"))
    }
}

fn failed(address: &str, cause: impl std::fmt::Display) -> QueryError {
    QueryError::Remote(format!("<{address}> failed: {cause}"))
}

enum Piece {
    Head(Parts),
    Body(Vec<u8>),
    End,
}

type Sent = Result<Piece, ureq::Error>;

/// One request, on a thread of its own, so that the query can be cancelled while the other server is silent.
struct Exchange(Receiver<Sent>);

impl Exchange {
    fn start(uri: Uri, query: Option<String>, accept: &'static str, budget: &Budget) -> Result<Self, QueryError> {
        let (sender, pieces) = mpsc::sync_channel(2);
        let config = client_for(&uri).map_err(|failure| QueryError::Remote(failure.message))?;
        let agent = Agent::from(config.timeout_global(budget.time_left()).build());
        let transfer = move |sender: &SyncSender<Sent>| {
            let response = match query {
                Some(query) => agent.post(uri).header(header::ACCEPT, accept).send_form([("query", query)]),
                None => agent.get(uri).header(header::ACCEPT, accept).call(),
            };
            let (head, body) = response?.into_parts();
            let mut reader = body.into_reader();
            let mut piece = Piece::Head(head);
            while sender.send(Ok(piece)).is_ok() {
                let mut bytes = Vec::new();
                if reader.by_ref().take(1 << 16).read_to_end(&mut bytes)? == 0 {
                    break;
                }
                piece = Piece::Body(bytes);
            }
            Ok(Piece::End)
        };
        std::thread::Builder::new().spawn(move || drop(sender.send(transfer(&sender))))?;
        Ok(Self(pieces))
    }

    fn next(&self, address: &str, budget: &Budget) -> Result<Piece, QueryError> {
        loop {
            let received = self.0.recv_timeout(POLL_INTERVAL);
            budget.check()?;
            match received {
                Err(RecvTimeoutError::Timeout) => {}
                Err(error) => return Err(failed(address, error)),
                Ok(piece) => return piece.map_err(|error| failed(address, error)),
            }
        }
    }

    /// The start of an error's text, on one line.
    fn complaint(&self, address: &str, budget: &Budget) -> String {
        let Ok(Piece::Body(bytes)) = self.next(address, budget) else { return String::new() };
        let problem: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let text = problem["detail"].as_str().map_or_else(|| String::from_utf8_lossy(&bytes), Into::into);
        text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(MOST_QUOTED_CHARS).collect()
    }

    fn body(&self, address: &str, budget: &Budget) -> Result<Vec<u8>, QueryError> {
        let mut body = Vec::new();
        while let Piece::Body(bytes) = self.next(address, budget)? {
            body.extend_from_slice(&bytes);
            // Another thread allocated them, so freeing them gives this query no credit.
            budget.hand_over(|| drop(bytes));
        }
        Ok(body)
    }
}

impl Fetched {
    /// Without parameters, of which the libraries refuse any charset but UTF-8.
    fn bare_media_type(&self) -> &str {
        self.media_type.split(';').next().unwrap_or_default().trim()
    }

    fn blame(&self, failure: Failure, budget: &Budget) -> QueryError {
        match failure.kind {
            // A limit that was met is the query's failure, not the other server's.
            Kind::Unavailable => QueryError::TooLarge(format!("<{}>: {failure}", self.address)),
            _ => budget.check().err().unwrap_or_else(|| failed(&self.address, failure)),
        }
    }
}

impl Remote for AllowedHosts {
    fn select(&self, endpoint: &NamedNode, query: &Query, budget: &Budget) -> Result<Service, QueryError> {
        let fetched = self.fetch(endpoint.as_str(), Some(&select_text(query)), SOLUTIONS, budget)?;
        let format = QueryResultsFormat::from_media_type(fetched.bare_media_type())
            .ok_or_else(|| failed(&fetched.address, "it did not give SPARQL results"))?;
        let read = || {
            let bytes = in_utf8(&fetched.body, &fetched.media_type)?;
            remote_results::read(str::from_utf8(&bytes).map_err(Failure::invalid)?, format, budget)
        };
        read().map_err(|failure| fetched.blame(failure, budget))
    }

    fn load(&self, document: &NamedNode, budget: &Budget) -> Result<Vec<Triple>, QueryError> {
        let fetched = self.fetch(document.as_str(), None, GRAPHS, budget)?;
        let by_name = || RdfFormat::from_extension(fetched.address.split(['?', '#']).next()?.rsplit('.').next()?);
        let by_type =
            Some(fetched.bare_media_type()).filter(|&it| it != "text/plain").and_then(RdfFormat::from_media_type);
        let format = by_type.or_else(by_name).ok_or_else(|| failed(&fetched.address, "it did not give RDF"))?;
        let read = || {
            let bytes = in_utf8(&fetched.body, &fetched.media_type)?;
            Document { format, bytes: &bytes }
                .quads(&fetched.address, false, budget)?
                .map(|quad| Ok(quad?.into()))
                .collect::<Result<_, Failure>>()
        };
        read().map_err(|failure| fetched.blame(failure, budget))
    }
}
