//! A trace in words.

use std::fmt::{self, Display};

use strikebook_shards::meters::Role;

use super::blame::Culprit;
use super::{Stages, Trace};

/// A length of time, to three figures.
struct Span(u64);

impl Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (length, unit) = match self.0 {
            ..1_000 => return out.pad(&format!("{} ns", self.0)),
            1_000..999_500 => (self.0 as f64 / 1e3, "µs"),
            999_500..999_500_000 => (self.0 as f64 / 1e6, "ms"),
            _ => (self.0 as f64 / 1e9, "s"),
        };
        let decimals = usize::from(length < 99.95) + usize::from(length < 9.995);
        out.pad(&format!("{length:.decimals$} {unit}"))
    }
}

fn cell(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

/// `chief` is who is blamed most often among the `slowest`, how often, and its longest stall.
pub(super) fn verdict(
    chief: Option<(Culprit, usize, u64)>,
    slowest: usize,
    has_stamps: bool,
) -> String {
    let Some((culprit, count, stall_ns)) = chief else { return "No message was answered.".into() };
    let cause = match (culprit, stall_ns) {
        (Culprit::Thread(role), 1..) => {
            format!("waited for {role}, which stalled for up to {}", Span(stall_ns))
        }
        (Culprit::Thread(role @ Role::Driver(_)), 0) => {
            format!("waited for {role}, which was behind but had no long stall")
        }
        (Culprit::Thread(role), 0) => format!("queued for {role}, which had no long stall"),
        (Culprit::Socket, _) => {
            "spent longest in the sockets, and no thread had a long stall".into()
        }
        (Culprit::Unknown, _) if has_stamps => "lost their stamps, so the cause is unknown".into(),
        (Culprit::Unknown, _) => {
            "were not held up by the driver; start the server with --stamps to see inside it".into()
        }
    };
    format!("{count} of the {slowest} slowest messages {cause}.")
}

/// Writes rows in columns. Those in `words` are set to the left, and the rest to the right.
fn table(out: &mut fmt::Formatter<'_>, words: &[usize], rows: &[Vec<String>]) -> fmt::Result {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..rows[0].len()).filter_map(width).collect();
    for row in rows {
        let padded = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if words.contains(&column) {
                format!("{cell:width$}")
            } else {
                format!("{cell:>width$}")
            }
        });
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    writeln!(out)
}

fn titles(titles: &[&str]) -> Vec<Vec<String>> {
    vec![titles.iter().map(|&title| title.into()).collect()]
}

impl Trace {
    fn write_stages(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(stages) = self.stages else { return Ok(()) };
        let mut rows = titles(&["Stage", "p50", "p90", "p99", "p99.9", "max"]);
        for (name, it) in Stages::<()>::NAMES.into_iter().zip(stages.into_array()) {
            let times = [it.p50, it.p90, it.p99, it.p999, it.max].map(|ns| Span(ns).to_string());
            rows.push([name.into()].into_iter().chain(times).collect());
        }
        table(out, &[0], &rows)
    }

    fn write_threads(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = titles(&[
            "Thread",
            "CPU",
            "stalls",
            "longest",
            "involuntary switches",
            "minor faults",
            "major faults",
            "interrupts",
            "steal",
        ]);
        rows.extend(self.threads.iter().map(|thread| {
            vec![
                thread.name.clone(),
                cell(thread.cpu),
                cell(thread.stalls),
                cell(thread.longest_stall_ns.map(Span)),
                cell(thread.involuntary_switches),
                cell(thread.minor_faults),
                cell(thread.major_faults),
                cell(thread.interrupts),
                cell(thread.steal_ns.map(Span)),
            ]
        }));
        table(out, &[0], &rows)
    }

    fn write_slowest(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first =
            ["Slowest, due at (UTC)", "kind", "class", "shard", "batch", "events", "latency"];
        let mut rows = titles(&[&first[..], &Stages::<()>::NAMES, &["blame", "stall"]].concat());
        for message in &self.slowest {
            let mut row = vec![
                message.wall_time.split_once('T').map_or("", |(_, time)| time).replace('Z', ""),
                message.kind.into(),
                cell(message.class.as_deref().map(str::escape_debug)),
                cell(message.shard),
                cell(message.batch),
                cell(message.events),
                Span(message.latency_ns).to_string(),
            ];
            let stages = message.stages_ns.map_or([None; 5], |it| it.into_array().map(Some));
            row.extend(stages.map(|time_ns| cell(time_ns.map(Span))));
            row.push(message.blame.clone());
            row.push(cell((message.stall_ns > 0).then_some(Span(message.stall_ns))));
            rows.push(row);
        }
        table(out, &[0, 1, 2, 12], &rows)
    }
}

impl Display for Trace {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.slowest.is_empty() {
            self.write_slowest(out)?;
        }
        self.write_stages(out)?;
        self.write_threads(out)?;
        let losses = [
            (self.stamps_lost, "messages' stamps"),
            (self.samples_lost, "samples"),
            (self.stalls_lost, "stalls"),
        ];
        for (count, what) in losses.into_iter().filter(|&(count, _)| count > 0) {
            writeln!(out, "{count} {what} were lost before they could be read, and are left out.")?;
        }
        if let Some(cause) = &self.read_failure {
            writeln!(out, "At least one read of the server's logs failed: {cause}.")?;
        }
        out.write_str(&self.verdict)
    }
}
