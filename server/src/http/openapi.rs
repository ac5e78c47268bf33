//! `/openapi.json`, from the table of routes.

use super::route::Route;
use axum::Json;
use axum::http::StatusCode;
use serde_json::{Map, Value, json};

/// Each query parameter's name, type and meaning.
const PARAMETERS: &[(&str, &str, &str)] = &[
    ("query", "string", "The SPARQL query"),
    ("profile", "string", "The shape of the models' graphs; ifcowl by default"),
    ("format", "string", "A format's name, such as csv or ttl, in place of Accept"),
    ("shortcuts", "boolean", "Write out the triples of the shortcuts too"),
    ("explain", "boolean", "Give the plan as text, and do not run it"),
    ("default-graph-uri", "array", "The graphs whose union is the default graph"),
    ("named-graph-uri", "array", "The only named graphs"),
    ("union-default-graph", "boolean", "The default graph holds the editable named graphs too"),
    ("using-graph-uri", "array", "As USING"),
    ("using-named-graph-uri", "array", "As USING NAMED"),
    ("using-union-graph", "boolean", "As union-default-graph, for an update"),
    ("graph", "string", "The graph's IRI"),
    ("default", "string", "Present, with no value, for the editable default graph"),
    ("encoding", "string", "The file's text encoding; detected by default"),
    ("strict", "boolean", "Refuse a file that has mistakes"),
    ("iris", "string", "id, or guid to name instances by their GlobalId"),
];

fn content(media_types: &[&str]) -> Map<String, Value> {
    let schema = |media_type: &str| match media_type {
        "multipart/form-data" => json!({"type": "object", "required": ["file"], "properties": {
            "file": {"type": "string", "contentMediaType": "application/octet-stream"}, "name": {"type": "string"}}}),
        "application/x-www-form-urlencoded" => json!({"type": "object", "additionalProperties": {"type": "string"}}),
        _ if media_type.ends_with("json") => json!({"type": ["object", "array"]}),
        _ => json!({"type": "string"}),
    };
    media_types.iter().map(|&media_type| (media_type.to_owned(), json!({"schema": schema(media_type)}))).collect()
}

fn operation(route: &Route, path: &str) -> Value {
    let names = path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let in_path = names.map(|name| json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}}));
    let in_query =
        PARAMETERS.iter().filter(|(name, ..)| route.parameters.contains(name)).chain(route.own_parameters).map(
            |&(name, kind, description)| {
                let schema = if kind == "array" {
                    json!({"type": kind, "items": {"type": "string"}})
                } else {
                    json!({"type": kind})
                };
                json!({"name": name, "in": "query", "description": description, "schema": schema})
            },
        );
    let mut operation = json!({
        "summary": route.summary,
        "parameters": in_path.chain(in_query).collect::<Vec<_>>(),
        "responses": {"default": {"$ref": "#/components/responses/Problem"}},
    });
    if !route.takes.is_empty() {
        operation["requestBody"] = json!({"required": true, "content": content(route.takes)});
    }
    for &status in route.statuses {
        let description = StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
        let content = content(if status == 204 { &[] } else { route.gives });
        operation["responses"][status.to_string()] = json!({"description": description, "content": content});
    }
    operation
}

pub(super) fn describe(routes: &[Route]) -> Json<Value> {
    let mut paths = json!({});
    for route in routes {
        let path = route.path.replace("{*", "{");
        paths[&path][route.method.as_str().to_lowercase()] = operation(route, &path);
    }
    let (text, number) = (json!({"type": "string"}), json!({"type": "integer"}));
    let problem = json!({"type": "object", "required": ["title", "status", "detail"], "properties": {
        "title": text, "status": number, "detail": text, "line": number, "column": number}});
    Json(json!({
        "openapi": "3.1.0",
        "info": {"title": "Purlin", "version": env!("CARGO_PKG_VERSION"), "description": env!("CARGO_PKG_DESCRIPTION")},
        "security": [{}, {"token": []}],
        "paths": paths,
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "responses": {"Problem": {"description": "The cause", "content": {"application/problem+json": {"schema": problem}}}},
        },
    }))
}
