//! Which maker holds which quote slot in a class.
//!
//! A row holds one series' quotes for a group of four makers. Each group of a class has a run of
//! rows, one for each series, so a quote's place is found by arithmetic.

use std::ops::Range;

use super::header::GROUP;
use super::pool::empty_touched;
use crate::{Efid, SessionId, SetupError, Side};

/// A port and EFID that has quoted a class today.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Maker {
    pub(crate) session: SessionId,
    pub(crate) efid: Efid,
    /// Its place in its group.
    lane: u8,
    /// Its group's row for the class's first series.
    first_row: u32,
}

impl Maker {
    /// Where its quote on one side of a series is stored.
    #[inline(always)]
    pub(crate) fn slot(&self, series_index: u32, side: Side) -> u32 {
        slot(self.first_row.wrapping_add(series_index), self.lane.into(), side)
    }
}

/// Quote slots in a row.
pub(super) const ROW: usize = 2 * GROUP;

#[inline(always)]
pub(super) fn slot(row: u32, lane: usize, side: Side) -> u32 {
    row.wrapping_mul(ROW as u32) | (lane as u32) << 1 | side as u32
}

/// The row and lane of a slot.
#[inline(always)]
pub(super) fn row_and_lane(slot: u32) -> (usize, usize) {
    (slot as usize / ROW, slot as usize / 2 % GROUP)
}

/// A class's series and makers, as rows of the shard's books.
#[derive(Debug)]
pub(crate) struct Slots {
    /// The first series' row in the first group, which is also the index of its header.
    pub(crate) first_row: u32,
    pub(crate) series_count: u32,
    maker_limit: usize,
    makers: Vec<Maker>,
    /// The first row of each further group. A class keeps these once it has them.
    pub(super) further_groups: Vec<u32>,
}

impl Slots {
    pub(crate) fn new(first_row: u32, series_count: u32, makers: u32) -> Result<Self, SetupError> {
        let maker_limit = if series_count == 0 { 0 } else { makers as usize };
        let blank = Maker { session: SessionId(0), efid: Efid::BLANK, lane: 0, first_row };
        Ok(Self {
            first_row,
            series_count,
            maker_limit,
            makers: empty_touched(maker_limit, blank, "maker slots")?,
            further_groups: empty_touched(maker_limit / GROUP, 0, "maker slots")?,
        })
    }

    #[inline(always)]
    pub(crate) fn find(&self, session: SessionId, efid: Efid) -> Option<Maker> {
        self.makers.iter().find(|maker| maker.session == session && maker.efid == efid).copied()
    }

    /// Gives a new maker the next slot, taking a group from `spare_rows` if it needs one.
    #[cold]
    pub(crate) fn bind(
        &mut self,
        session: SessionId,
        efid: Efid,
        spare_rows: &mut Range<u32>,
    ) -> Option<Maker> {
        let (group, lane) = (self.makers.len() / GROUP, self.makers.len() % GROUP);
        if self.makers.len() == self.maker_limit {
            return None;
        }
        if group > self.further_groups.len() {
            if spare_rows.len() < self.series_count as usize {
                return None;
            }
            self.further_groups.push(spare_rows.start);
            spare_rows.start += self.series_count;
        }
        let first_row = if group == 0 { self.first_row } else { self.further_groups[group - 1] };
        let maker = Maker { session, efid, lane: lane as u8, first_row };
        self.makers.push(maker);
        Some(maker)
    }

    /// Frees every slot. They must hold no quote.
    pub(crate) fn unbind_all(&mut self) {
        self.makers.clear();
    }

    /// Every slot in use on one side of a series.
    #[inline]
    pub(super) fn bound(&self, series_index: u32, side: Side) -> impl Iterator<Item = u32> {
        self.makers.iter().map(move |maker| maker.slot(series_index, side))
    }
}
