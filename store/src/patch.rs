//! Making one segment from another without spelling out the terms that they share.

use crate::{Id, Key, KeyBuf, Segment, SegmentBuilder};
use hashbrown::HashMap;

/// Triples in the ids of a base segment, with further ids for the terms that it lacks.
pub struct Patch<'a> {
    base: &'a Segment,
    triples: Vec<[Id; 3]>,
    new_terms: HashMap<KeyBuf, Id>,
}

impl<'a> Patch<'a> {
    pub fn new(base: &'a Segment) -> Self {
        Self { base, triples: Vec::new(), new_terms: HashMap::new() }
    }

    pub fn base(&self) -> &'a Segment {
        self.base
    }

    pub fn id(&mut self, key: Key<'_>) -> Id {
        self.base.find(key).unwrap_or_else(|| {
            let next = self.base.id_bound() + self.new_terms.len() as Id;
            *self.new_terms.entry(key.into()).or_insert(next)
        })
    }

    pub fn push(&mut self, triple: [Id; 3]) {
        self.triples.push(triple);
    }
}

impl SegmentBuilder {
    /// Adds the triples of `added`, and, if there is `dropped`, those of the base that it does not have.
    /// All the patches have `base` as their base.
    pub fn derive(&mut self, base: &Segment, dropped: Option<&[Patch<'_>]>, added: &[Patch<'_>]) {
        const UNSEEN: u32 = u32::MAX;
        let mut handles = vec![UNSEEN; base.id_bound() as usize];
        let mut handle = |builder: &mut Self, id: Id| {
            if handles[id as usize] == UNSEEN {
                handles[id as usize] = builder.key(base.key(id));
            }
            handles[id as usize]
        };
        if let Some(dropped) = dropped {
            let mut is_dropped = vec![false; base.len()];
            let triples = dropped.iter().flat_map(|patch| &patch.triples);
            let known = triples.filter(|triple| triple.iter().all(|&id| id < base.id_bound()));
            known.filter_map(|&triple| base.position(triple)).for_each(|position| is_dropped[position] = true);
            for (triple, _) in base.matches([None; 3]).zip(is_dropped).filter(|(_, dropped)| !dropped) {
                let triple = triple.map(|id| handle(self, id));
                self.triple(triple);
            }
        }
        for patch in added {
            // In the order of their ids, so that the same rules give the same segment.
            let mut new_terms: Vec<_> = patch.new_terms.iter().collect();
            new_terms.sort_unstable_by_key(|(_, id)| **id);
            let new_handles: Vec<_> = new_terms.iter().map(|(key, _)| self.key(key.as_key())).collect();
            for triple in &patch.triples {
                let triple = triple.map(|id| match id.checked_sub(base.id_bound()) {
                    Some(new) => new_handles[new as usize],
                    None => handle(self, id),
                });
                self.triple(triple);
            }
        }
    }
}
