//! The workbench's page, and what it shows: meshes, values and fields.

mod page;

use super::access::text;
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::route::{Route, TEXT, route};
use super::{Shared, building};
use axum::body::Bytes;
use axum::extract::Path;
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::IntoResponse;
use purlin_service::Glb;
use purlin_service::values::{self, Field, Values};
use purlin_store::Catalogue;
use std::sync::Arc;

const OF_FIELDS: &[&str] = &["model", "class"];
const GLB: &str = "model/gltf-binary";

pub(super) fn routes() -> Vec<Route> {
    vec![
        route(Method::GET, "/", page::index, "The workbench").gives(&[200], &["text/html"]),
        route(Method::GET, "/assets/{file}", page::asset, "One of the workbench's files").gives(&[200], &["*/*"]),
        route(Method::GET, "/models/{name}/geometry.glb", geometry, "The model's products as binary glTF")
            .with(&["compact"])
            .gives(&[200, 304], &[GLB]),
        route(
            Method::GET,
            "/models/{name}/values/{resource}",
            values,
            "An object's attributes and properties, with sets and units",
        )
        .gives_json::<Values>(&[200]),
        route(Method::GET, "/fields", fields, "The properties that the objects of a class have")
            .with(OF_FIELDS)
            .gives_json::<Vec<Field>>(&[200]),
        route(
            Method::GET,
            "/stamp",
            stamp,
            "A text that changes with the models, projects, runs, decisions and topics",
        )
        .gives(&[200], TEXT),
    ]
}

async fn values(server: Shared, Path((name, resource)): Path<(String, String)>) -> Answer {
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let values = server.service.state().model_or_revision(&name)?.values(&resource, &reply.budget)?;
        reply.data(StatusCode::OK, &values)
    });
    work.await
}

async fn fields(server: Shared, parameters: Parameters) -> Answer {
    parameters.refuse_others(OF_FIELDS)?;
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let models = building::models(&server.service.state(), &parameters, &[])?;
        let fields = values::fields(&models, parameters.one("class")?.unwrap_or("Product"), &reply.budget)?;
        reply.data(StatusCode::OK, &fields)
    });
    work.await
}

async fn stamp(server: Shared) -> impl IntoResponse {
    let changes = server.service.catalogue().map_or(0, Catalogue::changes);
    ([(header::CACHE_CONTROL, "no-store")], format!("{} {changes}\n", server.service.instance))
}

async fn geometry(server: Shared, Path(name): Path<String>, parameters: Parameters, headers: HeaderMap) -> Answer {
    let is_compact = parameters.flag("compact")?;
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let glb = server.service.state().model_or_revision(&name)?.glb(is_compact, &reply.budget)?;
        // Weak, since the answer may be compressed.
        reply.header(header::ETAG, &format!("W/{}", glb.entity_tag));
        reply.header(header::CACHE_CONTROL, "no-cache");
        reply.header(header::VARY, "Accept-Encoding");
        if text(&headers, header::IF_NONE_MATCH).is_some_and(|known| known.contains(&glb.entity_tag)) {
            reply.status = StatusCode::NOT_MODIFIED;
            return Ok(());
        }
        reply.download(&format!("{name}.glb"), GLB);
        let is_gzipped = glb.gzipped.is_some() && takes_gzip(&headers);
        if is_gzipped {
            reply.header(header::CONTENT_ENCODING, "gzip");
        }
        reply.send_whole(Bytes::from_owner(Sent { glb, is_gzipped }));
        Ok(())
    });
    work.await
}

fn takes_gzip(headers: &HeaderMap) -> bool {
    text(headers, header::ACCEPT_ENCODING).unwrap_or_default().split(',').any(|coding| {
        let (name, weight) = coding.split_once(';').unwrap_or((coding, ""));
        name.trim().eq_ignore_ascii_case("gzip") && weight.trim().trim_start_matches("q=").parse() != Ok(0.0)
    })
}

struct Sent {
    glb: Arc<Glb>,
    is_gzipped: bool,
}

impl AsRef<[u8]> for Sent {
    fn as_ref(&self) -> &[u8] {
        self.glb.gzipped.as_ref().filter(|_| self.is_gzipped).unwrap_or(&self.glb.bytes)
    }
}
