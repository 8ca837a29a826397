//! The series and risk limits that have been added since the start, and the rules in force.
//!
//! Adding takes a lock, so that two handles cannot take the same room. Looking up a series does not.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use strikebook_engine::image::ClassImage;
use strikebook_engine::{
    Capacities, Class, ClassId, ClassRules, Market, Osi, RiskLimit, RiskScope, Series, SeriesId,
};

use crate::SubmitError;

#[derive(Debug)]
struct ClassAdditions {
    /// How many series it started with.
    first: u32,
    count: AtomicU32,
    series: Box<[OnceLock<Series>]>,
    rules: Mutex<ClassRules>,
}

#[derive(Debug)]
pub(crate) struct Additions {
    classes: Vec<ClassAdditions>,
    /// An open-addressed table of the added series, which is never more than half full.
    by_name: Box<[OnceLock<SeriesId>]>,
    hasher: RandomState,
    limits: Mutex<Vec<RiskLimit>>,
    most_limits: usize,
}

fn empty_cells<T>(count: usize) -> Box<[OnceLock<T>]> {
    (0..count).map(|_| OnceLock::new()).collect()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Additions {
    pub(crate) fn new(market: &Market, capacities: &Capacities) -> Self {
        let class = |(_, listed): (_, &Class)| {
            let first = listed.series().len();
            ClassAdditions {
                first: first as u32,
                count: AtomicU32::new(first as u32),
                series: empty_cells(capacities.series_room(first) - first),
                rules: Mutex::new(listed.rules.clone()),
            }
        };
        let classes: Vec<_> = market.classes().map(class).collect();
        let most_limits = capacities.spare_risk_limits as usize;
        let spare: usize = classes.iter().map(|class| class.series.len()).sum();
        Self {
            classes,
            by_name: empty_cells(2 * spare + 1),
            hasher: RandomState::new(),
            limits: Mutex::new(Vec::with_capacity(most_limits)),
            most_limits,
        }
    }

    #[cold]
    pub(crate) fn series_count(&self, class: ClassId) -> u32 {
        self.classes.get(usize::from(class.0)).map_or(0, |class| class.count.load(Acquire))
    }

    #[cold]
    pub(crate) fn series(&self, id: SeriesId) -> Option<&Series> {
        let class = self.classes.get(usize::from(id.class().0))?;
        class.series.get(id.index().checked_sub(class.first)? as usize)?.get()
    }

    #[cold]
    pub(crate) fn find(&self, osi: &Osi) -> Option<SeriesId> {
        self.cell(osi).get().copied().filter(|&id| self.is_named(id, osi))
    }

    fn is_named(&self, id: SeriesId, osi: &Osi) -> bool {
        self.series(id).is_some_and(|series| series.osi == *osi)
    }

    /// The cell that holds a name, or the one that would.
    fn cell(&self, osi: &Osi) -> &OnceLock<SeriesId> {
        let mut place = self.hasher.hash_one(osi) as usize % self.by_name.len();
        while self.by_name[place].get().is_some_and(|&id| !self.is_named(id, osi)) {
            place = (place + 1) % self.by_name.len();
        }
        &self.by_name[place]
    }

    /// Gives a series the next id of its class, if `send` can tell the shards.
    pub(crate) fn list(
        &self,
        class_id: ClassId,
        series: &Series,
        send: impl FnOnce(SeriesId) -> Result<(), SubmitError>,
    ) -> Result<SeriesId, SubmitError> {
        let _turn = lock(&self.limits);
        let class = self.classes.get(usize::from(class_id.0)).ok_or(SubmitError::Unknown)?;
        if self.find(&series.osi).is_some() {
            return Err(SubmitError::Listed);
        }
        let index = class.count.load(Acquire);
        let room = class.series.get((index - class.first) as usize).ok_or(SubmitError::NoRoom)?;
        let id = SeriesId::new(class_id, index);
        send(id)?;
        room.get_or_init(|| *series);
        class.count.store(index + 1, Release);
        self.cell(&series.osi).get_or_init(|| id);
        Ok(id)
    }

    pub(crate) fn rules(&self, class: ClassId) -> Option<ClassRules> {
        self.classes.get(usize::from(class.0)).map(|class| lock(&class.rules).clone())
    }

    /// Replaces a listed class's rules, if `send` can tell its shard.
    pub(crate) fn set_rules(
        &self,
        class: ClassId,
        rules: &ClassRules,
        send: impl FnOnce() -> Result<(), SubmitError>,
    ) -> Result<(), SubmitError> {
        let mut held = lock(&self.classes[usize::from(class.0)].rules);
        send().map(|()| held.clone_from(rules))
    }

    /// Takes room for the limits that an earlier run added in a class.
    pub(crate) fn restore(
        &self,
        class: &ClassImage,
        configured: &HashMap<RiskScope, Vec<RiskLimit>>,
    ) -> Result<(), SubmitError> {
        let is_added = |limit: &&RiskLimit| {
            configured
                .get(&limit.scope())
                .is_none_or(|all| !all.iter().any(|it| it.same_kind(limit)))
        };
        let limits = class.accounts.iter().flat_map(|it| &it.meters).map(|meter| &meter.limit);
        limits.filter(is_added).try_for_each(|limit| self.add_limit(limit, || Ok(())))
    }

    /// Takes room for a limit, unless it replaces one, if `send` can tell its shard.
    pub(crate) fn add_limit(
        &self,
        limit: &RiskLimit,
        send: impl FnOnce() -> Result<(), SubmitError>,
    ) -> Result<(), SubmitError> {
        let mut limits = lock(&self.limits);
        let is_new = !limits.iter().any(|other| other.same_kind(limit));
        if is_new && limits.len() == self.most_limits {
            return Err(SubmitError::NoRoom);
        }
        send()?;
        limits.extend(is_new.then_some(*limit));
        Ok(())
    }
}
