//! Where each object lies: in a place, a whole, a host or an opening.

use purlin_loaders::{Instance, Model};
use rustc_hash::FxHashMap;

use crate::values::{instances_of, reference, references};

/// Relationships with their outer and inner ends. The first that an object is the inner end of says where it lies.
const HOLDS: &[[&str; 3]] = &[
    ["IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement"],
    ["IfcRelProjectsElement", "RelatingElement", "RelatedFeatureElement"],
    ["IfcRelAdheresToElement", "RelatingElement", "RelatedSurfaceFeatures"],
    ["IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements"],
    ["IfcRelAggregates", "RelatingObject", "RelatedObjects"],
    ["IfcRelNests", "RelatingObject", "RelatedObjects"],
    ["IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort"],
    ["IfcRelFillsElement", "RelatingOpeningElement", "RelatedBuildingElement"],
];

#[derive(Clone, Copy)]
pub(crate) struct Hold<'m> {
    pub(crate) relationship: Instance<'m>,
    pub(crate) outer: Instance<'m>,
    pub(crate) inner: Instance<'m>,
}

/// An object that is filed twice is held twice.
pub(crate) fn holds(model: &Model) -> Vec<Hold<'_>> {
    let relationships: Vec<_> = instances_of(model, "IfcRelationship").collect();
    let (mut holds, mut held_by) = (Vec::new(), FxHashMap::default());
    for &[class, outer, inner] in HOLDS {
        for &relationship in relationships.iter().filter(|it| it.entity().name() == class) {
            let Some(outer) = reference(relationship, outer) else { continue };
            for inner in references(relationship, inner) {
                if *held_by.entry(inner.index()).or_insert(class) == class {
                    holds.push(Hold { relationship, outer, inner });
                }
            }
        }
    }
    holds
}
