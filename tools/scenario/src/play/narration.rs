//! Events in plain words, with the rule and the numbers behind each.

use strikebook_shards::{
    Clear, Detail, Event, Filled, Modified, OrderState, Price, Quote, QuoteOutcome, QuoteResult,
    Reason, Rejected, Request, Restated, Restatement, RiskLimit, RiskReset, Side, Status, Time,
    Tripped, Why,
};

use super::complex_narration as complex;
use super::ledger::{Awaits, Ledger};
use super::trades::{Report, buyer_first};

/// The lines for one event. `ledger` has not learnt of it yet.
pub(super) fn describe(event: Event<'_>, ledger: &Ledger<'_>, now: Time) -> Vec<String> {
    let scenario = ledger.scenario;
    let name = |state| scenario.name(ledger.name_of(state));
    let line = match event {
        Event::Accepted(it) if ledger.order_sent.is_some_and(|order| order.auction.0 != 0) => {
            let OrderState { open, limit, .. } = it.order;
            format!("{} accepted: a hidden response of {open} at {limit}", name(&it.order))
        }
        Event::Accepted(it) => {
            let was_market = ledger.order_sent.is_some_and(|order| order.market);
            let arrival = arrival(&it.order, &it.why, it.trades, ledger.new_order_awaits());
            format!("{} accepted{}{arrival}", name(&it.order), conversion(&it.order, was_market))
        }
        Event::Modified(it) => modified(it, ledger),
        Event::Quoted(_, results) => {
            let answers = ledger.message.quotes.iter().zip(results);
            let lines = answers.filter_map(|((name, quote), result)| {
                Some(format!("{} {}", scenario.name(*name), quoted(quote, result)?))
            });
            return lines.collect();
        }
        Event::Rejected(it) | Event::CrossRejected(it, ..) => rejected(it, ledger),
        Event::Filled(it) if it.legged && it.order.series.is_strategy() => {
            complex::legs(it, ledger)
        }
        Event::Filled(it) => {
            return ledger.tape.first_side.iter().map(|first| trade(first, it, ledger)).collect();
        }
        Event::LegFilled(it) => return complex::leg_fill(it, ledger).into_iter().collect(),
        Event::Defined(it, legs) => complex::defined(it, legs, ledger),
        Event::Crossed(it, parties) => complex::crossed(it, parties, ledger),
        Event::AuctionStarted(it) => complex::started(it, ledger, now),
        Event::AuctionEnded(it) => complex::ended(it, ledger),
        Event::Restated(it)
            if it.cause == Restatement::Entered && ledger.trigger == Some(it.order.order_id) =>
        {
            let OrderState { open, price, .. } = it.order;
            format!("{} rests {open} at {price}{}", name(&it.order), held(&it.order, &it.why))
        }
        Event::Restated(it) => {
            let awaited = ledger.record(ledger.name_of(&it.order)).awaits;
            let change = complex::restated(it).unwrap_or_else(|| restated(it, awaited));
            format!("{} {change}", name(&it.order))
        }
        Event::Cancelled(it) => {
            format!("{} cancelled with {} open, {}", name(&it.order), it.quantity, ending(&it.why))
        }
        Event::MassCancelled(it) => {
            let lockout = if it.request.lockout { ", and locked out until a reset" } else { "" };
            format!("{} done: {} cancelled{lockout}", scenario.name(it.request.id.into()), it.count)
        }
        Event::Purged(it) => {
            let firm = scenario.firm_name(scenario.firm_of(it.session));
            let purge = scenario.name(it.request.id.into());
            format!("a port of {firm} is told that {purge} cancelled {}", it.count)
        }
        Event::Tripped(it) => tripped(it, ledger),
        Event::RiskReset(it) => reset(it, ledger),
        _ => return Vec::new(),
    };
    vec![line]
}

/// The reason for a rejection or a cancel.
pub(super) fn ending(why: &Why) -> String {
    let note = match (why.reason, why.detail) {
        (Reason::WouldLock, Detail::ComplexBook) => {
            format!(", and it is Post Only{}", citation(why))
        }
        (Reason::WouldLock, Detail::Sbbo | Detail::SbboCustomer) => {
            format!(", and it is Cancel Back{}", citation(why))
        }
        // The event does not say which of the two ended it.
        (Reason::WouldLock, _) => {
            ", and it is Cancel Back or has no tick to go to (Rule 21.1(l))".into()
        }
        _ => citation(why),
    };
    format!("{}: {why}{note}", why.reason)
}

fn citation(why: &Why) -> String {
    why.rule().map(|rule| format!(" (Rule {rule})")).unwrap_or_default()
}

/// Only the no-bid rule gives a market order a limit.
pub(super) fn conversion(order: &OrderState, was_market: bool) -> String {
    if !was_market || order.limit == Price::ZERO || order.series.is_strategy() {
        return String::new();
    }
    format!(" as a limit order at {}, since there is no bid (Rule 21.17)", order.limit)
}

pub(super) fn arrival(order: &OrderState, why: &Why, trades: bool, awaits: Awaits) -> String {
    let OrderState { open, price, .. } = order;
    match order.status {
        Status::Queued => format!(": {open} {}", waiting(awaits)),
        Status::Resting if trades => {
            format!(": it trades, and what is left rests at {price}{}", held(order, why))
        }
        Status::Resting => format!(": rests {open} at {price}{}", held(order, why)),
        _ => String::new(),
    }
}

fn waiting(awaits: Awaits) -> String {
    match awaits {
        Awaits::Opening => "queued for the opening".into(),
        Awaits::Stop(price) => format!("held for the stop price {price}"),
        Awaits::Close => "held until the close is near and its series is open".into(),
    }
}

/// How it rests, and why that is not at its limit.
pub(super) fn held(order: &OrderState, why: &Why) -> String {
    let hidden = if order.all_or_none { ", undisplayed" } else { "" };
    let rule = match why.reason {
        Reason::None => return hidden.into(),
        Reason::Drill => "drill-through",
        _ if order.series.is_strategy() => return format!("{hidden}, as {why}{}", citation(why)),
        _ => "Price Adjust",
    };
    let comma = if order.all_or_none { "," } else { "" };
    format!("{hidden}{comma} by {rule}, as {why}{}", citation(why))
}

fn modified(modified: &Modified, ledger: &Ledger<'_>) -> String {
    let Modified { order, why, trades, .. } = modified;
    let [old, new] = [modified.previous_id, order.id].map(|id| ledger.scenario.name(id.into()));
    let subject = if old == new { old.into() } else { format!("{old}, now {new},") };
    if modified.kept_place {
        let is_cut = ledger.record(modified.previous_id.into()).open() != Some(order.open);
        let change = if is_cut { format!("cut to {}", order.open) } else { "modified".into() };
        return format!("{subject} {change}, and keeps its place");
    }
    let conversion = conversion(order, ledger.modify_sent.is_some_and(|modify| modify.market));
    let arrival = arrival(order, why, *trades, ledger.modified_order_awaits(modified));
    format!("{subject} modified{conversion}, with a new timestamp{arrival}")
}

/// A rejection or a deletion has an event of its own.
pub(super) fn quoted(quote: &Quote, result: &QuoteResult) -> Option<String> {
    let (size, price) = (quote.size(), quote.price());
    let verb = match result.outcome {
        QuoteOutcome::New => "accepted",
        QuoteOutcome::Replaced => "replaced, with a new timestamp",
        QuoteOutcome::Immediate => "accepted as an IOC",
        QuoteOutcome::Reduced => return Some(format!("cut to {size}, and keeps its place")),
        _ => return None,
    };
    let queue = if result.queued { ", queued for the opening" } else { "" };
    Some(format!("{verb}: {size} at {price}{queue}"))
}

fn rejected(rejected: &Rejected, ledger: &Ledger<'_>) -> String {
    let refused = ledger.scenario.name(ledger.refused_by(rejected)[0]);
    let subject = match rejected.request {
        Request::Bulk => "the whole bulk message".into(),
        Request::Modify => format!("the modify of {refused}"),
        Request::Cancel => format!("the cancel of {refused}"),
        _ => refused.to_owned(),
    };
    format!("{subject} rejected, {}", ending(&rejected.why))
}

/// It is told under the second side's name for the book.
fn trade(first: &Report, second: &Filled, ledger: &Ledger<'_>) -> String {
    let (scenario, name) = (ledger.scenario, ledger.name_of(&second.order));
    let (buyer, seller) = buyer_first(name, second.order.side, first.name);
    let (buyer, seller) = (scenario.name(buyer), scenario.name(seller));
    let (first, book, quantity) = (&first.fill, ledger.book_name(name), second.quantity);
    let mut line = format!("{buyer} buys {quantity} {book} from {seller} at {}", second.price);
    if first.opening {
        line += ", in the opening auction (Rule 21.7)";
    }
    for side in [first, second].into_iter().filter(|side| side.hidden) {
        let owner = scenario.name(ledger.name_of(&side.order));
        line += &format!(", out of {owner}'s undisplayed size (Rule 21.8)");
    }
    line
}

pub(super) fn restated(restated: &Restated, awaited: Awaits) -> String {
    let Restated { order, why, previous_price: before, .. } = restated;
    let OrderState { open, price, quantity, .. } = order;
    let other_side = if order.side == Side::Buy { "offer" } else { "bid" };
    let remainder = match order.status {
        Status::Resting => format!(": what does not trade rests at {price}{}", held(order, why)),
        _ => String::new(),
    };
    match restated.cause {
        Restatement::Adjusted => format!("rests {open} at {price}{}", held(order, why)),
        Restatement::Moved => format!(
            "moves from {before} to {price}, with a new timestamp, as the best {other_side} has \
             retreated (Rule 21.1(i)(2))"
        ),
        Restatement::Queued if *price == Price::ZERO => {
            format!("leaves the book: {open} queued as a market order (Rule 21.7)")
        }
        Restatement::Queued => format!("leaves the book: {open} queued at {price} (Rule 21.7)"),
        Restatement::Elected => match awaited {
            Awaits::Stop(stop) => {
                format!("is elected, as its stop price {stop} is reached (Rule 21.1){remainder}")
            }
            _ => format!("is elected, as the close is near (Rule 21.1){remainder}"),
        },
        Restatement::Stepped => {
            format!("steps on from its drill-through cap {before} (Rule 21.17){remainder}")
        }
        Restatement::Pushed => format!(
            "is pushed from {before} to {price}, with a new timestamp, as it is all-or-none and \
             {why}{}",
            citation(why)
        ),
        Restatement::Refilled => {
            format!("refills its display from the {open} left, with a new timestamp (Rule 21.1)")
        }
        Restatement::Decremented => {
            format!("is cut to {open} open of a total of {quantity}, {}", ending(why))
        }
        _ => format!("leaves the queue (Rule 21.7): rests {open} at {price}{}", held(order, why)),
    }
}

fn tripped(tripped: &Tripped, ledger: &Ledger<'_>) -> String {
    let (scenario, &Tripped { scope, measure, .. }) = (ledger.scenario, tripped);
    let place = match (scope.class().and_then(|it| scenario.market.class(it)), scope.group()) {
        (Some(class), _) => format!("in {}", class.name()),
        (_, Some(group)) => format!("with risk group {group}"),
        _ => "in every class".into(),
    };
    let size = |limit: &RiskLimit| match limit.interval() {
        Some(interval) => format!("{} in {interval:?}", limit.amount()),
        None => format!("{} in the day", limit.amount()),
    };
    let sizes: Vec<_> = ledger.risk.limits(scope, measure).map(size).collect();
    let sizes = if sizes.is_empty() { String::new() } else { format!(" ({})", sizes.join(" or ")) };
    format!(
        "{} is stopped {place}: the limit on {measure}{sizes} is reached (Rule 21.16)",
        scenario.firm_name(tripped.firm)
    )
}

fn reset(reset: &RiskReset, ledger: &Ledger<'_>) -> String {
    let (scenario, request) = (ledger.scenario, &reset.request);
    let cleared = |level, place: &str| match level {
        Clear::All => Some(format!("its trip, counts and lockout {place}")),
        Clear::Lockout => Some(format!("its lockout {place}")),
        _ => None,
    };
    let class = scenario.market.class(request.class).map_or("", |class| class.name());
    let group = request.custom_group;
    let parts = [
        cleared(request.class_level, &format!("in {class}")),
        cleared(request.firm_level, "across classes"),
        request.risk_group.then(|| "its risk group's trip and counts".into()),
        (group != 0).then(|| format!("the lockout of custom group {group}")),
    ];
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    let all = if parts.is_empty() { "nothing".into() } else { parts.join(", and ") };
    format!("{} clears {all} (Rule 21.16)", scenario.firm_name(scenario.firm_of(reset.session)))
}
