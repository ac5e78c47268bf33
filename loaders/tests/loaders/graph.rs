//! A graph in memory, and a form of it that does not depend on the names of value and list nodes.

use std::collections::{BTreeMap, BTreeSet};

use purlin_loaders::{GraphSink, Model, Naming, Warning, write_ifcowl, write_ifcowl_in_parts};

pub(crate) const MODEL: &str = "http://example.org/m";

#[derive(Default)]
pub(crate) struct Graph {
    terms: Vec<String>,
    /// The family and number of the handles that have them.
    members: BTreeMap<u32, (u32, u64)>,
    handles: Vec<[u32; 3]>,
    /// Local names, and literals as Rust prints them.
    pub(crate) triples: BTreeSet<[String; 3]>,
    pub(crate) iris: BTreeSet<String>,
}

pub(crate) fn local(iri: &str) -> String {
    match iri.rsplit(['#', '/']).next().unwrap() {
        "" if iri.ends_with('#') => "schema".to_owned(),
        "" | "m" => "model".to_owned(),
        name => name.to_owned(),
    }
}

impl Graph {
    pub(crate) fn of(model: &Model, naming: Naming) -> (Self, Vec<Warning>) {
        let mut graph = Self::default();
        let warnings = write_ifcowl(model, MODEL, naming, &mut graph);
        (graph, warnings)
    }

    /// The triples that so many writers give together.
    pub(crate) fn triples_in_parts(model: &Model, naming: Naming, parts: usize) -> BTreeSet<[String; 3]> {
        let sinks = (0..parts).map(|_| Self::default()).collect();
        let mut triples = BTreeSet::new();
        for (part, renumbering) in write_ifcowl_in_parts(model, MODEL, naming, sinks).unwrap().0 {
            let name = |handle: u32| match part.members.get(&handle) {
                Some(&(family, number)) => {
                    local(&format!("{}{}", part.terms[family as usize], renumbering.number(family, number)))
                }
                None => part.terms[handle as usize].clone(),
            };
            triples.extend(part.handles.iter().map(|triple| triple.map(name)));
        }
        triples
    }

    fn add(&mut self, term: String) -> u32 {
        self.terms.push(term);
        self.terms.len() as u32 - 1
    }

    /// The triples of the other subjects, with each value or list node spelled out in brackets.
    pub(crate) fn statements(&self) -> BTreeSet<String> {
        let mut facts: BTreeMap<&str, Vec<(&str, &str)>> = BTreeMap::new();
        for [subject, predicate, object] in &self.triples {
            facts.entry(subject).or_default().push((predicate, object));
        }
        let is_anonymous = |(predicate, object): &(&str, &str)| {
            (predicate.starts_with("has") && !predicate.contains('_')) || object.ends_with("_EmptyList")
        };
        facts.retain(|_, facts| facts.iter().any(is_anonymous));
        let named = self.triples.iter().filter(|[subject, ..]| !facts.contains_key(subject.as_str()));
        named.map(|[subject, predicate, object]| format!("{subject} {predicate} {}", spell(object, &facts))).collect()
    }

    pub(crate) fn count_of(&self, class: &str) -> usize {
        self.triples.iter().filter(|[_, predicate, object]| predicate == "type" && object == class).count()
    }
}

fn spell(node: &str, anonymous: &BTreeMap<&str, Vec<(&str, &str)>>) -> String {
    let Some(facts) = anonymous.get(node) else { return node.to_owned() };
    let (classes, others): (Vec<&(&str, &str)>, Vec<_>) = facts.iter().partition(|(predicate, _)| *predicate == "type");
    let classes = classes.iter().map(|(_, class)| (*class).to_owned());
    let others = others.iter().map(|(predicate, object)| format!("{predicate} {}", spell(object, anonymous)));
    format!("[{}]", classes.chain(others).collect::<Vec<_>>().join(" "))
}

impl GraphSink for Graph {
    fn iri(&mut self, iri: &str) -> u32 {
        self.iris.insert(iri.to_owned());
        self.add(local(iri))
    }

    fn family(&mut self, prefix: &str) -> u32 {
        assert!(prefix.starts_with(MODEL) && prefix.ends_with('_'));
        self.add(prefix.to_owned())
    }

    fn member(&mut self, family: u32, number: u64) -> u32 {
        let handle = self.iri(&format!("{}{number}", self.terms[family as usize]));
        self.members.insert(handle, (family, number));
        handle
    }

    fn string(&mut self, text: &str) -> u32 {
        self.add(format!("{text:?}"))
    }

    fn double(&mut self, number: f64) -> u32 {
        self.add(format!("{number:?}"))
    }

    fn integer(&mut self, number: i64) -> u32 {
        self.add(number.to_string())
    }

    fn boolean(&mut self, truth: bool) -> u32 {
        self.add(truth.to_string())
    }

    fn hex_binary(&mut self, digits: &str) -> u32 {
        self.add(format!("0x{digits}"))
    }

    fn triple(&mut self, handles: [u32; 3]) {
        self.handles.push(handles);
        self.triples.insert(handles.map(|handle| self.terms[handle as usize].clone()));
    }
}
