//! The `expect` statements.

use strikebook_shards::Reason;

use super::draft::Draft;
use super::words::{Cause, Words, count};
use crate::script::{Expectation, Fill, LEVELS, Name, Top, Trades, Tripping, summed};

const EXPECTATIONS: &str = "an expectation: use rests, queued, filled, rejected, cancelled, \
    total, trades, fills, cancels, trips, no, count, bbo, phase or says";
const REASONS_NOT_BUILT: [&str; 3] = ["complex-price", "stop-price", "too-small"];

impl Draft {
    pub(super) fn expectation(&mut self, words: &mut Words<'_>) -> Result<Expectation, Cause> {
        Ok(match words.next("what is expected")? {
            "rests" => Expectation::Rests(self.id(words)?, size(words)?, words.value("a price")?),
            "queued" => Expectation::Queued(self.id(words)?, size(words)?),
            "filled" => Expectation::Filled(self.id(words)?),
            "rejected" => Expectation::Rejected(self.id(words)?, reason(words)?),
            "cancelled" => Expectation::Cancelled(self.id(words)?, reason(words)?),
            "total" => Expectation::Total(self.id(words)?, size(words)?),
            "count" => Expectation::Count(self.id(words)?, size(words)?),
            "trades" => Expectation::Trades(summed(&self.fills(words)?)),
            "fills" => Expectation::Fills(self.fills(words)?),
            "cancels" => Expectation::Cancels(one_or_more(words, |words| self.id(words))?),
            "trips" => Expectation::Trips(one_or_more(words, |words| self.tripping(words))?),
            "no" => match words.next("trades, cancels or trips")? {
                "trades" => Expectation::Trades(Trades::new()),
                "cancels" => Expectation::Cancels(Vec::new()),
                "trips" => Expectation::Trips(Vec::new()),
                word => return Err(Cause::unknown(word, "trades, cancels or trips")),
            },
            "bbo" => Expectation::Bbo(self.known_series(words)?, [top(words)?, top(words)?]),
            "phase" => Expectation::Phase(self.known_series(words)?, words.value("a phase")?),
            "says" => {
                Expectation::Says(one_or_more(words, |words| words.next("a word"))?.join(" "))
            }
            word @ ("sbbo" | "auction") => return Err(Cause::not_built(word)),
            word => return Err(Cause::unknown(word, EXPECTATIONS)),
        })
    }

    fn tripping(&mut self, words: &mut Words<'_>) -> Result<Tripping, Cause> {
        let firm = self.roster.firm(words.next("a firm")?)?;
        let level = words.choice("class, firm or group", &LEVELS.map(|level| (level, level)))?;
        Ok((firm, level, words.value("a risk measure")?))
    }

    fn id(&mut self, words: &mut Words<'_>) -> Result<Name, Cause> {
        Ok(self.name(words.next("an id")?))
    }

    /// Only a comma after a price separates trades, so an id may hold one.
    fn fills(&mut self, words: &mut Words<'_>) -> Result<Vec<Fill>, Cause> {
        let mut fills = Vec::new();
        let mut after_comma = "";
        loop {
            let buyer = if after_comma.is_empty() { words.next("a buyer")? } else { after_comma };
            let (buyer, seller) = (self.name(buyer), self.name(words.next("a seller")?));
            let quantity = size(words)?;
            let word = words.next("a price")?;
            let (price, tail) = word.split_at(word.find(',').unwrap_or(word.len()));
            fills.push(((buyer, seller, price.parse()?), quantity));
            let Some(tail) = Some(tail).filter(|it| !it.is_empty()).or_else(|| words.optional())
            else {
                return Ok(fills);
            };
            after_comma = tail
                .strip_prefix(',')
                .ok_or_else(|| Cause::unknown(tail, "the comma that comes between two trades"))?;
        }
    }
}

/// Reads items to the end of the line.
fn one_or_more<'a, T>(
    words: &mut Words<'a>,
    mut read: impl FnMut(&mut Words<'a>) -> Result<T, Cause>,
) -> Result<Vec<T>, Cause> {
    let mut items = vec![read(words)?];
    while !words.rest().is_empty() {
        items.push(read(words)?);
    }
    Ok(items)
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
