//! The statements that members trade with: orders, responses, modifies, cancels and quotes.

use strikebook_shards::{
    Bulk, Capacity, ClientId, Coa, Modify, NewOrder, OnLock, Port, Price, Quote, SeriesId,
    SessionId, Side, Terms, TimeInForce,
};

use super::draft::{Draft, Use};
use super::members::{Roster, Sender};
use super::values::narrow_self_trade;
use super::words::{Cause, Flag, Words, count};
use crate::script::{Action, Book, Name};

const ORDER_FLAGS: &str = "an order flag: use ioc, fok, gtc, gtd=, opening, closing, post-only, \
    cancel-back, multiple, gth, bulk, aon, iso, min=, display=, display-range=, stop=, directed=, \
    stp=, stp-level=, stp-group=, efid=, custom-group=, routing=, coa, no-coa, complex-only, \
    drill= or auction=";
const MODIFY_FLAGS: &str = "a modify flag: use display=, stop=, as= or cancel-on-reject";
const QUOTE_FLAGS: &str = "a declared series or a quote flag: use post-only, cancel-back, ioc, \
    gth, reduce, efid= or custom-group=";

impl Draft {
    pub(super) fn order(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = self.claim(words.next("the order's id")?, Use::Order)?;
        let sender = self.roster.sender(words.next("a firm")?)?;
        let (capacity, side, quantity) = (words.capacity()?, words.side()?, words.size()?);
        let book = self.requested_book(words)?;
        let mut order = priced(name, capacity, side, quantity, words)?;
        let (session, auction) = self.order_flags(&mut order, sender, words)?;
        self.auctions += u32::from(matches!(book, Book::Strategy(_)));
        Ok(Action::Order(session, order, book, auction))
    }

    pub(super) fn respond(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = self.claim(words.next("the response's id")?, Use::Order)?;
        let sender = self.roster.sender(words.next("a firm")?)?;
        let capacity = words.capacity()?;
        let auctioned = self.name(words.next("the auctioned order's id")?);
        let mut order = priced(name, capacity, Side::Buy, words.size()?, words)?;
        match self.order_flags(&mut order, sender, words)? {
            (session, None) => Ok(Action::Respond(session, order, auctioned)),
            (_, Some(_)) => Err(Cause::Exclusive("respond", "auction=")),
        }
    }

    /// Finishes an order. Gives its session, and the order that any `auction=` names.
    fn order_flags(
        &mut self,
        order: &mut NewOrder,
        sender: Sender,
        words: &mut Words<'_>,
    ) -> Result<(SessionId, Option<Name>), Cause> {
        let (mut port, mut auction) = (Port::Order, None);
        words.flags(|flag| {
            match flag.parts {
                ("bulk", None) => port = Roster::bulk_flag(sender)?,
                ("auction", Some("")) => return Err(Cause::unknown("", "an id")),
                ("auction", Some(id)) => auction = Some(self.name(id)),
                _ => self.order_flag(order, sender, flag)?,
            }
            Ok(())
        })?;
        if order.max_floor > 0 {
            self.scenario.reserves.insert(order.id.into());
        }
        self.scenario.orders += 1;
        Ok((self.roster.session(sender, port)?, auction))
    }

    fn order_flag(
        &mut self,
        order: &mut NewOrder,
        sender: Sender,
        flag: Flag<'_>,
    ) -> Result<(), Cause> {
        match flag.parts {
            ("gtd", Some(value)) => {
                set_time_in_force(&mut order.terms, TimeInForce::Gtd, flag.word)?;
                order.expires = self.instant(value)?;
            }
            ("market", None) => order.market = true,
            ("aon", None) => order.all_or_none = true,
            ("iso", None) => order.iso = true,
            ("min", Some(value)) => order.min_quantity = count(value)?,
            ("display", Some(value)) => order.max_floor = count(value)?,
            ("display-range", Some(value)) => order.display_range = count(value)?,
            ("stop", Some(value)) => order.stop = stop_price(value)?,
            ("directed", Some(firm)) => order.directed = self.roster.firm(firm)?,
            ("stp", Some(value)) => order.self_trade.mode = value.parse()?,
            ("efid", Some(value)) => order.efid = self.roster.efid(sender.firm, value)?,
            ("custom-group", Some(value)) => order.custom_group = count(value)?,
            ("routing", Some(value)) => order.routing_firm = value.parse()?,
            ("coa" | "no-coa", None) if order.coa != Coa::Default => {
                return Err(Cause::Exclusive("coa", "no-coa"));
            }
            ("coa", None) => order.coa = Coa::Yes,
            ("no-coa", None) => order.coa = Coa::No,
            ("complex-only", None) => order.complex_only = true,
            ("drill", Some(value)) => {
                (order.own_drill, order.drill_amount) = (true, value.parse()?)
            }
            (_, None) => set_term(&mut order.terms, flag.word, ORDER_FLAGS)?,
            (_, Some(_)) => narrow_self_trade(&mut order.self_trade, flag, ORDER_FLAGS)?,
        }
        Ok(())
    }

    pub(super) fn modify(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let id = words.next("the order's id")?;
        let name = self.name(id);
        if let Some(Use::Quote(..)) = self.uses.get(&name) {
            return Err(Cause::ModifiedQuote(id.into()));
        }
        let (quantity, limit) = (words.size()?, limit(words)?);
        let mut modify = Modify::new(name, quantity, limit.unwrap_or(Price::ZERO));
        modify.market = limit.is_none();
        words.flags(|flag| {
            match flag.parts {
                ("cancel-on-reject", None) => modify.cancel_on_reject = true,
                ("market", None) => modify.market = true,
                ("display", Some(value)) => modify.max_floor = count(value)?,
                ("stop", Some(value)) => modify.stop = stop_price(value)?,
                ("as", Some(id)) => modify.new_id = self.claim(id, Use::Order)?.into(),
                _ => return Err(Cause::unknown(flag.word, MODIFY_FLAGS)),
            }
            Ok(())
        })?;
        if modify.max_floor > 0 || self.scenario.reserves.contains(&name) {
            self.scenario.reserves.insert(modify.new_id.into());
        }
        Ok(Action::Modify(modify))
    }

    pub(super) fn cancel(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = self.name(words.next("the order's id")?);
        let Some(&Use::Quote((session, efid, series, side))) = self.uses.get(&name) else {
            return Ok(Action::Cancel(name));
        };
        let mut bulk = Bulk::new(ClientId::default());
        bulk.efid = efid;
        Ok(Action::Quotes(session, bulk, vec![(name, Quote::new(series, side, 0, Price::ZERO))]))
    }

    pub(super) fn quote(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let from = words.next("a firm")?;
        let sender = self.roster.sender(from)?;
        let session = self.roster.session(sender, Port::Bulk)?;
        let mut entries = Vec::new();
        while entries.is_empty() || self.starts_a_quote(words.rest()) {
            let entry = words.rest();
            let series = self.requested_series(words)?;
            let side =
                words.choice("bid or offer", &[("bid", Side::Buy), ("offer", Side::Sell)])?;
            entries.push((entry, Quote::new(series, side, words.size()?, words.value("a price")?)));
        }
        let own_efid = self.roster.own_efid(sender.firm);
        let (mut bulk, mut efid) = (Bulk::new(ClientId::default()), own_efid);
        words.flags(|flag| {
            match flag.parts {
                ("reduce", None) => bulk.reduce = true,
                ("efid", Some(value)) => {
                    efid = self.roster.efid(sender.firm, value)?;
                    bulk.efid = efid;
                }
                ("custom-group", Some(value)) => bulk.custom_group = count(value)?,
                _ => set_term(&mut bulk.terms, flag.word, QUOTE_FLAGS)?,
            }
            Ok(())
        })?;
        let suffix = if efid == own_efid { String::new() } else { format!(".{efid}") };
        let mut quotes = Vec::new();
        for (entry, quote) in entries {
            let slot = (session, efid, quote.series(), quote.side());
            let id = format!("{from}.{}.{}{suffix}", entry[0], entry[1]);
            let name = self.claim(&id, Use::Quote(slot))?;
            self.scenario.quote_names.insert(slot, name);
            quotes.push((name, quote));
        }
        Ok(Action::Quotes(session, bulk, quotes))
    }

    /// A series may have a flag's name, so the side that follows it decides.
    fn starts_a_quote(&self, rest: &[&str]) -> bool {
        let is_flag = |word| word == "reduce" || set_term(&mut Terms::default(), word, "").is_ok();
        match *rest {
            [] => false,
            [_, "bid" | "offer", ..] => true,
            [word, ..] => self.series.contains_key(word) && !is_flag(word),
        }
    }
}

/// An order at the next word's price. It gets its series when it is sent.
fn priced(
    name: Name,
    capacity: Capacity,
    side: Side,
    quantity: u32,
    words: &mut Words<'_>,
) -> Result<NewOrder, Cause> {
    Ok(match limit(words)? {
        Some(limit) => NewOrder::limit(name, capacity, side, quantity, SeriesId::UNKNOWN, limit),
        None => NewOrder::market(name, capacity, side, quantity, SeriesId::UNKNOWN),
    })
}

/// A market order has none.
fn limit(words: &mut Words<'_>) -> Result<Option<Price>, Cause> {
    let word = words.next("a price")?;
    Ok((word != "market").then(|| word.parse()).transpose()?)
}

/// A request would take zero to mean that there is no stop price.
fn stop_price(word: &str) -> Result<Price, Cause> {
    let price = Some(word.parse()?).filter(|&price| price != Price::ZERO);
    price.ok_or_else(|| Cause::unknown(word, "a stop price: it must be above zero"))
}

/// Sets one of the flags that orders and quotes share. `known` lists the statement's flags.
fn set_term(terms: &mut Terms, word: &str, known: &'static str) -> Result<(), Cause> {
    match word {
        "post-only" => terms.post_only = true,
        "gth" => terms.global_hours = true,
        "cancel-back" => set_on_lock(terms, OnLock::CancelBack)?,
        "multiple" => set_on_lock(terms, OnLock::AdjustMultiple)?,
        "ioc" => set_time_in_force(terms, TimeInForce::Ioc, word)?,
        "fok" => set_time_in_force(terms, TimeInForce::Fok, word)?,
        "gtc" => set_time_in_force(terms, TimeInForce::Gtc, word)?,
        "opening" => set_time_in_force(terms, TimeInForce::AtOpen, word)?,
        "closing" => set_time_in_force(terms, TimeInForce::AtClose, word)?,
        _ => return Err(Cause::unknown(word, known)),
    }
    Ok(())
}

fn set_on_lock(terms: &mut Terms, on_lock: OnLock) -> Result<(), Cause> {
    match std::mem::replace(&mut terms.on_lock, on_lock) {
        OnLock::Adjust => Ok(()),
        _ => Err(Cause::Exclusive("cancel-back", "multiple")),
    }
}

fn set_time_in_force(terms: &mut Terms, to: TimeInForce, word: &str) -> Result<(), Cause> {
    match std::mem::replace(&mut terms.time_in_force, to) {
        TimeInForce::Day => Ok(()),
        _ => Err(Cause::TwoTimesInForce(word.into())),
    }
}
