//! Reading scenario files. A file is read whole, so a malformed one plays nothing.

mod declarations;
mod draft;
mod expectations;
mod requests;
mod words;

use std::path::Path;

use super::script::{Action, Scenario, Step};
use crate::failure::Failure;
use crate::text_file;
use draft::Draft;
use words::{Cause, Words};

const LARGEST_FILE_MIB: u64 = 64;

pub(super) fn file(path: &Path, name: &str) -> Result<Vec<Scenario>, Failure> {
    let contents = text_file::read(path, LARGEST_FILE_MIB)
        .map_err(|cause| Failure::input(format_args!("{name}: {cause}")))?;
    text(&contents, name)
}

pub(super) fn text(contents: &str, name: &str) -> Result<Vec<Scenario>, Failure> {
    let mut scenarios = Vec::new();
    let mut draft: Option<Draft> = None;
    for (line, text) in (1..).zip(contents.lines()) {
        // Files that were joined have a byte-order mark at the start of a later line too.
        let code = text.trim_start_matches('\u{feff}').split('#').next().unwrap_or_default();
        let words: Vec<&str> = code.split_whitespace().collect();
        let Some(&first) = words.first() else { continue };
        let malformed = |cause| Failure::input(format_args!("{name}:{line}: {cause}"));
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
        return Err(Failure::input(format_args!("{name}: the file holds no statement")));
    }
    Ok(scenarios)
}

fn statement(draft: &mut Draft, words: &mut Words<'_>) -> Result<Action, Cause> {
    let action = match words.next("a statement")? {
        "class" => draft.class(words),
        "series" => draft.series(words),
        "firm" => draft.firm(words),
        "maker" => draft.maker(words),
        "capacity" => draft.capacity(words),
        "away" => draft.away(words),
        "phase" => draft.phase(words),
        "day" => draft.day(),
        "wait" => draft.wait(words),
        "order" => draft.order(words),
        "modify" => draft.modify(words),
        "cancel" => draft.cancel(words),
        "quote" => draft.quote(words),
        "expect" => draft.expectation(words).map(Action::Expect),
        word @ ("limit" | "reset" | "strategy" | "aim" | "sam" | "respond") => {
            Err(Cause::not_built(word))
        }
        word => Err(Cause::unknown(
            word,
            "a statement: use scenario, class, series, firm, maker, capacity, away, phase, day, \
             wait, order, modify, cancel, quote or expect",
        )),
    }?;
    words.end()?;
    Ok(action)
}
