//! Checking an expectation against what the events, and the book itself, say.

use strikebook_shards::Side;

use super::ledger::{Record, Standing};
use super::narration::ending;
use super::player::{Player, Stopped};
use super::script::{Expectation, Name, Top};

impl Player<'_> {
    /// What was found instead, if the expectation does not hold.
    pub(super) fn check(&mut self, expectation: &Expectation) -> Result<Option<String>, Stopped> {
        let standing = |name| self.ledger.record(name).standing;
        let (name, holds) = match *expectation {
            Expectation::Rests(name, size, at) => match standing(name) {
                Standing::Rests(open, price) if (u64::from(open), price) == (size, at) => {
                    return self.check_displayed(name);
                }
                _ => (name, false),
            },
            Expectation::Queued(name, size) => {
                (name, matches!(standing(name), Standing::Queued(open) if u64::from(open) == size))
            }
            Expectation::Filled(name) => (name, matches!(standing(name), Standing::Filled)),
            Expectation::Cancelled(name, reason) => {
                (name, matches!(standing(name), Standing::Cancelled(why) if why.reason == reason))
            }
            Expectation::Rejected(name, reason) => {
                (name, self.ledger.record(name).refusal.is_some_and(|why| why.reason == reason))
            }
            Expectation::Trades(ref trades) => {
                return Ok((*trades != self.ledger.trades).then(|| self.actual_trades()));
            }
            Expectation::Bbo(series, expected) => {
                let levels = self.read_book(series)?;
                let top =
                    |side| levels.iter().find(|it| it.side == side).map(|it| (it.size, it.price));
                let actual = Side::BOTH.map(top);
                let ([bid, offer], series) =
                    (actual.map(shown), &self.scenario.series_names[&series]);
                return Ok((actual != expected).then(|| format!("bbo {series} {bid} {offer}")));
            }
        };
        Ok((!holds).then(|| actual(self.scenario.name(name), &self.ledger.record(name))))
    }

    /// What the events call resting must also show in the book.
    fn check_displayed(&mut self, name: Name) -> Result<Option<String>, Stopped> {
        let Record {
            standing: Standing::Rests(open, price), home: Some((_, series, side)), ..
        } = self.ledger.record(name)
        else {
            unreachable!("only what rests is looked for");
        };
        let levels = self.read_book(series)?;
        let level = levels.iter().find(|level| (level.side, level.price) == (side, price));
        let size = level.map_or(0, |level| level.size);
        Ok((size < u64::from(open)).then(|| format!("the book displays only {size} at {price}")))
    }

    fn actual_trades(&self) -> String {
        let name = |name| self.scenario.name(name);
        let trades = self.ledger.trades.iter().map(|(&(buyer, seller, price), quantity)| {
            format!("{} {} {quantity} {price}", name(buyer), name(seller))
        });
        match trades.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => "no trades".into(),
            list => format!("trades {list}"),
        }
    }
}

/// A record in the words of the expectations that would hold.
fn actual(id: &str, record: &Record) -> String {
    let standing = match record.standing {
        Standing::NeverAccepted => None,
        Standing::Queued(open) => Some(format!("queued {id} {open}")),
        Standing::Rests(open, price) => Some(format!("rests {id} {open} {price}")),
        Standing::Filled => Some(format!("filled {id}")),
        Standing::Cancelled(why) => Some(format!("cancelled {id} {}", ending(&why))),
    };
    match (standing, record.refusal.map(|why| format!("rejected {id} {}", ending(&why)))) {
        (Some(standing), Some(refusal)) => format!("{standing}, and {refusal}"),
        (Some(one), None) | (None, Some(one)) => one,
        (None, None) => format!("no order or quote {id} has been sent"),
    }
}

fn shown(top: Top) -> String {
    top.map_or("-".into(), |(size, price)| format!("{size}@{price}"))
}
