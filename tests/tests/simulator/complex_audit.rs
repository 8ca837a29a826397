//! Each check of complex trades fails when it is fed events that break its rule.

use strikebook_engine::{
    AwayPrice, BestPrices, Capacity, Coa, Leg, NewOrder, NewStrategy, Price, SeriesId, Side,
};
use strikebook_tests::input::Input;
use strikebook_tests::report::Report;
use strikebook_tests::simulator::Check;

use crate::audit::Run;
use crate::support::{ORDER_PORT, OTHER_SERIES, SERIES, STRATEGY, limit, send};

fn order(id: u32, capacity: Capacity, side: Side, series: SeriesId, cents: i64) -> NewOrder {
    let mut order = limit(id, capacity, side, 5, cents);
    order.series = series;
    if series.is_strategy() {
        order.coa = Coa::No;
    }
    order
}

fn firm(id: u32, side: Side, series: SeriesId, cents: i64) -> Input {
    send(order(id, Capacity::Firm, side, series, cents))
}

/// A vertical of 2.00 to 2.10 less 1.00 to 1.10, whose SBBO is 0.90 to 1.10, and then `rest`.
fn after_markets(rest: impl IntoIterator<Item = Input>) -> Run {
    let legs = vec![Leg::new(Side::Buy, 1, SERIES), Leg::new(Side::Sell, 1, OTHER_SERIES)];
    let markets = [
        Input::Define { session: ORDER_PORT, request: NewStrategy::new(1), legs },
        firm(1, Side::Buy, SERIES, 200),
        firm(2, Side::Sell, SERIES, 210),
        firm(3, Side::Buy, OTHER_SERIES, 100),
        firm(4, Side::Sell, OTHER_SERIES, 110),
    ];
    Run::of(markets.into_iter().chain(rest))
}

/// Two complex orders trade at `cents`.
fn package(side: Side, cents: i64) -> [Input; 2] {
    [firm(8, side.opposite(), STRATEGY, cents), firm(9, side, STRATEGY, cents)]
}

/// Moves the net price, and each leg's, by so many cents.
fn shifted(net: i64, legs: [i64; 2]) -> impl FnMut(&mut Report) -> bool {
    move |event| {
        let (price, cents) = match event {
            Report::Filled(fill) if fill.order.series.is_strategy() => (&mut fill.price, net),
            Report::LegFilled { fill, series, .. } => {
                (&mut fill.price, legs[series.index() as usize])
            }
            _ => return true,
        };
        *price = Price::from_units(price.units() + 100 * cents);
        true
    }
}

#[test]
fn a_trade_outside_the_sbbo_is_caught() {
    for cents in [11, -11] {
        let run = after_markets(package(Side::Buy, 100));
        run.doctored(shifted(cents, [cents, 0])).fails(Check::Sbbo);
    }
}

#[test]
fn a_trade_at_a_side_that_has_a_customer_is_caught() {
    // The customer is in the sold leg, so its bid is part of the SBO.
    for (side, leg_price, net, shift) in [(Side::Buy, 100, 109, 1), (Side::Sell, 110, 91, -1)] {
        let customer = send(order(5, Capacity::Customer, side, OTHER_SERIES, leg_price));
        let run = after_markets([customer].into_iter().chain(package(side, net)));
        run.doctored(shifted(shift, [shift, 0])).fails(Check::Sbbo);
    }
}

#[test]
fn an_early_end_is_judged_by_the_books_before_its_trigger() {
    let mut auctioned = order(8, Capacity::Firm, Side::Buy, STRATEGY, 95);
    auctioned.coa = Coa::Yes;
    let inputs =
        [send(auctioned), firm(9, Side::Sell, STRATEGY, 95), firm(5, Side::Buy, SERIES, 208)];
    let without_end = |event: &mut Report| !matches!(event, Report::AuctionEnded(_));
    after_markets(inputs).doctored(without_end).fails(Check::Sbbo);
}

#[test]
fn wrong_leg_prices_are_caught() {
    // They miss the net price, are above their offers, are below their bids, and are not positive.
    for legs in [[1, 0], [6, 6], [-6, -6], [-105, -105]] {
        after_markets(package(Side::Buy, 100)).doctored(shifted(0, legs)).fails(Check::LegPrices);
    }
}

#[test]
fn partial_legging_is_caught() {
    let doctors: [fn(&mut Report) -> bool; 3] = [
        |it| !matches!(it, Report::LegFilled { series: OTHER_SERIES, .. }),
        |it| {
            if let Report::LegFilled { fill, series: SERIES, .. } = it {
                fill.quantity -= 1;
            }
            true
        },
        |it| {
            if let Report::LegFilled { side, .. } = it {
                *side = Side::Buy;
            }
            true
        },
    ];
    for doctor in doctors {
        after_markets([firm(9, Side::Buy, STRATEGY, 110)])
            .doctored(doctor)
            .fails(Check::WholeUnits);
    }
}

#[test]
fn legging_through_an_away_quote_is_caught() {
    for (side, net, [bid, offer]) in [(Side::Buy, 110, [101, 110]), (Side::Sell, 90, [100, 109])] {
        let away = |bid, offer| {
            let prices =
                BestPrices::new(Some(Price::from_cents(bid)), Some(Price::from_cents(offer)));
            Input::Away(vec![AwayPrice::new(OTHER_SERIES, prices)])
        };
        let hide = |read: &mut Report| {
            if let Report::Prices { series: OTHER_SERIES, away, .. } = read {
                *away =
                    BestPrices::new(Some(Price::from_cents(bid)), Some(Price::from_cents(offer)));
            }
            true
        };
        let run = after_markets([away(100, 110), firm(9, side, STRATEGY, net)]);
        run.doctored_at(5, hide).fails(Check::LegTradeThrough);
    }
}
