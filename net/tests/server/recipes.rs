//! The recipes in `docs/certifying.md` that need only the demo logins and the admin calls.

use strikebook_net::boe::{self, *};
use strikebook_net::client::BoeClient;
use strikebook_shards::{Cancel, Modify};

use crate::support::*;

const AWAY: &str = "/away/XYZ270115C00012500";

/// The reason for which a buy of 1 at 1.00 is rejected, once it has been changed.
fn rejected(client: &mut BoeClient, change: impl FnOnce(&mut boe::NewOrder)) -> char {
    client.send(with(long_form(buy(9, 1, 100)), change)).unwrap();
    client.next::<OrderRejected>().order_reject_reason.into()
}

/// A bid for 1 at 1.00.
fn entry() -> QuoteEntry {
    QuoteEntry {
        quote_symbol: CALL.symbol(),
        side: b'1',
        open_close: b'O',
        price: wire(100),
        order_qty: 1.into(),
        scratch_pad: 0.into(),
    }
}

/// The reason that an update is rejected for, after a `!`, or else the results of its quotes.
fn answer(
    client: &mut BoeClient,
    change: impl FnOnce(&mut QuoteUpdate),
    entries: &[QuoteEntry],
) -> String {
    let update =
        QuoteUpdate { quote_update_id: padded(1), ..Group::with_entries(entries.len() as u8) };
    client.send_group(with(update, change), entries).unwrap();
    match client.receive().unwrap() {
        FromExchange::QuoteUpdateRejected(it) => format!("!{}", char::from(it.quote_reject_reason)),
        FromExchange::QuoteUpdateAcknowledgment(_, results) => {
            results.iter().map(|it| char::from(it.quote_result)).collect()
        }
        other => panic!("unexpected {other:?}"),
    }
}

fn lock_out(purger: &mut BoeClient, efid: &str, root: &str) {
    let purge = PurgeOrders {
        mass_cancel_id: padded(1),
        clearing_firm: padded(efid),
        risk_root: padded(root),
        mass_cancel_inst: padded("FSL"),
        ..Group::with_entries(0)
    };
    purger.send_group(purge, &[]).unwrap();
    purger.next::<PurgeAcknowledgment>();
}

#[test]
fn each_recipe_for_an_order_gives_its_reason() {
    let venue = Venue::start();
    let (client, purger) = (&mut venue.trader(1), &mut venue.login("PRGE", 1));

    assert_eq!(rejected(purger, |_| {}), 'A');
    assert_eq!(rejected(client, |it| (it.price, it.display_indicator) = (wire(110), b'R')), 'L');
    assert_eq!(rejected(client, |it| it.order_qty = 1_000_000.into()), 'M');
    assert_eq!(rejected(client, |it| it.symbol = padded("NOSUCH")), 'Y');
    assert_eq!(rejected(client, |it| it.price = wire(900)), 'Z');
    assert_eq!(rejected(client, |it| it.price = 10_050.into()), 'Z');
    assert_eq!(rejected(client, |it| it.side = b'9'), 'Z');
    client.cancel(&Cancel::new(1)).unwrap();
    assert_eq!(client.next::<CancelRejected>().cancel_reject_reason, b'O');
    client.modify(&Modify::new(1, 1, cents(100))).unwrap();
    assert_eq!(client.next::<ModifyRejected>().modify_reject_reason, b'O');

    client.place(sell(1, 1, 105));
    assert_eq!(client.refused(buy(1, 1, 100)), 'D');
    let post_only = |it: &mut boe::NewOrder| {
        (it.price, it.routing_inst, it.display_indicator) = (wire(105), padded("P"), b'R');
    };
    assert_eq!(rejected(client, post_only), 'W');
    let (mut bytes, mut one) = (Vec::new(), [0; 256]);
    for (old, limit) in [(1, 106), (2, 107)] {
        let modify = with(Modify::new(old, 1, cents(limit)), |it| it.new_id = (old + 1).into());
        let size = client.encoder.modify(&mut one, &modify).unwrap();
        bytes.extend(&one[..size]);
    }
    client.send_bytes(&bytes).unwrap();
    client.next::<OrderModified>();
    assert_eq!(client.next::<ModifyRejected>().modify_reject_reason, b'P');

    for (root, reason) in [("XYZ", 's'), ("", 'f')] {
        lock_out(purger, "ORAA", root);
        assert_eq!(
            client.refused(on(if root.is_empty() { OTHER } else { CALL }, buy(9, 1, 100))),
            reason
        );
    }
    let client = &mut venue.trader(2);
    venue.post(AWAY, r#"{"bid": 1}"#);
    assert_eq!(client.refused(market_buy(1, 1)), 'N');
    venue.post("/phase", r#"{"phase": "closed"}"#);
    assert_eq!(rejected(client, |_| {}), 'A');
}

#[test]
fn each_recipe_for_a_quote_gives_its_reason() {
    let venue = Venue::start();
    let maker = &mut venue.maker(1);
    assert_eq!(answer(&mut venue.trader(1), |_| {}, &[entry()]), "!F");
    let changes: [(fn(&mut QuoteUpdate), _); 4] = [
        (|it| it.quote_update_id = padded(""), "!Q"),
        (|it| it.posting_instruction = b'?', "!P"),
        (|it| it.session_eligibility = b'?', "!E"),
        (|it| it.size_modifier = b'R', "O"),
    ];
    for (change, expected) in changes {
        assert_eq!(answer(maker, change, &[entry()]), expected);
    }
    let unlisted = QuoteEntry { quote_symbol: UNLISTED.symbol(), ..entry() };
    for (entries, expected) in [
        (&[][..], "!L"),
        (&[entry(); 21], "!L"),
        (&[entry(), QuoteEntry { quote_symbol: OTHER.symbol(), ..entry() }], "!R"),
        (&[unlisted], "!S"),
        (&[QuoteEntry { side: b'?', ..entry() }], "!s"),
        (&[QuoteEntry { price: wire(900), ..entry() }], "p"),
        (&[QuoteEntry { order_qty: 1_000_000.into(), ..entry() }], "u"),
        (&[entry(), unlisted], "AS"),
    ] {
        assert_eq!(answer(maker, |_| {}, entries), expected);
    }
    let locking = QuoteEntry { price: wire(110), ..entry() };
    assert_eq!(answer(maker, |it| it.posting_instruction = b'N', &[locking]), "P");

    let purger = &mut venue.login("PRGQ", 1);
    for (root, series, result) in [("XYZ", CALL, "s"), ("", OTHER, "f")] {
        lock_out(purger, "QUAA", root);
        let entry = QuoteEntry { quote_symbol: series.symbol(), ..entry() };
        assert_eq!(answer(maker, |_| {}, &[entry]), result);
    }
    venue.post("/phase", r#"{"phase": "closed"}"#);
    assert_eq!(answer(&mut venue.maker(2), |_| {}, &[entry()]), "a");
}
