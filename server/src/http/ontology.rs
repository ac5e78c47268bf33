use super::parameters::Parameters;
use super::reply::Lane;
use super::{Shared, negotiate};
use crate::failure::{Failure, Result};
use crate::formats::{FOR_GRAPHS, write_triples};
use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;
use purlin_ontology::Schema;

pub(super) async fn get(
    server: Shared,
    Path(name): Path<String>,
    parameters: Parameters,
    headers: HeaderMap,
) -> Result<Response> {
    let format = negotiate::format(&headers, &parameters, FOR_GRAPHS)?;
    let work = server.run(Lane::Transfer, move |_, reply| {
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
