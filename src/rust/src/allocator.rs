//! Huge pages for large blocks, as NumPy asks for them.
//!
//! The engine fills a large matrix once and then reads all over it. With small pages, much
//! of that time goes to page faults and to translating addresses.

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;
/// A block of these sizes gets whole pages of its own. A larger one is mostly whole pages anyway,
/// and as it is, the system need not clear it before it is used.
const ROUNDED: std::ops::Range<usize> = 3 * HUGE_PAGE / 4..8 * HUGE_PAGE;

/// What the system is asked for.
fn widened(layout: Layout) -> Layout {
    let size = layout
        .size()
        .max((layout.size() + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE);
    let whole = || Layout::from_size_align(size, HUGE_PAGE.max(layout.align())).ok();
    ROUNDED
        .contains(&layout.size())
        .then(whole)
        .flatten()
        .unwrap_or(layout)
}

/// # Safety
///
/// `block` is null or has this `size`.
unsafe fn advised(block: *mut u8, size: usize) -> *mut u8 {
    let skipped = block.addr().next_multiple_of(HUGE_PAGE) - block.addr();
    let length = size.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if !block.is_null() && length > 0 {
        // SAFETY: these whole pages lie within the block. A refusal does no harm.
        unsafe { libc::madvise(block.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
    block
}

struct Advising;

#[global_allocator]
static ALLOCATOR: Advising = Advising;

// SAFETY: every block is the system allocator's, under the same widened layout from start to end.
// The advice changes none of its contents.
unsafe impl GlobalAlloc for Advising {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() < ROUNDED.start {
            return unsafe { System.alloc(layout) };
        }
        let layout = widened(layout);
        unsafe { advised(System.alloc(layout), layout.size()) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if !ROUNDED.contains(&layout.size()) {
            return unsafe { advised(System.alloc_zeroed(layout), layout.size()) };
        }
        let block = unsafe { self.alloc(layout) };
        if !block.is_null() {
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !ROUNDED.contains(&layout.size()) && !ROUNDED.contains(&size) {
            return unsafe { System.realloc(block, layout, size) };
        }
        // SAFETY: the caller promises that `size` makes a layout.
        let moved = unsafe { self.alloc(Layout::from_size_align_unchecked(size, layout.align())) };
        if !moved.is_null() {
            unsafe {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
        }
        moved
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, widened(layout)) }
    }
}
