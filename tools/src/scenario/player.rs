//! Sends a scenario's statements to an exchange of its own, one at a time, on a virtual clock.

use std::ops::Range;

use strikebook_shards::{
    Bulk, Cancel, ClassId, Closed, Event, Exchange, Handle, Level, MAX_QUOTES, Phase, Quote,
    SeriesId, SessionId, StartError, Stepper, SubmitError, Time,
};

use super::ledger::{Ledger, Message};
use super::narration::describe;
use super::script::{Action, Name, Scenario};

/// Why a scenario could not be played to its end.
#[derive(Debug, thiserror::Error)]
pub(super) enum Stopped {
    #[error("the exchange did not start: {0}")]
    Start(#[from] StartError),
    #[error("the exchange did not take the statement: {0}")]
    Submit(#[from] SubmitError),
    #[error(transparent)]
    Closed(#[from] Closed),
}

pub(super) struct Player<'a> {
    pub scenario: &'a Scenario,
    pub ledger: Ledger,
    stepper: Stepper,
    handle: Handle,
    now: Time,
    /// The phase last asked of each class.
    phases: Vec<Phase>,
    messages_sent: u64,
    lines: Vec<String>,
    levels: Vec<Level>,
}

impl<'a> Player<'a> {
    pub fn start(scenario: &'a Scenario) -> Result<Self, Stopped> {
        let (stepper, mut handles) =
            Exchange::builder(scenario.market.clone(), scenario.members.clone())
                .shards(1)
                .capacities(scenario.capacities)
                .ring_slots(256)
                .open_orders(scenario.orders + 1)
                .stepped()?;
        Ok(Self {
            scenario,
            ledger: Ledger::new(scenario.names.len()),
            stepper,
            handle: handles.swap_remove(0),
            now: Time(0),
            phases: scenario.market.classes().map(|(_, class)| class.phase).collect(),
            messages_sent: 0,
            lines: Vec::new(),
            levels: Vec::new(),
        })
    }

    /// Plays one statement, and returns its events in words.
    pub fn play(&mut self, action: &Action) -> Result<Vec<String>, Stopped> {
        self.ledger.trades.clear();
        match *action {
            Action::Declare | Action::Expect(_) => {}
            Action::PriorClose(ref close) => self.handle.prior_close(close)?,
            Action::Appoint(firm, class) => self.handle.appoint(firm, class)?,
            Action::Away(away) => self.handle.away(&[away])?,
            Action::SetPhase(ref classes, phase) => {
                self.change_phases(classes, phase, |handle, class| handle.set_phase(class, phase))?;
            }
            Action::NextDay(ref classes, date) => {
                self.change_phases(classes, Phase::PreOpen, |handle, class| {
                    handle.next_day(class, date)
                })?;
            }
            Action::Wait(time) => self.now.0 += time.as_nanos() as u64,
            Action::Order(name, session, ref order) => {
                let session = self.address(name, session);
                self.handle.order(session, order)?;
            }
            Action::Modify(name, ref modify) => {
                let session = self.address(name, Scenario::STRANGER);
                self.handle.modify(session, modify)?;
            }
            Action::Cancel(name) => {
                let session = self.address(name, Scenario::STRANGER);
                self.handle.cancel(session, &Cancel::new(name))?;
            }
            Action::Quotes(session, bulk, ref quotes) => self.quote(session, bulk, quotes)?,
        }
        self.drain()?;
        Ok(std::mem::take(&mut self.lines))
    }

    /// Every displayed level of a series: bids and then offers, best first.
    pub fn read_book(&mut self, series: SeriesId) -> Result<Vec<Level>, Stopped> {
        self.handle.read_book(series)?;
        self.drain()?;
        Ok(std::mem::take(&mut self.levels))
    }

    /// The session for a request that names an order. The exchange's ids are per session and a
    /// scenario's are not, so a request for a live id goes to its owner.
    fn address(&mut self, name: Name, otherwise: SessionId) -> SessionId {
        self.ledger.naming(name);
        let record = self.ledger.record(name);
        record.open().and(record.home).map_or(otherwise, |(owner, ..)| owner)
    }

    fn change_phases(
        &mut self,
        classes: &Range<u16>,
        phase: Phase,
        send: impl Fn(&mut Handle, ClassId) -> Result<(), SubmitError>,
    ) -> Result<(), Stopped> {
        for class in classes.clone().map(ClassId) {
            self.phases[usize::from(class.0)] = phase;
            send(&mut self.handle, class)?;
            self.drain()?;
        }
        Ok(())
    }

    fn quote(
        &mut self,
        session: SessionId,
        mut bulk: Bulk,
        quotes: &[(Name, Quote)],
    ) -> Result<(), Stopped> {
        for (name, quote) in quotes {
            self.ledger.naming_quote(*name, session, quote);
        }
        let class = quotes[0].1.series().class();
        let has_global_hours =
            self.scenario.market.class(class).is_some_and(|it| it.rules.global_hours);
        let queues = match self.phases[usize::from(class.0)] {
            Phase::Open => false,
            Phase::GlobalHours => !(has_global_hours && bulk.terms.global_hours),
            _ => true,
        };
        for part in without_repeats(quotes) {
            self.messages_sent += 1;
            bulk.id = self.messages_sent.into();
            let asked = part.iter().map(|&(name, quote)| {
                let open = self.ledger.record(name).open().unwrap_or(0);
                let size =
                    if bulk.reduce { open.saturating_sub(quote.size()) } else { quote.size() };
                (name, Quote::new(quote.series(), quote.side(), size, quote.price()))
            });
            self.ledger.message = Message { id: bulk.id, quotes: asked.collect(), queues };
            let entries: Vec<Quote> = part.iter().map(|&(_, quote)| quote).collect();
            self.handle.quote(session, &bulk, &entries)?;
            self.drain()?;
            self.ledger.end_message();
        }
        Ok(())
    }

    /// Lets the exchange work until it has nothing more to say.
    fn drain(&mut self) -> Result<(), Stopped> {
        loop {
            let applied = self.stepper.step(self.now);
            let heard = self.handle.poll(|_, event| {
                if let Event::Level(level) = event {
                    self.levels.push(*level);
                }
                self.lines.extend(describe(event, &self.ledger, self.scenario));
                self.ledger.learn(event);
            })?;
            if applied + heard == 0 {
                return Ok(());
            }
        }
    }
}

/// Splits a message before each quote that it has already named, since a report does not say
/// which of two such entries it is about. Entries are applied one by one, so the parts do what
/// the whole would. A message that must be rejected whole stays whole.
fn without_repeats(quotes: &[(Name, Quote)]) -> Vec<&[(Name, Quote)]> {
    let class = quotes[0].1.series().class();
    if quotes.len() > MAX_QUOTES || quotes.iter().any(|(_, it)| it.series().class() != class) {
        return vec![quotes];
    }
    let (mut parts, mut start) = (Vec::new(), 0);
    for (place, (name, _)) in quotes.iter().enumerate() {
        if quotes[start..place].iter().any(|(earlier, _)| earlier == name) {
            parts.push(&quotes[start..place]);
            start = place;
        }
    }
    parts.push(&quotes[start..]);
    parts
}
