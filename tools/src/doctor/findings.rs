//! What will cost latency on the proposed CPUs, and how to mend it.

use serde::Serialize;
use strikebook_shards::placement::Warning;

use super::facts::{CLOCK_FOLDER, Cpus, Facts, HUGE_PAGE_MODE, listed};
use super::jitter::Jitter;
use super::proposal::{Proposals, shares_cpus};

/// Clock sources that a thread reads without a system call or a trip to a device.
const FAST_CLOCKS: [&str; 5] =
    ["tsc", "arch_sys_counter", "kvm-clock", "hyperv_clocksource_tsc_page", "timebase"];

#[derive(Debug, Serialize)]
pub(super) struct Finding {
    pub(super) topic: &'static str,
    pub(super) problem: String,
    pub(super) fix: String,
}

fn finding(topic: &'static str, problem: impl ToString, fix: impl ToString) -> Finding {
    Finding { topic, problem: problem.to_string(), fix: fix.to_string() }
}

/// The findings, with what usually costs most first.
pub(super) fn all(facts: &Facts, proposals: &Proposals, jitter: &[Jitter]) -> Vec<Finding> {
    let used = proposals.cpus();
    let mut findings = placement(proposals);
    findings.extend(stalls(facts, jitter));
    findings.extend(clock(facts));
    findings.extend(governor(facts, &used));
    findings.extend(isolation(facts, &used));
    findings.extend(huge_pages(facts));
    findings
}

fn placement(proposals: &Proposals) -> Vec<Finding> {
    let placement = &proposals.load.placement;
    let threads = placement.drivers.cpus.len() + placement.net.cpus.len();
    let threads = threads + placement.shards.cpus.len();
    let crowded = shares_cpus(placement).then(|| {
        finding(
            "cpus",
            format_args!("the {threads} threads of load must share CPUs, and wait for each other"),
            format_args!("allow it {} CPUs, or run the driver on another box", threads + 1),
        )
    });
    let warned = placement.warnings.iter().filter_map(|warning| {
        let (topic, fix) = match warning {
            Warning::OverQuota { .. } => (
                "quota",
                "lift the cgroup's quota, and limit it by a cpuset: in Docker, --cpuset-cpus in \
                 place of --cpus",
            ),
            Warning::SharedCores(_) => ("smt", "use fewer threads, or allow more physical cores"),
            Warning::AcrossSockets(_) => ("numa", "use no more threads than one socket has cores"),
            Warning::SpinOnSharedCpus(_) => return None,
        };
        Some(finding(topic, warning, fix))
    });
    crowded.into_iter().chain(warned).collect()
}

/// A thread that is stalled for a thousandth of the time delays as many of its messages.
fn stalls(facts: &Facts, jitter: &[Jitter]) -> Option<Finding> {
    let worst = jitter.iter().max_by(|a, b| a.lost_percent().total_cmp(&b.lost_percent()))?;
    let percentile = match worst.lost_percent() {
        10.0.. => "p90",
        1.0.. => "p99",
        0.1.. => "p99.9",
        _ => return None,
    };
    let problem = format!(
        "CPU {} was stalled for {:.2}% of the time, and for up to {:.0} µs, which {percentile} \
         will show",
        worst.cpu,
        worst.lost_percent(),
        worst.longest_ns as f64 / 1e3,
    );
    let host = match facts.virtual_machine {
        true => ". This is a virtual machine, so it also needs cores of its own on the host",
        false => "",
    };
    let fix = format!("keep other work and interrupts (irqaffinity=, irqbalance) off it{host}");
    Some(finding("jitter", problem, fix))
}

fn clock(facts: &Facts) -> Option<Finding> {
    let source = facts.clock_source.as_deref().filter(|source| !FAST_CLOCKS.contains(source))?;
    let offered = |name: &&str| facts.clock_sources.iter().any(|offered| offered == name);
    let fix = match FAST_CLOCKS.into_iter().find(offered) {
        Some(name) => format!("echo {name} | sudo tee /{CLOCK_FOLDER}/current_clocksource"),
        None => "the kernel offers no fast one: `dmesg | grep -i clocksource` says why".into(),
    };
    let problem = format!("the clock source is {source}, which is slow to read for each message");
    Some(finding("clock", problem, fix))
}

fn governor(facts: &Facts, used: &Cpus) -> Option<Finding> {
    let scaling = facts.governors.iter().filter(|(name, _)| *name != "performance");
    let slowed: Cpus = scaling.flat_map(|(_, cpus)| cpus & used).collect();
    let list = listed(&slowed);
    (!slowed.is_empty()).then(|| {
        finding(
            "governor",
            format_args!("the governor lets CPU {list} slow down between messages"),
            format_args!("sudo cpupower -c {list} frequency-set -g performance"),
        )
    })
}

/// Other work is kept off a whole core, or its siblings would still slow the pinned thread.
fn isolation(facts: &Facts, used: &Cpus) -> Option<Finding> {
    let cores = facts.grouped(|cpu| cpu.core).into_values();
    // The first core is left to the kernel, which cannot do without one.
    let wanted: Cpus = cores.skip(1).filter(|core| !core.is_disjoint(used)).flatten().collect();
    let (isolated, tickless) = (facts.isolated.as_ref()?, facts.nohz_full.clone());
    let (open, ticking) = (&wanted - isolated, &(&wanted & used) - &tickless.unwrap_or_default());
    let problem = if !open.is_empty() && facts.usable_isolated.is_empty() && !isolated.is_empty() {
        let list = listed(isolated);
        return Some(finding(
            "isolation",
            format_args!("CPU {list} is isolated, but this process may not use it"),
            "run doctor with no taskset, or add those CPUs to its cpuset",
        ));
    } else if !open.is_empty() {
        format!("other work may be scheduled on CPU {}", listed(&open))
    } else if !ticking.is_empty() {
        format!("the timer tick still interrupts CPU {}", listed(&ticking))
    } else {
        return None;
    };
    let list = listed(&(&wanted | isolated));
    let fix = format!("boot with isolcpus={list} nohz_full={list} rcu_nocbs={list}");
    Some(finding("isolation", problem, fix))
}

/// The books ask for huge pages, so `madvise` will do.
fn huge_pages(facts: &Facts) -> Option<Finding> {
    let mode = facts.transparent_huge_pages.as_ref().filter(|mode| *mode == "never")?;
    Some(finding(
        "huge_pages",
        format_args!(
            "transparent huge pages are at {mode}, so a large market's books miss the TLB more"
        ),
        format_args!("try: echo madvise | sudo tee /{HUGE_PAGE_MODE}"),
    ))
}
