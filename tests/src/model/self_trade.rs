//! Self-trade prevention.

use strikebook_engine::{Prevention, Reason, Restatement, Why};

use super::book::Interest;
use super::{Model, Note};

pub(super) fn is_match(one: &Interest, other: &Interest) -> bool {
    let (ours, theirs) = (one.self_trade, other.self_trade);
    ours.mode != Prevention::Off
        && theirs.mode != Prevention::Off
        && ours.by_efid == theirs.by_efid
        && (if ours.by_efid { one.efid == other.efid } else { one.firm == other.firm })
        && (ours.group == theirs.group || ours.group == 0 || theirs.group == 0)
}

fn decrements(mode: Prevention) -> bool {
    matches!(mode, Prevention::Decrement | Prevention::DecrementOpen)
}

impl Model {
    /// Applies it to each match among `there`. Returns whether the arrival is to be cancelled.
    pub(super) fn prevent_self_trades(
        &mut self,
        incoming: &mut Interest,
        there: &[Interest],
    ) -> bool {
        let mode = incoming.self_trade.mode;
        for mut resting in there.iter().copied() {
            if !is_match(incoming, &resting) {
                continue;
            }
            self.notes.push(Note::SelfTrade(mode));
            let (ours, theirs) = (incoming.open, resting.open);
            let (ends_incoming, ends_resting) = match mode {
                Prevention::CancelNewest => (true, false),
                Prevention::CancelOldest => (false, true),
                Prevention::CancelBoth => (true, true),
                Prevention::CancelSmallest => (ours <= theirs, theirs <= ours),
                Prevention::Decrement | Prevention::DecrementOpen => {
                    (ours <= theirs, theirs <= ours || !decrements(resting.self_trade.mode))
                }
                other => panic!("the model has no rule for {other:?}"),
            };
            if ends_resting {
                self.remove(&resting, Reason::SelfTrade.into(), false);
            } else if decrements(mode) {
                self.decrement(&mut resting, ours, mode);
                self.update(resting);
            }
            if ends_incoming {
                return true;
            } else if decrements(mode) {
                self.decrement(incoming, theirs, mode);
            }
        }
        false
    }

    fn decrement(&mut self, interest: &mut Interest, size: u32, mode: Prevention) {
        interest.open -= size;
        interest.shown = interest.shown.min(interest.open);
        if mode == Prevention::Decrement {
            interest.quantity -= size;
        }
        let why = Why::from(Reason::SelfTrade);
        self.restate(interest.state, Restatement::Decremented, interest.price, why);
    }
}
