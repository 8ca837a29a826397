//! An order or quote arrives: it trades, and the rest is cancelled or takes a place in the book.
//!
//! An answer foretells how its arrival ends. The model foretells nothing: it lets the arrival
//! happen, and then goes back and writes the answer in.

use strikebook_engine::{ClientId, Price, Reason, Restatement, Status, Why};

use super::book::{Interest, betters, side_of};
use super::matching::Sweep;
use super::{Model, Note, Report, State, reserve};
use crate::report::Fill;

/// How something comes to arrive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Order,
    Quote,
    Modify {
        previous_id: ClientId,
    },
    /// From the queue, where it showed this limit.
    Entry(Price),
    /// From waiting with this limit.
    Election(Price),
    /// From this drill-through cap.
    Step(Price),
}

impl Way {
    /// Whether its owner has just sent it, which is when an ISO is one.
    pub fn is_sent(self) -> bool {
        matches!(self, Self::Order | Self::Quote | Self::Modify { .. })
    }
}

/// Where a remainder rests.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub price: Price,
    pub why: Why,
    pub regain: Option<Price>,
}

/// What a quote's answer needs to know.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Arrived {
    pub trades: bool,
    pub set_nbbo: bool,
}

impl Model {
    /// Brings in something that is out of its book and can trade, with its cap set.
    ///
    /// New interest that can neither trade nor rest is refused, and then nothing has changed.
    pub(super) fn arrive(&mut self, incoming: Interest, way: Way) -> Result<Arrived, Why> {
        self.pass(incoming, way, None)
    }

    /// One that ends an auction passes again, and then has the price that its answer `foretold`.
    fn pass(
        &mut self,
        mut incoming: Interest,
        way: Way,
        foretold: Option<Price>,
    ) -> Result<Arrived, Why> {
        let State { series, side, .. } = incoming.state;
        incoming.state = incoming.unranked(Status::Passing);
        let (before, first_report) = (incoming.state, self.reports.len());
        let own_side_best = self.national_best(series, side);
        let working = incoming.working();
        let away = side_of(self.book(series).away, side.opposite());
        let away = away.filter(|_| !(incoming.is_iso && way.is_sent()));

        let sweep = self.sweep_if_enough(&mut incoming, working, away);
        let trades = sweep.is_some_and(|sweep| sweep.traded > 0);
        let end = (incoming.open > 0).then(|| self.end(&incoming, sweep, working, away));
        if let Some(Err(why)) = end
            && why.reason == Reason::WouldLock
            && matches!(way, Way::Order | Way::Quote)
            && foretold.is_none()
            && self.reports.len() == first_report
        {
            return Err(why);
        }

        let place = end.and_then(Result::ok);
        let mut answer = before;
        if let Some(Place { price, .. }) = place {
            (answer.status, answer.price) = (Status::Resting, price);
            answer.set_nbbo = !answer.all_or_none && betters(side, price, own_side_best);
        }
        self.show_end(first_report, answer);
        if foretold.is_none() {
            self.write_in(first_report, answer, way, place.map_or(Why::NONE, |it| it.why), trades);
        }
        self.touch(series);
        let arrived = Arrived { trades, set_nbbo: answer.set_nbbo };
        match end {
            None => {}
            Some(Err(why)) => self.reports.push(Report::cancelled(incoming.state, why, false)),
            Some(Ok(place)) => {
                let State { open, quantity, .. } = incoming.state;
                incoming.state = State { open, quantity, ..answer };
                let note = if way == Way::Quote { Note::EndedByQuote } else { Note::EndedByOrder };
                if !self.end_auctions_before(&incoming, place.price, note) {
                    self.rest(incoming, place, way, foretold);
                } else if !self.cancel_if_tripped(&incoming) {
                    self.pass(incoming, way, foretold.or(Some(place.price)))?;
                }
            }
        }
        Ok(arrived)
    }

    /// [`Self::arrive`], for what is already live and so cannot be refused.
    pub(super) fn arrive_again(&mut self, incoming: Interest, way: Way) {
        self.arrive(incoming, way).expect("only new interest is refused");
    }

    /// Trades on a copy of the exchange, and keeps the copy if enough traded.
    fn sweep_if_enough(
        &mut self,
        incoming: &mut Interest,
        working: Price,
        away: Option<Price>,
    ) -> Option<Sweep> {
        let needed = incoming.least_size();
        if needed == 0 {
            return Some(self.sweep(incoming, working, away));
        }
        let (mut copy, mut tried) = (self.clone(), *incoming);
        let sweep = copy.sweep(&mut tried, working, away);
        if sweep.traded < needed {
            self.notes.extend((sweep.traded > 0).then_some(Note::TradesTakenBack));
            return None;
        }
        (*self, *incoming) = (copy, tried);
        self.notes.push(Note::MinimumMet);
        Some(sweep)
    }

    /// Where a remainder rests, or why it is cancelled.
    fn end(
        &self,
        incoming: &Interest,
        sweep: Option<Sweep>,
        working: Price,
        away: Option<Price>,
    ) -> Result<Place, Why> {
        incoming.check_remainder(sweep)?;
        let adjusted = if incoming.all_or_none {
            self.adjust_all_or_none(incoming, working, away)?
        } else {
            self.adjust(incoming, working, away)?
        };
        let held = incoming.cap.filter(|_| working != incoming.furthest());
        let why = held.map_or(Why::NONE, |cap| cap.why());
        Ok(adjusted.unwrap_or(Place { price: working, why, regain: None }))
    }

    /// Shows an arrival's end in each of its events.
    fn show_end(&mut self, first_report: usize, order: State) {
        for report in &mut self.reports[first_report..] {
            match report {
                Report::Filled(Fill { order: it, .. }) if it.status == Status::Passing => {
                    (it.status, it.price) = (order.status, order.price);
                }
                Report::Restated { order: it, previous_price, .. }
                    if it.status == Status::Passing =>
                {
                    (it.status, it.price) = (order.status, order.price);
                    *previous_price = order.price;
                }
                _ => {}
            }
        }
    }

    /// Puts the answer before the arrival's events.
    fn write_in(&mut self, first_report: usize, order: State, way: Way, why: Why, trades: bool) {
        let answer = match way {
            Way::Order => Report::Accepted { order, why, trades },
            Way::Modify { previous_id } => {
                Report::Modified { order, why, previous_id, trades, kept_place: false }
            }
            Way::Election(from) => Report::restated(order, Restatement::Elected, from, why),
            Way::Step(from) => Report::restated(order, Restatement::Stepped, from, why),
            Way::Quote | Way::Entry(_) => return,
        };
        self.reports.insert(first_report, answer);
    }

    fn rest(&mut self, mut interest: Interest, place: Place, way: Way, foretold: Option<Price>) {
        interest.shown = reserve::first_display(&interest);
        interest.regain = place.regain;
        let held = interest.cap.filter(|_| place.why.reason == Reason::Drill);
        interest.cap = held.map(|cap| self.start_step(interest.series, cap));
        self.add(interest);
        let is_adjusted = place.why.reason == Reason::WouldLock;
        let cause = if is_adjusted { Restatement::Adjusted } else { Restatement::Entered };
        match way {
            Way::Quote if is_adjusted => {
                self.restate(interest.state, cause, interest.limit, place.why);
            }
            Way::Entry(from) => self.restate(interest.state, cause, from, place.why),
            Way::Quote => {}
            _ => {
                if let Some(from) = foretold.filter(|&price| price != place.price) {
                    self.restate(interest.state, cause, from, place.why);
                }
            }
        }
        self.push_from(&interest);
    }
}
