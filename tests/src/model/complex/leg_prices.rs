//! The price of each leg in a trade between complex orders, by a search over sums.

use std::collections::HashSet;

use strikebook_engine::{Price, SeriesId, Side};

use super::synthetic::{part, side_in};
use super::{CENT, gcd, sign};
use crate::model::Model;

/// One leg, in cents.
#[derive(Debug, Clone, Copy)]
struct Span {
    ratio: i64,
    width: i64,
    guess: i64,
}

impl Model {
    /// Each leg's price in a trade at `net`, if the SBBO allows one and there are such prices.
    pub(super) fn leg_prices(&self, strategy: SeriesId, net: Price) -> Option<Vec<Price>> {
        if !self.sbbo(strategy).allows(net) {
            return None;
        }
        let (mut starts, mut spans, mut distance) = (Vec::new(), Vec::new(), net.units());
        for leg in self.legs(strategy) {
            let market = self.leg_market(leg.series);
            let start = market[side_in(leg, Side::Buy) as usize];
            let width = (market[1].units() - market[0].units()) / CENT;
            distance -= part(leg, start);
            starts.push((start, sign(leg.side)));
            spans.push(Span { ratio: leg.ratio.into(), width, guess: 0 });
        }
        if spans.iter().any(|span| span.width < 0) {
            return None;
        }
        let mut to_go = distance / CENT;
        for place in 0..spans.len() {
            let (left, span) = (net_width(&spans[place..]), &mut spans[place]);
            span.guess = (span.width * to_go / left.max(1)).min(span.width);
            to_go -= span.guess * span.ratio;
        }
        let moves = search(&spans, distance / CENT, &mut HashSet::new())?;
        let moved = |((start, way), cents): ((Price, i64), i64)| start.units() + way * cents * CENT;
        Some(starts.into_iter().zip(moves).map(moved).map(Price::from_units).collect())
    }
}

fn net_width(spans: &[Span]) -> i64 {
    spans.iter().map(|span| span.ratio * span.width).sum()
}

/// Tries each move of the first leg, the nearest to its guess first, with every way on from it.
fn search(spans: &[Span], sum: i64, dead_ends: &mut HashSet<(usize, i64)>) -> Option<Vec<i64>> {
    let Some((first, later)) = spans.split_first() else { return (sum == 0).then(Vec::new) };
    let step = spans.iter().filter(|it| it.width > 0).fold(0, |so_far, it| gcd(so_far, it.ratio));
    if sum % step.max(1) != 0 || dead_ends.contains(&(spans.len(), sum)) {
        return None;
    }
    // Any other move overshoots, or leaves more than the later legs have.
    let least = ((sum - net_width(later)).max(0) + first.ratio - 1) / first.ratio;
    let most = first.width.min(sum.div_euclid(first.ratio));
    let nearest = first.guess.max(least).min(most);
    let outward = (0..=most - least).flat_map(|away| [nearest - away, nearest + away]).skip(1);
    for cents in outward.filter(|cents| (least..=most).contains(cents)) {
        if let Some(mut moves) = search(later, sum - cents * first.ratio, dead_ends) {
            moves.insert(0, cents);
            return Some(moves);
        }
    }
    dead_ends.insert((spans.len(), sum));
    None
}
