//! Every geometric class of every schema is built, or the manual says that it is not.

use std::collections::BTreeSet;

use purlin_loaders::{Instance, LoadOptions, load};
use purlin_ontology::{Entity, Schema};

use crate::ifc::{IfcFile, Reader, ShapeError};

/// Classes that are only ever read as part of another.
const PARTS: [&str; 10] = [
    "IfcDirection",
    "IfcVector",
    "IfcHalfSpaceSolid",
    "IfcFaceBound",
    "IfcIndexedPolygonalFace",
    "IfcAlignment2DHorizontal",
    "IfcAlignment2DVertical",
    "IfcAlignment2DSegment",
    "IfcDistanceExpression",
    "IfcOrientationExpression",
];

/// An instance with no values can lack anything, but a class that is not known is refused before that is noticed.
fn is_built<'m>(reader: &mut Reader<'m>, instance: Instance<'m>) -> bool {
    let is_a = |class| instance.schema().is_a(instance.entity(), class);
    let error = if is_a("IfcProfileDef") {
        reader.profile(instance).err()
    } else if is_a("IfcObjectPlacement") {
        reader.placement(instance).err()
    } else if is_a("IfcCartesianTransformationOperator") {
        reader.operator(instance).err()
    } else {
        reader.item(instance).err()
    };
    PARTS.into_iter().any(is_a) || !matches!(error, Some(ShapeError::Unsupported { .. }))
}

fn unsupported(schema: &'static Schema) -> Vec<&'static str> {
    let is_geometric = |entity: &&Entity| {
        let is_a = |class| schema.is_a(entity, class);
        !entity.is_abstract() && ["IfcRepresentationItem", "IfcProfileDef", "IfcObjectPlacement"].into_iter().any(is_a)
    };
    let entities: Vec<_> = schema.entities().iter().filter(is_geometric).collect();
    let record = |(entity, id): (&&Entity, u32)| {
        format!("#{id}={}({});\n", entity.name().to_uppercase(), vec!["$"; entity.attributes().len()].join(","))
    };
    let data: String = entities.iter().zip(1..).map(record).collect();
    let file = format!(
        "ISO-10303-21;HEADER;FILE_SCHEMA(('{}'));ENDSEC;DATA;\n{data}ENDSEC;END-ISO-10303-21;",
        schema.identifier()
    );
    let model = load(file.as_bytes(), &LoadOptions::default()).unwrap();
    assert!(model.len() == entities.len() && model.len() > 100, "{schema:?}");
    let file = IfcFile::new(&model);
    let mut reader = Reader::new(&file);
    model
        .instances()
        .filter(|&instance| !is_built(&mut reader, instance))
        .map(|instance| instance.entity().name())
        .collect()
}

#[test]
fn the_manual_lists_just_the_classes_that_are_not_built() {
    let manual = include_str!("../../../docs/shapes.md");
    let section = manual.split("\n## ").find(|section| section.starts_with("What is not built")).unwrap();
    let rows = section.lines().filter(|line| line.starts_with('|'));
    let listed: BTreeSet<_> = rows.flat_map(|row| row.split('`')).filter(|word| word.starts_with("Ifc")).collect();
    assert_eq!(Schema::all().iter().flat_map(unsupported).collect::<BTreeSet<_>>(), listed);
}
