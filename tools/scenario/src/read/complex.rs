//! The statements that define a strategy, and that pair orders in it.

use strikebook_shards::{
    AuctionKind, Capacity, Cross, CrossParty, Leg, MAX_CONTRAS, MAX_LEGS, NewStrategy, Port,
    SeriesId,
};

use super::draft::{Draft, Use};
use super::members::{Roster, Sender};
use super::words::{Cause, Words, count};
use crate::script::{Action, Alias, Book, Scenario};

/// The exchange sets up room for each before it starts.
const MOST_STRATEGIES: usize = 100_000;

const STRATEGY_FLAGS: &str = "buy, sell or a strategy flag: use firm= or efid=";
const CROSS_FLAGS: &str =
    "a cross's flag: use auto-match, auto-match=, last-priority, contras=, efid=, routing= or bulk";

impl Draft {
    pub(super) fn strategy(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = words.next("the strategy's name")?;
        self.check_new_book(name)?;
        if self.strategies.len() == MOST_STRATEGIES {
            return Err(Cause::TooMany(MOST_STRATEGIES, "strategy statements"));
        }
        let legs = self.legs(words)?;
        let (mut firm, mut efid) = (None, None);
        words.flags(|flag| {
            match flag.parts {
                ("firm", Some(value)) => firm = Some(value),
                ("efid", Some(value)) => efid = Some(value),
                _ => return Err(Cause::unknown(flag.word, STRATEGY_FLAGS)),
            }
            Ok(())
        })?;
        // The name is not claimed, so an order may have it as its id.
        let mut request = NewStrategy::new(self.name(name));
        let session = match (firm, efid) {
            (None, None) => Scenario::STRANGER,
            (None, Some(_)) => return Err(Cause::Needs("efid=", "firm=")),
            (Some(firm), _) => {
                let sender = self.roster.sender(firm)?;
                if let Some(efid) = efid {
                    request.efid = self.roster.efid(sender.firm, efid)?;
                }
                self.roster.session(sender, Port::Order)?
            }
        };
        let alias = Alias(self.strategies.len());
        self.strategies.insert(name.into(), alias);
        self.scenario.strategy_names.push(name.into());
        self.most_legs = self.most_legs.max(legs.len().min(MAX_LEGS));
        Ok(Action::Define(session, alias, request, legs))
    }

    /// A strategy's legs, or `-` for none.
    fn legs(&self, words: &mut Words<'_>) -> Result<Vec<Leg>, Cause> {
        let mut legs = Vec::new();
        if words.rest().first() == Some(&"-") {
            words.optional();
            return Ok(legs);
        }
        while legs.is_empty() || matches!(words.rest(), ["buy" | "sell", ..]) {
            let (side, ratio) = (words.side()?, count(words.next("a ratio")?)?);
            legs.push(Leg::new(side, ratio, self.requested_series(words)?));
        }
        Ok(legs)
    }

    pub(super) fn cross(
        &mut self,
        words: &mut Words<'_>,
        kind: AuctionKind,
    ) -> Result<Action, Cause> {
        let id = words.next("the agency order's id")?;
        let name = self.claim(id, Use::Order)?;
        let sender = self.roster.sender(words.next("a firm")?)?;
        let (capacity, side, quantity) = (words.capacity()?, words.side()?, words.size()?);
        let (book, stop) = (self.requested_book(words)?, words.value("a stop price")?);
        let mut cross = Cross::new(name, kind, side, SeriesId::UNKNOWN, stop);
        let mut agency = CrossParty::new(name, capacity, quantity);
        let (mut port, mut contras) = (Port::Order, None);
        words.flags(|flag| {
            match flag.parts {
                ("auto-match", limit) => {
                    (cross.auto_match, cross.limits_auto_match) = (true, limit.is_some());
                    if let Some(limit) = limit {
                        cross.auto_match_limit = limit.parse()?;
                    }
                }
                ("last-priority", None) => cross.last_priority = true,
                ("contras", Some(list)) => contras = Some(list),
                ("efid", Some(value)) => agency.efid = self.roster.efid(sender.firm, value)?,
                ("routing", Some(value)) => cross.routing_firm = value.parse()?,
                ("bulk", None) => port = Roster::bulk_flag(sender)?,
                _ => return Err(Cause::unknown(flag.word, CROSS_FLAGS)),
            }
            Ok(())
        })?;
        let (mut parties, whole) = (vec![agency], quantity.to_string());
        let contras = contras.unwrap_or(&whole);
        for (place, contra) in (1..).zip(contras.split(',').filter(|_| contras != "-")) {
            // Some more than the exchange takes are sent, to be rejected.
            if place > 2 * MAX_CONTRAS {
                return Err(Cause::TooMany(2 * MAX_CONTRAS, "contra orders in a statement"));
            }
            let number = if place == 1 { String::new() } else { place.to_string() };
            parties.push(self.contra(contra, &format!("{id}.contra{number}"), &agency, sender)?);
        }
        self.scenario.orders += parties.len() as u32;
        self.auctions += 1;
        Ok(Action::Cross(self.roster.session(sender, port)?, cross, book, parties))
    }

    /// Reads `QTY[:CAPACITY[:EFID[:ID]]]`.
    fn contra(
        &mut self,
        word: &str,
        default_id: &str,
        agency: &CrossParty,
        sender: Sender,
    ) -> Result<CrossParty, Cause> {
        let parts: Vec<_> = word.splitn(4, ':').collect();
        let part = |place: usize| parts.get(place).copied().filter(|part| !part.is_empty());
        let quantity = Words::new(&parts).size()?;
        let capacity = part(1).map_or(Ok(Capacity::Firm), |it| Words::new(&[it]).capacity())?;
        let name = self.claim(part(3).unwrap_or(default_id), Use::Order)?;
        let mut party = CrossParty::new(name, capacity, quantity);
        party.efid = part(2).map_or(Ok(agency.efid), |it| self.roster.efid(sender.firm, it))?;
        Ok(party)
    }

    pub(super) fn known_strategy(&self, words: &mut Words<'_>) -> Result<Alias, Cause> {
        let name = words.next("a strategy")?;
        if self.series.contains_key(name) {
            return Err(Cause::WrongKind(name.into(), "series", "strategy"));
        }
        self.strategies.get(name).copied().ok_or_else(|| Cause::Undeclared("strategy", name.into()))
    }

    pub(super) fn known_book(&self, words: &mut Words<'_>) -> Result<Book, Cause> {
        let name = words.next("a series or strategy")?;
        let series = self.series.get(name).map(|&series| Book::Series(series));
        (series.or_else(|| self.strategies.get(name).map(|&alias| Book::Strategy(alias))))
            .ok_or_else(|| Cause::Undeclared("strategy or series", name.into()))
    }

    /// The book of an order or cross, where `?` is a series that is not listed.
    pub(super) fn requested_book(&self, words: &mut Words<'_>) -> Result<Book, Cause> {
        let is_unlisted = words.rest().first() == Some(&"?");
        self.known_book(words)
            .or_else(|cause| is_unlisted.then_some(Book::Series(SeriesId::UNKNOWN)).ok_or(cause))
    }
}
