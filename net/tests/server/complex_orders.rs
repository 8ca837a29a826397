//! New Complex Order, outside auctions.

use serde_json::json;
use strikebook_net::boe::*;
use strikebook_net::client::{Encoder, Form};
use strikebook_shards::Side::{Buy, Sell};
use strikebook_shards::{
    Bulk, Cancel, Capacity, ClassId, Leg, MassCancel, Modify, Prevention, SelfTrade, SeriesId,
};
use zerocopy::FromBytes;

use crate::spreads::*;
use crate::support::*;

#[test]
fn a_trade_is_reported_for_the_strategy_and_for_each_leg() {
    let (venue, _maker) = straddle_venue(NEVER, None);
    let (mut seller, mut buyer) = (venue.trader(1), venue.trader(2));
    seller.encoder.form = Form::Short;
    let acknowledged = seller.place(spread(1, Sell, 5, 210));
    assert_fields!(acknowledged, { symbol: symbol(STRADDLE), price: wire(210), working_price: 0 });
    buyer.place(spread(2, Buy, 3, 212));

    let (sold, bought) = (package(&mut seller, 1, 3, 210), package(&mut buyer, 2, 3, 210));
    assert_fields!(sold[0], {
        symbol: symbol(STRADDLE), leaves_qty: 2, side: b'2', base_liquidity_indicator: b'A',
        contra_trader: *b"ORAB", contra_capacity: b'F', sub_liquidity_indicator: 0,
    });
    assert_fields!(bought[0], { leaves_qty: 0, side: b'1', base_liquidity_indicator: b'R' });
    assert_eq!(sold.map(|it| it.exec_id), bought.map(|it| it.exec_id));
    assert_eq!(sold.map(|it| it.header.sequence_number.get()), [2, 3, 4]);

    let book = json!({
        "symbol": STRADDLE.to_string(), "bids": [], "offers": [{"price": "2.10", "size": 2}],
        "sbb": "2.00", "sbo": "2.20", "snbb": "2.00", "snbo": "2.20",
        "sbb_has_customer": false, "sbo_has_customer": false,
    });
    assert_eq!(venue.get(&format!("/book/{STRADDLE}")), book);
    for class in [0, 9] {
        let unknown = venue.get(&format!("/book/{}", SeriesId::strategy(ClassId(class), 1)));
        assert!(unknown["error"].as_str().unwrap().contains("listed"), "{unknown}");
    }
    [seller, buyer].into_iter().for_each(Talk::finish);
}

#[test]
fn legging_has_a_contra_only_in_the_legs_and_complex_only_does_not_leg() {
    let (venue, mut maker) = straddle_venue(NEVER, None);
    let mut client = venue.trader(1);
    client.place(spread(1, Buy, 4, 220));
    let [whole, legs @ ..] = package(&mut client, 1, 4, 220);
    assert_fields!(whole, { contra_trader: [0; 4], contra_capacity: 0 });
    for leg in legs {
        assert_fields!(leg, { contra_trader: *b"QUAA", contra_capacity: b'M', last_px: wire(110) });
        let quote: QuoteExecution = maker.next();
        assert_fields!(quote, { exec_id: leg.exec_id, base_liquidity_indicator: b'A' });
    }

    let complex_only = with(spread(2, Buy, 1, 225), |it| it.complex_only = true);
    assert_eq!(client.refused(complex_only), 'A');
    client.place(with(complex_only, |it| it.capacity = Capacity::MarketMaker));
    let held: OrderRestated = client.next();
    assert_fields!(held, { order_restatement_reason: b'P', price: wire(225), working_price: wire(220) });
    client.finish();
}

#[test]
fn a_net_price_may_be_negative_or_zero_in_an_order_and_a_modify() {
    let (venue, _maker) = straddle_venue(NEVER, None);
    let (mut client, mut other) = (venue.trader(1), venue.trader(2));
    define(&mut client, &[Leg::new(Buy, 1, CALL), Leg::new(Sell, 1, PUT)]);
    let synthetic = SeriesId::strategy(ClassId(0), 1);
    assert_fields!(client.place(on(synthetic, spread(1, Buy, 5, -5))), { price: wire(-5) });
    for (id, limit) in [(1, 0), (2, -2)] {
        let modify = Modify::new(id, 5, cents(limit));
        client.modify(&with(modify, |it| it.new_id = (id + 1).into())).unwrap();
        assert_fields!(client.next::<OrderModified>(), { price: wire(limit.into()), ord_type: b'2' });
    }
    other.place(on(synthetic, spread(9, Sell, 2, -2)));
    assert_eq!(package(&mut client, 3, 2, -2).map(|it| it.side), *b"112");
    assert_eq!(package(&mut other, 9, 2, -2).map(|it| it.side), *b"221");
    client.cancel(&Cancel::new(3)).unwrap();
    assert_fields!(client.next::<OrderCancelled>(), { symbol: symbol(synthetic), cancel_reason: b'U' });
    client.finish();
}

#[test]
fn each_instruction_is_honoured() {
    let (venue, mut maker) = straddle_venue(NEVER, None);
    let (mut client, mut other) = (venue.trader(1), venue.trader(2));
    let guarded = |order| {
        with(order, |it: &mut strikebook_shards::NewOrder| {
            it.self_trade = SelfTrade::new(Prevention::CancelNewest)
        })
    };
    client.place(with(guarded(spread(1, Sell, 6, 210)), |it| it.max_floor = 2));
    client.place(guarded(spread(2, Buy, 1, 210)));
    assert_eq!(client.cancels(1, b'V'), [2]);

    other.place(ioc(with(spread(3, Buy, 7, 210), |it| it.all_or_none = true)));
    assert_eq!(other.cancels(1, b'N'), [3]);
    other.place(spread(4, Buy, 2, 210));
    package(&mut client, 1, 2, 210);
    assert_fields!(client.next::<OrderRestated>(), { order_restatement_reason: b'L', leaves_qty: 4 });
    client.cancel(&Cancel::new(1)).unwrap();

    assert_eq!(maker.refused(spread(5, Buy, 1, 205)), 'A');
    assert_eq!(client.cancels(1, b'U'), [1]);
    client.place(spread(6, Sell, 1, 210));
    let post_only = |limit| with(spread(5, Buy, 1, limit), |it| it.terms.post_only = true);
    assert_eq!(maker.refused(post_only(210)), 'W');
    maker.place(post_only(205));
    client.cancel(&Cancel::new(6)).unwrap();
    assert_eq!(client.cancels(1, b'U'), [6]);

    // With our own offers far away, only its cap holds it: 0.03 past the SNBO of 2.20.
    let offers = [CALL, PUT].map(|leg| strikebook_shards::Quote::new(leg, Sell, 10, cents(150)));
    assert_eq!(maker.quoted(Bulk::new(2), &offers), "LL");
    client.place(with(spread(7, Buy, 1, 240), |it| {
        (it.own_drill, it.drill_amount) = (true, cents(3))
    }));
    assert_fields!(client.next::<OrderRestated>(), { working_price: wire(223) });
    client.finish();
}

#[test]
fn a_mass_cancel_takes_the_instruments_that_it_names() {
    let (venue, _maker) = straddle_venue(NEVER, None);
    let mut client = venue.trader(1);
    for (simple, complex, taken) in [(true, false, 2), (false, true, 1)] {
        client.place(buy(1, 1, 90));
        client.place(spread(2, Buy, 1, 190));
        let mut request = MassCancel::new(strikebook_shards::ClientId::default());
        (request.spare_simple, request.spare_complex) = (simple, complex);
        client.mass_cancel(&request, "").unwrap();
        assert_eq!(client.cancels(1, b'U'), [taken]);
        client.cancel(&Cancel::new(3 - taken)).unwrap();
        assert_eq!(client.cancels(1, b'U'), [3 - taken]);
    }
    client.finish();
}

#[test]
fn a_field_that_cannot_be_used_is_named() {
    let (venue, _maker) = straddle_venue(NEVER, None);
    let (mut client, mut bytes) = (venue.trader(1), [0; 186]);
    Encoder::new(Form::Long, 0).order(&mut bytes, &spread(1, Buy, 1, 205)).unwrap();
    let plain = NewComplexOrder::read_from_bytes(&bytes).unwrap();
    let routed = |letters| NewComplexOrder { routing_inst: padded(letters), ..plain };
    for (field, order) in [
        ("ClOrdID", NewComplexOrder { cl_ord_id: padded("a,b"), ..plain }),
        ("LegCnt", NewComplexOrder { leg_cnt: 2, ..plain }),
        ("Side", NewComplexOrder { side: b'5', ..plain }),
        ("Capacity", NewComplexOrder { capacity: b'A', ..plain }),
        ("OrdType", NewComplexOrder { ord_type: b'4', ..plain }),
        ("TimeInForce", NewComplexOrder { time_in_force: b'2', ..plain }),
        ("ExpireTime", NewComplexOrder { time_in_force: b'6', ..plain }),
        ("ExecInst", NewComplexOrder { exec_inst: b'f', ..plain }),
        ("RoutingInst must", routed("R")),
        ("RoutingInst must", routed("BX")),
        ("RoutingInst PS", routed("PS")),
        ("RoutingInst D", NewComplexOrder { time_in_force: b'1', ..routed("D") }),
        ("PreventMatch", NewComplexOrder { prevent_match: *b"X\0\0", ..plain }),
        ("DrillThruProtection", NewComplexOrder { drill_thru_protection: wire(-1), ..plain }),
        ("SessionEligibility", NewComplexOrder { session_eligibility: b'X', ..plain }),
        ("FloorRoutingInst", NewComplexOrder { floor_routing_inst: b'D', ..plain }),
        ("PriceType", NewComplexOrder { price_type: b'3', ..plain }),
        ("Compression", NewComplexOrder { compression: b'Y', ..plain }),
        ("TiedHedge", NewComplexOrder { tied_hedge: b'Y', ..plain }),
        ("a net price", NewComplexOrder { price: i64::MIN.into(), ..plain }),
        ("-0.05 is beyond", NewComplexOrder { price: wire(-5), ..plain }),
    ] {
        client.send(order).unwrap();
        let (letter, cause) = rejection(&mut client);
        assert!(letter == 'Z' && cause.starts_with(field), "{field}: {letter} {cause}");
    }
    let header = NewComplexOrder::with_entries(2).header;
    client.send_group(NewComplexOrder { header, leg_cnt: 2, ..plain }, b"OC").unwrap();
    client.next::<OrderAcknowledgment>();
    client.finish();
}
