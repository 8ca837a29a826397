//! The phases of series and strategies as Trading Status messages.

use strikebook_shards::{Phase, SeriesId};
use zerocopy::little_endian::U32;

use super::mirror::Entry;
use super::{Listings, Publisher, Wire};
use crate::pitch::{self, Message};

/// Where a series or strategy is in its day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Closed,
    Halted,
    Queuing,
    /// Its class is open, and it waits to be.
    Opening,
    /// The same, after a halt.
    Reopening,
    /// The same, in Global Trading Hours.
    OpeningEarly,
    Trading,
    TradingEarly,
}

impl Standing {
    fn after(last: Option<Self>, [own, class]: [Phase; 2]) -> Self {
        match (own, class, last) {
            (Phase::Open, ..) => Self::Trading,
            (Phase::GlobalHours, ..) => Self::TradingEarly,
            (Phase::Closed, ..) | (_, Phase::Closed, _) => Self::Closed,
            (_, Phase::Halted, _) => Self::Halted,
            (_, Phase::GlobalHours, _) => Self::OpeningEarly,
            (_, Phase::Open, Some(Self::Halted | Self::Reopening)) => Self::Reopening,
            (_, Phase::Open, _) => Self::Opening,
            _ => Self::Queuing,
        }
    }

    /// The Auction Type of the opening that it waits for, if it waits for one.
    pub(super) fn auction_type(self) -> Option<u8> {
        match self {
            Self::Queuing | Self::Opening => Some(b'O'),
            Self::Halted | Self::Reopening => Some(b'H'),
            Self::OpeningEarly => Some(b'G'),
            Self::Closed | Self::Trading | Self::TradingEarly => None,
        }
    }

    /// Its letters for the regular session and for Global Trading Hours.
    fn letters(self, book: SeriesId) -> [u8; 2] {
        // The complex feed has no letter for a rotation.
        let rotating = if book.is_strategy() { b'Q' } else { b'R' };
        match self {
            Self::Closed | Self::Halted => *b"HH",
            Self::Queuing => *b"QH",
            Self::Opening | Self::Reopening => [rotating, b'H'],
            Self::OpeningEarly => [b'Q', rotating],
            Self::Trading => *b"TH",
            Self::TradingEarly => *b"QT",
        }
    }

    pub(super) fn message(self, book: SeriesId, time_offset: U32) -> pitch::TradingStatus {
        let [trading_status, gth_trading_status] = self.letters(book);
        pitch::TradingStatus {
            time_offset,
            symbol: book.symbol(),
            reserved: *b"  ",
            trading_status,
            reserved_2: b' ',
            gth_trading_status,
            reserved_3: b' ',
            ..Message::new()
        }
    }
}

impl<W: Wire> Publisher<W> {
    pub(super) fn phase(
        &mut self,
        place: usize,
        book: SeriesId,
        phases: [Phase; 2],
        listings: &impl Listings,
    ) {
        let last = self.mirror.get(place).standing;
        let standing = Standing::after(last, phases);
        if last == Some(standing) {
            return;
        }
        let mut entry = Entry::of(book);
        entry.standing = Some(standing);
        self.mirror.replace(place, entry);
        if !book.is_strategy() {
            let waits =
                |standing: Option<Standing>| standing.and_then(Standing::auction_type).is_some();
            self.openings.count(book.class(), waits(last), waits(entry.standing));
            if last.is_none() {
                self.instruments.introduce(book, listings, &mut self.channels);
            }
        }
        if last.map(|it| it.letters(book)) != Some(standing.letters(book)) {
            self.channels.publish(book, |offset| standing.message(book, offset));
        }
    }
}
