//! What all threads share of one model: the relations that its shapes depend on, and its mapped shapes.

use std::f64::consts::TAU;
use std::sync::{Arc, Mutex, OnceLock};

use purlin_loaders::{Instance, Model};
use purlin_semantics::attributes::{instances_of, numbers, reference, references_in};
use purlin_semantics::reachable;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::losses::Losses;
use super::values::{class, instances};
use super::{Mark, Styles};
use crate::mesh::Mesh;

/// A mapped representation at one scale.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct SourceKey {
    pub(super) representation: u64,
    pub(super) units: [u64; 2],
}

/// A mapped representation's mesh, with the marks that go to each product that uses it.
pub(super) struct Gathered {
    pub(super) mesh: Arc<Mesh>,
    pub(super) marks: Vec<Mark>,
}

/// Relations, by the element that they change.
type Relations<'m> = FxHashMap<Instance<'m>, Vec<Instance<'m>>>;

pub(crate) struct IfcFile<'m> {
    pub(crate) model: &'m Model,
    /// The IfcRelVoidsElements of each element. Those of a whole are also its parts'.
    pub(super) voids: Relations<'m>,
    /// The IfcRelProjectsElements of each element.
    pub(super) projections: Relations<'m>,
    pub(super) losses: Losses<'m>,
    styles: OnceLock<Styles<'m>>,
    pub(super) mapped: Mutex<FxHashMap<SourceKey, Arc<Gathered>>>,
    grids: OnceLock<FxHashMap<Instance<'m>, Instance<'m>>>,
    has_arcs_of_many_turns: OnceLock<bool>,
}

impl<'m> IfcFile<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        let [mut voids, mut projections, mut aggregations] = <[Relations<'m>; 3]>::default();
        for relation in instances_of(model, "IfcRelationship") {
            let (relations, attribute) = match class(relation) {
                "IfcRelVoidsElement" => (&mut voids, "RelatingBuildingElement"),
                "IfcRelProjectsElement" => (&mut projections, "RelatingElement"),
                "IfcRelAggregates" => (&mut aggregations, "RelatingObject"),
                _ => continue,
            };
            if let Some(element) = reference(relation, attribute) {
                relations.entry(element).or_default().push(relation);
            }
        }
        Self {
            model,
            voids: passed_down(&voids, &aggregations),
            projections,
            losses: Losses::of(model),
            styles: OnceLock::new(),
            mapped: Mutex::default(),
            grids: OnceLock::new(),
            has_arcs_of_many_turns: OnceLock::new(),
        }
    }

    pub(super) fn styles(&self) -> &Styles<'m> {
        self.styles.get_or_init(|| Styles::of(self.model))
    }

    pub(super) fn grid_of(&self, axis: Instance<'m>) -> Option<Instance<'m>> {
        let grids = self.grids.get_or_init(|| {
            let axes =
                |grid| references_in(grid, &["UAxes", "VAxes", "WAxes"]).into_iter().map(move |axis| (axis, grid));
            instances_of(self.model, "IfcGrid").flat_map(axes).collect()
        });
        grids.get(&axis).copied()
    }

    /// Whether most arcs are trimmed beyond two turns, if they are in radians. Real files pass one turn, but not two.
    pub(super) fn has_arcs_of_many_turns(&self) -> bool {
        let vote = |curve: Instance<'_>| {
            reference(curve, "BasisCurve").filter(|&basis| matches!(class(basis), "IfcCircle" | "IfcEllipse"))?;
            let angles = ["Trim1", "Trim2"].into_iter().flat_map(|trim| numbers(curve, trim));
            Some(if angles.map(f64::abs).reduce(f64::max)? > 2.0 * TAU + 0.01 { 1 } else { -1 })
        };
        let votes = || instances_of(self.model, "IfcTrimmedCurve").filter_map(vote).sum::<i64>();
        *self.has_arcs_of_many_turns.get_or_init(|| votes() > 0)
    }
}

fn passed_down<'m>(voids: &Relations<'m>, aggregations: &Relations<'m>) -> Relations<'m> {
    let parts = |whole| {
        let relations = aggregations.get(&whole).into_iter().flatten();
        relations.flat_map(|relation| instances(relation.get("RelatedObjects")))
    };
    let mut all = Relations::default();
    for (&host, relations) in voids {
        for element in reachable([host], parts) {
            all.entry(element).or_default().extend(relations);
        }
    }
    // Cuts are then made in the same order in each run.
    all.values_mut().for_each(|relations| relations.sort_by_key(|relation| relation.id()));
    all
}
