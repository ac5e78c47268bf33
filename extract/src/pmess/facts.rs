//! What a model says of its objects by way of relationships.

use std::cell::OnceCell;

use purlin_loaders::{Instance, Model, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Relation, Subject};
use crate::structure::holds;
use crate::text::is_same;
use crate::values::{PLACES, each_plain, instances_of, is_any_of, reference, references, text};

/// From the index of an instance to others.
type Links<'m> = FxHashMap<usize, Vec<Instance<'m>>>;

/// Each index is built when a condition first needs it.
pub(super) struct Facts<'m> {
    model: &'m Model,
    types: OnceCell<FxHashMap<usize, Instance<'m>>>,
    property_sets: OnceCell<Links<'m>>,
    materials: OnceCell<Links<'m>>,
    contents: OnceCell<Links<'m>>,
    parts: OnceCell<Links<'m>>,
    members: OnceCell<Links<'m>>,
}

/// The attributes that lead from what a relationship names to the materials in it.
const TO_MATERIALS: &[&str] = &[
    "ForLayerSet",
    "ForProfileSet",
    "ForProfileEndSet",
    "MaterialLayers",
    "MaterialProfiles",
    "MaterialConstituents",
    "Materials",
    "Material",
];
/// From a product to its representations, their items and the profiles of those.
const TO_SHAPES: &[&str] = &[
    "Representation",
    "Representations",
    "Items",
    "MappingSource",
    "MappedRepresentation",
    "FirstOperand",
    "SweptArea",
    "ParentProfile",
];
const TO_PROPERTIES: &[&str] = &["HasProperties", "Quantities", "HasQuantities"];

impl<'m> Facts<'m> {
    pub(super) fn new(model: &'m Model) -> Self {
        Self {
            model,
            types: OnceCell::new(),
            property_sets: OnceCell::new(),
            materials: OnceCell::new(),
            contents: OnceCell::new(),
            parts: OnceCell::new(),
            members: OnceCell::new(),
        }
    }

    pub(super) fn values(&self, object: Instance<'m>, subject: &Subject) -> Vec<Value<'m>> {
        let attributes = |instances: &[Instance<'m>], names: &[&str]| {
            plain(instances.iter().flat_map(|instance| names.iter().map(|name| instance.get(name))))
        };
        match subject {
            Subject::Attribute(name) => attributes(&[object], &[name]),
            Subject::Identity => attributes(&[object], &["Name", "GlobalId"]),
            Subject::PredefinedType => self.predefined_types(object),
            Subject::Material => attributes(&self.materials(object), &["Name", "Category"]),
            Subject::Shape => {
                let shapes = reachable(references(object, "Representation"), |it| along(it, TO_SHAPES));
                let classes = shapes.iter().map(|shape| shape.entity().name());
                let classes = classes.flat_map(|class| [class, class.trim_start_matches("Ifc")]).map(Value::Text);
                classes.chain(attributes(&shapes, &["RepresentationType", "ProfileName"])).collect()
            }
            Subject::Property(name) => self.property_values(object, name),
        }
    }

    fn type_of(&self, object: Instance<'_>) -> Option<Instance<'m>> {
        let types = self.types.get_or_init(|| {
            let typings = instances_of(self.model, "IfcRelDefinesByType");
            let typed = |typing| {
                let objects = references(typing, "RelatedObjects").into_iter();
                objects.filter_map(move |object| Some((object.index(), reference(typing, "RelatingType")?)))
            };
            typings.flat_map(typed).collect()
        });
        types.get(&object.index()).copied()
    }

    /// From each related object to the relationships of that class.
    fn relationships(&self, class: &str) -> Links<'m> {
        let related = |it| references(it, "RelatedObjects").into_iter().map(move |object| (object, it));
        links(instances_of(self.model, class).flat_map(related))
    }

    fn predefined_types(&self, object: Instance<'m>) -> Vec<Value<'m>> {
        let of = |instance: Instance<'m>| {
            // IFC2X3 calls it the shape type of roofs, ramps and stairs.
            let word = text(instance, "PredefinedType").or_else(|| text(instance, "ShapeType"))?;
            let own_word = text(instance, "ObjectType").or_else(|| text(instance, "ElementType"));
            Some((word, own_word.filter(|_| word == "USERDEFINED")))
        };
        let known = [Some(object), self.type_of(object)].map(|instance| of(instance?)).into_iter().flatten();
        let best = known.min_by_key(|(word, _)| *word == "NOTDEFINED");
        best.into_iter().flat_map(|(word, own_word)| [Some(word), own_word]).flatten().map(Value::Text).collect()
    }

    /// The object's own or, if it has none, its type's.
    fn materials(&self, object: Instance<'m>) -> Vec<Instance<'m>> {
        let associations = self.materials.get_or_init(|| self.relationships("IfcRelAssociatesMaterial"));
        let found = associations.get(&object.index()).or_else(|| associations.get(&self.type_of(object)?.index()));
        let named = found.into_iter().flatten().filter_map(|&association| reference(association, "RelatingMaterial"));
        let mut materials = reachable(named.collect(), |it| along(it, TO_MATERIALS));
        materials.retain(|instance| instance.entity().name() == "IfcMaterial");
        materials
    }

    fn own_property_sets(&self, object: Instance<'m>) -> Vec<Instance<'m>> {
        let definitions = self.property_sets.get_or_init(|| self.relationships("IfcRelDefinesByProperties"));
        let defined = linked(definitions, object).flat_map(|it| references(it, "RelatingPropertyDefinition"));
        defined.chain(references(object, "HasPropertySets")).collect()
    }

    /// `name` is an attribute, a property or a quantity, and may begin with the name of a set and a point.
    fn property_values(&self, object: Instance<'m>, name: &str) -> Vec<Value<'m>> {
        let (mut values, mut overridden) = (vec![object.get(name)], FxHashSet::default());
        for owner in [Some(object), self.type_of(object)].into_iter().flatten() {
            let mut sets_with_it = Vec::new();
            for set in self.own_property_sets(owner) {
                let set_name = text(set, "Name").unwrap_or_default();
                let found = values_in_set(set, without_set(name, set_name));
                if !found.is_empty() && !overridden.contains(set_name) {
                    sets_with_it.push(set_name);
                    values.extend(found);
                }
            }
            overridden.extend(sets_with_it);
        }
        plain(values)
    }

    pub(super) fn has(&self, object: Instance<'m>, name: &str) -> bool {
        let owners = [Some(object), self.type_of(object)].into_iter().flatten();
        let mut sets = owners.flat_map(|owner| self.own_property_sets(owner));
        sets.any(|set| is_named(set, name)) || !self.property_values(object, name).is_empty()
    }

    /// The names of the model's property sets, properties and quantities, and of its objects' attributes.
    pub(super) fn property_names(&self) -> FxHashSet<&'m str> {
        let has_name = is_any_of(self.model, &["IfcPropertySetDefinition", "IfcProperty", "IfcPhysicalQuantity"]);
        let named = self.model.instances().filter(|&it| has_name(it)).filter_map(|it| text(it, "Name"));
        let attributes = instances_of(self.model, "IfcObject").flat_map(|object| object.entity().attributes());
        named.chain(attributes.map(|attribute| attribute.name)).collect()
    }

    /// What can be the relating object of such a relation.
    pub(super) fn heads(&self, relation: Relation) -> Vec<Instance<'m>> {
        let is_head = is_any_of(
            self.model,
            match relation {
                Relation::Storey => &["IfcBuildingStorey"],
                Relation::Place => PLACES,
                Relation::Group => &["IfcGroup"],
                Relation::Assembly => &["IfcElement"],
            },
        );
        let has_parts = |it: &Instance<'_>| relation != Relation::Assembly || self.parts().contains_key(&it.index());
        self.model.instances().filter(|&instance| is_head(instance)).filter(has_parts).collect()
    }

    /// The heads and all that they hold, however deep.
    pub(super) fn related(&self, relation: Relation, heads: Vec<Instance<'m>>) -> Vec<Instance<'m>> {
        let contents = || self.contents.get_or_init(|| links(holds(self.model).iter().map(|it| (it.outer, it.inner))));
        let members = || self.members.get_or_init(|| self.downwards("IfcRelAssignsToGroup", "RelatingGroup"));
        reachable(heads, |instance| match relation {
            Relation::Storey | Relation::Place => linked(contents(), instance).collect(),
            Relation::Group => linked(members(), instance).chain(linked(self.parts(), instance)).collect(),
            Relation::Assembly => linked(self.parts(), instance).collect(),
        })
    }

    fn parts(&self) -> &Links<'m> {
        self.parts.get_or_init(|| self.downwards("IfcRelAggregates", "RelatingObject"))
    }

    fn downwards(&self, class: &str, relating: &str) -> Links<'m> {
        let pairs = |relationship| {
            let related = references(relationship, "RelatedObjects").into_iter();
            related.filter_map(move |object| Some((reference(relationship, relating)?, object)))
        };
        links(instances_of(self.model, class).flat_map(pairs))
    }
}

/// One for each property of that name, even if it is unset. A predefined set has attributes for properties.
fn values_in_set<'m>(set: Instance<'m>, name: &str) -> Vec<Value<'m>> {
    let is_predefined = |position: &usize| {
        !matches!(set.entity().attributes()[*position].owner, "IfcRoot" | "IfcPropertySet" | "IfcElementQuantity")
    };
    let mut values =
        Vec::from_iter(set.entity().position(name).filter(is_predefined).and_then(|at| set.values().nth(at)));
    for property in reachable(along(set, TO_PROPERTIES), |complex| along(complex, TO_PROPERTIES)) {
        if is_named(property, name) {
            let attributes = property.entity().attributes().iter().zip(property.values());
            let of_values = attributes.filter(|(it, _)| it.name.ends_with("Value") || it.name.ends_with("Values"));
            values.extend(of_values.map(|(_, value)| value));
        }
    }
    values
}

fn without_set<'n>(name: &'n str, set: &str) -> &'n str {
    // The set's name may have points of its own.
    let point = name.match_indices('.').nth(set.matches('.').count()).map(|(at, _)| at);
    point.filter(|&at| is_same(&name[..at], set.trim())).map_or(name, |at| &name[at + 1..])
}

fn is_named(instance: Instance<'_>, name: &str) -> bool {
    text(instance, "Name").is_some_and(|own| is_same(own.trim(), name))
}

fn plain<'m>(values: impl IntoIterator<Item = Value<'m>>) -> Vec<Value<'m>> {
    let mut plain = Vec::new();
    values.into_iter().for_each(|value| each_plain(value, &mut |it| plain.push(it)));
    plain
}

fn links<'m>(pairs: impl Iterator<Item = (Instance<'m>, Instance<'m>)>) -> Links<'m> {
    let mut links = Links::default();
    pairs.for_each(|(from, to)| links.entry(from.index()).or_default().push(to));
    links
}

fn linked<'m>(links: &Links<'m>, from: Instance<'_>) -> impl Iterator<Item = Instance<'m>> {
    links.get(&from.index()).into_iter().flatten().copied()
}

fn along<'m>(instance: Instance<'m>, attributes: &[&str]) -> Vec<Instance<'m>> {
    attributes.iter().flat_map(|attribute| references(instance, attribute)).collect()
}

/// Each instance once, even if the steps go round in a circle.
fn reachable<'m>(mut open: Vec<Instance<'m>>, step: impl Fn(Instance<'m>) -> Vec<Instance<'m>>) -> Vec<Instance<'m>> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(instance) = open.pop() {
        if seen.insert(instance.index()) {
            found.push(instance);
            open.extend(step(instance));
        }
    }
    found
}
