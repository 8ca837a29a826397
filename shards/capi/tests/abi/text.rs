//! Reading and printing prices, symbols, ids and reasons.

use std::ffi::CString;

use super::*;

#[test]
fn prices_are_exact() {
    unsafe {
        assert_eq!(got(|out| sb_parse_price(c"-0.8".as_ptr(), out)), cents(-80));
        assert_eq!(printed(|text, room| sb_format_price(sb_price(12_345), text, room)), "1.2345");
        let result = sb_parse_price(c"1.00001".as_ptr(), &mut cents(0));
        fails(result, SB_BAD_ARGUMENT, "too many decimal places");
        let result = sb_format_price(sb_price(1 << 40), [0; 32].as_mut_ptr(), 32);
        fails(result, SB_BAD_ARGUMENT, "too many for a price");
    }
}

#[test]
fn text_that_does_not_fit_is_not_cut_short() {
    let mut text = field::<8>("#######");
    let mut print = |room| (unsafe { sb_format_price(cents(110), text.as_mut_ptr(), room) }, text);
    assert_eq!(print(0), (SB_BAD_ARGUMENT, field("#######")));
    let (result, after) = print(4);
    fails(result, SB_BAD_ARGUMENT, "needs 5 bytes, but has 4");
    assert_eq!((text_of(&after), text_of(&after[4..])), ("", "###"));
    assert_eq!(print(5), (SB_OK, field("1.10\0##")));
}

#[test]
fn symbols_are_read_and_printed() {
    unsafe {
        let name = c"xyz1  270115P00012500".as_ptr();
        let mut osi = got(|out| sb_parse_osi(name, out, size_of::<sb_osi>()));
        let parts = (text_of(&osi.root), osi.expiry, osi.is_put, osi.strike);
        assert_eq!(parts, ("XYZ1", 20_270_115, true, cents(1_250)));
        assert_eq!(printed(|text, room| sb_format_osi(&osi, text, room)), "XYZ1270115P00012500");
        osi.strike.0 += 1;
        fails(sb_format_osi(&osi, [0; 32].as_mut_ptr(), 32), SB_BAD_ARGUMENT, "thousandths");

        let second = sb_series_at(sb_class_id(2), 61);
        assert_eq!(printed(|text, room| sb_format_symbol(second, text, room)), "004OnV");
        assert_eq!(got(|out| sb_parse_symbol(c"004OnV".as_ptr(), out)), second);
        assert_eq!((sb_series_class(second).0, sb_series_index(second)), (2, 61));
        let strategy = got(|out| sb_parse_symbol(c"bVJxYW".as_ptr(), out));
        assert!(sb_is_strategy(strategy) && !sb_is_strategy(second));
        fails(sb_format_symbol(sb_series_id(0), [0; 8].as_mut_ptr(), 8), SB_UNKNOWN, "the id 0");
    }
}

#[test]
fn reasons_have_words_numbers_and_rules() {
    let mut why = Why::new(Reason::WouldLock, Detail::AwayQuote);
    (why.price, why.reference) = (Price::from_cents(111), Price::from_cents(110));
    let why = sb_why::from(why);
    unsafe {
        let words = printed(|text, room| sb_format_why(&why, text, room));
        assert_eq!(words, "1.11 would lock or cross the away quote at 1.10");
        assert_eq!(printed(|text, room| sb_format_rule(&why, text, room)), "21.1(i)(1)(A)");
        assert_eq!(printed(|text, room| sb_format_rule(&Why::NONE.into(), text, room)), "");
        let reason = MaybeUninit::new(got(|out| sb_parse_reason(c"fat-finger".as_ptr(), out)));
        assert_eq!(printed(|text, room| sb_format_reason(reason, text, room)), "fat-finger");
        let phase = MaybeUninit::new(got(|out| sb_parse_phase(c"gth".as_ptr(), out)));
        assert_eq!(printed(|text, room| sb_format_phase(phase, text, room)), "gth");
    }
}

#[test]
fn every_reason_fits_the_stated_buffer() {
    let details = (0..=u8::MAX).filter_map(|byte| Detail::try_read_from_bytes(&[byte]).ok());
    for (detail, &reason) in details.flat_map(|it| Reason::ALL.iter().map(move |why| (it, why))) {
        let widest = sb_price(-1_234_567_891);
        let why = sb_why {
            price: widest,
            reference: widest,
            buffer: widest,
            ..Why::new(reason, detail).into()
        };
        assert_ne!(printed(|text, room| unsafe { sb_format_why(&why, text, room) }), "");
    }
}

#[test]
fn ticks_are_those_of_the_rule() {
    let (penny, [buy, sell]) =
        (MaybeUninit::new(sb_ticks::Penny), [sb_side::Buy, sb_side::Sell].map(MaybeUninit::new));
    unsafe {
        assert_eq!(got(|out| sb_tick_increment(penny, cents(300), out)), cents(5));
        assert_eq!(got(|out| sb_round_back(penny, sell, cents(305), out)), cents(305));
        assert_eq!(got(|out| sb_tick_back(penny, sell, cents(305), out)), cents(310));
        assert_eq!(got(|out| sb_tick_back(penny, buy, cents(1), out)), cents(0));
    }
}

#[test]
fn a_long_message_is_cut_at_a_character_and_belongs_to_its_thread() {
    let (venue, name) = (Venue::new(), CString::new("é".repeat(999)).unwrap());
    let result = unsafe { sb_find_class(venue.handle, name.as_ptr(), &mut sb_class_id(0)) };
    fails(result, SB_UNKNOWN, "no class is called \"éé");
    assert_eq!(std::thread::spawn(message).join().unwrap(), "");
}
