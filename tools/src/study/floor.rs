//! The run on the floor, whose curve the page draws beside the exchange's.

use std::time::Duration;

use serde_json::{Value, json};

use super::rounds::Rounds;
use super::{Once, Run};
use crate::output;

/// A long run does not take twice as long for its page.
const LONGEST: Duration = Duration::from_secs(30);

/// The `floor_run` key, or why there is none.
pub(super) fn measure(rounds: &Rounds, run: Run, once: &mut Once) -> Result<Value, String> {
    let settings = &rounds.shown.json["settings"];
    let obstacles = [
        (settings["floor"] == true, "this run is the floor"),
        (
            !settings["connect"].is_null(),
            "the server is another process: start that as `serve --floor` to measure its floor",
        ),
        (settings["mix"] != "standard", "this mix needs books, and the floor has none"),
        (rounds.interrupted, "the run was interrupted"),
        (rounds.failure.is_some(), "the run failed"),
    ];
    if let Some((_, cause)) = obstacles.into_iter().find(|obstacle| obstacle.0) {
        return Err(cause.into());
    }
    output::note("measuring the floor for the page");
    // Part of a profile would be other traffic.
    let longest = settings["profile"].is_null().then_some(LONGEST);
    let floor = once(Run { floor: true, longest, ..run })
        .map_err(|cause| format!("it could not run: {cause}"))?;
    match floor.failure {
        _ if floor.interrupted => Err("its run was interrupted".into()),
        Some(cause) => Err(format!("its run failed: {cause}")),
        None => Ok(json!({
            "curve": floor.json["curve"],
            "latency_ns": floor.json["latency_ns"],
            "limited_by": floor.json["limited_by"],
            "duration_ns": floor.json["settings"]["duration_ns"],
        })),
    }
}
