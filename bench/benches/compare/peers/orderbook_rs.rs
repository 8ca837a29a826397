//! `orderbook-rs`, with no listener. Only an order that will trade asks for its trades.

use orderbook_rs::{Id, OrderBook, Side, TimeInForce};

use super::Peer;
use crate::flow::{Action, Step, Trades};

impl Peer for OrderBook<()> {
    const NAME: &str = "orderbook-rs";
    type Command = Step;

    fn new(_: usize, _: usize) -> Self {
        Self::new("")
    }

    fn command(step: &Step) -> Step {
        *step
    }

    fn execute(&mut self, step: &Step, trades: &mut Trades) -> bool {
        let (id, price, size) =
            (Id::sequential(step.order.into()), step.cents.into(), step.size.into());
        let (side, lasts) = ([Side::Buy, Side::Sell][step.side as usize], TimeInForce::Gtc);
        let add = || self.add_limit_order(id, price, size, side, lasts, None).is_ok();
        let cancel = || matches!(self.cancel_order(id), Ok(Some(_)));
        match step.action {
            Action::Add => add(),
            Action::Cancel => cancel(),
            // Its own update of a price is these two, after more checks.
            Action::Replace => cancel() && add(),
            Action::Take => {
                let taken = self.add_limit_order_with_result(id, price, size, side, lasts, None);
                let Ok((_, Some(traded))) = taken else { return false };
                for trade in traded.match_result.trades().as_vec() {
                    let maker = trade.maker_order_id().as_u64().unwrap_or(u64::MAX);
                    trades.add(maker, trade.price().as_u128() as u64, trade.quantity().as_u64());
                }
                true
            }
        }
    }

    fn resting(&self) -> u64 {
        self.get_all_orders().iter().map(|order| order.visible_quantity().as_u64()).sum()
    }
}
