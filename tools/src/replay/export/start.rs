//! The two ends of an exported scenario: what it declares and starts with, and what is left.

use strikebook_shards::image::{ClassImage, InterestImage};
use strikebook_shards::{Bulk, Leg, NewOrder, Quote, SeriesId, Setup, Time};

use super::names::word;
use super::scribe::Scribe;

impl Scribe {
    /// Catches up with what a start of the exchange has listed, appointed and limited.
    pub(super) fn begin_run(&mut self, setup: &Setup, unit: u8, image: &ClassImage) {
        let is_first = self.heading.is_empty();
        (self.cast.members, self.cast.logins, self.unit) =
            (setup.members.clone(), setup.names.clone(), unit);
        if is_first {
            self.cast.class = word(setup.market.class(self.class).map_or("", |it| it.name()));
            self.rules = self.own_rules(image.rules.unpack());
            self.heading = vec![format!("scenario {}", self.osi), format!("date {}", image.date)];
            self.lines.push(self.cast.pen().class(self.class, image.phase, &self.rules));
        }
        image
            .series
            .iter()
            .for_each(|it| self.list(if is_first { "series" } else { "list" }, &it.listing));
        image.appointed.iter().for_each(|&firm| self.appoint(firm));
        image.accounts.iter().flat_map(|it| &it.meters).for_each(|it| self.limit(&it.limit));
        if is_first {
            image.strategies.iter().for_each(|it| self.define(it.id, &it.legs));
            self.enter(image);
        }
    }

    pub(super) fn define(&mut self, id: SeriesId, legs: &[Leg]) {
        if self.is_whole && !self.cast.books.contains_key(&id) {
            let name = id.symbol().escape_ascii().to_string();
            self.say(self.cast.pen().strategy(&name, legs));
            self.cast.books.insert(id, name);
        }
    }

    /// Where the start of the journal has been retired, sends what was live there, oldest first.
    fn enter(&mut self, image: &ClassImage) {
        let mut statements = Vec::new();
        for (series, it) in self.quotes(image) {
            let mut bulk = Bulk::new(it.id);
            (bulk.efid, bulk.terms, bulk.custom_group) = (it.efid, it.terms, it.custom_group);
            statements.push((
                it.stamp,
                self.cast.pen().quotes(
                    it.session,
                    &bulk,
                    &[Quote::new(series, it.side, it.open, it.limit)],
                ),
            ));
        }
        for live in &image.orders {
            let it = &live.interest;
            if self.has(live.series) {
                let mut order = NewOrder::limit(
                    it.id,
                    it.capacity,
                    it.side,
                    it.open,
                    live.series,
                    live.sent_limit(),
                );
                (order.efid, order.terms, order.custom_group) =
                    (it.efid, it.terms, it.custom_group);
                (order.market, order.all_or_none, order.self_trade) =
                    (live.is_market, it.all_or_none, live.self_trade);
                (order.max_floor, order.display_range) = live.reserve.unwrap_or_default();
                (order.stop, order.expires) =
                    (live.stop.unwrap_or_default(), live.expires.unwrap_or(Time(0)));
                let name = self.cast.christen(it.id);
                statements
                    .push((it.stamp, self.cast.pen().order(&name, it.session, &order, self.now)));
                self.cast.orders.insert(it.order_id, name);
            }
        }
        statements.sort();
        self.lines.extend(
            (!statements.is_empty()).then(|| "# What was live where the journal begins".into()),
        );
        statements.into_iter().for_each(|(_, statement)| self.say(statement));
    }

    fn quotes(&self, image: &ClassImage) -> Vec<(SeriesId, InterestImage)> {
        let series = image.series.iter().filter(|it| self.has(it.listing.id()));
        series.flat_map(|it| it.quotes.iter().map(|&quote| (it.listing.id(), quote))).collect()
    }

    /// The scenario, which ends by expecting all that rests in `image`, unless it is too long.
    pub(super) fn finish(mut self, image: &ClassImage) -> Option<String> {
        self.wait();
        let pen = self.cast.pen();
        let quotes = self
            .quotes(image)
            .into_iter()
            .map(|(series, it)| (pen.quote_name(it.session, it.efid, series, it.side), it));
        let orders = image
            .orders
            .iter()
            .map(|it| it.interest)
            .filter_map(|it| Some((self.cast.orders.get(&it.order_id)?.clone(), it)));
        let resting = quotes.chain(orders).filter(|(_, it)| it.is_resting);
        self.lines.extend(
            resting.map(|(name, it)| format!("expect rests {name} {} {}", it.open, it.rank)),
        );

        let (firms, ports) = (self.cast.firms.borrow().clone(), self.cast.ports.borrow().clone());
        let is_needed =
            |&place: &usize| self.firm_lines.get(&place).is_none_or(|firm| firms.contains(firm));
        let body = (0..self.lines.len()).filter(is_needed).map(|place| self.lines[place].clone());
        let members =
            firms.iter().map(|&it| pen.firm(it)).chain(ports.iter().map(|&it| pen.port(it)));
        let text =
            self.heading.iter().cloned().chain(members).chain(body).collect::<Vec<_>>().join("\n");
        (!self.is_full() && text.len() < Self::MOST_BYTES).then_some(text)
    }
}
