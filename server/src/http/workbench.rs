//! The workbench's page, and the meshes that it shows.

mod page;

use super::Shared;
use super::reply::Lane;
use super::route::{Route, route};
use crate::failure::Result;
use axum::extract::Path;
use axum::http::Method;
use axum::response::Response;
use purlin_geometry::write_glb;

const GLB: &str = "model/gltf-binary";

pub(super) fn routes() -> Vec<Route> {
    vec![
        route(Method::GET, "/", page::index, "The workbench").gives(&[200], &["text/html"]),
        route(Method::GET, "/assets/{file}", page::asset, "One of the workbench's files").gives(&[200], &["*/*"]),
        route(Method::GET, "/models/{name}/geometry.glb", geometry, "The model's products as binary glTF")
            .gives(&[200], &[GLB]),
    ]
}

async fn geometry(server: Shared, Path(name): Path<String>) -> Result<Response> {
    let work = server.run(Lane::Transfer, move |server, reply| {
        let state = server.service.state();
        let stored = state.model(&name)?;
        let solids = stored.solids(&reply.budget)?;
        reply.download(&format!("{name}.glb"), GLB);
        Ok(write_glb(&*stored.parsed()?, solids.scene(), &name, &stored.iri, stored.record.naming, reply)?)
    });
    work.await
}
