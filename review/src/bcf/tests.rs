use super::attachment::Attachment;
use super::topic::{DocumentReference, Snippet, TopicComment};
use super::viewpoint::{Bitmap, Camera, Colouring, Component, Plane, Viewpoint};
use super::*;
use crate::text::uuid;
use purlin_query::Budget;

fn some(text: &str) -> Option<String> {
    Some(text.to_owned())
}

fn comment(text: &str, date: &str) -> TopicComment {
    TopicComment {
        guid: uuid(text),
        text: text.to_owned(),
        author: some("ann"),
        date: some(date),
        ..TopicComment::default()
    }
}

fn full_topic(files: &mut Files) -> Topic {
    let wall = Component::of("0Wall00000000000000001");
    let camera = Camera {
        position: [155_000.25, 463_000.5, 3.0],
        direction: [0.0, 1.0, 0.0],
        up: [0.0, 0.0, 1.0],
        field_of_view: None,
        scale: Some(12.5),
        aspect_ratio: None,
    };
    let file = Attachment::add(files, "mark.png", b"a bitmap".into());
    let viewpoint = Viewpoint {
        guid: uuid("view"),
        index: Some(2),
        camera: Some(camera),
        selection: vec![wall.clone()],
        hides_the_rest: false,
        exceptions: vec![Component { authoring_tool_id: some("4711"), ..Component::default() }],
        hints: Some([true, false, false]),
        are_hints_defaults: false,
        colouring: vec![Colouring { colour: "80FF0000".to_owned(), components: vec![wall] }],
        lines: vec![[[0.0, 1.0, 2.0], [3.0, 4.0, 5.0]]],
        clipping_planes: vec![Plane { location: [1.0, 2.0, 3.0], direction: [0.0, 0.0, 1.0] }],
        bitmaps: vec![Bitmap {
            file,
            location: [1.0, 0.0, 0.0],
            normal: [0.0, 1.0, 0.0],
            up: [0.0, 0.0, 1.0],
            height: 2.0,
        }],
        snapshot: Some(Attachment::add(files, "snapshot.png", b"a picture".into())),
    };
    let only_selects = Viewpoint {
        guid: uuid("bare"),
        selection: vec![Component::of("0Door00000000000000001")],
        ..Viewpoint::default()
    };
    let drawing = Attachment::add(files, "detail 7.pdf", b"a drawing".into());
    Topic {
        guid: uuid("topic"),
        title: " Größe & <Lage> ".to_owned(),
        description: some("Two\r\nlines"),
        status: some("In Progress"),
        kind: some("Request"),
        priority: some("High"),
        stage: some("Design"),
        assigned_to: some("heating@example.org"),
        due: some("2026-03-01T12:00:00+01:00"),
        labels: vec!["heating".to_owned(), "week 3".to_owned()],
        index: Some(7),
        created: some("2026-01-05T08:00:00Z"),
        author: some("ann"),
        modified: some("2026-01-07T08:00:00Z"),
        modified_by: some("bob"),
        comments: vec![TopicComment { viewpoint: some(&uuid("view")), ..comment("See here", "2026-01-06T08:00:00Z") }],
        viewpoints: vec![viewpoint, only_selects],
        links: vec!["https://example.org/7".to_owned()],
        related: vec![uuid("another")],
        documents: vec![
            DocumentReference { guid: uuid("a"), description: some("The detail"), url: None, file: Some(drawing) },
            DocumentReference { guid: uuid("b"), description: None, url: some("https://example.org/b"), file: None },
        ],
        snippet: Some(Snippet {
            kind: some("IFC"),
            schema: some("IFC4"),
            url: some("https://example.org/c"),
            file: None,
        }),
        ..Topic::default()
    }
}

#[test]
fn a_topic_comes_back_whole_from_each_version_and_merges_into_itself() {
    let mut files = Files::new();
    let topic = full_topic(&mut files);
    for version in [Version::V2_1, Version::V3_0] {
        let (mut bytes, budget) = (Vec::new(), Budget::default());
        write_topics(vec![topic.clone()], version, &|_, _| Ok(files.clone()), &budget, &mut bytes).unwrap();
        let mut archive = read(&bytes, budget.allowance()).unwrap();
        assert_eq!((&archive.files, &archive.warnings), (&files, &Vec::new()));
        assert_eq!(budget.warnings().len(), usize::from(version == Version::V3_0));
        let mut back = archive.topics.remove(0);
        let mut merged = topic.clone();
        assert_eq!(merged.merge(back.clone()), None);
        assert_eq!(merged, topic);
        back.viewpoints[0].camera.as_mut().unwrap().aspect_ratio = None;
        back.viewpoints[0].are_hints_defaults = false;
        assert_eq!(back, topic);
    }
}

#[test]
fn a_copy_that_is_older_than_the_last_change_only_adds() {
    let own = full_topic(&mut Files::new());
    let answered = |modified: &str| {
        let comments = vec![comment("Not ours", "2026-01-06T09:00:00Z")];
        let mut merged = own.clone();
        let incoming =
            Topic { status: some("Rejected"), priority: None, modified: some(modified), comments, ..own.clone() };
        (merged.merge(incoming), merged)
    };
    // As text, it is the later.
    let (warning, merged) = answered("2026-01-07T09:00:00+02:00");
    assert!(warning.unwrap().contains("was changed after"));
    assert_eq!(merged.changes_since(&own), ["comments: 1 → 2"]);
    let (warning, merged) = answered("2026-01-07T09:00:00Z");
    assert_eq!((warning, merged.priority.as_deref()), (None, Some("High")));
    assert_eq!(merged.changes_since(&own), ["status: In Progress → Rejected", "comments: 1 → 2"]);
}

#[test]
fn a_comment_with_a_new_guid_is_not_doubled_and_a_moved_viewpoint_gets_one() {
    let mut own = full_topic(&mut Files::new());
    let mut incoming = own.clone();
    incoming.comments[0].guid = uuid("made anew");
    incoming.comments[0].date = some("2026-01-06T10:00:00+02:00");
    incoming.viewpoints[0].camera.as_mut().unwrap().position[1] += 0.5;
    for _ in 0..2 {
        own.merge(incoming.clone());
        assert_eq!((own.comments.len(), own.viewpoints.len()), (1, 3));
        assert_ne!(own.viewpoints[2].guid, own.viewpoints[0].guid);
    }
}

#[test]
fn no_name_from_a_file_leads_out_of_the_archive() {
    let mut files = Files::new();
    let mut topic = Topic { guid: "../../etc".to_owned(), ..full_topic(&mut files) };
    topic.documents[0].file.as_mut().unwrap().name = "..\\../x".to_owned();
    for (path, _) in topic.to_files(Version::V2_1, "").attachments {
        assert!(path.starts_with(&topic.key()) && !path.split(['/', '\\']).any(|step| step == ".."), "{path}");
    }
}

#[test]
fn each_version_shows_a_lone_room_and_has_its_own_field_of_view() {
    let camera = Camera { field_of_view: Some(45.0), aspect_ratio: Some(4.0 / 3.0), ..Camera::STAND_IN };
    let room = Viewpoint {
        camera: Some(camera),
        hides_the_rest: true,
        exceptions: vec![Component::of("0Room00000000000000001")],
        hints: Some([true, false, false]),
        ..Viewpoint::default()
    };
    let [older, newer] = [Version::V2_1, Version::V3_0].map(|version| room.xml(version, &[]));
    assert!(older.contains(r#"SpacesVisible="true""#) && older.contains("<FieldOfView>57.822"), "{older}");
    assert!(newer.contains(r#"SpacesVisible="false""#) && newer.contains("<FieldOfView>45<"), "{newer}");
}
