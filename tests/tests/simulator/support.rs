//! A small exchange, for the tests that write their inputs out.

use strikebook_engine::{
    Capacities, Capacity, ClassId, ClassRules, Firm, Market, Members, NewOrder, Osi, Port, Price,
    Right, Series, SeriesId, Session, SessionId, Side, Strike, Ticket,
};
use strikebook_tests::input::Input;
use strikebook_tests::venue::Venue;

pub const SERIES: SeriesId = SeriesId::new(ClassId(0), 0);
pub const OTHER_SERIES: SeriesId = SeriesId::new(ClassId(0), 1);
pub const STRATEGY: SeriesId = SeriesId::strategy(ClassId(0), 0);
pub const ORDER_PORT: SessionId = SessionId(0);
pub const BULK_PORT: SessionId = SessionId(1);
pub const PURGE_PORT: SessionId = SessionId(2);

/// Two calls, and one maker with a port of each kind.
pub fn venue() -> Venue {
    let mut market = Market::new(Venue::DATE.parse().unwrap());
    let class = market.add_class("C0", ClassRules::default()).unwrap();
    for strike in [50_000, 55_000].map(Strike::from_thousandths) {
        let osi = Osi::new("C0", "2027-06-01".parse().unwrap(), Right::Call, strike.unwrap());
        market.add_series(class, Series::new(osi.unwrap())).unwrap();
    }
    let mut members = Members::new();
    let firm = members.add_firm(Firm::maker("F0".parse().unwrap())).unwrap();
    for port in [Port::Order, Port::Bulk, Port::Purge] {
        members.add_session(Session::new(firm, port)).unwrap();
    }
    let mut capacities = Capacities::default();
    (capacities.orders, capacities.bulk_reports) = (100, 100);
    (capacities.strategies, capacities.auctions) = (4, 4);
    Venue { market, members, capacities }
}

pub fn limit(id: u32, capacity: Capacity, side: Side, size: u32, cents: i64) -> NewOrder {
    NewOrder::limit(u64::from(id), capacity, side, size, SERIES, Price::from_cents(cents))
}

/// Sends an order on the order port, with its id for a ticket.
pub fn send(order: NewOrder) -> Input {
    let ticket = Ok(Ticket(order.id.number().unwrap() as u32));
    Input::Order { session: ORDER_PORT, ticket, order }
}
