//! Who may read and who may write.

use super::problem::{Answer, Problem};
use super::tokens::{Caller, Role, Tokens, is_same};
use super::{Server, Shared, extract};
use crate::environment::{token, trimmed};
use axum::extract::{FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, Uri, header};
use axum::middleware::Next;
use clap::builder::BoolishValueParser;
use clap::{ArgGroup, Args};
use purlin_service::Preconditions;
use purlin_service::failure::{Failure, Kind, Result};
use purlin_service::outgoing::is_loopback_name;
use std::sync::Arc;
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, CorsLayer};

/// Beside named tokens, the one `--token` has this name.
const OPERATOR: &str = "operator";

#[derive(Args, Default)]
#[command(next_help_heading = "Access", group(ArgGroup::new("any_token").args(["token", "tokens"]).multiple(true)))]
pub(crate) struct Access {
    /// A bearer token that every request must carry
    #[arg(long, env = "PURLIN_TOKEN", hide_env_values = true, value_parser = token)]
    token: Option<String>,
    /// A TOML file of named tokens, each a reader's, a member's or an administrator's
    #[arg(long, env = "PURLIN_TOKENS", value_name = "FILE", value_parser = Tokens::read)]
    tokens: Option<Tokens>,
    /// With --token or --tokens: ask for it only to write
    #[arg(long, env = "PURLIN_PUBLIC_READS", value_parser = BoolishValueParser::new(), requires = "any_token")]
    public_reads: bool,
    /// Without --token, on an address other than loopback: let anyone write
    #[arg(long, env = "PURLIN_PUBLIC_WRITES", value_parser = BoolishValueParser::new(), conflicts_with_all = ["token", "tokens", "read_only"])]
    public_writes: bool,
    /// Refuse every write
    #[arg(long, env = "PURLIN_READ_ONLY", value_parser = BoolishValueParser::new())]
    pub(crate) read_only: bool,
    /// A site whose pages may use this server, such as https://app.example.org; * lets all of them read; may be repeated
    #[arg(long, env = "PURLIN_CORS", value_name = "ORIGIN", value_delimiter = ',', value_parser = trimmed)]
    cors: Vec<String>,
}

impl Access {
    pub(crate) fn has_token(&self) -> bool {
        self.token.is_some() || self.tokens.is_some()
    }

    pub(super) fn cors(&self) -> Result<Option<CorsLayer>> {
        let listed = self
            .cors
            .iter()
            .filter(|origin| !origin.is_empty())
            .map(|origin| HeaderValue::try_from(origin.trim_end_matches('/')).map_err(Failure::invalid));
        let origins = match listed.collect::<Result<Vec<_>>>()? {
            none if none.is_empty() => return Ok(None),
            origins if origins.iter().any(|origin| origin == "*") => AllowOrigin::any(),
            origins => origins.into(),
        };
        let layer = CorsLayer::new()
            .allow_methods(AllowMethods::mirror_request())
            .allow_headers(AllowHeaders::mirror_request());
        let readable =
            [header::LOCATION, header::ETAG, header::CONTENT_DISPOSITION, extract::SELECTED, super::reply::WARNINGS];
        Ok(Some(layer.allow_origin(origins).expose_headers(readable)))
    }

    /// Without any token, and with the one `--token`, a request may do all.
    fn identify(&self, headers: &HeaderMap) -> Result<Caller> {
        let operator = Caller { name: self.tokens.as_ref().map(|_| OPERATOR.to_owned()), role: Role::Administrator };
        if !self.has_token() {
            return Ok(operator);
        }
        let given = headers
            .get(header::AUTHORIZATION)
            .map(HeaderValue::as_bytes)
            .and_then(|value| value.split_at_checked("Bearer ".len()));
        let Some((_, given)) = given.filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"Bearer ")) else {
            return Err(Failure::new(
                Kind::Unauthenticated,
                "this server needs its token: send `Authorization: Bearer TOKEN`",
            ));
        };
        if self.token.as_ref().is_some_and(|token| is_same(given.trim_ascii(), token)) {
            return Ok(operator);
        }
        let owner = self.tokens.as_ref().and_then(|tokens| tokens.owner_of(given.trim_ascii()));
        owner.ok_or_else(|| Failure::new(Kind::Unauthenticated, "the token is wrong"))
    }
}

pub(super) fn text(headers: &HeaderMap, name: header::HeaderName) -> Option<&str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

impl Server {
    pub(super) fn may_write(&self) -> Result<()> {
        if self.access.read_only {
            return Err(Failure::forbidden("this server is read-only (--read-only)"));
        }
        if !self.is_loopback && !self.access.has_token() && !self.access.public_writes {
            return Err(Failure::forbidden(
                "this server is read-only, since it has a public address: give it --token or --public-writes",
            ));
        }
        Ok(())
    }

    pub(super) fn check_write(&self, headers: &HeaderMap) -> Result<()> {
        if let Some(origin) = text(headers, header::ORIGIN) {
            let site = origin.split_once("://").map(|(_, site)| site);
            // Behind a proxy the Host may be the proxy's own doing, so the base IRI's site counts too.
            let is_own = site.is_some() && site == text(headers, header::HOST) || self.is_base_origin(origin);
            if !is_own && !self.access.cors.iter().any(|listed| listed.trim_end_matches('/') == origin) {
                return Err(Failure::forbidden(format!(
                    "a page of {origin:?} may not write here: list that site with --cors"
                )));
            }
        }
        self.may_write()?;
        if self.access.identify(headers)?.role < Role::Member {
            return Err(Failure::forbidden("this token is a reader's, and writes nothing"));
        }
        Ok(())
    }

    fn is_base_origin(&self, origin: &str) -> bool {
        let is_local = origin.parse::<Uri>().is_ok_and(|origin| origin.host().is_some_and(is_loopback_name));
        !is_local
            && self
                .service
                .settings
                .base_iri
                .strip_prefix(origin)
                .is_some_and(|rest| rest.starts_with('/') && !rest.starts_with("//"))
    }

    /// A page whose name has been pointed at 127.0.0.1 still sends its own name.
    fn check_host(&self, headers: &HeaderMap) -> Result<()> {
        let Some(given) = text(headers, header::HOST).filter(|_| self.is_loopback) else { return Ok(()) };
        let base = self.service.settings.base_iri.parse::<Uri>().ok();
        let is_known = |host: &str| {
            is_loopback_name(host)
                || base.as_ref().and_then(Uri::host).is_some_and(|base| base.eq_ignore_ascii_case(host))
        };
        if given.parse::<Authority>().is_ok_and(|authority| is_known(authority.host())) {
            return Ok(());
        }
        Err(Failure::forbidden(format!("the Host {given:?} is neither loopback nor that of the base IRI (--base-iri)")))
    }
}

/// What every request must pass.
pub(super) async fn check(server: Shared, request: Request, next: Next) -> Answer {
    server.check_host(request.headers())?;
    let path = request.uri().path();
    // The workbench holds no data, and has to load before it can ask for the token.
    let is_open = [Method::GET, Method::HEAD].contains(request.method())
        && (["/", "/health"].contains(&path) || path.starts_with("/assets/"));
    if !is_open && !server.access.public_reads {
        server.access.identify(request.headers())?;
    }
    Ok(next.run(request).await)
}

pub(super) fn preconditions(headers: &HeaderMap) -> Preconditions {
    let listed = |name| {
        let lines: Vec<_> = headers.get_all(name).iter().map(|line| String::from_utf8_lossy(line.as_bytes())).collect();
        (!lines.is_empty()).then(|| lines.join(","))
    };
    Preconditions { if_match: listed(header::IF_MATCH), if_none_match: listed(header::IF_NONE_MATCH) }
}

/// A handler that takes this runs only for a request that may write, and must write only if its preconditions hold.
pub(super) struct MayWrite(pub(super) Preconditions);

impl FromRequestParts<Arc<Server>> for MayWrite {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, server: &Arc<Server>) -> Answer<Self> {
        server.check_write(&parts.headers)?;
        Ok(Self(preconditions(&parts.headers)))
    }
}

/// Where tokens are named, a handler that takes this runs only for an administrator.
pub(super) struct MayAdminister;

impl FromRequestParts<Arc<Server>> for MayAdminister {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, server: &Arc<Server>) -> Answer<Self> {
        if server.access.tokens.is_some() && server.access.identify(&parts.headers)?.role < Role::Administrator {
            return Err(Failure::forbidden("this needs an administrator's token").into());
        }
        Ok(Self)
    }
}

impl FromRequestParts<Arc<Server>> for Caller {
    type Rejection = Problem;

    /// Only `--public-reads` lets a request come this far without a token.
    async fn from_request_parts(parts: &mut Parts, server: &Arc<Server>) -> Answer<Self> {
        Ok(server.access.identify(&parts.headers).unwrap_or(Self { name: None, role: Role::Reader }))
    }
}
