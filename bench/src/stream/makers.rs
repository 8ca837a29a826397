//! Market makers, who requote in bulk.

use arrayvec::ArrayVec;
use strikebook_engine::{Bulk, MAX_QUOTES, Price, Quote, SeriesId, Side};

use super::pricing::{Fair, HISTORY};
use super::view::{Source, reaches};
use super::{Message, World};

pub(super) const LARGEST_QUOTE: u32 = 50;
const SMALLEST_QUOTE: u32 = 5;
const QUOTES_PER_FAT_FINGER: u32 = 1_000;
const QUOTES_PER_DELETE: u32 = 200;
/// How often the walk makes quotes lock depends on the chain. So that every chain gets the same
/// mix, the makers earn one lock in so many quotes, and step back from any beyond that.
const QUOTES_PER_LOCK: u32 = 30;
/// With so many locks earned and unused, a maker leans on the market without waiting for the walk.
const MOST_LOCKS_SAVED: u32 = 32;

type Quotes = ArrayVec<Quote, MAX_QUOTES>;

#[derive(Debug, Clone)]
pub(super) struct Makers {
    /// How many messages each has sent.
    messages: Vec<u64>,
    /// In quotes, toward the next locks.
    lock_credit: u32,
}

/// Every maker is behind the away market, each by its own number of steps.
fn lag(maker: usize) -> usize {
    1 + maker * 4 % (HISTORY - 1)
}

/// In half-widths of the chain's market. The slower makers quote wider.
fn spread(maker: usize) -> f64 {
    0.6 + 0.04 * lag(maker) as f64
}

impl Makers {
    pub(super) fn new(makers: usize) -> Self {
        Self { messages: vec![0; makers], lock_credit: 0 }
    }

    pub(super) fn open<E>(
        &mut self,
        world: &mut World,
        send: impl FnMut(Message) -> Result<(), E>,
    ) -> Result<(), E> {
        let all: Vec<SeriesId> = world.pricing.all_series().collect();
        self.cover(&all, send, |maker, series, side| calm_quote(world, maker, series, side))
    }

    pub(super) fn withdraw<E>(
        &mut self,
        world: &mut World,
        holds: impl Fn(SeriesId) -> bool,
        send: impl FnMut(Message) -> Result<(), E>,
    ) -> Result<(), E> {
        let held: Vec<SeriesId> = world.pricing.all_series().filter(|&one| holds(one)).collect();
        self.cover(&held, send, |_, series, side| Quote::new(series, side, 0, Price::ZERO))
    }

    /// Sends a quote from every maker on both sides of each series.
    fn cover<E>(
        &mut self,
        series: &[SeriesId],
        mut send: impl FnMut(Message) -> Result<(), E>,
        mut quote: impl FnMut(usize, SeriesId, Side) -> Quote,
    ) -> Result<(), E> {
        let classes = series.chunk_by(|one, next| one.class() == next.class());
        for batch in classes.flat_map(|class| class.chunks(MAX_QUOTES / 2)) {
            for maker in 0..self.messages.len() {
                let sides = batch.iter().flat_map(|&series| Side::BOTH.map(|side| (series, side)));
                let quotes = sides.map(|(series, side)| quote(maker, series, side)).collect();
                send(self.message(maker, quotes))?;
            }
        }
        Ok(())
    }

    pub(super) fn next(&mut self, world: &mut World, fixed_count: Option<usize>) -> Message {
        let maker = world.dice.below(self.messages.len() as u32) as usize;
        let class = world.pricing.draw_class(&mut world.dice);
        world.pricing.walk(class, &mut world.dice);
        let sides = 2 * world.pricing.series_in(class);
        let drawn_count = (1 + world.dice.below(MAX_QUOTES as u32) as usize).min(sides);
        let count = fixed_count.unwrap_or(drawn_count);

        let mut quotes = Quotes::new();
        // A class may have fewer sides than a fixed count asks for. The surplus is quoted far from
        // the market, where it causes no report, and replaced later in the same message.
        for surplus in 0..count.saturating_sub(sides) {
            let series =
                world.pricing.traded_in(class).nth(surplus % sides / 2).expect("it has so many");
            let side = Side::BOTH[surplus % 2];
            let price = world.pricing.fair(series, 0).price(side, 1e9, 0);
            world.view.set(world.pricing.place(series), Source::Maker(maker), side, Some(price));
            quotes.push(Quote::new(series, side, SMALLEST_QUOTE, price));
        }
        let surplus = quotes.len();
        while quotes.len() < count {
            let series = world.pricing.draw_series(class, &mut world.dice);
            if quotes[surplus..].iter().any(|quote| quote.series() == series) {
                continue;
            }
            let fair = world.pricing.fair(series, lag(maker));
            let first = retreating_side(world, maker, series, &fair);
            for side in [first, first.opposite()].into_iter().take(count - quotes.len()) {
                quotes.push(self.requote(world, maker, series, side, &fair));
            }
        }
        self.message(maker, quotes)
    }

    /// A message of the open mix. Prices stand still and no quote locks, so that no series is kept
    /// from opening by a crossed market.
    pub(super) fn next_calm(&mut self, world: &mut World, fixed_count: Option<usize>) -> Message {
        let maker = world.dice.below(self.messages.len() as u32) as usize;
        let class = world.pricing.draw_class(&mut world.dice);
        let count = fixed_count.unwrap_or(1 + world.dice.below(MAX_QUOTES as u32) as usize);
        let mut quotes = Quotes::new();
        while quotes.len() < count {
            let series = world.pricing.draw_series(class, &mut world.dice);
            let sides = Side::BOTH.into_iter().take(count - quotes.len());
            quotes.extend(sides.map(|side| calm_quote(world, maker, series, side)));
        }
        self.message(maker, quotes)
    }

    fn requote(
        &mut self,
        world: &mut World,
        maker: usize,
        series: SeriesId,
        side: Side,
        fair: &Fair,
    ) -> Quote {
        let (place, source) = (world.pricing.place(series), Source::Maker(maker));
        let last = world.view.get(place, source, side);
        let size = draw_size(world);
        self.lock_credit += 1;

        let mistake = world.dice.one_in(QUOTES_PER_FAT_FINGER);
        let (size, price, rests) = match mistake.then(|| fat_finger(world, series, side, fair)) {
            // A rejected quote takes the resting one with it.
            Some(Some(price)) => (size, price, false),
            _ if last.is_some() && world.dice.one_in(QUOTES_PER_DELETE) => (0, Price::ZERO, false),
            _ => {
                let wanted = fair.price(side, spread(maker), world.dice.below(3));
                let (size, price) =
                    self.lock(world, series, side, fair, wanted, size).unwrap_or_else(|| {
                        (size, passive_price(world, place, side, fair, wanted, last))
                    });
                (size, price, true)
            }
        };
        world.view.set(place, source, side, rests.then_some(price));
        Quote::new(series, side, size, price)
    }

    /// The size and price of a quote that locks or crosses the NBBO, if this is to be one. It
    /// stays inside the narrowest fat-finger buffer.
    fn lock(
        &mut self,
        world: &mut World,
        series: SeriesId,
        side: Side,
        fair: &Fair,
        wanted: Price,
        size: u32,
    ) -> Option<(u32, Price)> {
        let place = world.pricing.place(series);
        let opposite = world.view.best(place, side.opposite())?;
        let buffer = world.pricing.quote_buffer(series.class()).minimum();
        let price = match self.lock_credit / QUOTES_PER_LOCK {
            0 => return None,
            _ if reaches(side, wanted, opposite) => {
                let furthest = fair.ticks.round_back(side, through(side, opposite, buffer))?;
                if reaches(side, wanted, furthest) { furthest } else { wanted }
            }
            MOST_LOCKS_SAVED.. => opposite,
            _ => return None,
        };
        // There must be a tick for Price Adjust to go to, and one left for the other side.
        fair.ticks.tick_back(Side::Buy, price.min(opposite))?;
        fair.ticks.tick_back(Side::Sell, price.max(opposite))?;
        let size =
            Some(world.view.spare_customer(place, side, price, size)).filter(|&size| size > 0)?;
        self.lock_credit -= QUOTES_PER_LOCK;
        Some((size, price))
    }

    fn message(&mut self, maker: usize, quotes: Quotes) -> Message {
        let mut bulk = Bulk::new(self.messages[maker]);
        self.messages[maker] += 1;
        bulk.terms.post_only = maker % 4 == 3;
        Message::Quotes { maker, bulk, quotes }
    }
}

/// A quote on its own side of the series' value.
fn calm_quote(world: &mut World, maker: usize, series: SeriesId, side: Side) -> Quote {
    let World { dice, pricing, view } = world;
    let price = pricing.fair(series, 0).price(side, spread(maker), dice.below(3));
    view.set(pricing.place(series), Source::Maker(maker), side, Some(price));
    Quote::new(series, side, draw_size(world), price)
}

/// `wanted`, or the best price that stays clear of the NBBO, and nearly always a new price.
pub(super) fn passive_price(
    world: &mut World,
    place: usize,
    side: Side,
    fair: &Fair,
    wanted: Price,
    last: Option<Price>,
) -> Price {
    let opposite = world.view.best(place, side.opposite());
    let locked = |price| opposite.filter(|&opposite| reaches(side, price, opposite));
    let price = locked(wanted).and_then(|at| fair.ticks.tick_back(side, at)).unwrap_or(wanted);
    if last != Some(price) || world.dice.one_in(8) {
        return price;
    }
    let ahead = || fair.ticks.tick_back(side.opposite(), price).filter(|&up| locked(up).is_none());
    fair.ticks.tick_back(side, price).or_else(ahead).unwrap_or(price)
}

/// The side to move first, so that a maker does not run into its own old quote.
fn retreating_side(world: &World, maker: usize, series: SeriesId, fair: &Fair) -> Side {
    let last = |side| world.view.get(world.pricing.place(series), Source::Maker(maker), side);
    match (last(Side::Buy), last(Side::Sell)) {
        (Some(bid), Some(offer)) if 2.0 * fair.value < (bid.units() + offer.units()) as f64 => {
            Side::Buy
        }
        (None, _) => Side::Buy,
        _ => Side::Sell,
    }
}

/// A slipped decimal point, if that is past the buffer and short of a put's strike. The away price bounds the real NBBO from
/// the other direction than the view does, so the rejection is certain.
fn fat_finger(world: &World, series: SeriesId, side: Side, fair: &Fair) -> Option<Price> {
    let away = world.view.get(world.pricing.place(series), Source::Away, side.opposite())?;
    let rule = world.pricing.quote_buffer(series.class());
    let share = Price::from_units(away.units() * rule.percent().millionths() / 1_000_000 + 1);
    let allowed = through(side, away, share.clamp(rule.minimum(), rule.maximum()));
    let slipped = if side == Side::Buy { away.units() * 10 } else { away.units() / 10 };
    let price = fair.ticks.round_back(side, Price::from_units(slipped))?;
    let is_barred = side == Side::Buy && world.pricing.reaches_strike(series, price);
    (!reaches(side, allowed, price) && !is_barred).then_some(price)
}

/// `amount` more aggressive than `price`.
fn through(side: Side, price: Price, amount: Price) -> Price {
    let sign = if side == Side::Buy { 1 } else { -1 };
    Price::from_units(price.units() + sign * amount.units())
}

fn draw_size(world: &mut World) -> u32 {
    SMALLEST_QUOTE + world.dice.below(LARGEST_QUOTE - SMALLEST_QUOTE + 1)
}
