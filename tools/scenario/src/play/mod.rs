//! Sends a scenario's statements to an exchange of its own, one at a time, on a virtual clock.

mod complex;
mod complex_narration;
mod expect;
mod ledger;
mod message;
mod narration;
mod risk;
mod teller;
mod trades;
mod view;

use std::ops::Range;
use std::time::Duration;

use strikebook_shards::{
    Bulk, Cancel, ClassId, Closed, Event, Level, Modify, Quote, Reason, SeriesId, SeriesPrices,
    SessionId, StartError, SubmitError, Synthetic, Time, Trip,
};

use crate::gateway::{Call, Gateway, Setup, Start};
use crate::script::{Action, Book, Name, Scenario};
use ledger::Ledger;
use message::Message;
use narration::describe;
pub use teller::Teller;
use view::View;

/// A market order can step millions of times, so a short file could otherwise run for hours.
const MOST_TIMER_EVENTS: usize = 2_000_000;
const MOST_LINES_IN_A_WAIT: usize = 1_000;

/// Why a scenario could not be played to its end.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Stopped {
    #[error("the exchange did not start: {0}")]
    Start(#[from] StartError),
    #[error("the exchange did not take the statement: {0}")]
    Submit(#[from] SubmitError),
    #[error(transparent)]
    Closed(#[from] Closed),
    #[error(
        "the scenario's waits cause more than the limit of {MOST_TIMER_EVENTS} events: wait less, \
         or cancel the orders that step"
    )]
    TooManyTimers,
}

pub(crate) struct Player<'a> {
    ledger: Ledger<'a>,
    gateway: Box<dyn Gateway>,
    now: Time,
    messages_sent: u64,
    timer_events: usize,
    /// The events of the last statement, in words.
    lines: Vec<String>,
    levels: Vec<Level>,
    synthetic: Option<Synthetic>,
    prices: Option<SeriesPrices>,
}

impl<'a> Player<'a> {
    pub fn start(scenario: &'a Scenario, start: &Start) -> Result<Self, Stopped> {
        let Scenario { ref market, ref members, capacities, orders, .. } = *scenario;
        let setup = Setup { market, members, capacities, ring_slots: 256, open_orders: orders + 1 };
        let mut player = Self {
            ledger: Ledger::new(scenario),
            gateway: start(setup)?,
            now: scenario.start,
            messages_sent: 0,
            timer_events: 0,
            lines: Vec::new(),
            levels: Vec::new(),
            synthetic: None,
            prices: None,
        };
        player.drain(false)?;
        Ok(player)
    }

    /// Plays one statement, and returns its events in words.
    pub fn play(&mut self, action: &Action) -> Result<&[String], Stopped> {
        self.ledger.begin_statement();
        self.lines.clear();
        match *action {
            Action::Declare | Action::Expect(_) => {}
            Action::SetRules(class, ref rules) => {
                self.gateway.send(Call::SetRules(class, rules))?
            }
            Action::List(class, ref series) => {
                self.gateway.send(Call::ListSeries(class, series))?
            }
            Action::Prices(ref close, ref away) => {
                close.iter().try_for_each(|close| self.gateway.send(Call::PriorClose(close)))?;
                self.gateway.send(Call::Away(away))?;
            }
            Action::Appoint(firm, class) => self.gateway.send(Call::Appoint(firm, class))?,
            Action::SetPhase(ref classes, phase) => {
                self.each_class(classes, |class| Call::SetPhase(class, phase))?;
            }
            Action::NearClose(ref classes) => self.each_class(classes, Call::NearClose)?,
            Action::NextDay(ref classes, date) => {
                self.each_class(classes, |class| Call::NextDay(class, date))?;
            }
            Action::WaitUntil(end) => self.wait_until(end)?,
            Action::Define(session, alias, ref request, ref legs) => {
                self.ledger.view_sent = Some(self.ledger.view(Book::Strategy(alias)));
                self.gateway.send(Call::Define(session, request, legs))?;
            }
            Action::Order(session, order, book, auctioned) => {
                self.order(session, order, self.ledger.view(book), auctioned)?;
            }
            Action::Respond(session, order, auctioned) => {
                self.respond(session, order, auctioned)?
            }
            Action::Cross(session, cross, book, ref parties) => {
                self.cross(session, cross, self.ledger.view(book), parties)?;
            }
            Action::Modify(modify) => self.modify(modify)?,
            Action::Cancel(name) => {
                let session = self.address(name).unwrap_or(Scenario::STRANGER);
                self.gateway.send(Call::Cancel(session, &Cancel::new(name)))?;
            }
            Action::Quotes(session, bulk, ref quotes) => self.quote(session, bulk, quotes)?,
            Action::SetRiskLimit(limit) => {
                self.ledger.risk.set_limit(limit);
                self.gateway.send(Call::SetRiskLimit(&limit))?;
            }
            Action::Trip(scope, measure, resets) => {
                let resets = resets.unwrap_or_else(|| self.ledger.risk.resets(scope));
                self.gateway.send(Call::Trip(&Trip { resets, scope, measure, padding: 0 }))?;
            }
            Action::Reset(session, ref reset) => {
                self.ledger.naming(reset.id.into());
                self.gateway.send(Call::ResetRisk(session, reset))?;
            }
            Action::MassCancel(session, ref request) => {
                self.ledger.naming(request.id.into());
                self.gateway.send(Call::MassCancel(session, request))?;
            }
            Action::Disconnect(session) => self.gateway.send(Call::Disconnect(session))?,
        }
        self.drain(true)?;
        self.ledger.end_statement();
        Ok(&self.lines)
    }

    /// Every displayed level of a book, with each side's best first. A strategy that the exchange
    /// has also gives its synthetic prices, which are not turned.
    fn read_book(&mut self, view: View) -> Result<(Vec<Level>, Option<Synthetic>), Stopped> {
        if view.id != SeriesId::UNKNOWN {
            self.gateway.send(Call::ReadBook(view.id))?;
            self.drain(false)?;
        }
        Ok((self.levels.drain(..).map(|level| view.level(level)).collect(), self.synthetic.take()))
    }

    fn read_prices(&mut self, series: SeriesId) -> Result<Option<SeriesPrices>, Stopped> {
        self.gateway.send(Call::ReadSeries(series))?;
        self.drain(false)?;
        Ok(self.prices.take())
    }

    /// Notes that the statement names an order, and gives its session if it is live. The exchange's
    /// ids are per session and a scenario's are not, so such a request goes to the owner.
    fn address(&mut self, name: Name) -> Option<SessionId> {
        self.ledger.naming(name);
        let record = self.ledger.record(name);
        record.open().and(record.home).map(|(owner, ..)| owner)
    }

    fn modify(&mut self, mut modify: Modify) -> Result<(), SubmitError> {
        let (owner, holder) = (self.address(modify.id.into()), self.address(modify.new_id.into()));
        let is_taken = owner.zip(holder).is_some_and(|(owner, holder)| owner != holder);
        self.ledger.modify_sent = Some(modify);
        if let Some(view) = self.ledger.record(modify.id.into()).view() {
            modify.limit = view.price(modify.limit);
        }
        let session = owner.unwrap_or(Scenario::STRANGER);
        let refusal = is_taken.then(|| Reason::Duplicate.into());
        self.gateway.send(Call::Modify(session, &modify, refusal))
    }

    fn quote(
        &mut self,
        session: SessionId,
        mut bulk: Bulk,
        quotes: &[(Name, Quote)],
    ) -> Result<(), SubmitError> {
        self.messages_sent += 1;
        bulk.id = self.messages_sent.into();
        let open = |name| self.ledger.record(name).open().unwrap_or(0);
        self.ledger.message = Message::new(&bulk, quotes, open);
        for (name, quote) in quotes {
            self.ledger.naming_quote(*name, session, quote);
        }
        let entries: Vec<Quote> = quotes.iter().map(|&(_, quote)| quote).collect();
        self.gateway.send(Call::Quote(session, &bulk, &entries))
    }

    fn each_class(
        &mut self,
        classes: &Range<u16>,
        call: impl Fn(ClassId) -> Call<'static>,
    ) -> Result<(), Stopped> {
        for class in classes.clone().map(ClassId) {
            self.gateway.send(call(class))?;
            self.drain(true)?;
        }
        Ok(())
    }

    /// Goes from timer to timer, so that each line can say when it happened.
    fn wait_until(&mut self, end: Time) -> Result<(), Stopped> {
        let (start, mut is_cut_short) = (self.now, false);
        while let Some(due) = self.gateway.next_timer().filter(|&due| due <= end) {
            self.now = self.now.max(due);
            let told = self.lines.len();
            let events = self.drain(told < MOST_LINES_IN_A_WAIT)?;
            is_cut_short |= told == MOST_LINES_IN_A_WAIT && events > 0;
            is_cut_short |= self.lines.len() > MOST_LINES_IN_A_WAIT;
            self.lines.truncate(MOST_LINES_IN_A_WAIT);
            for line in &mut self.lines[told..] {
                *line = format!("after {:?}: {line}", Duration::from_nanos(self.now.0 - start.0));
            }
            self.timer_events += events.max(1);
            if self.timer_events > MOST_TIMER_EVENTS {
                return Err(Stopped::TooManyTimers);
            }
        }
        self.lines.extend(is_cut_short.then(|| "... and more, which is not shown".into()));
        self.now = end;
        Ok(())
    }

    /// Lets the exchange work until it has nothing more to say, and counts its events.
    fn drain(&mut self, narrate: bool) -> Result<usize, Stopped> {
        let mut events = 0;
        loop {
            let worked = self.gateway.work(self.now, &mut |event| {
                events += 1;
                let view = self.ledger.view_of(event);
                let mut hear = |event: Event<'_>| {
                    match event {
                        Event::Level(level) => self.levels.push(*level),
                        Event::Synthetic(prices) => self.synthetic = Some(*prices),
                        Event::Prices(prices) => self.prices = Some(*prices),
                        _ if narrate => self.lines.extend(describe(event, &self.ledger, self.now)),
                        _ => {}
                    }
                    self.ledger.learn(event);
                };
                match view {
                    Some(view) => view.event(event, hear),
                    None => hear(event),
                }
            })?;
            if !worked {
                return Ok(events);
            }
        }
    }
}
