//! Finds the changes to our best bids and offers.
//!
//! It works from the outside: a displayed price or size changes only in a series that a bulk
//! message or an event names. So an engine that nobody watches pays nothing.

use crate::book::{empty_touched, touched};
use crate::{Bbo, BestPrices, Command, Engine, Event, SeriesId, SetupError, Sink};

#[derive(Debug, Clone, Copy)]
struct Row {
    /// What was last sent.
    prices: BestPrices,
    sizes: [u64; 2],
    is_noted: bool,
}

/// Turns one engine's commands and events into [`Event::Bbo`]s.
#[derive(Debug)]
pub struct BboWatch {
    /// For each class, its first row and how many it has.
    classes: Vec<(u32, u32)>,
    rows: Vec<Row>,
    /// The series that the present command may have changed, with their rows.
    noted: Vec<(SeriesId, u32)>,
}

impl BboWatch {
    /// Watches an engine from now on.
    pub fn new(engine: &Engine) -> Result<Self, SetupError> {
        let classes: Vec<_> =
            engine.classes.iter().map(|it| (it.slots.first_row, it.slots.series_room)).collect();
        let rows = classes.iter().map(|&(_, room)| room as usize).sum();
        let empty = Row { prices: BestPrices::NONE, sizes: [0; 2], is_noted: false };
        let mut watch = Self {
            classes,
            rows: touched(rows, empty, "series")?,
            noted: empty_touched(rows, (SeriesId::UNKNOWN, 0), "series")?,
        };
        for at in engine.class_ids().zip(&engine.classes).flat_map(|(id, class)| class.series(id)) {
            let Bbo { prices, bid_size, offer_size, .. } = engine.bbo(at);
            watch.rows[at.row as usize] = Row { prices, sizes: [bid_size, offer_size], ..empty };
        }
        Ok(watch)
    }

    /// Takes each command.
    pub fn note_command(&mut self, command: Command<'_>) {
        if let Command::Quotes { quotes, .. } = command {
            quotes.iter().for_each(|quote| self.note(quote.series()));
        }
    }

    /// Takes each event of the engine.
    #[inline(never)]
    pub fn note_event(&mut self, event: Event<'_>) {
        if let Some(order) = event.order() {
            self.note(order.series);
        }
    }

    fn note(&mut self, series: SeriesId) {
        let Some(&(first, room)) = self.classes.get(usize::from(series.class().0)) else { return };
        if series.index() < room {
            let row = first + series.index();
            if !std::mem::replace(&mut self.rows[row as usize].is_noted, true) {
                self.noted.push((series, row));
            }
        }
    }

    /// Ends a command, with an event for each series that it has left with another BBO.
    pub fn publish(&mut self, engine: &Engine, sink: &mut impl Sink) {
        for (series, row) in self.noted.drain(..) {
            let row = &mut self.rows[row as usize];
            row.is_noted = false;
            let Some(bbo) = engine.locate(series).map(|at| engine.bbo(at)) else { continue };
            let Bbo { prices, bid_size, offer_size, .. } = bbo;
            if (row.prices, row.sizes) != (prices, [bid_size, offer_size]) {
                (row.prices, row.sizes) = (prices, [bid_size, offer_size]);
                sink.event(Event::Bbo(&bbo));
            }
        }
    }
}
