//! A hint to the CPU, with no effect on any result.

/// Starts to load the cache line that holds `items[index]`, whether or not there is such an item.
#[inline(always)]
#[allow(unsafe_code, reason = "the quote benchmarks earn it: see docs/performance.md")]
pub(super) fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch neither faults nor reads a value, whatever
    // its address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
