//! The `expect` statements.

use strikebook_shards::Reason;

use super::super::script::{Expectation, Name, Top, Trades};
use super::draft::Draft;
use super::words::{Cause, Words, count};

const REASONS_NOT_BUILT: [&str; 8] = [
    "self-trade",
    "wide-market",
    "no-market",
    "put-strike",
    "risk",
    "complex-price",
    "stop-price",
    "too-small",
];

impl Draft {
    pub(super) fn expectation(&mut self, words: &mut Words<'_>) -> Result<Expectation, Cause> {
        Ok(match words.next("what is expected")? {
            "rests" => Expectation::Rests(self.id(words)?, size(words)?, words.value("a price")?),
            "queued" => Expectation::Queued(self.id(words)?, size(words)?),
            "filled" => Expectation::Filled(self.id(words)?),
            "rejected" => Expectation::Rejected(self.id(words)?, reason(words)?),
            "cancelled" => Expectation::Cancelled(self.id(words)?, reason(words)?),
            "trades" => Expectation::Trades(self.trades(words)?),
            "no" => {
                words.choice("the word trades", &[("trades", ())])?;
                Expectation::Trades(Trades::new())
            }
            "bbo" => Expectation::Bbo(self.known_series(words)?, [top(words)?, top(words)?]),
            word @ ("sbbo" | "auction") => return Err(Cause::not_built(word)),
            word => {
                let known = "an expectation: use rests, queued, filled, rejected, cancelled, \
                             trades, no trades or bbo";
                return Err(Cause::unknown(word, known));
            }
        })
    }

    fn id(&mut self, words: &mut Words<'_>) -> Result<Name, Cause> {
        Ok(self.name(words.next("an id")?))
    }

    /// Only a comma after a price separates trades, so an id may hold one.
    fn trades(&mut self, words: &mut Words<'_>) -> Result<Trades, Cause> {
        let mut trades = Trades::new();
        let mut after_comma = "";
        loop {
            let buyer = if after_comma.is_empty() { words.next("a buyer")? } else { after_comma };
            let (buyer, seller) = (self.name(buyer), self.name(words.next("a seller")?));
            let quantity = size(words)?;
            let word = words.next("a price")?;
            let (price, tail) = word.split_at(word.find(',').unwrap_or(word.len()));
            let total = trades.entry((buyer, seller, price.parse()?)).or_default();
            *total = total.saturating_add(quantity);
            let Some(tail) = Some(tail).filter(|it| !it.is_empty()).or_else(|| words.optional())
            else {
                return Ok(trades);
            };
            after_comma = tail
                .strip_prefix(',')
                .ok_or_else(|| Cause::unknown(tail, "the comma that comes between two trades"))?;
        }
    }
}

fn size(words: &mut Words<'_>) -> Result<u64, Cause> {
    count(words.next("a size")?)
}

fn reason(words: &mut Words<'_>) -> Result<Reason, Cause> {
    let word = words.next("a reason")?;
    match word.parse() {
        Ok(Reason::None) => Err(Cause::unknown(word, "a reason to reject or cancel")),
        Err(_) if REASONS_NOT_BUILT.contains(&word) => Err(Cause::not_built(word)),
        parsed => Ok(parsed?),
    }
}

fn top(words: &mut Words<'_>) -> Result<Top, Cause> {
    const FORM: &str = "a size and price, such as 10@1.05, or -";
    match words.next(FORM)? {
        "-" => Ok(None),
        word => {
            let (size, price) = word.split_once('@').ok_or_else(|| Cause::unknown(word, FORM))?;
            Ok(Some((count(size)?, price.parse()?)))
        }
    }
}
