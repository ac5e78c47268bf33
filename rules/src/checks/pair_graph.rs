//! What is known of the pairs, as the graph `<urn:purlin:pairs>` that a check's rules read. It only states facts.

use super::check::PairKind;
use super::copies::Copies;
use super::deviation::Deviation;
use super::matches::Matched;
use super::members::{Iris, Members};
use super::pairs::{Faulted, InRun, Suspect};
use super::products::{Product, Products};
use super::{Check, Severity};
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term, TripleRef};
use purlin_ontology::vocab::GEO;
use purlin_query::QueryError;
use purlin_store::{Segment, SegmentBuilder};
use std::sync::Arc;

const NAMESPACE: &str = "urn:purlin:pair:";

/// Of one pair.
pub(super) type Facts = Vec<(&'static str, Term)>;

/// What one rule is told beside the pairs.
pub(super) struct Graph<'a> {
    voids: &'a Iris,
    /// Those that the rule names.
    sets: Vec<(NamedNode, Arc<Iris>)>,
}

impl<'a> Graph<'a> {
    pub(super) fn for_rule(rule: &Check, voids: &'a Iris, members: &mut Members<'_>) -> Result<Self, QueryError> {
        Ok(Self { voids, sets: members.named_by(rule)? })
    }

    pub(super) fn of(&self, pairs: impl Iterator<Item = Facts>) -> Result<Arc<Segment>, QueryError> {
        let term = |local: &str| NamedNode::new_unchecked(format!("{NAMESPACE}{local}"));
        let mut graph = SegmentBuilder::default();
        let void = term("Void");
        for iri in self.voids {
            graph.insert(TripleRef::new(NamedNodeRef::new_unchecked(iri), rdf::TYPE, &void));
        }
        for (index, facts) in pairs.enumerate() {
            let subject = term(&format!("pair_{index}"));
            for (property, value) in &facts {
                graph.insert(TripleRef::new(&subject, &term(property), value));
                if let ("element" | "other", Term::NamedNode(element)) = (*property, value) {
                    graph.insert(TripleRef::new(&subject, &term("has"), value));
                    for (class, _) in self.sets.iter().filter(|(_, set)| set.contains(element.as_str())) {
                        graph.insert(TripleRef::new(element, rdf::TYPE, class));
                    }
                }
            }
        }
        Ok(Arc::new(graph.finish(None)?))
    }
}

/// Gives the facts of the pairs that the matrix's tests find.
pub(super) struct Describer<'a> {
    pub(super) kind: PairKind,
    pub(super) copies: &'a Copies,
    pub(super) matches: &'a [Matched<'a>],
}

impl Describer<'_> {
    /// For the exceptions.
    pub(super) fn suspect(&self, suspect: &Suspect<'_>) -> Facts {
        let Suspect { neighbours, relation, run, .. } = suspect;
        let product = |side: usize| iri(&neighbours.iris[side]);
        let mut facts = of_pair(&neighbours.iris, neighbours.products, self.matches);
        facts.extend([
            ("relation", literal(relation.name())),
            ("severity", literal(neighbours.test.severity.name())),
            (
                if self.kind == PairKind::Clash { "allowedDepth" } else { "leastDistance" },
                literal(neighbours.allowed_depth()),
            ),
            ("isDuplicate", literal(self.copies.are_equal(neighbours.products))),
            ("isRepeated", literal(self.copies.is_repeated(neighbours.products))),
        ]);
        if let Some(inner) = suspect.inner() {
            facts.extend([("inner", product(inner)), ("outer", product(1 - inner))]);
        }
        if let Some(InRun { piece, course, laid_length }) = *run {
            facts.extend([
                ("piece", product(piece)),
                ("host", product(1 - piece)),
                ("course", literal(course.name())),
                ("laidLength", literal(laid_length)),
            ]);
        }
        facts
    }

    /// For the check itself.
    pub(super) fn faulted(&self, Faulted { suspect, pierces, distance, measures }: &Faulted<'_>) -> Facts {
        let intruder = usize::from(measures.is_other_intruding);
        let mut facts = self.suspect(suspect);
        facts.extend([
            ("intruder", iri(&suspect.neighbours.iris[intruder])),
            ("obstacle", iri(&suspect.neighbours.iris[1 - intruder])),
            ("pierces", literal(*pierces)),
            ("depth", literal(measures.depth.unwrap_or(0.0))),
            ("distance", literal(*distance)),
            ("point", point(measures.point)),
        ]);
        facts
    }
}

/// The lower IRI comes first.
pub(super) fn of_pair(iris: &[String; 2], [a, b]: [Product; 2], matches: &[Matched<'_>]) -> Facts {
    vec![
        ("element", iri(&iris[0])),
        ("other", iri(&iris[1])),
        ("isOfOneModel", literal(a.model == b.model)),
        ("isMatched", literal(matches.iter().any(|matched| matched.has(iris)))),
    ]
}

pub(super) fn of_deviation(found: &Deviation, is_supplied: bool, severity: Severity, products: &Products<'_>) -> Facts {
    let mut facts = vec![
        ("element", iri(&products.iri(found.element))),
        ("side", literal(if is_supplied { "supplied" } else { "designed" })),
        ("relation", literal(if found.counterpart.is_some() { "overlaps" } else { "disjoint" })),
        ("severity", literal(severity.name())),
        ("point", point(found.measures.point)),
    ];
    facts.extend(found.measures.volume.map(|volume| ("volume", literal(volume))));
    if is_supplied {
        facts.extend(found.counterpart.map(|designed| ("container", iri(&products.iri(designed)))));
        facts.extend(found.reach.map(|reach| ("reach", literal(reach))));
    }
    facts
}

fn iri(text: &str) -> Term {
    NamedNode::new_unchecked(text).into()
}

fn literal(value: impl Into<Literal>) -> Term {
    value.into().into()
}

fn point([x, y, z]: [f64; 3]) -> Term {
    let datatype = NamedNode::new_unchecked(format!("{GEO}wktLiteral"));
    Literal::new_typed_literal(format!("POINT Z ({x} {y} {z})"), datatype).into()
}
