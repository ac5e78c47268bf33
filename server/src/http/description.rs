//! The SPARQL service description.

use super::parameters::Parameters;
use super::reply::Reply;
use super::{Server, negotiate};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, Uri, header};
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, Triple};
use purlin_service::failure::Result;
use purlin_service::formats::{FOR_GRAPHS, FOR_SOLUTIONS, Format, write_triples};
use purlin_service::outgoing::is_loopback_name;

const SD: &str = "http://www.w3.org/ns/sparql-service-description#";

fn sd(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{SD}{name}"))
}

/// Clients send their queries to the endpoint that the description names, so it must be one that reaches this server.
/// A base IRI on loopback, as the default is, says nothing of that.
fn public_address(server: &Server, headers: &HeaderMap) -> String {
    let base = &server.service.settings.base_iri;
    let is_local = base.parse::<Uri>().map_or(true, |base| base.host().is_none_or(is_loopback_name));
    let host = headers.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
    let asked = host.filter(|_| is_local).and_then(|host| NamedNode::new(format!("http://{host}/")).ok());
    asked.map_or_else(|| base.clone(), NamedNode::into_string)
}

pub(super) fn write(
    server: &Server,
    path: &str,
    parameters: &Parameters,
    headers: &HeaderMap,
    reply: &mut Reply,
) -> Result<()> {
    let format = negotiate::format(headers, parameters, FOR_GRAPHS)?;
    let state = server.service.state();
    let root = public_address(server, headers);
    let address = |path: &str| NamedNode::new_unchecked(format!("{root}{}", path.trim_start_matches('/')));
    let endpoint = match parameters.one("profile")? {
        Some(profile) => state.library.check_known(profile).map(|()| format!("profiles/{profile}/sparql"))?,
        None => path.to_owned(),
    };
    let service = NamedOrBlankNode::from(BlankNode::default());
    let graphs = NamedOrBlankNode::from(BlankNode::default());
    let mut triples = Vec::new();
    let mut add = |subject: &NamedOrBlankNode, predicate: NamedNode, object: Term| {
        triples.push(Ok(Triple::new(subject.clone(), predicate, object)))
    };

    add(&service, rdf::TYPE.into(), sd("Service").into());
    add(&service, sd("endpoint"), address(&endpoint).into());
    let languages = [
        ("SPARQL10Query", path != "/update"),
        ("SPARQL11Query", path != "/update"),
        ("SPARQL11Update", path != "/query" && server.may_write().is_ok()),
    ];
    let features = [("EmptyGraphs", true), ("BasicFederatedQuery", !server.service.settings.allowed_hosts.is_empty())];
    for (property, offers) in [("supportedLanguage", &languages[..]), ("feature", &features)] {
        offers
            .iter()
            .filter(|(_, is_offered)| *is_offered)
            .for_each(|(name, _)| add(&service, sd(property), sd(name).into()));
    }
    for choice in FOR_SOLUTIONS.iter().chain(FOR_GRAPHS) {
        let iri = match choice.format {
            Format::Solutions(format) => format.iri(),
            Format::Rdf(format) => format.iri(),
            _ => continue,
        };
        add(&service, sd("resultFormat"), NamedNode::new_unchecked(iri).into());
    }
    for function in purlin_query::function_iris() {
        add(&service, sd("extensionFunction"), NamedNode::new_unchecked(function).into());
    }
    add(&service, sd("availableGraphs"), graphs.clone().into());
    add(&graphs, rdf::TYPE.into(), sd("GraphCollection").into());
    for model in state.models.values() {
        let graph = NamedOrBlankNode::from(BlankNode::default());
        add(&graphs, sd("namedGraph"), graph.clone().into());
        add(&graph, sd("name"), NamedNode::new_unchecked(&model.iri).into());
    }
    // Each profile is a service of its own.
    for name in state.profile_names() {
        let profile = NamedOrBlankNode::from(address(&format!("profiles/{name}")));
        add(&service, rdfs::SEE_ALSO.into(), profile.clone().into());
        add(&profile, rdf::TYPE.into(), sd("Service").into());
        add(&profile, rdfs::LABEL.into(), Literal::from(name).into());
        add(&profile, sd("endpoint"), address(&format!("profiles/{name}/sparql")).into());
    }
    reply.media_type(format.media_type());
    Ok(write_triples(triples, format, vec![("sd", SD.to_owned())], &reply.budget.clone(), reply)?)
}
