//! Results, in words and as an `sh:ValidationReport`.

use crate::shape::Shapes;
use crate::source::{sh, short};
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Literal, NamedNode, Term, Triple, TripleRef};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

pub struct ValidationResult {
    pub focus: Term,
    pub value: Option<Term>,
    pub(crate) path_in_words: Option<String>,
    /// What the constraint asks, in words that follow "must".
    pub(crate) demand: String,
    pub(crate) messages: Vec<Literal>,
    pub(crate) shape: Term,
    pub(crate) path: Option<Term>,
    pub(crate) component: NamedNode,
    pub(crate) severity: Term,
    pub(crate) constraint: Option<Term>,
}

impl ValidationResult {
    /// False for a mere warning or information.
    pub fn is_violation(&self) -> bool {
        !["Warning", "Info"].into_iter().any(|milder| self.severity == sh(milder).into())
    }

    /// The shape's own message, or else what is asked. `name` says what to call a node of the data.
    pub fn sentence(&self, name: &dyn Fn(&Term) -> Option<String>) -> String {
        let is_english = |it: &&Literal| it.language().is_none_or(|tag| tag.starts_with("en"));
        if let Some(own) = self.messages.iter().find(is_english).or(self.messages.first()) {
            return own.value().to_owned();
        }
        let value = self.value.as_ref().map(|value| name(value).unwrap_or_else(|| short(value)));
        match (&self.path_in_words, value) {
            (Some(path), Some(value)) => format!("{path} is {value}, but must {}", self.demand),
            (Some(path), None) => format!("as to {path}, it must {}", self.demand),
            (None, _) => format!("it must {}", self.demand),
        }
    }

    /// The same for all results of one constraint, however often the shapes are read.
    pub fn rule(&self) -> String {
        format!("{} {} {}", short(&self.shape), self.path_in_words.as_deref().unwrap_or_default(), self.demand)
    }
}

impl Shapes {
    pub fn report(&self, results: &[ValidationResult]) -> Vec<Triple> {
        let report = BlankNode::default();
        let mut triples = vec![
            Triple::new(report.clone(), rdf::TYPE, sh("ValidationReport")),
            Triple::new(report.clone(), sh("conforms"), Literal::from(results.is_empty())),
        ];
        let nodes: Vec<_> = results.iter().map(|_| BlankNode::default()).collect();
        triples.extend(nodes.iter().map(|node| Triple::new(report.clone(), sh("result"), node.clone())));
        for (result, node) in results.iter().zip(nodes) {
            let mut facts = vec![
                ("focusNode", Some(result.focus.clone())),
                ("resultPath", result.path.clone()),
                ("value", result.value.clone()),
                ("resultSeverity", Some(result.severity.clone())),
                ("sourceShape", Some(result.shape.clone())),
                ("sourceConstraintComponent", Some(result.component.clone().into())),
                ("sourceConstraint", result.constraint.clone()),
            ];
            let own = result.messages.is_empty().then(|| Literal::from(result.sentence(&|_| None)));
            facts.extend(
                result.messages.iter().cloned().chain(own).map(|message| ("resultMessage", Some(message.into()))),
            );
            triples.push(Triple::new(node.clone(), rdf::TYPE, sh("ValidationResult")));
            triples.extend(
                facts.into_iter().filter_map(|(name, value)| Some(Triple::new(node.clone(), sh(name), value?))),
            );
        }
        // A path that is more than a property is described in the report too.
        let mut pending: Vec<_> = results.iter().filter_map(|result| result.path.clone()).collect();
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop() {
            if let Term::BlankNode(node) = part
                && seen.insert(node.clone())
            {
                for triple in self.source.0.triples_for_subject(&node).map(TripleRef::into_owned) {
                    pending.push(triple.object.clone());
                    triples.push(triple);
                }
            }
        }
        triples
    }

    /// It changes with what the shapes say, and not with how their file is laid out.
    pub fn fingerprint(&self) -> String {
        let line = |triple: TripleRef<'_>| {
            let terms =
                [triple.subject.into_owned().into(), triple.predicate.into_owned().into(), triple.object.into_owned()];
            terms.each_ref().map(short).join(" ")
        };
        String::from_iter(BTreeSet::from_iter(self.source.0.iter().map(line)))
    }
}
