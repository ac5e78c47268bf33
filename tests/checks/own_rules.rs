//! Users' checks, parameters and switches.

use super::house::{House, brief, check, cube, report};
use crate::support::{Server, office, purlin, refusal, root, stdout};
use serde_json::{Value, json};
use std::fs;
use tempfile::TempDir;

fn folder(rules: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    rules.iter().for_each(|(name, rule)| fs::write(folder.path().join(name), rule).unwrap());
    folder
}

fn path(folder: &TempDir) -> &str {
    folder.path().to_str().unwrap()
}

fn column(report: &Value, list: &str, field: &str) -> Vec<String> {
    report[list].as_array().unwrap().iter().map(|entry| entry[field].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_example_checks_find_narrow_doors_and_the_gas_pipe() {
    let office = fs::read(office()).unwrap();
    let examples = root("examples/checks");
    let flags = ["--checks", examples.to_str().unwrap(), "--only", "door-width,gas-clearance"];
    let messages = column(&report(&office, &flags), "findings", "message");
    assert_eq!(messages.len(), 13);
    assert_eq!(messages[0], r#"PipeSegment "Gas pipe" passes 0.4 m from Footing "Footing 102""#);
    assert_eq!(messages[1], r#"Door "Door 102" is 0.9 m wide"#);
    let lenient = report(&office, &[&flags[..], &["--set", "width=0.9", "--set", "system=Water"]].concat());
    assert_eq!(lenient["findings"], json!([]));
}

#[test]
fn a_copy_of_a_built_in_check_replaces_it() {
    let rule = stdout(purlin().args(["check", "--show", "containment"]));
    let rules = folder(&[("containment.rq", &rule.replace("margin = 0.5 m", "margin = 0.8 m")), ("notes.txt", "")]);
    let report = report(fs::read(office()).unwrap(), &["--checks", path(&rules), "--skip", "clash"]);
    assert_eq!(brief(&report), ["warning, Column 105, First floor, Ground floor"]);
    assert!(stdout(purlin().args(["check", "--list", "--checks", path(&rules)])).contains("0.8 m"));
}

#[test]
fn a_check_that_is_off_runs_only_when_it_is_named() {
    let rules = folder(&[("sites.rq", "# No sites.\n# enabled: false\nSELECT ?element { ?element a sbim:Site }")]);
    let house = House::new().text();
    assert_eq!(check(&house, &["--checks", path(&rules)]).status.code(), Some(0));
    let report = report(&house, &["--checks", path(&rules), "--only", "sites"]);
    assert_eq!(column(&report, "findings", "message"), [r#"Site "Site": No sites."#]);
}

#[test]
fn a_check_can_use_shortcuts() {
    let rule =
        "SELECT ?element { ?element sbim:madeOf/sbim:name 'Brick' ; sbim:inStorey/sbim:name 'First' ; si:Width [] }";
    let rules = folder(&[("brick.rq", rule), ("oak.rq", &rule.replace("Brick", "Oak"))]);
    let model = fs::read(root("tests/profiles/models/shortcuts.ifc")).unwrap();
    let report = report(model, &["--checks", path(&rules), "--only", "brick,oak"]);
    assert_eq!(column(&report, "findings", "message"), [r#"Wall "Special": oak"#]);
}

#[test]
fn a_parameter_is_a_value_and_never_sparql() {
    let rule = "# parameter: word = \"a; b\"; any text\n# profile: ifcowl\n\
                SELECT ?element ?message { ?element a ifc:IfcSite # it's $word\n\
                BIND (CONCAT('$word', \"\\\"$word\", STR(<urn:$word>), IF(1<2, $word, ''), '{nothing}') AS ?message) }";
    let rules = folder(&[("words.rq", rule)]);
    let message = |flags: &[&str]| {
        let flags = [&["--checks", path(&rules), "--only", "words"], flags].concat();
        column(&report(House::new().text(), &flags), "findings", "message").concat()
    };
    assert_eq!(message(&[]), "$word\"$wordurn:$worda; b{nothing}");
    assert_eq!(message(&["--set", "word=\") #\n$word"]), "$word\"$wordurn:$word\") #\n$word{nothing}");
}

#[test]
fn mistakes_in_rules_and_choices_are_named() {
    for (rule, words) in [
        ("# Fine.\n# severity: fatal\nSELECT ?element {}", "mine.rq, line 2: a severity is error or warning"),
        ("# parameter: margin = wide\nSELECT ?element {}", "mine.rq, line 1: write `# parameter:"),
        ("# parameter: a = 1\n\nSELECT ?element { ?element $a }", "mine.rq, line 3"),
        ("SELECT ?wall { ?wall a sbim:Wall }", "a check is a SELECT of ?element"),
        ("SELECT ?element { FILTER (spatial:near(?element)) }", "there is no function spatial:near"),
        ("# profile: plain\nSELECT ?element {}", "mine.rq: there is no profile \"plain\""),
    ] {
        let rules = folder(&[("mine.rq", rule)]);
        let message = refusal(purlin().args(["check", "--list", "--checks", path(&rules)]));
        assert!(message.contains(words), "{message}");
    }
    for (flag, words) in [
        ("--skip=clashes", "there is no check \"clashes\"; there are aggregation, "),
        ("--set=margin=-1", "margin is a length in metres"),
        ("--set=overlap=maybe", "overlap is true or false"),
        ("--set=clash.margin=1", "there is no parameter \"clash.margin\"; there are depth, junction"),
        ("--set=margin", "NAME=VALUE"),
        ("--checks=nowhere", "the checks in nowhere cannot be read"),
    ] {
        let message = refusal(purlin().arg("check").arg(office()).arg(flag));
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_check_that_cannot_finish_fails_alone_and_is_not_a_pass() {
    let endless = "SELECT ?element { ?element ?a ?b . ?c ?d ?e . ?f ?g ?h . ?i ?j ?k \
                   FILTER (CONCAT(STR(?b), STR(?e), STR(?h), STR(?k)) = '') }";
    let rules = folder(&[("endless.rq", endless), ("literal.rq", "SELECT (1 AS ?element) {}")]);
    let flags = ["--checks", path(&rules), "--only", "endless,literal", "--timeout", "1s", "-f", "json"];
    let output = check(fs::read(office()).unwrap(), &flags);
    assert_eq!(output.status.code(), Some(2));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["summary"]["complete"], false);
    let failures = column(&report, "checks", "failure");
    assert!(failures[0].contains("time limit") && failures[1].contains("?element must be an IRI"), "{failures:?}");
}

#[test]
fn a_server_checks_one_model_with_the_choices_of_the_url() {
    let rules = folder(&[("sites.rq", "# severity: warning\nSELECT ?element { ?element a sbim:Site }")]);
    let server = Server::with_office(&["--checks", path(&rules)]);
    let mut house = House::new();
    house.element(house.ground, "IfcDuctSegment", "In the office's wall", cube(3.0, 4.5, 1.0));
    server.upload("house", house.text()).expect(201);
    let findings = |route: &str| brief(&server.get(route).expect(200).json());
    assert_eq!(findings("/models/house/checks"), ["warning, Site"]);
    assert_eq!(findings("/models/office/checks?only=clash"), ["error, Beam 104, Extract duct 104"]);
    assert_eq!(
        findings("/models/office/checks?skip=clash,sites&set=margin=0.8"),
        ["warning, Column 105, First floor, Ground floor"]
    );
    server.get("/models/office/checks?set=marging=1").expect_problem(400, "there is no parameter");
    server.get("/models/shed/checks").expect_problem(404, "there is no model");
    let listed = server.get("/checks").expect(200).json();
    let sites = listed.as_array().unwrap().iter().find(|check| check["name"] == "sites").unwrap();
    assert_eq!((&sites["origin"], sites["rule"].as_str().unwrap().contains("sbim:Site")), (&json!("folder"), true));
}
