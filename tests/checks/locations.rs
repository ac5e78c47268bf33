//! Where a finding is, how large, and in what order.

use super::house::House;
use super::project::{Project, column, fabric, services};
use serde_json::json;

#[test]
fn a_finding_is_located_by_its_height_its_room_and_the_nearest_grid_crossing() {
    let mut design = House::of_discipline(1);
    design.element(design.ground, "IfcColumn", "Column", ([9.0, 4.0, 0.0], [9.4, 4.3, 9.0]));
    design.space(design.first, "Flat", ([0.0, 0.0, 3.0], [12.0, 8.0, 6.0]));
    design.space(design.first, "104", ([8.0, 3.0, 3.0], [12.0, 8.0, 6.0]));
    let mut axis = |tag: &str, ends: [[f64; 2]; 2]| {
        let [from, to] = ends.map(|[x, y]| design.record(&format!("IFCCARTESIANPOINT(({x:?},{y:?}))")));
        let line = design.record(&format!("IFCPOLYLINE((#{from},#{to}))"));
        design.record(&format!("IFCGRIDAXIS('{tag}',#{line},.T.)"))
    };
    let [a, b] = [("A", 0.0), ("B", 10.0)].map(|(tag, x)| axis(tag, [[x, -1.0], [x, 20.0]]));
    let [one, two] = [("1", 0.0), ("2", 12.0)].map(|(tag, y)| axis(tag, [[-1.0, y], [20.0, y]]));
    let placement = design.record("IFCLOCALPLACEMENT($,#2)");
    design.record(&format!("IFCGRID('3000000000000000000000',$,$,$,$,#{placement},$,(#{a},#{b}),(#{one},#{two}),$,$)"));
    // Everything is filed on the ground floor.
    let mut heating = House::of_discipline(2);
    for (name, z) in [("Lower", 4.0), ("Upper", 7.0)] {
        heating.element(heating.ground, "IfcPipeSegment", name, ([9.1, 3.0, z], [9.122, 6.0, z + 0.03]));
    }
    let report = Project::of(&design, &heating).report(&[]);
    let locations =
        [json!({"storey": "First", "room": "104", "grid": "B/1"}), json!({"storey": "Second", "grid": "B/1"})];
    assert_eq!(column(&report, &["location"]), locations.map(|location| location.to_string()));
    assert_eq!(report["findings"][0]["crossing"], json!({"width": 0.022, "height": 0.03}));
}

#[test]
fn groups_of_one_severity_come_by_their_volume_and_a_table_shows_crossings() {
    let mut services = services(&[("Shallow", 2.0, [7.0, 8.05])]);
    services.element(services.ground, "IfcCableSegment", "Wire", ([6.0, 7.0, 1.3], [6.002, 9.0, 1.302]));
    services.element(services.ground, "IfcDuctSegment", "In a wall", ([9.0, 4.0, 1.0], [10.0, 6.0, 1.5]));
    let table = String::from_utf8(Project::of(&fabric(), &services).output(&["--between"])).unwrap();
    let rows = table.lines().filter(|line| line.starts_with("error") || line.starts_with("warning"));
    let cells = |row: &str| {
        row.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).skip(4).take(2).collect::<Vec<_>>().join(", ")
    };
    let expected = ["1.0 litres, 50 mm deep", "1.2 cm³, 2 × 2 mm", "150 litres, 1000 × 500 mm"];
    assert_eq!(rows.map(cells).collect::<Vec<_>>(), expected, "{table}");
}

#[test]
fn a_page_on_many_models_folds_their_names_away_and_lists_the_kinds_that_clash() {
    let project = Project::of(&fabric(), &services(&[]));
    let files: Vec<_> = (0..12).map(|number| format!("supplier-{number}.ifc")).collect();
    for (file, number) in files.iter().zip(2..) {
        project.write(file, services(&[("Duct", f64::from(number), [7.0, 9.0])]).text());
    }
    let flags: Vec<_> = ["-f", "html"].into_iter().chain(files.iter().map(String::as_str)).collect();
    let page = String::from_utf8(project.output(&flags)).unwrap();
    assert!(page.contains("<h1>Report on 14 models</h1>") && page.contains("2 more kinds"));
    assert!(!page.contains(r#"class="counts""#));
}
