//! The shapes graph, as it is written.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Graph, Literal, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef};
use purlin_ontology::vocab::{PREFIXES, SH};
use purlin_query::QueryError;

pub(crate) type Outcome<T> = Result<T, QueryError>;

pub(crate) fn sh(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{SH}{name}"))
}

/// As a message has it.
pub(crate) fn short(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => {
            let prefixed = |(prefix, namespace): &(&str, &str)| {
                Some(format!("{prefix}:{}", iri.as_str().strip_prefix(namespace)?))
            };
            PREFIXES.iter().find_map(prefixed).unwrap_or_else(|| iri.to_string())
        }
        Term::BlankNode(_) => "[]".to_owned(),
        Term::Literal(text) if text.datatype() == xsd::STRING || text.language().is_some() => text.to_string(),
        Term::Literal(value) => value.value().to_owned(),
    }
}

pub(crate) struct Source(pub(crate) Graph);

impl Source {
    pub(crate) fn objects(&self, node: &Term, property: NamedNodeRef<'_>) -> Vec<Term> {
        let subject: NamedOrBlankNodeRef<'_> = match node {
            Term::NamedNode(iri) => iri.into(),
            Term::BlankNode(node) => node.into(),
            Term::Literal(_) => return Vec::new(),
        };
        let mut found: Vec<_> =
            self.0.objects_for_subject_predicate(subject, property).map(TermRef::into_owned).collect();
        // The graph's own order differs from run to run.
        found.sort_by_cached_key(Term::to_string);
        found
    }

    /// The values of the property of that name in `sh:`.
    pub(crate) fn all(&self, node: &Term, name: &str) -> Vec<Term> {
        self.objects(node, sh(name).as_ref())
    }

    pub(crate) fn one(&self, node: &Term, name: &str) -> Outcome<Option<Term>> {
        let mut values = self.all(node, name);
        if values.len() > 1 { Err(self.fault(node, &format!("has more than one sh:{name}"))) } else { Ok(values.pop()) }
    }

    /// Only `true` counts, and `1` does not.
    pub(crate) fn is_true(&self, node: &Term, name: &str) -> bool {
        self.all(node, name).contains(&Literal::from(true).into())
    }

    pub(crate) fn texts(&self, node: &Term, name: &str) -> Vec<Literal> {
        self.all(node, name).into_iter().filter_map(|value| value.try_into().ok()).collect()
    }

    pub(crate) fn subjects_of(&self, name: &str) -> Vec<Term> {
        self.0.triples_for_predicate(&sh(name)).map(|triple| triple.subject.into_owned().into()).collect()
    }

    /// `None` unless it is a whole list.
    pub(crate) fn list(&self, head: &Term) -> Option<Vec<Term>> {
        let (mut items, mut cell) = (Vec::new(), head.clone());
        while cell != rdf::NIL.into() {
            let [first, rest] =
                [rdf::FIRST, rdf::REST].map(|link| <[Term; 1]>::try_from(self.objects(&cell, link)).ok());
            items.extend(first.filter(|_| items.len() < self.0.len())?);
            [cell] = rest?;
        }
        Some(items)
    }

    /// A shape by its IRI or, for want of one, by its path.
    pub(crate) fn name_of(&self, shape: &Term) -> String {
        match self.all(shape, "path").first() {
            Some(path @ Term::NamedNode(_)) if shape.is_blank_node() => format!("the shape of {}", short(path)),
            _ => format!("the shape {}", short(shape)),
        }
    }

    pub(crate) fn fault(&self, shape: &Term, what: &str) -> QueryError {
        QueryError::Invalid(format!("{} {what}", self.name_of(shape)))
    }
}
