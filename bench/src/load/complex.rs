//! The complex mix's part in a run: its opening, its responses and its close.

use std::collections::BTreeSet;
use std::time::Instant;

use serde::Serialize;
use strikebook_engine::{Cancel, Market};

use super::auctions::Auctions;
use super::complex_reports::Blotter;
use super::crew::Crew;
use super::desk::Desk;
use super::{LoadError, PATIENCE};
use crate::stream::{Message, RESPONDERS, Sender, Stream};

/// What the opening of the complex mix came to.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct ComplexOpening {
    /// The strategies that are traded.
    pub strategies: usize,
    /// Definitions that the server refused.
    pub refused: usize,
    /// Its words for the first of those.
    pub first_refusal: Option<String>,
    /// Why the responders do not have the complex feed, if they do not. They then hear only of
    /// the auctions whose acknowledgements have an id, which a COA's does not.
    pub no_feed: Option<String>,
}

impl Crew {
    fn blotter(&mut self) -> Option<&mut Blotter> {
        self.session(Sender::Broker)?.blotter.as_deref_mut()
    }

    /// Defines the strategies, and finds out how long their auctions last.
    pub(super) fn open_complex(
        &mut self,
        stream: &mut Stream,
        market: &Market,
        desk: &mut Desk,
    ) -> Result<ComplexOpening, LoadError> {
        let mut asked = 0;
        stream.open_strategies(|message| {
            asked += 1;
            self.send(message)
        })?;
        self.settle()?;
        let blotter = self.blotter().expect("the complex mix has a broker");
        let (ids, first_refusal) = (blotter.strategies.clone(), blotter.first_refusal.clone());
        let strategies = ids.iter().flatten().count();
        if strategies == 0 {
            return Err(LoadError::NoStrategies(first_refusal.unwrap_or_default()));
        }
        stream.name_strategies(&ids);

        let classes: BTreeSet<_> = ids.iter().flatten().map(|strategy| strategy.class()).collect();
        let traded = market.classes().filter(|(id, _)| classes.contains(id));
        let (lengths, feed) = self.meanwhile(move || -> Result<_, LoadError> {
            Ok((desk.lengths(traded)?, desk.complex_feed()?))
        })??;
        self.blotter().expect("it is still there").auctions = Auctions::new(lengths);
        let (path, _) = self.find(Sender::Broker).expect("it is still there");
        let no_feed = self.paths[path].listen(&feed).err();
        Ok(ComplexOpening { strategies, refused: asked - strategies, first_refusal, no_feed })
    }

    /// Sends the responses to the auctions that have been heard of. Each is due as it is made.
    pub(super) fn respond(&mut self, stream: &mut Stream, measured: bool) -> Result<(), LoadError> {
        let Some((path, _)) = self.find(Sender::Broker) else { return Ok(()) };
        let mut notices = std::mem::take(&mut self.heard);
        if !self.paths[path].hear(&mut notices)
            && let Some(blotter) = self.blotter()
        {
            notices.extend(blotter.notices.drain(..));
        }
        for responder in 0..RESPONDERS {
            let (_, seat) = self.find(Sender::Responder(responder)).expect("it is with the broker");
            let now_ns = self.clock.now_ns();
            for notice in &notices {
                if !self.paths[path].has_room(seat) {
                    break;
                }
                let Some(message) = stream.respond(responder, notice) else { continue };
                if measured {
                    self.record.count(&message, now_ns);
                }
                self.queue((path, seat), message, measured.then_some(now_ns), now_ns)?;
            }
            self.paths[path].flush(&self.clock, now_ns)?;
        }
        notices.clear();
        self.heard = notices;
        Ok(())
    }

    /// Lets the auctions end and cancels the complex orders, either of which could still trade in
    /// the legs during the book check.
    pub(super) fn close_complex(&mut self) -> Result<(), LoadError> {
        let Some(blotter) = self.blotter() else { return Ok(()) };
        let deadline = Instant::now() + blotter.auctions.longest() + PATIENCE;
        let running = |crew: &Self| -> usize {
            let blotters = crew.sessions().filter_map(|requests| requests.blotter.as_ref());
            blotters.map(|blotter| blotter.auctions.running()).sum()
        };
        self.serve_until(|crew| running(crew) == 0 || Instant::now() > deadline)?;
        if let count @ 1.. = running(self) {
            return Err(LoadError::EndlessAuctions(count));
        }
        let resting = self.blotter().map(|blotter| std::mem::take(&mut blotter.resting));
        for number in resting.into_iter().flatten() {
            self.send(Message::ComplexCancel(Cancel::new(number)))?;
        }
        self.settle()
    }
}
