//! Applies a batch of commands, loading what each will read before its turn comes.

use crate::book::Books;
use crate::state::ClassState;
use crate::{Bulk, Command, Engine, Quote, SessionId, Sink, Ticket, Time};

impl Engine {
    /// Applies each command in turn, after [looking them over](Engine::look_over).
    #[inline(always)]
    pub fn apply_batch(&mut self, time: Time, batch: &[Command<'_>], sink: &mut impl Sink) {
        self.look_over(batch);
        batch.iter().for_each(|command| self.apply_in_place(time, command, sink));
    }

    /// Notes the commands that come next, which then take less time. It has no effect on any event.
    pub fn look_over(&mut self, batch: &[Command<'_>]) {
        self.books.foresight.clear();
        if self.books.is_cached() {
            return;
        }
        for command in batch {
            match *command {
                Command::Order { ticket, order, .. } => {
                    let row = self.locate(order.series).map_or(0, |at| at.row);
                    self.books.foresee_order(row, ticket.unwrap_or(Ticket::NONE), order);
                }
                Command::Cancel { ticket, .. } | Command::Modify { ticket, .. } => {
                    self.books.foresee_holder(ticket);
                }
                Command::Quotes { session, bulk, quotes } => {
                    self.foresee_bulk(session, bulk, quotes);
                }
                Command::Away(prices) => prices.iter().for_each(|price| {
                    let row = self.locate(price.series).map_or(0, |at| at.row);
                    self.books.foresee_away(row);
                }),
                _ => {}
            }
        }
        self.books.foresight.start();
    }

    #[inline(never)]
    fn foresee_bulk(&mut self, session: SessionId, bulk: &Bulk, quotes: &[Quote]) -> Option<()> {
        let ClassState { counters, slots, .. } =
            self.classes.get(usize::from(quotes.first()?.class.0))?;
        Books::foresee(counters);
        let efid = self.roster.sender(session)?.firm.trading_efid(bulk.efid)?;
        self.books.foresee_quotes(slots, slots.find(session, efid)?, quotes);
        Some(())
    }
}
