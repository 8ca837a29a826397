//! The embedding API, used as a gateway would use it.

mod away;
mod bbo;
mod capacities;
mod changes;
mod data;
mod departures;
mod event_loop;
mod gate;
mod ids;
mod mass_cancel;
mod risk;
mod threads;
mod timers;
mod units;

use std::time::{Duration, Instant};

use strikebook_shards::*;

/// Order sessions on the first handle, one on the second, and a bulk session on the first.
const FIRST: SessionId = SessionId(0);
const SECOND: SessionId = SessionId(1);
const OTHER_HANDLE: SessionId = SessionId(2);
const MAKER: SessionId = SessionId(3);

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Four classes of three series, with no away market.
fn market() -> Market {
    let mut market = Market::new("2027-01-04".parse().unwrap());
    for name in ["AAA", "BBB", "CCC", "DDD"] {
        let class = market.add_class(name, ClassRules::default()).unwrap();
        for strike in 1..=3 {
            let osi = format!("{name}270115C{:08}", strike * 10_000).parse().unwrap();
            market.add_series(class, Series::new(osi)).unwrap();
        }
    }
    market
}

fn members(change: impl Fn(&mut Session)) -> Members {
    let mut members = Members::new();
    for (port, handle) in [(Port::Order, 0), (Port::Order, 0), (Port::Order, 1), (Port::Bulk, 0)] {
        let mut session =
            Session::new(members.add_firm(Firm::maker("FIRM".parse().unwrap())).unwrap(), port);
        session.handle = handle;
        change(&mut session);
        members.add_session(session).unwrap();
    }
    members
}

fn capacities(orders: u32) -> Capacities {
    let mut capacities = Capacities::default();
    (capacities.orders, capacities.bulk_reports) = (orders, 64);
    capacities
}

fn builder(orders: u32) -> Builder {
    Exchange::builder(market(), members(|_| {})).capacities(capacities(orders))
}

/// Classes 0 and 1 are on different shards.
fn on_two_shards(builder: Builder) -> Builder {
    builder.shards(2).assign_class(ClassId(0), 1).assign_class(ClassId(1), 2)
}

fn series(class: u16) -> SeriesId {
    SeriesId::new(ClassId(class), 0)
}

fn order(id: u64, side: Side, quantity: u32, class: u16, cents: i64) -> NewOrder {
    NewOrder::limit(id, Capacity::Customer, side, quantity, series(class), Price::from_cents(cents))
}

fn buy(id: u64, class: u16) -> NewOrder {
    order(id, Side::Buy, 10, class, 100)
}

/// An event in a few words.
fn describe(event: Event<'_>) -> String {
    match event {
        Event::Accepted(accepted) => format!("accepted {}", accepted.order.id),
        Event::Modified(modified) => {
            format!("modified {} to {}", modified.previous_id, modified.order.id)
        }
        Event::Rejected(rejected) => format!("rejected {} {}", rejected.id, rejected.why.reason),
        Event::Filled(filled) => format!("filled {} {}", filled.order.id, filled.quantity),
        Event::Cancelled(cancelled) => {
            format!("cancelled {} {}", cancelled.order.id, cancelled.why.reason)
        }
        Event::Restated(restated) => {
            format!("restated {} {}", restated.order.id, restated.order.price)
        }
        Event::Quoted(quoted, results) => {
            format!(
                "quoted {} {:?}",
                quoted.id,
                results.iter().map(|result| result.outcome).collect::<Vec<_>>()
            )
        }
        Event::MassCancelled(answer) => format!("mass-cancelled {}", answer.count),
        Event::Tripped(tripped) => format!("tripped {} {}", tripped.firm.0, tripped.measure),
        Event::RiskReset(reset) => format!("reset {}", reset.request.id),
        Event::Bbo(bbo) => {
            let [bid, offer] =
                [bbo.prices.bid(), bbo.prices.offer()].map(Option::unwrap_or_default);
            format!("bbo {} {bid} {offer} {}", bbo.bid_size, bbo.offer_size)
        }
        other => format!("{other:?}"),
    }
}

/// Steps and polls until there is nothing left to do.
fn settle(stepper: &mut Stepper, handle: &mut Handle) -> Vec<String> {
    let mut events = Vec::new();
    while stepper.step(Time(1)) + handle.poll(|_, event| events.push(describe(event))).unwrap() > 0
    {
    }
    events
}

/// Polls a threaded exchange until `count` events have come.
fn receive(handle: &mut Handle, count: usize) -> Vec<String> {
    let (mut events, began) = (Vec::new(), Instant::now());
    while events.len() < count {
        handle.wait(PATIENCE);
        handle.poll(|_, event| events.push(describe(event))).unwrap();
        assert!(began.elapsed() < PATIENCE, "only {} of {count} events came", events.len());
    }
    events
}
