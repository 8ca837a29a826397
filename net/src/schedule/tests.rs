//! The schedule at chosen instants. They are written in UTC, so that a wrong offset shows.

use strikebook_shards::{ClassId, ClassRules, Market, Series};

use super::*;

const REGULAR: ClassHours = ClassHours { close: None, global_hours: false };
const GLOBAL: ClassHours = ClassHours { close: None, global_hours: true };

fn schedule() -> Schedule {
    Schedule {
        global_hours: Some(GlobalHours::default()),
        holidays: ["2027-11-25".parse().unwrap()].into(),
        early_closes: [("2027-11-26".parse().unwrap(), time(13, 0, 0, 0))].into(),
        ..Schedule::default()
    }
}

fn utc(text: &str) -> Timestamp {
    format!("2027-{text}Z").parse().unwrap()
}

/// Checks that these are all the changes after `from`, each as its time, trading date and phase.
#[track_caller]
fn assert_changes(schedule: &Schedule, hours: ClassHours, from: &str, expected: &[&str]) {
    let mut stage = schedule.stage(utc(from), hours);
    let changes = expected.iter().map(|_| {
        let now = stage.until;
        assert_eq!(schedule.stage(now - SignedDuration::from_nanos(1), hours), stage);
        stage = schedule.stage(now, hours);
        let (time, date) = (now.strftime("%m-%d %H:%M"), stage.date.strftime("%m-%d"));
        format!("{time} {date} {}{}", stage.phase, if stage.near_close { " near" } else { "" })
    });
    assert_eq!(changes.collect::<Vec<_>>(), expected);
}

#[test]
fn the_weekend_of_the_spring_change_is_an_hour_shorter() {
    let expected = [
        "03-12 12:30 03-12 preopen",
        "03-12 14:30 03-12 open",
        "03-12 20:57 03-12 open near",
        "03-12 21:00 03-15 closed",
        "03-15 11:30 03-15 preopen",
        "03-15 13:30 03-15 open",
        "03-15 19:57 03-15 open near",
        "03-15 20:00 03-16 closed",
    ];
    assert_changes(&schedule(), REGULAR, "03-12 02:00", &expected);
}

#[test]
fn global_hours_begin_on_the_sunday_of_the_autumn_change() {
    let expected = [
        "11-05 20:00 11-08 closed",
        "11-08 01:00 11-08 preopen",
        "11-08 01:15 11-08 gth",
        "11-08 14:25 11-08 preopen",
        "11-08 14:30 11-08 open",
        "11-08 20:57 11-08 open near",
        "11-08 21:00 11-09 closed",
        "11-09 01:00 11-09 preopen",
    ];
    assert_changes(&schedule(), GLOBAL, "11-05 19:58", &expected);
}

#[test]
fn a_holiday_has_no_eve_and_a_late_class_stays_late_on_a_short_day() {
    let expected = [
        "11-24 21:15 11-26 closed",
        "11-26 01:00 11-26 preopen",
        "11-26 01:15 11-26 gth",
        "11-26 14:25 11-26 preopen",
        "11-26 14:30 11-26 open",
        "11-26 18:12 11-26 open near",
        "11-26 18:15 11-29 closed",
    ];
    let late = ClassHours { close: Some(time(16, 15, 0, 0)), ..GLOBAL };
    assert_changes(&schedule(), late, "11-24 21:13", &expected);
    let early = ClassHours { close: Some(time(15, 0, 0, 0)), ..REGULAR };
    assert_changes(&schedule(), early, "11-26 17:58", &["11-26 18:00 11-29 closed"]);
}

#[test]
fn a_time_that_is_skipped_or_repeated_comes_once() {
    let sundays = |pre_open, open| Schedule {
        weekdays: vec![Weekday::Sunday],
        pre_open,
        open,
        ..Schedule::default()
    };
    let skipped = sundays(time(2, 30, 0, 0), time(3, 10, 0, 0));
    let expected = ["03-14 07:10 03-14 open", "03-14 19:57 03-14 open near"];
    assert_changes(&skipped, REGULAR, "03-14 00:00", &expected);
    let repeated = sundays(time(1, 0, 0, 0), time(1, 30, 0, 0));
    let expected =
        ["11-07 05:00 11-07 preopen", "11-07 05:30 11-07 open", "11-07 20:57 11-07 open near"];
    assert_changes(&repeated, REGULAR, "11-07 00:00", &expected);
}

/// Begins a market of 2027-01-04 with a plain class, a global one and a halted one.
fn begun(now: &str, dates: Option<Dates>) -> (String, Dates) {
    let mut market = Market::new("2027-01-04".parse().unwrap());
    for name in ["A", "B", "C"] {
        let mut rules = ClassRules::default();
        rules.global_hours = name == "B";
        let class = market.add_class(name, rules).unwrap();
        let osi = format!("{name}270618C00001000").parse().unwrap();
        market.add_series(class, Series::new(osi)).unwrap();
    }
    market.class_mut(ClassId(2)).unwrap().phase = Phase::Halted;
    let start =
        Start { dates, closes: [(ClassId(1), time(16, 15, 0, 0))].into(), ..Start::default() };
    let timetable = Timetable::begin(schedule(), start, &mut market, utc(now)).unwrap();
    assert_eq!(market.series_count(), 3);
    let phases: Vec<_> = market.classes().map(|(_, class)| class.phase.to_string()).collect();
    (format!("{} {}", market.date(), phases.join(" ")), timetable.dates())
}

#[test]
fn a_market_begins_in_the_phases_of_the_moment() {
    for (now, expected) in [
        ("03-11 13:00", "2027-03-11 preopen gth halted"),
        ("03-11 17:00", "2027-03-11 open open halted"),
        ("03-11 21:05", "2027-03-11 closed open closed"),
        ("03-12 02:00", "2027-03-12 closed gth closed"),
        ("03-13 17:00", "2027-03-15 closed closed closed"),
    ] {
        assert_eq!(begun(now, None), (expected.into(), Dates::Calendar), "{now}");
    }
}

#[test]
fn a_market_keeps_its_own_date_if_asked_or_if_all_of_it_has_expired() {
    let open_on = |date: &str, dates| (format!("{date} open open halted"), dates);
    assert_eq!(begun("06-18 17:00", None), open_on("2027-06-18", Dates::Calendar));
    assert_eq!(begun("06-21 17:00", None), open_on("2027-01-04", Dates::Market));
    assert_eq!(begun("06-18 17:00", Some(Dates::Market)), open_on("2027-01-04", Dates::Market));
    assert_eq!(begun("06-21 17:00", Some(Dates::Calendar)), open_on("2027-06-21", Dates::Calendar));
}
