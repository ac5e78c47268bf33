//! What an object is made of.

use purlin_loaders::Instance;

use crate::Semantics;
use crate::attributes::references_in;
use crate::links::{Links, reachable};

/// The attributes that lead from a usage to its set, from a set or a list to its members, and on to their materials.
const TOWARD_MATERIALS: &[&str] = &[
    "ForLayerSet",
    "ForProfileSet",
    "ForProfileEndSet",
    "MaterialLayers",
    "MaterialProfiles",
    "MaterialConstituents",
    "Materials",
    "Material",
];

impl<'m> Semantics<'m> {
    /// Each `IfcMaterial` of the object's own associations or, if it has none, of its type's.
    pub fn materials(&self, object: Instance<'m>) -> Vec<Instance<'m>> {
        let mut found = self.material_definitions(object);
        found.retain(|definition| definition.entity().name() == "IfcMaterial");
        found
    }

    /// The same, after the usages, sets, layers, profiles and constituents that lead to them.
    pub fn material_definitions(&self, object: Instance<'m>) -> Vec<Instance<'m>> {
        let links = || Links::of(self.model, "IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial");
        let associations = self.materials.get_or_init(links);
        let owners = if associations.from(object).is_empty() { self.types(object) } else { &[object] };
        let associated = owners.iter().flat_map(|&owner| associations.from(owner)).copied();
        reachable(associated, |definition| references_in(definition, TOWARD_MATERIALS))
    }
}
