//! What the kernel has counted against this process's threads, and against the CPUs.

use std::collections::BTreeMap;
use std::fs;

use procfs::process::Process;
use serde::{Deserialize, Serialize};
use strikebook_shards::meters::Meters;

/// The counts so far. Whatever `/proc` does not tell is left out.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct KernelCounts {
    /// In the order asked for.
    pub threads: Vec<ThreadCounts>,
    /// By the kernel's CPU number.
    pub cpus: BTreeMap<u32, CpuCounts>,
}

/// One thread's counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ThreadCounts {
    /// The CPU that it last ran on.
    pub cpu: Option<u32>,
    /// How often it lost its CPU while it could still run.
    pub involuntary_switches: Option<u64>,
    /// Its page faults that needed no disk.
    pub minor_faults: Option<u64>,
    /// Those that did.
    pub major_faults: Option<u64>,
}

/// One CPU's counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CpuCounts {
    /// Its interrupts of every kind.
    pub interrupts: Option<u64>,
    /// The time that a hypervisor gave to others.
    pub steal_ns: Option<u64>,
}

impl KernelCounts {
    /// Of an exchange's threads.
    pub fn of_exchange(meters: &Meters) -> Self {
        Self::of_threads(meters.threads().map(|(_, thread)| thread.id()))
    }

    /// Of some of this process's threads, by the kernel's numbers for them.
    pub fn of_threads(ids: impl Iterator<Item = Option<i32>>) -> Self {
        let threads = ids.map(ThreadCounts::read).collect();
        let [interrupts, stat] = ["/proc/interrupts", "/proc/stat"]
            .map(|path| fs::read_to_string(path).unwrap_or_default());
        Self { threads, cpus: cpu_counts(&interrupts, &stat, procfs::ticks_per_second()) }
    }
}

impl ThreadCounts {
    /// Of one of this process's threads.
    pub fn read(id: Option<i32>) -> Self {
        let Some(task) = id.and_then(|id| Process::myself().ok()?.task_from_tid(id).ok()) else {
            return Self::default();
        };
        let stat = task.stat().ok();
        Self {
            cpu: stat.as_ref().and_then(|stat| stat.processor?.try_into().ok()),
            involuntary_switches: task.status().ok().and_then(|it| it.nonvoluntary_ctxt_switches),
            minor_faults: stat.as_ref().map(|stat| stat.minflt),
            major_faults: stat.as_ref().map(|stat| stat.majflt),
        }
    }
}

/// `procfs` does not read interrupts, and drops the CPUs' numbers, in which an offline CPU leaves
/// a gap.
fn cpu_counts(interrupts: &str, stat: &str, ticks_per_second: u64) -> BTreeMap<u32, CpuCounts> {
    let mut cpus = BTreeMap::<u32, CpuCounts>::new();
    let mut lines = interrupts.lines();
    let titles = lines.next().unwrap_or("").split_whitespace();
    let columns: Vec<u32> = titles.map_while(|it| it.strip_prefix("CPU")?.parse().ok()).collect();
    // These two rows count for the whole machine.
    for line in lines.filter(|line| !matches!(line.trim_start().get(..4), Some("ERR:" | "MIS:"))) {
        let counts = line.split_whitespace().skip(1).map_while(|count| count.parse::<u64>().ok());
        for (&cpu, count) in columns.iter().zip(counts) {
            *cpus.entry(cpu).or_default().interrupts.get_or_insert(0) += count;
        }
    }
    for mut fields in stat.lines().map(str::split_whitespace) {
        if let Some(cpu) = fields.next().and_then(|name| name.strip_prefix("cpu")?.parse().ok()) {
            let ticks = fields.nth(7).and_then(|ticks| ticks.parse::<u64>().ok());
            cpus.entry(cpu).or_default().steal_ns = ticks
                .and_then(|it| it.checked_mul(1_000_000_000u64.checked_div(ticks_per_second)?));
        }
    }
    cpus
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cpus_keep_their_numbers_past_one_that_is_offline() {
        let interrupts = "      CPU0   CPU2\n 24:   1   20  IO-APIC  5-edge  ACPI:Ged\n\
                          LOC:   300   4000  Local timer interrupts\nERR:  7\nMIS:  9\n";
        let stat = "cpu  9 9 9 9 9 9 9 9 0 0\ncpu0 1 2 3 4 5 6 7 8 0 0\ncpu2 1 2 3 4\nintr 5 5\n";
        let expected = [
            (0, CpuCounts { interrupts: Some(301), steal_ns: Some(80_000_000) }),
            (2, CpuCounts { interrupts: Some(4_020), steal_ns: None }),
        ];
        assert_eq!(cpu_counts(interrupts, stat, 100), expected.into());
    }

    #[test]
    fn what_is_missing_is_left_out() {
        assert_eq!(cpu_counts("", "", 100), BTreeMap::new());
        assert_eq!(ThreadCounts::read(Some(i32::MAX)), ThreadCounts::default());
    }

    #[test]
    fn a_thread_s_page_faults_are_its_own() {
        let id = strikebook_shards::meters::thread_id();
        let touch = || std::hint::black_box(vec![1_u8; 64 << 20]).len();
        let faults = || ThreadCounts::read(id).minor_faults.unwrap();
        let at_start = faults();
        touch();
        let after_own = faults();
        std::thread::spawn(touch).join().unwrap();
        let (own, others) = (after_own - at_start, faults() - after_own);
        assert!(own >= 32 && others < own, "{own} and {others}");
    }
}
