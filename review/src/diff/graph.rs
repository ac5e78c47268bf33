//! The differences as triples.

use super::{Datum, Differences};
use glam::DVec3;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Term, TripleRef};
use purlin_query::QueryError;
use purlin_store::{Segment, SegmentBuilder};

const NAMESPACE: &str = "urn:purlin:change:";

impl Differences {
    /// `name` is the graph's IRI, and begins those of the changes.
    pub fn graph(&self, name: &str) -> Result<Segment, QueryError> {
        let term = |local: &str| NamedNode::new_unchecked(format!("{NAMESPACE}{local}"));
        let text = |text: &str| Term::from(Literal::from(text));
        let mut graph = SegmentBuilder::default();
        let mut describe = |subject: &NamedNode, class, facts: Vec<(&str, Option<Term>)>| {
            graph.insert(TripleRef::new(subject, rdf::TYPE, &term(class)));
            for (property, value) in facts {
                value.iter().for_each(|value| graph.insert(TripleRef::new(subject, &term(property), value)));
            }
        };
        for (change, number) in self.changes.iter().zip(1..) {
            let [old, new] =
                [change.old(), change.new_one()].map(|it| Some(NamedNode::new_unchecked(&it?.resource.iri).into()));
            let mut facts = vec![
                ("status", Some(text(change.status.name()))),
                ("old", old),
                ("new", new),
                ("matchedBy", change.matched_by.map(text)),
                ("doubt", change.comparison.doubt.as_deref().map(text)),
            ];
            facts.extend(change.kinds().into_iter().map(|kind| ("kind", Some(text(kind)))));
            if let Some(vector @ [x, y, z]) = change.comparison.vector {
                let measures = [("x", x), ("y", y), ("z", z), ("distance", DVec3::from(vector).length())];
                facts.extend(measures.map(|(property, metres)| (property, Some(Literal::from(metres).into()))));
            }
            for (detail, index) in change.comparison.details.iter().zip(1..) {
                let node = NamedNode::new_unchecked(format!("{name}#change_{number}_{index}"));
                let [old, new] = [&detail.old, &detail.new].map(|value| value.as_ref().map(|it| literal(it).into()));
                let [kind, name] = [detail.kind.name(), &detail.name].map(|it| Some(text(it)));
                describe(
                    &node,
                    "Detail",
                    vec![("detailKind", kind), ("name", name), ("oldValue", old), ("newValue", new)],
                );
                facts.push(("detail", Some(node.into())));
            }
            describe(&NamedNode::new_unchecked(format!("{name}#change_{number}")), "Change", facts);
        }
        Ok(graph.finish(None)?)
    }
}

fn literal(datum: &Datum<'_>) -> Literal {
    match *datum {
        Datum::Integer(number) => number.into(),
        Datum::Real(number) => number.into(),
        Datum::Boolean(truth) => truth.into(),
        Datum::Text(_) | Datum::List(_) => datum.to_string().into(),
    }
}
