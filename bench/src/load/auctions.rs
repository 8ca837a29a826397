//! How the broker's auctions end, as its own reports tell it.
//!
//! An auction that ends always reports on its order, and the exchange fires a timer that is due
//! before any command. So a first report that is stamped before the auction's time is up is an
//! early end, exactly.

use std::collections::HashMap;
use std::time::Duration;

use strikebook_engine::ClassId;

use super::counts::{AuctionEnds, Endings};
use crate::stream::Kind;

/// The engine's default capacity. Only a faster run or longer auctions make the table grow.
const RUNNING: usize = 1_024;

/// How long a class's COAs, C-AIMs and C-SAMs last.
pub(super) type Lengths = [Duration; 3];

/// The first report on an auction's order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Filled,
    Unfilled,
    /// It was cancelled or queued, and the auction was never concluded.
    Withdrawn,
}

#[derive(Debug, Clone, Copy)]
struct Running {
    kind: usize,
    /// On the exchange's clock.
    ends_ns: u64,
    measured: bool,
}

#[derive(Debug, Default)]
pub(super) struct Auctions {
    lengths: HashMap<ClassId, Lengths>,
    /// By the number of the message that started each.
    running: HashMap<u64, Running>,
}

impl Auctions {
    pub(super) fn new(lengths: HashMap<ClassId, Lengths>) -> Self {
        Self { lengths, running: HashMap::with_capacity(RUNNING) }
    }

    pub(super) fn running(&self) -> usize {
        self.running.len()
    }

    pub(super) fn longest(&self) -> Duration {
        self.lengths.values().flatten().copied().max().unwrap_or_default()
    }

    pub(super) fn start(
        &mut self,
        number: u64,
        kind: Kind,
        class: ClassId,
        time_ns: u64,
        measured: bool,
    ) {
        let kind = [Kind::Coa, Kind::Aim, Kind::Sam].iter().position(|&one| one == kind);
        if let Some((kind, lengths)) = kind.zip(self.lengths.get(&class)) {
            let ends_ns = time_ns + lengths[kind].as_nanos() as u64;
            self.running.insert(number, Running { kind, ends_ns, measured });
        }
    }

    /// Takes a report on any of the broker's orders.
    pub(super) fn end(&mut self, number: u64, fate: Fate, time_ns: u64, ends: &mut AuctionEnds) {
        let Some(running) = self.running.remove(&number).filter(|it| it.measured) else { return };
        let Endings {
            started,
            timer_filled,
            timer_unfilled,
            early_filled,
            early_unfilled,
            otherwise,
        } = [&mut ends.coa, &mut ends.c_aim, &mut ends.c_sam]
            .into_iter()
            .nth(running.kind)
            .expect("there are three kinds");
        *started += 1;
        *match (fate, time_ns < running.ends_ns) {
            (Fate::Filled, false) => timer_filled,
            (Fate::Filled, true) => early_filled,
            (Fate::Unfilled, false) => timer_unfilled,
            (Fate::Unfilled, true) => early_unfilled,
            (Fate::Withdrawn, _) => otherwise,
        } += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_first_report_counts_and_its_time_tells_an_early_end() {
        let class = ClassId(3);
        let mut auctions = Auctions::new([(class, [10, 20, 30].map(Duration::from_nanos))].into());
        let mut ends = AuctionEnds::default();
        for (number, kind, measured, fate, time_ns) in [
            (0, Kind::Coa, true, Fate::Filled, 110),
            (1, Kind::Aim, true, Fate::Filled, 119),
            (2, Kind::Sam, true, Fate::Unfilled, 129),
            (3, Kind::Coa, true, Fate::Withdrawn, 101),
            (4, Kind::Coa, false, Fate::Filled, 101),
        ] {
            auctions.start(number, kind, class, 100, measured);
            auctions.end(number, fate, time_ns, &mut ends);
            auctions.end(number, Fate::Unfilled, time_ns, &mut ends);
        }
        let none = Endings::default();
        assert_eq!(ends.coa, Endings { started: 2, timer_filled: 1, otherwise: 1, ..none });
        assert_eq!(ends.c_aim, Endings { started: 1, early_filled: 1, ..none });
        assert_eq!(ends.c_sam, Endings { started: 1, early_unfilled: 1, ..none });
        assert_eq!(auctions.running(), 0);
    }
}
