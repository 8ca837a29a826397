//! The underlyings' walks, the option prices that follow them, and where activity falls.

use std::cmp::Reverse;

use strikebook_engine::{Class, ClassId, Market, Price, Series, SeriesId, Side, Ticks, Tolerance};

use super::inference::{Valuation, underlying_price};
use crate::dice::Dice;

/// The steps of each walk that are remembered, so that a maker can lag by up to one fewer.
pub(super) const HISTORY: usize = 16;
/// Each step gives back this share of the move so far, so that a long run does not drift off.
const REVERSION: f64 = 1.0 / 128.0;
/// Out of 256, the weight of a series far from the money. One at the money has 255.
const TAIL_WEIGHT: f64 = 12.0;

#[derive(Debug, Clone)]
struct Underlying {
    first_place: usize,
    series: u32,
    /// How many of them the stream trades.
    traded: u32,
    ticks: Ticks,
    quote_buffer: Tolerance,
    largest_step: f64,
    /// The move from the starting price after each of the last steps.
    moves: [f32; HISTORY],
    latest: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Pricing {
    classes: Vec<Underlying>,
    /// Running totals of the classes' weights.
    class_weights: Vec<u32>,
    valuations: Vec<Valuation>,
    /// Zero for a series that the stream leaves alone.
    series_weights: Vec<u8>,
}

/// What a series is worth to someone, and how wide its market is.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fair {
    pub(super) value: f64,
    half_width: f64,
    pub(super) ticks: Ticks,
}

impl Fair {
    /// A valid price, `spread` half-widths and then `ticks_back` ticks from the value.
    pub(super) fn price(&self, side: Side, spread: f64, ticks_back: u32) -> Price {
        let tick = self.ticks.increment(Price::from_units(self.value as i64)).units() as f64;
        let edge = self.half_width * spread + tick * f64::from(ticks_back);
        let lowest = self.ticks.increment(Price::ZERO).units();
        let units = match side {
            Side::Buy => ((self.value - edge) as i64).max(lowest),
            // No offer is at the lowest tick, so there is always room to bid under it.
            Side::Sell => ((self.value + edge) as i64).clamp(2 * lowest, Price::MAX.units()),
        };
        self.ticks.round_back(side, Price::from_units(units)).unwrap_or(Price::MAX)
    }
}

impl Pricing {
    pub(super) fn new(market: &Market) -> Self {
        let mut valuations = Vec::with_capacity(market.series_count());
        let (mut classes, mut series_weights) = (Vec::new(), Vec::new());
        for (_, class) in market.classes() {
            let (first_place, ticks) = (valuations.len(), class.rules.ticks);
            let price = underlying_price(class);
            valuations.extend(class.series().iter().map(|one| Valuation::new(one, price, ticks)));
            let weight = |(series, valuation): (&Series, &Valuation)| {
                let is_traded =
                    series.osi.expiry() >= market.date() && valuation.is_clear_of_strike();
                if is_traded { series_weight(valuation) as u8 } else { 0 }
            };
            series_weights
                .extend(class.series().iter().zip(&valuations[first_place..]).map(weight));
            classes.push(Underlying {
                traded: series_weights[first_place..].iter().filter(|&&weight| weight > 0).count()
                    as u32,
                first_place,
                series: class.series().len() as u32,
                ticks,
                quote_buffer: class.rules.quote_buffer,
                largest_step: largest_step(&valuations[first_place..], price),
                moves: [0.0; HISTORY],
                latest: 0,
            });
        }
        Self { class_weights: class_weights(&classes), classes, valuations, series_weights }
    }

    /// Makes every market about half as wide, at most, as an opening auction allows.
    pub(super) fn narrow(&mut self, market: &Market) {
        for ((_, listed), class) in market.classes().zip(&self.classes) {
            for one in &mut self.valuations[class.first_place..][..class.series as usize] {
                let lowest_bid = Price::from_units((one.value - one.half_width).max(0.0) as i64);
                let widest = widest_opening(listed, lowest_bid);
                one.half_width = one.half_width.min(widest.units() as f32 / 5.0);
            }
        }
    }

    /// Where a series is among all series, from 0.
    pub(super) fn place(&self, series: SeriesId) -> usize {
        self.class(series.class()).first_place + series.index() as usize
    }

    /// Every series that the stream trades.
    pub(super) fn all_series(&self) -> impl Iterator<Item = SeriesId> {
        (0..self.classes.len() as u16).flat_map(|id| self.traded_in(ClassId(id)))
    }

    pub(super) fn traded_in(&self, class: ClassId) -> impl Iterator<Item = SeriesId> {
        let listed = (0..self.class(class).series).map(move |index| SeriesId::new(class, index));
        listed.filter(|&series| self.series_weights[self.place(series)] > 0)
    }

    pub(super) fn series_in(&self, class: ClassId) -> usize {
        self.class(class).traded as usize
    }

    /// Whether a bid would be refused for reaching a put's strike.
    pub(super) fn reaches_strike(&self, series: SeriesId, bid: Price) -> bool {
        bid.units() as f32 >= self.valuations[self.place(series)].bid_bar
    }

    pub(super) fn quote_buffer(&self, class: ClassId) -> Tolerance {
        self.class(class).quote_buffer
    }

    pub(super) fn draw_class(&self, dice: &mut Dice) -> ClassId {
        let drawn = dice.below(self.class_weights.last().copied().unwrap_or(1));
        ClassId(self.class_weights.partition_point(|&total| total <= drawn) as u16)
    }

    pub(super) fn draw_series(&self, class: ClassId, dice: &mut Dice) -> SeriesId {
        let Underlying { first_place, series, .. } = *self.class(class);
        loop {
            let index = dice.below(series);
            if dice.below(256) < u32::from(self.series_weights[first_place + index as usize]) {
                return SeriesId::new(class, index);
            }
        }
    }

    /// How likely a series is to be drawn. It is highest at the money.
    pub(super) fn weight(&self, series: SeriesId) -> u8 {
        self.series_weights[self.place(series)]
    }

    /// Moves the underlying one step.
    pub(super) fn walk(&mut self, class: ClassId, dice: &mut Dice) {
        let class = &mut self.classes[usize::from(class.0)];
        let kept = f64::from(class.moves[class.latest]) * (1.0 - REVERSION);
        class.latest = (class.latest + 1) % HISTORY;
        class.moves[class.latest] = (kept + class.largest_step * dice.between(-1.0, 1.0)) as f32;
    }

    /// The series as seen by someone who is `lag` steps behind the underlying.
    pub(super) fn fair(&self, series: SeriesId, lag: usize) -> Fair {
        let class = self.class(series.class());
        let Valuation { value, half_width, delta, .. } = self.valuations[self.place(series)];
        let moved = class.moves[(class.latest + HISTORY - lag) % HISTORY];
        let value = f64::from((value + delta * moved).max(value / 2.0));
        Fair { value, half_width: f64::from(half_width), ticks: class.ticks }
    }

    fn class(&self, class: ClassId) -> &Underlying {
        &self.classes[usize::from(class.0)]
    }
}

/// The widest market with that bid in which a class holds an opening auction.
pub(super) fn widest_opening(class: &Class, bid: Price) -> Price {
    let rows = class.rules.opening.widths.rows();
    rows.iter().find(|row| bid <= row.0).map_or(Price::ZERO, |row| row.1)
}

fn series_weight(valuation: &Valuation) -> f64 {
    let nearness = valuation.nearness();
    TAIL_WEIGHT + (255.0 - TAIL_WEIGHT) * nearness * nearness
}

/// Sized so that an option at the money ranges over a few times its market's width, whether that
/// is three cents or ten dollars. The walk's standard deviation is about 4.6 of these.
fn largest_step(valuations: &[Valuation], underlying: f64) -> f64 {
    let weights: f64 = valuations.iter().map(series_weight).sum();
    let widths = valuations.iter().map(|one| series_weight(one) * f64::from(one.half_width));
    (0.35 * widths.sum::<f64>() / weights.max(1.0)).min(0.002 * underlying)
}

/// Zipf's law, with classes ranked by how many series they list.
fn class_weights(classes: &[Underlying]) -> Vec<u32> {
    let mut ranked: Vec<usize> = (0..classes.len()).filter(|&id| classes[id].traded > 0).collect();
    ranked.sort_by_key(|&id| Reverse(classes[id].series));
    let mut weights = vec![0; classes.len()];
    for (rank, id) in (1..).zip(ranked) {
        weights[id] = (1 << 24) / rank;
    }
    let mut total = 0;
    for weight in &mut weights {
        total += *weight;
        *weight = total;
    }
    weights
}
