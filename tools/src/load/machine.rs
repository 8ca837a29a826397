//! The machine that the driver runs on.

use std::env::consts::{ARCH, OS};
use std::{fmt, fs};

use serde::Serialize;
use strikebook_shards::allowed_cpus;
use strikebook_shards::placement::CpuList;

/// What the system does not tell is `None`.
#[derive(Debug, Serialize)]
pub(super) struct Machine {
    cpu_model: Option<String>,
    allowed_cpus: Vec<usize>,
    memory_bytes: Option<u64>,
    os: &'static str,
    kernel: Option<String>,
    arch: &'static str,
}

impl Machine {
    pub(super) fn detect() -> Self {
        let kibibytes = |text: String| text.strip_suffix(" kB")?.parse::<u64>().ok();
        let kernel = fs::read_to_string("/proc/sys/kernel/osrelease").ok();
        Self {
            cpu_model: field("/proc/cpuinfo", "model name"),
            allowed_cpus: allowed_cpus(),
            memory_bytes: field("/proc/meminfo", "MemTotal")
                .and_then(kibibytes)
                .map(|size| size << 10),
            os: OS,
            kernel: kernel.map(|text| text.trim().into()),
            arch: ARCH,
        }
    }
}

/// The first `name: value` line of a file.
fn field(path: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    let mut pairs = text.lines().filter_map(|line| line.split_once(':'));
    pairs.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim().into())
}

impl fmt::Display for Machine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cpus: CpuList = self.allowed_cpus.iter().copied().collect();
        let model = self.cpu_model.as_deref().unwrap_or(self.arch);
        write!(out, "{model}; allowed CPUs {cpus}; {}", self.os)?;
        self.kernel.as_ref().map_or(Ok(()), |kernel| write!(out, " {kernel}"))
    }
}
