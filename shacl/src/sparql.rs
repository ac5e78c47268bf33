//! A constraint's query, in which some variables are pre-bound: each of its patterns is joined with their values.

use crate::data::Data;
use crate::literals::text_of;
use crate::path::Path;
use crate::source::{Outcome, Source, short};
use oxrdf::{Literal, NamedNodeRef, Term, Variable};
use purlin_query::{Parser, each_below};
use spareval::QuerySolution;
use spargebra::Query;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern};

/// What `$shapesGraph` stands for.
pub(crate) const SHAPES_GRAPH: &str = "urn:purlin:shapes";
const IMPORTS: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#imports");
/// A subquery need not pass these on.
const OF_THE_SHAPE: [&str; 2] = ["shapesGraph", "currentShape"];

pub(crate) type Bindings = Vec<(String, Term)>;

pub(crate) struct SparqlConstraint {
    /// The value of `sh:sparql`, or the validator.
    pub(crate) node: Term,
    pattern: GraphPattern,
    pub(crate) is_ask: bool,
    /// Those that are the same for each focus node: a component's parameters, and the shape.
    pub(crate) bindings: Bindings,
    pub(crate) messages: Vec<Literal>,
    pub(crate) reads_shapes: bool,
}

impl SparqlConstraint {
    pub(crate) fn read(
        node: &Term,
        (shape, path): (&Term, Option<&Path>),
        mut bindings: Bindings,
        source: &Source,
        parser: &Parser,
    ) -> Outcome<Self> {
        let written = source.texts(node, "select").into_iter().chain(source.texts(node, "ask")).next();
        let written =
            written.ok_or_else(|| source.fault(shape, "has a SPARQL constraint with no sh:select or sh:ask"))?;
        let text =
            path.map_or_else(|| written.value().to_owned(), |path| written.value().replace("$PATH", &path.in_sparql()));
        // On the query's first line, so that an error's line is right.
        let query =
            parser.query(&(prefixes(node, source) + &text)).map_err(|error| error.within(source.name_of(shape)))?;
        let (mut pattern, is_ask) = match query {
            Query::Select { pattern, dataset: None, .. } => (pattern, false),
            Query::Ask { pattern, dataset: None, .. } => (pattern, true),
            _ => return Err(source.fault(shape, "has a query that is no SELECT or ASK, or has a FROM")),
        };
        let mut names: Vec<_> = bindings.iter().map(|(name, _)| name.as_str()).chain(["this"]).collect();
        names.extend(is_ask.then_some("value"));
        if let Some(forbidden) = forbidden_in(&mut pattern, &names, true) {
            return Err(source.fault(shape, &format!("has a query with {forbidden}, which SHACL forbids")));
        }
        let values = [NamedNodeRef::new_unchecked(SHAPES_GRAPH).into(), shape.clone()];
        let of_the_shape = OF_THE_SHAPE.into_iter().zip(values).filter(|(name, _)| text.contains(name));
        bindings.extend(of_the_shape.map(|(name, value)| (name.to_owned(), value)));
        let (messages, reads_shapes) = (source.texts(node, "message"), text.contains(OF_THE_SHAPE[0]));
        Ok(Self { node: node.clone(), pattern, is_ask, bindings, messages, reads_shapes })
    }

    /// For an ASK, one row if it holds.
    pub(crate) fn rows(&self, bindings: &Bindings, data: &Data<'_>) -> Outcome<Vec<QuerySolution>> {
        let mut pattern = self.pattern.clone();
        insert_values(&mut pattern, bindings, &table(bindings));
        if self.is_ask {
            pattern = GraphPattern::Slice { inner: Box::new(pattern), start: 0, length: Some(1) };
        }
        data.select(pattern)
    }
}

/// With the value of each `{?name}` and `{$name}` in its place.
pub(crate) fn filled(message: &Literal, bindings: &Bindings) -> Literal {
    let mut text = message.value().to_owned();
    for (name, value) in bindings {
        let shown = if let Term::Literal(value) = value { value.value().to_owned() } else { short(value) };
        text = text.replace(&format!("{{?{name}}}"), &shown).replace(&format!("{{${name}}}"), &shown);
    }
    match message.language() {
        Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
        None => text.into(),
    }
}

fn prefixes(node: &Term, source: &Source) -> String {
    let mut holders = source.all(node, "prefixes");
    let (mut declared, mut seen) = (String::new(), 0);
    while let Some(holder) = holders.get(seen).cloned() {
        seen += 1;
        let imported: Vec<_> =
            source.objects(&holder, IMPORTS).into_iter().filter(|it| !holders.contains(it)).collect();
        holders.extend(imported);
        for declaration in source.all(&holder, "declare") {
            let [prefix, namespace] = ["prefix", "namespace"].map(|name| source.all(&declaration, name).pop());
            if let Some((prefix, namespace)) =
                prefix.as_ref().and_then(text_of).zip(namespace.as_ref().and_then(text_of))
            {
                declared += &format!("PREFIX {prefix}: <{namespace}> ");
            }
        }
    }
    declared
}

/// What pre-binding would give no clear meaning.
fn forbidden_in(pattern: &mut GraphPattern, pre_bound: &[&str], mut is_outermost: bool) -> Option<String> {
    let mut found = match &*pattern {
        GraphPattern::Minus { .. } => Some("MINUS".to_owned()),
        GraphPattern::Service { .. } => Some("SERVICE".to_owned()),
        GraphPattern::Values { .. } => Some("VALUES".to_owned()),
        GraphPattern::Extend { variable, .. } => pre_bound
            .iter()
            .chain(&OF_THE_SHAPE)
            .find(|name| variable.as_str() == **name)
            .map(|name| format!("AS ${name}")),
        GraphPattern::Project { variables, .. } if !std::mem::take(&mut is_outermost) => {
            let lacking = pre_bound.iter().find(|name| variables.iter().all(|it| it.as_str() != **name));
            lacking.map(|name| format!("a subquery that does not select ${name}"))
        }
        _ => None,
    };
    let is_modifier =
        matches!(pattern, GraphPattern::Slice { .. } | GraphPattern::Distinct { .. } | GraphPattern::Reduced { .. });
    each_below(pattern, &mut |below| {
        found = found.take().or_else(|| forbidden_in(below, pre_bound, is_outermost && is_modifier));
    });
    found
}

/// The one solution that has these values.
fn table(bindings: &Bindings) -> GraphPattern {
    let (mut variables, mut row, mut blank_nodes) = (Vec::new(), Vec::new(), Vec::new());
    for (name, value) in bindings {
        let variable = Variable::new_unchecked(name);
        if let Term::BlankNode(node) = value {
            blank_nodes.push((variable, node));
        } else {
            variables.push(variable);
            row.push(GroundTerm::try_from(value.clone()).ok());
        }
    }
    let mut table = GraphPattern::Values { variables, bindings: vec![row] };
    for (variable, node) in blank_nodes {
        // VALUES cannot hold a blank node, and the engine's BNODE gives the one that has this label.
        let expression = Expression::FunctionCall(Function::BNode, vec![Literal::from(node.as_str()).into()]);
        table = GraphPattern::Extend { inner: Box::new(table), variable, expression };
    }
    table
}

fn insert_values(pattern: &mut GraphPattern, bindings: &Bindings, table: &GraphPattern) {
    each_below(pattern, &mut |below| insert_values(below, bindings, table));
    // A variable does not range over the graphs that only this query has.
    if let GraphPattern::Graph { name, .. } = pattern
        && let NamedNodePattern::Variable(variable) = name
        && let Some((_, Term::NamedNode(iri))) = bindings.iter().find(|(bound, _)| bound == variable.as_str())
    {
        *name = iri.clone().into();
    }
    if matches!(pattern, GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Graph { .. }) {
        *pattern = GraphPattern::Join { left: Box::new(table.clone()), right: Box::new(std::mem::take(pattern)) };
    }
}
