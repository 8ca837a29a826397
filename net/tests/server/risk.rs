//! Risk trips, and Reset Risk.

use std::time::Duration;

use strikebook_net::boe::{
    FromExchange, Message, OrderCancelled, OrderExecution, QuoteCancelled, ResetRisk,
    ResetRiskAcknowledgment, padded,
};
use strikebook_shards::{Bulk, FirmId, Measure, RiskLimit, RiskScope};
use zerocopy::IntoBytes;

use crate::support::*;

#[test]
fn each_level_trips_with_its_letter_until_its_own_reset() {
    for (scope, letter, too_little, enough) in [
        (RiskScope::of_class(FirmId(0), CALL.class()), b's', "TFG", "ST"),
        (RiskScope::of_firm(FirmId(0)), b'f', "SEG", "EF"),
        (RiskScope::of_group(1), b'+', "SF", "G"),
    ] {
        let (mut members, logins) = two_firms(|_| {});
        members
            .add_risk_limit(RiskLimit::new(scope, Measure::Contracts, 2, None).unwrap())
            .unwrap();
        let venue = Venue::of_firms((members, logins));
        let (mut trader, mut maker) = (venue.trader(2), venue.maker(1));
        trader.place(buy(1, 5, 105));
        maker.quoted(Bulk::new(1), &[bid(5, 104)]);
        venue.trader(3).place(sell(1, 2, 105));
        trader.next::<OrderExecution>();
        assert_fields!(trader.next::<OrderCancelled>(), { cancel_reason: letter, cancel_sub_reason: letter });
        assert_fields!(maker.next::<QuoteCancelled>(), { cancel_reason: letter, cancel_sub_reason: letter });
        maker.quote(&Bulk::new(2), &[bid(5, 104)]).unwrap();
        let FromExchange::QuoteUpdateAcknowledgment(_, [result]) = maker.receive().unwrap() else {
            panic!("no result");
        };
        assert_fields!(result, { quote_result: letter, quote_reject_sub_reason: letter });

        assert_eq!(trader.reset(too_little, "XYZ"), 'Y');
        assert_eq!(trader.refused(buy(2, 1, 100)), char::from(letter));
        assert_eq!(maker.reset(enough, "XYZ"), 'Y');
        trader.place(buy(2, 1, 100));
    }
}

#[test]
fn a_bad_reset_gets_its_result() {
    let venue = Venue::of_firms(two_firms(|_| {}));
    let mut client = venue.trader(1);
    for (letters, root, result) in
        [("", "", 'E'), ("FX", "", 'E'), ("S", "", 'U'), ("T", "NONE", 'U'), ("C", "", 'C')]
    {
        assert_eq!(client.reset(letters, root), result, "{letters} {root}");
    }
    let good =
        ResetRisk { risk_status_id: padded("id"), risk_reset: padded("F"), ..Message::new() };
    for (reset, result) in [
        (ResetRisk { clearing_firm: *b"ELSE", ..good }, b'c'),
        (ResetRisk { target_matching_unit: 3, ..good }, b'M'),
        (ResetRisk { target_matching_unit: 1, risk_root: padded("XYZ"), ..good }, b'M'),
        (ResetRisk { target_matching_unit: 1, ..good }, b'Y'),
    ] {
        client.send(reset).unwrap();
        assert_fields!(client.next::<ResetRiskAcknowledgment>(), {
            risk_status_id: padded("id"), risk_reset_result: result, in_flight: 0,
        });
    }
}

#[test]
fn a_reset_that_is_repeated_at_once_is_ignored() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    let resets = ["XYZ", "XYZ", "ABC"].map(|root| ResetRisk {
        risk_reset: padded("S"),
        risk_root: padded(root),
        ..Message::new()
    });
    client.send_bytes(resets.as_bytes()).unwrap();
    let mut results = resets.map(|_| client.next::<ResetRiskAcknowledgment>().risk_reset_result);
    results.sort_unstable();
    assert_eq!(&results, b" YY");
    std::thread::sleep(Duration::from_millis(100));
    client.send_bytes(resets[0].as_bytes()).unwrap();
    assert_eq!(client.next::<ResetRiskAcknowledgment>().risk_reset_result, b'Y');
}
