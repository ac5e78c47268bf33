//! The workbench's page, and the meshes that it shows.

mod page;

use super::Shared;
use super::access::text;
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::route::{Route, route};
use axum::body::Bytes;
use axum::extract::Path;
use axum::http::{HeaderMap, Method, StatusCode, header};
use purlin_service::Glb;
use std::sync::Arc;

const GLB: &str = "model/gltf-binary";

pub(super) fn routes() -> Vec<Route> {
    vec![
        route(Method::GET, "/", page::index, "The workbench").gives(&[200], &["text/html"]),
        route(Method::GET, "/assets/{file}", page::asset, "One of the workbench's files").gives(&[200], &["*/*"]),
        route(Method::GET, "/models/{name}/geometry.glb", geometry, "The model's products as binary glTF")
            .with(&["compact"])
            .gives(&[200, 304], &[GLB]),
    ]
}

async fn geometry(server: Shared, Path(name): Path<String>, parameters: Parameters, headers: HeaderMap) -> Answer {
    let is_compact = parameters.flag("compact")?;
    let work = server.run(WorkClass::Transfer, move |server, reply| {
        let glb = server.service.state().model(&name)?.glb(is_compact, &reply.budget)?;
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
