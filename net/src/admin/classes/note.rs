//! What a restart needs of a class's day and its engine does not know. It goes to the journal with
//! each change, in one word whose layout is a stored format.

use jiff::{Span, civil};
use strikebook_shards::Phase;

/// A phase is stored as its place here, from 1.
const PHASES: [Phase; 4] = [Phase::PreOpen, Phase::GlobalHours, Phase::Open, Phase::Closed];
/// A date is stored as the days since this one.
const EPOCH: civil::Date = civil::date(1999, 1, 1);

/// How far a class has followed a schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Place {
    /// The calendar's date for the day that it is in.
    pub(super) day: civil::Date,
    /// These three are of the last stage that it saw.
    pub(super) date: civil::Date,
    pub(super) phase: Phase,
    pub(super) near_close: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Note {
    /// Its phase beneath any halt.
    pub(super) phase: Phase,
    pub(super) near_close: bool,
    pub(super) halted: bool,
    pub(super) place: Option<Place>,
}

fn code(phase: Phase) -> u8 {
    PHASES.iter().position(|&it| it == phase).map_or(0, |place| place as u8 + 1)
}

fn phase(code: u8) -> Option<Phase> {
    PHASES.get(usize::from(code).checked_sub(1)?).copied()
}

impl Place {
    fn to_bytes(self) -> Option<[u8; 6]> {
        let days = |date: civil::Date| u16::try_from((date - EPOCH).get_days()).ok();
        let ([a, b], [c, d]) = (days(self.day)?.to_le_bytes(), days(self.date)?.to_le_bytes());
        Some([code(self.phase), self.near_close.into(), a, b, c, d])
    }

    fn from_bytes([code, near_close, a, b, c, d]: [u8; 6]) -> Option<Self> {
        let date = |days| EPOCH.saturating_add(Span::new().days(u16::from_le_bytes(days)));
        let near_close = near_close != 0;
        Some(Self { day: date([a, b]), date: date([c, d]), phase: phase(code)?, near_close })
    }
}

impl Note {
    pub(super) fn to_word(self) -> u64 {
        let flags = u8::from(self.near_close) | u8::from(self.halted) << 1;
        let mut bytes = [code(self.phase), flags, 0, 0, 0, 0, 0, 0];
        bytes[2..].copy_from_slice(&self.place.and_then(Place::to_bytes).unwrap_or_default());
        u64::from_le_bytes(bytes)
    }

    /// Zero is no note.
    pub(super) fn from_word(word: u64) -> Option<Self> {
        let [code, flags, place @ ..] = word.to_le_bytes();
        let (near_close, halted) = (flags & 1 != 0, flags & 2 != 0);
        Some(Self { phase: phase(code)?, near_close, halted, place: Place::from_bytes(place) })
    }
}
