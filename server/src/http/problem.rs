//! Errors as `application/problem+json`.

use axum::body::{HttpBody, to_bytes};
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use purlin_service::failure::{Failure, Kind};
use serde_json::json;

const MEDIA_TYPE: &str = "application/problem+json";

fn status_of(kind: Kind) -> StatusCode {
    match kind {
        Kind::Invalid => StatusCode::BAD_REQUEST,
        Kind::NotFound => StatusCode::NOT_FOUND,
        Kind::Unauthenticated => StatusCode::UNAUTHORIZED,
        Kind::Forbidden => StatusCode::FORBIDDEN,
        Kind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        Kind::UnreadableFormat => StatusCode::UNSUPPORTED_MEDIA_TYPE,
        Kind::UnwritableFormat => StatusCode::NOT_ACCEPTABLE,
        Kind::Stalled => StatusCode::REQUEST_TIMEOUT,
        Kind::EmptySelection => StatusCode::UNPROCESSABLE_ENTITY,
        Kind::Changed => StatusCode::PRECONDITION_FAILED,
        Kind::Unavailable | Kind::InUse => StatusCode::SERVICE_UNAVAILABLE,
        Kind::Remote => StatusCode::BAD_GATEWAY,
        Kind::DiskFull => StatusCode::INSUFFICIENT_STORAGE,
        Kind::Internal => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

/// What a handler gives.
pub(super) type Answer<T = Response> = Result<T, Problem>;

pub(super) struct Problem(pub(super) Failure);

impl<E: Into<Failure>> From<E> for Problem {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let Self(failure) = self;
        if matches!(failure.kind, Kind::Internal | Kind::DiskFull) {
            tracing::error!(detail = failure.message, "a request failed");
        }
        problem(status_of(failure.kind), &failure)
    }
}

fn problem(status: StatusCode, failure: &Failure) -> Response {
    let mut problem = json!({"title": status.canonical_reason(), "status": status.as_u16(), "detail": failure.message});
    for (name, position) in [("line", failure.line), ("column", failure.column)] {
        position.into_iter().for_each(|position| problem[name] = position.into());
    }
    let mut response = (status, [(header::CONTENT_TYPE, MEDIA_TYPE)], format!("{problem}\n")).into_response();
    if status == StatusCode::UNAUTHORIZED {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer realm=\"Purlin\""));
    }
    response
}

/// Gives the errors that the router and its extractors make the same form as Purlin's own.
pub(super) async fn explain_bare_errors(request: Request, next: Next) -> Response {
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let has_body = !request.body().is_end_stream();
    let mut response = next.run(request).await;
    let status = response.status();
    if status.is_client_error() && response.headers().get(header::CONTENT_TYPE).is_none_or(|kind| kind != MEDIA_TYPE) {
        let (parts, body) = response.into_parts();
        let said = to_bytes(body, 1 << 12).await.unwrap_or_default();
        let detail = match status {
            StatusCode::NOT_FOUND => format!("there is nothing at {}: /openapi.json lists the routes", uri.path()),
            StatusCode::METHOD_NOT_ALLOWED => format!("{} does not take {method}", uri.path()),
            _ => String::from_utf8_lossy(&said).into_owned(),
        };
        response = problem(status, &Failure::invalid(detail));
        response.headers_mut().extend(parts.headers.get(header::ALLOW).map(|allowed| (header::ALLOW, allowed.clone())));
    }
    // The rest of the body may be unread, so the client must not send its next request behind it.
    if has_body && (status.is_client_error() || status.is_server_error()) {
        response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}
