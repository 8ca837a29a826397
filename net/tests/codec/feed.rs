//! The away feed's released bytes, and its framing.

use proptest::prelude::*;
use strikebook_net::feed::*;
use zerocopy::{FromBytes, IntoBytes};

use crate::{check_every_split, from_hex, prefix, seeded};

/// Checks a message against its released bytes, whose trailing zeros are left out.
#[track_caller]
fn released(message: &[u8], hex: &str, size: usize) -> Vec<u8> {
    let mut bytes = from_hex(hex);
    bytes.resize(size, 0);
    assert_eq!(message, bytes);
    bytes.repeat(2)
}

#[test]
fn login_and_its_response() {
    let (id, sub_id, password) = (*b"FEED", *b"0001", padded("DEMO"));
    let login = Login { version: VERSION.into(), id, sub_id, password, ..Login::new() };
    let stream = released(login.as_bytes(), "5346 1800 0100 0100 46454544 30303031 44454D4F", 26);
    check_every_split(FromFeed::read, &stream, FromFeed::Login(&login), 26);

    let (status, text) = (LoginResponse::NOT_AUTHORIZED, padded("no"));
    let response = LoginResponse { status, text, ..Message::new() };
    let stream = released(response.as_bytes(), "5346 4100 0200 4E 6E6F", 67);
    check_every_split(FromExchange::read, &stream, FromExchange::LoginResponse(&response), 67);
}

#[test]
fn prices() {
    let entries = [
        PriceEntry { symbol: *b"000000", bid: 10_500.into(), offer: 11_000.into() },
        PriceEntry { symbol: *b"000001", bid: 0.into(), offer: 500.into() },
    ];
    let hex = "5346 3000 0300 303030303030 0429000000000000 F82A000000000000
               303030303031 0000000000000000 F401000000000000";
    let stream =
        released(&[Prices::with_entries(2).as_bytes(), entries.as_bytes()].concat(), hex, 50);
    check_every_split(FromFeed::read, &stream, FromFeed::Prices(&entries), 50);
}

#[test]
fn sync_and_its_answer() {
    let sync = Sync { token: 7.into(), ..Sync::new() };
    let stream = released(sync.as_bytes(), "5346 0C00 0400 07", 14);
    check_every_split(FromFeed::read, &stream, FromFeed::Sync(&sync), 14);

    let synced = Synced { token: 7.into(), refused: 3.into(), ..Synced::new() };
    let stream = released(synced.as_bytes(), "5346 1400 0500 0700000000000000 03", 22);
    check_every_split(FromExchange::read, &stream, FromExchange::Synced(&synced), 22);
}

#[test]
fn heartbeat_and_logout_go_both_ways() {
    let stream = released(Heartbeat::new().as_bytes(), "5346 0400 0600", 6);
    check_every_split(FromFeed::read, &stream, FromFeed::Heartbeat, 6);
    check_every_split(FromExchange::read, &stream, FromExchange::Heartbeat, 6);

    let logout = Logout { text: padded("bye"), ..Logout::new() };
    let stream = released(logout.as_bytes(), "5346 4000 0700 627965", 66);
    check_every_split(FromFeed::read, &stream, FromFeed::Logout(&logout), 66);
    check_every_split(FromExchange::read, &stream, FromExchange::Logout(&logout), 66);
}

#[test]
fn a_batch_holds_1_to_255_whole_entries() {
    let taken =
        |&length: &u16| FromFeed::read(&prefix(Header::START, length, Prices::TYPE)).is_ok();
    let expected: Vec<u16> = (1..=255).map(|count| 4 + 22 * count).collect();
    assert_eq!((0..=u16::MAX).filter(taken).collect::<Vec<_>>(), expected);
}

#[test]
fn a_bad_header_is_refused_without_a_body() {
    let refusal = |bytes: &[u8]| FromFeed::read(bytes).unwrap_err().to_string();
    assert_eq!(refusal(&[0xB0, 0xE3]), "bad start of message B0 E3, expected 53 46");
    assert_eq!(refusal(b"SF\0\0"), "message length 0 is not from 4 to 5614");
    assert_eq!(refusal(b"SF\x14\0\x05\0"), "unknown message type 0x0005");
    assert_eq!(refusal(b"SF\x0D\0\x04\0"), "length 13 is wrong for message type 0x0004");
}

#[test]
fn a_feed_passes_over_new_fields_and_new_types() {
    check_every_split(FromExchange::read, b"SF\x06\0\x06\0ab", FromExchange::Heartbeat, 8);
    let unknown = b"SF\x06\0\x63\0ab";
    let header = Header::ref_from_prefix(unknown).unwrap().0;
    check_every_split(FromExchange::read, unknown, FromExchange::Unknown(header, b"ab"), 8);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_bytes_give_their_announced_size_or_no_message(
        length in 0..80_u16,
        message_type in 0..9_u16,
        body in prop::collection::vec(any::<u8>(), 0..100),
    ) {
        let stream = [prefix(Header::START, length, message_type), body].concat();
        let announced = usize::from(length) + 2;
        let expected = (stream.len() >= announced).then_some(announced);
        let sizes = [
            FromFeed::read(&stream).map(|frame| frame.map(|(_, size)| size)),
            FromExchange::read(&stream).map(|frame| frame.map(|(_, size)| size)),
        ];
        prop_assert!(sizes.into_iter().flatten().all(|size| size == expected));
    }
}
