//! Sets that are one thing drawn twice: those that the matrix matches, and those that look as if it should.

use super::matrix::Match;
use super::members::{Iris, Members};
use super::pairs::Faulted;
use super::products::{Body, Product, Products};
use super::subjects::Subjects;
use purlin_query::QueryError;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// With fewer elements, a model that lies within another is as likely to clash with it.
const FEWEST_SUGGESTED: usize = 5;

/// A match with its elements.
pub(super) struct Matched<'m> {
    pub(super) rule: Match<'m>,
    /// The designed, and the supplied. Each has the parts of its wholes too.
    pub(super) sides: [Iris; 2],
}

impl<'m> Matched<'m> {
    pub(super) fn of(
        rule: Match<'m>,
        members: &mut Members<'_>,
        voids: &Iris,
        subjects: &Subjects,
    ) -> Result<Self, QueryError> {
        let mut sides = [Iris::new(), Iris::new()];
        for (side, set) in sides.iter_mut().zip(rule.sets) {
            let mut pending: Vec<_> = members.of(set)?.difference(voids).cloned().collect();
            while let Some(iri) = pending.pop() {
                if !side.contains(&iri) {
                    pending.extend(subjects.parts(&iri));
                    side.insert(iri);
                }
            }
        }
        Ok(Self { rule, sides })
    }

    pub(super) fn has(&self, [a, b]: &[String; 2]) -> bool {
        let [designed, supplied] = &self.sides;
        designed.contains(a) && supplied.contains(b) || designed.contains(b) && supplied.contains(a)
    }
}

/// A sentence for each model within which most of the fabric of others lies. `fabric` is all that was tested of that.
pub(super) fn suggestions(fabric: &[Body<'_>], faulted: &[Faulted<'_>], products: &Products<'_>) -> Vec<String> {
    // By an element and another model: how much it shares with that model, and with which of its elements.
    let mut shared = HashMap::<Product, BTreeMap<usize, (f64, Vec<Product>)>>::new();
    for Faulted { suspect, measures, .. } in faulted.iter().filter(|it| !it.suspect.neighbours.is_of_one_model()) {
        let [a, b] = suspect.neighbours.products;
        for (own, other) in [(a, b), (b, a)] {
            let (volume, hosts) = shared.entry(own).or_default().entry(other.model).or_default();
            *volume += measures.volume.unwrap_or(0.0);
            hosts.push(other);
        }
    }
    let mut totals = HashMap::<usize, usize>::new();
    let mut within = BTreeMap::<[usize; 2], Vec<&[Product]>>::new();
    for Body { product, shape } in fabric {
        *totals.entry(product.model).or_default() += 1;
        for (&model, (volume, hosts)) in shared.get(product).into_iter().flatten() {
            if *volume > shape.rough_volume() / 2.0 {
                within.entry([product.model, model]).or_default().push(hosts);
            }
        }
    }
    let count = |[guest, host]: [usize; 2]| within.get(&[guest, host]).map_or(0, Vec::len);
    let is_most = |pair: [usize; 2]| count(pair) >= FEWEST_SUGGESTED && 2 * count(pair) > totals[&pair[0]];
    let mut by_host = BTreeMap::<usize, (Vec<&str>, BTreeSet<String>)>::new();
    for (&[guest, host], hosts) in &within {
        // Where each lies within the other, the one in more pieces is the supplier's.
        let is_the_coarser = is_most([host, guest]) && (count([guest, host]), guest) < (count([host, guest]), host);
        if is_most([guest, host]) && !is_the_coarser {
            let (guests, classes) = by_host.entry(host).or_default();
            guests.push(products.subjects.name(guest));
            classes.extend(hosts.iter().copied().flatten().filter_map(|&it| products.describe(it).class));
        }
    }
    let sentence = |(host, (guests, classes)): (usize, (Vec<&str>, BTreeSet<String>))| {
        let (host, classes) = (products.subjects.name(host), Vec::from_iter(classes));
        format!(
            "most of {} lies within {host}. If they are one thing drawn twice, put these three lines into a matrix: \
             `sets.designed = {{ model = {host:?}, class = {classes:?} }}`, `sets.supplied = {{ model = {guests:?} }}` and \
             `match = [{{ between = [\"designed\", \"supplied\"] }}]`",
            guests.join(" and of ")
        )
    };
    by_host.into_iter().map(sentence).collect()
}
