//! The engine's common operations, in a market of 19,000 series that four makers quote.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use strikebook_bench::generate_market;
use strikebook_bench::stream::{Message, Replay, Settings, Stream, Tally};
use strikebook_engine::{
    AwayPrice, BestPrices, Bulk, Cancel, Capacity, ClassId, Command, Engine, NewOrder, Price,
    Quote, SeriesId, SessionId, Side, Ticket, Time, TimeInForce,
};

/// Its class has penny ticks at every price.
const SERIES: SeriesId = SeriesId::new(ClassId(0), 0);
const CUSTOMER: SessionId = SessionId(0);
const MAKERS: u16 = 4;
const SWEPT_LEVELS: i64 = 10;

fn opened(settings: Settings) -> (Replay, Stream) {
    let market = generate_market(500, 19_000).unwrap();
    let mut stream = Stream::new(&market, settings).unwrap();
    (Replay::open(&market, &mut stream).unwrap(), stream)
}

/// An engine in which the makers and the away market are 1.00 bid and 2.00 offered in [`SERIES`].
fn wide_market() -> Engine {
    let (mut engine, bulk) = (opened(Settings::default()).0.engine, &Bulk::new(0));
    let (bid, offer) = (Price::from_cents(100), Price::from_cents(200));
    let away = [AwayPrice::new(SERIES, BestPrices::new(Some(bid), Some(offer)))];
    let mut tally = Tally::default();
    engine.apply(Time(0), Command::Away(&away), &mut tally);
    for size in [0, 10] {
        let quotes = &[(Side::Buy, bid), (Side::Sell, offer)]
            .map(|(side, price)| Quote::new(SERIES, side, size, price));
        for session in (1..=MAKERS).map(SessionId) {
            engine.apply(Time(0), Command::Quotes { session, bulk, quotes }, &mut tally);
        }
    }
    assert_eq!(tally, Tally { quotes: 16, ..Tally::default() });
    engine
}

fn enter(engine: &mut Engine, ticket: u32, order: &NewOrder, tally: &mut Tally) {
    let command = Command::Order { session: CUSTOMER, ticket: Ok(Ticket(ticket)), order };
    engine.apply(Time(0), black_box(command), tally);
}

fn order(id: u32, side: Side, quantity: u32, cents: i64) -> NewOrder {
    NewOrder::limit(u64::from(id), Capacity::Firm, side, quantity, SERIES, Price::from_cents(cents))
}

/// The standard stream's bulk messages of 20. Its away prices are applied too, and take time.
fn quote_update(criterion: &mut Criterion) {
    let (mut replay, mut stream) =
        opened(Settings { quotes_per_message: Some(20), ..Settings::default() });
    let mut group = criterion.benchmark_group("engine");
    group.throughput(Throughput::Elements(20)).bench_function("quote_update", |bencher| {
        bencher.iter_custom(|updates| {
            let (mut tally, mut spent, mut batch) = (Tally::default(), Duration::ZERO, Vec::new());
            while tally.quotes < 20 * updates {
                batch.clear();
                let mut left = (updates - tally.quotes / 20).min(1_000);
                while left > 0 {
                    let (_, message) = stream.next_message();
                    left -= u64::from(matches!(message, Message::Quotes { .. }));
                    batch.extend(Some(message).filter(Message::is_quoting));
                }
                let started = Instant::now();
                batch.iter().for_each(|message| replay.apply(message, &mut tally));
                spent += started.elapsed();
            }
            spent
        });
    });
}

fn add_and_cancel(criterion: &mut Criterion) {
    let (mut engine, mut tally) = (wide_market(), Tally::default());
    for ticket in 1..=500 {
        let resting = order(ticket, Side::Buy, 5, 100 + i64::from(ticket % 50));
        enter(&mut engine, ticket, &resting, &mut tally);
    }
    let orders: Vec<_> = (0..64).map(|step| order(0, Side::Buy, 5, 100 + step * 37 % 64)).collect();
    let (mut orders, cancel) = (orders.iter().cycle(), &Cancel::new(0));
    criterion.bench_function("engine/add_and_cancel", |bencher| {
        bencher.iter(|| {
            enter(&mut engine, 0, orders.next().unwrap(), &mut tally);
            let command = Command::Cancel { session: CUSTOMER, ticket: Ticket(0), cancel };
            engine.apply(Time(0), black_box(command), &mut tally);
        });
    });
    assert_eq!(tally, Tally::default());
}

/// One order takes four orders at each of ten prices. Putting them back is not timed.
fn sweep(criterion: &mut Criterion) {
    let (mut engine, mut tally, mut sweeps) = (wide_market(), Tally::default(), 0);
    let resting = 4 * SWEPT_LEVELS as u32;
    let mut taker = order(0, Side::Buy, 5 * resting, 150 + SWEPT_LEVELS);
    taker.terms.time_in_force = TimeInForce::Ioc;
    criterion.bench_function("engine/sweep", |bencher| {
        bencher.iter_custom(|count| {
            let once = |_| {
                for ticket in 1..=resting {
                    let offer =
                        order(ticket, Side::Sell, 5, 150 + i64::from(ticket) % SWEPT_LEVELS);
                    enter(&mut engine, ticket, &offer, &mut tally);
                }
                let started = Instant::now();
                enter(&mut engine, 0, &taker, &mut tally);
                started.elapsed()
            };
            sweeps += count;
            (0..count).map(once).sum()
        });
    });
    assert_eq!(tally, Tally { trades: sweeps * u64::from(resting), ..Tally::default() });
}

criterion_group!(benches, quote_update, add_and_cancel, sweep);
criterion_main!(benches);
