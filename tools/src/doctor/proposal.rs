//! A placement for `load` and one for `serve`, as commands to paste.

use strikebook_bench::stream;
use strikebook_shards::Idle;
use strikebook_shards::placement::{
    CpuChoice, CpuList, Placement, PlacementError, Role, Seats, Threads, Warning,
};

use super::facts::{Cpus, Facts, listed};

pub(super) struct Proposals {
    pub(super) load: Proposal,
    pub(super) serve: Proposal,
}

/// Where one command's threads should run.
pub(super) struct Proposal {
    name: &'static str,
    pub(super) placement: Placement,
    /// What `taskset` must allow, if that is more than is allowed now.
    pub(super) taskset: Option<Cpus>,
}

impl Proposals {
    pub(super) fn new(facts: &Facts, threads: Threads) -> Result<Self, PlacementError> {
        Ok(Self {
            load: Proposal::new("load", facts, threads)?,
            serve: Proposal::new("serve", facts, Threads { drivers: 0, ..threads })?,
        })
    }

    /// The CPUs that either uses.
    pub(super) fn cpus(&self) -> Cpus {
        &self.load.cpus() | &self.serve.cpus()
    }
}

impl Proposal {
    fn new(name: &'static str, facts: &Facts, threads: Threads) -> Result<Self, PlacementError> {
        let on_isolated = isolated_roles(facts, threads);
        let chosen = on_isolated.iter().flat_map(cpus_of).collect();
        let choice = on_isolated.as_ref().map(choice).map(|text| text.parse()).transpose()?;
        let allowed = &facts.allowed | &chosen;
        let topology = facts.restricted_to(&allowed);
        let mut placement = Placement::plan(&topology, threads, &choice.unwrap_or_default(), None)?;

        // A spinning thread keeps its CPU, so one must be left for all else.
        let throttled = placement.warnings.iter().any(|it| matches!(it, Warning::OverQuota { .. }));
        if has_own_cores(&placement) && !throttled && cpus_of(&placement).len() < allowed.len() {
            placement.idle = Idle::Spin;
        }
        Ok(Self { name, placement, taskset: (allowed != facts.allowed).then_some(allowed) })
    }

    pub(super) fn cpus(&self) -> Cpus {
        cpus_of(&self.placement)
    }

    pub(super) fn flags(&self) -> String {
        let Placement { drivers, net, shards, idle, .. } = &self.placement;
        let mut flags = format!("--shards {} --net-threads {}", shards.cpus.len(), net.cpus.len());
        let drivers = drivers.cpus.len();
        if drivers > 1 {
            flags += &format!(" --driver-threads {drivers}");
        }
        // Each driver thread needs a session, and all but two of those are makers'.
        if drivers > stream::Settings::default().makers + 2 {
            flags += &format!(" --makers {}", drivers - 2);
        }
        format!("{flags} --cpus {} --idle {idle}", choice(&self.placement))
    }

    pub(super) fn command(&self) -> String {
        let taskset = self.taskset.as_ref().map(|cpus| format!("taskset -c {} ", listed(cpus)));
        format!("{}strikebook {} {}", taskset.unwrap_or_default(), self.name, self.flags())
    }
}

/// A placement of as many roles as have isolated cores to themselves, the shards first.
fn isolated_roles(facts: &Facts, threads: Threads) -> Option<Placement> {
    let isolated = facts.restricted_to(&facts.usable_isolated);
    let server = Threads { drivers: 0, ..threads };
    let tries = [threads, server, Threads { net: 0, ..server }].into_iter();
    tries
        .filter_map(|threads| Placement::plan(&isolated, threads, &CpuChoice::default(), None).ok())
        .find(has_own_cores)
}

fn seats(placement: &Placement) -> [&Seats; 3] {
    [&placement.drivers, &placement.net, &placement.shards]
}

fn cpus_of(placement: &Placement) -> Cpus {
    seats(placement).into_iter().flat_map(|seats| &seats.cpus).copied().collect()
}

pub(super) fn shares_cpus(placement: &Placement) -> bool {
    seats(placement).iter().any(|seats| seats.shared)
}

fn has_own_cores(placement: &Placement) -> bool {
    let on_siblings = placement.warnings.iter().any(|it| matches!(it, Warning::SharedCores(_)));
    !shares_cpus(placement) && !on_siblings
}

/// The value of `--cpus` that gives this placement.
fn choice(placement: &Placement) -> String {
    let lists = Role::ALL.into_iter().zip(seats(placement)).filter_map(|(role, seats)| {
        // A role's threads take its CPUs in turn, so the first turn is enough.
        let (first, rest) = seats.cpus.split_first()?;
        let turn = rest.iter().take_while(|cpu| *cpu != first);
        let list: CpuList = [first].into_iter().chain(turn).copied().collect();
        Some(format!("{}={list}", role.name()))
    });
    lists.collect::<Vec<_>>().join(",")
}
