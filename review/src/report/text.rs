//! The report as a table for people to read.

use crate::table::{printable, write_rows};
use purlin_rules::checks::{Checklist, Report, Severity};
use std::io::{self, Write};

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    if report.findings().next().is_some() {
        let rows = report.findings().map(|(check, finding)| {
            let element = &finding.element;
            let id = element.global_id.as_deref().unwrap_or(element.local_name());
            let proposal = finding.proposal.as_ref().map(|parent| format!("; proposal: {parent}")).unwrap_or_default();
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

/// The checks, and then their parameters.
pub fn write_checklist(checklist: &Checklist, out: &mut dyn Write) -> io::Result<()> {
    let checks = checklist.checks().map(|check| {
        [check.name.clone(), if check.is_enabled { "on" } else { "off" }.to_owned(), check.description.clone()]
    });
    table(["check", "state", "rule"], checks, out)?;
    writeln!(out)?;
    let parameters = checklist.checks().flat_map(|check| {
        let parameters = check.parameters.iter();
        parameters.map(|it| [format!("{}.{}", check.name, it.name), it.value.to_string(), it.description.clone()])
    });
    table(["parameter", "value", "meaning"], parameters, out)
}

fn table<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_rows(header.map(str::to_owned).into(), rows.map(|row| Ok(row.into())), out).map(drop)
}
