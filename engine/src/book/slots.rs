//! Which maker holds which quote slot in a class.
//!
//! A row holds one series' quotes for a group of four makers. Each group of a class has a run of
//! rows, one for each series, so a quote's place is found by arithmetic.

use std::ops::Range;

use super::header::GROUP;
use super::pool::{empty_touched, touched};
use crate::{Efid, SessionId, SetupError, Side};

/// A port and EFID that has quoted a class today.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Maker {
    pub(crate) session: SessionId,
    pub(crate) efid: Efid,
    /// Its place among the class's makers.
    number: u16,
    /// Its group's row for the class's first series.
    first_row: u32,
}

impl Maker {
    /// Whether its prices are in the series' headers.
    #[inline(always)]
    pub(crate) fn is_in_first_group(&self) -> bool {
        usize::from(self.number) < GROUP
    }

    /// Its place in its group.
    #[inline(always)]
    pub(super) fn lane(&self) -> usize {
        usize::from(self.number) % GROUP
    }

    /// Where its quote on one side of a series is stored.
    #[inline(always)]
    pub(crate) fn slot(&self, series_index: u32, side: Side) -> u32 {
        slot(self.first_row.wrapping_add(series_index), self.lane(), side)
    }
}

/// A port and EFID as one number, which is never zero.
#[inline(always)]
fn name(session: SessionId, efid: Efid) -> u64 {
    1 << 48 | u64::from(session.0) << 32 | u64::from(u32::from_ne_bytes(efid.0))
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
#[repr(C)]
pub(crate) struct Slots {
    /// The [`name`] of each of the first group's makers, or zero.
    first_names: [u64; GROUP],
    /// The first series' row in the first group, which is also the index of its header.
    pub(crate) first_row: u32,
    pub(crate) series_count: u32,
    /// How many series the class has rows for.
    pub(crate) series_room: u32,
    maker_limit: usize,
    makers: Vec<Maker>,
    /// The first row of each further group. A class keeps these once it has them.
    pub(super) further_groups: Vec<u32>,
    /// For each maker, a bit for each series in which it may have a quote.
    quoted: Vec<u64>,
}

impl Slots {
    pub(crate) fn new(first_row: u32, series_room: u32, makers: u32) -> Result<Self, SetupError> {
        let maker_limit = if series_room == 0 { 0 } else { makers as usize };
        let blank = Maker { session: SessionId(0), efid: Efid::BLANK, number: 0, first_row };
        Ok(Self {
            first_names: [0; GROUP],
            first_row,
            series_count: 0,
            series_room,
            quoted: touched(maker_limit * series_room.div_ceil(64) as usize, 0, "maker slots")?,
            maker_limit,
            makers: empty_touched(maker_limit, blank, "maker slots")?,
            further_groups: empty_touched(maker_limit / GROUP, 0, "maker slots")?,
        })
    }

    #[inline(always)]
    pub(crate) fn find(&self, session: SessionId, efid: Efid) -> Option<Maker> {
        let is_at = |lane: usize| u32::from(self.first_names[lane] == name(session, efid)) << lane;
        let lanes: u32 = (0..GROUP).map(is_at).sum();
        if lanes != 0 {
            let number = lanes.trailing_zeros() as u16;
            return Some(Maker { session, efid, number, first_row: self.first_row });
        }
        self.makers.iter().find(|maker| maker.session == session && maker.efid == efid).copied()
    }

    /// Gives a new maker the next slot, taking a group from `spare_rows` if it needs one.
    #[cold]
    pub(super) fn bind(
        &mut self,
        session: SessionId,
        efid: Efid,
        spare_rows: &mut Range<u32>,
    ) -> Option<Maker> {
        let group = self.makers.len() / GROUP;
        if self.makers.len() == self.maker_limit {
            return None;
        }
        if group > self.further_groups.len() {
            if spare_rows.len() < self.series_room as usize {
                return None;
            }
            self.further_groups.push(spare_rows.start);
            spare_rows.start += self.series_room;
        }
        let first_row = if group == 0 { self.first_row } else { self.further_groups[group - 1] };
        let maker = Maker { session, efid, number: self.makers.len() as u16, first_row };
        if group == 0 {
            self.first_names[maker.lane()] = name(session, efid);
        }
        self.makers.push(maker);
        Some(maker)
    }

    pub(crate) fn makers(&self) -> &[Maker] {
        &self.makers
    }

    pub(crate) fn pooled_groups(&self) -> u32 {
        self.further_groups.len() as u32
    }

    /// Frees every slot. They must hold no quote.
    pub(crate) fn unbind_all(&mut self) {
        self.first_names = [0; GROUP];
        self.makers.clear();
        self.quoted.fill(0);
    }

    fn bitmap(&self, maker: Maker) -> Range<usize> {
        let words = self.series_room.div_ceil(64) as usize;
        let first = usize::from(maker.number) * words;
        first..first + words
    }

    /// Notes that a maker has a quote in a series.
    #[inline]
    pub(crate) fn note_quote(&mut self, maker: Maker, series_index: u32) {
        let word = self.bitmap(maker).start + series_index as usize / 64;
        self.quoted[word] |= 1 << (series_index % 64);
    }

    /// Visits each slot of the makers that `owns` picks, in the series that they have quoted.
    /// `is_live` says whether it holds a quote, and a series that has none is then forgotten.
    pub(crate) fn each_quoted(
        &mut self,
        owns: impl Fn(SessionId) -> bool,
        mut is_live: impl FnMut(u32) -> bool,
    ) {
        for &maker in self.makers.iter().filter(|maker| owns(maker.session)) {
            for (word, first_index) in self.bitmap(maker).zip((0..).step_by(64)) {
                let mut bits = self.quoted[word];
                while bits != 0 {
                    let bit = bits.trailing_zeros();
                    bits &= bits - 1;
                    if Side::BOTH.map(|side| is_live(maker.slot(first_index + bit, side)))
                        == [false; 2]
                    {
                        self.quoted[word] &= !(1 << bit);
                    }
                }
            }
        }
    }

    /// The series that one of the class's slots belongs to.
    pub(super) fn series_index(&self, slot: u32) -> u32 {
        let row = row_and_lane(slot).0 as u32;
        let further = self.further_groups.iter().rfind(|&&first_row| first_row <= row);
        row - further.unwrap_or(&self.first_row)
    }

    /// Every slot in use on one side of a series.
    #[inline]
    pub(crate) fn bound(&self, series_index: u32, side: Side) -> impl Iterator<Item = u32> {
        self.makers.iter().map(move |maker| maker.slot(series_index, side))
    }
}
