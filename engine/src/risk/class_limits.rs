//! Each firm's limits in each class.
//!
//! An arrival's fills are first counted on trial, since it may turn out to do nothing.

use super::RiskMeter;
use crate::book::{empty_touched, touched};
use crate::image::AccountImage;
use crate::{ClassId, FirmId, Measure, Price, RiskLimit, RiskScope, SetupError, Time};

const END: u32 = u32::MAX;

/// One firm in one class.
#[derive(Debug, Clone, Copy)]
struct Account {
    first_limit: u32,
    tripped: bool,
    /// Whether it is in the trial, and whether it has a fill there that is not yet tested.
    on_trial: bool,
    untested: bool,
}

#[derive(Debug, Clone)]
struct Limit {
    meter: RiskMeter,
    on_trial: u64,
    next: u32,
}

/// A trip that the trial has found.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tripping {
    pub(crate) firm: FirmId,
    pub(crate) measure: Measure,
    /// How many steps of the plan come before it.
    pub(crate) after: usize,
}

#[derive(Debug)]
pub(crate) struct ClassLimits {
    accounts: Vec<Account>,
    firms: usize,
    limits: Vec<Limit>,
    most_limits: usize,
    on_trial: Vec<FirmId>,
    /// In the order of their first fills since the last test.
    untested: Vec<FirmId>,
    pub(crate) tripping: Vec<Tripping>,
}

impl ClassLimits {
    pub(crate) fn new(firms: usize, classes: usize, limits: usize) -> Result<Self, SetupError> {
        const WHAT: &str = "risk limits";
        let account =
            Account { first_limit: END, tripped: false, on_trial: false, untested: false };
        let (firm, measure) = (FirmId::NONE, Measure::Contracts);
        let meter = RiskMeter::new(RiskLimit::new(RiskScope::of_firm(firm), measure, 1, None)?);
        Ok(Self {
            accounts: touched(firms * classes, account, WHAT)?,
            firms,
            limits: empty_touched(limits, Limit { meter, on_trial: 0, next: END }, WHAT)?,
            most_limits: limits,
            on_trial: empty_touched(firms, firm, WHAT)?,
            untested: empty_touched(firms, firm, WHAT)?,
            tripping: empty_touched(firms, Tripping { firm, measure, after: 0 }, WHAT)?,
        })
    }

    #[inline(always)]
    fn place(&self, firm: FirmId, class: ClassId) -> usize {
        usize::from(class.0) * self.firms + usize::from(firm.0)
    }

    /// Visits an account's limits in the order in which they were first set.
    fn each_limit(&mut self, place: usize, mut visit: impl FnMut(&mut Limit)) {
        let mut index = self.accounts[place].first_limit;
        while let Some(limit) = self.limits.get_mut(index as usize) {
            visit(limit);
            index = limit.next;
        }
    }

    /// Sets a limit of a firm and class that exist. With no room it does nothing.
    pub(crate) fn set(&mut self, firm: FirmId, class: ClassId, limit: RiskLimit) {
        let (place, mut replaced) = (self.place(firm, class), false);
        self.each_limit(place, |other| {
            if other.meter.limit().same_kind(&limit) {
                other.meter.set_limit(limit);
                replaced = true;
            }
        });
        if replaced || self.limits.len() == self.most_limits {
            return;
        }
        let index = self.limits.len() as u32;
        let link = |next: &mut u32| *next = index.min(*next);
        self.each_limit(place, |other| link(&mut other.next));
        link(&mut self.accounts[place].first_limit);
        self.limits.push(Limit { meter: RiskMeter::new(limit), on_trial: 0, next: END });
    }

    /// A firm's limits in a class, if it has any.
    pub(crate) fn image(&self, firm: FirmId, class: ClassId) -> Option<AccountImage> {
        let Account { first_limit, tripped, .. } = self.accounts[self.place(firm, class)];
        let first = self.limits.get(first_limit as usize)?;
        let limits =
            std::iter::successors(Some(first), |limit| self.limits.get(limit.next as usize));
        Some(AccountImage { firm, tripped, meters: limits.map(|it| it.meter.image()).collect() })
    }

    /// Sets an account's limits with their counts, if there is room.
    pub(crate) fn restore(&mut self, class: ClassId, image: &AccountImage) -> Option<()> {
        let (place, mut restored) = (self.place(image.firm, class), 0);
        self.accounts[place].tripped = image.tripped;
        for meter in &image.meters {
            self.set(image.firm, class, meter.limit);
            self.each_limit(place, |limit| {
                if limit.meter.limit().same_kind(&meter.limit) {
                    limit.meter.restore(meter);
                    restored += 1;
                }
            });
        }
        (restored == image.meters.len()).then_some(())
    }

    /// Whether a firm has tripped in a class, or will have once the trial is kept.
    #[inline]
    pub(crate) fn is_tripped(&self, firm: FirmId, class: ClassId) -> bool {
        self.accounts[self.place(firm, class)].tripped
    }

    /// Counts on trial one fill of an order or quote of `size`. A firm that has tripped counts
    /// nothing, though its C-AIM or C-SAM may still trade.
    pub(crate) fn count(&mut self, firm: FirmId, class: ClassId, fill: (Price, u32), size: u32) {
        let place = self.place(firm, class);
        let account = &mut self.accounts[place];
        if account.first_limit == END || account.tripped {
            return;
        }
        self.on_trial.extend((!std::mem::replace(&mut account.on_trial, true)).then_some(firm));
        self.untested.extend((!std::mem::replace(&mut account.untested, true)).then_some(firm));
        self.each_limit(place, |limit| {
            let amount = RiskMeter::amount(limit.meter.limit().measure(), fill.0, fill.1, size);
            limit.on_trial = limit.on_trial.saturating_add(amount);
        });
    }

    /// Tests the firms that have had fills since the last test, `after` so many steps.
    pub(crate) fn test(&mut self, class: ClassId, now: Time, after: usize) {
        for index in 0..self.untested.len() {
            let (firm, mut reached) = (self.untested[index], None);
            let place = self.place(firm, class);
            self.each_limit(place, |limit| {
                if limit.meter.is_reached(now, limit.on_trial) {
                    reached.get_or_insert(limit.meter.limit().measure());
                }
            });
            let account = &mut self.accounts[place];
            (account.untested, account.tripped) = (false, reached.is_some());
            self.tripping.extend(reached.map(|measure| Tripping { firm, measure, after }));
        }
        self.untested.clear();
    }

    /// Ends the trial. Its counts and trips stand, at the time given, or else are forgotten.
    pub(crate) fn end_trial(&mut self, class: ClassId, keep: Option<Time>) {
        while let Some(firm) = self.on_trial.pop() {
            let place = self.place(firm, class);
            self.accounts[place].on_trial = false;
            self.accounts[place].tripped &= keep.is_some();
            self.each_limit(place, |limit| {
                let amount = std::mem::take(&mut limit.on_trial);
                keep.inspect(|&now| limit.meter.add(now, amount));
            });
        }
        self.tripping.clear();
    }

    /// Clears a firm's counts and trip in a class, and says whether it had tripped.
    pub(crate) fn reset(&mut self, firm: FirmId, class: ClassId) -> bool {
        let place = self.place(firm, class);
        self.each_limit(place, |limit| limit.meter.clear());
        std::mem::take(&mut self.accounts[place].tripped)
    }

    /// Clears every firm's counts in a class. Trips stand.
    pub(crate) fn end_day(&mut self, class: ClassId) {
        let first = self.place(FirmId(0), class);
        (first..first + self.firms)
            .for_each(|place| self.each_limit(place, |limit| limit.meter.clear()));
    }
}
