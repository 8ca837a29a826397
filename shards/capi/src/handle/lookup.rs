//! What a handle can tell at once of the market.

use std::ffi::c_char;

use strikebook_shards::{Class, Handle};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use super::call;
use crate::{
    Out, Outcome, Zero, crossing, fail, sb_class_id, sb_class_rules, sb_date, sb_handle, sb_phase,
    sb_result, sb_series, sb_series_id, write, write_text,
};

/// What an exchange lists.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_market_info {
    /// The size of this struct.
    pub size: u32,
    /// The first trading date.
    pub first_date: sb_date,
    /// How many classes there are. Their ids count from 1.
    pub classes: u32,
    /// How many units there are.
    pub units: u8,
    /// Zero.
    pub reserved: [Zero; 3],
}
crossing!(sb_market_info; reserved);

/// What a class lists, and where it is.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_class_info {
    /// The size of this struct.
    pub size: u32,
    /// How many series it lists now. `sb_series_at` gives their ids.
    pub series: u32,
    /// Its unit, from 1.
    pub unit: u8,
    /// The phase that it started in. `sb_read_series` tells its phase now.
    pub first_phase: sb_phase,
    /// Zero.
    pub reserved: [Zero; 6],
}
crossing!(sb_class_info; first_phase, reserved);

fn class(handle: &Handle, class_id: sb_class_id) -> Outcome<&Class> {
    handle.market().class(class_id.into()).ok_or_else(|| class_id.unknown())
}

/// Describes the market, in a struct of `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_get_market(
    handle: *mut sb_handle,
    market: *mut sb_market_info,
    size: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let info = sb_market_info {
                size: crate::size::<sb_market_info>(),
                first_date: it.market().date().number(),
                classes: it.market().classes().len() as u32,
                units: it.unit_count(),
                reserved: Default::default(),
            };
            write(info, market, size)
        })
    }
}

/// Finds a class by its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_find_class(
    handle: *mut sb_handle,
    name: *const c_char,
    class_id: *mut sb_class_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let (name, out) = (crate::text(name, "name")?, Out::needed(class_id, "class_id")?);
            let found = it.market().find_class(name);
            out.put(found.ok_or_else(|| fail!(SB_UNKNOWN, "no class is called {name:?}"))?)
        })
    }
}

/// Describes a class, in a struct of `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_get_class(
    handle: *mut sb_handle,
    class_id: sb_class_id,
    info: *mut sb_class_info,
    size: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let found = sb_class_info {
                size: crate::size::<sb_class_info>(),
                series: it.series_count(class_id.into()),
                unit: it.unit_of(class_id.into()),
                first_phase: class(it, class_id)?.phase.into(),
                reserved: Default::default(),
            };
            write(found, info, size)
        })
    }
}

/// Copies a class's name, and a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_get_class_name(
    handle: *mut sb_handle,
    class_id: sb_class_id,
    text: *mut c_char,
    capacity: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| write_text(class(it, class_id)?.name(), text, capacity)) }
}

/// Copies a class's rules, as any handle last set them, into a struct of `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_get_rules(
    handle: *mut sb_handle,
    class_id: sb_class_id,
    rules: *mut sb_class_rules,
    size: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let found = it.rules(class_id.into()).ok_or_else(|| class_id.unknown())?;
            write((&found).into(), rules, size)
        })
    }
}

/// Finds a series, listed at the start or since, by its OSI symbol.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_find_series(
    handle: *mut sb_handle,
    osi: *const c_char,
    series_id: *mut sb_series_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let (osi, out) =
                (crate::text(osi, "osi")?.parse()?, Out::needed(series_id, "series_id")?);
            out.put(it.find_series(&osi).ok_or_else(|| fail!(SB_UNKNOWN, "{osi} is not listed"))?)
        })
    }
}

/// Copies a series as it was listed into a struct of `size` bytes. It is `SB_UNKNOWN` if it is not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_get_series(
    handle: *mut sb_handle,
    series_id: sb_series_id,
    series: *mut sb_series,
    size: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let found = it.series(series_id.into()).ok_or_else(|| series_id.unknown())?;
            write(found.into(), series, size)
        })
    }
}
