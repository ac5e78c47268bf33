//! SHACL.

use super::body::{self, Most};
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::route::{Route, route};
use super::{Shared, negotiate};
use axum::body::Body;
use axum::http::{HeaderMap, Method};
use oxrdf::NamedNode;
use oxrdfio::RdfFormat;
use purlin_service::formats::{FOR_GRAPHS, Format, write_triples};

const RDF: &[&str] = &["text/turtle", "application/n-triples", "application/ld+json", "application/rdf+xml"];
const PARAMETERS: &[&str] = &["profile", "graph", "inference", "format"];

pub(super) fn routes() -> Vec<Route> {
    let summary = "An sh:ValidationReport for these SHACL shapes, on the default graph or on `graph`";
    vec![route(Method::POST, "/validate", validate, summary).with(PARAMETERS).takes(RDF).gives(&[200], RDF)]
}

async fn validate(server: Shared, parameters: Parameters, headers: HeaderMap, body: Body) -> Answer {
    parameters.refuse_others(PARAMETERS)?;
    // curl calls everything a form.
    let written = match Format::named(&negotiate::content_type(&headers), FOR_GRAPHS) {
        Ok(Format::Rdf(format)) => format,
        _ => RdfFormat::Turtle,
    };
    let format = negotiate::format(&headers, &parameters, FOR_GRAPHS)?;
    let graph = parameters
        .parsed("graph", |iri| NamedNode::new(iri).map_err(|error| format!("graph is not an IRI: {error}")))?;
    let bytes = body::to_memory(body, Most(server.service.settings.max_query_size, "--max-query-size")).await?;
    let work = server.run(WorkClass::Query, move |server, reply| {
        let (service, budget) = (&server.service, reply.budget.clone());
        let shapes = service.read_shapes(written, &bytes).map_err(|failure| failure.within("the shapes"))?;
        let engine = service.engine(&service.state(), parameters.profile()?, &budget)?;
        let engine = service.with_inference(engine, parameters.parsed("inference", str::parse)?)?;
        let results = shapes.validate(&engine, graph.as_ref(), &budget)?;
        reply.media_type(format.media_type());
        Ok(write_triples(shapes.report(&results).into_iter().map(Ok), format, Vec::new(), &budget, reply)?)
    });
    work.await
}
