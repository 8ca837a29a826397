//! What a restart keeps, and what may change with one.

use super::*;

/// Runs `before`, and then `after` on what a clean stop leaves and on what a kill does.
fn both_ways(builder: impl Fn() -> Builder, before: impl Fn(&mut Desk), after: impl Fn(&mut Desk)) {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = Desk::start(builder().data(open(folder.path())));
    before(&mut desk);
    for folder in [killed(desk, folder.path()), folder] {
        // The second start has nothing to go on but what the first one stored.
        Desk::start(builder().data(open(folder.path()))).stop();
        after(&mut Desk::start(builder().data(open(folder.path()))));
    }
}

#[test]
fn restarts_on_any_number_of_shards_give_the_events_of_one_long_run() {
    let expected = play(&mut Desk::start(timeless()), 0..1_800);
    let (mut folder, mut events) = (tempfile::tempdir().unwrap(), Vec::new());
    for round in 0..12 {
        let mut desk = Desk::start(timeless().shards(1 + round % 3).data(open(folder.path())));
        assert_eq!(sorted(desk.replay()), sorted(events.clone()), "round {round}");
        events.extend(play(&mut desk, 150 * round as u64..150 * (round as u64 + 1)));
        if round % 2 == 0 { folder = killed(desk, folder.path()) } else { desk.stop() }
    }
    assert!(expected.len() > 2_000 && events == expected);
}

#[test]
fn ids_and_priority_last() {
    let before = |desk: &mut Desk| (1..=3).for_each(|id| drop(desk.order(FIRST, buy(id, 0))));
    both_ways(
        || builder(10),
        before,
        |desk| {
            assert_eq!(desk.order(FIRST, buy(2, 1)), ["rejected 2 duplicate"]);
            desk.handle.cancel(FIRST, &Cancel::new(1)).unwrap();
            assert_eq!(desk.events(), ["cancelled 1 user"]);
            let events = desk.order(SECOND, order(9, Side::Sell, 10, 0, 100));
            assert_eq!(sorted(events), ["accepted 9", "filled 2 10", "filled 9 10"]);
        },
    );
}

#[test]
fn an_auction_goes_on_to_its_end() {
    let slow = || {
        let mut market = market();
        market.class_mut(ClassId(0)).unwrap().rules.complex.coa_time = Duration::from_secs(50);
        Exchange::builder(market, members(|_| {})).capacities(capacities(10)).set_clock()
    };
    let before = |desk: &mut Desk| {
        let legs = [0, 1].map(|index| Leg::new(Side::Buy, 1, SeriesId::new(ClassId(0), index)));
        desk.handle.define(FIRST, &NewStrategy::new(1), &legs).unwrap();
        let mut order = buy(2, 0);
        order.series = SeriesId::strategy(ClassId(0), 0);
        for (id, leg) in (10..).zip(legs) {
            let mut offer = crate::order(id, Side::Sell, 1, 0, 90);
            offer.series = leg.series;
            desk.handle.order(SECOND, &offer).unwrap();
        }
        assert!(desk.order(FIRST, order).last().unwrap().starts_with("AuctionStarted"));
    };
    both_ways(slow, before, |desk| {
        desk.exchange.set_time(Time(49_999_999_999));
        assert_eq!(desk.events(), [""; 0]);
        desk.exchange.set_time(Time(50_000_000_000));
        assert!(desk.events()[0].starts_with("AuctionEnded"));
    });
}

#[test]
fn counts_against_limits_last_and_so_do_trips() {
    for scope in [RiskScope::of_class(FirmId(0), ClassId(0)), RiskScope::of_firm(FirmId(0))] {
        let limited = || {
            let mut members = members(|_| {});
            members
                .add_risk_limit(RiskLimit::new(scope, Measure::Contracts, 10, None).unwrap())
                .unwrap();
            Exchange::builder(market(), members).capacities(capacities(10)).shards(2)
        };
        let trade = |desk: &mut Desk, size| {
            desk.order(FIRST, buy(size, 0));
            desk.order(SECOND, order(1, Side::Sell, size as u32, 0, 100))
        };
        let trip = |desk: &mut Desk, size| {
            let (mut events, began) = (trade(desk, size), Instant::now());
            while !events.contains(&"tripped 0 contracts".into()) {
                assert!(began.elapsed() < PATIENCE, "{events:?}");
                events.extend(desk.events());
            }
        };
        both_ways(limited, |desk| drop(trade(desk, 9)), |desk| trip(desk, 1));
        both_ways(
            limited,
            |desk| trip(desk, 10),
            |desk| {
                assert_eq!(desk.order(FIRST, buy(5, 0)), ["rejected 5 risk"]);
            },
        );
    }
}

#[test]
fn only_the_ports_that_ask_for_it_lose_their_orders() {
    let setting = |it: &mut Session| {
        it.cancel_on_disconnect = [AutoCancel::All, AutoCancel::Never][usize::from(it.firm.0 > 0)]
    };
    let start = |path: &Path| {
        Desk::start(
            Exchange::builder(market(), members(setting))
                .capacities(capacities(10))
                .data(open(path)),
        )
    };
    let folder = tempfile::tempdir().unwrap();
    let mut desk = start(folder.path());
    [FIRST, SECOND]
        .into_iter()
        .zip(1..)
        .for_each(|(session, id)| drop(desk.order(session, buy(id, 0))));
    let folder = killed(desk, folder.path());
    assert_eq!(start(folder.path()).events(), ["cancelled 1 disconnect"]);
}

#[test]
fn a_newer_market_adds_series_and_the_old_ones_keep_their_ids() {
    let osi = |text: &str| text.parse::<Osi>().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut desk = Desk::on(folder.path());
    let listed =
        desk.handle.list_series(ClassId(1), &Series::new(osi("BBB270115P00001000"))).unwrap();
    desk.handle.next_day(ClassId(3), "2027-01-05".parse().unwrap()).unwrap();
    desk.order(FIRST, buy(1, 1));
    let folder = killed(desk, folder.path());

    let mut newer = Market::new("2027-02-01".parse().unwrap());
    for names in
        [["NEW270115C00001000", "NEW270115C00002000"], ["BBB270219C00010000", "BBB270115C00010000"]]
    {
        let class = newer.add_class(&names[0][..3], ClassRules::default()).unwrap();
        names
            .into_iter()
            .for_each(|name| _ = newer.add_series(class, Series::new(osi(name))).unwrap());
    }
    let data = open(folder.path());
    let merged = data.market(newer).unwrap();
    let ids =
        ["BBB270115C00010000", "BBB270115P00001000", "BBB270219C00010000", "NEW270115C00001000"]
            .map(|it| merged.find_series(&osi(it)).unwrap());
    assert_eq!(ids, [series(1), listed, SeriesId::new(ClassId(1), 4), series(4)]);
    assert_eq!((merged.series_count(), merged.date().to_string()), (16, "2027-01-05".into()));
    let mut desk = Desk::start(
        Exchange::builder(merged, members(|_| {})).capacities(capacities(10)).data(data),
    );
    for (id, series) in (10..).zip(ids) {
        let mut sell = order(id, Side::Sell, 1, 0, 100);
        sell.series = series;
        assert_eq!(desk.order(SECOND, sell).len(), if id == 10 { 3 } else { 1 });
    }
}

#[test]
fn a_changed_rule_counts_from_the_restart_and_changes_no_trade_before_it() {
    let under = |allocation, path: &Path| {
        let mut market = market();
        market.class_mut(ClassId(0)).unwrap().rules.allocation = allocation;
        Desk::start(
            Exchange::builder(market, members(|_| {})).capacities(capacities(10)).data(open(path)),
        )
    };
    let fills = |events: Vec<String>| {
        sorted(events)
            .into_iter()
            .filter(|it| it.starts_with("filled") && !it.starts_with("filled 9"))
            .collect::<Vec<_>>()
    };
    let folder = tempfile::tempdir().unwrap();
    let mut desk = under(Allocation::CustomerProRata, folder.path());
    for id in [1, 2] {
        let mut order = buy(id, 0);
        order.capacity = Capacity::Firm;
        desk.order(FIRST, order);
    }
    let sell = order(9, Side::Sell, 8, 0, 100);
    assert_eq!(fills(desk.order(SECOND, sell)), ["filled 1 4", "filled 2 4"]);
    let folder = killed(desk, folder.path());

    let (mut desk, mut before) = (under(Allocation::PriceTime, folder.path()), Vec::new());
    desk.handle.replay(|_, event| before.push(describe(event)));
    assert_eq!(fills(before), ["filled 1 4", "filled 2 4"]);
    assert_eq!(fills(desk.order(SECOND, sell)), ["filled 1 6", "filled 2 2"]);
}

#[test]
fn a_changed_rule_outlasts_a_kill_during_the_start_and_is_made_once() {
    let under = |ticks, path: &Path| {
        let mut market = market();
        market.class_mut(ClassId(0)).unwrap().rules.ticks = ticks;
        let builder = Exchange::builder(market, members(|_| {})).capacities(capacities(10));
        let mut desk = Desk::start(builder.data(open(path)));
        desk.events();
        desk
    };
    let at_a_cent = |desk: &mut Desk| desk.order(FIRST, order(1, Side::Buy, 1, 0, 101));
    let folder = tempfile::tempdir().unwrap();
    under(Ticks::Penny, folder.path()).stop();
    let mut desk = under(Ticks::Nickel, folder.path());
    let mut early = files(folder.path());
    early.get_mut("000002-000-000001.journal").unwrap()[24..].fill(0);
    let early = folder_of(&early);
    assert_eq!(at_a_cent(&mut under(Ticks::Nickel, early.path())), ["rejected 1 tick"]);

    desk.handle.set_rules(ClassId(0), &ClassRules::default()).unwrap();
    desk.events();
    for folder in [killed(desk, folder.path()), folder] {
        assert_eq!(at_a_cent(&mut under(Ticks::Nickel, folder.path())), ["accepted 1"]);
    }
}

#[test]
fn a_class_keeps_the_last_note_on_its_day() {
    let before = |desk: &mut Desk| {
        for (class, note) in [(0, 5), (0, 7), (1, 8), (2, 9)] {
            desk.handle.set_phase_noting(ClassId(class), Phase::Open, note).unwrap();
        }
        desk.handle.next_day_noting(ClassId(1), "2030-01-02".parse().unwrap(), 6).unwrap();
        desk.handle.set_phase(ClassId(2), Phase::Open).unwrap();
        desk.events();
    };
    both_ways(
        || builder(10).shards(2),
        before,
        |desk| {
            let note = |class| desk.handle.recovered_day(ClassId(class)).unwrap().note;
            assert_eq!([0, 1, 2, 3].map(note), [7, 6, 0, 0]);
        },
    );
}

#[test]
fn what_was_set_while_it_ran_stays() {
    let mut rules = ClassRules::default();
    rules.ticks = Ticks::Nickel;
    let before = |desk: &mut Desk| {
        desk.handle.set_rules(ClassId(0), &rules).unwrap();
        desk.handle.set_phase(ClassId(1), Phase::Closed).unwrap();
        desk.events();
    };
    both_ways(
        || builder(10),
        before,
        |desk| {
            assert_eq!(desk.handle.rules(ClassId(0)).as_ref(), Some(&rules));
            assert_eq!(desk.order(FIRST, order(1, Side::Buy, 1, 0, 101)), ["rejected 1 tick"]);
            assert_eq!(desk.order(FIRST, buy(1, 1)), ["rejected 1 phase"]);
        },
    );
}

#[test]
fn an_exchange_that_does_not_fit_is_refused_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = Desk::on(folder.path());
    (1..=3).for_each(|id| drop(desk.order(FIRST, buy(id, 0))));
    let folder = killed(desk, folder.path());
    let (before, date) = (files(folder.path()), market().date());
    for (builder, cause) in [
        (builder(10).units(3), "its number of units is 2, and cannot become 3"),
        (builder(2), "do not fit the capacity orders"),
        (
            Exchange::builder(market(), members(|it| it.open_orders = Some(2))),
            "session number 1 has 3 live orders, and its open_orders is 2",
        ),
        (builder(2).open_orders(9), "does not fit the capacity orders"),
        (
            Exchange::builder(Market::new(date), members(|_| {})),
            "class \"AAA\" is not listed as it was",
        ),
        (Exchange::builder(market(), Members::new()), "firm number 1 was FIRM"),
        (
            Exchange::builder(market(), members(|it| it.port = Port::Bulk)),
            "session number 1 is gone",
        ),
    ] {
        let error = builder.data(open(folder.path())).start().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert!(files(folder.path()) == before, "{cause}");
    }
}

#[test]
fn old_files_are_retired_and_what_is_left_recovers() {
    let (folder, mut events) = (tempfile::tempdir().unwrap(), Vec::new());
    let start = || {
        Desk::start(timeless().data(open(folder.path()).snapshot_bytes(64 * KIB).history_bytes(0)))
    };
    let mut desk = start();
    let (meters, began) = (desk.handle.meters(), Instant::now());
    events.extend(play(&mut desk, 0..3_000));
    while meters.snapshots.get() == 0
        || files(folder.path()).contains_key("000001-000-000001.journal")
    {
        assert!(began.elapsed() < PATIENCE);
        std::thread::sleep(Duration::from_millis(20));
    }
    desk.stop();
    assert_eq!(files(folder.path()).len(), 2, "{:?}", files(folder.path()).keys());
    assert_eq!(sorted(start().replay()), sorted(events));
}
