//! A flow's venue, and the rules, series and risk limits that it may add later.

use std::time::Duration;

use strikebook_engine::{
    Allocation, Appointments, AutoCancel, BestPrices, Capacities, ClassId, ClassRules, Date,
    DrillThrough, Efid, Firm, FirmId, LimitBand, LimitBands, Market, Measure, Members, Osi, Phase,
    Port, Prevention, Price, PriceTable, Right, RiskLimit, RiskScope, Series, Session, Strike,
    Ticks, Tolerance,
};

use super::Shape;
use super::dice::Dice;
use crate::venue::Venue;

/// Prices at which a rule changes, in cents: the lowest tick, the no-bid offer, the tick's break,
/// the edges of the tables and the highest price.
const EDGES: [i64; 17] = [
    4, 12, 45, 100, 100, 199, 300, 300, 300, 500, 1_000, 2_000, 5_000, 10_000, 20_000, 25_000,
    9_999_990,
];

pub(super) const FIRMS: u16 = 6;
/// Each firm has these, in this order.
pub(super) const PORTS: [Port; 3] = [Port::Order, Port::Bulk, Port::Purge];
/// The EFID that every firm may use besides its own.
pub(super) const SECOND_EFID: Efid = Efid(*b"ALT2");

/// The clock and every timer move by multiples of this. No risk interval holds more than 30 of
/// them, so the engine's sliding windows are exact.
pub(super) const BEAT: Duration = Duration::from_millis(100);

/// A venue, and the price in cents around which each of its classes trades.
pub(super) fn venue(shape: Shape, dice: &mut Dice) -> (Venue, Vec<i64>) {
    let capacities = capacities(shape, dice);
    let mut market = Market::new(Venue::DATE.parse().expect("a real day"));
    let mut centres = Vec::new();
    for number in 0..if shape == Shape::Deep { 1 } else { dice.pick(&[1, 1, 2]) } {
        let name = format!("C{number}");
        let centre = dice.pick(if shape == Shape::Deep { &[300, 2_000] } else { &EDGES });
        let class = market.add_class(&name, rules(centre, dice)).expect("a new name");
        market.class_mut(class).expect("just listed").phase =
            dice.pick(&[Phase::Open, Phase::Open, Phase::Open, Phase::PreOpen, Phase::GlobalHours]);
        for index in 0..dice.pick(&[1, 2, 2]) {
            market.add_series(class, series(class, index, centre, dice)).expect("a new series");
        }
        centres.push(centre);
    }
    let members = members(shape, &centres, dice);
    (Venue { market, members, capacities }, centres)
}

pub(super) fn capacities(shape: Shape, dice: &mut Dice) -> Capacities {
    let mut capacities = Capacities::default();
    (capacities.orders, capacities.makers_per_class) = (400, 16);
    (capacities.bulk_reports, capacities.spare_series) = (400, Some(2));
    (capacities.spare_risk_limits, capacities.strategies, capacities.auctions) = (8, 4, 8);
    match shape {
        Shape::Deep => {}
        Shape::Cramped => {
            (capacities.orders, capacities.makers_per_class) =
                (dice.within(1..12), dice.within(1..7));
            (capacities.bulk_reports, capacities.spare_risk_limits) = (dice.within(1..10), 1);
            capacities.spare_series = Some(dice.within(0..2));
        }
        _ => capacities.orders = 60,
    }
    capacities
}

/// Each index has expiries of its own, so no two series are the same. The first never expires.
pub(super) fn series(class: ClassId, index: u32, centre: i64, dice: &mut Dice) -> Series {
    let expiry = match index {
        1 if dice.one_in(3) => Date::new(2026, 11, 30),
        1.. if dice.one_in(2) => Date::new(2026, 12, index),
        _ => Date::new(2027, 6, 1 + index),
    };
    let cents = dice.pick(&[centre + 5, centre + 20, centre + 45, 3 * centre]).min(9_999_999);
    let strike = Strike::from_thousandths(cents as u32 * 10).expect("a valid strike");
    let right = dice.pick(&[Right::Call, Right::Call, Right::Put]);
    let osi = Osi::new(&format!("C{}", class.0), expiry.expect("a real day"), right, strike);
    let mut series = Series::new(osi.expect("a root"));
    let around = |width| {
        let [bid, offer] = [centre - width, centre + width + 1].map(Price::from_cents);
        BestPrices::new(Some(bid), Some(offer))
    };
    series.away = dice.pick(&[BestPrices::NONE, around(3), around(20)]);
    series.close = dice.pick(&[BestPrices::NONE, around(1), around(10)]);
    series
}

pub(super) fn rules(centre: i64, dice: &mut Dice) -> ClassRules {
    let mut rules = ClassRules::default();
    rules.ticks = dice.pick(&[Ticks::Penny, Ticks::PennyAll, Ticks::Nickel]);
    rules.global_hours = !dice.one_in(3);
    if dice.one_in(4) {
        rules.allocation = Allocation::PriceTime;
    }
    rules.dpm = (!dice.one_in(4)).then(|| FirmId(dice.within(0..FIRMS)));
    if dice.one_in(4) {
        let mut share = || dice.pick(&["0%", "33.3333%", "100%"]).parse().expect("a percentage");
        (rules.entitlement.against_one, rules.entitlement.against_more) = (share(), share());
        rules.entitlement.small_order = dice.pick(&[0, 2, 10]);
    }
    if dice.one_in(2) {
        rules.quote_buffer = tolerance(dice, &[[0, 40], [2, 250], [25, 25], [50, 100]]);
    }
    if dice.one_in(6) {
        let table = [(Price::from_cents(300), "0.20", "0.10"), (Price::MAX, "7%", "1")];
        rules.limit_bands = bands(table);
    }
    if dice.one_in(3) {
        rules.market_width = (!dice.one_in(3)).then(|| tolerance(dice, &[[5, 40], [20, 20]]));
    }
    if dice.one_in(3) {
        rules.no_bid = dice.pick(&[None, Some(Price::from_cents(centre))]);
    }
    rules.put_strike = !dice.one_in(5);
    let mut drill = DrillThrough::default();
    if !dice.one_in(3) {
        drill.amounts = table(centre, dice.pick(&[[1, 2], [2, 5], [3, 7]]));
        drill.interval = BEAT * dice.pick(&[1, 5, 10, 30]);
    }
    rules.drill_through = (!dice.one_in(6)).then_some(drill);
    if !dice.one_in(5) {
        let cents = (centre / 10 + dice.pick(&[1, 3, 10])) * 10;
        rules.market_ceiling = Price::from_cents(cents).min(Price::MAX);
    }
    // The model tries every tick in a collar, so the wide ones of dear series are kept rare.
    if dice.one_in(2) || (centre > 1_000 && !dice.one_in(4)) {
        rules.opening.widths = table(centre, dice.pick(&[[3, 5], [10, 7], [25, 40]]));
    }
    if !dice.one_in(5) {
        rules.opening.force_after = BEAT * dice.pick(&[0, 1, 5, 10]);
    }
    rules.refill_seed = dice.pick(&[0, 7, u64::MAX]);
    rules
}

pub(super) fn risk_limit(class: ClassId, centre: i64, dice: &mut Dice) -> RiskLimit {
    let contracts = dice.pick(&[5, 20, 60, 200]);
    let (measure, amount) = dice.pick(&[
        (Measure::Contracts, contracts),
        (Measure::Notional, (contracts * centre as u64).div_ceil(100)),
        (Measure::Executions, contracts / 4),
        (Measure::Percent, contracts * 20),
    ]);
    let interval = dice.pick(&[None, Some(BEAT), Some(BEAT * 10), Some(BEAT * 30)]);
    let scope = RiskScope::of_class(FirmId(dice.within(0..FIRMS)), class);
    RiskLimit::new(scope, measure, amount, interval).expect("a valid limit")
}

pub(super) fn members(shape: Shape, centres: &[i64], dice: &mut Dice) -> Members {
    let mut members = Members::new();
    for number in 0..FIRMS {
        let mut firm = Firm::maker(format!("F{number}").parse().expect("an EFID"));
        match FIRMS - number {
            2 => firm.appointments = Appointments::Classes(vec![ClassId(0)]),
            1 => firm.appointments = Appointments::Classes(Vec::new()),
            _ => {}
        }
        firm.other_efids = (number > 0).then(|| vec![SECOND_EFID]);
        firm.risk_group = [Some(1), None, Some(2)][usize::from(number % 3)];
        let firm = members.add_firm(firm).expect("few firms");
        for port in PORTS {
            members.add_session(session(shape, firm, port, dice)).expect("few sessions");
        }
    }
    for _ in 0..if shape == Shape::Deep { 0 } else { dice.pick(&[0, 0, 2, 5, 10]) } {
        let class = dice.within(0..centres.len());
        let limit = risk_limit(ClassId(class as u16), centres[class], dice);
        members.add_risk_limit(limit).expect("a known firm");
    }
    members
}

fn session(shape: Shape, firm: FirmId, port: Port, dice: &mut Dice) -> Session {
    use Prevention::{CancelBoth, CancelNewest, CancelOldest, Off};
    let mut session = Session::new(firm, port);
    let settings = [AutoCancel::All, AutoCancel::Day, AutoCancel::Never];
    session.cancel_on_halt =
        if shape == Shape::Deep { AutoCancel::Never } else { dice.pick(&settings) };
    session.cancel_on_disconnect = dice.pick(&settings);
    session.quote_self_trade = dice.self_trade(&[Off, CancelNewest, CancelOldest, CancelBoth]);
    if dice.one_in(12) {
        let table = [(Price::from_cents(199), "33.3333%", "0"), (Price::MAX, "0.0125%", "2.5%")];
        session.limit_bands = Some(bands(table));
    }
    session
}

pub(super) fn tolerance(dice: &mut Dice, ranges: &[[i64; 2]]) -> Tolerance {
    let percent = dice.pick(&["0%", "3.3333%", "12.5%"]).parse().expect("a percentage");
    let [minimum, maximum] = dice.pick(ranges).map(Price::from_cents);
    Tolerance::new(percent, minimum, maximum).expect("a rising range")
}

/// A table that changes its amount at `centre`.
fn table(centre: i64, amounts: [i64; 2]) -> PriceTable {
    let [low, high] = amounts.map(Price::from_cents);
    PriceTable::new(&[(Price::from_cents(centre), low), (Price::MAX, high)])
        .expect("a rising table")
}

fn bands(table: [(Price, &str, &str); 2]) -> LimitBands {
    let buffer = |text: &str| text.parse().expect("a buffer");
    let band =
        |(up_to, pre_open, regular)| LimitBand::new(up_to, buffer(pre_open), buffer(regular));
    LimitBands::new(&table.map(band)).expect("a rising table")
}
