//! The user's own matrix, for clashes and for clearances.

use super::house::House;
use super::project::{Project, column, fabric, services, warnings};
use crate::support::{Server, refusal, stdout};

/// Three ducts that go 10, 50 and 130 mm into the beam. The first is in a system, and the second has a property.
fn project() -> Project {
    let mut services = House::of_discipline(2);
    let [hot, insulated, _] =
        [("Hot", 2.0, 8.01), ("Insulated", 5.0, 8.05), ("Plain", 9.0, 8.13)].map(|(name, x, y)| {
            services.element(services.ground, "IfcDuctSegment", name, ([x, 7.0, 1.2], [x + 0.2, y, 1.3]))
        });
    let system = services.rooted("IfcDistributionSystem", "'Flue',$,$,$,.EXHAUST.");
    services.relate("IfcRelAssignsToGroup", &format!("(#{hot}),$,#{system}"));
    let property = services.record("IFCPROPERTYSINGLEVALUE('Is insulated',$,IFCBOOLEAN(.T.),$)");
    let set = services.rooted("IfcPropertySet", &format!("'Own',$,(#{property})"));
    services.relate("IfcRelDefinesByProperties", &format!("(#{insulated}),#{set}"));
    Project::of(&fabric(), &services)
}

fn with_matrix(project: &Project, matrix: &str) -> serde_json::Value {
    project.write("matrix.toml", matrix);
    project.report(&["--matrix", "matrix.toml"])
}

#[test]
fn a_set_is_a_model_a_class_a_system_a_value_or_a_pattern() {
    let project = project();
    for (set, expected) in [
        (r#"model = "services""#, &["Hot", "Insulated", "Plain"][..]),
        (r#"class = ["IfcPipeSegment", "flowsegment"]"#, &["Hot", "Insulated", "Plain"]),
        (r#"system = "Flue""#, &["Hot"]),
        (r#"system = ["EXHAUST", "GAS"]"#, &["Hot"]),
        ("property = 'Is insulated'\nvalue = true", &["Insulated"]),
        (r#"pattern = '?element sbim:name ?name FILTER STRSTARTS(?name, "P")'"#, &["Plain"]),
        ("model = 'services'\nexcept = 'flues'", &["Insulated", "Plain"]),
    ] {
        let matrix = format!(
            "[sets.flues]\nsystem = 'Flue'\n[sets.own]\n{set}\n[[clash]]\nbetween = ['own', 'solids']\ndepth = 0.005"
        );
        assert_eq!(column(&with_matrix(&project, &matrix), &["otherName"]), expected, "{set}");
    }
}

#[test]
fn the_first_test_that_has_a_pair_judges_it() {
    let matrix = "sets.flues.system = 'Flue'
        [[clash]]
        between = ['flues', 'solids']
        depth = 0.002
        [[clash]]
        between = ['solids', 'services']
        depth = 0.1
        severity = 'warning'";
    assert_eq!(column(&with_matrix(&project(), matrix), &["otherName", "severity"]), ["Hot, error", "Plain, warning"]);
}

#[test]
fn the_default_as_it_is_shown_gives_the_default_report_however_it_is_saved() {
    let project = project();
    let shown = stdout(&mut project.command(&["check", "--show"]));
    let expected = project.report(&[]);
    assert_eq!(column(&expected, &["otherName"]), ["Insulated", "Plain"]);
    assert_eq!(with_matrix(&project, &format!("\u{feff}{}", shown.replace('\n', "\r\n"))), expected);
}

#[test]
fn sets_must_keep_their_clearance() {
    let project = Project::of(
        &fabric(),
        &services(&[("Near", 2.0, [6.0, 7.92]), ("Just", 5.0, [6.0, 7.9]), ("Far", 9.0, [6.0, 7.5])]),
    );
    let matrix = "sets.beams.class = 'Beam'\n[[clearance]]\nbetween = ['services', 'beams']\ndistance = 0.1";
    let report = with_matrix(&project, matrix);
    let expected = r#"clearance, 0.08, DuctSegment "Near" is 80 mm from Beam "Beam", and must keep 100 mm"#;
    assert_eq!(column(&report, &["check", "distance", "message"]), [expected]);
    assert_eq!(report["findings"][0]["point"][1], 7.96);

    let server =
        Server::start(&[project.path("fabric.ifc").to_str().unwrap(), project.path("services.ifc").to_str().unwrap()]);
    let posted = server.send("POST", "/report?between", &[("Content-Type", "application/toml")], matrix).expect(200);
    assert_eq!(column(&posted.json(), &["check", "distance", "message"]), [expected]);
}

#[test]
fn cables_keep_clear_of_hot_pipes_by_default() {
    let mut services = House::of_discipline(2);
    services.element(services.ground, "IfcCableCarrierSegment", "Tray", ([2.0, 6.0, 2.0], [9.0, 6.3, 2.1]));
    for (name, kind, x) in [("Hot", "HEATING", 3.0), ("Cold", "DOMESTICCOLDWATER", 6.0)] {
        let pipe = services.element(services.ground, "IfcPipeSegment", name, ([x, 5.5, 1.9], [x + 0.05, 7.0, 1.95]));
        let system = services.rooted("IfcDistributionSystem", &format!("'System',$,$,$,.{kind}."));
        services.relate("IfcRelAssignsToGroup", &format!("(#{pipe}),$,#{system}"));
    }
    assert_eq!(column(&Project::of(&fabric(), &services).report(&[]), &["check", "otherName"]), ["clearance, Hot"]);
}

#[test]
fn a_set_with_no_element_is_warned_of_and_a_faulty_matrix_is_refused() {
    let project = project();
    let report = with_matrix(&project, "sets.mep.model = 'servises'\n[[clash]]\nbetween = ['mep', 'solids']");
    assert_eq!(warnings(&report), ["the matrix's set mep has no element, so its tests find nothing"]);
    for (matrix, words) in [
        ("[sets]\nmep = { clas = 'Wall' }", "line 2"),
        ("", "no set and no test"),
        ("sets.mep.class = 'Wal'", "Wal"),
        ("sets.mep.pattern = '?element a'", "the set mep"),
        ("sets.a.except = 'b'\nsets.b.except = 'a'", "exception to itself"),
        ("[[clash]]\nbetween = ['solids', 'nothing']", "there is no set"),
        ("[[clash]]\nbetween = ['solids']", "two sets"),
        ("[[clash]]\nbetween = ['solids', 'solids']\ndepth = nan", "from 0 to 100 metres"),
        ("[[clearance]]\nbetween = ['solids', 'solids']", "must have a distance"),
    ] {
        project.write("matrix.toml", matrix);
        let said = refusal(&mut project.check(&["--matrix", "matrix.toml"]));
        assert!(said.contains(words), "{matrix}: {said}");
    }
}
