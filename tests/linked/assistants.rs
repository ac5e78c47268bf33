use crate::support::{Server, office, purlin};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

const HEADERS: [(&str, &str); 2] =
    [("Content-Type", "application/json"), ("Accept", "application/json, text/event-stream")];

fn call(tool: &str, arguments: &Value) -> String {
    json!({"jsonrpc": "2.0", "id": 2, "method": "tools/call", "params": {"name": tool, "arguments": arguments}})
        .to_string()
}

#[test]
fn each_tool_answers_and_none_writes() {
    let server = Server::with_office(&[]);
    let ask = |tool, arguments| {
        server.send("POST", "/mcp", &HEADERS, call(tool, &arguments)).expect(200).json()["result"].clone()
    };
    let duct = &server.rows("simplebim", "SELECT ?id { [] sbim:name 'Extract duct 104' ; sbim:globalId ?id }")[0];
    for (tool, arguments, words) in [
        ("models", json!({}), "DuctSegment"),
        ("inspect", json!({"globalId": duct}), "Ground floor"),
        ("check", json!({"only": ["clash"]}), "Beam 104"),
        ("compare", json!({"old": "office", "new": "office"}), "unchanged"),
        ("picture", json!({"globalIds": [duct]}), "image/png"),
        ("query", json!({"query": "SELECT * { ?w a sbim:Wal }"}), "did you mean sbim:Wall"),
        ("query", json!({"query": "SELECT * { ?s ?p ?o }", "profile": "ifcowl"}), "is cut here"),
    ] {
        let result = ask(tool, arguments);
        assert!(result["isError"] == false && result.to_string().contains(words), "{tool}: {result}");
    }
    for query in ["SELECT {", "INSERT DATA { <urn:a> <urn:b> 1 }"] {
        assert_eq!(ask("query", json!({"query": query}))["isError"], true);
    }
    assert!(server.rows("ifcowl", "SELECT * { <urn:a> ?p ?o }").is_empty());
}

#[test]
fn the_tools_need_the_token() {
    let server = Server::start(&["--token", "a-long-enough-secret"]);
    server.send("POST", "/mcp", &HEADERS, call("models", &json!({}))).expect(401);
}

#[test]
fn a_command_converses_until_its_input_ends() {
    let mut child = purlin().arg("mcp").arg(office()).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let greeting =
        json!({"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": {"name": "test", "version": "1"}});
    writeln!(input, "{}", json!({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": greeting})).unwrap();
    assert!(lines.next().unwrap().unwrap().contains("purlin"));
    writeln!(input, "{}", json!({"jsonrpc": "2.0", "method": "notifications/initialized"})).unwrap();
    writeln!(input, "{}", call("check", &json!({}))).unwrap();
    assert!(lines.next().unwrap().unwrap().contains("Beam 104"));
    drop(input);
    assert!(child.wait().unwrap().success());
}
