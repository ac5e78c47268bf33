//! A file of byte sections that can be made again from an upload.
//!
//! Layout, in native 64-bit words: magic, checksum of all that follows, hash of the stamp, the number
//! of sections, each one's length, then the sections, each padded to a word.
//!
//! What is mapped is a twin of the file that has no name. Someone who cut the file itself short, or wrote over it, would
//! otherwise end the process with a bus error or change its answers.

use crate::section::{Section, map_file};
use bytemuck::Pod;
use memmap2::{Mmap, MmapMut};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::thread;
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

const MAGIC: u64 = u64::from_le_bytes(*b"PURLINc1");
const WORD: usize = size_of::<u64>();
const CHECKED_FROM: usize = 2 * WORD;

pub struct CacheFile {
    map: Arc<Mmap>,
    sections: Vec<Range<usize>>,
}

impl CacheFile {
    /// Replaces the file in one step. It is not synced: a torn file fails its checksum and is made again.
    pub fn write(path: &Path, stamp: &str, sections: &[&[u8]]) -> io::Result<Self> {
        let mut header = vec![xxh3_64(stamp.as_bytes()), sections.len() as u64];
        header.extend(sections.iter().map(|section| section.len() as u64));
        let mut parts: Vec<&[u8]> = vec![bytemuck::cast_slice(&header)];
        for section in sections {
            parts.push(section);
            parts.push(&[0; WORD][..section.len().next_multiple_of(WORD) - section.len()]);
        }
        let mut checksum = Xxh3::new();
        parts.iter().for_each(|part| checksum.update(part));

        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let start = [MAGIC, checksum.digest()];
        let fill = |mut file: &File| {
            file.write_all(bytemuck::cast_slice(&start))?;
            parts.iter().try_for_each(|part| file.write_all(part))
        };
        let (named, twin) = (NamedTempFile::new_in(folder)?, tempfile::tempfile_in(folder)?);
        thread::scope(|scope| {
            let filling = thread::Builder::new().spawn_scoped(scope, || fill(&twin))?;
            fill(named.as_file()).and(filling.join().unwrap_or_else(|_| Err(io::Error::other("a write panicked"))))
        })?;
        named.persist(path)?;
        let map = map_file(&twin)?;
        Self::from_map(map, stamp).ok_or_else(|| io::Error::other("a cache file changed while it was written"))
    }

    /// `None` if the file is missing, damaged, or was made with another stamp.
    pub fn open(path: &Path, stamp: &str) -> Option<Self> {
        let file = Self::from_map(map_twin(path).or_else(|_| read_into_memory(path)).ok()?, stamp)?;
        (word(&file.map, 1)? == xxh3_64(&file.map[CHECKED_FROM..])).then_some(file)
    }

    fn from_map(map: Mmap, stamp: &str) -> Option<Self> {
        if word(&map, 0)? != MAGIC || word(&map, 2)? != xxh3_64(stamp.as_bytes()) {
            return None;
        }
        let count = usize::try_from(word(&map, 3)?).ok()?;
        let mut start = count.checked_add(4)?.checked_mul(WORD)?;
        let mut sections = Vec::new();
        for index in 0..count {
            let end = start.checked_add(word(&map, 4 + index)?.try_into().ok()?).filter(|&end| end <= map.len())?;
            sections.push(start..end);
            start = end.next_multiple_of(WORD);
        }
        Some(Self { map: Arc::new(map), sections })
    }

    pub fn bytes(&self, section: usize) -> Option<&[u8]> {
        self.map.get(self.sections.get(section)?.clone())
    }

    pub(crate) fn section<T: Pod>(&self, section: usize) -> Option<Section<T>> {
        Section::mapped(&self.map, self.sections.get(section)?.clone())
    }
}

fn map_twin(path: &Path) -> io::Result<Mmap> {
    let mut file = File::open(path)?;
    let mut twin = tempfile::tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
    io::copy(&mut file, &mut twin)?;
    map_file(&twin)
}

/// For a disk that has no room for a twin.
fn read_into_memory(path: &Path) -> io::Result<Mmap> {
    let mut file = File::open(path)?;
    let mut bytes = MmapMut::map_anon(file.metadata()?.len().try_into().map_err(io::Error::other)?)?;
    file.read_exact(&mut bytes)?;
    bytes.make_read_only()
}

fn word(bytes: &[u8], index: usize) -> Option<u64> {
    Some(u64::from_ne_bytes(bytes.get(index * WORD..(index + 1) * WORD)?.try_into().ok()?))
}
