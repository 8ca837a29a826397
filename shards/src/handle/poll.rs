//! Reading events.

use std::sync::atomic::Ordering::Acquire;

use strikebook_engine::{Event, MassCancelled};

use super::{Handle, Link};
use crate::ring::{decode_event, records};
use crate::signals::ShardSignals;
use crate::{Closed, Envelope};

impl Link {
    /// Once the shard has ended, goes on from its ring to the events that it left behind. Says
    /// whether there is nothing more to come.
    fn fill_from_last_events(&mut self, shard: &ShardSignals, handle: usize) -> bool {
        let Some(last_events) = shard.last_events.get() else { return false };
        self.last_words_read += self.events.fill_from(&last_events[handle][self.last_words_read..]);
        self.events.is_empty()
    }
}

/// Whether an event's input is safe. The shard's mark is read again only if it has to be.
#[inline(always)]
fn is_released(envelope: &Envelope, durable: &mut u64, shard: &ShardSignals) -> bool {
    if envelope.input > *durable {
        *durable = shard.durable.load(Acquire);
    }
    envelope.input <= *durable
}

impl Handle {
    /// Gives `on_event` a bounded batch of events from each shard, and returns how many it read.
    /// Answers that it joins into one count singly, so only zero says that there is no more.
    ///
    /// Once the handle is closed it still gives out the events that it has, and then the cause.
    #[inline]
    pub fn poll(
        &mut self,
        mut on_event: impl FnMut(&Envelope, Event<'_>),
    ) -> Result<usize, Closed> {
        let ending = self.ending();
        let mut count = 0;
        for shard in 0..self.links.len() {
            if !self.links[shard].events.is_empty() {
                count += self.poll_shard(shard, &mut on_event);
            }
        }
        if count == 0 && self.has_event_loop {
            self.arm();
        }
        ending.filter(|_| count == 0).map_or(Ok(count), Err)
    }

    #[inline(always)]
    pub(crate) fn poll_shard(
        &mut self,
        shard: usize,
        on_event: &mut impl FnMut(&Envelope, Event<'_>),
    ) -> usize {
        let (link, signals) = (&mut self.links[shard], &self.shared.shards[shard]);
        let (mut count, mut words) = (0, 0);

        for record in records(link.events.fill()) {
            let (envelope, event) = decode_event(record).expect("only a shard writes to a ring");
            if !is_released(envelope, &mut link.durable, signals) {
                break;
            }
            (count, words) = (count + 1, words + record.len());
            match event {
                Event::Synced(_) => {
                    self.syncs_answered[shard] += 1;
                    let ours = self.syncs_answered[shard];
                    if self.syncs_answered.iter().any(|&answered| answered < ours) {
                        continue;
                    }
                }
                Event::MassCancelled(part) => {
                    if let Some(count) = self.broadcasts.answer(shard, part.count) {
                        let whole = MassCancelled::new(part.request, part.session, count);
                        on_event(envelope, Event::MassCancelled(&whole));
                    }
                    continue;
                }
                Event::RiskReset(_)
                    if envelope.is_answer && self.broadcasts.answer(shard, 0).is_none() =>
                {
                    continue;
                }
                _ => {}
            }
            self.orders.observe(envelope.ticket, event);

            on_event(envelope, event);
        }
        link.events.consume(words);
        self.meter_open_orders();
        count
    }

    /// Why no event will come but those in hand, if that is so.
    #[inline(always)]
    fn ending(&mut self) -> Option<Closed> {
        let cause = self.signals().closed()?;
        let mut drained = true;
        for (link, shard) in self.links.iter_mut().zip(&self.shared.shards) {
            drained &= link.fill_from_last_events(shard, self.number);
        }
        (drained || cause != Closed::Stopped).then_some(cause)
    }

    /// Whether a poll would give an event, or the cause of the handle's closing.
    pub(super) fn has_news(&mut self) -> bool {
        let has_event = |(link, shard): (&mut Link, _)| {
            let first = records(link.events.fill()).next().and_then(decode_event);
            first.is_some_and(|(envelope, _)| is_released(envelope, &mut link.durable, shard))
        };
        self.ending().is_some() || self.links.iter_mut().zip(&self.shared.shards).any(has_event)
    }
}
