//! Logs, metrics and stopping.

use super::materials;
use crate::support::Server;
use serde_json::Value;

#[test]
fn the_log_can_be_one_json_object_to_a_line() {
    let server = Server::start(&["--log-format", "json"]);
    server.upload("m", materials("Oak", 1)).expect(201);
    server.get("/sparql?query=private").expect(400);
    server.get("/health").expect(200);
    let events: Vec<Value> = server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let requests: Vec<_> = events.iter().filter(|event| event["message"] == "request").collect();
    let summary =
        |event: &&Value| format!("{} {} {}", event["method"], event["path"], event["status"]).replace('"', "");
    assert_eq!(requests.iter().map(summary).collect::<Vec<_>>(), ["PUT /models/m 201", "GET /sparql 400"]);
    assert!(requests[0]["milliseconds"].is_number() && requests[0]["timestamp"].is_string());
    assert!(!server.log().contains("private"));
}

#[test]
fn metrics_count_requests_by_route_and_no_client_can_add_a_label() {
    let server = Server::start(&["--max-queries", "3"]);
    let triples = server.upload("m", materials("Oak", 1)).expect(201).json()["triples"].clone();
    ["/models/m", "/models/secret", "/secret"].iter().for_each(|route| drop(server.get(route)));
    let metrics = server.get("/metrics").expect(200).text();
    for line in [
        "purlin_models 1",
        &format!("purlin_triples {triples}"),
        "purlin_queries_limit 3",
        "# TYPE purlin_http_request_duration_seconds histogram",
        r#"purlin_http_requests_total{route="/models/{name}",status="404"} 1"#,
        r#"purlin_http_requests_total{route="none",status="404"} 1"#,
        r#"purlin_http_request_duration_seconds_bucket{route="/models/{name}",le="+Inf"} 3"#,
        r#"purlin_http_request_duration_seconds_count{route="/models/{name}"} 3"#,
    ] {
        assert!(metrics.lines().any(|given| given == line), "{line}\n{metrics}");
    }
    assert!(!metrics.contains("secret"));
}

#[cfg(unix)]
#[test]
fn on_sigterm_requests_under_way_finish_endless_ones_are_cancelled_and_the_status_is_zero() {
    use super::mock::{begin, connect};
    use std::io::{Read, Write, read_to_string};

    let mut server = Server::start(&["--timeout", "1h"]);
    let file = materials("Oak", 1);
    let headers = format!("Host: localhost\r\nExpect: 100-continue\r\nContent-Length: {}", file.len());
    let mut upload = connect(&server, &format!("PUT /models/m HTTP/1.1\r\n{headers}\r\n\r\n"));
    upload.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    let endless = begin(&server, "query", &super::endless());
    super::wait_for_queries(&server, 1);

    server.signal("TERM");
    super::wait_until(|| server.log().contains("stopping"));
    upload.write_all(file.as_bytes()).unwrap();
    assert!(read_to_string(upload).unwrap().starts_with("HTTP/1.1 201"));
    assert!(!read_to_string(endless).unwrap_or_default().starts_with("HTTP/1.1 200"));
    assert_eq!(server.process.wait().unwrap().code(), Some(0));
    assert!(!server.log().contains("panicked"), "{}", server.log());
    server.restart(&[]);
    assert_eq!(server.rows("simplebim", super::MATERIALS), ["Oak"]);
}
