//! Pinning threads to CPUs, which are always named by their kernel numbers.

use rustix::thread::{CpuSet, sched_setaffinity};

/// A CPU that a thread cannot be pinned to.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("cannot pin a thread to CPU {cpu}: the allowed CPUs are {allowed:?}")]
pub struct PinError {
    cpu: usize,
    allowed: Vec<usize>,
}

/// The CPUs that the calling thread may use, in order.
#[doc(hidden)]
pub fn allowed_cpus() -> Vec<usize> {
    core_affinity::get_core_ids().unwrap_or_default().into_iter().map(|core| core.id).collect()
}

/// Pins the calling thread to one of its allowed CPUs.
///
/// Call it only on a thread of your own making: its allowed CPUs shrink to that one, and so do
/// those of any thread that it then starts.
#[doc(hidden)]
pub fn pin_current_thread(cpu: usize) -> Result<(), PinError> {
    let allowed = allowed_cpus();
    if allowed.contains(&cpu) && core_affinity::set_for_current(core_affinity::CoreId { id: cpu }) {
        Ok(())
    } else {
        Err(PinError { cpu, allowed })
    }
}

/// Gives the calling thread the lowest priority, for good.
#[doc(hidden)]
pub fn lower_priority() {
    let _ = rustix::process::setpriority_process(Some(rustix::thread::gettid()), 19);
}

/// Keeps the calling thread to these CPUs, if there are any and the system agrees.
pub(crate) fn confine(cpus: impl IntoIterator<Item = usize>) {
    let mut set = CpuSet::new();
    cpus.into_iter().filter(|&cpu| cpu < CpuSet::MAX_CPU).for_each(|cpu| set.set(cpu));
    let _ = sched_setaffinity(None, &set);
}
