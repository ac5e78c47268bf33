//! What a specification asks that no model of a schema can give. That is the IDS's fault, and not the modeller's.

use super::constraint::{Constraint, Found};
use super::facets::{AttributeFacet, EntityFacet, Facet, PropertyFacet, class_names};
use super::specification::{Cardinality, Specification};
use crate::text::{is_slip_for, shortened};
use purlin_ontology::{Definition, Entity, Schema, Simple, Type};

impl Specification {
    /// A clause for each such thing.
    pub(super) fn audit(&self, schema: &Schema) -> Vec<String> {
        let may_apply = |entity: &&Entity| self.applicability.iter().all(|facet| facet.may_hold_for(schema, entity));
        let classes: Vec<_> =
            schema.entities().iter().filter(|entity| !entity.is_abstract()).filter(may_apply).collect();
        let mut faults = Vec::new();
        for facet in self.applicability.iter().chain(self.requirements.iter().map(|it| &it.facet)) {
            faults.extend(match facet {
                Facet::Entity(facet) => unknown_classes(facet, schema),
                Facet::PartOf(facet) => unknown_classes(&facet.whole, schema),
                Facet::Attribute(facet) => impossible_attribute(facet, &classes, schema),
                Facet::Property(facet) => impossible_property(facet, schema),
                Facet::Classification(_) | Facet::Material(_) => None,
            });
        }
        for requirement in self.requirements.iter().filter(|it| it.cardinality == Cardinality::Required) {
            if let facet @ Facet::Entity(_) = &requirement.facet
                && faults.is_empty()
                && !classes.iter().any(|entity| facet.may_hold_for(schema, entity))
            {
                faults.push(format!("nothing that it applies to can be of the {facet}"));
            }
        }
        faults.dedup();
        faults
    }

    /// Whether it passes over such as `IfcWallStandardCase`, though it is for `IfcWall`, which its author hardly meant.
    pub(super) fn overlooks(&self, schema: &Schema, standard_case: &Entity) -> bool {
        let Some(facet @ Facet::Entity(_)) = self.applicability.first() else { return false };
        !facet.may_hold_for(schema, standard_case)
            && standard_case.supertype().is_some_and(|parent| facet.may_hold_for(schema, &schema[parent]))
    }
}

/// A list may name the classes of other schemas too, so that one IDS serves them all.
fn unknown_classes(facet: &EntityFacet, schema: &Schema) -> Option<String> {
    let names: Vec<_> = class_names(schema).map(str::to_ascii_uppercase).collect();
    let is_known = names.iter().any(|name| facet.name.allows_text(name));
    let is_of_any_schema = |name: &str| {
        Schema::all().iter().any(|schema| schema.entity(name).is_some_and(|it| !it.is_abstract()))
            && name == name.to_ascii_uppercase()
    };
    let mut listed = facet.name.values.iter().map(|value| value.text.as_str());
    let Some(name) =
        listed.find(|name| !is_known || !names.iter().any(|known| known == name) && !is_of_any_schema(name))
    else {
        return (!is_known).then(|| format!("no class of {} is {}", schema.name(), facet.name));
    };
    let name = shortened(name, 80);
    Some(match schema.entity(&name) {
        Some(entity) if entity.is_abstract() => {
            format!("{name} is abstract, and IDS does not take in subclasses: list them")
        }
        Some(_) => format!("the class {name} must be written in capitals"),
        None => {
            let meant = names.iter().find(|known| is_slip_for(&name, known));
            format!(
                "{} has no class {name}{}",
                schema.name(),
                meant.map(|it| format!(" (is it {it}?)")).unwrap_or_default()
            )
        }
    })
}

fn impossible_attribute(facet: &AttributeFacet, classes: &[&Entity], schema: &Schema) -> Option<String> {
    let name = facet.name.as_name();
    let attributes = classes.iter().flat_map(|entity| entity.attributes());
    let named: Vec<_> = attributes.filter(|it| !it.derived && facet.name.allows_text(it.name)).collect();
    if named.is_empty() {
        return (!classes.is_empty())
            .then(|| format!("nothing that it applies to has an attribute {name} in its record"));
    }
    let wanted = facet.value.as_ref()?;
    let is_possible = named.iter().any(|attribute| can_be(&attribute.declared, wanted, schema));
    (!is_possible).then(|| format!("{name} is an {}, which cannot be {wanted}", schema.describe(&named[0].declared)))
}

fn impossible_property(facet: &PropertyFacet, schema: &Schema) -> Option<String> {
    let name = facet.data_type.as_ref()?;
    let Some(data_type) = schema.named_type(name) else {
        return Some(format!("{} has no data type {name}", schema.name()));
    };
    let wanted = facet.value.as_ref().filter(|wanted| !can_be(&Type::Named(data_type.id), wanted, schema))?;
    Some(format!("an {name} cannot be {wanted}"))
}

fn can_be(declared: &Type, wanted: &Constraint, schema: &Schema) -> bool {
    let names_one = |parse: fn(&str) -> Option<Found<'_>>| {
        let mut values = wanted.values.iter().filter_map(|value| parse(value.text.trim()));
        !wanted.is_for_text_only() && (wanted.values.is_empty() || values.any(|found| wanted.allows(found)))
    };
    match *schema.underlying(declared) {
        Type::Simple(Simple::String | Simple::Binary) => true,
        Type::Simple(Simple::Integer) => names_one(|text| text.parse().ok().map(Found::Integer)),
        Type::Simple(Simple::Real | Simple::Number) => names_one(|text| text.parse().ok().map(Found::Real)),
        Type::Simple(Simple::Boolean | Simple::Logical) => {
            [true, false].iter().any(|&it| wanted.allows(Found::Boolean(it)))
        }
        Type::Named(id) => {
            matches!(&schema[id].definition, Definition::Enumeration(items) if items.iter().any(|item| wanted.allows_text(item)))
        }
        _ => false,
    }
}
