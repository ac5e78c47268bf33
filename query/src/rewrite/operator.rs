//! Predicates that are computed, not stored. A pattern names one by its index in the query's list.

use super::walk::Walk;
use crate::geosparql::Relation;
use crate::graph::domain::Guard;
use crate::spatial::{JoinCondition, Wanted};
use oxrdf::NamedNode;

const NAMESPACE: &str = "urn:purlin:operator:";

pub(crate) enum Operator {
    /// Matches once. It gives the budget a say in joins that read no triples.
    Tick,
    /// `rdfs:subClassOf`, stored or of the models' schemas.
    SubClassOf,
    /// Pairs each class of the models' schemas with itself, which a path of length zero does not.
    SameClass,
    /// A [`Shortcut`](crate::Shortcut)'s property, stored or derived.
    Shortcut(NamedNode),
    /// A spatial property. The guards spare the tests of products that the query would discard.
    Related {
        property: NamedNode,
        condition: JoinCondition,
        subjects: Option<Guard>,
        objects: Option<Guard>,
        /// Which ends are written as literals. A variable takes only products, or the order of patterns would matter.
        is_literal: [bool; 2],
    },
    /// `spatial:emptyFloor`, which is measured.
    EmptyFloor(NamedNode),
    /// A topological property of GeoSPARQL, stored or computed from the graph's geometries.
    Topological {
        property: NamedNode,
        relation: Relation,
    },
    /// Matches once, and keeps its object for the probe or the walk that follows. An operand may be a literal, which
    /// the engine's optimiser does not expect of a subject.
    Argument,
    Walk(Walk),
    /// Matches once, with a further output of the walk's current row as its object.
    Output {
        walk: usize,
        output: usize,
    },
    /// Its objects are those of `targets` for which one of the tests holds, with `operand` on the other side.
    Probe {
        tests: Vec<ProbeTest>,
        operand: usize,
        sources: Option<Guard>,
        targets: Guard,
    },
    /// Matches once, and begins a search for what is nearest. The next two name it by its index.
    BeginNearest(Wanted),
    /// Its objects are those of `targets` that may be among the nearest to `operand`, for the group of these arguments.
    Nearest {
        search: usize,
        operand: usize,
        group: Vec<usize>,
        sources: Option<Guard>,
        targets: Guard,
    },
    /// Matches once, and tells the search that a row of the group has its object for a distance.
    ReportNearest {
        search: usize,
        group: Vec<usize>,
    },
    /// Its objects are those of `targets` that may be equal to `operand`.
    Equal {
        by: Comparison,
        operand: usize,
        targets: Guard,
    },
}

pub(crate) struct ProbeTest {
    pub(crate) condition: JoinCondition,
    /// The index of the `Argument` that has its tolerance or distance.
    pub(crate) parameter: Option<usize>,
}

/// What of the sought term is compared.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Comparison {
    /// `?sought = value`, or `sameTerm`
    Value,
    /// `STR(?sought) = value`, or the same with `LCASE` or `UCASE`
    Text,
}

#[derive(Default)]
pub(crate) struct Operators(pub(crate) Vec<Operator>);

impl Operators {
    pub(crate) fn add(&mut self, operator: Operator) -> NamedNode {
        self.0.push(operator);
        NamedNode::new_unchecked(Self::iri(self.0.len() - 1))
    }

    pub(crate) fn iri(index: usize) -> String {
        format!("{NAMESPACE}{index}")
    }

    pub(crate) fn index_of(&self, iri: &str) -> Option<usize> {
        iri.strip_prefix(NAMESPACE)?.parse().ok().filter(|&index| index < self.0.len())
    }

    pub(crate) fn get(&self, iri: &NamedNode) -> Option<&Operator> {
        self.index_of(iri.as_str()).map(|index| &self.0[index])
    }
}
