//! Content negotiation.

use super::access::text;
use super::parameters::Parameters;
use crate::failure::{Failure, Kind, Result};
use crate::formats::{Choices, Format};
use axum::http::{HeaderMap, header};

/// The media type of the request's body, in lower case and without parameters.
pub(super) fn content_type(headers: &HeaderMap) -> String {
    text(headers, header::CONTENT_TYPE)
        .and_then(|value| value.split(';').next())
        .unwrap_or_default()
        .trim()
        .to_ascii_lowercase()
}

/// How much the client wants a media type: its q-value, how specific the range that gave it is, and how early.
fn preference(headers: &HeaderMap, media_type: &str) -> Option<(u32, u8, isize)> {
    let values = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let mut ranges = values.flat_map(|value| value.split(',')).filter(|range| !range.trim().is_empty()).peekable();
    if ranges.peek().is_none() {
        return Some((1000, 0, 0));
    }
    let matching = ranges.zip(0_isize..).filter_map(|(range, index)| {
        let mut parts = range.split(';').map(str::trim);
        let specificity = match parts.next()?.to_ascii_lowercase().as_str() {
            "*/*" | "*" => 0,
            range if range == media_type => 2,
            range if range.strip_suffix('*').is_some_and(|kind| media_type.starts_with(kind)) => 1,
            _ => return None,
        };
        let q = parts
            .find_map(|part| part.strip_prefix("q=").or(part.strip_prefix("Q=")))
            .and_then(|q| q.parse::<f32>().ok());
        Some(((q.unwrap_or(1.0).clamp(0.0, 1.0) * 1000.0) as u32, specificity, -index))
    });
    matching.max_by_key(|&(_, specificity, earliness)| (specificity, earliness)).filter(|(q, ..)| *q > 0)
}

/// The offer that the client wants most; of equals, the first.
pub(super) fn best<T: Copy>(
    headers: &HeaderMap,
    offers: impl IntoIterator<Item = (T, &'static [&'static str])>,
) -> Option<T> {
    let rated = offers.into_iter().zip(0_isize..).filter_map(|((offer, media_types), index)| {
        // A second name counts only if it is asked for outright, so that refusing the first refuses the format.
        let ratings = media_types
            .iter()
            .enumerate()
            .filter_map(|(alias, name)| preference(headers, name).filter(|rating| alias == 0 || rating.1 == 2));
        Some(((ratings.max()?, -index), offer))
    });
    rated.max_by_key(|(rating, _)| *rating).map(|(_, offer)| offer)
}

/// By `format=`, else by `Accept`. Some clients send several `format=`, or one meant for another server.
pub(super) fn format(headers: &HeaderMap, parameters: &Parameters, choices: &'static Choices) -> Result<Format> {
    let by_accept = best(headers, choices.iter().map(|(format, _, media_types)| (*format, *media_types)));
    let named: Vec<_> = parameters.all("format").map(|name| Format::named(name, choices)).collect();
    if let Some(format) = named.iter().find_map(|format| format.as_ref().ok()) {
        return Ok(*format);
    }
    let is_outright = choices
        .iter()
        .flat_map(|choice| choice.2)
        .any(|name| preference(headers, name).is_some_and(|rating| rating.1 == 2));
    if let Some(Err(unknown)) = named.first().filter(|_| !is_outright) {
        return Err(Failure::invalid(unknown));
    }
    by_accept.ok_or_else(|| {
        let offered: Vec<_> = choices.iter().filter_map(|choice| choice.2.first().copied()).collect();
        Failure::new(Kind::UnwritableFormat, format!("Accept must allow one of {}", offered.join(", ")))
    })
}
