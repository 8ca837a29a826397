//! The C ABI, called as C would call it.

#![expect(unsafe_code, reason = "it calls the C functions")]
#![expect(
    clippy::undocumented_unsafe_blocks,
    reason = "each call passes live objects, or pointers that the library must refuse"
)]

mod allocations;
mod arguments;
mod fields;
mod header;
mod lifetimes;
mod scenarios;
mod setup;
mod sizes;
mod text;
mod to_c;
mod to_rust;
mod vocabulary;

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use strikebook_capi::sb_event_kind::*;
use strikebook_capi::sb_result::*;
use strikebook_capi::*;
use strikebook_shards::*;
use zerocopy::{IntoBytes, TryFromBytes};

/// An order session and a bulk session on the first handle, and an order session on the second.
const BROKER: sb_session_id = sb_session_id(1);
const MAKER: sb_session_id = sb_session_id(2);
const OTHER_HANDLE: sb_session_id = sb_session_id(3);
const XYZ: sb_class_id = sb_class_id(1);

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// A struct with its size set, these fields, and zero in the rest.
macro_rules! sized {
    ($name:ident { $($field:ident: $value:expr),* $(,)? }) => {{
        let mut it = $name::try_read_from_bytes(&[0; size_of::<$name>()]).unwrap();
        it.size = size_of::<$name>() as u32;
        $(it.$field = $value;)*
        it
    }};
}
use sized;

fn message() -> String {
    unsafe { CStr::from_ptr(sb_last_error()) }.to_str().unwrap().into()
}

#[track_caller]
fn ok(result: sb_result) {
    assert_eq!(result, SB_OK, "{}", message());
}

#[track_caller]
fn fails(result: sb_result, expected: sb_result, words: &str) {
    assert_eq!(result, expected, "{}", message());
    assert!(message().contains(words), "{:?} lacks {words:?}", message());
}

/// What a call leaves in its last argument.
#[track_caller]
fn got<T>(call: impl FnOnce(*mut T) -> sb_result) -> T {
    let mut place = MaybeUninit::uninit();
    ok(call(place.as_mut_ptr()));
    unsafe { place.assume_init() }
}

#[track_caller]
fn printed(call: impl FnOnce(*mut c_char, usize) -> sb_result) -> String {
    let mut text = [1; SB_TEXT_SIZE];
    ok(call(text.as_mut_ptr(), text.len()));
    text_of(&text).into()
}

fn field<const SIZE: usize>(text: impl AsRef<[u8]>) -> [c_char; SIZE] {
    let mut field = [0; SIZE];
    field[..text.as_ref().len()].as_mut_bytes().copy_from_slice(text.as_ref());
    field
}

fn text_of(field: &[c_char]) -> &str {
    CStr::from_bytes_until_nul(field.as_bytes()).unwrap().to_str().unwrap()
}

fn cents(cents: i64) -> sb_price {
    sb_price(cents * SB_CENT)
}

fn series(index: u32) -> sb_series_id {
    sb_series_at(XYZ, index)
}

fn order(id: u64, side: Side, quantity: u32, price: i64) -> sb_order {
    let (series, limit) = (series(0).into(), Price::from_cents(price));
    to_c::order(&NewOrder::limit(id, Capacity::Customer, side, quantity, series, limit))
}

fn buy(id: u64) -> sb_order {
    order(id, Side::Buy, 10, 100)
}

fn quote(index: u32, side: Side, price: i64) -> sb_quote {
    to_c::quote(&Quote::new(series(index).into(), side, 10, Price::from_cents(price)))
}

/// One class of three calls with no away market, two firms, and the three sessions.
fn builder() -> *mut sb_builder {
    unsafe {
        let builder = got(|out| sb_builder_new(20_270_104, out));
        assert_eq!(got(|id| sb_builder_add_class(builder, c"XYZ".as_ptr(), null(), id)), XYZ);
        for strike in 1..=3 {
            let call = sized!(sb_series { osi: field(format!("XYZ270115C000{strike}0000")) });
            ok(sb_builder_add_series(builder, XYZ, &call, null_mut()));
        }
        for (efid, is_maker) in [("BRKR", false), ("MAKR", true)] {
            let firm = sized!(sb_firm { efid: field(efid), is_maker: is_maker });
            ok(sb_builder_add_firm(builder, &firm, null_mut()));
        }
        for (firm, port, handle) in
            [(1, sb_port::Order, 0), (2, sb_port::Bulk, 0), (1, sb_port::Order, 1)]
        {
            let session = sized!(sb_session { firm: sb_firm_id(firm), port: port, handle: handle });
            ok(sb_builder_add_session(builder, &session, null_mut()));
        }
        let mut capacities = got(|out| sb_capacities_init(out, size_of::<sb_capacities>()));
        (capacities.orders, capacities.bulk_reports, capacities.strategies) = (1_000, 64, 10);
        ok(sb_builder_set_capacities(builder, &capacities));
        builder
    }
}

/// Polls once, and gives the count.
fn poll(handle: *mut sb_handle, mut hear: impl FnMut(&sb_event)) -> Result<usize, sb_result> {
    unsafe extern "C-unwind" fn relay(event: *const sb_event, hear: *mut c_void) {
        unsafe { (*hear.cast::<&mut dyn FnMut(&sb_event)>())(&*event) }
    }
    let (mut hear, mut count): (&mut dyn FnMut(&sb_event), _) = (&mut hear, usize::MAX);
    match unsafe { sb_poll(handle, Some(relay), (&raw mut hear).cast(), &mut count) } {
        SB_OK => Ok(count),
        failure => {
            assert_eq!(count, 0);
            Err(failure)
        }
    }
}

/// An event in a few words.
fn describe(event: &sb_event) -> String {
    let kind = format!("{:?}", event.kind)["SB_EVENT_".len()..].to_lowercase();
    let id = printed(|text, room| unsafe { sb_format_id(event.id, &event.id_text[0], text, room) });
    match event.why.map(|why| Reason::from(why.reason)) {
        None | Some(Reason::None) => format!("{kind} {id}"),
        Some(reason) => format!("{kind} {id} {reason}"),
    }
}

/// A stepped exchange and its first handle.
struct Venue {
    exchange: *mut sb_exchange,
    handle: *mut sb_handle,
}

impl Venue {
    fn new() -> Self {
        Self::from(builder(), &sized!(sb_settings {}))
    }

    /// It frees the builder.
    fn from(builder: *mut sb_builder, settings: &sb_settings) -> Self {
        unsafe {
            let exchange = got(|out| sb_start_stepped(builder, settings, out));
            ok(sb_builder_free(builder));
            Self { exchange, handle: got(|out| sb_take_handle(exchange, 0, out)) }
        }
    }

    fn step(&self, now: u64) -> usize {
        got(|work| unsafe { sb_step(self.exchange, now, work) })
    }

    fn drain(&self, mut hear: impl FnMut(&sb_event)) {
        while self.step(1) + poll(self.handle, &mut hear).unwrap() > 0 {}
    }

    fn settle(&self) -> Vec<String> {
        let mut events = Vec::new();
        self.drain(|event| events.push(describe(event)));
        events
    }

    fn order(&self, order: *const sb_order) -> sb_result {
        unsafe { sb_send_order(self.handle, BROKER, order) }
    }
}

impl Drop for Venue {
    fn drop(&mut self) {
        ok(unsafe { sb_exchange_free(self.exchange) });
        ok(unsafe { sb_handle_free(self.handle) });
    }
}
