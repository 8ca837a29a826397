//! The stream: makers' quotes, away prices and customers' orders for any market, and in the complex
//! mix also spreads and their auctions.
//!
//! The same market and settings give the same messages on every platform. The arithmetic is
//! therefore limited to what IEEE 754 rounds exactly. Any change to the messages needs a new
//! [`VERSION`].

mod bell;
mod complex;
mod customers;
mod inference;
mod makers;
mod message;
mod pricing;
mod replay;
mod view;

use arrayvec::ArrayVec;
use strikebook_engine::{AwayPrice, BestPrices, MAX_QUOTES, Market, NewOrder, SeriesId, Side};

use self::complex::Broker;
pub(crate) use self::complex::{MOST_LIVE_SPREADS, MOST_TRADED};
pub use self::complex::{Notice, RESPONDERS};
use self::customers::Customers;
pub(crate) use self::customers::MOST_LIVE_ORDERS;
use self::makers::Makers;
pub use self::message::{CONTRA_IDS, Kind, Legs, Message, Sender};
use self::pricing::Pricing;
pub use self::replay::{BULKS_IN_A_BATCH, ORDERS_IN_A_BATCH, Replay, Tally};
use self::view::{Source, View};
use crate::dice::Dice;

/// Runs are comparable only if their streams have the same version.
pub const VERSION: u32 = 1;
/// The most makers, which is the number of demo bulk logins.
pub const MAX_MAKERS: usize = 64;
/// The most series times makers. The stream remembers each one's last quote.
pub const MAX_MAKER_SERIES: usize = 20_000_000;
/// The away prices in one message.
pub const AWAY_BATCH: usize = 20;

const QUOTES_PER_AWAY_PRICE: u64 = 4;
const QUOTES_PER_ORDER: u64 = 50;
const QUOTES_PER_SPREAD: u64 = 50;

/// What the stream holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Mix {
    /// Quotes, away prices and simple orders.
    #[default]
    Standard,
    /// Those, and complex orders and auctions.
    Complex,
    /// Makers' quotes, in a market that opens while they come.
    Open,
}

impl Mix {
    /// Every mix.
    pub const ALL: [Self; 3] = [Self::Standard, Self::Complex, Self::Open];

    /// Its word in flags and reports.
    pub fn word(self) -> &'static str {
        ["standard", "complex", "open"][self as usize]
    }
}

/// What may vary between streams.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Settings {
    /// Seeds every draw.
    pub seed: u64,
    /// How many makers quote.
    pub makers: usize,
    /// The quotes in every bulk message. With `None` each has from 1 to 20.
    pub quotes_per_message: Option<usize>,
    /// What it holds.
    pub mix: Mix,
}

impl Default for Settings {
    fn default() -> Self {
        Self { seed: 1, makers: 4, quotes_per_message: None, mix: Mix::Standard }
    }
}

/// Settings, or a market, from which no stream can be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum StreamError {
    /// Too few or too many makers.
    #[error("there are logins for 1 to {MAX_MAKERS} makers, not {0}")]
    Makers(usize),
    /// Too few or too many quotes for one message.
    #[error("a bulk message holds 1 to {MAX_QUOTES} quotes, not {0}")]
    QuotesPerMessage(usize),
    /// There is nothing to quote.
    #[error("the market lists no series that can be quoted")]
    NoSeries,
    /// There is nothing to make a strategy of.
    #[error("the complex mix needs a class with at least two series")]
    NoSpreads,
    /// There is nothing to hold an opening auction in.
    #[error("the open mix needs a series whose market is narrow enough for an opening auction")]
    NoCrossing,
    /// Series times makers is too large.
    #[error("series times makers is {0}, but may be at most {MAX_MAKER_SERIES}")]
    TooLarge(usize),
}

impl Settings {
    /// Checks what can be checked without a market.
    pub fn check(&self) -> Result<(), StreamError> {
        match self.quotes_per_message {
            _ if !(1..=MAX_MAKERS).contains(&self.makers) => Err(StreamError::Makers(self.makers)),
            Some(count) if !(1..=MAX_QUOTES).contains(&count) => {
                Err(StreamError::QuotesPerMessage(count))
            }
            _ => Ok(()),
        }
    }
}

/// What every part of the stream looks at.
#[derive(Debug, Clone)]
struct World {
    dice: Dice,
    pricing: Pricing,
    view: View,
}

/// An endless source of messages, in bounded memory.
///
/// Call [`open_away`](Self::open_away) and then [`open_quotes`](Self::open_quotes) once, before
/// [`next_message`](Self::next_message). The complex mix also needs
/// [`open_strategies`](Self::open_strategies) and [`name_strategies`](Self::name_strategies), and
/// the open mix [`crossing_orders`](Self::crossing_orders).
#[derive(Debug, Clone)]
pub struct Stream {
    settings: Settings,
    world: World,
    makers: Makers,
    customers: Customers,
    broker: Option<Box<Broker>>,
    responders: Option<complex::Responders>,
    /// Timed quotes, away prices, orders and turns of the broker so far.
    quotes: u64,
    away_prices: u64,
    orders: u64,
    spreads: u64,
    last_bulk_quotes: u64,
}

impl Stream {
    /// A stream around the market's away prices.
    pub fn new(market: &Market, settings: Settings) -> Result<Self, StreamError> {
        settings.check()?;
        let size = market.series_count() * settings.makers;
        if size > MAX_MAKER_SERIES {
            return Err(StreamError::TooLarge(size));
        }
        let mut pricing = Pricing::new(market);
        if settings.mix == Mix::Open {
            pricing.narrow(market);
        }
        if pricing.all_series().next().is_none() {
            return Err(StreamError::NoSeries);
        }
        let mut world = World {
            dice: Dice::new(settings.seed),
            pricing,
            view: View::new(market.series_count(), settings.makers),
        };
        let (makers, customers) = (Makers::new(settings.makers), Customers::new());
        let broker = (settings.mix == Mix::Complex).then(|| Broker::new(market, &mut world));
        Ok(Self {
            settings,
            world,
            makers,
            customers,
            broker: broker.transpose()?.map(Box::new),
            responders: None,
            quotes: 0,
            away_prices: 0,
            orders: 0,
            spreads: 0,
            last_bulk_quotes: 0,
        })
    }

    /// Its settings.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// Deletes whatever quotes the makers have from an earlier run in the series that `holds`.
    pub fn withdraw<E>(
        &mut self,
        holds: impl Fn(SeriesId) -> bool,
        send: impl FnMut(Message) -> Result<(), E>,
    ) -> Result<(), E> {
        self.makers.withdraw(&mut self.world, holds, send)
    }

    /// The first part of the untimed opening: an away market in every series.
    pub fn open_away<E>(
        &mut self,
        mut send: impl FnMut(Message) -> Result<(), E>,
    ) -> Result<(), E> {
        let all: Vec<SeriesId> = self.world.pricing.all_series().collect();
        all.chunks(AWAY_BATCH).try_for_each(|batch| {
            send(Message::Away(batch.iter().map(|&series| self.away_price(series)).collect()))
        })
    }

    /// The second part: every maker quotes both sides of every series.
    pub fn open_quotes<E>(&mut self, send: impl FnMut(Message) -> Result<(), E>) -> Result<(), E> {
        self.makers.open(&mut self.world, send)
    }

    /// The third part, which only the complex mix has: the definitions of what it will trade.
    pub fn open_strategies<E>(
        &mut self,
        send: impl FnMut(Message) -> Result<(), E>,
    ) -> Result<(), E> {
        self.broker.as_mut().map_or(Ok(()), |broker| broker.open(send))
    }

    /// The third part of the open mix: pairs of orders that will trade as their series opens.
    pub fn crossing_orders(&mut self, market: &Market) -> Result<Vec<[NewOrder; 2]>, StreamError> {
        Some(bell::crossing_orders(market, &mut self.world))
            .filter(|pairs| !pairs.is_empty())
            .ok_or(StreamError::NoCrossing)
    }

    /// Every series that the makers quote.
    pub fn quoted_series(&self) -> impl Iterator<Item = SeriesId> {
        self.world.pricing.all_series()
    }

    /// Whether a sender has any timed message.
    pub fn is_timed(&self, sender: Sender) -> bool {
        match sender {
            Sender::Maker(_) => true,
            Sender::Responder(_) => false,
            _ => self.settings.mix != Mix::Open,
        }
    }

    /// Takes the id that answered each of those definitions, or `None` if it was refused.
    pub fn name_strategies(&mut self, ids: &[Option<SeriesId>]) {
        if let Some(broker) = &mut self.broker {
            broker.name(ids);
            self.responders = Some(broker.responders(self.settings.seed));
        }
    }

    /// What one responder sends on hearing of an auction. No later message depends on it.
    pub fn respond(&mut self, responder: usize, notice: &Notice) -> Option<Message> {
        self.responders.as_mut()?.respond(&self.world, responder, notice)
    }

    /// The next timed message, and when it is due, counted in thirds of a quote from the start.
    ///
    /// A bulk message is due once the quotes before it have had their time. Orders and away
    /// prices take no time of their own, and fall in the gaps.
    pub fn next_message(&mut self) -> (u64, Message) {
        let now = 3 * self.quotes;
        if self.settings.mix == Mix::Open {
            let message = self.makers.next_calm(&mut self.world, self.settings.quotes_per_message);
            self.quotes += message.quotes().len() as u64;
            (now, message)
        } else if (self.orders + 1) * QUOTES_PER_ORDER <= self.quotes {
            self.orders += 1;
            (now - 2 * self.last_bulk_quotes, self.customers.next(&mut self.world))
        } else if let Some(broker) = &mut self.broker
            && (self.spreads + 1) * QUOTES_PER_SPREAD <= self.quotes
        {
            self.spreads += 1;
            (now - self.last_bulk_quotes, broker.next(&mut self.world, &mut self.customers))
        } else if (self.away_prices + AWAY_BATCH as u64) * QUOTES_PER_AWAY_PRICE <= self.quotes {
            self.away_prices += AWAY_BATCH as u64;
            let mut prices = ArrayVec::new();
            while !prices.is_full() {
                let World { dice, pricing, .. } = &mut self.world;
                let class = pricing.draw_class(dice);
                let series = pricing.draw_series(class, dice);
                prices.push(self.away_price(series));
            }
            (now - self.last_bulk_quotes, Message::Away(prices))
        } else {
            let message = self.makers.next(&mut self.world, self.settings.quotes_per_message);
            self.last_bulk_quotes = message.quotes().len() as u64;
            self.quotes += self.last_bulk_quotes;
            (now, message)
        }
    }

    /// The other exchanges follow the underlying with no lag, and pay no heed to our book.
    fn away_price(&mut self, series: SeriesId) -> AwayPrice {
        let World { dice, pricing, view } = &mut self.world;
        let fair = pricing.fair(series, 0);
        let [bid, offer] = Side::BOTH.map(|side| {
            let price = fair.price(side, dice.between(0.8, 1.3), dice.below(2));
            view.set(pricing.place(series), Source::Away, side, Some(price));
            Some(price)
        });
        AwayPrice::new(series, BestPrices::new(bid, offer))
    }
}
