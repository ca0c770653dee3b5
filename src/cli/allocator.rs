//! The program's allocator, which ends it in good order when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;

use crate::memory::is_asking;

/// The system's allocator. Until `on_refusal` is called it is no different.
pub struct Allocator;

static END: OnceLock<fn() -> !> = OnceLock::new();

/// `end` is called in place of Rust's abort. It may not allocate.
pub fn on_refusal(end: fn() -> !) {
    _ = END.set(end);
}

#[inline]
fn checked(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        if let Some(end) = END.get().filter(|_| !is_asking()) {
            end();
        }
    } else if size >= LARGE && END.get().is_some() {
        use_huge_pages(block, size);
    }
    block
}

/// The bytes from which a block is worth huge pages.
const LARGE: usize = 4 << 20;

/// It saves a twentieth of a large model's first picture.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
fn use_huge_pages(block: *mut u8, size: usize) {
    // Whole pages, so that a mapping of its own is not split, which would keep it from growing.
    #[cfg(target_os = "linux")]
    // SAFETY: it is only advice, on pages that are mapped, and changes no byte.
    unsafe {
        let offset = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(block.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE);
    }
}

// SAFETY: every call goes to the system's allocator as it came.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
