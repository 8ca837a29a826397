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
        ("strategy V", "ends before buy or sell"),
        ("strategy V buy 1 C50 sell 1", "ends before a series"),
        ("strategy V buy -1 C50 sell -1 ?", "whole number"),
        ("strategy V buy 1 C50 hold 1 ?", "not buy, sell or a strategy flag"),
        ("strategy V buy 1 C50 sell 1 C55", "series \"C55\" has not been declared"),
        ("strategy V buy 1 C50 efid=F1", "needs firm="),
        ("strategy C50 buy 1 C50", "series \"C50\" is declared twice"),
        ("strategy V -\nseries V XYZ 2027-01-15 put 50", "strategy \"V\" is declared twice"),
        ("strategy V -\nquote MM1 V bid 1 1.00", "\"V\" is a strategy, and a series is needed"),
        ("order A F1 C buy 1 C50 1.00 coa no-coa", "exclude each other"),
        ("order A F1 C buy 1 C50 1.00 auction=", "not an id"),
        ("respond R F1 F A 1 1.00 auction=A", "exclude each other"),
        ("aim A F1 C buy 1 V 1.00", "\"V\" has not been declared"),
        ("aim A F1 C buy 1 ? market", "not a price"),
        ("aim A F1 C buy 1 ? 1.00 ioc", "not a cross's flag"),
        ("aim A F1 C buy 1 ? 1.00 contras=1,", "not a size"),
        ("aim A F1 C buy 1 ? 1.00 contras=1:X", "not a capacity"),
        (&format!("aim A F1 C buy 21 ? 1.00 contras=1{}", ",1".repeat(20)), "at most 20 contra"),
        ("rules XYZ coa-time=61s", "from a millisecond to a minute"),
        ("rules XYZ sam-minimum=499", "at least 500"),
        ("rules XYZ contra-share=50%", "50%,40%"),
        ("capacity auctions=1000001", "from 0 to 1000000"),
        ("expect sbbo C50 1.00 1.10", "\"C50\" is a series, and a strategy is needed"),
        ("expect auction A over", "running, none or ended"),
        ("expect auction A ended", "ends before timer, early, halt or cancelled"),
        ("expect legs C50 1@1.00 C50 1@1.00", "given twice"),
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
fn each_complex_expectation_says_what_it_found() {
    let scene = "series C55 XYZ 2027-01-15 call 55 away=1.05/1.20
        quote MM1 C50 bid 10 2.00 C50 offer 10 2.20 C55 bid 10 1.00 C55 offer 10 1.20
        strategy W sell 1 C50 buy 1 C55
        strategy BAD buy 1 C50
        order S F2 F sell 4 W -1.00
        wait 100ms
        aim X F3 C buy 5 W -1.10
        order A F1 F buy 3 W -1.00 ioc\n";
    let cases = [
        ("trades S A 3 1.00", "trades A S 3 -1.00"),
        ("rests S 1 1.00", "rests S 1 -1.00"),
        ("in-auction S 1", "rests S 1 -1.00"),
        ("queued X 4", "in-auction X 5"),
        ("bbo W 1@1.00 -", "bbo W - 1@-1.00"),
        ("sbbo W 0.80 1.20", "sbbo W -1.20 -0.80"),
        ("snbbo W -1.20 -0.80", "snbbo W -1.15 -0.80"),
        ("sbbo BAD 2.00 2.20", "the exchange has no strategy BAD"),
        ("legs C50 3@2.10", "legs C50 3@2.10 C55 3@1.10"),
        ("auction S ended early", "auction S ended timer"),
        ("auction X none", "auction X running"),
        ("auction A running", "auction A none, and filled A"),
        ("auction Z none", "no order or quote Z has been sent"),
    ];
    for (expected, actual) in cases {
        let wanted = format!("case:12: FAILED: expected {expected}; actual: {actual}");
        assert_eq!(play(&format!("{scene}expect {expected}")), [wanted]);
    }
}

#[test]
fn one_quote_may_end_many_auctions() {
    let mut text = "series C55 XYZ 2027-01-15 call 55
        quote MM1 C50 bid 10 2.00 C50 offer 10 2.20 C55 bid 10 1.00 C55 offer 10 1.20
        strategy V buy 1 C50 sell 1 C55\n"
        .to_owned();
    for number in 1..=2_000 {
        text += &format!("aim A{number} F1 C buy 1 V 0.90\n");
    }
    text += "quote MM1 C50 bid 10 2.11 C55 bid 10 1.01\nexpect filled A2000\n";
    assert_eq!(play(&format!("{text}expect rests MM1.C55.bid 10 1.01")), [""; 0]);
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
