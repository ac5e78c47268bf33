//! The report as CSV for spreadsheets.

use crate::table::as_cell_text;
use purlin_rules::checks::{Report, Resource};
use std::io::{self, Write};

const ROLES: [&str; 4] = ["element", "container", "other", "proposal"];

/// After the findings come rows of the severities `unchecked` and `failure`, so that a short list is not taken for a
/// clean model.
pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let of_roles = ROLES.map(|role| format!("{role},{role}Class,{role}Name,{role}GlobalId")).join(",");
    // Without the mark, spreadsheets read UTF-8 as the system's code page.
    write!(out, "\u{feff}check,severity,message,relation,distance,{of_roles}\r\n")?;
    for (check, finding) in report.findings() {
        let relation = finding.relation.as_deref().unwrap_or_default();
        let resources =
            [Some(&finding.element), finding.container.as_ref(), finding.other.as_ref(), finding.proposal.as_ref()];
        write_row(
            [&check.name, finding.severity.name(), &finding.message, relation],
            finding.distance,
            resources,
            out,
        )?;
    }
    for outcome in &report.outcomes {
        let check = &outcome.check.name;
        for entry in &outcome.unchecked {
            let message = format!("{} has no shape", entry.shapeless);
            write_row([check, "unchecked", &message, ""], None, [Some(&entry.element), None, None, None], out)?;
        }
        if let Some(failure) = &outcome.failure {
            write_row([check, "failure", failure, ""], None, [None; 4], out)?;
        }
    }
    Ok(())
}

fn write_row(
    texts: [&str; 4],
    distance: Option<f64>,
    resources: [Option<&Resource>; 4],
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut cells = Vec::from(texts.map(cell));
    cells.push(distance.map(|metres| metres.to_string()).unwrap_or_default());
    for resource in resources {
        let fields = resource.map(|it| [Some(&it.iri), it.class.as_ref(), it.name.as_ref(), it.global_id.as_ref()]);
        cells.extend(fields.unwrap_or_default().map(|field| field.map(|text| cell(text)).unwrap_or_default()));
    }
    write!(out, "{}\r\n", cells.join(","))
}

/// Semicolons and tabs part the cells in some locales, so they are quoted too.
fn cell(text: &str) -> String {
    let text = as_cell_text(text);
    if text.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.into()
    }
}
