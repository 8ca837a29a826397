//! What Price Adjust and the fat-finger checks report that no scenario can expect: the prices in the
//! way, whether a move sets the NBBO, and that nothing else is restated.

use strikebook_shards::*;

const SERIES: SeriesId = SeriesId::new(ClassId(0), 0);
const ORDERS: SessionId = SessionId(0);
const BULK: SessionId = SessionId(1);

struct Venue(Stepper, Handle);

impl Venue {
    fn new() -> Self {
        let mut market = Market::new("2027-01-04".parse().unwrap());
        let class = market.add_class("XYZ", ClassRules::default()).unwrap();
        for osi in ["XYZ270115C00050000", "XYZ270115P00050000"] {
            market.add_series(class, Series::new(osi.parse().unwrap())).unwrap();
        }
        let mut members = Members::new();
        let firm = members.add_firm(Firm::maker("MAKR".parse().unwrap())).unwrap();
        for port in [Port::Order, Port::Bulk] {
            members.add_session(Session::new(firm, port)).unwrap();
        }
        let mut capacities = Capacities::default();
        (capacities.orders, capacities.strategies, capacities.bulk_reports) = (10, 1, 10);
        let (stepper, mut handles) =
            Exchange::builder(market, members).capacities(capacities).stepped().unwrap();
        Self(stepper, handles.remove(0))
    }

    /// Where each order comes to rest, with what held it back or whether it set the NBBO.
    fn places(&mut self) -> Vec<String> {
        let mut places = Vec::new();
        self.0.step(Time(1));
        let note = |_: &Envelope, event: Event<'_>| match event {
            Event::Accepted(Accepted { order, why, .. }) => {
                places.push(format!("{} {:?}", order.price, why.detail))
            }
            Event::Restated(Restated { order, cause, .. }) => {
                places.push(format!("{} {cause:?} {}", order.price, order.set_nbbo))
            }
            other => panic!("{other:?}"),
        };
        self.1.poll(note).unwrap();
        places
    }

    fn away(&mut self, bid: i64, offer: i64) -> Vec<String> {
        let [bid, offer] = [bid, offer].map(|cents| Some(Price::from_cents(cents)));
        self.1.away(&[AwayPrice::new(SERIES, BestPrices::new(bid, offer))]).unwrap();
        self.places()
    }

    fn send(&mut self, from: SessionId, order: NewOrder) -> Vec<String> {
        self.1.order(from, &order).unwrap();
        self.places()
    }
}

fn order(id: u64, side: Side, cents: i64) -> NewOrder {
    NewOrder::limit(id, Capacity::MarketMaker, side, id as u32, SERIES, Price::from_cents(cents))
}

fn all_or_none(id: u64, side: Side, cents: i64) -> NewOrder {
    let mut order = order(id, side, cents);
    order.all_or_none = true;
    order
}

#[test]
fn an_adjusted_order_is_told_whose_offer_it_met() {
    let post_only = |id| {
        let mut order = order(id, Side::Buy, 110);
        order.terms.post_only = true;
        order
    };
    let mut venue = Venue::new();
    venue.send(ORDERS, order(1, Side::Sell, 110));
    venue.away(100, 111);
    assert_eq!(venue.send(ORDERS, post_only(2)), ["1.09 OwnBook"]);
    assert_eq!(venue.send(BULK, order(3, Side::Buy, 110)), ["1.09 MarketMaker"]);
    venue.away(100, 110);
    assert_eq!(venue.send(ORDERS, post_only(4)), ["1.09 AwayQuote"]);
}

#[test]
fn only_a_displayed_move_above_the_nbb_sets_it() {
    for (bid, sets) in [(109, true), (110, false), (111, false)] {
        let mut venue = Venue::new();
        venue.away(100, 110);
        venue.send(ORDERS, order(1, Side::Buy, 110));
        assert_eq!(venue.away(bid, 120), [format!("1.10 Moved {sets}")]);
    }
    let mut venue = Venue::new();
    venue.send(ORDERS, all_or_none(1, Side::Buy, 110));
    assert_eq!(venue.away(100, 105), ["1.05 Pushed false"]);
    assert_eq!(venue.away(100, 120), ["1.10 Moved false"]);
}

#[test]
fn an_all_or_none_order_pushes_no_other() {
    let mut venue = Venue::new();
    venue.send(ORDERS, all_or_none(2, Side::Sell, 105));
    assert_eq!(venue.send(ORDERS, all_or_none(1, Side::Buy, 108)), ["1.05 AllOrNone"]);
}

#[test]
fn a_complex_fat_finger_gives_its_prices_with_their_signs() {
    let (mut venue, put) = (Venue::new(), SeriesId::new(ClassId(0), 1));
    venue.away(100, 110);
    let Venue(stepper, handle) = &mut venue;
    let prices = BestPrices::new(Some(Price::from_cents(290)), Some(Price::from_cents(300)));
    handle.away(&[AwayPrice::new(put, prices)]).unwrap();
    let legs = [Leg::new(Side::Buy, 1, SERIES), Leg::new(Side::Sell, 1, put)];
    handle.define(ORDERS, &NewStrategy::new(1), &legs).unwrap();
    let mut spread = order(2, Side::Buy, -100);
    spread.series = SeriesId::strategy(ClassId(0), 0);
    handle.order(ORDERS, &spread).unwrap();
    stepper.step(Time(1));
    let mut texts = Vec::new();
    let note = |_: &Envelope, event: Event<'_>| {
        if let Event::Rejected(rejected) = event {
            texts.push(rejected.why.to_string());
        }
    };
    handle.poll(note).unwrap();
    assert_eq!(texts, ["-1.00 is over 0.50 through the SNBBO -1.80"]);
}
