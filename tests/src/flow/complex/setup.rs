//! A complex flow's venue: a small chain in which the usual strategies can be made.

use strikebook_engine::{
    BestPrices, ClassId, ClassRules, Date, Market, Osi, Phase, Price, Right, Series, SeriesId,
    Strike,
};

use crate::flow::Shape;
use crate::flow::dice::Dice;
use crate::flow::setup::{self, BEAT};
use crate::venue::Venue;

/// The distance between strikes, in cents.
const GAP: i64 = 100;

/// Each series' right, its strike in gaps, and its price in cents above its class's centre. The
/// first five share an expiry. The sixth has another, as has each that is listed later.
const CHAIN: [(Right, i64, i64); 8] = [
    (Right::Call, 0, 80),
    (Right::Call, 1, 30),
    (Right::Put, 0, 0),
    (Right::Put, 1, 40),
    (Right::Call, 2, 0),
    (Right::Call, 0, 90),
    (Right::Call, 4, 0),
    (Right::Put, 2, 90),
];

pub(in crate::flow) fn premium(series: SeriesId) -> i64 {
    CHAIN[series.index() as usize % CHAIN.len()].2
}

pub(in crate::flow) fn venue(shape: Shape, dice: &mut Dice) -> (Venue, Vec<i64>) {
    let mut capacities = setup::capacities(shape, dice);
    if shape == Shape::Cramped {
        (capacities.strategies, capacities.auctions) = (dice.within(1..3), dice.within(0..3));
        capacities.orders += 4;
    }
    let mut market = Market::new(Venue::DATE.parse().expect("a real day"));
    let mut centres = Vec::new();
    for number in 0..dice.pick(&[1, 1, 1, 2]) {
        let centre = if dice.one_in(40) {
            4_000_000
        } else {
            dice.pick(&[4, 50, 100, 100, 270, 500, 2_000])
        };
        let class =
            market.add_class(&format!("C{number}"), rules(centre, dice)).expect("a new name");
        market.class_mut(class).expect("just listed").phase =
            dice.pick(&[Phase::Open, Phase::Open, Phase::Open, Phase::PreOpen, Phase::GlobalHours]);
        let count = match number {
            0 if dice.one_in(50) => 17,
            0 => dice.pick(&[2, 3, 4, 5, 6, 6]),
            _ => 2,
        };
        for id in (0..count).map(|index| SeriesId::new(class, index)) {
            market.add_series(class, series(id, centre, dice)).expect("a new series");
        }
        centres.push(centre);
    }
    let members = setup::members(shape, &centres, dice);
    (Venue { market, members, capacities }, centres)
}

pub(in crate::flow) fn series(id: SeriesId, centre: i64, dice: &mut Dice) -> Series {
    let (index, ClassId(class)) = (id.index(), id.class());
    let (right, gaps, premium) = CHAIN[index as usize % CHAIN.len()];
    let expiry = match index {
        2 | 5 if dice.one_in(4) => Date::new(2026, 12, index),
        5 if dice.one_in(6) => Date::new(2026, 11, 30),
        0..5 | 6 => Date::new(2027, 6, 1),
        _ => Date::new(2027, 7, index),
    };
    // Now and then a butterfly's wings are uneven.
    let gaps = gaps + i64::from(index == 4 && dice.one_in(5));
    let strike = Strike::from_thousandths(10 * (2 * centre + 200 + gaps * GAP) as u32);
    let (expiry, strike) = (expiry.expect("a real day"), strike.expect("a valid strike"));
    let mut series =
        Series::new(Osi::new(&format!("C{class}"), expiry, right, strike).expect("a root"));
    let around = |width: i64| {
        let [bid, offer] = [-width, width].map(|away| Price::from_cents(centre + premium + away));
        BestPrices::new(Some(bid), Some(offer))
    };
    series.away = dice.pick(&[BestPrices::NONE, around(10), around(20)]);
    series.close = dice.pick(&[BestPrices::NONE, around(10)]);
    series
}

pub(in crate::flow) fn rules(centre: i64, dice: &mut Dice) -> ClassRules {
    let mut rules = setup::rules(centre + 100, dice);
    let complex = &mut rules.complex;
    (complex.pro_rata, complex.price_checks) = (dice.one_in(3), !dice.one_in(4));
    complex.legging_legs = dice.pick(&[4, 4, 4, 4, 4, 0, 2, 16]);
    if dice.one_in(2) {
        complex.drill_through = setup::tolerance(dice, &[[1, 1], [1, 3], [2, 40]]);
    }
    for time in [&mut complex.coa_time, &mut complex.aim_time, &mut complex.sam_time] {
        *time = BEAT * dice.pick(&[1, 1, 1, 2, 10]);
    }
    complex.sam_minimum = dice.pick(&[500, 500, 500, 600]);
    if dice.one_in(4) {
        let mut share = || dice.pick(&["0%", "33.3333%", "100%"]).parse().expect("a percentage");
        (complex.contra_against_one, complex.contra_against_more) = (share(), share());
    }
    rules
}
