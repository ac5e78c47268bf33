//! Runs the examples of `docs/server.md`, as they are written there, with the clients that they show.

use crate::support::{Server, client, root, stdout};
use std::process::Command;
use std::{env, fs};

const DEFAULT_ADDRESS: &str = "http://localhost:7878";

/// Runs the first block of code below the heading, and compares what it prints with the second.
fn run_example(server: &Server, heading: &str, interpreter: &mut Command) {
    let page = fs::read_to_string(root("docs/server.md")).unwrap();
    let section = page.split_once(&format!("\n### {heading}\n")).unwrap().1;
    let mut blocks = section.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap().1);
    // What is in angle brackets is an IRI, which does not change with the server's address.
    let code = blocks.next().unwrap().replace(DEFAULT_ADDRESS, &server.url);
    let code = code.replace(&format!("<{}", server.url), &format!("<{DEFAULT_ADDRESS}"));
    let printed = stdout(interpreter.arg(code).current_dir(root("")).env("no_proxy", "*").env("NO_PROXY", "*"));
    assert_eq!(printed.lines().collect::<Vec<_>>(), blocks.next().unwrap().lines().collect::<Vec<_>>());
}

#[test]
#[ignore = "needs curl"]
fn curl() {
    run_example(&Server::start(&[]), "curl", Command::new("sh").arg("-ec"));
}

#[test]
#[ignore = "needs tests/clients/install"]
fn sparqlwrapper() {
    run_example(&Server::with_office(&[]), "SPARQLWrapper", Command::new(client("python/bin/python")).arg("-c"));
}

#[test]
#[ignore = "needs tests/clients/install"]
fn rdflib() {
    run_example(&Server::with_office(&[]), "rdflib", Command::new(client("python/bin/python")).arg("-c"));
}

#[test]
#[ignore = "needs tests/clients/install"]
fn comunica() {
    let server = Server::with_office(&[]);
    let path = format!("{}:{}", client("node/node_modules/.bin").display(), env::var("PATH").unwrap());
    run_example(&server, "Comunica", Command::new("sh").arg("-ec").env("PATH", path));
}
