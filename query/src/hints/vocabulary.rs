//! The classes and properties that some graphs have, and which of them is nearest to one that they lack.

use crate::Shortcut;
use crate::nearest::{distance, folded};
use oxrdf::Term;
use oxrdf::vocab::rdf;
use purlin_ontology::vocab::{BOT, EXPRESS, GEO, IFC2X3, IFC4, IFC4X3, LIST, PREFIXES, PROP, QTO, SBIM, SI};
use purlin_store::{KeyBuf, Segment, Value};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The profile in which each namespace is at home.
const HOMES: [(&str, &[&str]); 4] = [
    ("simplebim", &[SBIM, PROP, SI, QTO]),
    ("ifcowl", &[IFC2X3, IFC4, IFC4X3, EXPRESS, LIST]),
    ("bot", &[BOT]),
    ("simplebim-wkt", &[GEO]),
];

pub(super) fn home_profile(iri: &str) -> Option<&'static str> {
    HOMES.iter().find(|(_, namespaces)| namespaces.contains(&split(iri).0)).map(|(profile, _)| *profile)
}

/// The namespace, if it has a standard prefix, and the rest.
pub(super) fn split(iri: &str) -> (&str, &str) {
    iri.split_at(PREFIXES.iter().find(|(_, namespace)| iri.starts_with(namespace)).map_or(0, |(_, it)| it.len()))
}

/// As a query can have it.
pub(super) fn short(iri: &str) -> String {
    let (namespace, local) = split(iri);
    let is_plain = local.chars().all(|c| c.is_alphanumeric() || "_-%.".contains(c)) && !local.starts_with(['-', '.']);
    match PREFIXES.iter().find(|(_, known)| *known == namespace) {
        Some((prefix, _)) if is_plain && !local.ends_with('.') => format!("{prefix}:{local}"),
        _ => format!("<{iri}>"),
    }
}

/// What is left to compare of `sbim:Wall` and `ifc:IfcWall`, or of `sbim:name` and `ifc:name_IfcRoot`.
fn stem(iri: &str) -> String {
    let local = match split(iri) {
        ("", whole) => whole.rsplit(['#', '/', ':']).next().unwrap_or(whole),
        (_, local) => local,
    };
    let name = folded(local.split("_Ifc").next().unwrap_or(local));
    name.strip_prefix("ifc").map_or(name.clone(), str::to_owned)
}

#[derive(Default)]
pub(super) struct Vocabulary {
    classes: BTreeSet<String>,
    properties: BTreeSet<String>,
}

impl Vocabulary {
    pub(super) fn of<'a>(segments: impl Iterator<Item = &'a Arc<Segment>>) -> Self {
        let mut vocabulary = Self::default();
        for segment in segments {
            let iri =
                |id| if let Term::NamedNode(iri) = segment.key(id).to_term() { Some(iri.into_string()) } else { None };
            vocabulary.properties.extend(segment.predicates().filter_map(iri));
            let is_a = segment.find(KeyBuf::from(Value::Iri(rdf::TYPE.as_str())).as_key());
            let typed = is_a.into_iter().flat_map(|is_a| segment.matches([None, Some(is_a), None]));
            let classes: FxHashSet<_> = typed.map(|[.., class]| class).collect();
            vocabulary.classes.extend(classes.into_iter().filter_map(iri));
        }
        if vocabulary.speaks_as(SBIM) {
            vocabulary.properties.extend(Shortcut::ALL.iter().map(|shortcut| shortcut.iri()));
        }
        vocabulary
    }

    /// Whether it has any term of the profile in which this one is at home.
    pub(super) fn speaks_as(&self, iri: &str) -> bool {
        self.classes.iter().chain(&self.properties).any(|own| home_profile(own) == home_profile(iri))
    }

    /// Of those that are as near, it prefers the same namespace, and then the most alike as it is written.
    pub(super) fn nearest(&self, iri: &str, is_class: bool) -> Option<String> {
        let wanted = stem(iri);
        let others = if is_class { &self.classes } else { &self.properties }.iter().filter(|known| *known != iri);
        let ranked = others.filter_map(|known| {
            Some((
                distance(&wanted, &stem(known))?,
                split(known).0 != split(iri).0,
                strsim::osa_distance(iri, known),
                known,
            ))
        });
        ranked.min().map(|(.., known)| short(known))
    }
}
