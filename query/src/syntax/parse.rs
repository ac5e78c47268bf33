//! SPARQL text to algebra, with Purlin's prefixes.

use super::aggregates::Aggregate;
use super::nesting::check_algebra;
use super::screen::screen;
use super::slips::syntax_error;
use super::tokens::{Kind, Token, tokens};
use super::transfers;
use crate::QueryError;
use crate::refusal::Invalid;
use purlin_ontology::{Schema, vocab};
use spargebra::algebra::{GraphPattern, QueryDataset};
use spargebra::{GraphUpdateOperation, Query, SparqlParser, SparqlSyntaxError, Update};
use std::borrow::Cow;
use std::sync::LazyLock;

static WITH_PREFIXES: LazyLock<SparqlParser> = LazyLock::new(|| {
    let parser = Aggregate::ALL
        .map(Aggregate::iri)
        .into_iter()
        .fold(SparqlParser::new(), SparqlParser::with_custom_aggregate_function);
    vocab::PREFIXES.iter().fold(parser, |parser, (name, iri)| with_prefix(parser, name, iri))
});

fn with_prefix(parser: SparqlParser, name: &str, iri: &str) -> SparqlParser {
    parser.with_prefix(name, iri).unwrap_or_default()
}

pub struct Parser {
    parser: SparqlParser,
    /// What `ifc:` could stand for.
    namespaces: Vec<&'static str>,
    most_depth: usize,
}

impl Parser {
    /// `schemas` are those of the loaded models, which give `ifc:` its meaning.
    pub fn new(
        schemas: impl IntoIterator<Item = &'static Schema>,
        base_iri: &str,
        most_depth: usize,
    ) -> Result<Self, QueryError> {
        let mut namespaces: Vec<_> = schemas.into_iter().map(Schema::namespace).collect();
        namespaces.sort_unstable();
        namespaces.dedup();
        let parser = WITH_PREFIXES.clone().with_base_iri(base_iri);
        let parser = parser.map_err(|cause| Invalid::BaseIri { cause })?;
        Ok(Self { parser, namespaces, most_depth })
    }

    pub fn query(&self, text: &str) -> Result<Query, QueryError> {
        let mut query = self.parse(text, false, SparqlParser::parse_query)?;
        check_algebra(parts_of(&mut query).pattern)?;
        Ok(query)
    }

    pub fn update(&self, text: &str) -> Result<Update, QueryError> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let mut update = self.parse(text, true, SparqlParser::parse_update)?;
        if let Some(marked) = transfers::marked(text) {
            update = self.parse(&marked, true, SparqlParser::parse_update)?;
        }
        for operation in &update.operations {
            if let GraphUpdateOperation::DeleteInsert { pattern, .. } = operation {
                check_algebra(pattern)?;
            }
        }
        Ok(update)
    }

    fn parse<T>(
        &self,
        text: &str,
        is_update: bool,
        parse: fn(SparqlParser, &str) -> Result<T, SparqlSyntaxError>,
    ) -> Result<T, QueryError> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let screened = screen(text, is_update, self.most_depth)?;
        let text = &*respelt(&screened);
        let with_ifc = |namespace| parse(with_prefix(self.parser.clone(), "ifc", namespace), text);
        let parsed = match self.namespaces[..] {
            [] => with_ifc(vocab::IFC4),
            [namespace] => with_ifc(namespace),
            [namespace, ..] => match parse(self.parser.clone(), text) {
                Err(_) => Err(with_ifc(namespace).err().ok_or_else(|| self.ambiguous_prefix())?),
                parsed => parsed,
            },
        };
        parsed.map_err(|error| syntax_error(text, &error.to_string()))
    }

    fn ambiguous_prefix(&self) -> Invalid {
        let used = vocab::PREFIXES.iter().filter(|(_, namespace)| self.namespaces.contains(namespace));
        let prefixes: Vec<_> = used.map(|(prefix, _)| format!("{prefix}:")).collect();
        Invalid::AmbiguousPrefix { prefixes, example: self.namespaces[0] }
    }
}

/// What every form of query has.
pub(crate) struct QueryParts<'q> {
    /// Its FROM and FROM NAMED clauses.
    pub(crate) dataset: &'q mut Option<QueryDataset>,
    pub(crate) pattern: &'q mut GraphPattern,
}

pub(crate) fn parts_of(query: &mut Query) -> QueryParts<'_> {
    let (Query::Select { dataset, pattern, .. }
    | Query::Construct { dataset, pattern, .. }
    | Query::Describe { dataset, pattern, .. }
    | Query::Ask { dataset, pattern, .. }) = query;
    QueryParts { dataset, pattern }
}

/// The same in as many bytes, as the parser takes it: `true` and `false` in lower case, which IFC writes in capitals, and no space
/// between `CONCAT` or `COALESCE` and its bracket.
fn respelt(text: &str) -> Cow<'_, str> {
    let mut plain = Cow::Borrowed(text);
    let mut previous: Option<Token<'_>> = None;
    for token in tokens(text) {
        let is_word = |token: Token<'_>, word: &str| token.kind == Kind::Word && word.eq_ignore_ascii_case(token.text);
        if let Some(word) = ["true", "false"].into_iter().find(|&it| it != token.text && is_word(token, it)) {
            plain.to_mut().replace_range(token.start..token.end(), word);
        }
        if let Some(name) = previous.filter(|&it| is_word(it, "CONCAT") || is_word(it, "COALESCE"))
            && token.text == "("
            && name.end() < token.start
        {
            plain.to_mut().replace_range(name.end()..token.end(), &format!("({}", &text[name.end()..token.start]));
        }
        previous = Some(token);
    }
    plain
}
