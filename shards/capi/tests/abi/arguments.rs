//! Bad arguments are errors that name the cause, and change nothing.

use std::mem::{offset_of, transmute};

use zerocopy::Immutable;

use super::*;

#[test]
fn null_pointers_are_refused() {
    let (venue, builder) = (Venue::new(), builder());
    let (Venue { exchange, handle }, bulk) = (&venue, sized!(sb_bulk {}));
    let refused = |result, name: &str| fails(result, SB_BAD_ARGUMENT, &format!("{name} is NULL"));
    unsafe {
        refused(sb_builder_new(20_270_104, null_mut()), "builder");
        refused(sb_builder_bbo_events(null_mut(), 0), "builder");
        refused(sb_builder_add_class(builder, null(), null(), null_mut()), "name");
        refused(sb_builder_add_firm(builder, null(), null_mut()), "sb_firm");
        refused(sb_builder_pin(builder, null(), 1), "cpus");
        refused(sb_start(builder, null(), null_mut()), "exchange");
        refused(sb_stop(null_mut()), "exchange");
        refused(sb_next_timer(*exchange, null_mut()), "due");
        refused(sb_take_handle(*exchange, 1, null_mut()), "handle");
        refused(sb_sync(null_mut(), 0), "handle");
        refused(sb_send_order(*handle, BROKER, null()), "sb_order");
        refused(sb_send_quotes(*handle, MAKER, &bulk, null(), 1), "sb_quote");
        refused(sb_send_away(*handle, null(), 1), "sb_away_price");
        refused(sb_poll(*handle, None, null_mut(), null_mut()), "on_event");
        refused(sb_descriptor(*handle, null_mut()), "descriptor");
        refused(sb_get_rules(*handle, XYZ, null_mut(), 8), "sb_class_rules");
        refused(sb_format_price(cents(1), null_mut(), 9), "text");
        refused(sb_parse_price(null(), &mut cents(0)), "text");
        refused(sb_init(null_mut(), 8), "the struct");

        ok(sb_handle_free(got(|out| sb_take_handle(*exchange, 1, out))));
        ok(sb_send_away(*handle, null(), 0));
        ok(sb_builder_free(builder));
        ok(sb_builder_free(null_mut()));
        ok(sb_exchange_free(null_mut()));
        ok(sb_handle_free(null_mut()));
    }
    assert_eq!(venue.settle(), [""; 0]);
}

/// Sets each byte after the size to values that no enum or `bool` has, and sends the struct.
fn spoil<T: IntoBytes + Immutable>(venue: &Venue, good: &T, send: impl Fn(*const T) -> sb_result) {
    let mut refusals = 0;
    for (place, value) in (4..size_of::<T>()).flat_map(|place| [(place, 0x7F), (place, 0xFF)]) {
        let mut bytes = good.as_bytes().to_vec();
        bytes[place] = value;
        let result = send(bytes.as_ptr().cast());
        assert!(!matches!(result, SB_PANIC | SB_SHARD_FAILED), "{}", message());
        if result == SB_BAD_ARGUMENT {
            refusals += 1;
            assert!(!message().starts_with("a field of"), "byte {place}: {}", message());
        }
        venue.drain(|event| to_rust::event(event, |_| {}));
    }
    assert!(refusals > 0);
}

#[test]
fn no_byte_of_any_struct_can_cause_a_panic_and_a_bad_field_is_named() {
    let (venue, builder) = (Venue::new(), builder());
    let (venue, handle) = (&venue, venue.handle);
    let legs = [(Side::Buy, 0), (Side::Sell, 1)]
        .map(|(side, index)| sb_leg::from(&Leg::new(side, 1, series(index).into())));
    let spread = SeriesId::strategy(XYZ.into(), 0);
    let cross = (&Cross::new(2, AuctionKind::Aim, Side::Buy, spread, Price::ZERO)).into();
    let parties = [3, 4].map(|id| (&CrossParty::new(id, Capacity::Firm, 5)).into());
    let (bulk, bid, define) = (sized!(sb_bulk {}), quote(0, Side::Buy, 90), sized!(sb_strategy {}));
    let limit = sized!(sb_risk_limit { firm: sb_firm_id(2), class_id: XYZ, amount: 9 });
    let listing = sized!(sb_series { osi: field("XYZ270115P00010000") });
    unsafe {
        spoil(venue, &buy(1), |it| venue.order(it));
        let modify = sized!(sb_modify { id: 1, quantity: 5, limit: cents(100) });
        spoil(venue, &modify, |it| sb_send_modify(handle, BROKER, it));
        spoil(venue, &sized!(sb_cancel { id: 1 }), |it| sb_send_cancel(handle, BROKER, it));
        spoil(venue, &bulk, |it| sb_send_quotes(handle, MAKER, it, &bid, 1));
        spoil(venue, &bid, |it| sb_send_quotes(handle, MAKER, &bulk, it, 1));
        spoil(venue, &define, |it| sb_send_strategy(handle, BROKER, it, legs.as_ptr(), 2));
        spoil(venue, &legs[0], |it| sb_send_strategy(handle, BROKER, &define, it, 1));
        spoil(venue, &cross, |it| sb_send_cross(handle, BROKER, it, parties.as_ptr(), 2));
        spoil(venue, &parties[0], |it| sb_send_cross(handle, BROKER, &cross, it, 1));
        spoil(venue, &sized!(sb_mass_cancel {}), |it| sb_send_mass_cancel(handle, BROKER, it));
        spoil(venue, &sized!(sb_reset {}), |it| sb_send_reset(handle, BROKER, it));
        let away = sized!(sb_away_price { series: series(0) });
        spoil(venue, &away, |it| sb_send_away(handle, it, 1));
        spoil(venue, &limit, |it| sb_set_risk_limit(handle, it));
        spoil(venue, &listing, |it| sb_list_series(handle, XYZ, it, null_mut()));
        spoil(venue, &(&ClassRules::default()).into(), |it| sb_set_rules(handle, XYZ, it));
        spoil(venue, &Why::NONE.into(), |it| sb_format_why(it, [0; 128].as_mut_ptr(), 128));
        let (firm, session) =
            (sized!(sb_firm { efid: field("A") }), sized!(sb_session { firm: sb_firm_id(1) }));
        spoil(venue, &firm, |it| sb_builder_add_firm(builder, it, null_mut()));
        spoil(venue, &session, |it| sb_builder_add_session(builder, it, null_mut()));
        ok(sb_builder_free(builder));
    }
}

#[test]
fn each_kind_of_bad_field_has_its_message() {
    let venue = Venue::new();
    let cases: [(usize, &[u8], &str); 9] = [
        (offset_of!(sb_order, side), &[0], "sb_order.side is not a value of its type"),
        (offset_of!(sb_order, capacity), b"Z", "sb_order.capacity is not a value of its type"),
        (offset_of!(sb_order, post_only), &[2], "sb_order.post_only is not a value of its type"),
        (offset_of!(sb_order, reserved), &[1], "sb_order.reserved is not zero"),
        (offset_of!(sb_order, id_text), &[0xFF], "sb_order.id_text is not UTF-8"),
        (offset_of!(sb_order, id_text), &[b'x'; 24], "sb_order.id_text does not end in a NUL"),
        (offset_of!(sb_order, id_text), &[b'x'; 21], "use 1 to 20 visible ASCII characters"),
        (offset_of!(sb_order, id), b"12345678x", "give only one"),
        (offset_of!(sb_order, efid), b"ABCDE", "sb_order.efid: \"ABCDE\" is not an EFID"),
    ];
    for (place, bad, words) in cases {
        let mut bytes = buy(0).as_bytes().to_vec();
        bytes[place..][..bad.len()].copy_from_slice(bad);
        fails(venue.order(bytes.as_ptr().cast()), SB_BAD_ARGUMENT, words);
    }
    let phase = unsafe { transmute::<u8, MaybeUninit<sb_phase>>(9) };
    fails(unsafe { sb_set_phase(venue.handle, XYZ, phase) }, SB_BAD_ARGUMENT, "phase is 9");
    fails(unsafe { sb_next_day(venue.handle, XYZ, 20_270_230) }, SB_BAD_ARGUMENT, "20270230");
    assert_eq!(venue.settle(), [""; 0]);
}

#[test]
fn an_id_that_names_nothing_never_names_something_else() {
    let venue = Venue::new();
    for series in [0, 1 << 48 | series(0).0, series(3).0].map(sb_series_id) {
        ok(venue.order(&sb_order { series, ..buy(1) }));
        assert_eq!(venue.settle(), ["rejected 1 unknown-series"]);
        fails(unsafe { sb_read_series(venue.handle, series) }, SB_UNKNOWN, "does not exist");
    }
    ok(venue.order(&sb_order { limit: sb_price((1 << 32) + SB_DOLLAR), ..buy(1) }));
    assert_eq!(venue.settle(), ["rejected 1 tick"]);
    for session in [sb_session_id(0), OTHER_HANDLE, sb_session_id(4)] {
        let result = unsafe { sb_send_order(venue.handle, session, &buy(1)) };
        fails(result, SB_NOT_OUR_SESSION, &format!("session {} is", session.0));
    }
}

#[test]
fn too_long_an_array_is_refused_whole() {
    let venue = Venue::from(builder(), &sized!(sb_settings { ring_slots: 64 }));
    let (bulk, quotes) = (sized!(sb_bulk { id: 5 }), [quote(0, Side::Buy, 100); 99]);
    let away = [sized!(sb_away_price { series: series(0), bid: cents(1) }); 65];
    unsafe {
        for count in [0, SB_MAX_QUOTES + 1, 99] {
            ok(sb_send_quotes(venue.handle, MAKER, &bulk, quotes.as_ptr(), count));
            assert_eq!(venue.settle(), ["rejected 5 quote-count"]);
        }
        fails(sb_send_away(venue.handle, away.as_ptr(), 65), SB_TOO_MANY, "as a ring has slots");
        ok(sb_send_away(venue.handle, away.as_ptr(), 64));
    }
}
