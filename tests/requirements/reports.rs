//! The report on an IDS in each format, from week to week, and over HTTP.

use super::{Delivery, attribute, entity, ids, specification, texts};
use crate::support::{Server, office, purlin, root, stdout};
use serde_json::json;
use std::fs;

const FAILURE: &str = "Door \"Entrance\": Pset_DoorCommon.FireRating is missing";

fn sample(flags: &[&str]) -> String {
    let output =
        purlin().arg("check").arg(office()).arg("--ids").arg(root("examples/office.ids")).args(flags).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

#[test]
fn each_format_shows_the_failure_and_what_applies_to_nothing() {
    for format in ["table", "json", "csv", "html", "junit"] {
        let report = sample(&["--format", format]);
        for words in [
            "Pset_DoorCommon.FireRating is missing",
            "Doors have a fire rating",
            "Stairs have a name",
            "applies to nothing",
        ] {
            assert!(report.contains(words), "{format} lacks {words}");
        }
    }
    assert!(sample(&[]).ends_with("Specifications: 2 passed, 1 failed, 1 applied to nothing.\n1 error, 0 warnings\n"));
    assert!(sample(&["--format", "junit"]).contains(r#"tests="4" failures="1" errors="0" skipped="1""#));
    assert!(
        sample(&["--format", "bcf"]).contains("snapshot.png") && sample(&["--format", "xlsx"]).contains("sheet4.xml")
    );
}

#[test]
fn other_checks_run_only_if_they_are_named() {
    let checks = |flags: &[&str]| {
        let report = serde_json::from_str(&sample(&[flags, &["--format", "json"]].concat())).unwrap();
        texts(&report, "findings", "check").join(" ")
    };
    assert_eq!([checks(&[]), checks(&["--only", "ids"]), checks(&["--only", "clash"])], ["ids", "ids", "clash ids"]);
}

#[test]
fn several_files_and_models_count_as_one_delivery() {
    let required = |class| specification(class, &entity(class), "").replace("minOccurs=\"0\"", "");
    let delivery = Delivery::new("IFC4", "#10=IFCWALL('w',$,$,$,$,$,$,$,$);", ids(&required("IFCWALL")));
    delivery.write("more.ids", ids(&(required("IFCPIPESEGMENT") + &required("IFCROOF"))));
    let report = delivery.report(&["--ids", "more.ids", root("examples/heating.ifc").to_str().unwrap()]);
    assert_eq!(texts(&report, "specifications", "status"), ["pass", "pass", "fail"]);
    assert_eq!(texts(&report, "specifications", "file"), ["wanted.ids", "more.ids", "more.ids"]);
    assert_eq!(report["specifications"][1]["models"][1], json!({"name": "heating", "applicable": 4, "failed": 0}));
    assert_eq!(texts(&report, "findings", "message"), ["There is nothing of the class IFCROOF, but there must be"]);
}

#[test]
fn a_failure_is_followed_and_accepting_it_does_not_accept_the_next() {
    let wanted = ids(&specification("S", &entity("IFCWALL"), &(attribute("Name", "") + &attribute("Tag", ""))));
    let walls = |first: &str, second: &str| {
        format!("#10=IFCWALL('a',$,{first},$,$,$,$,$,$); #11=IFCWALL('b',$,'B',$,$,$,$,{second},$);")
    };
    let first = Delivery::new("IFC4", &walls("'A'", "$"), &wanted).report(&[]);
    assert_eq!(first["findings"][0]["group"], first["findings"][1]["group"]);
    let mut accepted = first.clone();
    accepted["findings"][0]["status"] = json!("accepted");
    for (name, expected) in [("'A'", ["accepted", "resolved"]), ("$", ["active", "resolved"])] {
        let delivery = Delivery::new("IFC4", &walls(name, "'7'"), &wanted);
        delivery.write("first.json", accepted.to_string());
        assert_eq!(texts(&delivery.report(&["--baseline", "first.json"]), "findings", "status"), expected);
    }
}

#[test]
fn the_server_takes_an_ids_as_a_body_or_in_a_form() {
    let server = Server::with_office(&[]);
    let file = fs::read_to_string(root("examples/office.ids")).unwrap();
    let xml = [("Content-Type", "application/xml")];
    let answer = server.send("POST", "/report?model=office", &xml, &file).expect(200);
    assert!(answer.warnings().contains("applies to nothing"));
    assert_eq!(texts(&answer.json(), "findings", "message"), [FAILURE]);

    let part =
        |name| format!("--b\r\nContent-Disposition: form-data; name=\"ids\"; filename=\"{name}\"\r\n\r\n{file}\r\n");
    let form = [("Content-Type", "multipart/form-data; boundary=b")];
    let report = server.send("POST", "/report", &form, part("a.ids") + &part("b.ids") + "--b--\r\n").expect(200).json();
    assert_eq!(texts(&report, "specifications", "file"), [["a.ids"; 4], ["b.ids"; 4]].concat());

    let route = format!("/accepted/{}", answer.json()["findings"][0]["id"].as_str().unwrap());
    server.send("PUT", &route, &[], json!({"comment": "It is outside", "ids": [file]}).to_string()).expect(200);
    assert_eq!(texts(&server.send("POST", "/report", &xml, &file).json(), "findings", "status"), ["accepted"]);

    let problem = server.send("POST", "/report", &xml, "\n<ids/>").expect_problem(400, "has no <specifications>");
    assert_eq!(problem["line"], 2);
}

#[test]
fn an_ids_selects_what_it_applies_to() {
    let file = root("examples/office.ids");
    let part = stdout(purlin().arg("extract").arg(office()).arg("--selection").arg(&file));
    assert_eq!(["=IFCDOOR(", "=IFCDUCTSEGMENT(", "=IFCCOLUMN("].map(|record| part.matches(record).count()), [13, 3, 0]);
    let answer =
        Server::with_office(&[]).send("POST", "/models/office/extract", &[], fs::read(file).unwrap()).expect(200);
    // 13 doors, 8 external walls, 3 ducts and a pipe.
    assert_eq!(answer.header("purlin-selected"), "25");
}
