//! The tools, each as a request to a route.

use crate::http::reply::WARNINGS;
use axum::Router;
use axum::body::Body;
use axum::http::{Request, header};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use futures_util::StreamExt;
use hyper::service::Service as _;
use hyper_util::service::TowerToHyperService;
use oxrdf::Literal;
use percent_encoding::percent_decode;
use purlin_service::encode_name;
use rmcp::model::{CallToolResult, ContentBlock, JsonObject, Tool, ToolAnnotations};
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// In bytes. With its warnings and its note, an answer stays below 100,000 characters.
const LONGEST: usize = 90_000;
const LARGEST_PICTURE: usize = 8 << 20;

const CONTENTS: &str = "SELECT ?model ?class (COUNT(*) AS ?count) {
    GRAPH ?model { ?product sbim:isA sbim:Product ; a ?class } } GROUP BY ?model ?class ORDER BY ?model DESC(?count)";
const PRODUCT: &str = "SELECT ?product ?property ?value ?name {
    { ?product sbim:globalId $id ; ?property ?value OPTIONAL { ?value sbim:name ?name } }
    UNION { ?product sbim:globalId $id ; sbim:inStorey ?value OPTIONAL { ?value sbim:name ?name } BIND (sbim:inStorey AS ?property) }
    UNION { ?product sbim:globalId $id ; sbim:madeOf ?value OPTIONAL { ?value sbim:name ?name } BIND (sbim:madeOf AS ?property) }
    UNION { ?product sbim:globalId $id BIND (spatial:volume(?product) AS ?value) BIND (spatial:volume AS ?property) }
} ORDER BY ?product ?property";

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Nothing {}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Query {
    /// A SPARQL 1.1 query.
    query: String,
    /// simplebim by default; also ifcowl, bot, lbd, fso or wkt.
    profile: Option<String>,
    /// rdfs or owl.
    inference: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct Inspect {
    global_id: String,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Check {
    /// The models' names; all by default.
    models: Vec<String>,
    /// Keep only the findings that span two models.
    between: bool,
    /// The only checks to run, such as clash.
    only: Vec<String>,
    /// List each finding with its GlobalIds, and not only each group.
    expand: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Compare {
    /// A model's name.
    old: String,
    new: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct Picture {
    global_ids: Vec<String>,
}

pub(super) fn all() -> Vec<Tool> {
    fn tool<T: JsonSchema + 'static>(name: &'static str, description: &'static str) -> Tool {
        let annotations = ToolAnnotations::new().read_only(true).open_world(false);
        Tool::new(name, description, JsonObject::new()).with_input_schema::<T>().with_annotations(annotations)
    }
    vec![
        tool::<Nothing>(
            "models",
            "The loaded models, whose names end their IRIs, and how many products of each class they have.",
        ),
        tool::<Query>(
            "query",
            "Asks the models a SPARQL query, and gives tab-separated rows. The usual prefixes are declared. In simplebim, \
             `?e sbim:isA sbim:Wall` finds a class with its subclasses; attributes are like sbim:name and sbim:globalId; a property \
             is prop:FireRating in the file's units, or si:Width in SI units; sbim:inStorey, sbim:madeOf, sbim:hasType and \
             sbim:feeds link things. In a FILTER or a BIND, spatial:volume(?e), spatial:distance(?a, ?b), spatial:touches(?a, ?b) \
             and spatial:overlaps(?a, ?b) measure the solids, in metres.",
        ),
        tool::<Inspect>("inspect", "All that is known of one product, with its storey, materials and volume."),
        tool::<Check>("check", "Finds clashes, duplicates and elements that are filed wrongly, the worst first."),
        tool::<Compare>("compare", "What was added, removed and changed from one model to another."),
        tool::<Picture>("picture", "A picture of some products, in their faint surroundings."),
    ]
}

/// A failure is the tool's error, which an assistant can read and mend.
pub(super) async fn call(routes: &Router, name: &str, arguments: Value) -> CallToolResult {
    let answer = async { ask(routes, request(name, arguments)?).await };
    match answer.await {
        Ok(content) => CallToolResult::success(content),
        Err(message) => CallToolResult::error(vec![ContentBlock::text(message)]),
    }
}

fn request(name: &str, arguments: Value) -> Result<Request<Body>, String> {
    fn read<T: DeserializeOwned>(arguments: Value) -> Result<T, String> {
        serde_json::from_value(arguments).map_err(|error| format!("the arguments do not fit: {error}"))
    }
    let pair = |name: &str, value: &str| format!("{name}={}&", encode_name(value));
    let each = |name: &str, values: &[String]| String::from_iter(values.iter().map(|value| pair(name, value)));
    let get = |address: String| Request::get(address).body(Body::empty());
    let query = |parameters: String, text: String| {
        let asked =
            Request::post(format!("/query?{parameters}")).header(header::CONTENT_TYPE, "application/sparql-query");
        asked.header(header::ACCEPT, "text/tab-separated-values, text/turtle;q=0.5").body(text.into())
    };
    let request = match name {
        "models" => read(arguments).map(|Nothing {}| query(pair("profile", "simplebim"), CONTENTS.to_owned()))?,
        "query" => {
            let Query { query: text, profile, inference } = read(arguments)?;
            let profile = profile.as_deref().or(purlin_query::stated_profile(&text)).unwrap_or("simplebim");
            query(pair("profile", profile) + &each("inference", inference.as_slice()), text)
        }
        "inspect" => {
            let global_id = Literal::from(read::<Inspect>(arguments)?.global_id).to_string();
            query(pair("profile", "simplebim"), PRODUCT.replace("$id", &global_id))
        }
        "check" => {
            let Check { models, between, only, expand } = read(arguments)?;
            get(format!(
                "/report?{}{}between={between}&expand={expand}&format=table",
                each("model", &models),
                each("only", &only)
            ))
        }
        "compare" => {
            let Compare { old, new } = read(arguments)?;
            get(format!("/diff?{}{}format=table", pair("old", &old), pair("new", &new)))
        }
        "picture" => get(format!("/picture?{}", each("globalId", &read::<Picture>(arguments)?.global_ids))),
        _ => return Err(format!("there is no tool {name:?}")),
    };
    request.map_err(|error| error.to_string())
}

async fn ask(routes: &Router, request: Request<Body>) -> Result<Vec<ContentBlock>, String> {
    let Ok(response) = TowerToHyperService::new(routes.clone()).call(request).await;
    let (parts, body) = response.into_parts();
    let is_picture = parts.headers.get(header::CONTENT_TYPE).is_some_and(|it| it == "image/png");
    let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
    while bytes.len() <= if is_picture { LARGEST_PICTURE } else { LONGEST }
        && let Some(chunk) = chunks.next().await
    {
        bytes.extend(chunk.map_err(|error| format!("the answer broke off: {error}"))?);
    }
    if !parts.status.is_success() {
        let problem: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        return Err(problem["detail"].as_str().unwrap_or(parts.status.as_str()).to_owned());
    }
    let warnings = parts.headers.get(WARNINGS).map(|it| percent_decode(it.as_bytes()).decode_utf8_lossy());
    let mut content = Vec::from_iter(warnings.map(|warnings| ContentBlock::text(format!("Warning: {warnings}"))));
    content.push(if is_picture {
        ContentBlock::image(BASE64_STANDARD.encode(bytes), "image/png")
    } else {
        ContentBlock::text(shown(&bytes))
    });
    Ok(content)
}

/// Whole lines, as far as they fit.
fn shown(bytes: &[u8]) -> String {
    if bytes.len() <= LONGEST {
        return String::from_utf8_lossy(bytes).into_owned();
    }
    let end = bytes[..LONGEST].iter().rposition(|&byte| byte == b'\n').unwrap_or(LONGEST);
    let text = String::from_utf8_lossy(&bytes[..end]);
    format!(
        "{text}\nThe answer is cut here, after {} lines. Narrow the question, or let the query count or add up.",
        text.lines().count()
    )
}
