//! Where each object lies: in a spatial element, a whole, a host or an opening.
//!
//! A door may fill an opening and be contained in a storey as well. Its parent is then given by the link that comes
//! first in [`LinkKind`]. The rule `rules/shortcuts/link-ranks.rq` has the same order.

use purlin_loaders::{Instance, Model};
use rustc_hash::FxHashMap;

use crate::attributes::{instances_of, references, references_in};
use crate::links::reachable;

/// In their order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LinkKind {
    /// An opening, a projection or a surface feature lies where its host does.
    Feature,
    Containment,
    Aggregation,
    Nesting,
    Port,
    /// A door or a window in its opening.
    Filling,
    /// A ceiling or another covering, of a space or an element.
    Covering,
}

struct Relationship {
    class: &'static str,
    kind: LinkKind,
    /// Several, where the schemas differ.
    parent: &'static [&'static str],
    children: &'static str,
}

#[rustfmt::skip]
const RELATIONSHIPS: [Relationship; 10] = {
    use LinkKind::*;
    const fn row(class: &'static str, kind: LinkKind, parent: &'static [&'static str], children: &'static str) -> Relationship {
        Relationship { class, kind, parent, children }
    }
    [
        row("IfcRelVoidsElement", Feature, &["RelatingBuildingElement"], "RelatedOpeningElement"),
        row("IfcRelProjectsElement", Feature, &["RelatingElement"], "RelatedFeatureElement"),
        row("IfcRelAdheresToElement", Feature, &["RelatingElement"], "RelatedSurfaceFeatures"),
        row("IfcRelContainedInSpatialStructure", Containment, &["RelatingStructure"], "RelatedElements"),
        row("IfcRelAggregates", Aggregation, &["RelatingObject"], "RelatedObjects"),
        row("IfcRelNests", Nesting, &["RelatingObject"], "RelatedObjects"),
        row("IfcRelConnectsPortToElement", Port, &["RelatedElement"], "RelatingPort"),
        row("IfcRelFillsElement", Filling, &["RelatingOpeningElement"], "RelatedBuildingElement"),
        row("IfcRelCoversSpaces", Covering, &["RelatingSpace", "RelatedSpace"], "RelatedCoverings"),
        row("IfcRelCoversBldgElements", Covering, &["RelatingBuildingElement"], "RelatedCoverings"),
    ]
};

#[derive(Clone, Copy, Debug)]
pub struct Link<'m> {
    pub kind: LinkKind,
    pub relationship: Instance<'m>,
    pub parent: Instance<'m>,
    pub child: Instance<'m>,
}

/// In a faulty file it is no tree: an object may have several parents, and the links may form circles.
pub struct SpatialTree<'m> {
    /// By kind, and then in the order of their relationships' ids. So are the lists of the two maps.
    links: Vec<Link<'m>>,
    upward: FxHashMap<Instance<'m>, Vec<Link<'m>>>,
    downward: FxHashMap<Instance<'m>, Vec<Link<'m>>>,
}

impl<'m> SpatialTree<'m> {
    pub(crate) fn of(model: &'m Model) -> Self {
        let mut links = Vec::new();
        for relationship in instances_of(model, "IfcRelationship") {
            let Some(row) = RELATIONSHIPS.iter().find(|row| row.class == relationship.entity().name()) else {
                continue;
            };
            for parent in references_in(relationship, row.parent) {
                let children = references(relationship, row.children).into_iter();
                links.extend(children.map(|child| Link { kind: row.kind, relationship, parent, child }));
            }
        }
        links.sort_by_key(|link| link.kind);
        let mut tree = Self { links, upward: FxHashMap::default(), downward: FxHashMap::default() };
        for &link in &tree.links {
            tree.upward.entry(link.child).or_default().push(link);
            tree.downward.entry(link.parent).or_default().push(link);
        }
        tree
    }

    /// Every link, even those that one of an earlier kind overrules.
    pub fn links(&self) -> &[Link<'m>] {
        &self.links
    }

    /// Every link in which the object is the child.
    pub fn links_above(&self, child: Instance<'m>) -> &[Link<'m>] {
        self.upward.get(&child).map_or(&[], Vec::as_slice)
    }

    /// Every link in which the object is the parent.
    pub fn links_below(&self, parent: Instance<'m>) -> &[Link<'m>] {
        self.downward.get(&parent).map_or(&[], Vec::as_slice)
    }

    /// The links that say where the object lies. There are several if, say, two storeys contain it.
    pub fn parents(&self, child: Instance<'m>) -> &[Link<'m>] {
        self.links_above(child).chunk_by(|a, b| a.kind == b.kind).next().unwrap_or_default()
    }

    /// The objects that have this one among their [`parents`](Self::parents).
    pub fn children(&self, parent: Instance<'m>) -> impl Iterator<Item = Instance<'m>> {
        let decides = |link: &&Link<'m>| self.links_above(link.child)[0].kind == link.kind;
        self.links_below(parent).iter().filter(decides).map(|link| link.child)
    }

    /// What the object is a part of, even if a spatial element contains it directly.
    pub fn whole(&self, part: Instance<'m>) -> Option<Instance<'m>> {
        let is_whole = |link: &&Link<'m>| matches!(link.kind, LinkKind::Aggregation | LinkKind::Nesting);
        self.links_above(part).iter().find(is_whole).map(|link| link.parent)
    }

    /// The nearest storey above the object, by each of its parents.
    pub fn storeys(&self, object: Instance<'m>) -> Vec<Instance<'m>> {
        let is_storey = |instance: Instance<'_>| instance.entity().name() == "IfcBuildingStorey";
        let parents = |child| self.parents(child).iter().map(|link| link.parent);
        let mut above = reachable(parents(object), |ancestor| parents(ancestor).filter(move |_| !is_storey(ancestor)));
        above.retain(|&ancestor| is_storey(ancestor));
        above
    }
}
