//! The fields that scenarios leave alone: text ids, EFIDs, routing firms and every class rule.

use strikebook_scenario::{Call, Setup};

use super::scenarios::Twins;
use super::*;

fn parsed<T: std::str::FromStr<Err = ParseError>>(text: &str) -> T {
    text.parse().unwrap()
}

fn id(text: &str) -> ClientId {
    parsed(text)
}

/// One class of two calls, and a firm with a second EFID and two strict sessions.
fn market_and_members() -> (Market, Members) {
    let mut market = Market::new(parsed("2027-01-04"));
    let class = market.add_class("XYZ", ClassRules::default()).unwrap();
    for osi in ["XYZ270115C00010000", "XYZ270115C00020000"] {
        let away = BestPrices::new(Some(parsed("0.90")), Some(parsed("1.20")));
        market.add_series(class, Series::priced(parsed(osi), away)).unwrap();
    }
    let (mut members, mut firm) = (Members::new(), Firm::maker(parsed("FIRM")));
    firm.other_efids = Some(vec![parsed("ALT")]);
    let firm = members.add_firm(firm).unwrap();
    for port in [Port::Order, Port::Bulk] {
        let mut session = Session::new(firm, port);
        (session.open_orders, session.modify_keeps_id) = (Some(4), false);
        session.restate_quotes = false;
        members.add_session(session).unwrap();
    }
    (market, members)
}

#[test]
fn text_ids_and_efids_come_back_in_every_answer() {
    let ((market, members), mut capacities) = (market_and_members(), Capacities::default());
    capacities.orders = 100;
    let (market, members) = (&market, &members);
    let setup = Setup { market, members, capacities, ring_slots: 64, open_orders: 100 };
    let mut twins = Twins::start(setup).unwrap();
    let mut ids = Vec::new();
    let mut play = |call: Call<'_>| {
        twins.send(call).unwrap();
        let mut hear = |event: Event<'_>| ids.extend(event.id().map(|id| id.to_string()));
        while twins.work(Time(1), &mut hear).unwrap() {}
    };
    let (orders, quotes, alt, router) = (SessionId(0), SessionId(1), parsed("ALT"), parsed("RT01"));
    let [first, second] = [0, 1].map(|index| SeriesId::new(ClassId(0), index));

    let longest = id("twenty-characters-id");
    let mut order = NewOrder::limit(longest, Capacity::Firm, Side::Buy, 9, first, parsed("1.00"));
    (order.efid, order.routing_firm) = (alt, router);
    play(Call::Order(orders, &order));
    (order.id, order.efid) = (id("stranger"), parsed("NONE"));
    play(Call::Order(orders, &order));
    let mut modify = Modify::new(longest, 12, parsed("1.01"));
    (modify.efid, modify.routing_firm) = (alt, router);
    play(Call::Modify(orders, &modify, None));
    modify.new_id = 0.into();
    play(Call::Modify(orders, &modify, None));
    (modify.id, modify.new_id) = (0.into(), id("renamed"));
    play(Call::Modify(orders, &modify, None));
    let mut cancel = Cancel::new(longest);
    (cancel.efid, cancel.routing_firm) = (alt, router);
    play(Call::Cancel(orders, &cancel));
    let mut bulk = Bulk::new(id("bulk"));
    bulk.efid = alt;
    play(Call::Quote(quotes, &bulk, &[Quote::new(second, Side::Buy, 5, parsed("1.20"))]));

    let mut request = NewStrategy::new(id("spread"));
    request.efid = alt;
    let legs = [Leg::new(Side::Buy, 1, first), Leg::new(Side::Sell, 1, second)];
    play(Call::Define(orders, &request, &legs));
    let strategy = SeriesId::strategy(ClassId(0), 0);
    let mut cross = Cross::new(id("cross"), AuctionKind::Aim, Side::Buy, strategy, parsed("0.01"));
    cross.routing_firm = router;
    let mut parties = ["agency", "contra"].map(|name| CrossParty::new(id(name), Capacity::Firm, 5));
    parties[1].efid = alt;
    play(Call::Cross(orders, &cross, &parties, None));
    play(Call::Cross(orders, &cross, &[parties[0]; MAX_CONTRAS + 5], None));

    let mut pull = MassCancel::new(id("pull"));
    (pull.efid, pull.spare_complex) = (alt, true);
    play(Call::MassCancel(orders, &pull));
    let mut reset = Reset::of_class(id("reset"), ClassId(0));
    reset.efid = alt;
    play(Call::ResetRisk(orders, &reset));

    ids.dedup();
    let expected = "twenty-characters-id stranger twenty-characters-id 0 renamed \
                    twenty-characters-id bulk spread cross renamed pull reset";
    assert_eq!(ids.join(" "), expected);
}

#[test]
fn every_class_rule_survives_both_ways() {
    let tolerance = |percent, least, most| {
        Tolerance::new(parsed(percent), parsed(least), parsed(most)).unwrap()
    };
    let tops = |rows| (1..rows as i64).map(Price::from_cents).chain([Price::MAX]);
    let table = |amount| {
        let rows: Vec<_> = tops(PriceTable::LIMIT).map(|top| (top, parsed(amount))).collect();
        PriceTable::new(&rows).unwrap()
    };
    let mut all = ClassRules::default();
    (all.ticks, all.allocation, all.dpm) = (Ticks::Nickel, Allocation::PriceTime, Some(FirmId(1)));
    (all.entitlement.against_one, all.entitlement.against_more) = (parsed("1%"), parsed("2%"));
    (all.entitlement.small_order, all.refill_seed) = (3, u64::MAX);
    all.quote_buffer = tolerance("4%", "0.05", "0.06");
    let band = |top| LimitBand::new(top, parsed("7.5%"), parsed("0.08"));
    all.limit_bands = LimitBands::new(&tops(14).map(band).collect::<Vec<_>>()).unwrap();
    all.market_width = Some(tolerance("9%", "0.10", "0.11"));
    (all.no_bid, all.market_ceiling) = (Some(parsed("0.12")), parsed("13"));
    (all.put_strike, all.global_hours) = (false, true);
    let drill = all.drill_through.as_mut().unwrap();
    (drill.amounts, drill.interval) = (table("0.14"), Duration::from_millis(15));
    (all.opening.widths, all.opening.force_after) = (table("0.16"), Duration::from_millis(17));
    let complex = &mut all.complex;
    (complex.pro_rata, complex.price_checks, complex.legging_legs) = (true, false, 2);
    (complex.drill_through, complex.sam_minimum) = (tolerance("18%", "0.19", "0.20"), 2_100);
    [complex.coa_time, complex.aim_time, complex.sam_time] =
        [22, 23, 24].map(Duration::from_millis);
    (complex.contra_against_one, complex.contra_against_more) = (parsed("25%"), parsed("26%"));
    let mut off = ClassRules::default();
    (off.market_width, off.no_bid, off.drill_through) = (None, None, None);

    let venue = Venue::new();
    for rules in [all, off, ClassRules::default()] {
        let given = sb_class_rules::from(&rules);
        ok(unsafe { sb_set_rules(venue.handle, XYZ, &given) });
        let held = unsafe { &*venue.handle }.with_rust(|handle| handle.rules(ClassId(0)));
        assert_eq!(held, Some(Some(rules)));
        let size = size_of::<sb_class_rules>();
        assert_eq!(got(|out| unsafe { sb_get_rules(venue.handle, XYZ, out, size) }), given);
    }
}

#[test]
fn the_default_rules_are_those_that_the_header_gives() {
    let rules = got(|out| unsafe { sb_class_rules_init(out, size_of::<sb_class_rules>()) });
    assert_eq!(ClassRules::try_from(rules).unwrap(), ClassRules::default());
    assert_eq!((rules.entitlement_against_one, rules.dpm.0), (60 * SB_PERCENT, 0));
    assert_eq!((rules.quote_buffer_minimum, rules.quote_buffer_maximum.0), (cents(5), SB_DOLLAR));
    assert_eq!((rules.band_up_to[0], rules.band_regular[0]), (cents(199), 50 * SB_CENT));
    assert_eq!((rules.band_up_to[6].0, rules.band_regular_is_percent[6]), (SB_MAX_PRICE, true));
    assert_eq!((rules.drill_interval_ns, rules.coa_time_ns), (1_000_000_000, 100_000_000));
}

#[test]
fn every_capacity_survives_both_ways() {
    let mut all = Capacities::default();
    (all.orders, all.makers_per_class, all.makers_per_series) = (1, 2, Some(3));
    (all.bulk_reports, all.spare_series, all.spare_risk_limits) = (4, Some(0), 5);
    (all.strategies, all.auctions) = (6, 7);
    for capacities in [all, Capacities::default()] {
        assert_eq!(Capacities::from(sb_capacities::from(capacities)), capacities);
    }
}
