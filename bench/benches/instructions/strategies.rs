//! The books of the cases that have strategies. Each is a call vertical, and a live one has a
//! resting bid that no quote reaches.

use strikebook_bench::stream::{Message, Replay, Tally};
use strikebook_engine::{
    BestPrices, Bulk, Capacity, ClassId, ClassRules, Coa, Command, Event, Leg, Market, NewOrder,
    NewStrategy, Osi, Price, Quote, Right, Series, SeriesId, SessionId, Side, Strike, Time,
};

use crate::{MAKERS, Outcome, apply_plain};

const LEG_QUOTES: usize = 2_000;
/// The same in every case, so that only the strategies differ.
const OTHER_LEGS: u32 = 1_010;
const BID: Price = Price::from_cents(5);

/// The market with two more series in every class, which are the legs of a live strategy.
pub fn in_every_class(market: &Market) -> Outcome<Replay> {
    let mut wider = market.clone();
    let mut pairs = Vec::new();
    for (id, class) in market.classes() {
        let mut list = |dollars| list_call(&mut wider, id, class.name(), dollars);
        pairs.push([list(1)?, list(2)?]);
    }
    let mut replay = Replay::with_room(&wider, MAKERS, pairs.len())?;
    for (id, legs) in (0..).zip(pairs) {
        legs.iter().for_each(|&leg| quote_both_sides(&mut replay, leg));
        let strategy = define(&mut replay, legs)?;
        rest_bid(&mut replay, id, strategy)?;
    }
    Ok(replay)
}

/// Offers in one series that is the bought leg of every strategy. Strategies are looked at once
/// for each message, so a message has one quote.
pub struct LegCase {
    pub changes_bbo: bool,
    pub live: usize,
    pub idle: usize,
}

impl LegCase {
    /// The books, and messages that a rehearsal has shown to do what the case says.
    pub fn prepare(&self) -> Outcome<(Replay, Vec<Message>)> {
        let (mut rehearsal, leg, live) = self.open()?;
        let messages: Vec<_> = (1..=LEG_QUOTES).map(|step| self.offer(leg, step)).collect();
        let mut before = sbos(&mut rehearsal, &live)?;
        for message in &messages {
            apply_plain(&mut rehearsal, message)?;
            let after = sbos(&mut rehearsal, &live)?;
            if before.iter().zip(&after).any(|(old, new)| (old != new) != self.changes_bbo) {
                return Err("a quote did not do to every live SBO what its case says".into());
            }
            before = after;
        }
        Ok((self.open()?.0, messages))
    }

    /// The books, the shared leg and the live strategies.
    fn open(&self) -> Outcome<(Replay, SeriesId, Vec<SeriesId>)> {
        let mut market = Market::new("2027-01-04".parse()?);
        let class = market.add_class("XYZ", ClassRules::default())?;
        let calls =
            (1..=1 + OTHER_LEGS).map(|dollars| list_call(&mut market, class, "XYZ", dollars));
        let calls = calls.collect::<Outcome<Vec<_>>>()?;
        let (leg, mut replay) = (calls[0], Replay::with_room(&market, MAKERS, self.live)?);
        calls.iter().for_each(|&call| quote_both_sides(&mut replay, call));
        replay.apply(&self.offer(leg, 0), &mut Tally::default());

        let others = calls[1..=self.idle + self.live].iter();
        let defined = others.map(|&other| define(&mut replay, [leg, other]));
        let live = defined.collect::<Outcome<Vec<_>>>()?.split_off(self.idle);
        (0..).zip(&live).try_for_each(|(id, &strategy)| rest_bid(&mut replay, id, strategy))?;
        Ok((replay, leg, live))
    }

    /// A second maker goes between two prices, both inside the first one's offer or both behind it.
    fn offer(&self, leg: SeriesId, step: usize) -> Message {
        let cents = if self.changes_bbo { 110 } else { 125 } + 5 * (step % 2) as i64;
        let quotes = [Quote::new(leg, Side::Sell, 10, Price::from_cents(cents))];
        Message::Quotes {
            maker: 1,
            bulk: Bulk::new(step as u64),
            quotes: quotes.into_iter().collect(),
        }
    }
}

fn list_call(market: &mut Market, class: ClassId, root: &str, dollars: u32) -> Outcome<SeriesId> {
    let strike = Strike::from_thousandths(1_000 * dollars).ok_or("the strike is out of range")?;
    let osi = Osi::new(root, "2030-01-17".parse()?, Right::Call, strike)?;
    let away = BestPrices::new(Some(Price::from_cents(90)), Some(Price::from_cents(140)));
    Ok(market.add_series(class, Series::priced(osi, away))?)
}

fn quote_both_sides(replay: &mut Replay, series: SeriesId) {
    let quote = |(side, cents)| Quote::new(series, side, 10, Price::from_cents(cents));
    let quotes = [(Side::Buy, 100), (Side::Sell, 120)].into_iter().map(quote).collect();
    replay.apply(&Message::Quotes { maker: 0, bulk: Bulk::new(0), quotes }, &mut Tally::default());
}

fn define(replay: &mut Replay, [bought, sold]: [SeriesId; 2]) -> Outcome<SeriesId> {
    let legs = &[Leg::new(Side::Buy, 1, bought), Leg::new(Side::Sell, 1, sold)];
    let (request, mut strategy) = (&NewStrategy::new(0), None);
    let command = Command::Define { session: SessionId(0), request, legs };
    replay.engine.apply(Time(0), command, &mut |event: Event<'_>| {
        if let Event::Defined(defined, _) = event {
            strategy = defined.is_new.then_some(defined.strategy);
        }
    });
    Ok(strategy.ok_or("a definition made no new strategy")?)
}

fn rest_bid(replay: &mut Replay, id: u64, strategy: SeriesId) -> Outcome<()> {
    let mut order = NewOrder::limit(id, Capacity::Customer, Side::Buy, 10, strategy, BID);
    order.coa = Coa::No;
    replay.apply(&Message::Order(order), &mut Tally::default());
    sbos(replay, &[strategy]).map(drop)
}

/// The SBO of each strategy. It is an error if one's bid is not in its book.
fn sbos(replay: &mut Replay, strategies: &[SeriesId]) -> Outcome<Vec<Price>> {
    let read = |&strategy| {
        let (mut sbo, mut has_bid) = (None, false);
        replay.engine.apply(Time(0), Command::ReadBook(strategy), &mut |event: Event<'_>| {
            match event {
                Event::Synthetic(synthetic) => sbo = Some(synthetic.own[1]),
                Event::Level(level) => has_bid |= (level.side, level.price) == (Side::Buy, BID),
                _ => {}
            }
        });
        Ok(sbo.filter(|_| has_bid).ok_or("a live strategy has no resting bid")?)
    };
    strategies.iter().map(read).collect()
}
