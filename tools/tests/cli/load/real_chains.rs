//! The stream and the command on real option chains, when those are there.

use std::path::Path;

use strikebook_bench::stream::{Replay, Settings, Stream, Tally};

use super::traffic::assert_opened;
use super::{assert_traded, count, short_run, take_turn};
use crate::support::real_chain;

const SPX: &str = "cboe-quotedata-spx-2020-03-22.dat";
const YAHOO: &str = "yahoo-many-2020-09-14.csv";

#[test]
fn the_stream_has_its_standard_outcomes_on_every_chain() {
    let others = [
        "cboe-quotedata-spy-2023-09-14.csv",
        "cboe-delayed-rut-2023-09-21.json",
        "etfs-2026-04.csv",
        "yfinance-nvda-2025-03.csv",
    ];
    for path in [SPX, YAHOO].into_iter().chain(others).filter_map(real_chain) {
        let market = strikebook::chain::read(Path::new(&path)).unwrap();
        let mut stream = Stream::new(&market, Settings::default()).unwrap();
        let (mut replay, mut tally) =
            (Replay::open(&market, &mut stream).unwrap(), Tally::default());
        while tally.quotes < 500_000 {
            replay.apply(&stream.next_message().1, &mut tally);
        }
        println!("{path}: {tally:?}");
        assert!((5_000..=25_000).contains(&tally.quotes_adjusted), "{path}: {tally:?}");
        assert!((350..=650).contains(&tally.fat_fingers), "{path}: {tally:?}");
        assert!(tally.trades > 1_000 && tally.other_rejections < 50, "{path}: {tally:?}");
    }
}

#[test]
fn one_class_of_many_series() {
    let Some(chain) = real_chain(SPX) else { return };
    let _turn = take_turn();
    assert_traded(&short_run(&["--chain", &chain]), 19_000);
}

#[test]
fn many_classes_on_two_shards() {
    let Some(chain) = real_chain(YAHOO) else { return };
    let _turn = take_turn();
    assert_traded(&short_run(&["--chain", &chain, "--shards", "2"]), 36_508);
}

#[test]
fn a_wide_market_opens_whole_through_a_handle() {
    let Some(chain) = real_chain(SPX) else { return };
    let _turn = take_turn();
    let report = short_run(&["--chain", &chain, "--mix", "open", "--embedded"]);
    assert!(count(&report, "/opening/series") > 18_000, "{report}");
    assert_opened(&report, count(&report, "/opening/series"));
}
