//! Uploading, listing, reading and deleting models.

use super::access::{MayAdminister, MayWrite};
use super::body::{self, Most};
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::{INSTANCE, Server, Shared, negotiate, unheeded};
use axum::body::Body;
use axum::extract::{Path, Request};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use purlin_loaders::Progress;
use purlin_service::failure::{Failure, Result};
use purlin_service::formats::{FOR_GRAPHS, write_segment};
use purlin_service::{Move, Preconditions, Reading, Revision, check_name, encode_name, name_of, parse_naming};
use purlin_store::Upload;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::sync::Arc;

/// The most bytes of a form's field that is not the file, and the most such fields.
const LONGEST_FIELD: u64 = 4096;
const MOST_FIELDS: usize = 16;

pub(super) const IN_A_FORM: &[&str] = &["name", "encoding", "strict", "iris", "align", "offset", "turn"];
pub(super) const READING: &[&str] = IN_A_FORM.split_at(1).1;
pub(super) const PLACING: &[&str] = IN_A_FORM.split_at(4).1;

fn reading(parameters: &Parameters) -> Result<Reading> {
    let text = |name| parameters.parsed(name, |text| Ok(text.to_owned()));
    Ok(Reading {
        encoding: text("encoding")?,
        strict: parameters.flag("strict")?,
        naming: parameters.parsed("iris", parse_naming)?,
        placing: Move {
            align: text("align")?,
            offset: parameters.parsed("offset", Move::parse_offset)?,
            turn: parameters.parsed("turn", Move::parse_turn)?,
        },
    })
}

fn most(server: &Server) -> Most {
    Most(server.service.settings.max_file_size, "--max-file-size")
}

pub(super) async fn put(
    server: Shared,
    MayWrite(only_if): MayWrite,
    Path(name): Path<String>,
    parameters: Parameters,
    body: Body,
) -> Answer {
    let reading = reading(&parameters)?;
    let progress = server.service.begin_loading(&name)?;
    let chunks = most(&server).chunks(body)?;
    let upload = server.service.catalogue()?.begin_upload()?;
    body::to_file(chunks, most(&server), upload.file()).await?;
    add(&server, name, upload, reading, only_if, progress).await
}

pub(super) async fn post(
    server: Shared,
    MayWrite(only_if): MayWrite,
    mut parameters: Parameters,
    request: Request,
) -> Answer {
    let mut form = body::Form::new(request).await?;
    let mut file = None;
    let mut fields = 0;
    while let Some(field) = form.next().await? {
        let name = field.name().unwrap_or_default().to_owned();
        if let Some(file_name) = field.file_name().or((name == "file").then_some("")) {
            // Old browsers send the whole path.
            let stem = name_of(file_name.rsplit(['/', '\\']).next().unwrap_or_default().as_ref());
            let upload = server.service.catalogue()?.begin_upload()?;
            body::to_file(field, most(&server), upload.file()).await?;
            if file.replace((stem, upload)).is_some() {
                return Err(
                    Failure::invalid("the form has more than one file: send each in a request of its own").into()
                );
            }
            continue;
        }
        let mut value = Vec::new();
        fields += 1;
        if fields > MOST_FIELDS {
            return Err(Failure::too_large(format!("the form has more than {MOST_FIELDS} fields")).into());
        }
        body::copy(field, Most(LONGEST_FIELD, "a field that is not the file"), &mut value).await?;
        parameters.add(
            &name,
            String::from_utf8(value).map_err(|_| Failure::invalid(format!("the field {name:?} is not UTF-8")))?,
        );
    }
    if let Some(slip) = unheeded::slip(&parameters, IN_A_FORM) {
        return Err(Failure::invalid(slip).into());
    }
    let (stem, upload) =
        file.ok_or_else(|| Failure::invalid("the form has no file: send it as `curl -F file=@house.ifc`"))?;
    let name = parameters.one("name")?.filter(|name| !name.is_empty()).map_or(stem, str::to_owned);
    let progress = server.service.begin_loading(&name)?;
    add(&server, name, upload, reading(&parameters)?, only_if, progress).await
}

async fn add(
    server: &Arc<Server>,
    name: String,
    upload: Upload,
    reading: Reading,
    only_if: Preconditions,
    progress: Arc<Progress>,
) -> Answer {
    let work = server.run(WorkClass::Parse, move |server, reply| {
        let before = server.service.state().models.get(&name).cloned();
        let (model, replaced) = server.service.add_upload(&name, upload, &reading, &only_if, &progress)?;
        tracing::info!(model = name, triples = model.record.triples, warnings = model.record.warnings.len(), "loaded");
        reply.header(header::ETAG, &model.entity_tag());
        reply.header(header::LOCATION, &format!("/models/{}", encode_name(&name)));
        let mut summary = serde_json::json!(model.summary());
        // The upload has succeeded, whatever comes of this.
        match before.map(|before| server.service.links_across(&before, &model, &reply.budget)) {
            Some(Ok(links)) => {
                links.warning().into_iter().for_each(|warning| reply.budget.warn(warning));
                summary["links"] = serde_json::json!(links);
            }
            Some(Err(failure)) => {
                reply.budget.warn(format!("your own triples about this model were not looked at: {failure}"))
            }
            None => {}
        }
        reply.json(if replaced { StatusCode::OK } else { StatusCode::CREATED }, &summary)
    });
    work.await
}

pub(super) async fn place(
    server: Shared,
    MayWrite(only_if): MayWrite,
    Path(name): Path<String>,
    parameters: Parameters,
) -> Answer {
    // A misspelt name would put the model back where it was written.
    parameters.refuse_others(PLACING)?;
    if let Some(name) = PLACING.iter().find(|name| parameters.all(name).any(|value| value.trim().is_empty())) {
        return Err(Failure::invalid(format!(
            "{name} has no value: to take the placing away, give no parameter at all"
        ))
        .into());
    }
    let placing = reading(&parameters)?.placing;
    let work = server.run(WorkClass::Parse, move |server, reply| {
        let model = server.service.place_anew(&name, placing, &only_if)?;
        reply.header(header::ETAG, &model.entity_tag());
        reply.data(StatusCode::OK, &model.summary())
    });
    work.await
}

pub(super) async fn list(server: Shared) -> Answer {
    server.run(WorkClass::Quick, |server, reply| reply.data(StatusCode::OK, &server.service.summaries())).await
}

pub(super) async fn get(
    server: Shared,
    Path(name): Path<String>,
    parameters: Parameters,
    headers: HeaderMap,
) -> Answer {
    let summary: [(bool, &[&str]); 1] = [(true, &["application/json", "text/html"])];
    let offers = summary.into_iter().chain(FOR_GRAPHS.iter().map(|choice| (false, &choice.media_types[..1])));
    if parameters.one("format")?.is_none() && negotiate::best(&headers, offers) == Some(true) {
        let work = server.run(WorkClass::Quick, move |server, reply| {
            reply.header(header::VARY, "Accept");
            server.service.state().models.get(&name).iter().for_each(|it| reply.header(header::ETAG, &it.entity_tag()));
            reply.data(StatusCode::OK, &server.service.summary(&name)?)
        });
        return work.await;
    }
    let format = negotiate::format(&headers, &parameters, FOR_GRAPHS)?;
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let state = server.service.state();
        let with_shortcuts = parameters.flag("shortcuts")?;
        let graph = state.exported_graph(state.model(&name)?, parameters.profile()?, with_shortcuts, &reply.budget)?;
        reply.media_type(format.media_type());
        Ok(write_segment(&graph, format, &reply.budget.clone(), reply)?)
    });
    work.await
}

pub(super) async fn delete(server: Shared, MayWrite(only_if): MayWrite, Path(name): Path<String>) -> Answer {
    check_name(&name)?;
    let work = server.run(WorkClass::Parse, move |server, reply| {
        reply.status = StatusCode::NO_CONTENT;
        server.service.remove(&name, &only_if)
    });
    work.await
}

/// The oldest first.
#[derive(serde::Serialize, schemars::JsonSchema)]
pub(super) struct Revisions {
    revisions: Vec<Revision>,
}

pub(super) async fn revisions(server: Shared, Path(name): Path<String>) -> Answer {
    let work = server.run(WorkClass::Quick, move |server, reply| {
        reply.data(StatusCode::OK, &Revisions { revisions: server.service.state().revisions(&name)? })
    });
    work.await
}

pub(super) async fn source(server: Shared, Path(name): Path<String>) -> Answer {
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let model = server.service.state().model_or_revision(&name)?;
        let mut file = File::open(model.file().ok_or_else(|| Failure::not_found("the model has no file"))?)?;
        reply.header(header::ETAG, &model.entity_tag());
        let mut start = Vec::new();
        (&file).take(64).read_to_end(&mut start)?;
        file.rewind()?;
        let extension = match start[..] {
            [b'P', b'K', ..] => "ifczip",
            [0x1F, 0x8B, ..] => "ifc.gz",
            _ if start.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'<') => "ifcxml",
            _ => "ifc",
        };
        reply.download(&format!("{name}.{extension}"), "application/octet-stream");
        reply.header(header::CONTENT_LENGTH, &file.metadata()?.len().to_string());
        Ok(io::copy(&mut file, reply).map(drop)?)
    });
    work.await
}

pub(super) async fn health(server: Shared) -> impl IntoResponse {
    ([(INSTANCE, server.service.instance.clone())], "ok\n")
}

pub(super) async fn backup(server: Shared, _: MayAdminister) -> Answer {
    let work = server.run(WorkClass::Transfer, |server, reply| {
        reply.header(INSTANCE, &server.service.instance);
        reply.download("purlin-backup.tar", "application/x-tar");
        server.service.write_backup(reply)
    });
    work.await
}
