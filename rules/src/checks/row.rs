//! Reads a row of a check's results by the agreed variable names.

use super::subjects::Subjects;
use super::{Check, Finding, Reading, Resource, Unchecked};
use crate::error::Misuse;
use oxrdf::Term;
use oxrdf::vocab::xsd;
use purlin_query::QueryError;
use spareval::QuerySolution;

pub(super) struct Row<'a> {
    pub(super) solution: &'a QuerySolution,
    pub(super) check: &'a Check,
    pub(super) subjects: &'a Subjects,
}

impl Row<'_> {
    pub(super) fn unchecked(&self) -> Result<Option<Unchecked>, QueryError> {
        let Some(shapeless) = self.resource("shapeless")? else { return Ok(None) };
        Ok(Some(Unchecked { element: self.element()?, shapeless }))
    }

    /// Why the element is unchecked, if it has a shape.
    pub(super) fn lack(&self) -> Result<Option<(Resource, String)>, QueryError> {
        self.text("unchecked").map(|reason| Ok((self.element()?, reason.to_owned()))).transpose()
    }

    pub(super) fn reading(&self) -> Result<Reading, QueryError> {
        // The reference system, if it is named, is that of the models.
        let shown = self.text("shown").map(|wkt| wkt.rsplit('>').next().unwrap_or(wkt).trim().to_owned());
        let key = self.text("key").map(str::to_owned);
        Ok(Reading {
            measured: self.number("measured")?.map(|it| rounded(it, 1e6)),
            required: self.number("required")?,
            shown,
            key,
        })
    }

    pub(super) fn finding(&self) -> Result<Finding, QueryError> {
        let severity = self.text("severity").map_or(Ok(self.check.severity), str::parse);
        let element = self.element()?;
        Ok(Finding {
            severity: severity.map_err(QueryError::Invalid)?,
            message: match self.text("message") {
                Some(template) => self.fill(template),
                None => format!("{element}: {}", self.check.description),
            },
            element,
            container: self.resource("container")?,
            other: self.resource("other")?,
            proposal: self.resource("proposal")?,
            relation: self.text("relation").map(str::to_owned),
            distance: self.number("distance")?.map(|metres| rounded(metres, 1e6)),
        })
    }

    pub(super) fn number(&self, variable: &str) -> Result<Option<f64>, QueryError> {
        let Some(term) = self.solution.get(variable) else { return Ok(None) };
        let number = self.text(variable).and_then(|text| text.parse::<f64>().ok()).filter(|number| number.is_finite());
        number.map(Some).ok_or_else(|| wrong_term(variable, "a number", term))
    }

    fn text(&self, variable: &str) -> Option<&str> {
        if let Term::Literal(literal) = self.solution.get(variable)? { Some(literal.value()) } else { None }
    }

    fn element(&self) -> Result<Resource, QueryError> {
        self.resource("element")?.ok_or_else(|| Misuse::NoElement.into())
    }

    fn resource(&self, variable: &str) -> Result<Option<Resource>, QueryError> {
        match self.solution.get(variable) {
            None => Ok(None),
            Some(Term::NamedNode(iri)) => Ok(Some(self.subjects.describe(iri.as_str()))),
            Some(term) => Err(wrong_term(variable, "an IRI", term)),
        }
    }

    /// Puts each `{variable}` into words. What is put in is not read again, so a name may have braces.
    fn fill(&self, template: &str) -> String {
        let mut pieces = template.split('{');
        let mut message = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.split_once('}').and_then(|(variable, rest)| Some((self.solution.get(variable)?, rest))) {
                Some((term, rest)) => message.extend([&self.words(term), rest]),
                None => message.extend(["{", piece]),
            }
        }
        message
    }

    fn words(&self, term: &Term) -> String {
        match term {
            Term::NamedNode(iri) => self.subjects.describe(iri.as_str()).to_string(),
            Term::Literal(literal) => match literal.value().parse() {
                Ok(number) if [xsd::DOUBLE, xsd::FLOAT, xsd::DECIMAL].contains(&literal.datatype()) => {
                    rounded(number, 1e3).to_string()
                }
                _ => literal.value().to_owned(),
            },
            Term::BlankNode(node) => node.to_string(),
        }
    }
}

fn wrong_term(variable: &str, wanted: &'static str, found: &Term) -> QueryError {
    Misuse::WrongTerm { variable: variable.to_owned(), wanted, found: found.clone() }.into()
}

fn rounded(number: f64, steps_per_unit: f64) -> f64 {
    Some((number * steps_per_unit).round() / steps_per_unit).filter(|near| near.is_finite()).unwrap_or(number)
}
