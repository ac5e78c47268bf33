//! The aggregates beyond SPARQL's own, which the parser must know to tell them from functions.

use oxrdf::NamedNode;
use purlin_ontology::vocab::GEOF;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Aggregate {
    BoundingBox,
    BoundingCircle,
    Centroid,
    ConcaveHull,
    ConvexHull,
    Union,
}

impl Aggregate {
    pub(crate) const ALL: [Self; 6] =
        [Self::BoundingBox, Self::BoundingCircle, Self::Centroid, Self::ConcaveHull, Self::ConvexHull, Self::Union];

    pub(crate) fn name(self) -> String {
        format!("agg{self:?}")
    }

    pub(crate) fn iri(self) -> NamedNode {
        NamedNode::new_unchecked(format!("{GEOF}{}", self.name()))
    }
}
