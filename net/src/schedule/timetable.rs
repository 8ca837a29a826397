//! A schedule that has been set going for one market.

use std::collections::{HashMap, HashSet};

use jiff::civil::{self, DateTime, Time};
use jiff::{SignedDuration, Timestamp};
use strikebook_shards::{ClassId, Date, Market, Phase, SetupError};

use super::{ClassHours, Schedule, Stage, exchange_date, instant};

/// Where the trading dates come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dates {
    /// They are the calendar's.
    Calendar,
    /// The first is the market's own, and each day of the schedule moves on by one trading date.
    Market,
}

/// How a schedule is applied to a market.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Start {
    /// With `None` the dates are the calendar's, unless every series has expired by it.
    pub dates: Option<Dates>,
    /// The Eastern time at which the schedule's clock starts, in place of the true time.
    pub rehearse_from: Option<DateTime>,
    /// The classes with a close of their own.
    pub closes: HashMap<ClassId, Time>,
}

/// A schedule with its clock, and what it needs to know of each class.
#[derive(Debug, Clone)]
pub struct Timetable {
    pub(crate) schedule: Schedule,
    dates: Dates,
    closes: HashMap<ClassId, Time>,
    /// How far its clock is ahead of the true time.
    ahead: SignedDuration,
    /// The instant for which the market's phases were set.
    pub(crate) began: Timestamp,
    /// The calendar's date for the market's first trading day.
    pub(crate) first_day: civil::Date,
    /// The classes that were to start halted, which may be closed for now.
    pub(crate) halted: HashSet<ClassId>,
}

impl Timetable {
    /// Gives `market` the trading date and the phases that `schedule` has at `now`.
    pub fn begin(
        schedule: Schedule,
        start: Start,
        market: &mut Market,
        now: Timestamp,
    ) -> Result<Self, SetupError> {
        schedule.check().map_err(|(_, cause)| SetupError::Invalid(cause))?;
        let began = start.rehearse_from.map_or(now, instant);
        let mut timetable = Self {
            schedule,
            dates: Dates::Calendar,
            closes: start.closes,
            ahead: began.duration_since(now),
            began,
            first_day: civil::Date::MAX,
            halted: HashSet::new(),
        };
        let global_hours = market.classes().map(|(_, class)| class.rules.global_hours);
        for (id, stage) in (0..).map(ClassId).zip(timetable.stages(began, global_hours)) {
            let Some(class) = market.class_mut(id) else { continue };
            timetable.first_day = timetable.first_day.min(stage.date);
            if class.phase == Phase::Halted {
                timetable.halted.insert(id);
            }
            if class.phase != Phase::Halted || stage.phase == Phase::Closed {
                class.phase = stage.phase;
            }
        }

        let today = exchange_date(timetable.first_day);
        let alive = |&today: &Date| market.all_series().any(|(_, one)| one.osi.expiry() >= today);
        let today = match start.dates {
            Some(Dates::Calendar) => today,
            Some(Dates::Market) => None,
            None => today.filter(alive),
        };
        match today {
            None => timetable.dates = Dates::Market,
            Some(today) if today == market.date() => {}
            Some(today) => *market = redated(market, today)?,
        }
        Ok(timetable)
    }

    /// Where its trading dates come from.
    pub fn dates(&self) -> Dates {
        self.dates
    }

    pub(crate) fn now(&self) -> Timestamp {
        Timestamp::now().saturating_add(self.ahead).unwrap_or(Timestamp::MAX)
    }

    /// The stage of each class, given whether each has Global Trading Hours.
    pub(crate) fn stages(
        &self,
        now: Timestamp,
        global_hours: impl Iterator<Item = bool>,
    ) -> Vec<Stage> {
        let mut known = HashMap::new();
        let stage = |(id, global_hours)| {
            let hours = ClassHours { close: self.closes.get(&ClassId(id)).copied(), global_hours };
            *known.entry(hours).or_insert_with(|| self.schedule.stage(now, hours))
        };
        (0..).zip(global_hours).map(stage).collect()
    }

    /// The trading date of a class that was on `last` when the calendar's `day` begins. An operator
    /// may have moved it ahead, and it never goes back.
    pub(crate) fn trading_date(&self, day: civil::Date, last: Date) -> Date {
        let date = match self.dates {
            Dates::Calendar => exchange_date(day),
            Dates::Market => self.schedule.date_after(last),
        };
        date.map_or(last, |date| date.max(last))
    }
}

fn redated(market: &Market, date: Date) -> Result<Market, SetupError> {
    let mut copy = Market::new(date);
    for (_, class) in market.classes() {
        let id = copy.add_class(class.name(), class.rules.clone())?;
        class.series().iter().try_for_each(|&series| copy.add_series(id, series).map(drop))?;
        if let Some(listed) = copy.class_mut(id) {
            listed.phase = class.phase;
        }
    }
    Ok(copy)
}
