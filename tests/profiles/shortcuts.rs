//! `sbim:isA`, `sbim:madeOf`, `sbim:classifiedAs`, `sbim:kind`, `sbim:inStorey` and `si:`.

use super::{model, rows, run};
use crate::support::{Server, office, purlin, refusal, step_file};
use std::fs;

/// Each object's name, with its value or that value's name.
fn values(path: &str) -> Vec<String> {
    let query = format!(
        "SELECT ?name (COALESCE(?valueName, ?value) AS ?shown) {{
           ?object sbim:name ?name ; {path} ?value . OPTIONAL {{ ?value sbim:name ?valueName }} }}"
    );
    rows(model("shortcuts.ifc"), "simplebim", &query).iter().map(|row| row.replace('\'', "")).collect()
}

fn serve() -> Server {
    Server::start(&[model("shortcuts.ifc").to_str().unwrap()])
}

#[test]
fn an_object_is_made_of_its_own_materials_or_else_its_types() {
    let expected =
        ["Door Oak", "Door Steel", "Far Steel", "Plain Brick", "Plain Wool", "Special Oak", "Type Brick", "Type Wool"];
    assert_eq!(values("sbim:madeOf"), expected);
}

#[test]
fn a_types_classification_gives_way_only_within_its_system() {
    let expected = ["Plain 21", "Plain EF_20", "Special 21", "Special EF_25_10", "Type 21", "Type EF_20"];
    assert_eq!(values("sbim:classifiedAs"), expected);
}

#[test]
fn a_kind_is_the_word_that_userdefined_stands_for() {
    assert_eq!(values("sbim:kind"), ["Plain Gabion", "Special Green", "Stud STUD", "Type Gabion"]);
}

#[test]
fn a_storey_holds_what_lies_in_its_spaces_wholes_and_hosts() {
    let expected = [
        "Ceiling Mezzanine",
        "Door Mezzanine",
        "Far Shed",
        "Mezzanine Ground",
        "Opening Mezzanine",
        "Plain Mezzanine",
        "Rafter First",
        "Room Mezzanine",
        "Special First",
        "Stud Mezzanine",
    ];
    assert_eq!(values("sbim:inStorey"), expected);
    assert_eq!(values("sbim:inStorey/sbim:inStorey+").len(), 6);
}

#[test]
fn a_value_is_in_the_units_of_the_library_or_project_of_its_owner() {
    assert_eq!(values("si:Width"), ["Far 6.096", "Plain 0.2", "Special 0.02", "Type 0.2"]);
    assert_eq!(values("si:Net%20area"), ["Plain 0.5", "Special 0.5", "Type 0.5"]);
    assert_eq!(values("si:Height"), ["Plain 3000", "Type 3000"]);
    assert_eq!(values("si:LiningDepth"), ["Door 0.12"]);
}

#[test]
fn shortcuts_are_answered_only_by_name_and_in_profiles_with_relationships() {
    let server = serve();
    let count = |profile, pattern| server.rows(profile, &format!("SELECT * {{ {pattern} }}")).len();
    for profile in ["simplebim", "simplebim-psets", "simplebim-wkt", "topology"] {
        assert_eq!((count(profile, "?x sbim:madeOf ?y"), count(profile, "?x si:Width ?y")), (8, 4), "{profile}");
        assert_eq!(count(profile, "?x ?p ?y FILTER (?p = sbim:madeOf)"), 0, "{profile}");
    }
    for profile in ["ifcowl", "unwrapped", "direct-properties", "bot"] {
        assert_eq!(count(profile, "?x sbim:kind|sbim:inStorey|si:Width ?y"), 0, "{profile}");
    }
    assert_eq!(count("ifcowl", "GRAPH <models/shortcuts?profile=simplebim> { ?x sbim:kind ?y }"), 4);

    server.upload("copy", fs::read(model("shortcuts.ifc")).unwrap()).expect(201);
    assert_eq!(count("simplebim", "?x sbim:kind 'Gabion'"), 4);
    assert_eq!(count("simplebim", "GRAPH ?g { ?x sbim:madeOf/^sbim:madeOf/sbim:name 'Far' }"), 4);
    let written = "<urn:mine> sbim:kind 'Gabion' . <models/copy/IfcWall_30> sbim:kind 'Gabion'";
    server.update("", &format!("INSERT DATA {{ {written} }}")).expect(204);
    assert_eq!(count("simplebim", "?x sbim:kind 'Gabion'"), 5);
}

#[test]
fn a_users_profile_can_read_shortcuts_and_has_those_of_its_own_graph() {
    let mut server = serve();
    let put = |server: &Server, name, rule: &str| server.send("PUT", &format!("/profiles/{name}"), &[], rule);
    let oak = "# base: simplebim\nCONSTRUCT { ?x sbim:kind 'Oaken' } { ?x sbim:madeOf/sbim:name 'Oak' }";
    put(&server, "oak", oak).expect(201);
    let kinds = "SELECT ?kind { [] sbim:name 'Special' ; sbim:kind ?kind }";
    assert_eq!(server.sorted_rows("oak", kinds), ["Green", "Oaken"]);

    let without = |property| {
        format!(
            r#"{{"base": "simplebim", "steps": [{{"drop": ["a"]}}], "files": {{"a": "CONSTRUCT WHERE {{ ?s {property} ?o }}"}}}}"#
        )
    };
    let counts = |server: &Server| {
        ["si:Width", "sbim:madeOf"].map(|name| server.rows("few", &format!("SELECT * {{ ?s {name} ?o }}")).len())
    };
    put(&server, "few", &without("prop:Width")).expect(201);
    assert_eq!(counts(&server), [0, 8]);
    put(&server, "few", &without("sbim:hasMaterial")).expect(200);
    server.restart(&[]);
    assert_eq!(counts(&server), [4, 0]);

    put(&server, "copy", &server.get("/profiles/simplebim").text()).expect(201);
    assert_eq!(server.rows("copy", kinds), ["Green"]);
}

#[test]
fn a_spatial_filter_between_shortcuts_uses_the_index() {
    let query = "SELECT ?a ?b { ?a sbim:madeOf ?material . ?b sbim:kind ?kind FILTER spatial:overlaps(?a, ?b) }";
    let [planned, unplanned] = [&[][..], &["--no-planner"]].map(Server::with_office);
    assert!(planned.query("profile=simplebim&explain=true", query).text().contains("R-tree probe"));
    let pairs = planned.sorted_rows("simplebim", query);
    assert!(!pairs.is_empty());
    assert_eq!(pairs, unplanned.sorted_rows("simplebim", query));
}

#[test]
fn they_are_written_out_only_when_asked() {
    let convert = |flags: &[&str]| run("convert", &model("shortcuts.ifc"), &[&["-p", "simplebim"], flags].concat());
    let plain = convert(&[]);
    let whole = convert(&["--shortcuts"]);
    let server = serve();
    let served = server.get("/models/shortcuts?profile=simplebim&format=ttl&shortcuts=true").text();
    let ontology = server.get("/ontology/sbim").text();
    for property in ["sbim:madeOf", "sbim:classifiedAs", "sbim:kind", "sbim:inStorey", "si:Width"] {
        assert!(!plain.contains(property) && whole.contains(property) && served.contains(property), "{property}");
        assert!(ontology.contains(&format!("\n{} ", property.trim_end_matches("Width"))), "{property}");
    }
    assert!(refusal(purlin().arg("convert").arg(office()).arg("--shortcuts")).contains("ifcowl has no shortcuts"));
    assert!(server.get("/shortcuts").json()[0]["files"]["made-of.rq"].as_str().unwrap().contains("CONSTRUCT"));
}

#[test]
fn an_object_of_ifc2x3_is_also_what_its_type_stands_for() {
    let records = "#1=IFCFLOWSEGMENT('0000000000000000000001',$,'Pipe',$,$,$,$,$);
        #2=IFCFLOWSEGMENT('0000000000000000000002',$,'Untyped',$,$,$,$,$);
        #3=IFCFLOWTERMINAL('0000000000000000000003',$,'Heater',$,$,$,$,$);
        #4=IFCPIPESEGMENTTYPE('0000000000000000000004',$,'Copper',$,$,$,$,$,$,.NOTDEFINED.);
        #5=IFCELECTRICHEATERTYPE('0000000000000000000005',$,'Panel',$,$,$,$,$,$,.NOTDEFINED.);
        #6=IFCRELDEFINESBYTYPE('0000000000000000000006',$,$,$,(#1),#4);
        #7=IFCRELDEFINESBYTYPE('0000000000000000000007',$,$,$,(#3),#5);";
    let server = Server::with_office(&[]);
    server.upload("old", step_file("IFC2X3", records)).expect(201);
    let names = |pattern: &str| {
        let query =
            format!("SELECT ?name {{ GRAPH <models/old> {{ ?it {pattern} ; sbim:name ?name }} }} ORDER BY ?name");
        server.rows("simplebim", &query).join(" ")
    };
    assert_eq!(names("sbim:isA sbim:PipeSegment"), "Pipe");
    assert_eq!(names("sbim:isA sbim:FlowSegment"), "Pipe Untyped");
    assert_eq!(names("sbim:isA sbim:SpaceHeater"), "Heater");
    assert_eq!(names("sbim:isA sbim:Element"), "Heater Pipe Untyped");
    assert_eq!(names("a sbim:PipeSegment"), "");

    // The office is of IFC4 and has pipes, so the answer is not empty, but short.
    let warnings = |pattern: &str| server.query("profile=simplebim", &format!("ASK {{ ?it {pattern} }}")).warnings();
    assert!(warnings("a sbim:PipeSegment").contains("write sbim:isA sbim:PipeSegment"));
    assert!(warnings("a/rdfs:subClassOf* sbim:PipeSegment").contains("write sbim:isA sbim:PipeSegment"));
    assert_eq!([warnings("sbim:isA sbim:PipeSegment"), warnings("a sbim:DuctSegment")], ["", ""]);
}
