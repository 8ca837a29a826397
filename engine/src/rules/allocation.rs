//! Rule 21.8: who gets a trade at one price. It only plans, and changes no book.

use std::cmp::Reverse;
use std::iter::empty;

use super::arrival::Incoming;
use super::matching::{Action, Step};
use crate::book::{At, Books, Key, Who};
use crate::{Allocation, Engine, FirmId};

/// Adds the fills at one price to a plan. Each way of sharing returns what is left.
pub(crate) struct Sharing<'a> {
    pub(crate) steps: &'a mut Vec<Step>,
    pub(crate) books: &'a Books,
    pub(crate) allocation: Allocation,
}

/// The place of an entitled quote among those that share, and its entitlement.
type Entitled = Option<(usize, u64)>;

impl Sharing<'_> {
    /// Shares `quantity` among the displayed size, or the reserve size, of customers' orders, other
    /// orders and quotes. The orders come oldest first.
    #[inline(always)]
    pub(crate) fn share(
        &mut self,
        action: Action,
        [customers, others]: [impl Iterator<Item = Who>; 2],
        quotes: impl Iterator<Item = Who>,
        quantity: u64,
        entitle: impl FnOnce(&[Step], u64) -> Entitled,
    ) -> u64 {
        let start = self.steps.len();
        self.claim(action, customers, quantity);
        if self.allocation == Allocation::PriceTime {
            self.claim(action, others, quantity);
            self.claim(action, quotes, u64::MAX);
            self.sort_by_time(start);
            return self.oldest_first(start, quantity);
        }
        let left = self.oldest_first(start, quantity);
        if left == 0 {
            return 0;
        }
        let start = self.steps.len();
        self.claim(action, others.chain(quotes), u64::MAX);
        self.sort_by_time(start);
        let Some((place, entitlement)) = entitle(&self.steps[start..], left) else {
            return self.by_size(start, left);
        };
        self.steps[start..=start + place].rotate_right(1);
        let left = self.by_size(start + 1, left - entitlement);
        self.steps[start].take(entitlement + left)
    }

    /// Adds a step for all the size of each record in turn, until they have `enough` between them.
    #[inline(always)]
    fn claim(&mut self, action: Action, mut records: impl Iterator<Item = Who>, enough: u64) {
        let mut claimed = 0;
        records.all(|who| {
            let (open, shown) = (self.books.interest(who).open, self.books.shown(who));
            let size = if action == Action::Fill { shown } else { open - shown };
            self.steps.extend((size > 0).then_some(Step::new(who, action, size)));
            claimed += u64::from(size);
            claimed < enough
        });
    }

    #[inline(always)]
    fn sort_by_time(&mut self, start: usize) {
        self.steps[start..].sort_unstable_by_key(|step| self.books.interest(step.who).stamp);
    }

    /// Fills the steps from `start` in turn, and drops those that get nothing.
    #[inline(always)]
    fn oldest_first(&mut self, start: usize, quantity: u64) -> u64 {
        let left = self.steps[start..].iter_mut().fold(quantity, |left, step| step.take(left));
        self.drop_unfilled(start);
        left
    }

    #[inline(always)]
    fn drop_unfilled(&mut self, start: usize) {
        let mut end = start;
        for index in start..self.steps.len() {
            self.steps[end] = self.steps[index];
            end += usize::from(self.steps[end].quantity > 0);
        }
        self.steps.truncate(end);
    }

    /// Shares `quantity` pro-rata among the steps from `start`, and drops those that get nothing.
    /// They come and stay oldest first.
    pub(crate) fn by_size(&mut self, start: usize, quantity: u64) -> u64 {
        let sharers = &mut self.steps[start..];
        debug_assert!(sharers.is_sorted_by_key(|step| self.books.interest(step.who).stamp));
        let total = total_size(sharers);
        if total <= quantity {
            return quantity - total;
        }
        // Each fraction is below one, so fewer contracts are spare than there are sharers.
        let mut spare = quantity as usize;
        let mut merits = [0; FEW_SHARERS];
        let are_few = sharers.len() <= FEW_SHARERS;
        for (place, step) in sharers.iter_mut().enumerate() {
            let merit;
            (step.quantity, merit) = share_and_merit(quantity, step.size, total);
            spare -= step.quantity as usize;
            let (lane, lanes) = (place % FEW_SHARERS, FEW_SHARERS as u64);
            merits[lane] = merit * lanes + (lanes - 1 - lane as u64);
        }
        if are_few {
            let merits = &merits[..sharers.len()];
            for (step, own) in sharers.iter_mut().zip(merits) {
                step.quantity +=
                    u32::from(merits.iter().filter(|&other| other > own).count() < spare);
            }
        } else {
            let (favoured, ..) = sharers.select_nth_unstable_by_key(spare, |step| {
                let stamp = self.books.interest(step.who).stamp;
                (Reverse(share_and_merit(quantity, step.size, total).1), stamp)
            });
            favoured.iter_mut().for_each(|step| step.quantity += 1);
            self.sort_by_time(start);
        }
        self.drop_unfilled(start);
        0
    }

    /// Fills each all-or-none order that fits. They come customers first, and oldest first.
    pub(crate) fn whole_orders(&mut self, orders: impl Iterator<Item = Who>, mut left: u64) -> u64 {
        let start = self.steps.len();
        let whole = |who| Step::new(who, Action::FillHidden, self.books.interest(who).open);
        self.steps.extend(orders.map(whole));
        if self.allocation == Allocation::PriceTime {
            self.sort_by_time(start);
        }
        for step in &mut self.steps[start..] {
            step.quantity = if u64::from(step.size) <= left { step.size } else { 0 };
            left -= u64::from(step.quantity);
        }
        self.drop_unfilled(start);
        left
    }
}

impl Step {
    /// Fills it as far as `available` goes, and returns what is left.
    #[inline(always)]
    fn take(&mut self, available: u64) -> u64 {
        self.quantity = available.min(self.size.into()) as u32;
        available - u64::from(self.quantity)
    }
}

/// Up to so many are ranked by comparing each with each, which has no branch to guess.
const FEW_SHARERS: usize = 8;

/// A sharer's whole contracts, and its claim on a spare one: fractions of a half or more go first,
/// then smaller ones, and within each the larger size. Time decides between equal claims.
#[inline(always)]
fn share_and_merit(quantity: u64, size: u32, total: u64) -> (u32, u64) {
    let (scaled, total) = (u128::from(quantity) * u128::from(size), u128::from(total));
    let (share, fraction) = (scaled / total, scaled % total);
    let band = u64::from(fraction > 0) + u64::from(2 * fraction >= total);
    (share as u32, band << 32 | u64::from(size))
}

fn total_size(steps: &[Step]) -> u64 {
    steps.iter().map(|step| u64::from(step.size)).sum()
}

impl Engine {
    /// Shares an arrival's open size among those resting at `key`, adds the fills to the plan, and
    /// returns what is left.
    #[inline]
    pub(crate) fn allocate(
        &mut self,
        at: At,
        key: Key,
        incoming: &Incoming,
        was_nbbo: bool,
        has_all_or_none: bool,
    ) -> u32 {
        let mut steps = std::mem::take(&mut self.steps);
        let (class, books) = (&self.classes[at.class()], &self.books);
        let side = incoming.interest.side().opposite();
        let may_trade =
            |&who: &Who| self.may_meet(at, incoming, who) && !self.is_self_trade(incoming, who);
        let orders = || books.orders_at(at, side, key).map(|queue| queue.filter(may_trade));
        let quotes = books.quotes_at(&class.slots, at, side, key).filter(may_trade);
        let entitle = |sharers: &[Step], left| {
            self.entitlement(at, incoming, sharers, left).filter(|_| was_nbbo)
        };

        let mut sharing = Sharing { steps: &mut steps, books, allocation: class.rules.allocation };
        let mut left =
            sharing.share(Action::Fill, orders(), quotes, incoming.interest.open.into(), entitle);
        if left > 0 {
            left = sharing.share(Action::FillHidden, orders(), empty(), left, |_, _| None);
        }
        if has_all_or_none {
            left =
                sharing.whole_orders(books.all_or_none_at(at, side, key).filter(may_trade), left);
        }
        self.steps = steps;
        left as u32
    }

    /// Who among `sharers` is entitled to part of the `left` that customers have not taken.
    #[inline]
    fn entitlement(&self, at: At, incoming: &Incoming, sharers: &[Step], left: u64) -> Entitled {
        let rules = &self.classes[at.class()].rules;
        let quote_of = |firm| {
            let is_its = |who| matches!(who, Who::Quote(_)) && self.firm_of(who) == firm;
            sharers.iter().position(|step| is_its(step.who))
        };
        let directed = Some(incoming.directed).filter(|&firm| firm != FirmId::NONE);
        let is_appointed = |_: &usize| self.roster.is_appointed(incoming.directed, at.class());
        let place =
            directed.and_then(quote_of).filter(is_appointed).or_else(|| quote_of(rules.dpm?))?;

        let (size, settings) = (u64::from(sharers[place].size), rules.entitlement);
        let percent = if sharers.len() > 2 { settings.against_more } else { settings.against_one };
        let amount = if directed.is_none() && incoming.total <= settings.small_order {
            left
        } else {
            (left * percent.millionths() as u64 / 1_000_000).max(left * size / total_size(sharers))
        };
        Some((place, amount.clamp(1, size)))
    }
}
