//! A bulk message on its way. A quote that simply rests or queues has no report of its own, so what
//! became of it is worked out from the message and its answer.

use std::collections::HashMap;

use strikebook_shards::{Bulk, ClientId, OrderState, Quote, QuoteOutcome, QuoteResult};

use crate::script::Name;

#[derive(Debug, Default)]
pub(super) struct Message {
    id: ClientId,
    /// Its quotes, each with the size that it asks to have open.
    pub quotes: Vec<(Name, Quote)>,
    /// Accepted quotes on which no report has come, in order. The answer goes ahead of reports on
    /// the quotes that they replace, so these take effect last.
    pub unreported: Vec<(Name, Quote, QuoteResult)>,
    /// Whether each size was sent as a reduction.
    reduces: bool,
}

impl Message {
    /// `open` gives each quote's open size before the message.
    pub fn new(bulk: &Bulk, quotes: &[(Name, Quote)], open: impl Fn(Name) -> u32) -> Self {
        let mut sizes = HashMap::new();
        let asked = quotes.iter().map(|&(name, quote)| {
            let size = sizes.entry(name).or_insert_with(|| open(name));
            *size = if bulk.reduce { size.saturating_sub(quote.size()) } else { quote.size() };
            (name, Quote::new(quote.series(), quote.side(), *size, quote.price()))
        });
        Self { id: bulk.id, quotes: asked.collect(), unreported: Vec::new(), reduces: bulk.reduce }
    }

    pub fn answered(&mut self, results: &[QuoteResult]) {
        let answers =
            self.quotes.iter().zip(results).map(|(&(name, quote), &it)| (name, quote, it));
        let is_gone = |outcome| matches!(outcome, QuoteOutcome::Deleted | QuoteOutcome::Rejected);
        self.unreported = answers.filter(|(.., result)| !is_gone(result.outcome)).collect();
    }

    /// Notes a report on a quote, which had `open` contracts before it.
    ///
    /// A message may set one quote twice, and a report does not name its entry. It is taken for
    /// the last entry whose first report it could be, and that one has replaced those before it.
    pub fn reported(&mut self, name: Name, state: &OrderState, open: u32, trades_on_arrival: bool) {
        let is_about = |(entry, quote, result): &(Name, Quote, QuoteResult)| {
            (*entry, self.id, result.order_id) == (name, state.id, state.order_id)
                && (quote.price(), quote.size()) == (state.limit, open)
                && (result.trades || result.queued || !trades_on_arrival)
        };
        if let Some(last) = self.unreported.iter().rposition(is_about) {
            let later = self.unreported.split_off(last + 1);
            self.unreported.retain(|&(entry, ..)| entry != name);
            self.unreported.extend(later);
        }
        // What has traded since the message was sent is not there for its later reductions.
        let traded = if self.reduces { open - state.open } else { 0 };
        for (_, quote, _) in self.unreported.iter_mut().filter(|(entry, ..)| *entry == name) {
            let size = quote.size().saturating_sub(traded);
            *quote = Quote::new(quote.series(), quote.side(), size, quote.price());
        }
    }
}
