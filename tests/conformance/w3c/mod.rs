//! Runs the W3C's SPARQL 1.0 and 1.1 suites through the binary. Purlin has no entailment, so that suite is left out.

mod evaluation;
mod exceptions;
mod exchanges;
mod manifest;
mod outcome;

use evaluation::{Servers, Subject};
use exceptions::EXCEPTIONS;
use manifest::{Node, ROOT};
use outcome::{Pass, Verdict};
use std::collections::BTreeMap;

/// `None` for a kind of case that the engine alone cannot run.
fn run(subject: Subject<'_>, kind: &str, case: &Node) -> Option<Verdict> {
    Some(match (kind, subject) {
        _ if kind.contains("Syntax") => evaluation::syntax(subject, case, kind.starts_with("Positive")),
        ("QueryEvaluationTest" | "CSVResultFormatTest", _) => evaluation::query(subject, case),
        (_, Subject::Oxigraph) => return None,
        ("UpdateEvaluationTest", Subject::Purlin(servers)) => evaluation::update(&servers.main, case),
        ("ProtocolTest" | "GraphStoreProtocolTest", Subject::Purlin(servers)) => {
            exchanges::protocol(&servers.main, case)
        }
        ("ServiceDescriptionTest", Subject::Purlin(servers)) => exchanges::description(&servers.main, case),
        _ => Err(format!("the runner does not know {kind}")),
    })
}

#[derive(Debug, Default)]
struct Tally {
    cases: usize,
    exactly: usize,
    by_value: usize,
}

#[expect(clippy::print_stdout, reason = "the docs quote these figures")]
fn run_suite(manifest: &str, at_least: usize) {
    let servers = Servers::start();
    let mut cases = manifest::cases(&format!("{ROOT}{manifest}"));
    cases.retain(|(name, _)| !name.starts_with("sparql11/entailment/"));
    assert!(cases.len() >= at_least, "{manifest} has only {} cases", cases.len());
    let mut faults = Vec::new();
    let mut tallies = BTreeMap::<String, Tally>::new();
    for (name, case) in &cases {
        let kind = case.one("rdf:type").local_name();
        let verdict = run(Subject::Purlin(&servers), &kind, case).unwrap();
        let tally = tallies.entry(kind.clone()).or_default();
        tally.cases += 1;
        tally.exactly += usize::from(verdict == Ok(Pass::Exactly));
        tally.by_value += usize::from(verdict == Ok(Pass::ByValue));
        let oxigraph_fails = || matches!(run(Subject::Oxigraph, &kind, case), Some(Err(_)));
        match (verdict, EXCEPTIONS.iter().any(|(listed, _)| listed == name)) {
            (Ok(_), true) => faults.push(format!("{name} passes: take it off the list of exceptions")),
            (Err(_), true) if !oxigraph_fails() => faults.push(format!("{name} is listed, but Oxigraph passes it")),
            (Err(why), false) => faults.push(format!("{name} fails (Oxigraph too: {}): {why}", oxigraph_fails())),
            _ => {}
        }
    }
    let version = manifest.split('/').next().unwrap();
    let is_missing = |listed: &&str| listed.starts_with(version) && !cases.iter().any(|(name, _)| name == listed);
    faults.extend(
        EXCEPTIONS.iter().map(|(listed, _)| *listed).filter(is_missing).map(|name| format!("{name} is no case")),
    );
    tallies.iter().for_each(|(kind, tally)| println!("{version} {kind}: {tally:?}"));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "reads the corpus"]
fn sparql_1_0() {
    run_suite("sparql10/manifest.ttl", 480);
}

#[test]
#[ignore = "reads the corpus"]
fn sparql_1_1() {
    run_suite("sparql11/manifest-all.ttl", 540);
}
