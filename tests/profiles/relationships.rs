//! Relationships as direct properties.

use super::{Graph, model, office};
use crate::support::step_file;
use purlin_ontology::{Attribute, Entity, Schema};

/// A STEP file that is written as it is needed.
struct Sample {
    schema: &'static Schema,
    records: Vec<String>,
}

impl Sample {
    /// Gives the instance's name in RDF.
    fn add(&mut self, entity: &Entity, values: &[String]) -> String {
        let id = self.records.len() + 1;
        self.records.push(format!("#{id}={}({});", entity.name().to_uppercase(), values.join(",")));
        format!("{}_{id}", entity.name())
    }

    /// A new instance at one end of a relationship: its name, and the attribute's value.
    fn end(&mut self, attribute: &Attribute) -> Option<(String, String)> {
        let declared = attribute.declared.item().unwrap_or(&attribute.declared);
        let fits = |entity: &&Entity| !entity.is_abstract() && self.schema.admits(declared, entity);
        let entity = self.schema.entities().iter().find(fits)?;
        let name = self.add(entity, &vec!["$".to_owned(); entity.attributes().len()]);
        let reference = format!("#{}", self.records.len());
        Some((name, if attribute.declared.item().is_some() { format!("({reference})") } else { reference }))
    }

    /// A relationship with nothing but its ends: its name, and theirs.
    fn relationship(&mut self, entity: &Entity) -> (String, Vec<String>) {
        let ends = entity.attributes().iter().map(|it| it.name.starts_with("Relat").then(|| self.end(it)).flatten());
        let ends: Vec<_> = ends.collect();
        let values = Vec::from_iter(ends.iter().map(|end| end.as_ref().map_or("$".into(), |(_, value)| value.clone())));
        (self.add(entity, &values), ends.into_iter().flatten().map(|(name, _)| name).collect())
    }

    fn simplebim(&self) -> Graph {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("sample.ifc");
        std::fs::write(&file, step_file(self.schema.identifier(), &self.records.join("\n"))).unwrap();
        Graph::of(&file, "simplebim")
    }
}

#[test]
fn every_relationship_of_every_schema_becomes_one_direct_property() {
    for schema in Schema::all() {
        let mut sample = Sample { schema, records: Vec::new() };
        let classes = schema.entities().iter().filter(|it| !it.is_abstract() && schema.is_a(it, "IfcRelationship"));
        let relationships: Vec<_> = classes.map(|class| sample.relationship(class)).collect();
        assert!(relationships.len() > 35, "{schema:?}");
        let graph = sample.simplebim();
        for (relationship, ends) in relationships {
            if let [a, b] = &ends[..] {
                let links = graph.0.iter().filter(|[s, _, o]| (s, o) == (a, b) || (s, o) == (b, a));
                assert_eq!(links.count(), 1, "no rule covers {relationship} of {schema:?}");
                assert!(!graph.mentions(&relationship), "{relationship} of {schema:?} stays");
            } else {
                // IFC2X3 allows an association with nothing. It has no second end to link.
                assert!(
                    relationship.starts_with("IfcRelAssociates_") && graph.mentions(&relationship),
                    "{relationship}"
                );
            }
        }
    }
}

#[test]
fn the_main_relationships_point_the_documented_way() {
    let graph = Graph::of(office(), "simplebim");
    let class = |name: &str| name.split('_').next().unwrap().to_owned();
    for expected in [
        ["IfcBuildingStorey", "sbim:aggregates", "IfcSpace"],
        ["IfcBuildingStorey", "sbim:containsElement", "IfcWall"],
        ["IfcWall", "sbim:hasOpening", "IfcOpeningElement"],
        ["IfcOpeningElement", "sbim:filledBy", "IfcDoor"],
        ["IfcSpace", "sbim:boundedBy", "IfcWall"],
        ["IfcWall", "sbim:hasType", "IfcWallType"],
        ["IfcWall", "sbim:hasMaterial", "IfcMaterialLayerSetUsage"],
        ["IfcDistributionSystem", "sbim:hasMember", "IfcDuctSegment"],
    ] {
        assert!(graph.0.iter().any(|[s, p, o]| [&class(s), p, &class(o)] == expected), "{expected:?}");
    }
}

#[test]
fn a_relationship_with_data_of_its_own_stays_beside_its_property() {
    let graph = Graph::of(model("properties4.ifc"), "simplebim");
    assert_eq!(graph.objects("IfcTask_91", "sbim:precedes"), ["IfcTask_92"]);
    assert_eq!(graph.objects("IfcRelSequence_95", "sbim:timeLag"), ["IfcLagTime_94"]);
    assert_eq!(graph.objects("IfcLagTime_94", "sbim:lagValue"), ["'P2D'"]);
    assert_eq!(graph.objects("IfcTask_90", "sbim:nests"), ["IfcTask_91", "IfcTask_92"]);
    assert_eq!(graph.list("IfcRelNests_93", "sbim:relatedObjects"), ["IfcTask_92", "IfcTask_91"]);
}

#[test]
fn a_nested_port_is_a_port_and_leaves_no_list_behind() {
    let graph = Graph::of(model("properties4.ifc"), "simplebim");
    assert_eq!(graph.objects("IfcPump_96", "sbim:hasPort"), ["IfcDistributionPort_97"]);
    assert!(graph.subjects("rdf:first", "IfcDistributionPort_97").is_empty());
}
