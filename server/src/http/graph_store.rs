//! The SPARQL 1.1 Graph Store Protocol.

use super::access::MayWrite;
use super::body::{self, Most};
use super::parameters::Parameters;
use super::reply::Lane;
use super::{Server, Shared, negotiate};
use crate::failure::{Failure, Result};
use crate::formats::{Choices, FOR_GRAPHS, Format, write_segment};
use crate::service::{GraphWrite, Target};
use axum::extract::Request;
use axum::http::{HeaderMap, Method, StatusCode, Uri, header};
use axum::response::Response;
use oxrdf::{BlankNode, NamedNode};
use std::io::{BufReader, Seek};

/// The formats that can name graphs.
const FOR_DATASETS: &Choices = FOR_GRAPHS.split_at(5).0.split_at(2).1;

fn target(server: &Server, uri: &Uri, parameters: &Parameters) -> Result<Target> {
    let named = |iri: String| {
        NamedNode::new(iri)
            .map(Target::Named)
            .map_err(|error| Failure::invalid(format!("the graph's name is not an IRI: {error}")))
    };
    match (uri.path().strip_prefix("/store/"), parameters.one("graph")?, parameters.one("default")?) {
        (None, None, None) => Ok(Target::All),
        (None, None, Some(_)) => Ok(Target::Default),
        (None, Some(iri), None) => named(iri.to_owned()),
        (Some(path), None, None) => named(format!("{}store/{path}", server.service.settings.base_iri)),
        _ => Err(Failure::invalid("name the graph once: by ?graph=IRI, by ?default, or by a path below /store/")),
    }
}

pub(super) async fn get(server: Shared, uri: Uri, parameters: Parameters, headers: HeaderMap) -> Result<Response> {
    let target = target(&server, &uri, &parameters)?;
    let format = negotiate::format(
        &headers,
        &parameters,
        if matches!(target, Target::All) { FOR_DATASETS } else { FOR_GRAPHS },
    )?;
    let work = server.run(Lane::Transfer, move |server, reply| {
        let state = server.service.state();
        reply.media_type(format.media_type());
        if let Target::Named(name) = &target {
            let (iri, profile) =
                name.as_str().split_once("?profile=").unwrap_or((name.as_str(), parameters.profile()?));
            if let Some(model) = state.models.values().find(|model| model.iri == iri) {
                return Ok(write_segment(&*state.graph(model, profile, &reply.budget)?, format, reply)?);
            }
        }
        Ok(server.service.read_graphs(&target)?.write(format, reply)?)
    });
    work.await
}

/// PUT replaces, and POST adds.
pub(super) async fn write(server: Shared, _: MayWrite, parameters: Parameters, request: Request) -> Result<Response> {
    let (parts, body) = request.into_parts();
    let (mut target, replaces) = (target(&server, &parts.uri, &parameters)?, parts.method == Method::PUT);
    server.service.check_editable(&target)?;
    let Ok(Format::Rdf(format)) = Format::named(&negotiate::content_type(&parts.headers), FOR_GRAPHS) else {
        let known: Vec<_> = FOR_GRAPHS.iter().map(|choice| choice.2[0]).collect();
        return Err(Failure::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            format!("the Content-Type is one of {}", known.join(", ")),
        ));
    };
    let mut location = None;
    if matches!(target, Target::All) && !format.supports_datasets() {
        if replaces {
            return Err(Failure::invalid("name the graph to replace, by ?graph=IRI or ?default"));
        }
        let iri =
            location.insert(format!("{}store/{}", server.service.settings.base_iri, BlankNode::default().as_str()));
        target = Target::Named(NamedNode::new_unchecked(&*iri));
    }
    // The body goes to disk first, so that a slow client does not keep other writers waiting.
    let (spool, most) =
        (server.service.catalogue()?.begin_upload()?, Most(server.service.settings.max_file_size, "--max-file-size"));
    body::to_file(most.chunks(body)?, most, spool.file()).await?;
    let work = server.run(Lane::Parse, move |server, reply| {
        spool.file().rewind()?;
        let write = GraphWrite { format, body: BufReader::new(spool.file()), replaces };
        let is_new = server.service.write_graphs(&target, write, &reply.budget)?;
        reply.status = if is_new { StatusCode::CREATED } else { StatusCode::NO_CONTENT };
        location.iter().for_each(|iri| reply.header(header::LOCATION, iri));
        Ok(())
    });
    work.await
}

pub(super) async fn delete(server: Shared, _: MayWrite, uri: Uri, parameters: Parameters) -> Result<Response> {
    let target = target(&server, &uri, &parameters)?;
    // A misspelt `?grahp=` must not empty the whole store.
    if matches!(target, Target::All) && uri.query().is_some() {
        return Err(Failure::invalid(
            "name the graph by ?graph=IRI or ?default; with no parameter, DELETE removes all editable graphs",
        ));
    }
    let work = server.run(Lane::Transfer, move |server, reply| {
        reply.status = StatusCode::NO_CONTENT;
        server.service.delete_graphs(&target)
    });
    work.await
}
