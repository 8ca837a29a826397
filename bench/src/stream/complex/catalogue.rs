//! The strategies that the stream defines: the common spreads, near the money.

use std::collections::HashSet;

use strikebook_engine::{Class, Leg, Market, Osi, Right, SeriesId, Side};

use super::spread::Spread;
use crate::stream::World;

/// A small market has fewer.
const SPREADS: usize = 1_000;
const DRAWS: usize = 10 * SPREADS;

#[derive(Debug, Clone, Copy)]
enum Shape {
    Vertical,
    Straddle,
    Calendar,
    Butterfly,
    /// Any two series, bought together.
    Pair,
}

/// In order of drawing, and all different. It is empty only if no class has two series.
pub(super) fn draw(market: &Market, world: &mut World) -> Vec<Spread> {
    use Shape::{Butterfly, Calendar, Pair, Straddle, Vertical};
    let chains: Vec<_> = market.classes().map(|(_, class)| Chain::new(class)).collect();
    let mut draw_all = |shapes: &[Shape]| -> Vec<Spread> {
        let mut seen = HashSet::new();
        let drawn = (0..DRAWS).filter_map(|_| {
            let World { dice, pricing, .. } = world;
            let class = pricing.draw_class(dice);
            let candidates = [(); 3].map(|()| pricing.draw_series(class, dice));
            let first = candidates.into_iter().max_by_key(|&series| pricing.weight(series))?;
            let shape = shapes[dice.below(shapes.len() as u32) as usize];
            chains[usize::from(class.0)].spread(shape, first, 1 + dice.below(2) as usize)
        });
        let key = |spread: &Spread| -> Vec<_> {
            spread.legs.iter().map(|leg| (leg.series, leg.side)).collect()
        };
        drawn.filter(|spread| seen.insert(key(spread))).take(SPREADS).collect()
    };
    let usual = draw_all(&[Vertical, Vertical, Vertical, Straddle, Calendar, Butterfly]);
    if usual.is_empty() { draw_all(&[Pair]) } else { usual }
}

/// A class's series, in the two orders in which spreads take neighbours.
struct Chain<'a> {
    class: &'a Class,
    by_strike: Vec<u32>,
    by_expiry: Vec<u32>,
}

fn strike_order(osi: &Osi) -> impl Ord {
    (osi.root(), osi.expiry(), osi.right() as u8, osi.strike().thousandths())
}

fn expiry_order(osi: &Osi) -> impl Ord {
    (osi.root(), osi.strike().thousandths(), osi.right() as u8, osi.expiry())
}

impl<'a> Chain<'a> {
    fn new(class: &'a Class) -> Self {
        let osi = |index: &u32| &class.series()[*index as usize].osi;
        let mut by_strike: Vec<u32> = (0..class.series().len() as u32).collect();
        let mut by_expiry = by_strike.clone();
        by_strike.sort_by_key(|index| strike_order(osi(index)));
        by_expiry.sort_by_key(|index| expiry_order(osi(index)));
        Self { class, by_strike, by_expiry }
    }

    fn osi(&self, index: u32) -> &'a Osi {
        &self.class.series()[index as usize].osi
    }

    /// The series of `like`'s root and right that is so many strikes above it, in its expiry.
    fn higher(&self, like: &Osi, steps: isize) -> Option<u32> {
        let at =
            self.by_strike.partition_point(|&at| strike_order(self.osi(at)) < strike_order(like));
        let found = *self.by_strike.get(at.checked_add_signed(steps)?)?;
        let family = |osi: &Osi| (osi.expiry(), osi.right());
        let osi = self.osi(found);
        (osi.root() == like.root() && family(osi) == family(like)).then_some(found)
    }

    /// The series of `like`'s root and strike, in order of right and then expiry.
    fn same_strike(&self, like: &'a Osi) -> impl Iterator<Item = (u32, &'a Osi)> {
        let key = |osi: &'a Osi| (osi.root(), osi.strike().thousandths());
        let first = self.by_expiry.partition_point(|&at| key(self.osi(at)) < key(like));
        let all = self.by_expiry[first..].iter().map(|&at| (at, self.osi(at)));
        all.take_while(move |&(_, osi)| key(osi) == key(like))
    }

    /// The spread around `first`, if the class lists its other legs. Each is built as a debit.
    fn spread(&self, shape: Shape, first: SeriesId, steps: usize) -> Option<Spread> {
        let (here, osi) = (first.index(), self.osi(first.index()));
        let leg = |side, ratio, index| Leg::new(side, ratio, SeriesId::new(first.class(), index));
        let [buy, sell] = Side::BOTH.map(|side| move |index| leg(side, 1, index));
        let gap =
            |index| self.osi(index).strike().thousandths().abs_diff(osi.strike().thousandths());
        let steps = steps as isize;
        Some(match shape {
            Shape::Vertical => {
                let is_call = osi.right() == Right::Call;
                let further = self.higher(osi, if is_call { steps } else { -steps })?;
                Spread::debit(&[buy(here), sell(further)], Some(gap(further)))
            }
            Shape::Straddle => {
                let (twin, _) = self.same_strike(osi).find(|(_, other)| {
                    other.expiry() == osi.expiry() && other.right() != osi.right()
                })?;
                Spread::debit(&[buy(here), buy(twin)], None)
            }
            Shape::Calendar => {
                let (later, _) = self.same_strike(osi).find(|(_, other)| {
                    other.expiry() > osi.expiry() && other.right() == osi.right()
                })?;
                Spread::debit(&[buy(later), sell(here)], None)
            }
            Shape::Butterfly => {
                let (low, high) = (self.higher(osi, -steps)?, self.higher(osi, steps)?);
                let even_gap = Some(gap(low)).filter(|&below| below == gap(high))?;
                Spread::debit(&[buy(low), leg(Side::Sell, 2, here), buy(high)], Some(even_gap))
            }
            Shape::Pair => {
                let next = (here + 1) % self.by_strike.len() as u32;
                Spread::debit(&[buy(here), buy(Some(next).filter(|&next| next != here)?)], None)
            }
        })
    }
}
