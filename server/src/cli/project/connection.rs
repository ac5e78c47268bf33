//! Reaches a data folder by the server's routes: in this process, or at the server that has the folder open.

use crate::cli::local_server::LocalServer;
use crate::http::{InProcess, WARNINGS};
use percent_encoding::percent_decode;
use purlin_query::Budget;
use purlin_service::failure::{Failure, Kind, Result};
use purlin_service::{Service, Settings, encode_name};
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::path::Path;
use std::thread;
use std::time::Duration;
use ureq::http::{Method, Request, Response, StatusCode};

const POLL_INTERVAL: Duration = Duration::from_millis(25);

pub(super) type Query<'q> = &'q [(&'q str, String)];

pub(super) enum Connection {
    Own(Box<InProcess>),
    Server(LocalServer),
}

impl Connection {
    pub(super) fn open(data: &Path, settings: Settings, token: Option<&str>) -> Result<Self> {
        match Service::open(data, settings) {
            Ok(service) => Ok(Self::Own(Box::new(InProcess::new(service)?))),
            Err(failure) if failure.kind == Kind::InUse => {
                let server = LocalServer::of(data, token, None);
                server.map(Self::Server).map_err(|failure| failure.within(data.display()))
            }
            Err(failure) => Err(failure),
        }
    }

    /// Gives the answer's body and its warnings. An error's status becomes a failure.
    pub(super) fn exchange(
        &self,
        method: Method,
        route: &str,
        query: Query<'_>,
        body: Vec<u8>,
    ) -> Result<(Vec<u8>, Option<String>)> {
        let pairs: Vec<_> = query.iter().map(|(name, value)| format!("{name}={}", encode_name(value))).collect();
        let request = Request::builder().method(method).uri(format!("{route}?{}", pairs.join("&"))).body(body);
        let request = request.map_err(Failure::invalid)?;
        let response: Response<Vec<u8>> = match self {
            Self::Own(routes) => routes.send(request)?,
            Self::Server(server) => {
                let (parts, body) = server.send(request)?.into_parts();
                let bytes = body.into_with_config().limit(u64::MAX).read_to_vec();
                Response::from_parts(
                    parts,
                    bytes.map_err(|error| Failure::internal(error).within("the server's answer"))?,
                )
            }
        };
        if response.status().is_success() {
            let warnings = response
                .headers()
                .get(WARNINGS)
                .map(|it| percent_decode(it.as_bytes()).decode_utf8_lossy().into_owned());
            return Ok((response.into_body(), warnings));
        }
        let problem: Value = serde_json::from_slice(response.body()).unwrap_or_default();
        let detail = problem["detail"].as_str().unwrap_or(response.status().as_str()).to_owned();
        Err(match response.status() {
            StatusCode::NOT_FOUND => Failure::not_found(detail),
            StatusCode::UNAUTHORIZED => {
                Failure::invalid("a server has the project open, and needs a right --token or PURLIN_TOKEN")
            }
            _ => Failure::invalid(detail),
        })
    }

    /// Shows the answer's warnings.
    pub(super) fn send(&self, method: Method, route: &str, query: Query<'_>, body: Vec<u8>) -> Result<Vec<u8>> {
        let (body, warnings) = self.exchange(method, route, query, body)?;
        warnings.into_iter().for_each(|warnings| tracing::warn!("{warnings}"));
        Ok(body)
    }

    pub(super) fn get<T: DeserializeOwned>(&self, route: &str, query: Query<'_>) -> Result<T> {
        parse(&self.send(Method::GET, route, query, Vec::new())?)
    }

    pub(super) fn send_json(&self, method: Method, route: &str, body: &Value) -> Result<Value> {
        parse(&self.send(method, route, &[], body.to_string().into())?)
    }

    /// Posts to the route as a job, and waits for its result. `progress` gets its stages.
    pub(super) fn run_job(&self, route: &str, progress: &Budget) -> Result<Vec<u8>> {
        let mut job: Value = parse(&self.send(Method::POST, route, &[("job", "true".to_owned())], Vec::new())?)?;
        let route = format!("/jobs/{}", job["id"].as_str().unwrap_or_default());
        while job["state"] == "waiting" || job["state"] == "running" {
            progress.set_stage(job["stage"].as_str().unwrap_or("waiting for other jobs").to_owned());
            thread::sleep(POLL_INTERVAL);
            job = self.get(&route, &[])?;
        }
        Ok(self.exchange(Method::GET, &format!("{route}/result"), &[], Vec::new())?.0)
    }
}

pub(super) fn parse<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    serde_json::from_slice(json).map_err(|error| Failure::internal(error).within("the server's answer cannot be read"))
}
