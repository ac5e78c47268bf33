//! Reads a request's body, within a size and without waiting for ever.

use super::Server;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::multipart::Field;
use axum::extract::{FromRequest, Multipart, Request};
use futures_util::{Stream, StreamExt};
use purlin_query::decode_text;
use purlin_service::failure::{Failure, Kind, Result};
use serde::de::DeserializeOwned;
use std::fmt::Display;
use std::fs::File;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;
use tokio::io::{AsyncWrite, AsyncWriteExt, BufWriter};

/// How long a client may send or read nothing.
pub(super) const STALL: Duration = Duration::from_secs(60);

/// A number of bytes, and the flag that sets it.
#[derive(Clone, Copy)]
pub(super) struct Most(pub(super) u64, pub(super) &'static str);

impl Most {
    pub(super) fn check(self, length: u64) -> Result<()> {
        let Self(most, flag) = self;
        if length > most {
            Err(Failure::too_large(format!("the body is larger than {most} bytes ({flag})")))
        } else {
            Ok(())
        }
    }

    /// Refuses a body that announces too great a length, before any of it is read.
    pub(super) fn chunks(self, body: Body) -> Result<impl Stream<Item = Result<Bytes, axum::Error>>> {
        self.check(body.size_hint().lower())?;
        Ok(body.into_data_stream())
    }
}

fn stalled(_: tokio::time::error::Elapsed) -> Failure {
    Failure::new(Kind::Stalled, format!("nothing of the body came for {STALL:?}"))
}

/// A multipart form. Its parser holds all that comes before a part's content, so that has a limit here.
pub(super) struct Form {
    parts: Multipart,
    /// How many more bytes the parser may take.
    allowance: Arc<AtomicU64>,
}

impl Form {
    /// Far more than a part's headers, since the parser reads all that has arrived.
    const MOST_BETWEEN_PARTS: u64 = 64 << 20;

    pub(super) async fn new(request: Request) -> Result<Self> {
        let allowance = Arc::new(AtomicU64::new(0));
        let left = Arc::clone(&allowance);
        let metered = move |chunk: Result<Bytes, axum::Error>| {
            let chunk = chunk?;
            let taken = left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(chunk.len() as u64));
            taken.map(|_| chunk).map_err(|_| axum::Error::new("no part begins"))
        };
        let request = request.map(|body| Body::from_stream(body.into_data_stream().map(metered)));
        let parts = Multipart::from_request(request, &()).await.map_err(|error| Failure::invalid(error.body_text()))?;
        Ok(Self { parts, allowance })
    }

    pub(super) async fn next(&mut self) -> Result<Option<Field<'_>>> {
        self.allowance.store(Self::MOST_BETWEEN_PARTS, Relaxed);
        let part = tokio::time::timeout(STALL, self.parts.next_field()).await.map_err(stalled)?;
        self.allowance.store(u64::MAX, Relaxed);
        part.map_err(|error| Failure::invalid(format!("the form is malformed: {}", error.body_text())))
    }
}

pub(super) async fn copy(
    chunks: impl Stream<Item = Result<Bytes, impl Display>>,
    most: Most,
    to: &mut (impl AsyncWrite + Unpin),
) -> Result<()> {
    let mut chunks = pin!(chunks);
    let mut length = 0;
    while let Some(chunk) = tokio::time::timeout(STALL, chunks.next())
        .await
        .map_err(stalled)?
        .map(|chunk| chunk.map_err(|error| error.to_string()))
    {
        let chunk = chunk.map_err(|error| Failure::invalid(format!("the body is cut off or malformed: {error}")))?;
        length += chunk.len() as u64;
        most.check(length)?;
        to.write_all(&chunk).await?;
    }
    Ok(to.flush().await?)
}

pub(super) async fn to_memory(body: Body, most: Most) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    copy(most.chunks(body)?, most, &mut bytes).await?;
    Ok(bytes)
}

/// `example` shows the user what is wanted.
pub(super) async fn to_json<T: DeserializeOwned>(server: &Server, body: Body, example: &str) -> Result<T> {
    parse_json(&to_memory(body, Most(server.service.settings.max_query_size, "--max-query-size")).await?, example)
}

pub(super) fn parse_json<T: DeserializeOwned>(bytes: &[u8], example: &str) -> Result<T> {
    let wrong = |cause: &dyn Display| Failure::invalid(format!("the body is JSON, such as {example}: {cause}"));
    let text = decode_text(bytes)?;
    // A list would be read as the fields in their order.
    if !text.trim_start().starts_with('{') {
        return Err(wrong(&"this is no object"));
    }
    serde_json::from_str(&text).map_err(|error| wrong(&error))
}

pub(super) async fn to_file(
    chunks: impl Stream<Item = Result<Bytes, impl Display>>,
    most: Most,
    file: &File,
) -> Result<()> {
    copy(chunks, most, &mut BufWriter::with_capacity(1 << 20, tokio::fs::File::from_std(file.try_clone()?))).await
}
