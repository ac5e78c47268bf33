//! Who may read and who may write.

use super::materials;
use crate::support::{Server, purlin, refusal, stdout};

/// Every kind of write, and the status of each.
fn writes(server: &Server, headers: &[(&str, &str)]) -> Vec<u16> {
    let form = format!(
        "--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"m.ifc\"\r\n\r\n{}\r\n--B--\r\n",
        materials("Oak", 1)
    );
    let requests = [
        ("PUT", "/models/m", "text/plain", materials("Oak", 1)),
        ("POST", "/models", "multipart/form-data; boundary=B", form),
        ("DELETE", "/models/m", "text/plain", String::new()),
        ("POST", "/update", "application/sparql-update", "CLEAR ALL".into()),
        ("POST", "/sparql", "application/x-www-form-urlencoded", "update=CLEAR+ALL".into()),
        ("POST", "/profiles/bot/sparql", "application/sparql-update", "CLEAR ALL".into()),
        ("PUT", "/store/g", "text/turtle", String::new()),
        ("POST", "/store?default", "text/plain", String::new()),
        ("DELETE", "/store", "text/plain", String::new()),
        ("PUT", "/profiles/p", "application/sparql-query", "CONSTRUCT WHERE { ?s a ?o }".into()),
        ("DELETE", "/profiles/p", "text/plain", String::new()),
    ];
    let send =
        |(method, route, kind, body)| server.send(method, route, &[headers, &[("Content-Type", kind)]].concat(), body);
    requests.into_iter().map(|request| send(request).status).collect()
}

#[track_caller]
fn may_write(server: &Server, headers: &[(&str, &str)]) {
    let statuses = writes(server, headers);
    assert!(statuses.iter().all(|status| status / 100 == 2), "{statuses:?}");
}

#[track_caller]
fn may_not_write(server: &Server, headers: &[(&str, &str)], refusal: u16) {
    let statuses = writes(server, headers);
    assert!(statuses.iter().all(|&status| status == refusal), "{statuses:?}");
}

const TOKEN: (&str, &str) = ("Authorization", "Bearer secret");

#[test]
fn the_default_address_is_loopback() {
    assert!(stdout(purlin().args(["serve", "--help"])).contains("[default: 127.0.0.1:7878]"));
}

#[test]
fn a_token_guards_all_but_health() {
    let server = Server::start(&["--token", "secret"]);
    for wrong in ["Bearer secre", "Bearer secrets", "Bearer ", "Basic secret", "secret"] {
        may_not_write(&server, &[("Authorization", wrong)], 401);
    }
    for route in ["/sparql?query=ASK%7B%7D", "/models", "/store", "/backup", "/metrics", "/profiles"] {
        let refused = server.get(route);
        assert!(refused.header("www-authenticate").starts_with("Bearer"));
        refused.expect_problem(401, "token");
        server.send("GET", route, &[TOKEN], "").expect(200);
    }
    server.get("/health").expect(200);
    may_write(&server, &[TOKEN]);
    assert!(!server.log().contains("secret"));
    assert!(refusal(purlin().args(["serve", "--token", ""])).contains("--token"));
}

#[test]
fn with_public_reads_the_token_guards_only_writes() {
    let server = Server::start(&["--token", "secret", "--public-reads"]);
    server.query("", "ASK {}").expect(200);
    may_not_write(&server, &[], 401);
    may_write(&server, &[TOKEN]);
}

#[test]
fn a_read_only_server_refuses_even_its_token() {
    let server = Server::start(&["--read-only", "--token", "secret"]);
    may_not_write(&server, &[TOKEN], 403);
    server.send("GET", "/models", &[TOKEN], "").expect(200);
}

#[test]
fn a_switch_can_be_set_by_a_variable_of_one() {
    let mut command = purlin();
    // The address is no address, so a command line that was understood ends there.
    command.args(["serve", "--bind", "nowhere"]).env("PURLIN_READ_ONLY", "1").env("PURLIN_DEMO", "no");
    assert!(refusal(&mut command).contains("cannot listen"));
}

#[test]
fn a_public_address_is_read_only_unless_the_operator_says_otherwise() {
    let mut server = Server::start(&["--bind", "0.0.0.0:0"]);
    may_not_write(&server, &[], 403);
    server.update("", "CLEAR ALL").expect_problem(403, "--token or --public-writes");
    server.send("GET", "/models", &[("Host", "bim.example")], "").expect(200);
    server.restart(&["--bind", "0.0.0.0:0", "--public-writes"]);
    may_write(&server, &[]);
    server.restart(&["--bind", "0.0.0.0:0", "--token", "secret"]);
    may_write(&server, &[TOKEN]);
}

#[test]
fn a_page_of_another_site_cannot_write_or_read() {
    let server = Server::start(&[]);
    for origin in ["https://other.example", "null", "http://127.0.0.1:1", "http://localhost:7878", ""] {
        may_not_write(&server, &[("Origin", origin)], 403);
    }
    may_write(&server, &[("Origin", &server.url)]);
    let read = server.send("GET", "/models", &[("Origin", "https://other.example")], "");
    assert_eq!(read.header("access-control-allow-origin"), "");
}

#[test]
fn on_loopback_the_host_is_loopback_or_that_of_the_base_iri() {
    let server = Server::start(&["--base-iri", "https://bim.example/site/"]);
    let with_host = |host| server.send("GET", "/models", &[("Host", host)], "").status;
    assert_eq!(["localhost:1", "[::1]:7878", "BIM.example"].map(with_host), [200; 3]);
    assert_eq!(["other.example", "localhost.other.example", "127.0.0.1.other.example:7878"].map(with_host), [403; 3]);
    may_write(&server, &[("Origin", "https://bim.example")]);
    may_not_write(&server, &[("Origin", "https://bim.exam")], 403);
}

#[test]
fn cors_lets_listed_sites_write_and_a_star_lets_all_read() {
    let (app, other) = (("Origin", "https://app.example"), ("Origin", "https://other.example"));
    let mut server = Server::start(&["--cors", "https://app.example/", "--token", "secret"]);
    let allowed = |server: &Server, origin| {
        let preflight = server.send("OPTIONS", "/update", &[origin, ("Access-Control-Request-Method", "POST")], "");
        preflight.expect(200).header("access-control-allow-origin").to_owned()
    };
    assert_eq!([allowed(&server, app), allowed(&server, other)], [app.1, ""]);
    let readable = server.send("GET", "/health", &[app], "").header("access-control-expose-headers").to_owned();
    assert!(readable.contains("purlin-selected") && readable.contains("purlin-warnings"), "{readable}");
    may_write(&server, &[app, TOKEN]);
    may_not_write(&server, &[other, TOKEN], 403);
    server.restart(&["--cors", "*"]);
    assert_eq!(allowed(&server, other), "*");
    may_not_write(&server, &[other], 403);
}

#[test]
fn no_name_becomes_a_path() {
    let server = Server::start(&[]);
    for name in ["..%2Fescape", "..%5Cescape", "%2Fescape", "%2E%2E", "a%00b"] {
        server.upload(name, materials("Oak", 1)).expect(400);
        server.send("PUT", &format!("/profiles/{name}"), &[], "CONSTRUCT WHERE { ?s a ?o }").expect(400);
    }
    server.upload("..escape", materials("Oak", 1)).expect(201);
    server.query("", "ASK { GRAPH <models/..escape?profile=../../escape> { ?s ?p ?o } }").expect(400);
    let files = super::data_folder::files(server.data().parent().unwrap());
    assert!(files.keys().all(|path| !path.to_string_lossy().contains("escape")), "{:?}", files.keys());
}

#[test]
fn named_tokens_say_who_may_do_what_and_who_did_it() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tokens.toml");
    std::fs::write(&file, "ann = { role = 'boss', token = 'never shown' }").unwrap();
    let said = refusal(purlin().args(["serve", "--tokens"]).arg(&file));
    assert!(said.contains("line 1") && !said.contains("never shown"), "{said}");
    let users = [("ann", "administrator"), ("bob", "member"), ("cy", "reader")];
    std::fs::write(
        &file,
        users.map(|(name, role)| format!("{name} = {{ role = '{role}', token = '{name}!' }}\n")).concat(),
    )
    .unwrap();
    let server = Server::with_office(&["--tokens", file.to_str().unwrap(), "--public-reads"]);
    let [ann, bob, cy] = ["Bearer ann!", "Bearer bob!", "Bearer cy!"].map(|token| [("Authorization", token)]);
    may_not_write(&server, &[], 401);
    may_not_write(&server, &cy, 403);
    may_write(&server, &bob);
    assert_eq!(
        [&[][..], &cy, &bob, &ann].map(|who| server.send("GET", "/backup", who, "").status),
        [401, 403, 403, 200]
    );

    server.send("PUT", "/projects/p", &bob, r#"{"models": ["office"]}"#).expect(201);
    server.send("POST", "/projects/p/runs", &cy, "").expect(403);
    server.send("POST", "/projects/p/runs", &bob, "").expect(201);
    let ruling = r#"{"status": "accepted", "author": "ann"}"#;
    let decided =
        server.send("POST", "/projects/p/runs/1/findings/45ea3ad3/decisions", &bob, ruling).expect(201).json();
    assert_eq!(decided["decisions"][0]["author"], "bob");
    assert_eq!(server.send("PUT", "/accepted/45ea3ad3", &bob, r#"{"author": "ann"}"#).json()[0]["author"], "bob");

    let job = server.send("POST", "/projects/p/runs?job=true", &bob, "").expect(202);
    assert_eq!(
        [&[][..], &ann, &bob].map(|who| server.send("DELETE", job.header("location"), who, "").status),
        [403, 403, 204]
    );
    for route in ["/projects/p/runs?before=1", "/projects/p"] {
        assert_eq!([&bob, &ann].map(|who| server.send("DELETE", route, who, "").status), [403, 204]);
    }
}
