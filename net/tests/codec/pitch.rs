//! Complex PITCH: the bytes of the specification's examples, and what its framing refuses.

use proptest::prelude::*;
use strikebook_net::pitch::*;
use zerocopy::IntoBytes;

use crate::{from_hex, seeded};

const OFFSET: u32 = 447_000;

fn base_36(text: &str) -> u64 {
    u64::from_str_radix(text, 36).unwrap()
}

fn datagram(count: u8, body: &[u8]) -> Vec<u8> {
    let length = (8 + body.len() as u16).into();
    [UnitHeader { length, count, unit: 1, sequence: 1.into() }.as_bytes(), body].concat()
}

#[track_caller]
fn check(hex: &str, encoded: &[u8], decoded: ComplexMessage<'_>) {
    assert_eq!(encoded, from_hex(hex));
    let bytes = datagram(2, &encoded.repeat(2));
    let messages: Vec<_> = Datagram::read(&bytes).unwrap().complex_messages().collect();
    assert_eq!(messages, [decoded; 2]);
}

#[test]
fn unit_header() {
    assert_eq!(datagram(2, &[0; 41])[..8], from_hex("3100 02 01 01000000"));
}

#[test]
fn time_and_end_of_session() {
    let time = Time { time: 34_200.into(), ..Message::new() };
    check("06 20 98850000", time.as_bytes(), ComplexMessage::Time(&time));
    let end = EndOfSession { time_offset: OFFSET.into(), ..Message::new() };
    check("06 2D 18D20600", end.as_bytes(), ComplexMessage::EndOfSession(&end));
}

#[test]
fn definition() {
    let definition = ComplexInstrumentDefinition {
        time_offset: OFFSET.into(),
        complex_instrument_id: *b"C00012",
        underlying: spaced("ZVZZT"),
        instrument_type: *b"O\0\0\0",
        ..Group::with_entries(2)
    };
    let legs = [("000001", -1), ("000002", 1)].map(|(symbol, ratio)| LegDefinition {
        symbol: spaced(symbol),
        ratio: ratio.into(),
        security_type: b'O',
    });
    check(
        "33 9A 18D20600 433030303132 5A565A5A54202020 4F000000 02
         3030303030312020 FFFFFFFF 4F 3030303030322020 01000000 4F",
        &[definition.as_bytes(), legs.as_bytes()].concat(),
        ComplexMessage::ComplexInstrumentDefinition(&definition, &legs),
    );
}

#[test]
fn auctions() {
    let (time_offset, auction_id) = (OFFSET.into(), base_36("631WC4000005").into());
    let notice = AuctionNotification {
        time_offset,
        complex_instrument_id: *b"C00012",
        auction_id,
        auction_type: b'O',
        side: b'B',
        quantity: 100.into(),
        customer_indicator: b'C',
        participant_id: *b"EFID",
        auction_end_offset: 947_000.into(),
        client_id: *b"CLID",
        ..Message::new()
    };
    check(
        "2F AD 18D20600 433030303132 05405B778F561D0B 4F 42 0000000000000000 64000000 43
         45464944 38730E00 434C4944",
        notice.as_bytes(),
        ComplexMessage::AuctionNotification(&notice),
    );
    let cancel = AuctionCancel { time_offset, auction_id, ..Message::new() };
    let decoded = ComplexMessage::AuctionCancel(&cancel);
    check("0E AE 18D20600 05405B778F561D0B", cancel.as_bytes(), decoded);
    let trade = AuctionTrade {
        time_offset,
        auction_id,
        execution_id: base_36("0AAP09VEC").into(),
        price: 1_025_000.into(),
        quantity: 100.into(),
        ..Message::new()
    };
    check(
        "22 AF 18D20600 05405B778F561D0B 342B46E0BB000000 E8A30F0000000000 64000000",
        trade.as_bytes(),
        ComplexMessage::AuctionTrade(&trade),
    );
}

#[test]
fn new_fields_and_new_types_are_passed_over() {
    let bytes = datagram(2, &from_hex("03 77 01 0A 20 98850000 68113560"));
    let messages: Vec<_> = Datagram::read(&bytes).unwrap().complex_messages().collect();
    let [ComplexMessage::Unknown([3, 0x77, 1]), ComplexMessage::Time(time)] = messages[..] else {
        panic!("{messages:?}");
    };
    assert_eq!(time.time, 34_200);
}

#[test]
fn lengths_and_counts_must_fit() {
    assert!(Datagram::read(&datagram(0, &[])).is_ok());
    for (count, body) in [(1, ""), (0, "0277"), (1, "0377"), (1, "0077"), (1, "027701")] {
        assert_eq!(Datagram::read(&datagram(count, &from_hex(body))), Err(BadDatagram), "{body}");
    }
    assert_eq!(Datagram::read(&[datagram(1, &[]), vec![2, 0x77]].concat()), Err(BadDatagram));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_message_is_read_or_unknown(
        message_type in prop::sample::select(&[0x20_u8, 0x2D, 0x9A, 0xAD, 0xAE, 0xAF]),
        body in prop::collection::vec(any::<u8>(), 0..=253),
    ) {
        let bytes = datagram(1, &[vec![2 + body.len() as u8, message_type], body].concat());
        prop_assert_eq!(Datagram::read(&bytes).unwrap().complex_messages().count(), 1);
    }
}
