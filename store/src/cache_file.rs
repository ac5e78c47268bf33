//! A file of byte sections that can be made again from an upload.
//!
//! Layout, in native 64-bit words: magic, checksum of all that follows, hash of the stamp, the number
//! of sections, each one's length, then the sections, each padded to a word.

use crate::section::{Section, map_file};
use bytemuck::Pod;
use memmap2::Mmap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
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
        let mut file = NamedTempFile::new_in(folder)?;
        file.write_all(bytemuck::cast_slice(&[MAGIC, checksum.digest()]))?;
        parts.iter().try_for_each(|part| file.write_all(part))?;
        let map = map_file(&file.persist(path)?)?;
        Self::from_map(map, stamp).ok_or_else(|| io::Error::other("a cache file changed while it was written"))
    }

    /// `None` if the file is missing, damaged, or was made with another stamp.
    pub fn open(path: &Path, stamp: &str) -> Option<Self> {
        let file = Self::from_map(map_file(&File::open(path).ok()?).ok()?, stamp)?;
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

fn word(bytes: &[u8], index: usize) -> Option<u64> {
    Some(u64::from_ne_bytes(bytes.get(index * WORD..(index + 1) * WORD)?.try_into().ok()?))
}
