//! The report as a table for people to read.

use crate::table::{printable, write_rows};
use purlin_rules::checks::{Report, Severity};
use std::io::{self, Write};

pub(super) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    if report.findings().next().is_some() {
        let rows = report.findings().map(|(check, finding)| {
            let element = &finding.element;
            let id = element.global_id.as_deref().unwrap_or(element.local_name());
            let proposal = finding.proposal.as_ref().map(|place| format!("; proposal: {place}")).unwrap_or_default();
            [finding.severity.name().to_owned(), check.name.clone(), id.to_owned(), finding.message.clone() + &proposal]
        });
        table(["severity", "check", "element", "message"], rows, out)?;
        writeln!(out)?;
    }
    let counts = report.outcomes.iter().map(|outcome| {
        let counts = [outcome.count(Severity::Error), outcome.count(Severity::Warning), outcome.unchecked.len()];
        let [errors, warnings, unchecked] = counts.map(|count| count.to_string());
        [outcome.check.name.clone(), errors, warnings, unchecked]
    });
    table(["check", "errors", "warnings", "unchecked (no shape)"], counts, out)?;
    writeln!(out)?;
    for outcome in &report.outcomes {
        if let Some(failure) = &outcome.failure {
            writeln!(out, "{} did not finish: {}", outcome.check.name, printable(failure))?;
        }
    }
    let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| match report.count(severity) {
        1 => format!("1 {}", severity.name()),
        count => format!("{count} {}s", severity.name()),
    });
    writeln!(out, "{errors}, {warnings}")
}

pub(crate) fn table<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_rows(header.map(str::to_owned).into(), rows.map(|row| Ok(row.into())), out).map(drop)
}
