//! Every route, once: the router and `/openapi.json` are both made from this table.

use super::models::{IN_A_FORM, PLACING, READING};
use super::route::{BYTES, JSON, Route, TEXT, route};
use super::unheeded::{self, Heeded};
use super::{
    Server, accepted, building, checks, edits, extract, graph_store, jobs, mcp, metrics, models, ontology, openapi,
    profiles, projects, resource, sparql, topics, validation, workbench,
};
use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::http::Method;
use axum::middleware::from_fn_with_state;
use std::sync::Arc;

const RDF: &[&str] = &[
    "text/turtle",
    "application/n-triples",
    "application/n-quads",
    "application/trig",
    "application/ld+json",
    "application/rdf+xml",
];
const RESULTS: &[&str] = &[
    "application/sparql-results+json",
    "application/sparql-results+xml",
    "text/csv",
    "text/tab-separated-values",
    "text/turtle",
    "text/plain",
];
const FORM: &str = "application/x-www-form-urlencoded";
const QUERY: &[&str] = sparql::OF_A_QUERY;

fn all() -> Vec<Route> {
    [
        main_routes(),
        checks::routes(),
        accepted::routes(),
        projects::routes(),
        topics::routes(),
        jobs::routes(),
        extract::routes(),
        edits::routes(),
        building::routes(),
        validation::routes(),
        mcp::routes(router),
        workbench::routes(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

#[rustfmt::skip]
fn main_routes() -> Vec<Route> {
    use Method as M;
    vec![
        route(M::GET, "/health", models::health, "200 once the server answers queries").gives(&[200], TEXT),
        route(M::GET, "/metrics", metrics::get, "Metrics for Prometheus").gives(&[200], TEXT),
        route(M::GET, "/openapi.json", async || openapi::describe(&all()), "This description").gives(&[200], JSON),
        route(M::GET, "/backup", models::backup, "The data folder as it is now, without caches")
            .gives(&[200], &["application/x-tar"]),

        route(M::GET, "/models", models::list, "The summary of each model").gives_json::<Vec<purlin_service::Listed>>(&[200]),
        route(M::POST, "/models", models::post, "Upload the form's `file`, under the form's `name` or the file's stem")
            .with(IN_A_FORM).takes(&["multipart/form-data"]).gives(&[200, 201], JSON),
        route(M::PUT, "/models/{name}", models::put, "Upload or replace a model; the file is recognised by its content")
            .with(READING).takes(BYTES).gives(&[200, 201], JSON),
        route(M::GET, "/models/{name}", models::get, "The model's summary or, with an RDF Accept, its graph")
            .with(&["profile", "format", "shortcuts"]).gives(&[200], &["application/json", "text/turtle"]),
        route(M::DELETE, "/models/{name}", models::delete, "Delete a model"),
        route(M::GET, "/models/{name}/source", models::source, "The uploaded bytes").gives(&[200], BYTES),
        route(M::GET, "/models/{name}/revisions", models::revisions, "The revisions that are kept")
            .gives_json::<models::Revisions>(&[200]),
        route(M::PUT, "/models/{name}/placing", models::place, "Place the model anew; with no parameter, as it is written")
            .with(PLACING).gives(&[200], JSON),
        route(M::GET, "/models/{name}/{resource}", resource::get, "One resource, as RDF or as a page")
            .with(&["profile", "format"]).gives(&[200], &["text/turtle", "text/html"]),

        route(M::GET, "/sparql", sparql::sparql, "A query or, without one, the service description")
            .with(QUERY).gives(&[200], RESULTS),
        route(M::POST, "/sparql", sparql::sparql, "A query or an update").with(&QUERY[1..])
            .takes(&["application/sparql-query", "application/sparql-update", FORM]).gives(&[200, 204], RESULTS),
        route(M::GET, "/query", sparql::query, "A query").with(QUERY).gives(&[200], RESULTS),
        route(M::POST, "/query", sparql::query, "A query").with(&QUERY[1..])
            .takes(&["application/sparql-query", FORM]).gives(&[200], RESULTS),
        route(M::GET, "/update", sparql::update, "The service description").gives(&[200], RDF),
        route(M::POST, "/update", sparql::update, "An update of the editable graphs")
            .with(&["profile", "inference", "using-graph-uri", "using-named-graph-uri", "using-union-graph"])
            .takes(&["application/sparql-update", FORM]),

        route(M::GET, "/store", graph_store::get, "A graph or, without a name, all editable graphs")
            .with(&["graph", "default", "profile", "format"]).gives(&[200], RDF),
        route(M::PUT, "/store", graph_store::write, "Replace an editable graph, or all of them")
            .with(&["graph", "default"]).takes(RDF).gives(&[201, 204], &[]),
        route(M::POST, "/store", graph_store::write, "Add to an editable graph, or make a new one")
            .with(&["graph", "default"]).takes(RDF).gives(&[201, 204], &[]),
        route(M::DELETE, "/store", graph_store::delete, "Delete an editable graph, or all of them")
            .with(&["graph", "default"]),
        route(M::GET, "/store/{*path}", graph_store::get, "The graph of this address").with(&["format"]).gives(&[200], RDF),
        route(M::PUT, "/store/{*path}", graph_store::write, "Replace the graph of this address")
            .takes(RDF).gives(&[201, 204], &[]),
        route(M::POST, "/store/{*path}", graph_store::write, "Add to the graph of this address")
            .takes(RDF).gives(&[201, 204], &[]),
        route(M::DELETE, "/store/{*path}", graph_store::delete, "Delete the graph of this address"),

        route(M::GET, "/profiles", profiles::list, "Every profile, with its rules").gives(&[200], JSON),
        route(M::GET, "/profiles/{name}", profiles::get, "One profile, with its rules").gives(&[200], JSON),
        route(M::PUT, "/profiles/{name}", profiles::put, "Add or replace a profile: one CONSTRUCT, or what GET gives")
            .takes(&["application/json", "application/sparql-query"]).gives(&[200, 201], JSON),
        route(M::DELETE, "/profiles/{name}", profiles::delete, "Delete an uploaded profile"),
        route(M::GET, "/profiles/{name}/sparql", sparql::in_profile, "/sparql in this profile")
            .with(&["query", "inference", "format", "explain"]).gives(&[200], RESULTS),
        route(M::POST, "/profiles/{name}/sparql", sparql::in_profile, "/sparql in this profile")
            .takes(&["application/sparql-query", "application/sparql-update", FORM]).gives(&[200, 204], RESULTS),
        route(M::GET, "/shortcuts", profiles::shortcuts, "Every shortcut, with its rules").gives(&[200], JSON),

        route(M::GET, "/ontology/{schema}", ontology::get, "The ontology of IFC2X3, IFC4, IFC4X3 or sbim")
            .with(&["format"]).gives(&[200], RDF),
    ]
}

pub(super) fn router() -> Router<Arc<Server>> {
    // Each handler reads its body within a limit of its own.
    let mut router = Router::new();
    for Route { path, handler, parameters, takes, .. } in all() {
        // A page's address may carry anything, and SPARQL's parameters may be in a form.
        let is_open = ["/", "/query", "/update"].contains(&path) || path.ends_with("/sparql");
        let heeded = Heeded { parameters: (!is_open).then_some(parameters), has_body: !takes.is_empty() };
        router = router.route(path, handler.route_layer(from_fn_with_state(heeded, unheeded::check)));
    }
    router.layer(DefaultBodyLimit::disable())
}
