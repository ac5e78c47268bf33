use crate::support::{Server, office, purlin, refusal, root, stdout, step_file};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::Command;

const COUNT: &str = "SELECT (COUNT(*) AS ?n) { GRAPH <http://bim.example/models/office> { ?s ?p ?o } }";

fn publish(address: &str, flags: &[&str]) -> Command {
    let mut command = purlin();
    command.arg("publish").arg(office()).args(["--base-iri", "http://bim.example/", "--to", address]).args(flags);
    command
}

#[test]
fn a_second_run_replaces_the_graph() {
    let store = Server::start(&[]);
    for (profile, route) in [("simplebim", "store"), ("bot", "store/")] {
        let said =
            stdout(&mut publish(&format!("{}/{route}", store.url), &["--profile", profile, "--batch-size", "50000"]));
        assert_eq!(said, format!("http://bim.example/models/office\t{}\n", store.rows("ifcowl", COUNT)[0]));
        let sbim = store.rows("ifcowl", "SELECT * { GRAPH ?g { ?wall a sbim:Wall ; prop:IsExternal true } }");
        assert_eq!(sbim.len(), if profile == "bot" { 0 } else { 8 });
    }
}

#[test]
fn shortcuts_are_sent_when_asked() {
    let store = Server::start(&[]);
    let beams = |flags: &[&str]| {
        stdout(&mut publish(&format!("{}/store", store.url), &[&["--profile", "simplebim"], flags].concat()));
        store.rows("ifcowl", "SELECT * { GRAPH ?g { ?beam a sbim:Beam ; sbim:inStorey [] } }").len()
    };
    assert_eq!([beams(&[]), beams(&["--shortcuts"])], [0, 8]);
}

#[test]
fn a_token_is_sent_and_its_lack_is_named() {
    let store = Server::start(&["--token", "secret"]);
    // With an address that it does not know, it counts by reading the graph back.
    let address = format!("{}/store?x=1", store.url);
    assert!(refusal(&mut publish(&address, &["--profile", "bot"])).contains("401 Unauthorized (--user, --bearer)"));
    stdout(&mut publish(&address, &["--profile", "bot", "--bearer", "secret"]));
}

/// A store that gives these answers in turn, and then hands back each request's first line and authorisation.
fn mock(answers: &'static [&'static str]) -> (String, std::thread::JoinHandle<Vec<String>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}/graphs", listener.local_addr().unwrap());
    let serve = move |answer: &&str| {
        let mut stream = BufReader::new(listener.accept().unwrap().0);
        let head: Vec<_> = stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name));
        stream
            .read_exact(&mut vec![0; header("content-length: ").map_or(0, |length| length.parse().unwrap())])
            .unwrap();
        let (status, body) = answer.split_once('|').unwrap();
        write!(
            stream.get_mut(),
            "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
        format!("{} {}", head[0].split(' ').next().unwrap(), header("authorization: ").unwrap_or("-"))
    };
    (address, std::thread::spawn(move || answers.iter().map(serve).collect()))
}

#[test]
fn it_answers_a_challenge_retries_and_notices_lost_triples() {
    let (address, store) = mock(&[
        "401 Unauthorized\r\nWWW-Authenticate: Basic realm=\"x\"|",
        "201 Created|",
        "503 Service Unavailable|",
        "204 No Content|",
        "200 OK|<urn:a> <urn:b> <urn:c> .",
    ]);
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.ifc"), step_file("IFC4", "#1=IFCMATERIAL('Oak',$,$);")).unwrap();
    let said = refusal(purlin().current_dir(&folder).args(["publish", "m.ifc", "--user", "a:b", "--to", &address]));
    assert!(
        said.contains("503 Service Unavailable; trying again") && said.contains("the store has 1 triples"),
        "{said}"
    );
    assert_eq!(
        store.join().unwrap(),
        ["PUT -", "PUT Basic YTpi", "POST Basic YTpi", "POST Basic YTpi", "GET Basic YTpi"]
    );
}

#[test]
fn a_store_that_ignores_the_graphs_name_is_noticed() {
    const ALL: &str = "200 OK|<urn:a> <urn:b> 1, 2 .";
    let (address, store) = mock(&["201 Created|", "204 No Content|", ALL, ALL]);
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.ifc"), step_file("IFC4", "")).unwrap();
    let said = refusal(purlin().current_dir(&folder).args(["publish", "m.ifc", "--to", &address]));
    assert!(said.contains("ignores the graph's name"), "{said}");
    store.join().unwrap();
}

fn publish_nothing(address: &str, flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.ifc"), step_file("IFC4", "")).unwrap();
    refusal(purlin().current_dir(&folder).args(["publish", "m.ifc", "--to", address]).args(flags))
}

#[test]
fn it_follows_a_308_waits_as_asked_and_prints_no_password() {
    let (address, store) = mock(&[
        "308 Permanent Redirect\r\nLocation: /moved|",
        "429 Too Many Requests\r\nRetry-After: 1|",
        "201 Created|",
        "400 Bad Request|",
    ]);
    let said = publish_nothing(&address.replace("//", "//ann:s3cret@"), &[]);
    assert!(said.contains("trying again in 1s") && said.contains("ann:***@") && !said.contains("s3cret"), "{said}");
    let methods: Vec<_> =
        store.join().unwrap().iter().map(|request| request.replace(" Basic YW5uOnMzY3JldA==", "")).collect();
    assert_eq!(methods, ["PUT", "PUT", "PUT", "POST"]);
    assert!(!publish_nothing("ann:s3cret@127.0.0.1/store", &[]).contains("s3cret"));
}

#[test]
fn credentials_do_not_follow_a_redirect_to_another_store() {
    let (address, _) = mock(&["308 Permanent Redirect\r\nLocation: http://other.invalid/store|"]);
    assert!(publish_nothing(&address, &["--bearer", "secret"]).contains("leads to http://other.invalid/store"));
}

#[test]
fn all_files_are_sent_though_nobody_reads_the_output() {
    let store = Server::start(&[]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = publish(&format!("{}/store", store.url), &["--profile", "bot"]);
    assert!(command.arg(root("examples/heating.ifc")).stdout(writer).status().unwrap().success());
    assert_eq!(store.rows("ifcowl", "SELECT ?g { GRAPH ?g {} }").len(), 2);
}

#[test]
#[ignore = "needs oxigraph and virtuoso-t, which bench/install gives"]
fn oxigraph_and_virtuoso_take_the_graphs() {
    let mut command = Command::new("python3");
    command.arg(root("tests/publish_to_peers.py")).arg(env!("CARGO_BIN_EXE_purlin")).env("PYTHONPATH", root("bench"));
    assert_eq!(stdout(command.env("PYTHONDONTWRITEBYTECODE", "1")), "Oxigraph\nVirtuoso\n");
}

#[test]
fn findings_and_changes_are_sent_as_graphs_of_their_own() {
    let store = Server::start(&[]);
    let to = format!("{}/store", store.url);
    let flags = ["--profile", "simplebim", "--findings", "week 1", "--ids"];
    stdout(publish(&to, &flags).arg(root("examples/office.ids")).arg(root("examples/heating.ifc")));
    let found = |check: &str| {
        let query = format!(
            "PREFIX report: <urn:purlin:report:> SELECT ?name ?depth {{
              GRAPH <http://bim.example/reports/week%201> {{
                ?finding report:check '{check}' ; report:element|report:other ?it OPTIONAL {{ ?finding report:depth ?depth }} }}
              GRAPH ?model {{ ?it sbim:name ?name FILTER (?name IN ('Branch 104', 'Entrance')) }} }}"
        );
        store.rows("ifcowl", &query)
    };
    assert_eq!([found("clash"), found("ids")], [["Branch 104|0.13"], ["Entrance|"]]);

    let mut revised = purlin();
    revised.arg("publish").arg(root("examples/heating-2.ifc")).arg("--since").arg(root("examples/heating.ifc"));
    let said = stdout(revised.args(["--base-iri", "http://bim.example/", "--to", &to, "--profile", "simplebim"]));
    assert!(said.contains("http://bim.example/models/heating-2?since=heating\t"), "{said}");
    let added = "SELECT ?name { GRAPH ?changes { [] <urn:purlin:change:status> 'added' ; <urn:purlin:change:new> ?new }
        GRAPH ?model { ?new sbim:name ?name } }";
    assert_eq!(store.rows("ifcowl", added), ["Branch 102"]);
    assert!(refusal(&mut publish(&to, &["--since", "a.ifc", "--since", "b.ifc"])).contains("once for each file"));
}
