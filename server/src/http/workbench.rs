//! The workbench's page, and the meshes that it shows.

mod geometry;
mod gltf;
mod page;

use super::route::{Route, route};
use axum::http::Method;

pub(super) fn routes() -> Vec<Route> {
    vec![
        route(Method::GET, "/", page::index, "The workbench").gives(&[200], &["text/html"]),
        route(Method::GET, "/assets/{file}", page::asset, "One of the workbench's files").gives(&[200], &["*/*"]),
        route(Method::GET, "/models/{name}/geometry.glb", geometry::get, "The model's products as binary glTF")
            .gives(&[200], &[geometry::MEDIA_TYPE]),
    ]
}
