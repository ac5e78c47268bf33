//! PMESS, the XML language of selections. `pmess.xsd` is its grammar.

mod classes;
mod comparison;
mod facts;
mod read;
mod select;

use std::collections::HashSet;

use purlin_loaders::Instance;

use comparison::Comparison;

/// A selection that is well formed. Its classes are looked up once the model, and so the schema, is known.
pub struct Pmess(Set);

/// What a selection found in a model.
#[derive(Debug, Default)]
pub struct Selected<'m> {
    pub instances: Vec<Instance<'m>>,
    /// Of the parts of the selection that found nothing, and may be mistakes.
    pub warnings: Vec<String>,
}

/// Each tag is a set of instances.
struct Set {
    line: u64,
    members: Members,
}

enum Members {
    Intersection(Vec<Set>),
    Union(Vec<Set>),
    Class(String),
    /// Those of this class, which every schema has, abstract or not.
    Every(&'static str),
    /// Those that have this attribute, property or property set.
    Having(String),
    /// By GlobalId or by `#id`.
    Ids(HashSet<String>),
    Passing(Subject, Comparison),
    /// The heads that are in one of the sets, or all heads if there is none, and what they hold.
    Related(Relation, Vec<Set>),
}

/// The values of an object that a condition is about.
#[derive(Clone)]
enum Subject {
    Attribute(&'static str),
    /// The name and the GlobalId.
    Identity,
    PredefinedType,
    Material,
    Shape,
    /// An attribute, a property or a quantity.
    Property(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Storey,
    Place,
    Group,
    Assembly,
}
