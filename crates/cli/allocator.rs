//! The system's allocator, with a refusal turned into an orderly end.
//!
//! Under `ulimit -v`, which is how competitions and clusters limit a planner, Rust would abort: the
//! best plan would be lost, and the caller would see a crash. Stable Rust has no hook for that but
//! the allocator itself.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

/// Address space that is given back on a refusal, so that the answer can be put together.
const RESERVE_BYTES: usize = 8 << 20;
/// How long a refused thread waits for the run to be ended, before it aborts after all.
const PATIENCE: Duration = Duration::from_secs(2);

static HANDLER: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

struct Reporting;

/// Sets what to do when memory is refused. It must neither allocate nor panic.
pub fn on_refusal(handler: impl Fn() + Send + Sync + 'static) {
    if let Ok(mut reserve) = RESERVE.lock() {
        let _ = reserve.try_reserve_exact(RESERVE_BYTES);
    }
    let _ = HANDLER.set(Box::new(handler));
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        refused();
    }
    block
}

#[cold]
fn refused() {
    let Some(handler) = HANDLER.get() else { return };
    if let Ok(mut reserve) = RESERVE.try_lock() {
        *reserve = Vec::new();
    }
    handler();
    std::thread::sleep(PATIENCE);
}

// SAFETY: each method passes its arguments to `System` and returns its result, and none unwinds.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
