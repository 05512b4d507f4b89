//! Huge pages for large blocks, as NumPy asks for them.
//!
//! The engine fills a large matrix once and then reads all over it. With small pages, much
//! of that time goes to page faults and to translating addresses.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{c_int, c_void};

const HUGE_PAGE: usize = 2 << 20;
const MADV_HUGEPAGE: c_int = 14;

unsafe extern "C" {
    fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
}

struct Advising;

#[global_allocator]
static ALLOCATOR: Advising = Advising;

// SAFETY: every block is the system allocator's, and the advice changes none of its contents.
unsafe impl GlobalAlloc for Advising {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let block = unsafe { System.alloc_zeroed(layout) };
        let skipped = block.addr().next_multiple_of(HUGE_PAGE) - block.addr();
        let length = layout.size().saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if !block.is_null() && length > 0 {
            // SAFETY: these whole pages lie within the block. A refusal does no harm.
            unsafe { madvise(block.add(skipped).cast(), length, MADV_HUGEPAGE) };
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
