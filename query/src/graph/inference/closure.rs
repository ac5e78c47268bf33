//! All the triples of one property that follow from the axioms.
//!
//! Only the properties that it depends on are read. Each new triple waits in a queue, and when its turn comes is joined with the
//! triples before it, in each path that has its property. A cycle of axioms ends, since no triple is queued twice. A transitive
//! property is only ever extended by a *direct* triple, one that did not come from transitivity, so a long chain costs no more than
//! its pairs.

use super::axioms::{Axioms, Step, key};
use crate::QueryError;
use crate::graph::stated::Stated;
use crate::graph::term::Term;
use oxrdf::vocab::rdfs;
use purlin_store::{KeyBuf, Segment, SegmentBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

/// A term's position in `Closure::terms`.
type Node = u32;
type Neighbours = FxHashMap<Node, Vec<Node>>;

#[derive(Default)]
struct Table {
    /// Those in the queue too.
    pairs: FxHashSet<[Node; 2]>,
    forward: Neighbours,
    backward: Neighbours,
    /// Forward, and only for a transitive property.
    direct: Neighbours,
}

struct Pending<'x> {
    property: &'x KeyBuf,
    pair: [Node; 2],
    is_direct: bool,
}

#[derive(Default)]
struct Closure<'x> {
    terms: Vec<KeyBuf>,
    nodes: FxHashMap<KeyBuf, Node>,
    tables: FxHashMap<&'x KeyBuf, Table>,
    queue: Vec<Pending<'x>>,
}

/// Where a property stands in a path: the property that follows from the path, the path, and the position.
type Use<'x> = (&'x KeyBuf, &'x [Step], usize);

/// The stated ones too.
pub(super) fn triples_of(property: &KeyBuf, axioms: &Axioms<'_>, stated: &Stated<'_>) -> Result<Segment, QueryError> {
    let uses = uses_below(property, axioms);
    let mut closure = Closure::default();
    for &needed in uses.keys() {
        let is_hierarchy = [rdfs::SUB_CLASS_OF, rdfs::SUB_PROPERTY_OF].iter().any(|it| key(it.as_str()) == *needed);
        closure.read(needed, stated, axioms)?;
        if is_hierarchy {
            closure.read(needed, &axioms.triples, axioms)?;
        }
    }
    while let Some(pending) = closure.queue.pop() {
        axioms.budget.check()?;
        let is_transitive = axioms.derivations.get(pending.property).is_some_and(|it| it.is_transitive);
        closure.add(&pending, is_transitive);
        for &(head, path, position) in &uses[pending.property] {
            let [start, end] =
                if path[position].is_backward { [pending.pair[1], pending.pair[0]] } else { pending.pair };
            let ends = closure.walk(end, path[position + 1..].iter(), false);
            for start in closure.walk(start, path[..position].iter().rev(), true) {
                axioms.budget.check()?;
                ends.iter().for_each(|&end| closure.offer(head, [start, end], true));
            }
        }
    }
    let mut segment = SegmentBuilder::default();
    let predicate = segment.key(property.as_key());
    for pair in closure.tables.get(property).iter().flat_map(|table| &table.pairs) {
        let [subject, object] = pair.map(|node| closure.terms[node as usize].as_key());
        if !subject.is_literal() {
            let triple = [segment.key(subject), predicate, segment.key(object)];
            segment.triple(triple);
        }
    }
    Ok(segment.finish(None)?)
}

/// The property and all that it depends on, each with its uses among those.
fn uses_below<'x>(property: &'x KeyBuf, axioms: &'x Axioms<'_>) -> FxHashMap<&'x KeyBuf, Vec<Use<'x>>> {
    let mut uses = FxHashMap::from_iter([(property, Vec::new())]);
    let mut pending = vec![property];
    while let Some(head) = pending.pop() {
        for path in axioms.derivations.get(head).iter().flat_map(|derivation| &derivation.paths) {
            for (position, step) in path.iter().enumerate() {
                if !uses.contains_key(&step.property) {
                    pending.push(&step.property);
                }
                uses.entry(&step.property).or_default().push((head, &path[..], position));
            }
        }
    }
    uses
}

impl<'x> Closure<'x> {
    fn read(&mut self, property: &'x KeyBuf, graph: &Stated<'_>, axioms: &Axioms<'_>) -> Result<(), QueryError> {
        for [subject, _, object] in graph.matches([None, Some(&Term::owned(property.clone())), None]) {
            axioms.budget.check()?;
            let pair = [subject, object].map(|term| {
                *self.nodes.entry(term.key().into()).or_insert_with_key(|term| {
                    self.terms.push(term.clone());
                    self.terms.len() as Node - 1
                })
            });
            self.offer(property, pair, true);
        }
        Ok(())
    }

    fn offer(&mut self, property: &'x KeyBuf, pair: [Node; 2], is_direct: bool) {
        if self.tables.entry(property).or_default().pairs.insert(pair) {
            self.queue.push(Pending { property, pair, is_direct });
        }
    }

    fn add(&mut self, &Pending { property, pair: [subject, object], is_direct }: &Pending<'x>, is_transitive: bool) {
        let table = self.tables.entry(property).or_default();
        table.forward.entry(subject).or_default().push(object);
        table.backward.entry(object).or_default().push(subject);
        if !is_transitive {
            return;
        }
        let mut longer = Vec::new();
        if is_direct {
            table.direct.entry(subject).or_default().push(object);
            longer.extend(table.backward.get(&subject).into_iter().flatten().map(|&before| [before, object]));
        }
        longer.extend(table.direct.get(&object).into_iter().flatten().map(|&after| [subject, after]));
        longer.into_iter().for_each(|pair| self.offer(property, pair, false));
    }

    /// Where the steps lead from there, or against their own directions.
    fn walk<'s>(&self, start: Node, steps: impl Iterator<Item = &'s Step>, is_against: bool) -> FxHashSet<Node> {
        let mut reached = FxHashSet::from_iter([start]);
        for step in steps {
            let Some(table) = self.tables.get(&step.property) else { return FxHashSet::default() };
            let neighbours = if step.is_backward == is_against { &table.forward } else { &table.backward };
            reached = reached.iter().filter_map(|node| neighbours.get(node)).flatten().copied().collect();
        }
        reached
    }
}
