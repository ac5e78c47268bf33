//! Applies specifications to a model. Each instance is visited once, for all that may apply to its class.

use super::facets::Candidate;
use super::specification::{Cardinality, Ids, Specification};
use crate::text::quoted;
use purlin_extract::Selected;
use purlin_loaders::{Instance, Model};
use purlin_query::{Budget, QueryError};
use purlin_semantics::Semantics;
use rayon::prelude::*;

/// So many facets are tested at once, on all cores. It bounds the memory for their faults.
const BATCH: usize = 1 << 16;

/// A message tells of so many facets, and counts the rest.
pub(super) const MOST_TOLD: usize = 25;

/// An instance to which a specification applies.
pub(super) struct Case<'m> {
    pub(super) instance: Instance<'m>,
    /// Its index.
    pub(super) specification: usize,
    /// What is wrong, each with the index of its requirement.
    pub(super) faults: Vec<(usize, String)>,
}

/// Gives the cases in batches, in the order of the instances. `faults` says what is wrong in one.
pub(super) fn each_case<'m>(
    specifications: &[&Specification],
    semantics: &Semantics<'m>,
    faults: fn(&Specification, &Candidate<'_, 'm>) -> Vec<(usize, String)>,
    budget: &Budget,
    mut take: impl FnMut(Vec<Case<'m>>),
) -> Result<(), QueryError> {
    let model = semantics.model();
    let mut by_entity = vec![Vec::new(); model.schema().entities().len()];
    let candidates = model.instances_where(|entity| {
        let may_apply =
            |it: &Specification| it.applicability.iter().all(|facet| facet.may_hold_for(model.schema(), entity));
        let possible = &mut by_entity[entity.id().index()];
        possible.extend((0..specifications.len()).filter(|&index| may_apply(specifications[index])));
        !possible.is_empty()
    });
    let mut candidates = candidates.collect::<Vec<_>>().into_iter();
    let possible = |instance: Instance<'_>| by_entity[instance.entity().id().index()].iter().copied();
    let stop = budget.stop();
    let mut batch = Vec::new();
    let mut facets = 0;
    while let Some(instance) = candidates.next() {
        facets += possible(instance).map(|index| specifications[index].facet_count()).sum::<usize>();
        batch.push(instance);
        if facets < BATCH && candidates.len() > 0 {
            continue;
        }
        let judge = |&instance: &Instance<'m>| {
            let candidate = Candidate::new(instance, semantics);
            let applying = possible(instance).filter(|&index| specifications[index].applies_to(&candidate));
            let case = |index: usize| Case {
                instance,
                specification: index,
                faults: faults(specifications[index], &candidate),
            };
            applying.map(case).collect::<Vec<_>>()
        };
        let cases = batch.par_iter().filter(|_| !stop()).flat_map_iter(judge).collect();
        // A stop must not pass for the end.
        budget.check()?;
        take(cases);
        batch.clear();
        facets = 0;
    }
    Ok(())
}

impl Specification {
    fn facet_count(&self) -> usize {
        self.applicability.len() + self.requirements.len()
    }

    fn applies_to(&self, candidate: &Candidate<'_, '_>) -> bool {
        self.applicability.iter().all(|facet| facet.witness(candidate).is_some())
    }

    pub(super) fn faults(&self, candidate: &Candidate<'_, '_>) -> Vec<(usize, String)> {
        if self.cardinality == Cardinality::Prohibited {
            let facts: Vec<_> =
                self.applicability.iter().take(MOST_TOLD).filter_map(|facet| facet.witness(candidate)).collect();
            return vec![(0, format!("{}, which is prohibited", facts.join(" and ")))];
        }
        let faults = self.requirements.iter().enumerate().filter_map(|(index, requirement)| {
            let facet = &requirement.facet;
            let fault = match requirement.cardinality {
                Cardinality::Prohibited => format!("{}, which is prohibited", facet.witness(candidate)?),
                cardinality => facet.fault(candidate, cardinality == Cardinality::Optional)?,
            };
            Some((index, fault))
        });
        faults.collect()
    }
}

impl Ids {
    /// What any of the specifications applies to, whether it passes or not.
    pub fn select<'m>(&self, model: &'m Model, budget: &Budget) -> Result<Selected<'m>, QueryError> {
        let specifications: Vec<_> = self.specifications.iter().collect();
        let mut applies = vec![false; specifications.len()];
        let mut instances = Vec::new();
        each_case(
            &specifications,
            &Semantics::new(model),
            |_, _| Vec::new(),
            budget,
            |cases| {
                cases.iter().for_each(|case| applies[case.specification] = true);
                instances.extend(cases.iter().map(|case| case.instance));
                instances.dedup();
            },
        )?;
        let idle = specifications.iter().zip(applies).filter(|(_, applies)| !applies).map(|(it, _)| it.name.as_str());
        Ok(Selected { instances, warnings: self.warnings.iter().cloned().chain(applying_to_nothing(idle)).collect() })
    }
}

/// A sentence on such specifications, if there are any.
pub(super) fn applying_to_nothing<'s>(names: impl Iterator<Item = &'s str>) -> Option<String> {
    const MOST_NAMED: usize = 5;
    let names: Vec<_> = names.map(quoted).collect();
    let more = if names.len() > MOST_NAMED { ", ..." } else { "" };
    match &names[..] {
        [] => None,
        [only] => Some(format!("the specification {only} applies to nothing")),
        _ => Some(format!(
            "{} specifications apply to nothing: {}{more}",
            names.len(),
            names[..names.len().min(MOST_NAMED)].join(", ")
        )),
    }
}
