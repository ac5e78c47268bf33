//! Finds a record by its STEP id.

use crate::arena::Record;

const ABSENT: u32 = u32::MAX;

/// A table where ids are dense, as nearly all exporters write them; a binary search where they are not.
pub(super) struct Ids<'a> {
    sorted: &'a [Record],
    table: Vec<u32>,
}

impl<'a> Ids<'a> {
    pub(super) fn new(sorted: &'a [Record]) -> Self {
        let mut table = Vec::new();
        if let Some(last) = sorted.last().filter(|last| last.id / 8 < sorted.len() as u64) {
            table.resize(last.id as usize + 1, ABSENT);
            sorted.iter().zip(0..).for_each(|(record, index)| table[record.id as usize] = index);
        }
        Self { sorted, table }
    }

    pub(super) fn index_of(&self, id: u64) -> Option<u32> {
        if self.table.is_empty() {
            return self.sorted.binary_search_by_key(&id, |record| record.id).ok().map(|index| index as u32);
        }
        self.table.get(usize::try_from(id).ok()?).copied().filter(|&index| index != ABSENT)
    }
}
