//! PITCH's framing, its messages, and the books that are built from them.

#![no_main]

use strikebook_fuzz::check_stream;
use strikebook_net::pitch::{BookBuilder, Datagram, Feed, PitchMessage};
use strikebook_shards::Side;

/// Takes a message from the front, after a byte that says whether it is a spin's and gives its
/// number. Each gets a good header, which few bytes would have by chance.
fn next_datagram(bytes: &mut &[u8]) -> Option<(bool, Vec<u8>)> {
    let way = *bytes.split_off_first()?;
    let frame = bytes.split_off(..usize::from(*bytes.first()?))?;
    let sequence = u32::from(way >> 1).wrapping_sub(8).to_le_bytes();
    let length = (8 + frame.len() as u16).to_le_bytes();
    Some((way & 1 == 1, [&length[..], &[1, 1], &sequence, frame].concat()))
}

fn build(feed: Feed, mut bytes: &[u8]) {
    let mut builder = BookBuilder::new(feed);
    while let Some((is_spin, datagram)) = next_datagram(&mut bytes) {
        match Datagram::read(&datagram) {
            Ok(datagram) if is_spin => builder.handle_spin(datagram, |_| {}),
            Ok(datagram) => builder.handle_datagram(datagram, |_| {}),
            Err(_) => {}
        }
    }
    assert!(!builder.is_current() || builder.gaps().next().is_none());
    let books = builder.books();
    for (symbol, _) in books.statuses() {
        for side in Side::BOTH {
            assert!(books.levels(symbol, side).len() <= books.order_count());
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check_stream(Datagram::read_from_stream, bytes);
    std::hint::black_box(format!("{:?}", PitchMessage::read(bytes)));
    build(Feed::Depth, bytes);
    build(Feed::Complex, bytes);
});
