//! A review as JUnit XML, for a pipeline: a suite for the checks and one for each IDS, a case for each specification.

use crate::findings::{Entry, IDS, Review, SpecificationResult};
use crate::text::{counted, escaped};
use purlin_rules::checks::Severity;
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

pub fn write(review: &Review, out: &mut dyn Write) -> io::Result<()> {
    let mut by_specification = vec![Vec::new(); review.specifications.len()];
    for entry in review.entries.iter().filter(|entry| entry.is_open()) {
        entry.unmet.iter().filter_map(|unmet| unmet.index).for_each(|index| by_specification[index].push(entry));
    }
    let mut findings = by_specification.iter();
    let mut suites: Vec<(&str, Vec<_>)> = vec![("checks", of_checks(review))];
    for file in review.specifications.chunk_by(|a, b| a.file == b.file) {
        suites.push((
            &file[0].file,
            file.iter().zip(&mut findings).map(|(it, open)| of_specification(it, open)).collect(),
        ));
    }
    suites.retain(|(_, cases)| !cases.is_empty());

    let all: Vec<_> = suites.iter().flat_map(|(_, cases)| cases).collect();
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"Purlin\" {}>", counts(&all))?;
    for (index, (name, cases)) in suites.iter().enumerate() {
        let name = escaped(name);
        writeln!(out, r#"<testsuite name="{name}" {}>"#, counts(&cases.iter().collect::<Vec<_>>()))?;
        cases.iter().try_for_each(|case| write_case(case, &name, out))?;
        if index == 0 && !review.warnings.is_empty() {
            writeln!(out, "<system-err>{}</system-err>", escaped(&review.warnings.join("\n")))?;
        }
        writeln!(out, "</testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}

fn of_checks(review: &Review) -> Vec<Case<'_>> {
    let outcomes =
        review.report.outcomes.iter().filter(|outcome| outcome.check.name != IDS || review.specifications.is_empty());
    let cases = outcomes.map(|outcome| {
        let name = outcome.check.name.as_str();
        let open = review.entries.iter().filter(|entry| entry.check == name && entry.is_open());
        let (errors, warnings): (Vec<_>, Vec<_>) = open.partition(|entry| entry.severity == Severity::Error);
        let ending = match &outcome.failure {
            Some(failure) => Ending::Unfinished(failure.clone()),
            None if errors.is_empty() => Ending::Passed,
            None => Ending::Failed(counted(errors.len(), "error"), listed(&errors)),
        };
        let unchecked = outcome.unchecked.len();
        let remarks = [
            (!warnings.is_empty()).then(|| listed(&warnings)),
            (unchecked > 0).then(|| format!("{} unchecked (no shape)", counted(unchecked, "element"))),
        ];
        let exempted = review.exempted.iter().filter(|it| it.check == name);
        let exempted =
            exempted.map(|it| format!("Exempted by {}: {}; {}", it.rule, it.element.in_full(), it.other.in_full()));
        let notes = review.notes_on(&outcome.check).into_iter().chain(at_most(exempted.collect()));
        Case { name, ending, remarks: remarks.into_iter().flatten().chain(notes).collect() }
    });
    cases.collect()
}

/// One whose failures are all accepted passes, as the exit status does.
fn of_specification<'r>(result: &'r SpecificationResult, open: &[&Entry]) -> Case<'r> {
    let tally = result.tally();
    let ending = match open {
        _ if result.is_idle() => Ending::Skipped("it applies to nothing"),
        [] => Ending::Passed,
        _ if tally.applicable == 0 => Ending::Failed("it must apply to something".to_owned(), listed(open)),
        _ => Ending::Failed(format!("{} of {} fail", tally.failed, tally.applicable), listed(open)),
    };
    Case { name: &result.name, ending, remarks: result.faults.clone() }
}

fn listed(entries: &[&Entry]) -> String {
    let line = |entry: &&Entry| format!("{} ({}, in {})", entry.sentence(), entry.element.identity(), entry.models());
    at_most(entries.iter().map(line).collect()).join("\n")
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
        r#"tests="{}" failures="{}" errors="{}" skipped="{}""#,
        cases.len(),
        count(|ending| matches!(ending, Ending::Failed(..))),
        count(|ending| matches!(ending, Ending::Unfinished(_))),
        count(|ending| matches!(ending, Ending::Skipped(_))),
    )
}

fn write_case(Case { name, ending, remarks }: &Case<'_>, suite: &str, out: &mut dyn Write) -> io::Result<()> {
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
