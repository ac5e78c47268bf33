//! Findings from one week to the next: baselines, and what users accept.

use super::house::House;
use super::project::{Project, column, fabric, services, warnings};
use crate::support::{Server, purlin, refusal, stdout};
use serde_json::{Value, json};

const THROUGH: [f64; 2] = [7.0, 9.0];
const CLEAR: [f64; 2] = [7.0, 7.9];
const STATUS: &[&str] = &["otherName", "status"];

fn first_week() -> House {
    services(&[("Kept", 2.0, THROUGH), ("Mended", 4.0, THROUGH), ("Later", 6.0, CLEAR), ("Removed", 8.0, THROUGH)])
}

fn second_week() -> House {
    services(&[("Kept", 2.0, THROUGH), ("Mended", 4.0, CLEAR), ("Later", 6.0, THROUGH)])
}

fn id_of(report: &Value, name: &str) -> String {
    let found = report["findings"].as_array().unwrap().iter().find(|finding| finding["otherName"] == name);
    found.unwrap()["id"].as_str().unwrap().to_owned()
}

#[test]
fn a_baseline_tells_new_from_active_resolved_and_missing() {
    let project = Project::of(&fabric(), &first_week());
    project.write("first.json", project.report(&[]).to_string());
    project.write("services.ifc", second_week().renumbered());
    let second = project.report(&["--baseline", "first.json"]);
    assert_eq!(column(&second, STATUS), ["Kept, active", "Later, new", "Mended, resolved", "Removed, missing"]);
    assert_eq!((&second["summary"]["errors"], &second["statuses"]["resolved"]), (&json!(2), &json!(1)));
    assert_eq!(warnings(&second), [""; 0]);

    // A resolved finding's element has its new number.
    let mended = column(&second, &["otherName", "other"]).remove(2);
    let record = format!("#{}=IFCDUCTSEGMENT", mended.rsplit('_').next().unwrap());
    assert!(second_week().renumbered().lines().any(|line| line.starts_with(&record) && line.contains("'Mended'")));

    project.write("second.json", second.to_string());
    project.write("services.ifc", first_week().text());
    let third = project.report(&["--baseline", "second.json"]);
    assert_eq!(column(&third, STATUS), ["Kept, active", "Later, resolved", "Mended, new", "Removed, new"]);
}

#[test]
fn what_was_not_looked_for_is_not_resolved() {
    let project = Project::of(&fabric(), &first_week());
    project.write("first.json", project.report(&[]).to_string());
    let skipped = project.report(&["--baseline", "first.json", "--skip", "clash"]);
    assert_eq!(column(&skipped, STATUS), [""; 0]);
    assert_eq!(warnings(&skipped), ["this run did not look for 3 findings of the baseline, which it leaves out"]);
    for flags in [["--set", "depth=0.5"], ["--skip", "clash/void"]] {
        let relaxed = project.report(&[&["--baseline", "first.json"], &flags[..]].concat());
        assert!(warnings(&relaxed).concat().contains("other rules or parameters for clash"), "{flags:?}");
    }
    let without_shape = |line: &str| match line.rsplit_once(",#").filter(|_| line.contains("'Kept'")) {
        Some((start, _)) => format!("{start},$,$,$);"),
        None => line.to_owned(),
    };
    project.write("services.ifc", first_week().text().lines().map(without_shape).collect::<String>());
    assert_eq!(column(&project.report(&["--baseline", "first.json"]), STATUS)[0], "Kept, missing");
}

#[test]
fn a_report_of_the_first_release_is_a_baseline_and_other_files_are_refused() {
    let project = Project::of(&fabric(), &first_week());
    let fields = ["check", "severity", "message", "element", "elementGlobalId", "other", "otherGlobalId", "otherName"];
    let report = project.report(&[]);
    let old = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| Value::from_iter(fields.map(|name| (name, it[name].clone()))));
    project.write("first.json", format!("\u{feff}{}", json!({"findings": Value::from_iter(old)})));
    project.write("services.ifc", second_week().text());
    let statuses = column(&project.report(&["--baseline", "first.json"]), STATUS);
    assert_eq!(statuses, ["Kept, active", "Later, new", "Mended, resolved", "Removed, missing"]);
    let whole = report.to_string();
    for (text, words) in [
        ("{}", "missing field `findings`"),
        (&whole[..whole.len() / 2], "EOF"),
        (r#"{"findings": [1]}"#, "finding 1"),
        ("PK", "cannot be unpacked"),
    ] {
        project.write("bad.json", text);
        assert!(refusal(&mut project.check(&["--baseline", "bad.json"])).contains(words), "{text}");
    }
}

#[test]
fn a_group_keeps_its_id_whichever_finding_it_loses() {
    let ducts = [("Flow", 2.0), ("Return", 2.3), ("Drain", 2.6)];
    let project = Project::of(&fabric(), &services(&ducts.map(|(name, x)| (name, x, THROUGH))));
    let first = project.report(&[]);
    project.write("first.json", first.to_string());
    for mended in ["Flow", "Return", "Drain"] {
        project.write(
            "services.ifc",
            services(&ducts.map(|(name, x)| (name, x, if name == mended { CLEAR } else { THROUGH }))).text(),
        );
        let groups = column(&project.report(&["--baseline", "first.json"]), &["group"]);
        assert!(groups.iter().filter(|group| first["groups"][0]["id"] == **group).count() >= 2, "{mended}");
    }
}

#[test]
fn an_accepted_finding_sets_no_status_until_it_changes() {
    let duct = |x, end| services(&[("Duct", x, [7.0, end])]);
    let project = Project::of(&fabric(), &duct(2.0, 8.13));
    let status = || project.check(&["--between"]).output().unwrap().status.code();
    let id = id_of(&project.report(&[]), "Duct");
    assert!(refusal(&mut project.check(&["--accept", &format!("{id},00000000")])).contains("no finding or group"));
    assert_eq!(status(), Some(1));
    assert!(!project.path("purlin-data").exists());

    let table = stdout(&mut project.check(&[
        "--between",
        "--accept",
        &id[..8],
        "--comment",
        "A pocket is cast in",
        "--author",
        "Structure",
    ]));
    assert!(table.contains("A pocket is cast in") && table.ends_with("0 errors, 0 warnings (1 accepted)\n"), "{table}");
    project.write("services.ifc", duct(2.0005, 8.1305).renumbered());
    assert_eq!(status(), Some(0));
    for (changed, why) in [
        (duct(2.0, 8.135), "its depth was 130 mm, and is now 135 mm"),
        (duct(2.5, 8.13), "its place has moved or grown by 500 mm"),
    ] {
        project.write("services.ifc", changed.text());
        assert_eq!(status(), Some(1));
        assert_eq!(
            project.report(&[])["findings"][0]["comments"][1]["text"],
            format!("It has changed since it was accepted: {why}.")
        );
    }

    project.write("services.ifc", duct(2.0, 8.13).text());
    project.write("accepted.json", project.report(&[]).to_string());
    let by_baseline =
        |flags: &[&str]| column(&project.report(&[&["--baseline", "accepted.json"], flags].concat()), STATUS);
    assert_eq!(by_baseline(&["--data", "elsewhere"]), ["Duct, accepted"]);
    assert_eq!(by_baseline(&["--reopen", &id]), ["Duct, active"]);
    assert_eq!(by_baseline(&[]), ["Duct, active"]);
}

#[test]
fn accepted_findings_survive_a_restart_a_revision_and_a_backup() {
    let mut server = Server::start(&[]);
    let ducts = services(&[("Flow", 2.0, THROUGH), ("Return", 2.3, THROUGH), ("Other", 9.0, THROUGH)]);
    server.upload("fabric", fabric().text()).expect(201);
    server.upload("services", ducts.text()).expect(201);
    let report = |server: &Server| server.get("/report?only=clash").expect(200).json();
    let first = report(&server);
    let group = format!("/accepted/{}", first["findings"][0]["group"].as_str().unwrap());
    server.send("PUT", &group, &[], "fine").expect_problem(400, "the body is JSON");
    server.send("PUT", "/accepted/00000000", &[], "").expect_problem(404, "no finding or group");
    server.send("PUT", &group, &[], r#"{"comment": "<Sleeved>"}"#).expect(200);

    server.restart(&[]);
    server.upload("services", ducts.renumbered()).expect(200);
    assert_eq!(column(&report(&server), STATUS), ["Flow, accepted", "Other, null", "Return, accepted"]);
    assert_eq!(server.get("/accepted").json()[1]["comment"], "<Sleeved>");

    let project = Project::of(&fabric(), &ducts);
    stdout(purlin().args(["backup", "--data"]).args([server.data(), project.path("purlin-data")]));
    assert_eq!(column(&project.report(&[]), STATUS), ["Flow, accepted", "Other, null", "Return, accepted"]);
    let while_served = project.check(&["--between", "--data", server.data().to_str().unwrap()]).output().unwrap();
    assert!(String::from_utf8(while_served.stderr).unwrap().contains("accepted findings are reported as open"));

    server.send("DELETE", &format!("/accepted/{}", id_of(&first, "Flow")), &[], "").expect(204);
    let posted = server.send("POST", "/report?only=clash", &[], first.to_string()).expect(200).json();
    assert_eq!(column(&posted, STATUS), ["Flow, active", "Other, active", "Return, accepted"]);
    server.restart(&["--read-only"]);
    server.send("DELETE", &group, &[], "").expect(403);
    server.send("POST", "/report?only=clash", &[], first.to_string()).expect(200);
}
