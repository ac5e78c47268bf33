//! The values and the relations that a condition is about.

use std::cell::OnceCell;

use purlin_loaders::{Instance, Model, Value};
use purlin_semantics::attributes::{each_plain, instances_of, is_any_of, references, references_in, text};
use purlin_semantics::{LinkKind, Property, Semantics, reachable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Relation, Subject};
use crate::SPATIAL_ELEMENTS;
use crate::text::is_same;

/// From a product to its representations, their items and the profiles of those.
const TOWARD_SHAPES: &[&str] = &[
    "Representation",
    "Representations",
    "Items",
    "MappingSource",
    "MappedRepresentation",
    "FirstOperand",
    "SweptArea",
    "ParentProfile",
];

pub(super) struct Facts<'m> {
    semantics: Semantics<'m>,
    members_by_group: OnceCell<FxHashMap<Instance<'m>, Vec<Instance<'m>>>>,
}

impl<'m> Facts<'m> {
    pub(super) fn new(model: &'m Model) -> Self {
        Self { semantics: Semantics::new(model), members_by_group: OnceCell::new() }
    }

    pub(super) fn later_class(&self, object: Instance<'m>) -> Option<&'static str> {
        self.semantics.later_class(object)
    }

    pub(super) fn values(&self, object: Instance<'m>, subject: &Subject) -> Vec<Value<'m>> {
        match subject {
            Subject::Attribute(name) => attributes(&[object], &[name]),
            Subject::Identity => attributes(&[object], &["Name", "GlobalId"]),
            Subject::PredefinedType => {
                let predefined = self.semantics.predefined_type(object).into_iter();
                predefined.flat_map(|it| [Some(it.item), it.user_defined]).flatten().map(Value::Text).collect()
            }
            Subject::Material => attributes(&self.semantics.materials(object), &["Name", "Category"]),
            Subject::Shape => {
                let shapes = reachable(references(object, "Representation"), |it| references_in(it, TOWARD_SHAPES));
                let classes = shapes.iter().map(|shape| shape.entity().name());
                let classes = classes.flat_map(|class| [class, class.trim_start_matches("Ifc")]).map(Value::Text);
                classes.chain(attributes(&shapes, &["RepresentationType", "ProfileName"])).collect()
            }
            Subject::Property(name) => self.property_values(object, name),
        }
    }

    /// `name` is an attribute, a property or a quantity, and may begin with the name of a set and a point.
    fn property_values(&self, object: Instance<'m>, name: &str) -> Vec<Value<'m>> {
        let mut values = attributes(&[object], &[name]);
        let mut pending = self.semantics.properties(object);
        // A faulty complex property may be among its own members.
        let mut opened = FxHashSet::default();
        while let Some(property) = pending.pop() {
            if is_named(&property, name) {
                values.extend(property.values().into_iter().map(|it| it.value));
            }
            let members = property.members();
            if !members.is_empty() && opened.insert((property.set_name, property.instance)) {
                pending.extend(members);
            }
        }
        values
    }

    pub(super) fn has(&self, object: Instance<'m>, name: &str) -> bool {
        self.semantics.property_set_names(object).iter().any(|set| is_same(set.trim(), name))
            || !self.property_values(object, name).is_empty()
    }

    /// The names of the model's property sets, properties and quantities, and of its objects' attributes.
    pub(super) fn property_names(&self) -> FxHashSet<&'m str> {
        let model = self.semantics.model();
        let has_name = is_any_of(model, &["IfcPropertySetDefinition", "IfcProperty", "IfcPhysicalQuantity"]);
        let named = model.instances().filter(|&it| has_name(it)).filter_map(|it| text(it, "Name"));
        let attributes = instances_of(model, "IfcObject").flat_map(|object| object.entity().attributes());
        named.chain(attributes.map(|attribute| attribute.name)).collect()
    }

    /// What can be the relating object of such a relation.
    pub(super) fn heads(&self, relation: Relation) -> Vec<Instance<'m>> {
        let classes = match relation {
            Relation::Storey => &["IfcBuildingStorey"],
            Relation::Place => SPATIAL_ELEMENTS,
            Relation::Group => &["IfcGroup"],
            Relation::Assembly => &["IfcElement"],
        };
        let model = self.semantics.model();
        let is_head = is_any_of(model, classes);
        let has_parts = |&whole: &Instance<'m>| relation != Relation::Assembly || !self.parts(whole).is_empty();
        model.instances().filter(|&instance| is_head(instance)).filter(has_parts).collect()
    }

    /// The heads and all that they hold, however deep.
    pub(super) fn related(&self, relation: Relation, heads: Vec<Instance<'m>>) -> Vec<Instance<'m>> {
        reachable(heads, |instance| match relation {
            Relation::Storey | Relation::Place => self.semantics.tree().children(instance).collect(),
            Relation::Group => [self.members(instance), &self.parts(instance)].concat(),
            Relation::Assembly => self.parts(instance),
        })
    }

    fn parts(&self, whole: Instance<'m>) -> Vec<Instance<'m>> {
        let links = self.semantics.tree().links_below(whole).iter();
        links.filter(|link| link.kind == LinkKind::Aggregation).map(|link| link.child).collect()
    }

    fn members(&self, group: Instance<'m>) -> &[Instance<'m>] {
        let by_group = self.members_by_group.get_or_init(|| {
            let mut by_group = FxHashMap::<_, Vec<_>>::default();
            for assignment in instances_of(self.semantics.model(), "IfcRelAssignsToGroup") {
                for group in references(assignment, "RelatingGroup") {
                    by_group.entry(group).or_default().extend(references(assignment, "RelatedObjects"));
                }
            }
            by_group
        });
        by_group.get(&group).map_or(&[], Vec::as_slice)
    }
}

/// `name` may begin with the name of the property's set and a point.
fn is_named(property: &Property<'_>, name: &str) -> bool {
    let set = property.set_name;
    // The set's name may have points of its own.
    let point = name.match_indices('.').nth(set.matches('.').count()).map(|(at, _)| at);
    let name = point.filter(|&at| is_same(&name[..at], set.trim())).map_or(name, |at| &name[at + 1..]);
    is_same(property.name.trim(), name)
}

fn attributes<'m>(instances: &[Instance<'m>], names: &[&str]) -> Vec<Value<'m>> {
    let mut values = Vec::new();
    for value in instances.iter().flat_map(|instance| names.iter().map(|name| instance.get(name))) {
        each_plain(value, &mut |plain| values.push(plain));
    }
    values
}
