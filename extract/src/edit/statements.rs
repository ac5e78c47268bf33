//! What an update deletes and inserts about one object, as changes to its slots.

use super::facts::{Slot, class_of, in_words, plain, value_of};
use super::{Edit, EditError, Wanted};
use crate::records::{described, is_spatial_element};
use purlin_loaders::{Instance, Written};
use purlin_semantics::attributes::is_a;
use purlin_semantics::{LinkKind, Property};

const OWN_SET: &str = "Purlin";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verb {
    Attribute(String),
    Property(String),
    /// Its value is the spatial element.
    ContainedIn,
    Classified,
}

#[derive(Clone, PartialEq)]
pub enum Given {
    /// A plain value, or a reference.
    Value(Written),
    /// A classification reference that the file may not have yet.
    Class { system: String, code: String, name: Option<String> },
}

/// Whether a statement has the value that the file has.
fn is_same(stated: &Given, present: &Written) -> bool {
    let Given::Value(stated) = stated else { return false };
    match (stated, plain(present)) {
        (_, Written::List(items)) => items.iter().any(|item| is_same(&Given::Value(stated.clone()), item)),
        (Written::Text(text), Written::Item(item)) => text == item,
        (Written::Text(text), Written::Truth(None)) => text == "UNKNOWN",
        (Written::Integer(whole), Written::Real(real)) | (Written::Real(real), Written::Integer(whole)) => {
            *whole as f64 == *real
        }
        (stated, present) => stated == present,
    }
}

impl<'m> Edit<'_, 'm> {
    /// Deleting what is not there changes nothing. A slot has one value, so one that is inserted replaces the old.
    pub fn update(
        &mut self,
        object: Instance<'m>,
        verb: &Verb,
        deleted: &[Given],
        inserted: &[Given],
    ) -> Result<(), EditError> {
        if *verb == Verb::Classified {
            return self.reclassify(object, deleted, inserted);
        }
        let (Verb::Attribute(name) | Verb::Property(name)) = verb else {
            return self.move_by_update(object, deleted, inserted);
        };
        let value = only_value(object, name, inserted)?;
        let is_deleted = |present: &Written| deleted.iter().any(|it| is_same(it, present));
        if matches!(verb, Verb::Attribute(_)) {
            let (attribute, _) = self.attribute(object, name)?;
            let is_changed = value.is_some() || is_deleted(&object.get(attribute.name).into());
            return if is_changed { self.set_attribute(object, name, value) } else { Ok(()) };
        }
        let properties = self.properties(object);
        let named = Vec::from_iter(properties.iter().filter(|it| it.name == name));
        let mut sets = Vec::from_iter(named.iter().filter(|it| is_deleted(&value_of(it))).map(|it| it.set_name));
        let loses_a_part = |it: &&Property<'m>| match value_of(it) {
            Written::List(items) => items.iter().any(is_deleted) && !items.iter().all(is_deleted),
            _ => false,
        };
        if named.iter().any(loses_a_part) {
            return Err(EditError(format!(
                "{name} of {} has several values, which can only be deleted together",
                described(object)
            )));
        }
        if sets.is_empty() && value.is_some() {
            sets.push(self.set_for(object, name, Vec::from_iter(named.iter().map(|it| it.set_name)))?);
        }
        for set in sets {
            self.set_property(object, self.place(object, set, name)?, value)?;
        }
        Ok(())
    }

    /// `holding` are the sets in which the object has that name.
    fn set_for<'n>(&self, object: Instance<'m>, name: &str, mut holding: Vec<&'n str>) -> Result<&'n str, EditError>
    where
        Self: 'n,
    {
        holding.sort_unstable();
        holding.dedup();
        match (&holding[..], self.set_name.filter(|it| holding.contains(it))) {
            (_, Some(set)) | (&[set], _) => Ok(set),
            ([], _) => {
                let sets = self.standard_sets(object);
                let standard = sets.iter().find(|set| set.members.iter().any(|it| it.name == name));
                Ok(standard.map(|set| set.name).or(self.set_name).unwrap_or(OWN_SET))
            }
            _ => Err(EditError(format!(
                "{} has {name} in the sets {}: delete the value that is to be replaced, or name its set with --set-name",
                described(object),
                holding.join(" and ")
            ))),
        }
    }

    fn move_by_update(
        &mut self,
        element: Instance<'m>,
        deleted: &[Given],
        inserted: &[Given],
    ) -> Result<(), EditError> {
        let mut links = self.semantics.tree().links_above(element).iter().filter(|it| it.kind == LinkKind::Containment);
        let is_deleted = |parent: Instance<'_>| deleted.contains(&Given::Value(Written::Reference(parent.id())));
        let parent = match only_value(element, "the container", inserted)? {
            Some(Written::Reference(id)) => self.semantics.model().instance(*id),
            _ if !links.clone().any(|link| is_deleted(link.parent)) => return Ok(()),
            // A faulty file has it in two.
            _ => links.find(|link| !is_deleted(link.parent)).map(|link| link.parent),
        };
        self.set_container(element, parent)
    }

    pub(crate) fn set_container(
        &mut self,
        element: Instance<'m>,
        parent: Option<Instance<'m>>,
    ) -> Result<(), EditError> {
        if !is_a(element, "IfcProduct") || is_spatial_element(element) {
            return Err(EditError(format!("{} is no element that a spatial element can contain", described(element))));
        }
        if let Some(parent) = parent.filter(|&it| !is_spatial_element(it)) {
            return Err(EditError(format!("{} is no spatial element, and contains nothing", described(parent))));
        }
        self.set(element, Slot::Container, parent.map(|it| Written::Reference(it.id())))
    }

    pub(crate) fn reclassify(
        &mut self,
        object: Instance<'m>,
        deleted: &[Given],
        inserted: &[Given],
    ) -> Result<(), EditError> {
        if !is_a(object, "IfcObjectDefinition") {
            return Err(EditError(format!(
                "{} is no object and no type, which alone can be classified",
                described(object)
            )));
        }
        let class = |given: &Given| match given {
            Given::Class { system, code, name } => Ok((system.clone(), code.clone(), name.clone())),
            Given::Value(value) => {
                let reference =
                    if let Written::Reference(id) = value { self.semantics.model().instance(*id) } else { None };
                let reference = reference.filter(|&it| is_a(it, "IfcClassificationReference"));
                let [system, code] = class_of(
                    reference
                        .ok_or_else(|| EditError(format!("{} is no classification reference", in_words(value))))?,
                );
                Ok((system.to_owned(), code.to_owned(), None))
            }
        };
        let [deleted, inserted] =
            [deleted, inserted].map(|it| it.iter().map(class).collect::<Result<Vec<_>, EditError>>());
        let (deleted, inserted) = (deleted?, inserted?);
        let has = |references: &[Instance<'m>], class: [&str; 2]| references.iter().any(|&it| class_of(it) == class);
        for (system, code, _) in
            deleted.into_iter().filter(|old| inserted.iter().all(|new| (&new.0, &new.1) != (&old.0, &old.1)))
        {
            if has(self.semantics.own_classifications(object), [&system, &code]) {
                self.set(object, Slot::Class { system, code }, None)?;
            } else if has(&self.semantics.classifications(object), [&system, &code])
                && inserted.iter().all(|new| new.0 != system)
            {
                return Err(EditError(format!(
                    "{} has the class {code} from its type: remove it there, or give it another",
                    described(object)
                )));
            }
        }
        for (system, code, name) in inserted {
            let value = Some(Written::Text(code.clone()));
            self.want(object, Slot::Class { system, code }, Wanted { value, place: None, name })?;
        }
        Ok(())
    }
}

fn only_value<'g>(object: Instance<'_>, name: &str, inserted: &'g [Given]) -> Result<Option<&'g Written>, EditError> {
    let context = || format!("{name} of {}", described(object));
    let mut values = Vec::new();
    for given in inserted {
        let Given::Value(value) = given else {
            return Err(EditError(format!("{} cannot be a classification", context())));
        };
        values.push(value);
    }
    match values.iter().find(|&&it| it != values[0]) {
        Some(other) => Err(EditError(format!(
            "{} is given two values, {} and {}",
            context(),
            in_words(values[0]),
            in_words(other)
        ))),
        None => Ok(values.pop()),
    }
}
