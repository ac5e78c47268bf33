//! Variables that look misspelt. SPARQL takes any, and gives an empty column or a cross product.

use crate::nearest::nearest;
use crate::syntax::algebra::{children, expressions, operands};
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern};
use std::collections::{BTreeMap, BTreeSet};

/// A query with more is made by a program.
const MOST_VARIABLES: usize = 200;

#[derive(Default)]
struct Uses<'p> {
    /// How many places may give each a value.
    bindings: BTreeMap<&'p str, usize>,
    subjects: BTreeSet<&'p str>,
    read: BTreeSet<&'p str>,
}

pub(super) fn slips(pattern: &GraphPattern) -> Vec<String> {
    let mut uses = Uses::default();
    uses.pattern(pattern);
    if uses.bindings.len() + uses.read.len() > MOST_VARIABLES {
        return Vec::new();
    }
    let mut slips = Vec::new();
    for name in uses.read.iter().filter(|name| !uses.bindings.contains_key(*name)) {
        let advice = nearest(name, uses.bindings.keys().copied()).map(|meant| format!(": did you mean ?{meant}?"));
        slips.push(format!("nothing gives ?{name} a value{}", advice.unwrap_or_default()));
    }
    for name in uses.subjects.iter().filter(|name| uses.bindings[*name] == 1) {
        // Of two lone ones, it is enough to name one.
        let is_better = |other: &str| uses.bindings[other] > 1 || !uses.subjects.contains(other) || other > *name;
        if let Some(meant) = uses.bindings.keys().find(|other| is_slip(name, other) && is_better(other)) {
            slips.push(format!("?{name} is in one pattern only, and joins it to no other: did you mean ?{meant}?"));
        }
    }
    slips
}

/// Whether they differ as no two names that were chosen do: by case, by two letters' order, or by one letter more.
fn is_slip(a: &str, b: &str) -> bool {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if short == long || long.len() < 4 {
        return false;
    }
    let letters = |name: &str| Vec::from_iter(name.chars().collect::<BTreeSet<_>>());
    let is_one_apart = strsim::osa_distance(short, long) == 1;
    let is_added = |(at, letter): (usize, char)| {
        // As in `?wall2`, `?wallB` and `?walls`
        let is_chosen = !letter.is_lowercase() || at + 1 == long.len() && letter == 's' || at == 0;
        !is_chosen && [&long[..at], &long[at + letter.len_utf8()..]].concat() == short
    };
    if short.len() == long.len() {
        let is_plain = long.chars().all(char::is_alphabetic);
        short.eq_ignore_ascii_case(long) || is_plain && is_one_apart && letters(short) == letters(long)
    } else {
        is_one_apart && long.char_indices().any(is_added)
    }
}

impl<'p> Uses<'p> {
    fn bind(&mut self, variable: &'p Variable) {
        *self.bindings.entry(variable.as_str()).or_default() += 1;
    }

    fn ends(&mut self, subject: &'p TermPattern, object: &'p TermPattern) {
        if let TermPattern::Variable(variable) = subject {
            self.subjects.insert(variable.as_str());
            self.bind(variable);
        }
        if let TermPattern::Variable(variable) = object {
            self.bind(variable);
        }
    }

    fn name(&mut self, name: &'p NamedNodePattern) {
        if let NamedNodePattern::Variable(variable) = name {
            self.bind(variable);
        }
    }

    fn pattern(&mut self, pattern: &'p GraphPattern) {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    self.ends(&triple.subject, &triple.object);
                    self.name(&triple.predicate);
                }
            }
            GraphPattern::Path { subject, object, .. } => self.ends(subject, object),
            GraphPattern::Graph { name, .. } => self.name(name),
            GraphPattern::Service { inner, .. } => self.pattern(inner),
            GraphPattern::Extend { variable, .. } => self.bind(variable),
            GraphPattern::Values { variables, .. } => variables.iter().for_each(|variable| self.bind(variable)),
            GraphPattern::Project { variables, .. } => self.read.extend(variables.iter().map(Variable::as_str)),
            GraphPattern::Group { variables, aggregates, .. } => {
                self.read.extend(variables.iter().map(Variable::as_str));
                aggregates.iter().for_each(|(variable, _)| self.bind(variable));
            }
            _ => {}
        }
        children(pattern).into_iter().for_each(|child| self.pattern(child));
        let mut pending = expressions(pattern);
        while let Some(expression) = pending.pop() {
            match expression {
                Expression::Variable(variable) | Expression::Bound(variable) => {
                    self.read.insert(variable.as_str());
                }
                Expression::Exists(inner) => self.pattern(inner),
                _ => pending.extend(operands(expression)),
            }
        }
    }
}
