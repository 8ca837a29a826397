//! The short path of a quote that touches no rule.
//!
//! In a series that is not special, a bid below the NBO and a put's strike cannot trade, lock or be
//! a fat finger. It only takes the old one's slot.

use super::quotes::Message;
use super::validation::is_valid_size;
use crate::book::{At, Books, Interest, Key, Marks, Who};
use crate::state::ClassState;
use crate::{Change, Engine, Quote, QuoteOutcome, QuoteResult};

/// How far a run of plain quotes went.
#[derive(Debug, Default)]
pub(super) struct Posted {
    pub(super) count: usize,
    /// The series of the last, if an adjusted order there may now be free to move.
    pub(super) wakes: Option<At>,
}

impl Engine {
    /// Posts quotes and writes their results, until one needs more or frees an adjusted order.
    #[inline(always)]
    pub(super) fn post_quotes(
        &mut self,
        message: &Message<'_>,
        quotes: &[Quote],
        results: &mut [QuoteResult],
    ) -> Posted {
        let class = &mut self.classes[usize::from(message.class.0)];
        let posted = match message.maker.is_in_first_group() {
            true => post::<true>(&mut self.books, class, message, quotes, results),
            false => post::<false>(&mut self.books, class, message, quotes, results),
        };
        if self.books.tape.covers.simple {
            self.tape_posted(message, &quotes[..posted.count], results);
        }
        posted
    }

    #[inline(never)]
    fn tape_posted(&mut self, message: &Message<'_>, quotes: &[Quote], results: &[QuoteResult]) {
        let tape = &mut self.books.tape;
        for (quote, result) in quotes.iter().zip(results) {
            tape.push(Change::Shown {
                place: tape.place(Who::Quote(message.maker.slot(quote.index, quote.side()))),
                book: quote.series(),
                id: result.order_id,
                side: quote.side(),
                price: quote.price,
                size: quote.size,
                is_customer: false,
                all_or_none: false,
            });
        }
    }
}

#[inline(never)]
fn post<const IN_HEADER: bool>(
    books: &mut Books,
    class: &mut ClassState,
    message: &Message<'_>,
    quotes: &[Quote],
    results: &mut [QuoteResult],
) -> Posted {
    let mut count = 0;
    for (quote, result) in quotes.iter().zip(results) {
        let at = At { series: quote.series(), row: class.slots.first_row + quote.index };
        let (side, limit) = (quote.side(), Key::new(quote.side(), quote.price));
        let slot = message.maker.slot(quote.index, side);
        let (old, header) = (books.interest(Who::Quote(slot)), books.header(at));
        let compared = header.compare(quote.price);
        if !class.tick_test.allows(quote.price)
            || !is_valid_size(quote.size)
            || compared.reaches(side)
            || header.stops(side, limit)
            || message.only_cuts(old, limit, quote.size)
        {
            break;
        }
        // Only a quote that held an adjusted order back can free it by retreating.
        let wake = header.wake[side.opposite() as usize];
        let may_wake = wake.reaches(old.rank) & !wake.reaches(limit);
        let (mut order_id, mut outcome) = (old.order_id, QuoteOutcome::Replaced);
        if !message.keeps_id(old) {
            order_id = class.counters.next_order_id();
            if old.open == 0 {
                outcome = QuoteOutcome::New;
                class.slots.note_quote(message.maker, quote.index);
            }
        }
        let set_nbbo = books.swap_quote_key::<IN_HEADER>(
            &class.slots,
            at,
            message.maker,
            side,
            (limit, compared),
        );
        let new = message.interest(side, limit, quote.size);
        let marks = new.marks.with(Marks::RESTING, true).with(Marks::SET_NBBO, set_nbbo);
        let new = Interest { order_id, stamp: class.counters.next_stamp(), marks, ..new };
        books.put_quote(slot, new, message.bulk.custom_group);
        *result = QuoteResult { set_nbbo, ..QuoteResult::new(order_id, outcome) };
        count += 1;
        books.foresight.advance();
        if may_wake && books.header(at).wakes(side.opposite()) {
            return Posted { count, wakes: Some(at) };
        }
    }
    Posted { count, wakes: None }
}
