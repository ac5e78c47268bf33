//! A report as JUnit XML, for a pipeline: a suite for the checks and one for each IDS, a case for each specification.

use crate::findings::{Finding, IDS, Report, SpecificationResult};
use crate::text::{counted, escaped};
use purlin_rules::checks::Severity;
use std::collections::HashSet;
use std::io::{self, Write};

/// Of one case's findings. The other formats have them all.
const MOST_LISTED: usize = 200;

struct Case<'r> {
    name: &'r str,
    ending: Ending,
    /// What makes it doubtful, or is a warning only.
    remarks: Vec<String>,
}

enum Ending {
    Passed,
    Skipped(&'static str),
    /// A summary, and the findings.
    Failed(String, String),
    Unfinished(String),
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut by_specification = vec![Vec::new(); report.specifications.len()];
    for finding in report.findings.iter().filter(|finding| finding.is_open()) {
        finding.unmet.iter().filter_map(|unmet| unmet.index).for_each(|index| by_specification[index].push(finding));
    }
    let mut findings = by_specification.iter();
    let mut suites: Vec<(&str, Vec<_>)> = vec![("checks", of_checks(report))];
    for file in report.specifications.chunk_by(|a, b| a.file == b.file) {
        suites.push((
            &file[0].file,
            file.iter().zip(&mut findings).map(|(it, open)| of_specification(it, open)).collect(),
        ));
    }
    suites.retain(|(_, cases)| !cases.is_empty());

    let all: Vec<_> = suites.iter().flat_map(|(_, cases)| cases).collect();
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"Purlin\" {}>", counts(&all))?;
    // GitLab keeps one of the cases that have the same suite and name.
    let mut taken = HashSet::new();
    for (index, (name, cases)) in suites.iter().enumerate() {
        let name = escaped(name);
        // Jenkins's schema allows this count here, and not above.
        let skipped = cases.iter().filter(|case| matches!(case.ending, Ending::Skipped(_))).count();
        writeln!(out, r#"<testsuite name="{name}" {} skipped="{skipped}">"#, counts(&Vec::from_iter(cases)))?;
        for case in cases {
            let numbered = (2..).map(|number| format!("{} ({number})", case.name));
            let mut names = [case.name.to_owned()].into_iter().chain(numbered);
            let own = names.find(|own| taken.insert((name.clone(), own.clone()))).unwrap_or_default();
            write_case(case, [&name, &own], out)?;
        }
        if index == 0 && !report.warnings.is_empty() {
            writeln!(out, "<system-err>{}</system-err>", escaped(&report.warnings.join("\n")))?;
        }
        writeln!(out, "</testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}

fn of_checks(report: &Report) -> Vec<Case<'_>> {
    let checks = report.checks.iter().filter(|check| check.name != IDS || report.specifications.is_empty());
    let cases = checks.map(|check| {
        let name = check.name.as_str();
        let open = report.findings.iter().filter(|finding| finding.check == name && finding.is_open());
        let (errors, warnings): (Vec<_>, Vec<_>) = open.partition(|finding| finding.severity == Severity::Error);
        let ending = match &check.failure {
            Some(failure) => Ending::Unfinished(failure.clone()),
            None if errors.is_empty() => Ending::Passed,
            None => Ending::Failed(counted(errors.len(), "error"), listed(&errors)),
        };
        let unchecked = report.unchecked_by(check).count();
        let remarks = [
            (!warnings.is_empty()).then(|| listed(&warnings)),
            (unchecked > 0).then(|| format!("{} unchecked", counted(unchecked, "element"))),
        ];
        let exempted = report.exempted.iter().filter(|it| it.check == name);
        let exempted =
            exempted.map(|it| format!("Exempted by {}: {}; {}", it.rule, it.element.in_full(), it.other.in_full()));
        let notes = check.notes.iter().cloned().chain(at_most(exempted.collect()));
        Case { name, ending, remarks: remarks.into_iter().flatten().chain(notes).collect() }
    });
    cases.collect()
}

/// One whose failures are all accepted passes, as the exit status does.
fn of_specification<'r>(result: &'r SpecificationResult, open: &[&Finding]) -> Case<'r> {
    let tally = result.tally();
    let ending = match open {
        _ if result.is_idle() => Ending::Skipped("it applies to nothing"),
        [] => Ending::Passed,
        _ if tally.applicable == 0 => Ending::Failed("it must apply to something".to_owned(), listed(open)),
        _ => Ending::Failed(format!("{} of {} fail", tally.failed, tally.applicable), listed(open)),
    };
    Case { name: &result.name, ending, remarks: result.faults.clone() }
}

fn listed(findings: &[&Finding]) -> String {
    let line = |finding: &&Finding| {
        format!("{} ({}, in {})", finding.sentence(), finding.element.identity(), finding.models())
    };
    at_most(findings.iter().map(line).collect()).join("\n")
}

fn at_most(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MOST_LISTED {
        let more = lines.len() - MOST_LISTED;
        lines.truncate(MOST_LISTED);
        lines.push(format!("And {more} more."));
    }
    lines
}

fn counts(cases: &[&Case<'_>]) -> String {
    let count = |is_such: fn(&Ending) -> bool| cases.iter().filter(|case| is_such(&case.ending)).count();
    format!(
        r#"tests="{}" failures="{}" errors="{}""#,
        cases.len(),
        count(|ending| matches!(ending, Ending::Failed(..))),
        count(|ending| matches!(ending, Ending::Unfinished(_))),
    )
}

fn write_case(
    Case { ending, remarks, .. }: &Case<'_>,
    [suite, name]: [&str; 2],
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, r#"<testcase classname="{suite}" name="{}">"#, escaped(name))?;
    match ending {
        Ending::Passed => {}
        Ending::Skipped(reason) => write!(out, r#"<skipped message="{reason}"/>"#)?,
        Ending::Failed(summary, findings) => {
            write!(out, r#"<failure message="{summary}">{}</failure>"#, escaped(findings))?
        }
        Ending::Unfinished(cause) => write!(out, r#"<error message="{}"/>"#, escaped(cause))?,
    }
    if !remarks.is_empty() {
        write!(out, "<system-out>{}</system-out>", escaped(&remarks.join("\n")))?;
    }
    writeln!(out, "</testcase>")
}
