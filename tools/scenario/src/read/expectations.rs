//! The `expect` statements.

use strikebook_shards::{Price, Reason};

use super::draft::Draft;
use super::words::{Cause, Words, count};
use crate::script::{
    ENDINGS, Expectation, Fill, LEVELS, LegPrints, NO_AUCTION, Name, RUNNING, Source, Top, Trades,
    Tripping, summed,
};

const EXPECTATIONS: &str = "an expectation: use rests, queued, in-auction, filled, rejected, \
    cancelled, total, trades, fills, legs, cancels, trips, no, count, bbo, sbbo, snbbo, auction, \
    phase or says";

impl Draft {
    pub(super) fn expectation(&mut self, words: &mut Words<'_>) -> Result<Expectation, Cause> {
        Ok(match words.next("what is expected")? {
            "rests" => Expectation::Rests(self.id(words)?, size(words)?, words.value("a price")?),
            "queued" => Expectation::Queued(self.id(words)?, size(words)?),
            "in-auction" => Expectation::InAuction(self.id(words)?, size(words)?),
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
            "bbo" => Expectation::Bbo(self.known_book(words)?, [top(words)?, top(words)?]),
            "sbbo" => self.synthetic(words, Source::Own)?,
            "snbbo" => self.synthetic(words, Source::National)?,
            "legs" => Expectation::Legs(self.leg_prints(words)?),
            "auction" => Expectation::Auction(self.id(words)?, progress(words)?),
            "phase" => Expectation::Phase(self.known_series(words)?, words.value("a phase")?),
            "says" => {
                Expectation::Says(one_or_more(words, |words| words.next("a word"))?.join(" "))
            }
            word => return Err(Cause::unknown(word, EXPECTATIONS)),
        })
    }

    fn synthetic(&self, words: &mut Words<'_>, source: Source) -> Result<Expectation, Cause> {
        let alias = self.known_strategy(words)?;
        Ok(Expectation::Synthetic(alias, source, [words.value("a bid")?, words.value("an offer")?]))
    }

    fn leg_prints(&self, words: &mut Words<'_>) -> Result<LegPrints, Cause> {
        let mut prints = LegPrints::new();
        while prints.is_empty() || !words.rest().is_empty() {
            let series = self.known_series(words)?;
            let form = "a size and price, such as 10@1.05";
            if prints.insert(series, sized_price(words.next(form)?, form)?).is_some() {
                return Err(Cause::Repeated(self.scenario.series_names[&series].as_str().into()));
            }
        }
        Ok(prints)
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
        parsed => Ok(parsed?),
    }
}

fn top(words: &mut Words<'_>) -> Result<Top, Cause> {
    const FORM: &str = "a size and price, such as 10@1.05, or -";
    match words.next(FORM)? {
        "-" => Ok(None),
        word => sized_price(word, FORM).map(Some),
    }
}

fn sized_price(word: &str, form: &'static str) -> Result<(u64, Price), Cause> {
    let (size, price) = word.split_once('@').ok_or_else(|| Cause::unknown(word, form))?;
    Ok((count(size)?, price.parse()?))
}

fn progress(words: &mut Words<'_>) -> Result<&'static str, Cause> {
    let stages = [(RUNNING, Some(RUNNING)), (NO_AUCTION, Some(NO_AUCTION)), ("ended", None)];
    match words.choice("running, none or ended", &stages)? {
        Some(stage) => Ok(stage),
        None => words.choice("timer, early, halt or cancelled", &ENDINGS.map(|it| (it, it))),
    }
}
