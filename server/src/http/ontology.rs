use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::{Shared, negotiate};
use axum::extract::Path;
use axum::http::HeaderMap;
use purlin_ontology::Schema;
use purlin_service::failure::Failure;
use purlin_service::formats::{FOR_GRAPHS, write_triples};

pub(super) async fn get(
    server: Shared,
    Path(name): Path<String>,
    parameters: Parameters,
    headers: HeaderMap,
) -> Answer {
    let format = negotiate::format(&headers, &parameters, FOR_GRAPHS)?;
    let work = server.run(WorkClass::Transfer, move |_, reply| {
        let triples = match Schema::by_name(&name) {
            Some(schema) => schema.ontology(),
            None if ["sbim", "simplebim"].iter().any(|known| name.eq_ignore_ascii_case(known)) => {
                purlin_rules::simplebim_ontology()
            }
            None => {
                let known: Vec<_> = Schema::all().iter().map(Schema::name).collect();
                return Err(Failure::not_found(format!(
                    "there is no ontology {name:?}; there are sbim, {}",
                    known.join(", ")
                )));
            }
        };
        reply.media_type(format.media_type());
        Ok(write_triples(triples.into_iter().map(Ok), format, Vec::new(), &reply.budget.clone(), reply)?)
    });
    work.await
}
