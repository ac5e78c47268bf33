//! What an IDS file says.

use super::facets::Facet;

pub struct Ids {
    /// What the user calls the file.
    pub(super) file: String,
    pub(super) specifications: Vec<Specification>,
    /// What was read past.
    pub(super) warnings: Vec<String>,
}

pub(super) struct Specification {
    pub(super) name: String,
    pub(super) line: u64,
    pub(super) identifier: Option<String>,
    pub(super) description: Option<String>,
    pub(super) instructions: Option<String>,
    /// Whether there must be, may be or must not be anything that it applies to.
    pub(super) cardinality: Cardinality,
    /// There is at least one, and any entity facet comes first.
    pub(super) applicability: Vec<Facet>,
    pub(super) requirements: Vec<Requirement>,
}

pub(super) struct Requirement {
    pub(super) facet: Facet,
    pub(super) cardinality: Cardinality,
    pub(super) instructions: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cardinality {
    Required,
    Optional,
    Prohibited,
}

impl Specification {
    /// `class IFCWALL and property Pset_WallCommon.IsExternal that is "true"`.
    pub(super) fn scope(&self) -> String {
        self.applicability.iter().map(Facet::to_string).collect::<Vec<_>>().join(" and ")
    }
}
