//! Rule 21.20: the price at which each leg of a complex trade prints.
//!
//! Each leg moves some cents from its price in the SBB toward its price in the SBO, and the moves,
//! times their ratios, must add up to the net price's distance from the SBB.

use arrayvec::ArrayVec;

use super::CENT;
use super::synthetic::Sbbo;
use crate::book::touched;
use crate::{Engine, MAX_LEGS, MAX_RATIO, Price, SetupError, Side};

pub(super) type LegPrices = ArrayVec<Price, MAX_LEGS>;
type Moves = ArrayVec<usize, MAX_LEGS>;

/// One leg's ratio, and its width in cents.
type Span = (usize, usize);

/// If any moves make the sum, some do that are each within this many times the largest ratio of the
/// first guess. The guess falls short by less than that ratio; and among more single steps than
/// this, some would cancel out, and could be left out.
const REACH: usize = 3;

/// Room to find which sums the later legs can make.
#[derive(Debug)]
pub(super) struct LegPricer(Vec<u64>);

fn has(sums: &[u64], sum: usize) -> bool {
    sums[sum / 64] >> (sum % 64) & 1 == 1
}

/// Adds to a set each of its sums plus `amount`.
fn add(sums: &mut [u64], amount: usize) {
    let (words, bits) = (amount / 64, amount % 64);
    for word in (words..sums.len()).rev() {
        let below = if word > words { sums[word - words - 1] } else { 0 };
        sums[word] |=
            ((u128::from(sums[word - words]) << 64 | u128::from(below)) << bits >> 64) as u64;
    }
}

impl LegPricer {
    pub(super) fn new(is_needed: bool) -> Result<Self, SetupError> {
        let ratio = MAX_RATIO as usize;
        let largest_sum = ratio + MAX_LEGS * ratio * REACH * ratio;
        let words = (MAX_LEGS + 1) * (largest_sum / 64 + 1);
        touched(if is_needed { words } else { 0 }, 0, "strategies").map(Self)
    }

    fn moves(&mut self, spans: &[Span], distance: usize) -> Option<Moves> {
        let mut width: usize = spans.iter().map(|(ratio, width)| ratio * width).sum();
        let mut short = Some(distance).filter(|&distance| distance <= width)?;
        let share = |&(ratio, own_width): &Span| {
            let cents = (own_width * short).checked_div(width).unwrap_or(0).min(own_width);
            (short, width) = (short - ratio * cents, width - ratio * own_width);
            cents
        };
        let guess: Moves = spans.iter().map(share).collect();
        if short == 0 { Some(guess) } else { self.correct(spans, guess, short) }
    }

    /// Gives each leg in turn the move nearest to its guess that lets the rest make up `short`.
    #[cold]
    fn correct(&mut self, spans: &[Span], mut moves: Moves, short: usize) -> Option<Moves> {
        let reach = REACH * spans.iter().map(|span| span.0).max()?;
        let window = |leg: usize, guess: usize| {
            (guess.saturating_sub(reach), spans[leg].1.min(guess + reach))
        };
        let above_least =
            |(leg, &guess): (usize, &usize)| spans[leg].0 * (guess - window(leg, guess).0);
        let mut sum = short + moves.iter().enumerate().map(above_least).sum::<usize>();

        // Row `n` holds the sums that the legs from `n` on can make, above their least moves.
        let words = sum / 64 + 1;
        let rows = &mut self.0[..words * (spans.len() + 1)];
        rows[words * spans.len()..].fill(0);
        rows[words * spans.len()] = 1;
        for leg in (0..spans.len()).rev() {
            rows.copy_within(words * (leg + 1)..words * (leg + 2), words * leg);
            let (least, most) = window(leg, moves[leg]);
            let mut covered = 0;
            while covered < most - least {
                let more = (covered + 1).min(most - least - covered);
                add(&mut rows[words * leg..][..words], more * spans[leg].0);
                covered += more;
            }
        }

        for (leg, cents) in moves.iter_mut().enumerate() {
            let ((least, most), later) = (window(leg, *cents), &rows[words * (leg + 1)..]);
            let left_after = |choice: usize| sum.checked_sub(spans[leg].0 * (choice - least));
            let choices = (least..=most)
                .filter(|&choice| left_after(choice).is_some_and(|left| has(later, left)));
            *cents = choices.min_by_key(|choice| choice.abs_diff(*cents))?;
            sum = left_after(*cents)?;
        }
        Some(moves)
    }
}

impl Engine {
    /// The legs' prices for a trade at `net`, if there may be one.
    pub(super) fn leg_prices(
        &mut self,
        strategy: u32,
        sbbo: &Sbbo,
        net: Price,
    ) -> Option<LegPrices> {
        let cents = |units: i64| usize::try_from(units / CENT).ok();
        let legs = self.books.strategy(strategy).legs.iter().zip(&sbbo.legs);
        let spans = legs.clone().map(|(leg, [bid, offer])| {
            Some((leg.ratio as usize, cents(offer.units() - bid.units())?))
        });
        let spans: ArrayVec<Span, MAX_LEGS> =
            spans.collect::<Option<_>>().filter(|_| sbbo.allows(net))?;
        let moves = self
            .complex
            .pricer
            .moves(&spans, cents(net.units() - sbbo.prices[Side::Buy as usize])?)?;
        let prices = legs.zip(moves).map(|((leg, prices), cents)| {
            let start = prices[leg.side as usize].units();
            Price::from_units(start + leg.weight().signum() * cents as i64 * CENT)
        });
        Some(prices.collect())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn every_sum(spans: &[Span]) -> BTreeSet<usize> {
        spans.iter().fold(BTreeSet::from([0]), |sums, &(ratio, width)| {
            sums.iter().flat_map(|sum| (0..=width).map(move |cents| sum + ratio * cents)).collect()
        })
    }

    fn sum_of(spans: &[Span], moves: &Moves) -> Option<usize> {
        let term = |(span, &cents): (&Span, &usize)| (cents <= span.1).then_some(span.0 * cents);
        spans.iter().zip(moves).map(term).sum()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn moves_are_found_whenever_there_are_any(
            spans in prop::collection::vec((1..12_usize, prop_oneof![0..4_usize, 0..90_usize]), 2..5),
        ) {
            let (mut pricer, sums) = (LegPricer::new(true).unwrap(), every_sum(&spans));
            for distance in 0..sums.last().unwrap() + 2 {
                let found = pricer.moves(&spans, distance).map(|moves| sum_of(&spans, &moves));
                prop_assert_eq!(found, sums.contains(&distance).then_some(Some(distance)));
            }
        }
    }

    #[test]
    fn the_widest_strategy_fits() {
        let spans: Vec<Span> =
            (0..MAX_LEGS).map(|leg| (MAX_RATIO as usize - leg % 2, 9_999_999)).collect();
        let mut pricer = LegPricer::new(true).unwrap();
        for distance in [7_000_000_001, 15_000_000_097] {
            assert_eq!(sum_of(&spans, &pricer.moves(&spans, distance).unwrap()), Some(distance));
        }
        assert_eq!(pricer.moves(&spans, 97), None);
    }
}
