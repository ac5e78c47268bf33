//! `SERVICE` and `LOAD`: HTTP to the hosts that the operator lists, and to nothing else.

use super::Settings;
use oxiri::Iri;
use oxrdf::{NamedNode, Triple};
use oxrdfio::{RdfFormat, RdfParser};
use purlin_query::{Budget, QueryError, Remote, Service};
use sparesults::{QueryResultsFormat, QueryResultsParser, ReaderQueryResultsParserOutput};
use spargebra::Query;
use std::io::Read;
use std::sync::Arc;
use std::time::Duration;
use ureq::http::{Response, Uri, header};
use ureq::tls::TlsConfig;
use ureq::{Agent, Body};

const MOST_REDIRECTS: usize = 5;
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
        let (host, port) = (uri.host().unwrap_or_default(), uri.port_u16().unwrap_or(usual));
        let allows = |entry: &String| {
            entry.eq_ignore_ascii_case(&format!("{host}:{port}")) || entry.eq_ignore_ascii_case(host) && port == usual
        };
        if self.0.allowed_hosts.iter().any(allows) { Ok(uri) } else { Err(refusal()) }
    }

    /// The answer's media type and body, and the address that gave it.
    fn fetch(
        &self,
        address: &str,
        query: Option<&str>,
        accept: &str,
        budget: &Budget,
    ) -> Result<(String, Vec<u8>, String), QueryError> {
        let mut address = address.to_owned();
        for _ in 0..=MOST_REDIRECTS {
            let (uri, agent) = (self.check(&address)?, agent(budget.time_left()));
            let sent = match query {
                Some(query) => agent.post(uri).header(header::ACCEPT, accept).send_form([("query", query)]),
                None => agent.get(uri).header(header::ACCEPT, accept).call(),
            };
            budget.check()?;
            let response = sent.map_err(|error| failed(&address, error))?;
            let text = |name| {
                response.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default().to_owned()
            };
            if response.status().is_redirection() {
                let next = Iri::parse(address.as_str()).and_then(|base| base.resolve(&text(header::LOCATION)));
                address = next.map_err(|error| failed(&address, error))?.into_inner();
            } else if response.status().is_success() {
                return Ok((text(header::CONTENT_TYPE), read_body(response, &address, budget)?, address));
            } else {
                return Err(failed(&address, response.status()));
            }
        }
        Err(failed(&address, "too many redirects"))
    }
}

fn failed(address: &str, cause: impl std::fmt::Display) -> QueryError {
    QueryError::Remote(format!("<{address}> failed: {cause}"))
}

fn read_body(response: Response<Body>, address: &str, budget: &Budget) -> Result<Vec<u8>, QueryError> {
    let (mut reader, mut body) = (response.into_body().into_reader(), Vec::new());
    loop {
        let read = reader.by_ref().take(1 << 16).read_to_end(&mut body);
        budget.check()?;
        if read.map_err(|error| failed(address, error))? == 0 {
            return Ok(body);
        }
    }
}

impl Remote for AllowedHosts {
    fn select(&self, endpoint: &NamedNode, query: &Query, budget: &Budget) -> Result<Service, QueryError> {
        let (media_type, body, address) = self.fetch(endpoint.as_str(), Some(&query.to_string()), SOLUTIONS, budget)?;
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
        let (media_type, body, address) = self.fetch(document.as_str(), None, GRAPHS, budget)?;
        let by_name = || RdfFormat::from_extension(address.rsplit('.').next()?);
        let format =
            RdfFormat::from_media_type(&media_type).filter(|_| !media_type.starts_with("text/plain")).or_else(by_name);
        let parser = RdfParser::from_format(format.ok_or_else(|| failed(&address, "it did not give RDF"))?)
            .without_named_graphs();
        let quads = parser.with_base_iri(&address).map_err(|error| failed(&address, error))?.for_slice(&body);
        quads.map(|quad| budget.check().and(quad.map(Triple::from).map_err(|error| failed(&address, error)))).collect()
    }
}
