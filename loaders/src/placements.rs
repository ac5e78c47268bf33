//! Breaks chains of placements that lead back to themselves, which no position satisfies.

use purlin_ontology::Schema;

use crate::arena::{Arena, Cell, Record};
use crate::model::Loss;
use crate::warning::{Fault, Report};

pub(crate) fn break_cycles(schema: &Schema, records: &[Record], arena: &mut Arena, report: &mut Report) -> Vec<Loss> {
    const UNSEEN: u32 = u32::MAX;
    let positions: Vec<_> = schema.entities().iter().map(|entity| entity.position("PlacementRelTo")).collect();
    let parent_slot = |record: &Record| positions[record.entity.index()].map(|k| record.values.range().start + k);
    // Each record is marked with the walk that reached it first, so each link is followed once.
    let mut walks = vec![UNSEEN; records.len()];
    let mut losses = Vec::new();
    for start in 0..records.len() as u32 {
        let mut index = start as usize;
        while walks[index] == UNSEEN {
            walks[index] = start;
            let Some(slot) = parent_slot(&records[index]) else { break };
            let Cell::Instance(parent) = arena.cells[slot] else { break };
            if walks[parent as usize] == start {
                arena.cells[slot] = Cell::Null;
                losses.push(Loss { record: index as u32, attribute: slot as u32 - records[index].values.start });
                report.add(Fault::Cycle, "", records[index].position(), || {
                    let parent = records[parent as usize].id;
                    format!("the placement is relative to #{parent} and so to itself; it is read as absolute")
                });
            }
            index = parent as usize;
        }
    }
    losses
}
