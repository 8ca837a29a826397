//! Reads BOE's reports.

use strikebook_engine::{AuctionId, MAX_QUOTES, Price, Reason, Request, SeriesId, Side};
use strikebook_net::boe::{FromExchange, trimmed};
use strikebook_net::client::id_number;
use zerocopy::little_endian::I64;

use crate::load::report::{Ending, News, Part, QuoteFate, Refusal, Report, Slot, Words};

/// BaseLiquidityIndicator of the side that arrived, and of an order in an auction or an opening.
const REMOVED: u8 = b'R';
const IN_AUCTION: u8 = b'C';
/// MultilegReportingType of the execution of one leg, and of a whole complex order.
const LEG: u8 = b'2';
const PACKAGE: u8 = b'3';

/// The report, if it is one that the driver uses and its id is a number.
#[inline]
pub(in crate::load) fn read(message: FromExchange<'_>) -> Option<Report<'_>> {
    use FromExchange as Boe;
    macro_rules! report {
        ($it:ident.$id:ident, $news:expr) => {
            (&$it.$id[..], $it.transaction_time, $news)
        };
    }
    let (id, time, news) = match message {
        Boe::QuoteUpdateAcknowledgment(it, results) => {
            let fates = results.iter().take(MAX_QUOTES).map(|result| fate(result.quote_result));
            report!(it.quote_update_id, News::Quoted(fates.collect()))
        }
        Boe::QuoteUpdateRejected(it) => {
            report!(it.quote_update_id, rejected(Request::Bulk, 0, &[]))
        }
        Boe::QuoteRestated(it) => {
            let (quote, price) = (Some(slot(&it.quote_symbol, it.side)?), price(it.working_price));
            report!(it.quote_update_id, News::Restated { quote, price })
        }
        Boe::QuoteCancelled(it) => {
            let quote = Some(slot(&it.quote_symbol, it.side)?);
            report!(it.quote_update_id, News::Cancelled { quote, cause: Ending::Other })
        }
        Boe::QuoteExecution(it) => {
            let (quote, open) = (Some(slot(&it.quote_symbol, it.side)?), it.leaves_qty.get());
            let part = part(it.base_liquidity_indicator, it.side);
            report!(it.quote_update_id, News::Filled { quote, open, part })
        }
        Boe::OrderAcknowledgment(it) => {
            let (price, open) = (booked(it.working_price), it.leaves_qty.get());
            let in_auction = it.base_liquidity_indicator == IN_AUCTION;
            report!(it.cl_ord_id, News::Accepted { price, open, in_auction })
        }
        Boe::OrderModified(it) => {
            let (price, open) = (booked(it.working_price), it.leaves_qty.get());
            report!(it.cl_ord_id, News::Modified { price, open })
        }
        Boe::OrderRestated(it) => {
            report!(it.cl_ord_id, News::Restated { quote: None, price: price(it.working_price) })
        }
        Boe::OrderExecution(it) => {
            let open = it.leaves_qty.get();
            let news = match it.multileg_reporting_type {
                LEG => return None,
                PACKAGE => {
                    // A legging has no one contra.
                    let legged = trimmed(&it.contra_trader).is_empty();
                    let (unit, trade) = (it.header.matching_unit, it.exec_id.get());
                    News::PackageFilled { open, unit, trade, legged }
                }
                _ => {
                    let part = part(it.base_liquidity_indicator, it.side);
                    News::Filled { quote: None, open, part }
                }
            };
            report!(it.cl_ord_id, news)
        }
        Boe::OrderCancelled(it) => report!(it.cl_ord_id, cancelled(it.cancel_reason)),
        Boe::CrossOrderCancelled(it, orders) => {
            (&orders.first()?.cl_ord_id[..], it.transaction_time, cancelled(it.cancel_reason))
        }
        Boe::NewComplexInstrumentAccepted(it, _) => {
            let strategy = it.symbol.first_chunk().and_then(SeriesId::from_symbol);
            report!(it.cl_ord_id, News::Defined(strategy))
        }
        Boe::CrossOrderAcknowledgment(it, _) => {
            let (auction, quantity) = (AuctionId(it.auction_id.get()), it.order_qty.get());
            report!(it.cross_id, News::Crossed { auction, quantity })
        }
        Boe::OrderRejected(it) => {
            report!(it.cl_ord_id, rejected(Request::Order, it.order_reject_reason, &it.text))
        }
        Boe::ModifyRejected(it) => {
            report!(it.cl_ord_id, rejected(Request::Modify, it.modify_reject_reason, &it.text))
        }
        Boe::CancelRejected(it) => {
            report!(it.cl_ord_id, rejected(Request::Cancel, it.cancel_reject_reason, &it.text))
        }
        Boe::NewComplexInstrumentRejected(it) => {
            report!(it.cl_ord_id, rejected(Request::Strategy, it.order_reject_reason, &it.text))
        }
        Boe::CrossOrderRejected(it) => {
            report!(it.cross_id, rejected(Request::Cross, it.order_reject_reason, &it.text))
        }
        _ => return None,
    };
    Some(Report { id: id_number(id)?, time_ns: time.get(), news })
}

fn fate(quote_result: u8) -> QuoteFate {
    match quote_result {
        b'A' | b'L' | b'D' | b'd' => QuoteFate::Rests,
        b'R' | b'N' => QuoteFate::Kept,
        b'U' | b'I' => QuoteFate::Gone,
        // The letter also stands for a price that is off tick, which the stream never sends.
        b'p' => QuoteFate::FatFinger,
        _ => QuoteFate::Rejected,
    }
}

fn rejected(request: Request, reason: u8, text: &[u8]) -> News<'_> {
    let cause = match reason {
        b'O' => Refusal::TooLate,
        // Other refusals share the letter, so the text tells them apart.
        b'Z' if text.starts_with(Reason::FatFinger.word().as_bytes()) => Refusal::FatFinger,
        _ => Refusal::Other,
    };
    News::Rejected { request, cause, words: Words::Wire(text) }
}

fn cancelled(reason: u8) -> News<'static> {
    let cause = match reason {
        b'U' => Ending::Asked,
        b'N' => Ending::Unfilled,
        _ => Ending::Other,
    };
    News::Cancelled { quote: None, cause }
}

fn part(liquidity: u8, side_code: u8) -> Part {
    match liquidity {
        REMOVED => Part::Arrived,
        IN_AUCTION => Part::Opening(side(side_code)),
        _ => Part::Rested,
    }
}

fn side(code: u8) -> Side {
    if code == b'1' { Side::Buy } else { Side::Sell }
}

fn slot(symbol: &[u8; 6], side_code: u8) -> Option<Slot> {
    Some((SeriesId::from_symbol(symbol)?, side(side_code)))
}

fn price(units: I64) -> Price {
    Price::from_units(units.get())
}

fn booked(units: I64) -> Option<Price> {
    (units != I64::ZERO).then(|| price(units))
}
