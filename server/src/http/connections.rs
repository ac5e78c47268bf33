//! Accepts connections, closes those that stall, and lets the others finish when the server stops.

use super::body::STALL;
use axum::Router;
use axum::http::{Request, Version};
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use std::io::{self, IoSlice};
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::time::{Sleep, sleep, timeout};

/// How long requests may go on after a signal to stop. Docker and systemd kill later than this.
const GRACE: Duration = Duration::from_secs(8);
/// How long the rest of a refused body is read, so that a client that is still sending gets the refusal.
const LINGER: Duration = Duration::from_secs(5);

/// `idle` is how long a connection may take to send a request's headers.
pub(super) async fn serve(listener: TcpListener, app: Router, idle: Duration, signal: impl Future<Output = ()>) {
    let stop = watch::Sender::new(());
    let mut signal = pin!(signal);
    loop {
        tokio::select! {
            () = &mut signal => break,
            accepted = listener.accept() => match accepted {
                Ok((stream, _)) => drop(tokio::spawn(converse(stream, app.clone(), idle, stop.subscribe()))),
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                Err(error) => {
                    // Most likely no file descriptor is left, until another connection ends.
                    tracing::warn!(%error, "a connection cannot be accepted");
                    sleep(Duration::from_millis(250)).await;
                }
            },
        }
    }
    tracing::info!("stopping");
    drop(listener);
    stop.send_replace(());
    if timeout(GRACE, stop.closed()).await.is_err() {
        tracing::warn!(connections = stop.receiver_count(), "requests that are still under way are cancelled");
    }
}

async fn converse(mut stream: TcpStream, app: Router, idle: Duration, mut stop: watch::Receiver<()>) {
    // It only saves time.
    let _ = stream.set_nodelay(true);
    let app = TowerToHyperService::new(app);
    let has_no_chunks = AtomicBool::new(false);
    let service = service_fn(|request: Request<_>| {
        has_no_chunks.store(request.version() < Version::HTTP_11, Relaxed);
        app.call(request)
    });
    let outcome = {
        let io = TokioIo::new(Impatient { stream: &mut stream, stalled: None });
        let mut connection = pin!(
            http1::Builder::new().timer(TokioTimer::new()).header_read_timeout(idle).serve_connection(io, service)
        );
        tokio::select! {
            outcome = &mut connection => outcome,
            _ = stop.changed() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };
    drop(stop);
    match outcome {
        Ok(()) => drop(timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await),
        // In HTTP/1.0 an orderly close is how a whole answer ends, so a broken one ends with a reset.
        Err(_) if has_no_chunks.load(Relaxed) => drop(stream.set_zero_linger()),
        Err(_) => {}
    }
}

/// Gives up on a client that reads nothing for [`STALL`].
struct Impatient<'a> {
    stream: &'a mut TcpStream,
    stalled: Option<Pin<Box<Sleep>>>,
}

impl AsyncRead for Impatient<'_> {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context<'_>, to: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, to)
    }
}

impl AsyncWrite for Impatient<'_> {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        if let written @ Poll::Ready(_) = Pin::new(&mut self.stream).poll_write_vectored(context, parts) {
            self.stalled = None;
            return written;
        }
        ready!(self.stalled.get_or_insert_with(|| Box::pin(sleep(STALL))).as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
