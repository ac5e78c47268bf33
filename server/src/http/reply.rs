//! Runs work on a blocking thread, and streams what it writes.

use super::Server;
use super::body::STALL;
use super::problem::Answer;
use super::turns::Permit;
use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::response::IntoResponse;
use futures_util::{StreamExt, stream};
use purlin_query::{Budget, Limits};
use purlin_service::failure::{Failure, Result};
use purlin_service::memory::{self, Charge};
use purlin_service::{in_turn, release_parse};
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use tokio::runtime::Handle;
use tokio::sync::mpsc;

/// An answer up to this size is sent whole, so an error within it still gets its status.
const CHUNK: usize = 256 << 10;

/// An answer that rests on shapes, or that is XML, is held back up to this size, so that its warnings can go in a header.
const HELD_FOR_WARNINGS: usize = 16 << 20;
const MAY_BE_INCOMPLETE: &str = "the answer is too long for all its warnings to be known before it is sent; spatial:shapeStatus tells which shapes are exact";

/// Models with more instances than this between them are large. It is an IFC file of about 3 MB.
const MOST_INSTANCES_IF_SMALL: usize = 50_000;

pub(crate) const WARNINGS: HeaderName = HeaderName::from_static("purlin-warnings");

enum Message {
    Whole(StatusCode, HeaderMap, Bytes),
    Start(StatusCode, HeaderMap, Bytes),
    More(Bytes),
    End,
    Failed(Failure),
}

pub(super) struct Reply {
    pub(super) status: StatusCode,
    pub(super) budget: Budget,
    /// `None` once they are sent.
    headers: Option<HeaderMap>,
    buffer: Vec<u8>,
    /// The size at which the buffer is sent.
    sends_at: usize,
    held_back: Option<Charge>,
    /// The whole answer, if it is there already and need not be written.
    ready_made: Option<Bytes>,
    sender: mpsc::Sender<Message>,
    runtime: Handle,
}

impl Reply {
    pub(super) fn header(&mut self, name: HeaderName, value: &str) {
        if let Some((headers, value)) = self.headers.as_mut().zip(HeaderValue::try_from(value).ok()) {
            headers.insert(name, value);
        }
    }

    /// For a format that was negotiated.
    pub(super) fn media_type(&mut self, media_type: &str) {
        self.header(header::CONTENT_TYPE, media_type);
        self.header(header::VARY, "Accept");
    }

    pub(super) fn json(&mut self, status: StatusCode, value: &serde_json::Value) -> Result<()> {
        self.data(status, value)
    }

    pub(super) fn data(&mut self, status: StatusCode, data: &impl serde::Serialize) -> Result<()> {
        self.status = status;
        self.header(header::CONTENT_TYPE, "application/json");
        serde_json::to_writer_pretty(&mut *self, data).map_err(io::Error::from)?;
        Ok(writeln!(self)?)
    }

    /// Has a browser save the answer under `name`, whatever its characters.
    pub(super) fn download(&mut self, name: &str, media_type: &str) {
        self.header(header::CONTENT_TYPE, media_type);
        self.header(
            header::CONTENT_DISPOSITION,
            &format!("attachment; filename*=UTF-8''{}", purlin_service::encode_name(name)),
        );
    }

    pub(super) fn send_whole(&mut self, bytes: Bytes) {
        self.ready_made = Some(bytes);
    }

    fn send(&self, message: Message) -> io::Result<()> {
        let sent = self.runtime.block_on(self.sender.send_timeout(message, STALL));
        sent.map_err(|_| io::Error::new(io::ErrorKind::BrokenPipe, "the client has stopped reading"))
    }

    /// The headers with the warnings so far, unless they have been sent.
    fn take_headers(&mut self) -> Option<HeaderMap> {
        let warnings = self.budget.warnings();
        if !warnings.is_empty() {
            self.header(WARNINGS, &ascii(&warnings.join("; ")));
        }
        self.headers.take()
    }

    #[cold]
    fn send_buffer(&mut self) -> io::Result<()> {
        let media_type = self.headers.as_ref().and_then(|headers| headers.get(header::CONTENT_TYPE));
        let is_xml = media_type.is_some_and(|media_type| media_type.as_bytes().ends_with(b"+xml"));
        if self.headers.is_some() && (is_xml || self.budget.may_still_warn()) {
            if self.buffer.len() < HELD_FOR_WARNINGS {
                self.sends_at = HELD_FOR_WARNINGS;
                self.held_back = Some(Charge::of(HELD_FOR_WARNINGS));
                return Ok(());
            }
            // XML tells of its own losses in a comment at its end.
            if self.budget.may_still_warn() {
                self.budget.warn(MAY_BE_INCOMPLETE.to_owned());
            }
        }
        self.sends_at = CHUNK;
        self.budget.clone().hand_over(|| {
            let bytes = charged(self.buffer.clone());
            self.buffer.clear();
            self.buffer.shrink_to(2 * CHUNK);
            self.held_back = None;
            let headers = self.take_headers();
            self.send(
                headers.map_or(Message::More(bytes.clone()), |headers| Message::Start(self.status, headers, bytes)),
            )
        })
    }

    fn finish(mut self, outcome: Result<()>) -> io::Result<()> {
        let rest = self.ready_made.take().unwrap_or_else(|| charged(std::mem::take(&mut self.buffer)));
        match (outcome, self.take_headers()) {
            (Ok(()), Some(headers)) => self.send(Message::Whole(self.status, headers, rest)),
            (Ok(()), None) => self.send(Message::More(rest)).and_then(|()| self.send(Message::End)),
            (Err(failure), Some(_)) => self.send(Message::Failed(failure)),
            (Err(failure), None) if failure.is_broken_pipe => Ok(()),
            (Err(failure), None) => {
                tracing::warn!(detail = failure.message, "an answer was cut short");
                // The stream ends without `End`, which breaks the connection. This tells a person why,
                // and its open quote makes what was saved of the answer invalid in every format, CSV included.
                let reason = failure.message.replace(['"', '\n'], " ");
                self.send(Message::More(format!("\n\n\"ERROR, the answer is cut short: {reason}\n").into()))
            }
        }
    }
}

impl Write for Reply {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() >= self.sends_at {
            self.send_buffer()?;
        }
        let taken = bytes.len().min(CHUNK);
        self.buffer.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The bytes count against the server's memory until they have left for the client.
fn charged(bytes: Vec<u8>) -> Bytes {
    struct Charged {
        bytes: Vec<u8>,
        _charge: Charge,
    }
    impl AsRef<[u8]> for Charged {
        fn as_ref(&self) -> &[u8] {
            &self.bytes
        }
    }
    Bytes::from_owner(Charged { _charge: Charge::of(bytes.capacity()), bytes })
}

/// A client that goes away drops this, with the future or the body that holds it.
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

/// What a piece of work waits for, and what stops it.
#[derive(Clone, Copy)]
pub(super) enum WorkClass {
    /// It is short, and runs at once.
    Quick,
    /// It waits its turn among the queries, and has their limits.
    Query,
    /// It waits for the writer before it, and is then a query.
    Update,
    /// It waits for the writer before it, has a query's memory, and takes as long as its size needs.
    GraphWrite,
    /// It waits its turn among the downloads, and takes as long as its size needs.
    Transfer,
    /// It waits its turn among the reports on small models, and takes as long as they need.
    SmallReport,
    /// The same among those on large models, which may take minutes.
    LargeReport,
    /// It waits its turn among the jobs, for as long as that takes.
    Job,
    /// It waits for other files to be parsed.
    Parse,
}

impl Server {
    /// Of a report, a take-off or a drawing. With no names, it is of all the models. The work itself tells of an unknown one.
    pub(super) fn class_of_report(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> WorkClass {
        let state = self.service.state();
        let size = |name: &str| state.model_or_revision(name).map_or(0, |model| model.record.instances);
        let mut sizes = Vec::from_iter(names.into_iter().map(|name| size(name.as_ref())));
        if sizes.is_empty() {
            sizes.extend(state.models.values().map(|model| model.record.instances));
        }
        if sizes.iter().sum::<usize>() > MOST_INSTANCES_IF_SMALL {
            WorkClass::LargeReport
        } else {
            WorkClass::SmallReport
        }
    }

    async fn turn(&self, class: WorkClass) -> Result<(Permit, Limits)> {
        let queues = &self.queues;
        let limits = self.service.settings.query_limits;
        let patience = limits.time;
        let none = Permit::default();
        let turn_in = |queue| queues.suspendable_turn(queue, patience);
        Ok(match class {
            WorkClass::Quick => (none, Limits::default()),
            WorkClass::Query => (turn_in(&queues.queries).await?, limits),
            WorkClass::Update => {
                let writer = queues.writes.turn(patience).await?;
                (turn_in(&queues.queries).await?.keeping(writer), limits)
            }
            WorkClass::GraphWrite => (none.keeping(queues.writes.turn(None).await?), Limits { time: None, ..limits }),
            WorkClass::Transfer => (turn_in(&queues.transfers).await?, Limits::default()),
            WorkClass::SmallReport => (turn_in(&queues.small_reports).await?, Limits::default()),
            WorkClass::LargeReport => (turn_in(&queues.large_reports).await?, Limits::default()),
            WorkClass::Job => (none.keeping(queues.jobs.turn(None).await?), Limits::default()),
            WorkClass::Parse => (none.keeping(queues.parses.turn(None).await?), Limits::default()),
        })
    }

    pub(super) async fn run(
        self: &Arc<Self>,
        class: WorkClass,
        work: impl FnOnce(&Self, &mut Reply) -> Result<()> + Send + 'static,
    ) -> Answer {
        let (turn, limits) = self.turn(class).await?;
        let cancel = CancelOnDrop(Arc::default());
        let (sender, mut receiver) = mpsc::channel(2);
        let server = Arc::clone(self);
        let budget = Budget::new(limits, Arc::clone(&cancel.0));
        let mut reply = Reply {
            status: StatusCode::OK,
            budget: budget.clone(),
            headers: Some(HeaderMap::new()),
            buffer: Vec::new(),
            sends_at: CHUNK,
            held_back: None,
            ready_made: None,
            sender,
            runtime: Handle::current(),
        };
        tokio::task::spawn_blocking(move || {
            let admitted = match class {
                WorkClass::Query | WorkClass::Transfer | WorkClass::SmallReport | WorkClass::LargeReport => {
                    memory::make_room()
                }
                _ => Ok(()),
            };
            let outcome = in_turn(turn, || budget.run(|| Ok(admitted.and_then(|()| work(&server, &mut reply)))));
            release_parse();
            // What this request was using can go now.
            let _ = memory::make_room();
            reply.finish(outcome.unwrap_or_else(|error| Err(error.into())))
        });
        match receiver.recv().await {
            Some(Message::Whole(status, headers, bytes)) => Ok((status, headers, Body::from(bytes)).into_response()),
            Some(Message::Start(status, headers, first)) => {
                let rest = stream::unfold(Some((receiver, cancel)), |state| async {
                    let (mut receiver, cancel) = state?;
                    match receiver.recv().await {
                        Some(Message::More(bytes)) => Some((Ok(bytes), Some((receiver, cancel)))),
                        Some(Message::End) => None,
                        _ => {
                            // Lets the connection send the reason before it breaks.
                            tokio::task::yield_now().await;
                            Some((Err(io::Error::other("the answer is cut short")), None))
                        }
                    }
                });
                Ok((status, headers, Body::from_stream(stream::iter([Ok(first)]).chain(rest).fuse())).into_response())
            }
            Some(Message::Failed(failure)) => Err(failure.into()),
            _ => Err(Failure::internal("the work ended without an answer").into()),
        }
    }
}

/// For an answer whose headers are made already.
pub(super) fn add_warning(headers: &mut HeaderMap, warning: &str) {
    let earlier = headers.get(WARNINGS).and_then(|value| value.to_str().ok()).map(|earlier| format!("{earlier}; "));
    if let Ok(value) = (earlier.unwrap_or_default() + &ascii(warning)).parse() {
        headers.insert(WARNINGS, value);
    }
}

/// Percent-encoded where a header needs it, and short enough for a proxy's buffer.
fn ascii(text: &str) -> String {
    const UNSAFE: &percent_encoding::AsciiSet = &percent_encoding::CONTROLS.add(b'%');
    const LONGEST: usize = 2000;
    let mut encoded = String::new();
    for c in text.chars() {
        if encoded.len() >= LONGEST {
            return encoded + "...";
        }
        encoded.extend(percent_encoding::utf8_percent_encode(c.encode_utf8(&mut [0; 4]), UNSAFE));
    }
    encoded
}
