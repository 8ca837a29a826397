//! What the reader passed over, counted so that a large file gives a short report.

use std::collections::BTreeMap;
use std::fmt::Display;

use super::fault::Place;
use crate::output::counted;

/// How many cases of each kind are shown.
const SHOWN: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    SkippedRow,
    ShortRow,
    UnreadablePrice,
    Repeat,
    ChangedRepeat,
}

impl Kind {
    fn summary(self, count: usize) -> String {
        let (rows, prices) = (counted(count, "row", "rows"), counted(count, "price", "prices"));
        match self {
            Self::SkippedRow => format!("skipped {rows}"),
            Self::ShortRow => format!("read {rows} with too few fields"),
            Self::UnreadablePrice => format!("left out {prices} that cannot be read"),
            Self::Repeat => format!("skipped {count} repeated series"),
            Self::ChangedRepeat => {
                format!("took the later prices for {count} repeated series whose prices differ")
            }
        }
    }
}

#[derive(Default)]
struct Tally {
    count: usize,
    examples: Vec<String>,
}

#[derive(Default)]
pub(super) struct Notes {
    tallies: BTreeMap<Kind, Tally>,
    remarks: Vec<String>,
    fullest_skipped: Option<(usize, String)>,
}

impl Notes {
    pub(super) fn count(&mut self, kind: Kind, place: Place, cause: impl Display) {
        let tally = self.tallies.entry(kind).or_default();
        tally.count += 1;
        if tally.examples.len() < SHOWN {
            tally.examples.push(format!("{place}: {cause}"));
        }
    }

    /// Notes something that holds for the whole file.
    pub(super) fn remark(&mut self, remark: String) {
        self.remarks.push(remark);
    }

    /// Counts a skipped row that has so many filled cells.
    pub(super) fn skip(&mut self, place: Place, cells: usize, cause: impl Display) {
        if self.fullest_skipped.as_ref().is_none_or(|&(most, _)| cells > most) {
            self.fullest_skipped = Some((cells, format!("{place}: {cause}")));
        }
        self.count(Kind::SkippedRow, place, cause);
    }

    /// Why the row that looks most like a series was skipped.
    pub(super) fn likeliest_skipped(&self) -> Option<&String> {
        self.fullest_skipped.as_ref().map(|(_, cause)| cause)
    }

    pub(super) fn into_lines(self) -> Vec<String> {
        let tallies = self.tallies.into_iter().map(|(kind, Tally { count, examples })| {
            let more = if count > examples.len() { "; ..." } else { "" };
            format!("{} ({}{more})", kind.summary(count), examples.join("; "))
        });
        self.remarks.into_iter().chain(tallies).collect()
    }
}
