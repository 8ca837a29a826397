//! How orders and quotes get their ids and times, and go in and out of their books.

use strikebook_engine::{ClassId, OrderId, Price, Restatement, SeriesId, Why};

use super::book::Interest;
use super::{Model, Report, State, numbered};

impl Model {
    pub(super) fn next_order_id(&mut self, series: SeriesId) -> OrderId {
        let class = self.class_mut(series.class());
        class.order_count += 1;
        OrderId(numbered(class.order_count, series.class()))
    }

    pub(super) fn next_time(&mut self, class: ClassId) -> u64 {
        self.class_mut(class).time_count += 1;
        self.class(class).time_count
    }

    /// Something as it stands now, if it is still live.
    pub(super) fn find(&self, state: &State) -> Option<Interest> {
        self.book(state.series).all().find(|it| it.order_id == state.order_id).copied()
    }

    /// Puts something in its book with a new time.
    pub(super) fn add(&mut self, mut interest: Interest) {
        interest.time = self.next_time(interest.series.class());
        self.put_back(interest);
    }

    /// Puts something in its book with the time that it has.
    pub(super) fn put_back(&mut self, interest: Interest) {
        self.touch(interest.series);
        let list = &mut self.book_mut(interest.series).interest;
        list.insert(list.partition_point(|it| it.time < interest.time), interest);
    }

    /// Takes something live out of its book.
    pub(super) fn take(&mut self, state: &State) -> Interest {
        self.touch(state.series);
        let list = &mut self.book_mut(state.series).interest;
        let place = list.iter().position(|it| it.order_id == state.order_id);
        list.remove(place.expect("only live interest is taken"))
    }

    /// Stores a change to something live, which keeps its time.
    pub(super) fn update(&mut self, interest: Interest) {
        self.take(&interest);
        self.put_back(interest);
    }

    /// Cancels something live.
    pub(super) fn remove(&mut self, state: &State, why: Why, in_answer: bool) {
        let taken = self.take(state);
        self.reports.push(Report::cancelled(taken.state, why, in_answer));
        self.abandon_auction_of(state);
    }

    /// Cancels all that `covers` picks in a class, oldest first, and counts it. A pair stays.
    pub(super) fn remove_all(
        &mut self,
        class: ClassId,
        covers: impl Fn(&Interest) -> bool,
        why: Why,
        in_answer: bool,
    ) -> u32 {
        let all = self.class(class).all().filter(|it| covers(it) && !it.extras.is_paired);
        let mut covered: Vec<Interest> = all.copied().collect();
        covered.sort_by_key(|it| it.time);
        let mut count = 0;
        for it in covered {
            // A response may have gone with its auction's order.
            if self.find(&it).is_some() {
                self.remove(&it, why, in_answer);
                count += 1;
            }
        }
        count
    }

    pub(super) fn restate(&mut self, order: State, cause: Restatement, from: Price, why: Why) {
        self.reports.push(Report::restated(order, cause, from, why));
    }
}
