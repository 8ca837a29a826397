//! The CPUs that a process may use, and how they are related.

use std::fs;
use std::path::Path;

use super::CpuList;

/// One CPU, as the kernel numbers it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cpu {
    /// Its kernel CPU number.
    pub number: usize,
    /// Its physical core, which SMT siblings share. Ids are unique, and the first core has 0.
    pub core: usize,
    /// Its socket.
    pub socket: usize,
    /// Its NUMA node.
    pub node: usize,
}

/// The allowed CPUs of a machine, real or described.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Topology {
    /// The allowed CPUs, lowest number first.
    pub cpus: Vec<Cpu>,
    /// The CPU time that the cgroup allows, in thousandths of a CPU, if it is limited.
    pub quota_millicpus: Option<u64>,
}

impl Topology {
    /// The CPUs that the calling thread may use. Call it before pinning that thread.
    pub fn detect() -> Self {
        Self::read(Path::new("/"), &crate::allowed_cpus())
    }

    /// Reads `sys` and `proc` under `root`. Where they are silent, each CPU is a core of its own.
    pub fn read(root: &Path, allowed: &[usize]) -> Self {
        let mut cpus: Vec<_> = allowed.iter().map(|&number| read_cpu(root, number)).collect();
        cpus.sort_unstable_by_key(|cpu| cpu.number);
        Self { cpus, quota_millicpus: read_quota(root) }
    }

    /// The numbers of the allowed CPUs.
    pub fn allowed(&self) -> CpuList {
        self.cpus.iter().map(|cpu| cpu.number).collect()
    }

    pub(super) fn cpu(&self, number: usize) -> Option<Cpu> {
        self.cpus.iter().copied().find(|cpu| cpu.number == number)
    }
}

fn read_value<T: std::str::FromStr>(folder: &Path, name: &str) -> Option<T> {
    fs::read_to_string(folder.join(name)).ok()?.trim().parse().ok()
}

fn read_cpu(root: &Path, number: usize) -> Cpu {
    let folder = root.join(format!("sys/devices/system/cpu/cpu{number}"));
    // `core_id` repeats across sockets and dies, so a core is named by its first sibling.
    let siblings = read_value::<CpuList>(&folder, "topology/thread_siblings_list");
    let node = fs::read_dir(&folder)
        .into_iter()
        .flatten()
        .flatten()
        .find_map(|entry| entry.file_name().to_str()?.strip_prefix("node")?.parse().ok());
    Cpu {
        number,
        core: siblings.and_then(|siblings| siblings.iter().next()).unwrap_or(number),
        socket: read_value(&folder, "topology/physical_package_id").unwrap_or(0),
        node: node.unwrap_or(0),
    }
}

/// The tightest quota of the process's cgroup and its ancestors, in either version of cgroups.
fn read_quota(root: &Path) -> Option<u64> {
    let memberships = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let mut quotas = Vec::new();
    for line in memberships.lines() {
        let [_, controllers, path] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let mounts: &[&str] = match controllers {
            "" => &[""],
            _ if controllers.split(',').any(|name| name == "cpu") => &["cpu", controllers],
            _ => continue,
        };
        for mount in mounts.iter().map(|name| root.join("sys/fs/cgroup").join(name)) {
            let groups = Path::new(path.trim_start_matches('/')).ancestors();
            quotas.extend(groups.filter_map(|group| read_group_quota(&mount.join(group))));
        }
    }
    quotas.into_iter().min()
}

fn read_group_quota(group: &Path) -> Option<u64> {
    let (quota, period): (u64, u64) = match read_value::<String>(group, "cpu.max") {
        Some(line) => {
            let (quota, period) = line.split_once(' ')?;
            (quota.parse().ok()?, period.parse().ok()?)
        }
        None => (read_value(group, "cpu.cfs_quota_us")?, read_value(group, "cpu.cfs_period_us")?),
    };
    quota.checked_mul(1_000)?.checked_div(period)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn described(files: &[(&str, &str)], allowed: &[usize]) -> Topology {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        Topology::read(root.path(), allowed)
    }

    #[test]
    fn sysfs_gives_the_core_socket_and_node() {
        let files = [
            ("sys/devices/system/cpu/cpu40/topology/thread_siblings_list", "8,40\n"),
            ("sys/devices/system/cpu/cpu40/topology/physical_package_id", "1\n"),
            ("sys/devices/system/cpu/cpu40/node2/cpulist", ""),
        ];
        let cpus = vec![
            Cpu { number: 3, core: 3, socket: 0, node: 0 },
            Cpu { number: 40, core: 8, socket: 1, node: 2 },
        ];
        assert_eq!(described(&files, &[40, 3]), Topology { cpus, quota_millicpus: None });
    }

    #[test]
    fn the_tightest_quota_counts() {
        let second_version = [
            ("proc/self/cgroup", "0::/a/b/c\n"),
            ("sys/fs/cgroup/a/cpu.max", "150000 100000\n"),
            ("sys/fs/cgroup/a/b/cpu.max", "400000 100000\n"),
            ("sys/fs/cgroup/a/b/c/cpu.max", "max 100000\n"),
        ];
        assert_eq!(described(&second_version, &[0]).quota_millicpus, Some(1_500));
        let first_version = [
            ("proc/self/cgroup", "4:cpuset:/\n3:cpu,cpuacct:/job\n"),
            ("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"),
            ("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "50000\n"),
            ("sys/fs/cgroup/cpu/job/cpu.cfs_period_us", "100000\n"),
        ];
        assert_eq!(described(&first_version, &[0]).quota_millicpus, Some(500));
    }
}
