//! How an object is classified.

use purlin_loaders::Instance;

use crate::Semantics;
use crate::attributes::{reference, text};
use crate::links::{Links, reachable};

impl<'m> Semantics<'m> {
    /// The object's own references, and its type's in each system in which the object has none.
    pub fn classifications(&self, object: Instance<'m>) -> Vec<Instance<'m>> {
        let mut found = self.own_classifications(object).to_vec();
        let own_systems: Vec<_> = found.iter().map(|&own| system_name(own)).collect();
        let of_types = self.types(object).iter().flat_map(|&type_object| self.own_classifications(type_object));
        found.extend(of_types.filter(|&&inherited| !own_systems.contains(&system_name(inherited))));
        found.sort_by_key(|classification| classification.id());
        found.dedup();
        found
    }

    /// Without those of its type.
    pub fn own_classifications(&self, object: Instance<'m>) -> &[Instance<'m>] {
        let links =
            || Links::of(self.model, "IfcRelAssociatesClassification", "RelatedObjects", "RelatingClassification");
        self.classifications.get_or_init(links).from(object)
    }

    /// The references of what is no object, such as a material or a profile.
    pub fn resource_classifications(&self, resource: Instance<'m>) -> Vec<Instance<'m>> {
        let links = self.resource_references.get_or_init(|| match self.model.schema().name() {
            "IFC2X3" => Links::of(
                self.model,
                "IfcMaterialClassificationRelationship",
                "ClassifiedMaterial",
                "MaterialClassifications",
            ),
            _ => {
                Links::of(self.model, "IfcExternalReferenceRelationship", "RelatedResourceObjects", "RelatingReference")
            }
        });
        let references = links.from(resource).iter().copied();
        references.filter(|reference| reference.entity().name() == "IfcClassificationReference").collect()
    }
}

/// What a reference says.
pub struct Classification<'m> {
    /// Empty if it names none.
    pub system: &'m str,
    /// Its own, and then those of the classes above it.
    pub codes: Vec<&'m str>,
}

impl<'m> Classification<'m> {
    pub fn of(reference: Instance<'m>) -> Self {
        let code = |class| text(class, "Identification").or_else(|| text(class, "ItemReference"));
        Self { system: system_name(reference), codes: sources(reference).into_iter().filter_map(code).collect() }
    }
}

fn sources(classification: Instance<'_>) -> Vec<Instance<'_>> {
    reachable([classification], |class| reference(class, "ReferencedSource"))
}

/// Systems are told apart by name, since exporters repeat an `IfcClassification` for each reference to it.
/// All references without a system count as being of one.
fn system_name(classification: Instance<'_>) -> &str {
    let system = sources(classification).into_iter().find(|source| source.entity().name() == "IfcClassification");
    system.and_then(|system| text(system, "Name")).unwrap_or_default()
}
