//! What PITCH's framing passes over, and what it refuses.

use proptest::prelude::*;
use strikebook_net::pitch::*;
use zerocopy::IntoBytes;

use crate::{from_hex, seeded};

pub fn datagram(count: u8, body: &[u8]) -> Vec<u8> {
    let length = (8 + body.len() as u16).into();
    [UnitHeader { length, count, unit: 1, sequence: 1.into() }.as_bytes(), body].concat()
}

#[test]
fn unit_header() {
    assert_eq!(datagram(2, &[0; 41])[..8], from_hex("3100 02 01 01000000"));
}

#[test]
fn new_fields_and_new_types_are_passed_over() {
    let bytes = datagram(2, &from_hex("03 77 01 0A 20 98850000 68113560"));
    let messages: Vec<_> = Datagram::read(&bytes).unwrap().messages().collect();
    let [PitchMessage::Unknown([3, 0x77, 1]), PitchMessage::Time(time)] = messages[..] else {
        panic!("{messages:?}");
    };
    assert_eq!(time.time, 34_200);
}

#[test]
fn lengths_and_counts_must_fit() {
    assert!(Datagram::read(&datagram(0, &[])).is_ok());
    for (count, body) in [(1, ""), (0, "0277"), (1, "0377"), (1, "0077"), (1, "027701")] {
        assert!(Datagram::read(&datagram(count, &from_hex(body))).is_err(), "{body}");
    }
    assert!(Datagram::read(&[datagram(1, &[]), vec![2, 0x77]].concat()).is_err());
    assert!(Datagram::read_from_stream(&[0, 0]).is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_message_is_read_or_unknown(
        message_type in prop::sample::select(SHAPES).prop_map(|shape| shape.message_type as u8),
        body in prop::collection::vec(any::<u8>(), 0..=253),
    ) {
        let bytes = datagram(1, &[vec![2 + body.len() as u8, message_type], body].concat());
        prop_assert_eq!(Datagram::read(&bytes).unwrap().messages().count(), 1);
    }
}
