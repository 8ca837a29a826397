//! The engine's requests, encoded and read back.

use strikebook_net::boe::{self, FromMember, Group, Message, padded};
use strikebook_net::client::{EncodeError, Encoder, Form, encode_prices, encode_sync, id_number};
use strikebook_net::feed::{self, FromFeed, PriceEntry};
use strikebook_shards::*;
use zerocopy::IntoBytes;

const SERIES: SeriesId = SeriesId::new(ClassId(0), 63);
const PRICE: Price = Price::from_cents(105);

fn encoded(encode: impl FnOnce(&mut [u8]) -> Result<usize, EncodeError>) -> Vec<u8> {
    let mut bytes = vec![0xEE; FromMember::LARGEST];
    let size = encode(&mut bytes).unwrap();
    bytes.truncate(size);
    bytes
}

#[track_caller]
fn decoded(bytes: &[u8]) -> FromMember<'_> {
    let (message, size) = FromMember::read(bytes).unwrap().unwrap();
    assert_eq!(size, bytes.len());
    message
}

fn numbered<M: Message<Header = boe::Header>>(mut message: M, sequence: u32) -> M {
    message.header_mut().sequence_number.set(sequence);
    message
}

#[test]
fn an_order_says_the_same_in_both_forms() {
    let mut order = NewOrder::limit(42, Capacity::Firm, Side::Sell, 7, SERIES, PRICE);
    order.efid = "ABCD".parse().unwrap();
    order.terms.time_in_force = TimeInForce::Ioc;
    order.terms.on_lock = OnLock::AdjustMultiple;
    (order.terms.post_only, order.terms.global_hours) = (true, true);
    let expected = boe::NewOrderShort {
        cl_ord_id: padded("42"),
        side: b'2',
        order_qty: 7.into(),
        clearing_firm: *b"ABCD",
        price: 10_500.into(),
        ord_type: b'2',
        time_in_force: b'3',
        symbol: padded("000011"),
        capacity: b'F',
        routing_inst: padded("P"),
        display_indicator: b'm',
        open_close: b'O',
        session_eligibility: b'A',
        ..numbered(Message::new(), 10)
    };
    let encode = |form, order| encoded(|out| Encoder::new(form, 9).order(out, &order));
    assert_eq!(encode(Form::Short, order), expected.as_bytes());
    assert_eq!(encode(Form::Long, order), boe::NewOrder::from(&expected).as_bytes());

    order.routing_firm = "RF".parse().unwrap();
    let routed = boe::NewOrder { routing_firm_id: padded("RF"), ..(&expected).into() };
    assert_eq!(encode(Form::Short, order), routed.as_bytes());
}

#[test]
fn an_order_goes_long_for_a_field_that_the_short_form_lacks() {
    let mut plain = NewOrder::limit(1, Capacity::Firm, Side::Buy, 7, SERIES, PRICE);
    (plain.max_floor, plain.min_quantity, plain.custom_group, plain.iso) = (3, 2, 9, true);
    plain.self_trade = SelfTrade::new(Prevention::DecrementOpen);
    (plain.self_trade.by_efid, plain.self_trade.group) = (true, b'z');
    let encode = |order: NewOrder, maker| {
        encoded(|out| Encoder::new(Form::Short, 0).directed_order(out, &order, maker))
    };
    let bytes = encode(plain, Efid::BLANK);
    let FromMember::NewOrderShort(short) = decoded(&bytes) else { panic!("not short") };
    assert_eq!(
        (short.max_floor.get(), short.min_qty.get(), short.custom_group_id.get()),
        (3, 2, 9)
    );
    assert_eq!((short.exec_inst, &short.prevent_match), (b'f', b"dMz"));

    let (long, [mut stop, mut dated, mut random]) = (boe::NewOrder::from(short), [plain; 3]);
    (stop.stop, random.display_range) = (PRICE, 2);
    (dated.terms.time_in_force, dated.expires) = (TimeInForce::Gtd, Time(99));
    for (order, expected) in [
        (stop, boe::NewOrder { ord_type: b'4', stop_px: 10_500.into(), ..long }),
        (dated, boe::NewOrder { time_in_force: b'6', expire_time: 99.into(), ..long }),
        (random, boe::NewOrder { display_range: 2.into(), ..long }),
        (plain, boe::NewOrder { target_party_id: *b"MAKR", ..long }),
    ] {
        assert_eq!(encode(order, Efid(expected.target_party_id)), expected.as_bytes());
    }
}

#[test]
fn what_boe_cannot_say_is_never_dropped_from_a_request() {
    let (mut encoder, out) = (Encoder::new(Form::Long, 0), &mut [0; 256]);
    let [mut directed, mut both, mut grouped] =
        [NewOrder::limit(1, Capacity::Firm, Side::Buy, 7, SERIES, PRICE); 3];
    (directed.directed, both.iso, both.all_or_none) = (FirmId(0), true, true);
    (grouped.self_trade.mode, grouped.self_trade.group) = (Prevention::CancelBoth, 1);
    let [mut by_class, mut by_group] = [MassCancel::new(1); 2];
    (by_class.class, by_group.custom_groups[0]) = (ClassId(0), 1);
    for outcome in [
        encoder.order(out, &directed),
        encoder.order(out, &both),
        encoder.order(out, &grouped),
        encoder.purge(out, &by_class, ""),
        encoder.mass_cancel(out, &by_group, ""),
    ] {
        assert!(matches!(outcome, Err(EncodeError::Inexpressible(_))), "{outcome:?}");
    }
}

#[test]
fn mass_cancels_purges_and_resets_spell_out_their_instructions() {
    let mut encoder = Encoder::new(Form::Long, 0);
    let mut request = MassCancel::new(ClientId::default());
    let expected = boe::MassCancelOrder {
        risk_root: padded("XYZ"),
        mass_cancel_inst: padded("AMNBC"),
        ..numbered(Message::new(), 1)
    };
    assert_eq!(encoded(|out| encoder.mass_cancel(out, &request, "XYZ")), expected.as_bytes());

    (request.id, request.efid, request.unit) = (5.into(), Efid(*b"ABCD"), 2);
    (request.reporting, request.lockout, request.spare_gtc) = (Reporting::Owners, true, true);
    request.custom_groups[3] = 286;
    let mut expected = boe::PurgeOrders {
        mass_cancel_id: padded(5),
        clearing_firm: *b"ABCD",
        mass_cancel_inst: padded("FALBP"),
        ..numbered(Group::with_entries(1), 2)
    };
    expected.header.matching_unit = 2;
    let bytes = encoded(|out| encoder.purge(out, &request, ""));
    assert_eq!(decoded(&bytes), FromMember::PurgeOrders(&expected, &[286.into()]));

    let mut reset = Reset::of_class(6, ClassId(0));
    (reset.firm_level, reset.custom_group, reset.risk_group) = (Clear::Lockout, 4, true);
    let expected = boe::ResetRisk {
        risk_status_id: padded(6),
        risk_reset: padded("SECG"),
        risk_root: padded("XYZ"),
        custom_group_id: 4.into(),
        ..numbered(Message::new(), 3)
    };
    assert_eq!(encoded(|out| encoder.reset_risk(out, &reset, "XYZ")), expected.as_bytes());
}

#[test]
fn a_modify_and_a_cancel_take_the_next_numbers() {
    let mut encoder = Encoder::new(Form::Long, 0);
    let mut modify = Modify::new(0, 5, PRICE);
    (modify.new_id, modify.cancel_on_reject) = ("b-2".parse().unwrap(), true);
    let expected = boe::ModifyOrder {
        cl_ord_id: padded("b-2"),
        orig_cl_ord_id: padded("0"),
        order_qty: 5.into(),
        price: 10_500.into(),
        ord_type: b'2',
        cancel_orig_on_reject: b'Y',
        ..numbered(Message::new(), 1)
    };
    assert_eq!(encoded(|out| encoder.modify(out, &modify)), expected.as_bytes());

    let expected =
        boe::CancelOrder { orig_cl_ord_id: padded(u64::MAX), ..numbered(Message::new(), 2) };
    assert_eq!(encoded(|out| encoder.cancel(out, &Cancel::new(u64::MAX))), expected.as_bytes());
}

#[test]
fn quotes_go_short_only_while_their_sizes_fit() {
    let mut encoder = Encoder::new(Form::Short, 0);
    encoder.send_time = Time(99);
    let mut bulk = Bulk::new(8);
    bulk.reduce = true;
    let mut encode = |size| {
        encoded(|out| encoder.quote(out, &bulk, &[Quote::new(SERIES, Side::Buy, size, PRICE)]))
    };

    let update = boe::QuoteUpdateShort {
        quote_update_id: padded("8"),
        send_time: 99.into(),
        posting_instruction: b'B',
        session_eligibility: b'R',
        size_modifier: b'R',
        ..numbered(Group::with_entries(1), 1)
    };
    let entry = boe::QuoteEntryShort {
        quote_symbol: *b"000011",
        side: b'1',
        open_close: b'O',
        price: 10_500.into(),
        order_qty: 65_535.into(),
        scratch_pad: 0.into(),
    };
    assert_eq!(decoded(&encode(65_535)), FromMember::QuoteUpdateShort(&update, &[entry]));

    let bytes = encode(65_536);
    let FromMember::QuoteUpdate(update, [entry]) = decoded(&bytes) else { panic!("not long") };
    assert_eq!((update.header.sequence_number.get(), update.quote_cnt), (2, 1));
    assert_eq!((entry.order_qty.get(), entry.price.get()), (65_536, 10_500));
}

#[test]
fn a_quotes_terms_become_its_posting_instruction() {
    let letter = |time_in_force, post_only, on_lock| {
        let mut bulk = Bulk::new(1);
        (bulk.terms.time_in_force, bulk.terms.post_only) = (time_in_force, post_only);
        bulk.terms.on_lock = on_lock;
        let mut bytes = [0; 72];
        Encoder::new(Form::Long, 0).quote(&mut bytes, &bulk, &[]).ok().map(|_| bytes[66])
    };
    assert_eq!(letter(TimeInForce::Day, false, OnLock::Adjust), Some(b'B'));
    assert_eq!(letter(TimeInForce::Day, true, OnLock::Adjust), Some(b'P'));
    assert_eq!(letter(TimeInForce::Day, false, OnLock::CancelBack), Some(b'N'));
    assert_eq!(letter(TimeInForce::Day, true, OnLock::CancelBack), Some(b'R'));
    assert_eq!(letter(TimeInForce::Ioc, false, OnLock::Adjust), Some(b'I'));
    assert_eq!(letter(TimeInForce::Ioc, true, OnLock::Adjust), None);
}

#[test]
fn a_refused_request_writes_nothing_and_uses_no_number() {
    let (mut encoder, mut out) = (Encoder::new(Form::Long, 3), [0; 93]);
    let quotes = [Quote::new(SERIES, Side::Buy, 1, PRICE); 256];
    let mut refusal =
        |id: ClientId, count| encoder.quote(&mut out, &Bulk::new(id), &quotes[..count]);
    assert_eq!(refusal(1.into(), 1), Err(EncodeError::NoRoom(94)));
    assert_eq!(refusal(1.into(), 256), Err(EncodeError::EntryCount(256)));
    assert_eq!(refusal(10_u64.pow(16).into(), 0), Err(EncodeError::TooLong("id", 16)));
    assert_eq!(refusal("x".repeat(17).parse().unwrap(), 0), Err(EncodeError::TooLong("id", 16)));
    assert_eq!(encoder.cancel(&mut out[..41], &Cancel::new(1)), Err(EncodeError::NoRoom(42)));
    assert_eq!((encoder.last_sequence, out), (3, [0; 93]));
}

#[test]
fn only_decimal_ids_are_numbers() {
    assert_eq!(id_number(&padded::<20>(u64::MAX)), Some(u64::MAX));
    assert_eq!(id_number(b"0\0\0"), Some(0));
    for field in [&b"\0\0"[..], b"12a\0", b"1\x002", b"99999999999999999999"] {
        assert_eq!(id_number(field), None);
    }
}

#[test]
fn away_prices_and_syncs() {
    let away = AwayPrice::new(SERIES, BestPrices::new(None, Some(PRICE)));
    let entry = PriceEntry { symbol: *b"000011", bid: 0.into(), offer: 10_500.into() };
    let bytes = encoded(|out| encode_prices(out, &[away; 255]));
    assert_eq!(FromFeed::read(&bytes), Ok(Some((FromFeed::Prices(&[entry; 255]), bytes.len()))));
    for count in [0, 256] {
        let refusal = encode_prices(&mut [0; 8192], &vec![away; count]);
        assert_eq!(refusal, Err(EncodeError::EntryCount(count)));
    }
    let sync = feed::Sync { token: 5.into(), ..Message::new() };
    assert_eq!(encoded(|out| encode_sync(out, 5)), sync.as_bytes());
}
