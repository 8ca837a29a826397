//! The size rule, as programs that were built against other versions meet it.

use std::mem::offset_of;

use zerocopy::Immutable;

use super::*;

/// A struct as a version with another size has it, cut short or followed by zeros.
fn resized<T: IntoBytes + Immutable>(value: &T, size: usize) -> Vec<u8> {
    let mut bytes = value.as_bytes().to_vec();
    bytes.resize(size, 0);
    bytes[..4].copy_from_slice(&(size as u32).to_ne_bytes());
    bytes
}

#[test]
fn an_older_struct_gets_defaults_for_the_rest() {
    let (venue, mut ioc) = (Venue::new(), buy(1));
    ioc.time_in_force = sb_time_in_force::Ioc;
    ok(venue.order(&ioc));
    assert_eq!(venue.settle(), ["accepted 1", "cancelled 1 unfilled"]);
    ioc.size = offset_of!(sb_order, time_in_force) as u32;
    ok(venue.order(&ioc));
    assert_eq!(venue.settle(), ["accepted 1"]);
    ioc.size = offset_of!(sb_order, side) as u32;
    fails(venue.order(&ioc), SB_BAD_ARGUMENT, "sb_order.side");
}

#[test]
fn older_rules_get_the_default_rules_and_not_zeros() {
    let (venue, size) = (Venue::new(), size_of::<sb_class_rules>());
    let mut rules = got(|out| unsafe { sb_class_rules_init(out, size) });
    rules.ticks = sb_ticks::Nickel;
    let older = resized(&rules, offset_of!(sb_class_rules, band_up_to));
    ok(unsafe { sb_set_rules(venue.handle, XYZ, older.as_ptr().cast()) });
    assert_eq!(got(|out| unsafe { sb_get_rules(venue.handle, XYZ, out, size) }), rules);
}

#[test]
fn a_newer_struct_is_taken_only_if_the_rest_is_zero() {
    let (venue, ours) = (Venue::new(), size_of::<sb_order>());
    let mut newer = resized(&buy(1), ours + 16);
    ok(venue.order(newer.as_ptr().cast()));
    newer[ours + 15] = 1;
    fails(venue.order(newer.as_ptr().cast()), SB_BAD_ARGUMENT, &format!("byte {}", ours + 15));
    assert_eq!(venue.settle(), ["accepted 1"]);
}

#[test]
fn a_size_that_was_never_set_is_refused() {
    let venue = Venue::new();
    for size in [0, 3, 4_097, u32::MAX] {
        let words = format!("the size of sb_order is {size}");
        fails(venue.order(&sb_order { size, ..buy(1) }), SB_BAD_ARGUMENT, &words);
    }
}

#[test]
fn the_first_size_in_an_array_is_its_stride() {
    let (venue, bulk) = (Venue::new(), sized!(sb_bulk { id: 7 }));
    let send = |bytes: &[u8]| unsafe {
        sb_send_quotes(venue.handle, MAKER, &bulk, bytes.as_ptr().cast(), 3)
    };
    // The odd strides leave most of the structs unaligned.
    for (stride, price) in [(25, 101), (32, 102), (45, 103)] {
        let mut array = [0, 1, 2].map(|it| resized(&quote(it, Side::Buy, price), stride)).concat();
        ok(send(&array));
        ok(unsafe { sb_read_prices(venue.handle, XYZ) });
        let mut bids = Vec::new();
        venue.drain(|event| bids.extend(event.prices.map(|prices| prices.bid)));
        assert_eq!(bids, [cents(price); 3]);
        array[2 * stride] = 0;
        fails(send(&array), SB_BAD_ARGUMENT, &format!("sb_quote [2] is not {stride}"));
    }
}

#[test]
fn the_library_writes_only_as_much_as_the_caller_has() {
    let (ours, defaults) = (size_of::<sb_capacities>(), sb_capacities::from(Capacities::default()));
    for size in [8, ours, ours + 8] {
        let mut bytes = [0xFF; 64];
        ok(unsafe { sb_capacities_init(bytes.as_mut_ptr().cast(), size) });
        assert_eq!(bytes[..size], resized(&defaults, size));
        assert!(bytes[size..].iter().all(|&byte| byte == 0xFF));
    }
    let mut bytes = [0xFF_u8; 16];
    ok(unsafe { sb_init(bytes.as_mut_ptr().cast(), 12) });
    assert_eq!(bytes[..], [resized(&0_u32, 12), vec![0xFF; 4]].concat());
}
