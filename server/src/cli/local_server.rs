//! The server that a command talks to: the one that has a data folder open, or one that the user names.

use crate::http::INSTANCE;
use purlin_service::failure::{Failure, Result};
use purlin_service::outgoing::{client_for, uri_of};
use purlin_service::{ADDRESS_FILE, INSTANCE_FILE};
use std::fs;
use std::path::Path;
use std::time::Duration;
use ureq::http::{HeaderValue, Request, Response, header};
use ureq::{Agent, Body};

const GREETING_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) struct LocalServer {
    pub(super) address: String,
    pub(super) token: Option<String>,
    /// How long it may stay silent.
    pub(super) timeout: Option<Duration>,
}

impl LocalServer {
    /// The folder's address may be another server's here, as when its own runs in a container. Such a stranger must not
    /// get the token.
    pub(super) fn of(data: &Path, token: Option<&str>, timeout: Option<Duration>) -> Result<Self> {
        let [Ok(address), Ok(instance)] = [ADDRESS_FILE, INSTANCE_FILE].map(|name| fs::read_to_string(data.join(name)))
        else {
            return Err(Failure::invalid("the data folder is in use, but no server listens yet: try again"));
        };
        let server =
            Self { address: address.trim().to_owned(), token: None, timeout: timeout.or(Some(GREETING_TIMEOUT)) };
        if server.get("/health")?.headers().get(INSTANCE).is_none_or(|given| *given != instance) {
            return Err(Failure::invalid(format!("the server at {address} is not the one that has this data folder")));
        }
        Ok(Self { token: token.map(str::to_owned), timeout, ..server })
    }

    pub(super) fn get(&self, route: &str) -> Result<Response<Body>> {
        self.send(Request::get(route).body(Vec::new()).map_err(Failure::invalid)?)
    }

    /// The request's URI is a route, with its parameters.
    pub(super) fn send(&self, mut request: Request<Vec<u8>>) -> Result<Response<Body>> {
        let address = format!("{}{}", self.address.trim_end_matches('/'), request.uri());
        *request.uri_mut() = uri_of(&address).ok_or_else(|| Failure::invalid("--from is an http or https address"))?;
        if let Some(token) = &self.token {
            let bearer = HeaderValue::try_from(format!("Bearer {token}")).map_err(Failure::invalid)?;
            request.headers_mut().insert(header::AUTHORIZATION, bearer);
        }
        let config = client_for(request.uri())?.timeout_resolve(self.timeout).timeout_connect(self.timeout);
        let agent = Agent::from(config.timeout_per_read(self.timeout).build());
        let response = if request.body().is_empty() { agent.run(request.map(drop)) } else { agent.run(request) };
        response.map_err(|error| Failure::internal(error).within(&address))
    }
}
