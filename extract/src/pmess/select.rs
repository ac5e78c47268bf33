//! Finds the members of a selection's sets in a model.

use purlin_loaders::{Instance, Model};
use purlin_semantics::attributes::{is_any_of, text};
use rustc_hash::FxHashSet;

use super::classes::{class_told_by_types, concrete_class};
use super::facts::Facts;
use super::{Members, Pmess, Relation, Selected, Set, Subject};
use crate::SelectionError;
use crate::error::{excerpt, nearest};

type Result<T> = std::result::Result<T, SelectionError>;

/// After so many, one more says that there are others.
const MOST_WARNINGS: usize = 10;

impl Pmess {
    /// Gives up with an error once `is_stopped` says so.
    pub fn select<'m>(&self, model: &'m Model, is_stopped: &dyn Fn() -> bool) -> Result<Selected<'m>> {
        let mut search = Search { model, facts: Facts::new(model), is_stopped, warnings: Vec::new(), dead_end: None };
        let instances = search.members(&self.0, &model.instances().collect::<Vec<_>>())?;
        if instances.is_empty() && search.warnings.is_empty() {
            search.warnings.extend(search.dead_end.map(|line| format!("line {line}: this matches nothing")));
        }
        Ok(Selected { instances, warnings: search.warnings })
    }
}

struct Search<'m, 's> {
    model: &'m Model,
    facts: Facts<'m>,
    is_stopped: &'s dyn Fn() -> bool,
    warnings: Vec<String>,
    /// The line of the first set that left none of its candidates.
    dead_end: Option<u64>,
}

impl<'m> Search<'m, '_> {
    /// Those of the candidates that are in the set. Every set is visited, so that no mistake in it is passed over.
    fn members(&mut self, set: &Set, candidates: &[Instance<'m>]) -> Result<Vec<Instance<'m>>> {
        self.go_on(set)?;
        let members = self.narrow(set, candidates)?;
        if members.is_empty() && !candidates.is_empty() {
            self.dead_end.get_or_insert(set.line);
        }
        Ok(members)
    }

    fn narrow(&mut self, set: &Set, candidates: &[Instance<'m>]) -> Result<Vec<Instance<'m>>> {
        let those = |is_member: &dyn Fn(Instance<'m>) -> bool| {
            candidates.iter().copied().filter(|&candidate| is_member(candidate)).collect::<Vec<_>>()
        };
        match &set.members {
            Members::Intersection(sets) => {
                let Some((first, others)) = sets.split_first() else { return Ok(candidates.to_vec()) };
                let start = self.members(first, candidates)?;
                others.iter().try_fold(start, |remaining, set| self.members(set, &remaining))
            }
            Members::Union(sets) => self.union(sets, candidates),
            Members::Class(name) => {
                if let Some(class) = class_told_by_types(self.model.schema(), name) {
                    return Ok(those(&|candidate| self.facts.later_class(candidate) == Some(class)));
                }
                let class = concrete_class(self.model, name).map_err(|why| SelectionError::new(set.line, why))?;
                Ok(those(&|candidate| candidate.entity().is_a(class.id())))
            }
            Members::Every(class) => Ok(those(&is_any_of(self.model, &[class]))),
            Members::Ids(ids) => {
                let has = |id: &str| ids.contains(id);
                let found = those(&|it| text(it, "GlobalId").is_some_and(has) || has(&format!("#{}", it.id())));
                if ids.len() > 1 && found.len() < ids.len() {
                    self.warn(set, |_| format!("only {} of the {} ids are found", found.len(), ids.len()));
                }
                Ok(found)
            }
            Members::Having(name) => {
                let found = self.passing(set, candidates, |object| Ok(self.facts.has(object, name)))?;
                if found.is_empty() && !candidates.is_empty() {
                    self.warn_of_property(set, name);
                }
                Ok(found)
            }
            Members::Passing(subject, comparison) => {
                let mut is_known = candidates.is_empty();
                let found = self.passing(set, candidates, |object| {
                    let values = self.facts.values(object, subject);
                    is_known |= !values.is_empty();
                    comparison.holds(&values)
                })?;
                if let (Subject::Property(name), false) = (subject, is_known) {
                    self.warn_of_property(set, name);
                }
                Ok(found)
            }
            Members::Related(relation, heads) => {
                let heads = self.heads(set, *relation, heads)?;
                let related: FxHashSet<_> = self.facts.related(*relation, heads).iter().map(|it| it.index()).collect();
                Ok(those(&|candidate| related.contains(&candidate.index())))
            }
        }
    }

    fn union(&mut self, sets: &[Set], candidates: &[Instance<'m>]) -> Result<Vec<Instance<'m>>> {
        let mut union = FxHashSet::default();
        for set in sets {
            let found = self.members(set, candidates)?;
            if found.is_empty() && sets.len() > 1 && !candidates.is_empty() {
                self.warn(set, |_| "this matches nothing".to_owned());
            }
            union.extend(found.iter().map(|member| member.index()));
        }
        Ok(candidates.iter().copied().filter(|candidate| union.contains(&candidate.index())).collect())
    }

    fn heads(&mut self, set: &Set, relation: Relation, named: &[Set]) -> Result<Vec<Instance<'m>>> {
        const MOST_NAMES: usize = 12;
        let all = self.facts.heads(relation);
        let heads = if named.is_empty() { all.clone() } else { self.union(named, &all)? };
        if heads.is_empty() {
            let names = all.iter().filter_map(|&head| text(head, "Name")).map(|name| format!("{:?}", excerpt(name)));
            self.warn(set, |_| match names.take(MOST_NAMES).collect::<Vec<_>>().join(", ") {
                names if names.is_empty() => format!("the model has no such {}", relation.name()),
                names if all.len() > MOST_NAMES => format!("no {} fits; there are {names} and more", relation.name()),
                names => format!("no {} fits; there are {names}", relation.name()),
            });
        }
        Ok(heads)
    }

    fn passing(
        &self,
        set: &Set,
        candidates: &[Instance<'m>],
        mut passes: impl FnMut(Instance<'m>) -> Result<bool>,
    ) -> Result<Vec<Instance<'m>>> {
        let mut found = Vec::new();
        for &candidate in candidates {
            self.go_on(set)?;
            if passes(candidate)? {
                found.push(candidate);
            }
        }
        Ok(found)
    }

    fn go_on(&self, set: &Set) -> Result<()> {
        if (self.is_stopped)() { Err(SelectionError::new(set.line, "the selection was stopped here")) } else { Ok(()) }
    }

    fn warn_of_property(&mut self, set: &Set, name: &str) {
        self.warn(set, |facts| {
            let meant = nearest(name, facts.property_names()).filter(|meant| !meant.eq_ignore_ascii_case(name));
            let advice = meant.map(|meant| format!(": did you mean {:?}?", excerpt(meant))).unwrap_or_default();
            format!("none of these objects has {:?}{advice}", excerpt(name))
        });
    }

    fn warn(&mut self, set: &Set, message: impl FnOnce(&Facts<'m>) -> String) {
        match self.warnings.len() {
            ..MOST_WARNINGS => self.warnings.push(format!("line {}: {}", set.line, message(&self.facts))),
            MOST_WARNINGS => self.warnings.push("there are more warnings".to_owned()),
            _ => {}
        }
    }
}

impl Relation {
    fn name(self) -> &'static str {
        match self {
            Self::Storey => "storey",
            Self::Place => "place",
            Self::Group => "group",
            Self::Assembly => "assembly",
        }
    }
}
