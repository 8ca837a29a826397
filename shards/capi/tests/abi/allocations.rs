//! Sending and polling allocate nothing, even under back-pressure.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::*;

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system allocator does all the work. The trait's other methods go through these.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn sending_and_polling_allocate_nothing() {
    let builder = builder();
    ok(unsafe { sb_builder_bbo_events(builder, 0) });
    let venue = Venue::from(builder, &sized!(sb_settings { ring_slots: 256 }));
    let (handle, rules) = (venue.handle, sb_class_rules::from(&ClassRules::default()));
    let quotes = [
        quote(0, Side::Sell, 110),
        quote(1, Side::Buy, 50),
        quote(1, Side::Sell, 60),
        quote(2, Side::Buy, 110),
    ];
    let mut away =
        [sized!(sb_away_price { series: series(0), bid: cents(90), offer: cents(110) }); 99];
    away[1].series = series(2);
    let named = sb_order { id: 0, id_text: field("named"), efid: field("ALT"), ..buy(0) };
    let modify = sized!(sb_modify { id_text: field("named"), quantity: 20, limit: cents(110) });
    let legs = [(Side::Buy, 0), (Side::Sell, 1)]
        .map(|(side, index)| sb_leg::from(&Leg::new(side, 1, series(index).into())));
    let (spread, stop) = (SeriesId::strategy(XYZ.into(), 0), Price::from_cents(55));
    let cross = (&Cross::new(2, AuctionKind::Aim, Side::Buy, spread, stop)).into();
    let parties = [3, 4].map(|id| (&CrossParty::new(id, Capacity::Firm, 5)).into());
    let listing = sized!(sb_series { osi: field("XYZ270115P00010000") });
    let limit = sized!(sb_risk_limit { firm: sb_firm_id(2), class_id: XYZ, amount: 5 });
    let (mut kinds, mut text) = (0_u32, [0; SB_TEXT_SIZE]);
    let mut hear = |event: &sb_event| {
        kinds |= 1 << event.kind as u8;
        if let Some(why) = event.why {
            ok(unsafe { sb_format_why(why, text.as_mut_ptr(), text.len()) });
        }
    };

    let before = ALLOCATIONS.get();
    assert!(before > 0);
    unsafe {
        ok(sb_set_rules(handle, XYZ, &rules));
        ok(sb_list_series(handle, XYZ, &listing, null_mut()));
        ok(sb_send_away(handle, away.as_ptr(), away.len()));
        ok(sb_send_quotes(handle, MAKER, &sized!(sb_bulk {}), quotes.as_ptr(), quotes.len()));
        ok(sb_send_strategy(handle, BROKER, &sized!(sb_strategy {}), legs.as_ptr(), 2));
        ok(sb_send_cross(handle, BROKER, &cross, parties.as_ptr(), 2));
        ok(venue.order(&named));
        ok(sb_read_book(handle, spread.into()));
        ok(sb_read_book(handle, series(0)));
        ok(sb_read_prices(handle, XYZ));
        venue.drain(&mut hear);
        ok(sb_set_risk_limit(handle, &limit));
        ok(sb_send_modify(handle, BROKER, &modify));
        ok(sb_send_cancel(handle, BROKER, &sized!(sb_cancel { id: 99 })));
        ok(sb_send_mass_cancel(handle, BROKER, &sized!(sb_mass_cancel {})));
        ok(sb_send_reset(handle, BROKER, &sized!(sb_reset {})));
        ok(sb_sync(handle, 1));
        venue.drain(&mut hear);
        ok(sb_wait(handle, 1));
    }
    let taken = (10..1_000).take_while(|&id| venue.order(&buy(id)) == SB_OK).count();
    let (refusal, mut accepted) = (venue.order(&buy(1_000)), 0);
    venue.drain(|event| accepted += usize::from(event.kind == SB_EVENT_ACCEPTED));
    assert_eq!(ALLOCATIONS.get(), before);

    fails(refusal, SB_FULL, "the ring to the shard is full");
    assert_eq!(accepted, taken);
    let absent = [SB_EVENT_LEG_FILLED, SB_EVENT_CROSS_REJECTED, SB_EVENT_PURGED].map(|it| it as u8);
    for kind in (1..=SB_EVENT_SYNCED as u8).filter(|kind| !absent.contains(kind)) {
        assert!(kinds & 1 << kind != 0, "no event of kind {kind} was polled");
    }
}
