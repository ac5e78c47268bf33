//! The graphs that users write, in three orders. Terms are spelled out in each key, so deleting leaves nothing behind.

use crate::{Key, KeyBuf, StoreError};
use redb::{ReadOnlyTable, ReadTransaction, ReadableTable, Table, TableDefinition, WriteTransaction};

type Definition = TableDefinition<'static, &'static [u8], ()>;

/// Index `i` holds the graph, then the triple rotated left by `i`.
const INDEXES: [Definition; 3] = [Definition::new("gspo"), Definition::new("gpos"), Definition::new("gosp")];
/// The named graphs, empty ones included.
const GRAPHS: Definition = Definition::new("graphs");
pub(crate) const TABLES: [Definition; 4] = [INDEXES[0], INDEXES[1], INDEXES[2], GRAPHS];

pub type Triples<'a> = Box<dyn Iterator<Item = Result<[KeyBuf; 3], StoreError>> + 'a>;

/// The editable graphs at one moment. A graph of `None` is the default graph.
pub trait Quads {
    fn matches(&self, graph: Option<Key<'_>>, pattern: [Option<Key<'_>>; 3]) -> Result<Triples<'_>, StoreError>;
    fn graph_names(&self) -> Result<Vec<KeyBuf>, StoreError>;
    fn has_graph(&self, name: Key<'_>) -> Result<bool, StoreError>;
}

pub struct Tables<T> {
    indexes: [T; 3],
    graphs: T,
}

/// Keeps what it began with, whatever is written later.
pub type Snapshot = Tables<ReadOnlyTable<&'static [u8], ()>>;
/// Sees its own changes, which others see only once they are committed.
pub type Editor<'t> = Tables<Table<'t, &'static [u8], ()>>;

impl Snapshot {
    pub(crate) fn read(transaction: &ReadTransaction) -> Result<Self, StoreError> {
        let [a, b, c, graphs] = TABLES.map(|table| transaction.open_table(table));
        Ok(Self { indexes: [a?, b?, c?], graphs: graphs? })
    }
}

impl<'t> Editor<'t> {
    pub(crate) fn write(transaction: &'t WriteTransaction) -> Result<Self, StoreError> {
        let [a, b, c, graphs] = TABLES.map(|table| transaction.open_table(table));
        Ok(Self { indexes: [a?, b?, c?], graphs: graphs? })
    }

    pub fn insert(&mut self, graph: Option<Key<'_>>, triple: [Key<'_>; 3]) -> Result<(), StoreError> {
        if let Some(name) = graph {
            self.create_graph(name)?;
        }
        for (rotation, index) in self.indexes.iter_mut().enumerate() {
            index.insert(&*encode(graph, rotated(triple, rotation)), ())?;
        }
        Ok(())
    }

    pub fn remove(&mut self, graph: Option<Key<'_>>, triple: [Key<'_>; 3]) -> Result<(), StoreError> {
        for (rotation, index) in self.indexes.iter_mut().enumerate() {
            index.remove(&*encode(graph, rotated(triple, rotation)))?;
        }
        Ok(())
    }

    pub fn create_graph(&mut self, name: Key<'_>) -> Result<(), StoreError> {
        if !self.has_graph(name)? {
            self.graphs.insert(&*encode(Some(name), []), ())?;
        }
        Ok(())
    }

    pub fn clear_graph(&mut self, graph: Option<Key<'_>>) -> Result<(), StoreError> {
        let (start, end) = range(encode(graph, []));
        for index in &mut self.indexes {
            index.retain_in(&*start..&*end, |_, ()| false)?;
        }
        Ok(())
    }

    pub fn drop_graph(&mut self, name: Key<'_>) -> Result<(), StoreError> {
        self.graphs.remove(&*encode(Some(name), []))?;
        self.clear_graph(Some(name))
    }
}

impl<T: ReadableTable<&'static [u8], ()>> Quads for Tables<T> {
    fn matches(&self, graph: Option<Key<'_>>, pattern: [Option<Key<'_>>; 3]) -> Result<Triples<'_>, StoreError> {
        let rotation = match pattern {
            [None, Some(_), _] => 1,
            [_, None, Some(_)] => 2,
            _ => 0,
        };
        let (start, end) = range(encode(graph, rotated(pattern, rotation).into_iter().flatten()));
        Ok(Box::new(self.indexes[rotation].range(&*start..&*end)?.map(move |row| {
            let [_, a, b, c] = decode(row?.0.value())?;
            Ok(rotated([a, b, c], (3 - rotation) % 3))
        })))
    }

    fn graph_names(&self) -> Result<Vec<KeyBuf>, StoreError> {
        self.graphs.iter()?.map(|row| decode(row?.0.value()).map(|[name]| name)).collect()
    }

    fn has_graph(&self, name: Key<'_>) -> Result<bool, StoreError> {
        Ok(self.graphs.get(&*encode(Some(name), []))?.is_some())
    }
}

fn rotated<T>(mut triple: [T; 3], by: usize) -> [T; 3] {
    triple.rotate_left(by);
    triple
}

/// Each term is its length, its key's bytes and, for a numbered IRI, its number. The default graph is empty.
fn encode<'a>(graph: Option<Key<'a>>, terms: impl IntoIterator<Item = Key<'a>>) -> Vec<u8> {
    let mut row = Vec::with_capacity(256);
    for key in [graph.unwrap_or(Key { bytes: &[], number: 0 })].into_iter().chain(terms) {
        row.extend((key.bytes.len() as u32).to_be_bytes());
        row.extend(key.bytes);
        if key.is_numbered() {
            row.extend(key.number.to_be_bytes());
        }
    }
    row
}

fn decode<const N: usize>(mut row: &[u8]) -> Result<[KeyBuf; N], StoreError> {
    let mut next = || {
        let (length, rest) = row.split_first_chunk()?;
        let (bytes, mut rest) = rest.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        let mut key = Key { bytes, number: 0 };
        if key.is_numbered() {
            let number;
            (number, rest) = rest.split_first_chunk()?;
            key.number = u64::from_be_bytes(*number);
        }
        row = rest;
        Some(KeyBuf::from(key))
    };
    let mut terms = [(); N].map(|()| KeyBuf::default());
    for term in &mut terms {
        *term = next().ok_or(StoreError::Damaged)?;
    }
    Ok(terms)
}

/// The rows that start with `prefix`. What follows it in a row is a length, which is below 4 GiB by far.
fn range(prefix: Vec<u8>) -> (Vec<u8>, Vec<u8>) {
    let end = [&prefix[..], &[u8::MAX]].concat();
    (prefix, end)
}
