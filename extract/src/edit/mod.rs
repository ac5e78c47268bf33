//! A copy of a file in which some values have changed, and nothing else has.
//!
//! An [`Edit`] gathers what each *slot* of each object should hold. `facts` says what they hold in a model, and `typing` what a new
//! value must be. `sets` and `classes` change the records. The result is then loaded again, and its facts must be the wanted ones.

mod classes;
mod facts;
mod sets;
mod statements;
mod typing;

pub(crate) use self::facts::{Slot, class_of, facts_of, in_words, plain, value_of};
pub use self::statements::{Given, Verb};
pub(crate) use self::typing::{Kind, Place};
use crate::records::{CONTAINMENT, Irregular, Records, described, rewrite};
use purlin_loaders::{Instance, LoadOptions, Model, Written};
use purlin_ontology::NamedType;
use purlin_semantics::attributes::{instances_of, text};
use purlin_semantics::{Property, Semantics};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Why nothing is written.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct EditError(pub(crate) String);

impl From<Irregular> for EditError {
    fn from(_: Irregular) -> Self {
        Self("the file is too irregular to edit in place: mend its warnings first".to_owned())
    }
}

impl EditError {
    pub(crate) fn within(self, context: impl std::fmt::Display) -> Self {
        Self(format!("{context}: {}", self.0))
    }
}

/// What a slot should hold.
#[derive(Clone)]
struct Wanted {
    /// `None` if it should be gone.
    value: Option<Written>,
    /// Of a property.
    place: Option<Place>,
    /// Of a classification reference that is yet to be made.
    name: Option<String>,
}

type Properties<'m> = Rc<[Property<'m>]>;

pub struct Edit<'s, 'm> {
    pub(crate) semantics: &'s Semantics<'m>,
    /// The set that the user has named for new properties.
    set_name: Option<&'s str>,
    /// By the object's STEP id.
    wanted: BTreeMap<u64, BTreeMap<Slot, Wanted>>,
    /// The type of each property that some object has, by its set's name and its own.
    types_in_use: OnceCell<FxHashMap<(&'m str, &'m str), &'static NamedType>>,
    standard_sets: RefCell<typing::SetsByClass>,
    /// Those of the object that was last asked for, since its changes come together.
    last_properties: RefCell<Option<(u64, Properties<'m>)>>,
}

pub struct EditedFile {
    pub bytes: Vec<u8>,
    /// The same, loaded.
    pub model: Model,
    /// The source was ifcXML or an archive, so the file was written anew as STEP.
    pub is_rewritten: bool,
}

/// One value of one object, in words.
pub struct Change {
    pub object: String,
    pub slot: String,
    pub old: Option<String>,
    pub new: Option<String>,
}

impl<'s, 'm> Edit<'s, 'm> {
    pub fn new(semantics: &'s Semantics<'m>, set_name: Option<&'s str>) -> Self {
        let (wanted, types_in_use, standard_sets, last_properties) = Default::default();
        Self { semantics, set_name, wanted, types_in_use, standard_sets, last_properties }
    }

    pub fn model(&self) -> &'m Model {
        self.semantics.model()
    }

    pub fn is_empty(&self) -> bool {
        self.wanted.is_empty()
    }

    /// One slot may be given the same value many times, and never two.
    fn want(&mut self, object: Instance<'m>, slot: Slot, wanted: Wanted) -> Result<(), EditError> {
        let slots = self.wanted.entry(object.id()).or_default();
        if let Some(known) = slots.get(&slot).filter(|known| known.value != wanted.value) {
            let [first, second] = [known, &wanted].map(|it| it.value.as_ref().map_or("nothing".to_owned(), in_words));
            return Err(EditError(format!(
                "{slot} of {} is given two values, {first} and {second}",
                described(object)
            )));
        }
        slots.insert(slot, wanted);
        Ok(())
    }

    /// `None` removes it.
    pub(crate) fn set(&mut self, object: Instance<'m>, slot: Slot, value: Option<Written>) -> Result<(), EditError> {
        self.want(object, slot, Wanted { value, place: None, name: None })
    }

    /// `source` is the file that the model was loaded from, with `options`.
    pub fn apply(&self, source: &[u8], options: &LoadOptions) -> Result<(EditedFile, Vec<Change>), EditError> {
        let (mut expected, mut changes) = (BTreeMap::new(), Vec::new());
        let mut wanted = BTreeMap::<u64, BTreeMap<&Slot, &Wanted>>::new();
        for (&id, slots) in &self.wanted {
            let object = self.semantics.model().instance(id).ok_or(Irregular)?;
            let mut facts = facts_of(self.semantics, object);
            for (slot, new) in slots {
                let old = facts.remove(slot).unwrap_or_default();
                facts.extend(new.value.clone().map(|value| (slot.clone(), vec![value])));
                if old != Vec::from_iter(new.value.clone()) {
                    changes.push(self.change(object, slot, old.first(), new));
                    wanted.entry(id).or_default().insert(slot, new);
                }
            }
            expected.insert(id, facts);
        }
        let (bytes, model, is_rewritten) = rewrite(self.semantics, source, options, |records| write(records, &wanted))?;
        self.verify(&model, &expected)?;
        Ok((EditedFile { bytes, model, is_rewritten }, changes))
    }

    fn change(&self, object: Instance<'m>, slot: &Slot, own: Option<&Written>, new: &Wanted) -> Change {
        let words = |value: &Written| match value {
            Written::Unset => None,
            Written::Reference(id) => self.semantics.model().instance(*id).map(described),
            _ => Some(in_words(value)),
        };
        let inherited = new.place.as_ref().and_then(|place| place.present.as_ref());
        let (old, new) = (own.or(inherited).and_then(words), new.value.as_ref().and_then(words));
        Change { object: described(object), slot: slot.to_string(), old, new }
    }

    /// Each object must have the facts that it had, but for the wanted ones.
    fn verify(&self, reread: &Model, expected: &BTreeMap<u64, facts::Facts>) -> Result<(), EditError> {
        let (before, after) = (self.semantics, Semantics::new(reread));
        // A set that is gone may have had a template or a document, which now refers to nothing.
        if let Some(new) =
            reread.warnings().last().filter(|_| reread.warnings().len() > before.model().warnings().len())
        {
            return Err(EditError(format!(
                "the changed file would have a fault that this one has not: {}",
                new.message
            )));
        }
        let ids = |model| instances_of(model, "IfcObjectDefinition").map(|it| it.id());
        for id in BTreeSet::from_iter(ids(before.model()).chain(ids(reread)).chain(expected.keys().copied())) {
            let (old, new) = before.model().instance(id).zip(reread.instance(id)).ok_or(Irregular)?;
            let found = facts_of(&after, new);
            let wanted = expected.get(&id).cloned().unwrap_or_else(|| facts_of(before, old));
            if let Some(slot) = found.keys().chain(wanted.keys()).find(|&slot| found.get(slot) != wanted.get(slot)) {
                let object = described(old);
                return Err(EditError(format!(
                    "{slot} of {object} would not be as intended, since the file states it in an unusual way"
                )));
            }
        }
        Ok(())
    }
}

type Changes<'e> = BTreeMap<u64, BTreeMap<&'e Slot, &'e Wanted>>;

fn write(records: &mut Records<'_, '_>, wanted: &Changes<'_>) -> Result<(), EditError> {
    let mut classes = classes::Classes::default();
    for (&id, slots) in wanted {
        let object = records.instance(id)?;
        for (&slot, Wanted { value, name, .. }) in slots {
            match slot {
                Slot::Attribute(attribute) => {
                    records.set(object, attribute, value.as_ref().unwrap_or(&Written::Unset))?
                }
                Slot::Container => {
                    let parent = if let Some(Written::Reference(parent)) = value { Some(*parent) } else { None };
                    records.move_to(CONTAINMENT, object, parent);
                }
                Slot::Class { system, code } if value.is_some() => {
                    classes.add(records, object, [system, code], name.as_deref())?
                }
                Slot::Class { system, code } => classes.remove(records, object, [system, code]),
                Slot::Property { .. } => {}
            }
        }
    }
    sets::write(records, wanted)
}

/// By their GlobalIds, which a faulty file repeats.
pub(crate) fn objects_by_global_id(model: &Model) -> FxHashMap<&str, Vec<Instance<'_>>> {
    let mut found = FxHashMap::<_, Vec<_>>::default();
    for object in instances_of(model, "IfcObjectDefinition") {
        found.entry(text(object, "GlobalId").unwrap_or_default()).or_default().push(object);
    }
    found
}
