//! `SERVICE` and `LOAD`: HTTP to the hosts that the operator lists, and to nothing else.

use super::{Document, Settings};
use crate::failure::Kind;
use oxiri::Iri;
use oxrdf::{NamedNode, Triple};
use oxrdfio::RdfFormat;
use purlin_query::{Budget, QueryError, Remote, Service};
use sparesults::{QueryResultsFormat, QueryResultsParser, ReaderQueryResultsParserOutput};
use spargebra::Query;
use std::io::Read;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;
use ureq::Agent;
use ureq::http::response::Parts;
use ureq::http::{StatusCode, Uri, header};
use ureq::tls::TlsConfig;

const MOST_REDIRECTS: usize = 5;
/// How soon a query that waits for another server notices that its client has gone.
const PATIENCE: Duration = Duration::from_millis(50);
const SOLUTIONS: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";
const GRAPHS: &str = "application/n-triples, text/turtle, application/rdf+xml;q=0.8, application/ld+json;q=0.7";

/// A client that follows no redirect by itself, uses no proxy, and treats no status as an error.
#[expect(deprecated, reason = "the other provider needs a far heavier C build")]
pub(crate) fn agent(timeout: Option<Duration>) -> Agent {
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .build();
    let config =
        Agent::config_builder().max_redirects(0).proxy(None).http_status_as_error(false).timeout_global(timeout);
    config.tls_config(tls).user_agent(concat!("Purlin/", env!("CARGO_PKG_VERSION"))).build().into()
}

pub(super) struct AllowedHosts(pub(super) Arc<Settings>);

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
        let uri: Uri = address.parse().map_err(|_| refusal())?;
        let usual = match uri.scheme_str() {
            Some("http") => 80,
            Some("https") => 443,
            _ => return Err(refusal()),
        };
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
            let text =
                |name| head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default().to_owned();
            if head.status.is_redirection() {
                query = query.filter(|_| head.status != StatusCode::SEE_OTHER);
                let next = Iri::parse(address.as_str()).and_then(|base| base.resolve(&text(header::LOCATION)));
                address = next.map_err(|error| failed(&address, error))?.into_inner();
            } else if head.status.is_success() {
                return Ok(Fetched {
                    media_type: text(header::CONTENT_TYPE),
                    body: exchange.body(&address, budget)?,
                    address,
                });
            } else {
                return Err(failed(&address, head.status));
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
        let agent = agent(budget.time_left());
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
            let received = self.0.recv_timeout(PATIENCE);
            budget.check()?;
            match received {
                Err(RecvTimeoutError::Timeout) => {}
                Err(error) => return Err(failed(address, error)),
                Ok(piece) => return piece.map_err(|error| failed(address, error)),
            }
        }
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

impl Remote for AllowedHosts {
    fn select(&self, endpoint: &NamedNode, query: &Query, budget: &Budget) -> Result<Service, QueryError> {
        let Fetched { media_type, body, address } =
            self.fetch(endpoint.as_str(), Some(&query.to_string()), SOLUTIONS, budget)?;
        let format = QueryResultsFormat::from_media_type(&media_type)
            .ok_or_else(|| failed(&address, "it did not give SPARQL results"))?;
        let parsed =
            QueryResultsParser::from_format(format).for_reader(&body[..]).map_err(|error| failed(&address, error))?;
        let ReaderQueryResultsParserOutput::Solutions(solutions) = parsed else {
            return Err(failed(&address, "it gave no solutions"));
        };
        let variables = solutions.variables().into();
        let all = solutions.map(|solution| budget.check().and(solution.map_err(|error| failed(&address, error))));
        Ok(Service::new(variables, all.collect::<Result<Vec<_>, _>>()?.into_iter().map(Ok)))
    }

    fn load(&self, document: &NamedNode, budget: &Budget) -> Result<Vec<Triple>, QueryError> {
        let Fetched { media_type, body, address } = self.fetch(document.as_str(), None, GRAPHS, budget)?;
        let by_name = || RdfFormat::from_extension(address.rsplit('.').next()?);
        let format =
            RdfFormat::from_media_type(&media_type).filter(|_| !media_type.starts_with("text/plain")).or_else(by_name);
        let document =
            Document { format: format.ok_or_else(|| failed(&address, "it did not give RDF"))?, bytes: &body };
        let triples =
            document.quads(&address, false, budget).and_then(|quads| quads.map(|quad| Ok(quad?.into())).collect());
        // A limit that was met is the query's failure, not the other server's.
        triples.map_err(|error| match error.kind {
            Kind::Unavailable => QueryError::TooLarge(format!("<{address}>: {error}")),
            _ => failed(&address, error),
        })
    }
}
