//! Which CPU each thread runs on, as a pure function of the machine and the user's wishes.

mod choose;
mod cpu_lists;
#[cfg(test)]
mod tests;
mod topology;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

pub use cpu_lists::{CpuChoice, CpuList};
pub use topology::{Cpu, Topology};

use crate::Idle;

/// A kind of thread.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A load driver.
    Driver,
    /// A network thread.
    Net,
    /// A shard.
    Shards,
}

impl Role {
    /// Every role, in the order in which a message meets them.
    pub const ALL: [Self; 3] = [Self::Driver, Self::Net, Self::Shards];

    /// Its name in `--cpus`.
    pub fn name(self) -> &'static str {
        ["driver", "net", "shards"][self as usize]
    }
}

/// How many threads each role has. Any may have none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Threads {
    /// Load drivers.
    pub drivers: usize,
    /// Network threads.
    pub net: usize,
    /// Shards.
    pub shards: usize,
}

/// A choice of CPUs that cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum PlacementError {
    /// An item of a list is malformed.
    #[error("{0:?} is not a CPU or a range of them: write a list such as 2-5,8")]
    BadList(String),
    /// A list has no role, or an unknown one.
    #[error("{0:?} is not a role: write driver=LIST,net=LIST,shards=LIST")]
    BadRole(String),
    /// A role has two lists.
    #[error("{} is given twice", .0.name())]
    RepeatedRole(Role),
    /// The process may not run there.
    #[error("CPU {cpu} is not allowed for this process: the allowed CPUs are {allowed}")]
    NotAllowed {
        /// The first such CPU.
        cpu: usize,
        /// Where the process may run.
        allowed: CpuList,
    },
    /// The system names no CPU.
    #[error("cannot tell which CPUs this process may use")]
    NoCpus,
}

/// Something about a placement that will cost latency.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Warning {
    /// Spinning threads share these CPUs.
    #[error(
        "spinning threads share CPU {0}, so each waits out the others' time slices: use --idle \
         yield or park, or more CPUs"
    )]
    SpinOnSharedCpus(CpuList),
    /// These CPUs are in use, and so is an SMT sibling of each.
    #[error("CPUs {0} share physical cores, so their threads slow each other")]
    SharedCores(CpuList),
    /// The threads are on so many sockets.
    #[error("the threads are on {0} sockets, so some messages cross between them")]
    AcrossSockets(usize),
    /// The cgroup gives less time than the CPUs in use have.
    #[error(
        "the threads are on {cpus} CPUs, but the cgroup allows the time of {}.{:03}: it will \
         stop them when they are busy", .quota_millicpus / 1_000, .quota_millicpus % 1_000
    )]
    OverQuota {
        /// How many CPUs are in use.
        cpus: usize,
        /// The quota, in thousandths of a CPU.
        quota_millicpus: u64,
    },
}

/// Where one role's threads run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Seats {
    /// The kernel CPU number of each thread.
    pub cpus: Vec<usize>,
    /// Whether any of them shares its CPU with another thread of any role.
    pub shared: bool,
}

/// A CPU for every thread, and what threads do when idle. It prints as one line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Placement {
    /// The load drivers.
    pub drivers: Seats,
    /// The network threads.
    pub net: Seats,
    /// The shards.
    pub shards: Seats,
    /// The idle policy.
    pub idle: Idle,
    /// What to tell the user.
    pub warnings: Vec<Warning>,
}

impl Placement {
    /// Places `threads`. A role's threads take its chosen CPUs in turn, and the other roles are
    /// fitted around them.
    pub fn plan(
        topology: &Topology,
        threads: Threads,
        choice: &CpuChoice,
        idle: Option<Idle>,
    ) -> Result<Self, PlacementError> {
        if topology.cpus.is_empty() {
            return Err(PlacementError::NoCpus);
        }
        let mut taken = Vec::new();
        for cpu in Role::ALL.iter().filter_map(|&role| choice.of(role)).flat_map(CpuList::iter) {
            let not_allowed = || PlacementError::NotAllowed { cpu, allowed: topology.allowed() };
            taken.push(topology.cpu(cpu).ok_or_else(not_allowed)?);
        }
        let count = |role| [threads.drivers, threads.net, threads.shards][role as usize];
        let left = Role::ALL.map(|role| if choice.of(role).is_some() { 0 } else { count(role) });
        let mut cpus = choose::choose(topology, &taken, left);
        for role in Role::ALL {
            if let Some(list) = choice.of(role) {
                cpus[role as usize] = list.iter().cycle().take(count(role)).collect();
            }
        }

        let mut tenants = BTreeMap::<usize, usize>::new();
        for &cpu in cpus.iter().flatten() {
            *tenants.entry(cpu).or_default() += 1;
        }
        let idle = idle.unwrap_or(Idle::Park);
        let [drivers, net, shards] =
            cpus.map(|cpus| Seats { shared: cpus.iter().any(|cpu| tenants[cpu] > 1), cpus });
        Ok(Self { drivers, net, shards, idle, warnings: warnings(topology, &tenants, idle) })
    }

    /// The same beside a journal. If that has no CPU left for it, every thread takes turns with it.
    pub fn beside_journal(mut self, topology: &Topology) -> Self {
        let mut roles = [&mut self.drivers, &mut self.net, &mut self.shards];
        if topology.cpus.iter().all(|cpu| roles.iter().any(|it| it.cpus.contains(&cpu.number))) {
            roles.iter_mut().for_each(|it| it.shared = true);
        }
        self
    }
}

/// `tenants` has the number of threads on each CPU in use.
fn warnings(topology: &Topology, tenants: &BTreeMap<usize, usize>, idle: Idle) -> Vec<Warning> {
    let used: Vec<_> = tenants.keys().filter_map(|&number| topology.cpu(number)).collect();
    let listed = |wanted: &dyn Fn(&Cpu) -> bool| {
        let list: CpuList = used.iter().filter(|cpu| wanted(cpu)).map(|cpu| cpu.number).collect();
        (list != CpuList::default()).then_some(list)
    };
    let spinning = listed(&|cpu| idle == Idle::Spin && tenants[&cpu.number] > 1);
    let siblings = listed(&|cpu| used.iter().any(|other| other != cpu && other.core == cpu.core));
    let sockets = used.iter().map(|cpu| cpu.socket).collect::<BTreeSet<_>>().len();
    let quota = topology.quota_millicpus.filter(|&quota| quota < 1_000 * used.len() as u64);
    let warnings = [
        spinning.map(Warning::SpinOnSharedCpus),
        siblings.map(Warning::SharedCores),
        (sockets > 1).then_some(Warning::AcrossSockets(sockets)),
        quota.map(|quota_millicpus| Warning::OverQuota { cpus: used.len(), quota_millicpus }),
    ];
    warnings.into_iter().flatten().collect()
}

impl fmt::Display for Placement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (role, seats) in Role::ALL.into_iter().zip([&self.drivers, &self.net, &self.shards]) {
            if !seats.cpus.is_empty() {
                let cpus: CpuList = seats.cpus.iter().copied().collect();
                let shared = if seats.shared { " (shared)" } else { "" };
                write!(out, "{} on CPU {cpus}{shared}; ", role.name())?;
            }
        }
        write!(out, "idle policy {}", self.idle)
    }
}
