//! Partial models.

use super::Shared;
use super::body::{self, Most};
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::route::{Route, route};
use axum::body::Body;
use axum::extract::Path;
use axum::http::{HeaderName, Method, header};
use axum::response::IntoResponse;
use purlin_extract::{PMESS_XSD, Part};
use purlin_service::extract::Selection;
use purlin_service::failure::Failure;
use tokio::sync::Semaphore;

const STEP: &str = "application/x-step";
const XML: &str = "application/xml";
pub(super) const SELECTED: HeaderName = HeaderName::from_static("purlin-selected");

/// Each extraction may parse the model's file, which the limit on a query's memory does not count.
static TURNS: Semaphore = Semaphore::const_new(2);

pub(super) fn routes() -> Vec<Route> {
    vec![
        route(
            Method::POST,
            "/models/{name}/extract",
            extract,
            "A partial IFC file, for PMESS, an IDS or a SPARQL SELECT",
        )
        .with(&["profile"])
        .takes(&[XML, "application/sparql-query"])
        .gives(&[200], &[STEP]),
        route(Method::GET, "/pmess.xsd", schema, "The XML schema of PMESS selections").gives(&[200], &[XML]),
    ]
}

async fn schema() -> impl IntoResponse {
    ([(header::CONTENT_TYPE, XML)], PMESS_XSD)
}

async fn extract(server: Shared, Path(name): Path<String>, parameters: Parameters, body: Body) -> Answer {
    let bytes = body::to_memory(body, Most(server.service.settings.max_query_size, "--max-query-size")).await?;
    let turn = TURNS.acquire().await.map_err(Failure::internal)?;
    let work = server.run(WorkClass::Query, move |server, reply| {
        let service = &server.service;
        let state = server.service.state();
        let budget = reply.budget.clone();
        let _turn = turn;
        let stored = state.model(&name)?;
        state.library.check_known(parameters.profile()?)?;
        let selection = service.read_selection(&bytes)?;
        let model = budget.paused(|| stored.parsed())?;
        let selected = match &selection {
            Selection::Xml(selection) => selection.select(&model, &budget)?,
            Selection::Sparql(query) => {
                service.select_by_query(&state, (stored, &model), query, parameters.one("profile")?, &budget)?
            }
        };
        reply.download(&format!("{name}-part.ifc"), STEP);
        reply.header(SELECTED, &selected.instances.len().to_string());
        selected.warnings.into_iter().for_each(|warning| budget.warn(warning));
        Ok(Part::new(&model, &selected.instances).write_step(reply)?)
    });
    work.await
}
