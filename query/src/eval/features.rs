//! GeoSPARQL's topological properties, such as `?a geo:sfWithin ?b`, between features and between geometries.

use crate::Budget;
use crate::geosparql::{Geometry, Reader, Relation};
use crate::graph::term::Term;
use crate::graph::view::View;
use crate::limits::budget::OrAbort;
use purlin_ontology::vocab::GEO;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const NOTATIONS: [&str; 4] = ["asWKT", "asGeoJSON", "asGML", "asKML"];
/// The second is the name of GeoSPARQL 1.0.
const DEFAULT_GEOMETRY: [&str; 2] = ["hasDefaultGeometry", "defaultGeometry"];

/// One graph's geometry nodes, and the features whose default geometries they are.
pub(super) struct Features<'a> {
    reader: Reader,
    budget: Budget,
    relation: Relation,
    objects: Vec<(Term<'a>, Vec<Arc<Geometry>>)>,
    indexes: FxHashMap<Term<'a>, usize>,
}

impl<'a> Features<'a> {
    pub(super) fn of(view: &'a View<'_>, relation: Relation, budget: &Budget) -> Self {
        let (reader, budget) = (Reader::new(budget), budget.clone());
        let mut features = Self { reader, budget, relation, objects: Vec::new(), indexes: FxHashMap::default() };
        let pairs =
            |name: &str| view.matches([None, Some(&Term::iri(&format!("{GEO}{name}"))), None]).collect::<Vec<_>>();
        for [node, _, literal] in NOTATIONS.into_iter().flat_map(pairs) {
            features.budget.check().or_abort();
            let geometry = features.reader.operand(relation, &literal.key().to_term());
            features.add(node, geometry);
        }
        for [feature, _, node] in DEFAULT_GEOMETRY.into_iter().flat_map(pairs) {
            let geometries = features.indexes.get(&node).map(|&index| features.objects[index].1.clone());
            features.add(feature, geometries.unwrap_or_default());
        }
        features
    }

    fn add(&mut self, object: Term<'a>, geometries: impl IntoIterator<Item = Arc<Geometry>>) {
        let index = *self.indexes.entry(object.clone()).or_insert_with(|| {
            self.objects.push((object, Vec::new()));
            self.objects.len() - 1
        });
        self.objects[index].1.extend(geometries);
    }

    pub(super) fn related(&self, [subject, object]: [Option<&Term<'a>>; 2]) -> Vec<[Term<'a>; 2]> {
        let among = |given: Option<&Term<'a>>| match given {
            Some(term) => self.indexes.get(term).map_or(&[][..], |&index| &self.objects[index..=index]),
            None => &self.objects,
        };
        let mut pairs = Vec::new();
        for (first, own) in among(subject) {
            for (second, other) in among(object) {
                self.budget.check().or_abort();
                if own.iter().any(|a| other.iter().any(|b| self.reader.holds(self.relation, a, b))) {
                    pairs.push([first.clone(), second.clone()]);
                }
            }
        }
        pairs
    }
}
