//! Changes the records of properties, quantities and their sets.
//!
//! The owners of a set are grouped by what should change in it. If none stays as it is, the first group keeps the set, which is changed in
//! place. Each other group gets a copy. A member is changed in place only if nothing else refers to it.

use super::facts::{Slot, plain};
use super::typing::{Place, value_attribute};
use super::{Changes, EditError};
use crate::records::{Irregular, Records, Relationship, described, values_of};
use purlin_loaders::{Instance, Model, Written};
use purlin_semantics::attributes::{each_reference, instances_of, is_a, references, text};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const DEFINITION: Relationship = Relationship {
    class: "IfcRelDefinesByProperties",
    parent: "RelatingPropertyDefinition",
    members: "RelatedObjects",
};
const OF_A_TYPE: &str = "HasPropertySets";

/// A member as it should be. It has no value if it should be gone.
#[derive(Clone, Copy)]
struct Member<'e> {
    place: &'e Place,
    value: Option<&'e Written>,
}

/// Owners, by the index of the one list of changes that they have.
#[derive(Default)]
struct Groups<'e, 'm> {
    groups: Vec<(Vec<Member<'e>>, Vec<Instance<'m>>)>,
    indexes: FxHashMap<String, usize>,
}

impl<'e, 'm> Groups<'e, 'm> {
    fn add(&mut self, owner: Instance<'m>, members: Vec<Member<'e>>) {
        let key = String::from_iter(
            members.iter().map(|it| format!("{:?}", (&it.place.name, it.place.class, it.place.model, it.value))),
        );
        let index = *self.indexes.entry(key).or_insert(self.groups.len());
        if index == self.groups.len() {
            self.groups.push((members, Vec::new()));
        }
        self.groups[index].1.push(owner);
    }
}

/// How an owner has a set.
#[derive(Clone, Copy)]
struct Holding<'m> {
    set: Instance<'m>,
    /// `None` if it is a type that lists the set itself.
    relationship: Option<Instance<'m>>,
}

struct Writer<'r, 'a, 'm> {
    records: &'r mut Records<'a, 'm>,
    /// By the owner's id.
    holdings: FxHashMap<u64, Vec<Holding<'m>>>,
    /// By the set's id.
    owner_counts: FxHashMap<u64, usize>,
    /// How often each instance is referred to, by its index.
    uses: Vec<u32>,
    /// What each owner no longer has.
    left: BTreeMap<u64, Vec<Holding<'m>>>,
    /// Members that sets have let go of.
    released: BTreeMap<u64, u32>,
}

pub(super) fn write<'m>(records: &mut Records<'_, 'm>, wanted: &Changes<'_>) -> Result<(), EditError> {
    if !wanted.values().flat_map(BTreeMap::keys).any(|slot| matches!(slot, Slot::Property { .. })) {
        return Ok(());
    }
    let model = records.semantics.model();
    let holdings = holdings_in(model);
    let mut owner_counts = FxHashMap::default();
    holdings.values().flatten().for_each(|it| *owner_counts.entry(it.set.id()).or_default() += 1);
    let mut writer = Writer {
        records,
        holdings,
        owner_counts,
        uses: uses_in(model),
        left: BTreeMap::new(),
        released: BTreeMap::new(),
    };
    let (mut changed, mut new) =
        (BTreeMap::<u64, Groups<'_, 'm>>::new(), BTreeMap::<(&str, bool), Groups<'_, 'm>>::new());
    for (&id, slots) in wanted {
        let owner = writer.records.instance(id)?;
        let (mut in_sets, mut in_new_sets) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
        for member in
            slots.values().filter_map(|it| Some(Member { place: it.place.as_ref()?, value: it.value.as_ref() }))
        {
            let holders = writer.holders(owner, member.place)?;
            if holders.is_empty() {
                in_new_sets.entry((&*member.place.set, member.place.is_a_quantity())).or_default().push(member);
            }
            holders.into_iter().for_each(|set| in_sets.entry(set).or_default().push(member));
        }
        in_sets.into_iter().for_each(|(set, members)| changed.entry(set).or_default().add(owner, members));
        in_new_sets.into_iter().for_each(|(key, members)| new.entry(key).or_default().add(owner, members));
    }
    // Copies come first, since they keep members from being changed in place.
    let mut in_place = Vec::new();
    for (id, Groups { mut groups, .. }) in changed {
        let set = writer.records.instance(id)?;
        if groups.iter().map(|(_, owners)| owners.len()).sum::<usize>() == writer.owner_counts[&id] {
            in_place.push((set, groups.remove(0)));
        }
        groups.iter().try_for_each(|(members, owners)| writer.copy(set, members, owners))?;
    }
    for ((name, has_quantities), Groups { groups, .. }) in new {
        groups.iter().try_for_each(|(members, owners)| writer.add_set(name, has_quantities, members, owners))?;
    }
    in_place.iter().try_for_each(|(set, (members, owners))| writer.change(*set, members, owners))?;
    writer.restore_others();
    for (id, count) in std::mem::take(&mut writer.released) {
        let member = writer.records.instance(id)?;
        if writer.uses[member.index()] == count {
            writer.records.remove(member)?;
        }
    }
    Ok(())
}

fn holdings_in(model: &Model) -> FxHashMap<u64, Vec<Holding<'_>>> {
    let mut holdings = FxHashMap::<_, Vec<_>>::default();
    for relationship in instances_of(model, DEFINITION.class) {
        let sets = references(relationship, DEFINITION.parent);
        for owner in references(relationship, DEFINITION.members) {
            holdings
                .entry(owner.id())
                .or_default()
                .extend(sets.iter().map(|&set| Holding { set, relationship: Some(relationship) }));
        }
    }
    for owner in instances_of(model, "IfcTypeObject") {
        let sets = references(owner, OF_A_TYPE).into_iter();
        holdings.entry(owner.id()).or_default().extend(sets.map(|set| Holding { set, relationship: None }));
    }
    holdings
}

fn uses_in(model: &Model) -> Vec<u32> {
    let mut uses = vec![0; model.len()];
    // Most of a file is geometry, which refers to no property.
    for instance in model.instances_where(|entity| !model.schema().is_a(entity, "IfcRepresentationItem")) {
        instance.values().for_each(|value| each_reference(value, &mut |target| uses[target.index()] += 1));
    }
    uses
}

fn list_of(has_quantities: bool) -> &'static str {
    if has_quantities { "Quantities" } else { "HasProperties" }
}

fn members_of(set: Instance<'_>) -> (&'static str, Vec<Instance<'_>>) {
    let list = list_of(is_a(set, "IfcElementQuantity"));
    (list, references(set, list))
}

impl<'m> Writer<'_, '_, 'm> {
    /// The owner's sets that have the member, or else one that can take it.
    fn holders(&self, owner: Instance<'m>, place: &Place) -> Result<Vec<u64>, EditError> {
        let own = self.holdings.get(&owner.id()).into_iter().flatten().map(|it| it.set);
        let named = Vec::from_iter(own.filter(|&set| text(set, "Name").unwrap_or_default() == place.set));
        let has_it = |set: &&Instance<'_>| members_of(**set).1.iter().any(|&it| text(it, "Name") == Some(&place.name));
        let mut found = Vec::from_iter(named.iter().filter(has_it).map(|set| set.id()));
        found.sort_unstable();
        found.dedup();
        if found.is_empty() && !named.is_empty() {
            let class = if place.is_a_quantity() { "IfcElementQuantity" } else { "IfcPropertySet" };
            let refusal = || {
                EditError(format!(
                    "{} of {} is no {class}, and cannot take {}",
                    place.set,
                    described(owner),
                    place.name
                ))
            };
            found.push(named.iter().find(|&&set| is_a(set, class)).ok_or_else(refusal)?.id());
        }
        Ok(found)
    }

    /// One relationship may give several sets at once. An owner that has left it for one of them is given the others again.
    fn restore_others(&mut self) {
        for (&owner, left) in &self.left {
            let has_left = |it: &&Holding<'m>| {
                left.iter().any(|gone| gone.relationship.is_some() && gone.relationship == it.relationship)
            };
            for kept in
                self.holdings[&owner].iter().filter(has_left).filter(|it| left.iter().all(|gone| gone.set != it.set))
            {
                self.records.relate(DEFINITION, kept.set.id(), owner);
            }
        }
    }

    fn attach(&mut self, set: u64, owners: &[Instance<'m>]) {
        for &owner in owners {
            if is_a(owner, "IfcTypeObject") {
                self.records.put_into(owner, OF_A_TYPE, set);
            } else {
                self.records.relate(DEFINITION, set, owner.id());
            }
        }
    }

    fn detach(&mut self, set: Instance<'m>, owners: &[Instance<'m>]) {
        for &owner in owners {
            for holding in self.holdings[&owner.id()].iter().filter(|it| it.set == set) {
                self.left.entry(owner.id()).or_default().push(*holding);
                match holding.relationship {
                    Some(relationship) => self.records.take_from(relationship, DEFINITION.members, owner.id()),
                    None => self.records.take_from(owner, OF_A_TYPE, set.id()),
                }
            }
        }
    }

    /// The attribute that has the member's value, and that value as it is written there.
    fn spelt(&self, class: &str, value: &Written) -> Result<(&'static str, Written), Irregular> {
        let attribute = value_attribute(self.records.semantics.model().schema(), class).ok_or(Irregular)?;
        Ok((
            attribute.name,
            match attribute.name {
                "NominalValue" => value.clone(),
                "EnumerationValues" => Written::List(vec![value.clone()]),
                _ => plain(value).clone(),
            },
        ))
    }

    /// It keeps the unit and the description of the record that it replaces or hides.
    fn add_member(&mut self, Member { place, value }: Member<'_>) -> Result<Option<u64>, Irregular> {
        let Some(value) = value else { return Ok(None) };
        let name = ("Name", place.name.as_str().into());
        if *value == Written::Unset {
            return self.records.add("IfcPropertySingleValue", [name]).map(Some);
        }
        let model = place.model.map(|id| self.records.instance(id)).transpose()?;
        let values = [name, self.spelt(place.class, value)?];
        self.records.add(place.class, values.into_iter().chain(model.into_iter().flat_map(values_of))).map(Some)
    }

    fn add_members(&mut self, members: &[Member<'_>]) -> Result<Vec<u64>, Irregular> {
        members.iter().filter_map(|&member| self.add_member(member).transpose()).collect()
    }

    fn add_set(
        &mut self,
        name: &str,
        has_quantities: bool,
        members: &[Member<'_>],
        owners: &[Instance<'m>],
    ) -> Result<(), Irregular> {
        let ids = self.add_members(members)?;
        let class = if has_quantities { "IfcElementQuantity" } else { "IfcPropertySet" };
        // Before IFC4, one type alone may list a set.
        let (types, objects): (Vec<_>, Vec<_>) = owners.iter().partition(|&&it| is_a(it, "IfcTypeObject"));
        for owners in types.chunks(1).chain([&objects[..]]).filter(|it| !it.is_empty() && !ids.is_empty()) {
            let set = self
                .records
                .add(class, [("Name", name.into()), (list_of(has_quantities), Written::references(ids.clone()))])?;
            self.attach(set, owners);
        }
        Ok(())
    }

    fn copy(&mut self, set: Instance<'m>, members: &[Member<'_>], owners: &[Instance<'m>]) -> Result<(), Irregular> {
        let (list, present) = members_of(set);
        // In IFC2X3, a property is in one set alone.
        let is_shared = list == list_of(true) || set.schema().name() != "IFC2X3";
        let mut ids = Vec::new();
        for kept in
            present.into_iter().filter(|&it| members.iter().all(|new| text(it, "Name") != Some(&new.place.name)))
        {
            self.uses[kept.index()] += u32::from(is_shared);
            ids.push(if is_shared { kept.id() } else { self.records.add_copy(kept, Vec::new())? });
        }
        ids.extend(self.add_members(members)?);
        self.detach(set, owners);
        if !ids.is_empty() {
            let copy = self.records.add_copy(set, vec![(list, Written::references(ids))])?;
            self.attach(copy, owners);
        }
        Ok(())
    }

    fn change(&mut self, set: Instance<'m>, members: &[Member<'_>], owners: &[Instance<'m>]) -> Result<(), Irregular> {
        let (list, present) = members_of(set);
        let mut count = present.len();
        for &member in members {
            let old =
                Vec::from_iter(present.iter().copied().filter(|&it| text(it, "Name") == Some(&member.place.name)));
            if let (&[only], Some(value)) = (&old[..], member.value.filter(|it| **it != Written::Unset))
                && self.uses[only.index()] == 1
            {
                let (attribute, value) = self.spelt(only.entity().name(), value)?;
                self.records.set(only, attribute, &value)?;
                continue;
            }
            for old in old {
                self.records.take_from(set, list, old.id());
                *self.released.entry(old.id()).or_default() += 1;
                count -= 1;
            }
            if let Some(new) = self.add_member(member)? {
                self.records.put_into(set, list, new);
                count += 1;
            }
        }
        if count == 0 {
            self.detach(set, owners);
            self.records.remove(set)?;
        }
        Ok(())
    }
}
