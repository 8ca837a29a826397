//! The verdict on seeded rounds, with the noise of a small shared machine.

use std::f64::consts::TAU;

use jiff::Timestamp;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use super::judge::Verdict;
use super::*;
use crate::study::tests::made_up;

/// From round to round its p50 moves by 10% and its tail by several times, and one round in 20 is
/// wild. Its level also drifts, and remembers about 50 rounds.
struct Machine {
    dice: Xoshiro256PlusPlus,
    drift: f64,
    level: f64,
    second: i64,
}

impl Machine {
    fn new(seed: u64, drift: f64) -> Self {
        Self { dice: Xoshiro256PlusPlus::seed_from_u64(seed), drift, level: 0.0, second: 0 }
    }

    fn normal(&mut self) -> f64 {
        let [radius, angle]: [f64; 2] = [self.dice.random(), self.dice.random()];
        (-2.0 * (1.0 - radius).ln()).sqrt() * (TAU * angle).cos()
    }

    fn round(&mut self, slowdown: f64) -> Value {
        self.second += 1;
        self.level = 0.98 * self.level + 0.2 * self.drift * self.normal();
        let wild = if self.dice.random_bool(0.05) { 3.0 } else { 1.0 };
        let p50 = 23_000.0 * slowdown * wild * (self.level + 0.1 * self.normal()).exp();
        let mut run = made_up(200_000, p50 as u64);
        for (key, spread) in [("p90", 0.15), ("p99", 1.0)] {
            let value = run["latency_ns"][key].as_f64().unwrap() * (spread * self.normal()).exp();
            run["latency_ns"][key] = json!(value as u64);
        }
        run["started"] = Timestamp::from_second(self.second).unwrap().to_string().into();
        run
    }

    fn in_turn(&mut self, rounds: usize, slowdown: f64) -> (Vec<Value>, Vec<Value>) {
        (0..rounds).map(|_| (self.round(1.0), self.round(slowdown))).unzip()
    }

    fn back_to_back(&mut self, rounds: usize, slowdown: f64) -> (Vec<Value>, Vec<Value>) {
        let mut set = |slowdown| (0..rounds).map(|_| self.round(slowdown)).collect();
        (set(1.0), set(slowdown))
    }
}

fn side(name: &str, runs: &[Value]) -> Result<Side, String> {
    Side::parse(name, &runs.iter().map(|run| format!("{run}\n")).collect::<String>())
}

fn compare(a: &[Value], b: &[Value], thresholds: &[&str]) -> Result<Comparison, Failure> {
    let thresholds: Vec<_> = thresholds.iter().map(|text| text.parse().unwrap()).collect();
    Comparison::new(side("a", a).unwrap(), side("b", b).unwrap(), &thresholds)
}

/// How many of 200 comparisons raise an alarm.
fn alarms(mut sides: impl FnMut() -> (Vec<Value>, Vec<Value>)) -> usize {
    let alarm = |(a, b): (Vec<_>, Vec<_>)| !compare(&a, &b, &[]).unwrap().regressions.is_empty();
    (0..200).filter(|_| alarm(sides())).count()
}

fn steady(rounds: usize, p50: u64) -> Vec<Value> {
    (0..rounds as u64).map(|at| made_up(200_000, p50 + at)).collect()
}

#[test]
fn rounds_in_turn_tell_a_fifth_from_nothing_through_drift() {
    let mut machine = Machine::new(1, 0.15);
    let false_alarms = alarms(|| machine.in_turn(40, 1.0));
    let caught = alarms(|| machine.in_turn(40, 1.2));
    assert!(false_alarms <= 2 && caught >= 194, "{false_alarms} false, {caught} caught");
}

#[test]
fn a_few_rounds_in_turn_keep_the_error_rate() {
    let mut machine = Machine::new(2, 0.15);
    for rounds in [5, 10] {
        let false_alarms = alarms(|| machine.in_turn(rounds, 1.0));
        assert!(false_alarms <= 10, "{false_alarms} false with {rounds} rounds");
    }
}

#[test]
fn rounds_back_to_back_are_sound_under_a_little_drift_and_are_warned_of() {
    let mut machine = Machine::new(3, 0.04);
    let false_alarms = alarms(|| machine.back_to_back(30, 1.0));
    let caught = alarms(|| machine.back_to_back(30, 1.2));
    assert!(false_alarms <= 10 && caught >= 170, "{false_alarms} false, {caught} caught");

    let (a, b) = machine.back_to_back(10, 1.0);
    let apart = compare(&a, &b, &[]).unwrap();
    assert!(!apart.paired && apart.warnings[0].contains("did not take turns"));
    let (a, b) = machine.in_turn(10, 1.0);
    let paired = compare(&a, &b, &[]).unwrap();
    assert!(paired.paired && paired.warnings.is_empty());
}

#[test]
fn a_threshold_changes_only_the_figure_that_it_names() {
    let verdicts = |p50, thresholds: &[&str]| {
        let comparison = compare(&steady(8, 20_000), &steady(8, p50), thresholds).unwrap();
        [0, 1, 3].map(|row| comparison.rows[row].verdict)
    };
    use Verdict::{Better, Regression, WithinNoise, Worse};
    assert_eq!(verdicts(20_000, &["p50=0%"]), [WithinNoise; 3]);
    assert_eq!(verdicts(10_000, &[]), [Better; 3]);
    assert_eq!(verdicts(21_000, &[]), [Worse; 3]);
    assert_eq!(verdicts(21_000, &["p99=4.5%"]), [Worse, Worse, Regression]);
    assert_eq!(verdicts(26_000, &[]), [Regression, Regression, Worse]);
    assert_eq!(verdicts(26_000, &["p50=31%", "p90=off"]), [Worse; 3]);
    for bad in ["p99", "p99=5", "p99=-5%", "p98=5%", "p99=%", "=5%", "p99=5%x"] {
        assert!(bad.parse::<Threshold>().is_err(), "{bad}");
    }
}

#[test]
fn too_few_rounds_gate_the_median_alone_with_a_warning() {
    let (a, mut b) = (steady(1, 20_000), steady(1, 20_000));
    b[0]["latency_ns"]["p99"] = json!(900_000);
    let tail = compare(&a, &b, &[]).unwrap();
    assert!(tail.regressions.is_empty() && tail.warnings[0].contains("at least 5 of each"));
    assert_eq!(compare(&a, &b, &["p99=50%"]).unwrap().regressions, ["p99 is +1400.0%, past 50%"]);
    let slower = compare(&a, &steady(1, 24_000), &[]).unwrap();
    assert_eq!(slower.regressions, ["p50 is +20.0%, past 10%"]);
}

#[test]
fn a_rate_that_is_lost_is_a_regression() {
    let behind = |rate: u64, rounds: usize| {
        let mut runs = steady(6, 20_000);
        for run in &mut runs[..rounds] {
            (run["limited_by"], run["achieved_rate"]) = (json!("server"), json!(rate));
        }
        runs
    };
    let found = |a: Vec<_>, b: Vec<_>| compare(&a, &b, &[]).unwrap().regressions;
    assert_eq!(found(behind(0, 0), behind(190_000, 4)), ["A held the rate, and B does not"]);
    assert!(found(behind(0, 0), behind(190_000, 1)).is_empty());
    assert!(found(behind(190_000, 6), behind(0, 0)).is_empty());
    assert_eq!(found(behind(100_000, 6), behind(80_000, 6)), ["rate is -20.0%, past 10%"]);
}

#[test]
fn failed_and_interrupted_rounds_are_never_measured() {
    let (good, mut bad) = (steady(6, 20_000), steady(6, 20_000));
    bad[5]["failure"] = json!("a wrong book");
    for b in [&bad[..], &bad[5..]] {
        assert_eq!(compare(&good, b, &[]).unwrap().regressions, ["B failed: a wrong book"]);
    }
    assert!(matches!(compare(&bad, &good, &[]), Err(Failure::Input(_))));

    bad[5]["interrupted"] = json!(true);
    let cut = compare(&good, &bad, &[]).unwrap();
    assert!(cut.regressions.is_empty() && cut.sides[1].rounds.len() == 5);
    assert_eq!(cut.warnings, ["in b, 1 interrupted round is left out"]);
    assert!(side("b", &bad[5..]).err().unwrap().contains("interrupted before any round"));
}

#[test]
fn a_file_holds_one_workload_and_a_bounded_number_of_rounds() {
    let mut runs = steady(1_001, 20_000);
    assert!(side("a", &runs).err().unwrap().contains("limit of 1000 rounds"));
    runs[0]["workload"] = json!({ "shape": { "burst": 20 }, "seed": 1 });
    runs[1]["workload"] = json!({ "shape": { "burst": null }, "seed": 1 });
    let error = side("a", &runs).err().unwrap();
    assert_eq!(error, "runs 1 and 2 are of different workloads: shape.burst (20 and none)");
}
