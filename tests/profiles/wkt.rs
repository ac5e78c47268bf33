//! The profiles with WKT literals.

use super::{Graph, model, rows};

const SHAPES: &str = "shapes.ifc";

/// A node's one literal, without its reference system.
fn wkt<'g>(graph: &'g Graph, node: &str, crs: &str) -> &'g str {
    let [literal] = graph.objects(node, "geo:asWKT")[..] else { panic!("{node} should have one literal") };
    literal.split_once(&format!("{crs}> ")).unwrap_or_else(|| panic!("{literal}")).1
}

#[test]
fn each_representation_has_a_literal_in_world_metres() {
    let graph = Graph::of(model(SHAPES), "wkt");
    assert_eq!(graph.objects("IfcWall_24", "geo:hasGeometry"), ["Geometry_20", "Geometry_22"]);
    assert_eq!(graph.objects("IfcWall_24", "geo:hasDefaultGeometry"), ["Geometry_20"]);
    let axis = ["spatial:identifier 'Axis'", "spatial:representation IfcShapeRepresentation_22"];
    assert_eq!(graph.about("Geometry_22", "spatial:"), axis);
    assert_eq!(wkt(&graph, "Geometry_22", "#crs").replace(", ", ","), "LINESTRING Z (10 20 0,14 20 0)");
}

#[test]
fn a_representation_keeps_its_meaning_and_loses_its_items() {
    let graph = Graph::of(model(SHAPES), "wkt");
    assert_eq!(graph.objects("IfcWall_24", "ifc4:representation_IfcProduct"), ["IfcProductDefinitionShape_23"]);
    let kind = graph.objects("IfcShapeRepresentation_22", "ifc4:representationType_IfcRepresentation")[0];
    assert_eq!(graph.objects(kind, "express:hasString"), ["'Curve2D'"]);
    assert!(!graph.mentions("IfcPolyline_21") && !graph.mentions("IfcLocalPlacement_12"));
}

#[test]
fn literals_are_operands_and_openings_are_not_cut_from_them() {
    let query = "SELECT ?name (ROUND(spatial:volume(?wkt) * 10) AS ?litres) (spatial:within(?product, ?wkt) AS ?fits) {
        ?product sbim:name ?name ; geo:hasDefaultGeometry/geo:asWKT ?wkt }";
    assert_eq!(rows(model(SHAPES), "simplebim-wkt", query), ["'Opening' 4 true", "'Wall' 24 true"]);
}

#[test]
fn a_site_is_a_point_on_the_globe() {
    let graph = Graph::of(model(SHAPES), "wkt");
    assert_eq!(graph.objects("IfcSite_8", "geo:hasGeometry"), ["IfcSite_8_location"]);
    assert_eq!(wkt(&graph, "IfcSite_8_location", "/CRS84"), "POINT (-0.12525 51.5)");
    assert_eq!(wkt(&graph, "IfcSite_9_location", "/CRS84"), "POINT (151.25 -33.75)");
}

#[test]
fn wkt_points_replaces_coordinates_and_keeps_their_order() {
    let graph = Graph::of(model(SHAPES), "wkt-points");
    let local = |node| wkt(&graph, node, "#local");
    assert_eq!(local("IfcCartesianPoint_10"), "POINT Z (10000 20000 0)");
    assert_eq!(local("IfcCartesianPoint_14"), "POINT (4000 0)");
    assert_eq!(local("IfcPolyline_17"), "LINESTRING (0 0, 4000 0, 4000 200, 0 200, 0 0)");
    let countdown: String = (2..=12).rev().map(|x| format!("({x} 0 0), ")).collect();
    assert_eq!(local("IfcCartesianPointList3D_40"), format!("MULTIPOINT Z ({countdown}(1 0 0.5))"));
    assert!(!graph.mentions("ifc4:IfcLengthMeasure_List") && !graph.mentions("4000"));
    assert_eq!(graph.objects("IfcExtrudedAreaSolid_19", "ifc4:depth_IfcExtrudedAreaSolid").len(), 1);
}

#[test]
fn a_polyline_of_mixed_dimensions_keeps_its_list() {
    let graph = Graph::of(model(SHAPES), "wkt-points");
    assert!(graph.objects("IfcPolyline_41", "geo:asWKT").is_empty());
    assert_eq!(graph.objects("IfcPolyline_41", "ifc4:points_IfcPolyline").len(), 1);
}
