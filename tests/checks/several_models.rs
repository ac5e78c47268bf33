//! Clashes between models, their words and their groups.

use super::house::{House, cube};
use super::project::{BEAM, Project, WALL, column, fabric, services, warnings};
use crate::support::{Server, refusal, root, stdout};
use serde_json::{Value, json};
use std::collections::BTreeMap;

const NONE: [&str; 0] = [];

/// The sorted names of each group's elements in the model `services`, the worst group first.
fn groups(report: &Value) -> Vec<String> {
    let findings = report["findings"].as_array().unwrap();
    let names = |group: &Value| {
        let members = findings.iter().filter(|finding| finding["group"] == group["id"]);
        let mut names: Vec<_> = members.map(|finding| finding["otherName"].as_str().unwrap()).collect();
        names.sort_unstable();
        names.join(" ")
    };
    report["groups"].as_array().unwrap().iter().map(names).collect()
}

#[test]
fn a_finding_names_both_elements_and_measures_the_clash() {
    let report =
        Project::of(&fabric(), &services(&[("Short", 2.0, [7.0, 8.13]), ("Long", 9.0, [7.0, 9.0])])).report(&[]);
    assert_eq!(
        column(&report, &["message", "depth", "point"]),
        [
            r#"DuctSegment "Long" passes through Beam "Beam", 0.3, [9.1,8.15,1.25]"#,
            r#"DuctSegment "Short" goes 130 mm into Beam "Beam", 0.13, [2.1,8.065,1.25]"#,
        ]
    );
    let short = &report["findings"][0];
    assert!((short["volume"].as_f64().unwrap() - 0.2 * 0.1 * 0.13).abs() < 1e-9, "{short}");
    let fields = ["elementModel", "elementStorey", "otherModel", "otherClass", "otherStorey", "intruder"];
    assert_eq!(fields.map(|field| &short[field]), ["fabric", "Ground", "services", "DuctSegment", "Ground", "other"]);
    assert_eq!((&report["matrix"][0]["obstacleClass"], &report["matrix"][0]["errors"]), (&json!("Beam"), &json!(2)));
    assert_eq!(warnings(&report), NONE);
}

#[test]
fn a_thin_pipe_through_another_clashes_though_it_is_less_deep_than_allowed() {
    let [mut first, mut second] = [1, 2].map(House::of_discipline);
    first.element(first.ground, "IfcPipeSegment", "Main", ([1.0, 2.0, 1.0], [9.0, 2.022, 1.022]));
    for (name, x, z) in [("Through", 3.0, 1.005), ("Grazing", 5.0, 1.018)] {
        second.element(second.ground, "IfcPipeSegment", name, ([x, 1.0, z], [x + 0.012, 3.0, z + 0.012]));
    }
    second.element(second.ground, "IfcPipeFitting", "Tee", ([7.0, 1.98, 1.005], [7.012, 2.04, 1.017]));
    assert_eq!(column(&Project::of(&first, &second).report(&[]), &["otherName", "depth"]), ["Through, 0.017"]);
}

#[test]
fn between_leaves_out_what_is_within_one_model() {
    let mut fabric = fabric();
    fabric.element(fabric.first, "IfcBeam", "Crossing", ([12.0, 7.0, 1.1], [12.3, 9.0, 1.5]));
    let project = Project::of(&fabric, &services(&[("Duct", 2.0, [7.0, 9.0])]));
    let names = |flags: &[&str]| {
        let report = serde_json::from_slice(&project.output(&[&["-f", "json"], flags].concat())).unwrap();
        column(&report, &["check", "elementName", "otherName"])
    };
    assert_eq!(names(&[]), ["clash, Beam, Crossing", "clash, Beam, Duct", "containment, Crossing, null"]);
    assert_eq!(names(&["--between"]), ["clash, Beam, Duct"]);
}

#[test]
fn a_column_that_two_disciplines_drew_is_a_duplicate_and_their_rooms_and_origin_markers_are_not() {
    let [first, second] = [1, 2].map(|discipline| {
        let mut house = House::of_discipline(discipline);
        house.element(house.ground, "IfcColumn", "Post", ([1.0, 2.0, 0.0], [1.3, 2.5, 3.0]));
        house.space(house.ground, "Room", cube(4.0, 4.0, 0.0));
        house.element(house.ground, "IfcBuildingElementProxy", "Origin", cube(-1.0, -1.0, 0.0));
        house
    });
    let report = Project::of(&first, &second).report(&["--only", "duplicate"]);
    assert_eq!(column(&report, &["check", "elementModel", "otherModel"]), ["duplicate, fabric, services"]);
}

#[test]
fn files_of_one_name_and_of_other_units_and_schemas_are_checked_together() {
    let project = Project::of(&fabric(), &fabric());
    let mut duct = House::of_discipline(2);
    duct.element(duct.ground, "IfcDuctSegment", "Duct", ([2000.0, 7000.0, 1200.0], [2200.0, 8130.0, 1300.0]));
    project.write("mep/fabric.ifc", duct.text().replace("$,.METRE.", ".MILLI.,.METRE.").replace("'IFC4'", "'IFC4X3'"));
    project.write("arch/fabric.ifc", fabric().text());
    let output = project
        .command(&["check", "arch/fabric.ifc", "mep/fabric.ifc", "./mep/fabric.ifc", "--between", "-f", "json"])
        .output();
    let report = serde_json::from_slice(&output.unwrap().stdout).unwrap();
    assert_eq!(column(&report, &["elementModel", "otherModel", "depth"]), ["arch-fabric, mep-fabric, 0.13"]);
    assert!(refusal(&mut project.check(&["--repair", "out.ifc"])).contains("--repair writes one file"));
}

#[test]
fn a_duct_in_a_hole_that_the_other_model_has_is_no_finding() {
    let ducts = [("Provided", 2.0), ("Named", 4.0), ("Opened", 6.0), ("Beside", 8.0), ("Bare", 10.0)];
    let mut services = services(&ducts.map(|(name, x)| (name, x, [4.0, 6.0])));
    let hole = |x: f64| ([x - 0.05, 4.95, 1.1], [x + 0.25, 5.35, 1.4]);
    let by_type = services.solid("IfcBuildingElementProxy", "By type", hole(2.0));
    services.file(services.ground, by_type);
    services.element(services.ground, "IfcBuildingElementProxy", "By object type", hole(4.0));
    services.solid("IfcOpeningElement", "Opening", hole(6.0));
    services.solid("IfcOpeningElement", "Misplaced", hole(8.2));
    let project = Project::of(&fabric(), &services);
    let line = |line: &str| match line {
        _ if line.contains("'By type'") => line.replace(",$);", ",.PROVISIONFORVOID.);"),
        _ => line.replace("'By object type',$,$", "'By object type',$,'ProvisionForVoid'"),
    };
    project.write("services.ifc", services.text().lines().map(line).collect::<Vec<_>>().join("\n"));
    let report = project.report(&[]);
    assert_eq!(column(&report, &["otherName"]), ["Bare", "Beside"]);
    assert_eq!(report["excused"], json!([{"check": "clash", "rule": "clash/void", "pairs": 3}]));
    assert_eq!(column(&project.report(&["--skip", "clash/void"]), &["otherName"]).len(), 5);
}

#[test]
fn concealed_pipework_and_anchors_are_no_findings_but_a_run_through_a_wall_is() {
    let mut services = House::of_discipline(2);
    for (class, name, extent) in [
        ("IfcPipeSegment", "Laid", ([2.0, 5.1, 1.0], [4.0, 5.12, 1.02])),
        ("IfcPipeSegment", "Stub", ([4.03, 4.5, 1.0], [4.05, 5.09, 1.02])),
        ("IfcPipeSegment", "Upper run", ([2.0, 5.1, 2.0], [4.0, 5.12, 2.02])),
        ("IfcPipeSegment", "Short rise", ([4.005, 5.1, 2.0], [4.025, 5.12, 2.3])),
        ("IfcPipeSegment", "Upper stub", ([4.005, 4.5, 2.305], [4.025, 5.095, 2.325])),
        ("IfcPipeSegment", "Crossing", ([1.9, 4.5, 1.05], [1.92, 6.0, 1.07])),
        ("IfcPipeSegment", "In", ([7.0, 4.0, 1.0], [7.02, 5.1, 1.02])),
        ("IfcPipeSegment", "Sleeve", ([7.0, 5.1, 1.0], [7.02, 5.2, 1.02])),
        ("IfcPipeSegment", "Out", ([7.0, 5.2, 1.0], [7.02, 6.0, 1.02])),
        ("IfcBeam", "Anchor", ([9.0, 4.8, 1.0], [9.016, 5.6, 1.016])),
        ("IfcBeam", "Plate", ([11.0, 4.8, 1.0], [11.016, 5.6, 1.2])),
        ("IfcElectricDistributionBoard", "Panel", ([13.0, 4.98, 1.0], [13.4, 5.11, 1.5])),
    ] {
        services.element(services.ground, class, name, extent);
    }
    assert_eq!(
        column(&Project::of(&fabric(), &services).report(&[]), &["otherName"]),
        ["Crossing", "In", "Out", "Plate", "Sleeve"]
    );
}

#[test]
fn a_pipe_from_the_slab_into_the_wall_is_no_finding_unless_it_shows_or_spans_one() {
    let mut fabric = fabric();
    fabric.element(fabric.ground, "IfcSlab", "Floor", ([1.0, 1.0, -0.3], [15.0, 9.0, 0.0]));
    let mut services = House::of_discipline(2);
    for (name, extent) in [
        ("Hidden", ([2.0, 5.1, -0.1], [2.02, 5.12, 0.6])),
        ("Beside the wall", ([4.0, 4.9, -0.1], [4.02, 4.92, 0.6])),
        ("From below", ([6.0, 5.1, -0.3], [6.02, 5.12, 0.6])),
        ("Wide", ([8.0, 5.05, -0.1], [8.4, 5.25, 0.6])),
    ] {
        services.element(services.ground, "IfcPipeSegment", name, extent);
    }
    let report = Project::of(&fabric, &services).report(&[]);
    let mut found = column(&report, &["otherName"]);
    found.dedup();
    assert_eq!(found, ["Beside the wall", "From below", "Wide"]);
    assert_eq!(report["excused"], json!([{"check": "clash", "rule": "clash/two-layers", "pairs": 3}]));
}

#[test]
fn the_example_about_clashes_finds_what_lies_wholly_within_another_element() {
    let project = Project::of(&fabric(), &services(&[("Buried", 3.0, [8.1, 8.2]), ("Flush", 5.0, [7.0, 8.0])]));
    let mut query = project.command(&["query", "fabric.ifc", "services.ifc", "-f", "csv", "--query-file"]);
    let printed = stdout(query.arg(root("examples/cookbook/01-clashes.rq")));
    let rows: Vec<_> = printed.lines().skip(1).collect();
    assert!(matches!(rows[..], [row] if row.contains("Buried") && row.ends_with(",200")), "{printed}");
}

#[test]
fn a_shaft_in_a_slab_excuses_no_beam_across_it() {
    let mut fabric = fabric();
    let slab = fabric.element(fabric.ground, "IfcSlab", "Slab", ([1.0, 6.0, 1.6], [15.0, 12.0, 1.8]));
    fabric.opening(slab, "Shaft", ([1.5, 7.0, 0.5], [3.0, 9.0, 2.0]));
    let report = Project::of(&fabric, &services(&[("Duct", 2.0, [7.5, 8.8])])).report(&[]);
    assert_eq!(column(&report, &["elementName", "otherName"]), ["Beam, Duct"]);
}

#[test]
fn an_opening_excuses_its_hosts_twin_in_another_model_but_no_wall_in_its_own() {
    let hole = ([1.9, 4.0, 1.1], [2.3, 6.0, 1.4]);
    let (mut fabric, mut services) = (fabric(), services(&[("Duct", 2.0, [4.0, 6.0])]));
    let lining = fabric.element(fabric.ground, "IfcWall", "Lining", ([1.0, 5.3, 0.0], [15.0, 5.4, 3.0]));
    fabric.opening(lining, "Hole", hole);
    assert_eq!(column(&Project::of(&fabric, &services).report(&[]), &["elementName"]), ["Wall"]);
    let twin = services.element(services.ground, "IfcWall", "Twin", ([1.0, 4.9, 0.0], [15.0, 5.0, 3.0]));
    services.opening(twin, "Hole", hole);
    assert_eq!(column(&Project::of(&fabric, &services).report(&[]), &["elementName"]), NONE);
}

#[test]
fn what_one_change_would_mend_is_one_group() {
    let mut fabric = House::of_discipline(1);
    fabric.element(fabric.ground, "IfcWall", "Wall", WALL);
    fabric.element(fabric.ground, "IfcCovering", "Lining", ([9.0, 5.3, 0.0], [15.0, 5.4, 3.0]));
    fabric.element(fabric.ground, "IfcBeam", "Beam", BEAM);
    let services = services(&[
        ("Flow", 2.0, [4.0, 6.0]),
        ("Return", 2.4, [4.0, 6.0]),
        ("Alone", 5.0, [4.0, 6.0]),
        ("Lined", 10.0, [4.0, 6.0]),
        ("Shallow", 2.0, [7.0, 8.05]),
        ("Deep", 12.0, [7.0, 8.2]),
    ]);
    let project = Project::of(&fabric, &services);
    assert_eq!(
        groups(&project.report(&[])),
        ["Deep", "Shallow", "Flow Return", "Lined Lined", "Alone"].map(str::to_owned)[..]
    );
    let table = String::from_utf8(project.output(&["--between"])).unwrap();
    assert!(
        table
            .lines()
            .nth(2)
            .unwrap()
            .ends_with(r#"services × fabric  DuctSegment "Deep" goes 200 mm into Beam "Beam""#),
        "{table}"
    );
}

#[test]
fn a_long_table_opens_with_its_counts_and_has_a_row_for_each_group() {
    let names: Vec<_> = (0..24).map(|number| format!("Duct {number}")).collect();
    let ducts = names.iter().zip(0..).map(|(name, number)| (name.as_str(), 1.1 + 0.55 * f64::from(number), [7.0, 9.0]));
    let project = Project::of(&fabric(), &services(&ducts.collect::<Vec<_>>()));
    let table = String::from_utf8(project.output(&["--between"])).unwrap();
    assert!(table.starts_with("24 errors, 0 warnings in 24 groups\n"), "{table}");
    assert_eq!(table.matches("passes through").count(), 24);
    let global_ids = |table: &str| table.matches(", in services, on Ground").count();
    assert_eq!(
        [global_ids(&table), global_ids(&String::from_utf8(project.output(&["--between", "--expand"])).unwrap())],
        [0, 24]
    );
}

#[test]
fn ids_and_groups_outlast_other_numbers() {
    let (fabric, services) = (fabric(), services(&[("Flow", 2.0, [4.0, 9.0]), ("Return", 2.4, [4.0, 9.0])]));
    let project = Project::of(&fabric, &services);
    let before = column(&project.report(&[]), &["id", "group", "message"]);
    project.write("fabric.ifc", services.renumbered());
    project.write("services.ifc", fabric.renumbered());
    assert_eq!(column(&project.report(&[]), &["id", "group", "message"]), before);
    assert_eq!(before.len(), 4);
}

#[test]
fn the_samples_two_disciplines_clash_where_it_was_planted() {
    let server = Server::with_office(&[root("examples/heating.ifc").to_str().unwrap()]);
    let report = server.get("/report?model=office&model=heating&between=true").expect(200).json();
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for finding in report["findings"].as_array().unwrap() {
        found.entry(finding["otherName"].as_str().unwrap()).or_default().push(finding["elementName"].as_str().unwrap());
    }
    let expected =
        json!({"Beam 102": ["Flow", "Return"], "Column 104": ["Branch 104"], "South corridor wall 1": ["Branch 103"]});
    assert_eq!(json!(found), expected);
    assert_eq!(server.get("/report?between").expect(200).json()["findings"], report["findings"]);
    server.get("/report?model=office&model=cooling").expect_problem(404, "cooling");
    server.get("/report?models=office").expect_problem(400, "no parameter here");
}
