//! Keeping a session's ledger, and counting outcomes, by its reports on quotes and simple orders.

use strikebook_engine::{Price, Quote, Reason, SeriesId, Side, TimeInForce};
use strikebook_net::boe::{FromExchange, QuoteResultEntry};
use strikebook_net::client::ClientError;

use super::Outcomes;
use super::ledger::{HeldOrder, HeldQuote, Ledger};
use crate::stream::Message;

/// BaseLiquidityIndicator of the side that arrived.
const REMOVED: u8 = b'R';
const FAT_FINGER_ORDER: u8 = b'Z';
const FAT_FINGER_QUOTE: u8 = b'p';

/// Applies the answer to `message`.
pub(super) fn answer(
    ledger: &mut Ledger,
    message: &Message,
    report: FromExchange<'_>,
    number: u64,
    outcomes: &mut Outcomes,
) -> Result<(), ClientError> {
    let mut accept = |held: Option<HeldOrder>, limit: Price, price: i64, open: u32| {
        // An order that will not rest has no working price.
        let (held, price) = (held.filter(|_| price != 0), Price::from_units(price));
        outcomes.orders_accepted += 1;
        outcomes.orders_adjusted += u64::from(held.is_some() && price != limit);
        held.map(|held| (number, HeldOrder { price, open, ..held }))
    };
    match (message, report) {
        (_, FromExchange::QuoteUpdateAcknowledgment(_, results)) => {
            if results.len() != message.quotes().len() {
                return Err(ClientError::Unexpected("it has the wrong number of quote results"));
            }
            for (quote, result) in message.quotes().iter().zip(results) {
                answer_quote(ledger, number, quote, result, outcomes);
            }
        }
        (Message::Quotes { quotes, .. }, _) => outcomes.quotes_rejected += quotes.len() as u64,
        (Message::Order(order), FromExchange::OrderAcknowledgment(done)) => {
            let held =
                HeldOrder { series: order.series, side: order.side, price: order.limit, open: 0 };
            let held = (order.terms.time_in_force == TimeInForce::Day).then_some(held);
            ledger.orders.extend(accept(
                held,
                order.limit,
                done.working_price.get(),
                done.leaves_qty.get(),
            ));
        }
        (Message::Modify(modify), FromExchange::OrderModified(done)) => {
            let held = modify.id.number().and_then(|previous| ledger.orders.remove(&previous));
            ledger.orders.extend(accept(
                held,
                modify.limit,
                done.working_price.get(),
                done.leaves_qty.get(),
            ));
        }
        (_, FromExchange::OrderCancelled(_)) => {
            ledger.orders.remove(&number);
            outcomes.orders_accepted += 1;
        }
        (_, FromExchange::OrderRejected(no)) if is_fat_finger(no.order_reject_reason, &no.text) => {
            outcomes.orders_fat_finger += 1;
        }
        (_, FromExchange::ModifyRejected(no))
            if is_fat_finger(no.modify_reject_reason, &no.text) =>
        {
            outcomes.orders_fat_finger += 1;
        }
        _ => outcomes.orders_rejected += 1,
    }
    Ok(())
}

/// Other refusals share the reason letter, so the text tells them apart.
fn is_fat_finger(reason: u8, text: &[u8]) -> bool {
    reason == FAT_FINGER_ORDER && text.starts_with(Reason::FatFinger.word().as_bytes())
}

/// The QuoteResult letters are BOE's. A deleted or rejected quote gets no other report.
fn answer_quote(
    ledger: &mut Ledger,
    number: u64,
    quote: &Quote,
    result: &QuoteResultEntry,
    outcomes: &mut Outcomes,
) {
    let (counter, open) = match result.quote_result {
        // It keeps its place, and so any price that Price Adjust gave it.
        b'R' | b'N' => {
            if let Some(held) = ledger.current(number, quote.series(), quote.side()) {
                held.open = quote.size();
            }
            outcomes.quotes_accepted += 1;
            return;
        }
        b'A' | b'L' | b'D' | b'd' => (&mut outcomes.quotes_accepted, quote.size()),
        b'U' | b'I' => (&mut outcomes.quotes_accepted, 0),
        // The letter also stands for a price that is off tick, which the stream never sends.
        FAT_FINGER_QUOTE => (&mut outcomes.quotes_fat_finger, 0),
        _ => (&mut outcomes.quotes_rejected, 0),
    };
    *counter += 1;
    ledger.replace(number, quote, open);
}

/// Applies a report that answers nothing.
pub(super) fn follow(
    ledger: &mut Ledger,
    report: FromExchange<'_>,
    number: u64,
    outcomes: &mut Outcomes,
) {
    fn quote<'a>(
        ledger: &'a mut Ledger,
        number: u64,
        symbol: &[u8; 6],
        side: u8,
    ) -> Option<&'a mut HeldQuote> {
        let side = if side == b'1' { Side::Buy } else { Side::Sell };
        ledger.current(number, SeriesId::from_symbol(symbol)?, side)
    }
    match report {
        FromExchange::QuoteRestated(report) => {
            let held = quote(ledger, number, &report.quote_symbol, report.side);
            // The first restatement of a quote is its adjustment, and the second its move back.
            match held.as_ref().map(|held| held.adjusted) {
                Some(false) => outcomes.quotes_adjusted += 1,
                _ => outcomes.moves += 1,
            }
            if let Some(held) = held {
                (held.price, held.adjusted) = (Price::from_units(report.working_price.get()), true);
            }
        }
        FromExchange::QuoteExecution(report) => {
            outcomes.trades += u64::from(report.base_liquidity_indicator == REMOVED);
            if let Some(held) = quote(ledger, number, &report.quote_symbol, report.side) {
                held.open = report.leaves_qty.get();
            }
        }
        FromExchange::QuoteCancelled(report) => {
            if let Some(held) = quote(ledger, number, &report.quote_symbol, report.side) {
                held.open = 0;
            }
        }
        FromExchange::OrderRestated(report) => {
            outcomes.moves += 1;
            if let Some(held) = ledger.orders.get_mut(&number) {
                held.price = Price::from_units(report.working_price.get());
            }
        }
        FromExchange::OrderExecution(report) => {
            outcomes.trades += u64::from(report.base_liquidity_indicator == REMOVED);
            match (ledger.orders.get_mut(&number), report.leaves_qty.get()) {
                (Some(held), open @ 1..) => held.open = open,
                _ => drop(ledger.orders.remove(&number)),
            }
        }
        FromExchange::OrderCancelled(_) => drop(ledger.orders.remove(&number)),
        _ => {}
    }
}
