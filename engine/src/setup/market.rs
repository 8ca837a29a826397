//! The listed classes and series.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use hashbrown::HashTable;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::{ClassRules, SetupError};
use crate::{BestPrices, ClassId, Date, Osi, Phase, Price, Right, SeriesId, Strike};

/// Every series on one underlying.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Class {
    name: String,
    series: Arc<Vec<Series>>,
    /// Its rules.
    pub rules: ClassRules,
    /// The phase in which it starts: [`Phase::Open`] unless changed.
    pub phase: Phase,
}

impl Class {
    /// The underlying's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its series, by [`SeriesId::index`].
    pub fn series(&self) -> &[Series] {
        &self.series
    }
}

/// One listed option.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Series {
    /// Its name.
    pub osi: Osi,
    /// The away market when the exchange starts.
    pub away: BestPrices,
    /// The prior day's closing NBBO.
    pub close: BestPrices,
}

impl Series {
    /// A series with no prices.
    pub fn new(osi: Osi) -> Self {
        Self::priced(osi, BestPrices::NONE)
    }

    /// A series with `prices` as both its away market and its prior close.
    pub fn priced(osi: Osi, prices: BestPrices) -> Self {
        Self { osi, away: prices, close: prices }
    }
}

/// All that a shard needs to know of one series.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct Listing {
    pub(crate) series: SeriesId,
    pub(crate) away: BestPrices,
    pub(crate) close: BestPrices,
    pub(crate) contract: Contract,
}

/// A series' terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct Contract {
    pub(crate) expiry: Date,
    pub(crate) strike: Price,
    pub(crate) root: [u8; 7],
    right: u8,
}

impl Contract {
    pub(crate) fn is_put(&self) -> bool {
        self.right == Right::Put as u8
    }
}

impl Listing {
    /// `series` under the id `id`, which the caller has set aside for it.
    pub fn new(id: SeriesId, series: &Series) -> Self {
        let &Series { osi, away, close } = series;
        let strike = Price::from_units(10 * i64::from(osi.strike().thousandths()));
        let mut root = [0; 7];
        root.iter_mut().zip(osi.root().bytes()).for_each(|(place, byte)| *place = byte);
        let contract = Contract { expiry: osi.expiry(), strike, root, right: osi.right() as u8 };
        Self { series: id, away, close, contract }
    }

    /// The id that it lists a series under.
    pub fn id(&self) -> SeriesId {
        self.series
    }

    /// The series that it lists, unless its bytes are not a listing's.
    pub fn to_series(&self) -> Option<Series> {
        let Contract { expiry, strike, root, .. } = self.contract;
        let right = if self.contract.is_put() { Right::Put } else { Right::Call };
        let strike = Strike::from_thousandths((strike.units() / 10).try_into().ok()?)?;
        let osi = Osi::from_parts(root.split(|&byte| byte == 0).next()?, expiry, right, strike)?;
        Some(Series { osi, away: self.away, close: self.close })
    }
}

/// What an exchange lists on its first trading date. A clone shares its series until either changes.
#[derive(Debug, Clone)]
pub struct Market {
    date: Date,
    classes: Vec<Class>,
    class_ids: HashMap<String, ClassId>,
    /// Every series, by the hash of its name.
    series_ids: Arc<HashTable<SeriesId>>,
    hasher: RandomState,
}

impl Market {
    /// A market that lists nothing yet.
    pub fn new(date: Date) -> Self {
        let (class_ids, series_ids, hasher) = Default::default();
        Self { date, classes: Vec::new(), class_ids, series_ids, hasher }
    }

    /// Lists a class.
    pub fn add_class(&mut self, name: &str, rules: ClassRules) -> Result<ClassId, SetupError> {
        if self.class_ids.contains_key(name) {
            return Err(SetupError::DuplicateClass(name.into()));
        }
        rules.check()?;
        if self.classes.len() == ClassId::LIMIT {
            return Err(SetupError::TooManyClasses);
        }
        let id = ClassId(self.classes.len() as u16);
        self.classes.push(Class {
            name: name.into(),
            series: Arc::default(),
            rules,
            phase: Phase::Open,
        });
        self.class_ids.insert(name.into(), id);
        Ok(id)
    }

    /// Lists a series in `class`.
    pub fn add_series(&mut self, class: ClassId, series: Series) -> Result<SeriesId, SetupError> {
        let is_duplicate = self.find_series(&series.osi).is_some();
        let listed = self.classes.get_mut(usize::from(class.0));
        let listed = listed.ok_or(SetupError::UnknownClass(class))?;
        if is_duplicate {
            return Err(SetupError::DuplicateSeries(series.osi));
        }
        if listed.series.len() == SeriesId::LIMIT {
            return Err(SetupError::TooManySeries(listed.name.clone()));
        }
        let id = SeriesId::new(class, listed.series.len() as u32);
        Arc::make_mut(&mut listed.series).push(series);
        let hash = |id: &SeriesId| {
            let listed = &self.classes[usize::from(id.class().0)].series;
            self.hasher.hash_one(listed[id.index() as usize].osi)
        };
        Arc::make_mut(&mut self.series_ids).insert_unique(hash(&id), id, hash);
        Ok(id)
    }

    /// The first trading date.
    pub fn date(&self) -> Date {
        self.date
    }

    /// Moves the first trading date.
    #[doc(hidden)]
    pub fn set_date(&mut self, date: Date) {
        self.date = date;
    }

    /// Lists what `newer` has and it has not, and takes the rules and phases of `newer`'s classes.
    #[doc(hidden)]
    pub fn merge(&mut self, newer: &Self) -> Result<(), SetupError> {
        for class in &newer.classes {
            let known = self.find_class(&class.name);
            let id = known.map_or_else(|| self.add_class(&class.name, class.rules.clone()), Ok)?;
            let own = &mut self.classes[usize::from(id.0)];
            (own.rules, own.phase) = (class.rules.clone(), class.phase);
            for &series in class.series() {
                if self.find_series(&series.osi).is_none() {
                    self.add_series(id, series)?;
                }
            }
        }
        Ok(())
    }

    /// Every class with its id, in the order of listing.
    pub fn classes(&self) -> impl ExactSizeIterator<Item = (ClassId, &Class)> {
        self.classes.iter().enumerate().map(|(index, class)| (ClassId(index as u16), class))
    }

    /// The class with this id.
    pub fn class(&self, class: ClassId) -> Option<&Class> {
        self.classes.get(usize::from(class.0))
    }

    /// The class with this id, to change its rules or first phase.
    pub fn class_mut(&mut self, class: ClassId) -> Option<&mut Class> {
        self.classes.get_mut(usize::from(class.0))
    }

    /// The id of the class with this name.
    pub fn find_class(&self, name: &str) -> Option<ClassId> {
        self.class_ids.get(name).copied()
    }

    /// Every series with its id, class by class in the order of listing.
    pub fn all_series(&self) -> impl Iterator<Item = (SeriesId, &Series)> {
        self.classes().flat_map(|(id, class)| {
            (0..).zip(class.series()).map(move |(index, series)| (SeriesId::new(id, index), series))
        })
    }

    /// The series with this id.
    pub fn series(&self, series: SeriesId) -> Option<&Series> {
        self.class(series.class())?.series.get(series.index() as usize)
    }

    /// The id of the series with this name.
    pub fn find_series(&self, osi: &Osi) -> Option<SeriesId> {
        let is_it = |&id: &SeriesId| self.series(id).is_some_and(|series| series.osi == *osi);
        self.series_ids.find(self.hasher.hash_one(osi), is_it).copied()
    }

    /// How many series are listed.
    pub fn series_count(&self) -> usize {
        self.series_ids.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clone_lists_its_own_series() {
        let [shared, ours, theirs]: [Osi; 3] =
            [50, 55, 60].map(|strike| format!("XYZ270115C000{strike}000").parse().unwrap());
        let mut market = Market::new(shared.expiry());
        let class = market.add_class("XYZ", ClassRules::default()).unwrap();
        let first = market.add_series(class, Series::new(shared)).unwrap();
        let mut clone = market.clone();
        let second = market.add_series(class, Series::new(ours)).unwrap();
        assert_eq!(clone.add_series(class, Series::new(theirs)).unwrap(), second);
        let found = |market: &Market| [shared, ours, theirs].map(|osi| market.find_series(&osi));
        assert_eq!(found(&market), [Some(first), Some(second), None]);
        assert_eq!(found(&clone), [Some(first), None, Some(second)]);
    }
}
