//! Building an exchange, and asking it what it lists.

use super::*;

#[test]
fn setup_errors_name_the_cause_and_count_as_c_does() {
    let (builder, nobody) = (builder(), sb_firm_id(3));
    let call = sized!(sb_series { osi: field("XYZ   270115C00010000") });
    let mut rules = sb_class_rules::from(&ClassRules::default());
    unsafe {
        let class =
            |name: &CStr, rules| sb_builder_add_class(builder, name.as_ptr(), rules, null_mut());
        fails(class(c"XYZ", null()), SB_LISTED, "class \"XYZ\" is listed twice");
        fails(class(c"\xFF", null()), SB_BAD_ARGUMENT, "name is not UTF-8");
        fails(class(c"A", &sized!(sb_class_rules {})), SB_INVALID, "from sb_class_rules_init");
        rules.quote_buffer_percent = 101 * SB_PERCENT;
        fails(class(c"A", &raw const rules), SB_INVALID, "quote_buffer: a percentage is from 0");
        rules.dpm = nobody;
        fails(class(c"A", &raw const rules), SB_UNKNOWN, "there is no firm number 3");

        let list = |class| sb_builder_add_series(builder, class, &call, null_mut());
        fails(list(XYZ), SB_LISTED, "XYZ270115C00010000 is listed twice");
        fails(list(sb_class_id(2)), SB_UNKNOWN, "there is no class number 2");
        let session = sized!(sb_session {});
        fails(sb_builder_add_session(builder, &session, null_mut()), SB_UNKNOWN, "firm number 0");
        fails(sb_builder_appoint(builder, nobody, XYZ), SB_UNKNOWN, "firm number 3");
        let limit = sized!(sb_risk_limit { class_id: XYZ, amount: 1 });
        fails(sb_builder_add_risk_limit(builder, &limit), SB_INVALID, "names a firm");
        let zeros = sized!(sb_capacities {});
        fails(sb_builder_set_capacities(builder, &zeros), SB_INVALID, "orders is 0");

        let mut exchange = std::ptr::dangling_mut();
        let settings = sized!(sb_settings { shards: 256 });
        fails(sb_start(builder, &settings, &mut exchange), SB_INVALID, "shards is 256");
        assert!(exchange.is_null());
        ok(sb_builder_pin(builder, &99_999, 1));
        fails(sb_start(builder, null(), &mut exchange), SB_SYSTEM, "CPU 99999");
        ok(sb_builder_pin(builder, null(), 0));
        ok(sb_exchange_free(got(|out| sb_start(builder, null(), out))));
        ok(sb_builder_free(builder));
    }
}

#[test]
fn a_handle_tells_what_is_listed_and_where() {
    let builder = builder();
    unsafe {
        ok(sb_builder_assign_class(builder, XYZ, 3));
        ok(sb_builder_assign_unit(builder, 3, 1));
        ok(sb_builder_set_phase(builder, XYZ, MaybeUninit::new(sb_phase::Halted)));
        let venue = Venue::from(builder, &sized!(sb_settings { shards: 2, units: 5, handles: 4 }));
        let handle = venue.handle;

        let put = sized!(sb_series { osi: field("XYZ270115P00010000"), close_bid: cents(7) });
        assert_eq!(got(|id| sb_list_series(handle, XYZ, &put, id)), series(3));
        assert_eq!(got(|id| sb_find_series(handle, put.osi.as_ptr(), id)), series(3));
        let listed = got(|out| sb_get_series(handle, series(3), out, size_of::<sb_series>()));
        assert_eq!(listed.as_bytes(), put.as_bytes());
        let market = got(|out| sb_get_market(handle, out, size_of::<sb_market_info>()));
        assert_eq!((market.first_date, market.classes, market.units), (20_270_104, 1, 5));
        let class = got(|out| sb_get_class(handle, XYZ, out, size_of::<sb_class_info>()));
        assert_eq!((class.series, class.unit, class.first_phase), (4, 3, sb_phase::Halted));
        assert_eq!(got(|id| sb_find_class(handle, c"XYZ".as_ptr(), id)), XYZ);
        assert_eq!(printed(|text, room| sb_get_class_name(handle, XYZ, text, room)), "XYZ");

        fails(sb_list_series(handle, XYZ, &put, null_mut()), SB_LISTED, "listed already");
        fails(sb_find_class(handle, c"A".as_ptr(), &mut sb_class_id(0)), SB_UNKNOWN, "\"A\"");
        let unlisted = c"XYZ270115P00020000".as_ptr();
        fails(sb_find_series(handle, unlisted, &mut series(0)), SB_UNKNOWN, "is not listed");
        fails(sb_take_handle(venue.exchange, 0, &mut null_mut()), SB_UNKNOWN, "taken already");
        fails(sb_take_handle(venue.exchange, 4, &mut null_mut()), SB_UNKNOWN, "are 0 to 3");
    }
}

#[test]
fn a_session_can_have_its_own_bands_and_its_own_limit_on_orders() {
    let (builder, mut rules) = (builder(), sb_class_rules::from(&ClassRules::default()));
    rules.band_regular[0] = SB_CENT;
    unsafe {
        let session = sized!(sb_session { firm: sb_firm_id(1), open_orders: 1 });
        let strict = got(|id| sb_builder_add_session(builder, &session, id));
        ok(sb_builder_set_limit_bands(builder, strict, &rules));
        let venue = Venue::from(builder, &sized!(sb_settings {}));
        let away = sized!(sb_away_price { series: series(0), offer: cents(90) });
        ok(sb_send_away(venue.handle, &away, 1));
        for (session, id, price) in [(BROKER, 1, 100), (strict, 2, 100), (strict, 3, 50)] {
            ok(sb_send_order(venue.handle, session, &order(id, Side::Buy, 1, price)));
            let answers = ["accepted 1 would-lock", "rejected 2 fat-finger", "accepted 3"];
            assert_eq!(venue.settle(), [answers[id as usize - 1]]);
        }
        ok(sb_send_order(venue.handle, strict, &order(4, Side::Buy, 1, 50)));
        assert_eq!(venue.settle(), ["rejected 4 capacity"]);
    }
}
