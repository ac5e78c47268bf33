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
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::{Sleep, sleep, timeout};

/// How long requests may go on after a signal to stop. Docker and systemd kill later than this.
const GRACE: Duration = Duration::from_secs(8);
/// How long the rest of a refused body is read, so that a client that is still sending gets the refusal.
const LINGER: Duration = Duration::from_secs(5);

/// So many connections past the limit are told why at one time, each for so long. Any others are just closed.
const MOST_REFUSALS: usize = 128;
const REFUSAL_TIME: Duration = Duration::from_secs(1);

/// `idle` is how long a connection may take to send a request's headers.
pub(super) async fn serve(
    listener: TcpListener,
    app: Router,
    most: usize,
    idle: Duration,
    signal: impl Future<Output = ()>,
) {
    let stop = watch::Sender::new(());
    let (seats, refusals) = (Arc::new(Semaphore::new(most)), Arc::new(Semaphore::new(MOST_REFUSALS)));
    let mut signal = pin!(signal);
    loop {
        tokio::select! {
            () = &mut signal => break,
            accepted = listener.accept() => match accepted {
                Ok((stream, _)) => {
                    if let Ok(seat) = Arc::clone(&seats).try_acquire_owned() {
                        tokio::spawn(holding(seat, converse(stream, app.clone(), idle, stop.subscribe())));
                    } else if let Ok(seat) = Arc::clone(&refusals).try_acquire_owned() {
                        tokio::spawn(holding(seat, refuse(stream)));
                    }
                }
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

async fn holding(_seat: OwnedSemaphorePermit, work: impl Future<Output = ()>) {
    work.await;
}

async fn refuse(mut stream: TcpStream) {
    const BODY: &str = r#"{"title":"Service Unavailable","status":503,"detail":"the server has as many connections as it allows (--max-connections): try again"}"#;
    let head = "HTTP/1.1 503 Service Unavailable\r\nContent-Type: application/problem+json\r\nConnection: close";
    let answer = format!("{head}\r\nRetry-After: 1\r\nContent-Length: {}\r\n\r\n{BODY}", BODY.len());
    let _ = timeout(REFUSAL_TIME, async {
        stream.write_all(answer.as_bytes()).await?;
        stream.shutdown().await?;
        // Closing with the request unread would reset the connection, and lose the answer.
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    })
    .await;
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
