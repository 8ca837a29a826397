//! The BOE, PITCH and away-feed codecs, and the client's encoders.

mod boe_examples;
mod boe_framing;
mod encoders;
mod feed;
mod manual;
mod pitch;
mod pitch_examples;

use std::fmt::Debug;

use proptest::test_runner::{Config, RngSeed};
use strikebook_net::wire::Framed;

fn from_hex(hex: &str) -> Vec<u8> {
    let digits: Vec<u8> = hex.chars().filter_map(|digit| Some(digit.to_digit(16)? as u8)).collect();
    digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}

/// Checks that `stream`, which starts with `message` in `size` bytes, gives nothing until that
/// message is whole and exactly it from then on.
#[track_caller]
fn check_every_split<'a, M: Copy + Debug + PartialEq>(
    read: impl Fn(&'a [u8]) -> Framed<M>,
    stream: &'a [u8],
    message: M,
    size: usize,
) {
    assert!(stream.len() >= size);
    for arrived in 0..=stream.len() {
        let expected = (arrived >= size).then_some((message, size));
        assert_eq!(read(&stream[..arrived]), Ok(expected), "after {arrived} bytes");
    }
}

/// The start, length and type of a message, and nothing more.
fn prefix(start: [u8; 2], length: u16, message_type: u16) -> Vec<u8> {
    [start, length.to_le_bytes(), message_type.to_le_bytes()].concat()
}

fn seeded() -> Config {
    Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
