use crate::dictionary::{Dictionary, Family};
use crate::index::Index;
use crate::{Id, Key, KeyBuf, Segment, StoreError, Value};
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use oxrdf::TripleRef;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

/// Marks a handle as a numbered IRI, whose id is known only when all of its family are.
const NUMBERED: u32 = 1 << 31;
/// Keeps the handles, at most three to a triple, below [`NUMBERED`].
const MOST_TRIPLES: usize = NUMBERED as usize / 3;
/// About what ifcOWL has for each literal or plain IRI.
const TRIPLES_PER_ENTRY: usize = 32;
/// Fewer handles are not worth another core.
const LEAST_SHARED: usize = 1 << 16;

/// Collects triples in any order, with repeats. Its methods give handles, which are not yet ids.
pub struct SegmentBuilder {
    text: Vec<u8>,
    starts: Vec<u64>,
    entries: HashTable<u32>,
    member_families: Vec<u32>,
    member_numbers: Vec<u64>,
    triples: Vec<[u32; 3]>,
    appended: Vec<Appended>,
    limit: usize,
    overflowed: bool,
    scratch: KeyBuf,
}

/// The triples of another builder, still in its handles.
struct Appended {
    triples: Vec<[u32; 3]>,
    /// This builder's entry for each of the other's.
    entries: Vec<u32>,
    first_member: usize,
}

impl Default for SegmentBuilder {
    fn default() -> Self {
        Self::with_limit(usize::MAX)
    }
}

impl SegmentBuilder {
    /// Past `limit` triples the builder stops growing, and `finish` fails.
    pub fn with_limit(limit: usize) -> Self {
        Self {
            text: Vec::new(),
            starts: vec![0],
            entries: HashTable::new(),
            member_families: Vec::new(),
            member_numbers: Vec::new(),
            triples: Vec::new(),
            appended: Vec::new(),
            limit: limit.min(MOST_TRIPLES),
            overflowed: false,
            scratch: KeyBuf::default(),
        }
    }

    /// Makes room for about so many triples. Room that stays unused is never touched, but growing would copy.
    pub fn reserve(&mut self, triples: usize) {
        let triples = triples.min(self.limit);
        // It only saves time.
        let _ = (
            self.triples.try_reserve(triples),
            self.member_families.try_reserve(triples / 2),
            self.member_numbers.try_reserve(triples / 2),
        );
        self.reserve_entries(triples / TRIPLES_PER_ENTRY);
    }

    /// A table that grows hashes each of its entries again.
    fn reserve_entries(&mut self, more: usize) {
        let Self { text, starts, entries, .. } = self;
        let _ = entries.try_reserve(more, |&entry| xxh3_64(stored(text, starts, entry)));
    }

    /// Equal literals give equal handles; numbered IRIs are merged only by `finish`.
    pub fn value(&mut self, value: Value<'_>) -> u32 {
        let mut key = std::mem::take(&mut self.scratch);
        key.set(value);
        let handle = self.key(key.as_key());
        self.scratch = key;
        handle
    }

    pub fn key(&mut self, key: Key<'_>) -> u32 {
        let entry = self.entry(key.bytes);
        if key.is_numbered() { self.member(entry, key.number) } else { entry }
    }

    /// The IRIs that are `prefix`, which ends in `_`, and a number.
    pub fn family(&mut self, prefix: &str) -> u32 {
        self.entry(KeyBuf::from(Value::NumberedIri(prefix, 0)).as_key().bytes)
    }

    #[inline]
    pub fn member(&mut self, family: u32, number: u64) -> u32 {
        if self.overflowed || self.member_numbers.len() >= NUMBERED as usize {
            self.overflowed = true;
            return NUMBERED;
        }
        self.member_families.push(family);
        self.member_numbers.push(number);
        NUMBERED | (self.member_numbers.len() - 1) as u32
    }

    #[inline]
    pub fn triple(&mut self, handles: [u32; 3]) {
        if self.triples.len() < self.limit {
            self.triples.push(handles);
        } else {
            self.overflowed = true;
        }
    }

    pub fn insert(&mut self, triple: TripleRef<'_>) {
        let terms = [triple.subject.into(), triple.predicate.into(), triple.object];
        let handles = terms.map(|term: oxrdf::TermRef<'_>| self.value(term.into()));
        self.triple(handles);
    }

    /// Whether it was given more than its limit.
    pub fn has_overflowed(&self) -> bool {
        self.overflowed
    }

    /// Takes over the triples and the limit of a builder that was filled at the same time. `renumber` gets the other's
    /// family and number of each numbered IRI, and gives the number that it has here.
    pub fn append(&mut self, other: Self, renumber: impl Fn(u32, u64) -> u64) {
        let first_member = self.member_numbers.len();
        self.limit = (self.limit + other.limit).min(MOST_TRIPLES);
        self.overflowed |= other.overflowed
            || self.len() + other.len() > self.limit
            || first_member + other.member_numbers.len() > NUMBERED as usize;
        if self.overflowed {
            return;
        }
        self.reserve_entries(other.entries.len());
        let stored = other.starts.windows(2).map(|span| &other.text[span[0] as usize..span[1] as usize]);
        let entries: Vec<_> = stored.map(|bytes| self.entry(bytes)).collect();
        self.member_families.extend(other.member_families.iter().map(|&family| entries[family as usize]));
        let members = other.member_families.iter().zip(&other.member_numbers);
        self.member_numbers.extend(members.map(|(&family, &number)| renumber(family, number)));
        self.appended.extend(other.appended.into_iter().map(|earlier| Appended {
            entries: earlier.entries.iter().map(|&entry| entries[entry as usize]).collect(),
            first_member: first_member + earlier.first_member,
            ..earlier
        }));
        self.appended.push(Appended { triples: other.triples, entries, first_member });
    }

    fn len(&self) -> usize {
        self.triples.len() + self.appended.iter().map(|other| other.triples.len()).sum::<usize>()
    }

    fn entry(&mut self, bytes: &[u8]) -> u32 {
        if self.overflowed {
            return 0;
        }
        let Self { text, starts, entries, .. } = self;
        let stored = |&entry: &u32| stored(text, starts, entry);
        match entries.entry(xxh3_64(bytes), |entry| stored(entry) == bytes, |entry| xxh3_64(stored(entry))) {
            Entry::Occupied(found) => *found.get(),
            Entry::Vacant(vacant) => {
                let entry = (starts.len() - 1) as u32;
                vacant.insert(entry);
                text.extend_from_slice(bytes);
                starts.push(text.len() as u64);
                entry
            }
        }
    }

    /// `home` is the IRI of the model that the graph is about, if it is about one.
    pub fn finish(self, home: Option<&str>) -> Result<Segment, StoreError> {
        if self.overflowed {
            return Err(StoreError::TooManyTriples(self.limit));
        }
        let Self { text, starts, member_families, member_numbers, triples, appended, .. } = self;
        let Numbering { families, numbers, ids } = number_members(starts.len() - 1, member_families, member_numbers);
        let mut runs = vec![with_ids(triples, |entry| entry, &ids)];
        for Appended { triples, entries, first_member } in appended {
            runs.push(with_ids(triples, |entry| entries[entry as usize], &ids[first_member..]));
        }
        drop(ids);
        let terms = families.last().map_or(starts.len() as Id - 1, |family| family.first + family.len);
        let (dictionary, index) =
            rayon::join(|| Dictionary::new(text, starts, families, numbers), || Index::new(terms, runs));
        Ok(Segment::new(dictionary, index, home))
    }
}

fn stored<'t>(text: &'t [u8], starts: &[u64], entry: u32) -> &'t [u8] {
    &text[starts[entry as usize] as usize..starts[entry as usize + 1] as usize]
}

fn with_ids(mut triples: Vec<[u32; 3]>, of_entry: impl Fn(u32) -> Id + Sync, of_members: &[Id]) -> Vec<[Id; 3]> {
    triples.as_flattened_mut().par_iter_mut().with_min_len(LEAST_SHARED).for_each(|handle| {
        *handle = if *handle & NUMBERED == 0 { of_entry(*handle) } else { of_members[(*handle ^ NUMBERED) as usize] };
    });
    triples
}

struct Numbering {
    families: Vec<Family>,
    /// Those of the families that do not simply count from 1.
    numbers: Vec<u64>,
    /// By member.
    ids: Vec<Id>,
}

fn number_members(entries: usize, families: Vec<u32>, numbers: Vec<u64>) -> Numbering {
    let mut next = vec![0_u32; entries];
    families.iter().for_each(|&family| next[family as usize] += 1);
    let mut total = 0;
    for start in &mut next {
        total += std::mem::replace(start, total);
    }
    let mut by_family = vec![0_u32; families.len()];
    for (member, &family) in (0..).zip(&families) {
        by_family[next[family as usize] as usize] = member;
        next[family as usize] += 1;
    }

    let mut table = Vec::new();
    let mut stored = Vec::new();
    let mut ids = families;
    let mut first = entries as Id;
    let mut from = 0;
    for (prefix, &end) in (0..).zip(&next) {
        let members = &mut by_family[std::mem::replace(&mut from, end as usize)..end as usize];
        if members.is_empty() {
            continue;
        }
        // This sort merges the runs that it finds, and each appended builder's members are mostly one.
        members.sort_by_key(|&member| numbers[member as usize]);
        let start = stored.len();
        for &member in &*members {
            let number = numbers[member as usize];
            if stored[start..].last() != Some(&number) {
                stored.push(number);
            }
            ids[member as usize] = first + (stored.len() - start - 1) as Id;
        }
        let len = (stored.len() - start) as u32;
        let counting = stored[start] == 1 && stored.last() == Some(&len.into());
        if counting {
            stored.truncate(start);
        }
        table.push(Family { prefix, first, len, numbers: if counting { Family::COUNTING } else { start as u32 } });
        first += len;
    }
    Numbering { families: table, numbers: stored, ids }
}
