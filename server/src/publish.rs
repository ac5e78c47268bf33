//! A client of another store's Graph Store Protocol.

use http_auth::{PasswordClient, PasswordParams};
use oxrdf::{Literal, NamedNode, Term};
use oxrdfio::{RdfFormat, RdfParser};
use purlin_ontology::vocab::GEO;
use purlin_service::encode_name;
use purlin_service::failure::{Failure, Result};
use purlin_service::formats::triple_of;
use purlin_service::outgoing::{client_for, location, uri_of};
use purlin_store::Segment;
use sparesults::{QueryResultsFormat, QueryResultsParser, ReaderQueryResultsParserOutput};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::Write;
use std::time::{Duration, SystemTime};
use ureq::http::{Method, Request, Response, StatusCode, header};
use ureq::{Agent, Body};

const REQUEST_TIMEOUT: Duration = Duration::from_secs(600);
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// Whatever `Retry-After` asks for.
const LONGEST_WAIT: Duration = Duration::from_secs(3600);
const MOST_REDIRECTS: usize = 5;
/// The ends of known stores' Graph Store addresses, and of their query addresses: Oxigraph and Purlin, Virtuoso, Fuseki.
const QUERY_ROUTES: [(&str, &str); 4] = [
    ("/store", "/query"),
    ("/sparql-graph-crud-auth", "/sparql"),
    ("/sparql-graph-crud", "/sparql"),
    ("/data", "/sparql"),
];

pub(crate) enum Credentials {
    None,
    Bearer(String),
    /// With the store's last challenge, once it has given one.
    Password {
        name: String,
        password: String,
        challenge: Option<PasswordClient>,
    },
}

pub(crate) struct Store {
    address: String,
    query_address: Option<String>,
    credentials: Credentials,
    retries: u32,
    sends_wkt_as_text: bool,
    /// Where the store's addresses have moved to for good.
    moved: HashMap<String, String>,
    /// By scheme and host.
    agents: HashMap<String, Agent>,
}

impl Store {
    pub(crate) fn new(
        address: String,
        query_address: Option<String>,
        credentials: Credentials,
        retries: u32,
    ) -> Result<Self> {
        // Neither is quoted, since a password cannot be found in what is no address.
        if [&address].into_iter().chain(&query_address).any(|given| uri_of(given).is_none()) {
            return Err(Failure::invalid(
                "--to or --query-url is not an http or https address; percent-encode a password in it, or use --user",
            ));
        }
        // At `/store/` Oxigraph would keep a graph of that name, and ignore the one that is asked for.
        let is_known = |address: &&str| QUERY_ROUTES.iter().any(|(store, _)| address.ends_with(store));
        let address = address.strip_suffix('/').filter(is_known).unwrap_or(&address).to_owned();
        let known =
            || QUERY_ROUTES.iter().find_map(|(store, query)| Some(format!("{}{query}", address.strip_suffix(store)?)));
        Ok(Self {
            query_address: query_address.or_else(known),
            address,
            credentials,
            retries,
            sends_wkt_as_text: false,
            moved: HashMap::new(),
            agents: HashMap::new(),
        })
    }

    pub(crate) fn with_wkt_as_text(self, sends_wkt_as_text: bool) -> Self {
        Self { sends_wkt_as_text, ..self }
    }

    /// Replaces the graph `name`, and checks that it then has as many triples. `report` gets how many are sent.
    pub(crate) fn replace(
        &mut self,
        name: &str,
        graph: &Segment,
        batch_size: usize,
        mut report: impl FnMut(usize),
    ) -> Result<()> {
        let address = with_parameter(&self.address, "graph", name);
        let mut method = Method::PUT;
        let mut batch = Vec::new();
        for (ids, sent) in graph.matches([None; 3]).zip(1..) {
            writeln!(batch, "{} .", triple_of(ids.map(|id| self.as_sent(graph.key(id).to_term(), name)))?)?;
            // The first request is small, since it may only be there to draw a challenge.
            if batch.len() >= batch_size || sent == 1 || sent == graph.len() {
                self.send(std::mem::replace(&mut method, Method::POST), &address, "*/*", &batch)?;
                batch.clear();
                report(sent);
            }
        }
        if graph.is_empty() {
            self.send(Method::PUT, &address, "*/*", &[])?;
        }
        match self.count(name, &address)? {
            count if count == graph.len() => self.check_graphs_are_apart(name),
            count => Err(Failure::internal(format!(
                "the store has {count} triples in <{name}>, but {} were sent",
                graph.len()
            ))),
        }
    }

    /// A count that was read back proves nothing if the store gives the same triples for any name.
    fn check_graphs_are_apart(&mut self, name: &str) -> Result<()> {
        let unused = format!("{name}/.well-known/unused");
        let address = with_parameter(&self.address, "graph", &unused);
        if self.query_address.is_none() && self.count(&unused, &address).is_ok_and(|count| count > 0) {
            return Err(Failure::invalid(format!(
                "{} ignores the graph's name, so the triples are not in <{name}>: is it a Graph Store address (--to)?",
                self.address
            )));
        }
        Ok(())
    }

    fn as_sent(&self, term: Term, graph: &str) -> Term {
        match term {
            // A store would make a new blank node of each request's, so they get IRIs.
            Term::BlankNode(node) => {
                NamedNode::new_unchecked(format!("{graph}/.well-known/genid/{}", node.as_str())).into()
            }
            Term::Literal(wkt)
                if self.sends_wkt_as_text && wkt.datatype().as_str().strip_prefix(GEO) == Some("wktLiteral") =>
            {
                Literal::from(wkt.value()).into()
            }
            _ => term,
        }
    }

    fn count(&mut self, name: &str, graph_address: &str) -> Result<usize> {
        let unreadable = |cause: &dyn std::fmt::Display| {
            Failure::internal(format!("the triples were sent, but cannot be counted (--query-url): {cause}"))
        };
        let Some(endpoint) = &self.query_address else {
            let body = self
                .send(Method::GET, graph_address, "application/n-triples, text/turtle", &[])
                .map_err(|error| unreadable(&error))?;
            let mut triples = RdfParser::from_format(RdfFormat::Turtle).for_reader(body.into_reader());
            return triples.try_fold(0, |count, triple| triple.map(|_| count + 1)).map_err(|error| unreadable(&error));
        };
        let address =
            with_parameter(endpoint, "query", &format!("SELECT (COUNT(*) AS ?n) {{ GRAPH <{name}> {{ ?s ?p ?o }} }}"));
        let body = self
            .send(Method::GET, &address, "application/sparql-results+xml", &[])
            .map_err(|error| unreadable(&error))?;
        let count = match QueryResultsParser::from_format(QueryResultsFormat::Xml).for_reader(body.into_reader()) {
            Ok(ReaderQueryResultsParserOutput::Solutions(mut solutions)) => {
                solutions.next().and_then(|row| match row.ok()?.get("n")? {
                    Term::Literal(count) => count.value().parse().ok(),
                    _ => None,
                })
            }
            _ => None,
        };
        count.ok_or_else(|| unreadable(&"the answer is not a count"))
    }

    /// Adding triples twice does no harm, so every request may be repeated.
    fn send(&mut self, method: Method, address: &str, accept: &str, body: &[u8]) -> Result<Body> {
        let mut retries = self.retries;
        let mut pause = FIRST_PAUSE;
        let mut is_challenged = false;
        let mut redirects = 0;
        let request = format!("{method} {}", address.split('?').next().unwrap_or_default());
        let mut target = self.moved.get(address).map_or(address, String::as_str).to_owned();
        loop {
            let cause = match self.attempt(&method, &target, accept, body)? {
                Ok(response) if response.status().is_redirection() && redirects < MOST_REDIRECTS => {
                    target = self.follow(&method, &target, &response).map_err(|failure| failure.within(&request))?;
                    if redirects == 0 && response.status() == StatusCode::PERMANENT_REDIRECT {
                        self.moved.insert(address.to_owned(), target.clone());
                    }
                    (redirects, is_challenged) = (redirects + 1, false);
                    continue;
                }
                Ok(response) if response.status().is_success() => return Ok(response.into_body()),
                Ok(response)
                    if response.status() == StatusCode::UNAUTHORIZED
                        && !is_challenged
                        && self.take_challenge(&response) =>
                {
                    is_challenged = true;
                    continue;
                }
                Ok(response) if !is_passing(response.status()) => {
                    return Err(Failure::invalid(describe(response)).within(request));
                }
                Ok(response) => {
                    pause = retry_after(&response).map_or(pause, |asked| asked.min(LONGEST_WAIT));
                    describe(response)
                }
                Err(error) => error.to_string(),
            };
            retries = retries.checked_sub(1).ok_or_else(|| Failure::internal(&cause).within(&request))?;
            tracing::warn!("{request}: {cause}; trying again in {pause:?}");
            std::thread::sleep(pause);
            (pause, is_challenged) = ((pause * 2).clamp(FIRST_PAUSE, LONGEST_PAUSE), false);
        }
    }

    /// Where a redirect leads, if the same request may go there.
    fn follow(&self, method: &Method, from: &str, response: &Response<Body>) -> Result<String> {
        let status = response.status();
        let to = location(from, response.headers()).ok_or_else(|| Failure::invalid(format!("{status} to nowhere")))?;
        let keeps_method = [StatusCode::TEMPORARY_REDIRECT, StatusCode::PERMANENT_REDIRECT].contains(&status);
        let is_same_store = uri_of(from).zip(uri_of(&to)).is_some_and(|(from, to)| {
            let is_upgrade = from.scheme() != to.scheme() && to.scheme_str() == Some("https");
            from.host() == to.host() && (is_upgrade || (from.scheme(), from.port()) == (to.scheme(), to.port()))
        });
        // Credentials are for the store that the user named.
        if (keeps_method || method == Method::GET) && (is_same_store || matches!(self.credentials, Credentials::None)) {
            return Ok(to);
        }
        Err(Failure::invalid(format!("{status} leads to {to}: give that address if it is the store's")))
    }

    fn attempt(
        &mut self,
        method: &Method,
        address: &str,
        accept: &str,
        body: &[u8],
    ) -> Result<Result<Response<Body>, ureq::Error>> {
        let address =
            uri_of(address).ok_or_else(|| Failure::invalid("a redirect leads to no http or https address"))?;
        let agent = match self.agents.entry(format!("{:?} {:?}", address.scheme(), address.authority())) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => {
                new.insert(client_for(&address)?.timeout_global(Some(REQUEST_TIMEOUT)).build().into()).clone()
            }
        };
        // N-Triples is Turtle too, and every store takes Turtle.
        let mut request = Request::builder()
            .method(method)
            .uri(address)
            .header(header::ACCEPT, accept)
            .header(header::CONTENT_TYPE, "text/turtle");
        let uri = request.uri_ref().and_then(|uri| uri.path_and_query()).map(ToString::to_string).unwrap_or_default();
        match &mut self.credentials {
            Credentials::Bearer(token) => request = request.header(header::AUTHORIZATION, format!("Bearer {token}")),
            Credentials::Password { name, password, challenge: Some(challenge) } => {
                let parameters =
                    PasswordParams { username: name, password, uri: &uri, method: method.as_str(), body: Some(body) };
                request =
                    request.header(header::AUTHORIZATION, challenge.respond(&parameters).map_err(Failure::invalid)?);
            }
            _ => {}
        }
        Ok(if method == Method::GET {
            agent.run(request.body(()).map_err(Failure::invalid)?)
        } else {
            agent.run(request.body(body).map_err(Failure::invalid)?)
        })
    }

    /// Whether the challenge can be answered.
    fn take_challenge(&mut self, response: &Response<Body>) -> bool {
        let Credentials::Password { challenge, .. } = &mut self.credentials else { return false };
        let offers =
            response.headers().get_all(header::WWW_AUTHENTICATE).iter().filter_map(|offer| offer.to_str().ok());
        *challenge = offers.fold(PasswordClient::builder(), |builder, offer| builder.challenges(offer)).build().ok();
        challenge.is_some()
    }
}

fn with_parameter(address: &str, name: &str, value: &str) -> String {
    format!("{address}{}{name}={}", if address.contains('?') { '&' } else { '?' }, encode_name(value))
}

fn is_passing(status: StatusCode) -> bool {
    status.is_server_error() && status != StatusCode::NOT_IMPLEMENTED
        || [StatusCode::REQUEST_TIMEOUT, StatusCode::TOO_MANY_REQUESTS].contains(&status)
}

fn retry_after(response: &Response<Body>) -> Option<Duration> {
    let asked = response.headers().get(header::RETRY_AFTER)?.to_str().ok()?.trim();
    let by_date = || httpdate::parse_http_date(asked).ok()?.duration_since(SystemTime::now()).ok();
    asked.parse().map(Duration::from_secs).ok().or_else(by_date)
}

fn describe(response: Response<Body>) -> String {
    let status = response.status();
    let hint = if status == StatusCode::UNAUTHORIZED { " (--user, --bearer)" } else { "" };
    let text = response.into_body().read_to_string().unwrap_or_default();
    format!("{status}{hint} {}", text.trim().chars().take(300).collect::<String>()).trim_end().to_owned()
}
