//! The cases of syntax, query evaluation and update evaluation.

use super::manifest::{Node, extension, parse, read};
use super::outcome::{Comparison, Outcome, Pass, Verdict, row};
use crate::support::Server;
use oxrdf::{Dataset, GraphName, NamedNode, Quad};
use spareval::{QueryEvaluator, QueryResults};
use spargebra::algebra::{Expression, GraphPattern, OrderExpression};
use spargebra::{Query, SparqlParser};

/// Purlin, or the engine that it is built on, without Purlin's store and planner.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Purlin(&'a Servers),
    Oxigraph,
}

/// The server under test, and two that stand for the endpoints that the cases of SERVICE name.
pub(super) struct Servers {
    pub(super) main: Server,
    endpoints: [Server; 2],
}

impl Servers {
    pub(super) fn start() -> Self {
        let second = Server::start(&[]);
        let first = Server::start(&["--allow-host", second.address()]);
        let hosts = format!("{},{}", first.address(), second.address());
        Self { main: Server::start(&["--allow-host", &hosts]), endpoints: [first, second] }
    }

    fn endpoint(&self, name: &str) -> &Server {
        &self.endpoints[usize::from(name.contains("example2"))]
    }
}

fn with_base(file: &str) -> String {
    format!("BASE <{file}> {}", read(file))
}

fn graph(file: &str, name: Option<&str>, localise: &dyn Fn(String) -> String) -> Vec<Quad> {
    let graph_name = name.map_or(GraphName::DefaultGraph, |name| NamedNode::new_unchecked(name).into());
    let quads = parse(&localise(read(file)), extension(file), file).into_iter();
    quads.map(|quad| Quad { graph_name: graph_name.clone(), ..quad }).collect()
}

/// The quads of a state of the store, and the names of its graphs.
fn state(node: &Node) -> (Vec<Quad>, Vec<String>) {
    let default = node.all("ut:data").into_iter().map(|file| (file, None));
    let named = node.all("ut:graphData").into_iter().map(|of| (of.one("ut:graph"), Some(of.one("rdfs:label").text())));
    let files: Vec<_> = default.chain(named).collect();
    let quads = files.iter().flat_map(|(file, name)| graph(&file.text(), name.as_deref(), &|text| text)).collect();
    (quads, files.into_iter().filter_map(|(_, name)| name).collect())
}

fn fill(server: &Server, quads: &[Quad], names: &[String]) {
    let document: String = quads.iter().map(|quad| format!("{quad} .\n")).collect();
    server.send("PUT", "/store", &[("Content-Type", "application/n-quads")], document).expect(204);
    for name in names.iter().filter(|name| !quads.iter().any(|quad| quad.graph_name.to_string() == format!("<{name}>")))
    {
        server.update("", &format!("CREATE GRAPH <{name}>")).expect(204);
    }
}

pub(super) fn set_state(server: &Server, node: &Node) {
    let (quads, names) = state(node);
    fill(server, &quads, &names);
}

pub(super) fn syntax(subject: Subject<'_>, case: &Node, is_valid: bool) -> Verdict {
    let file = case.one("mf:action").text();
    let text = with_base(&file);
    let is_update = extension(&file) == "ru";
    let error = match subject {
        Subject::Oxigraph if is_update => SparqlParser::new().parse_update(&text).err().map(|error| error.to_string()),
        Subject::Oxigraph => SparqlParser::new().parse_query(&text).err().map(|error| error.to_string()),
        Subject::Purlin(Servers { main, .. }) => {
            let answer = if is_update { main.update("", &text) } else { main.query("explain=true", &text) };
            // A well-formed update may still name a missing graph, or a host that is not listed.
            let is_well_formed = answer.status < 300
                || is_update
                    && ["there is no graph", "exists already", "--allow-host"]
                        .iter()
                        .any(|words| answer.text().contains(words));
            if !is_well_formed && answer.status != 400 {
                return Err(answer.text());
            }
            (!is_well_formed).then(|| answer.text())
        }
    };
    if error.is_none() == is_valid { Ok(Pass::Exactly) } else { Err(error.unwrap_or("it was accepted".to_owned())) }
}

pub(super) fn update(server: &Server, case: &Node) -> Verdict {
    set_state(server, &case.one("mf:action"));
    let answer = server.update("", &with_base(&case.one("mf:action").one("ut:request").text()));
    if answer.status != 204 {
        return Err(answer.text());
    }
    let held = Outcome::parse(&server.get("/store?format=nq").expect(200).text(), "nq", "urn:none");
    held.compare(&Outcome::Quads(state(&case.one("mf:result")).0), &Comparison::default())
}

pub(super) fn query(subject: Subject<'_>, case: &Node) -> Verdict {
    let action = case.one("mf:action");
    let result = case.one("mf:result").text();
    let mut addresses = Vec::new();
    if let Subject::Purlin(servers) = subject {
        for service in action.all("qt:serviceData") {
            let name = service.one("qt:endpoint").text();
            fill(servers.endpoint(&name), &graph(&service.one("qt:data").text(), None, &|text| text), &[]);
            addresses.push((format!("{}/sparql", servers.endpoint(&name).url), name));
        }
    }
    let localise = |text: String| addresses.iter().fold(text, |text, (address, name)| text.replace(name, address));
    let text = localise(with_base(&action.one("qt:query").text()));
    // The runner reads the query too, for its graphs and its order.
    let readable = match subject {
        Subject::Purlin(_) => text.replace("TRUE", "true").replace("False", "false"),
        Subject::Oxigraph => text.clone(),
    };
    let query = SparqlParser::new().parse_query(&readable).map_err(|error| error.to_string())?;

    let mut names: Vec<_> = action.all("qt:graphData").iter().map(Node::text).collect();
    let from = query.dataset().into_iter().flat_map(|from| from.default.iter().chain(from.named.iter().flatten()));
    names.extend(from.map(|name| name.as_str().to_owned()));
    names.sort();
    names.dedup();
    let mut quads: Vec<_> = names.iter().flat_map(|name| graph(name, Some(name), &localise)).collect();
    quads.extend(action.all("qt:data").iter().flat_map(|file| graph(&file.text(), None, &localise)));

    let expected = Outcome::parse(&localise(read(&result)), extension(&result), &result);
    let outcome = match subject {
        Subject::Oxigraph => by_oxigraph(&query, &Dataset::from_iter(quads)).map_err(|error| error.to_string())?,
        Subject::Purlin(Servers { main, .. }) => {
            fill(main, &quads, &names);
            let is_result_set = !matches!(expected, Outcome::Quads(_)) && ["ttl", "rdf"].contains(&extension(&result));
            let format = if is_result_set { "srj" } else { extension(&result) };
            let answer = main.query(&format!("format={format}"), &text);
            if answer.status != 200 {
                return Err(answer.text());
            }
            Outcome::parse(&answer.text(), format, &result)
        }
    };
    let order = if let Query::Select { pattern, .. } = &query { order_of(pattern, None) } else { None };
    outcome.compare(&expected, &Comparison { order, ignores_duplicates: case.get("mf:resultCardinality").is_some() })
}

fn order_of(pattern: &GraphPattern, projected: Option<&[oxrdf::Variable]>) -> Option<Vec<String>> {
    match (pattern, projected) {
        (GraphPattern::Slice { inner, .. } | GraphPattern::Distinct { inner }, None) => order_of(inner, None),
        (GraphPattern::Project { inner, variables }, None) => order_of(inner, Some(variables)),
        (GraphPattern::OrderBy { expression, .. }, Some(projected)) => {
            let keys = expression.iter().map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| match key {
                Expression::Variable(variable) if projected.contains(variable) => Some(variable.as_str().to_owned()),
                _ => None,
            });
            Some(keys.collect::<Option<_>>().unwrap_or_default())
        }
        _ => None,
    }
}

fn by_oxigraph(query: &Query, dataset: &Dataset) -> Result<Outcome, spareval::QueryEvaluationError> {
    Ok(match QueryEvaluator::new().prepare(query).execute(dataset)? {
        QueryResults::Boolean(truth) => Outcome::Boolean(truth),
        QueryResults::Solutions(solutions) => Outcome::Rows(
            solutions.variables().iter().map(|variable| variable.as_str().to_owned()).collect(),
            solutions.map(|solution| solution.map(|solution| row(&solution))).collect::<Result<_, _>>()?,
        ),
        QueryResults::Graph(triples) => Outcome::Quads(
            triples
                .map(|triple| triple.map(|triple| triple.in_graph(GraphName::DefaultGraph)))
                .collect::<Result<_, _>>()?,
        ),
    })
}
