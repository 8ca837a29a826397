//! A class's rules as plain bytes, so that a change to them can go through a ring.

use std::time::Duration;

use zerocopy::{FromBytes, FromZeros, Immutable, IntoBytes, KnownLayout};

use super::{
    Allocation, Buffer, ClassRules, ComplexRules, DrillThrough, Entitlement, LimitBand, LimitBands,
    Opening, PriceTable, SetupError, Tolerance,
};
use crate::{FirmId, Percent, Price, Ticks};

const TICKS: [Ticks; 3] = [Ticks::Penny, Ticks::PennyAll, Ticks::Nickel];
const ALLOCATIONS: [Allocation; 2] = [Allocation::CustomerProRata, Allocation::PriceTime];

/// Stands for a setting that is off.
const OFF: i32 = -1;

type Rows = [[Price; 2]; PriceTable::LIMIT];

/// Rules that have passed their check. A table ends at its row for [`Price::MAX`].
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct PackedRules {
    refill_seed: u64,
    /// In nanoseconds, and zero if drill-through is off.
    drill_interval: u64,
    force_after: u64,
    /// Of a COA, a C-AIM and a C-SAM.
    auction_times: [u64; 3],
    drill_amounts: Rows,
    opening_widths: Rows,
    /// A buffer that is a percentage has its bits inverted.
    limit_bands: [[i32; 3]; LimitBands::LIMIT],
    quote_buffer: [i32; 3],
    market_width: [i32; 3],
    entitlement: [u32; 3],
    complex_drill: [i32; 3],
    /// The C-SAM minimum, and the contra order's two percentages.
    cross: [u32; 3],
    no_bid: i32,
    market_ceiling: Price,
    dpm: FirmId,
    ticks: u8,
    allocation: u8,
    put_strike: u8,
    global_hours: u8,
    complex_pro_rata: u8,
    complex_price_checks: u8,
    legging_legs: u8,
    padding: [u8; 3],
}

fn pack_table(table: &PriceTable) -> Rows {
    let mut rows = Rows::new_zeroed();
    rows.iter_mut().zip(table.rows()).for_each(|(row, &pair)| *row = pair.into());
    rows
}

fn unpack_table(rows: &Rows) -> PriceTable {
    let used = rows.iter().position(|row| row[0] == Price::MAX).map_or(0, |last| last + 1);
    PriceTable(rows[..used].iter().map(|&row| row.into()).collect())
}

fn pack_tolerance(tolerance: Tolerance) -> [i32; 3] {
    [tolerance.percent.0 as i32, tolerance.minimum.0, tolerance.maximum.0]
}

fn unpack_tolerance([percent, minimum, maximum]: [i32; 3]) -> Tolerance {
    Tolerance { percent: Percent(percent as u32), minimum: Price(minimum), maximum: Price(maximum) }
}

fn pack_buffer(buffer: Buffer) -> i32 {
    match buffer {
        Buffer::Amount(amount) => amount.0,
        Buffer::Percent(percent) => !percent.0 as i32,
    }
}

fn unpack_buffer(bits: i32) -> Buffer {
    if bits < 0 { Buffer::Percent(Percent(!bits as u32)) } else { Buffer::Amount(Price(bits)) }
}

impl PackedRules {
    /// Checks `rules`, and packs them.
    pub fn new(rules: &ClassRules) -> Result<Self, SetupError> {
        rules.check()?;
        let mut limit_bands = [[0; 3]; LimitBands::LIMIT];
        for (row, band) in limit_bands.iter_mut().zip(rules.limit_bands.bands()) {
            *row = [band.up_to.0, pack_buffer(band.pre_open), pack_buffer(band.regular)];
        }
        let drill = rules.drill_through.as_ref();
        let Entitlement { against_one, against_more, small_order } = rules.entitlement;
        let complex = &rules.complex;
        Ok(Self {
            auction_times: [complex.coa_time, complex.aim_time, complex.sam_time]
                .map(|time| time.as_nanos() as u64),
            complex_drill: pack_tolerance(complex.drill_through),
            cross: [
                complex.sam_minimum,
                complex.contra_against_one.0,
                complex.contra_against_more.0,
            ],
            complex_pro_rata: complex.pro_rata.into(),
            complex_price_checks: complex.price_checks.into(),
            legging_legs: complex.legging_legs,

            refill_seed: rules.refill_seed,
            drill_interval: drill.map_or(0, |drill| drill.interval.as_nanos() as u64),
            force_after: rules.opening.force_after.as_nanos() as u64,
            drill_amounts: drill.map_or(Rows::new_zeroed(), |drill| pack_table(&drill.amounts)),
            opening_widths: pack_table(&rules.opening.widths),
            limit_bands,
            quote_buffer: pack_tolerance(rules.quote_buffer),
            market_width: rules.market_width.map_or([OFF; 3], pack_tolerance),
            entitlement: [against_one.0, against_more.0, small_order],
            no_bid: rules.no_bid.map_or(OFF, |offer| offer.0),
            market_ceiling: rules.market_ceiling,
            dpm: rules.dpm.unwrap_or(FirmId::NONE),
            ticks: rules.ticks as u8,
            allocation: rules.allocation as u8,
            put_strike: rules.put_strike.into(),
            global_hours: rules.global_hours.into(),
            padding: [0; 3],
        })
    }

    /// The rules that were packed. It does not allocate.
    pub fn unpack(&self) -> ClassRules {
        let used = self.limit_bands.iter().position(|row| row[0] == Price::MAX.0);
        let band = |&[up_to, pre_open, regular]: &[i32; 3]| {
            LimitBand::new(Price(up_to), unpack_buffer(pre_open), unpack_buffer(regular))
        };
        let [against_one, against_more, small_order] = self.entitlement;
        let [coa_time, aim_time, sam_time] = self.auction_times.map(Duration::from_nanos);
        ClassRules {
            complex: ComplexRules {
                pro_rata: self.complex_pro_rata != 0,
                legging_legs: self.legging_legs,
                price_checks: self.complex_price_checks != 0,
                drill_through: unpack_tolerance(self.complex_drill),
                coa_time,
                aim_time,
                sam_time,
                sam_minimum: self.cross[0],
                contra_against_one: Percent(self.cross[1]),
                contra_against_more: Percent(self.cross[2]),
            },
            ticks: TICKS[usize::from(self.ticks)],
            allocation: ALLOCATIONS[usize::from(self.allocation)],
            dpm: Some(self.dpm).filter(|&firm| firm != FirmId::NONE),
            entitlement: Entitlement {
                against_one: Percent(against_one),
                against_more: Percent(against_more),
                small_order,
            },
            quote_buffer: unpack_tolerance(self.quote_buffer),
            limit_bands: LimitBands(
                self.limit_bands[..=used.unwrap_or(0)].iter().map(band).collect(),
            ),
            market_width: (self.market_width[0] != OFF)
                .then(|| unpack_tolerance(self.market_width)),
            no_bid: (self.no_bid != OFF).then_some(Price(self.no_bid)),
            put_strike: self.put_strike != 0,
            drill_through: (self.drill_interval != 0).then(|| DrillThrough {
                amounts: unpack_table(&self.drill_amounts),
                interval: Duration::from_nanos(self.drill_interval),
            }),
            market_ceiling: self.market_ceiling,
            opening: Opening {
                widths: unpack_table(&self.opening_widths),
                force_after: Duration::from_nanos(self.force_after),
            },
            global_hours: self.global_hours != 0,
            refill_seed: self.refill_seed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_setting_survives_packing() {
        let rows: Vec<_> = (1..PriceTable::LIMIT as i64).map(|row| (row * 100, row)).collect();
        let band =
            |up_to| LimitBand::new(up_to, Buffer::Percent(Percent(0)), Buffer::Amount(Price::ZERO));
        let limits = (1..LimitBands::LIMIT as i64).map(Price::from_cents).chain([Price::MAX]);
        let changed = ClassRules {
            ticks: Ticks::Nickel,
            allocation: Allocation::PriceTime,
            dpm: Some(FirmId(3)),
            entitlement: Entitlement {
                against_one: Percent(1),
                against_more: Percent(2),
                small_order: 3,
            },
            quote_buffer: Tolerance::whole(7, 8, 9),
            limit_bands: LimitBands::new(&limits.map(band).collect::<Vec<_>>()).unwrap(),
            market_width: None,
            no_bid: None,
            put_strike: false,
            drill_through: None,
            market_ceiling: Price::from_cents(500),
            opening: Opening { widths: PriceTable::cents(&rows, 99), force_after: Duration::ZERO },
            complex: ComplexRules {
                pro_rata: true,
                legging_legs: 2,
                price_checks: false,
                drill_through: Tolerance::whole(1, 2, 3),
                coa_time: Duration::from_millis(4),
                aim_time: Duration::from_millis(5),
                sam_time: Duration::from_millis(6),
                sam_minimum: 700,
                contra_against_one: Percent(8),
                contra_against_more: Percent(9),
            },
            global_hours: true,

            refill_seed: u64::MAX,
        };
        let penny_all = ClassRules { ticks: Ticks::PennyAll, ..ClassRules::default() };
        for rules in [ClassRules::default(), penny_all, changed] {
            assert_eq!(PackedRules::new(&rules).unwrap().unpack(), rules);
        }
    }
}
