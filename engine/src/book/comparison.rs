//! How one price stands against all twelve prices of a header, found with three comparisons.

use super::Header;
use crate::{Price, Side};

/// A bit for each of a header's first twelve keys, set if the price is better on that key's side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Comparison(u32);

impl Comparison {
    const ALL: u32 = 0xffff;
    /// Each side's four quotes, its others and its away price. Bits 12 to 15 repeat 8 to 11.
    const SIDES: [u32; 2] = [0x550f, 0xaaf0];

    /// Whether an order at the price would lock or cross the other side's national best.
    #[inline(always)]
    pub(crate) fn reaches(self, side: Side) -> bool {
        self.0 | Self::SIDES[side as usize] != Self::ALL
    }

    /// Whether a price that reaches nothing is better than its own side's national best.
    #[inline(always)]
    pub(crate) fn sets_nbbo(self) -> bool {
        self.0 == Self::ALL
    }

    /// The same, but for one of the first four makers' quotes.
    #[inline(always)]
    pub(super) fn sets_nbbo_without(self, side: Side, lane: usize) -> bool {
        self.0 | 1 << (4 * side as usize + lane) == Self::ALL
    }
}

impl Header {
    /// It means nothing unless the price is in range.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    #[allow(unsafe_code, reason = "the benchmarks earn it: see docs/performance.md")]
    pub(crate) fn compare(&self, price: Price) -> Comparison {
        use std::arch::x86_64::*;
        const { assert!(std::mem::offset_of!(Header, away) == 40) };
        // SAFETY: every x86-64 CPU has SSE2. A header is 64 aligned bytes of integers, of which
        // this reads the first 48.
        unsafe {
            let keys = std::ptr::from_ref(self).cast::<__m128i>();
            let bid = _mm_set1_epi32(price.0);
            let offer = _mm_sub_epi32(_mm_setzero_si128(), bid);
            let rest = _mm_cmpgt_epi32(_mm_unpacklo_epi32(bid, offer), *keys.add(2));
            let quotes =
                _mm_packs_epi32(_mm_cmpgt_epi32(bid, *keys), _mm_cmpgt_epi32(offer, *keys.add(1)));
            Comparison(
                _mm_movemask_epi8(_mm_packs_epi16(quotes, _mm_packs_epi32(rest, rest))) as u32
            )
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    #[inline(always)]
    pub(crate) fn compare(&self, price: Price) -> Comparison {
        self.compare_by_scalars(price)
    }

    #[cfg(any(test, not(target_arch = "x86_64")))]
    #[inline(always)]
    fn compare_by_scalars(&self, price: Price) -> Comparison {
        let mut bits = 0;
        for side in Side::BOTH {
            let (key, index) = (super::Key::new(side, price), side as usize);
            for (lane, &quote) in self.first_group[index].iter().enumerate() {
                bits |= u32::from(key > quote) << (4 * index + lane);
            }
            bits |= (0x1100 * u32::from(key > self.others[index])) << index;
            bits |= (0x4400 * u32::from(key > self.away[index])) << index;
        }
        Comparison(bits)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::book::Key;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            cases: 4_096,
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_comparison_agrees_with_the_national_best(
            cents in prop::array::uniform12(prop::option::weighted(0.3, 1..6_i64)),
            probe in 1..6_i64,
            lane in 0..4_usize,
        ) {
            let (mut header, price) = (Header::EMPTY, Price::from_cents(probe));
            for (side, cents) in Side::BOTH.into_iter().zip(cents.chunks(6)) {
                let key = |place: usize| Key::or_none(side, cents[place].map(Price::from_cents));
                header.first_group[side as usize] = std::array::from_fn(key);
                (header.others[side as usize], header.away[side as usize]) = (key(4), key(5));
            }
            let compared = header.compare(price);
            prop_assert_eq!(compared, header.compare_by_scalars(price));
            for side in Side::BOTH {
                let (key, mut without) = (Key::new(side, price), header);
                without.first_group[side as usize][lane] = Key::NONE;
                let reaches = key.reaches(header.national(side.opposite()));
                prop_assert_eq!(compared.reaches(side), reaches);
                if !reaches {
                    prop_assert_eq!(compared.sets_nbbo(), key > header.national(side));
                    let sets = key > without.national(side);
                    prop_assert_eq!(compared.sets_nbbo_without(side, lane), sets);
                }
            }
        }
    }
}
