//! The HTTP server. Handlers read the request and hand the work to a blocking thread.

mod access;
mod body;
mod checks;
mod description;
mod extract;
mod graph_store;
mod metrics;
mod models;
mod negotiate;
mod ontology;
mod openapi;
mod parameters;
mod problem;
mod profiles;
mod reply;
mod resource;
mod routes;
mod sparql;
mod workbench;

pub(crate) use access::Access;

use crate::failure::Result;
use crate::service::Service;
use axum::middleware::from_fn_with_state;
use axum::serve::ListenerExt;
use purlin_query::STACK_SIZE;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::{Notify, Semaphore};
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{NotForContentType, Predicate, SizeAbove};

/// How long requests may go on after a signal to stop. Docker and systemd kill later than this.
const GRACE: Duration = Duration::from_secs(8);
/// Parsing takes several times a file's size in memory, and all the cores.
const PARSES_AT_ONCE: usize = 2;

type Shared = axum::extract::State<Arc<Server>>;

struct Server {
    service: Service,
    access: Access,
    is_loopback: bool,
    max_queries: usize,
    queries: Arc<Semaphore>,
    parses: Arc<Semaphore>,
    metrics: metrics::Metrics,
}

/// Serves until SIGTERM or Ctrl-C.
pub(crate) fn serve(service: Service, listener: TcpListener, access: Access, max_queries: usize) -> Result<()> {
    let is_loopback = listener.local_addr()?.ip().to_canonical().is_loopback();
    let (queries, parses) = (Arc::new(Semaphore::new(max_queries)), Arc::new(Semaphore::new(PARSES_AT_ONCE)));
    let server = Arc::new(Server {
        service,
        access,
        is_loopback,
        max_queries,
        queries,
        parses,
        metrics: metrics::Metrics::default(),
    });
    if let Err(reason) = server.may_write() {
        tracing::info!("{reason}");
    }
    let worth_compressing = SizeAbove::new(1024).and(NotForContentType::const_new("application/octet-stream"));
    let app = routes::router()
        .layer(from_fn_with_state(Arc::clone(&server), access::check))
        .layer(axum::middleware::from_fn(problem::explain_bare_errors))
        .layer(from_fn_with_state(Arc::clone(&server), metrics::observe))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(worth_compressing));
    let app = server.access.cors()?.into_iter().fold(app, axum::Router::layer).with_state(server);

    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(STACK_SIZE).build()?;
    let outcome = runtime.block_on(async {
        listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| drop(stream.set_nodelay(true)));
        let (signal, stopping) = (stop_signal()?, Arc::new(Notify::new()));
        let stopped = Arc::clone(&stopping);
        let serving = axum::serve(listener, app).with_graceful_shutdown(async move { stopped.notified().await });
        let stop = async {
            signal.await;
            tracing::info!("stopping");
            stopping.notify_one();
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! {
            outcome = serving => outcome,
            () = stop => Ok(()),
        }
    });
    // Dropping the requests cancels their queries.
    runtime.shutdown_timeout(Duration::from_secs(1));
    Ok(outcome?)
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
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
