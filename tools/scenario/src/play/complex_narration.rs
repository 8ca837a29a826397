//! The events of strategies, complex orders and auctions, in plain words.

use std::time::Duration;

use strikebook_shards::{
    Auction, AuctionEnded, AuctionKind, CrossParty, Crossed, Defined, EndCause, Filled, Leg,
    LegFilled, OrderState, Price, Restated, Restatement, Side, Time,
};

use super::ledger::Ledger;
use super::narration::held;
use super::trades::buyer_first;

pub(super) fn defined(defined: &Defined, legs: &[Leg], ledger: &Ledger<'_>) -> String {
    let scenario = ledger.scenario;
    let leg = |leg: &Leg| {
        let side = if defined.reversed { leg.side.opposite() } else { leg.side };
        format!("{}s {} {}", verb(side), leg.ratio, scenario.series_names[&leg.series])
    };
    let legs = legs.iter().map(leg).collect::<Vec<_>>().join(", ");
    let standing = match ledger.first_views.get(&defined.strategy) {
        Some(first) if first.is_reversed == defined.reversed => {
            format!("the same book as {}", scenario.book_name(first.book))
        }
        Some(first) => format!("the book of {} in reverse", scenario.book_name(first.book)),
        None if defined.reversed => "a new strategy, which the exchange holds in reverse".into(),
        None => "a new strategy".into(),
    };
    format!("{} is {standing}: its buyer {legs}", scenario.name(defined.id.into()))
}

pub(super) fn crossed(crossed: &Crossed, parties: &[CrossParty], ledger: &Ledger<'_>) -> String {
    let (scenario, cross) = (ledger.scenario, &crossed.cross);
    let contra = |it: &CrossParty| format!("{} for {}", scenario.name(it.id.into()), it.quantity);
    let contras = parties.iter().skip(1).map(contra).collect::<Vec<_>>().join(", ");
    let mut line = format!(
        "{} accepted: stopped at {} by {contras}",
        scenario.name(cross.id.into()),
        cross.stop
    );
    if cross.auto_match {
        line += ", with auto-match";
    }
    if cross.limits_auto_match {
        line += &format!(" as far as {}", cross.auto_match_limit);
    }
    if cross.last_priority {
        line += ", with last priority";
    }
    line
}

pub(super) fn rule(kind: AuctionKind) -> &'static str {
    match kind {
        AuctionKind::Aim => "21.22",
        AuctionKind::Sam => "21.23",
        _ => "21.20(d)",
    }
}

pub(super) fn started(auction: &Auction, ledger: &Ledger<'_>, now: Time) -> String {
    let Auction { kind, side, quantity, price, .. } = *auction;
    let order = ledger.order_names[&auction.order_id];
    let rule = rule(kind);
    format!(
        "{} starts a {kind} to {} {quantity} {} at {price}, which lasts {:?} (Rule {rule})",
        ledger.scenario.name(order),
        verb(side),
        ledger.book_name(order),
        Duration::from_nanos(auction.ends.0.saturating_sub(now.0)),
    )
}

pub(super) fn ended(end: &AuctionEnded, ledger: &Ledger<'_>) -> String {
    let order = ledger.order_names[&end.auction.order_id];
    let how = match end.cause {
        cause if cause.is_early() => {
            format!(" early: {}", trigger(end, ledger.book_name(order), ledger))
        }
        EndCause::Halt => " with no trade, as its class changes phase".into(),
        EndCause::Cancelled => " with no trade, as its order is cancelled".into(),
        _ => ", as its time is up".into(),
    };
    let (kind, order) = (end.auction.kind, ledger.scenario.name(order));
    format!("the {kind} of {order} ends{how} (Rule {})", end.rule())
}

/// What ended an auction in `strategy` early, with the numbers.
fn trigger(end: &AuctionEnded, strategy: &str, ledger: &Ledger<'_>) -> String {
    let AuctionEnded { sbb, sbo, trigger_price: at, auction: Auction { price, .. }, .. } = *end;
    let scenario = ledger.scenario;
    let trigger = ledger.order_names.get(&end.trigger).map_or("an order", |&it| scenario.name(it));
    let side = if end.trigger_side == Side::Buy { "bid" } else { "offer" };
    let Some(leg) = scenario.series_names.get(&end.trigger_series) else {
        let rank = if at == price { "a customer's at" } else { "better than" };
        return format!(
            "{trigger} would rest as a complex {side} of {at}, {rank} the auction's {price}, while \
             the SBBO of {strategy} is {sbb} by {sbo}"
        );
    };
    let rank = if end.cause == EndCause::BetterSbbo { "is better than" } else { "equals" };
    let customer = (scenario.series_names.get(&end.customer_leg))
        .map_or(String::new(), |leg| format!(" and has a customer in {leg}"));
    format!(
        "{trigger} at {at} in {leg} would make the SBBO of {strategy} {sbb} by {sbo}, whose {side} \
         {rank} the auction's {price}{customer}"
    )
}

/// A complex order's fill against the legs' own books. Their fills follow.
pub(super) fn legs(fill: &Filled, ledger: &Ledger<'_>) -> String {
    let (name, Filled { quantity, price, .. }) = (ledger.name_of(&fill.order), fill);
    format!(
        "{} {}s {quantity} {} at {price} by legging (Rule 21.20):",
        ledger.scenario.name(name),
        verb(fill.order.side),
        ledger.book_name(name),
    )
}

/// Two complex orders each have a report of every leg, and only the second's is told.
pub(super) fn leg_fill(leg: &LegFilled, ledger: &Ledger<'_>) -> Option<String> {
    let (scenario, Filled { order, quantity, price, .. }) = (ledger.scenario, &leg.fill);
    let (name, series) = (scenario.name(order.id.into()), &scenario.series_names[&leg.series]);
    match ledger.tape.first_side {
        Some(simple) if simple.fill.legged => {
            let (buyer, seller) = buyer_first(name, leg.side, scenario.name(simple.name));
            Some(format!("  {buyer} buys {quantity} {series} from {seller} at {price}"))
        }
        Some(_) => None,
        None => Some(format!("  {name} {}s {quantity} {series} at {price}", verb(leg.side))),
    }
}

/// What happened to a complex order, where a simple one's words would be wrong.
pub(super) fn restated(restated: &Restated) -> Option<String> {
    let Restated { order, why, previous_price: before, .. } = restated;
    let OrderState { open, price, .. } = order;
    let held = held(order, why);
    Some(match restated.cause {
        _ if !order.series.is_strategy() => return None,
        Restatement::Entered => format!("rests {open} at {price}{held}"),
        Restatement::Moved => {
            format!("is ranked again, and keeps its time: from {before} to {price}{held}")
        }
        // A net price of zero is a limit too.
        Restatement::Queued if *price == Price::ZERO => {
            format!("leaves the book: {open} queued (Rule 21.7)")
        }
        _ => return None,
    })
}

pub(super) fn verb(side: Side) -> &'static str {
    if side == Side::Buy { "buy" } else { "sell" }
}
