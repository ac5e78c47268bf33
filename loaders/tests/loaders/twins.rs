//! Models that were saved both as STEP and as ifcXML.

use std::collections::BTreeSet;

use purlin_loaders::{Instance, Model, Value};
use purlin_ontology::Type;

use crate::support::corpus_model;

/// A value with all that it refers to. Another object stands for itself by its GlobalId.
fn describe(model: &Model, value: Value<'_>, is_set: bool) -> String {
    match value {
        Value::Instance(instance) if model.schema().is_a(instance.entity(), "IfcObjectDefinition") => {
            describe(model, instance.get("GlobalId"), false)
        }
        Value::Instance(instance) => {
            format!("{}{{{}}}", instance.entity().name(), attributes(model, instance).join(" "))
        }
        Value::Aggregate(items) => {
            let mut items: Vec<_> = items.map(|item| describe(model, item, false)).collect();
            if is_set {
                items.sort();
            }
            format!("({})", items.join(","))
        }
        Value::Typed(typed) => format!("{}({})", typed.choice().name, describe(model, typed.value(), false)),
        Value::Real(number) => format!("{:.6}", (number * 1e6).round() / 1e6 + 0.0),
        other => format!("{other:?}"),
    }
}

/// Exporters make up the GlobalIds of property sets anew each time, so those are left out.
fn attributes(model: &Model, instance: Instance<'_>) -> Vec<String> {
    let pairs = instance.entity().attributes().iter().zip(instance.values());
    pairs
        .filter(|(attribute, _)| !attribute.derived && attribute.name != "GlobalId")
        .map(|(attribute, value)| (attribute.name, describe(model, value, matches!(attribute.declared, Type::Set(_)))))
        .filter(|(_, value)| value != "Null" && value != "()")
        .map(|(name, value)| format!("{name} {value}"))
        .collect()
}

/// For each instance of `class`, its attributes, with placement and geometry in full, and its property sets.
fn facts(model: &Model, class: &str) -> BTreeSet<String> {
    let is_a = |instance: &Instance<'_>, class| model.schema().is_a(instance.entity(), class);
    let subject = |it: Instance<'_>| format!("{} {}", it.entity().name(), describe(model, it.get("GlobalId"), false));
    let mut facts = BTreeSet::new();
    for instance in model.instances() {
        if is_a(&instance, class) {
            facts.extend(attributes(model, instance).iter().map(|fact| format!("{} {fact}", subject(instance))));
        }
        if let (true, Value::Aggregate(objects)) =
            (is_a(&instance, "IfcRelDefinesByProperties"), instance.get("RelatedObjects"))
        {
            let set = describe(model, instance.get("RelatingPropertyDefinition"), false);
            let objects = objects.filter_map(|object| if let Value::Instance(it) = object { Some(it) } else { None });
            facts.extend(objects.filter(|it| is_a(it, class)).map(|it| format!("{} has {set}", subject(it))));
        }
    }
    facts
}

#[test]
#[ignore = "reads the corpus"]
fn twins_hold_the_same_elements_properties_and_geometry() {
    // Only the first pair is one export. In the second, spaces and relationships were made anew. The third's XML
    // does not have its footing types' predefined type.
    for (name, class, count, only_in_step) in [
        ("4walls1floorSite", "IfcRoot", 448, 0),
        ("EnEff_1.1_Architecture+HVAC+Zone", "IfcElement", 289, 0),
        ("ParametricFooting", "IfcRoot", 33, 4),
    ] {
        let [step, xml] = ["ifc", "ifcxml"].map(|end| facts(&corpus_model(&format!("ifcxml/{name}.{end}")), class));
        let differences: Vec<_> = step.symmetric_difference(&xml).collect();
        assert!(differences.iter().all(|fact| fact.contains("PAD_FOOTING")), "{name}: {differences:#?}");
        assert_eq!((xml.len(), step.len()), (count, count + only_in_step), "{name}");
    }
}

#[test]
#[ignore = "reads the corpus"]
fn the_reference_wall_is_the_same_with_decimal_commas() {
    let step = facts(&corpus_model("shapes/ifc4/wall-with-opening-and-window.ifc"), "IfcElement");
    let xml = facts(&corpus_model("ifcxml/wall-with-opening-and-window.ifcxml"), "IfcElement");
    // The two files differ in the wall's class.
    let step: BTreeSet<_> = step.iter().map(|fact| fact.replace("IfcWallStandardCase", "IfcWall")).collect();
    assert_eq!((xml.len(), xml), (22, step));
}
