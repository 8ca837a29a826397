//! The rows about orders in one price-time book.

use std::hint::black_box;
use std::time::{Duration, Instant};

use strikebook_bench::stream::{ORDERS_IN_A_BATCH, Replay};
use strikebook_engine::{
    Allocation, BestPrices, Cancel, Capacities, Capacity, ClassRules, Command, Event, Market,
    NewOrder, Price, Series, SeriesId, SessionId, Sink, Ticket, Ticks, Time,
};
use strikebook_shards::ClientIds;

use crate::flow::{Action, CHUNK, Flow, Step, Trades};
use crate::order_flow::{MIDDLE, Shape, generate};
use crate::peers::{Race, race};
use crate::row::{Outcome, Row, Setup};

const UNIT: &str = "ns an operation";
const SESSION: SessionId = SessionId(0);
const STEPS: usize = 1_000_000;

pub fn run_mixed(setup: &Setup) -> Outcome<Vec<Row>> {
    let flow = generate(Shape { orders: 1_000, ticks: 50, trades: true, steps: STEPS }, setup.seed);
    let Race { peer, ours: [handle, id], others } =
        race(setup, &flow, [&mut || by_handle(&flow), &mut || by_id(&flow)])?;
    Ok(vec![
        Row::new("orders_vs_peer", UNIT, peer.clone(), ("strikebook", handle)).noting(&others),
        Row::new("orders_by_id_vs_peer", UNIT, peer, ("strikebook", id)),
    ])
}

pub fn run_deep(setup: &Setup) -> Outcome<Vec<Row>> {
    let (mut against_peer, mut against_shallow) = (Vec::new(), Vec::new());
    for ticks in [5, 2_500] {
        let flow =
            |orders| generate(Shape { orders, ticks, trades: false, steps: STEPS }, setup.seed);
        let (deep, shallow, prices) = (flow(100_000), flow(1_000), 2 * ticks);
        let Race { peer, ours: [deep, shallow], others } =
            race(setup, &deep, [&mut || by_handle(&deep), &mut || by_handle(&shallow)])?;
        let row = Row::new("deep_vs_peer", UNIT, peer, ("strikebook", deep.clone()));
        against_peer.push(row.noting(&format!("{prices} prices")).noting(&others));
        let row = Row::new("deep_book", UNIT, ("100,000 orders", deep), ("1,000", shallow));
        against_shallow.push(row.noting(&format!("{prices} prices")));
    }
    let mut rows = Row::worst_first(against_peer, |ratio| ratio);
    rows.extend(Row::worst_first(against_shallow, |ratio| -ratio));
    Ok(rows)
}

/// The engine at its default capacities. The class's protections are the defaults too, and the
/// away market is wider than any order.
fn open() -> Outcome<(Replay, SeriesId)> {
    let osi: strikebook_engine::Osi = "BOOK270115C00100000".parse()?;
    let (mut market, mut rules) = (Market::new(osi.expiry()), ClassRules::default());
    (rules.ticks, rules.allocation) = (Ticks::PennyAll, Allocation::PriceTime);
    let class = market.add_class("BOOK", rules)?;
    let [bid, offer] = [1, 3].map(|halves| Some(Price::from_cents(halves * i64::from(MIDDLE) / 2)));
    let series = market.add_series(class, Series::priced(osi, BestPrices::new(bid, offer)))?;
    Ok((Replay::with_room(&market, 0, Capacities::default().orders as usize)?, series))
}

enum Request {
    Order(NewOrder),
    Cancel(Cancel),
}

impl Request {
    /// A quarter of the orders are Priority Customers'.
    fn new(step: &Step, series: SeriesId) -> Self {
        let (id, limit) = (u64::from(step.order), Price::from_cents(step.cents.into()));
        let capacity = if id % 4 == 0 { Capacity::Customer } else { Capacity::Firm };
        match step.action {
            Action::Cancel => Self::Cancel(Cancel::new(id)),
            _ => Self::Order(NewOrder::limit(id, capacity, step.side, step.size, series, limit)),
        }
    }
}

/// Reads every event.
#[derive(Default)]
struct Outcomes {
    trades: Trades,
    refused: usize,
    /// The tickets of the orders that trades have ended.
    traded_out: Vec<Ticket>,
}

impl Sink for Outcomes {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>) {
        // Without `black_box` the compiler could leave out the fields that are not read.
        match event {
            Event::Filled(fill) => {
                black_box(fill);
                if fill.resting {
                    let order = fill.order.id.number().unwrap_or(u64::MAX);
                    self.trades.add(order, fill.price.units() as u64 / 100, fill.quantity.into());
                }
                self.traded_out.extend((fill.order.open == 0).then_some(fill.order.ticket));
            }
            Event::Accepted(accepted) => _ = black_box(accepted),
            Event::Cancelled(cancelled) => _ = black_box(cancelled),
            _ => self.refused += 1,
        }
    }
}

/// Nanoseconds a step. `apply` plays some steps, and says how much of its time counts.
fn time(
    flow: &Flow,
    mut apply: impl FnMut(&mut Replay, &[Step], &[Request], &mut Outcomes) -> Duration,
) -> Outcome<f64> {
    let (mut replay, series) = open()?;
    let (mut outcomes, mut requests) = (Outcomes::default(), Vec::new());
    let mut play = |steps: &[Step]| -> Duration {
        let play_chunk = |chunk: &[Step]| {
            requests.clear();
            requests.extend(chunk.iter().map(|step| Request::new(step, series)));
            apply(&mut replay, chunk, &requests, &mut outcomes)
        };
        steps.chunks(CHUNK).map(play_chunk).sum()
    };
    play(&flow.opening);
    let spent = play(&flow.timed);
    replay.engine.check()?;
    if outcomes.refused > 0 {
        return Err(format!("strikebook refused {} commands", outcomes.refused).into());
    }
    let mut resting = 0;
    replay.engine.apply(Time(0), Command::ReadBook(series), &mut |event: Event<'_>| {
        resting += if let Event::Level(level) = event { level.size } else { 0 };
    });
    flow.check("strikebook", outcomes.trades, resting)?;
    Ok(spent.as_nanos() as f64 / flow.work as f64)
}

/// Tickets are given out off the clock, as a handle does on its own thread.
pub fn by_handle(flow: &Flow) -> Outcome<f64> {
    let mut tickets = vec![Ticket::NONE; flow.opening.len() + flow.timed.len()];
    let mut free: Vec<_> = (0..Capacities::default().orders).rev().map(Ticket).collect();
    time(flow, |replay, steps, requests, outcomes| {
        let (mut commands, mut cancelled) = (Vec::with_capacity(CHUNK), Vec::new());
        for (step, request) in steps.iter().zip(requests) {
            let ticket = &mut tickets[step.order as usize];
            commands.push(match request {
                Request::Order(order) => {
                    *ticket = free.pop().unwrap_or(Ticket::NONE);
                    Command::Order { session: SESSION, ticket: Ok(*ticket), order }
                }
                Request::Cancel(cancel) => {
                    cancelled.push(*ticket);
                    Command::Cancel { session: SESSION, ticket: *ticket, cancel }
                }
            });
        }
        let started = Instant::now();
        commands.chunks(ORDERS_IN_A_BATCH).for_each(|batch| replay.apply_batch(batch, outcomes));
        let spent = started.elapsed();
        free.extend(cancelled.into_iter().chain(outcomes.traded_out.drain(..)));
        spent
    })
}

/// The clock also covers a handle's table of client ids: each order is listed and checked for a
/// duplicate, each cancel is looked up, and every event is followed.
fn by_id(flow: &Flow) -> Outcome<f64> {
    let room = Capacities::default().orders as usize;
    let mut ids = ClientIds::new(Replay::members(0)?.sessions(), room)?;
    time(flow, |replay, _, requests, outcomes| {
        let mut commands = Vec::with_capacity(ORDERS_IN_A_BATCH);
        let started = Instant::now();
        for batch in requests.chunks(ORDERS_IN_A_BATCH) {
            commands.clear();
            commands.extend(batch.iter().map(|request| match request {
                Request::Order(order) => {
                    Command::Order { session: SESSION, ticket: ids.open(SESSION, order), order }
                }
                Request::Cancel(cancel) => {
                    Command::Cancel { session: SESSION, ticket: ids.find(SESSION, cancel), cancel }
                }
            }));
            replay.apply_batch(&commands, &mut ids.following(outcomes));
        }
        let spent = started.elapsed();
        outcomes.traded_out.clear();
        spent
    })
}
