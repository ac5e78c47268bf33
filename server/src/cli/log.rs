//! Where `tracing` events go. `PURLIN_LOG` sets the level.

use purlin_review::table::printable;
use purlin_service::outgoing::without_passwords;
use std::fmt::{self, Write};
use std::io;
use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields, layer};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum LogFormat {
    Text,
    Json,
}

fn levels(default: Level) -> Targets {
    let level = std::env::var("PURLIN_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(default);
    Targets::new().with_target("purlin", level).with_default(Level::WARN.min(level))
}

pub(super) fn for_server(format: LogFormat) {
    let registry = tracing_subscriber::registry().with(levels(Level::INFO));
    let lines = layer().with_writer(io::stderr).with_target(false);
    match format {
        LogFormat::Text => registry.with(lines).init(),
        LogFormat::Json => registry.with(lines.json().flatten_event(true)).init(),
    }
}

pub(super) fn to_terminal() {
    tracing_subscriber::registry()
        .with(levels(Level::WARN))
        .with(layer().with_writer(io::stderr).event_format(Plain))
        .init();
}

/// `warning: ...`, as a compiler writes it.
struct Plain;

impl<S: Subscriber + for<'a> LookupSpan<'a>, N: for<'a> FormatFields<'a> + 'static> FormatEvent<S, N> for Plain {
    fn format_event(&self, _: &FmtContext<'_, S, N>, mut writer: Writer<'_>, event: &Event<'_>) -> fmt::Result {
        let mut line = String::new();
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
            let _ =
                if field.name() == "message" { write!(line, " {value:?}") } else { write!(line, " {field}={value:?}") };
        });
        let level = *event.metadata().level();
        writeln!(
            writer,
            "{}:{}",
            if level == Level::WARN { "warning".to_owned() } else { level.as_str().to_lowercase() },
            printable(&without_passwords(&line))
        )
    }
}

/// What makes the answer doubtful that was made under this budget.
pub(super) fn warnings_of(budget: &purlin_query::Budget) {
    budget.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
}
