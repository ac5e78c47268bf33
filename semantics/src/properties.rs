//! Properties and quantities, in one form whatever kind of set holds them.

use purlin_loaders::{Instance, Model, Value};
use purlin_ontology::{Attribute, NamedType, Type};
use rustc_hash::FxHashSet;

use crate::Semantics;
use crate::attributes::{each_plain, instances_of, reference, references, references_in, text};
use crate::links::Links;

/// IFC2X3's way to share a set with some properties replaced. The relationship counts as a set itself.
const OVERRIDE: &str = "IfcRelOverridesProperties";

/// Where each kind of set, and a complex property or quantity, lists its members.
const MEMBER_ATTRIBUTES: &[&str] =
    &["HasProperties", "Quantities", "HasQuantities", "Properties", "ExtendedProperties", "OverridingProperties"];

/// The attributes of a predefined set, such as a door lining, that are no properties.
const BOOKKEEPING: [&str; 7] =
    ["GlobalId", "OwnerHistory", "Name", "Description", "Material", "ProfileDefinition", "ShapeAspectStyle"];

/// A property, a quantity, or an attribute of a predefined set.
#[derive(Clone, Copy, Debug)]
pub struct Property<'m> {
    pub name: &'m str,
    /// Empty if the set has no name.
    pub set_name: &'m str,
    /// The object, type or material that has the set. Its project or library gives the units.
    pub owner: Instance<'m>,
    /// The property or quantity or, for an attribute, the predefined set.
    pub instance: Instance<'m>,
    attribute: Option<&'static Attribute>,
}

#[derive(Clone, Debug)]
pub struct PropertyValue<'m> {
    /// Neither unset, an aggregate nor the choice of a select.
    pub value: Value<'m>,
    /// Such as `IfcPositiveLengthMeasure`.
    pub data_type: Option<&'static NamedType>,
    /// The unit that the property itself names, in place of the project's.
    pub own_unit: Option<Instance<'m>>,
}

impl<'m> Property<'m> {
    /// Its one value, or each item of its list, its bounds or its table. A complex property has none.
    pub fn values(&self) -> Vec<PropertyValue<'m>> {
        let holds_values = |attribute: &Attribute| match self.attribute {
            Some(only) => attribute.name == only.name,
            None => ["Value", "Values", "PropertyReference"].iter().any(|end| attribute.name.ends_with(end)),
        };
        let mut found = Vec::new();
        for (attribute, value) in self.instance.entity().attributes().iter().zip(self.instance.values()) {
            if !holds_values(attribute) {
                continue;
            }
            let own_unit = self.unit_of(attribute);
            let items = if let Value::Aggregate(items) = value { items.collect() } else { vec![value] };
            for item in items {
                let data_type = match (&item, attribute.declared.item().unwrap_or(&attribute.declared)) {
                    (Value::Typed(typed), _) => Some(typed.choice()),
                    (_, Type::Named(declared)) => Some(&self.instance.schema()[*declared]),
                    _ => None,
                };
                each_plain(item, &mut |value| found.push(PropertyValue { value, data_type, own_unit }));
            }
        }
        found
    }

    /// What a complex property or quantity is made of.
    pub fn members(&self) -> Vec<Self> {
        let members = references_in(self.instance, MEMBER_ATTRIBUTES).into_iter().filter(|_| self.attribute.is_none());
        members.filter_map(|instance| Some(Self { name: text(instance, "Name")?, instance, ..*self })).collect()
    }

    fn unit_of(&self, attribute: &Attribute) -> Option<Instance<'m>> {
        let of_enumeration = || reference(reference(self.instance, "EnumerationReference")?, "Unit");
        match attribute.name {
            "DefiningValues" => reference(self.instance, "DefiningUnit"),
            "DefinedValues" => reference(self.instance, "DefinedUnit"),
            _ => reference(self.instance, "Unit").or_else(of_enumeration),
        }
    }
}

impl<'m> Semantics<'m> {
    /// The object's own properties and quantities, and those of its type. One of its own, even if it has no value,
    /// hides the type's of the same name in a set of the same name.
    pub fn properties(&self, object: Instance<'m>) -> Vec<Property<'m>> {
        let mut properties = self.own_properties(object);
        let own: FxHashSet<_> = properties.iter().map(|property| (property.set_name, property.name)).collect();
        let of_types = self.types(object).iter().flat_map(|&type_object| self.own_properties(type_object));
        properties.extend(of_types.filter(|property| !own.contains(&(property.set_name, property.name))));
        properties
    }

    /// The names of the object's sets and of its type's, those without a member too.
    pub fn property_set_names(&self, object: Instance<'m>) -> Vec<&'m str> {
        let owners = [object].into_iter().chain(self.types(object).iter().copied());
        owners.flat_map(|owner| self.own_sets(owner)).map(set_name).collect()
    }

    fn own_sets(&self, owner: Instance<'m>) -> Vec<Instance<'m>> {
        let related = self.property_sets.get_or_init(|| property_sets(self.model)).from(owner);
        [related, &references(owner, "HasPropertySets")].concat()
    }

    /// Without those of its type.
    pub fn own_properties(&self, owner: Instance<'m>) -> Vec<Property<'m>> {
        let mut properties = Vec::new();
        for set in self.own_sets(owner) {
            let set_name = set_name(set);
            let named = members(set).into_iter().filter_map(|member| Some((member, text(member, "Name")?)));
            properties.extend(named.map(|(instance, name)| Property {
                name,
                set_name,
                owner,
                instance,
                attribute: None,
            }));
            properties.extend(predefined_attributes(set).map(|attribute| Property {
                name: attribute.name,
                set_name,
                owner,
                instance: set,
                attribute: Some(attribute),
            }));
        }
        properties
    }
}

/// From each owner to its sets, but for the sets that a type lists itself.
fn property_sets(model: &Model) -> Links<'_> {
    let mut links = Links::default();
    for relationship in instances_of(model, "IfcRelDefinesByProperties") {
        let mut sets = references(relationship, "RelatingPropertyDefinition");
        if relationship.entity().name() == OVERRIDE {
            sets.retain(|set| set.entity().name() != "IfcPropertySet");
            sets.push(relationship);
        }
        links.add(&references(relationship, "RelatedObjects"), &sets);
    }
    for set in instances_of(model, "IfcMaterialProperties").chain(instances_of(model, "IfcProfileProperties")) {
        links.add(&references_in(set, &["Material", "ProfileDefinition"]), &[set]);
    }
    links
}

/// The set that an override shares.
fn shared_set(set: Instance<'_>) -> Option<Instance<'_>> {
    reference(set, "RelatingPropertyDefinition")
}

fn set_name(set: Instance<'_>) -> &str {
    text(shared_set(set).unwrap_or(set), "Name").unwrap_or_default()
}

fn members(set: Instance<'_>) -> Vec<Instance<'_>> {
    let mut members = references_in(set, MEMBER_ATTRIBUTES);
    if let Some(shared) = shared_set(set) {
        let replaced: FxHashSet<_> = members.iter().map(|&member| text(member, "Name")).collect();
        let others = references(shared, "HasProperties").into_iter();
        members.extend(others.filter(|&member| !replaced.contains(&text(member, "Name"))));
    }
    members
}

/// Those that are set. A set that lists its members has none.
fn predefined_attributes(set: Instance<'_>) -> impl Iterator<Item = &'static Attribute> {
    let is_predefined = !["IfcPropertySet", "IfcElementQuantity", OVERRIDE].contains(&set.entity().name());
    let attributes = set.entity().attributes().iter().zip(set.values()).filter(move |_| is_predefined);
    attributes
        .filter(|(attribute, _)| !BOOKKEEPING.contains(&attribute.name) && !MEMBER_ATTRIBUTES.contains(&attribute.name))
        .filter_map(|(attribute, value)| (!matches!(value, Value::Null)).then_some(attribute))
}
