//! The specification's worked examples. The bytes come from its hexadecimal column, and the values
//! here from the column that describes them.

use strikebook_net::boe::*;
use zerocopy::little_endian::U16;
use zerocopy::{FromZeros, IntoBytes};

use crate::{check_every_split, from_hex};

const ID: &str = "ZZ-4321 abcd";
const OTHER_ID: &str = "ZZ-4322 aaaa";
const MASS_CANCEL_ID: &str = "masscxl-5544";
const SYMBOL: &str = "4321";
const TEXT: &str = "Example text field.";
const SELL: u8 = b'2';
const LIMIT: u8 = b'2';
const PRICE: i64 = 231_000;
const LAST_PRICE: i64 = 232_000;
const ORDER_ID: u64 = base_36("17FANZAA3D4T");
const SECONDARY_ORDER_ID: u64 = base_36("17FANZAAGTT2");
const EXEC_ID: u64 = base_36("0100004MX");

const fn base_36(text: &str) -> u64 {
    let Ok(number) = u64::from_str_radix(text, 36) else { panic!("not base 36") };
    number
}

/// So many seconds and .321321 after 13:30 UTC on 2022-12-20.
fn time(seconds: u64) -> u64 {
    (1_671_543_000 + seconds) * 1_000_000_000 + 321_321_000
}

fn example(section: &str) -> Vec<u8> {
    let mut lines = include_str!("boe-examples.txt").lines();
    from_hex(lines.find_map(|line| line.strip_prefix(section)?.strip_prefix(' ')).unwrap())
}

/// A test that a message encodes to an example's bytes, and is decoded from them at every split.
macro_rules! example {
    (
        $test:ident, $section:literal, $direction:ident::$message:ident($unit:expr, $sequence:expr)
        { $($field:ident: $value:expr),* $(,)? } $(then $entries:expr)?
    ) => {
        #[test]
        fn $test() {
            let mut message = example!(@blank $message $($entries)?);
            message.header.matching_unit = $unit;
            message.header.sequence_number.set($sequence);
            $(message.$field = From::from($value);)*
            let bytes = example($section);
            assert_eq!([message.as_bytes() $(, $entries.as_bytes())?].concat(), bytes);

            let decoded = $direction::$message(&message $(, &$entries)?);
            check_every_split($direction::read, &bytes.repeat(2), decoded, bytes.len());
            assert_eq!(decoded.header(), &message.header);
        }
    };
    (@blank $message:ident) => { $message::new() };
    (@blank $message:ident $entries:expr) => { $message::with_entries($entries.len() as u8) };
}

fn unit_pairs() -> [UnitPair; 1] {
    [UnitPair { unit_number: 2, unit_sequence: 5439.into() }]
}

example! { login_request, "3.1.1.1", FromMember::LoginRequest(0, 0) {
    session_id: *b"TEST", session_sub_id: *b"0001", password: padded("TESTING"),
    replay_instruction: b'F',
} then unit_pairs() }

example! { logout_request, "3.1.2.1", FromMember::LogoutRequest(0, 0) {} }

example! { client_heartbeat, "3.1.3.1", FromMember::ClientHeartbeat(0, 0) {} }

example! { login_response, "3.2.1.1", FromExchange::LoginResponse(0, 0) {
    login_response_status: b'A', login_response_text: padded("TESTING"), client_sequence: 1,
} then unit_pairs() }

example! { replay_complete, "3.2.2.1", FromExchange::ReplayComplete(0, 0) {} }

example! { logout_response, "3.2.3.1", FromExchange::LogoutResponse(0, 0) {
    logout_reason: b'U', logout_reason_text: padded("TESTING"),
} }

example! { server_heartbeat, "3.2.4.1", FromExchange::ServerHeartbeat(0, 0) {} }

example! { new_order, "10.1.1", FromMember::NewOrder(0, 432) {
    cl_ord_id: padded(ID), side: SELL, order_qty: 1500, price: PRICE, ord_type: LIMIT,
    time_in_force: b'6', symbol: padded(SYMBOL), capacity: b'A', expire_time: time(632),
    custom_group_id: 18,
} }

example! { new_order_short, "10.1.2", FromMember::NewOrderShort(0, 433) {
    cl_ord_id: padded(ID), side: SELL, order_qty: 1500, price: PRICE, ord_type: LIMIT,
    time_in_force: b'6', symbol: padded(SYMBOL), capacity: b'A', custom_group_id: 18,
} }

fn legs() -> [LegEntry; 2] {
    [LegEntry { symbol: padded(SYMBOL), side: SELL, ..FromZeros::new_zeroed() }; 2]
}

example! { new_complex_instrument, "10.1.4", FromMember::NewComplexInstrument(0, 435) {
    cl_ord_id: padded(ID),
} then legs() }

example! { new_complex_order, "10.1.5", FromMember::NewComplexOrder(0, 436) {
    cl_ord_id: padded(ID), side: SELL, order_qty: 1500, price: PRICE, ord_type: LIMIT,
    time_in_force: b'6', symbol: padded(SYMBOL), capacity: b'A', expire_time: time(632),
    custom_group_id: 18,
} then [0_u8; 2] }

example! { new_complex_order_short, "10.1.6", FromMember::NewComplexOrderShort(0, 437) {
    cl_ord_id: padded(ID), side: SELL, order_qty: 1500, price: PRICE, ord_type: LIMIT,
    time_in_force: b'6', symbol: padded(SYMBOL), capacity: b'A', custom_group_id: 18,
} then [0_u8; 2] }

#[test]
fn new_order_cross_multileg() {
    let mut cross = NewOrderCrossMultileg {
        price: PRICE.into(),
        order_qty: 1500.into(),
        symbol: padded(SYMBOL),
        alloc_leg_cnt: 2,
        ..Group::with_entries(2)
    };
    cross.header.message_length += 2;
    cross.header.sequence_number.set(438);
    let blank = AllocEntry::new_zeroed();
    let allocs = [AllocEntry { side: SELL, cl_ord_id: padded(ID), capacity: b'A', ..blank }; 2];
    let (groups, bytes) = ([allocs.as_bytes(), &[0; 2]].concat(), example("10.1.7"));
    assert_eq!([cross.as_bytes(), &groups].concat(), bytes);

    let decoded = FromMember::NewOrderCrossMultileg(&cross, &groups);
    check_every_split(FromMember::read, &bytes.repeat(2), decoded, bytes.len());
    assert_eq!(cross.allocs(&groups), Some(&allocs[..]));
    assert_eq!(cross.allocs(&groups[1..]), None);
}

example! { cancel_order, "10.1.8", FromMember::CancelOrder(0, 439) {
    orig_cl_ord_id: padded(OTHER_ID),
} }

example! { modify_order, "10.1.9", FromMember::ModifyOrder(0, 440) {
    cl_ord_id: padded(ID), orig_cl_ord_id: padded(OTHER_ID), order_qty: 1500, price: PRICE,
    ord_type: LIMIT, cancel_orig_on_reject: b'Y',
} }

example! { quote_update, "10.1.10", FromMember::QuoteUpdate(0, 441) {
    custom_group_id: 18, posting_instruction: b'P',
} then [
    QuoteEntry { side: SELL, price: PRICE.into(), order_qty: 1500.into(), ..FromZeros::new_zeroed() };
    2
] }

example! { quote_update_short, "10.1.11", FromMember::QuoteUpdateShort(0, 442) {
    custom_group_id: 18, posting_instruction: b'P',
} then [QuoteEntryShort { side: SELL, ..FromZeros::new_zeroed() }; 2] }

example! { reset_risk, "10.1.12", FromMember::ResetRisk(0, 443) { custom_group_id: 18 } }

example! { mass_cancel_order, "10.1.13", FromMember::MassCancelOrder(0, 444) {
    mass_cancel_id: padded(MASS_CANCEL_ID),
} }

example! { purge_orders, "10.1.14", FromMember::PurgeOrders(0, 445) {
    mass_cancel_id: padded(MASS_CANCEL_ID),
} then [U16::new(18), U16::new(286)] }

example! { order_acknowledgment, "10.2.1", FromExchange::OrderAcknowledgment(1, 654_321) {
    transaction_time: time(32), cl_ord_id: padded(ID), order_id: ORDER_ID, side: SELL, price: PRICE,
    symbol: padded(SYMBOL), leaves_qty: 500, base_liquidity_indicator: b'A',
} }

example! { order_rejected, "10.2.3", FromExchange::OrderRejected(0, 0) {
    transaction_time: time(34), cl_ord_id: padded(ID), order_reject_reason: b'A', text: padded(TEXT),
} }

example! { cross_order_acknowledgment, "10.2.2", FromExchange::CrossOrderAcknowledgment(1, 654_322) {
    transaction_time: time(33), price: PRICE, symbol: padded(SYMBOL), order_qty: 1500,
} then [AcceptedAlloc {
    cl_ord_id: padded(ID), order_id: ORDER_ID.into(), side: SELL, ..FromZeros::new_zeroed()
}; 2] }

example! { cross_order_rejected, "10.2.4", FromExchange::CrossOrderRejected(0, 0) {
    transaction_time: time(35), order_reject_reason: b'A', text: padded(TEXT),
} }

example! { instrument_accepted, "10.2.5", FromExchange::NewComplexInstrumentAccepted(1, 654_323) {
    transaction_time: time(36), cl_ord_id: padded(ID), symbol: padded(SYMBOL),
} then legs() }

example! { instrument_rejected, "10.2.6", FromExchange::NewComplexInstrumentRejected(0, 0) {
    transaction_time: time(37), cl_ord_id: padded(ID), order_reject_reason: b'A', text: padded(TEXT),
} }

example! { cross_order_cancelled, "10.2.13", FromExchange::CrossOrderCancelled(1, 654_329) {
    transaction_time: time(44), cancel_reason: b'A',
} then [CancelledAlloc { cl_ord_id: padded(ID), give_up_firm_id: [0; 4] }; 2] }

example! { order_modified, "10.2.7", FromExchange::OrderModified(1, 654_324) {
    transaction_time: time(38), cl_ord_id: padded(ID), orig_cl_ord_id: padded(OTHER_ID),
    order_id: ORDER_ID, symbol: padded(SYMBOL), order_qty: 1500, price: PRICE, ord_type: LIMIT,
    leaves_qty: 500, base_liquidity_indicator: b'A', secondary_order_id: SECONDARY_ORDER_ID,
} }

example! { modify_rejected, "10.2.8", FromExchange::ModifyRejected(0, 0) {
    transaction_time: time(39), cl_ord_id: padded(ID), orig_cl_ord_id: padded(OTHER_ID),
    modify_reject_reason: b'A', text: padded(TEXT),
} }

example! { order_restated, "10.2.9", FromExchange::OrderRestated(1, 654_325) {
    transaction_time: time(40), cl_ord_id: padded(ID), order_id: ORDER_ID, symbol: padded(SYMBOL),
    order_qty: 1500, price: PRICE, leaves_qty: 500, base_liquidity_indicator: b'A',
    secondary_order_id: SECONDARY_ORDER_ID, last_shares: 800, last_px: LAST_PRICE,
} }

example! { order_cancelled, "10.2.12", FromExchange::OrderCancelled(1, 654_328) {
    transaction_time: time(43), cl_ord_id: padded(ID), cancel_reason: b'A', symbol: padded(SYMBOL),
} }

example! { cancel_rejected, "10.2.14", FromExchange::CancelRejected(0, 0) {
    transaction_time: time(45), cl_ord_id: padded(ID), cancel_reject_reason: b'A', text: padded(TEXT),
} }

example! { order_execution, "10.2.15", FromExchange::OrderExecution(1, 654_330) {
    transaction_time: time(46), cl_ord_id: padded(ID), exec_id: EXEC_ID, last_shares: 800,
    last_px: LAST_PRICE, leaves_qty: 500, base_liquidity_indicator: b'A', side: SELL,
    symbol: padded(SYMBOL),
} }

example! { quote_update_acknowledgment, "10.2.17", FromExchange::QuoteUpdateAcknowledgment(0, 0) {
    transaction_time: time(48),
} then [QuoteResultEntry { order_id: ORDER_ID.into(), ..FromZeros::new_zeroed() }; 2] }

example! { quote_update_rejected, "10.2.18", FromExchange::QuoteUpdateRejected(0, 0) {
    transaction_time: time(49),
} }

example! { quote_cancelled, "10.2.19", FromExchange::QuoteCancelled(0, 0) {
    transaction_time: time(50), order_id: ORDER_ID, side: SELL, cancel_reason: b'A',
} }

example! { quote_execution, "10.2.20", FromExchange::QuoteExecution(1, 654_332) {
    transaction_time: time(51), order_id: ORDER_ID, exec_id: EXEC_ID, last_shares: 800,
    last_px: LAST_PRICE, leaves_qty: 500, side: SELL, base_liquidity_indicator: b'A',
} }

example! { quote_restated, "10.2.21", FromExchange::QuoteRestated(1, 654_333) {
    transaction_time: time(52), order_id: ORDER_ID, leaves_qty: 500, side: SELL,
    restatement_reason: b'W',
} }

example! { reset_risk_acknowledgment, "10.2.22", FromExchange::ResetRiskAcknowledgment(0, 0) {} }

example! { mass_cancel_acknowledgment, "10.2.23", FromExchange::MassCancelAcknowledgment(0, 0) {
    transaction_time: time(53), mass_cancel_id: padded(MASS_CANCEL_ID),
} }

example! { mass_cancel_rejected, "10.2.24", FromExchange::MassCancelRejected(0, 0) {
    transaction_time: time(54), mass_cancel_id: padded(MASS_CANCEL_ID), text: padded(TEXT),
} }

example! { purge_acknowledgment, "10.2.25", FromExchange::PurgeAcknowledgment(0, 0) {
    transaction_time: time(55), mass_cancel_id: padded(MASS_CANCEL_ID),
} }

example! { purge_rejected, "10.2.26", FromExchange::PurgeRejected(0, 0) {
    transaction_time: time(56), mass_cancel_id: padded(MASS_CANCEL_ID), purge_reject_reason: b'A',
    text: padded(TEXT),
} }

example! { purge_notification, "10.2.27", FromExchange::PurgeNotification(0, 0) {
    transaction_time: time(57), mass_cancel_id: padded(MASS_CANCEL_ID),
} }

example! { carried_restatement, "10.2.10", FromExchange::CarriedRestatement(1, 654_326) {
    transaction_time: time(41), cl_ord_id: padded(ID), order_id: ORDER_ID, side: SELL, price: PRICE,
    ord_type: LIMIT, time_in_force: b'6', symbol: padded(SYMBOL), capacity: b'A', order_qty: 1500,
    leaves_qty: 500, expire_time: time(642),
} }

example! { done_for_day, "10.2.11", FromExchange::DoneForDay(1, 654_327) {
    transaction_time: time(42), cl_ord_id: padded(ID), symbol: padded(SYMBOL),
} }
