//! The statements that move the clock, the phase and the trading date.

use jiff::civil::{self, DateTime};
use jiff::tz::TimeZone;
use strikebook_shards::{Date, EASTERN_TIME, Market, Time};

use super::draft::Draft;
use super::values::duration;
use super::words::{Cause, Words};
use crate::script::Action;

/// The trading date on which a scenario starts, unless it gives one.
pub(super) const FIRST_DAY: Date = Date::new(2026, 1, 5).expect("a real day");
const OPENING_BELL: civil::Time = civil::time(9, 30, 0, 0);
/// The start of 2100, past which the exchange cannot name a date.
const END_OF_TIME: Time = Time(4_102_444_800_000_000_000);

/// When the clock starts, unless the scenario says.
pub(super) fn default_start() -> Time {
    eastern(FIRST_DAY, OPENING_BELL).expect("a time in range")
}

impl Draft {
    pub(super) fn date(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        if !self.scenario.steps.is_empty() {
            return Err(Cause::TooLate("a date statement", "any other"));
        }
        let date = words.value("a date")?;
        self.now = eastern(date, words.optional().map_or(Ok(OPENING_BELL), time_of_day)?)?;
        (self.scenario.market, self.scenario.start) = (Market::new(date), self.now);
        (self.latest_date, self.is_dated) = (date, true);
        Ok(Action::Declare)
    }

    pub(super) fn wait(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        self.now = self.after(words.next("a time, such as 100ms")?)?;
        Ok(Action::WaitUntil(self.now))
    }

    pub(super) fn phase(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let phase = words.value("a phase")?;
        Ok(Action::SetPhase(self.named_classes(words)?, phase))
    }

    pub(super) fn day(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let date = match words.optional() {
            Some(word) => word.parse()?,
            None => day_after(self.latest_date).ok_or(Cause::EndOfTime)?,
        };
        let classes = self.named_classes(words)?;
        for class in &mut self.classes[classes.start.into()..classes.end.into()] {
            if date < class.date {
                return Err(Cause::PastDate(date, class.date));
            }
            class.date = date;
        }
        self.latest_date = self.latest_date.max(date);
        Ok(Action::NextDay(classes, date))
    }

    /// An Eastern date and time, or so long after the present line.
    pub(super) fn instant(&self, word: &str) -> Result<Time, Cause> {
        match word.split_once('T') {
            Some((date, time)) => eastern(date.parse()?, time_of_day(time)?),
            None => self.after(word),
        }
    }

    fn after(&self, wait: &str) -> Result<Time, Cause> {
        clock_time(i128::from(self.now.0) + duration(wait)?.as_nanos() as i128)
    }
}

fn day_after(date: Date) -> Option<Date> {
    let (year, month, day) = date.parts();
    let candidates = [(year, month, day + 1), (year, month + 1, 1), (year + 1, 1, 1)];
    candidates.into_iter().find_map(|(year, month, day)| Date::new(year, month, day))
}

/// A zone or an offset is refused, since it would be ignored.
fn time_of_day(word: &str) -> Result<civil::Time, Cause> {
    let is_plain = word.bytes().all(|byte| byte.is_ascii_digit() || b":.".contains(&byte));
    let time = word.parse().ok().filter(|_| is_plain && word.contains(':'));
    time.ok_or_else(|| Cause::unknown(word, "an Eastern time of day: write it as 09:30:00"))
}

fn eastern(date: Date, time: civil::Time) -> Result<Time, Cause> {
    let zone = TimeZone::posix(EASTERN_TIME).expect("a valid zone");
    let (year, month, day) = date.parts();
    let local = DateTime::from_parts(civil::date(year as i16, month as i8, day as i8), time);
    clock_time(zone.to_timestamp(local).map_err(|_| Cause::EndOfTime)?.as_nanosecond())
}

fn clock_time(nanoseconds: i128) -> Result<Time, Cause> {
    let time = u64::try_from(nanoseconds).ok().map(Time);
    time.filter(|&time| time < END_OF_TIME).ok_or(Cause::EndOfTime)
}
