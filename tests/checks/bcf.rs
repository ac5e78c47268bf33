//! BCF, written and read.

use super::house::House;
use super::project::{Project, between, column, fabric, services, unzipped, warnings, xml_files, zipped};
use crate::support::{Server, client, office, purlin, refusal, root, shared, stdout};
use std::process::Command;

const THROUGH: [f64; 2] = [7.0, 9.0];
const STATUS: &[&str] = &["otherName", "status"];
const BCF: &[&str] = &["--between", "--format", "bcf"];

fn ducts(flow: f64) -> House {
    services(&[("Flow", flow, THROUGH), ("Return", 2.3, THROUGH), ("Other", 9.0, [7.0, 8.13])])
}

fn vectors(xml: &str, tag: &str) -> Vec<[f64; 3]> {
    xml.split(&format!("<{tag}>"))
        .skip(1)
        .map(|rest| ["X", "Y", "Z"].map(|axis| between(rest, axis).parse().unwrap()))
        .collect()
}

/// The archive as a tracker gives it back, with the topics that have `title` closed and commented on.
fn answered(archive: &[u8], title: &str, keeps_links: bool) -> Vec<u8> {
    let comment = r#"<Comment Guid="1"><Date>2026-03-02T10:00:00+01:00</Date><Author>Structure</Author><Comment>Sleeve &amp; seal</Comment></Comment>"#;
    zipped(xml_files(archive).into_iter().map(|(name, xml)| {
        let xml = xml.replace("<ReferenceLink>", "\n<ReferenceLink>");
        let lines = xml.lines().filter(|line| keeps_links || !line.contains("ReferenceLink"));
        let xml = lines.collect::<Vec<_>>().join("\r\n");
        let is_answered = name.ends_with("markup.bcf") && between(&xml, "Title").contains(title);
        let answer =
            |xml: String| xml.replace("\"Open\"", "\"Won't fix\"").replace("</Topic>", &format!("</Topic>{comment}"));
        (name, format!("\u{feff}{}", if is_answered { answer(xml) } else { xml }))
    }))
}

#[test]
fn a_clashs_view_looks_at_its_point_and_is_cut_around_it() {
    let project = Project::of(&fabric(), &services(&[("Duct", 9.0, [7.0, 8.13])]));
    let finding = &project.report(&[])["findings"][0];
    let archive = project.output(BCF);
    let file = |name: &str| format!("{}/{name}", finding["id"].as_str().unwrap());
    let files = xml_files(&archive);
    let models = files[&file("markup.bcf")].split("<File").skip(1).filter_map(|rest| rest.strip_prefix("name>"));
    assert_eq!(Vec::from_iter(models.map(|rest| rest.split('<').next().unwrap())), ["fabric.ifc", "services.ifc"]);
    let view = &files[&file("viewpoint.bcfv")];
    let (orange, blue) = between(view, "Coloring").split_once("3B82D6").unwrap();
    assert!(
        orange.contains(finding["otherGlobalId"].as_str().unwrap())
            && blue.contains(finding["elementGlobalId"].as_str().unwrap())
    );

    let point = [9.1, 8.065, 1.25];
    let along = |from: [f64; 3], direction: [f64; 3]| {
        (0..3).map(|axis| (point[axis] - from[axis]) * direction[axis]).sum::<f64>()
    };
    let (eye, direction) = (vectors(view, "CameraViewPoint")[0], vectors(view, "CameraDirection")[0]);
    assert!(
        (0..3).all(|axis| (eye[axis] + along(eye, direction) * direction[axis] - point[axis]).abs() < 1e-4),
        "{view}"
    );
    let planes = vectors(view, "Location").into_iter().zip(vectors(view, "Direction"));
    let kept_by = planes.map(|(location, outward)| (-1000.0 * along(location, outward)).round());
    assert_eq!(kept_by.collect::<Vec<_>>(), [600.0, 600.0, 565.0, 565.0, 550.0, 550.0]);

    let png = unzipped(&archive).remove(&file("snapshot.png")).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let size = reader.next_frame(&mut pixels).unwrap();
    let pixel = |x: u32, y: u32| &pixels[3 * (y * size.width + x) as usize..][..3];
    let middle = pixel(size.width / 2 + 3, size.height / 2 + 3);
    assert!(middle[0] > 90 && middle[1] > 80 && middle[2] < 40, "what they share is not yellow: {middle:?}");
    assert_eq!(pixel(0, 0), [255; 3]);
}

#[test]
fn an_assembly_without_a_body_is_shown_by_its_parts() {
    let mut house = House::new();
    let truss = house.product("IfcElementAssembly", "Truss", 0.0, None);
    house.file(house.second, truss);
    let parts = [2.0, 4.0].map(|x| house.solid("IfcMember", "Chord", ([x, 1.0, 1.0], [x + 1.0, 1.2, 1.1])));
    parts.into_iter().for_each(|part| house.aggregate(truss, part));
    let files = xml_files(&Project::of(&house, &services(&[])).output(&["-f", "bcf", "--only", "containment"]));
    let view = files.values().find(|xml| xml.contains("<Selection>")).unwrap();
    assert!(parts.iter().all(|part| between(view, "Selection").contains(&format!("{part:022}"))), "{view}");
}

#[test]
fn statuses_and_comments_come_back_as_a_baseline() {
    for (topics, keeps_links) in [("finding", true), ("finding", false), ("group", true), ("group", false)] {
        let project = Project::of(&fabric(), &ducts(2.0));
        let archive = project.output(&[BCF, &["--topics", topics]].concat());
        assert_eq!(
            xml_files(&archive).keys().filter(|name| name.ends_with("markup.bcf")).count(),
            if topics == "group" { 2 } else { 3 }
        );
        project.write("answer.bcf", answered(&archive, "passes through", keeps_links));
        let report = project.report(&["--baseline", "answer.bcf"]);
        assert_eq!(
            column(&report, STATUS),
            ["Flow, accepted", "Other, active", "Return, accepted"],
            "{topics} {keeps_links}"
        );
        assert_eq!(report["findings"][0]["comments"][0]["text"], "Sleeve & seal");
        if keeps_links {
            project.write(
                "services.ifc",
                services(&[("Flow", 1.9, THROUGH), ("Return", 2.3, THROUGH), ("Other", 9.0, [7.0, 7.9])]).text(),
            );
            let statuses = column(&project.report(&["--baseline", "answer.bcf"]), STATUS);
            assert_eq!(statuses, ["Flow, active", "Other, resolved", "Return, accepted"], "{topics}");
        }
    }
}

#[test]
fn what_was_accepted_comes_back_through_either_version() {
    for version in ["2.1", "3.0"] {
        let project = Project::of(&fabric(), &ducts(2.0));
        let id = project.report(&[])["findings"][0]["id"].as_str().unwrap().to_owned();
        let flags =
            ["--topics", "group", "--bcf-version", version, "--accept", &id, "--comment", "Sleeved", "--data", "first"];
        project.write("sent.bcf", project.output(&[BCF, &flags].concat()));
        let report = project.report(&["--baseline", "sent.bcf"]);
        assert_eq!(column(&report, STATUS), ["Flow, accepted", "Other, active", "Return, active"], "{version}");
        assert_eq!(report["findings"][0]["comments"][0]["text"], "Sleeved");
    }
}

#[test]
fn another_tools_topic_is_matched_by_the_pair_that_it_selects() {
    let project = Project::of(&fabric(), &ducts(2.0));
    let other = &project.report(&[])["findings"][2];
    let topic = |folder: &str, ids: [&str; 2]| {
        let components = ids.map(|id| format!(r#"<Component IfcGuid="{id}"/>"#)).concat();
        [
            (
                format!("{folder}\\Markup.bcf"),
                format!(r#"<b:Markup xmlns:b="x"><b:Topic Guid="{folder}" TopicStatus="Closed"/></b:Markup>"#),
            ),
            (
                format!("{folder}\\v.bcfv"),
                format!("<V><Components><Selection>{components}</Selection></Components></V>"),
            ),
        ]
    };
    let pair = ["elementGlobalId", "otherGlobalId"].map(|field| other[field].as_str().unwrap());
    project.write("theirs.bcf", zipped([topic("A", pair), topic("B", [pair[0], "elsewhere"])].concat()));
    let report = project.report(&["--baseline", "theirs.bcf"]);
    assert_eq!(column(&report, STATUS), ["Flow, new", "Other, accepted", "Return, new"]);
    assert_eq!(warnings(&report), ["no finding fits 1 topic of the baseline, which only a BCF report keeps"]);
}

#[test]
fn a_faulty_file_is_refused_with_the_name_of_its_fault() {
    let project = Project::of(&fabric(), &ducts(2.0));
    for (name, xml, words) in [
        ("notes.txt", String::new(), "no BCF file"),
        ("a/markup.bcf", "<Markup><Topic>".to_owned(), "a/markup.bcf in the BCF file: line 1: <Topic> is not closed"),
        ("a/markup.bcf", "<a>".repeat(100_000), "nest more than"),
        ("a/markup.bcf", " ".repeat(17 << 20), "may unpack to"),
        (
            "a/markup.bcf",
            r#"<!DOCTYPE m [<!ENTITY e "x">]><Markup><Topic><Title>&e;</Title></Topic></Markup>"#.to_owned(),
            "takes no DOCTYPE",
        ),
    ] {
        project.write("bad.bcf", zipped([(name.to_owned(), xml)]));
        let said = refusal(&mut project.check(&["--baseline", "bad.bcf"]));
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn topics_are_a_graph_whose_links_follow_the_models() {
    let project = Project::of(&fabric(), &ducts(2.0));
    let archive = answered(&project.output(BCF), "Other", true);
    let query = "SELECT ?name ?text { GRAPH <urn:purlin:bcf> { ?topic bcf:status \"Won't fix\" ; bcf:concerns ?product ; bcf:comment [ bcf:text ?text ; bcf:date ?date ] }
        ?product sbim:name ?name FILTER (YEAR(?date) = 2026) } ORDER BY ?name";
    project.write("answer.bcf", &archive);
    let rows = stdout(&mut project.command(&[
        "query",
        "fabric.ifc",
        "services.ifc",
        "--bcf",
        "answer.bcf",
        "-p",
        "simplebim",
        "-f",
        "csv",
        "-q",
        query,
    ]));
    assert_eq!(rows, "name,text\r\nBeam,Sleeve & seal\r\nOther,Sleeve & seal\r\n");

    let server = Server::start(&[]);
    server.upload("services", ducts(2.0).text()).expect(201);
    server.send("PUT", "/store?graph=urn:purlin:bcf", &[("Content-Type", "application/zip")], &archive).expect(201);
    assert_eq!(server.rows("simplebim", query), ["Other|Sleeve & seal"]);
    server.upload("fabric", fabric().text()).expect(201);
    server.upload("services", ducts(2.0).renumbered()).expect(200);
    assert_eq!(server.rows("simplebim", query), ["Beam|Sleeve & seal", "Other|Sleeve & seal"]);
    server.send("DELETE", "/models/fabric", &[], "").expect(204);
    assert_eq!(
        server.rows("ifcowl", "SELECT (COUNT(*) AS ?n) { GRAPH <urn:purlin:bcf> { ?topic bcf:concerns [] } }"),
        ["3"]
    );
}

#[test]
#[ignore = "reads the corpus"]
fn real_files_are_read_as_graphs() {
    let query = "SELECT (COUNT(DISTINCT ?topic) AS ?n) { GRAPH <urn:purlin:bcf> { ?topic bcf:title [] ; bcf:type [] ; bcf:file [] ; bcf:comment/bcf:author [] } }";
    for name in ["floor2", "ytong"] {
        let path = shared(&format!("corpus/bcf/schependomlaan_{name}.bcfzip"));
        let topics =
            unzipped(&std::fs::read(&path).unwrap()).keys().filter(|name| name.ends_with("markup.bcf")).count();
        let rows = stdout(purlin().arg("query").arg(office()).arg("--bcf").arg(path).args(["-f", "csv", "-q", query]));
        assert_eq!(rows, format!("n\r\n{topics}\r\n"));
    }
}

#[test]
#[ignore = "reads the corpus, and needs tests/clients/install"]
fn both_versions_are_valid_and_other_readers_take_them_and_the_workbook() {
    let mut fabric = fabric();
    fabric.element(
        fabric.second,
        "IfcColumn",
        "=A <misfiled> & \"odd\" post\\X\\1B",
        ([3.0, 1.0, 0.0], [3.3, 1.2, 2.0]),
    );
    fabric.product("IfcBeam", "Filed nowhere, with no shape", 0.0, None);
    let project = Project::of(
        &fabric,
        &services(&[
            ("Flow", 2.0, THROUGH),
            ("Return", 2.3, THROUGH),
            ("Mended", 6.0, THROUGH),
            ("Gone", 9.0, THROUGH),
        ]),
    );
    let first = project.report(&[]);
    project.write("first.json", first.to_string());
    project.write(
        "services.ifc",
        services(&[("Flow", 2.0, THROUGH), ("Return", 2.3, THROUGH), ("Mended", 6.0, [7.0, 7.5])]).text(),
    );
    let flags = [
        "--baseline",
        "first.json",
        "--set",
        "depth=0.03",
        "--accept",
        first["findings"][0]["id"].as_str().unwrap(),
        "--comment",
        "Fine <by> me",
    ];
    project.output(&[&flags[..], &["-o", "report.json"]].concat());
    project.output(&[&flags[..], &["-o", "report.xlsx"]].concat());
    for (version, topics) in [("2.1", "finding"), ("2.1", "group"), ("3.0", "finding"), ("3.0", "group")] {
        project.output(
            &[&flags[..], &["--bcf-version", version, "--topics", topics, "-o", &format!("{version}-{topics}.bcf")]]
                .concat(),
        );
    }
    let mut reader = Command::new(client("python/bin/python"));
    stdout(reader.arg(root("tests/clients/read_reports.py")).arg(project.path("")).arg(shared("corpus/bcf")));
}

#[test]
fn an_upload_keeps_the_links_that_a_user_has_added() {
    let project = Project::of(&fabric(), &ducts(2.0));
    let server = Server::start(&[]);
    server.upload("fabric", fabric().text());
    server.upload("services", ducts(2.0).text());
    server.send("PUT", "/store?graph=urn:bcf", &[("Content-Type", "application/zip")], project.output(BCF)).expect(201);
    let own = "GRAPH <urn:bcf> { ?topic bcf:concerns <models/fabric/IfcProject_1> }";
    server.update("", &format!("INSERT {{ {own} }} WHERE {{ GRAPH <urn:bcf> {{ ?topic a bcf:Topic }} }}")).expect(204);
    server.send("DELETE", "/models/services", &[], "").expect(204);
    assert_eq!(server.rows("ifcowl", &format!("SELECT ?topic {{ {own} }}")).len(), 3);
    assert_eq!(server.rows("ifcowl", "SELECT ?product { GRAPH <urn:bcf> { [] bcf:concerns ?product } }").len(), 6);
}

#[test]
fn a_topics_header_names_each_file_as_that_does_itself() {
    let project = Project::of(&fabric(), &ducts(2.0));
    let text = fabric().text();
    let (start, end) = text.split_once("FILE_SCHEMA").unwrap();
    let start = start.split("FILE_NAME").next().unwrap();
    project.write(
        "fabric.ifc",
        format!("{start}FILE_NAME('A-100.ifc','2026-03-04T10:00:00',(''),(''),'','',''); FILE_SCHEMA{end}"),
    );
    let files = xml_files(&project.output(BCF));
    let header = between(files.iter().find(|(name, _)| name.ends_with("markup.bcf")).unwrap().1, "Header");
    assert!(
        ["<Filename>A-100.ifc<", "<Date>2026-03-04T10:00:00", "IfcProject=\""].iter().all(|it| header.contains(it)),
        "{header}"
    );
}
