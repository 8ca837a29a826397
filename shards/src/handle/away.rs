//! Other exchanges' prices.

use arrayvec::ArrayVec;
use strikebook_engine::AwayPrice;
use zerocopy::IntoBytes;

use super::Handle;
use crate::SubmitError;
use crate::ring::{CommandHeader, CommandKind, SLOT_WORDS};

/// The most prices in one record. So many need no more room than any other command.
#[doc(hidden)]
pub const MAX_AWAY_PRICES: usize = 20;

/// The most room that a price takes, which is with a record to itself.
const PRICE_WORDS: usize = (size_of::<CommandHeader>() + size_of::<AwayPrice>()) / 8;

impl Handle {
    /// Replaces the away market of some series, in any classes. It takes all of them or none, and
    /// at most as many as a ring has [slots](crate::Builder::ring_slots).
    pub fn away(&mut self, prices: &[AwayPrice]) -> Result<(), SubmitError> {
        if prices.len() > MAX_AWAY_PRICES {
            return self.away_in_parts(prices);
        }
        let shards = self.shards_of(prices)?;
        self.begin(shards.iter().copied())?;
        self.push_prices(prices, &shards);
        self.signals().end_submit();
        Ok(())
    }

    /// The most prices that [`Handle::away`] takes at once.
    pub fn most_away_prices(&self) -> usize {
        self.links[0].commands.buffer().capacity() / SLOT_WORDS
    }

    fn away_in_parts(&mut self, prices: &[AwayPrice]) -> Result<(), SubmitError> {
        if prices.len() > self.most_away_prices() {
            return Err(SubmitError::TooMany);
        }
        let mut words = [0; 256];
        for price in prices {
            let shard = self.shard_of(price.series).ok_or(SubmitError::Unknown)?;
            words[usize::from(shard)] += PRICE_WORDS;
        }
        self.begin_with_room((0..self.links.len() as u8).zip(words.iter().copied()))?;
        for part in prices.chunks(MAX_AWAY_PRICES) {
            let shards = self.shards_of(part).expect("a series is never unlisted");
            self.push_prices(part, &shards);
        }
        self.signals().end_submit();
        Ok(())
    }

    #[inline(always)]
    fn shards_of(
        &self,
        prices: &[AwayPrice],
    ) -> Result<ArrayVec<u8, MAX_AWAY_PRICES>, SubmitError> {
        prices.iter().map(|price| self.shard_of(price.series).ok_or(SubmitError::Unknown)).collect()
    }

    /// Gives each shard that has any of the prices one record.
    #[inline(always)]
    fn push_prices(&mut self, prices: &[AwayPrice], shards: &[u8]) {
        for (place, &shard) in shards.iter().enumerate() {
            if !shards[..place].contains(&shard) {
                let its_own = prices.iter().zip(shards).filter(|&(_, &home)| home == shard);
                let batch: ArrayVec<_, MAX_AWAY_PRICES> =
                    its_own.map(|(price, _)| *price).collect();
                self.push(shard, &CommandHeader::new(CommandKind::Away), batch.as_bytes(), &[]);
            }
        }
    }

    /// Replaces a series' prior close, which the limit-order check falls back on before the open.
    pub fn prior_close(&mut self, close: &AwayPrice) -> Result<(), SubmitError> {
        self.send(self.shard_of(close.series), CommandKind::PriorClose, close.as_bytes())
    }
}
