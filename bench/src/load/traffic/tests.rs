use super::*;
use crate::load::Plan;

const MS: u64 = 1_000_000;

fn plan(arrival: Arrival, burst: Option<&str>, profile: &[(u64, u64)]) -> Plan {
    let step = |&(ms, rate)| Step { at: Duration::from_millis(ms), rate };
    let (burst, profile) =
        (burst.map(|it| it.parse().unwrap()), profile.iter().map(step).collect());
    let (duration, warmup) = (Duration::from_secs(4), Duration::from_millis(500));
    let traffic = Traffic { arrival, burst, profile };
    Plan { traffic, ..Plan::new(100_000, duration, warmup, Default::default()) }
}

/// When each message of ten quotes is due in the measured time.
fn times(plan: &Plan) -> Vec<u64> {
    let mut schedule = Schedule::new(plan);
    let all = (0..).map(|index| {
        let work = schedule.work(30 * index);
        schedule.due_ns(work)
    });
    all.take_while(|&ns| ns < 4_500 * MS).filter_map(|ns| ns.checked_sub(500 * MS)).collect()
}

fn quotes(times: &[u64], from_ms: u64, to_ms: u64) -> usize {
    10 * times.iter().filter(|&ns| (from_ms * MS..to_ms * MS).contains(ns)).count()
}

#[test]
fn a_steady_rate_gives_each_quote_its_time_exactly() {
    let plan = Plan { rate: 70_001, ..plan(Arrival::Even, None, &[]) };
    let mut schedule = Schedule::new(&plan);
    for thirds in (0..900_000).step_by(7) {
        let work = schedule.work(thirds);
        assert_eq!(schedule.due_ns(work), thirds * 1_000_000_000 / (3 * 70_001));
    }
    assert_eq!(plan.mean_rate(plan.duration), 70_001.0);
}

#[test]
fn a_burst_multiplies_the_rate_at_the_start_of_each_period() {
    let plan = plan(Arrival::Even, Some("20x,5ms,every=1s"), &[]);
    let times = times(&plan);
    for second in [0, 1_000, 2_000, 3_000] {
        assert_eq!(quotes(&times, second, second + 5), 10_000);
        assert_eq!(quotes(&times, second + 5, second + 1_000), 99_500);
    }
    assert_eq!(plan.mean_rate(plan.duration), 109_500.0);
    assert_eq!(plan.mean_rate(Duration::from_millis(2)), 2_000_000.0);
    assert_eq!(plan.traffic.bursts_within(plan.duration), 4);
}

#[test]
fn a_profile_sets_the_rate_and_bursts_multiply_it() {
    let profile = [(0, 0), (1_000, 10_000), (2_002, 50_000), (3_000, 0)];
    let plan = plan(Arrival::Even, Some("3x,10ms,every=1s"), &profile);
    let times = times(&plan);
    let by_second = [0, 1_000, 2_000, 3_000].map(|from| quotes(&times, from, from + 1_000));
    assert_eq!(by_second, [0, 300 + 9_900, 60 + 1_200 + 49_500, 0]);
    assert_eq!(plan.mean_rate(plan.duration), 60_960.0 / 4.0);
}

#[test]
fn poisson_gaps_are_exponential_and_follow_the_seed() {
    let mut plan = plan(Arrival::Poisson, None, &[]);
    let first = times(&plan);
    assert!(quotes(&first, 0, 4_000).abs_diff(400_000) < 8_000);
    let gaps: Vec<_> = first.windows(2).map(|pair| pair[1] - pair[0]).collect();
    for means in [0.1, 1.0, 3.0] {
        let longer = gaps.iter().filter(|&&gap| gap as f64 > means * 1e5).count();
        let share = longer as f64 / gaps.len() as f64;
        assert!((share - f64::exp(-means)).abs() < 0.01, "{share} are over {means} means");
    }
    assert_eq!(times(&plan), first);
    plan.stream.seed += 1;
    assert_ne!(times(&plan), first);
}

#[test]
fn every_combination_sends_its_mean_rate_in_order() {
    let mut dice = crate::dice::Dice::new(7);
    for case in 0..40 {
        let mut draw = |bound| u64::from(dice.below(bound));
        let burst = format!("{}.5x,{}us,every={}ms", 1 + draw(9), 1 + draw(9_000), 10 + draw(900));
        let profile = [0, 1 + draw(999), 1_000 + draw(5_000)].map(|at| (at, 20_000 + draw(80_000)));
        let plan = plan(Arrival::ALL[case % 2], Some(&burst), &profile);
        let (times, expected) = (times(&plan), 4.0 * plan.mean_rate(plan.duration));
        let slack = if case % 2 == 0 { 11.0 } else { 5.0 * (10.0 * expected).sqrt() };
        assert!(times.is_sorted());
        assert!((quotes(&times, 0, 4_000) as f64 - expected).abs() < slack, "{plan:?}");
    }
}

#[test]
fn a_restart_puts_the_backlog_at_the_start_of_the_measured_time() {
    let plan = plan(Arrival::Even, Some("20x,5ms,every=1s"), &[]);
    let mut schedule = Schedule::new(&plan);
    let [first, second, last] = [30, 60, 9_000_000].map(|thirds| schedule.work(thirds));
    assert_eq!(schedule.due_ns(last), 4_500 * MS);
    schedule.restart(first);
    assert_eq!([first, second].map(|work| schedule.due_ns(work)), [500 * MS, 500 * MS + 5_000]);
}

#[test]
fn a_burst_is_read_in_any_order_and_refused_with_its_cause() {
    for text in ["20x,5ms,every=1s", "every = 1000ms, 5MS, 20.0X", "20×,5000us,every 1s"] {
        assert_eq!(text.parse::<Burst>().unwrap().to_string(), "20x,5ms,every=1s");
    }
    for (text, cause) in [
        ("", "not a time"),
        ("20x,5ms", "missing"),
        ("20,5ms,every=1s", "not a time"),
        ("20x,5ms,1s", "repeats"),
        ("manyx,5ms,every=1s", "not a factor"),
        ("0x,5ms,every=1s", "from 1 to"),
        ("nanx,5ms,every=1s", "from 1 to"),
        ("1e99x,5ms,every=1s", "from 1 to"),
        ("2x,0s,every=1s", "at least 1us"),
        ("2x,1s,every=1s", "shorter than its period"),
        ("2x,1s,every=500000y", "24 hours"),
    ] {
        let error = text.parse::<Burst>().unwrap_err();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn traffic_past_a_limit_is_refused() {
    for (burst, profile, cause) in [
        (Some("20000x,1ms,every=1s"), &[][..], "peaks at 2000000000"),
        (Some("2x,1us,every=2us"), &[], "2000000 bursts"),
        (None, &[(0, 0), (4_000, 5)], "zero for the whole duration"),
        (None, &[(0, 5), (0, 5)], "rise from zero"),
    ] {
        let error = plan(Arrival::Even, burst, profile).check(None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
