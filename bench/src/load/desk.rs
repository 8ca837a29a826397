//! What a run asks of the exchange outside any session: over the admin routes, or through a handle.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use strikebook_engine::{Class, ClassId, Event, Market, Osi, Phase, Price, SeriesId};
use strikebook_shards::{Handle, SubmitError};

use super::auctions::Lengths;
use super::path::had_room;
use super::{LONG_CALL, LoadError, admin};

const NAP: Duration = Duration::from_millis(1);

/// A displayed price, and the size there.
pub(super) type Level = (Price, u64);

/// How one series stands.
#[derive(Debug, Clone, Copy)]
pub(super) struct Top {
    pub(super) is_open: bool,
    /// Its best displayed bid and offer.
    pub(super) best: [Option<Level>; 2],
}

pub(super) enum Desk {
    Admin { address: SocketAddr, token: Option<String> },
    Handle(Box<Handle>),
}

impl Desk {
    /// Every series, in the order of listing.
    pub(super) fn tops(&mut self, market: &Market) -> Result<Vec<Top>, LoadError> {
        let handle = match self {
            Self::Admin { address, .. } => return admin::fetch_tops(*address, market),
            Self::Handle(handle) => handle,
        };
        let mut by_class = vec![Vec::new(); market.classes().len()];
        let classes = market.classes().map(|(id, _)| id);
        ask(handle, classes, Handle::read_prices, |event| {
            if let Event::Prices(it) = event {
                let (bid, offer) = (it.displayed.bid(), it.displayed.offer());
                let best = [bid.zip(Some(it.bid_size)), offer.zip(Some(it.offer_size))];
                let top = Top { is_open: it.phase == Phase::Open, best };
                by_class[usize::from(it.series.class().0)].push(top);
            }
        })?;
        Ok(by_class.concat())
    }

    /// Every displayed bid and offer of one series, best first.
    pub(super) fn book(&mut self, id: SeriesId, osi: Osi) -> Result<[Vec<Level>; 2], LoadError> {
        let handle = match self {
            Self::Admin { address, .. } => return admin::fetch_book(*address, osi),
            Self::Handle(handle) => handle,
        };
        let mut sides = [Vec::new(), Vec::new()];
        ask(handle, [id], Handle::read_book, |event| {
            if let Event::Level(level) = event {
                sides[level.side as usize].push((level.price, level.size));
            }
        })?;
        Ok(sides)
    }

    /// How long the auctions of some classes last.
    pub(super) fn lengths<'a>(
        &self,
        classes: impl Iterator<Item = (ClassId, &'a Class)>,
    ) -> Result<HashMap<ClassId, Lengths>, LoadError> {
        let lengths = |class: &Class| match self {
            Self::Admin { address, .. } => admin::fetch_lengths(*address, class.name()),
            Self::Handle(_) => {
                let rules = &class.rules.complex;
                Ok([rules.coa_time, rules.aim_time, rules.sam_time])
            }
        };
        classes.map(|(id, class)| Ok((id, lengths(class)?))).collect()
    }

    /// Where each unit sends the complex feed.
    pub(super) fn complex_feed(&self) -> Result<Vec<SocketAddr>, LoadError> {
        match self {
            Self::Admin { address, .. } => Ok(admin::fetch_health(*address)?.complex_pitch),
            Self::Handle(_) => Ok(Vec::new()),
        }
    }

    /// Moves every class to a phase, and returns once the shards have done so.
    pub(super) fn set_phase(&mut self, market: &Market, phase: Phase) -> Result<(), LoadError> {
        match self {
            Self::Admin { address, token } => admin::post_phase(*address, token.as_deref(), phase),
            Self::Handle(handle) => {
                let classes = market.classes().map(|(id, _)| id);
                ask(handle, classes, |handle, id| handle.set_phase(id, phase), |_| {})
            }
        }
    }
}

/// Submits a command for each of `subjects`, and gives `take` every event that they cause.
fn ask<T: Copy>(
    handle: &mut Handle,
    subjects: impl IntoIterator<Item = T>,
    submit: impl Fn(&mut Handle, T) -> Result<(), SubmitError>,
    mut take: impl FnMut(Event<'_>),
) -> Result<(), LoadError> {
    let mut heard = Instant::now();
    // Takes what has come or else sleeps a little, and says whether the sync has come.
    let mut pump = |handle: &mut Handle| {
        let mut synced = false;
        let count = handle.poll(|_, event| match event {
            Event::Synced(_) => synced = true,
            event => take(event),
        });
        if count.map_err(SubmitError::from)? > 0 {
            heard = Instant::now();
        } else if heard.elapsed() > LONG_CALL {
            return Err(LoadError::Stuck);
        } else {
            handle.wait(NAP);
        }
        Ok(synced)
    };
    for subject in subjects {
        while !had_room(submit(handle, subject))? {
            pump(handle)?;
        }
    }
    while !had_room(handle.sync(0))? {
        pump(handle)?;
    }
    while !pump(handle)? {}
    Ok(())
}
