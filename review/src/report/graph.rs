//! A report's findings as triples.

use crate::findings::{Exemption, Finding, Report, Status, Subject};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, Term, TripleRef};
use purlin_query::QueryError;
use purlin_store::{Segment, SegmentBuilder};

const NAMESPACE: &str = "urn:purlin:report:";

type Facts = Vec<(&'static str, Option<Term>)>;

pub(super) fn of(report: &Report, name: &str) -> Result<Segment, QueryError> {
    let mut graph = SegmentBuilder::default();
    add_run(&mut graph, report, name, &|_| None);
    Ok(graph.finish(None)?)
}

/// `name` stands for the report, and begins the IRIs of the findings. `former_iri` gives another IRI to a model that has
/// been replaced since, whose products' numbers now mean others.
pub fn add_run(graph: &mut SegmentBuilder, report: &Report, name: &str, former_iri: &dyn Fn(&str) -> Option<String>) {
    let product = |subject: &Subject| match subject.model.as_deref().and_then(former_iri) {
        Some(model) => iri(&format!("{model}/{}", subject.resource.local_name())),
        None => iri(&subject.resource.iri),
    };
    let mut facts: Facts = vec![
        ("run", report.run.map(|number| Literal::from(number as i64).into())),
        ("made", report.made.as_ref().map(|date| Literal::new_typed_literal(date, xsd::DATE_TIME).into())),
        ("complete", Some(Literal::from(report.is_complete()).into())),
    ];
    facts.extend(report.models.iter().map(|it| ("model", Some(iri(&former_iri(&it.name).unwrap_or(it.iri.clone()))))));
    facts.extend(report.doubts().iter().map(|doubt| ("warning", Some(text(doubt)))));
    describe(graph, name, "Report", facts);
    for finding in &report.findings {
        let mut facts = facts_of(finding);
        facts.extend([
            ("report", Some(iri(name))),
            ("element", Some(product(&finding.element))),
            ("container", finding.container.as_ref().map(product)),
            ("other", finding.other.as_ref().map(product)),
        ]);
        describe(graph, &format!("{name}#{}", finding.id), "Finding", facts);
    }
    // With the properties of a finding, a query that names no class would take these for findings.
    for (Exemption { check, rule, element, other }, number) in report.exempted.iter().zip(1..) {
        let facts = vec![
            ("exemptedIn", Some(iri(name))),
            ("exemptedFrom", Some(text(check))),
            ("rule", Some(text(rule))),
            ("exempts", Some(product(element))),
            ("exempts", Some(product(other))),
        ];
        describe(graph, &format!("{name}#exemption-{number}"), "Exemption", facts);
    }
}

fn facts_of(finding: &Finding) -> Facts {
    let place = finding.place.as_ref();
    let crossing = place.and_then(|place| place.crossing);
    let mut facts = vec![
        ("id", Some(text(&finding.id))),
        ("group", Some(text(&finding.group))),
        ("check", Some(text(&finding.check))),
        ("severity", Some(text(finding.severity.name()))),
        ("status", finding.status.map(Status::name).map(text)),
        ("message", Some(text(&finding.message))),
        ("specification", finding.specification().map(text)),
        ("depth", finding.depth().map(number)),
        ("volume", finding.volume.map(number)),
        ("crossingWidth", crossing.map(|crossing| number(crossing.width))),
        ("crossingHeight", crossing.map(|crossing| number(crossing.height))),
        ("storey", finding.location.storey.as_deref().map(text)),
        ("room", finding.location.room.as_deref().map(text)),
        ("grid", finding.location.grid.as_deref().map(text)),
        ("distance", finding.distance.map(number)),
        ("approximate", finding.is_approximate().then(|| Literal::from(true).into())),
    ];
    facts.extend([("x", 0), ("y", 1), ("z", 2)].map(|(name, axis)| (name, place.map(|it| number(it.point[axis])))));
    facts.extend(finding.subjects().map(|subject| ("globalId", subject.resource.global_id.as_deref().map(text))));
    facts
}

fn describe(graph: &mut SegmentBuilder, subject: &str, class: &str, facts: Facts) {
    let term = |local: &str| NamedNode::new_unchecked(format!("{NAMESPACE}{local}"));
    let subject = NamedNode::new_unchecked(subject);
    graph.insert(TripleRef::new(&subject, rdf::TYPE, &term(class)));
    for (property, value) in facts {
        if let Some(value) = value {
            graph.insert(TripleRef::new(&subject, &term(property), &value));
        }
    }
}

fn iri(iri: &str) -> Term {
    NamedNode::new_unchecked(iri).into()
}

fn text(text: &str) -> Term {
    Literal::from(text).into()
}

fn number(number: f64) -> Term {
    Literal::from(number).into()
}
