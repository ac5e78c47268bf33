//! These projects check an IDS alone, since meshing needs the program's own worker process.

use super::{Project, Ruling, Verdict};
use crate::{Preconditions, Reading, Service, Settings};
use purlin_query::{Budget, Limits, STACK_SIZE};
use serde_json::{Value, json};
use std::path::Path;
use std::time::Duration;

const IDS: &str = r#"<ids xmlns="http://standards.buildingsmart.org/IDS"><info><title>Names</title></info><specifications>
  <specification name="Walls have names" ifcVersion="IFC4"><applicability><entity><name><simpleValue>IFCWALL</simpleValue></name></entity></applicability>
  <requirements><attribute><name><simpleValue>Name</simpleValue></name></attribute></requirements></specification></specifications></ids>"#;

fn open(folder: &Path) -> Service {
    let settings = Settings {
        base_iri: "http://localhost/".to_owned(),
        max_file_size: 1 << 20,
        max_depth: 32,
        max_triples: 1 << 20,
        mesh_timeout: Duration::from_secs(60),
        query_limits: Limits::default(),
        max_query_size: 1 << 20,
        max_query_depth: 32,
        is_planning: true,
        defers_graphs: false,
        allowed_hosts: Vec::new(),
        rule_folders: Vec::new(),
        check_folders: Vec::new(),
    };
    Service::open(folder, settings).unwrap()
}

/// A wall for each name, of which `$` is none.
fn deliver(service: &Service, names: &[&str]) {
    let wall =
        |(name, id): (&&str, usize)| format!("#{id}=IFCWALL('0Wall0000000000000000{id}',$,{name},$,$,$,$,$,$);\n");
    let walls: String = names.iter().zip(1..).map(wall).collect();
    let file = format!("ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;\n{walls}ENDSEC;END-ISO-10303-21;");
    service.add_file("walls", file.as_bytes(), &Reading::default(), &service.begin_loading("walls").unwrap()).unwrap();
}

fn run(service: &Service) -> Value {
    let number = service.make_run("site", None, Limits::default(), &Budget::default()).unwrap();
    serde_json::from_slice(
        &service.stored_run("site", Some(number)).unwrap().json(service.catalogue().unwrap()).unwrap(),
    )
    .unwrap()
}

fn kept_revisions(service: &Service) -> Vec<Value> {
    json!(service.state().revisions("walls").unwrap())
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["number"].clone())
        .collect()
}

fn in_a_project(test: fn(Service, &Path)) {
    let begin = move || {
        let folder = tempfile::tempdir().unwrap();
        let service = open(folder.path());
        deliver(&service, &["$", "$"]);
        let (models, only, ids) = (vec!["walls".to_owned()], vec!["ids".to_owned()], vec![IDS.to_owned()]);
        let project = Project { name: "site".to_owned(), models, only, ids, ..Project::default() };
        service.set_project(&project, &Preconditions::default()).unwrap();
        test(service, folder.path());
    };
    std::thread::Builder::new().stack_size(STACK_SIZE).spawn(begin).unwrap().join().unwrap();
}

#[test]
fn a_revision_stays_just_while_a_run_needs_it() {
    in_a_project(|service, folder| {
        run(&service);
        deliver(&service, &["$", "'never checked'"]);
        deliver(&service, &["$", "'B'"]);
        assert_eq!(run(&service)["statuses"], json!({"active": 1, "resolved": 1}));
        drop(service);
        let service = open(folder);
        assert_eq!(kept_revisions(&service), [1, 3]);
        assert!(service.prune_runs("site", 3).is_err());
        assert_eq!(service.prune_runs("site", 2).unwrap(), 1);
        assert_eq!(kept_revisions(&service), [3]);
        service.remove("walls", &Preconditions::default()).unwrap();
        assert_eq!(kept_revisions(&service), [3]);
        deliver(&service, &["'A'", "'B'"]);
        assert_eq!(run(&service)["models"][0]["revision"], 4);
        service.remove_project("site", &Preconditions::default()).unwrap();
        assert_eq!(kept_revisions(&service), [4]);
        assert_eq!(std::fs::read_dir(folder.join("uploads")).unwrap().count(), 1);
    });
}

#[test]
fn every_decision_is_kept_and_a_wrong_id_stores_none() {
    in_a_project(|service, _| {
        let id = run(&service)["findings"][0]["id"].as_str().unwrap().to_owned();
        let ruling = |author: &str| Ruling {
            status: Verdict::Accepted,
            comment: format!("Says {author}"),
            author: Some(author.to_owned()),
        };
        assert!(service.decide(("site", None), &[&id, "00000000"], &ruling("Nobody")).is_err());
        for author in ["Ann", "Bob"] {
            service.decide(("site", Some(1)), &[&id], &ruling(author)).unwrap();
        }
        let second = run(&service);
        assert_eq!(second["statuses"], json!({"active": 1, "accepted": 1}));
        let accepted = second["findings"].as_array().unwrap().iter().find(|it| it["id"] == id).unwrap();
        assert_eq!(
            Vec::from_iter(accepted["comments"].as_array().unwrap().iter().map(|it| &it["author"])),
            ["Ann", "Bob"]
        );
    });
}
