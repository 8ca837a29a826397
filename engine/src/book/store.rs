//! A shard's books, and the life of a record in them.

use std::ops::Range;

use super::auctions::Auctions;
use super::header::{EMPTY_GROUP, GroupKeys};
use super::interest::QuoteNote;
use super::ladder::Ladders;
use super::pool::{Pool, reserved, touched};
use super::prefetch::Foresight;
use super::rings::Node;
use super::series::Depth;
use super::slots::ROW;
use super::strategies::Strategies;
use super::tape::Tape;
use super::timers::Timers;
use super::{Annex, Extras, Header, Interest, Maker, Marks, Order, Slots, Who};
use crate::{ClassId, Efid, SeriesId, SessionId, SetupError, Ticket, TimeInForce};

pub(super) const NO_ORDER: u32 = u32::MAX;

/// A listed series, and where its book is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct At {
    pub(crate) series: SeriesId,
    pub(crate) row: u32,
}

impl At {
    #[inline(always)]
    pub(crate) fn class(self) -> usize {
        self.series.class().0.into()
    }
}

/// How much the books hold.
pub(crate) struct Sizes {
    pub(crate) series: usize,
    pub(crate) spare_rows: usize,
    /// If not, spare rows are touched as classes take them.
    pub(crate) expects_more_makers: bool,
    pub(crate) orders: u32,
    pub(crate) tickets: usize,
    pub(crate) classes: usize,
    pub(crate) sessions: usize,
    pub(crate) strategies: u32,
    pub(crate) auctions: u32,
}

/// The books of every series on a shard.
#[derive(Debug)]
pub(crate) struct Books {
    pub(super) headers: Vec<Header>,
    pub(super) depths: Vec<Depth>,
    pub(super) annexes: Vec<Annex>,
    /// The displayed prices of the rows past the headers'.
    pub(super) further_keys: Vec<GroupKeys>,
    pub(super) spare_rows: Range<u32>,
    pub(super) quotes: Vec<Interest>,
    quote_notes: Vec<QuoteNote>,
    pub(super) orders: Pool<Order>,
    extras: Vec<Extras>,
    pub(super) by_ticket: Vec<u32>,
    classes: usize,
    pub(super) ladders: Ladders,
    pub(super) timers: Timers,
    pub(super) strategies: Strategies,
    pub(super) auctions: Auctions,
    pub(crate) foresight: Foresight,
    pub(crate) tape: Tape,
}

impl Books {
    pub(crate) fn new(sizes: Sizes) -> Result<Self, SetupError> {
        let Sizes {
            series,
            spare_rows,
            orders,
            tickets,
            classes,
            sessions,
            strategies,
            auctions,
            ..
        } = sizes;
        let rows = series + spare_rows;
        if u32::try_from(rows * ROW).is_err() {
            return Err(SetupError::OutOfMemory("quotes"));
        }
        let ready = if sizes.expects_more_makers { rows } else { series };
        let order = Order::new(Interest::vacant(), SeriesId::UNKNOWN, Ticket::NONE);
        Ok(Self {
            headers: touched(series, Header::EMPTY, "series")?,
            depths: touched(series, Depth::EMPTY, "series")?,
            annexes: touched(series, Annex::unlisted(), "series")?,
            further_keys: reserved(ready - series, spare_rows, EMPTY_GROUP, "quotes")?,
            spare_rows: series as u32..rows as u32,
            quotes: reserved(ready * ROW, rows * ROW, Interest::vacant(), "quotes")?,
            quote_notes: reserved(ready * ROW, rows * ROW, QuoteNote::default(), "quotes")?,
            orders: Pool::new(orders, order, "orders")?,
            extras: touched(orders as usize, Extras::default(), "orders")?,
            by_ticket: touched(tickets, NO_ORDER, "order handles")?,
            classes,
            ladders: Ladders::new(orders, sessions * classes)?,
            timers: Timers::new(orders, classes)?,
            strategies: Strategies::new(strategies, classes)?,
            auctions: Auctions::new(auctions, classes)?,
            foresight: Foresight::new()?,
            tape: Tape::default(),
        })
    }

    /// Gives a new maker its slot in a class, if there is room.
    #[cold]
    pub(crate) fn bind(
        &mut self,
        slots: &mut Slots,
        session: SessionId,
        efid: Efid,
    ) -> Option<Maker> {
        let maker = slots.bind(session, efid, &mut self.spare_rows)?;
        let rows = (self.spare_rows.start as usize).max(self.quotes.len() / ROW);
        self.further_keys.resize(rows - self.headers.len(), EMPTY_GROUP);
        self.quotes.resize(rows * ROW, Interest::vacant());
        self.quote_notes.resize(rows * ROW, QuoteNote::default());
        Some(maker)
    }

    #[inline(always)]
    pub(crate) fn header(&self, at: At) -> &Header {
        &self.headers[at.row as usize]
    }

    #[inline(always)]
    pub(crate) fn header_mut(&mut self, at: At) -> &mut Header {
        &mut self.headers[at.row as usize]
    }

    #[inline(always)]
    pub(crate) fn interest(&self, who: Who) -> &Interest {
        match who {
            Who::Order(order) => &self.orders[order].interest,
            Who::Quote(slot) => &self.quotes[slot as usize],
        }
    }

    /// Change a placed record's price through [`Books::hide`], and its size through
    /// [`Books::cut`] or [`Books::fill`].
    #[inline(always)]
    pub(crate) fn interest_mut(&mut self, who: Who) -> &mut Interest {
        match who {
            Who::Order(order) => &mut self.orders[order].interest,
            Who::Quote(slot) => &mut self.quotes[slot as usize],
        }
    }

    #[inline(always)]
    pub(crate) fn order(&self, order: u32) -> &Order {
        &self.orders[order]
    }

    #[inline(always)]
    pub(crate) fn order_mut(&mut self, order: u32) -> &mut Order {
        &mut self.orders[order]
    }

    pub(crate) fn extras(&self, order: u32) -> &Extras {
        &self.extras[order as usize]
    }

    pub(crate) fn extras_mut(&mut self, order: u32) -> &mut Extras {
        &mut self.extras[order as usize]
    }

    /// An order's total size, or the size to which a quote was last set.
    #[inline(always)]
    pub(crate) fn total(&self, who: Who) -> u32 {
        match (who, self.interest(who)) {
            (Who::Order(order), _) => self.orders[order].quantity,
            (Who::Quote(slot), quote) if quote.marks.has(Marks::TRADED) => {
                self.quote_notes[slot as usize].size()
            }
            (Who::Quote(_), quote) => quote.open,
        }
    }

    /// The part of a record's open size that is not in reserve.
    #[inline(always)]
    pub(crate) fn shown(&self, who: Who) -> u32 {
        match who {
            Who::Order(order) => self.orders[order].shown,
            Who::Quote(_) => self.interest(who).open,
        }
    }

    /// A record's custom group, or zero.
    pub(crate) fn custom_group(&self, who: Who) -> u16 {
        match who {
            Who::Order(order) => self.orders[order].custom_group,
            Who::Quote(_) if !self.interest(who).marks.has(Marks::GROUPED) => 0,
            Who::Quote(slot) => self.quote_notes[slot as usize].custom_group,
        }
    }

    /// Stores a quote in its slot, in place of any that was there.
    #[inline(always)]
    pub(crate) fn put_quote(&mut self, slot: u32, quote: Interest, custom_group: u16) {
        let stored = &mut self.quotes[slot as usize];
        *stored = quote;
        if custom_group != 0 {
            stored.marks = quote.marks.with(Marks::GROUPED, true);
            self.quote_notes[slot as usize].custom_group = custom_group;
        }
    }

    /// The live order that holds `ticket`.
    #[inline(always)]
    pub(crate) fn holder(&self, ticket: Ticket) -> Option<u32> {
        self.by_ticket.get(ticket.0 as usize).copied().filter(|&order| order != NO_ORDER)
    }

    /// Whether an order with this ticket, and all that it can later need, would fit.
    #[inline(always)]
    pub(crate) fn has_room(&self, ticket: Ticket) -> bool {
        !self.orders.is_full() && (ticket.0 as usize) < self.by_ticket.len()
    }

    /// Whether orders with all these tickets would fit.
    pub(crate) fn has_room_for(&self, mut tickets: impl ExactSizeIterator<Item = Ticket>) -> bool {
        tickets.len() <= self.orders.free() && tickets.all(|ticket| self.has_room(ticket))
    }

    /// The ring of a session's orders in a class, but for those that cannot wait.
    #[inline(always)]
    pub(super) fn owner(&self, session: SessionId, class: ClassId) -> Node {
        self.ladders.rings.owner(usize::from(session.0) * self.classes + usize::from(class.0))
    }

    /// Stores an order, which has no place yet.
    #[inline(always)]
    pub(crate) fn admit(&mut self, order: Order) -> u32 {
        let index = self.orders.take();
        self.by_ticket[order.ticket.0 as usize] = index;
        self.orders[index] = order;
        if order.can_wait() {
            let owner = self.owner(order.interest.session, order.series.class());
            self.ladders.rings.push(owner, Node::of_owner(index));
        }
        index
    }

    /// Takes `quantity` off a record that is left with some, from its reserve first. It keeps its
    /// place, and a quote counts as set to its new size.
    #[inline(always)]
    pub(crate) fn cut(&mut self, who: Who, quantity: u32) {
        let interest = self.interest_mut(who);
        debug_assert!(quantity < interest.open);
        interest.open -= quantity;
        interest.marks = interest.marks.with(Marks::TRADED, false);
        let open = interest.open;
        match who {
            Who::Order(order) => self.set_shown(order, self.orders[order].shown),
            Who::Quote(_) if self.tape.covers.simple => self.tape_cut(who, open),
            Who::Quote(_) => {}
        }
    }

    /// Takes traded size off a record, from its reserve if `hidden`. It may be all that it has.
    #[inline(always)]
    pub(crate) fn fill(&mut self, slots: &Slots, at: At, who: Who, quantity: u32, hidden: bool) {
        let before = *self.interest(who);
        if quantity == before.open {
            return self.remove(slots, at, who);
        }
        let slot = match who {
            Who::Order(order) => return self.fill_part(order, quantity, hidden),
            Who::Quote(slot) => slot as usize,
        };
        if !before.marks.has(Marks::TRADED) {
            self.quote_notes[slot].set_size(before.open);
        }
        let quote = &mut self.quotes[slot];
        (quote.open, quote.marks) =
            (before.open - quantity, before.marks.with(Marks::TRADED, true));
    }

    #[inline(always)]
    pub(super) fn fill_part(&mut self, index: u32, quantity: u32, hidden: bool) {
        let order = &mut self.orders[index];
        order.interest.open -= quantity;
        let shown = if hidden { order.shown } else { order.shown.saturating_sub(quantity) };
        self.set_shown(index, shown);
    }

    /// Sets how much of an order is not in reserve, up to its open size. It keeps its place.
    #[inline(always)]
    pub(crate) fn set_shown(&mut self, index: u32, shown: u32) {
        let order = &mut self.orders[index];
        let before = std::mem::replace(&mut order.shown, shown.min(order.interest.open));
        if order.interest.marks.has(Marks::RESTING) {
            let size = &mut self.ladders.levels[order.level].size;
            *size = *size - u64::from(before) + u64::from(order.shown);
            let shown = order.shown;
            if (self.tape.covers.simple | self.tape.covers.complex) && shown < before {
                self.tape_cut(Who::Order(index), shown);
            }
        }
    }

    /// Ends a record's life. Every simple order and quote leaves through here, but for a plain cancel.
    #[inline(always)]
    pub(crate) fn remove(&mut self, slots: &Slots, at: At, who: Who) {
        self.hide(slots, at, who);
        match who {
            Who::Order(order) => self.release(order),
            Who::Quote(_) => self.interest_mut(who).open = 0,
        }
    }

    /// Frees an order that has no place, simple or complex.
    #[inline(always)]
    pub(super) fn release(&mut self, index: u32) {
        self.orders[index].interest.open = 0;
        let Order { interest: Interest { terms, .. }, ticket, .. } = self.orders[index];
        if self.orders[index].can_wait() {
            self.ladders.rings.remove(Node::of_owner(index));
        }
        if terms.time_in_force == TimeInForce::Gtd {
            self.timers.clear(index);
        }
        self.by_ticket[ticket.0 as usize] = NO_ORDER;
        self.orders.release(index);
    }
}
