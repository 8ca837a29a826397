//! The trading day by the clock in New York. A [`Schedule`] is a pure function of time.

#[cfg(test)]
mod tests;
mod timetable;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;
use std::time::Duration;

use jiff::civil::{Date, DateTime, Time, Weekday, time};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use strikebook_shards::{EASTERN_TIME, Phase};

pub use timetable::{Dates, Start, Timetable};

/// The rule since 2007, which needs no time-zone database.
pub(crate) static EASTERN: LazyLock<TimeZone> =
    LazyLock::new(|| TimeZone::posix(EASTERN_TIME).expect("the rule is well formed"));

/// The hours and the calendar, in Eastern time. The default is 09:30 to 16:00 on weekdays.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// When a class without Global Trading Hours begins its day, and starts to queue.
    pub pre_open: Time,
    /// When the regular session opens.
    pub open: Time,
    /// When it closes.
    pub close: Time,
    /// How long before the close at-the-close orders enter.
    pub near_close: Duration,
    /// The session before the regular one, for the classes that have it.
    pub global_hours: Option<GlobalHours>,
    /// The days of the week that trade.
    pub weekdays: Vec<Weekday>,
    /// The dates that do not.
    pub holidays: BTreeSet<Date>,
    /// The dates that close early, and when.
    pub early_closes: BTreeMap<Date, Time>,
}

/// Global Trading Hours. A time later than the regular open is on the day before the trading date.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct GlobalHours {
    /// When a class that has them begins its day, and starts to queue.
    pub pre_open: Time,
    /// When they open.
    pub open: Time,
    /// When they end, and the class queues for the regular session.
    pub close: Time,
}

/// How one class's hours differ from another's.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct ClassHours {
    pub(crate) close: Option<Time>,
    pub(crate) global_hours: bool,
}

/// Where a class stands at one instant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stage {
    /// The trading date or, while it is closed, the coming one.
    pub(crate) date: Date,
    pub(crate) phase: Phase,
    pub(crate) near_close: bool,
    /// When the next stage begins.
    pub(crate) until: Timestamp,
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            pre_open: time(7, 30, 0, 0),
            open: time(9, 30, 0, 0),
            close: time(16, 0, 0, 0),
            near_close: Duration::from_secs(180),
            global_hours: None,
            weekdays: Weekday::Monday.cycle_forward().take(5).collect(),
            holidays: BTreeSet::new(),
            early_closes: BTreeMap::new(),
        }
    }
}

impl Default for GlobalHours {
    fn default() -> Self {
        Self { pre_open: time(20, 0, 0, 0), open: time(20, 15, 0, 0), close: time(9, 25, 0, 0) }
    }
}

impl Schedule {
    /// Checks that the sessions come in order. A fault names the fields that disagree.
    pub fn check(&self) -> Result<(), (&'static [&'static str], String)> {
        let Self { pre_open, open, close, .. } = *self;
        if pre_open > open {
            let cause = format!("pre_open ({pre_open}) must not be later than open ({open})");
            return Err((&["pre_open", "open"], cause));
        }
        if let Some(hours) = self.global_hours {
            let [queue, begin, end] = [hours.pre_open, hours.open, hours.close]
                .map(|time| (!self.is_on_the_eve(time), time));
            if queue > begin || begin >= end {
                let cause = format!(
                    "global hours must queue ({}), open ({}) and close ({}) in that order, \
                     and by the regular open ({open})",
                    hours.pre_open, hours.open, hours.close
                );
                return Err((&["global_hours"], cause));
            }
        }
        self.check_close(close).map_err(|cause| (&["close", "open", "global_hours"][..], cause))?;
        if self.near_close > Duration::from_secs(86_400) {
            return Err((&["near_close"], "near_close must be at most a day".into()));
        }
        if self.weekdays.is_empty() {
            return Err((&["weekdays"], "at least one day of the week must trade".into()));
        }
        Ok(())
    }

    /// Checks a close, whether the schedule's or one class's own.
    pub fn check_close(&self, close: Time) -> Result<(), String> {
        match self.global_hours.map(|hours| hours.pre_open) {
            _ if close <= self.open => {
                Err(format!("the close ({close}) must be later than the open ({})", self.open))
            }
            Some(next) if self.is_on_the_eve(next) && close > next => {
                Err(format!("the close ({close}) must not be after global hours begin ({next})"))
            }
            _ => Ok(()),
        }
    }

    fn is_on_the_eve(&self, time: Time) -> bool {
        time > self.open
    }

    /// The trading dates from `first` on.
    fn dates_from(&self, first: Date) -> impl Iterator<Item = Date> {
        std::iter::successors(Some(first), |date| date.tomorrow().ok())
            .filter(|date| self.weekdays.contains(&date.weekday()) && !self.holidays.contains(date))
    }

    /// The first trading date after `date`, if an OSI symbol could name it.
    pub(crate) fn date_after(
        &self,
        date: strikebook_shards::Date,
    ) -> Option<strikebook_shards::Date> {
        exchange_date(self.dates_from(civil_date(date).tomorrow().ok()?).next()?)
    }

    pub(crate) fn stage(&self, now: Timestamp, hours: ClassHours) -> Stage {
        let today = EASTERN.to_datetime(now).date();
        let within = |date| {
            let steps = self.steps(date, hours);
            // A time in the hour that spring skips can fall after the step that follows it.
            let done = steps.iter().rposition(|step| step.0 <= now).map_or(0, |last| last + 1);
            let until = steps[done..].iter().map(|step| step.0).min()?;
            let (_, phase, near_close) =
                steps[..done].last().copied().unwrap_or((now, Phase::Closed, false));
            Some(Stage { date, phase, near_close, until })
        };
        let never =
            Stage { date: today, phase: Phase::Closed, near_close: false, until: Timestamp::MAX };
        self.dates_from(today).find_map(within).unwrap_or(never)
    }

    /// Each change of a trading date: its time, its phase, and whether the close is near.
    fn steps(&self, date: Date, hours: ClassHours) -> Vec<(Timestamp, Phase, bool)> {
        let at = |time| instant(date.to_datetime(time));
        let mut steps = match self.global_hours.filter(|_| hours.global_hours) {
            None => vec![(at(self.pre_open), Phase::PreOpen, false)],
            Some(GlobalHours { pre_open, open, close }) => {
                let eve = date.yesterday().unwrap_or(date);
                let day = |time| if self.is_on_the_eve(time) { eve } else { date };
                [(pre_open, Phase::PreOpen), (open, Phase::GlobalHours), (close, Phase::PreOpen)]
                    .map(|(time, phase)| (instant(day(time).to_datetime(time)), phase, false))
                    .into()
            }
        };
        let (open, close) = (at(self.open), at(self.close_on(date, hours)));
        let near = close.saturating_sub(self.near_close).map_or(open, |near| near.max(open));
        steps.extend([
            (open, Phase::Open, false),
            (near, Phase::Open, true),
            (close, Phase::Closed, false),
        ]);
        steps
    }

    /// A class that closes later than the rest does so by as much on a short day.
    fn close_on(&self, date: Date, hours: ClassHours) -> Time {
        let usual = hours.close.unwrap_or(self.close);
        let later_by = usual.duration_since(self.close).max(SignedDuration::ZERO);
        self.early_closes
            .get(&date)
            .map_or(usual, |early| early.saturating_add(later_by).min(usual))
    }
}

/// A time that spring skips is taken an hour later, and one that autumn repeats at its first turn.
fn instant(eastern: DateTime) -> Timestamp {
    EASTERN.to_timestamp(eastern).unwrap_or(Timestamp::MAX)
}

/// An exchange's date as the calendar's.
pub fn civil_date(date: strikebook_shards::Date) -> Date {
    let (year, month, day) = date.parts();
    jiff::civil::date(year as i16, month as i8, day as i8)
}

pub(crate) fn exchange_date(date: Date) -> Option<strikebook_shards::Date> {
    strikebook_shards::Date::new(date.year() as u32, date.month() as u32, date.day() as u32)
}
