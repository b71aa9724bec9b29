//! The allocator, which ends the program with a message where Rust would abort it.

use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use mimalloc::MiMalloc;

use crate::cli::Status;

/// For `#[global_allocator]`.
pub struct Allocator;

#[inline(always)]
fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { out_of_memory() } else { memory }
}

#[cold]
fn out_of_memory() -> ! {
    static IS_TOLD: AtomicBool = AtomicBool::new(false);
    if IS_TOLD.swap(true, Ordering::Relaxed) {
        // Another thread is ending the program.
        loop {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
    }
    let message = "error: this is past the limit of the memory that the system gives to gradus\n  \
                   = help: use fewer --workers, elements or sets\n";
    _ = std::io::stderr().write_all(message.as_bytes());
    std::process::exit(Status::Failed.code())
}

// SAFETY: each call goes to mimalloc with the same arguments, and returns its result or does not return.
#[expect(unsafe_code, reason = "stable Rust has no other way to learn that an allocation has failed")]
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are mimalloc's conditions.
        checked(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        checked(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`.
        checked(unsafe { MiMalloc.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`.
        unsafe { MiMalloc.dealloc(memory, layout) }
    }
}

/// The allocator would keep the memory of a large model's text for a while, and take more for the derivation. On a
/// million rules, giving it back lowers the peak of a cluster's first process by a fifth.
#[expect(unsafe_code, reason = "the allocator has no safe way to ask for this")]
pub fn return_freed() {
    // SAFETY: the call has no preconditions, and touches only memory that has been freed.
    unsafe { libmimalloc_sys::mi_collect(true) }
}
