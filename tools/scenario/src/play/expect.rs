//! Checking an expectation against what the events, and the book itself, say.

use strikebook_shards::{Price, Side};

use super::ledger::Standing;
use super::narration::ending;
use super::{Player, Stopped};
use crate::script::{
    Alias, Book, Expectation, Fill, NO_AUCTION, Name, RUNNING, Source, Top, summed,
};

impl Player<'_> {
    /// What was found instead, if the expectation does not hold.
    pub fn check(&mut self, expectation: &Expectation) -> Result<Option<String>, Stopped> {
        let (ledger, tape, scenario) = (&self.ledger, &self.ledger.tape, self.ledger.scenario);
        let unless_standing = |name, holds: &dyn Fn(Standing) -> bool| {
            (!holds(ledger.record(name).standing)).then(|| self.actual(name))
        };
        Ok(match *expectation {
            Expectation::Rests(name, size, at) => match ledger.record(name).standing {
                Standing::Rests(open, price) if (u64::from(open), price) == (size, at) => {
                    self.check_displayed(name, size, at)?
                }
                _ => Some(self.actual(name)),
            },
            Expectation::Queued(name, size) => unless_standing(
                name,
                &|it| matches!(it, Standing::Queued(open) | Standing::InAuction(open) if size == open.into()),
            ),
            Expectation::InAuction(name, size) => unless_standing(
                name,
                &|it| matches!(it, Standing::InAuction(open) if size == open.into()),
            ),
            Expectation::Filled(name) => {
                unless_standing(name, &|it| matches!(it, Standing::Filled))
            }
            Expectation::Cancelled(name, reason) => unless_standing(
                name,
                &|it| matches!(it, Standing::Cancelled(why) if why.reason == reason),
            ),
            Expectation::Count(name, count) => unless_standing(
                name,
                &|it| matches!(it, Standing::Counted(all) if count == all.into()),
            ),
            Expectation::Rejected(name, reason) => {
                let refusal = ledger.record(name).refusal;
                refusal.is_none_or(|why| why.reason != reason).then(|| self.actual(name))
            }
            Expectation::Total(name, size) => match ledger.record(name).total {
                Some(total) if size == total.into() => None,
                Some(total) => Some(format!("total {} {total}", scenario.name(name))),
                None => Some(self.actual(name)),
            },
            Expectation::Trades(ref expected) => {
                let (trades, expected) = (summed(&tape.fills), tape.as_entered(expected.clone()));
                (trades != summed(&expected)).then(|| self.listed_fills("trades", trades))
            }
            Expectation::Fills(ref fills) => (tape.fills != tape.as_entered(fills.clone()))
                .then(|| self.listed_fills("fills", tape.fills.clone())),
            Expectation::Legs(ref prints) => (tape.legs != *prints).then(|| {
                let words = tape.legs.iter().map(|(series, &print)| {
                    format!("{} {}", scenario.series_names[series], shown(Some(print)))
                });
                listed("legs", " ", words)
            }),
            Expectation::Auction(name, progress) => self.check_auction(name, progress),
            Expectation::Synthetic(alias, source, prices) => {
                self.check_synthetic(alias, source, prices)?
            }
            Expectation::Cancels(ref names) => (ledger.cancels != *names).then(|| {
                listed("cancels", " ", ledger.cancels.iter().map(|&it| scenario.name(it).into()))
            }),
            Expectation::Trips(ref trips) => (ledger.trips != *trips).then(|| {
                let words = ledger.trips.iter().map(|&(firm, level, measure)| {
                    format!("{} {level} {measure}", scenario.firm_name(firm))
                });
                listed("trips", " ", words)
            }),
            Expectation::Says(ref words) => (!self.lines.iter().any(|line| line.contains(words)))
                .then(|| listed("lines", " / ", self.lines.iter().cloned())),
            Expectation::Bbo(book, expected) => {
                let (levels, _) = self.read_book(ledger.view(book))?;
                let top =
                    |side| levels.iter().find(|it| it.side == side).map(|it| (it.size, it.price));
                let actual = Side::BOTH.map(top);
                let ([bid, offer], book) = (actual.map(shown), scenario.book_name(book));
                (actual != expected).then(|| format!("bbo {book} {bid} {offer}"))
            }
            Expectation::Phase(series, expected) => {
                let name = &scenario.series_names[&series];
                match self.read_prices(series)?.map(|prices| prices.phase) {
                    Some(phase) => (phase != expected).then(|| format!("phase {name} {phase}")),
                    None => Some(format!("the exchange does not list {name}")),
                }
            }
        })
    }

    fn check_auction(&self, name: Name, expected: &str) -> Option<String> {
        let (record, id) = (self.ledger.record(name), self.ledger.scenario.name(name));
        match record.auction.map_or(NO_AUCTION, |auction| auction.progress) {
            // A mistyped id must not pass for an order that started no auction.
            _ if record.home.is_none() && record.refusal.is_none() => Some(self.actual(name)),
            progress if progress == expected => None,
            NO_AUCTION => Some(format!("auction {id} none, and {}", self.actual(name))),
            RUNNING => Some(format!("auction {id} running")),
            ending => Some(format!("auction {id} ended {ending}")),
        }
    }

    fn check_synthetic(
        &mut self,
        alias: Alias,
        source: Source,
        expected: [Price; 2],
    ) -> Result<Option<String>, Stopped> {
        let view = self.ledger.view(Book::Strategy(alias));
        let name = self.ledger.scenario.book_name(view.book);
        let (word, prices) = match (self.read_book(view)?.1, source) {
            (Some(synthetic), Source::Own) => ("sbbo", synthetic.own),
            (Some(synthetic), Source::National) => ("snbbo", synthetic.national),
            (None, _) => return Ok(Some(format!("the exchange has no strategy {name}"))),
        };
        let actual @ [bid, offer] = view.prices(prices);
        Ok((actual != expected).then(|| format!("{word} {name} {bid} {offer}")))
    }

    /// What the events call resting must also show in the book, unless it may be hidden.
    fn check_displayed(
        &mut self,
        name: Name,
        open: u64,
        at: Price,
    ) -> Result<Option<String>, Stopped> {
        let record = self.ledger.record(name);
        let Some((_, view, side)) = record.home.filter(|_| !record.all_or_none) else {
            return Ok(None);
        };
        let least = if self.ledger.scenario.reserves.contains(&name) { 1 } else { open };
        let (levels, _) = self.read_book(view)?;
        let level = levels.iter().find(|level| (level.side, level.price) == (side, at));
        let size = level.map_or(0, |level| level.size);
        Ok((size < least).then(|| format!("the book displays only {size} at {at}")))
    }

    fn listed_fills(&self, kind: &str, fills: impl IntoIterator<Item = Fill>) -> String {
        let name = |name| self.ledger.scenario.name(name);
        let words = fills.into_iter().map(|((buyer, seller, price), quantity)| {
            format!("{} {} {quantity} {price}", name(buyer), name(seller))
        });
        listed(kind, ", ", words)
    }

    /// A record in the words of the expectations that would hold.
    fn actual(&self, name: Name) -> String {
        let (record, scenario) = (self.ledger.record(name), self.ledger.scenario);
        let id = scenario.name(name);
        let standing = match record.standing {
            Standing::NeverAccepted => None,
            Standing::Queued(open) => Some(format!("queued {id} {open}")),
            Standing::InAuction(open) => Some(format!("in-auction {id} {open}")),
            Standing::Rests(open, price) => Some(format!("rests {id} {open} {price}")),
            Standing::Filled => Some(format!("filled {id}")),
            Standing::Cancelled(why) => Some(format!("cancelled {id} {}", ending(&why))),
            Standing::Renamed(new) => Some(format!("{id} is now {}", scenario.name(new))),
            Standing::Counted(count) => Some(format!("count {id} {count}")),
        };
        match (standing, record.refusal.map(|why| format!("rejected {id} {}", ending(&why)))) {
            (Some(standing), Some(refusal)) => format!("{standing}, and {refusal}"),
            (Some(one), None) | (None, Some(one)) => one,
            (None, None) => format!("no order or quote {id} has been sent"),
        }
    }
}

fn listed(kind: &str, separator: &str, items: impl Iterator<Item = String>) -> String {
    match items.collect::<Vec<_>>().join(separator) {
        none if none.is_empty() => format!("no {kind}"),
        list => format!("{kind} {list}"),
    }
}

fn shown(top: Top) -> String {
    top.map_or("-".into(), |(size, price)| format!("{size}@{price}"))
}
