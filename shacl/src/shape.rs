//! Shapes, as typed data.

use crate::path::Path;
use crate::source::Source;
use crate::sparql::SparqlConstraint;
use oxrdf::{Literal, NamedNode, Term};
use regex::Regex;
use rustc_hash::FxHashSet;
use std::cmp::Ordering;

/// A shapes graph that has been read.
pub struct Shapes {
    pub(crate) source: Source,
    /// Those that have targets, and all that they refer to.
    pub(crate) all: Vec<Shape>,
    /// What was read past.
    pub(crate) warnings: Vec<String>,
}

/// A position in [`Shapes::all`].
pub(crate) type ShapeId = usize;

pub(crate) struct Shape {
    pub(crate) node: Term,
    /// With its node in the shapes graph. A node shape has none.
    pub(crate) path: Option<(Path, Term)>,
    pub(crate) targets: Vec<Target>,
    /// A deactivated shape has none.
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) severity: Term,
    pub(crate) messages: Vec<Literal>,
}

pub(crate) enum Target {
    Node(Term),
    Class(Term),
    SubjectsOf(NamedNode),
    ObjectsOf(NamedNode),
}

pub(crate) struct Constraint {
    pub(crate) component: NamedNode,
    /// What it asks, in words that follow "must".
    pub(crate) demand: String,
    pub(crate) test: Test,
}

pub(crate) enum Test {
    Each(ValueTest),
    Count {
        least: usize,
        most: usize,
    },
    HasValue(Term),
    UniqueLanguages,
    Equals(NamedNode),
    Disjoint(NamedNode),
    /// Each value must stand in one of these orders to each of the property's.
    Before(NamedNode, &'static [Ordering]),
    /// The properties that are allowed.
    Closed(FxHashSet<Term>),
    Property(ShapeId),
    /// A value counts if it conforms to the shape and to none of the siblings.
    Qualified {
        shape: ShapeId,
        siblings: Vec<ShapeId>,
        least: usize,
        most: usize,
    },
    Sparql(Box<SparqlConstraint>),
}

pub(crate) enum ValueTest {
    Class(Term),
    Datatype(NamedNode),
    /// Whether an IRI, a blank node and a literal are allowed.
    NodeKind([bool; 3]),
    /// It must stand in one of these orders to the bound.
    Bound(Term, &'static [Ordering]),
    Length {
        least: usize,
        most: usize,
    },
    Pattern(Regex),
    LanguageIn(Vec<String>),
    In(FxHashSet<Term>),
    /// It must conform to so many of the shapes.
    Conforms {
        shapes: Vec<ShapeId>,
        least: usize,
        most: usize,
    },
}
