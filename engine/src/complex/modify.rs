//! Modifies of complex orders and responses. They keep their place as simple orders do.

use crate::book::{Role, Who};
use crate::rules::{Instructions, require};
use crate::{Engine, Event, Modified, Modify, Reason, Sink, Why};

impl Engine {
    #[inline(never)]
    pub(crate) fn change_complex(
        &mut self,
        index: u32,
        modify: &Modify,
        sink: &mut dyn Sink,
    ) -> Result<(), Why> {
        let (part, before) = (*self.books.part(index), self.books.order(index));
        require(!matches!(part.role, Role::Auctioned | Role::Paired), Reason::Auction)?;
        let (was_open, is_response) = (before.interest.open, part.role == Role::Response);
        let open = modify.quantity.saturating_sub(before.quantity - was_open);
        if open == 0 {
            self.withdraw(self.books.strategy_of(index), index, Reason::User.into(), sink);
            return Ok(());
        }
        self.check_complex_size(part.strategy, modify.quantity)?;
        let old = Instructions::of(before, self.books.extras(index));
        let new = old.after(modify);
        new.check_complex(is_response)?;
        let kept_place = old.keeps_place(&new, was_open, open);
        if !kept_place {
            self.take_complex_out(index, &new, open)?;
        } else if open < was_open {
            self.books.cut(Who::Order(index), was_open - open);
        }
        if new.max_floor != old.max_floor {
            self.set_max_floor(index, new.max_floor, new.display_range);
        }
        let order = self.books.order_mut(index);
        (order.interest.id, order.quantity) = (modify.new_id, modify.quantity);

        let answer = |order, sink: &mut dyn Sink| {
            let (why, previous_id) = (Why::NONE, modify.id);
            let modified =
                Modified { order, why, previous_id, trades: false, kept_place, padding: [0; 2] };
            Sink::event(sink, Event::Modified(&modified));
        };
        self.mark_strategy(part.strategy);
        if kept_place {
            answer(self.complex_state(index), sink);
            self.settle_all(sink);
        } else {
            self.send_complex(index, is_response, answer, sink);
        }
        Ok(())
    }

    /// Checks an order as if it were new. If it passes, it leaves its place with its new terms.
    fn take_complex_out(&mut self, index: u32, new: &Instructions, open: u32) -> Result<(), Why> {
        let (mut checked, part) = (new.given_to(*self.books.order(index)), *self.books.part(index));
        let sender = self.roster.sender(checked.interest.session).ok_or(Reason::Port)?;
        let (firm, class) = (sender.settings.firm, checked.series.class());
        self.check_risk(firm, class, checked.interest.efid, checked.custom_group)?;
        if part.role != Role::Response {
            require(
                self.strategy_phase(part.strategy).accepts(checked.interest.terms),
                Reason::Phase,
            )?;
            self.check_complex_price(part.strategy, sender, &mut checked)?;
        }
        self.books.set_role(index, Role::Passing);
        self.take_terms(index, &checked, open);
        Ok(())
    }
}
