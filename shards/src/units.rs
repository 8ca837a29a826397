//! Which unit a class belongs to, and which shard a unit lives on.

use strikebook_engine::{ClassId, Market};

use crate::StartError;

/// The unit of a class that is not assigned one, from 1.
///
/// Clients learn their units, so this must give the same answer in every run and release: 64-bit
/// FNV-1a over the name, mixed by MurmurHash3's finaliser, modulo the number of units.
fn hashed_unit(name: &str, units: u8) -> u8 {
    let fnv = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    let mut hash = name.bytes().fold(0xcbf2_9ce4_8422_2325, fnv);
    for multiplier in [0xff51_afd7_ed55_8ccd, 0xc4ce_b9fe_1a85_ec53] {
        hash = (hash ^ hash >> 33).wrapping_mul(multiplier);
    }
    ((hash ^ hash >> 33) % u64::from(units)) as u8 + 1
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Home {
    pub(crate) unit: u8,
    pub(crate) shard: u8,
    pub(crate) series: u32,
}

/// The shard of a unit that another process hosts.
pub(crate) const ELSEWHERE: u8 = u8::MAX;

/// The home of every class.
#[derive(Debug)]
pub(crate) struct Units {
    pub(crate) count: u8,
    /// Those that this exchange hosts, in order.
    pub(crate) hosted: Vec<u8>,
    homes: Vec<Home>,
}

impl Units {
    pub(crate) fn new(
        market: &Market,
        shards: usize,
        (count, hosted): (u8, Vec<u8>),
        class_units: &[(ClassId, u8)],
        unit_shards: &[(u8, usize)],
    ) -> Result<Self, StartError> {
        let check_unit =
            |unit: u8| StartError::within("a unit's number", unit.into(), 1..=count.into());
        StartError::within("the number of hosted units", hosted.len(), 1..=255)?;
        let mut shard_of = vec![usize::from(ELSEWHERE); count.into()];
        for (turn, &unit) in hosted.iter().enumerate() {
            shard_of[check_unit(unit)? - 1] = turn % shards;
        }
        for &(unit, shard) in unit_shards {
            check_unit(unit)?;
            if hosted.contains(&unit) {
                shard_of[usize::from(unit) - 1] =
                    StartError::within("a unit's shard", shard, 0..=shards - 1)?;
            }
        }
        let mut units: Vec<u8> =
            market.classes().map(|(_, class)| hashed_unit(class.name(), count)).collect();
        for &(class, unit) in class_units {
            check_unit(unit)?;
            *units
                .get_mut(usize::from(class.0))
                .ok_or(strikebook_engine::SetupError::UnknownClass(class))? = unit;
        }
        let homes = market.classes().zip(units).map(|((_, class), unit)| Home {
            unit,
            shard: shard_of[usize::from(unit) - 1] as u8,
            series: class.series().len() as u32,
        });
        Ok(Self { count, hosted, homes: homes.collect() })
    }

    /// That of a class that this exchange hosts.
    #[inline(always)]
    pub(crate) fn home(&self, class: ClassId) -> Option<Home> {
        self.any_home(class).filter(|home| home.shard != ELSEWHERE)
    }

    #[inline(always)]
    pub(crate) fn any_home(&self, class: ClassId) -> Option<Home> {
        self.homes.get(usize::from(class.0)).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_never_changes() {
        let units =
            |count| ["SPX", "SPY", "AAPL", "QQQ", "XYZ", ""].map(|name| hashed_unit(name, count));
        assert_eq!(units(2), [1, 1, 2, 1, 1, 1]);
        assert_eq!(units(33), [24, 28, 15, 17, 12, 27]);
    }

    #[test]
    fn similar_names_spread_evenly() {
        let mut classes = [0; 4];
        for number in 0..4_000 {
            classes[usize::from(hashed_unit(&format!("C{}", 4 * number), 4)) - 1] += 1;
        }
        assert!(classes.iter().all(|count| (900..1_100).contains(count)), "{classes:?}");
    }
}
