//! Asks Linux for huge pages, with which a large book misses the TLB far less.

use std::mem::MaybeUninit;

const HUGE_PAGE: usize = 2 << 20;

/// Advises on the whole huge pages within `room`, before it is touched. A refusal costs only speed.
#[allow(unsafe_code, reason = "it is a system call")]
pub(super) fn advise<T>(room: &mut [MaybeUninit<T>]) {
    let start = room.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(room).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    #[cfg(target_os = "linux")]
    if length > 0 {
        use rustix::mm::{Advice, madvise};
        // SAFETY: the range is within `room`, and this advice changes neither what is mapped nor
        // what it holds.
        let _ = unsafe { madvise(start.add(skipped).cast(), length, Advice::LinuxHugepage) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = length;
}
