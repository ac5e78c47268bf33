//! Kills at random moments, and many readers while models change.

use super::{TURTLE, materials};
use crate::support::{Server, office};
use serde_json::{Value, json};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{fs, thread};

/// Each version of a thing has this many parts, which all carry its number.
const PARTS: usize = 300;
/// The id of the sample's clash.
const DUCT_IN_BEAM: &str = "45ea3ad3";

#[derive(Clone, Copy, Debug)]
enum Writer {
    Upload,
    Update,
    GraphStore,
    Run,
    Decision,
    Topic,
}

impl Writer {
    /// Whether the write was acknowledged.
    fn write(self, server: &Server, version: usize) -> bool {
        let triples: String = (0..PARTS).map(|part| format!("<urn:part:{part}> sbim:name '{version}' . ")).collect();
        let answer = match self {
            Self::Upload => server.try_send("PUT", "/models/m", &[], materials(&version.to_string(), PARTS).as_bytes()),
            Self::Update => {
                let update = format!("DROP SILENT GRAPH <urn:u> ; INSERT DATA {{ GRAPH <urn:u> {{ {triples} }} }}");
                server.try_send("POST", "/update", &[("Content-Type", "application/sparql-update")], update.as_bytes())
            }
            Self::GraphStore => {
                let turtle = format!("PREFIX sbim: <urn:purlin:sbim:> {triples}");
                server.try_send("PUT", "/store?graph=urn:s", &[TURTLE], turtle.as_bytes())
            }
            Self::Run => server.try_send("POST", "/projects/p/runs", &[], b""),
            Self::Decision => {
                let ruling = json!({"status": "accepted", "comment": version.to_string()}).to_string();
                server.try_send(
                    "POST",
                    &format!("/projects/p/runs/1/findings/{DUCT_IN_BEAM}/decisions"),
                    &[],
                    ruling.as_bytes(),
                )
            }
            Self::Topic => {
                let topic = json!({"title": version.to_string(), "findings": [DUCT_IN_BEAM], "run": 1}).to_string();
                server.try_send("POST", "/projects/p/topics", &[], topic.as_bytes())
            }
        };
        answer.inspect(|answer| assert_eq!(answer.status / 100, 2, "{}", answer.text())).is_ok()
    }

    /// The version that the server holds, which must be whole.
    fn version(self, server: &Server) -> usize {
        let pattern = match self {
            Self::Upload => "GRAPH <models/m> { ?x ifc:name_IfcMaterial/express:hasString ?v }",
            Self::Update => "GRAPH <urn:u> { ?x sbim:name ?v }",
            Self::GraphStore => "GRAPH <urn:s> { ?x sbim:name ?v }",
            Self::Run => {
                let last = server.get("/projects/p/runs/last").expect(200).json();
                assert_eq!(last["findings"].as_array().unwrap().len(), 1);
                assert_eq!(last["run"], listed(server, "runs").len());
                return listed(server, "runs").len() - 1;
            }
            Self::Decision => return highest_of_all(&listed(server, "decisions"), "comment"),
            Self::Topic => {
                server.get("/projects/p/topics?format=bcf").expect(200);
                return highest_of_all(&listed(server, "topics"), "title");
            }
        };
        let rows = server.rows("ifcowl", &format!("SELECT ?v (COUNT(*) AS ?n) {{ {pattern} }} GROUP BY ?v"));
        let version = rows.join(" ").strip_suffix(&format!("|{PARTS}")).and_then(|version| version.parse().ok());
        version.unwrap_or_else(|| panic!("{self:?} is half written: {rows:?}"))
    }
}

fn listed(server: &Server, things: &str) -> Vec<Value> {
    server.get(&format!("/projects/p/{things}")).expect(200).json()[things].as_array().unwrap().clone()
}

/// Each version from 0 must be there once.
fn highest_of_all(things: &[Value], field: &str) -> usize {
    let mut versions: Vec<usize> = things.iter().map(|thing| thing[field].as_str().unwrap().parse().unwrap()).collect();
    versions.sort_unstable();
    assert_eq!(versions, Vec::from_iter(0..things.len()));
    things.len() - 1
}

#[expect(clippy::print_stdout, reason = "the docs quote these figures")]
fn kill_while_writing(kills: usize) {
    let mut server = Server::with_office(&[]);
    server.send("PUT", "/projects/p", &[], r#"{"models": ["office"], "only": ["clash"]}"#).expect(201);
    let writers = [Writer::Upload, Writer::Update, Writer::GraphStore, Writer::Run, Writer::Decision, Writer::Topic];
    let mut versions = writers.map(|writer| (writer, 0));
    assert!(versions.iter().all(|(writer, _)| writer.write(&server, 0)));
    let (mut acknowledged, mut unacknowledged) = (0, 0);
    for _ in 0..kills {
        let last = thread::scope(|scope| {
            let server = &server;
            let (first_write, has_written) = std::sync::mpsc::channel();
            let writers = versions.map(|(writer, held)| {
                let first_write = first_write.clone();
                let acknowledged = (held + 1..).take_while(move |&version| writer.write(server, version));
                scope.spawn(move || acknowledged.inspect(|_| first_write.send(()).unwrap()).last().unwrap_or(held))
            });
            drop(first_write);
            has_written.recv().unwrap();
            thread::sleep(Duration::from_micros(rand::random_range(0..300_000)));
            server.signal("KILL");
            writers.map(|writer| writer.join().unwrap())
        });
        server.restart(&[]);
        for ((writer, held), last) in versions.iter_mut().zip(last) {
            acknowledged += last - *held;
            *held = writer.version(&server);
            // The write that was under way may have been committed, with its answer lost.
            assert!((last..=last + 1).contains(held), "{writer:?}: {last} was acknowledged, but {held} is there");
            unacknowledged += *held - last;
        }
        assert_eq!(server.get("/models/m/source").text(), materials(&versions[0].1.to_string(), PARTS));
        // The mesher keeps a file there while it works. Two models, the topics' one picture and the runs stay.
        let kept = 3 + listed(&server, "runs").len();
        super::wait_until(|| fs::read_dir(server.data().join("uploads")).unwrap().count() == kept);
    }
    println!(
        "{kills} kills: {acknowledged} acknowledged writes, none lost; {unacknowledged} more committed unanswered"
    );
}

#[cfg(unix)]
#[test]
fn a_few_kills_lose_nothing() {
    kill_while_writing(3);
}

#[cfg(unix)]
#[test]
#[ignore = "takes a minute"]
fn fifty_kills_lose_nothing() {
    kill_while_writing(50);
}

/// The sample with each wall's name replaced by the version.
fn versioned_office(version: usize) -> String {
    let rename = |line: &str| {
        let mut parts: Vec<_> = line.split('\'').map(str::to_owned).collect();
        if line.contains("=IFCWALL(") {
            parts[3] = version.to_string();
        }
        parts.join("'") + "\n"
    };
    fs::read_to_string(office()).unwrap().lines().map(rename).collect()
}

/// One row if all walls are of one version, in two profiles at once or with their solids.
fn read(server: &Server, model: &str, with_solids: bool) -> String {
    let other = if with_solids {
        "?wall sbim:name ?other FILTER(spatial:volume(?wall) > 0)".to_owned()
    } else {
        format!("GRAPH <models/{model}?profile=ifcowl> {{ ?wall ifc:name_IfcRoot/express:hasString ?other }}")
    };
    let query = format!(
        "SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT ?name) AS ?versions) (MIN(?name = ?other) AS ?agree) {{
            GRAPH <models/{model}> {{ ?wall a sbim:Wall ; sbim:name ?name . {other} }} }}"
    );
    server.rows("simplebim", &query).remove(0)
}

fn resident_mebibytes(server: &Server) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim().trim_end_matches(" kB").parse::<u64>().unwrap() >> 10
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "takes a minute"]
fn readers_get_no_error_and_no_mixed_answer_while_models_are_replaced_and_memory_stays_level() {
    const MODELS: [&str; 2] = ["a", "b"];
    let server = Server::start(&[]);
    let is_over = AtomicBool::new(false);
    MODELS.iter().for_each(|model| drop(server.upload(model, versioned_office(0)).expect(201)));
    let whole = format!("{}|1|true", versioned_office(0).matches("=IFCWALL(").count());
    let mut memory = Vec::new();
    let answers: usize = thread::scope(|scope| {
        let server = &server;
        let is_over = &is_over;
        let whole = &whole;
        let start = Instant::now();
        let spawn = |reader: usize| {
            let ask = move |_: &usize| assert_eq!(&read(server, MODELS[reader % 2], reader % 8 < 2), whole);
            scope.spawn(move || (0..).take_while(|_| !is_over.load(Relaxed)).inspect(ask).count())
        };
        let readers: Vec<_> = (0..32).map(spawn).collect();
        let memory = &mut memory;
        let replacing = scope.spawn(move || {
            while start.elapsed() < Duration::from_secs(60) || memory.len() < 90 {
                let model = MODELS[memory.len() % 2];
                server.upload(model, versioned_office(memory.len() + 1)).expect(200);
                read(server, model, false);
                memory.push(resident_mebibytes(server));
            }
        });
        let replaced = replacing.join();
        is_over.store(true, Relaxed);
        replaced.unwrap();
        readers.into_iter().map(|reader| reader.join().unwrap()).sum()
    });
    let third = memory.len() / 3;
    let medians = [0, 1, 2].map(|part| {
        let part = &mut memory[part * third..][..third];
        *part.select_nth_unstable(third / 2).1
    });
    println!("{answers} answers, {} replacements; resident MiB in each third: {medians:?}", memory.len());
    assert!(answers > memory.len() && medians[2] < medians[1] * 9 / 8 + 8, "{medians:?}");
    super::wait_until(|| fs::read_dir(server.data().join("uploads")).unwrap().count() == MODELS.len());
}
