//! Reads the solutions that another server sent.

use crate::documents::check_xml_is_whole;
use crate::failure::{Failure, Result};
use oxrdf::{BlankNode, Term};
use purlin_query::{Budget, Service};
use serde_json::Value;
use sparesults::{QueryResultsFormat, QueryResultsParser, QuerySolution, ReaderQueryResultsParserOutput};
use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

/// Virtuoso's labels of blank nodes begin so, which no label may.
const NODE_ID: &str = "nodeID://";

/// Its blank nodes are new, since a label means nothing outside its own answer.
pub(crate) fn read(text: &str, format: QueryResultsFormat, budget: &Budget) -> Result<Service> {
    if format == QueryResultsFormat::Xml {
        check_xml_is_whole(text.as_bytes())?;
    }
    let text = with_valid_labels(text, format, budget)?;
    let parsed = QueryResultsParser::from_format(format).for_reader(text.as_bytes()).map_err(Failure::invalid)?;
    let ReaderQueryResultsParserOutput::Solutions(solutions) = parsed else {
        return Err(Failure::invalid("it gave no solutions"));
    };
    let variables: Arc<[_]> = solutions.variables().into();
    let mut renamed = HashMap::<BlankNode, BlankNode>::new();
    let mut rows = Vec::new();
    for solution in solutions {
        budget.check()?;
        let mut values = solution.map_err(Failure::invalid)?.values().to_vec();
        for value in values.iter_mut().flatten() {
            if let Term::BlankNode(node) = value {
                *node = renamed.entry(node.clone()).or_default().clone();
            }
        }
        rows.push(Ok(QuerySolution::from((Arc::clone(&variables), values))));
    }
    Ok(Service::new(variables, rows))
}

fn with_valid_labels<'t>(text: &'t str, format: QueryResultsFormat, budget: &Budget) -> Result<Cow<'t, str>> {
    if !text.contains("nodeID:") {
        return Ok(text.into());
    }
    if format != QueryResultsFormat::Json {
        return Ok(text.replace(&format!("<bnode>{NODE_ID}"), "<bnode>").into());
    }
    let parsed = serde_json::from_reader(std::io::BufReader::new(budget.metered(text.as_bytes())));
    let mut results: Value = parsed.map_err(Failure::invalid)?;
    let rows = results.pointer_mut("/results/bindings").and_then(Value::as_array_mut).into_iter().flatten();
    for term in rows.filter_map(Value::as_object_mut).flat_map(|row| row.values_mut()) {
        if let Some(label) =
            term["value"].as_str().and_then(|it| it.strip_prefix(NODE_ID)).filter(|_| term["type"] == "bnode")
        {
            term["value"] = label.into();
        }
    }
    Ok(results.to_string().into())
}
