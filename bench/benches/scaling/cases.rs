//! The commands, each on the books that make it large.

use std::time::Duration;

use strikebook_shards::{
    AwayPrice, BestPrices, Bulk, ClassId, ClassRules, Market, MassCancel, Osi, Phase, Price, Quote,
    Right, Series, SeriesId, SessionId, Side, Strike,
};

use crate::Outcome;
use crate::venue::{ORDERS, OTHER, PURGES, QUOTES, Venue};

const CLASS: ClassId = ClassId(0);
const FIRST: SeriesId = SeriesId::new(CLASS, 0);

fn prices(bid: i64, offer: i64) -> BestPrices {
    BestPrices::new(Some(Price::from_cents(bid)), Some(Price::from_cents(offer)))
}

/// Classes of calls, each 1.00 to 1.20 in the away market.
pub fn market(classes: u32, series: u32) -> Outcome<Market> {
    let mut market = Market::new("2027-01-04".parse()?);
    for name in (0..classes).map(|number| format!("C{number}")) {
        let class = market.add_class(&name, ClassRules::default())?;
        for strike in (1..=series).filter_map(|number| Strike::from_thousandths(500 * number)) {
            let osi = Osi::new(&name, "2027-06-18".parse()?, Right::Call, strike)?;
            market.add_series(class, Series::priced(osi, prices(100, 120)))?;
        }
    }
    Ok(market)
}

/// Each series has an auction with one trade, and then two quotes enter its book.
pub fn opening(size: u32) -> Outcome<(Duration, usize)> {
    let mut venue = Venue::start(market(1, size)?)?;
    venue.send(|handle| handle.set_phase(CLASS, Phase::PreOpen))?;
    for series in (0..size).map(|index| SeriesId::new(CLASS, index)) {
        let quote = |side, cents| Quote::new(series, side, 50, Price::from_cents(cents));
        let quotes = [quote(Side::Buy, 102), quote(Side::Sell, 118)];
        venue.send(|handle| handle.quote(QUOTES, &Bulk::new(1), &quotes))?;
        venue.order(ORDERS, Side::Buy, series, 112)?;
        venue.order(OTHER, Side::Sell, series, 108)?;
    }
    venue.time(4 * size as usize, |handle| handle.set_phase(CLASS, Phase::Open))
}

/// Bids at 50 prices, dealt around 20,000 series in 500 classes.
fn spread_bids(venue: &mut Venue, from: SessionId, count: u32) -> Outcome<()> {
    (0..count).try_for_each(|number| {
        let series = SeriesId::new(ClassId((number % 500) as u16), number / 500 % 40);
        venue.order(from, Side::Buy, series, 50 + i64::from(number / 7 % 50))
    })
}

fn purge_among(purged: u32, others: u32) -> Outcome<(Duration, usize)> {
    let mut venue = Venue::start(market(500, 40)?)?;
    spread_bids(&mut venue, OTHER, others)?;
    spread_bids(&mut venue, ORDERS, purged)?;
    venue.time(purged as usize + 1, |handle| handle.mass_cancel(PURGES, &MassCancel::new(1)))
}

pub fn purge(size: u32) -> Outcome<(Duration, usize)> {
    purge_among(size, 0)
}

pub fn purge_few(size: u32) -> Outcome<(Duration, usize)> {
    purge_among(100, size)
}

/// `held` bids wait for 1.20, and `freed` for 1.10. The offer then goes from 1.10 to 1.15.
fn free(freed: u32, held: u32) -> Outcome<(Duration, usize)> {
    let mut venue = Venue::start(market(1, 1)?)?;
    let offer = |cents| [AwayPrice::new(FIRST, prices(100, cents))];
    (0..held).try_for_each(|_| venue.order(ORDERS, Side::Buy, FIRST, 120))?;
    venue.send(|handle| handle.away(&offer(110)))?;
    (0..freed).try_for_each(|_| venue.order(ORDERS, Side::Buy, FIRST, 110))?;
    venue.time(freed as usize, |handle| handle.away(&offer(115)))
}

pub fn free_all(size: u32) -> Outcome<(Duration, usize)> {
    free(size, 0)
}

pub fn free_one(size: u32) -> Outcome<(Duration, usize)> {
    free(1, size)
}
