//! What the ledger knows of one order or quote.

use strikebook_engine::{Cross, CrossParty, NewOrder, Price, SessionId, Status, TimeInForce};

use crate::report::State;

#[derive(Debug, Clone, Copy)]
pub(super) struct Record {
    pub state: State,
    pub max_floor: u32,
    pub display_range: u32,
    /// It displays at least this much. Only a random refill leaves any doubt.
    pub least_shown: u32,
    pub is_iso: bool,
    /// It is an ISO, and arrives as it was sent or modified.
    pub is_sweeping: bool,
    /// It took its rank as an ISO, or the away market has crossed it since.
    pub may_trade_through: bool,
    pub awaits_election: bool,
    pub is_for_global_hours: bool,
}

impl Record {
    pub fn plain(state: State) -> Self {
        Self {
            state,
            max_floor: u32::MAX,
            display_range: 0,
            least_shown: state.open,
            is_iso: false,
            is_sweeping: false,
            may_trade_through: false,
            awaits_election: false,
            is_for_global_hours: false,
        }
    }

    pub fn of_order(state: State, order: &NewOrder) -> Self {
        let time_in_force = order.terms.time_in_force;
        let is_held = order.stop != Price::ZERO || time_in_force == TimeInForce::AtClose;
        let is_regular = is_held || order.market || time_in_force == TimeInForce::AtOpen;
        Self {
            max_floor: match order.max_floor {
                _ if order.all_or_none => 0,
                0 => u32::MAX,
                floor => floor,
            },
            display_range: order.display_range,
            is_iso: order.iso,
            awaits_election: is_held && state.status == Status::Queued,
            is_for_global_hours: order.terms.global_hours && !is_regular,
            ..Self::plain(State { open: order.quantity, ..state })
        }
    }

    /// It arrives or queues, and so shows a whole max floor at a new rank.
    pub fn start_again(&mut self, is_sweeping: bool) {
        self.least_shown = self.max_floor;
        (self.is_sweeping, self.may_trade_through) = (is_sweeping, is_sweeping);
    }
}

/// The orders of a cross that was accepted.
pub(super) fn paired(
    cross: &Cross,
    session: SessionId,
    parties: &[CrossParty],
) -> impl Iterator<Item = State> {
    parties.iter().enumerate().map(move |(place, party)| State {
        order_id: party.order_id,
        series: cross.strategy,
        id: party.id,
        limit: cross.stop,
        price: cross.stop,
        quantity: party.quantity,
        open: party.quantity,
        ticket: party.ticket,
        efid: party.efid,
        routing_firm: cross.routing_firm,
        session,
        side: if place == 0 { cross.side } else { cross.side.opposite() },
        status: Status::InAuction,
        capacity: party.capacity,
        is_quote: false,
        set_nbbo: false,
        all_or_none: false,
    })
}
