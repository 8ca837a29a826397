//! `lobster`. It has no amend, so a replacement is a cancel and a new order.

use lobster::{OrderBook, OrderEvent, OrderType, Side};

use super::Peer;
use crate::flow::{Action, Step, Trades};

impl Peer for OrderBook {
    const NAME: &str = "lobster";
    type Command = [Option<OrderType>; 2];

    fn new(orders: usize, at_a_price: usize) -> Self {
        Self::new(2 * orders, 2 * at_a_price, false)
    }

    fn command(step: &Step) -> Self::Command {
        let (id, side) = (step.order.into(), [Side::Bid, Side::Ask][step.side as usize]);
        let limit = OrderType::Limit { id, side, qty: step.size.into(), price: step.cents.into() };
        let cancels = matches!(step.action, Action::Replace | Action::Cancel);
        [
            cancels.then_some(OrderType::Cancel { id }),
            (step.action != Action::Cancel).then_some(limit),
        ]
    }

    #[inline]
    fn execute(&mut self, command: &Self::Command, trades: &mut Trades) -> bool {
        for &order in command.iter().flatten() {
            if let OrderEvent::Filled { fills, .. } | OrderEvent::PartiallyFilled { fills, .. } =
                self.execute(order)
            {
                fills.iter().for_each(|fill| trades.add(fill.order_2 as u64, fill.price, fill.qty));
            }
        }
        true
    }

    fn resting(&self) -> u64 {
        let depth = self.depth(0);
        depth.bids.iter().chain(&depth.asks).map(|level| level.qty).sum()
    }
}
