//! The HTTP server. Handlers read the request and hand the work to a blocking thread.

mod accepted;
mod access;
mod body;
mod building;
mod checks;
mod connections;
mod description;
mod edits;
mod extract;
mod graph_store;
mod in_process;
mod jobs;
mod mcp;
mod metrics;
mod models;
mod negotiate;
mod ontology;
mod openapi;
mod parameters;
mod problem;
mod profiles;
mod projects;
mod reply;
mod report_request;
mod resource;
mod route;
mod routes;
mod sparql;
mod tokens;
mod topics;
mod turns;
mod unheeded;
mod validation;
mod workbench;

pub(crate) use access::Access;
pub(crate) use in_process::InProcess;
pub(crate) use reply::WARNINGS;

use axum::Router;
use axum::http::HeaderName;
use axum::middleware::from_fn_with_state;
use purlin_query::{Limits, STACK_SIZE};
use purlin_service::Service;
use purlin_service::failure::Result;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{NotForContentType, Predicate, SizeAbove};

/// Tells one run of a server from another at the same address.
pub(crate) const INSTANCE: HeaderName = HeaderName::from_static("purlin-instance");

type Shared = axum::extract::State<Arc<Server>>;

struct Server {
    service: Service,
    access: Access,
    is_loopback: bool,
    queues: turns::Queues,
    metrics: metrics::Metrics,
    jobs: jobs::Jobs,
    capacity: Capacity,
}

#[derive(Clone, Copy)]
pub(crate) struct Capacity {
    pub(crate) queries: usize,
    pub(crate) connections: usize,
    /// How long a connection may take to send a request's headers.
    pub(crate) idle_time: Duration,
    /// For each check of a job.
    pub(crate) job_time: Duration,
}

impl Server {
    fn new(service: Service, access: Access, is_loopback: bool, capacity: Capacity) -> Self {
        let (metrics, jobs) = Default::default();
        Self { service, access, is_loopback, queues: turns::Queues::new(capacity.queries), metrics, jobs, capacity }
    }

    /// They hold for each check, and not for their sum.
    fn limits_of_checks(&self, is_job: bool) -> Limits {
        let of_queries = self.service.settings.query_limits;
        if is_job { Limits { time: Some(self.capacity.job_time), ..of_queries } } else { of_queries }
    }
}

fn router(server: &Arc<Server>) -> Router<Arc<Server>> {
    routes::router()
        .layer(from_fn_with_state(Arc::clone(server), access::check))
        .layer(axum::middleware::from_fn(problem::explain_bare_errors))
}

/// Serves until SIGTERM, Ctrl-C or `stop`.
pub(crate) fn serve(
    service: Service,
    listener: TcpListener,
    access: Access,
    capacity: Capacity,
    stop: impl Future<Output = ()>,
) -> Result<()> {
    let is_loopback = listener.local_addr()?.ip().to_canonical().is_loopback();
    let server = Arc::new(Server::new(service, access, is_loopback, capacity));
    if let Err(reason) = server.may_write() {
        tracing::info!("{reason}");
    }
    let worth_compressing = SizeAbove::new(1024).and(NotForContentType::const_new("application/octet-stream"));
    let app = router(&server)
        .layer(from_fn_with_state(Arc::clone(&server), metrics::observe))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(worth_compressing));
    let app = server.access.cors()?.into_iter().fold(app, Router::layer).with_state(server);

    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(STACK_SIZE).build()?;
    let outcome = runtime.block_on(async {
        listener.set_nonblocking(true)?;
        let signal = stop_signal()?;
        let stop = async {
            tokio::select! {
                () = signal => {}
                () = stop => {}
            }
        };
        connections::serve(
            tokio::net::TcpListener::from_std(listener)?,
            app,
            capacity.connections,
            capacity.idle_time,
            stop,
        )
        .await;
        Ok(())
    });
    // Dropping the requests cancels their queries.
    runtime.shutdown_timeout(Duration::from_secs(1));
    outcome
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    // Unless SIGXFSZ is handled, a write past the file size limit (`ulimit -f`) ends the process instead of failing.
    drop(signal(SignalKind::from_raw(25))?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
