//! The sample's report, in each format.

use super::house::{House, brief, check, cube, report};
use super::project::{between, xml_files};
use crate::support::{Server, office};
use serde_json::json;
use std::fs;

fn sample() -> String {
    fs::read_to_string(office()).unwrap()
}

fn global_id(name: &str) -> String {
    let sample = sample();
    let record = sample.lines().find(|line| line.contains(&format!(",'{name}',"))).unwrap();
    record.split('\'').nth(1).unwrap().to_owned()
}

fn with_misfiled(name: &str) -> String {
    let mut house = House::new();
    house.element(house.ground, "IfcColumn", name, cube(3.0, 1.0, 7.0));
    house.text()
}

#[test]
fn the_samples_planted_faults_are_its_only_findings() {
    let report = report(sample(), &[]);
    assert_eq!(brief(&report), ["error, Beam 104, Extract duct 104", "error, Column 105, First floor, Ground floor"]);
    assert_eq!(report["summary"], json!({"errors": 2, "warnings": 0, "unchecked": 0, "complete": true}));
    let column = &report["findings"][1];
    assert_eq!([&column["check"], &column["relation"], &column["elementClass"]], ["containment", "disjoint", "Column"]);
    assert_eq!(column["distance"], 0.7);
    assert_eq!(column["elementGlobalId"], global_id("Column 105"));
    assert_eq!(column["proposalGlobalId"], global_id("Ground floor"));
    assert!(column["element"].as_str().unwrap().starts_with("http://localhost:7878/models/house/IfcColumn_"));
}

#[test]
fn the_status_is_1_for_errors_and_0_for_warnings() {
    let output = check(sample(), &[]);
    let table = String::from_utf8(output.stdout).unwrap();
    assert!(table.contains(r#"Column "Column 105" is 0.7 m from BuildingStorey "First floor""#), "{table}");
    assert!(table.ends_with("2 errors, 0 warnings\n"), "{table}");
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(check(sample(), &["--skip", "clash", "--set", "margin=1"]).status.code(), Some(0));
}

#[test]
fn names_stay_text_in_every_format() {
    let house = with_misfiled(r#"=SUM(1;2) "{container}" <b>&\X\1B"#);
    let written = |format| check(&house, &["--format", format]).stdout;
    let csv = String::from_utf8(written("csv")).unwrap();
    assert!(csv.starts_with("\u{feff}check,severity,message,relation,distance,element,"), "{csv}");
    assert!(csv.contains(",Column,\"'=SUM(1;2) \"\"{container}\"\" <b>&\u{1b}\","), "{csv}");
    assert!(String::from_utf8(written("table")).unwrap().contains(r#""{container}" <b>&\u{1b}" is 4 m from"#));
    let markup = xml_files(&written("bcf")).into_values().find(|xml| xml.contains("<Markup>")).unwrap();
    assert!(between(&markup, "Title").contains("&lt;b&gt;&amp;\u{fffd}"), "{markup}");
    let page = String::from_utf8(written("html")).unwrap();
    assert!(page.contains("&quot; &lt;b&gt;&amp;") && !page.contains("<b>&"), "{page}");
}

#[test]
fn the_page_has_its_pictures_within_it_and_links_to_nothing() {
    let page = String::from_utf8(check(sample(), &["--format", "html"]).stdout).unwrap();
    assert_eq!([page.matches(" src=").count(), page.matches(r#" src="data:image/png;base64,iVBOR"#).count()], [2, 2]);
    let page = page.replace(r##"<use href="#storey-"##, "");
    assert!(["href", "<script", "url(", "http:"].iter().all(|link| !page.contains(link)));
}

#[test]
fn csv_lists_what_was_not_checked() {
    let mut house = House::new();
    let idea = house.product("IfcBeam", "Idea", 0.0, None);
    house.file(house.ground, idea);
    let csv = String::from_utf8(check(house.text(), &["-f", "csv", "--only", "containment"]).stdout).unwrap();
    assert!(csv.contains("\r\ncontainment,unchecked,\"Beam \"\"Idea\"\" has no shape\","), "{csv}");
}

#[test]
fn a_bcf_topic_selects_its_elements_and_looks_at_them() {
    let files = xml_files(&check(sample(), &["--format", "bcf"]).stdout);
    assert_eq!(files.len(), 5);
    assert!(files["bcf.version"].contains("VersionId=\"2.1\""));
    let viewpoint = |check: &str| {
        let (path, markup) = files.iter().find(|(_, xml)| xml.contains(&format!("<Labels>{check}<"))).unwrap();
        let folder = path.strip_suffix("/markup.bcf").unwrap();
        assert!(markup.contains(&format!("<Topic Guid=\"{folder}\" TopicType=\"Error\"")), "{markup}");
        &files[&format!("{folder}/{}", between(markup, "Viewpoint"))]
    };
    let selected = |check| -> Vec<_> {
        between(viewpoint(check), "Selection").split("IfcGuid=\"").skip(1).map(|rest| rest[..22].to_owned()).collect()
    };
    assert_eq!(selected("clash"), [global_id("Extract duct 104"), global_id("Beam 104")]);
    assert_eq!(selected("containment"), [global_id("Column 105")]);

    let vector =
        |tag| ["X", "Y", "Z"].map(|axis| between(between(viewpoint("containment"), tag), axis).parse().unwrap());
    let [eye, direction]: [[f64; 3]; 2] = ["CameraViewPoint", "CameraDirection"].map(vector);
    // Both ends of the column are within the field of view, and together they take a third of it or more.
    let degrees = [0.0, 2.6].map(|z| {
        let ray = [3.15 - eye[0], 9.4 - eye[1], z - eye[2]];
        let along: f64 = ray.iter().zip(direction).map(|(a, b)| a * b).sum();
        (along / ray.iter().map(|a| a * a).sum::<f64>().sqrt()).acos().to_degrees()
    });
    assert!(degrees.iter().all(|angle| (7.5..22.5).contains(angle)), "{degrees:?}");
}

#[test]
fn a_bcf_topic_keeps_its_guid_while_the_finding_lasts() {
    let topics = |file: String| Vec::from_iter(xml_files(&check(file, &["--format", "bcf"]).stdout).into_keys());
    assert_eq!(topics(with_misfiled("Post")), topics(with_misfiled("Renamed")));
}

#[test]
fn http_gives_each_format_by_name_or_by_accept() {
    let server = Server::with_office(&[]);
    for (name, media_type, start) in [
        ("json", "application/json", "{"),
        ("table", "text/plain", "severity"),
        ("csv", "text/csv", "\u{feff}check,"),
        ("bcf", "application/zip", "PK"),
        ("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "PK"),
        ("html", "text/html", "<!doctype html>"),
    ] {
        let named = server.get(&format!("/models/office/checks?format={name}"));
        for answer in [named, server.send("GET", "/models/office/checks", &[("Accept", media_type)], "")] {
            let answer = answer.expect(200);
            assert!(answer.header("content-type").starts_with(media_type) && answer.text().starts_with(start));
        }
    }
    server.get("/models/office/checks?format=pdf").expect_problem(400, "table, json, csv, bcf");
    server.send("GET", "/models/office/checks", &[("Accept", "image/png")], "").expect_problem(406, "text/csv");
}
