//! Turns XML ids into STEP ids, and inverse attributes into the attributes that they mirror.
//!
//! While a file is read, a `Cell::Id` and a warning's instance hold a key: an index into `Links::nodes`.

use std::collections::HashMap;

use rustc_hash::FxHashSet;

use crate::arena::Cell;
use crate::draft::Draft;
use crate::error::excerpt;
use crate::warning::{Fault, Position};

#[derive(Clone, Copy, Default)]
struct Node {
    record: Option<usize>,
    /// The 123 of `i123`.
    number: Option<u64>,
    /// The first reference to it.
    wanted_at: Position,
}

/// The instance `source` is written within `target`, and its `attribute` is to refer to that.
struct Mirror {
    source: u64,
    attribute: &'static str,
    target: u64,
}

#[derive(Default)]
pub(super) struct Links {
    nodes: Vec<Node>,
    keys: HashMap<Box<str>, u64>,
    mirrors: Vec<Mirror>,
}

impl Links {
    fn add(&mut self, node: Node) -> u64 {
        self.nodes.push(node);
        self.nodes.len() as u64 - 1
    }

    pub(super) fn refer(&mut self, id: &str, wanted_at: Position) -> u64 {
        self.keys.get(id).copied().unwrap_or_else(|| {
            let digits = id.strip_prefix('i').filter(|digits| digits.starts_with(|c| matches!(c, '1'..='9')));
            // The bound leaves room to number the other instances after the highest.
            let number = digits.and_then(|digits| digits.parse().ok()).filter(|number| *number < u64::MAX / 2);
            let key = self.add(Node { record: None, number, wanted_at });
            self.keys.insert(id.into(), key);
            key
        })
    }

    /// The key of a new record, and whether its id was taken already. If so, references go to the first.
    pub(super) fn define(&mut self, id: Option<&str>, record: usize) -> (u64, bool) {
        match id.map(|id| self.refer(id.trim(), Position::default())) {
            Some(key) if self.nodes[key as usize].record.is_none() => {
                self.nodes[key as usize].record = Some(record);
                (key, false)
            }
            taken => (self.add(Node { record: Some(record), ..Node::default() }), taken.is_some()),
        }
    }

    pub(super) fn mirror(&mut self, source: u64, attribute: &'static str, target: u64) {
        self.mirrors.push(Mirror { source, attribute, target });
    }

    pub(super) fn resolve(self, draft: &mut Draft) {
        self.apply_mirrors(draft);
        self.report_missing(draft);
        let mut last = self.nodes.iter().filter_map(|node| node.number).max().unwrap_or(0);
        for record in &mut draft.records {
            record.id = self.nodes[record.id as usize].number.unwrap_or_else(|| {
                last += 1;
                last
            });
        }
        let step_id = |key: u64| self.nodes[key as usize].record.map(|record| draft.records[record].id);
        for cell in &mut draft.arena.cells {
            if let Cell::Id(key) = *cell {
                *cell = step_id(key).map_or(Cell::Unreadable, Cell::Id);
            }
        }
        draft.report.renumber(step_id);
    }

    fn report_missing(&self, draft: &mut Draft) {
        let is_missing = |(_, key): &(_, &u64)| self.nodes[**key as usize].record.is_none();
        let mut missing: Vec<_> = self.keys.iter().filter(is_missing).collect();
        missing.sort_by_key(|(_, key)| **key);
        for (id, key) in missing {
            draft.report.add(Fault::Dangling, id, self.nodes[*key as usize].wanted_at, || {
                format!("no instance has the id '{}'; references to it are left out", excerpt(id))
            });
        }
    }

    fn apply_mirrors(&self, draft: &mut Draft) {
        let mut mirrors: Vec<_> = self.mirrors.iter().collect();
        mirrors.sort_by_key(|mirror| (mirror.source, mirror.attribute));
        for group in mirrors.chunk_by(|a, b| (a.source, a.attribute) == (b.source, b.attribute)) {
            let Some(record) = self.nodes[group[0].source as usize].record else { continue };
            let record = draft.records[record];
            let name = group[0].attribute;
            let entity = &draft.tables.schema[record.entity];
            let targets = group.iter().map(|mirror| mirror.target);
            let fits = entity.position(name).is_some_and(|position| {
                let is_aggregate = entity.attributes()[position].declared.item().is_some();
                refer_to_all(draft, record.values.range().start + position, is_aggregate, targets)
            });
            if !fits {
                draft.report.add(Fault::WrongClass, name, record.position(), || {
                    format!(
                        "this {} is written within an instance that its {name} cannot refer to; that link is left out",
                        entity.name()
                    )
                });
            }
        }
    }
}

/// Adds the targets that the value at `slot` lacks. Returns whether it could hold them all.
fn refer_to_all(draft: &mut Draft, slot: usize, is_aggregate: bool, mut targets: impl Iterator<Item = u64>) -> bool {
    let arena = &mut draft.arena;
    let mut items = match arena.cells[slot] {
        Cell::List(items) => arena.cells(items).to_vec(),
        Cell::Null if is_aggregate => Vec::new(),
        Cell::Null => {
            let first = targets.next();
            arena.cells[slot] = first.map_or(Cell::Null, Cell::Id);
            return targets.all(|target| Some(target) == first);
        }
        Cell::Id(written) => return targets.all(|target| target == written),
        _ => return true,
    };
    let key = |cell: &Cell| if let Cell::Id(key) = cell { Some(*key) } else { None };
    let mut present: FxHashSet<_> = items.iter().filter_map(key).collect();
    items.extend(targets.filter(|target| present.insert(*target)).map(Cell::Id));
    arena.cells[slot] = Cell::List(arena.add_cells(items));
    true
}
