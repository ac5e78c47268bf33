//! What is known of the pairs, as the graph `<urn:purlin:pairs>` that a check's rules read. It only states facts.

use super::check::PairKind;
use super::members::Iris;
use super::pairs::{Faulted, Suspect};
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Term, TripleRef};
use purlin_ontology::vocab::GEO;
use purlin_query::QueryError;
use purlin_store::{Segment, SegmentBuilder};
use std::sync::Arc;

const NAMESPACE: &str = "urn:purlin:pair:";

type Facts = Vec<(&'static str, Term)>;

/// For the exceptions.
pub(super) fn of_suspects<'a>(
    suspects: impl Iterator<Item = &'a Suspect<'a>>,
    kind: PairKind,
    voids: &Iris,
) -> Result<Arc<Segment>, QueryError> {
    graph(suspects.map(|suspect| suspect_facts(suspect, kind)), voids)
}

/// For the check itself.
pub(super) fn of_faulted(faulted: &[Faulted<'_>], kind: PairKind, voids: &Iris) -> Result<Arc<Segment>, QueryError> {
    let facts = |Faulted { suspect, pierces, distance, measures }: &Faulted<'_>| {
        let intruder = usize::from(measures.is_other_intruding);
        let [x, y, z] = measures.point;
        let point = Literal::new_typed_literal(
            format!("POINT Z ({x} {y} {z})"),
            NamedNode::new_unchecked(format!("{GEO}wktLiteral")),
        );
        let mut facts = suspect_facts(suspect, kind);
        facts.extend([
            ("intruder", product(suspect, intruder)),
            ("obstacle", product(suspect, 1 - intruder)),
            ("pierces", Literal::from(*pierces).into()),
            ("depth", Literal::from(measures.depth.unwrap_or(0.0)).into()),
            ("distance", Literal::from(*distance).into()),
            ("point", point.into()),
        ]);
        facts
    };
    graph(faulted.iter().map(facts), voids)
}

fn suspect_facts(suspect: &Suspect<'_>, kind: PairKind) -> Facts {
    let test = suspect.neighbours.test;
    vec![
        ("element", product(suspect, 0)),
        ("other", product(suspect, 1)),
        ("relation", Literal::from(suspect.relation.name()).into()),
        ("severity", Literal::from(test.severity.name()).into()),
        (if kind == PairKind::Clash { "allowedDepth" } else { "leastDistance" }, Literal::from(test.metres).into()),
    ]
}

fn product(suspect: &Suspect<'_>, side: usize) -> Term {
    NamedNode::new_unchecked(&suspect.neighbours.iris[side]).into()
}

fn graph(pairs: impl Iterator<Item = Facts>, voids: &Iris) -> Result<Arc<Segment>, QueryError> {
    let term = |local: &str| NamedNode::new_unchecked(format!("{NAMESPACE}{local}"));
    let mut graph = SegmentBuilder::default();
    for void in voids {
        graph.insert(TripleRef::new(&NamedNode::new_unchecked(void), rdf::TYPE, &term("Void")));
    }
    for (index, facts) in pairs.enumerate() {
        let subject = term(&format!("pair_{index}"));
        facts.iter().for_each(|(property, value)| graph.insert(TripleRef::new(&subject, &term(property), value)));
    }
    Ok(Arc::new(graph.finish(None)?))
}
