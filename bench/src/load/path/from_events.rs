//! Reads a handle's events. It passes on those that BOE has a report for, with the same meaning.

use strikebook_engine::{
    Event, OrderState, QuoteOutcome, QuoteResult, Reason, Request, SessionId, Status,
};
use strikebook_shards::Envelope;

use crate::load::report::{Ending, News, Part, QuoteFate, Refusal, Report, Slot, Words};

/// The report and its session, if it is one that the driver uses and its id is a number.
#[inline]
pub(super) fn read<'a>(envelope: &Envelope, event: Event<'a>) -> Option<(SessionId, Report<'a>)> {
    let about = |order: &OrderState, news| (order.session, order.id, news);
    let (session, id, news) = match event {
        Event::Quoted(quoted, results) => {
            (quoted.session, quoted.id, News::Quoted(results.iter().map(fate).collect()))
        }
        Event::Accepted(it) => {
            let order = &it.order;
            let (price, open) = (is_booked(order).then_some(order.price), order.open);
            let in_auction = order.status == Status::InAuction;
            about(order, News::Accepted { price, open, in_auction })
        }
        Event::Modified(it) => {
            let (price, open) = (is_booked(&it.order).then_some(it.order.price), it.order.open);
            about(&it.order, News::Modified { price, open })
        }
        // One quote's rejection is in its message's answer.
        Event::Rejected(it) | Event::CrossRejected(it, ..) if it.request != Request::Quote => {
            let cause = match it.why.reason {
                Reason::FatFinger => Refusal::FatFinger,
                Reason::UnknownOrder => Refusal::TooLate,
                _ => Refusal::Other,
            };
            let (request, words) = (it.request, Words::Why(&it.why));
            (it.session, it.id, News::Rejected { request, cause, words })
        }
        Event::Restated(it) if it.is_sequenced() => {
            about(&it.order, News::Restated { quote: slot(&it.order), price: it.order.price })
        }
        Event::Filled(it) if it.order.series.is_strategy() => {
            let (open, unit, trade) = (it.order.open, envelope.unit, it.exec_id.0);
            about(&it.order, News::PackageFilled { open, unit, trade, legged: it.legged })
        }
        Event::Filled(it) => {
            let part = match (it.opening, it.resting) {
                (true, _) => Part::Opening(it.order.side),
                (_, true) => Part::Rested,
                _ => Part::Arrived,
            };
            about(&it.order, News::Filled { quote: slot(&it.order), open: it.order.open, part })
        }
        Event::Cancelled(it) if !it.in_answer => {
            let cause = match it.why.reason {
                Reason::User => Ending::Asked,
                Reason::Unfilled | Reason::NoMarket => Ending::Unfilled,
                _ => Ending::Other,
            };
            about(&it.order, News::Cancelled { quote: slot(&it.order), cause })
        }
        Event::Defined(it, _) if envelope.is_answer => {
            (it.session, it.id, News::Defined(Some(it.strategy)))
        }
        Event::Crossed(it, parties) => {
            let (auction, quantity) = (it.auction, parties.first()?.quantity);
            (it.session, it.cross.id, News::Crossed { auction, quantity })
        }
        _ => return None,
    };
    Some((session, Report { id: id.number()?, time_ns: envelope.time.0, news }))
}

fn fate(result: &QuoteResult) -> QuoteFate {
    match (result.outcome, result.reason) {
        (QuoteOutcome::New | QuoteOutcome::Replaced, _) => QuoteFate::Rests,
        (QuoteOutcome::Reduced, _) => QuoteFate::Kept,
        (QuoteOutcome::Immediate | QuoteOutcome::Deleted, _) => QuoteFate::Gone,
        // BOE has one letter for the three.
        (_, Reason::FatFinger | Reason::Tick | Reason::PutStrike) => QuoteFate::FatFinger,
        _ => QuoteFate::Rejected,
    }
}

fn is_booked(order: &OrderState) -> bool {
    matches!(order.status, Status::Resting | Status::Queued)
}

fn slot(order: &OrderState) -> Option<Slot> {
    order.is_quote.then_some((order.series, order.side))
}
