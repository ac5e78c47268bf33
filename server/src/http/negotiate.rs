//! Content negotiation.

use super::access::text;
use super::parameters::Parameters;
use axum::http::{HeaderMap, header};
use purlin_service::failure::{Failure, Kind, Result};
use purlin_service::formats::{Choices, Format};
use std::cmp::Reverse;

/// The media type of the request's body, in lower case and without parameters.
pub(super) fn content_type(headers: &HeaderMap) -> String {
    text(headers, header::CONTENT_TYPE)
        .and_then(|value| value.split(';').next())
        .unwrap_or_default()
        .trim()
        .to_ascii_lowercase()
}

/// How much the client wants a media type. The fields decide in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Preference {
    /// The q-value, in thousandths.
    quality: u32,
    range: Range,
    /// Where the range stands in `Accept`.
    index: Reverse<usize>,
}

/// How `Accept` names a media type, from the least specific way to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Range {
    AnyType,
    AnySubtype,
    Exact,
}

fn preference(headers: &HeaderMap, media_type: &str) -> Option<Preference> {
    let values = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let mut ranges = values.flat_map(|value| value.split(',')).filter(|range| !range.trim().is_empty()).peekable();
    if ranges.peek().is_none() {
        return Some(Preference { quality: 1000, range: Range::AnyType, index: Reverse(0) });
    }
    let matching = ranges.enumerate().filter_map(|(index, range)| {
        let mut parts = range.split(';').map(str::trim);
        let range = match parts.next()?.to_ascii_lowercase().as_str() {
            "*/*" | "*" => Range::AnyType,
            range if range == media_type => Range::Exact,
            range if range.strip_suffix('*').is_some_and(|kind| media_type.starts_with(kind)) => Range::AnySubtype,
            _ => return None,
        };
        let q = parts
            .find_map(|part| part.strip_prefix("q=").or(part.strip_prefix("Q=")))
            .and_then(|q| q.parse::<f32>().ok());
        Some(Preference { quality: (q.unwrap_or(1.0).clamp(0.0, 1.0) * 1000.0) as u32, range, index: Reverse(index) })
    });
    matching.max_by_key(|rating| (rating.range, rating.index)).filter(|rating| rating.quality > 0)
}

/// The offer that the client wants most; of equals, the first.
pub(super) fn best<T: Copy>(
    headers: &HeaderMap,
    offers: impl IntoIterator<Item = (T, &'static [&'static str])>,
) -> Option<T> {
    let rated = offers.into_iter().enumerate().filter_map(|(index, (offer, media_types))| {
        // A second name counts only if it is asked for outright, so that refusing the first refuses the format.
        let ratings = media_types.iter().enumerate().filter_map(|(alias, name)| {
            preference(headers, name).filter(|rating| alias == 0 || rating.range == Range::Exact)
        });
        Some(((ratings.max()?, Reverse(index)), offer))
    });
    rated.max_by_key(|&(rating, _)| rating).map(|(_, offer)| offer)
}

/// By `format=`, else by `Accept`. Some clients send several `format=`, or one meant for another server.
pub(super) fn format(headers: &HeaderMap, parameters: &Parameters, choices: &'static Choices) -> Result<Format> {
    let by_accept = best(headers, choices.iter().map(|choice| (choice.format, choice.media_types)));
    let named: Vec<_> = parameters.all("format").map(|name| Format::named(name, choices)).collect();
    if let Some(format) = named.iter().find_map(|format| format.as_ref().ok()) {
        return Ok(*format);
    }
    let is_outright = choices
        .iter()
        .flat_map(|choice| choice.media_types)
        .any(|name| preference(headers, name).is_some_and(|rating| rating.range == Range::Exact));
    if let Some(Err(unknown)) = named.first().filter(|_| !is_outright) {
        return Err(Failure::invalid(unknown));
    }
    by_accept.ok_or_else(|| {
        let offered: Vec<_> = choices.iter().filter_map(|choice| choice.media_types.first().copied()).collect();
        Failure::new(Kind::UnwritableFormat, format!("Accept must allow one of {}", offered.join(", ")))
    })
}
