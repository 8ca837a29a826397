//! PreventMatch.

use strikebook_net::boe::{
    self, FromExchange, OrderAcknowledgment, OrderRestated, QuoteCancelled, padded,
};
use strikebook_net::client::BoeClient;
use strikebook_shards::{Bulk, Cancel, NewOrder, Prevention, SelfTrade};

use crate::support::*;

fn place(client: &mut BoeClient, order: NewOrder, prevent_match: &str) {
    client
        .send(boe::NewOrder { prevent_match: padded(prevent_match), ..long_form(order) })
        .unwrap();
    client.next::<OrderAcknowledgment>();
}

/// The reports of one session, when it sells 2 into its own bid of 5.
fn reports(resting: &str, arriving: &str, efid: &str) -> Vec<String> {
    let venue = Venue::start();
    let (mut client, mut lines) = (venue.trader(1), Vec::new());
    place(&mut client, buy(1, 5, 105), resting);
    place(&mut client, with(sell(2, 2, 105), |it| it.efid = efid.parse().unwrap()), arriving);
    client.cancel(&Cancel::new(9)).unwrap();
    loop {
        let report = client.receive().unwrap();
        lines.push(match report {
            FromExchange::OrderCancelled(it) => {
                format!("{} {}", text(&it.cl_ord_id), char::from(it.cancel_reason))
            }
            FromExchange::OrderRestated(it) => {
                let OrderRestated { leaves_qty, order_qty, order_restatement_reason, .. } = *it;
                let (id, reason) = (text(&it.cl_ord_id), char::from(order_restatement_reason));
                format!("{id} {reason} {leaves_qty} of {order_qty}")
            }
            FromExchange::OrderExecution(it) => format!("{} filled", text(&it.cl_ord_id)),
            _ => return lines,
        });
        assert_eq!(report.header().sequence_number, 2 + lines.len() as u32);
    }
}

#[test]
fn each_modifier_cancels_or_restates_its_own_side() {
    for (modifier, expected) in [
        ("NF", &["2 V"][..]),
        ("OF", &["1 V"]),
        ("BF", &["1 V", "2 V"]),
        ("SF", &["2 V"]),
        ("DF", &["1 W 3 of 3", "2 V"]),
        ("dF", &["1 W 3 of 5", "2 V"]),
    ] {
        assert_eq!(reports(modifier, modifier, "ORAA"), expected, "{modifier}");
    }
}

#[test]
fn the_level_and_the_group_must_agree() {
    for (resting, arriving, efid, prevented) in [
        ("NF", "NF", "ELSE", true),
        ("NM", "NM", "ELSE", false),
        ("NM", "NM", "ORAA", true),
        ("NM", "NF", "ORAA", false),
        ("NFa", "NFA", "ORAA", false),
        ("NFa", "NF", "ORAA", true),
        ("", "NF", "ORAA", false),
    ] {
        let expected = if prevented { &["2 V"][..] } else { &["1 filled", "2 filled"] };
        assert_eq!(reports(resting, arriving, efid), expected, "{resting} {arriving} {efid}");
    }
}

#[test]
fn a_quote_takes_its_ports_setting() {
    let newest = SelfTrade::new(Prevention::CancelNewest);
    let venue = Venue::of_firms(two_firms(|session| session.quote_self_trade = newest));
    let mut maker = venue.maker(1);
    maker.quoted(Bulk::new(1), &[bid(5, 105)]);
    place(&mut venue.trader(2), sell(1, 1, 105), "OF");
    assert_eq!(maker.next::<QuoteCancelled>().cancel_reason, b'V');
}
