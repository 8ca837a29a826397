//! Where the server's threads run and what they cost when idle, as `/proc` shows it.
#![cfg(target_os = "linux")]

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::Signal;
use strikebook_shards::allowed_cpus;
use strikebook_shards::placement::CpuList;

use crate::serving::{SERVE, Serving};
use crate::support::{BINARY, finish};

/// A small `serve` that may use only `cpus`.
fn confined(cpus: &[usize], flags: &[&str]) -> Command {
    let mut command = Command::new("taskset");
    let list = CpuList::from_iter(cpus.iter().copied()).to_string();
    command.args(["-c", &list, BINARY]).args(SERVE).args(["--classes", "8"]).args(flags);
    command
}

/// The last two allowed CPUs, or the only one.
fn two_cpus() -> Vec<usize> {
    allowed_cpus().rchunks(2).next().unwrap().into()
}

/// Each thread's name and allowed CPUs.
fn affinities(serving: &Serving) -> Vec<(String, String)> {
    let tasks = fs::read_dir(format!("/proc/{}/task", serving.id())).unwrap();
    let affinity = |task: std::io::Result<fs::DirEntry>| {
        let status = fs::read_to_string(task.unwrap().path().join("status")).unwrap();
        let field =
            |name| status.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim().into();
        (field("Name:"), field("Cpus_allowed_list:"))
    };
    tasks.map(affinity).collect()
}

/// The CPU time that the process has used.
fn cpu_time(serving: &Serving) -> Duration {
    let stat = fs::read_to_string(format!("/proc/{}/stat", serving.id())).unwrap();
    let user_and_system = stat.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2);
    // `/proc` counts in hundredths of a second, whatever the kernel's own tick.
    Duration::from_millis(
        10 * user_and_system.map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>(),
    )
}

#[test]
fn under_taskset_only_the_allowed_cpu_is_used() {
    let cpu = allowed_cpus().pop().unwrap();
    let serving = Serving::spawn(&mut confined(&[cpu], &["--shards", "2"]));
    let threads = affinities(&serving);
    assert!(threads.len() >= 4, "{threads:?}");
    assert!(threads.iter().all(|(_, cpus)| *cpus == cpu.to_string()), "{threads:?}");
    let placement = format!("net on CPU {cpu} (shared); shards on CPU {cpu},{cpu} (shared)");
    assert!(serving.stop(Signal::TERM).succeeded().stderr.contains(&placement));
}

#[test]
fn each_thread_is_pinned_where_it_was_asked_to_be() {
    let cpus = two_cpus();
    let (shard, net) = (cpus[0], cpus[cpus.len() - 1]);
    let choice = format!("net={net},shards={shard}");
    let serving = Serving::spawn(&mut confined(&cpus, &["--shards", "2", "--cpus", &choice]));
    let threads = affinities(&serving);
    for (role, cpu) in [("shard", shard), ("net", net)] {
        let of_role = threads.iter().filter(|(name, _)| name.contains(role));
        let masks: BTreeSet<_> = of_role.map(|(_, cpus)| cpus.clone()).collect();
        assert_eq!(masks, BTreeSet::from([cpu.to_string()]), "{threads:?}");
    }
}

#[test]
fn a_cpu_that_is_not_allowed_is_refused_with_those_that_are() {
    let cpu = allowed_cpus().pop().unwrap();
    let allowed = format!("the allowed CPUs are {cpu}\n");
    finish(&mut confined(&[cpu], &["--cpus", "shards=999"])).failed(2, &["CPU 999", &allowed]);
}

#[test]
fn an_idle_server_uses_almost_no_cpu() {
    let serving = Serving::spawn(&mut confined(&two_cpus(), &["--shards", "4"]));
    serving.get("/health");
    let (before, start) = (cpu_time(&serving), Instant::now());
    thread::sleep(Duration::from_secs(2));
    let used = cpu_time(&serving) - before;
    assert!(used < start.elapsed() / 20, "{used:?}");
    assert!(!serving.stop(Signal::TERM).succeeded().stderr.contains("spinning"));
}

#[test]
fn spinning_on_shared_cpus_is_warned_of() {
    let serving = Serving::spawn(&mut confined(&two_cpus(), &["--shards", "4", "--idle", "spin"]));
    let finished = serving.stop(Signal::TERM).succeeded();
    assert!(finished.stderr.contains("warning: spinning threads share CPU"), "{}", finished.stderr);
}
