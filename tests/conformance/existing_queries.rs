//! Queries that were written for other servers: GeoSPARQL, and the older ifcOWL namespaces.

use crate::support::{Server, step_file};

#[test]
fn older_ifcowl_namespaces_are_read_as_the_current_ones() {
    let server = Server::start(&[]);
    server.upload("two", step_file("IFC2X3", "#1=IFCMATERIAL('Two');")).expect(201);
    server.upload("four", step_file("IFC4", "#1=IFCMATERIAL('Four',$,$);")).expect(201);
    for (namespace, name) in [
        ("http://ifcowl.openbimstandards.org/IFC2X3_TC1#", "Two"),
        ("http://ifcowl.openbimstandards.org/IFC4_ADD1#", "Four"),
        ("http://www.buildingsmart-tech.org/ifcOWL/IFC2X3_Final#", "Two"),
        ("http://www.buildingsmart-tech.org/ifcOWL/IFC4#", "Four"),
        ("http://standards.buildingsmart.org/IFC/DEV/IFC2x3/TC1/OWL#", "Two"),
        ("http://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2_TC1/OWL#", "Four"),
    ] {
        for class in [
            "?x a ifc:IfcMaterial",
            "?x a ?class FILTER(?class IN (ifc:IfcMaterial))",
            "VALUES ?class { ifc:IfcMaterial } ?x a ?class",
            "FILTER EXISTS { ?x a/rdfs:subClassOf* ifc:IfcMaterial }",
        ] {
            let query = format!(
                "PREFIX ifc: <{namespace}> SELECT ?name {{ ?x ifc:name_IfcMaterial/express:hasString ?name . {class} }}"
            );
            assert_eq!(server.rows("ifcowl", &query), [name], "{query}");
        }
    }
}

#[test]
fn geof_functions_see_longitude_and_latitude_or_a_models_plan() {
    let server = Server::start(&[]);
    let value = |call: &str| {
        let call = call.replace("M:", "<http://localhost:7878/models/m#crs> ").replace("'w", "'^^geo:wktLiteral");
        server
            .rows(
                "ifcowl",
                &format!("PREFIX uom: <http://www.opengis.net/def/uom/OGC/1.0/> SELECT ({call} AS ?v) {{}}"),
            )
            .remove(0)
    };
    let degree: f64 = value("geof:distance('POINT(0 0)'w, 'POINT(1 0)'w, uom:metre)").parse().unwrap();
    assert!((111_000.0..111_400.0).contains(&degree), "{degree}");
    for (call, expected) in [
        ("geof:sfWithin('POINT(1 1)'w, 'POLYGON((0 0, 2 0, 2 2, 0 2, 0 0))'w)", "true"),
        ("geof:distance('M:POINT Z (0 0 0)'w, 'M:POINT Z (3 4 100)'w, uom:metre)", "5"),
        ("geof:distance('M:POINT Z (0 0 0)'w, 'POINT (3 4)'w, uom:metre)", "5"),
        ("geof:sfEquals('M:POINT Z (1 1 0)'w, 'M:POINT Z (1 1 9)'w)", "true"),
        ("geof:area('M:POLYGON Z ((0 0 0, 2 0 0, 2 3 5, 0 3 5, 0 0 0))'w, uom:square_metre)", "6"),
        ("geof:getSRID('M:POINT Z (0 0 0)'w)", "http://localhost:7878/models/m#crs"),
        ("geof:sfEquals('M:POINT (1 1)'w, '<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT (1 1)'w)", ""),
        ("geof:distance('<urn:feet> POINT (0 0)'w, '<urn:feet> POINT (3 4)'w, uom:metre)", ""),
        ("geof:asGeoJSON('M:POINT Z (0 0 0)'w)", ""),
    ] {
        assert_eq!(value(call), expected, "{call}");
    }
}

#[test]
fn geof_functions_take_a_solid_as_its_footprint() {
    let server = Server::with_office(&[]);
    let query = "SELECT ?area ((spatial:maxX(?c) - spatial:minX(?c)) * (spatial:maxY(?c) - spatial:minY(?c)) AS ?box) {
        ?c a sbim:Slab ; geo:hasDefaultGeometry/geo:asWKT ?wkt
        BIND(geof:area(?wkt, <http://www.opengis.net/def/uom/OGC/1.0/square_metre>) AS ?area) }";
    let rows = server.rows("simplebim-wkt", query);
    assert!(!rows.is_empty());
    for row in rows {
        let (area, around) = row.split_once('|').unwrap();
        assert!((area.parse::<f64>().unwrap() - around.parse::<f64>().unwrap()).abs() < 1e-3, "{row}");
    }
}
