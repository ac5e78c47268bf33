//! Which set a property goes into, and what its value must be there.
//!
//! It has the form and the type that it has on the object or on its type. A new one has the standard's, or else those that it has on
//! other objects of the model.

use super::facts::{Slot, in_words, value_of};
use super::{Edit, EditError, Wanted};
use crate::records::described;
use purlin_loaders::{Instance, Value, Written};
use purlin_ontology::{Attribute, Definition, NamedType, Schema, Simple, StandardSet, Type};
use purlin_semantics::Property;
use purlin_semantics::attributes::{each_plain, instances_of, is_a, reference, references, text};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const SINGLE: &str = "IfcPropertySingleValue";
const ENUMERATED: &str = "IfcPropertyEnumeratedValue";
const LONGEST_LABEL: usize = 255;

/// By a class, its later class and a predefined type.
pub(super) type SetsByClass = FxHashMap<[Option<String>; 3], Rc<[&'static StandardSet]>>;

/// What a value must be, whatever its type is called.
#[derive(Clone, PartialEq)]
pub(crate) enum Kind {
    Text,
    Integer,
    Real,
    Boolean,
    Logical,
    Items(&'static [&'static str]),
}

impl Kind {
    /// `None` for a reference, a list or a select.
    pub(crate) fn of(schema: &'static Schema, declared: &Type) -> Option<Self> {
        match declared {
            Type::Simple(Simple::String) => Some(Self::Text),
            Type::Simple(Simple::Integer) => Some(Self::Integer),
            Type::Simple(Simple::Real | Simple::Number) => Some(Self::Real),
            Type::Simple(Simple::Boolean) => Some(Self::Boolean),
            Type::Simple(Simple::Logical) => Some(Self::Logical),
            Type::Named(id) => match &schema[*id].definition {
                Definition::Defined(inner) => Self::of(schema, inner),
                Definition::Enumeration(items) => Some(Self::Items(items)),
                Definition::Select(_) => None,
            },
            _ => None,
        }
    }

    /// The value as this kind, or what it should have been. `type_name` adds the limits of that type.
    pub(crate) fn fit(&self, value: &Written, type_name: &str) -> Result<Written, EditError> {
        let fitted = match (self, value) {
            (Self::Text, Written::Text(_)) | (Self::Integer, Written::Integer(_)) => Some(value.clone()),
            (Self::Real, Written::Real(number)) if number.is_finite() => Some(value.clone()),
            (Self::Real, Written::Integer(number)) => Some(Written::Real(*number as f64)),
            (Self::Integer, Written::Real(it)) if it.fract() == 0.0 && it.abs() < 1e15 => {
                Some(Written::Integer(*it as i64))
            }
            (Self::Boolean | Self::Logical, Written::Truth(Some(_))) => Some(value.clone()),
            (Self::Logical, Written::Text(text)) if text.eq_ignore_ascii_case("UNKNOWN") => Some(Written::Truth(None)),
            (Self::Items(items), Written::Text(text)) => {
                items.iter().find(|item| item.eq_ignore_ascii_case(text.trim())).map(|item| Written::Item(item))
            }
            _ => None,
        };
        let refusal = |needed: &str| {
            let shown: String = in_words(value).chars().take(80).collect();
            EditError(format!("{shown} is no {type_name}, which is {needed}"))
        };
        let fitted = fitted.ok_or_else(|| match self {
            Self::Text => refusal("a text"),
            Self::Integer => refusal("a whole number"),
            Self::Real => refusal("a number"),
            Self::Items(items) => refusal(&format!("one of {}", items.join(", "))),
            Self::Boolean | Self::Logical => refusal("true or false"),
        })?;
        let number = match fitted {
            Written::Real(number) => number,
            Written::Integer(number) => number as f64,
            _ => 1.0,
        };
        let is_long = matches!(&fitted, Written::Text(text) if text.chars().count() > LONGEST_LABEL);
        match type_name {
            _ if type_name.contains("Positive") && number <= 0.0 => Err(refusal("a number over 0")),
            "IfcNonNegativeLengthMeasure" if number < 0.0 => Err(refusal("0 or more")),
            "IfcNormalisedRatioMeasure" if !(0.0..=1.0).contains(&number) => Err(refusal("from 0 to 1")),
            "IfcLabel" | "IfcIdentifier" if is_long => Err(refusal(&format!("at most {LONGEST_LABEL} characters"))),
            _ => Ok(fitted),
        }
    }
}

/// One property of one object, which may not be there yet.
#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) set: String,
    pub(crate) name: String,
    /// Of its record.
    pub(super) class: &'static str,
    /// `None` if only a value can tell.
    pub(crate) data_type: Option<&'static NamedType>,
    /// All that it may be, if it is enumerated.
    items: Vec<String>,
    /// The record that states it now, on the object or its type, whose unit and description a new one keeps.
    pub(super) model: Option<u64>,
    pub(crate) present: Option<Written>,
    /// The object's type has it, so the object needs one of its own with no value to be without it.
    is_in_the_type: bool,
}

impl Place {
    pub(super) fn is_a_quantity(&self) -> bool {
        self.class.starts_with("IfcQuantity")
    }

    pub(crate) fn kind(&self, schema: &'static Schema) -> Option<Kind> {
        Kind::of(schema, &Type::Named(self.data_type?.id))
    }

    fn typed(&self, schema: &'static Schema, value: &Written) -> Result<Written, EditError> {
        if !self.is_a_quantity() && ![SINGLE, ENUMERATED].contains(&self.class) {
            return Err(EditError(format!(
                "it is an {}, and only single values, enumerated ones and quantities can be set",
                self.class
            )));
        }
        let by_value = match value {
            Written::Integer(_) => "IfcInteger",
            Written::Real(_) => "IfcReal",
            Written::Truth(_) => "IfcBoolean",
            Written::Text(text) if text.chars().count() > LONGEST_LABEL => "IfcText",
            _ => "IfcLabel",
        };
        let data_type = self.data_type.or(schema.named_type(by_value));
        let kind = data_type.and_then(|it| Kind::of(schema, &Type::Named(it.id)));
        let (data_type, kind) =
            data_type.zip(kind).ok_or_else(|| EditError("its type has no plain value".to_owned()))?;
        let mut value = kind.fit(value, data_type.name)?;
        if self.is_a_quantity() && matches!(value, Written::Real(number) if number < 0.0) {
            return Err(EditError("no quantity is negative".to_owned()));
        }
        if let Written::Text(text) = &mut value
            && !self.items.is_empty()
        {
            let item = self.items.iter().find(|item| item.eq_ignore_ascii_case(text.trim()));
            *text = item.ok_or_else(|| EditError(format!("{text:?} is none of {}", self.items.join(", "))))?.clone();
        }
        Ok(Written::Typed(data_type.name, Box::new(value)))
    }
}

/// The attribute of a property's record that has its value.
pub(super) fn value_attribute(schema: &'static Schema, class: &str) -> Option<&'static Attribute> {
    schema.entity(class)?.attributes().iter().find(|it| it.name.ends_with("Value") || it.name.ends_with("Values"))
}

/// The type of the value of a quantity of that class.
fn measure_of(schema: &'static Schema, class: &str) -> Option<&'static NamedType> {
    match value_attribute(schema, class)?.declared {
        Type::Named(id) if class.starts_with("IfcQuantity") => Some(&schema[id]),
        _ => None,
    }
}

impl<'m> Edit<'_, 'm> {
    pub(crate) fn schema(&self) -> &'static Schema {
        self.semantics.model().schema()
    }

    /// With those of its type.
    pub(super) fn properties(&self, object: Instance<'m>) -> Rc<[Property<'m>]> {
        let mut last = self.last_properties.borrow_mut();
        match &*last {
            Some((id, properties)) if *id == object.id() => Rc::clone(properties),
            _ => Rc::clone(&last.insert((object.id(), self.semantics.properties(object).into())).1),
        }
    }

    /// Those for its class, and first those for its very class.
    pub(super) fn standard_sets(&self, object: Instance<'m>) -> Rc<[&'static StandardSet]> {
        let (schema, own) = (self.schema(), object.entity().name());
        let (later, kind) =
            (self.semantics.later_class(object), self.semantics.predefined_type(object).map(|it| it.item));
        // A type has the sets of its occurrences.
        let bare = own.strip_suffix("Type").or(own.strip_suffix("Style")).filter(|_| is_a(object, "IfcTypeObject"));
        let find = || {
            let entity = bare.and_then(|it| schema.entity(it)).unwrap_or(object.entity());
            let names = [Some(own.trim_end_matches("StandardCase")), later, bare];
            let rank = |&(class, its_kind): &(&str, Option<&str>)| {
                let is_exact =
                    names.contains(&Some(class)) || names.contains(&class.strip_suffix("Type").or(Some(class)));
                (its_kind.is_none_or(|it| Some(it) == kind) && (is_exact || schema.is_a(entity, class)))
                    .then_some(!is_exact)
            };
            let mut sets = Vec::from_iter(
                schema.standard_sets().filter_map(|set| Some((set.classes.iter().filter_map(rank).min()?, set))),
            );
            sets.sort_by_key(|&(is_inherited, set)| {
                (set.name.starts_with("Qto_"), is_inherited, !set.name.ends_with("Common"))
            });
            sets.into_iter().map(|(_, set)| set).collect()
        };
        let key = [Some(own), later, kind].map(|it| it.map(str::to_owned));
        Rc::clone(self.standard_sets.borrow_mut().entry(key).or_insert_with(find))
    }

    pub(crate) fn place(&self, object: Instance<'m>, set: &str, name: &str) -> Result<Place, EditError> {
        if !is_a(object, "IfcObject") && !is_a(object, "IfcTypeObject") && !is_a(object, "IfcContext") {
            return Err(EditError(format!(
                "{} is no object and no type, whose properties alone can be edited",
                described(object)
            )));
        }
        let (schema, properties) = (self.schema(), self.properties(object));
        let is_it = |it: &&Property<'m>| it.set_name == set && it.name == name;
        let present = properties.iter().find(is_it);
        let of_types = self.semantics.types(object).iter().flat_map(|&it| self.semantics.own_properties(it));
        let of_type = present.and_then(|_| of_types.into_iter().find(|it| is_it(&it)));
        let standard = schema
            .standard_sets()
            .find(|it| it.name == set)
            .and_then(|it| it.members.iter().find(|it| it.name == name));
        let quantity = standard.map(|it| it.type_name).filter(|it| it.starts_with("IfcQuantity"));
        let class = match (present, quantity) {
            (Some(present), _) => present.instance.entity().name(),
            (None, Some(_)) if self.has_properties_in(object, set) => SINGLE,
            (None, Some(quantity)) => quantity,
            (None, None) if standard.is_some_and(|it| !it.items.is_empty()) => ENUMERATED,
            (None, None) => self.class_beside(object, set, name),
        };
        let type_of = |property: &Property<'m>| property.values().first()?.data_type;
        let data_type = (present.into_iter().chain(&of_type).find_map(type_of))
            .or_else(|| measure_of(schema, quantity.unwrap_or(class)))
            .or_else(|| schema.named_type(standard?.type_name))
            .or_else(|| self.types_in_use().get(&(set, name)).copied());
        let items = match present.map(|it| reference(it.instance, "EnumerationReference")) {
            Some(listed) => listed.map(items_of).unwrap_or_default(),
            None => standard.iter().flat_map(|it| &it.items).map(|it| (*it).to_owned()).collect(),
        };
        Ok(Place {
            set: set.to_owned(),
            name: name.to_owned(),
            class,
            data_type,
            items,
            model: present.map(|it| it.instance.id()),
            present: present.map(value_of).filter(|it| *it != Written::Unset),
            is_in_the_type: of_type.is_some(),
        })
    }

    /// The object's property, or the standard's, that differs from this one in its capitals alone, if it has no such one.
    pub(crate) fn spelt_otherwise(&self, object: Instance<'m>, set: &str, name: &str) -> Option<String> {
        let (properties, sets) = (self.properties(object), self.standard_sets(object));
        let of_the_standard = sets.iter().flat_map(|set| set.members.iter().map(|it| (set.name, it.name)));
        let known = properties.iter().map(|it| (it.set_name, it.name)).chain(of_the_standard);
        let alike =
            Vec::from_iter(known.filter(|it| it.0.eq_ignore_ascii_case(set) && it.1.eq_ignore_ascii_case(name)));
        alike.first().filter(|_| !alike.contains(&(set, name))).map(|(set, name)| format!("{set}.{name}"))
    }

    /// Some exporters write a set of quantities as one of properties.
    fn has_properties_in(&self, object: Instance<'m>, set: &str) -> bool {
        self.properties(object).iter().any(|it| it.set_name == set && is_a(it.instance, "IfcProperty"))
    }

    /// Of a new member that the standard does not put into that set. A set of quantities takes those that the standard has for the class.
    fn class_beside(&self, object: Instance<'m>, set: &str, name: &str) -> &'static str {
        let has_quantities =
            self.properties(object).iter().any(|it| it.set_name == set && is_a(it.instance, "IfcPhysicalQuantity"));
        let sets = self.standard_sets(object);
        let quantity = sets
            .iter()
            .flat_map(|it| &it.members)
            .find(|it| it.name == name && it.type_name.starts_with("IfcQuantity"));
        quantity.filter(|_| has_quantities).map_or(SINGLE, |it| it.type_name)
    }

    fn types_in_use(&self) -> &FxHashMap<(&'m str, &'m str), &'static NamedType> {
        self.types_in_use.get_or_init(|| {
            let mut types = FxHashMap::default();
            for set in instances_of(self.semantics.model(), "IfcPropertySet") {
                for member in references(set, "HasProperties") {
                    if let (Some(names), Value::Typed(value)) =
                        (text(set, "Name").zip(text(member, "Name")), member.get("NominalValue"))
                    {
                        types.entry(names).or_insert(value.choice());
                    }
                }
            }
            types
        })
    }

    /// `None` removes it from this object, and from no other.
    pub(crate) fn set_property(
        &mut self,
        object: Instance<'m>,
        place: Place,
        value: Option<&Written>,
    ) -> Result<(), EditError> {
        let slot = Slot::Property { set: place.set.clone(), name: place.name.clone() };
        let context = || format!("{slot} of {}", described(object));
        let is_a_member = place.is_a_quantity()
            || self.schema().entity(place.class).is_some_and(|it| self.schema().is_a(it, "IfcProperty"));
        let value = match value {
            Some(value) => Some(place.typed(self.schema(), value).map_err(|error| error.within(context()))?),
            None if place.present.is_none() => return Ok(()),
            None if !is_a_member || place.is_in_the_type && place.is_a_quantity() => {
                return Err(
                    EditError(format!("it is stated by an {} that cannot be left out", place.class)).within(context())
                );
            }
            None => place.is_in_the_type.then_some(Written::Unset),
        };
        // What it has from its type already needs no copy of its own.
        if value.is_some()
            && value == place.present
            && !self.wanted.get(&object.id()).is_some_and(|it| it.contains_key(&slot))
        {
            return Ok(());
        }
        self.want(object, slot, Wanted { value, place: Some(place), name: None })
    }

    /// The attribute, if it has one that a plain value can be written into.
    pub(crate) fn attribute(&self, object: Instance<'m>, name: &str) -> Result<(&'static Attribute, Kind), EditError> {
        let (entity, of) = (object.entity(), || described(object));
        let attribute = entity.position(name).map(|index| &entity.attributes()[index]).filter(|it| !it.derived);
        let attribute = attribute.ok_or_else(|| EditError(format!("{} has no attribute {name}", of())))?;
        let classes = ["IfcObjectDefinition", "IfcMaterial", "IfcDocumentInformation"];
        match Kind::of(self.schema(), &attribute.declared) {
            _ if attribute.name == "GlobalId" => Err(EditError(format!("the GlobalId of {} cannot be changed", of()))),
            Some(kind) if classes.iter().any(|class| is_a(object, class)) => Ok((attribute, kind)),
            _ => Err(EditError(format!("{name} of {} is no plain attribute of an object, a type or a material", of()))),
        }
    }

    pub(crate) fn set_attribute(
        &mut self,
        object: Instance<'m>,
        name: &str,
        value: Option<&Written>,
    ) -> Result<(), EditError> {
        let (attribute, kind) = self.attribute(object, name)?;
        let context = || format!("{} of {}", attribute.name, described(object));
        if value.is_none() && !attribute.optional {
            return Err(EditError("IFC demands a value".to_owned()).within(context()));
        }
        let value = value.map(|it| kind.fit(it, &self.schema().describe(&attribute.declared))).transpose();
        self.set(object, Slot::Attribute(attribute.name), value.map_err(|error| error.within(context()))?)
    }

    /// Writes what was measured, in SI units, into the standard's set for its class and in the file's units.
    /// False if the object has a set of properties by that name, which stays as it is.
    pub fn set_quantities(&mut self, id: u64, measured: &[(&str, f64)]) -> Result<bool, EditError> {
        let Some(object) = self.model().instance(id) else { return Ok(true) };
        let sets = self.standard_sets(object);
        let Some(set) = sets.iter().find(|set| set.name.starts_with("Qto_") && set.name.ends_with("BaseQuantities"))
        else {
            return Ok(true);
        };
        if self.has_properties_in(object, set.name) {
            return Ok(false);
        }
        for &(name, value) in measured {
            let Some(member) = set.members.iter().find(|it| it.name == name) else { continue };
            let place = self.place(object, set.name, name)?;
            let record = place.model.and_then(|id| self.model().instance(id));
            let with_own_unit = record.filter(|&it| reference(it, "Unit").is_some());
            let measure = measure_of(self.schema(), member.type_name);
            let unit = measure.and_then(|it| self.semantics.si_number(with_own_unit.unwrap_or(object), it, 1.0));
            // To nine digits, so that 0.3 m is 300 mm.
            let value = format!("{:.8e}", value / unit.unwrap_or(1.0)).parse().ok().map(Written::Real);
            self.set_property(object, place, value.as_ref())?;
        }
        Ok(true)
    }
}

fn items_of(enumeration: Instance<'_>) -> Vec<String> {
    let mut items = Vec::new();
    each_plain(enumeration.get("EnumerationValues"), &mut |item| {
        if let Value::Text(text) = item {
            items.push(text.to_owned());
        }
    });
    items
}
