//! `-malloc_limit_mb` needs a sanitizer's hooks, and `-rss_limit_mb` misses untouched memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

const LIMIT: usize = 512 << 20;

/// Refuses any one allocation over the limit, which aborts the process.
struct Capped;

#[global_allocator]
static ALLOCATOR: Capped = Capped;

// SAFETY: each call either fails, or goes to the system's allocator as it came.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LIMIT { ptr::null_mut() } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}
