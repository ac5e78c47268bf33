//! Changes to a file's records, for repairs and edits alike. Lists are changed member by member, and written once at the end.

use purlin_loaders::{Instance, LoadOptions, Model, StepEditor, Written, load};
use purlin_semantics::attributes::{instances_of, is_a, reference, text};
use purlin_semantics::{LinkKind, Semantics};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::io;
use xxhash_rust::xxh3::xxh3_128;

/// A record that is to be changed is not in the text as the model has it, or the result does not read back as it should.
#[derive(Debug)]
pub(crate) struct Irregular;

impl From<io::Error> for Irregular {
    fn from(_: io::Error) -> Self {
        Self
    }
}

/// A class of relationship that puts members under a parent, with its two attributes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Relationship {
    pub(crate) class: &'static str,
    pub(crate) parent: &'static str,
    pub(crate) members: &'static str,
}

pub(crate) const CONTAINMENT: Relationship = Relationship {
    class: "IfcRelContainedInSpatialStructure",
    parent: "RelatingStructure",
    members: "RelatedElements",
};
pub(crate) const AGGREGATION: Relationship =
    Relationship { class: "IfcRelAggregates", parent: "RelatingObject", members: "RelatedObjects" };

#[derive(Default)]
struct ListChange {
    leaving: FxHashSet<u64>,
    arriving: Vec<u64>,
}

pub(crate) struct Records<'a, 'm> {
    editor: StepEditor<'a>,
    pub(crate) semantics: &'a Semantics<'m>,
    /// By the id of a record, and its attribute.
    lists: BTreeMap<(u64, &'static str), ListChange>,
    /// The members of relationships that are yet to be made, by their parents.
    new_relationships: BTreeMap<(Relationship, u64), Vec<u64>>,
    /// A relationship of each parent.
    relationships: FxHashMap<Relationship, FxHashMap<u64, u64>>,
    removed: FxHashSet<u64>,
    /// That of the project, since IFC2X3 demands one of each new record.
    owner_history: Written,
    /// With the file's own hash, so that two edits of one file do not give one GlobalId to different things.
    seed: u128,
}

/// Gives `change` the records of the file or, if that is ifcXML or an archive, those of the model written anew as STEP. Gives the
/// changed file, that file loaded again, and whether it was written anew.
pub(crate) fn rewrite<E: From<Irregular>>(
    semantics: &Semantics<'_>,
    source: &[u8],
    options: &LoadOptions,
    change: impl FnOnce(&mut Records<'_, '_>) -> Result<(), E>,
) -> Result<(Vec<u8>, Model, bool), E> {
    let run = |editor, semantics: &Semantics<'_>, options| {
        let mut records = Records::new(editor, semantics, xxh3_128(source));
        change(&mut records)?;
        let bytes = records.finish()?;
        let reread = load(&bytes, options).map_err(|_| Irregular)?;
        Ok::<_, E>((bytes, reread))
    };
    if let Some(editor) = StepEditor::new(semantics.model(), source, options) {
        return run(editor, semantics, options).map(|(bytes, reread)| (bytes, reread, false));
    }
    let mut step = Vec::new();
    semantics.model().write_step(&mut step).map_err(Irregular::from)?;
    let options = &LoadOptions { encoding: None, ..options.clone() };
    let rewritten = load(&step, options).map_err(|_| Irregular)?;
    let editor = StepEditor::new(&rewritten, &step, options).ok_or(Irregular)?;
    run(editor, &Semantics::new(&rewritten), options).map(|(bytes, reread)| (bytes, reread, true))
}

impl<'a, 'm> Records<'a, 'm> {
    fn new(editor: StepEditor<'a>, semantics: &'a Semantics<'m>, seed: u128) -> Self {
        let owner_history = owner_history(semantics.model());
        let (lists, new_relationships, relationships, removed) = Default::default();
        Self { editor, semantics, lists, new_relationships, relationships, removed, owner_history, seed }
    }

    pub(crate) fn instance(&self, id: u64) -> Result<Instance<'m>, Irregular> {
        self.semantics.model().instance(id).ok_or(Irregular)
    }

    pub(crate) fn set(&mut self, instance: Instance<'_>, attribute: &str, value: &Written) -> Result<(), Irregular> {
        self.editor.set(instance, attribute, value).ok_or(Irregular)
    }

    pub(crate) fn remove(&mut self, instance: Instance<'_>) -> Result<(), Irregular> {
        if self.removed.insert(instance.id()) { self.editor.remove(instance).ok_or(Irregular) } else { Ok(()) }
    }

    /// What has a GlobalId gets a new one, which is the same on every run.
    pub(crate) fn add(
        &mut self,
        class: &str,
        values: impl IntoIterator<Item = (&'static str, Written)>,
    ) -> Result<u64, Irregular> {
        let entity = self.semantics.model().schema().entity(class).ok_or(Irregular)?;
        let id = self.editor.next_id().ok_or(Irregular)?;
        let mut all = Vec::new();
        if entity.position("GlobalId").is_some() {
            all.push(("GlobalId", Written::Text(global_id(&format!("{} {id}", self.seed)))));
        }
        all.extend(values);
        all.push(("OwnerHistory", self.owner_history.clone()));
        self.editor.add_named(entity, &all)?;
        Ok(id)
    }

    /// With these values in place of its own.
    pub(crate) fn add_copy(
        &mut self,
        of: Instance<'_>,
        values: Vec<(&'static str, Written)>,
    ) -> Result<u64, Irregular> {
        self.add(of.entity().name(), values.into_iter().chain(values_of(of)))
    }

    pub(crate) fn take_from(&mut self, holder: Instance<'_>, attribute: &'static str, member: u64) {
        self.lists.entry((holder.id(), attribute)).or_default().leaving.insert(member);
    }

    pub(crate) fn put_into(&mut self, holder: Instance<'_>, attribute: &'static str, member: u64) {
        self.lists.entry((holder.id(), attribute)).or_default().arriving.push(member);
    }

    /// In a relationship that the parent has, or else in a new one. The parent may be new itself.
    pub(crate) fn relate(&mut self, by: Relationship, parent: u64, member: u64) {
        let model = self.semantics.model();
        let known = self.relationships.entry(by).or_insert_with(|| {
            let own = instances_of(model, by.class).filter(|it| it.entity().name() == by.class);
            let mut pairs = Vec::from_iter(own.filter_map(|it| Some((reference(it, by.parent)?.id(), it.id()))));
            pairs.reverse();
            pairs.into_iter().collect()
        });
        match known.get(&parent) {
            Some(&relationship) => self.lists.entry((relationship, by.members)).or_default().arriving.push(member),
            None => self.new_relationships.entry((by, parent)).or_default().push(member),
        }
    }

    /// Out of each containment, or each aggregation, but that of the new parent.
    pub(crate) fn move_to(&mut self, by: Relationship, member: Instance<'m>, parent: Option<u64>) {
        let kind = if by == CONTAINMENT { LinkKind::Containment } else { LinkKind::Aggregation };
        let mut is_there = false;
        for link in self.semantics.tree().links_above(member).iter().filter(|link| link.kind == kind) {
            if Some(link.parent.id()) == parent {
                is_there = true;
            } else {
                self.take_from(link.relationship, by.members, member.id());
            }
        }
        if let Some(parent) = parent.filter(|_| !is_there) {
            self.relate(by, parent, member.id());
        }
    }

    fn finish(mut self) -> Result<Vec<u8>, Irregular> {
        for ((id, attribute), ListChange { leaving, arriving }) in std::mem::take(&mut self.lists) {
            let holder = self.instance(id)?;
            if self.removed.contains(&id) {
                continue;
            }
            let written = self.editor.references(holder, attribute).ok_or(Irregular)?;
            let members = Vec::from_iter(written.into_iter().filter(|id| !leaving.contains(id)).chain(arriving));
            // No list may be empty.
            if !members.is_empty() {
                self.set(holder, attribute, &Written::references(members))?;
            } else if is_a(holder, "IfcRelationship") {
                self.remove(holder)?;
            } else {
                self.set(holder, attribute, &Written::Unset)?;
            }
        }
        for ((by, parent), members) in std::mem::take(&mut self.new_relationships) {
            self.add(by.class, [(by.parent, Written::Reference(parent)), (by.members, Written::references(members))])?;
        }
        Ok(self.editor.finish())
    }
}

pub(crate) fn owner_history(model: &Model) -> Written {
    let of_project = instances_of(model, "IfcProject").find_map(|project| reference(project, "OwnerHistory"));
    let any = || instances_of(model, "IfcOwnerHistory").next().filter(|_| model.schema().name() == "IFC2X3");
    of_project.or_else(any).map_or(Written::Unset, |it| Written::Reference(it.id()))
}

pub(crate) fn values_of(instance: Instance<'_>) -> impl Iterator<Item = (&'static str, Written)> {
    instance.entity().attributes().iter().map(|attribute| attribute.name).zip(instance.values().map(Written::from))
}

pub(crate) fn is_spatial_element(instance: Instance<'_>) -> bool {
    is_a(instance, "IfcSpatialElement") || is_a(instance, "IfcSpatialStructureElement")
}

/// `Wall "West" (2O2Fr$t4X7Zf8NOew3FLOH)`.
pub(crate) fn described(instance: Instance<'_>) -> String {
    let class = instance.entity().name().trim_start_matches("Ifc").trim_end_matches("StandardCase");
    let name = text(instance, "Name").filter(|name| !name.is_empty()).map(|name| format!(" \"{name}\""));
    let id = text(instance, "GlobalId").map_or_else(|| format!("#{}", instance.id()), str::to_owned);
    format!("{class}{} ({id})", name.unwrap_or_default())
}

/// The same for the same seed.
pub fn global_id(seed: &str) -> String {
    const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let bits = xxh3_128(seed.as_bytes());
    (0..22).rev().map(|digit| char::from(DIGITS[(bits >> (6 * digit)) as usize % 64])).collect()
}
