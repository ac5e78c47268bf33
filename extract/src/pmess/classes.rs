//! The class that an item names, or what may have been meant.

use purlin_loaders::Model;
use purlin_ontology::{Entity, Schema};
use purlin_semantics::later_class;

use crate::error::{alternatives, excerpt, nearest};

const MOST_SUGGESTIONS: usize = 8;

fn find<'s>(schema: &'s Schema, name: &str) -> Option<&'s Entity> {
    schema.entity(name).or_else(|| schema.entity(&format!("Ifc{name}")))
}

fn short(entity: &Entity) -> &'static str {
    entity.name().trim_start_matches("Ifc")
}

/// A class that IFC2X3 gives only by an object's type, such as `IfcDuctSegment`.
pub(super) fn class_told_by_types(schema: &Schema, name: &str) -> Option<&'static str> {
    let (_, class) = later_class(schema, find(schema, &format!("{name}Type"))?)?;
    Some(class)
}

/// `name` may lack its `Ifc`, and be in any letter case.
pub(super) fn concrete_class(model: &Model, name: &str) -> Result<&'static Entity, String> {
    let schema = model.schema();
    match find(schema, name) {
        Some(entity) if entity.is_abstract() => Err(format!(
            r#"{} is abstract in {}: name its subtypes, such as {}, or write match="*" for every product"#,
            short(entity),
            schema.name(),
            alternatives(&subtypes(model, entity))
        )),
        Some(entity) => Ok(entity),
        None => Err(format!("{} has no class {:?}: {}", schema.name(), excerpt(name), advice(schema, name))),
    }
}

/// Those that the model has most of come first.
fn subtypes(model: &Model, supertype: &Entity) -> Vec<&'static str> {
    let entities = model.schema().entities();
    let mut counts = vec![0; entities.len()];
    model.instances().for_each(|instance| counts[instance.entity().id().index()] += 1);
    let mut subtypes: Vec<_> = entities.iter().filter(|it| it.is_a(supertype.id()) && !it.is_abstract()).collect();
    subtypes.sort_by_key(|entity| std::cmp::Reverse(counts[entity.id().index()]));
    subtypes.into_iter().take(MOST_SUGGESTIONS).map(short).collect()
}

fn advice(schema: &Schema, name: &str) -> String {
    let bare = name.split_at_checked(3).filter(|(start, _)| start.eq_ignore_ascii_case("Ifc")).map_or(name, |it| it.1);
    let concrete = || schema.entities().iter().filter(|entity| !entity.is_abstract());
    let ends_so = |word: &&str| word.to_lowercase().ends_with(&bare.to_lowercase());
    let begins_so = |word: &&str| word.to_lowercase().starts_with(&bare.to_lowercase());
    let meant = from_another_schema(schema, name).or_else(|| nearest(bare, concrete().map(short))).or_else(|| {
        concrete().map(short).filter(|word| ends_so(word) || begins_so(word)).min_by_key(|word| word.len())
    });
    meant.map_or_else(|| r#"name an IFC class, as in match="Wall""#.to_owned(), |word| format!("did you mean {word}?"))
}

/// The nearest supertype that this schema has of a class that only others have: `FlowTerminal` for `MedicalDevice`.
fn from_another_schema(schema: &Schema, name: &str) -> Option<&'static str> {
    Schema::main().into_iter().find_map(|other| {
        let mut lineage = std::iter::successors(find(other, name), |entity| Some(&other[entity.supertype()?]));
        lineage.find_map(|entity| schema.entity(entity.name())).filter(|entity| !entity.is_abstract()).map(short)
    })
}
