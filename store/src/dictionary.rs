//! A segment's terms. Ids begin with the stored entries; the numbered IRIs follow, family by family.

use crate::section::Section;
use crate::{CacheFile, Id, Key};
use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::xxh3_64;

const EMPTY_SLOT: Id = Id::MAX;

/// The IRIs that share a prefix, in the order of their numbers.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Family {
    pub(crate) prefix: Id,
    pub(crate) first: Id,
    pub(crate) len: u32,
    /// Where its numbers start, or [`Family::COUNTING`].
    pub(crate) numbers: u32,
}

impl Family {
    /// The numbers are 1, 2, 3, ..., and are not stored.
    pub(crate) const COUNTING: u32 = u32::MAX;
}

pub(crate) struct Dictionary {
    text: Section<u8>,
    /// Entry `i` is `text[starts[i]..starts[i + 1]]`.
    starts: Section<u64>,
    /// An open-addressing table of entries, at most half full.
    slots: Section<Id>,
    /// Ascending in both `prefix` and `first`.
    families: Section<Family>,
    numbers: Section<u64>,
}

impl Dictionary {
    pub(crate) const SECTIONS: usize = 5;

    pub(crate) fn new(text: Vec<u8>, starts: Vec<u64>, families: Vec<Family>, numbers: Vec<u64>) -> Self {
        let mut slots = vec![EMPTY_SLOT; (2 * starts.len()).next_power_of_two()];
        let mask = slots.len() - 1;
        for (id, span) in (0..).zip(starts.windows(2)) {
            let mut slot = xxh3_64(&text[span[0] as usize..span[1] as usize]) as usize & mask;
            while slots[slot] != EMPTY_SLOT {
                slot = (slot + 1) & mask;
            }
            slots[slot] = id;
        }
        Self {
            text: text.into(),
            starts: starts.into(),
            slots: slots.into(),
            families: families.into(),
            numbers: numbers.into(),
        }
    }

    pub(crate) fn sections(&self) -> [&[u8]; Self::SECTIONS] {
        [self.text.bytes(), self.starts.bytes(), self.slots.bytes(), self.families.bytes(), self.numbers.bytes()]
    }

    pub(crate) fn read(file: &CacheFile, at: usize) -> Option<Self> {
        Some(Self {
            text: file.section(at)?,
            starts: file.section(at + 1)?,
            slots: file.section(at + 2)?,
            families: file.section(at + 3)?,
            numbers: file.section(at + 4)?,
        })
    }

    pub(crate) fn entry_count(&self) -> Id {
        (self.starts.len() - 1) as Id
    }

    pub(crate) fn len(&self) -> Id {
        self.families.last().map_or(self.entry_count(), |family| family.first + family.len)
    }

    pub(crate) fn families(&self) -> &[Family] {
        &self.families
    }

    pub(crate) fn key(&self, id: Id) -> Key<'_> {
        if id < self.entry_count() {
            return Key { bytes: self.entry(id), number: 0 };
        }
        let family = &self.families[self.families.partition_point(|family| family.first <= id) - 1];
        let rank = id - family.first;
        let number = match family.numbers {
            Family::COUNTING => u64::from(rank) + 1,
            start => self.numbers[(start + rank) as usize],
        };
        Key { bytes: self.entry(family.prefix), number }
    }

    pub(crate) fn find(&self, key: Key<'_>) -> Option<Id> {
        let entry = self.find_entry(key.bytes)?;
        if !key.is_numbered() {
            return Some(entry);
        }
        let family = &self.families[self.families.binary_search_by_key(&entry, |family| family.prefix).ok()?];
        let rank = match family.numbers {
            Family::COUNTING => key.number.checked_sub(1).filter(|&rank| rank < family.len.into())? as u32,
            start => self.numbers[start as usize..][..family.len as usize].binary_search(&key.number).ok()? as u32,
        };
        Some(family.first + rank)
    }

    fn entry(&self, id: Id) -> &[u8] {
        &self.text[self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize]
    }

    pub(crate) fn find_entry(&self, bytes: &[u8]) -> Option<Id> {
        let mask = self.slots.len() - 1;
        let mut slot = xxh3_64(bytes) as usize & mask;
        loop {
            match self.slots[slot] {
                EMPTY_SLOT => return None,
                id if self.entry(id) == bytes => return Some(id),
                _ => slot = (slot + 1) & mask,
            }
        }
    }
}
