//! The data folder: its format, its lock, its damage, a full disk, and backups.

use super::{MATERIALS, TURTLE, WRITTEN, materials};
use crate::support::{Server, purlin, refusal, root, stdout};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Every file below the folder, by its path from there.
pub(super) fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(path) = pending.pop() {
        if let Ok(entries) = fs::read_dir(&path) {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if let Ok(bytes) = fs::read(&path) {
            found.insert(path.strip_prefix(folder).unwrap().to_owned(), bytes);
        }
    }
    found
}

/// A server on a copy of the folder.
fn serve_copy(folder: &Path, flags: &[&str]) -> Server {
    let mut server = Server::start(&[]);
    server.kill();
    fs::remove_dir_all(server.data()).unwrap();
    for (path, bytes) in files(folder) {
        fs::create_dir_all(server.data().join(&path).parent().unwrap()).unwrap();
        fs::write(server.data().join(path), bytes).unwrap();
    }
    server.restart(flags);
    server
}

fn refusal_to_serve(folder: &Path) -> String {
    refusal(purlin().args(["serve", "--bind", "127.0.0.1:0", "--data"]).arg(folder))
}

/// With a model, a profile and an editable graph.
fn filled(flags: &[&str]) -> Server {
    let mut server = Server::start(&[]);
    server.upload("m", materials("Oak", 1)).expect(201);
    server.send("PUT", "/profiles/own", &[], "CONSTRUCT { ?x <urn:own> 1 } { ?x a ifc:IfcMaterial }").expect(201);
    server.update("", "INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:p> 'a note' } }").expect(204);
    server.restart(flags);
    server
}

#[track_caller]
fn assert_filled(server: &Server) {
    assert_eq!(server.rows("simplebim", MATERIALS), ["Oak"]);
    assert_eq!(server.rows("own", "SELECT ?n { ?x <urn:own> ?n }"), ["1"]);
    assert_eq!(server.rows("ifcowl", WRITTEN), ["urn:g|a note"]);
}

/// Never make `tests/format-1` again: it stands for the folders that users have.
#[test]
fn a_folder_of_format_1_opens() {
    let server = serve_copy(&root("tests/format-1"), &[]);
    let wall = "SELECT ?wall ?name { ?wall a sbim:Wall ; sbim:name ?name }";
    assert_eq!(server.rows("simplebim", wall), ["https://bim.example/models/B%C3%BCro/IfcWall_1|Süd"]);
    assert_eq!(server.rows("own", "SELECT ?n { ?x <urn:own> ?n }"), ["1"]);
    assert_eq!(server.get("/models/B%C3%BCro").json()["warnings"].as_array().unwrap().len(), 1);
    // The folder's record has no header, so it is read from the upload.
    assert_eq!(server.get("/models/B%C3%BCro").json()["header"]["description"], serde_json::json!([""]));
    let terms = "<urn:o_7>, <urn:o>, 'text', 'Text'@de, 7, 07, 1.5, '2.5'^^xsd:double, true, 'x'^^<urn:type>";
    let all =
        format!("ASK {{ <urn:s> <urn:p> [] GRAPH <urn:g> {{ <urn:s> <urn:p> {terms} }} GRAPH <urn:empty> {{}} }}");
    assert_eq!(server.query("", &all).json()["boolean"], true);
    assert_eq!(server.rows("ifcowl", WRITTEN).len(), 11);
    server.update("", "DROP GRAPH <urn:g>").expect(204);
}

/// Nor `tests/format-1-accepted`, which the last release of format 1 wrote. A kill within the migration leaves the old
/// records under either number, and both are tried.
#[test]
fn a_folder_of_format_1_keeps_its_accepted_findings_placings_and_topics() {
    let fixture = root("tests/format-1-accepted");
    let mut server = serve_copy(&fixture, &[]);
    for is_half_migrated in [false, true] {
        if is_half_migrated {
            server.kill();
            fs::copy(fixture.join("catalogue.redb"), server.data().join("catalogue.redb")).unwrap();
        }
        server.restart(&[]);
        assert_eq!(fs::read_to_string(server.data().join("FORMAT")).unwrap(), "2\n");
        let report = server.get("/report?between&only=clash").json();
        assert_eq!(
            [&report["findings"][0]["status"], &report["findings"][0]["comments"][0]["author"]],
            ["accepted", "Ann"]
        );
        assert_eq!(server.get("/models/heating").json()["placing"]["offset"][2], 0.01);
        assert_eq!(
            server.rows("ifcowl", "SELECT ?product { GRAPH <urn:topics> { [] bcf:concerns ?product } }").len(),
            4
        );
        let revision = &server.get("/models/office/revisions").json()["revisions"][0];
        assert_eq!((revision["number"].as_u64(), revision["sha256"].as_str().map(str::len)), (Some(1), Some(64)));
    }
}

#[test]
fn a_folder_in_use_is_refused() {
    let server = filled(&[]);
    assert!(refusal_to_serve(&server.data()).contains("in use by another Purlin"));
    assert!(server.data().join("ADDRESS").exists());
    assert_filled(&server);
}

#[test]
fn a_newer_format_and_a_folder_of_other_files_are_refused_untouched() {
    let mut server = filled(&[]);
    server.kill();
    fs::write(server.data().join("FORMAT"), "3\n").unwrap();
    let before = files(&server.data());
    let copy = server.data().with_file_name("copy");
    assert!(refusal_to_serve(&server.data()).contains("has format 3"));
    assert!(refusal(purlin().args(["backup", "--data"]).args([server.data(), copy])).contains("has format 3"));
    assert!(refusal_to_serve(&server.data().join("uploads")).contains("not a Purlin data folder"));
    assert!(files(&server.data()) == before);
}

#[test]
fn damaged_caches_are_made_again() {
    let mut server = Server::with_office(&[]);
    let query = fs::read_to_string(root("examples/queries/03-external-walls-on-slabs.rq")).unwrap();
    let answers = |server: &Server| {
        (server.sorted_rows("simplebim", &query), server.sorted_rows("ifcowl", "SELECT * { ?s ?p ?o }"))
    };
    let before = answers(&server);
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.iter_mut().skip(200).step_by(1000).for_each(|byte| *byte ^= 1),
        Vec::clear,
    ];
    for damage in damages {
        server.kill();
        let cache = server.data().join("cache");
        assert!(files(&cache).len() >= 3);
        for (path, mut bytes) in files(&cache) {
            damage(&mut bytes);
            fs::write(cache.join(path), bytes).unwrap();
        }
        server.restart(&[]);
        assert!(answers(&server) == before);
    }
}

#[test]
fn a_damaged_catalogue_is_a_clear_error_that_costs_no_upload() {
    let mut server = filled(&[]);
    server.kill();
    let (path, uploads) = (server.data().join("catalogue.redb"), server.data().join("uploads"));
    let whole = fs::read(&path).unwrap();
    let before = files(&uploads);
    let damages: [fn(&mut Vec<u8>); 6] = [
        |bytes| bytes.truncate(100),
        |bytes| bytes.truncate(8192),
        |bytes| bytes[..64].fill(0xFF),
        |bytes| bytes[4096..].fill(0xFF),
        |bytes| {
            for at in 0..bytes.len() {
                bytes[at] ^= u8::from(bytes[at..].starts_with(b"a note"));
            }
        },
        Vec::clear,
    ];
    for damage in damages {
        let mut bytes = whole.clone();
        damage(&mut bytes);
        fs::write(&path, bytes).unwrap();
        let message = refusal_to_serve(&server.data());
        assert!(message.contains("from a backup") && !message.contains("panicked"), "{message}");
        assert!(files(&uploads) == before);
    }
}

/// A limit on the size of files stands for a full disk.
#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_errors_harms_nothing_and_is_forgotten_once_there_is_room() {
    let mut server = filled(&[]);
    server.get("/health").expect(200);
    let limit = |bytes: &str| {
        let process = server.process.id().to_string();
        stdout(std::process::Command::new("prlimit").args(["--pid", &process, &format!("--fsize={bytes}:")]));
    };
    // Short to send, long to store.
    let numbers: Vec<_> = (0..3000).map(|n| format!("p:{n}")).collect();
    let turtle = format!("PREFIX p: <urn:{}> <urn:s> <urn:p> {}", "a".repeat(1000), numbers.join(","));
    // With the first limit the file can be opened again; with the second, only for reading.
    for bytes in ["3000000", "0"] {
        limit(bytes);
        for _ in 0..2 {
            server
                .send("PUT", "/store?graph=urn:g", &[TURTLE], format!("{turtle} ."))
                .expect_problem(507, "disk is full");
            server
                .update("", &(turtle.replacen("> <", "> INSERT DATA { <", 1) + "}"))
                .expect_problem(507, "disk is full");
            server.upload("m", materials("Ash", 1) + &" ".repeat(4 << 20)).expect_problem(507, "disk is full");
            assert_filled(&server);
        }
    }
    server.send("DELETE", "/models/m", &[], "").expect_problem(507, "disk is full");
    limit("unlimited");
    server.upload("other", materials("Ash", 1)).expect(201);
    server.send("DELETE", "/models/other", &[], "").expect(204);
    server.update("", "INSERT DATA { <urn:s> <urn:later> 1 }").expect(204);
    server.restart(&[]);
    assert_filled(&server);
    assert_eq!(server.rows("ifcowl", "SELECT ?n { ?s <urn:later> ?n }"), ["1"]);
}

#[test]
fn a_backup_is_a_data_folder_whether_or_not_the_server_runs() {
    let mut server = filled(&["--token", "secret"]);
    let data = server.data();
    let backup = |name: &str, flags: &[&str]| {
        let mut command = purlin();
        command.args(["backup", "--data"]).args([&data, &data.with_file_name(name)]).args(flags);
        command
    };
    assert!(refusal(&mut backup("live", &[])).contains("token"));
    assert!(!data.with_file_name("live").exists());
    stdout(&mut backup("live", &["--token", "secret"]));
    stdout(&mut backup("remote", &["--token", "secret", "--from", &server.url]));
    server.kill();
    stdout(&mut backup("stopped", &[]));
    assert!(refusal(&mut backup("stopped", &[])).contains("name a new folder"));
    for name in ["live", "remote", "stopped"] {
        let replica = serve_copy(&data.with_file_name(name), &["--read-only"]);
        assert_filled(&replica);
        replica.update("", "CLEAR ALL").expect(403);
    }
}

#[test]
fn a_backup_names_a_damaged_upload_and_keeps_the_rest() {
    let mut server = Server::start(&[]);
    server.upload("worn", materials("Oak", 1)).expect(201);
    let upload = fs::read_dir(server.data().join("uploads")).unwrap().next().unwrap().unwrap().path();
    server.upload("sound", materials("Elm", 1)).expect(201);
    server.kill();
    fs::write(upload, materials("Ash", 1)).unwrap();
    let copy = server.data().with_file_name("copy");
    let said = refusal(purlin().args(["backup", "--data"]).args([&server.data(), &copy]));
    assert!(said.trim_end().ends_with("upload them again: worn"), "{said}");
    assert!(serve_copy(&copy, &[]).get("/models/sound/source").expect(200).text().contains("Elm"));
}

#[test]
fn a_backup_is_of_one_moment_while_writes_go_on() {
    let server = Server::start(&[]);
    let is_done = std::sync::atomic::AtomicBool::new(false);
    let write = |version: usize| {
        server.update("", &format!("CLEAR ALL ; INSERT DATA {{ <urn:s> <urn:p> {version} }}")).expect(204);
        assert_eq!(server.upload("m", materials(&version.to_string(), 1)).status / 100, 2);
    };
    write(0);
    let copies = ["a", "b", "c", "d"].map(|name| server.data().with_file_name(name));
    std::thread::scope(|scope| {
        scope.spawn(|| (1..).take_while(|_| !is_done.load(std::sync::atomic::Ordering::Relaxed)).for_each(write));
        copies.iter().for_each(|copy| drop(purlin().args(["backup", "--data"]).args([&server.data(), copy]).output()));
        is_done.store(true, std::sync::atomic::Ordering::Relaxed);
    });
    for copy in copies {
        let copy = serve_copy(&copy, &[]);
        let version = |profile, query| copy.rows(profile, query)[0].trim_start_matches('|').parse::<i32>().unwrap();
        assert!((0..=1).contains(&(version("ifcowl", WRITTEN) - version("simplebim", MATERIALS))));
    }
}
