use crate::dictionary::Dictionary;
use crate::index::Index;
use crate::{CacheFile, Id, Key, KeyBuf, Matches, Pattern, Statistics, Value};
use std::io;
use std::path::Path;

/// Part of every stamp: raise it when the sections or the keys change.
const LAYOUT_VERSION: u32 = 2;

/// One graph that never changes, with its own dictionary.
pub struct Segment {
    dictionary: Dictionary,
    index: Index,
    home: Option<Home>,
}

struct Home {
    /// The model's IRI with a closing slash.
    folder: String,
    /// No IRI is below another model, and all numbered IRIs from `own_from` on are below this one.
    keeps_to_itself: bool,
    own_from: Id,
}

impl Segment {
    pub(crate) fn new(dictionary: Dictionary, index: Index, home: Option<&str>) -> Self {
        let home = home.map(|iri| {
            let folder = format!("{iri}/");
            let models = &iri[..iri.rfind('/').map_or(0, |slash| slash + 1)];
            let is_foreign = |key: Key<'_>| {
                key.is_iri_under(models) && !key.is_iri_under(&folder) && key.bytes[1 + models.len()..].contains(&b'/')
            };
            let keeps_to_itself = !(0..dictionary.entry_count()).any(|id| is_foreign(dictionary.key(id)));
            let last_other = dictionary.families().iter().rfind(|f| !dictionary.key(f.first).is_iri_under(&folder));
            let own_from = last_other.map_or(dictionary.entry_count(), |family| family.first + family.len);
            Home { folder, keeps_to_itself, own_from }
        });
        Self { dictionary, index, home }
    }

    /// Writes the segment, and gives its mapped twin, whose pages the system can drop and read again.
    pub fn save(&self, path: &Path, stamp: &str) -> io::Result<Self> {
        let (folder, facts) = match &self.home {
            Some(home) => (home.folder.as_str(), [home.keeps_to_itself.into(), home.own_from]),
            None => ("", [0, 0]),
        };
        let home = [folder.as_bytes(), bytemuck::cast_slice(&facts)];
        let sections = [&home[..], &self.dictionary.sections(), &self.index.sections()].concat();
        let file = CacheFile::write(path, &format!("{LAYOUT_VERSION} {stamp}"), &sections)?;
        Self::read(&file).ok_or_else(|| io::Error::other("a segment cannot be read back"))
    }

    /// `None` if the file is missing, damaged, or was saved with another stamp.
    pub fn open(path: &Path, stamp: &str) -> Option<Self> {
        Self::read(&CacheFile::open(path, &format!("{LAYOUT_VERSION} {stamp}"))?)
    }

    fn read(file: &CacheFile) -> Option<Self> {
        let folder = str::from_utf8(file.bytes(0)?).ok()?.to_owned();
        let &[keeps_to_itself, own_from] = &*file.section::<u32>(1)? else { return None };
        Some(Self {
            dictionary: Dictionary::read(file, 2)?,
            index: Index::read(file, 2 + Dictionary::SECTIONS)?,
            home: (!folder.is_empty()).then_some(Home { folder, keeps_to_itself: keeps_to_itself != 0, own_from }),
        })
    }

    /// The number of triples.
    pub fn len(&self) -> usize {
        self.index.len()
    }

    /// The size of its terms and indexes.
    pub fn bytes(&self) -> usize {
        self.dictionary.sections().into_iter().chain(self.index.sections()).map(<[u8]>::len).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every id is below this.
    pub fn id_bound(&self) -> Id {
        self.dictionary.len()
    }

    #[inline]
    pub fn key(&self, id: Id) -> Key<'_> {
        self.dictionary.key(id)
    }

    #[inline]
    pub fn find(&self, key: Key<'_>) -> Option<Id> {
        self.dictionary.find(key)
    }

    #[inline(always)]
    pub fn matches(&self, pattern: Pattern) -> Matches<'_> {
        self.index.matches(pattern)
    }

    /// The terms that some triple has as its predicate.
    pub fn predicates(&self) -> impl Iterator<Item = Id> + '_ {
        self.index.predicates()
    }

    pub fn statistics(&self, pattern: Pattern) -> Statistics {
        self.index.statistics(pattern)
    }

    /// About how many of the predicate's triples share their subject, or else their object, with a random one of them.
    pub fn self_join_fan_out(&self, predicate: Id, of_subjects: bool) -> f64 {
        self.index.self_join_fan_out(predicate, of_subjects)
    }

    /// The released name of [`self_join_fan_out`](Self::self_join_fan_out).
    #[doc(hidden)]
    pub fn crowding(&self, predicate: Id, of_subjects: bool) -> f64 {
        self.self_join_fan_out(predicate, of_subjects)
    }

    /// Whether any term is `prefix`, which ends in `_`, and a number.
    pub fn has_family(&self, prefix: &str) -> bool {
        self.dictionary.find_entry(KeyBuf::from(Value::NumberedIri(prefix, 0)).as_key().bytes).is_some()
    }

    pub(crate) fn position(&self, triple: [Id; 3]) -> Option<usize> {
        self.index.position(triple)
    }

    /// The IRI of the model that this graph is about.
    pub fn home(&self) -> Option<&str> {
        self.home.as_ref().map(|home| &home.folder[..home.folder.len() - 1])
    }

    /// Whether the graph names no resource of another model. A union need not search it for one.
    pub fn keeps_to_itself(&self) -> bool {
        self.home.as_ref().is_some_and(|home| home.keeps_to_itself)
    }

    /// Whether the term is a resource of this graph's own model.
    #[inline]
    pub fn is_own(&self, id: Id) -> bool {
        self.home.as_ref().is_some_and(|home| id >= home.own_from || self.key(id).is_iri_under(&home.folder))
    }
}
