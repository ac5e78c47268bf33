//! What a product's type, materials and classifications hold beyond their names.

use super::datum::{Datum, Reader};
use super::fact::{Fact, Kind, add_properties, names};
use purlin_loaders::{Instance, Value};
use purlin_semantics::attributes::{reference, text};
use purlin_semantics::{Classification, Semantics, reachable};
use std::borrow::Cow;

pub(super) const CLASSIFICATION: &str = "Classification";

/// These identify a type, or are compared as the product's own properties, shape and predefined type. Exporters write
/// their own ids into the tag.
const OF_NO_TYPE: [&str; 7] =
    ["GlobalId", "OwnerHistory", "Name", "HasPropertySets", "RepresentationMaps", "PredefinedType", "Tag"];
/// These lead on to other definitions, or say where the layers are, which `layers.rs` compares.
const OF_NO_MATERIAL: [&str; 12] = [
    "ForLayerSet",
    "ForProfileSet",
    "ForProfileEndSet",
    "MaterialLayers",
    "MaterialProfiles",
    "MaterialConstituents",
    "Materials",
    "Material",
    "LayerThickness",
    "DirectionSense",
    "OffsetFromReferenceLine",
    "ReferenceExtent",
];

pub(super) fn add_holdings<'m>(product: Instance<'m>, semantics: &Semantics<'m>, facts: &mut Vec<Fact<'m>>) {
    let types = semantics.types(product);
    facts.extend(Fact::of(Kind::Type, "", "type", names(types)));
    for &type_object in types {
        for (name, value) in attributes(type_object, &OF_NO_TYPE, Reader::new(semantics, type_object)) {
            facts.extend(Fact::of(Kind::Type, "type", name, Some(value)));
        }
    }
    for definition in semantics.material_definitions(product) {
        add_material_definition(definition, product, semantics, facts);
    }
    for classification in semantics.classifications(product) {
        add_classification(classification, (Kind::Property, CLASSIFICATION), facts);
    }
}

/// What is said of one material has that material's name for its set.
fn add_material_definition<'m>(
    definition: Instance<'m>,
    product: Instance<'m>,
    semantics: &Semantics<'m>,
    facts: &mut Vec<Fact<'m>>,
) {
    let class = definition.entity().name();
    let is_material = class == "IfcMaterial";
    let material = if is_material { Some(definition) } else { reference(definition, "Material") };
    let set = material.map_or("materials", material_name);
    let role = class.trim_start_matches("IfcMaterial").trim_end_matches("WithOffsets");
    for (name, value) in attributes(definition, &OF_NO_MATERIAL, Reader::new(semantics, product)) {
        if is_material && name != "Name" {
            facts.extend(Fact::of(Kind::Material, set, name, Some(value)));
        } else if !is_material {
            facts.extend(Fact::of(Kind::Material, set, format!("{role}.{name}"), Some(value)));
        }
    }
    for owner in [Some(definition), reference(definition, "Profile")].into_iter().flatten() {
        let mut properties = Vec::new();
        add_properties(owner, semantics, &mut properties);
        for Fact { set: own_set, name, value, .. } in properties {
            let name = if own_set.is_empty() { name } else { Cow::from(format!("{own_set}.{name}")) };
            facts.push(Fact { kind: Kind::Material, set, name, value });
        }
    }
    for classification in semantics.resource_classifications(definition) {
        add_classification(classification, (Kind::Material, set), facts);
    }
}

pub(super) fn material_name(material: Instance<'_>) -> &str {
    text(material, "Name").filter(|name| !name.is_empty()).unwrap_or("unnamed")
}

fn add_classification<'m>(classification: Instance<'m>, (kind, set): (Kind, &'m str), facts: &mut Vec<Fact<'m>>) {
    let Classification { system, codes } = Classification::of(classification);
    facts.extend(Fact::of(kind, set, system, Some(Datum::text(codes.first().copied().unwrap_or(system)))));
    let sources = reachable([classification], |class| reference(class, "ReferencedSource"));
    let of_system = sources.into_iter().filter(|source| source.entity().name() == "IfcClassification");
    let mut said = vec![(classification, "Name"), (classification, "Description"), (classification, "Location")];
    said.extend(of_system.flat_map(|source| [(source, "Source"), (source, "Edition")]));
    for (owner, attribute) in said {
        facts.extend(Fact::of(kind, set, format!("{system}.{attribute}"), Datum::of_plain(&owner.get(attribute))));
    }
}

/// Those that have a value.
fn attributes<'m>(
    instance: Instance<'m>,
    but_for: &[&str],
    mut reader: Reader<'_, 'm>,
) -> Vec<(&'static str, Datum<'m>)> {
    let mut found = Vec::new();
    for (attribute, value) in instance.entity().attributes().iter().zip(instance.values()) {
        if !but_for.contains(&attribute.name) && !matches!(value, Value::Enumeration("NOTDEFINED")) {
            found.extend(reader.value(value, &attribute.declared, 0).map(|value| (attribute.name, value)));
        }
    }
    found
}
