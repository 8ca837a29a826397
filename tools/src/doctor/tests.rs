//! The doctor on made-up boxes.

use std::ops::Range;
use std::{fs, slice};

use serde_json::{Value, json};
use strikebook_shards::placement::Placement;
use tempfile::TempDir;

use super::facts::{CLOCK_FOLDER, Cpus, HUGE_PAGE_MODE};
use super::jitter::Jitter;
use super::*;
use crate::cli::program;
use crate::launch::ExchangeFlags;

const CPU: &str = "sys/devices/system/cpu";

/// The `sys` and `proc` of a box.
struct Tree {
    root: TempDir,
    /// The CPUs of the process's cpuset.
    reachable: Cpus,
}

impl Tree {
    /// A well-tuned box with no isolated CPU. A core's second CPU is after every core's first.
    fn new(sockets: usize, cores_each: usize, smt: bool) -> Self {
        let cores = sockets * cores_each;
        let count = if smt { 2 * cores } else { cores };
        let tree = Self { root: TempDir::new().unwrap(), reachable: (0..count).collect() };
        for cpu in 0..count {
            let (core, socket) = (cpu % cores, cpu % cores / cores_each);
            let siblings = if smt { format!("{core},{}", core + cores) } else { core.to_string() };
            let folder = format!("{CPU}/cpu{cpu}");
            tree.set(&format!("{folder}/topology/thread_siblings_list"), siblings);
            tree.set(&format!("{folder}/topology/physical_package_id"), socket.to_string());
            tree.set(&format!("{folder}/node{socket}/cpulist"), "");
            tree.set(&format!("{folder}/cpufreq/scaling_governor"), "performance\n");
        }
        tree.set(&format!("{CPU}/online"), format!("0-{}\n", count - 1));
        tree.isolate("");
        tree.set(&format!("{CLOCK_FOLDER}/current_clocksource"), "tsc\n");
        tree.set(&format!("{CLOCK_FOLDER}/available_clocksource"), "tsc hpet acpi_pm \n");
        tree.set(HUGE_PAGE_MODE, "always [madvise] never\n");
        tree.set("proc/meminfo", "HugePages_Total:      16\nHugepagesize:       2048 kB\n");
        tree.set("proc/cpuinfo", "model name\t: Example 9000\nflags\t\t: fpu tsc\n");
        tree.set("proc/sys/kernel/osrelease", "6.12.0\n");
        tree
    }

    fn set(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.root.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    fn isolate(&self, list: &str) {
        self.set(&format!("{CPU}/isolated"), format!("{list}\n"));
        self.set(&format!("{CPU}/nohz_full"), if list.is_empty() { "(null)" } else { list });
    }

    /// The report, once both of its commands are shown to be accepted and to give their placements.
    fn report(&self, allowed: &[Range<usize>], [drivers, net, shards]: [usize; 3]) -> Report {
        let allowed: Vec<_> = allowed.iter().cloned().flatten().collect();
        let facts = Facts::read(self.root.path(), &allowed, || self.reachable.clone());
        let proposals = Proposals::new(&facts, Threads { drivers, net, shards }).unwrap();
        for (proposal, drivers) in [(&proposals.load, drivers), (&proposals.serve, 0)] {
            let command = proposal.command();
            let words = command.split(' ').skip_while(|word| *word != "strikebook");
            let matches = program().try_get_matches_from(words).unwrap();
            let flags: ExchangeFlags =
                clap::FromArgMatches::from_arg_matches(matches.subcommand().unwrap().1).unwrap();
            let (net, shards) = (flags.net_threads.unwrap(), flags.shards.unwrap());
            let cpus = proposal.taskset.as_ref().unwrap_or(&facts.allowed);
            assert!(cpus.is_subset(&self.reachable), "{command}");
            let (topology, threads) = (facts.restricted_to(cpus), Threads { drivers, net, shards });
            let placed = Placement::plan(&topology, threads, &flags.cpus.unwrap(), flags.idle);
            assert_eq!(placed.unwrap(), proposal.placement, "{command}");
        }
        let quiet = |cpu| Jitter::watch(cpu, 1_000, ticking(&[]));
        let jitter = proposals.cpus().into_iter().map(quiet).collect();
        Report::new(facts, proposals, jitter)
    }
}

/// A clock that moves by each of `gaps`, and then by 20 ns a reading.
fn ticking(gaps: &[u64]) -> impl FnMut() -> u64 {
    let (mut gaps, mut now) = ([7].iter().chain(gaps), 0);
    move || {
        now += gaps.next().unwrap_or(&20);
        now
    }
}

fn topics(report: &Report) -> Vec<&str> {
    report.findings.iter().map(|finding| finding.topic).collect()
}

#[test]
fn isolated_cores_of_a_large_box_are_reached_through_taskset() {
    let tree = Tree::new(2, 32, true);
    tree.isolate("36-47,100-111");
    let report = tree.report(&[0..36, 48..100, 112..128], [2, 2, 4]);
    assert_eq!(
        report.proposals.load.command(),
        "taskset -c 0-43,48-99,112-127 strikebook load --shards 4 --net-threads 2 \
         --driver-threads 2 --cpus driver=36-37,net=38-39,shards=40-43 --idle spin"
    );
    assert_eq!(topics(&report), [""; 0]);
    let text = report.to_string();
    for expected in [
        "0-35,48-99,112-127, of 128 CPUs",
        "64 on 2 sockets, with SMT siblings such as CPUs 0,64",
        "0 on CPU 0-31,64-95; 1 on CPU 32-63,96-127",
        "transparent: madvise; reserved: 16 of 2048 KiB",
    ] {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn too_few_isolated_cores_go_to_the_shards_with_the_rest_beside_them() {
    let tree = Tree::new(2, 8, false);
    tree.isolate("14-15");
    let report = tree.report(&[0..7, 7..14], [1, 1, 2]);
    assert!(report.proposals.load.flags().contains("driver=8,net=9,shards=14-15"));
    assert_eq!(report.findings[0].problem, "other work may be scheduled on CPU 8-9");
    assert!(report.findings[0].fix.contains("isolcpus=8-9,14-15 "));
}

#[test]
fn a_users_own_taskset_and_a_cpuset_are_kept_to() {
    let mut tree = Tree::new(1, 16, false);
    tree.isolate("8-15");
    for cpuset in [0..16, 1..6] {
        tree.reachable = cpuset.collect();
        let report = tree.report(&[1..3, 3..6], [1, 1, 1]);
        assert!(report.proposals.load.command().starts_with("strikebook load"));
        assert_eq!(report.proposals.cpus(), Cpus::from([1, 2, 3]));
        assert!(report.findings[0].problem.contains("8-15 is isolated, but"));
    }
}

#[test]
fn isolation_counts_siblings_and_the_tick() {
    let tree = Tree::new(1, 8, true);
    tree.isolate("4-7");
    let report = tree.report(&[0..4, 8..16], [1, 1, 1]);
    assert_eq!(report.findings[0].problem, "other work may be scheduled on CPU 12-14");
    tree.isolate("4-7,12-15");
    tree.set(&format!("{CPU}/nohz_full"), "4");
    let report = tree.report(&[0..4, 8..12], [1, 1, 1]);
    assert_eq!(report.findings[0].problem, "the timer tick still interrupts CPU 5-6");
}

#[test]
fn under_a_quota_of_either_version_nothing_spins() {
    let second = [
        ("proc/self/cgroup", "0::/pods/a\n"),
        ("sys/fs/cgroup/pods/cpu.max", "150000 100000\n"),
        ("sys/fs/cgroup/pods/a/cpu.max", "max 100000\n"),
    ];
    // A container sees its own group at the top, under the host's name for it.
    let first = [
        ("proc/self/cgroup", "3:cpu,cpuacct:/docker/a\n"),
        ("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "75000\n"),
        ("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "50000\n"),
    ];
    for files in [second, first] {
        let tree = Tree::new(1, 8, false);
        files.iter().for_each(|(path, text)| tree.set(path, text));
        let report = tree.report(&[0..4, 4..8], [1, 1, 1]);
        assert_eq!(topics(&report), ["quota", "isolation"]);
        assert!(report.proposals.serve.flags().ends_with("--idle park"));
        assert!(report.to_string().contains("CPU quota    1.5 CPUs"));
    }
}

#[test]
fn one_cpu_takes_every_thread() {
    let report = Tree::new(1, 1, false).report(slice::from_ref(&(0..1)), [7, 2, 3]);
    assert_eq!(
        report.proposals.load.flags(),
        "--shards 3 --net-threads 2 --driver-threads 7 --makers 5 \
         --cpus driver=0,net=0,shards=0 --idle park"
    );
    assert_eq!(topics(&report), ["cpus"]);
}

#[test]
fn every_size_of_exchange_gets_flags_that_give_its_placement() {
    let tree = Tree::new(2, 3, true);
    tree.isolate("4-5,11");
    for threads in (0..64).map(|n| [1 + n % 4, 1 + n / 4 % 4, 1 + 3 * (n / 16)]) {
        tree.report(&[0..4, 6..11], threads);
    }
}

#[test]
fn missing_or_garbled_files_are_unknown() {
    let garbled = Tree::new(1, 4, false);
    let cpu_files = ["online", "isolated", "nohz_full", "cpu1/topology/thread_siblings_list"];
    let others = [HUGE_PAGE_MODE, "proc/meminfo", "proc/cpuinfo", "proc/self/cgroup"];
    let mut paths = Vec::from(cpu_files.map(|name| format!("{CPU}/{name}")));
    paths.extend(others.map(String::from));
    paths.push(format!("{CLOCK_FOLDER}/current_clocksource"));
    let empty = Tree { root: TempDir::new().unwrap(), reachable: (0..4).collect() };
    for text in [&b"1-18446744073709551615 x"[..], b"\xff\x1b[ 2J]\0", b"3-1 ]["] {
        paths.iter().for_each(|path| garbled.set(path, text));
        garbled.set(&format!("{CPU}/online"), "0-18446744073709551615");
        for tree in [&garbled, &empty] {
            let report = tree.report(&[0..2, 2..4], [1, 1, 1]);
            let json = report.json();
            for key in ["isolated_cpus", "nohz_full_cpus", "clock_source", "quota_millicpus"] {
                assert_eq!(json[key], Value::Null, "{key}");
            }
            assert_eq!(json["cores"], json!([[0], [1], [2], [3]]));
            assert!(report.to_string().contains("transparent: unknown; reserved: unknown"));
            assert_eq!(topics(&report), [""; 0]);
        }
    }
}

#[test]
fn only_long_gaps_are_stalls() {
    let seen = Jitter::watch(3, 100_000, ticking(&[20, 10_000, 20, 50_000]));
    let expected = Jitter {
        cpu: 3,
        watched_ns: 100_000,
        stalls: 2,
        lost_ns: 60_000,
        longest_ns: 50_000,
        clock_ns: 20,
    };
    assert_eq!(seen, expected);
}

#[test]
fn the_json_of_an_untuned_box_keeps_every_key_of_version_1() {
    let tree = Tree::new(1, 4, true);
    tree.set(&format!("{CPU}/cpu1/cpufreq/scaling_governor"), "powersave\n");
    tree.set(&format!("{CLOCK_FOLDER}/current_clocksource"), "hpet\n");
    tree.set(HUGE_PAGE_MODE, "always madvise [never]\n");
    let facts = Facts::read(tree.root.path(), &Vec::from_iter(0..8), Cpus::new);
    let proposals = Proposals::new(&facts, Threads { drivers: 1, net: 1, shards: 1 }).unwrap();
    let jitter = vec![Jitter::watch(1, 1_000_000, ticking(&[15_000]))];
    let mut json = Report::new(facts, proposals, jitter).json();

    // The wording of a finding may change, so the golden file has only its topic.
    for (finding, words) in json["findings"].as_array_mut().unwrap().iter_mut().zip([
        ["1.50% of the time, and for up to 15 µs, which p99 will", "interrupts"],
        ["hpet", "echo tsc"],
        ["CPU 1 ", "cpupower -c 1 "],
        ["CPU 1-3,5-7", "isolcpus=1-3,5-7 "],
        ["never", "echo madvise"],
    ]) {
        for (key, word) in ["problem", "fix"].into_iter().zip(words) {
            assert!(finding[key].take().as_str().unwrap().contains(word), "{word}");
        }
    }
    let golden = include_str!("../../tests/golden/doctor-v1.json");
    for (key, value) in serde_json::from_str::<serde_json::Map<_, _>>(golden).unwrap() {
        assert_eq!(json[&key], value, "{key}");
    }
}
