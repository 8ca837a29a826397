//! `matchcore`. An order's id is the sequence number of its command, as in a flow.

use matchcore::{
    AmendCmd, AmendPatch, CancelCmd, Command, CommandKind, CommandMeta, CommandOutcome,
    CommandReport, LimitOrder, LimitOrderPatch, NewOrder, OrderBook, OrderFlags, OrderId,
    OrderKind, Price, Quantity, QuantityPolicy, SequenceNumber, Side, SubmitCmd, TimeInForce,
    Timestamp,
};

use super::Peer;
use crate::flow::{Action, Step, Trades};

impl Peer for OrderBook {
    const NAME: &str = "matchcore";
    type Command = Command;

    fn new(_: usize, _: usize) -> Self {
        Self::new("")
    }

    fn command(step: &Step) -> Command {
        let (order_id, price) = (OrderId(step.order.into()), Price(step.cents.into()));
        let size = QuantityPolicy::Standard { quantity: Quantity(step.size.into()) };
        let kind = match step.action {
            Action::Add | Action::Take => {
                let side = [Side::Buy, Side::Sell][step.side as usize];
                let flags = OrderFlags::new(side, false, TimeInForce::Gtc);
                let order = NewOrder::Limit(LimitOrder::new(price, size, flags));
                CommandKind::Submit(SubmitCmd { order })
            }
            Action::Replace => {
                let patch = LimitOrderPatch::new().with_price(price).with_quantity_policy(size);
                CommandKind::Amend(AmendCmd { order_id, patch: AmendPatch::Limit(patch) })
            }
            Action::Cancel => {
                CommandKind::Cancel(CancelCmd { order_id, order_kind: OrderKind::Limit })
            }
        };
        let sequence_number = SequenceNumber(step.number.into());
        Command { meta: CommandMeta { sequence_number, timestamp: Timestamp(0) }, kind }
    }

    #[inline]
    fn execute(&mut self, command: &Command, trades: &mut Trades) -> bool {
        let CommandOutcome::Applied(report) = self.execute(command) else { return false };
        if let CommandReport::Submit(effects) | CommandReport::Amend(effects) = &report
            && let Some(matched) = effects.target_order().match_result()
        {
            for trade in matched.trades() {
                trades.add(trade.maker_order_id().0, trade.price().0, trade.quantity().0);
            }
        }
        true
    }

    fn resting(&self) -> u64 {
        self.limit().orders().values().map(|order| order.total_quantity().0).sum()
    }
}
