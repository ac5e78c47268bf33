//! Changes the records that classify objects. A system or a reference that the file has is used again.

use super::facts::class_of;
use crate::records::{Irregular, Records, Relationship};
use purlin_loaders::{Instance, Written};
use purlin_semantics::attributes::{instances_of, reference, references, text};
use rustc_hash::FxHashMap;

const CLASSIFICATION: Relationship = Relationship {
    class: "IfcRelAssociatesClassification",
    parent: "RelatingClassification",
    members: "RelatedObjects",
};

/// It reads the file's own on first use.
#[derive(Default)]
pub(super) struct Classes<'m> {
    is_read: bool,
    systems: FxHashMap<String, u64>,
    /// By their system and code.
    references: FxHashMap<[String; 2], u64>,
    /// By the objects that they relate.
    relationships: FxHashMap<u64, Vec<Instance<'m>>>,
}

impl<'m> Classes<'m> {
    fn read(&mut self, records: &Records<'_, 'm>) {
        if std::mem::replace(&mut self.is_read, true) {
            return;
        }
        let model = records.semantics.model();
        for system in instances_of(model, "IfcClassification") {
            self.systems.entry(text(system, "Name").unwrap_or_default().to_owned()).or_insert(system.id());
        }
        for class in instances_of(model, "IfcClassificationReference") {
            self.references.entry(class_of(class).map(str::to_owned)).or_insert(class.id());
        }
        for relationship in instances_of(model, CLASSIFICATION.class) {
            for object in references(relationship, CLASSIFICATION.members) {
                self.relationships.entry(object.id()).or_default().push(relationship);
            }
        }
    }

    pub(super) fn add(
        &mut self,
        records: &mut Records<'_, 'm>,
        object: Instance<'m>,
        [system, code]: [&str; 2],
        name: Option<&str>,
    ) -> Result<(), Irregular> {
        self.read(records);
        if !system.is_empty() && !self.systems.contains_key(system) {
            // IFC2X3 demands a source and an edition.
            let unknown =
                if records.semantics.model().schema().name() == "IFC2X3" { "".into() } else { Written::Unset };
            let values = [("Name", system.into()), ("Source", unknown.clone()), ("Edition", unknown)];
            self.systems.insert(system.to_owned(), records.add("IfcClassification", values)?);
        }
        let key = [system, code].map(str::to_owned);
        if !self.references.contains_key(&key) {
            let source = self.systems.get(system).map_or(Written::Unset, |&id| Written::Reference(id));
            let name = name.map_or(Written::Unset, Written::from);
            let values = [
                ("Identification", code.into()),
                ("ItemReference", code.into()),
                ("Name", name),
                ("ReferencedSource", source),
            ];
            self.references.insert(key.clone(), records.add("IfcClassificationReference", values)?);
        }
        records.relate(CLASSIFICATION, self.references[&key], object.id());
        Ok(())
    }

    pub(super) fn remove(&mut self, records: &mut Records<'_, 'm>, object: Instance<'m>, class: [&str; 2]) {
        self.read(records);
        for &relationship in self.relationships.get(&object.id()).into_iter().flatten() {
            if reference(relationship, CLASSIFICATION.parent).is_some_and(|it| class_of(it) == class) {
                records.take_from(relationship, CLASSIFICATION.members, object.id());
            }
        }
    }
}
