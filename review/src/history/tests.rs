//! Statuses and groups, on findings that are made by hand.

use super::{Decision, Renamed};
use crate::findings::{
    CheckResult, Finding, Intruder, Place, Report, Review, Status, Subject, assign_groups, identify,
};
use crate::report::Document;
use purlin_query::Budget;
use purlin_rules::checks::{Resource, Severity};

fn subject(model: &str, name: &str) -> Subject {
    let resource =
        Resource { iri: format!("urn:{model}/{name}"), class: None, name: None, global_id: Some(name.to_owned()) };
    Subject { resource, model: Some(model.to_owned()), storey: None }
}

/// Of a pipe with a beam, `x` metres along that.
fn clash(pipe: &str, x: f64, depth: f64) -> Finding {
    let corners = [[x, 0.0, 0.0], [x + 0.1, depth, 0.1]];
    Finding {
        other: Some(subject("structure", "beam")),
        place: Some(Place {
            depth: Some(depth),
            crossing: None,
            point: corners[0],
            corners,
            intruder: Some(Intruder::Element),
        }),
        volume: Some(0.01 * depth),
        ..Finding::new("clash", Severity::Error, pipe.to_owned(), subject("heating", pipe))
    }
}

fn review(mut findings: Vec<Finding>, rule: &str) -> Review {
    identify(&mut findings);
    assign_groups(&mut findings);
    let checks =
        vec![CheckResult { name: "clash".to_owned(), rule_hash: Some(rule.to_owned()), ..CheckResult::default() }];
    Review::of_stored(Vec::new(), Report { findings, checks, ..Report::default() })
}

/// It goes through its JSON, as a stored run does.
fn run(last: Option<&Report>, mut review: Review, renamed: &Renamed, decided: &[(String, Decision)]) -> Report {
    review.follow_run(last.cloned(), &|_| 1, renamed, decided, &Budget::default()).unwrap();
    serde_json::from_str(&serde_json::to_string(&Document::of(&review.report)).unwrap()).unwrap()
}

fn decide(report: &Report, is_accepted: bool, comment: &str) -> (String, Decision) {
    report.decide(&report.findings[0].id, is_accepted, comment, Some("Ann")).unwrap().pop_first().unwrap()
}

fn said(report: &Report) -> Vec<&str> {
    report.findings[0].comments.iter().map(|comment| comment.text.as_str()).collect()
}

#[test]
fn a_decision_holds_for_what_its_run_measured_and_a_finding_says_why_it_is_open_again() {
    let none = Renamed::new();
    let first = run(None, review(vec![clash("pipe", 0.0, 0.04)], "rule"), &none, &[]);
    let grown = || review(vec![clash("pipe", 0.0, 0.29)], "rule");
    let mut decided = vec![decide(&first, true, "40 mm is fine")];
    let second = run(Some(&first), grown(), &none, &decided);
    assert_eq!((second.run, second.findings[0].status), (Some(2), Some(Status::Active)));
    assert_eq!(
        said(&second),
        ["40 mm is fine", "It has changed since it was accepted: its depth was 40 mm, and is now 290 mm."]
    );

    decided.extend([decide(&second, true, "Sleeved"), decide(&first, true, "A late word on the old one")]);
    let third = run(Some(&second), grown(), &none, &decided);
    assert_eq!(third.findings[0].status, Some(Status::Accepted));
    decided.push(decide(&third, false, "No sleeves"));
    let fourth = run(Some(&third), grown(), &none, &decided);
    assert_eq!(fourth.findings[0].status, Some(Status::Active));
    assert_eq!(said(&fourth), ["40 mm is fine", "Sleeved", "A late word on the old one", "No sleeves"]);
}

#[test]
fn a_finding_keeps_its_id_through_new_global_ids_and_a_week_in_which_it_was_not_looked_for() {
    let first = run(None, review(vec![clash("old", 0.0, 0.04)], "rule"), &Renamed::new(), &[]);
    let renamed = Renamed::from([("heating".to_owned(), [("old".to_owned(), "new".to_owned())].into())]);
    let mut skipped = review(Vec::new(), "rule");
    skipped.report.checks.clear();
    let second = run(Some(&first), skipped, &renamed, &[]);
    assert_eq!((second.findings.len(), second.unexamined.len()), (0, 1));
    let third = run(Some(&second), review(vec![clash("new", 0.0, 0.04)], "rule"), &Renamed::new(), &[]);
    assert_eq!((&third.findings[0].id, third.findings[0].status), (&first.findings[0].id, Some(Status::Active)));
}

#[test]
fn what_goes_with_a_change_of_rules_is_never_called_resolved() {
    let none = Renamed::new();
    let first = run(None, review(vec![clash("pipe", 0.0, 0.04)], "strict"), &none, &[]);
    let second = run(Some(&first), review(Vec::new(), "lenient"), &none, &[]);
    assert!(
        second.findings.is_empty()
            && second.warnings[0].starts_with("the rules have changed since the last run, for clash")
    );
    let third = run(Some(&second), review(Vec::new(), "lenient"), &none, &[]);
    assert_eq!((third.findings.len(), third.unexamined.len(), third.warnings.len()), (0, 0, 0));
}

#[test]
fn near_places_are_one_group_and_groups_come_by_their_whole_volume() {
    let findings =
        vec![clash("deep", 9.0, 0.15), clash("flow", 0.0, 0.1), clash("return", 0.3, 0.09), clash("slight", 5.0, 0.03)];
    let report = review(findings, "rule").report;
    let groups = report.groups();
    let names: Vec<Vec<_>> = groups.iter().map(|group| group.members.iter().map(|it| &*it.message).collect()).collect();
    assert_eq!(names, [&["flow", "return"][..], &["deep"], &["slight"]]);
}
