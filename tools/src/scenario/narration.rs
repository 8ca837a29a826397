//! Events in plain words, each with its rule and the numbers behind it.

use strikebook_shards::{
    Event, OrderState, Quote, QuoteOutcome, Reason, Request, Restated, Restatement, Side, Status,
    Why,
};

use super::ledger::{Ledger, buyer_first};
use super::script::Scenario;

/// The lines for one event. `ledger` has not learnt of it yet.
pub(super) fn describe(event: Event<'_>, ledger: &Ledger, scenario: &Scenario) -> Vec<String> {
    let name = |state| scenario.name(ledger.name_of(state));
    let line = match event {
        Event::Accepted(it) => {
            format!("{} accepted{}", name(&it.order), arrival(&it.order, &it.why, it.trades))
        }
        Event::Modified(it) if it.kept_place => {
            format!("{} cut to {}, and keeps its place", name(&it.order), it.order.open)
        }
        Event::Modified(it) => {
            let arrival = arrival(&it.order, &it.why, it.trades);
            format!("{} modified, with a new timestamp{arrival}", name(&it.order))
        }
        Event::Quoted(_, results) => {
            let answers = ledger.message.quotes.iter().zip(results);
            let lines = answers.filter_map(|((name, quote), result)| {
                let words = quoted(quote, result.outcome, ledger.message.queues)?;
                Some(format!("{} {words}", scenario.name(*name)))
            });
            return lines.collect();
        }
        Event::Rejected(it) => {
            let refused = scenario.name(ledger.refused_by(it)[0]);
            let subject = match it.request {
                Request::Bulk => "the whole bulk message".into(),
                Request::Modify => format!("the modify of {refused}"),
                Request::Cancel => format!("the cancel of {refused}"),
                _ => refused.to_owned(),
            };
            format!("{subject} rejected, {}", ending(&it.why))
        }
        Event::Filled(it) => {
            let Some(resting) = ledger.resting_side.filter(|_| !it.resting) else {
                return Vec::new();
            };
            let (buyer, seller) = buyer_first(it.order.side, ledger.name_of(&it.order), resting);
            let (buyer, seller) = (scenario.name(buyer), scenario.name(seller));
            let series = &scenario.series_names[&it.order.series];
            format!("{buyer} buys {} {series} from {seller} at {}", it.quantity, it.price)
        }
        Event::Restated(it) => format!("{} {}", name(&it.order), restated(it)),
        Event::Cancelled(it) => {
            format!("{} cancelled with {} open, {}", name(&it.order), it.quantity, ending(&it.why))
        }
        _ => return Vec::new(),
    };
    vec![line]
}

/// The reason for a rejection or a cancel.
pub(super) fn ending(why: &Why) -> String {
    let note = if why.reason == Reason::WouldLock {
        // The event does not say which of the two ended it.
        ", and it is Cancel Back or has no tick to go to (Rule 21.1(l))".into()
    } else {
        citation(why)
    };
    format!("{}: {why}{note}", why.reason)
}

fn citation(why: &Why) -> String {
    why.rule().map(|rule| format!(" (Rule {rule})")).unwrap_or_default()
}

fn arrival(order: &OrderState, why: &Why, trades: bool) -> String {
    let OrderState { open, price, .. } = order;
    let place = match order.status {
        Status::Queued => return format!(": {open} queued for the opening"),
        Status::Resting if trades => format!(": it trades, and what is left rests at {price}"),
        Status::Resting => format!(": rests {open} at {price}"),
        _ => return String::new(),
    };
    if why.reason == Reason::None { place } else { format!("{place}{}", adjusted(why)) }
}

fn adjusted(why: &Why) -> String {
    format!(" by Price Adjust, as {why}{}", citation(why))
}

/// A rejection or a deletion has an event of its own.
fn quoted(quote: &Quote, outcome: QuoteOutcome, queues: bool) -> Option<String> {
    let (size, price) = (quote.size(), quote.price());
    let verb = match outcome {
        QuoteOutcome::New => "accepted",
        QuoteOutcome::Replaced => "replaced, with a new timestamp",
        QuoteOutcome::Immediate => "accepted as an IOC",
        QuoteOutcome::Reduced => return Some(format!("cut to {size}, and keeps its place")),
        _ => return None,
    };
    let queue = if queues { ", queued for the opening" } else { "" };
    Some(format!("{verb}: {size} at {price}{queue}"))
}

fn restated(restated: &Restated) -> String {
    let OrderState { open, price, side, .. } = restated.order;
    match restated.cause {
        Restatement::Adjusted => format!("rests {open} at {price}{}", adjusted(&restated.why)),
        Restatement::Moved => format!(
            "moves from {} to {price}, with a new timestamp, as the best {} has retreated \
             (Rule 21.1(i)(2))",
            restated.previous_price,
            if side == Side::Buy { "offer" } else { "bid" },
        ),
        Restatement::Queued => format!("leaves the book: {open} queued at {price} (Rule 21.7)"),
        _ => format!("leaves the queue: rests {open} at {price} (Rule 21.7)"),
    }
}
