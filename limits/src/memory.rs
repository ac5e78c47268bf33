//! Counts each thread's heap, which is how a piece of work's memory is known. All of the crate's `unsafe` is here.
#![expect(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;

thread_local! {
    /// Bytes that this thread has allocated, less those that it has freed.
    static HELD: Cell<isize> = const { Cell::new(0) };
}

#[inline]
pub(crate) fn held() -> u64 {
    HELD.get().max(0) as u64
}

/// Runs `work` with this thread's memory counted from zero.
pub fn counted_from_zero<T>(work: impl FnOnce() -> T) -> T {
    uncounted(|| {
        HELD.set(0);
        work()
    })
}

/// Runs `work`, whose allocations another thread frees, or outlast this piece of work.
pub fn uncounted<T>(work: impl FnOnce() -> T) -> T {
    let held = HELD.get();
    let outcome = work();
    HELD.set(held);
    outcome
}

/// Wraps the global allocator. Without it, memory limits have no effect.
pub struct CountingAllocator<A>(pub A);

#[inline]
fn count(bytes: isize) {
    HELD.set(HELD.get().wrapping_add(bytes));
}

// SAFETY: every call goes unchanged to the wrapped allocator, and counting neither allocates nor unwinds.
unsafe impl<A: GlobalAlloc> GlobalAlloc for CountingAllocator<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size().cast_signed());
        unsafe { self.0.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size().cast_signed());
        unsafe { self.0.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-layout.size().cast_signed());
        unsafe { self.0.dealloc(pointer, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size.cast_signed() - layout.size().cast_signed());
        unsafe { self.0.realloc(pointer, layout, size) }
    }
}
