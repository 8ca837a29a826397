//! Modifies.

use strikebook_engine::{Modify, Price, Reason, Request, SessionId, Status, Ticket, Why};

use super::arrival::Way;
use super::book::Interest;
use super::orders::{check_instructions, check_size};
use super::{Model, Report};
use crate::report::Refusal;

impl Model {
    pub(super) fn modify(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        refusal: Option<Why>,
        modify: &Modify,
    ) {
        let rejection = |why| {
            Report::Rejected(Refusal {
                target_id: modify.id,
                efid: modify.efid,
                routing_firm: modify.routing_firm,
                ..Refusal::new(session, Request::Modify, modify.new_id, why)
            })
        };
        let Some(order) = self.find_order(session, ticket, modify.id) else {
            return self.reports.push(rejection(refusal.unwrap_or(Reason::UnknownOrder.into())));
        };
        if let Err(why) = refusal.map_or_else(|| self.change(&order, modify), Err) {
            self.reports.push(rejection(why));
            if modify.cancel_on_reject && !order.extras.is_paired {
                self.remove(&order, why, false);
            }
        }
    }

    fn change(&mut self, old: &Interest, modify: &Modify) -> Result<(), Why> {
        if old.status == Status::InAuction && !old.is_response() {
            return Err(Reason::Auction.into());
        }
        let gone = old.quantity - old.open;
        if modify.quantity <= gone {
            self.remove(old, Reason::User.into(), false);
            return Ok(());
        }
        check_size(modify.quantity)?;
        let mut new = *old;
        (new.id, new.limit) = (modify.new_id, modify.limit);
        (new.quantity, new.open) = (modify.quantity, modify.quantity - gone);
        new.extras.is_market = modify.market && old.series.is_strategy();
        if modify.max_floor > 0 {
            new.max_floor = modify.max_floor;
        }
        if modify.stop != Price::ZERO {
            new.stop = old.stop.map(|_| modify.stop);
        }
        self.check_ticks(&new, modify.market)?;
        check_instructions(&new, modify.market)?;

        let previous_id = old.id;
        let differs = new.open < old.open || new.max_floor != old.max_floor || new.stop != old.stop;
        let is_same_price = (new.limit, new.is_market()) == (old.limit, old.is_market());
        if is_same_price && new.open <= old.open && differs {
            new.shown = new.shown.min(new.open);
            if new.max_floor > 0 && (old.max_floor == 0 || new.max_floor < old.max_floor) {
                new.shown = new.shown.min(new.max_floor);
            }
            self.update(new);
            let (order, why, trades, kept_place) = (new.state, Why::NONE, false, true);
            self.reports.push(Report::Modified { order, why, previous_id, trades, kept_place });
            return Ok(());
        }
        self.check_order(&mut new)?;

        self.take(old);
        self.send(new, Way::Modify { previous_id })
    }
}
