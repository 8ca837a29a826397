//! What the exchange does when its last away feed has gone.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use arrayvec::ArrayVec;
use strikebook_shards::{AwayPrice, BestPrices, ClassId, Handle, MAX_AWAY_PRICES, Phase, SeriesId};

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

#[derive(Debug, Clone, Copy)]
enum Task {
    Clear,
    Halt,
    Reopen,
}

/// Counts the feeds, and works through the market as the rings have room when the last is lost.
#[derive(Debug)]
pub(super) struct FeedWatch {
    setting: FeedLoss,
    status: Arc<Status>,
    feeds: usize,
    halted: bool,
    /// What is being done, and the series that it has reached.
    task: Option<(Task, SeriesId)>,
}

impl FeedWatch {
    const FIRST: SeriesId = SeriesId::new(ClassId(0), 0);

    pub(super) fn new(setting: FeedLoss, status: Arc<Status>) -> Self {
        Self { setting, status, feeds: 0, halted: false, task: None }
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
        self.halted = self.setting == FeedLoss::Halt;
        self.task = match self.setting {
            FeedLoss::Keep => None,
            FeedLoss::Clear => Some((Task::Clear, Self::FIRST)),
            FeedLoss::Halt => Some((Task::Halt, Self::FIRST)),
        };
        self.status.set_feed(FeedState::Lost);
    }

    /// A feed that leaves because the exchange is stopping is not lost.
    pub(super) fn stand_down(&mut self) {
        (self.setting, self.task) = (FeedLoss::Keep, None);
    }

    /// Starts to reopen the classes if a loss halted them, and says whether it did.
    pub(super) fn begin_reopening(&mut self) -> bool {
        if self.halted {
            self.task = Some((Task::Reopen, Self::FIRST));
        }
        std::mem::take(&mut self.halted)
    }

    #[inline]
    pub(super) fn is_busy(&self) -> bool {
        self.task.is_some()
    }

    /// Sends a bounded part of the task, and returns how many commands that was.
    pub(super) fn advance(&mut self, handle: &mut Handle) -> usize {
        const BATCH: usize = 64;
        for sent in 0..BATCH {
            let Some((task, reached)) = self.task else { return sent };
            let (id, first) = (reached.class(), reached.index());
            let Some(class) = handle.market().class(id) else {
                self.task = None;
                return sent;
            };
            let (count, usual_phase) = (handle.series_count(id), class.phase);
            let mut end = count;
            let taken = match task {
                Task::Clear => {
                    end = count.min(first + MAX_AWAY_PRICES as u32);
                    let none = |index| AwayPrice::new(SeriesId::new(id, index), BestPrices::NONE);
                    handle.away(&(first..end).map(none).collect::<ArrayVec<_, MAX_AWAY_PRICES>>())
                }
                Task::Halt if usual_phase != Phase::Closed => handle.set_phase(id, Phase::Halted),
                Task::Halt | Task::Reopen => handle.set_phase(id, usual_phase),
            };
            if taken.is_err() {
                return sent;
            }
            let next = if end < count {
                SeriesId::new(id, end)
            } else {
                SeriesId::new(ClassId(id.0 + 1), 0)
            };
            self.task = Some((task, next));
        }
        BATCH
    }
}
