//! The kinds of report that came, and those that must.

use std::collections::{BTreeMap, BTreeSet};

use strikebook_net::boe::{FromExchange, padded, trimmed};
use strikebook_net::client::{BoeClient, id_number};

use crate::traffic::kind;

/// What the traffic must have caused, for the count to mean anything.
pub const EXPECTED: &[&str] = &[
    "order adjusted",
    "limit filled",
    "order modified",
    "order restated P",
    "quote filled",
    "quote restated",
    "quote cancelled H",
    "cancelled U",
    "cancelled N",
    "cancelled H",
    "order Z fat-finger: price",
    "order Z is not a multiple",
    "order Z a price must be",
    "order Z ExecInst",
    "order L would lock",
    "order W would lock",
    "order D",
    "order M",
    "order Y",
    "order A only an appointed",
    "order A the firm may not",
    "order A quotes need a bulk port",
    "order A the class's phase",
    "order o no room for another open order",
    "order o no room for another order in the book",
    "modify O",
    "modify P",
    "modify D",
    "modify Z fat-finger",
    "cancel O",
    "update C",
    "update F",
    "update L",
    "update R",
    "update S",
    "quote A",
    "quote D",
    "quote L",
    "quote d",
    "quote R",
    "quote I",
    "quote U",
    "quote O",
    "quote P",
    "quote S",
    "quote a",
    "quote p",
    "quote r",
    "quote u",
    "market filled",
    "stop filled",
    "stop-limit filled",
    "reserve filled",
    "all-or-none filled",
    "iso filled",
    "fok filled",
    "minimum filled",
    "gtc filled",
    "gtd filled",
    "at-open filled",
    "directed filled",
    "at-close filled",
    "limit X",
    "liquidity C",
    "gtd X",
    "order restated L",
    "order restated W",
    "cancelled V",
    "cancelled A",
    "cancelled s",
    "cancelled f",
    "cancelled +",
    "quote cancelled f",
    "quote s",
    "order s",
    "order f",
    "reset Y",
    "reset U",
    "reset  ",
    "mass cancel done",
    "mass cancel Y",
    "purge done",
    "purge unit",
    "purge notice",
    "purge Y",
];

/// Reads a session's reports up to its Logout Response, and returns the kinds that came. Their
/// numbers must have no gap.
pub fn read_reports(mut client: BoeClient) -> BTreeSet<String> {
    let (mut kinds, mut sequences) = (BTreeSet::new(), BTreeMap::new());
    let [none, filled] = ["", "filled"].map(padded);
    loop {
        let mut note = |kind: &'static str, letter: u8, text: [u8; 60]| {
            kinds.insert((kind, letter, text));
        };
        let report = client.receive().unwrap();
        let (unit, sequence) =
            (report.header().matching_unit, report.header().sequence_number.get());
        if sequence != 0
            && let Some(last) = sequences.insert(unit, sequence)
        {
            assert_eq!(sequence, last + 1, "{report:?}");
        }
        let kind_of = |id: &[u8]| kind(id_number(id).unwrap());
        match report {
            FromExchange::OrderAcknowledgment(it)
                if ![0.into(), it.price].contains(&it.working_price) =>
            {
                note("order adjusted", 0, none)
            }
            FromExchange::OrderExecution(it) => {
                note(kind_of(&it.cl_ord_id), 0, filled);
                note("liquidity", it.base_liquidity_indicator, none)
            }
            FromExchange::OrderCancelled(it) if it.cancel_reason == b'X' => {
                note(kind_of(&it.cl_ord_id), b'X', none)
            }
            FromExchange::ResetRiskAcknowledgment(it) => note("reset", it.risk_reset_result, none),
            FromExchange::MassCancelAcknowledgment(it) if it.cancelled_order_count > 0 => {
                note("mass cancel done", 0, none)
            }
            FromExchange::MassCancelRejected(it) => {
                note("mass cancel", it.mass_cancel_reject_reason, none)
            }
            FromExchange::PurgeAcknowledgment(it) if it.cancelled_order_count > 0 => note(
                if it.source_matching_unit == 0 { "purge done" } else { "purge unit" },
                0,
                none,
            ),
            FromExchange::PurgeRejected(it) => note("purge", it.purge_reject_reason, none),
            FromExchange::PurgeNotification(_) => note("purge notice", 0, none),
            FromExchange::OrderModified(_) => note("order modified", 0, none),
            FromExchange::OrderRestated(it) => {
                note("order restated", it.order_restatement_reason, none)
            }
            FromExchange::QuoteExecution(_) => note("quote filled", 0, none),
            FromExchange::QuoteRestated(_) => note("quote restated", 0, none),
            FromExchange::QuoteCancelled(it) => note("quote cancelled", it.cancel_reason, none),
            FromExchange::OrderCancelled(it) => note("cancelled", it.cancel_reason, none),
            FromExchange::OrderRejected(it) => note("order", it.order_reject_reason, it.text),
            FromExchange::ModifyRejected(it) => note("modify", it.modify_reject_reason, it.text),
            FromExchange::CancelRejected(it) => note("cancel", it.cancel_reject_reason, it.text),
            FromExchange::QuoteUpdateRejected(it) => note("update", it.quote_reject_reason, none),
            FromExchange::QuoteUpdateAcknowledgment(_, results) => {
                results.iter().for_each(|result| note("quote", result.quote_result, none))
            }
            FromExchange::LogoutResponse(logout) => {
                assert_eq!(
                    logout.logout_reason,
                    b'U',
                    "{}",
                    logout.logout_reason_text.escape_ascii()
                );
                break;
            }
            _ => {}
        }
    }
    let line = |(kind, letter, text): (_, u8, [u8; 60])| {
        let text = str::from_utf8(trimmed(&text)).unwrap();
        let text = text.trim_start_matches(|it: char| it.is_ascii_digit() || ". ".contains(it));
        match letter {
            0 => format!("{kind} {text} "),
            _ => format!("{kind} {} {text} ", char::from(letter)),
        }
    };
    kinds.into_iter().map(line).collect()
}
