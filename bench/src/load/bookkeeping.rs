//! Keeping a session's ledger, and counting outcomes, by its reports on quotes and simple orders.

use strikebook_engine::{Price, Quote, TimeInForce};
use strikebook_net::client::ClientError;

use super::Outcomes;
use super::ledger::{HeldOrder, Ledger};
use super::report::{News, Part, QuoteFate, Refusal};
use crate::stream::Message;

/// Applies the answer to `message`.
pub(super) fn answer(
    ledger: &mut Ledger,
    message: &Message,
    news: &News<'_>,
    number: u64,
    outcomes: &mut Outcomes,
) -> Result<(), ClientError> {
    let mut accept = |held: Option<HeldOrder>, limit: Price, price: Option<Price>, open: u32| {
        let held = held.zip(price).map(|(held, price)| HeldOrder { price, open, ..held });
        outcomes.orders_accepted += 1;
        outcomes.orders_adjusted += u64::from(held.is_some_and(|held| held.price != limit));
        held.map(|held| (number, held))
    };
    match (message, news) {
        (_, News::Quoted(fates)) => {
            if fates.len() != message.quotes().len() {
                return Err(ClientError::Unexpected("it has the wrong number of quote results"));
            }
            for (quote, &fate) in message.quotes().iter().zip(fates) {
                answer_quote(ledger, number, quote, fate, outcomes);
            }
        }
        (Message::Quotes { quotes, .. }, _) => outcomes.quotes_rejected += quotes.len() as u64,
        (Message::Order(order), &News::Accepted { price, open, .. }) => {
            let held =
                HeldOrder { series: order.series, side: order.side, price: order.limit, open: 0 };
            let held = (order.terms.time_in_force == TimeInForce::Day).then_some(held);
            ledger.orders.extend(accept(held, order.limit, price, open));
        }
        (Message::Modify(modify), &News::Modified { price, open }) => {
            let held = modify.id.number().and_then(|previous| ledger.orders.remove(&previous));
            ledger.orders.extend(accept(held, modify.limit, price, open));
        }
        (_, News::Cancelled { .. }) => {
            ledger.orders.remove(&number);
            outcomes.orders_accepted += 1;
        }
        (_, News::Rejected { cause: Refusal::FatFinger, .. }) => outcomes.orders_fat_finger += 1,
        _ => outcomes.orders_rejected += 1,
    }
    Ok(())
}

fn answer_quote(
    ledger: &mut Ledger,
    number: u64,
    quote: &Quote,
    fate: QuoteFate,
    outcomes: &mut Outcomes,
) {
    let (counter, open) = match fate {
        QuoteFate::Kept => {
            if let Some(held) = ledger.current(number, quote.series(), quote.side()) {
                held.open = quote.size();
            }
            outcomes.quotes_accepted += 1;
            return;
        }
        QuoteFate::Rests => (&mut outcomes.quotes_accepted, quote.size()),
        QuoteFate::Gone => (&mut outcomes.quotes_accepted, 0),
        QuoteFate::FatFinger => (&mut outcomes.quotes_fat_finger, 0),
        QuoteFate::Rejected => (&mut outcomes.quotes_rejected, 0),
    };
    *counter += 1;
    ledger.replace(number, quote, open);
}

/// Applies a report that answers nothing.
pub(super) fn follow(ledger: &mut Ledger, news: &News<'_>, number: u64, outcomes: &mut Outcomes) {
    outcomes.trades += u64::from(matches!(news, News::Filled { part: Part::Arrived, .. }));
    match *news {
        News::Restated { quote: Some((series, side)), price } => {
            let held = ledger.current(number, series, side);
            // The first restatement of a quote is its adjustment, and the second its move back.
            match held.as_ref().map(|held| held.adjusted) {
                Some(false) => outcomes.quotes_adjusted += 1,
                _ => outcomes.moves += 1,
            }
            if let Some(held) = held {
                (held.price, held.adjusted) = (price, true);
            }
        }
        News::Filled { quote: Some((series, side)), open, .. } => {
            if let Some(held) = ledger.current(number, series, side) {
                held.open = open;
            }
        }
        News::Cancelled { quote: Some((series, side)), .. } => {
            if let Some(held) = ledger.current(number, series, side) {
                held.open = 0;
            }
        }
        News::Restated { quote: None, price } => {
            outcomes.moves += 1;
            if let Some(held) = ledger.orders.get_mut(&number) {
                held.price = price;
            }
        }
        News::Filled { quote: None, open: open @ 1.., .. } => {
            if let Some(held) = ledger.orders.get_mut(&number) {
                held.open = open;
            }
        }
        News::Filled { .. } | News::Cancelled { .. } => drop(ledger.orders.remove(&number)),
        _ => {}
    }
}
