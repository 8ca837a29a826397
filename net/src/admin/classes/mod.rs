//! Each class's rules and its place in the trading day: as they should be, and as its shard has them.
//!
//! The schedule, the operator and a lost feed each have a say in a class's phase. All of them say
//! it here, so that none undoes another.

mod note;

use std::time::Duration;

use jiff::{Timestamp, civil};
use strikebook_shards::{ClassDay, ClassId, ClassRules, Date, Handle, Market, Phase, SubmitError};

use self::note::{Note, Place};
use crate::schedule::{Dates, Schedule, Stage, Timetable};

/// The longest sleep between two looks at the wall clock, which may be set meanwhile.
const CLOCK_WATCH: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Day {
    /// How many days have begun since the start.
    number: u32,
    pub(super) date: Date,
    pub(super) phase: Phase,
    pub(super) near_close: bool,
}

#[derive(Debug)]
pub(super) struct Class {
    pub(super) rules: ClassRules,
    /// Where it would be with no halt.
    planned: Day,
    /// By the operator.
    pub(super) halted: bool,
    /// What its shard has been told.
    pub(super) sent: Day,
    /// The [`Note`] that went with that.
    noted: u64,
}

impl Class {
    /// One of which nothing is known but what its shard has.
    fn at(rules: ClassRules, sent: Day) -> Self {
        let halted = sent.phase == Phase::Halted;
        let planned = if halted { Day { phase: Phase::Open, ..sent } } else { sent };
        let class = Self { rules, planned, halted, sent, noted: 0 };
        Self { noted: class.note(None), ..class }
    }

    fn note(&self, place: Option<Place>) -> u64 {
        let Day { phase, near_close, .. } = self.planned;
        Note { phase, near_close, halted: self.halted, place }.to_word()
    }

    pub(super) fn is_closed(&self) -> bool {
        self.planned.phase == Phase::Closed
    }

    pub(super) fn date(&self) -> Date {
        self.planned.date
    }

    /// The operator's choice, which also ends a halt. A closed class cannot be halted.
    pub(super) fn set_phase(&mut self, phase: Phase) {
        if phase == Phase::Halted {
            self.halted |= !self.is_closed();
        } else {
            self.halted = false;
            self.plan(phase);
        }
    }

    pub(super) fn near_close(&mut self) {
        self.planned.near_close = !self.is_closed();
    }

    pub(super) fn next_day(&mut self, date: Date) {
        let number = self.planned.number + 1;
        self.planned = Day { number, date, phase: Phase::PreOpen, near_close: false };
        self.halted = false;
    }

    fn plan(&mut self, phase: Phase) {
        self.planned.phase = phase;
        if phase == Phase::Closed {
            (self.planned.near_close, self.halted) = (false, false);
        }
    }

    fn wanted(&self, feed_halt: bool) -> Day {
        let phase = match self.planned.phase {
            Phase::Closed => Phase::Closed,
            _ if self.halted || feed_halt => Phase::Halted,
            Phase::GlobalHours if !self.rules.global_hours => Phase::PreOpen,
            phase => phase,
        };
        Day { phase, ..self.planned }
    }
}

impl Place {
    fn new(day: civil::Date, Stage { date, phase, near_close, .. }: Stage) -> Self {
        Self { day, date, phase, near_close }
    }
}

/// How far the classes have followed a timetable.
#[derive(Debug)]
struct Following {
    timetable: Timetable,
    places: Vec<Place>,
    /// The latest time seen, so that a clock that is set back repeats nothing.
    now: Timestamp,
    due: Timestamp,
}

#[derive(Debug)]
pub(super) struct Classes {
    all: Vec<Class>,
    following: Option<Following>,
    pub(super) feed_halt: bool,
}

impl Classes {
    pub(super) fn new(market: &Market, timetable: Option<Timetable>) -> Self {
        let class = |(_, class): (_, &strikebook_shards::Class)| {
            let sent =
                Day { number: 0, date: market.date(), phase: class.phase, near_close: false };
            Class::at(class.rules.clone(), sent)
        };
        let mut all: Vec<_> = market.classes().map(class).collect();
        let following = timetable.map(|timetable| {
            let now = timetable.began;
            let stages = timetable.stages(now, all.iter().map(|class| class.rules.global_hours));
            for (id, (class, stage)) in (0..).map(ClassId).zip(all.iter_mut().zip(&stages)) {
                (class.planned.phase, class.planned.near_close) = (stage.phase, stage.near_close);
                class.halted = timetable.halted.contains(&id);
            }
            let places =
                stages.into_iter().map(|stage| Place::new(timetable.first_day, stage)).collect();
            Following { timetable, places, now, due: now }
        });
        Self { all, following, feed_halt: false }
    }

    /// Takes each class from where an earlier run left it. A schedule then moves it on from there.
    pub(super) fn resume(&mut self, handle: &Handle) {
        for id in (0..self.all.len() as u16).map(ClassId) {
            if let Some((day, rules)) = handle.recovered_day(id).zip(handle.rules(id)) {
                self.resume_class(id, day, rules);
            }
        }
    }

    fn resume_class(&mut self, id: ClassId, day: ClassDay, rules: ClassRules) {
        let (ClassDay { date, phase, near_close, note: noted }, scheduled) =
            (day, self.get(id).planned);
        let class = &mut self.all[usize::from(id.0)];
        *class = Class { noted, ..Class::at(rules, Day { number: 0, date, phase, near_close }) };
        let note = Note::from_word(noted);
        if let Some(note) = note {
            class.planned.phase = note.phase;
            class.planned.near_close |= note.near_close;
            class.halted |= note.halted;
        }
        let Some(Following { timetable, places, .. }) = &mut self.following else { return };
        let place = &mut places[usize::from(id.0)];
        // A rehearsal may have set the schedule's clock back.
        match note.and_then(|it| it.place).filter(|it| it.date <= place.date) {
            _ if timetable.dates() == Dates::Calendar && date < scheduled.date => {
                // Its day has ended meanwhile, which the next look at the schedule finds.
                (place.day, place.date) = (civil::Date::MIN, civil::Date::MIN);
            }
            Some(reached) => *place = reached,
            None => {
                class.planned.near_close |= scheduled.near_close;
                class.plan(scheduled.phase);
            }
        }
    }

    /// All that a class's shard should have: its day, and the note on it.
    fn wanted(&self, id: ClassId) -> (Day, u64) {
        let class = self.get(id);
        let place = self.following.as_ref().map(|it| it.places[usize::from(id.0)]);
        (class.wanted(self.feed_halt), class.note(place))
    }

    pub(super) fn get(&self, id: ClassId) -> &Class {
        &self.all[usize::from(id.0)]
    }

    pub(super) fn get_mut(&mut self, id: ClassId) -> &mut Class {
        &mut self.all[usize::from(id.0)]
    }

    /// Notes the rules that a shard has been sent, which may give the class other hours.
    pub(super) fn set_rules(&mut self, id: ClassId, rules: ClassRules) {
        self.get_mut(id).rules = rules;
        self.following.iter_mut().for_each(|following| following.due = following.now);
    }

    /// The trading date after `date`: by the schedule's calendar, or else the next weekday.
    pub(super) fn date_after(&self, date: Date) -> Option<Date> {
        match &self.following {
            Some(following) => following.timetable.schedule.date_after(date),
            None => Schedule::default().date_after(date),
        }
    }

    /// How long the schedule may be left alone, if there is one.
    pub(super) fn quiet_time(&self) -> Option<Duration> {
        let Following { timetable, due, .. } = self.following.as_ref()?;
        let left = due.duration_since(timetable.now());
        Some(Duration::try_from(left).unwrap_or_default().min(CLOCK_WATCH))
    }

    /// Plans what the schedule has come to, and says whether anything was due.
    pub(super) fn follow_schedule(&mut self) -> bool {
        let now = self.following.as_ref().map(|following| following.timetable.now());
        now.is_some_and(|now| self.follow_to(now))
    }

    /// Only a change of stage is acted on, so what the operator sets holds until the next.
    fn follow_to(&mut self, time: Timestamp) -> bool {
        let Some(Following { timetable, places, now, due }) = &mut self.following else {
            return false;
        };
        *now = time.max(*now);
        if now < due {
            return false;
        }
        let stages = timetable.stages(*now, self.all.iter().map(|class| class.rules.global_hours));
        *due = stages.iter().map(|stage| stage.until).min().unwrap_or(Timestamp::MAX);
        for ((class, place), stage) in self.all.iter_mut().zip(places).zip(stages) {
            let last = std::mem::replace(place, Place::new(place.day, stage));
            let day = &mut place.day;
            let moved = (stage.date, stage.phase) != (last.date, last.phase);
            match stage.phase {
                // It has lost its Global Trading Hours during them, and its day goes on.
                Phase::Closed if stage.date == *day => {}
                Phase::Closed if moved => class.plan(Phase::Closed),
                Phase::Closed => {}
                phase if stage.date != *day => {
                    // A halt that has outlasted a close is one that the class started with.
                    let held = class.halted && class.is_closed();
                    class.next_day(timetable.trading_date(stage.date, class.date()));
                    (class.planned.phase, class.halted, *day) = (phase, held, stage.date);
                }
                phase if moved => class.plan(phase),
                _ => {}
            }
            if stage.near_close && (moved || !last.near_close) {
                class.near_close();
            }
        }
        true
    }

    /// The classes whose shards have yet to be told something.
    pub(super) fn behind(&self) -> Vec<ClassId> {
        let all = (0..).map(ClassId).zip(&self.all);
        all.filter(|(id, class)| (class.sent, class.noted) != self.wanted(*id))
            .map(|(id, _)| id)
            .collect()
    }

    /// Tells a class's shard what it lacks. After a full ring it goes on from where it was.
    pub(super) fn send(&mut self, id: ClassId, handle: &mut Handle) -> Result<(), SubmitError> {
        let (wanted, note) = self.wanted(id);
        let Class { sent, noted, .. } = self.get_mut(id);
        if sent.number != wanted.number {
            handle.next_day_noting(id, wanted.date, note)?;
            *noted = note;
            *sent = Day { phase: Phase::PreOpen, near_close: false, ..wanted };
        }
        if (sent.phase, *noted) != (wanted.phase, note) {
            handle.set_phase_noting(id, wanted.phase, note)?;
            (sent.phase, *noted) = (wanted.phase, note);
        }
        if wanted.near_close && !sent.near_close {
            handle.near_close(id)?;
        }
        *sent = wanted;
        Ok(())
    }
}

#[cfg(test)]
mod tests;
