//! The file's schedule, with each class's own close.

use jiff::civil::{Date, DateTime, Time, Weekday};
use strikebook_net::admin::vocabulary::{Fault, Node};
use strikebook_net::schedule::{Dates, GlobalHours, Schedule, Start, civil_date};
use strikebook_shards::{Market, Phase};

use super::{Config, ConfigError, tree};

const KEYS: [&str; 10] = [
    "pre_open",
    "open",
    "close",
    "near_close",
    "global_hours",
    "weekdays",
    "holidays",
    "early_closes",
    "dates",
    "rehearse_from",
];

impl Config {
    /// The schedule and how it applies to `market`, if the file has one.
    pub fn schedule(&self, market: &Market) -> Result<Option<(Schedule, Start)>, ConfigError> {
        self.read_schedule(market).map_err(|fault| self.source.locate(fault))
    }

    fn read_schedule(&self, market: &Market) -> Result<Option<(Schedule, Start)>, Fault> {
        let mut found = self.node("schedule").map(read).transpose()?;
        for (id, entries) in self.class_entries(market) {
            let last = |key| entries.iter().rev().find_map(|table| tree::find(table, key));
            let Some((schedule, start)) = &mut found else {
                match last("close") {
                    Some(close) => return Err(close.fault("this needs a [schedule]")),
                    None => continue,
                }
            };
            if let Some(phase) = last("phase")
                && phase.parse::<Phase>()? != Phase::Halted
            {
                return Err(phase.fault("the schedule sets the first phase, unless it is halted"));
            }
            if let Some(close) = last("close") {
                schedule.check_close(time(close)?).map_err(|cause| close.fault(cause))?;
                start.closes.insert(id, time(close)?);
            }
        }
        Ok(found)
    }
}

fn read(node: &Node) -> Result<(Schedule, Start), Fault> {
    let (table, mut schedule) = (node.table(&KEYS)?, Schedule::default());
    schedule.open = table.or("open", schedule.open, time)?;
    schedule.pre_open = table.or("pre_open", schedule.pre_open.min(schedule.open), time)?;
    schedule.close = table.or("close", schedule.close, time)?;
    schedule.near_close = table.or("near_close", schedule.near_close, Node::duration)?;
    schedule.global_hours = table.or("global_hours", None, global_hours)?;
    if let Some(days) = table.get("weekdays") {
        schedule.weekdays = days.list()?.iter().map(weekday).collect::<Result<_, _>>()?;
    }
    let list = |key| table.or(key, &[][..], Node::list);
    schedule.holidays = list("holidays")?.iter().map(date).collect::<Result<_, _>>()?;
    schedule.check().map_err(|(keys, cause)| {
        keys.iter().find_map(|key| table.get(key)).unwrap_or(node).fault(cause)
    })?;
    for early in list("early_closes")? {
        let row = early.table(&["date", "close"])?;
        let (date, close) = (date(row.required("date")?)?, time(row.required("close")?)?);
        if close <= schedule.open || close > schedule.close {
            return Err(early.fault(format_args!("{close} is not between the open and the close")));
        }
        if schedule.holidays.contains(&date) || schedule.early_closes.insert(date, close).is_some()
        {
            return Err(early.fault(format_args!("{date} is given twice, or is a holiday")));
        }
    }

    let mut start = Start::default();
    start.dates = table.get("dates").map(dates).transpose()?;
    start.rehearse_from = table.get("rehearse_from").map(date_time).transpose()?;
    Ok((schedule, start))
}

fn global_hours(node: &Node) -> Result<Option<GlobalHours>, Fault> {
    let mut hours = GlobalHours::default();
    if let Some(on) = node.switch() {
        return Ok(on.then_some(hours));
    }
    let table = node.table(&["pre_open", "open", "close"])?;
    hours.pre_open = table.or("pre_open", hours.pre_open, time)?;
    hours.open = table.or("open", hours.open, time)?;
    hours.close = table.or("close", hours.close, time)?;
    Ok(Some(hours))
}

/// An offset or a zone is refused, since dropping it would move the time.
fn clock(text: &str) -> Option<Time> {
    let forms = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p"];
    forms.into_iter().find_map(|form| Time::strptime(form, text.trim()).ok())
}

fn time(node: &Node) -> Result<Time, Fault> {
    let text = node.text()?;
    clock(text).ok_or_else(|| {
        node.fault(format_args!(
            "{text:?} is not an Eastern time such as \"09:30\" or \"16:15:00\""
        ))
    })
}

fn date(node: &Node) -> Result<Date, Fault> {
    node.parse().map(civil_date)
}

fn date_time(node: &Node) -> Result<DateTime, Fault> {
    let read = |text: &str| {
        let (date, time) = text.split_once(['T', 't', ' '])?;
        Some(civil_date(date.parse().ok()?).to_datetime(clock(time)?))
    };
    read(node.text()?).ok_or_else(|| {
        node.fault("write an Eastern date and time with no offset, such as 2027-01-04T09:29:00")
    })
}

fn weekday(node: &Node) -> Result<Weekday, Fault> {
    const NAMES: [&str; 7] =
        ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    let text = node.text()?.to_lowercase();
    let mut days = NAMES.into_iter().zip(Weekday::Monday.cycle_forward());
    let found = days.find(|(name, _)| text.len() >= 3 && name.starts_with(&text));
    found
        .map(|(_, day)| day)
        .ok_or_else(|| node.fault(format_args!("{text:?} is not a day such as \"mon\"")))
}

fn dates(node: &Node) -> Result<Dates, Fault> {
    match node.text()? {
        "calendar" => Ok(Dates::Calendar),
        "market" => Ok(Dates::Market),
        text => Err(node.fault(format_args!("{text:?} is not one of calendar, market"))),
    }
}
