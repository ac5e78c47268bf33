//! Topics that go to other tools as BCF and come back: in a project, and as a baseline.

use super::project::{Project, between, column, fabric, services, unzipped, xml_files, zipped};
use super::runs::{SITE, finding, into_beam, run, send, site};
use crate::support::Server;
use serde_json::{Value, json};

const ANSWER: &str = "<ModifiedDate>2999-01-01T10:00:00+0200</ModifiedDate><DueDate>2999-02-01T12:00:00</DueDate><AssignedTo>ducts@example.org</AssignedTo><Description>";
const COMMENT: &str = r#"</Topic><Comment Guid="0F0E0D0C-0000-4000-8000-000000000001"><Date>2999-01-01T10:00:00+0200</Date><Author>Bob</Author><Comment>Not ours</Comment></Comment>"#;
const LOOSE: &str =
    r#"<Markup><Topic Guid="11111111-2222-4333-8444-555555555555"><Title>Who pays?</Title></Topic></Markup>"#;

/// As a supplier's tool saves it, with a topic of its own that selects nothing.
fn answered(bcf: &[u8], status: &str) -> Vec<u8> {
    let answer = |xml: String| {
        xml.replace("\"Open\"", &format!("{status:?}")).replace("<Description>", ANSWER).replace("</Topic>", COMMENT)
    };
    let files = xml_files(bcf).into_iter().map(|(name, xml)| (name, answer(xml)));
    zipped(files.chain([("loose/markup.bcf".to_owned(), LOOSE.to_owned())]))
}

fn topics(server: &Server, filter: &str) -> Vec<Value> {
    server.get(&format!("{SITE}/topics?{filter}")).expect(200).json()["topics"].as_array().unwrap().clone()
}

#[test]
fn one_company_gets_its_topics_and_its_answer_is_merged_once_and_accepts_nothing() {
    let server = site(&[("Duct", 2.0, into_beam(40.0))]);
    let id = finding(&run(&server), "Duct")["id"].clone();
    let asked = json!({"title": "Shorten it", "description": "By 40 mm", "findings": [id], "assignedTo": "Ducts Ltd"});
    let guid = send(&server, "POST", "/topics", asked).expect(201).json()["guid"].as_str().unwrap().to_owned();
    send(&server, "POST", "/topics", json!({"title": "Not theirs"})).expect(201);
    let bcf = server.get(&format!("{SITE}/topics?format=bcf&assignedTo=ducts+ltd")).body;
    assert_eq!(
        Vec::from_iter(unzipped(&bcf).into_keys().filter(|name| name.contains('/'))),
        ["markup.bcf", "snapshot.png", "viewpoint.bcfv"].map(|name| format!("{guid}/{name}"))
    );

    let merge = || server.send("POST", &format!("{SITE}/topics"), &[], answered(&bcf, "Rejected")).expect(200).json();
    assert_eq!(merge()["changed"][&guid][0], "status: Open → Rejected");
    let before = topics(&server, "");
    assert_eq!((&merge()["unchanged"], before.len()), (&json!(2), 3));
    let in_3_0 = server.get(&format!("{SITE}/topics?format=bcf&bcf-version=3.0&status=rejected")).body;
    server.send("POST", &format!("{SITE}/topics"), &[], in_3_0).expect(200);
    assert_eq!(topics(&server, ""), before);
    let topic = &topics(&server, "status=Rejected")[0];
    assert_eq!(
        (&topic["findings"], &topic["comments"][0]["date"]),
        (&json!([id]), &json!("2999-01-01T10:00:00+02:00"))
    );
    assert_eq!(column(&run(&server), &["status"]), ["active"]);
}

#[test]
fn a_faulty_topic_is_refused_and_null_clears_a_field() {
    let server = site(&[]);
    for (body, words) in [
        (json!({"title": " "}), "needs a title"),
        (json!({"title": "T", "due": "1 March"}), "is no date"),
        (json!({"title": "T", "assignee": "Ann"}), "unknown field"),
        (json!({"title": "T", "globalIds": ["wall"]}), "is no GlobalId"),
        (json!({"title": "T", "camera": {"position": [0, 0, 9], "direction": [0, 0, -1]}}), "not parallel"),
    ] {
        send(&server, "POST", "/topics", body).expect_problem(400, words);
    }
    assert!(topics(&server, "").is_empty());
    let made = send(&server, "POST", "/topics", json!({"title": "T", "priority": "High", "due": "2026-03-01"}))
        .expect(201)
        .json();
    let route = format!("/topics/{}", &made["guid"].as_str().unwrap()[..8]);
    let changed = send(&server, "PATCH", &route, json!({"priority": null})).expect(200).json();
    assert_eq!([&changed["priority"], &changed["due"]], [&Value::Null, &json!("2026-03-01T23:59:59")]);
    server.get(&format!("{SITE}/topics?assignee=Ann")).expect_problem(400, "is no parameter");
}

#[test]
fn a_baseline_carries_answers_on_and_only_a_moved_viewpoint_gets_a_new_guid() {
    let folder = Project::of(&fabric(), &services(&[("Duct", 2.0, into_beam(40.0))]));
    let flags = ["--only", "clash", "--format", "bcf", "--baseline", "answers.bcf"];
    folder.write("answers.bcf", answered(&folder.output(&flags[..4]), "In Progress"));
    let markups = || {
        let files = xml_files(&folder.output(&flags));
        assert!(files.values().any(|xml| xml.contains("Who pays?")));
        files.into_values().find(|xml| xml.contains("urn:purlin:finding")).unwrap()
    };
    let same = markups();
    assert!(
        same.contains(r#"TopicStatus="In Progress""#) && same.contains("0F0E0D0C-0000-4000-8000-000000000001"),
        "{same}"
    );
    assert_eq!([between(&same, "AssignedTo"), between(&same, "DueDate")], ["ducts@example.org", "2999-02-01T12:00:00"]);
    assert_eq!([same.matches("<Viewpoints ").count(), same.matches("<Comment ").count()], [1, 1]);
    folder.write("services.ifc", services(&[("Duct", 4.0, into_beam(40.0))]).text());
    assert_eq!(markups().matches("<Viewpoints ").count(), 2);
}
