//! What the reader refuses, and what a failed expectation says.

use strikebook_scenario::{Error, Script};

/// Three lines, so a case's own statements start at line 4.
const HEAD: &str = "class XYZ\nseries C50 XYZ 2027-01-15 call 50\nmaker MM1 XYZ\n";

/// The failures that it prints.
fn play(statements: &str) -> Vec<String> {
    let mut failures = Vec::new();
    let script = Script::read("case", &format!("{HEAD}{statements}")).unwrap();
    let print = |line: &str| {
        failures.push(line.to_owned());
        Ok(())
    };
    script.play(true, print).unwrap();
    failures
}

#[test]
fn the_last_line_of_each_is_malformed() {
    let cases = [
        ("date 2026-03-02", "must come before any other"),
        ("scenario next\ndate 2026-03-02 9am", "time of day"),
        ("scenario next\ndate 2026-03-02 09:30:00+01:00", "time of day"),
        ("day 2026-01-04", "before the trading date, which is 2026-01-05"),
        ("day 2099-12-31\nday", "past the year 2099"),
        ("wait 1m", "ns, us, ms or s"),
        ("wait 18446744073709551615s", "past the year 2099"),
        ("rules XYZ", "ends before a class setting"),
        ("rules XYZ phase=open", "not a class setting"),
        ("rules XYZ market-ceiling=3.01", "valid price in its class"),
        ("rules XYZ drill-interval=0s", "from a millisecond to a day"),
        ("rules XYZ drill-amounts=5.00:0.10", "last row"),
        ("rules XYZ entitlement=60%,40%", "60%,40%,5"),
        ("rules XYZ drill=yes", "on or off"),
        ("rules XYZ dpm=", "a firm's name"),
        ("list C XYZ 2027-01-15 call 50.0", "same series as \"C50\""),
        ("away ? 1.00 1.10", "has not been declared"),
        (&format!("away{}", " C50 1.00 1.10".repeat(21)), "at most 20 series"),
        ("firm F1\nfirm F1", "must come before"),
        ("firm F1 quote-stp=decrement", "off, newest, oldest or both"),
        ("firm F1 efid=TOOLONG", "not an EFID"),
        ("port MM1 F1 bulk", "declared twice"),
        ("port P F1 order risk-group=1", "not a port setting"),
        ("port P F1 order\nmaker P XYZ", "\"P\" is a port"),
        ("port P F1 order\norder A P C buy 1 C50 1.00 bulk", "exclude each other"),
        ("order A F1 C buy 1 C50 1.00 ioc gtd=1s", "second time in force"),
        ("order A F1 C buy 1 C50 1.00 stop=0", "above zero"),
        ("order A F1 C buy 1 C50 1.00 stp=cancel", "not a self-trade mode"),
        ("order A F1 C buy 1 C50 1.00 stp-group=256", "in range"),
        ("order A F1 C buy 1 C50 1.00 aon=1", "not an order flag"),
        ("order A F1 C buy 1 C50 1.00\npurge A F1", "two things"),
        ("order A F1 C buy 1 C50 1.00\nfirm-limit F1 trips=1", "before the first order"),
        ("limit F1 XYZ per=1s", "ends before a measure"),
        ("limit F1 XYZ lots=5", "not a risk measure"),
        ("limit F1 XYZ contracts=0", "from 1 to"),
        ("limit F1 XYZ trips=1", "not for one class"),
        ("limit F1 XYZ contracts=5 executions=2", "its own line"),
        ("group-limit 3 contracts=5", "risk group 3"),
        ("reset F1 ABC", "class \"ABC\" has not been declared"),
        ("purge X F1 bulk", "mass cancel's flag"),
        ("purge X F1 custom-groups=1,2,3,4,5,6,7,8,9,10,11", "at most 10"),
        ("expect no orders", "trades, cancels or trips"),
        ("expect trips F1 class", "ends before a risk measure"),
        ("expect says", "ends before a word"),
    ];
    for (statements, cause) in cases {
        let line = format!("case:{}: ", 3 + statements.lines().count());
        match Script::read("case", &format!("{HEAD}{statements}")) {
            Err(Error::Input(text)) if text.starts_with(&line) && text.contains(cause) => {}
            other => panic!("{statements}: {:?}", other.map(drop)),
        }
    }
}

#[test]
fn each_expectation_says_what_it_found() {
    let scene = "limit F2 XYZ contracts=3
        purge X F2
        order S F2 F sell 4 C50 1.10 display=2
        order T F2 F sell 1 C50 1.20
        order OLD F1 C buy 3 C50 1.00
        modify OLD 3 1.10 as=A\n";
    let cases = [
        ("fills A S 3 1.10", "fills A S 2 1.10, A S 1 1.10"),
        ("cancels S T", "cancels T S"),
        ("no cancels", "cancels T S"),
        ("trips F2 firm contracts", "trips F2 class contracts"),
        ("no trips", "trips F2 class contracts"),
        ("total S 1", "total S 4"),
        ("count X 1", "count X 0"),
        ("filled OLD", "OLD is now A"),
        ("phase C50 halted", "phase C50 open"),
        ("says rejected", "lines OLD, now A, modified, with a new timestamp / A buys 2 C50 from S"),
    ];
    for (expected, actual) in cases {
        let failures = play(&format!("{scene}expect {expected}"));
        let wanted = format!("case:10: FAILED: expected {expected}; actual: {actual}");
        assert!(failures.len() == 1 && failures[0].starts_with(&wanted), "{failures:?}");
    }
}

#[test]
fn a_scenario_may_set_many_limits_and_list_many_series() {
    let mut text = String::new();
    for number in 1..=600 {
        text += &format!("limit F1 XYZ contracts=600 per={number}s\n");
        text += &format!("list P{number} XYZ 2027-01-15 put {number}\n");
    }
    text += "order S F1 F sell 601 P600 1.00\norder A F2 F buy 600 P600 1.00\n";
    assert_eq!(play(&format!("{text}expect cancelled S risk")), [""; 0]);
}

#[test]
fn too_many_firms_are_refused_at_their_line() {
    let firms: String = (2..=16_384).map(|number| format!("maker F{number} XYZ\n")).collect();
    let error = Script::read("case", &format!("{HEAD}{firms}")).unwrap_err().to_string();
    assert!(error.starts_with("case:16386: there may be at most 16383 ports"), "{error}");
}
