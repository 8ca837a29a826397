//! Reading and printing prices, symbols, ids and reasons.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::str::FromStr;

use strikebook_shards::{
    ClassId, ClientId, Osi, ParseError, Phase, Price, Reason, Right, SeriesId, Strike, Why,
};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::{
    Out, Zero, crossing, date, fail, field_text, guard, read, sb_date, sb_phase, sb_price,
    sb_reason, sb_result, sb_series_id, sb_why, text_field, word, write, write_text,
};

/// The parts of an OSI symbol.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_osi {
    /// The size of this struct.
    pub size: u32,
    /// The day on which it expires.
    pub expiry: sb_date,
    /// The strike, from 0.001 to 99,999.999, in whole thousandths of a dollar.
    pub strike: sb_price,
    /// 1 to 6 letters or digits, such as "SPXW".
    pub root: [c_char; 8],
    /// Whether it is a put, and not a call.
    pub is_put: bool,
    /// Zero.
    pub reserved: [Zero; 7],
}
crossing!(sb_osi; is_put, reserved);

/// Price units in a thousandth of a dollar.
const THOUSANDTH: i64 = 10;

unsafe fn parse<T: FromStr<Err = ParseError>, C: From<T>>(
    text: *const c_char,
    value: *mut C,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe {
        Out::needed(value, "the place for the result")?
            .put(crate::text(text, "text")?.parse::<T>()?)
    })
}

/// Reads a price such as "1.10" or "-0.80". Nothing is rounded: a digit too many is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_parse_price(text: *const c_char, price: *mut sb_price) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { parse::<Price, _>(text, price) }
}

/// Prints a price with two to four decimal places.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_format_price(
    price: sb_price,
    text: *mut c_char,
    capacity: usize,
) -> sb_result {
    guard(|| {
        let held = Price::from(price);
        if held.units() != price.0 {
            return Err(fail!(SB_BAD_ARGUMENT, "{} units are too many for a price", price.0));
        }
        // SAFETY: the caller keeps the crate's contract.
        unsafe { write_text(held, text, capacity) }
    })
}

/// Reads an OSI symbol, with or without the blanks after its root, into a struct of `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_parse_osi(
    text: *const c_char,
    osi: *mut sb_osi,
    size: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe {
        let name: Osi = crate::text(text, "text")?.parse()?;
        let parts = sb_osi {
            size: crate::size::<sb_osi>(),
            expiry: name.expiry().number(),
            strike: sb_price(THOUSANDTH * i64::from(name.strike().thousandths())),
            root: text_field(name.root()),
            is_put: name.right() == Right::Put,
            reserved: Default::default(),
        };
        write(parts, osi, size)
    })
}

/// Prints an OSI symbol with no blanks: "XYZ270115C00012500".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_format_osi(
    osi: *const sb_osi,
    text: *mut c_char,
    capacity: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe {
        let parts = read(osi)?;
        let whole = Some(parts.strike.0).filter(|units| units % THOUSANDTH == 0);
        let strike = whole
            .and_then(|units| Strike::from_thousandths((units / THOUSANDTH).try_into().ok()?))
            .ok_or_else(|| {
                fail!(SB_BAD_ARGUMENT, "a strike is whole thousandths, from 0.001 to 99999.999")
            })?;
        let right = if parts.is_put { Right::Put } else { Right::Call };
        let root = field_text(&parts.root, "sb_osi.root")?;
        write_text(Osi::new(root, date(parts.expiry)?, right, strike)?, text, capacity)
    })
}

/// Reads the six-character symbol that names a series or a strategy in BOE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_parse_symbol(
    text: *const c_char,
    series: *mut sb_series_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { parse::<SeriesId, _>(text, series) }
}

/// Prints the six-character symbol of a series or a strategy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_format_symbol(
    series: sb_series_id,
    text: *mut c_char,
    capacity: usize,
) -> sb_result {
    guard(|| {
        let id = SeriesId::from(series);
        if usize::from(id.class().0) >= ClassId::LIMIT
            || id.index() as usize >= SeriesId::LIMIT + SeriesId::STRATEGY_LIMIT
        {
            return Err(series.unknown());
        }
        // SAFETY: the caller keeps the crate's contract.
        unsafe { write_text(id, text, capacity) }
    })
}

/// Prints an id: `id_text`, or the number if that is NULL or empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_format_id(
    id: u64,
    id_text: *const c_char,
    text: *mut c_char,
    capacity: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe {
        let given = if id_text.is_null() { "" } else { crate::text(id_text, "id_text")? };
        let id: ClientId = if given.is_empty() { id.into() } else { given.parse()? };
        write_text(id, text, capacity)
    })
}

/// Reads a reason's word, such as "fat-finger".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_parse_reason(text: *const c_char, reason: *mut sb_reason) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { parse::<Reason, _>(text, reason) }
}

/// Prints a reason's word.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_format_reason(
    reason: MaybeUninit<sb_reason>,
    text: *mut c_char,
    capacity: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { write_text(Reason::from(word(reason, "reason")?), text, capacity) })
}

/// Prints a reason with its numbers: "1.10 would lock or cross the away quote at 1.10".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_format_why(
    why: *const sb_why,
    text: *mut c_char,
    capacity: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { write_text(Why::from(read(why)?), text, capacity) })
}

/// Prints the EDGX Options rule behind a reason, such as "21.17(b)", or nothing if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_format_rule(
    why: *const sb_why,
    text: *mut c_char,
    capacity: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { write_text(Why::from(read(why)?).rule().unwrap_or(""), text, capacity) })
}

/// Reads a phase's word: "preopen", "gth", "open", "halted" or "closed".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_parse_phase(text: *const c_char, phase: *mut sb_phase) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { parse::<Phase, _>(text, phase) }
}

/// Prints a phase's word.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_format_phase(
    phase: MaybeUninit<sb_phase>,
    text: *mut c_char,
    capacity: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { write_text(Phase::from(word(phase, "phase")?), text, capacity) })
}
