//! The state that a log's streams add up to. It does no I/O.

use strikebook_shards::Shadow;

use crate::Error;
use crate::chain::{Kind, Place};

pub(crate) struct Tracker {
    /// One for each shard's stream.
    pub(crate) places: Vec<Place>,
    pub(crate) shadow: Option<Shadow>,
    /// That of the shadow's run.
    pub(crate) epoch: u64,
    /// The parts so far of the next run's opening.
    opening: Vec<u8>,
}

impl Tracker {
    pub(crate) fn new(shards: usize) -> Self {
        Self { places: vec![Place::default(); shards], shadow: None, epoch: 0, opening: Vec::new() }
    }

    /// Takes a stream's next message, or says that another stream must be read further first.
    pub(crate) fn take(&mut self, stream: usize, message: &[u8]) -> Result<bool, Error> {
        let mut place = self.places[stream];
        if let Some(entry) = place.pass(message)? {
            match (entry.kind, &mut self.shadow) {
                (Kind::Frame, Some(shadow)) if entry.id.epoch == self.epoch => {
                    shadow.apply(stream, entry.body)?
                }
                (Kind::Frame, _) => return Ok(false),
                (Kind::Part, _) => self.opening.extend(entry.body),
                // The last run ends at this epoch's fences.
                (Kind::Opening, _)
                    if self.places.iter().any(|it| it.tip.epoch < entry.id.epoch) =>
                {
                    return Ok(false);
                }
                (Kind::Opening, _) => {
                    let opening = [&std::mem::take(&mut self.opening), entry.body].concat();
                    self.shadow = Some(Shadow::begin(self.shadow.take(), &opening)?);
                    self.epoch = entry.id.epoch;
                }
                (Kind::Fence, _) if stream == 0 => self.opening.clear(),
                (Kind::Fence | Kind::Snapshot, _) => {}
            }
        }
        self.places[stream] = place;
        Ok(true)
    }

    /// A snapshot, unless some stream is past the end of the shadow's run.
    pub(crate) fn save(&mut self) -> Result<Option<Vec<u8>>, Error> {
        let is_settled = self.places.iter().all(|it| it.tip.epoch == self.epoch);
        let Some(shadow) = self.shadow.as_mut().filter(|_| is_settled) else { return Ok(None) };
        let mut bytes = borsh::to_vec(&self.places)?;
        bytes.extend(shadow.save()?);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(Some(bytes))
    }

    pub(crate) fn load(bytes: &[u8]) -> Result<Self, Error> {
        let damaged =
            || Error::Damaged("a snapshot of the replicated log fails its checksum".into());
        let whole = bytes
            .split_last_chunk()
            .filter(|&(body, &sum)| crc32fast::hash(body).to_le_bytes() == sum);
        let (mut body, _) = whole.ok_or_else(damaged)?;
        let places: Vec<Place> =
            borsh::BorshDeserialize::deserialize(&mut body).map_err(|_| damaged())?;
        let epoch = places.first().ok_or_else(damaged)?.tip.epoch;
        Ok(Self { places, shadow: Some(Shadow::load(body)?), epoch, opening: Vec::new() })
    }
}

#[cfg(test)]
mod tests;
