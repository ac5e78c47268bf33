//! The files that `build.rs` bundled.

use crate::http::access::text;
use crate::http::problem::Answer;
use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use purlin_service::failure::Failure;
use xxhash_rust::xxh3::xxh3_64;

/// The page may run its own script and ask its own server, and nothing else.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const HTML: &str = "text/html; charset=utf-8";
const INDEX: &str = "index.html";

#[cfg(has_workbench)]
macro_rules! bundled {
    ($name:literal, $media_type:expr) => {
        ($name, $media_type, include_bytes!(concat!(env!("OUT_DIR"), "/workbench/", $name)))
    };
}

/// Each file's name, media type and content.
#[cfg(has_workbench)]
static FILES: &[(&str, &str, &[u8])] = &[
    bundled!("index.html", HTML),
    bundled!("workbench.js", "text/javascript; charset=utf-8"),
    bundled!("meshes.js", "text/javascript; charset=utf-8"),
    bundled!("workbench.css", "text/css; charset=utf-8"),
    bundled!("icon.svg", "image/svg+xml"),
    bundled!("licences.txt", "text/plain; charset=utf-8"),
];

#[cfg(not(has_workbench))]
static FILES: &[(&str, &str, &[u8])] = &[(INDEX, HTML, include_bytes!("missing.html"))];

pub(super) async fn index(headers: HeaderMap) -> Answer {
    serve(INDEX, &headers)
}

pub(super) async fn asset(Path(file): Path<String>, headers: HeaderMap) -> Answer {
    serve(&file, &headers)
}

fn serve(file: &str, request: &HeaderMap) -> Answer {
    let found = FILES.iter().find(|(name, ..)| *name == file);
    let &(_, media_type, bytes) = found.ok_or_else(|| Failure::not_found(format!("there is no asset {file:?}")))?;
    let tag = format!("\"{:016x}\"", xxh3_64(bytes));
    // Weak, since the answer may be compressed.
    let weak_tag = format!("W/{tag}");
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        // The names stay the same from one version to the next, so a browser must ask each time.
        (header::CACHE_CONTROL, "no-cache"),
        (header::ETAG, weak_tag.as_str()),
    ];
    if text(request, header::IF_NONE_MATCH).is_some_and(|known| known.contains(&tag)) {
        return Ok((StatusCode::NOT_MODIFIED, headers).into_response());
    }
    Ok((headers, bytes).into_response())
}
