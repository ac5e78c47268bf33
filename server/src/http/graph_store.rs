//! The SPARQL 1.1 Graph Store Protocol.

use super::access::{MayWrite, text};
use super::body::{self, Most};
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::{Server, Shared, negotiate};
use axum::extract::Request;
use axum::http::{HeaderMap, Method, StatusCode, Uri, header};
use oxrdf::{BlankNode, NamedNode};
use oxrdfio::RdfFormat;
use purlin_service::failure::{Failure, Kind, Result};
use purlin_service::formats::{FOR_DATASETS, FOR_GRAPHS, Format, write_segment};
use purlin_service::{Document, Service, Target, in_utf8};
use purlin_store::{Upload, map_file};
use std::ops::Range;

/// What clients of Oxigraph's server send. Every write here is one transaction, and is checked.
const IGNORED: [&str; 2] = ["no_transaction", "lenient"];
const BCF: [&str; 3] = ["application/zip", "bcf", "bcfzip"];
const MOST_PARTS: usize = 1000;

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

pub(super) async fn get(server: Shared, uri: Uri, parameters: Parameters, headers: HeaderMap) -> Answer {
    let target = target(&server, &uri, &parameters)?;
    let format = negotiate::format(
        &headers,
        &parameters,
        if matches!(target, Target::All) { FOR_DATASETS } else { FOR_GRAPHS },
    )?;
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let state = server.service.state();
        reply.media_type(format.media_type());
        if let Target::Named(name) = &target {
            if let Some((iri, since)) = name.as_str().split_once("?since=")
                && let Some(model) = state.by_iri(iri)
            {
                return Ok(write_segment(
                    &*model.changes(since, &reply.budget)?,
                    format,
                    &reply.budget.clone(),
                    reply,
                )?);
            }
            let (iri, profile) =
                name.as_str().split_once("?profile=").unwrap_or((name.as_str(), parameters.profile()?));
            if let Some(model) = state.models.values().find(|model| model.iri == iri) {
                return Ok(write_segment(
                    &*state.graph(model, profile, &reply.budget)?,
                    format,
                    &reply.budget.clone(),
                    reply,
                )?);
            }
        }
        let graphs = server.service.read_graphs(&target)?;
        reply.header(header::ETAG, &graphs.entity_tag);
        Ok(graphs.write(format, &reply.budget.clone(), reply)?)
    });
    work.await
}

/// A misspelt `?grahp=` must not change the whole store.
fn target_of_write(server: &Server, uri: &Uri, parameters: &Parameters) -> Result<Target> {
    let target = target(server, uri, parameters)?;
    if let (Target::All, Some(name)) = (&target, parameters.names().find(|name| !IGNORED.contains(name))) {
        return Err(Failure::invalid(format!(
            "{name:?} is no parameter here: name the graph by ?graph=IRI or ?default, or give none for all editable graphs"
        )));
    }
    server.service.check_editable(&target)?;
    Ok(target)
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Rdf(RdfFormat),
    Bcf,
}

/// By a media type or an extension.
fn content(name: &str) -> Result<Content> {
    if let Ok(Format::Rdf(format)) = Format::named(name, FOR_GRAPHS) {
        return Ok(Content::Rdf(format));
    }
    if BCF.iter().any(|known| known.eq_ignore_ascii_case(name)) {
        return Ok(Content::Bcf);
    }
    let known: Vec<_> = FOR_GRAPHS.iter().map(|choice| choice.media_types[0]).chain([BCF[0]]).collect();
    Err(Failure::new(Kind::UnreadableFormat, format!("the Content-Type is one of {}", known.join(", "))))
}

/// Writes the body, or each part of a form, to `spool`. Gives each document's format and range there.
async fn receive(server: &Server, request: Request, spool: &Upload) -> Result<Vec<(Content, Range<usize>)>> {
    let media_type = negotiate::content_type(request.headers());
    let most = server.service.settings.max_file_size;
    let end = || spool.file().metadata().map(|file| file.len() as usize);
    if media_type != "multipart/form-data" {
        let format = content(&media_type)?;
        let most = Most(most, "--max-file-size");
        body::to_file(most.chunks(request.into_body())?, most, spool.file()).await?;
        return Ok(vec![(format, 0..end()?)]);
    }
    let mut form = body::Form::new(request).await?;
    let mut documents = Vec::new();
    while let Some(part) = form.next().await? {
        let by_type = content(part.content_type().and_then(|kind| kind.split(';').next()).unwrap_or_default());
        let by_name = content(part.file_name().and_then(|name| name.rsplit('.').next()).unwrap_or_default());
        let format = by_name.or(by_type)?;
        let start = end()?;
        body::to_file(part, Most(most - start as u64, "what the parts before leave of --max-file-size"), spool.file())
            .await?;
        documents.push((format, start..end()?));
        if documents.len() > MOST_PARTS {
            return Err(Failure::too_large(format!("the form has more than {MOST_PARTS} parts")));
        }
    }
    if documents.is_empty() { Err(Failure::invalid("the form has no part")) } else { Ok(documents) }
}

/// PUT replaces, and POST adds.
pub(super) async fn write(
    server: Shared,
    MayWrite(only_if): MayWrite,
    parameters: Parameters,
    request: Request,
) -> Answer {
    let mut target = target_of_write(&server, request.uri(), &parameters)?;
    let replaces = request.method() == Method::PUT;
    let media_type = text(request.headers(), header::CONTENT_TYPE).unwrap_or_default().to_owned();
    // The body goes to disk first, so that a slow client does not keep other writers waiting.
    let spool = server.service.catalogue()?.begin_upload()?;
    let spooled = receive(&server, request, &spool).await?;
    let mut location = None;
    let is_dataset =
        |(content, _): &(Content, _)| matches!(content, Content::Rdf(format) if format.supports_datasets());
    if matches!(target, Target::All) && !spooled.iter().any(is_dataset) {
        if replaces {
            return Err(Failure::invalid("name the graph to replace, by ?graph=IRI or ?default").into());
        }
        let iri =
            location.insert(format!("{}store/{}", server.service.settings.base_iri, BlankNode::default().as_str()));
        target = Target::Named(NamedNode::new_unchecked(&*iri));
    }
    let work = server.run(WorkClass::GraphWrite, move |server, reply| {
        let bytes = map_file(spool.file())?;
        let mut texts = Vec::new();
        let mut topics = Vec::new();
        for (content, range) in spooled {
            match content {
                Content::Rdf(format) => texts.push((format, in_utf8(&bytes[range], &media_type)?)),
                Content::Bcf => topics.extend(Service::topics_document(&bytes[range], &reply.budget)?),
            }
        }
        let mut documents: Vec<_> = texts.iter().map(|(format, bytes)| Document { format: *format, bytes }).collect();
        documents.push(Document { format: RdfFormat::NTriples, bytes: &topics });
        let is_new = server.service.write_graphs(&target, &documents, replaces, &only_if, &reply.budget)?;
        if !topics.is_empty() {
            server.service.link_topics()?;
        }
        reply.status = if is_new { StatusCode::CREATED } else { StatusCode::NO_CONTENT };
        location.iter().for_each(|iri| reply.header(header::LOCATION, iri));
        Ok(())
    });
    work.await
}

pub(super) async fn delete(server: Shared, MayWrite(only_if): MayWrite, uri: Uri, parameters: Parameters) -> Answer {
    let target = target_of_write(&server, &uri, &parameters)?;
    let work = server.run(WorkClass::GraphWrite, move |server, reply| {
        reply.status = StatusCode::NO_CONTENT;
        server.service.delete_graphs(&target, &only_if)
    });
    work.await
}
