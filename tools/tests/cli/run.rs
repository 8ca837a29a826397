//! `strikebook run`.

use std::fmt::Write;
use std::io;

use crate::support::{Finished, Folder, command, finish, strikebook};

/// Three lines, so a case's own statements start at line 4.
const HEAD: &str = "class XYZ\nseries C50 XYZ 2027-01-15 call 50\nmaker MM1 XYZ\n";

fn run_bytes(contents: &[u8], options: &[&str]) -> Finished {
    let folder = Folder::new();
    strikebook(["run", &folder.file("case.scn", contents)].iter().chain(options))
}

fn run(statements: &str) -> Finished {
    run_bytes(format!("{HEAD}{statements}").as_bytes(), &[])
}

#[track_caller]
fn assert_holds(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in:\n{text}");
    }
}

#[test]
fn events_cite_their_rule_and_numbers() {
    let finished = run("away C50 1.00 1.10
        order A F1 C buy 10 C50 1.12
        order B F1 C buy 10 C50 1.10 cancel-back
        order C F1 C buy 10 C50 1.61
        order D F1 C buy 10 C50 3.01
        quote MM1 C50 bid 5 1.16
        away C50 1.00 1.20
        quote MM1 C50 offer 4 1.10
        phase halted");
    assert_holds(
        &finished.succeeded().stdout,
        &[
            "A accepted: rests 10 at 1.09 by Price Adjust, as 1.12 would lock or cross the away \
             quote at 1.10 (Rule 21.1(i)(1)(A))",
            "B rejected, would-lock: 1.10 would lock",
            "(Rule 21.1(l))",
            "C rejected, fat-finger: 1.61 is over 0.50 through the NBBO 1.10 (Rule 21.17(b))",
            "D rejected, tick: 3.01 is not a multiple of the tick 0.05 (Rule 21.5)",
            "1.16 is over 0.055 through the NBBO 1.10 (Rule 21.17(a)(6))",
            "A moves from 1.09 to 1.10",
            "(Rule 21.1(i)(2))",
            "A buys 4 C50 from MM1.C50.offer at 1.10",
            "A cancelled with 6 open, halt: the class was halted (Rule 21.7)",
        ],
    );
}

#[test]
fn every_kind_of_expectation_can_fail() {
    let scene = "order S F2 F sell 4 C50 1.10
        order X F1 F buy 1 C50 1.00 ioc
        order R F1 F buy 1 C50 1.001
        order Q F1 F buy 1 C50 1.001
        order Q F1 F buy 1 C50 0.50
        order A F1 C buy 10 C50 1.10\n";
    let cases = [
        ("rests A 10 1.10", "rests A 6 1.10"),
        ("rests A 6 1.09", "rests A 6 1.10"),
        ("rests S 4 1.10", "filled S"),
        ("queued A 6", "rests A 6 1.10"),
        ("filled A", "rests A 6 1.10"),
        ("filled X", "cancelled X unfilled"),
        ("filled Z", "no order or quote Z has been sent"),
        ("cancelled X user", "cancelled X unfilled"),
        ("cancelled R tick", "rejected R tick"),
        ("rejected R size", "rejected R tick"),
        ("rejected Q tick", "rests Q 1 0.50"),
        ("no trades", "trades A S 4 1.10"),
        ("trades S A 4 1.10", "trades A S 4 1.10"),
        ("trades A S 3 1.10", "trades A S 4 1.10"),
        ("trades A S 4 1.10, A X 1 1.10", "trades A S 4 1.10"),
        ("bbo C50 7@1.10 -", "bbo C50 6@1.10 -"),
        ("bbo C50 6@1.10 4@1.10", "bbo C50 6@1.10 -"),
    ];
    let expectations: String =
        cases.iter().map(|(line, _)| ["expect ", line, "\n"].concat()).collect();
    let finished = run(&format!("{scene}{expectations}")).failed(1, &["17 of 17"]);
    for (line, (expected, actual)) in (10..).zip(cases) {
        let failure = format!("case.scn:{line}: FAILED: expected {expected}; actual: {actual}");
        assert_holds(&finished.stdout, &[&failure]);
    }
}

#[test]
fn trades_are_summed_and_belong_to_the_last_statement() {
    run("order S,1 F2 F sell 4 C50 1.10
        order A F1 C buy 4 C50 1.10
        expect trades A S,1 1 1.10,A S,1 1 1.1000 , A S,1 2 1.1
        expect filled A
        expect trades A S,1 4 1.10
        wait 1.5s
        expect no trades")
    .succeeded();
}

#[test]
fn quiet_prints_only_failures() {
    let passing = format!("{HEAD}order A F1 C buy 1 C50 1.00\nexpect rests A 1 1.00\n");
    let finished = run_bytes(passing.as_bytes(), &["--quiet"]).succeeded();
    assert_eq!((finished.stdout.as_str(), finished.stderr.as_str()), ("", ""));

    let failing = format!("{passing}expect filled A\n");
    let stdout = run_bytes(failing.as_bytes(), &["--quiet"]).failed(1, &["1 of 2"]).stdout;
    assert_eq!(stdout.lines().count(), 1);
    assert_holds(&stdout, &["case.scn:6:"]);
}

#[test]
fn a_malformed_line_is_named_with_its_cause() {
    let cases = [
        ("ordr A", "\"ordr\" is not a statement"),
        ("order A F1 C buy 1 C50", "ends before a price"),
        ("order A F1 C buy 1 C50 1.00 postonly", "\"postonly\" is not an order flag"),
        ("order A F1 C buy 1 C50 1.00 ioc ioc", "\"ioc\" is given twice"),
        ("order A F1 C buy 1 C50 1.00 multiple cancel-back", "exclude each other"),
        ("order A F1 X buy 1 C50 1.00", "not a capacity"),
        ("order A F1 C bid 1 C50 1.00", "not buy or sell"),
        ("order A F1 C buy 1.5 C50 1.00", "not a size"),
        ("order A F1 C buy 1 C55 1.00", "series \"C55\" has not been declared"),
        ("quote MM1 C50 bid 1 1.00 C55 bid 1 1.00", "series \"C55\" has not been declared"),
        ("quote MM1 C50 bid 1 1.00 C50 ask 1 1.10", "not bid or offer"),
        ("quote MM1 C50 bid 1 1.00 aon", "quote flag"),
        ("modify A 1 1.00 ioc", "not a modify flag"),
        ("cancel A B", "\"B\" is left over"),
        ("class XYZ", "declared twice"),
        ("class ABC ticks=dime", "not a tick schedule"),
        ("class ABC quote-buffer=5%,1.00,0.05", "minimum"),
        ("class ABC limit-bands=2.00:1/1", "last limit band"),
        ("series C55 XYZ 2027-02-30 call 55", "not a date"),
        ("series C55 ABC 2027-01-15 call 55", "class \"ABC\" has not been declared"),
        ("series C55 XYZ 2027-01-15 call 55 close=1.00", "close=BID/OFFER"),
        ("capacity orders=0", "from 1 to"),
        ("away C50 -1.00 1.10", "not a market's price"),
        ("phase lunch", "not a phase"),
        ("wait 100", "ms or s"),
        ("wait 99999999999999s", "2099"),
        ("scenario", "ends before the scenario's name"),
        ("expect rejected A because", "not a reason"),
        ("expect trades A B 1 1.00 C D 1 1.00", "comma"),
        ("expect trades A B 1 1.00,", "ends before a buyer"),
        ("expect bbo C50 1.00 -", "10@1.05"),
    ];
    for (line, cause) in cases {
        assert_eq!(run(line).failed(2, &["case.scn:4: ", cause]).stdout, "", "{line}");
    }
    let quoted = "quote MM1 C50 bid 1 1.00\n";
    run(&format!("{quoted}firm MM1 cancel-on-halt=none")).failed(2, &[":5: ", "must come before"]);
    run(&format!("{quoted}modify MM1.C50.bid 2 1.00")).failed(2, &[":5: ", "is a quote"]);
    run(&format!("{quoted}order MM1.C50.bid F1 C buy 1 C50 1")).failed(2, &[":5: ", "two things"]);
}

#[test]
fn an_early_end_is_told_in_order_with_its_rule_and_numbers() {
    let finished = run("series C55 XYZ 2027-01-15 call 55
        quote MM1 C50 bid 10 2.00 C50 offer 10 2.20 C55 bid 10 1.00 C55 offer 10 1.20
        strategy V buy 1 C50 sell 1 C55
        order K F4 C sell 1 C55 1.20
        order A F1 C buy 10 V 0.90
        respond R F2 F A 10 0.90
        order L F3 F buy 1 C50 2.10");
    assert_holds(
        &finished.succeeded().stdout,
        &[
            "V is a new strategy: its buyer buys 1 C50, sells 1 C55",
            "A starts a COA to buy 10 V at 0.90, which lasts 100ms (Rule 21.20(d))",
            "R accepted: a hidden response of 10 at 0.90",
            "the COA of A ends early: L at 2.10 in C50 would make the SBBO of V 0.90 by 1.20, whose \
             bid equals the auction's 0.90 and has a customer in C55 (Rule 21.20(d)(3)(C))
      A buys 10 V from R at 0.90
        A buys 10 C50 at 2.05
        A sells 10 C55 at 1.15\n",
        ],
    );
}

#[test]
fn a_long_wait_prints_little_and_an_endless_one_is_refused() {
    let stepping = "order S F1 F sell 1 C50 1.00\norder A F2 F buy 2 C50 market\n";
    let stdout = run(&format!("{stepping}wait 5000s\nexpect rests A 1 501.10")).succeeded().stdout;
    assert_eq!(stdout.matches("A steps on").count(), 1_000);
    assert_holds(&stdout, &["after 1000s: A steps on", "... and more"]);

    let slowly = "rules XYZ ticks=penny-all drill-amounts=above:0.01\n";
    run(&format!("{slowly}{stepping}wait 99999999s"))
        .failed(2, &["case.scn:7: ", "2000000 events"]);
}

#[test]
fn a_price_is_read_exactly_or_not_at_all() {
    let long_fraction = format!("1.05{}1", "0".repeat(30));
    for price in [&long_fraction, &"9".repeat(40), "1e4000000000", "1.05x"] {
        run(&format!("order A F1 C buy 1 C50 {price}")).failed(2, &["case.scn:4: ", "not a price"]);
    }
    run("order A F1 C buy 1 C50 1.05\norder S F2 F sell 1 C50 1.0500\nexpect trades A S 1 1.050")
        .succeeded();
}

#[test]
fn a_series_is_its_class_and_the_value_of_its_strike() {
    let listed = "class XYZ1
        series STANDARD XYZ 2027-01-15 call 12.5
        series ADJUSTED XYZ1 2027-01-15 call 12.5
        series WHOLE XYZ 2027-01-15 call 12
        order A F1 C buy 1 STANDARD 1.00
        order S F2 F sell 1 ADJUSTED 1.00
        order T F2 F sell 1 WHOLE 1.00
        expect rests A 1 1.00\n";
    run(listed).succeeded();
    run(&format!("{listed}series AGAIN XYZ 2027-01-15 call 12.50"))
        .failed(2, &["case.scn:12: ", "same series as \"STANDARD\""]);
}

#[test]
fn every_file_is_read_before_any_is_played() {
    let folder = Folder::new();
    let (good, bad) = (folder.file("good.scn", HEAD), folder.file("bad.scn", "class A\nnonsense"));
    assert_eq!(strikebook(["run", &good, &bad]).failed(2, &["bad.scn:2: "]).stdout, "");
    assert_holds(&strikebook(["run", &good, &good]).succeeded().stdout, &["scenarios 2"]);
    strikebook(["run", &good, &format!("{good}.gone")])
        .failed(2, &["cannot read", "good.scn.gone"]);
    strikebook(["run"]).failed(2, &["FILE"]);
}

#[test]
fn a_scenario_starts_with_an_empty_exchange() {
    run("scenario next\norder A F1 C buy 1 C50 1.00").failed(2, &["case.scn:5: ", "C50"]);
    run("scenario with no class\ncancel A\nexpect rejected A unknown-order").succeeded();
}

#[test]
fn a_file_with_no_statement_is_an_error() {
    for text in ["", "\u{feff}", "# only a comment\n\n", "scenario only a name\n"] {
        run_bytes(text.as_bytes(), &[]).failed(2, &["case.scn", "no statement"]);
    }
}

#[test]
fn files_from_other_editors_read_the_same() {
    let text = format!("{HEAD}order A F1 C\tbuy  1 C50 1.00 # caf\u{e9}\nexpect filled A\n");
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let forms: [Vec<u8>; 5] = [
        marked.clone().into(),
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|latin| latin as u8).collect(),
    ];
    for form in forms {
        let stdout = run_bytes(&form, &[]).failed(1, &[]).stdout;
        assert_holds(&stdout, &["case.scn:5: FAILED: expected filled A; actual: rests A 1 1.00"]);
    }
    run_bytes(b"\x1f\x8b\x08\0\xff", &[]).failed(2, &["case.scn: ", "not text"]);
}

#[test]
fn any_word_is_a_name_and_stays_text() {
    let (id, other) = (format!("{}1", "\u{e9}".repeat(200)), format!("{}2", "\u{e9}".repeat(200)));
    let finished = run(&format!(
        "class BRK.B/long-name
        series gth BRK.B/long-name 2027-01-15 put 5
        order {id} a-long-firm C buy 1 gth 1.00
        order {other} a-long-firm C buy 2 gth 1.00
        quote \u{1b}[2J gth bid 1 0.50 gth offer 1 1.50 gth post-only
        expect rests {id} 1 1.00
        expect bbo gth 3@1.00 1@1.50"
    ));
    assert!(!finished.succeeded().stdout.contains('\u{1b}'));
}

#[test]
fn a_long_scenario_fits() {
    let mut text = String::new();
    for maker in 0..100 {
        writeln!(text, "quote M{maker} C50 offer 1 2.00 post-only").unwrap();
    }
    for order in 0..20_000 {
        writeln!(text, "order S{order} F1 C sell 1 C50 1.00").unwrap();
    }
    text.push_str(
        "expect bbo C50 - 20000@1.00
        quote MM1 C50 bid 20000 1.00 C50 offer 1 2.00
        expect filled S19999
        expect bbo C50 - 101@2.00",
    );
    run_bytes(format!("{HEAD}{text}").as_bytes(), &["--quiet"]).succeeded();
}

#[test]
fn a_closed_pipe_leaves_the_exit_status_alone() {
    let folder = Folder::new();
    let path = folder.file("case.scn", format!("{HEAD}expect filled A"));
    let (_, closed) = io::pipe().unwrap();
    finish(command(["run", &path]).stdout(closed)).failed(1, &["1 of 1"]);
}
