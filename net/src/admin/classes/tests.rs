//! One class, through days of a schedule and an operator's calls. Times are Eastern, in winter.

use super::*;
use crate::schedule::{GlobalHours, Start};

const CLASS: ClassId = ClassId(0);

fn eastern(text: &str) -> Timestamp {
    format!("2027-01-{text}-05:00").parse().unwrap()
}

fn started(at: &str, phase: Phase, dates: Dates) -> Classes {
    let mut market = Market::new("2020-02-28".parse().unwrap());
    let mut rules = ClassRules::default();
    rules.global_hours = true;
    market.add_class("A", rules).unwrap();
    market.class_mut(CLASS).unwrap().phase = phase;
    let schedule = Schedule { global_hours: Some(GlobalHours::default()), ..Schedule::default() };
    let start = Start { dates: Some(dates), ..Start::default() };
    let timetable = Timetable::begin(schedule, start, &mut market, eastern(at)).unwrap();
    Classes::new(&market, Some(timetable))
}

impl Classes {
    /// What a start at this time makes of all that its shard has been told.
    fn restarted(&self, at: &str) -> Self {
        let (Day { date, phase, near_close, .. }, note) = self.wanted(CLASS);
        let dates = self.following.as_ref().unwrap().timetable.dates();
        let mut classes = started(at, Phase::Open, dates);
        let rules = self.get(CLASS).rules.clone();
        classes.resume_class(CLASS, ClassDay { date, phase, near_close, note }, rules);
        classes
    }

    fn at(&mut self, time: &str) -> String {
        self.follow_to(eastern(time));
        let Day { number, date, phase, near_close } = self.get(CLASS).wanted(self.feed_halt);
        format!("{number} {date} {phase}{}", if near_close { " near" } else { "" })
    }
}

#[test]
fn only_the_close_ends_an_operators_halt() {
    let mut classes = started("04 05:00", Phase::Open, Dates::Calendar);
    classes.get_mut(CLASS).set_phase(Phase::Halted);
    assert_eq!(classes.at("04 09:26"), "0 2027-01-04 halted");
    assert_eq!(classes.at("04 09:30"), "0 2027-01-04 halted");
    assert_eq!(classes.at("04 15:58"), "0 2027-01-04 halted near");
    assert_eq!(classes.at("04 16:00"), "0 2027-01-04 closed");
    assert_eq!(classes.at("04 20:00"), "1 2027-01-05 preopen");
}

#[test]
fn a_start_while_closed_waits_for_its_first_day_and_keeps_a_configured_halt() {
    let mut classes = started("02 12:00", Phase::Halted, Dates::Calendar);
    assert_eq!(classes.at("02 12:00"), "0 2027-01-04 closed");
    assert_eq!(classes.at("03 21:00"), "0 2027-01-04 halted");
    classes.get_mut(CLASS).halted = false;
    assert_eq!(classes.at("03 21:00"), "0 2027-01-04 gth");
}

#[test]
fn a_start_near_the_close_tells_the_shard_so() {
    let mut classes = started("04 15:59", Phase::Open, Dates::Calendar);
    assert_eq!(
        (classes.at("04 15:59"), classes.behind()),
        ("0 2027-01-04 open near".into(), vec![CLASS])
    );
}

#[test]
fn an_early_close_by_the_operator_lasts_and_dates_never_go_back() {
    let mut classes = started("04 12:00", Phase::Open, Dates::Calendar);
    classes.get_mut(CLASS).set_phase(Phase::Closed);
    assert_eq!(classes.at("04 15:58"), "0 2027-01-04 closed");
    classes.get_mut(CLASS).next_day("2027-01-06".parse().unwrap());
    assert_eq!(classes.at("05 10:00"), "2 2027-01-06 open");
    assert_eq!(classes.at("04 17:00"), "2 2027-01-06 open");
    assert_eq!(classes.at("07 10:00"), "3 2027-01-07 open");
}

#[test]
fn a_markets_own_dates_move_on_by_one_trading_day() {
    let mut classes = started("04 12:00", Phase::Open, Dates::Market);
    assert_eq!(classes.at("04 17:00"), "0 2020-02-28 closed");
    assert_eq!(classes.at("04 21:00"), "1 2020-03-02 gth");
}

#[test]
fn a_class_that_loses_global_hours_during_them_queues() {
    let mut classes = started("04 21:00", Phase::Open, Dates::Calendar);
    classes.set_rules(CLASS, ClassRules::default());
    assert_eq!(classes.at("04 21:01"), "0 2027-01-05 preopen");
    assert_eq!(classes.at("05 09:30"), "0 2027-01-05 open");
}

#[test]
fn a_restart_gives_the_day_that_a_server_which_ran_on_would_have() {
    let times = [
        "02 12:00", "04 09:26", "04 11:00", "04 11:05", "04 15:58", "04 17:00", "04 21:00",
        "05 11:00",
    ];
    let calls: [fn(&mut Class); 6] = [
        |_| {},
        |it| it.set_phase(Phase::PreOpen),
        |it| it.set_phase(Phase::Closed),
        |it| [Phase::PreOpen, Phase::Halted].into_iter().for_each(|phase| it.set_phase(phase)),
        |it| it.next_day("2027-01-06".parse().unwrap()),
        Class::near_close,
    ];
    let state = |classes: &mut Classes, time| {
        let day = classes.at(time);
        format!("{} over {}", &day[2..], classes.get(CLASS).planned.phase)
    };
    for dates in [Dates::Calendar, Dates::Market] {
        for (first, (number, call)) in
            (0..times.len()).flat_map(|it| calls.iter().enumerate().map(move |call| (it, call)))
        {
            for later in &times[first..] {
                let mut unbroken = started(times[first], Phase::Open, dates);
                unbroken.at(times[first]);
                call(unbroken.get_mut(CLASS));
                let mut restarted = unbroken.restarted(later);
                for time in [later, "05 11:00"] {
                    let case =
                        format!("{dates:?}, call {number} at {}, restart at {later}", times[first]);
                    assert_eq!(state(&mut restarted, time), state(&mut unbroken, time), "{case}");
                }
            }
        }
    }
}

#[test]
fn a_note_keeps_its_stored_form() {
    let mut classes = started("04 15:58", Phase::Halted, Dates::Calendar);
    classes.at("04 15:58");
    let (_, word) = classes.wanted(CLASS);
    assert_eq!(word, 0x27f6_27f6_0103_0303);
    assert_eq!(Note::from_word(word).map(Note::to_word), Some(word));
    assert_eq!(Note::from_word(0), None);
}
