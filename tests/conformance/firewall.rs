//! Proxies, certificates, and settings as containers give them.

use super::mock::Mock;
use crate::support::{Server, office, purlin, refusal, root, stdout};
use std::process::{Command, Output};

const PROXY_VARIABLES: [&str; 4] = ["http_proxy", "https_proxy", "all_proxy", "no_proxy"];

/// Asks a service from the command line, with only these of the proxy variables.
fn ask(address: &str, allowed: &str, variables: &[(&str, &str)]) -> Output {
    let mut command = purlin();
    for name in PROXY_VARIABLES {
        command.env_remove(name).env_remove(name.to_uppercase());
    }
    let query = format!("SELECT * {{ SERVICE <{address}> {{ BIND(7 AS ?x) }} }}");
    command.arg("query").arg(office()).args(["-q", &query]).env("PURLIN_ALLOW_HOST", allowed);
    command.envs(variables.iter().copied()).output().unwrap()
}

#[test]
fn a_request_goes_through_its_schemes_proxy_and_only_to_an_allowed_host() {
    let refusing = || Mock::start(|_| "HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n".to_owned());
    let (plain, secure) = (refusing(), refusing());
    let proxies = [("http_proxy", &*plain.address), ("HTTPS_PROXY", &secure.address), ("no_proxy", "ore.invalid")];
    for address in ["http://store.invalid/sparql", "https://store.invalid/sparql", "http://other.invalid/sparql"] {
        assert!(!ask(address, "a.invalid, store.invalid ,", &proxies).status.success());
    }
    let near = Server::start(&[]);
    assert!(ask(&format!("{}/sparql", near.url), near.address(), &proxies).status.success());
    assert_eq!([plain.requests(), secure.requests()], [["CONNECT store.invalid:80"], ["CONNECT store.invalid:443"]]);
}

#[test]
#[ignore = "needs openssl and python3"]
fn a_companys_own_certificate_is_trusted_through_ssl_cert_file() {
    let mut command = Command::new("python3");
    command.arg(root("tests/clients/serve_with_own_certificate.py")).arg(env!("CARGO_BIN_EXE_purlin")).arg(office());
    assert_eq!(stdout(&mut command), "refused without it\ntrusted with it\n");
}

#[test]
fn variables_that_are_empty_or_false_are_not_set_and_a_token_is_trimmed() {
    let idle =
        ["TOKEN", "CORS", "BASE_IRI", "TIMEOUT", "RULES", "MAX_QUERIES", "DEMO", "LOG_FORMAT"].map(|it| (it, ""));
    let off = ["PUBLIC_READS", "READ_ONLY", "PUBLIC_WRITES", "ALLOW_HOST", "CHECKS"].map(|name| (name, "false"));
    let start = |variables: &[(&str, &str)]| {
        let mut command = purlin();
        command.envs(variables.iter().map(|(name, value)| (format!("PURLIN_{name}"), value)));
        Server::start_with(command, &[])
    };
    let server = start(&[&idle[..], &off].concat());
    server.update("", "CLEAR ALL").expect(204);
    assert!(server.log().contains("PURLIN_TOKEN is empty"));
    let server =
        start(&[("TOKEN", "secret\n"), ("PUBLIC_WRITES", "false"), ("CORS", "https://a.invalid, https://b.invalid")]);
    server.get("/models").expect(401);
    let answer =
        server.send("GET", "/models", &[("Authorization", "Bearer secret"), ("Origin", "https://b.invalid")], "");
    assert_eq!(answer.expect(200).header("access-control-allow-origin"), "https://b.invalid");
    assert!(refusal(purlin().args(["serve", "--token", " "])).contains("cannot be empty"));
}

#[test]
#[cfg(target_os = "linux")]
fn the_containers_health_check_finds_the_address_that_a_flag_set() {
    let mut server = Server::start(&["--bind", "127.0.0.1:0", "--token", "secret"]);
    let id = server.process.id().to_string();
    let is_healthy = || Command::new("bash").arg(root("docker/health")).arg(&id).output().unwrap().status.success();
    assert!(is_healthy());
    server.kill();
    assert!(!is_healthy());
}
