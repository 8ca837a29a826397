//! Reading scenario files. A file is read whole, so a malformed one plays nothing.

mod calendar;
mod classes;
mod complex;
mod controls;
mod draft;
mod expectations;
mod listings;
mod members;
mod requests;
mod values;
mod words;

use crate::Error;
use crate::script::{Action, Scenario, Step};
use draft::Draft;
use strikebook_shards::{AuctionKind, Port};
use words::{Cause, Words};

const STATEMENTS: &str = "a statement: use scenario, date, class, rules, series, list, away, \
    prior-close, capacity, firm, port, maker, wait, phase, near-close, day, order, modify, cancel, \
    quote, strategy, aim, sam, respond, limit, firm-limit, group-limit, trip, reset, mass-cancel, \
    purge, disconnect or expect";

pub(crate) fn scenarios(file: &str, contents: &str) -> Result<Vec<Scenario>, Error> {
    let mut scenarios = Vec::new();
    let mut draft: Option<Draft> = None;
    for (line, text) in (1..).zip(contents.lines()) {
        // Files that were joined have a byte-order mark at the start of a later line too.
        let code = text.trim_start_matches('\u{feff}').split('#').next().unwrap_or_default();
        let words: Vec<&str> = code.split_whitespace().collect();
        let Some(&first) = words.first() else { continue };
        let malformed = |cause| Error::Input(format!("{file}:{line}: {cause}"));
        let text = words.join(" ");
        if first == "scenario" {
            Words::new(&words[1..]).next("the scenario's name").map_err(malformed)?;
            scenarios.extend(draft.replace(Draft::new(text, line)).map(Draft::finish));
        } else {
            let draft = draft.get_or_insert_with(|| Draft::new("scenario".into(), line));
            let action = statement(draft, &mut Words::new(&words)).map_err(malformed)?;
            draft.scenario.steps.push(Step { line, text, action });
        }
    }
    scenarios.extend(draft.map(Draft::finish));
    if scenarios.iter().all(|scenario| scenario.steps.is_empty()) {
        return Err(Error::Input(format!("{file}: the file holds no statement")));
    }
    Ok(scenarios)
}

fn statement(draft: &mut Draft, words: &mut Words<'_>) -> Result<Action, Cause> {
    let action = match words.next("a statement")? {
        "class" => draft.class(words),
        "rules" => draft.rules(words),
        "series" => draft.series(words, false),
        "list" => draft.series(words, true),
        "away" => draft.away(words),
        "prior-close" => draft.prior_close(words),
        "capacity" => draft.capacity(words),
        "firm" => draft.roster.declare_firm(words).map(|()| Action::Declare),
        "port" => draft.roster.declare_port(words).map(|()| Action::Declare),
        "maker" => draft.maker(words),
        "date" => draft.date(words),
        "wait" => draft.wait(words),
        "phase" => draft.phase(words),
        "near-close" => draft.named_classes(words).map(Action::NearClose),
        "day" => draft.day(words),
        "order" => draft.order(words),
        "modify" => draft.modify(words),
        "cancel" => draft.cancel(words),
        "quote" => draft.quote(words),
        "strategy" => draft.strategy(words),
        "aim" => draft.cross(words, AuctionKind::Aim),
        "sam" => draft.cross(words, AuctionKind::Sam),
        "respond" => draft.respond(words),
        "limit" => draft.class_limit(words),
        "firm-limit" => draft.firm_limit(words),
        "group-limit" => draft.group_limit(words),
        "trip" => draft.trip(words),
        "reset" => draft.reset(words),
        "mass-cancel" => draft.mass_cancel(words, Port::Order),
        "purge" => draft.mass_cancel(words, Port::Purge),
        "disconnect" => draft.disconnect(words),
        "expect" => draft.expectation(words).map(Action::Expect),
        word => Err(Cause::unknown(word, STATEMENTS)),
    }?;
    words.end()?;
    Ok(action)
}
