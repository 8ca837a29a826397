//! Choosing CPUs for the threads that the user left to us.

use std::collections::BTreeMap;

use super::{Cpu, Topology};

/// The allowed CPUs of one physical core.
type Core = Vec<Cpu>;

/// A CPU for each thread of each role, avoiding `taken` if there is any other.
pub(super) fn choose(topology: &Topology, taken: &[Cpu], threads: [usize; 3]) -> [Vec<usize>; 3] {
    let mut free: Vec<_> =
        topology.cpus.iter().copied().filter(|cpu| !taken.contains(cpu)).collect();
    if free.is_empty() {
        free.clone_from(&topology.cpus);
    }
    let mut cores = BTreeMap::<_, Core>::new();
    for cpu in free {
        cores.entry((cpu.socket, cpu.node, cpu.core)).or_default().push(cpu);
    }
    let cores: Vec<_> = cores.into_values().collect();
    let wanted = threads.iter().sum();
    let cpus = whole_cores(&cores, taken, wanted).unwrap_or_else(|| with_siblings(&cores, wanted));
    let [drivers, net, shards] = threads;
    let (for_drivers, for_server) =
        split(&cpus, drivers, net + shards, cpus.len().saturating_sub(net + shards));
    let (for_net, for_shards) =
        split(for_server, net, shards, for_server.len() * net / (net + shards).max(1));
    [(for_drivers, drivers), (for_net, net), (for_shards, shards)]
        .map(|(cpus, threads)| cpus.iter().copied().cycle().take(threads).collect())
}

/// Parts `cpus` between two groups of threads, giving the first about `share` of them. The groups
/// overlap only where there is one CPU.
fn split(cpus: &[usize], first: usize, second: usize, share: usize) -> (&[usize], &[usize]) {
    if first == 0 || second == 0 || cpus.len() < 2 {
        return (cpus, cpus);
    }
    cpus.split_at(share.clamp(1, first.min(cpus.len() - 1)))
}

/// One CPU on each of `wanted` idle cores, as close together as can be.
fn whole_cores(cores: &[Core], taken: &[Cpu], wanted: usize) -> Option<Vec<usize>> {
    type Near = fn(Cpu, Cpu) -> bool;
    let node: Near = |one, other| (one.socket, one.node) == (other.socket, other.node);
    let socket: Near = |one, other| one.socket == other.socket;
    let machine: Near = |_, _| true;

    let idle = cores.iter().filter(|core| taken.iter().all(|cpu| cpu.core != core[0].core));
    // The first core takes most interrupts. Sparing it matters less than keeping to one socket.
    let tries = [
        (node, true),
        (socket, true),
        (node, false),
        (socket, false),
        (machine, true),
        (machine, false),
    ];
    let centres: Vec<_> = match taken.last() {
        Some(&cpu) => vec![cpu],
        None => cores.iter().map(|core| core[0]).collect(),
    };
    tries.into_iter().find_map(|(near, spare_first)| {
        centres.iter().find_map(|&centre| {
            let usable = idle.clone().map(|core| core[0]).filter(|&cpu| near(centre, cpu));
            let usable = usable.filter(|cpu| !(spare_first && cpu.core == 0));
            let cpus: Vec<_> = usable.map(|cpu| cpu.number).take(wanted).collect();
            (cpus.len() == wanted).then_some(cpus)
        })
    })
}

/// Up to `wanted` CPUs, doubling up the first cores only. Shards come last, and so keep whole cores
/// the longest.
fn with_siblings(cores: &[Core], wanted: usize) -> Vec<usize> {
    let mut extra = wanted.saturating_sub(cores.len());
    let cpus = cores.iter().flat_map(|core| {
        let siblings = extra.min(core.len() - 1);
        extra -= siblings;
        &core[..=siblings]
    });
    cpus.map(|cpu| cpu.number).take(wanted).collect()
}
