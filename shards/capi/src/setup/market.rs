//! The listed classes and series.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use strikebook_shards::{Class, ClassRules, Series};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use super::Draft;
use crate::{
    Fault, Out, Outcome, SB_OSI_SIZE, Zero, best_prices, build, crossing, parse_field, price_pair,
    read, sb_builder, sb_class_id, sb_class_rules, sb_phase, sb_price, sb_result, sb_series_id,
    size, text, text_field, word,
};

/// One listed option. A price that is not from 1 to `SB_MAX_PRICE` counts as missing.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_series {
    /// The size of this struct.
    pub size: u32,
    /// Zero.
    pub reserved: [Zero; 4],
    /// Its OSI symbol, with or without the blanks after the root: "XYZ270115C00050000".
    pub osi: [c_char; SB_OSI_SIZE],
    /// The best bid of the other exchanges when it is listed.
    pub away_bid: sb_price,
    /// Their best offer.
    pub away_offer: sb_price,
    /// The prior day's closing NBB.
    pub close_bid: sb_price,
    /// The prior day's closing NBO.
    pub close_offer: sb_price,
}
crossing!(sb_series; reserved);

impl TryFrom<sb_series> for Series {
    type Error = Fault;

    fn try_from(given: sb_series) -> Outcome<Self> {
        let mut series = Self::new(parse_field(&given.osi, "sb_series.osi")?);
        series.away = best_prices(given.away_bid, given.away_offer);
        series.close = best_prices(given.close_bid, given.close_offer);
        Ok(series)
    }
}

impl From<&Series> for sb_series {
    fn from(series: &Series) -> Self {
        let [away_bid, away_offer] = price_pair(series.away);
        let [close_bid, close_offer] = price_pair(series.close);
        let (size, reserved, osi) = (size::<Self>(), Default::default(), text_field(series.osi));
        Self { size, reserved, osi, away_bid, away_offer, close_bid, close_offer }
    }
}

impl Draft {
    pub(super) fn class(&mut self, class_id: sb_class_id) -> Outcome<&mut Class> {
        self.market.class_mut(class_id.into()).ok_or_else(|| class_id.unknown())
    }

    fn checked(&self, given: sb_class_rules) -> Outcome<ClassRules> {
        if usize::from(given.dpm.0) > self.firms.len() {
            return Err(given.dpm.unknown());
        }
        given.try_into()
    }
}

/// Lists a class: every series on one underlying. It starts open. With NULL for `rules` it has
/// those of `sb_class_rules_init`. `class_id` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_add_class(
    builder: *mut sb_builder,
    name: *const c_char,
    rules: *const sb_class_rules,
    class_id: *mut sb_class_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            let rules = if rules.is_null() {
                ClassRules::default()
            } else {
                draft.checked(read(rules)?)?
            };
            Out::optional(class_id).put(draft.market.add_class(text(name, "name")?, rules)?)
        })
    }
}

/// Replaces the rules that a class starts with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_set_rules(
    builder: *mut sb_builder,
    class_id: sb_class_id,
    rules: *const sb_class_rules,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            draft.class(class_id)?.rules = draft.checked(read(rules)?)?;
            Ok(())
        })
    }
}

/// Sets the phase that a class starts in.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_set_phase(
    builder: *mut sb_builder,
    class_id: sb_class_id,
    phase: MaybeUninit<sb_phase>,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            draft.class(class_id)?.phase = word(phase, "phase")?.into();
            Ok(())
        })
    }
}

/// Lists a series in a class. `series_id` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_add_series(
    builder: *mut sb_builder,
    class_id: sb_class_id,
    series: *const sb_series,
    series_id: *mut sb_series_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            let series = read(series)?.try_into()?;
            Out::optional(series_id).put(draft.market.add_series(class_id.into(), series)?)
        })
    }
}
