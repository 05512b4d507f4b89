//! Huge pages for large blocks, as NumPy asks for them.
//!
//! The engine fills a large matrix once and then reads all over it. With small pages, much
//! of that time goes to page faults and to translating addresses. Such a block also goes back to
//! the system when it is freed, where each thread's heap would keep its own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;

const HUGE_PAGE: usize = 2 << 20;
/// A multiple of the small pages of any system.
const SMALL_PAGE: usize = 64 << 10;

/// How much is mapped for a block, unless it is left to the system's allocator.
fn mapped_size(layout: Layout) -> Option<usize> {
    let size = layout.size();
    // A last huge page is worth having if the block fills half of it.
    let whole_pages = (size + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE;
    (size >= 3 * HUGE_PAGE / 4 && layout.align() <= 4096)
        .then(|| whole_pages.max(size.next_multiple_of(SMALL_PAGE)))
}

/// So many zeros from the start of a huge page on, or null.
fn map(size: usize) -> *mut u8 {
    let (access, kind) = (
        libc::PROT_READ | libc::PROT_WRITE,
        libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
    );
    // SAFETY: the calls touch only the new mapping. Refused advice does no harm.
    unsafe {
        let start = libc::mmap(null_mut(), size + HUGE_PAGE, access, kind, -1, 0);
        if start == libc::MAP_FAILED {
            return null_mut();
        }
        let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
        let block = start.byte_add(skipped);
        if skipped > 0 {
            libc::munmap(start, skipped);
        }
        libc::munmap(block.byte_add(size), HUGE_PAGE - skipped);
        libc::madvise(block, size, libc::MADV_HUGEPAGE);
        block.cast()
    }
}

struct Mapping;

#[global_allocator]
static ALLOCATOR: Mapping = Mapping;

// SAFETY: a block's layout says whether it is a mapping of its own or the system allocator's.
unsafe impl GlobalAlloc for Mapping {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        mapped_size(layout).map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        mapped_size(layout).map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map)
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `size` makes a layout, and owns `block`.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match (mapped_size(layout), mapped_size(wanted)) {
                (None, None) => return System.realloc(block, layout, size),
                // The pages move without a copy, so that they never exist twice.
                (Some(old), Some(new)) => {
                    let moved = libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE);
                    return if moved == libc::MAP_FAILED {
                        null_mut()
                    } else {
                        moved.cast()
                    };
                }
                _ => {}
            }
            let moved = self.alloc(wanted);
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match mapped_size(layout) {
            Some(size) => _ = unsafe { libc::munmap(block.cast(), size) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }
}
