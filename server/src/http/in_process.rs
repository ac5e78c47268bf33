//! The routes without a socket, so that a command does to a closed data folder just what it would ask of a server.

use super::{Access, Capacity, Server, mcp, router};
use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::{Request, Response};
use hyper::service::Service as _;
use hyper_util::service::TowerToHyperService;
use purlin_query::STACK_SIZE;
use purlin_service::Service;
use purlin_service::failure::{Failure, Result};
use std::sync::Arc;
use std::time::Duration;
use tokio::runtime::Runtime;

const A_YEAR: Duration = Duration::from_secs(365 * 86400);

pub(crate) struct InProcess {
    routes: Router,
    runtime: Runtime,
}

impl InProcess {
    pub(crate) fn new(service: Service) -> Result<Self> {
        let job_time = service.settings.query_limits.time.unwrap_or(A_YEAR);
        let capacity = Capacity { queries: 1, connections: 1, idle_time: A_YEAR, job_time };
        let server = Arc::new(Server::new(service, Access::default(), true, capacity));
        let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(STACK_SIZE).build()?;
        Ok(Self { routes: router(&server).with_state(server), runtime })
    }

    /// Until standard input ends.
    pub(crate) fn converse_by_mcp(self) -> Result<()> {
        self.runtime.block_on(mcp::converse(self.routes))
    }

    pub(crate) fn send(&self, request: Request<Vec<u8>>) -> Result<Response<Vec<u8>>> {
        self.runtime.block_on(async {
            let Ok(response) = TowerToHyperService::new(self.routes.clone()).call(request.map(Body::from)).await;
            let (parts, body) = response.into_parts();
            Ok(Response::from_parts(parts, to_bytes(body, usize::MAX).await.map_err(Failure::internal)?.into()))
        })
    }
}
