//! `strikebook chain`.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs::File;
use std::io;

use crate::support::{Folder, command, finish, real_chain, strikebook};

const ROWS: [&str; 4] = [
    "XYZ1  270115C00012500,1.05,1.10\n",
    "XYZ   270115C00012500,0,0.35\n",
    "ABC270115P00100000,3.01,\n",
    "XYZ270115C00012000,2,1.5\n",
];

fn chain_of(contents: impl AsRef<[u8]>) -> crate::support::Finished {
    strikebook(["chain", &Folder::new().file("chain.csv", contents)])
}

#[test]
fn it_prints_each_series_sorted_whatever_the_order_of_rows() {
    let expected = "osi,symbol,class,bid,ask,expiry,type,strike,ticks\n\
        ABC270115P00100000,000000,ABC,3.01,,2027-01-15,put,100,penny-all\n\
        XYZ1270115C00012500,004OmY,XYZ,1.05,1.10,2027-01-15,call,12.5,nickel\n\
        XYZ270115C00012000,004OmW,XYZ,2.00,1.50,2027-01-15,call,12,nickel\n\
        XYZ270115C00012500,004OmX,XYZ,,0.35,2027-01-15,call,12.5,nickel\n";
    let mut rows = ROWS;
    for _ in 0..ROWS.len() {
        rows.rotate_left(1);
        let run = chain_of(format!("symbol,bid,ask\n{}", rows.concat())).succeeded();
        assert_eq!(run.stdout, expected);
        assert_eq!(
            run.stderr,
            "4 series (2 two-sided) in 2 classes; the trading date is 2027-01-15\n"
        );
    }
}

#[test]
fn spellings_of_one_strike_are_one_series() {
    let rows = ["12.5", "12.50", "12"].map(|strike| format!("XYZ,2027-01-15,C,{strike}\n"));
    let run = chain_of(format!("ticker,expiry,type,strike\n{}", rows.concat())).succeeded();
    let symbols: Vec<_> = run.stdout.lines().skip(1).map(|line| &line[..18]).collect();
    assert_eq!(symbols, ["XYZ270115C00012000", "XYZ270115C00012500"]);
}

#[test]
fn a_spreadsheets_unicode_text_reads_as_plain_csv() {
    let plain = format!("symbol,bid,ask\n{}", ROWS.concat());
    let saved = format!("\u{feff}{plain}Total\n").replace(',', "\t").replace('\n', "\r\n");
    let run = chain_of(saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert!(run.stderr.contains("chain.csv: skipped 1 row (line 6: "), "{}", run.stderr);
    assert_eq!(run.succeeded().stdout, chain_of(plain).stdout);
}

#[test]
fn an_unreadable_file_is_bad_input() {
    strikebook(["chain", "no-such-chain.csv"]).failed(2, &["no-such-chain.csv", "cannot read"]);
    strikebook(["chain", "/dev/zero"]).failed(2, &["not text"]);
    let run = chain_of("\u{1b}[2Jname,age\n").failed(2, &["chain.csv", "line 1", "\\u{1b}[2J"]);
    assert_eq!(run.stdout, "");
}

#[test]
fn a_file_past_the_limit_is_refused_by_its_size() {
    let folder = Folder::new();
    let path = folder.file("huge.csv", "");
    File::create(&path).unwrap().set_len((1 << 30) + 1).unwrap();
    strikebook(["chain", &path]).failed(2, &["huge.csv", "limit of 1024 MiB"]);
}

#[test]
fn a_closed_pipe_is_no_failure_but_a_full_disk_is() {
    let mut text = String::from("osi,bid,ask\n");
    for strike in 1..=5_000 {
        writeln!(text, "XYZ270115C{strike:08},1,2").unwrap();
    }
    let folder = Folder::new();
    let path = folder.file("chain.csv", text);
    let (_, closed) = io::pipe().unwrap();
    finish(command(["chain", &path]).stdout(closed.try_clone().unwrap()).stderr(closed))
        .succeeded();
    if let Ok(full) = File::options().write(true).open("/dev/full") {
        finish(command(["chain", &path]).stdout(full)).failed(1, &["standard output"]);
    }
}

#[test]
fn real_chains_are_read_whole() {
    let files = [
        ("cboe-quotedata-spx-2011-01-24.csv", 1_920, 1_762, 1, "SPX", "2011-01-24"),
        ("cboe-quotedata-spx-2020-03-22.dat", 19_000, 17_312, 1, "SPX", "2020-03-22"),
        ("cboe-quotedata-spy-2023-09-14.csv", 7_292, 6_504, 1, "SPY", "2023-09-14"),
        ("cboe-delayed-rut-2023-09-21.json", 6_680, 5_542, 1, "RUT", "2023-09-21"),
        ("yfinance-nvda-2025-03.csv", 149, 133, 1, "NVDA", "2025-03-14"),
        ("yahoo-many-2020-09-14.csv", 36_508, 21_028, 1_123, "AAPL", "2020-09-18"),
        ("etfs-2026-04.csv", 10_259, 9_340, 4, "QQQ", "2026-04-13"),
    ];
    for (name, series, two_sided, class_count, class, date) in files {
        let Some(path) = real_chain(name) else { continue };
        let run = strikebook(["chain", &path]).succeeded();
        let rows: Vec<Vec<_>> =
            run.stdout.lines().skip(1).map(|row| row.split(',').collect()).collect();
        let priced = rows.iter().filter(|row| !row[3].is_empty() && !row[4].is_empty()).count();
        let classes: BTreeSet<_> = rows.iter().map(|row| row[2]).collect();
        assert_eq!((rows.len(), priced, classes.len()), (series, two_sided, class_count), "{name}");
        assert!(classes.contains(class), "{name}");
        assert!(run.stderr.contains(&format!("date is {date}")), "{}", run.stderr);
        assert!(!run.stderr.contains("line "), "{}", run.stderr);
    }
}
