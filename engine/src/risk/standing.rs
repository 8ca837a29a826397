//! What stops each firm from trading: trips and lockouts.

use crate::book::empty_touched;
use crate::image::{LockoutImage, StandingImage, WideTripImage};
use crate::{ClassId, Efid, Firm, FirmId, SetupError};

/// A trip of a limit that spans shards. It and the resets reach each shard in any order.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct WideTrip {
    resets: u64,
    /// How many resets came before the trip.
    tripped_after: Option<u64>,
}

impl WideTrip {
    pub(crate) fn is_tripped(self) -> bool {
        self.tripped_after.is_some()
    }

    /// Takes a trip that came after so many resets, and says whether it is news.
    pub(crate) fn trip(&mut self, resets: u64) -> bool {
        let was_tripped = self.is_tripped();
        if resets >= self.resets {
            self.tripped_after = self.tripped_after.max(Some(resets));
        }
        self.is_tripped() && !was_tripped
    }

    pub(crate) fn reset(&mut self) {
        self.resets += 1;
        self.tripped_after.take_if(|resets| *resets < self.resets);
    }
}

/// An EFID's own bar on new interest. A class of none, or a zero, sets no bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Lockout {
    pub(crate) efid: Efid,
    pub(crate) class: ClassId,
    pub(crate) custom_group: u16,
    pub(crate) unit: u8,
}

#[derive(Debug)]
pub(crate) struct Standing {
    pub(crate) class_trips: u32,
    pub(crate) own: WideTrip,
    /// Each firm of a group has its own copy.
    pub(crate) group: WideTrip,
    pub(crate) lockouts: Vec<Lockout>,
    /// It asked for more lockouts than it has room for.
    pub(crate) all_locked_out: bool,
}

impl Standing {
    const LOCKOUTS: usize = 256;

    pub(crate) fn lock_out(&mut self, lockout: Lockout) {
        if self.lockouts.contains(&lockout) {
            return;
        }
        if self.lockouts.len() == Self::LOCKOUTS {
            self.all_locked_out = true;
        } else {
            self.lockouts.push(lockout);
        }
    }
}

/// Every firm's standing.
#[derive(Debug)]
pub(crate) struct Standings {
    firms: Vec<Standing>,
    /// For each firm, whether anything at all stops it. Most requests read no more.
    restricted: Vec<bool>,
}

impl Standings {
    pub(crate) fn new(firms: &[Firm]) -> Result<Self, SetupError> {
        let blank = Lockout { efid: Efid::BLANK, class: ClassId::NONE, custom_group: 0, unit: 0 };
        let standing = |_| {
            Ok(Standing {
                class_trips: 0,
                own: WideTrip::default(),
                group: WideTrip::default(),
                lockouts: empty_touched(Standing::LOCKOUTS, blank, "lockouts")?,
                all_locked_out: false,
            })
        };
        Ok(Self {
            firms: firms.iter().map(standing).collect::<Result<_, SetupError>>()?,
            restricted: vec![false; firms.len()],
        })
    }

    /// A firm's standing, if anything stops it anywhere.
    #[inline(always)]
    pub(crate) fn restricted(&self, firm: FirmId) -> Option<&Standing> {
        self.restricted[usize::from(firm.0)].then(|| &self.firms[usize::from(firm.0)])
    }

    pub(crate) fn images(&self) -> Vec<StandingImage> {
        let trip = |WideTrip { resets, tripped_after }| WideTripImage { resets, tripped_after };
        let lockout = |&Lockout { efid, class, custom_group, unit }: &_| LockoutImage {
            efid,
            class,
            custom_group,
            unit,
        };
        let image = |standing: &Standing| StandingImage {
            own: trip(standing.own),
            group: trip(standing.group),
            lockouts: standing.lockouts.iter().map(lockout).collect(),
            all_locked_out: standing.all_locked_out,
        };
        self.firms.iter().map(image).collect()
    }

    pub(crate) fn restore(&mut self, firm: FirmId, image: &StandingImage) {
        let trip = |WideTripImage { resets, tripped_after }| WideTrip { resets, tripped_after };
        self.change(firm, |standing| {
            (standing.own, standing.group) = (trip(image.own), trip(image.group));
            standing.all_locked_out = image.all_locked_out;
            for &LockoutImage { efid, class, custom_group, unit } in &image.lockouts {
                standing.lock_out(Lockout { efid, class, custom_group, unit });
            }
        });
    }

    pub(crate) fn change<T>(&mut self, firm: FirmId, change: impl FnOnce(&mut Standing) -> T) -> T {
        let standing = &mut self.firms[usize::from(firm.0)];
        let outcome = change(standing);
        self.restricted[usize::from(firm.0)] = standing.class_trips > 0
            || standing.own.is_tripped()
            || standing.group.is_tripped()
            || standing.all_locked_out
            || !standing.lockouts.is_empty();
        outcome
    }
}
