//! Market, stop, reserve, all-or-none and the other kinds of order, and how each is reported.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use strikebook_net::boe::{
    NewOrder, OrderAcknowledgment, OrderCancelled, OrderExecution, OrderModified, OrderRestated,
    QuoteExecution, padded,
};
use strikebook_net::client::Form;
use strikebook_net::server::{FeedLoss, Settings};
use strikebook_shards::{Bulk, Modify, Price, Time, TimeInForce};

use crate::support::*;

#[test]
fn a_market_order_is_ioc_unless_it_asks_for_day() {
    let venue = Venue::start();
    let (mut buyer, mut seller) = (venue.trader(1), venue.trader(2));
    seller.place(sell(1, 1, 105));
    buyer.send(NewOrder { time_in_force: 0, ..long_form(market_buy(1, 3)) }).unwrap();
    assert_fields!(buyer.next::<OrderAcknowledgment>(), {
        price: 0, working_price: 0, base_liquidity_indicator: b'R',
    });
    assert_fields!(buyer.next::<OrderExecution>(), { last_px: wire(105), leaves_qty: 2 });
    assert_eq!(buyer.cancels(1, b'N'), [1]);

    buyer.encoder.form = Form::Short;
    assert_fields!(buyer.place(market_buy(2, 3)), { price: 0, working_price: wire(109) });
}

#[test]
fn each_drill_through_step_is_restated() {
    let venue = Venue::start();
    let (mut buyer, mut seller, mut feed) = (venue.trader(1), venue.trader(2), venue.feed(1));
    feed.prices(&[away(CALL, 100, 200)]).unwrap();
    feed.sync().unwrap();
    seller.place(sell(1, 1, 110));
    assert_fields!(buyer.place(buy(1, 5, 135)), { price: wire(135), working_price: wire(120) });
    buyer.next::<OrderExecution>();
    for (sequence, price) in [(3, 130), (4, 135)] {
        let step: OrderRestated = buyer.next();
        assert_fields!(step, { order_restatement_reason: b'P', working_price: wire(price) });
        assert_eq!(step.header.sequence_number, sequence);
    }
}

#[test]
fn a_stop_waits_for_its_price_which_a_modify_may_change() {
    let venue = Venue::start();
    let (mut buyer, mut seller, mut feed) = (venue.trader(1), venue.trader(2), venue.feed(1));
    seller.place(sell(1, 2, 108));
    buyer.place(with(buy(1, 1, 108), |it| it.stop = cents(107)));
    buyer.place(with(market_buy(2, 1), |it| it.stop = cents(105)));
    let lowered =
        with(Modify::new(1, 1, cents(108)), |it| (it.new_id, it.stop) = (3.into(), cents(103)));
    buyer.modify(&lowered).unwrap();
    assert_fields!(buyer.next::<OrderModified>(), { ord_type: b'4', stop_px: wire(103) });

    for (bid, id, sequence) in [(103, 3, 4), (105, 2, 5)] {
        feed.prices(&[away(CALL, bid, 110)]).unwrap();
        let fill: OrderExecution = buyer.next();
        assert_fields!(fill, { cl_ord_id: padded(id), last_px: wire(108) });
        assert_eq!(fill.header.sequence_number, sequence);
    }
    buyer.finish();
}

#[test]
fn an_elected_stop_is_restated_if_it_rests_away_from_its_limit() {
    let venue = Venue::start();
    let (mut buyer, mut feed) = (venue.trader(1), venue.feed(1));
    buyer.place(with(buy(1, 1, 115), |it| it.stop = cents(103)));
    feed.prices(&[away(CALL, 103, 110)]).unwrap();
    assert_fields!(buyer.next::<OrderRestated>(), {
        order_restatement_reason: b'P', price: wire(115), working_price: wire(109),
    });
}

#[test]
fn a_modify_may_make_a_market_order() {
    let venue = Venue::start();
    let mut buyer = venue.trader(1);
    buyer.place(buy(1, 1, 100));
    let modify =
        with(Modify::new(1, 1, Price::ZERO), |it| (it.new_id, it.market) = (2.into(), true));
    buyer.modify(&modify).unwrap();
    assert_fields!(buyer.next::<OrderModified>(), {
        ord_type: b'1', price: 0, working_price: wire(109),
    });
}

#[test]
fn a_reserve_order_is_reloaded_under_a_new_market_data_id() {
    let venue = Venue::start();
    let (mut buyer, mut seller) = (venue.trader(1), venue.trader(2));
    let placed = buyer.place(with(buy(1, 20, 105), |it| it.max_floor = 4));
    assert_eq!(venue.bid_size(), 4);
    seller.place(sell(1, 5, 105));
    assert_fields!(buyer.next::<OrderExecution>(), { last_shares: 4, sub_liquidity_indicator: b'S' });
    assert_fields!(buyer.next::<OrderExecution>(), {
        last_shares: 1, base_liquidity_indicator: b'A', sub_liquidity_indicator: 0,
    });
    let reload: OrderRestated = buyer.next();
    assert_fields!(reload, {
        order_restatement_reason: b'L', order_id: placed.order_id, leaves_qty: 15,
    });
    assert!(reload.secondary_order_id > placed.order_id);
    assert_eq!(reload.header.sequence_number, 4);

    let modify =
        with(Modify::new(1, 20, cents(105)), |it| (it.new_id, it.max_floor) = (2.into(), 2));
    buyer.modify(&modify).unwrap();
    assert_fields!(buyer.next::<OrderModified>(), { ord_type: b'2', max_floor: 2 });
    assert_eq!(venue.bid_size(), 2);
}

#[test]
fn a_display_range_varies_the_reloads() {
    let venue = Venue::start();
    let (mut buyer, mut seller) = (venue.trader(1), venue.trader(2));
    buyer.place(with(buy(1, 1_000, 105), |it| (it.max_floor, it.display_range) = (10, 5)));
    let shown = [(); 10].map(|()| {
        let size = venue.bid_size();
        seller.place(sell(1, size as u32, 105));
        seller.next::<OrderExecution>();
        size
    });
    assert!(shown.iter().all(|size| (5..=15).contains(size)) && shown != [10; 10], "{shown:?}");
}

#[test]
fn an_all_or_none_order_has_no_display_price_and_its_pushes_are_restated() {
    let venue = Venue::start();
    let (mut buyer, mut seller) = (venue.trader(1), venue.trader(2));
    let placed = buyer.place(with(buy(1, 10, 106), |it| it.all_or_none = true));
    assert_fields!(placed, { display_price: 0, working_price: wire(106) });
    seller.place(sell(1, 1, 105));
    assert_fields!(buyer.next::<OrderRestated>(), {
        order_restatement_reason: b'P', display_price: 0, working_price: wire(104),
    });
    assert_eq!(venue.bid_size(), 0);
}

#[test]
fn too_little_to_trade_cancels_a_fill_or_kill_and_a_minimum() {
    let venue = Venue::start();
    let (mut buyer, mut seller) = (venue.trader(1), venue.trader(2));
    seller.place(sell(1, 2, 105));
    let at_least = |size| with(ioc(buy(1, 5, 105)), |it| it.min_quantity = size);
    for order in [lasting(TimeInForce::Fok, buy(1, 3, 105)), at_least(3)] {
        buyer.place(order);
        assert_fields!(buyer.next::<OrderCancelled>(), { cancel_reason: b'N', cancel_sub_reason: b'S' });
    }
    buyer.place(at_least(2));
    assert_eq!(buyer.next::<OrderExecution>().last_shares, 2);
    assert_fields!(buyer.next::<OrderCancelled>(), { cancel_reason: b'N', cancel_sub_reason: 0 });
}

#[test]
fn an_iso_trades_through_the_away_market() {
    let venue = Venue::start();
    let (mut buyer, mut seller) = (venue.trader(1), venue.trader(2));
    seller.place(sell(1, 1, 115));
    buyer.place(ioc(buy(1, 1, 115)));
    buyer.cancels(1, b'N');
    buyer.place(with(ioc(buy(1, 1, 115)), |it| it.iso = true));
    assert_eq!(buyer.next::<OrderExecution>().last_px, wire(115));
}

#[test]
fn a_good_till_date_order_expires_and_an_at_the_close_one_waits_unseen() {
    let venue = Venue::start();
    let mut buyer = venue.trader(1);
    let soon = SystemTime::now().duration_since(UNIX_EPOCH).unwrap() + Duration::from_secs(1);
    let expires = Time(soon.as_nanos() as u64);
    buyer.place(with(lasting(TimeInForce::Gtd, buy(1, 1, 101)), |it| it.expires = expires));
    buyer.place(lasting(TimeInForce::AtClose, buy(2, 1, 102)));
    let expired: OrderCancelled = buyer.next();
    assert_fields!(expired, { cl_ord_id: padded(1), cancel_reason: b'X' });
    assert!(expired.transaction_time.get() >= expires.0);
    assert_eq!(venue.bid_size(), 0);
}

#[test]
fn a_directed_order_favours_its_maker_and_an_unknown_one_is_undirected() {
    let venue = Venue::start();
    let (mut seller, mut makers) = (venue.trader(1), [venue.maker(1), venue.maker(2)]);
    for (maker, shares) in [("QUAB", [4_u32, 6]), ("NONE", [5, 5])] {
        for maker in &mut makers {
            maker.quoted(Bulk::new(1), &[bid(20, 105)]);
        }
        seller.directed_order(&sell(shares[0].into(), 10, 105), maker.parse().unwrap()).unwrap();
        let filled = makers.each_mut().map(|maker| maker.next::<QuoteExecution>().last_shares);
        assert_eq!(filled, shares);
    }
}

#[test]
fn queued_interest_opens_in_an_auction() {
    let venue =
        Venue::with(Settings { feed_loss: FeedLoss::Halt, ..settings() }, |builder| builder);
    let (mut seller, mut maker) = (venue.trader(1), venue.maker(1));
    seller.place(sell(1, 1, 109));
    drop(venue.feed(1));
    seller.cancels(1, b'H');
    assert_eq!(maker.quoted(Bulk::new(1), &[bid(2, 105)]), "A");
    seller.place(lasting(TimeInForce::AtOpen, sell(2, 3, 105)));

    venue.feed(2).sync().unwrap();
    assert_fields!(maker.next::<QuoteExecution>(), { base_liquidity_indicator: b'C' });
    assert_fields!(seller.next::<OrderExecution>(), {
        last_shares: 2, last_px: wire(105), base_liquidity_indicator: b'C',
    });
    assert_eq!(seller.cancels(1, b'N'), [2]);
}
