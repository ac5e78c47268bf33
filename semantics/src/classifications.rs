//! How an object is classified.

use purlin_loaders::Instance;

use crate::Semantics;
use crate::attributes::{reference, text};
use crate::links::{Links, reachable};

impl<'m> Semantics<'m> {
    /// The object's own references, and its type's in each system in which the object has none.
    pub fn classifications(&self, object: Instance<'m>) -> Vec<Instance<'m>> {
        let links =
            || Links::of(self.model, "IfcRelAssociatesClassification", "RelatedObjects", "RelatingClassification");
        let associations = self.classifications.get_or_init(links);
        let mut found = associations.from(object).to_vec();
        let own_systems: Vec<_> = found.iter().map(|&own| system_name(own)).collect();
        let of_types = self.types(object).iter().flat_map(|&type_object| associations.from(type_object));
        found.extend(of_types.filter(|&&inherited| !own_systems.contains(&system_name(inherited))));
        found.sort_by_key(|classification| classification.id());
        found.dedup();
        found
    }
}

/// Systems are told apart by name, since exporters repeat an `IfcClassification` for each reference to it.
/// All references without a system count as being of one.
fn system_name(classification: Instance<'_>) -> &str {
    let sources = reachable([classification], |class| reference(class, "ReferencedSource"));
    let system = sources.into_iter().find(|source| source.entity().name() == "IfcClassification");
    system.and_then(|system| text(system, "Name")).unwrap_or_default()
}
