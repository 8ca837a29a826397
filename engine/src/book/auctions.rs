//! The auctions that are running, listed by class in the order in which they began.

use arrayvec::ArrayVec;

use super::Books;
use super::ladder::Ladder;
use super::pool::{Pool, touched};
use super::strategies::NIL;
use crate::{Auction, AuctionEnded, ClassId, Cross, MAX_CONTRAS, SetupError};

#[derive(Debug, Clone)]
pub(crate) struct Running {
    pub(crate) notice: Auction,
    pub(crate) strategy: u32,
    /// The order that is auctioned.
    pub(crate) order: u32,
    /// A C-AIM's or C-SAM's terms and contra orders.
    pub(crate) cross: Option<Cross>,
    pub(crate) contras: ArrayVec<u32, MAX_CONTRAS>,
    /// Why it is to be concluded, once it is.
    pub(crate) ending: Option<AuctionEnded>,
    pub(super) responses: Ladder,
    next: u32,
}

impl Running {
    pub(crate) fn new(notice: Auction, strategy: u32, order: u32) -> Self {
        let (contras, responses) = (ArrayVec::new(), Ladder::EMPTY);
        Self { notice, strategy, order, cross: None, contras, ending: None, responses, next: NIL }
    }
}

#[derive(Debug)]
pub(super) struct Auctions {
    pub(super) pool: Pool<Option<Running>>,
    /// Each class's first and last.
    lists: Vec<[u32; 2]>,
}

impl Auctions {
    pub(super) fn new(capacity: u32, classes: usize) -> Result<Self, SetupError> {
        Ok(Self {
            pool: Pool::new(capacity, None, "auctions")?,
            lists: touched(classes, [NIL; 2], "auctions")?,
        })
    }
}

impl Books {
    pub(crate) fn auction(&self, slot: u32) -> &Running {
        self.auctions.pool[slot].as_ref().expect("only a running auction is named")
    }

    pub(crate) fn auction_mut(&mut self, slot: u32) -> &mut Running {
        self.auctions.pool[slot].as_mut().expect("only a running auction is named")
    }

    pub(crate) fn has_auction_room(&self) -> bool {
        !self.auctions.pool.is_full()
    }

    pub(crate) fn add_auction(&mut self, running: Running) -> u32 {
        let (slot, class) =
            (self.auctions.pool.take(), usize::from(running.notice.strategy.class().0));
        self.count_on_legs(running.strategy, 1);
        self.auctions.pool[slot] = Some(running);
        match std::mem::replace(&mut self.auctions.lists[class][1], slot) {
            NIL => self.auctions.lists[class][0] = slot,
            last => self.auction_mut(last).next = slot,
        }
        slot
    }

    /// Frees an auction that has no responses left.
    pub(crate) fn remove_auction(&mut self, slot: u32) {
        let &Running { notice, strategy, next, .. } = self.auction(slot);
        let class = notice.strategy.class();
        let previous = self.running(class).take_while(|&other| other != slot).last();
        match previous {
            Some(previous) => self.auction_mut(previous).next = next,
            None => self.auctions.lists[usize::from(class.0)][0] = next,
        }
        if next == NIL {
            self.auctions.lists[usize::from(class.0)][1] = previous.unwrap_or(NIL);
        }
        self.count_on_legs(strategy, -1);
        self.auctions.pool[slot] = None;
        self.auctions.pool.release(slot);
    }

    fn count_on_legs(&mut self, strategy: u32, change: i32) {
        for leg in &self.strategies.pool[strategy].legs {
            let count = &mut self.annexes[leg.at.row as usize].auctions;
            *count = count.wrapping_add_signed(change);
        }
    }

    /// The auction of a class that began next after `after`, or its first.
    pub(crate) fn next_auction(&self, class: ClassId, after: Option<u32>) -> Option<u32> {
        let first = self.auctions.lists[usize::from(class.0)][0];
        Some(after.map_or(first, |slot| self.auction(slot).next)).filter(|&slot| slot != NIL)
    }

    pub(crate) fn running(&self, class: ClassId) -> impl Iterator<Item = u32> {
        std::iter::successors(self.next_auction(class, None), move |&slot| {
            self.next_auction(class, Some(slot))
        })
    }
}
