//! The golden file, and each kind of fault.

use strikebook_net::server::FeedLoss;
use strikebook_shards::{
    Allocation, Appointments, BestPrices, Capacities, ClassId, ClassRules, Firm, FirmId, Idle,
    LimitBand, LimitBands, Market, Members, Phase, Port, Price, Session, Ticks, Tolerance,
};

use super::*;

const GOLDEN: &str = include_str!("../../tests/golden/config-v1.toml");

struct Opened {
    options: Options,
    market: Market,
    units: UnitPlan,
    members: Members,
    logins: usize,
}

fn open(text: &str) -> Result<Opened, ConfigError> {
    let config = Config::parse("x.toml".into(), text.into())?;
    let options = config.options()?;
    let mut market = config.own_market()?.unwrap_or(Market::new(value("2027-01-01")));
    config.apply_classes(&mut market)?;
    let units = config.units(&market, options.shards.unwrap_or(1))?;
    let (members, logins) = config.members(&market, options.net_threads.unwrap_or(1))?;
    Ok(Opened { options, market, units, members, logins: logins.len() })
}

fn value<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn bands(rows: &[[&str; 3]]) -> LimitBands {
    let band = |&[up_to, pre_open, regular]: &[&str; 3]| {
        LimitBand::new(value(up_to), value(pre_open), value(regular))
    };
    LimitBands::new(rows.iter().map(band).collect()).unwrap()
}

#[test]
fn the_golden_file_keeps_its_options_and_units() {
    let mut capacities = Capacities::default();
    (capacities.orders, capacities.bulk_reports) = (10_000, 2_048);
    (capacities.makers_per_class, capacities.makers_per_series) = (16, Some(8));
    let options = Options {
        listen: Some(value("127.0.0.1:9300")),
        feed: Some(value("127.0.0.1:9310")),
        admin: Some(value("127.0.0.1:9320")),
        feed_loss: FeedLoss::Clear,
        shards: Some(2),
        net_threads: Some(2),
        cpus: value("net=2-3,shards=4,6"),
        idle: Some(Idle::Yield),
        capacities,
        ring_slots: Some(1_024),
        open_orders: Some(5_000),
        output_bytes: 262_144,
        replay_bytes: 131_072,
    };
    let classes = vec![(ClassId(0), 1), (ClassId(1), 3)];
    let opened = open(GOLDEN).unwrap();
    assert_eq!(opened.options, options);
    assert_eq!(opened.units, UnitPlan { count: 3, shards: vec![0, 1, 1], classes });
}

#[test]
fn the_golden_file_keeps_its_market() {
    let buffer = |maximum| Tolerance::new(value("10%"), value("0.10"), value(maximum)).unwrap();
    let (mut abc, mut xyz) = (ClassRules::default(), ClassRules::default());
    (abc.ticks, abc.quote_buffer) = (Ticks::Nickel, buffer("2"));
    (xyz.allocation, xyz.quote_buffer, xyz.global_hours) =
        (Allocation::PriceTime, buffer("3"), true);
    xyz.limit_bands = bands(&[["5", "2", "1"], ["100000", "20%", "10%"]]);
    let market = open(GOLDEN).unwrap().market;
    let classes: Vec<_> =
        market.classes().map(|(_, class)| (class.name(), &class.rules, class.phase)).collect();
    assert_eq!(classes, [("ABC", &abc, Phase::Open), ("XYZ", &xyz, Phase::GlobalHours)]);
    assert_eq!(market.date(), value("2027-01-04"));

    let cents =
        |bid, ask| BestPrices::new(Some(Price::from_cents(bid)), Some(Price::from_cents(ask)));
    let series: Vec<_> =
        market.all_series().map(|(_, series)| (series.osi, series.away, series.close)).collect();
    let expected = [
        (value("ABC270115P00100000"), BestPrices::NONE, BestPrices::NONE),
        (value("XYZ270115C00012500"), cents(105, 110), cents(105, 110)),
        (value("XYZ1270115C00012500"), cents(0, 7), cents(1, 9)),
    ];
    assert_eq!(series, expected);
}

#[test]
fn the_golden_file_keeps_its_members() {
    let firm = |efid, others: &[&str], appointments| {
        let mut firm = Firm::new(value(efid));
        firm.other_efids = Some(others.iter().map(|efid| value(efid)).collect());
        firm.appointments = appointments;
        firm
    };
    let firms = [
        firm("BRKR", &[], Appointments::Classes(vec![])),
        firm("MM01", &["MM02"], Appointments::Classes(vec![ClassId(1)])),
        firm("SPEC", &[], Appointments::All),
    ];
    let mut orders = Session::new(FirmId(0), Port::Order);
    (orders.handle, orders.open_orders, orders.cancel_on_halt) =
        (1, Some(100), strikebook_shards::AutoCancel::Never);
    (orders.modify_keeps_id, orders.limit_bands) =
        (false, Some(bands(&[["100000", "0.5", "0.25"]])));
    let mut quotes = Session::new(FirmId(1), Port::Bulk);
    (quotes.handle, quotes.restate_quotes, quotes.modify_keeps_id) = (1, false, false);

    let Opened { members, logins, .. } = open(GOLDEN).unwrap();
    assert_eq!(
        (members.firms(), members.sessions(), logins),
        (&firms[..], &[orders, quotes][..], 3)
    );
}

#[test]
fn an_empty_file_sets_nothing() {
    let opened = open("").unwrap();
    assert_eq!(opened.options, Config::default().options().unwrap());
    assert_eq!((opened.market.series_count(), opened.logins), (0, 0));
}

/// The fault after replacing `old` with `new` in the golden file, and the line of the change.
fn fault_after(old: &str, new: &str) -> (String, usize) {
    let line = GOLDEN[..GOLDEN.find(old).expect(old)].split('\n').count();
    (open(&GOLDEN.replacen(old, new, 1)).err().expect(new).to_string(), line)
}

#[test]
fn an_unknown_key_in_any_table_is_refused_with_its_line() {
    let keys = "date feed_loss idle bulk_reports count ticks allocation minimum up_to close_bid \
                other_efids restate_quotes";
    for key in keys.split(' ') {
        let (fault, line) = fault_after(&format!("{key} ="), &format!("{key}x ="));
        assert!(
            fault.starts_with(&format!("x.toml: line {line}: unknown key `{key}x`")),
            "{fault}"
        );
    }
}

#[test]
fn a_bad_value_is_refused_with_its_line_and_cause() {
    let long_price = format!("bid = 1.05{}1", "0".repeat(30));
    let cases = [
        ("version = 1", "version = 2\nnew_key = 1", "has version 2"),
        ("version = 1", "version = 0", "version must be"),
        ("2027-01-04", "\"soon\"", "not a date"),
        ("127.0.0.1:9300", "127.0.0.1", "not HOST:PORT"),
        ("\"clear\"", "\"drop\"", "keep, clear or halt"),
        ("\"gth\"", "\"shut\"", "not one of preopen, gth, open"),
        ("131_072", "262_145", "from 0 to 262144"),
        ("quotes1", "quotes-1", "password must be"),
        ("shards = 2", "shards = 256", "from 1 to 255"),
        ("net=2-3", "disk=2-3", "not a role"),
        ("orders = 10_000", "orders = 60_000_000", "from 1 to 50000000"),
        ("ring_slots = 1_024", "ring_slots = 1.5", "whole number from 64"),
        ("[0, 1, 1]", "[0, 1, 2]", "shard must be a whole number from 0 to 1"),
        ("[0, 1, 1]", "[0, 1]", "one entry for each unit"),
        ("unit = 3", "unit = 4", "from 1 to 3"),
        ("unit = 3", "ticks = \"penny\"", "duplicate key"),
        ("[classes.XYZ]", "[classes.ABC]", "duplicate key"),
        ("[classes.ABC]", "[classes.NONE]\n[classes.ABC]", "no class named \"NONE\""),
        ("[classes.ABC]", "[classes.\"=A\"]", "a class's name"),
        ("{ maximum = \"3.00\" }", "{ maximum = 0.05 }", "minimum (0.10)"),
        ("[{ pre_open = 0.50,", "[{ up_to = 9, pre_open = 0.50,", "the last limit band"),
        ("unit = 1", "series = [{ osi = \"A270115C00001000\" }]", "series go under"),
        ("bid = 1.05", &long_price, "too many decimal places"),
        ("bid = 1.05", "bid = -1.05", "not from 0"),
        ("bid = 1.05", "bid = nan", "not a price"),
        ("XYZ1  27", "XYZ   27", "listed twice"),
        ("[\"MM02\"]", "[\"BRKR\"]", "EFID BRKR is given twice"),
        ("[\"XYZ\"]", "[\"XYZ\", \"XYZ\"]", "given twice"),
        ("[\"XYZ\"]", "[\"QQQ\"]", "no class named \"QQQ\""),
        ("firm = \"maker\"", "firm = \"taker\"", "no firm named \"taker\""),
        ("port = \"bulk\"\nfirm = \"maker\"", "port = \"bulk\"", "needs a firm"),
        ("id = \"MAKR\"", "id = \"BRKR\"", "login \"BRKR\" \"0001\" is given twice"),
        ("net_thread = 1", "net_thread = 2", "from 0 to 1"),
        ("port = \"bulk\"", "port = \"feed\"", "a feed login takes only"),
    ];
    for (old, new, cause) in cases {
        let (fault, line) = fault_after(old, new);
        assert!(
            fault.contains(&format!("line {line}: ")) && fault.contains(cause),
            "{new}: {fault}"
        );
    }
    assert!(fault_after("global_hours = true", "").0.contains("XYZ starts in gth without"));
}

#[test]
fn no_fault_shows_a_password() {
    let passwords = [
        "7654321",
        "76543217654321765432176543217654321",
        "765.4321",
        "x7654321",
        "\"7654321",
        "\"7654321\" 7654321",
        "\"7654321 is far too long for BOE\"",
        "\"7654\u{e9}\"",
        "[\"7654321\"]",
    ];
    for password in passwords {
        let (fault, _) = fault_after("\"orders1\"", password);
        assert!(!fault.contains("765"), "{fault}");
    }
    let fault = open("logins = [\"ORDR:0001:7654321\"]").err().unwrap().to_string();
    assert_eq!(fault, "x.toml: line 1: expected a table");
}
