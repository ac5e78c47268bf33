//! SPARQL text to algebra, with Purlin's prefixes.

use super::nesting::check_algebra;
use super::screen::screen;
use crate::QueryError;
use crate::refusal::Invalid;
use purlin_ontology::{Schema, vocab};
use spargebra::algebra::{GraphPattern, QueryDataset};
use spargebra::{GraphUpdateOperation, Query, SparqlParser, SparqlSyntaxError, Update};
use std::sync::LazyLock;

/// The parser lists every token that it could have taken; the first few are enough.
const MOST_MESSAGE_CHARS: usize = 200;

static WITH_PREFIXES: LazyLock<SparqlParser> = LazyLock::new(|| {
    vocab::PREFIXES.iter().fold(SparqlParser::new(), |parser, (name, iri)| with_prefix(parser, name, iri))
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
        let update = self.parse(text, true, SparqlParser::parse_update)?;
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
        let text = &*screen(text, is_update, self.most_depth)?;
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

/// The parser reads a keyword's length before it compares, so it fails that far past the mistake.
fn keyword_tried(expected: &str) -> Option<&str> {
    let words = expected.strip_prefix("expected ")?.trim_start_matches("one of ").split(", ");
    let is_keyword =
        |word: &str| word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    words.clone().all(is_keyword).then(|| words.max_by_key(|word| word.len()))?
}

/// The position that is `chars` before another.
fn back(text: &str, line: u64, column: u64, chars: usize) -> (u64, u64) {
    let earlier: usize = text.split_inclusive('\n').take(line as usize - 1).map(|line| line.chars().count()).sum();
    let before = text.chars().take((earlier + column as usize - 1).saturating_sub(chars));
    before.fold((1, 1), |(line, column), c| if c == '\n' { (line + 1, 1) } else { (line, column + 1) })
}

/// The parser gives its position only as text: `error at 1:5: expected ...`.
fn syntax_error(text: &str, message: &str) -> QueryError {
    let positioned = || {
        let (line, rest) = message.strip_prefix("error at ")?.split_once(':')?;
        let (column, expected) = rest.split_once(": ")?;
        let (line, column): (u64, u64) = (line.parse().ok()?, column.parse().ok()?);
        let keyword = keyword_tried(expected);
        let (line, column) = keyword.map_or((line, column), |keyword| back(text, line, column, keyword.len()));
        let message = if keyword.is_some() {
            "this is not expected here".to_owned()
        } else if expected.contains("Prefix not found") {
            "a prefix is not declared".to_owned()
        } else if expected.chars().count() > MOST_MESSAGE_CHARS {
            expected.chars().take(MOST_MESSAGE_CHARS).chain(['…']).collect()
        } else {
            expected.to_owned()
        };
        let before = text.lines().nth(line as usize - 1).unwrap_or_default().chars().take(column as usize + 10);
        let near: String = before.skip((column as usize).saturating_sub(30)).collect();
        let message = if near.trim().is_empty() { message } else { format!("near `{}`: {message}", near.trim()) };
        Some(QueryError::Syntax { line, column, message })
    };
    positioned().unwrap_or_else(|| QueryError::Invalid(message.to_owned()))
}
