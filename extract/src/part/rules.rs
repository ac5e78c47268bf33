//! What each class of a schema brings into a partial model.
//!
//! Most instances bring all that they refer to. A *link*, such as a relationship or a style, points the other way: it
//! comes because of what it refers to, and its lists are trimmed to what is there.

use purlin_ontology::{Entity, Schema, Type};

/// Links that come with any instance in the named attribute, and bring their other ends. The first row that fits
/// holds. A relationship without a row comes only if all its ends are there.
const COMES_WITH: &[(&str, &[&str])] = &[
    ("IfcRelAggregates", &["RelatedObjects"]),
    ("IfcRelNests", &["RelatedObjects"]),
    ("IfcRelContainedInSpatialStructure", &["RelatedElements"]),
    ("IfcRelReferencedInSpatialStructure", &["RelatedElements"]),
    ("IfcRelPositions", &["RelatedProducts"]),
    ("IfcRelDeclares", &["RelatedDefinitions"]),
    ("IfcRelDefinesByProperties", &["RelatedObjects"]),
    ("IfcRelDefinesByType", &["RelatedObjects"]),
    ("IfcRelDefinesByTemplate", &["RelatedPropertySets"]),
    ("IfcRelAssociates", &["RelatedObjects"]),
    ("IfcRelAssignsToActor", &["RelatedObjects"]),
    ("IfcRelAssignsToControl", &["RelatedObjects"]),
    ("IfcRelAssignsToGroup", &["RelatedObjects"]),
    ("IfcRelAssignsToProcess", &["RelatedObjects"]),
    ("IfcRelAssignsToResource", &["RelatedObjects"]),
    ("IfcRelConnectsStructuralMember", &["RelatingStructuralMember"]),
    // A host is not whole without its features, and a feature is not valid without its host.
    ("IfcRelVoidsElement", &["RelatingBuildingElement", "RelatedOpeningElement"]),
    ("IfcRelProjectsElement", &["RelatingElement", "RelatedFeatureElement"]),
    ("IfcRelAdheresToElement", &["RelatingElement", "RelatedSurfaceFeatures"]),
    ("IfcRelConnectsPortToElement", &["RelatedElement", "RelatingPort"]),
    ("IfcRelConnectsStructuralActivity", &["RelatingElement", "RelatedStructuralActivity"]),
    // Georeferencing.
    ("IfcGeometricRepresentationSubContext", &["ParentContext"]),
    ("IfcCoordinateOperation", &["SourceCRS"]),
    ("IfcWellKnownText", &["CoordinateReferenceSystem"]),
    // Presentation.
    ("IfcStyledItem", &["Item"]),
    ("IfcPresentationLayerAssignment", &["AssignedItems"]),
    ("IfcShapeAspect", &["PartOfProductDefinitionShape"]),
    ("IfcIndexedColourMap", &["MappedTo"]),
    ("IfcIndexedTextureMap", &["MappedTo"]),
    ("IfcTextureMap", &["MappedTo"]),
    ("IfcTextureCoordinateGenerator", &["Maps"]),
    // What is said of materials and other resources.
    ("IfcMaterialDefinitionRepresentation", &["RepresentedMaterial"]),
    ("IfcMaterialProperties", &["Material"]),
    ("IfcMaterialClassificationRelationship", &["ClassifiedMaterial"]),
    ("IfcMaterialRelationship", &["RelatingMaterial"]),
    ("IfcProfileProperties", &["ProfileDefinition"]),
    ("IfcExternalReferenceRelationship", &["RelatedResourceObjects"]),
    ("IfcResourceApprovalRelationship", &["RelatedResourceObjects"]),
    ("IfcResourceConstraintRelationship", &["RelatedResourceObjects"]),
    ("IfcCurrencyRelationship", &["RelatingMonetaryUnit", "RelatedMonetaryUnit"]),
    // The same in IFC2X3.
    ("IfcDocumentInformation", &["DocumentReferences"]),
    ("IfcLibraryInformation", &["LibraryReference"]),
    ("IfcClassificationItem", &["Notation"]),
    ("IfcReferencesValueDocument", &["ReferencingValues"]),
    ("IfcAppliedValueRelationship", &["ComponentOfTotal"]),
    ("IfcApprovalActorRelationship", &["Approval"]),
    ("IfcApprovalPropertyRelationship", &["ApprovedProperties"]),
    ("IfcPropertyConstraintRelationship", &["RelatedProperties"]),
    ("IfcConstraintAggregationRelationship", &["RelatingConstraint"]),
    ("IfcConstraintClassificationRelationship", &["ClassifiedConstraint"]),
    ("IfcTimeSeriesReferenceRelationship", &["ReferencedTimeSeries"]),
];

/// Attributes whose values cannot stand alone: the schema wants an instance to refer to each in one of these.
const OWNS: &[(&str, &[&str])] = &[
    ("IfcProduct", &["Representation"]),
    ("IfcProductDefinitionShape", &["Representations"]),
    ("IfcRepresentationMap", &["MappedRepresentation"]),
    ("IfcShapeAspect", &["ShapeRepresentations"]),
    ("IfcGrid", &["UAxes", "VAxes", "WAxes"]),
    ("IfcCompositeCurve", &["Segments"]),
    ("IfcPolygonalFaceSet", &["Faces"]),
    ("IfcIndexedPolygonalTextureMap", &["TexCoordIndices"]),
    ("IfcAnnotationSurface", &["TextureCoordinates"]),
    ("IfcTable", &["Rows"]),
    ("IfcMaterialLayerSet", &["MaterialLayers"]),
    ("IfcMaterialProfileSet", &["MaterialProfiles"]),
    ("IfcMaterialConstituentSet", &["MaterialConstituents"]),
    ("IfcRelAssignsToGroup", &["RelatingGroup"]),
    ("IfcRelAssignsTasks", &["TimeForTask"]),
    ("IfcRelConnectsStructuralMember", &["RelatedStructuralConnection"]),
];

/// What one attribute does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Its values come with the instance.
    Brings,
    /// The link comes with any of its values.
    Follows,
    /// The link comes once each such end that is set has a value that is there.
    End,
    /// It is unset unless its value is there anyway.
    Mentions,
}

pub(super) struct Rule {
    /// One for each attribute; none if the class is no link.
    pub(super) roles: Vec<Role>,
    /// The positions of the attributes whose values need an owner.
    pub(super) owns: Vec<usize>,
    pub(super) is_decomposition: bool,
}

/// Only IFC2X3 wants every placement to place a product.
pub(super) fn placements_need_products(schema: &Schema) -> bool {
    schema.name() == "IFC2X3"
}

/// A rule for each of the schema's entities, in their order.
pub(super) fn rules(schema: &Schema) -> Vec<Rule> {
    let resolve = |table: &'static [(&str, &[&str])]| -> Vec<_> {
        table.iter().filter_map(|&(class, attributes)| Some((schema.entity(class)?.id(), attributes))).collect()
    };
    let comes_with = resolve(COMES_WITH);
    let mut owns = resolve(OWNS);
    if placements_need_products(schema) {
        owns.extend(resolve(&[("IfcProduct", &["ObjectPlacement"])]));
    }
    let rule = |entity: &Entity| {
        let followed = comes_with.iter().find(|(class, _)| entity.is_a(*class)).map(|(_, attributes)| *attributes);
        let owned = owns.iter().filter(|(class, _)| entity.is_a(*class)).flat_map(|(_, attributes)| *attributes);
        Rule {
            roles: roles(schema, entity, followed),
            owns: owned.filter_map(|attribute| entity.position(attribute)).collect(),
            is_decomposition: matches!(entity.name(), "IfcRelAggregates" | "IfcRelNests"),
        }
    };
    schema.entities().iter().map(rule).collect()
}

fn roles(schema: &Schema, entity: &Entity, followed: Option<&[&str]>) -> Vec<Role> {
    let attributes = entity.attributes().iter();
    if let Some(followed) = followed {
        return attributes.map(|it| if followed.contains(&it.name) { Role::Follows } else { Role::Brings }).collect();
    }
    let is_between_resources = entity.name().ends_with("Relationship");
    if !is_between_resources && !schema.is_a(entity, "IfcRelationship") {
        return Vec::new();
    }
    let is_end = |target: &Entity| is_between_resources || schema.is_a(target, "IfcRoot");
    let roles = attributes.map(|attribute| {
        if !may_refer_to(schema, &attribute.declared, &is_end) {
            Role::Brings
        } else if !attribute.optional || attribute.name.starts_with("Relat") {
            Role::End
        } else {
            Role::Mentions
        }
    });
    roles.collect()
}

fn may_refer_to(schema: &Schema, declared: &Type, is_wanted: &impl Fn(&Entity) -> bool) -> bool {
    match schema.underlying(declared) {
        Type::Simple(_) => false,
        Type::Entity(id) => is_wanted(&schema[*id]),
        Type::Named(id) => schema.choices(*id).iter().any(|choice| may_refer_to(schema, choice, is_wanted)),
        Type::List(item) | Type::Set(item) => may_refer_to(schema, item, is_wanted),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_names_attributes_of_a_class() {
        for (class, attributes) in COMES_WITH.iter().chain(OWNS) {
            let has_all = |entity: &Entity| attributes.iter().all(|name| entity.position(name).is_some());
            assert!(Schema::main().iter().any(|schema| schema.entity(class).is_some_and(has_all)), "{class}");
        }
    }

    #[test]
    fn every_relationship_of_every_schema_can_come() {
        for schema in Schema::all() {
            for (entity, rule) in schema.entities().iter().zip(rules(schema)) {
                if schema.is_a(entity, "IfcRelationship") && !entity.is_abstract() {
                    let count = |role| rule.roles.iter().filter(|&&other| other == role).count();
                    assert!(count(Role::Follows) >= 1 || count(Role::End) >= 2, "{schema:?} {}", entity.name());
                }
            }
        }
    }
}
