//! Counts a purge's cancels by unit, for the notices that stand in for single reports.

use strikebook_engine::{Reporting, SessionId, SetupError, empty_touched, touched};

#[derive(Debug)]
pub(super) struct PurgeCounts {
    /// How the purge that is being applied reports. `Each` between purges.
    reporting: Reporting,
    units: usize,
    /// For each session and unit. Counts for the sender use the first session's.
    counts: Vec<u32>,
    /// The places in `counts` that are not zero.
    used: Vec<u32>,
}

impl PurgeCounts {
    pub(super) fn new(sessions: usize, units: u8) -> Result<Self, SetupError> {
        let places = sessions * usize::from(units);
        Ok(Self {
            reporting: Reporting::Each,
            units: units.into(),
            counts: touched(places, 0, "sessions")?,
            used: empty_touched(places, 0, "sessions")?,
        })
    }

    pub(super) fn begin(&mut self, reporting: Reporting) {
        self.reporting = reporting;
    }

    #[inline]
    pub(super) fn count(&mut self, owner: SessionId, unit: u8) {
        let session = match self.reporting {
            Reporting::Owners => usize::from(owner.0),
            Reporting::Units => 0,
            _ => return,
        };
        let place = session * self.units + usize::from(unit) - 1;
        if self.counts[place] == 0 {
            // It stays sorted, highest first, so that notices go by session and then unit.
            let rank = self.used.partition_point(|&other| other as usize > place);
            self.used.insert(rank, place as u32);
        }
        self.counts[place] += 1;
    }

    /// The next count, with its unit and, unless it is for the sender, its owner. `None` ends the
    /// purge.
    pub(super) fn take(&mut self) -> Option<(Option<SessionId>, u8, u32)> {
        let Some(place) = self.used.pop().map(|place| place as usize) else {
            self.reporting = Reporting::Each;
            return None;
        };
        let owner = SessionId((place / self.units) as u16);
        let owner = (self.reporting == Reporting::Owners).then_some(owner);
        Some((owner, (place % self.units) as u8 + 1, std::mem::take(&mut self.counts[place])))
    }
}
