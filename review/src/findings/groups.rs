//! Findings that one change would mend.
//!
//! Findings of one check are joined in two rounds, and joining is transitive.
//!
//! 1. Clashes with the same obstacle are joined where their places are near each other: the segments and bends of a run
//!    through one wall, or a bundle of pipes that needs one hole. Duplicates are joined by an element that they share,
//!    by their two models, and within one model by their class. Deviations are joined by their designed element, or by
//!    their model and storey if they have no counterpart. Wrong quantities are joined by their class and name,
//!    those of design rules by the other element, and other findings by their container and proposal.
//! 2. Groups of clashes with just the same intruders are joined: a duct through the layers of a wall, or through a row
//!    of joists.

use super::{Finding, Status};
use crate::text::uuid;
use disjoint::DisjointSet;
use purlin_geometry::Bounds;
use purlin_rules::checks::Severity;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::Hash;

/// In metres. Places that are nearer would get one hole.
const NEAR: f64 = 0.3;

pub(crate) struct Group<'r> {
    pub(crate) id: &'r str,
    /// The worst first. There is at least one.
    pub(crate) members: Vec<&'r Finding>,
}

impl<'r> Group<'r> {
    pub(crate) fn worst(&self) -> &'r Finding {
        self.members[0]
    }

    pub(crate) fn open_count(&self) -> usize {
        self.members.iter().filter(|finding| finding.is_open()).count()
    }

    /// How much there is to mend: the sum over the findings that are open or, if none is, over all.
    pub(crate) fn volume(&self) -> Option<f64> {
        let counted = self.members.iter().filter(|finding| finding.is_open() == self.worst().is_open());
        counted.filter_map(|finding| finding.volume).reduce(|a, b| a + b)
    }

    /// The id to show and to type: a group of one goes by its finding's.
    pub(crate) fn shown_id(&self) -> &'r str {
        if self.members.len() == 1 { &self.worst().id } else { self.id }
    }

    /// The worst first.
    pub(super) fn all_of(findings: &'r [Finding]) -> Vec<Self> {
        let mut by_id = BTreeMap::<&str, Vec<&Finding>>::new();
        findings.iter().for_each(|finding| by_id.entry(&finding.group).or_default().push(finding));
        for members in by_id.values_mut() {
            members.sort_by_key(|finding| Badness::of(finding, finding.volume));
        }
        let mut groups: Vec<_> = by_id.into_iter().map(|(id, members)| Self { id, members }).collect();
        groups.sort_by_cached_key(|group| {
            (Badness::of(group.worst(), group.volume()), Reverse(group.members.len()), &group.worst().message)
        });
        groups
    }
}

/// The worse sorts first. Measures are rounded, so that noise decides nothing.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Badness<'r> {
    /// `None` while it is open.
    closed_as: Option<Status>,
    severity: Severity,
    cubic_millimetres: Reverse<Option<i64>>,
    /// The depth, or the gap as a negative number, or the thousandths by which a design rule is missed.
    millimetres: Reverse<i64>,
    check: &'r str,
}

impl<'r> Badness<'r> {
    fn of(finding: &'r Finding, volume: Option<f64>) -> Self {
        let gap = finding.place.as_ref().and(finding.distance);
        let off = finding.shortfall.map(|it| it.measured.map_or(1e6, |measured| (measured / it.required - 1.0).abs()));
        let metres = finding.depth().or(gap.map(|metres| -metres)).or(off).unwrap_or(0.0);
        Self {
            closed_as: finding.status.filter(|_| !finding.is_open()),
            severity: finding.severity,
            cubic_millimetres: Reverse(volume.map(|volume| (volume * 1e9).round() as i64)),
            millimetres: Reverse((metres * 1000.0).round() as i64),
            check: &finding.check,
        }
    }
}

/// Gives each its group.
pub(crate) fn assign(findings: &mut [Finding]) {
    let mut sets = DisjointSet::with_len(findings.len());
    join_near_places(findings, &mut sets);
    let causes = findings
        .iter()
        .enumerate()
        .flat_map(|(index, finding)| causes_of(finding).into_iter().map(move |cause| (index, (&finding.check, cause))));
    join_by_key(causes, &mut sets);
    join_same_intruders(findings, &mut sets);

    let mut lowest_ids = HashMap::<usize, String>::new();
    for (index, finding) in findings.iter().enumerate() {
        let lowest = lowest_ids.entry(sets.root_of(index)).or_insert_with(|| finding.id.clone());
        if finding.id < *lowest {
            lowest.clone_from(&finding.id);
        }
    }
    for (index, finding) in findings.iter_mut().enumerate() {
        finding.group = uuid(&format!("group {}", lowest_ids[&sets.root_of(index)]));
    }
}

/// What findings without an obstacle have in common.
#[derive(PartialEq, Eq, Hash)]
enum Cause<'r> {
    /// An element that has copies, or a designed one from which others deviate.
    Element(&'r str),
    /// The one repeats the other.
    Models(BTreeSet<Option<&'r str>>),
    /// A model repeats its own elements of a class.
    Class {
        model: Option<&'r str>,
        class: Option<&'r str>,
    },
    /// What has no counterpart in a match.
    Storey {
        model: Option<&'r str>,
        storey: Option<&'r str>,
    },
    /// An exporter's habit with one quantity of one class.
    Habit {
        model: Option<&'r str>,
        class: Option<&'r str>,
        key: &'r str,
    },
    Filing {
        container: Option<&'r str>,
        proposal: Option<&'r str>,
    },
}

fn causes_of(finding: &Finding) -> Vec<Cause<'_>> {
    let model = finding.element.model.as_deref();
    let [container, proposal] =
        [&finding.container, &finding.proposal].map(|it| it.as_ref().map(|it| &*it.resource.iri));
    if finding.is_duplicate() {
        let models: BTreeSet<_> = finding.subjects().map(|it| it.model.as_deref()).collect();
        let class = finding.element.resource.class.as_deref();
        let wider = if models.len() > 1 { Cause::Models(models) } else { Cause::Class { model, class } };
        return finding.subjects().map(|it| Cause::Element(&it.resource.iri)).chain([wider]).collect();
    }
    if finding.shortfall.is_some() {
        return Vec::from_iter(finding.other.as_ref().map(|other| Cause::Element(&other.resource.iri)));
    }
    if let Some(key) = &finding.key {
        return vec![Cause::Habit { model, class: finding.element.resource.class.as_deref(), key }];
    }
    let is_deviation = finding.place.is_some() && finding.other.is_none();
    if is_deviation && finding.relation.as_deref() == Some("disjoint") {
        vec![Cause::Storey { model, storey: finding.location.storey.as_deref() }]
    } else if is_deviation {
        vec![Cause::Element(container.unwrap_or(&finding.element.resource.iri))]
    } else if container.or(proposal).is_some() {
        vec![Cause::Filing { container, proposal }]
    } else {
        Vec::new()
    }
}

fn join_near_places(findings: &[Finding], sets: &mut DisjointSet) {
    let mut by_obstacle = HashMap::<_, Vec<(usize, Bounds)>>::new();
    for (index, finding) in findings.iter().enumerate() {
        if let Some(((_, obstacle), place)) = finding.intruder_and_obstacle().zip(finding.place.as_ref()) {
            by_obstacle.entry((&finding.check, &obstacle.resource.iri)).or_default().push((index, place.bounds()));
        }
    }
    for mut places in by_obstacle.into_values() {
        places.sort_by(|(_, a), (_, b)| a.min[0].total_cmp(&b.min[0]));
        for (position, &(index, own)) in places.iter().enumerate() {
            let within_reach = places[position + 1..].iter().take_while(|(_, it)| it.min[0] <= own.max[0] + NEAR);
            let is_near = |it: &Bounds| {
                (1..3).all(|axis| it.min[axis] <= own.max[axis] + NEAR && own.min[axis] <= it.max[axis] + NEAR)
            };
            for &(other, _) in within_reach.filter(|(_, bounds)| is_near(bounds)) {
                sets.join(index, other);
            }
        }
    }
}

fn join_same_intruders(findings: &[Finding], sets: &mut DisjointSet) {
    let mut intruders = BTreeMap::<usize, BTreeSet<_>>::new();
    for (index, finding) in findings.iter().enumerate().filter(|(_, finding)| finding.place.is_some()) {
        if let Some((intruder, _)) = finding.intruder_and_obstacle() {
            intruders.entry(sets.root_of(index)).or_default().insert((&finding.check, &intruder.resource.iri));
        }
    }
    join_by_key(intruders.into_iter(), sets);
}

fn join_by_key<K: Eq + Hash>(keyed: impl Iterator<Item = (usize, K)>, sets: &mut DisjointSet) {
    let mut firsts = HashMap::new();
    for (index, key) in keyed {
        sets.join(index, *firsts.entry(key).or_insert(index));
    }
}
