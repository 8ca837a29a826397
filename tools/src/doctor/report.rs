//! The doctor's report, as text and as JSON.

use std::fmt::{self, Display, Formatter};

use serde_json::{Value, json};

use super::facts::{Cpus, Facts, listed};
use super::findings::{self, Finding};
use super::jitter::{Jitter, STALL_NS};
use super::proposal::{Proposal, Proposals};
use crate::output::counted;

/// The version of the `--json` line.
const FORMAT_VERSION: u32 = 1;
const UNKNOWN: &str = "unknown";

pub(super) struct Report {
    facts: Facts,
    pub(super) proposals: Proposals,
    jitter: Vec<Jitter>,
    pub(super) findings: Vec<Finding>,
}

impl Report {
    pub(super) fn new(facts: Facts, proposals: Proposals, jitter: Vec<Jitter>) -> Self {
        let findings = findings::all(&facts, &proposals, &jitter);
        Self { facts, proposals, jitter, findings }
    }

    pub(super) fn json(&self) -> Value {
        let Self { facts, proposals, .. } = self;
        let proposal = |proposal: &Proposal| {
            let placement = &proposal.placement;
            json!({
                "driver": placement.drivers.cpus,
                "net": placement.net.cpus,
                "shards": placement.shards.cpus,
                "idle": placement.idle.to_string(),
                "taskset": proposal.taskset.as_ref().map(|cpus| listed(cpus).to_string()),
                "flags": proposal.flags(),
                "command": proposal.command(),
            })
        };
        json!({
            "format": FORMAT_VERSION,
            "cpu_model": facts.cpu_model,
            "kernel": facts.kernel,
            "virtual_machine": facts.virtual_machine,
            "allowed_cpus": facts.allowed,
            "isolated_cpus": facts.isolated,
            "nohz_full_cpus": facts.nohz_full,
            "cores": Vec::from_iter(facts.grouped(|cpu| cpu.core).into_values()),
            "sockets": facts.grouped(|cpu| cpu.socket),
            "numa_nodes": facts.grouped(|cpu| cpu.node),
            "governors": facts.governors,
            "clock_source": facts.clock_source,
            "huge_pages": {
                "transparent": facts.transparent_huge_pages,
                "reserved": facts.reserved_huge_pages,
                "page_bytes": facts.huge_page_bytes,
            },
            "quota_millicpus": facts.topology.quota_millicpus,
            "stall_ns": STALL_NS,
            "jitter": self.jitter,
            "findings": self.findings,
            "placement": { "load": proposal(&proposals.load), "serve": proposal(&proposals.serve) },
        })
    }

    fn write_facts(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let facts = &self.facts;
        let word = |word: &Option<String>| word.clone().unwrap_or(UNKNOWN.into());
        let cpus = |cpus: Option<&Cpus>| match cpus {
            Some(cpus) if cpus.is_empty() => "none".into(),
            Some(cpus) => listed(cpus).to_string(),
            None => UNKNOWN.into(),
        };
        let guest = if facts.virtual_machine { ", in a virtual machine" } else { "" };
        let (model, kernel) = (word(&facts.cpu_model), word(&facts.kernel));
        line(out, "machine", format_args!("{model}; kernel {kernel}{guest}"))?;
        let all = counted(facts.topology.cpus.len(), "CPU", "CPUs");
        line(out, "allowed", format_args!("{}, of {all}", listed(&facts.allowed)))?;
        line(out, "isolated", cpus(facts.isolated.as_ref()))?;
        line(out, "nohz_full", cpus(facts.nohz_full.as_ref()))?;

        let cores = facts.grouped(|cpu| cpu.core);
        let siblings = match cores.values().find(|core| core.len() > 1) {
            Some(core) => format!("with SMT siblings such as CPUs {}", listed(core)),
            None => "with no SMT siblings".into(),
        };
        let sockets = counted(facts.grouped(|cpu| cpu.socket).len(), "socket", "sockets");
        line(out, "cores", format_args!("{} on {sockets}, {siblings}", cores.len()))?;
        line(out, "NUMA nodes", by_name(&facts.grouped(|cpu| cpu.node)))?;
        let governors = Some(by_name(&facts.governors)).filter(|text| !text.is_empty());
        line(out, "governor", governors.as_deref().unwrap_or("none that the kernel shows"))?;
        line(out, "clock", word(&facts.clock_source))?;

        let reserved = match facts.reserved_huge_pages.zip(facts.huge_page_bytes) {
            Some((pages, bytes)) => format!("{pages} of {} KiB", bytes >> 10),
            None => UNKNOWN.into(),
        };
        let mode = word(&facts.transparent_huge_pages);
        line(out, "huge pages", format_args!("transparent: {mode}; reserved: {reserved}"))?;
        let quota = facts.topology.quota_millicpus.map(|quota| quota as f64 / 1e3);
        line(out, "CPU quota", quota.map_or("none".into(), |cpus| format!("{cpus} CPUs")))
    }

    fn write_jitter(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let stalls = format!("gaps of {} µs a second", STALL_NS / 1_000);
        let mut row = |name: &str, [stalls, lost, longest, clock]: [&str; 4]| {
            line(out, name, format_args!("{stalls:>22} {lost:>10} {longest:>12} {clock:>15}"))
        };
        row("jitter", [&stalls, "time lost", "longest, µs", "clock read, ns"])?;
        self.jitter.iter().try_for_each(|seen| {
            let figures = [
                format!("{:.0}", seen.stalls_per_second()),
                format!("{:.3}%", seen.lost_percent()),
                format!("{:.1}", seen.longest_ns as f64 / 1e3),
                seen.clock_ns.to_string(),
            ];
            row(&format!("  CPU {}", seen.cpu), figures.each_ref().map(String::as_str))
        })
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.write_facts(out)?;
        writeln!(out)?;
        self.write_jitter(out)?;
        writeln!(out, "\n{}", counted(self.findings.len(), "finding", "findings"))?;
        for Finding { topic, problem, fix } in &self.findings {
            line(out, &format!("  {topic}"), problem)?;
            line(out, "", format_args!("fix: {fix}"))?;
        }
        let Proposals { load, serve } = &self.proposals;
        write!(out, "\nplacement\n  {}\n  {}", load.command(), serve.command())
    }
}

fn line(out: &mut Formatter<'_>, name: &str, text: impl Display) -> fmt::Result {
    writeln!(out, "{name:<13}{text}")
}

fn by_name<'a>(groups: impl IntoIterator<Item = (impl Display, &'a Cpus)>) -> String {
    let groups = groups.into_iter().map(|(name, cpus)| format!("{name} on CPU {}", listed(cpus)));
    groups.collect::<Vec<_>>().join("; ")
}
