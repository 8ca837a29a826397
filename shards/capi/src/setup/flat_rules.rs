//! A class's rules, to and from their flat form. Neither way allocates.

use std::time::Duration;

use arrayvec::ArrayVec;
use strikebook_shards::{
    Buffer, ClassRules, DrillThrough, FirmId, LimitBand, LimitBands, Percent, Price, PriceTable,
    SetupError, Tolerance,
};

use crate::{Fault, Outcome, SB_MAX_BANDS, SB_MAX_ROWS, fail, sb_class_rules, sb_price, size};

type Column = [sb_price; SB_MAX_ROWS];

fn within(name: &'static str) -> impl Fn(SetupError) -> Fault {
    move |error| fail!(SB_INVALID, "sb_class_rules.{name}: {error}")
}

fn percent(millionths: impl Into<i64>, name: &str) -> Outcome<Percent> {
    let held = u32::try_from(millionths.into()).ok().and_then(Percent::from_millionths);
    held.ok_or_else(|| fail!(SB_INVALID, "sb_class_rules.{name}: a percentage is from 0 to 100"))
}

fn tolerance(share: u32, [least, most]: [sb_price; 2], name: &'static str) -> Outcome<Tolerance> {
    Tolerance::new(percent(share, name)?, least.into(), most.into()).map_err(within(name))
}

/// How many rows a table has.
fn rows(up_to: &[sb_price], name: &str) -> Outcome<usize> {
    let last = up_to.iter().position(|&price| price == Price::MAX.into()).ok_or_else(|| {
        fail!(
            SB_INVALID,
            "sb_class_rules.{name} has no row for SB_MAX_PRICE: start from sb_class_rules_init"
        )
    })?;
    Ok(last + 1)
}

fn table(up_to: &Column, amounts: &Column, name: &'static str) -> Outcome<PriceTable> {
    let row = |row: usize| (up_to[row].into(), amounts[row].into());
    let rows: ArrayVec<_, SB_MAX_ROWS> = (0..rows(up_to, name)?).map(row).collect();
    PriceTable::new(&rows).map_err(within(name))
}

fn limit_bands(given: &sb_class_rules) -> Outcome<LimitBands> {
    let buffer = |number: i64, is_percent, name| match is_percent {
        true => percent(number, name).map(Buffer::Percent),
        false => Ok(Buffer::Amount(Price::from_units(number))),
    };
    let mut bands = ArrayVec::<_, SB_MAX_BANDS>::new();
    for row in 0..rows(&given.band_up_to, "band_up_to")? {
        bands.push(LimitBand::new(
            given.band_up_to[row].into(),
            buffer(given.band_pre_open[row], given.band_pre_open_is_percent[row], "band_pre_open")?,
            buffer(given.band_regular[row], given.band_regular_is_percent[row], "band_regular")?,
        ));
    }
    LimitBands::new(&bands).map_err(within("band_up_to"))
}

impl TryFrom<sb_class_rules> for ClassRules {
    type Error = Fault;

    fn try_from(given: sb_class_rules) -> Outcome<Self> {
        let mut rules = Self::default();
        rules.limit_bands = limit_bands(&given)?;
        (rules.ticks, rules.allocation) = (given.ticks.into(), given.allocation.into());
        rules.dpm = Some(given.dpm.into()).filter(|&firm| firm != FirmId::NONE);
        let entitlement = &mut rules.entitlement;
        entitlement.against_one =
            percent(given.entitlement_against_one, "entitlement_against_one")?;
        entitlement.against_more =
            percent(given.entitlement_against_more, "entitlement_against_more")?;
        entitlement.small_order = given.small_order;
        let bounds = [given.quote_buffer_minimum, given.quote_buffer_maximum];
        rules.quote_buffer = tolerance(given.quote_buffer_percent, bounds, "quote_buffer")?;
        let bounds = [given.market_width_minimum, given.market_width_maximum];
        let width = || tolerance(given.market_width_percent, bounds, "market_width");
        rules.market_width = given.checks_market_width.then(width).transpose()?;
        rules.no_bid = given.checks_no_bid.then(|| given.no_bid_offer.into());
        rules.put_strike = given.checks_put_strike;
        rules.drill_through = None;
        if given.drill_through {
            let drill = rules.drill_through.insert(DrillThrough::default());
            drill.amounts = table(&given.drill_up_to, &given.drill_amount, "drill_up_to")?;
            drill.interval = Duration::from_nanos(given.drill_interval_ns);
        }
        rules.market_ceiling = given.market_ceiling.into();
        rules.opening.widths = table(&given.opening_up_to, &given.opening_width, "opening_up_to")?;
        rules.opening.force_after = Duration::from_nanos(given.force_open_after_ns);
        (rules.global_hours, rules.refill_seed) = (given.global_hours, given.refill_seed);

        let complex = &mut rules.complex;
        (complex.pro_rata, complex.legging_legs) = (given.complex_pro_rata, given.legging_legs);
        (complex.price_checks, complex.sam_minimum) =
            (given.complex_price_checks, given.sam_minimum);
        let bounds = [given.complex_drill_minimum, given.complex_drill_maximum];
        complex.drill_through = tolerance(given.complex_drill_percent, bounds, "complex_drill")?;
        [complex.coa_time, complex.aim_time, complex.sam_time] =
            [given.coa_time_ns, given.aim_time_ns, given.sam_time_ns].map(Duration::from_nanos);
        complex.contra_against_one = percent(given.contra_against_one, "contra_against_one")?;
        complex.contra_against_more = percent(given.contra_against_more, "contra_against_more")?;
        rules.check()?;
        Ok(rules)
    }
}

/// One field of each row, and then zeros.
fn column<Row, T: Default, const SIZE: usize>(rows: &[Row], field: fn(&Row) -> T) -> [T; SIZE] {
    std::array::from_fn(|row| rows.get(row).map(field).unwrap_or_default())
}

fn number(buffer: Buffer) -> i64 {
    match buffer {
        Buffer::Amount(amount) => amount.units(),
        Buffer::Percent(percent) => percent.millionths(),
        _ => unreachable!("C has no form for {buffer:?}"),
    }
}

/// A check that is off shows its default numbers, so that one flag turns it on.
impl From<&ClassRules> for sb_class_rules {
    fn from(rules: &ClassRules) -> Self {
        let share = |percent: Percent| percent.millionths() as u32;
        let nanoseconds = |time: Duration| time.as_nanos() as u64;
        let defaults = ClassRules::default();
        let width = rules.market_width.or(defaults.market_width).expect("it is on by default");
        let drill = rules.drill_through.clone().unwrap_or_default();
        let (bands, complex) = (rules.limit_bands.bands(), &rules.complex);
        Self {
            size: size::<Self>(),
            dpm: rules.dpm.unwrap_or(FirmId::NONE).into(),
            ticks: rules.ticks.into(),
            allocation: rules.allocation.into(),
            entitlement_against_one: share(rules.entitlement.against_one),
            entitlement_against_more: share(rules.entitlement.against_more),
            small_order: rules.entitlement.small_order,
            quote_buffer_percent: share(rules.quote_buffer.percent()),
            quote_buffer_minimum: rules.quote_buffer.minimum().into(),
            quote_buffer_maximum: rules.quote_buffer.maximum().into(),
            band_up_to: column(bands, |band| band.up_to.into()),
            band_pre_open: column(bands, |band| number(band.pre_open)),
            band_regular: column(bands, |band| number(band.regular)),
            band_pre_open_is_percent: column(bands, |it| matches!(it.pre_open, Buffer::Percent(_))),
            band_regular_is_percent: column(bands, |it| matches!(it.regular, Buffer::Percent(_))),
            market_width_percent: share(width.percent()),
            market_width_minimum: width.minimum().into(),
            market_width_maximum: width.maximum().into(),
            no_bid_offer: rules.no_bid.or(defaults.no_bid).unwrap_or_default().into(),
            market_ceiling: rules.market_ceiling.into(),
            drill_up_to: column(drill.amounts.rows(), |row| row.0.into()),
            drill_amount: column(drill.amounts.rows(), |row| row.1.into()),
            drill_interval_ns: nanoseconds(drill.interval),
            opening_up_to: column(rules.opening.widths.rows(), |row| row.0.into()),
            opening_width: column(rules.opening.widths.rows(), |row| row.1.into()),
            force_open_after_ns: nanoseconds(rules.opening.force_after),
            refill_seed: rules.refill_seed,
            coa_time_ns: nanoseconds(complex.coa_time),
            aim_time_ns: nanoseconds(complex.aim_time),
            sam_time_ns: nanoseconds(complex.sam_time),
            complex_drill_minimum: complex.drill_through.minimum().into(),
            complex_drill_maximum: complex.drill_through.maximum().into(),
            complex_drill_percent: share(complex.drill_through.percent()),
            sam_minimum: complex.sam_minimum,
            contra_against_one: share(complex.contra_against_one),
            contra_against_more: share(complex.contra_against_more),
            checks_market_width: rules.market_width.is_some(),
            checks_no_bid: rules.no_bid.is_some(),
            checks_put_strike: rules.put_strike,
            drill_through: rules.drill_through.is_some(),
            global_hours: rules.global_hours,
            complex_pro_rata: complex.pro_rata,
            complex_price_checks: complex.price_checks,
            legging_legs: complex.legging_legs,
        }
    }
}
