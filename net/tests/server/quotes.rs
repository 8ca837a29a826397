//! Quote Updates, and the reports on quotes.

use strikebook_net::boe::*;
use strikebook_net::client::{BoeClient, Form};
use strikebook_net::server::Login;
use strikebook_shards::{
    Bulk, Efid, Firm, Members, OnLock, Port, Quote, Session, Side, TimeInForce,
};
use zerocopy::{FromBytes, IntoBytes};

use crate::support::*;

#[test]
fn both_forms_give_each_result_and_execution() {
    for form in [Form::Long, Form::Short] {
        let venue = Venue::start();
        let (mut maker, mut trader) = (venue.maker(1), venue.trader(1));
        maker.encoder.form = form;
        maker.quote(&Bulk::new(1), &[bid(10, 105)]).unwrap();
        let FromExchange::QuoteUpdateAcknowledgment(ack, &[result]) = maker.receive().unwrap()
        else {
            panic!("no acknowledgment of one quote");
        };
        assert_fields!(ack, { quote_update_id: padded("1"), quote_cnt: 1, in_flight: 0 });
        assert!(ack.request_received_time != 0 && ack.header.sequence_number == 0);
        assert_fields!(result, { quote_result: b'A', sub_liquidity_indicator: b'S' });

        trader.place(sell(1, 4, 105));
        let exec_id = trader.next::<OrderExecution>().exec_id;
        let execution = maker.next::<QuoteExecution>();
        assert_fields!(execution, {
            quote_update_id: padded("1"), order_id: result.order_id, exec_id: exec_id,
            quote_symbol: CALL.symbol(), clearing_firm: *b"QUAA", last_shares: 4, last_px: wire(105),
            leaves_qty: 6, contra_trader: *b"ORAA", contra_capacity: b'C', side: b'1',
            base_liquidity_indicator: b'A', trade_date: 20_270_104,
        });
        assert_fields!(execution.header, { matching_unit: 1, sequence_number: 1 });

        let unlisted = Quote::new(UNLISTED, Side::Buy, 1, cents(100));
        let changes = [bid(5, 105), bid(5, 104), bid(0, 0), bid(0, 0), unlisted, bid(1_000, 100)];
        assert_eq!(maker.quoted(Bulk::new(2), &changes), "RLUOSA");
        let (mut reduce, mut immediate) = (Bulk::new(3), Bulk::new(4));
        (reduce.reduce, immediate.terms.time_in_force) = (true, TimeInForce::Ioc);
        assert_eq!((maker.quoted(reduce, &[bid(400, 100)]), venue.bid_size()), ("R".into(), 600));

        trader.place(sell(2, 3, 106));
        for (bulk, letter) in [(Bulk::new(5), "d"), (Bulk::new(6), "D"), (immediate, "I")] {
            assert_eq!(maker.quoted(bulk, &[bid(1, 106)]), letter);
            assert_eq!(maker.next::<QuoteExecution>().base_liquidity_indicator, b'R');
        }
        maker.finish();
    }
}

#[test]
fn a_rejected_quote_takes_the_resting_one_with_it() {
    let venue = Venue::start();
    let mut maker = venue.maker(1);
    let mut no_slide = Bulk::new(2);
    no_slide.terms.on_lock = OnLock::CancelBack;
    for (bulk, quote, letter) in [
        (Bulk::new(2), bid(1, 116), "p"),
        (Bulk::new(2), bid(1, -5), "p"),
        (Bulk::new(2), bid(1_000_000, 100), "u"),
        (no_slide, bid(1, 110), "P"),
    ] {
        assert_eq!(maker.quoted(Bulk::new(1), &[bid(10, 100)]), "A");
        assert_eq!((maker.quoted(bulk, &[quote]), venue.bid_size()), (letter.into(), 0));
    }
    maker.finish();
}

/// A venue whose only login, `QUOT` `0001`, has this firm and setting.
fn venue_of(firm: Firm, restate_quotes: bool) -> Venue {
    let mut members = Members::new();
    let mut session = Session::new(members.add_firm(firm).unwrap(), Port::Bulk);
    session.restate_quotes = restate_quotes;
    let login = Login::session("QUOT", "0001", "DEMO", members.add_session(session).unwrap());
    let logins = vec![login.unwrap(), Login::feed("FEED", "0001", "DEMO").unwrap()];
    Venue::of((members, logins), settings(), |builder| builder)
}

#[test]
fn price_adjust_restates_a_quote_unless_the_port_opts_out() {
    for restate_quotes in [true, false] {
        let venue = venue_of(Firm::maker(Efid(*b"MAKR")), restate_quotes);
        let (mut maker, mut feed) = (venue.maker(1), venue.feed(1));
        assert_eq!(maker.quoted(Bulk::new(1), &[bid(10, 110)]), "A");
        feed.prices(&[away(CALL, 100, 120)]).unwrap();
        feed.sync().unwrap();
        for (number, rank) in [(1, 109), (2, 110)].into_iter().filter(|_| restate_quotes) {
            let restated = maker.next::<QuoteRestated>();
            assert_eq!(restated.header.sequence_number, number);
            assert_fields!(restated, {
                quote_update_id: padded("1"), leaves_qty: 10, working_price: wire(rank),
                quote_symbol: CALL.symbol(), side: b'1', restatement_reason: b'K',
            });
        }
        maker.finish();
        assert_eq!(venue.get("/book/XYZ270115C00012500")["bids"][0]["price"], "1.10");
    }
}

#[test]
fn a_firm_is_held_to_its_appointments_and_efids() {
    let mut firm = Firm::new(Efid(*b"FIRM"));
    firm.other_efids = Some(Vec::new());
    let venue = venue_of(firm, true);
    let (mut maker, mut bulk) = (venue.maker(1), Bulk::new(1));
    assert_eq!(maker.quoted(bulk, &[bid(1, 100)]), "r");
    bulk.terms.post_only = true;
    assert_eq!(maker.quoted(bulk, &[bid(1, 100)]), "A");
    bulk.efid = Efid(*b"ELSE");
    assert_eq!(refusal(&mut maker, bulk, &[bid(1, 100)], |_, _| ()), 'C');
}

/// The reason for which a Quote Update is rejected whole, once `spoil` has changed it.
fn refusal(
    client: &mut BoeClient,
    bulk: Bulk,
    quotes: &[Quote],
    spoil: fn(&mut QuoteUpdate, &mut [QuoteEntry]),
) -> char {
    let mut bytes = [0; FromMember::LARGEST];
    let size = client.encoder.quote(&mut bytes, &bulk, quotes).unwrap();
    let (update, entries) = QuoteUpdate::mut_from_prefix(&mut bytes[..size]).unwrap();
    spoil(update, FromBytes::mut_from_bytes(entries).unwrap());
    let quote_update_id = update.quote_update_id;
    client.send_bytes(&[update.as_bytes(), entries].concat()).unwrap();
    let rejected = client.next::<QuoteUpdateRejected>();
    assert_fields!(rejected, { quote_update_id: quote_update_id, in_flight: 0 });
    rejected.quote_reject_reason.into()
}

#[test]
fn a_bad_update_is_rejected_whole_and_changes_nothing() {
    let venue = Venue::start();
    let (mut maker, bulk, one) = (venue.maker(1), Bulk::new(1), bid(1, 100));
    maker.quoted(bulk, &[bid(10, 100)]);
    let of = |series| Quote::new(series, Side::Buy, 1, cents(100));
    for (quotes, letter) in
        [(&[][..], 'L'), (&[one; 21], 'L'), (&[one, of(OTHER)], 'R'), (&[of(UNLISTED)], 'S')]
    {
        assert_eq!(refusal(&mut maker, bulk, quotes, |_, _| ()), letter);
    }
    let mut spoiled = |spoil| refusal(&mut maker, bulk, &[one, one], spoil);
    assert_eq!(spoiled(|update, _| update.quote_cnt = 1), 'L');
    assert_eq!(spoiled(|update, _| update.quote_update_id = [0; 16]), 'Q');
    assert_eq!(spoiled(|update, _| update.posting_instruction = b'?'), 'P');
    assert_eq!(spoiled(|update, _| update.session_eligibility = b'?'), 'E');
    assert_eq!(spoiled(|update, _| update.size_modifier = b'?'), 'a');
    assert_eq!(spoiled(|_, entries| entries[1].side = b'3'), 's');
    assert_eq!(refusal(&mut venue.trader(1), bulk, &[one], |_, _| ()), 'F');
    assert_eq!(venue.bid_size(), 10);
}
