//! An away-feed session. Every feed stays on the first network thread.

use std::fmt::Display;

use arrayvec::ArrayVec;
use strikebook_shards::{AwayPrice, BestPrices, Handle, MAX_AWAY_PRICES, Price, SeriesId, Time};
use zerocopy::IntoBytes;

use super::connection::{Farewell, Stage};
use super::gateway::{Barrier, Step};
use super::logins::Entrance;
use super::{Gateway, Link, Next};
use crate::feed::{FromFeed, LoginResponse, Message, PriceEntry, Synced, VERSION, padded};

/// An entry's prices, if its series is listed and each price is zero or in range.
#[inline(always)]
fn away_price(entry: &PriceEntry, handle: &Handle) -> Option<AwayPrice> {
    let series = SeriesId::from_symbol(&entry.symbol).filter(|&series| handle.is_listed(series))?;
    let [bid, offer] = [entry.bid, entry.offer].map(|units| Price::from_units(units.get()));
    let usable = |price| (Price::ZERO..=Price::MAX).contains(&price);
    (usable(bid) && usable(offer))
        .then(|| AwayPrice::new(series, BestPrices::new(Some(bid), Some(offer))))
}

impl Gateway {
    pub(super) fn feed_login(&mut self, link: Link, input: &[u8], now: Time) -> Step {
        let (request, size) = match FromFeed::read(input) {
            Ok(None) => return Err(Next::Read),
            Ok(Some((FromFeed::Login(request), size))) => (request, size),
            Ok(Some(_)) => return self.end_feed(link, "the first message must be a Login"),
            Err(error) => return self.end_feed(link, error),
        };
        let (status, text) = match self.directory.check(
            Entrance::Feed,
            [request.id, request.sub_id],
            &request.password,
            self.connections[link].peer,
        ) {
            _ if request.version != VERSION => (
                LoginResponse::UNSUPPORTED_VERSION,
                padded(format_args!("this exchange speaks version {VERSION}")),
            ),
            Err(denied) => (LoginResponse::NOT_AUTHORIZED, padded(denied)),
            Ok(login) if self.is_free(link, login, now).ok_or(Next::Wait)? => {
                self.in_use[login] = true;
                self.meter.feeds.add(1);
                self.feeds.joined();
                (self.connections[link].stage, self.connections[link].login) =
                    (Stage::Active, Some(login));
                (LoginResponse::ACCEPTED, padded("accepted"))
            }
            Ok(_) => (LoginResponse::IN_USE, padded("another connection has this login")),
        };
        self.output.send(link, LoginResponse { status, text, ..Message::new() }.as_bytes(), &[]);
        if status != LoginResponse::ACCEPTED {
            self.notice(None, text);
            self.leave(link, None);
        }
        Ok(size)
    }

    #[inline]
    pub(super) fn feed_message(&mut self, link: Link, input: &[u8]) -> Step {
        let (message, size) = match FromFeed::read(input) {
            Ok(None) => return Err(Next::Read),
            Ok(Some(found)) => found,
            Err(error) => return self.end_feed(link, error),
        };
        match message {
            // What the last feed's loss set going must not undo this one's prices.
            _ if self.feeds.is_busy() => return Err(Next::Wait),
            FromFeed::Prices(entries) => self.send_prices(link, entries)?,
            FromFeed::Sync(sync) => {
                let connection = &mut self.connections[link];
                if connection.sync.is_some() {
                    return Err(Next::Wait);
                }
                if self.feeds.is_halted() {
                    self.handle.sync(Barrier::Reopen.token(link)).map_err(|_| Next::Wait)?;
                    self.feeds.begin_reopening();
                    return Err(Next::Wait);
                }
                self.handle.sync(Barrier::FeedSync.token(link)).map_err(|_| Next::Wait)?;
                connection.sync = Some((sync.token.get(), connection.refused));
            }
            FromFeed::Heartbeat => {}
            FromFeed::Logout(_) => {
                self.leave(link, Some(Farewell::new(Farewell::REQUESTED, "logged out")))
            }
            FromFeed::Login(_) => return self.end_feed(link, "already logged in"),
        }
        Ok(size)
    }

    /// Sends on a message's entries, from wherever a full ring last stopped it.
    #[inline]
    fn send_prices(&mut self, link: Link, entries: &[PriceEntry]) -> Result<(), Next> {
        let connection = &mut self.connections[link];
        for batch in entries[connection.entries_done..].chunks(MAX_AWAY_PRICES) {
            let prices: ArrayVec<_, MAX_AWAY_PRICES> =
                batch.iter().filter_map(|entry| away_price(entry, &self.handle)).collect();
            self.handle.away(&prices).map_err(|_| Next::Wait)?;
            connection.entries_done += batch.len();
            if prices.len() < batch.len() {
                // One feed may send every process the whole market.
                let series = batch.iter().filter_map(|entry| SeriesId::from_symbol(&entry.symbol));
                let others = series.filter(|it| self.handle.is_elsewhere(it.class())).count();
                connection.refused += (batch.len() - prices.len() - others) as u64;
            }
        }
        connection.entries_done = 0;
        Ok(())
    }

    pub(super) fn answer_feed_sync(&mut self, link: Link) {
        if let Some((token, refused)) = self.connections[link].sync.take() {
            let synced = Synced { token: token.into(), refused: refused.into(), ..Message::new() };
            self.output.send(link, synced.as_bytes(), &[]);
        }
    }

    fn end_feed(&mut self, link: Link, cause: impl Display) -> Step {
        self.leave(link, Some(Farewell::new(Farewell::VIOLATION, cause)));
        Ok(0)
    }
}
