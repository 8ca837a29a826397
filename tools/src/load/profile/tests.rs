use proptest::prelude::*;

use super::*;

/// Each step's milliseconds and rate, when `--rate` is 1,000.
fn steps(text: &str) -> Vec<(u128, u64)> {
    let profile = Profile::parse(text).unwrap_or_else(|fault| panic!("{fault:?} in {text:?}"));
    let steps = profile.steps(profile.own_rate().unwrap_or(1_000));
    steps.iter().map(|step| (step.at.as_millis(), step.rate)).collect()
}

#[test]
fn every_spelling_gives_the_same_steps() {
    for text in [
        include_str!("../../../tests/golden/profile-v1.csv"),
        "0,200000\n1.5,1500000\n60,0",
        "0s 200k  # calm\n\n1500ms   1.5M\n1m 0\n",
        "0, 2e5\n1s 500ms, 1.5E+06\n1 min, 0/s",
        "Rate over time, 4 January\n,,\nTime (s),Rate,Note\n0,\"200,000\",a\n1.500,\"1,500,000\"\n60,0,\n,,\n",
        "sep=;\nZeit;Wert\n0;200.000\n1,5;1.500.000\n60;0",
        "t;quotes/s\n0;200 000\n1,500;1 500 000\nt;quotes/s\n60;0",
        "note\tQuotes per second\ttime_ms\nopen\t200,000\t0\n\t1500000.0\t1500\n\t0\t60000",
        "minute|rate\n0|200000\n0.025|1499999.9999999\n1|0",
        "time,rate\n9:30:00,200000\n09:30:01.5,1500000\n9:31:00 AM,0",
        ",0,200x\n,1.5,1500X\n,60,0",
        "January 4, 2027\n2027-01-04 09:30\n### DAY 1\ntime,rate\n0,200000\n1.5,1500000\n60,0 #END",
        "1,200000\n1.5,1500000\n60,0",
    ] {
        assert_eq!(steps(text), [(0, 200_000), (1_500, 1_500_000), (60_000, 0)], "{text:?}");
    }
}

#[test]
fn it_ends_at_a_last_zero_or_after_a_row_as_long_as_the_one_before() {
    let length = |text| Profile::parse(text).unwrap().length().map(|time| time.as_secs());
    assert_eq!(
        [length("0,5\n3,0"), length("0,5\n3,5\n5,7"), length("0,5")],
        [Some(3), Some(7), None]
    );
}

#[test]
fn a_sweep_scales_the_rates_so_that_the_highest_is_its_own() {
    let steps = Profile::parse("0,100\n1,400").unwrap().steps(1_000);
    assert_eq!([steps[0].rate, steps[1].rate], [250, 1_000]);
}

#[test]
fn a_fault_names_its_line_and_its_cause() {
    let long: String = (0..=MAX_ROWS).map(|second| format!("{second}ms,5\n")).collect();
    for (text, line, cause) in [
        ("", None, "no row"),
        ("time,rate\n", None, "no row"),
        ("0,0\n1,0", None, "every rate is zero"),
        ("0\n1,5", Some(1), "\"\" is not a rate"),
        ("time,rate\n0,lots\n1,5", Some(2), "\"lots\" is not a rate"),
        ("0,lots\n1,5", Some(1), "\"lots\" is not a rate"),
        ("time,rate\n#N/A,5\n1,5", Some(2), "\"#N/A\" is not a time"),
        ("#REF!,5\n1,5", Some(1), "not a time"),
        ("0,5\n#####,5", Some(2), "not a time"),
        ("0,5\n1,5#DIV/0!", Some(2), "not a rate"),
        ("soon,5\n1,5", Some(1), "not a time"),
        ("0,5\n\n1,-5", Some(3), "not a rate"),
        ("0,5\n1,nan", Some(2), "not a rate"),
        ("0,5\n-1,5", Some(2), "not a time"),
        ("0,5\nTotal,5", Some(2), "\"Total\" is not a time"),
        ("9:30,5", Some(1), "not a time"),
        ("0,5\n2,5\n2,6", Some(3), "not after the one before"),
        ("0,5\n1e18,5", Some(2), "more than 24 hours"),
        ("0,2e9", Some(1), "over the limit"),
        ("0,5\n1,2x", Some(2), "cannot be mixed"),
        ("0,5\n0:00:01,5", Some(2), "cannot be mixed"),
        ("0,5\n1,200,000", Some(2), "3 cells where 2"),
        ("0;5\n1.500;5", Some(2), "could be 1.5 or 1500"),
        ("0\t200.000", Some(1), "could be 200 or 200000"),
        (&long, Some(MAX_ROWS + 1), "at most 100000 rows"),
    ] {
        let Fault(at, said) = Profile::parse(text).unwrap_err();
        assert!(at == line && said.contains(cause), "line {at:?}: {said}, not {cause}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_gives_rising_steps_or_a_fault(
        text in "((time|rate|ms|[0-9]{1,4}|[0-9]{1,4}|[.,;:\t\" xkµé#-]|e9){1,6}\n){0,5}"
    ) {
        if let Ok(profile) = Profile::parse(&text) {
            let steps = profile.steps(1_000);
            prop_assert!(steps[0].at.is_zero() && steps.is_sorted_by(|one, next| one.at < next.at));
        }
    }
}
