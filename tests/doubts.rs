//! An answer that rests on an approximate or a missing shape says so, however it is asked for.

use crate::support::{Server, purlin, step_file};

/// Three walls and a duct. The wall `short` lacks a corner and has the duct in it, and `lost` has no depth.
fn walls() -> String {
    let product = |id: u32, class: &str, name: &str, corners: &str, depth: &str| {
        let [curve, profile, solid, body, shape] = [1, 2, 3, 4, 5].map(|step| id + step);
        format!(
            "#{curve}=IFCPOLYLINE(({corners})); #{profile}=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#{curve});
            #{solid}=IFCEXTRUDEDAREASOLID(#{profile},$,#1,{depth}); #{body}=IFCSHAPEREPRESENTATION($,'Body','SweptSolid',(#{solid}));
            #{shape}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{body})); #{id}={class}('0{id:021}',$,'{name}',$,$,$,#{shape},$,$);"
        )
    };
    let points = "#1=IFCDIRECTION((0.,0.,1.)); #2=IFCCARTESIANPOINT((0.,0.)); #3=IFCCARTESIANPOINT((4.,0.));
        #4=IFCCARTESIANPOINT((4.,1.)); #5=IFCCARTESIANPOINT((8.,0.)); #6=IFCCARTESIANPOINT((8.,1.));
        #7=IFCCARTESIANPOINT((7.,-1.)); #8=IFCCARTESIANPOINT((7.2,-1.)); #9=IFCCARTESIANPOINT((7.,2.));";
    let products = [
        product(10, "IFCWALL", "sound", "#2,#3,#4", "3."),
        product(20, "IFCWALL", "short", "#3,#5,#6,#999", "3."),
        product(30, "IFCWALL", "lost", "#2,#3,#4", "$"),
        product(40, "IFCDUCTSEGMENT", "duct", "#7,#8,#9", "2."),
    ];
    step_file("IFC4", &(points.to_owned() + &products.concat()))
}

fn served() -> Server {
    let server = Server::start(&[]);
    server.upload("m", walls());
    server
}

fn warnings(server: &Server, profile: &str, query: &str) -> String {
    server.query(&format!("profile={profile}"), query).expect(200).warnings()
}

#[test]
fn a_query_can_ask_for_each_products_status_and_its_reason() {
    let query = "SELECT ?name (spatial:shapeStatus(?w) AS ?status) (STRBEFORE(spatial:shapeReason(?w), ' #') AS ?why) {
        ?w a sbim:Wall ; sbim:name ?name } ORDER BY ?name";
    let server = served();
    assert_eq!(
        server.rows("simplebim", query),
        [
            "lost|missing|has no shape: its items give no geometry; lacks its item",
            "short|approximate|rests on the IfcPolyline",
            "sound|exact|"
        ]
    );
    assert_eq!(warnings(&server, "simplebim", query), "");
}

#[test]
fn only_an_answer_that_rests_on_such_a_shape_has_a_warning() {
    let server = served();
    let volume = |name| {
        warnings(&server, "simplebim", &format!("SELECT (spatial:volume(?w) AS ?v) {{ ?w sbim:name '{name}' }}"))
    };
    assert_eq!(volume("sound"), "");
    assert!(volume("short").starts_with("1 shape that was used is approximate (m/IfcWall_20 rests on"));
    assert!(volume("lost").starts_with("1 product is left out, since its shape is missing (m/IfcWall_30"));
}

#[test]
fn a_join_names_a_product_that_no_index_has() {
    let server = served();
    for pattern in ["FILTER spatial:intersects(?d, ?w)", "?d spatial:intersects ?w"] {
        let said = warnings(
            &server,
            "simplebim",
            &format!("SELECT * {{ ?d a sbim:DuctSegment . ?w a sbim:Wall . {pattern} }}"),
        );
        assert!(said.contains("missing (m/IfcWall_30") && said.contains("approximate (m/IfcWall_20"), "{said}");
    }
}

#[test]
fn a_join_over_many_models_warns_only_of_the_approximate_shapes_that_come_near() {
    let server = served();
    (0..5).for_each(|number| drop(server.upload(&format!("m{number}"), walls())));
    let at = |x: f64| {
        let point = format!("'POINT Z ({x} 0.1 1)'^^geo:wktLiteral");
        warnings(&server, "simplebim", &format!("SELECT * {{ ?w a sbim:Wall FILTER spatial:intersects(?w, {point}) }}"))
    };
    let [far, near] = [2.0, 7.0].map(at);
    assert!(far.contains("6 products are left out") && !far.contains("approximate"), "{far}");
    assert!(near.contains("6 shapes that were used are approximate"), "{near}");
}

#[test]
fn a_long_answer_has_the_warning_of_its_last_row() {
    let hundred: String = (0..100).map(|number| format!("{number} ")).collect();
    let query = format!(
        "SELECT * {{ {{ VALUES ?a {{ {hundred} }} VALUES ?b {{ {hundred} }} ?w sbim:name 'sound' }} UNION {{ ?w sbim:name 'short' }}
        BIND(spatial:volume(?w) AS ?v) }}"
    );
    assert!(warnings(&served(), "simplebim", &query).contains("IfcWall_20"));
}

#[test]
fn a_profile_that_is_made_from_shapes_keeps_its_warnings_in_its_cache() {
    let mut server = served();
    for _ in 0..2 {
        assert!(
            warnings(&server, "topology", "ASK { ?s ?p ?o }")
                .contains("in the profile topology, 1 product is left out")
        );
        assert!(warnings(&server, "wkt", "ASK { ?s ?p ?o }").contains("the WKT of m has warnings"));
        assert_eq!(warnings(&server, "simplebim", "ASK { ?s ?p ?o }"), "");
        server.restart(&[]);
    }
}

#[test]
fn a_model_whose_meshing_ran_out_of_time_says_so() {
    let server = Server::start(&["--mesh-timeout", "0.000001s"]);
    server.upload("m", walls());
    let said = warnings(&server, "simplebim", "SELECT * { ?a spatial:touches ?b }");
    assert!(said.starts_with("meshing of m was cut short (--mesh-timeout), so it has only 0 shapes"), "{said}");
}

#[test]
fn a_report_marks_the_finding_and_names_what_is_unchecked() {
    let answer = served().get("/report?model=m").expect(200);
    assert!(answer.header("purlin-warnings").contains("shapes are missing: 1 (IfcWall_30)"));
    let report = answer.json();
    let clash = report["findings"].as_array().unwrap().iter().find(|finding| finding["check"] == "clash").unwrap();
    assert!(clash["approximate"] == true && clash["shapeReason"].as_str().unwrap().contains("could not be read whole"));
    assert!(report["warnings"].to_string().contains("m has approximate shapes: 1 (IfcWall_20)"));
}

#[test]
fn a_command_warns_on_standard_error() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("m.ifc");
    std::fs::write(&file, walls()).unwrap();
    let query = "SELECT (SUM(spatial:volume(?w)) AS ?v) { ?w sbim:name 'short' }";
    let output = purlin().arg("query").arg(&file).args(["-p", "simplebim", "-q", query]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("warning: 1 shape that was used is approximate"));
}
