//! Parameters and bodies that a route does not read. They get a warning. A request that changes something is refused if they
//! look meant, since it would do something else than its sender thinks.

use super::body::{self, Most};
use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::add_warning;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::Method;
use axum::middleware::Next;
use purlin_service::failure::Failure;

/// What clients of other servers send with each request, and `_` against caches. None changes an answer here.
const HARMLESS: [&str; 6] = ["no_transaction", "lenient", "output", "results", "charset", "_"];
/// Wherever they stand, these are meant to narrow what a request does.
const NARROWING: [&str; 8] = ["revision", "run", "model", "graph", "name", "only", "skip", "between"];

/// What one route reads.
#[derive(Clone, Copy)]
pub(super) struct Heeded {
    /// `None` if the handler asks [`ignored`] itself, since its parameters may be in its body.
    pub(super) parameters: Option<&'static [&'static str]>,
    pub(super) has_body: bool,
}

fn unknown<'p>(parameters: &'p Parameters, known: &[&str]) -> impl Iterator<Item = &'p str> {
    parameters.names().filter(|name| !known.contains(name) && !HARMLESS.contains(name))
}

fn complaint(name: &str, known: &[&str]) -> String {
    let choice = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
    format!("{name:?} is no parameter here: there are {choice}")
}

/// A sentence on the first parameter that is none of those.
pub(super) fn ignored(parameters: &Parameters, known: &[&str]) -> Option<String> {
    unknown(parameters, known).next().map(|name| complaint(name, known))
}

/// The same for one that looks meant, and not like something that a proxy or a client has added.
pub(super) fn slip(parameters: &Parameters, known: &[&str]) -> Option<String> {
    let is_near = |name: &str, known: &str| {
        name.len() < 40 && strsim::osa_distance(&name.to_ascii_lowercase(), known) <= (known.len() / 3).min(2)
    };
    let looks_meant = |name: &&str| NARROWING.contains(name) || known.iter().any(|known| is_near(name, known));
    unknown(parameters, known).find(looks_meant).map(|name| complaint(name, known))
}

pub(super) async fn check(
    State(heeded): State<Heeded>,
    parameters: Parameters,
    request: Request,
    next: Next,
) -> Answer {
    const NO_BODY: &str = "this route reads no body: its parameters go in the URL";
    let (parts, mut body) = request.into_parts();
    let mut warning = heeded.parameters.and_then(|known| ignored(&parameters, known));
    let mut refusal = heeded.parameters.and_then(|known| slip(&parameters, known)).filter(|_| !parts.method.is_safe());
    if !heeded.has_body && !says_nothing(std::mem::take(&mut body)).await {
        warning = Some(NO_BODY.to_owned());
        if [Method::PUT, Method::POST].contains(&parts.method) {
            refusal.clone_from(&warning);
        }
    }
    if let Some(refusal) = refusal {
        return Err(Failure::invalid(refusal).into());
    }
    let mut response = next.run(Request::from_parts(parts, body)).await;
    if let Some(warning) = warning {
        add_warning(response.headers_mut(), &warning);
    }
    Ok(response)
}

/// Some clients send an empty object for no body.
async fn says_nothing(body: Body) -> bool {
    body::to_memory(body, Most(8, "")).await.is_ok_and(|bytes| matches!(bytes.trim_ascii(), b"" | b"{}"))
}
