//! Placement on described machines.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// How the kernel numbers SMT siblings.
#[derive(Debug, Clone, Copy)]
enum Smt {
    Off,
    /// CPUs 0 and 1 are one core.
    Adjacent,
    /// Every core's first CPU comes before any core's second.
    Apart,
}

fn machine(sockets: usize, cores_each: usize, smt: Smt) -> Topology {
    let cores = sockets * cores_each;
    let cpu = |number| {
        let core = if matches!(smt, Smt::Adjacent) { number / 2 } else { number % cores };
        Cpu { number, core, socket: core / cores_each, node: core / cores_each }
    };
    let count = if matches!(smt, Smt::Off) { cores } else { 2 * cores };
    Topology { cpus: (0..count).map(cpu).collect(), quota_millicpus: None }
}

fn try_place(
    topology: &Topology,
    [drivers, net, shards]: [usize; 3],
    choice: &str,
    idle: Option<Idle>,
) -> Result<Placement, PlacementError> {
    let choice = if choice.is_empty() { CpuChoice::default() } else { choice.parse()? };
    Placement::plan(topology, Threads { drivers, net, shards }, &choice, idle)
}

fn place(topology: &Topology, threads: [usize; 3], choice: &str) -> Placement {
    try_place(topology, threads, choice, None).unwrap()
}

/// The CPUs as `driver net shards`.
fn cpus(placement: &Placement) -> String {
    let list = |seats: &Seats| CpuList::from_iter(seats.cpus.iter().copied()).to_string();
    [&placement.drivers, &placement.net, &placement.shards].map(list).join(" ").trim().into()
}

#[test]
fn small_machines_keep_the_driver_apart_first() {
    let cases = [
        (1, [1, 1, 2], "0 0 0,0"),
        (2, [1, 1, 1], "0 1 1"),
        (2, [2, 1, 2], "0,0 1 1,1"),
        (2, [0, 1, 1], "0 1"),
        (2, [0, 1, 4], "0 1,1,1,1"),
        (2, [1, 0, 0], "1"),
        (4, [1, 1, 1], "1 2 3"),
        (4, [1, 1, 2], "0 1 2-3"),
        (4, [1, 1, 4], "0 1 2-3,2-3"),
        (4, [4, 1, 1], "0-1,0-1 2 3"),
    ];
    for (cores, threads, expected) in cases {
        let placement = place(&machine(1, cores, Smt::Off), threads, "");
        assert_eq!((cpus(&placement).as_str(), &placement.warnings[..]), (expected, &[][..]));
    }
}

#[test]
fn it_prints_who_shares() {
    assert_eq!(
        place(&machine(1, 2, Smt::Off), [1, 1, 1], "").to_string(),
        "driver on CPU 0; net on CPU 1 (shared); shards on CPU 1 (shared); idle policy park"
    );
}

#[test]
fn each_thread_gets_a_whole_core_under_either_numbering() {
    for (smt, expected) in [(Smt::Apart, "1 2-3 4-6"), (Smt::Adjacent, "2 4,6 8,10,12")] {
        let placement = place(&machine(1, 32, smt), [1, 2, 3], "");
        assert_eq!((cpus(&placement).as_str(), &placement.warnings[..]), (expected, &[][..]));
    }
}

#[test]
fn when_cores_run_out_the_shards_keep_theirs() {
    let placement = place(&machine(1, 32, Smt::Apart), [2, 2, 30], "");
    assert_eq!(cpus(&placement), "0,32 1,33 2-31");
    assert_eq!(placement.warnings, [Warning::SharedCores("0-1,32-33".parse().unwrap())]);
}

#[test]
fn threads_keep_to_one_socket_while_they_fit() {
    let two_sockets = machine(2, 16, Smt::Apart);
    let cases = [
        ([1, 2, 12], "1 2-3 4-15", vec![]),
        ([2, 2, 12], "16-17 18-19 20-31", vec![]),
        ([2, 2, 16], "1-2 3-4 5-20", vec![Warning::AcrossSockets(2)]),
    ];
    for (threads, expected, warnings) in cases {
        let placement = place(&two_sockets, threads, "");
        assert_eq!((cpus(&placement).as_str(), placement.warnings), (expected, warnings));
    }
}

#[test]
fn one_node_is_preferred_within_a_socket() {
    let mut topology = machine(1, 8, Smt::Off);
    topology.cpus.iter_mut().for_each(|cpu| cpu.node = cpu.number / 4);
    assert_eq!(cpus(&place(&topology, [1, 1, 2], "")), "4 5 6-7");
}

#[test]
fn other_roles_are_fitted_beside_the_chosen_cpus() {
    // CPUs 48 and 49 are the siblings of 16 and 17, on the second socket.
    let placement = place(&machine(2, 16, Smt::Apart), [1, 1, 3], "shards=48-49");
    assert_eq!(cpus(&placement), "18 19 48-49,48");
    assert_eq!([placement.net.shared, placement.shards.shared], [false, true]);
}

#[test]
fn numbers_are_the_kernels_and_others_are_refused() {
    let mut topology = machine(1, 16, Smt::Off);
    topology.cpus.retain(|cpu| matches!(cpu.number, 5..=7 | 9));
    assert_eq!(cpus(&place(&topology, [1, 1, 1], "")), "5 6 7");
    for (choice, cpu) in [("net=0", 0), ("driver=999", 999), ("shards=5-9999999999", 8)] {
        assert_eq!(
            try_place(&topology, [0, 1, 1], choice, None).unwrap_err().to_string(),
            format!("CPU {cpu} is not allowed for this process: the allowed CPUs are 5-7,9")
        );
    }
}

#[test]
fn spinning_on_a_shared_cpu_and_a_tight_quota_are_warned_of() {
    let mut topology = machine(1, 2, Smt::Off);
    let spin = |topology: &Topology, shards| {
        try_place(topology, [0, 1, shards], "", Some(Idle::Spin)).unwrap().warnings
    };
    assert_eq!(spin(&topology, 1), []);
    assert_eq!(spin(&topology, 4), [Warning::SpinOnSharedCpus("1".parse().unwrap())]);
    topology.quota_millicpus = Some(1_500);
    assert_eq!(spin(&topology, 1), [Warning::OverQuota { cpus: 2, quota_millicpus: 1_500 }]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_thread_is_placed_and_none_shares_while_a_cpu_is_free(
        mask in 1..=u16::MAX,
        smt in prop::sample::select(&[Smt::Adjacent, Smt::Apart]),
        threads in prop::array::uniform3(0..6_usize),
    ) {
        let mut topology = machine(2, 4, smt);
        topology.cpus.retain(|cpu| mask >> cpu.number & 1 == 1);
        let placement = place(&topology, threads, "");
        let seats = [placement.drivers.cpus, placement.net.cpus, placement.shards.cpus];
        prop_assert_eq!(seats.each_ref().map(Vec::len), threads);
        let used: BTreeSet<_> = seats.iter().flatten().collect();
        prop_assert!(used.iter().all(|&&cpu| topology.cpu(cpu).is_some()));
        prop_assert_eq!(used.len(), topology.cpus.len().min(threads.iter().sum()));
    }
}
