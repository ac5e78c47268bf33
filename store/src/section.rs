//! Read-only arrays that live either on the heap or in a mapped file. All of the crate's `unsafe` is here.
#![expect(unsafe_code)]

use bytemuck::Pod;
use memmap2::Mmap;
use std::fs::File;
use std::io;
use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::sync::Arc;

/// Maps a file that nobody changes in place: Purlin replaces its files by renaming.
pub fn map_file(file: &File) -> io::Result<Mmap> {
    // SAFETY: see above. The data folder's lock keeps other Purlin processes away.
    unsafe { Mmap::map(file) }
}

/// The slice is resolved once, since the evaluator reads sections millions of times in a query.
pub(crate) struct Section<T> {
    items: NonNull<[T]>,
    _owner: Arc<dyn Send + Sync>,
}

// SAFETY: a section is a shared reference to plain data, with the owner that keeps it alive.
unsafe impl<T: Sync> Send for Section<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Section<T> {}

impl<T: Pod> Section<T> {
    pub(crate) fn mapped(map: &Arc<Mmap>, bytes: Range<usize>) -> Option<Self> {
        let items: &[T] = bytemuck::try_cast_slice(map.get(bytes)?).ok()?;
        Some(Self { items: items.into(), _owner: Arc::clone(map) as _ })
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }
}

impl<T: Send + Sync + 'static> From<Vec<T>> for Section<T> {
    fn from(items: Vec<T>) -> Self {
        let owner = Arc::new(items);
        Self { items: owner.as_slice().into(), _owner: owner }
    }
}

impl<T> Deref for Section<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: `_owner` keeps the items alive and in place, and offers no way to change them.
        unsafe { self.items.as_ref() }
    }
}
