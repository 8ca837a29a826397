//! What `/sys` and `/proc` say of the box. What they do not say, or garble, is `None`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use strikebook_shards::allowed_cpus;
use strikebook_shards::placement::{Cpu, CpuList, Topology};

/// Kernel CPU numbers.
pub(super) type Cpus = BTreeSet<usize>;

/// No kernel has more CPUs than this.
const CPU_LIMIT: usize = 8_192;
const CPU_FOLDER: &str = "sys/devices/system/cpu";
pub(super) const CLOCK_FOLDER: &str = "sys/devices/system/clocksource/clocksource0";
pub(super) const HUGE_PAGE_MODE: &str = "sys/kernel/mm/transparent_hugepage/enabled";

pub(super) struct Facts {
    pub(super) cpu_model: Option<String>,
    pub(super) kernel: Option<String>,
    pub(super) virtual_machine: bool,
    /// Every CPU that is online or allowed, and the cgroup's quota.
    pub(super) topology: Topology,
    pub(super) allowed: Cpus,
    pub(super) isolated: Option<Cpus>,
    /// The isolated CPUs that are allowed, or that `taskset` would add.
    pub(super) usable_isolated: Cpus,
    pub(super) nohz_full: Option<Cpus>,
    /// The CPUs under each frequency governor.
    pub(super) governors: BTreeMap<String, Cpus>,
    pub(super) clock_source: Option<String>,
    pub(super) clock_sources: Vec<String>,
    /// The mode of transparent huge pages.
    pub(super) transparent_huge_pages: Option<String>,
    pub(super) reserved_huge_pages: Option<u64>,
    pub(super) huge_page_bytes: Option<u64>,
}

impl Facts {
    pub(super) fn detect() -> Self {
        Self::read(Path::new("/"), &allowed_cpus(), super::jitter::reachable_cpus)
    }

    /// Reads the files under `root`. `reachable` gives the CPUs that `taskset` could allow.
    pub(super) fn read(root: &Path, allowed: &[usize], reachable: impl FnOnce() -> Cpus) -> Self {
        let text = |path: &str| {
            let bytes = fs::read(root.join(path)).ok()?;
            Some(String::from_utf8_lossy(&bytes).trim().to_owned())
        };
        let word = |path: &str| text(path).filter(|text| is_word(text));
        let list = |name: &str| cpu_list(&text(&format!("{CPU_FOLDER}/{name}"))?);

        let allowed: Cpus = allowed.iter().copied().collect();
        let known = Vec::from_iter(&list("online").unwrap_or_default() | &allowed);
        let mut governors = BTreeMap::<_, Cpus>::new();
        for &cpu in &known {
            if let Some(name) = word(&format!("{CPU_FOLDER}/cpu{cpu}/cpufreq/scaling_governor")) {
                governors.entry(name).or_default().insert(cpu);
            }
        }
        // The boot line isolates some, and cgroup partitions others.
        let partitions = text("sys/fs/cgroup/cpuset.cpus.isolated").and_then(|it| cpu_list(&it));
        let isolated = list("isolated").into_iter().chain(partitions).reduce(|a, b| &a | &b);
        let (cpuinfo, meminfo) = (text("proc/cpuinfo"), text("proc/meminfo"));
        let clocks = text(&format!("{CLOCK_FOLDER}/available_clocksource")).unwrap_or_default();
        Self {
            cpu_model: field(&cpuinfo, "model name").map(String::from),
            kernel: word("proc/sys/kernel/osrelease"),
            virtual_machine: field(&cpuinfo, "flags")
                .is_some_and(|flags| flags.split(' ').any(|flag| flag == "hypervisor")),
            topology: Topology::read(root, &known),
            usable_isolated: usable(&isolated.clone().unwrap_or_default(), &allowed, reachable),
            allowed,
            isolated,
            nohz_full: list("nohz_full"),
            governors,
            clock_source: word(&format!("{CLOCK_FOLDER}/current_clocksource")),
            clock_sources: clocks.split(' ').filter(|it| is_word(it)).map(String::from).collect(),
            transparent_huge_pages: text(HUGE_PAGE_MODE).and_then(|modes| {
                let (chosen, _) = modes.split_once('[')?.1.split_once(']')?;
                is_word(chosen).then(|| chosen.into())
            }),
            reserved_huge_pages: field(&meminfo, "HugePages_Total").and_then(|it| it.parse().ok()),
            huge_page_bytes: field(&meminfo, "Hugepagesize")
                .and_then(|size| size.strip_suffix(" kB")?.parse::<u64>().ok()?.checked_mul(1_024)),
        }
    }

    /// The box as a process that is allowed only `cpus` sees it.
    pub(super) fn restricted_to(&self, cpus: &Cpus) -> Topology {
        let mut topology = self.topology.clone();
        topology.cpus.retain(|cpu| cpus.contains(&cpu.number));
        topology
    }

    /// The CPUs of each core, socket or node.
    pub(super) fn grouped(&self, key: fn(&Cpu) -> usize) -> BTreeMap<usize, Cpus> {
        let mut groups = BTreeMap::<_, Cpus>::new();
        for cpu in &self.topology.cpus {
            groups.entry(key(cpu)).or_default().insert(cpu.number);
        }
        groups
    }
}

/// The kernel leaves isolated CPUs out of every process's allowed ones. They are still ours to
/// propose, unless the user has narrowed the allowed ones further.
fn usable(isolated: &Cpus, allowed: &Cpus, reachable: impl FnOnce() -> Cpus) -> Cpus {
    if !isolated.is_empty() && isolated.is_disjoint(allowed) {
        let reachable = reachable();
        if &reachable - isolated == *allowed {
            return &reachable & isolated;
        }
    }
    isolated & allowed
}

/// In the kernel's form, `2-5,8`.
pub(super) fn listed(cpus: &Cpus) -> CpuList {
    cpus.iter().copied().collect()
}

fn cpu_list(text: &str) -> Option<Cpus> {
    if matches!(text, "" | "(null)") {
        return Some(Cpus::new());
    }
    text.parse::<CpuList>().ok()?.iter().map(|cpu| (cpu < CPU_LIMIT).then_some(cpu)).collect()
}

fn is_word(text: &str) -> bool {
    (1..=64).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic())
}

/// The value on the first `name: value` line.
fn field<'a>(text: &'a Option<String>, name: &str) -> Option<&'a str> {
    let mut pairs = text.as_ref()?.lines().filter_map(|line| line.split_once(':'));
    pairs.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
}
