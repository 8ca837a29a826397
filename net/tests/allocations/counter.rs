//! A global allocator that counts the calls of each network, shard, risk and PITCH thread.

#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_int;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

pub const THREADS: [&str; 6] = ["net-0", "net-1", "shard-0", "shard-1", "risk-totals", "pitch"];

static CALLS: [AtomicU64; THREADS.len()] = [const { AtomicU64::new(0) }; THREADS.len()];

/// How many allocations and frees each of [`THREADS`] has made.
pub fn calls() -> [u64; THREADS.len()] {
    CALLS.each_ref().map(|calls| calls.load(SeqCst))
}

const PR_GET_NAME: c_int = 16;

// SAFETY: this is the C library's declaration.
unsafe extern "C" {
    fn prctl(option: c_int, ...) -> c_int;
}

/// It asks the kernel for the thread's name, since `std::thread::current` may allocate.
fn count() {
    let mut name = [0_u8; 16];
    // SAFETY: this option writes at most 16 bytes through its pointer.
    unsafe { prctl(PR_GET_NAME, name.as_mut_ptr()) };
    let name = name.split(|&byte| byte == 0).next();
    if let Some(thread) = THREADS.iter().position(|known| Some(known.as_bytes()) == name) {
        CALLS[thread].fetch_add(1, SeqCst);
    }
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system allocator does all the work, and counting neither allocates nor unwinds. The
// trait's own `realloc` and `alloc_zeroed` go through these two.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count();
        // SAFETY: the caller's promises are the ones that this call needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count();
        // SAFETY: the pointer came from `alloc`, and so from the system allocator.
        unsafe { System.dealloc(pointer, layout) }
    }
}
