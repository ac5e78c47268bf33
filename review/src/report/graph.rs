//! A review's findings as triples.

use super::rows::rounded;
use crate::findings::{Exemption, Review, Status, Subject};
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Term, TripleRef};
use purlin_query::QueryError;
use purlin_store::{Segment, SegmentBuilder};

const NAMESPACE: &str = "urn:purlin:report:";

/// `name` is the graph's IRI. It stands for the report, and begins the IRIs of the findings.
pub fn graph(review: &Review, name: &str) -> Result<Segment, QueryError> {
    let term = |local: &str| NamedNode::new_unchecked(format!("{NAMESPACE}{local}"));
    let iri = |iri: &str| Term::from(NamedNode::new_unchecked(iri));
    let text = |text: &str| Term::from(Literal::from(text));
    let number = |number: f64| Term::from(Literal::from(number));
    let mut graph = SegmentBuilder::default();
    let mut describe = |subject: &str, class, facts: Vec<(&str, Option<Term>)>| {
        let subject = NamedNode::new_unchecked(subject);
        graph.insert(TripleRef::new(&subject, rdf::TYPE, &term(class)));
        for (property, value) in facts {
            value.iter().for_each(|value| graph.insert(TripleRef::new(&subject, &term(property), value)));
        }
    };
    let models = review.models.0.iter().map(|it| ("model", Some(iri(it.checked.model.iri()))));
    let doubts = review.doubts().into_iter().map(|doubt| ("warning", Some(text(&doubt))));
    let complete = ("complete", Some(Literal::from(review.is_complete()).into()));
    describe(name, "Report", models.chain(doubts).chain([complete]).collect());
    for entry in &review.entries {
        let product = |subject: Option<&Subject>| subject.map(|it| iri(&it.resource.iri));
        let place = entry.place.as_ref();
        let coordinate = |axis: usize| place.map(|it| number(rounded(it.point[axis])));
        let facts = vec![
            ("report", Some(iri(name))),
            ("id", Some(text(&entry.id))),
            ("group", Some(text(&entry.group))),
            ("check", Some(text(&entry.check))),
            ("severity", Some(text(entry.severity.name()))),
            ("status", entry.status.map(Status::name).map(text)),
            ("message", Some(text(&entry.message))),
            ("specification", entry.specification().map(text)),
            ("element", product(Some(&entry.element))),
            ("container", product(entry.container.as_ref())),
            ("other", product(entry.other.as_ref())),
            ("depth", place.and_then(|it| it.depth).map(rounded).map(number)),
            ("volume", entry.volume.map(number)),
            ("crossingWidth", place.and_then(|it| it.crossing).map(|[width, _]| number(rounded(width)))),
            ("crossingHeight", place.and_then(|it| it.crossing).map(|[_, height]| number(rounded(height)))),
            ("storey", entry.location.storey.as_deref().map(text)),
            ("room", entry.location.room.as_deref().map(text)),
            ("grid", entry.location.grid.as_deref().map(text)),
            ("distance", entry.distance.map(number)),
            ("x", coordinate(0)),
            ("y", coordinate(1)),
            ("z", coordinate(2)),
            ("approximate", entry.is_approximate().then(|| Literal::from(true).into())),
        ];
        describe(&format!("{name}#{}", entry.id), "Finding", facts);
    }
    // With the properties of a finding, a query that names no class would take these for findings.
    for (Exemption { check, rule, element, other }, number) in review.exempted.iter().zip(1..) {
        let facts = vec![
            ("exemptedIn", Some(iri(name))),
            ("exemptedFrom", Some(text(check))),
            ("rule", Some(text(rule))),
            ("exempts", Some(iri(&element.resource.iri))),
            ("exempts", Some(iri(&other.resource.iri))),
        ];
        describe(&format!("{name}#exemption-{number}"), "Exemption", facts);
    }
    Ok(graph.finish(None)?)
}
