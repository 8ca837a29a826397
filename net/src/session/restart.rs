//! What a gateway takes over from the run before: its sessions' numbers, and their reports.

use std::collections::{HashMap, HashSet};

use strikebook_shards::Event;

use super::Gateway;
use super::notes::Note;

impl Gateway {
    /// Makes the reports that the data folder has kept again, into the replay store.
    pub(super) fn resume(&mut self) {
        let mut past = self.handle.take_past();
        self.seats.iter_mut().zip(&past.inbound).for_each(|(seat, &last)| seat.last_inbound = last);
        past.sequences().for_each(|(session, unit, last)| self.replay.resume(session, unit, last));
        let orders = std::mem::take(&mut past.orders);
        let (live, mut crossed) =
            (orders.iter().map(|it| it.0).collect::<HashSet<_>>(), HashMap::new());
        let reports = past.reports();
        for &(session, envelope, ..) in &reports {
            self.replay.expect(session, envelope.unit, envelope.sequence);
        }
        let mut reporter = reporter!(self);
        for (session, envelope, event, memo) in reports {
            reporter.seats[usize::from(session.0)].in_flight += u16::from(envelope.is_answer);
            match event {
                Event::Modified(_) if !memo.is_empty() => {
                    let _ = reporter.notes.keep(
                        (session, envelope.inbound),
                        Note::of_memo(memo),
                        || Ok(()),
                    );
                }
                Event::Carried(carried) => reporter.clearings.restore(carried.order.ticket.0, memo),
                Event::Cancelled(it) => {
                    reporter.crosses.recall(envelope, crossed.get(&it.order.order_id))
                }
                _ => {}
            }
            reporter.report(envelope, event);
            if let Event::Crossed(_, parties @ [agency, ..]) = event {
                let own = reporter.crosses.settle(agency.order_id, live.contains(&agency.order_id));
                crossed.extend(
                    own.into_iter()
                        .flat_map(|own| parties.iter().map(move |it| (it.order_id, own))),
                );
            }
        }
        orders.iter().for_each(|(_, ticket, memo)| self.clearings.restore(ticket.0, memo));
        self.answers.take().for_each(drop);
    }
}
