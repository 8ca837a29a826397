//! What the exchange does when its last away feed has gone.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use arrayvec::ArrayVec;
use strikebook_shards::{AwayPrice, BestPrices, ClassId, Handle, MAX_AWAY_PRICES, SeriesId};

use crate::admin::{FeedState, Status};

/// The setting for a lost away feed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FeedLoss {
    /// Go on with its last prices.
    #[default]
    Keep,
    /// Forget every away price.
    Clear,
    /// Halt every class, until a feed has logged in again and sent a Sync.
    Halt,
}

/// Text that names no setting for a lost feed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a setting for a lost feed: use keep, clear or halt")]
pub struct ParseFeedLossError(String);

impl FromStr for FeedLoss {
    type Err = ParseFeedLossError;

    fn from_str(text: &str) -> Result<Self, ParseFeedLossError> {
        match text {
            "keep" => Ok(Self::Keep),
            "clear" => Ok(Self::Clear),
            "halt" => Ok(Self::Halt),
            _ => Err(ParseFeedLossError(text.into())),
        }
    }
}

impl fmt::Display for FeedLoss {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Keep => "keep",
            Self::Clear => "clear",
            Self::Halt => "halt",
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Halt {
    Off,
    On,
    /// It ends once the shards have applied the returning feed's prices.
    Ending,
}

/// Counts the feeds, and acts when the last is lost. A halt is left to the admin desk, which knows
/// the phase that each class should return to.
#[derive(Debug)]
pub(super) struct FeedWatch {
    setting: FeedLoss,
    status: Arc<Status>,
    feeds: usize,
    halt: Halt,
    /// The series that the clearing of away prices has reached.
    clearing: Option<SeriesId>,
}

impl FeedWatch {
    pub(super) fn new(setting: FeedLoss, status: Arc<Status>) -> Self {
        Self { setting, status, feeds: 0, halt: Halt::Off, clearing: None }
    }

    pub(super) fn joined(&mut self) {
        self.feeds += 1;
        self.status.set_feed(FeedState::Connected);
    }

    pub(super) fn left(&mut self) {
        self.feeds -= 1;
        if self.feeds > 0 {
            return;
        }
        match self.setting {
            FeedLoss::Keep => {}
            FeedLoss::Clear => self.clearing = Some(SeriesId::new(ClassId(0), 0)),
            FeedLoss::Halt => {
                self.halt = Halt::On;
                self.status.set_feed_halt(true);
            }
        }
        self.status.set_feed(FeedState::Lost);
    }

    /// A feed that leaves because the exchange is stopping is not lost.
    pub(super) fn stand_down(&mut self) {
        (self.setting, self.halt, self.clearing) = (FeedLoss::Keep, Halt::Off, None);
    }

    pub(super) fn is_halted(&self) -> bool {
        self.halt == Halt::On
    }

    /// A sync is on its way behind the returning feed's prices.
    pub(super) fn begin_reopening(&mut self) {
        self.halt = Halt::Ending;
    }

    /// That sync is back, so no class can open on the old prices.
    pub(super) fn reopen(&mut self) {
        if self.halt == Halt::Ending {
            self.halt = Halt::Off;
            self.status.set_feed_halt(false);
        }
    }

    #[inline]
    pub(super) fn is_busy(&self) -> bool {
        match self.setting {
            FeedLoss::Halt => self.halt == Halt::Ending || self.status.is_feed_halt_pending(),
            _ => self.clearing.is_some(),
        }
    }

    /// Clears a bounded number of away prices, and returns how many commands that was.
    pub(super) fn advance(&mut self, handle: &mut Handle) -> usize {
        const BATCH: usize = 64;
        for sent in 0..BATCH {
            self.clearing.take_if(|reached| handle.market().class(reached.class()).is_none());
            let Some(reached) = self.clearing else { return sent };
            let (class, first) = (reached.class(), reached.index());
            let count = handle.series_count(class);
            let end = count.min(first + MAX_AWAY_PRICES as u32);
            let none = |index| AwayPrice::new(SeriesId::new(class, index), BestPrices::NONE);
            let prices: ArrayVec<_, MAX_AWAY_PRICES> = (first..end).map(none).collect();
            if handle.away(&prices).is_err() {
                return sent;
            }
            self.clearing = Some(if end < count {
                SeriesId::new(class, end)
            } else {
                SeriesId::new(ClassId(class.0 + 1), 0)
            });
        }
        BATCH
    }
}
