//! Symbol mappings and strategies' definitions, which are repeated for receivers that join late.

use std::ops::Range;

use arrayvec::ArrayVec;
use strikebook_shards::{
    ClassId, Handle, Leg, MAX_LEGS, Market, Osi, Right, SeriesId, SetupError, Side, Time, touched,
};
use zerocopy::IntoBytes;

use super::Wire;
use super::channel::{Channels, SECOND};
use crate::pitch::{self, Feed, Group, Message, spaced};
use crate::wire::padded;

/// How many series, and how many strategies, are repeated at each look at the time.
const MAPPINGS: usize = 500;
const DEFINITIONS: usize = 100;

/// What an exchange lists.
pub trait Listings {
    /// What it listed at the start.
    fn market(&self) -> &Market;

    /// A series' name, if it is listed now.
    fn osi(&self, series: SeriesId) -> Option<Osi>;
}

impl Listings for Handle {
    fn market(&self) -> &Market {
        self.market()
    }

    fn osi(&self, series: SeriesId) -> Option<Osi> {
        self.series(series).map(|it| it.osi)
    }
}

type Legs = ArrayVec<pitch::LegDefinition, MAX_LEGS>;

/// How far a loop over some instruments has got. It begins at most once a second.
#[derive(Default)]
struct Round<T> {
    next: Option<T>,
    began: Time,
}

impl<T: Copy> Round<T> {
    fn resume(&mut self, now: Time, first: T) -> Option<T> {
        if self.next.is_none() && now.0.saturating_sub(self.began.0) >= SECOND {
            (self.next, self.began) = (Some(first), now);
        }
        self.next.take()
    }
}

pub(super) struct Instruments {
    /// For each class, its name.
    underlyings: Vec<[u8; 8]>,
    /// For each shard, the legs of the strategy that it is defining.
    coming: Vec<Legs>,
    strategies: Vec<Option<(SeriesId, Legs)>>,
    mappings: Round<(u16, u32)>,
    definitions: Round<usize>,
}

impl Instruments {
    pub(super) fn new(
        listings: &impl Listings,
        shards: usize,
        strategies: usize,
    ) -> Result<Self, SetupError> {
        Ok(Self {
            underlyings: listings.market().classes().map(|(_, it)| spaced(it.name())).collect(),
            coming: vec![Legs::new(); shards],
            strategies: touched(strategies, None, "market data")?,
            mappings: Round::default(),
            definitions: Round::default(),
        })
    }

    pub(super) fn add_leg(&mut self, shard: usize, leg: Leg) {
        self.coming[shard].push(pitch::LegDefinition {
            symbol: spaced(leg.series.symbol()),
            ratio: (leg.ratio as i32 * if leg.side == Side::Buy { 1 } else { -1 }).into(),
            security_type: b'O',
        });
    }

    /// Announces a strategy, whose legs have just been added.
    pub(super) fn define(
        &mut self,
        shard: usize,
        slot: usize,
        strategy: SeriesId,
        channels: &mut Channels<impl Wire>,
    ) {
        self.strategies[slot] = Some((strategy, std::mem::take(&mut self.coming[shard])));
        if let Some((_, fixed, legs)) = self.definition(slot) {
            let fixed =
                pitch::ComplexInstrumentDefinition { time_offset: channels.offset(), ..fixed };
            channels.publish_bytes(channels.home(strategy), fixed.as_bytes(), legs);
        }
    }

    pub(super) fn retire(&mut self, slot: usize) {
        self.strategies[slot] = None;
    }

    /// Drops the strategies of a shard that is about to define them again.
    pub(super) fn forget(&mut self, shard: usize, slots: Range<usize>) {
        self.coming[shard].clear();
        self.strategies[slots].fill(None);
    }

    /// Each strategy, with its slot.
    pub(super) fn strategies(&self) -> impl Iterator<Item = (usize, SeriesId)> {
        self.strategies.iter().enumerate().filter_map(|(slot, it)| Some((slot, it.as_ref()?.0)))
    }

    /// The strategy in a slot, its definition and the bytes of its legs.
    pub(super) fn definition(
        &self,
        slot: usize,
    ) -> Option<(SeriesId, pitch::ComplexInstrumentDefinition, &[u8])> {
        let (strategy, legs) = self.strategies[slot].as_ref()?;
        let fixed = pitch::ComplexInstrumentDefinition {
            complex_instrument_id: strategy.symbol(),
            underlying: self.underlyings[usize::from(strategy.class().0)],
            instrument_type: *b"O\0\0\0",
            ..Group::with_entries(legs.len() as u8)
        };
        Some((*strategy, fixed, legs.as_bytes()))
    }

    pub(super) fn classes(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.underlyings.len()).map(|class| ClassId(class as u16))
    }

    pub(super) fn mapping(
        &self,
        series: SeriesId,
        listings: &impl Listings,
    ) -> Option<pitch::SymbolMapping> {
        let osi = listings.osi(series)?;
        let (date, strike) = (osi.expiry().number() % 1_000_000, osi.strike().thousandths());
        let right = if osi.right() == Right::Call { 'C' } else { 'P' };
        Some(pitch::SymbolMapping {
            feed_symbol: series.symbol(),
            osi_symbol: padded(format_args!("{:6}{date:06}{right}{strike:08}", osi.root())),
            symbol_condition: b'N',
            underlying: self.underlyings[usize::from(series.class().0)],
            ..Message::new()
        })
    }

    /// Sends the mapping of a series that was listed since the start, without waiting for its turn.
    pub(super) fn introduce(
        &self,
        series: SeriesId,
        listings: &impl Listings,
        channels: &mut Channels<impl Wire>,
    ) {
        if listings.market().series(series).is_none() {
            for feed in Feed::BOTH {
                self.send_mapping(feed, series, listings, channels);
            }
            channels.flush_mentions();
        }
    }

    /// Says whether there is such a series.
    fn send_mapping(
        &self,
        feed: Feed,
        series: SeriesId,
        listings: &impl Listings,
        channels: &mut Channels<impl Wire>,
    ) -> bool {
        let Some(mapping) = self.mapping(series, listings) else { return false };
        channels.mention((feed, channels.home(series).1), mapping.as_bytes(), &[]);
        true
    }

    /// Repeats some of each kind.
    pub(super) fn repeat(
        &mut self,
        now: Time,
        listings: &impl Listings,
        channels: &mut Channels<impl Wire>,
    ) {
        if let Some(first) = self.mappings.resume(now, (0, 0)) {
            for feed in Feed::BOTH {
                let (mut class, mut index) = first;
                for _ in 0..MAPPINGS {
                    let sent = self.send_mapping(
                        feed,
                        SeriesId::new(ClassId(class), index),
                        listings,
                        channels,
                    );
                    (class, index) = if sent { (class, index + 1) } else { (class + 1, 0) };
                }
                let has_more = usize::from(class) < self.underlyings.len();
                self.mappings.next = has_more.then_some((class, index));
            }
        }
        if let Some(first) = self.definitions.resume(now, 0) {
            let mut slots =
                (first..self.strategies.len()).filter(|&it| self.strategies[it].is_some());
            for (strategy, fixed, legs) in
                slots.by_ref().take(DEFINITIONS).filter_map(|it| self.definition(it))
            {
                channels.mention(channels.home(strategy), fixed.as_bytes(), legs);
            }
            self.definitions.next = slots.next();
        }
    }
}
