//! What is known of each thread on a message's way.

use std::collections::BTreeMap;

use strikebook_net::meters::KernelCounts;
use strikebook_shards::meters::{Page, Role, Stall};

use super::ThreadReport;
use super::blame::Stalls;

#[derive(Debug, Default)]
struct Record {
    recent: Stalls,
    /// Of the measured time.
    count: u64,
    longest_ns: u64,
}

/// The stalls of every thread that logs them.
#[derive(Debug, Default)]
pub(super) struct Threads {
    records: BTreeMap<Role, Record>,
    pub(super) stalls_lost: u64,
}

impl Threads {
    /// Takes a page of stalls. With `measured_from_ns`, those that end after it are counted.
    pub(super) fn add(&mut self, role: Role, page: &Page, measured_from_ns: Option<u64>) {
        let record = self.records.entry(role).or_default();
        for stall in page.records::<Stall>() {
            record.recent.push(stall);
            if let Some(start_ns) = measured_from_ns.filter(|&start_ns| stall.to_ns > start_ns) {
                let length_ns = stall.to_ns.saturating_sub(stall.from_ns.max(start_ns));
                record.count += 1;
                record.longest_ns = record.longest_ns.max(length_ns);
            }
        }
        if measured_from_ns.is_some() {
            self.stalls_lost = self.stalls_lost.saturating_add(page.lost);
        }
    }

    /// See [`Stalls::longest_within`].
    pub(super) fn stalled(&self, role: Role, from_ns: u64, to_ns: u64) -> u64 {
        self.records.get(&role).map_or(0, |record| record.recent.longest_within(from_ns, to_ns))
    }

    /// Reports on one machine's threads, given its kernel's counts around the measured time.
    pub(super) fn reports(
        &self,
        roles: impl Iterator<Item = Role>,
        [before, after]: [&KernelCounts; 2],
    ) -> Vec<ThreadReport> {
        let rise = |before: Option<u64>, after: Option<u64>| after?.checked_sub(before?);
        let report = |(index, role): (usize, Role)| {
            let [then, now] = [before, after]
                .map(|counts| counts.threads.get(index).copied().unwrap_or_default());
            let [cpu_then, cpu_now] = [before, after]
                .map(|counts| now.cpu.and_then(|cpu| counts.cpus.get(&cpu).copied()))
                .map(Option::unwrap_or_default);
            let record = self.records.get(&role);
            ThreadReport {
                name: role.to_string(),
                cpu: now.cpu,
                involuntary_switches: rise(then.involuntary_switches, now.involuntary_switches),
                minor_faults: rise(then.minor_faults, now.minor_faults),
                major_faults: rise(then.major_faults, now.major_faults),
                stalls: record.map(|record| record.count),
                longest_stall_ns: record.map(|record| record.longest_ns),
                interrupts: rise(cpu_then.interrupts, cpu_now.interrupts),
                steal_ns: rise(cpu_then.steal_ns, cpu_now.steal_ns),
            }
        };
        roles.enumerate().map(report).collect()
    }
}
