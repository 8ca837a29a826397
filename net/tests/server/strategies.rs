//! New Complex Instrument.

use strikebook_net::boe::{self, *};
use strikebook_net::client::BoeClient;
use strikebook_shards::{Bulk, ClassId, Leg, NewStrategy, Quote, SeriesId, Side};
use zerocopy::FromZeros;

use crate::spreads::*;
use crate::support::*;

fn request(count: u8) -> NewComplexInstrument {
    NewComplexInstrument { cl_ord_id: padded("mine"), ..Group::with_entries(count) }
}

fn by_osi(cfi_code: &[u8; 2], side: u8, ratio: u32) -> LegEntry {
    LegEntry {
        symbol: padded("XYZ"),
        maturity_date: 20_270_115.into(),
        strike_price: wire(1_250),
        cfi_code: *cfi_code,
        ratio_qty: ratio.into(),
        side,
    }
}

fn many_legs(count: u32) -> Vec<Leg> {
    (0..count).map(|index| Leg::new(Side::Buy, 1, SeriesId::new(ClassId(0), index))).collect()
}

#[track_caller]
fn refusal(client: &mut BoeClient) -> (char, String) {
    let rejected: NewComplexInstrumentRejected = client.next();
    assert_fields!(rejected, { in_flight: 0 });
    assert_eq!(rejected.header.sequence_number, 0);
    (rejected.order_reject_reason.into(), text(&rejected.text).into())
}

#[test]
fn the_answer_has_the_canonical_legs_under_the_names_that_they_were_given() {
    let venue = venue(NEVER, None);
    let (mut first, mut second) = (venue.trader(1), venue.trader(2));
    first.send_group(request(2), &[by_osi(b"OP", b'1', 4), by_osi(b"OC", b'2', 2)]).unwrap();
    let (accepted, legs) = accepted_strategy(&mut first);
    assert_fields!(accepted, {
        cl_ord_id: padded("mine"), symbol: symbol(STRADDLE), no_of_securities: 1, in_flight: 0,
    });
    assert_fields!(accepted.header, { matching_unit: 1, sequence_number: 1 });
    assert_eq!(legs, [by_osi(b"OC", b'1', 1), by_osi(b"OP", b'2', 2)]);

    let same = [Leg::new(Side::Buy, 1, CALL), Leg::new(Side::Sell, 2, PUT)];
    let (accepted, legs) = define(&mut second, &same);
    assert_fields!(accepted, { symbol: symbol(STRADDLE), no_of_securities: 0 });
    assert_fields!(legs[1], { symbol: symbol(PUT), maturity_date: 0, ratio_qty: 2, side: b'2' });
    [first, second].into_iter().for_each(Talk::finish);
}

#[test]
fn sixteen_legs_are_answered_and_replayed_whole() {
    let venue = venue(NEVER, None);
    let mut client = venue.trader(1);
    let answer = define(&mut client, &many_legs(16));
    assert_eq!(answer.1.len(), 16);
    client.finish();

    let mut client = venue.connect();
    client.login_with_replay("ORDR", "0001", "DEMO", b'R', &[]).unwrap();
    assert_eq!(accepted_strategy(&mut client), answer);
    client.next::<ReplayComplete>();
}

#[test]
fn each_bad_definition_is_told_its_cause() {
    let venue = venue(NEVER, None);
    let mut client = venue.trader(1);
    define(&mut client, &straddle());
    let and =
        |ratio, series| vec![Leg::new(Side::Buy, 1, CALL), Leg::new(Side::Sell, ratio, series)];
    for (legs, letter, cause) in [
        (and(1, SeriesId::new(ClassId(0), 99)), 'Y', "a leg's series is not listed"),
        (and(1, STRADDLE), 'Y', "a leg's series is not listed"),
        (and(1, CALL), 'Z', "a strategy names a series twice"),
        (and(1, OTHER), 'Z', "a strategy's legs must be in one class"),
        (and(0, PUT), 'Z', "a ratio must be from 1 to 99 in lowest terms"),
        (and(u32::MAX, PUT), 'Z', "a ratio must be from 1 to 99 in lowest terms"),
        (many_legs(0), 'Z', "a strategy has 2 to 16 legs"),
        (many_legs(1), 'Z', "a strategy has 2 to 16 legs"),
        (many_legs(17), 'Z', "LegCnt must fit the length, and be at most 16"),
    ] {
        client.define(&NewStrategy::new(1), &legs).unwrap();
        assert_eq!(refusal(&mut client), (letter, cause.into()), "{legs:?}");
    }

    let good = by_osi(b"OC", b'1', 1);
    for (message, leg, field) in [
        (request(2), by_osi(b"E\0", b'1', 1), "CFICode"),
        (request(2), by_osi(b"O\0", b'1', 1), "CFICode"),
        (request(2), by_osi(b"OP", b'5', 1), "Side"),
        (request(2), LegEntry { side: b'1', ..FromZeros::new_zeroed() }, "a leg's series"),
        (NewComplexInstrument { leg_cnt: 3, ..request(2) }, good, "LegCnt"),
        (NewComplexInstrument { cl_ord_id: [0; 20], ..request(2) }, good, "ClOrdID"),
    ] {
        client.send_group(message, &[good, leg]).unwrap();
        let (_, cause) = refusal(&mut client);
        assert!(cause.starts_with(field), "{cause}");
    }

    define(&mut client, &many_legs(3));
    define(&mut client, &many_legs(4));
    client.define(&NewStrategy::new(1), &many_legs(5)).unwrap();
    assert_eq!(refusal(&mut client), ('o', "no room for another strategy".into()));
    client.finish();
}

#[test]
fn a_strategy_is_no_series_and_a_series_no_strategy() {
    let (venue, mut maker) = straddle_venue(NEVER, None);
    let (mut client, mut feed) = (venue.trader(1), venue.feed(1));
    client.send(boe::NewOrder { symbol: symbol(STRADDLE), ..long_form(buy(1, 1, 205)) }).unwrap();
    assert_eq!(rejection(&mut client), ('Y', "the series is not listed".into()));

    let quotes = [bid(5, 101), Quote::new(STRADDLE, Side::Buy, 1, cents(205))];
    assert_eq!(maker.quoted(Bulk::new(2), &quotes), "LS");
    feed.prices(&[away(STRADDLE, 200, 220)]).unwrap();
    assert_eq!(feed.sync().unwrap(), 1);

    for name in [symbol(CALL), symbol(SeriesId::strategy(ClassId(0), 1)), padded("?")] {
        let order = NewComplexOrderShort {
            cl_ord_id: padded(1),
            side: b'1',
            order_qty: 1.into(),
            price: wire(100),
            symbol: name,
            capacity: b'C',
            ..Message::new()
        };
        client.send(order).unwrap();
        assert_eq!(rejection(&mut client), ('Y', "there is no such strategy".into()));
    }
    client.finish();
}
