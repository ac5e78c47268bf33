//! A report as one page that needs no other file, and runs no script.

use super::key_plans::KeyPlans;
use crate::dates::now;
use crate::findings::{Counts, Finding, Group, Kind, Models, Report, Status, Subject, Tally};
use crate::picture::Stage;
use crate::text::{counted, escaped, short_id, volume_in_words};
use base64::prelude::{BASE64_STANDARD, Engine};
use purlin_query::{Budget, QueryError};
use rayon::prelude::*;
use std::io::{self, Write};

const STYLE: &str = include_str!("page.css");
/// With more, the page would be too large to mail.
const MOST_SNAPSHOTS: usize = 500;
/// So many are drawn at once, on all cores.
const BATCH: usize = 32;
/// The title names so many models. More are folded away below it.
const MOST_MODELS_NAMED: usize = 3;
/// The rest of the warnings are folded away.
const DOUBTS_SHOWN: usize = 4;
/// With more, the matrix of counts would be wider than a page, and mostly empty. It is then a list.
const MOST_COLUMNS: usize = 7;
/// So many rows of that list are shown before the rest is folded away.
const KINDS_SHOWN: usize = 10;
/// Of each rule. The JSON, the CSV and the XLSX have all.
const MOST_EXEMPTED: usize = 1000;

pub(super) fn write(report: &Report, models: &Models, budget: &Budget, out: &mut dyn Write) -> Result<(), QueryError> {
    let groups = report.groups();
    write_head(report, out)?;
    write_matrix(report, out)?;
    write_specifications(report, out)?;
    write_checks(report, out)?;
    write_exempted(report, out)?;
    if !groups.is_empty() {
        writeln!(out, "<h2>Groups, the worst first</h2>")?;
        let legend = r#"The <b class="intruder">element</b> is orange, <b class="obstacle">what it meets</b> is blue, and <b class="shared">what they share or what was measured</b> is yellow."#;
        writeln!(out, "<p>One change would mend all the findings of a group. {legend}</p>")?;
    }
    let stage = Stage::of(models, budget)?;
    let mut key_plans = KeyPlans::new(&stage, budget);
    let (pictured, plain) = groups.split_at(groups.len().min(MOST_SNAPSHOTS));
    for batch in pictured.chunks(BATCH) {
        budget.check()?;
        let snapshots: Vec<_> = batch.par_iter().map(|group| stage.snapshot(&stage.view(&group.members))).collect();
        for (group, snapshot) in batch.iter().zip(snapshots) {
            write_group(group, snapshot, &key_plans.of(group.worst()), out)?;
        }
    }
    if !plain.is_empty() {
        writeln!(
            out,
            "<p>Only the first {MOST_SNAPSHOTS} groups have a picture here. The BCF report has one for each.</p>"
        )?;
    }
    plain.iter().try_for_each(|group| write_group(group, None, &key_plans.of(group.worst()), out))?;
    Ok(writeln!(out, "</body>\n</html>")?)
}

fn write_head(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let names: Vec<_> = report.models.iter().map(|model| model.name.as_str()).collect();
    let are_many = names.len() > MOST_MODELS_NAMED;
    let title = if are_many { counted(names.len(), "model") } else { names.join(", ") };
    let verdict = format!("{} in {}", report.verdict(), counted(report.counts().groups, "group"));
    let scope = if report.is_between { " Only findings between two models are listed." } else { "" };
    begin_page(&format!("Report on {title}"), &verdict, scope, report.made.as_deref(), &report.doubts(), out)?;
    if !are_many {
        return Ok(());
    }
    writeln!(out, "<details><summary>The {title}, with their findings</summary><table>")?;
    for name in names {
        let is_about = |finding: &&Finding| finding.subjects().any(|subject| subject.model.as_deref() == Some(name));
        let counts = Counts::of(report.findings.iter().filter(is_about));
        writeln!(out, "<tr><th>{}</th><td>{}</td></tr>", escaped(name), badges(counts))?;
    }
    writeln!(out, "</table></details>")
}

pub(super) fn begin_page(
    title: &str,
    verdict: &str,
    remark: &str,
    made: Option<&str>,
    doubts: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    let [title, verdict, remark] = [title, verdict, remark].map(escaped);
    let time = made.map_or_else(now, str::to_owned).replace('T', " at ").replace('Z', " UTC");
    write!(
        out,
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<h1>{title}</h1>
<p class="verdict">{verdict}</p>
<p class="quiet">Checked by Purlin on {time}.{remark}</p>
"#
    )?;
    let paragraphs = |doubts: &[String]| -> String {
        doubts.iter().map(|doubt| format!("<p class=\"doubt\"><b>Warning:</b> {}</p>\n", escaped(doubt))).collect()
    };
    let (shown, rest) = doubts.split_at(doubts.len().min(DOUBTS_SHOWN));
    write!(out, "{}", paragraphs(shown))?;
    if !rest.is_empty() {
        writeln!(
            out,
            "<details><summary>{}</summary>\n{}</details>",
            counted(rest.len(), "more warning"),
            paragraphs(rest)
        )?;
    }
    Ok(())
}

fn write_matrix(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let cells = Counts::matrix(&report.findings);
    if cells.is_empty() {
        return Ok(());
    }
    let [intruders, obstacles] = [0, 1].map(|side| {
        let mut kinds: Vec<_> = cells.iter().map(|(kinds, _)| kinds[side]).collect();
        kinds.sort_unstable();
        kinds.dedup();
        kinds
    });
    let heading = |Kind { model, class }: Kind<'_>| {
        let model = if report.models.len() > 1 { format!("<small>{}</small>", escaped(model)) } else { String::new() };
        format!("<th>{}{model}</th>", escaped(class))
    };
    writeln!(out, "<h2>What runs into what</h2>")?;
    if obstacles.len() > MOST_COLUMNS || intruders.len() > KINDS_SHOWN {
        let table = |cells: &[([Kind<'_>; 2], Counts)]| {
            let row = |&([intruder, obstacle], counts): &([Kind<'_>; 2], Counts)| {
                format!(
                    "<tr>{}{}<td>{}</td><td>{}</td></tr>\n",
                    heading(intruder),
                    heading(obstacle),
                    badges(counts),
                    counts.groups
                )
            };
            let rows: String = cells.iter().map(row).collect();
            format!(
                "<table class=\"kinds\"><tr><td>Most often</td><td>runs into</td><td>Found</td><td>Groups</td></tr>\n{rows}</table>"
            )
        };
        let (shown, rest) = cells.split_at(cells.len().min(KINDS_SHOWN));
        writeln!(out, "{}", table(shown))?;
        if !rest.is_empty() {
            writeln!(out, "<details><summary>{}</summary>{}</details>", counted(rest.len(), "more kind"), table(rest))?;
        }
        return Ok(());
    }
    writeln!(
        out,
        r#"<p>A row's elements run into a column's. The counts are <span class="error">errors</span> and <span class="warning">warnings</span>.</p>"#
    )?;
    writeln!(
        out,
        r#"<div class="scroll"><table class="counts"><tr><td></td>{}</tr>"#,
        obstacles.iter().copied().map(heading).collect::<String>()
    )?;
    for intruder in intruders {
        let cell = |&obstacle| {
            let counts = cells
                .iter()
                .find(|(kinds, _)| *kinds == [intruder, obstacle])
                .map(|&(_, counts)| counts)
                .unwrap_or_default();
            format!("<td>{}</td>", badges(counts))
        };
        writeln!(out, "<tr>{}{}</tr>", heading(intruder), obstacles.iter().map(cell).collect::<String>())?;
    }
    writeln!(out, "</table></div>")
}

fn badges(counts: Counts) -> String {
    format!("{} {}", badge("error", counts.errors), badge("warning", counts.warnings))
}

fn badge(severity: &str, count: usize) -> String {
    if count == 0 {
        String::new()
    } else {
        format!(r#"<span class="{severity}" title="{}">{count}</span>"#, counted(count, severity))
    }
}

fn write_specifications(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let Some(verdict) = report.verdict_on_specifications() else { return Ok(()) };
    writeln!(out, "<h2>Specifications</h2>\n<p>{verdict}</p>")?;
    writeln!(
        out,
        r#"<div class="scroll"><table><tr><th>Specification</th><th>Result</th><th>Applicable</th><th>Failed</th><th>Requirements</th></tr>"#
    )?;
    let small = |text: &String| format!("<small>{}</small>", escaped(text));
    for result in &report.specifications {
        let Tally { applicable, failed } = result.tally();
        let class = if result.is_idle() {
            "warning"
        } else if result.passes() {
            "status"
        } else {
            "error"
        };
        let remarks: String =
            result.description.iter().chain(&result.instructions).chain([&result.applicability]).map(small).collect();
        let requirements = result.requirements.iter().map(|it| {
            let instructions: String = it.instructions.iter().map(small).collect();
            format!("<li>{} {}{instructions}</li>", escaped(&it.description), badge("error", it.failed))
        });
        let (name, verdict, requirements) = (escaped(&result.name), result.verdict(), requirements.collect::<String>());
        writeln!(
            out,
            r#"<tr><th>{name}{remarks}</th><td><span class="{class}">{verdict}</span></td><td>{applicable}</td><td>{failed}</td><td><ul>{requirements}</ul></td></tr>"#
        )?;
    }
    writeln!(out, "</table></div>")
}

fn write_checks(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "<h2>Checks</h2>\n<div class=\"scroll\"><table><tr><th>Check</th><th>Rule</th><th>Found</th><th>Unchecked</th></tr>"
    )?;
    for check in &report.checks {
        let counts = report.counts_of(check);
        let [name, rule, parameters] =
            [&check.name, &check.description, &check.parameters_in_words()].map(|text| escaped(text));
        let found = badges(counts) + if check.failure.is_some() { " incomplete: it did not finish" } else { "" };
        let notes: String = report.notes_of(check).iter().map(|it| format!("<small>{}</small>", escaped(it))).collect();
        let unchecked = report.unchecked_by(check).count();
        writeln!(
            out,
            "<tr><th>{name}</th><td>{rule}<small>{parameters}</small>{notes}</td><td>{found}</td><td>{unchecked}</td></tr>"
        )?;
    }
    writeln!(out, "</table></div>")
}

fn write_exempted(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    if report.exempted.is_empty() {
        return Ok(());
    }
    writeln!(out, "<h2>Exempted</h2>\n<p>These pairs would be findings, but for a rule that lets them pass.</p>")?;
    for pairs in report.exempted.chunk_by(|a, b| a.rule == b.rule) {
        writeln!(
            out,
            "<details><summary>{} by {}</summary><table>",
            counted(pairs.len(), "pair"),
            escaped(&pairs[0].rule)
        )?;
        for pair in pairs.iter().take(MOST_EXEMPTED) {
            writeln!(out, "<tr><td>{}</td><td>{}</td></tr>", subject(&pair.element), subject(&pair.other))?;
        }
        writeln!(out, "</table>")?;
        if pairs.len() > MOST_EXEMPTED {
            writeln!(out, "<p>These are the first {MOST_EXEMPTED}. The spreadsheet has them all.</p>")?;
        }
        writeln!(out, "</details>")?;
    }
    Ok(())
}

fn subject(subject: &Subject) -> String {
    let [resource, id] = [&subject.resource.to_string(), subject.identity()].map(escaped);
    let filed =
        escaped(&subject.model.iter().chain(&subject.storey).map(String::as_str).collect::<Vec<_>>().join(", "));
    format!("{resource}<small><code>{id}</code> {filed}</small>")
}

fn write_group(group: &Group<'_>, snapshot: Option<Vec<u8>>, key_plan: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<article id="{}">"#, escaped(group.id))?;
    if let Some(png) = snapshot {
        writeln!(
            out,
            r#"<img alt="A view of the finding" loading="lazy" src="data:image/png;base64,{}">"#,
            BASE64_STANDARD.encode(png)
        )?;
    }
    writeln!(out, "<div>{}", finding_in_html(group.worst()))?;
    if let [_, rest @ ..] = &group.members[..]
        && !rest.is_empty()
    {
        let more = counted(rest.len(), "more finding");
        let in_all = group.volume().map(|volume| format!(", {} in all", volume_in_words(volume))).unwrap_or_default();
        writeln!(out, "<details><summary>{more} in the group {}{in_all}</summary>", escaped(short_id(group.id)))?;
        rest.iter().try_for_each(|finding| writeln!(out, "{}", finding_in_html(finding)))?;
        writeln!(out, "</details>")?;
    }
    writeln!(out, "</div>{key_plan}</article>")
}

fn finding_in_html(finding: &Finding) -> String {
    let severity = finding.severity.name();
    let status = finding
        .status
        .map(Status::name)
        .map(|name| format!(r#" <span class="status {name}">{name}</span>"#))
        .unwrap_or_default();
    let mut facts =
        vec![finding.specification().unwrap_or(&finding.check).to_owned(), short_id(&finding.id).to_owned()];
    facts.extend(finding.volume.map(volume_in_words));
    facts.extend(finding.size());
    facts.extend(Some(finding.location.to_string()).filter(|location| !location.is_empty()));
    facts.extend(
        finding.place.as_ref().map(|place| format!("at ({}) m", place.point.map(|it| format!("{it:.2}")).join(", "))),
    );
    let subjects: String = finding.subjects().map(|it| format!("<li>{}</li>", subject(it))).collect();
    let comments: String =
        finding.comments.iter().map(|it| format!("<blockquote>{}</blockquote>", escaped(&it.to_string()))).collect();
    let [sentence, facts] = [finding.sentence(), facts.join(" · ")].map(|text| escaped(&text));
    let class = if finding.is_open() { severity } else { "status" };
    format!(
        r#"<h3>{sentence}</h3><p class="quiet"><span class="{class}">{severity}</span>{status} {facts}</p><ul>{subjects}</ul>{comments}"#
    )
}
