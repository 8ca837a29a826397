//! Counts of what runs did, to show that they reach every rule.

use std::collections::BTreeMap;
use std::fmt;

use strikebook_engine::{Detail, Reason, Why};

use crate::model::Note;
use crate::report::{Fill, Report, State};

/// How often each kind of thing happened.
#[derive(Debug, Default)]
pub struct Tally {
    /// The commands that were checked.
    pub commands: u64,
    /// The events that they gave.
    pub events: u64,
    /// The most orders and quotes that were live at the end of a run.
    pub most_live: usize,
    /// Names are only made once, since counting is on the path of every command.
    counts: BTreeMap<[u8; 3], (String, u64)>,
    notes: Vec<(Note, u64)>,
}

impl Tally {
    /// Counts one command.
    pub fn add(&mut self, events: &[Report]) {
        self.commands += 1;
        self.events += events.len() as u64;
        events.iter().for_each(|event| self.add_event(event));
    }

    /// Adds the counts of other runs.
    pub fn merge(&mut self, other: Self) {
        self.commands += other.commands;
        self.events += other.events;
        self.most_live = self.most_live.max(other.most_live);
        for (key, (name, count)) in other.counts {
            self.counts.entry(key).or_insert((name, 0)).1 += count;
        }
        other.notes.into_iter().for_each(|(note, count)| self.add_note(note, count));
    }

    /// Each count, by name.
    pub fn counts(&self) -> BTreeMap<String, u64> {
        let notes = self.notes.iter().map(|(note, count)| (format!("rule {note:?}"), *count));
        self.counts.values().cloned().chain(notes).collect()
    }

    /// Counts a turn that the model noted.
    pub fn add_note(&mut self, note: Note, count: u64) {
        match self.notes.iter_mut().find(|(seen, _)| *seen == note) {
            Some((_, total)) => *total += count,
            None => self.notes.push((note, count)),
        }
    }

    fn count(&mut self, key: [u8; 3], name: fmt::Arguments<'_>) {
        self.counts.entry(key).or_insert_with(|| (name.to_string(), 0)).1 += 1;
    }

    fn add_event(&mut self, event: &Report) {
        if let Some(order) = event.state().filter(|order| order.series.is_strategy()) {
            return self.add_complex(event, order);
        }
        match *event {
            Report::Accepted { order, why, .. } => {
                let status = order.status;
                self.count([0, status as u8, 0], format_args!("accepted {status:?}"));
                self.add_why(why);
            }
            Report::Modified { order, kept_place, why, .. } => {
                let (status, how) = (order.status, if kept_place { "in place" } else { "anew" });
                self.count(
                    [1, status as u8, kept_place.into()],
                    format_args!("modified {how} {status:?}"),
                );
                self.add_why(why);
            }
            Report::Quoted { ref results, .. } => {
                for outcome in results.iter().map(|result| result.outcome) {
                    self.count([2, outcome as u8, 0], format_args!("quoted {outcome:?}"));
                }
            }
            Report::Rejected(it) | Report::CrossRejected { refusal: it, .. } => {
                let (request, reason) = (it.request, it.why.reason);
                self.count(
                    [3, request as u8, reason as u8],
                    format_args!("rejected {request:?} {reason}"),
                );
                self.add_why(it.why);
            }
            Report::Filled(Fill { order, resting, opening, hidden, .. }) => {
                let role = if opening { 2 } else { usize::from(resting) };
                let kind = if order.is_quote { 2 } else { usize::from(hidden) };
                let (how, what) =
                    (["arriving", "resting", "opening"][role], ["order", "hidden", "quote"][kind]);
                self.count([4, role as u8, kind as u8], format_args!("filled {how} {what}"));
            }
            Report::Restated { order, cause, why, .. } => {
                let side = order.side;
                self.count(
                    [5, cause as u8, side as u8],
                    format_args!("restated {cause:?} {side:?}"),
                );
                self.add_why(why);
            }
            Report::Cancelled { why, .. } => {
                self.count([6, why.reason as u8, 0], format_args!("cancelled {}", why.reason));
                self.add_why(why);
            }
            Report::Tripped { scope, measure, .. } => {
                let level =
                    usize::from(scope.firm().is_some()) + usize::from(scope.class().is_some());
                let name = ["group", "firm", "class"][level];
                self.count(
                    [7, level as u8, measure as u8],
                    format_args!("tripped {name} {measure}"),
                );
            }
            Report::MassCancelled { .. } => self.count([8, 0, 0], format_args!("mass cancelled")),
            Report::RiskReset { .. } => self.count([9, 0, 0], format_args!("reset")),
            Report::Defined { is_new, reversed, ref legs, .. } => {
                let how = ["again", "again reversed", "new", "new reversed"];
                let (kind, legs) = (2 * usize::from(is_new) + usize::from(reversed), legs.len());
                self.count([13, kind as u8, 0], format_args!("defined {}", how[kind]));
                self.count([14, legs as u8, 0], format_args!("defined {legs} legs"));
            }
            Report::Crossed { ref parties, .. } => {
                let several = parties.len() > 2;
                let contras = if several { "several contras" } else { "one contra" };
                self.count([15, several.into(), 0], format_args!("crossed {contras}"));
            }
            Report::AuctionStarted(it) => {
                self.count([16, it.kind as u8, 0], format_args!("started {}", it.kind));
            }
            Report::AuctionEnded(it) => {
                let (kind, cause) = (it.auction.kind, it.cause);
                self.count([17, kind as u8, cause as u8], format_args!("ended {kind} {cause:?}"));
                if it.trigger_side != it.auction.side && cause.is_early() {
                    self.count(
                        [18, kind as u8, cause as u8],
                        format_args!("ended {kind} {cause:?} opposite"),
                    );
                }
            }
            Report::LegFilled { ratio, .. } => {
                let what = if ratio > 1 { "ratio" } else { "unit" };
                self.count([19, (ratio > 1).into(), 0], format_args!("{what} leg filled"));
            }
            Report::Level { .. } | Report::Prices { .. } | Report::Synthetic { .. } => {
                self.count([10, 0, 0], format_args!("read"))
            }
        }
    }

    fn add_complex(&mut self, event: &Report, &State { status, .. }: &State) {
        match *event {
            Report::Accepted { .. } => {
                self.count([20, status as u8, 0], format_args!("complex accepted {status:?}"));
            }
            Report::Modified { kept_place, .. } => {
                let how = if kept_place { "in place" } else { "anew" };
                self.count(
                    [21, status as u8, kept_place.into()],
                    format_args!("complex modified {how} {status:?}"),
                );
            }
            Report::Filled(Fill { resting, hidden, legged, auction, .. }) => {
                let role = if legged { 3 } else { usize::from(resting) + usize::from(hidden) };
                let how = ["taking", "resting", "hidden", "legging"][role];
                self.count(
                    [22, role as u8, auction as u8],
                    format_args!("complex filled {how} in {auction}"),
                );
            }
            Report::Restated { cause, why, .. } => {
                self.count([23, cause as u8, 0], format_args!("complex restated {cause:?}"));
                self.add_why(why);
            }
            Report::Cancelled { why, .. } => {
                let reason = why.reason;
                self.count([24, reason as u8, 0], format_args!("complex cancelled {reason}"));
                self.add_why(why);
            }
            _ => {}
        }
    }

    fn add_why(&mut self, Why { reason, detail, .. }: Why) {
        if reason != Reason::None {
            self.count([11, reason as u8, 0], format_args!("reason {reason}"));
        }
        if detail != Detail::None {
            self.count([12, detail as u8, 0], format_args!("detail {detail:?}"));
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, count) in self.counts() {
            writeln!(out, "{count:>11}  {name}")?;
        }
        write!(out, "{} commands and {} events agreed", self.commands, self.events)
    }
}
