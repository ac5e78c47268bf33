//! What a query gave or a store holds, and whether two of those are the same.

use super::manifest::{Node, parse};
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Dataset, GraphName, Literal, NamedNode, Quad, Term};
use sparesults::{QueryResultsFormat, QueryResultsParser, QuerySolution, SliceQueryResultsParserOutput};
use std::collections::{BTreeMap, BTreeSet, HashMap};

type Row = BTreeMap<String, Term>;

#[derive(Clone, Debug)]
pub(super) enum Outcome {
    Boolean(bool),
    Rows(BTreeSet<String>, Vec<Row>),
    Quads(Vec<Quad>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    Exactly,
    /// The specification does not fix how a computed number is spelled: `2.0` or `2`, `1.0E6` or `1000000`.
    ByValue,
}

/// Why a case failed.
pub(super) type Verdict = Result<Pass, String>;

#[derive(Default)]
pub(super) struct Comparison {
    /// The variables whose values must come in the expected order; all of them, if it is empty.
    pub(super) order: Option<Vec<String>>,
    /// REDUCED may keep any number of duplicates.
    pub(super) ignores_duplicates: bool,
}

pub(super) fn row(solution: &QuerySolution) -> Row {
    solution.iter().map(|(variable, term)| (variable.as_str().to_owned(), term.clone())).collect()
}

impl Outcome {
    pub(super) fn parse(text: &str, extension: &str, base: &str) -> Self {
        if extension == "csv" {
            return Self::of_csv(text);
        }
        let Some(format) = QueryResultsFormat::from_extension(extension) else {
            let quads = parse(text, extension, base);
            return Node::of_class(&quads, "rs:ResultSet").map_or(Self::Quads(quads), |set| Self::of_result_set(&set));
        };
        match QueryResultsParser::from_format(format).for_slice(text).unwrap() {
            SliceQueryResultsParserOutput::Boolean(truth) => Self::Boolean(truth),
            SliceQueryResultsParserOutput::Solutions(solutions) => Self::Rows(
                solutions.variables().iter().map(|variable| variable.as_str().to_owned()).collect(),
                solutions.map(|solution| row(&solution.unwrap())).collect(),
            ),
        }
    }

    fn of_result_set(set: &Node) -> Self {
        if let Some(truth) = set.get("rs:boolean") {
            return Self::Boolean(truth.text() == "true");
        }
        let mut solutions = set.all("rs:solution");
        solutions.sort_by_key(|solution| solution.get("rs:index").map(|index| index.text().parse::<u32>().unwrap()));
        let binding = |binding: &Node| (binding.one("rs:variable").text(), binding.one("rs:value").term);
        let rows = solutions.iter().map(|solution| solution.all("rs:binding").iter().map(binding).collect());
        Self::Rows(set.all("rs:resultVariable").iter().map(Node::text).collect(), rows.collect())
    }

    /// Cells keep their quotes, so the quoting is compared too.
    fn of_csv(text: &str) -> Self {
        let cells = |line: &str| -> Vec<String> {
            let mut is_quoted = false;
            let ends_cell = |c| {
                is_quoted ^= c == '"';
                c == ',' && !is_quoted
            };
            line.split(ends_cell).map(str::to_owned).collect()
        };
        let term = |cell: String| match cell.strip_prefix("_:") {
            Some(label) => Term::from(BlankNode::new_unchecked(label)),
            None => Literal::from(cell).into(),
        };
        let names = cells(text.lines().next().unwrap());
        let rows =
            text.lines().skip(1).map(|line| names.iter().cloned().zip(cells(line).into_iter().map(term)).collect());
        Self::Rows(names.iter().cloned().collect(), rows.collect())
    }

    pub(super) fn compare(&self, expected: &Self, comparison: &Comparison) -> Verdict {
        if self.is_same(expected, comparison) {
            Ok(Pass::Exactly)
        } else if self.by_value().is_same(&expected.by_value(), comparison) {
            Ok(Pass::ByValue)
        } else {
            Err(format!("expected\n{}but got\n{}", expected.text(), self.text()))
        }
    }

    fn is_same(&self, other: &Self, comparison: &Comparison) -> bool {
        match (self, other) {
            (Self::Boolean(a), Self::Boolean(b)) => a == b,
            (Self::Quads(a), Self::Quads(b)) => canonical(a.clone()) == canonical(b.clone()),
            (Self::Rows(names, a), Self::Rows(other_names, b)) => {
                let as_graph = |rows| canonical(rows_as_quads(rows, comparison.ignores_duplicates));
                let is_in_order = comparison.order.as_ref().is_none_or(|keys| order(a, keys) == order(b, keys));
                names == other_names && as_graph(a) == as_graph(b) && is_in_order
            }
            _ => false,
        }
    }

    fn by_value(&self) -> Self {
        let mut copy = self.clone();
        let terms: Vec<&mut Term> = match &mut copy {
            Self::Boolean(_) => Vec::new(),
            Self::Rows(_, rows) => rows.iter_mut().flat_map(Row::values_mut).collect(),
            Self::Quads(quads) => quads.iter_mut().map(|quad| &mut quad.object).collect(),
        };
        for term in terms {
            if let Term::Literal(literal) = term
                && [xsd::DECIMAL, xsd::DOUBLE, xsd::FLOAT, xsd::INTEGER].contains(&literal.datatype())
                && let Ok(number) = literal.value().parse::<f64>()
            {
                *literal = Literal::new_typed_literal(number.to_string(), literal.datatype());
            }
        }
        copy
    }

    fn text(&self) -> String {
        let line = |row: &Row| row.iter().map(|(name, term)| format!(" ?{name}={term}")).collect::<String>() + "\n";
        match self {
            Self::Boolean(truth) => format!(" {truth}\n"),
            Self::Rows(names, rows) => format!(" {names:?}\n") + &rows.iter().map(line).collect::<String>(),
            Self::Quads(quads) => quads.iter().map(|quad| format!(" {quad}\n")).collect(),
        }
    }
}

fn canonical(quads: Vec<Quad>) -> Dataset {
    let mut dataset = Dataset::from_iter(quads);
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset
}

/// Each different row is a blank node, with its values and how often it comes.
fn rows_as_quads(rows: &[Row], ignores_duplicates: bool) -> Vec<Quad> {
    let mut counts = HashMap::<&Row, u32>::new();
    rows.iter().for_each(|row| *counts.entry(row).or_default() += 1);
    let mut quads = Vec::new();
    for (row, count) in counts {
        let node = BlankNode::default();
        let count = Literal::from(if ignores_duplicates { 1 } else { count }).into();
        for (name, term) in row.iter().chain([(&String::new(), &count)]) {
            let name = NamedNode::new_unchecked(format!("urn:variable:{name}"));
            quads.push(Quad::new(node.clone(), name, term.clone(), GraphName::DefaultGraph));
        }
    }
    quads
}

/// Blank nodes have no order among themselves.
fn order(rows: &[Row], keys: &[String]) -> Vec<Row> {
    let is_key = |(name, term): &(String, Term)| !term.is_blank_node() && (keys.is_empty() || keys.contains(name));
    rows.iter().map(|row| row.clone().into_iter().filter(is_key).collect()).collect()
}

#[test]
fn outcomes_differ_by_their_values_duplicates_order_and_shared_blank_nodes() {
    let same = |a: &str, b: &str, order: Option<Vec<String>>| {
        let rows = |text| Outcome::parse(&format!("?x\t?y\n{text}\n"), "tsv", "");
        rows(a).compare(&rows(b), &Comparison { order, ignores_duplicates: false }).is_ok()
    };
    assert!(same("_:a\t1.0\n_:a\t2", "_:b\t2\n_:b\t1.00", None));
    assert!(!same("_:a\t1\n_:a\t2", "_:a\t1\n_:b\t2", None));
    assert!(!same("1\t1", "1\t1.0", None));
    assert!(!same("1\t1", "1\t1\n1\t1", None));
    assert!(!same("1\t1\n1\t2", "1\t2\n1\t1", Some(vec!["y".into()])));
}
