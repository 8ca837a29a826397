//! Small made-up chains, in each real layout and as people save them.

mod brokers;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use strikebook_shards::Price;

use super::{Chain, parse};

const CLEAN: &str = "osi,bid,ask\nXYZ270115C00012500,1.05,1.10\nXYZ270115P00012500,,0.35\n";

/// Each series as `class osi bid ask`, in the order of listing.
fn listed(chain: &Chain) -> Vec<String> {
    let price = |price: Option<Price>| price.map_or("-".into(), |price| price.to_string());
    let line = |(id, series): (strikebook_shards::SeriesId, &strikebook_shards::Series)| {
        let class = chain.market.class(id.class()).unwrap().name();
        format!(
            "{class} {} {} {}",
            series.osi,
            price(series.away.bid()),
            price(series.away.offer())
        )
    };
    chain.market.all_series().map(line).collect()
}

#[track_caller]
fn read(text: &str) -> Chain {
    parse(text).unwrap_or_else(|fault| panic!("{fault}\n{text}"))
}

/// Asserts that `text` holds the series of [`CLEAN`].
#[track_caller]
fn reads_as_clean(text: &str) -> Chain {
    let chain = read(text);
    let expected = ["XYZ XYZ270115C00012500 1.05 1.10", "XYZ XYZ270115P00012500 - 0.35"];
    assert_eq!(listed(&chain), expected, "{text}\n{:?}", chain.notes);
    chain
}

/// Chains with the series of [`CLEAN`] and nothing to skip, each after its trading date.
const LAYOUTS: [(&str, &str); 12] = [
    (
        "2026-11-02",
        "XYZ (XYZ CORP),13.20,+0.04,\nNov 02 2026 @ 14:03 ET,\n\
         Calls,Last Sale,Net,Bid,Ask,Vol,Open Int,Puts,Last Sale,Net,Bid,Ask,Vol,Open Int,\n\
         27 Jan 12.50 (XYZ2715A12.5-E),1.2,0.0,1.05,1.10,0,0,27 Jan 12.50 (XYZ2715M12.5-E),0.3,0.0,0.0,0.35,1,5,\n",
    ),
    (
        "2026-11-02",
        "^XYZ (XYZ Index),13.2,-0.1\nNov 02 2026 @ 18:24 ET,Bid,13.1,Ask,13.3,Size,1x1,Vol,\n\
         Expiration Date,Calls,Last Sale,Bid,Ask,IV,Strike,Puts,Last Sale,Bid,Ask,IV\n\
         01/15/2027,XYZ270115C00012500,1.2,1.05,1.1,0.2,12.500,XYZ270115P00012500,0.3,0,0.35,0.2\n",
    ),
    (
        "2026-11-02",
        "\nXYZ 500 ETF Trust,Last: 13.2,Change:  0.1\n\
         \"Date: November 2, 2026 at 4:31 PM EST\",Bid: 13.1,Ask: 13.3,\"Volume: 71,000\"\n\
         Expiration Date,Calls,Bid,Ask,Strike,Puts,Bid,Ask\n\
         Fri Jan 15 2027,XYZ270115C00012500,1.05,1.1,12.50,XYZ270115P00012500,0,0.35\n",
    ),
    (
        "2026-11-02",
        r#"{"timestamp":"2026-11-02 03:17:42","data":{"options":[
           {"option":"XYZ270115P00012500","bid":0.0,"ask":0.349999994039536,"last_trade_time":null},
           {"option":"XYZ270115C00012500","bid":1.05,"bid_size":7.0,"ask":1.1}],
           "symbol":"^XYZ","bid":0.0},"symbol":"_XYZ"}"#,
    ),
    (
        "2027-01-15",
        "contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,Type,Ticker\n\
         XYZ270115C00012500,2026-11-02 16:20:15+00:00,12.5,1.2,1.05,1.1,Call,XYZ\n\
         XYZ270115P00012500,2026-11-02 16:20:15+00:00,12.5,0.3,0.0,0.35,Put,XYZ\n",
    ),
    (
        "2027-01-15",
        "ticker,expiration,contractType,strike,bid,ask,volume\n\
         XYZ,2027-01-15,call,12.5,1.05,1.1,\nXYZ,2027-01-15,put,12.5,,0.35,16.0\n",
    ),
    (
        "2026-11-02",
        "[QUOTE_DATE], [UNDERLYING], [EXPIRE_DATE], [P_BID], [P_ASK], [STRIKE], [C_BID], [C_ASK]\n\
         2026-11-02, xyz, 15 Jan 2027, --, $0.35, 12.5, $1.05, $1.10\n",
    ),
    (
        "2027-01-15",
        "Symbol: XYZ\nExpires Jan 15, 2027\nPUTS,,,CALLS,\nBid,Ask,Strike,Bid,Ask\n0,0.35,12.5,1.05,1.10\n",
    ),
    (
        "2027-01-15",
        "XYZ option chain\n15 JAN 27\nCalls\nStrike\tBid\tAsk\n12.5\t1.05\t1.10\n\n\
         Puts\nStrike\tBid\tAsk\n12.5\t-\t0.35\n",
    ),
    (
        "2027-01-15",
        "sep=;\nSYMBOL;EXPIRY;C/P;STRIKE;BID;OFFER\nXYZ;15.01.2027;C;12,500;1,05;1,1\n\
         XYZ;15.01.2027;P;12,500;;0,35\n;;;;;\n",
    ),
    (
        "2027-01-15",
        "ask|bid|id\n1.1000000001|1.05|XYZ   270115C00012500\nask|bid|id\n0.35|n/a|.XYZ270115P12.5\n",
    ),
    ("2027-01-15", CLEAN),
];

#[test]
fn every_layout_gives_the_same_series_and_its_date() {
    for (date, text) in LAYOUTS {
        let chain = reads_as_clean(text);
        assert_eq!(chain.market.date().to_string(), date, "{text}");
        assert_eq!(chain.notes, [""; 0], "{text}");
    }
}

#[test]
fn without_a_header_the_values_show_the_prices() {
    let cases = [
        (",1.05,1.10", ",-,0.35", "2 and 3"),
        (",1.05,20,1.10,30", ",0,0,0.35,10", "2 and 4"),
        (",1.05,1.10,400,900", ",,0.35,7,8", "2 and 3"),
        (
            ",2026-11-02 3:28PM EST,12.5,1.04,1.05,1.1,+0.5,\"5,478.13%\",4,264,XYZ,call",
            ",2026-11-02 3:28PM EST,12.5,0.3,-,0.35,0.00,-,-,-,XYZ,put",
            "5 and 6",
        ),
    ];
    for (call, put, columns) in cases {
        let chain = reads_as_clean(&format!("XYZ270115C00012500{call}\nXYZ270115P00012500{put}\n"));
        assert_eq!(
            chain.notes,
            [format!("no header; took columns {columns} as the bid and the ask")]
        );
    }
}

#[test]
fn without_a_header_round_or_missing_bids_are_still_the_bids() {
    let cases =
        [("0.05,0.0,0.54", "- 0.54"), ("0.05,0.0,0.0", "- -"), ("89.9,90.0,90.5", "90.00 90.50")];
    for (last_bid_ask, expected) in cases {
        let chain = read(&format!("A270115P00020000,20.0,{last_bid_ask},0.0,3,17\n"));
        assert_eq!(listed(&chain), [format!("A A270115P00020000 {expected}")]);
    }
}

#[test]
fn an_unknown_header_gives_no_prices_rather_than_a_guess() {
    let chain = read("contract,low,high\nXYZ270115C00012500,1.05,1.10\n");
    assert_eq!(listed(&chain), ["XYZ XYZ270115C00012500 - -"]);
    assert!(chain.notes[0].contains("columns named bid and ask"));
}

#[test]
fn what_is_passed_over_is_counted_with_its_line() {
    let text = format!(
        "{CLEAN}\nXYZ270115C00012500,1.05,1.10\nXYZ27011C00013000,1,2\n\
         XYZ270115C00014000,1,05,1,10\nTotal,1.05,1.45\nEnd\n"
    );
    let notes = reads_as_clean(&text).notes;
    assert!(notes[0].starts_with("skipped 4 rows (line 6: \"XYZ27011C00013000,1,2\" has no"));
    assert!(notes[0].contains("line 7: it has 5 fields, not 3"), "{notes:?}");
    assert_eq!(notes[1], "skipped 1 repeated series (line 5: XYZ270115C00012500)");
}

#[test]
fn a_series_is_listed_whatever_its_prices() {
    let chain = read(
        "osi,bid,ask\nA270115C00001000,1.00,1.00\nA270115C00002000,1.10,1.00\n\
         A270115C00003000,-1,1.05x\nA270115C00004000,1.00\nA270115C00005000,1,2\nA270115C00005000,3,4\n",
    );
    let prices: Vec<_> = listed(&chain).iter().map(|line| line[19..].to_owned()).collect();
    assert_eq!(prices, ["1.00 1.00", "1.10 1.00", "- -", "1.00 -", "3.00 4.00"]);
    let starts = ["read 1 row with too few", "left out 2 prices", "took the later prices for 1"];
    assert_eq!(chain.notes.len(), starts.len());
    assert!(chain.notes.iter().zip(starts).all(|(note, start)| note.starts_with(start)));
}

#[test]
fn a_class_is_every_series_on_one_underlying() {
    let classes = |text: &str| -> Vec<_> {
        let market = read(text).market;
        market
            .classes()
            .map(|(_, class)| format!("{} {}", class.name(), class.series().len()))
            .collect()
    };
    let table = |roots: &[&str]| -> String {
        let rows = roots.iter().map(|root| format!("{root}270115C00012500,1,2\n"));
        format!("osi,bid,ask\n{}", rows.collect::<String>())
    };
    assert_eq!(
        classes(&table(&["XYZ1", "SPXW", "XYZ", "SPXPM", "XYZW"])),
        ["SPX 2", "XYZ 2", "XYZW 1"]
    );
    let titled = format!("XYZ (XYZ Index),13.2\n{}", table(&["XYZW", "QZX"]));
    assert_eq!(classes(&titled), ["XYZ 2"]);
    assert_eq!(
        classes(&format!("{titled}A Fund,Last: 4\n{}", table(&["ABC"]))),
        ["ABC 1", "XYZ 2"]
    );
    assert_eq!(classes(&format!("CBOE (delayed)\n{}", table(&["A", "B"]))), ["A 1", "B 1"]);
    assert_eq!(classes("osi,underlying,bid\nBRKB270115C00012500,brk.b,1\n"), ["BRK.B 1"]);
}

#[test]
fn a_class_gets_the_coarsest_ticks_that_fit() {
    for (bid, ask, ticks) in [
        ("2.95", "3.10", "nickel"),
        ("2.95", "3.05", "penny"),
        ("2.99", "3.10", "penny"),
        ("2.95", "3.01", "penny-all"),
        ("0.005", "3.10", "penny-all"),
    ] {
        let market = read(&format!("osi,bid,ask\nXYZ270115C00012500,{bid},{ask}\n")).market;
        assert_eq!(
            market.classes().next().unwrap().1.rules.ticks.to_string(),
            ticks,
            "{bid} {ask}"
        );
    }
}

#[test]
fn the_rest_of_the_file_settles_a_doubtful_number_or_date() {
    let first =
        |rows: &str| listed(&read(&format!("ticker;expiry;type;strike;bid\n{rows}"))).remove(0);
    assert_eq!(first("A;2027-01-15;C;1,500;2.5"), "A A270115C01500000 2.50 -");
    assert_eq!(first("A;2027-01-15;C;1.500;2,5"), "A A270115C01500000 2.50 -");
    assert_eq!(first("A;02/03/2027;C;1;1\nA;15/06/2027;C;1;1"), "A A270302C00001000 1.00 -");
    assert_eq!(first("A;02/03/2027;C;1;1\nA;06/15/2027;C;1;1"), "A A270203C00001000 1.00 -");
    // The third of April is a Saturday.
    assert_eq!(first("A;03/04/2027;C;1;1"), "A A270304C00001000 1.00 -");
}

#[test]
fn a_file_that_cannot_be_read_gets_its_line_and_cause() {
    let columns = "ticker;expiry;type;strike;bid\n\n";
    let cases = [
        (String::new(), "it lists no series"),
        ("name,age\nAda,36\n".into(), "line 1: \"name,age\" is neither"),
        (format!("{columns}A;02/03/2027;C;1;1"), "line 3: \"02/03/2027\" may have the day or the"),
        (format!("{columns}A;2027-01-15;C;1,500;1"), "line 3: the mark in \"1,500\""),
        (format!("{columns}A;soon;C;1;1"), "line 3: \"soon\" is no expiry"),
        (
            "expiry,type,strike\n2027-01-15,C,1".into(),
            "line 2: no column or title gives the ticker",
        ),
        ("A270115C00001000,1.1,1.2,1.3".into(), "line 1: there is no header"),
        ("A270115C00001000,9.5,0.1,2,3".into(), "line 1: there is no header"),
        ("osi,type,bid,ask,bid,ask\nA270115C00001000,C,1,2,3,4".into(), "line 2: it is not clear"),
        (CLEAN.replace("1.10", "\"1.10"), "line 2: a quotation mark"),
        (
            "osi,ticker,bid\nA270115C00001000,A,1\nA270115C00002000,B,1".into(),
            "line 3: root A is on B",
        ),
        ("{\"data\":\n{\"options\":[".into(), "line 2"),
        (",".repeat(2 << 20), "line 1 is longer"),
    ];
    for (text, message) in cases {
        let fault = parse(&text).unwrap_err().to_string();
        assert!(fault.contains(message), "{message}: {fault}");
    }
}

#[test]
fn rows_under_an_unreadable_heading_do_not_join_the_last_expiry() {
    let chain = reads_as_clean(
        "Ticker,XYZ\nExpiry: 2027-01-15\nbid,ask,strike,bid,ask\n1.05,1.1,12.5,0,0.35\n\
         Next month\n2.05,2.1,12.5,0,0.45\n",
    );
    assert!(chain.notes[0].contains("line 6: no column or title gives the expiry"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(500)
    })]

    #[test]
    fn a_damaged_chain_is_read_or_refused(
        layout in prop::sample::select([&LAYOUTS.map(|(_, text)| text)[..], &brokers::EXPORTS].concat()),
        edits in prop::collection::vec((any::<prop::sample::Index>(), "[-,;. _:C\"\n(e9\u{e9}]{0,30}"), 1..4),
    ) {
        let mut pieces: Vec<String> = layout.chars().map(String::from).collect();
        for (at, text) in edits {
            *at.get_mut(&mut pieces) = text;
        }
        match parse(&pieces.concat()) {
            Ok(chain) => prop_assert!((1..=4).contains(&chain.market.series_count())),
            Err(fault) => prop_assert!(!fault.to_string().contains('\n')),
        }
    }
}
