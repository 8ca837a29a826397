//! What BOE framing takes and refuses, and how soon.

use proptest::prelude::*;
use strikebook_net::boe::*;
use zerocopy::{FromBytes, IntoBytes};

use crate::{check_every_split, prefix, seeded};

/// A message of `size` bytes in all, whose body is zeros.
fn blank(message_type: u16, size: usize) -> Vec<u8> {
    let mut bytes = prefix(Header::START, (size - 2) as u16, message_type);
    bytes.resize(size, 0);
    bytes
}

#[track_caller]
fn check_refused(bytes: &[u8], arrived: usize, text: &str) {
    assert_eq!(FromMember::read(&bytes[..arrived - 1]), Ok(None));
    assert_eq!(FromMember::read(&bytes[..arrived]).unwrap_err().to_string(), text);
}

#[test]
fn a_bad_header_is_refused_as_soon_as_it_shows() {
    let header = |length, message_type| prefix(Header::START, length, message_type);
    check_refused(b"GET / ", 2, "bad start of message 47 45, expected B0 E3");
    for length in [0, 9, 5681, u16::MAX] {
        let text = format!("message length {length} is not from 10 to 5680");
        check_refused(&header(length, NewOrder::TYPE), 4, &text);
    }
    check_refused(&header(10, 0x1234), 6, "unknown message type 0x1234");
    check_refused(&header(10, ServerHeartbeat::TYPE), 6, "unknown message type 0x01F8");
    check_refused(&header(204, NewOrder::TYPE), 6, "length 204 is wrong for message type 0x07D1");
    check_refused(&header(62, 0x07D3), 6, "New Order Cross (0x07D3) is not supported");
}

#[test]
fn each_type_takes_only_its_own_lengths() {
    let layouts = [
        (LoginRequest::TYPE, 30, 5),
        (LogoutRequest::TYPE, 10, 0),
        (ClientHeartbeat::TYPE, 10, 0),
        (NewOrder::TYPE, 203, 0),
        (NewOrderShort::TYPE, 127, 0),
        (NewComplexInstrument::TYPE, 37, 27),
        (NewComplexOrder::TYPE, 184, 1),
        (NewComplexOrderShort::TYPE, 131, 1),
        (CancelOrder::TYPE, 40, 0),
        (ModifyOrder::TYPE, 127, 0),
        (QuoteUpdate::TYPE, 70, 22),
        (QuoteUpdateShort::TYPE, 50, 16),
        (ResetRisk::TYPE, 49, 0),
        (MassCancelOrder::TYPE, 62, 0),
        (PurgeOrders::TYPE, 63, 2),
    ];
    for (message_type, fixed, entry) in layouts {
        let taken =
            |&length: &u16| FromMember::read(&prefix(Header::START, length, message_type)).is_ok();
        let mut expected: Vec<u16> = (0..=255).map(|count| fixed + count * entry).collect();
        expected.dedup();
        expected.retain(|&length| length <= 5680);
        assert_eq!((0..=u16::MAX).filter(taken).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn documented_types_are_told_from_unknown_ones_and_every_text_fits_a_logout() {
    let mut unsupported = Vec::new();
    for message_type in 0..=u16::MAX {
        let error = FromMember::read(&prefix(Header::START, 11, message_type)).unwrap_err();
        assert!(error.to_string().len() <= 60, "{error}");
        if matches!(error, FrameError::UnsupportedType { .. }) {
            unsupported.push(message_type);
        }
    }
    assert_eq!(unsupported, [2003, 2004]);
}

#[test]
fn a_quote_count_that_disagrees_with_the_length_is_still_a_frame() {
    for count in [0, 21, 255] {
        let bytes = blank(QuoteUpdate::TYPE, QuoteUpdate::size_with(count));
        let Ok(Some((FromMember::QuoteUpdate(update, entries), _))) = FromMember::read(&bytes)
        else {
            panic!("{count} entries were refused");
        };
        assert_eq!((update.quote_cnt, entries.len()), (0, count.into()));
    }
}

#[test]
fn a_short_order_widens_with_every_field() {
    let mut bytes = prefix(Header::START, 127, NewOrderShort::TYPE);
    bytes.extend(1..=123);
    let short = NewOrderShort::ref_from_bytes(&bytes).unwrap();
    let long = NewOrder::from(short);
    assert_eq!(long.as_bytes()[..6], NewOrder::new().as_bytes()[..6]);
    let rest: Vec<u8> = long.as_bytes()[6..].iter().copied().filter(|&byte| byte != 0).collect();
    assert_eq!(rest, bytes[6..]);
}

#[test]
fn a_short_complex_order_widens_with_every_field() {
    let mut bytes = prefix(Header::START, 131, NewComplexOrderShort::TYPE);
    bytes.extend(1..=127);
    let long = NewComplexOrder::from(NewComplexOrderShort::ref_from_bytes(&bytes).unwrap());
    let rest: Vec<u8> = long.as_bytes()[6..].iter().copied().filter(|&byte| byte != 0).collect();
    assert_eq!(rest, bytes[6..]);
}

#[test]
fn a_member_passes_over_new_fields_and_new_types() {
    let longer = blank(OrderRejected::TYPE, size_of::<OrderRejected>() + 9);
    let known = OrderRejected::ref_from_prefix(&longer).unwrap().0;
    check_every_split(FromExchange::read, &longer, FromExchange::OrderRejected(known), 120);

    let unknown = blank(0x7777, 20);
    let header = Header::ref_from_prefix(&unknown).unwrap().0;
    check_every_split(FromExchange::read, &unknown, FromExchange::Unknown(header, &[0; 8]), 20);
}

#[test]
fn a_report_has_the_entries_that_it_counts() {
    let mut bytes = blank(QuoteUpdateAcknowledgment::TYPE, QuoteUpdateAcknowledgment::size_with(3));
    let mut entries_with_count = |count| {
        bytes[46] = count;
        FromExchange::read(&bytes).map(|frame| match frame {
            Some((FromExchange::QuoteUpdateAcknowledgment(_, entries), 80)) => entries.len(),
            other => panic!("{other:?}"),
        })
    };
    assert_eq!(entries_with_count(2), Ok(2));
    assert_eq!(entries_with_count(3), Ok(3));
    let too_short = FrameError::WrongLength { message_type: 0x09D5, length: 78 };
    assert_eq!(entries_with_count(4), Err(too_short));
}

#[test]
fn a_report_that_is_too_short_for_its_type_is_refused() {
    let wrong = FrameError::WrongLength { message_type: 0x09D3, length: 125 };
    assert_eq!(FromExchange::read(&prefix(Header::START, 125, OrderExecution::TYPE)), Err(wrong));
}

/// Mostly plausible headers, since random bytes seldom get past the first two.
fn streams() -> impl Strategy<Value = Vec<u8>> {
    let start = prop_oneof![9 => Just(Header::START), 1 => any::<[u8; 2]>()];
    let length =
        prop_oneof![0..300_u16, prop::sample::select(&[10, 35, 66, 92, 127, 203]), any::<u16>()];
    let message_type = prop_oneof![0..5_u16, 500..506_u16, 2000..2018_u16, 2500..2528_u16];
    let body = prop::collection::vec(prop_oneof![0..4_u8, any::<u8>()], 0..320);
    (start, length, message_type, body).prop_map(|(start, length, message_type, body)| {
        [prefix(start, length, message_type), body].concat()
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_bytes_give_a_verdict_that_more_bytes_never_change(stream in streams()) {
        let announced = usize::from(u16::from_le_bytes([stream[2], stream[3]])) + 2;
        macro_rules! check {
            ($read:expr) => {
                let last = $read(&stream);
                match last {
                    Ok(Some((_, size))) => prop_assert_eq!(size, announced),
                    Ok(None) => prop_assert!(stream.len() < announced),
                    Err(error) => prop_assert!(error.to_string().len() <= 60),
                }
                let verdicts = (0..=stream.len()).map(|arrived| $read(&stream[..arrived]));
                prop_assert!(verdicts.skip_while(|early| *early == Ok(None)).all(|v| v == last));
            };
        }
        check!(FromMember::read);
        check!(FromExchange::read);
    }
}
