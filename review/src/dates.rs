//! Dates as BCF files and users write them.

use oxsdatatypes::{DateTime, DayTimeDuration};
use std::time::{SystemTime, UNIX_EPOCH};

pub(crate) fn now() -> String {
    date_of(SystemTime::now())
}

/// As an `xs:dateTime` in UTC, to the second.
pub fn date_of(time: SystemTime) -> String {
    let seconds = time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs() as i64);
    let epoch = "1970-01-01T00:00:00Z".parse::<DateTime>().ok();
    let date = epoch.and_then(|epoch| epoch.checked_add_day_time_duration(DayTimeDuration::new(seconds)));
    date.map(|date| date.to_string()).unwrap_or_default()
}

/// The text as a valid `xs:dateTime`, or `None` if it is no date. BCF also allows a zone without its colon, and a user may
/// give a day alone, which means its end.
pub(crate) fn normalised(text: &str) -> Option<String> {
    let mut text = text.trim().to_owned();
    if !text.contains('T') {
        text += "T23:59:59";
    }
    let time = text.split_once('T')?.1;
    match time.find(['+', '-']).map(|sign| &time[sign + 1..]) {
        Some(zone) if zone.len() == 4 && zone.is_ascii() => text.insert(text.len() - 2, ':'),
        Some(zone) if zone.len() == 2 => text += ":00",
        _ => {}
    }
    text.parse::<DateTime>().is_ok().then_some(text)
}

/// For comparing. As BCF says, a date without a zone is in UTC.
pub(crate) fn instant(text: &str) -> Option<DateTime> {
    let text = normalised(text)?;
    let date: DateTime = text.parse().ok()?;
    if date.timezone_offset().is_some() { Some(date) } else { format!("{text}Z").parse().ok() }
}

/// Whether the first is later. Any date is later than none.
pub(crate) fn is_later(date: Option<&str>, other: Option<&str>) -> bool {
    match (date.and_then(instant), other.and_then(instant)) {
        (Some(date), Some(other)) => date > other,
        (date, _) => date.is_some(),
    }
}

pub(crate) fn latest<'d>(dates: impl IntoIterator<Item = &'d str>) -> Option<&'d str> {
    dates.into_iter().reduce(|best, date| if is_later(Some(date), Some(best)) { date } else { best })
}

pub(crate) fn earliest<'d>(dates: impl IntoIterator<Item = &'d str>) -> Option<&'d str> {
    let valid = dates.into_iter().filter(|date| instant(date).is_some());
    valid.reduce(|best, date| if is_later(Some(best), Some(date)) { date } else { best })
}

/// Now or, if that is not later than the earlier date, a second after that. So of two changes, the second is the later.
pub(crate) fn now_after(earlier: Option<&str>) -> String {
    let now = now();
    let next = earlier.and_then(instant).and_then(|date| date.checked_add_day_time_duration(DayTimeDuration::new(1)));
    match next {
        Some(next) if !is_later(Some(&now), earlier) => next.to_string(),
        _ => now,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_that_bcf_allows_is_read_and_dates_are_compared_as_moments() {
        let spellings =
            ["2026-01-06T10:00:00+0200", "2026-01-06T08:00:00", "2026-01-06T03:00:00-05", "2026-01-06T08:00:00.000Z"];
        assert!(spellings.iter().all(|text| instant(text).is_some() && instant(text) == instant(spellings[3])));
        assert_eq!(normalised(spellings[0]).unwrap(), "2026-01-06T10:00:00+02:00");
        assert_eq!(normalised("2026-03-01").unwrap(), "2026-03-01T23:59:59");
        assert_eq!(["01/02/2026", "2026-02-30", "T+éé"].map(normalised), [None, None, None]);
        // As text, the first is the later.
        assert_eq!(latest(["2026-01-06T10:00:00+0200", "2026-01-06T09:00:00Z"]), Some("2026-01-06T09:00:00Z"));
        assert_eq!(now_after(Some("2999-01-01T00:00:00Z")), "2999-01-01T00:00:01Z");
    }
}
