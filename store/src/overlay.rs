//! A file that is only read: what is written to it stays in memory.

use redb::{BackendError, StorageBackend};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Debug)]
pub(crate) struct Overlay(Mutex<Content>);

#[derive(Debug)]
struct Content {
    file: File,
    length: u64,
    /// Offsets and bytes, oldest first. Opening a database makes few.
    writes: Vec<(u64, Vec<u8>)>,
}

impl Overlay {
    pub(crate) fn new(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self(Mutex::new(Content { length: file.metadata()?.len(), file, writes: Vec::new() })))
    }

    fn content(&self) -> MutexGuard<'_, Content> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl StorageBackend for Overlay {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.content().length)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let mut content = self.content();
        let end = offset + out.len() as u64;
        if end > content.length {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        content.file.seek(SeekFrom::Start(offset))?;
        (&content.file).chain(io::repeat(0)).read_exact(out)?;
        for (start, bytes) in &content.writes {
            let from = offset.max(*start);
            let to = end.min(start + bytes.len() as u64);
            if from < to {
                out[(from - offset) as usize..(to - offset) as usize]
                    .copy_from_slice(&bytes[(from - start) as usize..(to - start) as usize]);
            }
        }
        Ok(())
    }

    fn set_len(&self, length: u64) -> Result<(), BackendError> {
        self.content().length = length;
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.content().writes.push((offset, data.to_vec()));
        Ok(())
    }
}
