//! A flow's one source of chance.

use rand::distr::uniform::{SampleRange, SampleUniform};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook_engine::{Prevention, SelfTrade};

#[derive(Debug)]
pub(super) struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn within<T: SampleUniform>(&mut self, range: impl SampleRange<T>) -> T {
        self.0.random_range(range)
    }

    pub fn one_in(&mut self, odds: u32) -> bool {
        self.within(0..odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.within(0..choices.len())]
    }

    /// One of `choices`, unless there is none.
    pub fn any<T>(&mut self, choices: impl Iterator<Item = T>) -> Option<T> {
        let mut choices: Vec<T> = choices.collect();
        (!choices.is_empty()).then(|| choices.swap_remove(self.within(0..choices.len())))
    }

    pub fn self_trade(&mut self, modes: &[Prevention]) -> SelfTrade {
        let mut setting = SelfTrade::new(self.pick(modes));
        (setting.by_efid, setting.group) = (self.one_in(4), self.pick(&[0, 0, 0, 1, 2]));
        setting
    }
}
