//! `/openapi.json`, from the table of routes.

use super::route::Route;
use axum::Json;
use axum::http::StatusCode;
use schemars::generate::SchemaSettings;
use schemars::{Schema, SchemaGenerator};
use serde_json::{Map, Value, json};

/// A parameter of a route's URL.
struct Parameter {
    name: &'static str,
    json_type: &'static str,
    meaning: &'static str,
}

const PARAMETERS: &[Parameter] = &[
    Parameter { name: "query", json_type: "string", meaning: "The SPARQL query" },
    Parameter { name: "profile", json_type: "string", meaning: "The shape of the models' graphs; ifcowl by default" },
    Parameter {
        name: "format",
        json_type: "string",
        meaning: "A format's name, such as csv or ttl, in place of Accept",
    },
    Parameter {
        name: "inference",
        json_type: "string",
        meaning: "rdfs or owl: also see what follows from the ontologies",
    },
    Parameter { name: "by", json_type: "array", meaning: "model, storey, class, type, material, or a property's name" },
    Parameter {
        name: "since",
        json_type: "array",
        meaning: "Earlier models or revisions, to show what each sum has gained",
    },
    Parameter { name: "storey", json_type: "string", meaning: "The storey's name or GlobalId" },
    Parameter { name: "height", json_type: "number", meaning: "Of the cut above the storey's level, in metres" },
    Parameter { name: "scale", json_type: "number", meaning: "An SVG prints at 1 to this" },
    Parameter { name: "mark", json_type: "array", meaning: "The GlobalIds of products to show in red" },
    Parameter { name: "section", json_type: "string", meaning: "A grid axis, or X1,Y1,X2,Y2, for an upright section" },
    Parameter { name: "marked-by", json_type: "string", meaning: "A SELECT, whose products and WKT are shown in red" },
    Parameter { name: "routes", json_type: "boolean", meaning: "Draw each room's longest walk to an external door" },
    Parameter {
        name: "findings",
        json_type: "string",
        meaning: "A project, or PROJECT@RUN, whose open findings are marked",
    },
    Parameter {
        name: "rooms",
        json_type: "string",
        meaning: "A regular expression for the names of the rooms to check",
    },
    Parameter { name: "margin", json_type: "number", meaning: "The metres of room on every side of a service" },
    Parameter {
        name: "merge",
        json_type: "number",
        meaning: "Holes whose edges come within so many metres become one",
    },
    Parameter { name: "class", json_type: "string", meaning: "The class whose objects are the rows, such as Door" },
    Parameter { name: "quantities", json_type: "boolean", meaning: "Write the measured base quantities" },
    Parameter {
        name: "set-name",
        json_type: "string",
        meaning: "The set for properties that have no other; Purlin by default",
    },
    Parameter { name: "dry-run", json_type: "boolean", meaning: "List the changes as JSON, and give no file" },
    Parameter { name: "store", json_type: "boolean", meaning: "Make the result the model's next revision" },
    Parameter { name: "globalId", json_type: "array", meaning: "The products to show" },
    Parameter { name: "shortcuts", json_type: "boolean", meaning: "Write out the triples of the shortcuts too" },
    Parameter { name: "explain", json_type: "boolean", meaning: "Give the plan as text, and do not run it" },
    Parameter { name: "default-graph-uri", json_type: "array", meaning: "The graphs whose union is the default graph" },
    Parameter { name: "named-graph-uri", json_type: "array", meaning: "The only named graphs" },
    Parameter {
        name: "union-default-graph",
        json_type: "boolean",
        meaning: "The default graph holds the editable named graphs too",
    },
    Parameter { name: "using-graph-uri", json_type: "array", meaning: "As USING" },
    Parameter { name: "using-named-graph-uri", json_type: "array", meaning: "As USING NAMED" },
    Parameter { name: "using-union-graph", json_type: "boolean", meaning: "As union-default-graph, for an update" },
    Parameter { name: "graph", json_type: "string", meaning: "The graph's IRI" },
    Parameter {
        name: "default",
        json_type: "string",
        meaning: "Present, with no value, for the editable default graph",
    },
    Parameter { name: "name", json_type: "string", meaning: "The model's name; the file's stem by default" },
    Parameter { name: "encoding", json_type: "string", meaning: "The file's text encoding; detected by default" },
    Parameter { name: "strict", json_type: "boolean", meaning: "Refuse a file that has mistakes" },
    Parameter { name: "iris", json_type: "string", meaning: "id, or guid to name instances by their GlobalId" },
    Parameter {
        name: "align",
        json_type: "string",
        meaning: "A model into whose coordinates it goes, by their georeferencing",
    },
    Parameter {
        name: "offset",
        json_type: "string",
        meaning: "X,Y,Z: the metres by which it is moved, after any turn",
    },
    Parameter { name: "turn", json_type: "number", meaning: "The degrees by which it is turned anticlockwise about Z" },
    Parameter { name: "model", json_type: "array", meaning: "The models to check; all by default" },
    Parameter { name: "earlier", json_type: "array", meaning: "The models that the baseline was made from" },
    Parameter { name: "old", json_type: "string", meaning: "The earlier model, or a revision as NAME@NUMBER" },
    Parameter { name: "new", json_type: "string", meaning: "The later model or revision" },
    Parameter { name: "between", json_type: "boolean", meaning: "Keep only the findings that span two models" },
    Parameter { name: "only", json_type: "array", meaning: "The only checks to run" },
    Parameter { name: "skip", json_type: "array", meaning: "Checks, or exceptions such as clash/void, to leave out" },
    Parameter {
        name: "set",
        json_type: "array",
        meaning: "A parameter of the checks, as NAME=VALUE or CHECK.NAME=VALUE",
    },
    Parameter {
        name: "compact",
        json_type: "boolean",
        meaning: "Send each repeated shape once, in the file's own colours",
    },
    Parameter { name: "job", json_type: "boolean", meaning: "Answer at once with a job, which makes the report" },
    Parameter { name: "before", json_type: "integer", meaning: "The oldest run to keep" },
    Parameter { name: "assignedTo", json_type: "array", meaning: "Only the topics of these assignees" },
    Parameter { name: "status", json_type: "array", meaning: "Only the topics that have one of these statuses" },
    Parameter { name: "expand", json_type: "boolean", meaning: "In a table, list each finding of each group" },
    Parameter { name: "bcf-version", json_type: "string", meaning: "2.1, the default, or 3.0" },
    Parameter {
        name: "topics",
        json_type: "string",
        meaning: "In BCF, a topic for each finding, the default, or for each group",
    },
];

fn content(media_types: &[&str], of_json: Option<&Schema>) -> Map<String, Value> {
    let schema = |media_type: &str| match media_type {
        "multipart/form-data" => json!({"type": "object", "additionalProperties": {"type": "string"}, "properties": {
            "file": {"type": "string", "contentMediaType": "application/octet-stream"}, "name": {"type": "string"}}}),
        "application/x-www-form-urlencoded" => json!({"type": "object", "additionalProperties": {"type": "string"}}),
        "application/json" if of_json.is_some() => json!(of_json),
        _ if media_type.ends_with("json") => json!({"type": ["object", "array"]}),
        _ => json!({"type": "string"}),
    };
    media_types.iter().map(|&media_type| (media_type.to_owned(), json!({"schema": schema(media_type)}))).collect()
}

fn operation(route: &Route, path: &str, schemas: &mut SchemaGenerator) -> Value {
    let [taken, given] = [route.schema_taken, route.schema_given].map(|schema_of| Some(schema_of?(schemas)));
    let names = path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let in_path = names.map(|name| json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}}));
    let in_query = PARAMETERS.iter().filter(|shared| route.parameters.contains(&shared.name)).map(
        |&Parameter { name, json_type, meaning }| {
            let schema = if json_type == "array" {
                json!({"type": json_type, "items": {"type": "string"}})
            } else {
                json!({"type": json_type})
            };
            json!({"name": name, "in": "query", "description": meaning, "schema": schema})
        },
    );
    let mut operation = json!({
        "summary": route.summary,
        "parameters": in_path.chain(in_query).collect::<Vec<_>>(),
        "responses": {"default": {"$ref": "#/components/responses/Problem"}},
    });
    if !route.takes.is_empty() {
        operation["requestBody"] = json!({"required": true, "content": content(route.takes, taken.as_ref())});
    }
    for &status in route.statuses {
        let description = StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
        let content = match status {
            204 => Map::new(),
            202 => content(&["application/json"], None),
            _ => content(route.gives, given.as_ref()),
        };
        operation["responses"][status.to_string()] = json!({"description": description, "content": content});
    }
    operation
}

pub(super) fn describe(routes: &[Route]) -> Json<Value> {
    let mut paths = json!({});
    let mut schemas =
        SchemaSettings::draft2020_12().with(|it| it.definitions_path = "/components/schemas".into()).into_generator();
    for route in routes {
        let path = route.path.replace("{*", "{");
        paths[&path][route.method.as_str().to_lowercase()] = operation(route, &path, &mut schemas);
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
            "schemas": schemas.take_definitions(true),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "responses": {"Problem": {"description": "The cause", "content": {"application/problem+json": {"schema": problem}}}},
        },
    }))
}
