//! The statements that members send: orders, modifies, cancels and quotes.

use strikebook_shards::{
    Bulk, Capacity, ClientId, Modify, NewOrder, OnLock, Price, Quote, Side, Terms, TimeInForce,
};

use super::super::script::Action;
use super::draft::{Draft, PortSettings, Use};
use super::words::{Cause, Words};

const ORDER_FLAGS: &str = "an order flag: use post-only, cancel-back, multiple, bulk, ioc or gth";
const QUOTE_FLAGS: &str =
    "a declared series or a quote flag: use post-only, cancel-back, ioc, gth or reduce";

impl Draft {
    pub(super) fn order(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = self.claim(words.next("the order's id")?, Use::Order)?;
        let member = self.member(words.next("a firm")?, &PortSettings::default())?;
        let capacity = capacity(words.next("a capacity")?)?;
        let side = words.choice("buy or sell", &[("buy", Side::Buy), ("sell", Side::Sell)])?;
        let (quantity, series) = (words.size()?, self.known_series(words)?);
        let mut order = NewOrder::limit(name, capacity, side, quantity, series, limit(words)?);
        let mut session = member.order_port;
        words.flags(|flag| match flag.parts {
            ("bulk", None) => {
                session = member.bulk_port;
                Ok(())
            }
            ("multiple", None) => set_on_lock(&mut order.terms, OnLock::AdjustMultiple),
            ("fok" | "gtc" | "opening" | "aon" | "iso" | "no-coa" | "complex-only", None)
            | ("min" | "display" | "stop" | "directed" | "stp", Some(_)) => {
                Err(Cause::not_built(flag.word))
            }
            _ => set_term(&mut order.terms, flag.word, ORDER_FLAGS),
        })?;
        self.scenario.orders += 1;
        Ok(Action::Order(name, session, order))
    }

    pub(super) fn modify(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let id = words.next("the order's id")?;
        let name = self.name(id);
        if let Some(Use::Quote(..)) = self.uses.get(&name) {
            return Err(Cause::ModifiedQuote(id.into()));
        }
        let mut modify = Modify::new(name, words.size()?, limit(words)?);
        words.flags(|flag| {
            if flag.word != "cancel-on-reject" {
                return Err(Cause::unknown(flag.word, "a modify flag: use cancel-on-reject"));
            }
            modify.cancel_on_reject = true;
            Ok(())
        })?;
        Ok(Action::Modify(name, modify))
    }

    pub(super) fn cancel(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = self.name(words.next("the order's id")?);
        Ok(match self.uses.get(&name) {
            Some(&Use::Quote(session, series, side)) => {
                let delete = Quote::new(series, side, 0, Price::ZERO);
                Action::Quotes(session, Bulk::new(ClientId::default()), vec![(name, delete)])
            }
            Some(Use::Order) | None => Action::Cancel(name),
        })
    }

    pub(super) fn quote(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let firm = words.next("a firm")?;
        let session = self.member(firm, &PortSettings::default())?.bulk_port;
        let mut quotes = Vec::new();
        while quotes.is_empty() || self.starts_a_quote(words.rest()) {
            let entry = words.rest();
            let series = self.known_series(words)?;
            let side =
                words.choice("bid or offer", &[("bid", Side::Buy), ("offer", Side::Sell)])?;
            let id = format!("{firm}.{}.{}", entry[0], entry[1]);
            let name = self.claim(&id, Use::Quote(session, series, side))?;
            quotes.push((name, Quote::new(series, side, words.size()?, words.value("a price")?)));
        }
        let mut bulk = Bulk::new(ClientId::default());
        words.flags(|flag| {
            if flag.word != "reduce" {
                return set_term(&mut bulk.terms, flag.word, QUOTE_FLAGS);
            }
            bulk.reduce = true;
            Ok(())
        })?;
        Ok(Action::Quotes(session, bulk, quotes))
    }

    /// A series may have a flag's name, so the side that follows it decides.
    fn starts_a_quote(&self, rest: &[&str]) -> bool {
        match *rest {
            [_, "bid" | "offer", ..] => true,
            [] | ["post-only" | "cancel-back" | "ioc" | "gth" | "reduce", ..] => false,
            [word, ..] => self.series.contains_key(word),
        }
    }
}

fn capacity(word: &str) -> Result<Capacity, Cause> {
    let letter = if let &[letter] = word.as_bytes() { Capacity::from_letter(letter) } else { None };
    letter.ok_or_else(|| Cause::unknown(word, "a capacity: use C, U, M, N, F, B or J"))
}

fn limit(words: &mut Words<'_>) -> Result<Price, Cause> {
    match words.next("a price")? {
        "market" => Err(Cause::not_built("market")),
        word => Ok(word.parse()?),
    }
}

/// Sets one of the flags that orders and quotes share. `known` lists the statement's flags.
fn set_term(terms: &mut Terms, word: &str, known: &'static str) -> Result<(), Cause> {
    match word {
        "post-only" => terms.post_only = true,
        "cancel-back" => set_on_lock(terms, OnLock::CancelBack)?,
        "ioc" => terms.time_in_force = TimeInForce::Ioc,
        "gth" => terms.global_hours = true,
        _ => return Err(Cause::unknown(word, known)),
    }
    Ok(())
}

fn set_on_lock(terms: &mut Terms, on_lock: OnLock) -> Result<(), Cause> {
    match std::mem::replace(&mut terms.on_lock, on_lock) {
        OnLock::Adjust => Ok(()),
        _ => Err(Cause::TwoLockInstructions),
    }
}
