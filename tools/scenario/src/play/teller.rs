//! The events of one order or quote in plain words, where there is no scenario to name things.

use strikebook_shards::{
    AuctionKind, EndCause, Event, Filled, NewOrder, Price, Quote, QuoteResult, Request, SeriesId,
    TimeInForce,
};

use super::complex_narration::{self as complex, verb};
use super::ledger::Awaits;
use super::narration::{arrival, conversion, ending, quoted, restated};

/// Tells what happens to an order, with the rule behind each step.
#[derive(Debug, Clone, Copy, Default)]
pub struct Teller {
    awaits: Awaits,
    is_market: bool,
}

impl Teller {
    /// One for an order that was sent so. The default suits a quote.
    pub fn of(order: &NewOrder) -> Self {
        let awaits = match order.terms.time_in_force {
            _ if order.stop != Price::ZERO => Awaits::Stop(order.stop),
            TimeInForce::AtClose => Awaits::Close,
            _ => Awaits::Opening,
        };
        Self { awaits, is_market: order.market }
    }

    /// The answer to a quote, unless an event of its own follows.
    pub fn quoted(quote: &Quote, result: &QuoteResult) -> Option<String> {
        quoted(quote, result)
    }

    /// The words for one of its events, or one of its auction's.
    pub fn tell(self, event: Event<'_>, name: impl Fn(SeriesId) -> String) -> Option<String> {
        Some(match event {
            Event::Accepted(it) => {
                let place = arrival(&it.order, &it.why, it.trades, self.awaits);
                format!("accepted{}{place}", conversion(&it.order, self.is_market))
            }
            Event::Modified(it) if it.kept_place => {
                format!("modified to {} open, and keeps its place (Rule 21.8)", it.order.open)
            }
            Event::Modified(it) => {
                let place = arrival(&it.order, &it.why, it.trades, self.awaits);
                format!("modified, with a new timestamp (Rule 21.8){place}")
            }
            Event::Rejected(it) | Event::CrossRejected(it, ..) => {
                let subject = match it.request {
                    Request::Modify => "the modify is ",
                    Request::Cancel => "the cancel is ",
                    _ => "",
                };
                format!("{subject}rejected, {}", ending(&it.why))
            }
            Event::Filled(it) => trade(it),
            Event::LegFilled(it) => {
                let Filled { quantity, price, contra_efid, .. } = it.fill;
                format!(
                    "  {}s {quantity} {} at {price} with {contra_efid}",
                    verb(it.side),
                    name(it.series)
                )
            }
            Event::Restated(it) => {
                complex::restated(it).unwrap_or_else(|| restated(it, self.awaits))
            }
            Event::Cancelled(it) => {
                format!("cancelled with {} open, {}", it.quantity, ending(&it.why))
            }
            Event::Carried(it) if it.is_new_day => {
                format!("carried into a new day with {} open (Rule 21.1)", it.order.open)
            }
            Event::Crossed(it, _) => format!("accepted: stopped at {}", it.cross.stop),
            Event::AuctionStarted(it) => {
                format!("starts a {} at {} (Rule {})", it.kind, it.price, complex::rule(it.kind))
            }
            Event::AuctionEnded(it) => {
                let how = match it.cause {
                    EndCause::Timer => "as its time is up".into(),
                    EndCause::Halt => "as its class changes phase".into(),
                    EndCause::Cancelled => "as its order is cancelled".into(),
                    _ => format!(
                        "early, at an order for {} in {}",
                        it.trigger_price,
                        name(it.trigger_series)
                    ),
                };
                format!("its {} ends {how} (Rule {})", it.auction.kind, it.rule())
            }
            _ => return None,
        })
    }
}

fn trade(fill: &Filled) -> String {
    let Filled { order, quantity, price, contra_efid: contra, exec_id, .. } = fill;
    let how = match fill.auction {
        _ if fill.legged && order.series.is_strategy() => "by legging (Rule 21.20)".into(),
        _ if fill.opening => format!("with {contra}, in the opening auction (Rule 21.7)"),
        AuctionKind::None => {
            let part = match (fill.resting, fill.hidden) {
                (true, true) => "out of its undisplayed size",
                (true, false) => "as it rests",
                (false, _) => "as it arrives",
            };
            let rule = if order.series.is_strategy() { "21.20" } else { "21.8" };
            format!("with {contra}, {part} (Rule {rule})")
        }
        kind => format!("with {contra}, in a {kind} (Rule {})", complex::rule(kind)),
    };
    format!(
        "{}s {quantity} at {price} {how}: trade {}, with {} left",
        verb(order.side),
        exec_id.0,
        order.open
    )
}
