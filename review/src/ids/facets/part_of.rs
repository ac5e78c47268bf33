//! The partOf facet. It follows one kind of relationship, or all of them, through any number of steps.

use super::{Candidate, EntityFacet, listed};
use crate::text::quoted;
use purlin_loaders::Instance;
use purlin_semantics::attributes::text;
use purlin_semantics::{Link, LinkKind, reachable};
use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::ids) enum Relation {
    Aggregates,
    Groups,
    Contains,
    Nests,
    /// From a door to its opening, and on to the wall.
    Voids,
}

impl Relation {
    pub(in crate::ids) fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_uppercase().split_whitespace().collect::<Vec<_>>()[..] {
            ["IFCRELAGGREGATES"] => Self::Aggregates,
            ["IFCRELASSIGNSTOGROUP"] => Self::Groups,
            ["IFCRELCONTAINEDINSPATIALSTRUCTURE"] => Self::Contains,
            ["IFCRELNESTS"] => Self::Nests,
            // The drafts list the two apart.
            ["IFCRELVOIDSELEMENT", "IFCRELFILLSELEMENT"] | ["IFCRELVOIDSELEMENT" | "IFCRELFILLSELEMENT"] => Self::Voids,
            _ => return None,
        })
    }

    fn of(link: &Link<'_>) -> Option<Self> {
        match link.kind {
            LinkKind::Aggregation => Some(Self::Aggregates),
            LinkKind::Containment => Some(Self::Contains),
            LinkKind::Nesting => Some(Self::Nests),
            LinkKind::Filling => Some(Self::Voids),
            _ => (link.relationship.entity().name() == "IfcRelVoidsElement").then_some(Self::Voids),
        }
    }

    fn words(relation: Option<Self>) -> &'static str {
        match relation {
            None => "a part of",
            Some(Self::Aggregates) => "aggregated in",
            Some(Self::Groups) => "assigned to",
            Some(Self::Contains) => "contained in",
            Some(Self::Nests) => "nested in",
            Some(Self::Voids) => "set in",
        }
    }
}

#[derive(Clone)]
pub(in crate::ids) struct PartOfFacet {
    pub(in crate::ids) whole: EntityFacet,
    /// `None` is any.
    pub(in crate::ids) relation: Option<Relation>,
}

impl PartOfFacet {
    /// The nearest first.
    fn wholes<'m>(&self, candidate: &Candidate<'_, 'm>) -> Vec<Instance<'m>> {
        let step = |part| {
            let above = steps_up(part, candidate).into_iter();
            above.filter(|(relation, _)| self.relation.is_none_or(|wanted| wanted == *relation)).map(|(_, whole)| whole)
        };
        reachable([candidate.instance], step).split_off(1)
    }

    pub(super) fn witness(&self, candidate: &Candidate<'_, '_>) -> Option<String> {
        let whole = self.wholes(candidate).into_iter().find(|&whole| self.whole.holds(whole, candidate.semantics))?;
        Some(format!("it is {} {}", Relation::words(self.relation), describe(whole)))
    }

    pub(super) fn fault(&self, candidate: &Candidate<'_, '_>, is_optional: bool) -> Option<String> {
        let wholes = self.wholes(candidate);
        if is_optional && wholes.is_empty() || wholes.iter().any(|&whole| self.whole.holds(whole, candidate.semantics))
        {
            return None;
        }
        let steps = steps_up(candidate.instance, candidate).into_iter();
        let found =
            listed(steps.map(|(relation, whole)| format!("{} {}", Relation::words(Some(relation)), describe(whole))));
        Some(format!("it must be {self}, but is {}", if found.is_empty() { "a part of nothing" } else { &found }))
    }
}

fn steps_up<'m>(part: Instance<'m>, candidate: &Candidate<'_, 'm>) -> Vec<(Relation, Instance<'m>)> {
    let links = candidate.semantics.tree().links_above(part).iter();
    let groups = candidate.semantics.groups(part).iter().map(|&group| (Relation::Groups, group));
    links.filter_map(|link| Some((Relation::of(link)?, link.parent))).chain(groups).collect()
}

fn describe(whole: Instance<'_>) -> String {
    let name = text(whole, "Name").map_or_else(|| format!("#{}", whole.id()), quoted);
    format!("{} {name}", whole.entity().name())
}

impl fmt::Display for PartOfFacet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} an {}", Relation::words(self.relation), self.whole)
    }
}
