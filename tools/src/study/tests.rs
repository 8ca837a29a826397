//! Rounds, sweeps and gates around a made-up server.

use clap::Parser;

use super::*;

#[derive(Parser)]
struct Line {
    #[command(flatten)]
    flags: Flags,
}

/// A run whose p99 is three times its p50.
pub(crate) fn made_up(rate: u64, p50: u64) -> Value {
    let [p90, p95, p99, p999, max] = [3, 4, 6, 20, 100].map(|halves| p50 * halves / 2);
    json!({
        "format": 1,
        "settings": { "mix": "standard", "rate": rate },
        "target_rate": rate,
        "achieved_rate": rate,
        "limited_by": null,
        "latency_ns": {
            "count": 1_000,
            "p50": p50, "p90": p90, "p95": p95, "p99": p99, "p999": p999, "max": max,
        },
        "interrupted": false,
        "failure": null,
    })
}

fn with(mut run: Value, pointer: &str, value: impl Into<Value>) -> Value {
    *run.pointer_mut(pointer).unwrap() = value.into();
    run
}

/// `server` gets each run and its number from 0. A null is an error.
fn study(line: &str, mut server: impl FnMut(Run, usize) -> Value) -> (Study, Vec<Run>) {
    let Line { flags } = Line::parse_from(["load"].into_iter().chain(line.split_whitespace()));
    let mut runs = Vec::new();
    let study = Study::run(&flags, &mut |run| {
        let json = server(run, runs.len());
        runs.push(run);
        if json.is_null() {
            return Err(Failure::run("the server failed"));
        }
        let failure = json["failure"].as_str().map(String::from);
        Ok(Finished { interrupted: json["interrupted"] == true, failure, text: "".into(), json })
    });
    (study.unwrap(), runs)
}

fn rates(runs: &[Run]) -> Vec<u64> {
    runs.iter().map(|run| run.rate.unwrap_or(100_000)).collect()
}

/// A server whose p99 in nanoseconds is three times the rate.
fn rising(run: Run, _: usize) -> Value {
    let rate = run.rate.unwrap_or(100_000);
    made_up(rate, rate)
}

#[test]
fn a_plain_run_is_passed_through() {
    let (study, runs) = study("", rising);
    assert_eq!((study.json, runs.len()), (made_up(100_000, 100_000), 1));
    assert!(study.failures.is_empty() && !runs[0].stamps);
}

#[test]
fn the_middle_round_is_reported_and_the_gate_takes_the_median() {
    let p50s = [900_000, 20_000, 10_000, 30_000];
    let line = "--rounds 4 --fail-if p50>25us --fail-if p99>74us";
    let (study, _) = study(line, |_, at| made_up(5, p50s[at]));
    assert_eq!(study.json["shown_round"], 4);
    assert_eq!(study.json["latency_ns"], study.json["rounds"][3]["latency_ns"]);
    let stored = rounds::stored(&study.json);
    assert!(stored.iter().map(|round| round.get(Figure::P50) as u64).eq(p50s));
    assert_eq!(study.failures, ["--fail-if p99>74us: p99 is 75.0 µs, as the median of 4 rounds"]);
    assert_eq!(
        study.json["fail_if"][0],
        json!({ "condition": "p50>25us", "figure": "p50", "value": 25_000, "failed": false })
    );
}

#[test]
fn whatever_ends_the_rounds_those_before_it_are_kept() {
    let cut = with(made_up(5, 1), "/interrupted", true);
    let unmeasured = with(with(cut.clone(), "/latency_ns/count", 0), "/failure", "no answer");
    for (third, kept, shown, failure) in [
        (cut, 3, 2, None),
        (unmeasured, 2, 2, None),
        (with(made_up(5, 1), "/failure", "a wrong book"), 3, 3, Some("round 3: a wrong book")),
        (Value::Null, 2, 2, Some("round 3: the server failed")),
    ] {
        let server = |_, at| if at < 2 { made_up(5, 10 + at as u64) } else { third.clone() };
        let (study, runs) = study("--rounds 9", server);
        assert_eq!((runs.len(), rounds::stored(&study.json).len()), (3, kept));
        assert_eq!(
            (&study.json["shown_round"], &study.json["failure"]),
            (&json!(shown), &json!(failure))
        );
        assert_eq!(study.json["interrupted"], failure.is_none());
        assert_eq!(study.failures, Vec::from_iter(failure));
    }
}

#[test]
fn an_interrupted_run_passes_no_gate() {
    let (study, _) = study("--fail-if p50>1s", |_, _| with(made_up(5, 1), "/interrupted", true));
    assert_eq!(study.failures, ["--fail-if cannot pass a run that was interrupted"]);
}

#[test]
fn a_sweep_doubles_and_then_closes_in_on_the_knee() {
    let (study, runs) = study("--sweep --report unused", rising);
    assert_eq!(rates(&runs), [100_000, 200_000, 400_000, 283_000, 336_000, 308_000, 308_000]);
    assert!(runs.iter().all(|run| run.stamps) && runs[6].floor && !runs[5].floor);
    let sweep = &study.json["sweep"];
    assert_eq!((&sweep["best_rate"], &sweep["failing_rate"]), (&json!(308_000), &json!(336_000)));
    assert_eq!(sweep["steps"][2]["missed"], json!(["p99>1ms"]));
    assert_eq!(study.json["target_rate"], 308_000);
    assert!(study.failures.is_empty() && sweep["complete"] == true);
}

#[test]
fn a_sweep_that_starts_too_high_goes_down() {
    let (found, runs) = study("--sweep --fail-if p99>100us --fail-if rate<40k", rising);
    assert_eq!(rates(&runs), [100_000, 50_000, 25_000, 35_400, 29_700, 32_400]);
    assert_eq!(found.failures, ["--fail-if rate<40k: rate is 32,400/s"]);

    let (none, runs) = study("--sweep --until p50>1ns", rising);
    assert_eq!(runs.len(), 5);
    assert_eq!(none.failures, ["no rate was held without p50>1ns, down to 6,250 quotes a second"]);
}

#[test]
fn a_sweep_ends_at_a_rate_that_is_not_held_or_at_its_bounds() {
    let (limited, _) = study("--sweep --until max>100s", |run, at| {
        with(rising(run, at), "/limited_by", (run.rate > Some(150_000)).then_some("server"))
    });
    assert_eq!(limited.json["sweep"]["best_rate"], 141_000);
    assert_eq!(limited.json["sweep"]["steps"][1]["missed"], json!(["server fell behind"]));

    for (first, steps, best) in [(1, 17, 65_536), (300_000_000, 3, 1_000_000_000)] {
        let (study, runs) = study("--sweep", |run, _| made_up(run.rate.unwrap_or(first), 1));
        assert_eq!((runs.len(), &study.json["sweep"]["best_rate"]), (steps, &json!(best)));
    }
}

#[test]
fn a_sweep_that_is_cut_short_reports_its_best_step() {
    for (third, failures) in [(with(made_up(5, 1), "/interrupted", true), 0), (Value::Null, 1)] {
        let server = |run, at| if at < 2 { rising(run, at) } else { third.clone() };
        let (study, runs) = study("--sweep --report unused", server);
        assert_eq!((runs.len(), study.failures.len()), (3, failures));
        assert_eq!(study.json["target_rate"], 200_000);
        assert!(study.text.contains("the sweep ended early: 200,000"), "{}", study.text);
    }
}

#[test]
fn the_json_says_why_there_is_no_floor() {
    for (settings, calls, cause) in [
        (json!({ "mix": "complex" }), 1, "needs books"),
        (json!({ "mix": "standard", "connect": "127.0.0.1:1" }), 1, "another process"),
        (json!({ "mix": "standard", "floor": true }), 1, "is the floor"),
        (json!({ "mix": "standard" }), 2, "the server failed"),
    ] {
        let run = with(made_up(5, 1), "/settings", settings);
        let (study, runs) = study("--report unused", |_, at| json!((at == 0).then_some(&run)));
        assert!(runs.len() == calls && study.failures.is_empty());
        assert!(study.json["floor_run"].is_null());
        assert!(study.json["no_floor"].as_str().unwrap().contains(cause), "{}", study.json);
    }
}
