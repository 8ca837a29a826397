//! The engine's requests as wire bytes.
//!
//! Each function writes one whole message at the front of a buffer and returns its size. It never
//! allocates, and never cuts a value to fit.

use strikebook_shards::{
    AwayPrice, Bulk, Cancel, ClientId, OnLock, Price, Quote, Side, Terms, Time, TimeInForce,
};
use zerocopy::FromBytes;

use crate::wire::{Group, Message, trimmed};
use crate::{boe, feed};

/// Why a request cannot be put on the wire. Nothing was written, and no sequence number was used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The buffer is too small for the message.
    #[error("the buffer has no room for a message of {0} bytes")]
    NoRoom(usize),
    /// A text is too long for its field.
    #[error("the {0} is longer than {1} characters")]
    TooLong(&'static str, usize),
    /// The message cannot hold this many entries.
    #[error("one message cannot hold {0} entries")]
    EntryCount(usize),
    /// BOE has no way to say this.
    #[error("BOE cannot express {0}")]
    Inexpressible(&'static str),
}

/// Which layout to use for orders and quotes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// New Order and Quote Update.
    Long,
    /// Their short forms. An order with a field that only the long form has, and an update with a
    /// size above 65,535, still go long.
    Short,
}

/// Encodes one session's BOE requests, and numbers them.
///
/// An id that was made from a number is sent as its decimal digits; [`id_number`] reads it back.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Encoder {
    /// The layout for orders and quotes.
    pub form: Form,
    /// The sequence number of the last message. The next has one more.
    pub last_sequence: u32,
    /// The SendTime of quote updates, mass cancels and purges.
    pub send_time: Time,
}

impl Encoder {
    /// An encoder whose first message has the sequence number after `last_sequence`.
    pub fn new(form: Form, last_sequence: u32) -> Self {
        Self { form, last_sequence, send_time: Time(0) }
    }

    /// Writes a Cancel Order.
    pub fn cancel(&mut self, out: &mut [u8], cancel: &Cancel) -> Result<usize, EncodeError> {
        let message = boe::CancelOrder {
            orig_cl_ord_id: id_field(cancel.id)?,
            clearing_firm: cancel.efid.0,
            routing_firm_id: cancel.routing_firm.0,
            ..Message::new()
        };
        self.write(out, message)
    }

    /// Writes a Quote Update. The layout holds up to 255 quotes, of which the exchange takes 20.
    pub fn quote(
        &mut self,
        out: &mut [u8],
        bulk: &Bulk,
        quotes: &[Quote],
    ) -> Result<usize, EncodeError> {
        let count = entry_count(quotes)?;
        let (quote_update_id, clearing_firm) = (id_field(bulk.id)?, bulk.efid.0);
        let posting_instruction = posting_instruction(bulk.terms)?;
        let session_eligibility = session_eligibility(bulk.terms);
        let size_modifier = if bulk.reduce { b'R' } else { 0 };
        let send_time = self.send_time.0.into();

        // The two forms name their fields alike, and differ only in their widths.
        macro_rules! write_as {
            ($message:ident, $entry:ident, $price:ty, $size:ty) => {{
                let mut message = boe::$message {
                    quote_update_id,
                    clearing_firm,
                    custom_group_id: bulk.custom_group.into(),
                    send_time,
                    posting_instruction,
                    session_eligibility,
                    size_modifier,
                    ..Group::with_entries(count)
                };
                message.header.sequence_number = self.next_sequence().into();
                write_group(out, &message, quotes, |quote| boe::$entry {
                    quote_symbol: quote.series().symbol(),
                    side: side_code(quote.side()),
                    open_close: OPEN,
                    price: (quote.price().units() as $price).into(),
                    order_qty: (quote.size() as $size).into(),
                    scratch_pad: 0.into(),
                })?
            }};
        }
        let narrow = |quote: &Quote| {
            u16::try_from(quote.size()).is_ok() && i32::try_from(quote.price().units()).is_ok()
        };
        let size = if self.form == Form::Short && quotes.iter().all(narrow) {
            write_as!(QuoteUpdateShort, QuoteEntryShort, i32, u16)
        } else {
            write_as!(QuoteUpdate, QuoteEntry, i64, u32)
        };
        self.last_sequence = self.next_sequence();
        Ok(size)
    }

    /// Writes any application message that has no entries, with the next sequence number.
    pub fn write(
        &mut self,
        out: &mut [u8],
        mut message: impl Message<Header = boe::Header>,
    ) -> Result<usize, EncodeError> {
        message.header_mut().sequence_number = self.next_sequence().into();
        let size = write_message(out, &message)?;
        self.last_sequence = self.next_sequence();
        Ok(size)
    }

    /// Writes any application message that has entries, with the next sequence number.
    pub fn write_with<G: Group<Header = boe::Header>>(
        &mut self,
        out: &mut [u8],
        mut message: G,
        entries: &[G::Entry],
    ) -> Result<usize, EncodeError> {
        message.header_mut().sequence_number = self.next_sequence().into();
        let size = write_group(out, &message, entries, |entry| *entry)?;
        self.last_sequence = self.next_sequence();
        Ok(size)
    }

    pub(super) fn next_sequence(&self) -> u32 {
        self.last_sequence.wrapping_add(1)
    }
}

/// Writes the away feed's Prices, of 1 to 255 entries.
pub fn encode_prices(out: &mut [u8], prices: &[AwayPrice]) -> Result<usize, EncodeError> {
    if prices.is_empty() {
        return Err(EncodeError::EntryCount(0));
    }
    let units = |price: Option<Price>| price.map_or(0, Price::units).into();
    write_group(out, &feed::Prices::with_entries(entry_count(prices)?), prices, |away| {
        let (bid, offer) = (units(away.prices.bid()), units(away.prices.offer()));
        feed::PriceEntry { symbol: away.series.symbol(), bid, offer }
    })
}

/// Writes the away feed's Sync.
pub fn encode_sync(out: &mut [u8], token: u64) -> Result<usize, EncodeError> {
    write_message(out, &feed::Sync { token: token.into(), ..Message::new() })
}

/// The number in a report's ClOrdID or QuoteUpdateID, if it holds only decimal digits.
pub fn id_number(field: &[u8]) -> Option<u64> {
    let digits = Some(trimmed(field)).filter(|digits| !digits.is_empty())?;
    digits.iter().try_fold(0_u64, |number, &byte| {
        number.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)?.into())
    })
}

/// OpenClose, which is required of all but market makers and which the engine's requests lack.
pub(super) const OPEN: u8 = b'O';

pub(super) fn side_code(side: Side) -> u8 {
    match side {
        Side::Buy => b'1',
        Side::Sell => b'2',
    }
}

pub(super) fn session_eligibility(terms: Terms) -> u8 {
    if terms.global_hours { b'A' } else { b'R' }
}

/// A quote is adjusted only once, so single and multiple Price Adjust share their letters.
fn posting_instruction(terms: Terms) -> Result<u8, EncodeError> {
    match (terms.time_in_force, terms.post_only, terms.on_lock) {
        (TimeInForce::Day, false, OnLock::Adjust | OnLock::AdjustMultiple) => Ok(b'B'),
        (TimeInForce::Day, true, OnLock::Adjust | OnLock::AdjustMultiple) => Ok(b'P'),
        (TimeInForce::Day, false, OnLock::CancelBack) => Ok(b'N'),
        (TimeInForce::Day, true, OnLock::CancelBack) => Ok(b'R'),
        (TimeInForce::Ioc, false, _) => Ok(b'I'),
        _ => Err(EncodeError::Inexpressible("these terms for a quote")),
    }
}

pub(super) fn id_field<const N: usize>(id: ClientId) -> Result<[u8; N], EncodeError> {
    let Some(mut number) = id.number() else { return text_field("id", trimmed(&id.bytes())) };
    let mut field = [0; N];
    let digits = number.checked_ilog10().unwrap_or(0) as usize + 1;
    for place in field.get_mut(..digits).ok_or(EncodeError::TooLong("id", N))?.iter_mut().rev() {
        *place = b'0' + (number % 10) as u8;
        number /= 10;
    }
    Ok(field)
}

pub(super) fn text_field<const N: usize>(
    name: &'static str,
    text: impl AsRef<[u8]>,
) -> Result<[u8; N], EncodeError> {
    let (text, mut field) = (text.as_ref(), [0; N]);
    field.get_mut(..text.len()).ok_or(EncodeError::TooLong(name, N))?.copy_from_slice(text);
    Ok(field)
}

pub(super) fn entry_count<T>(entries: &[T]) -> Result<u8, EncodeError> {
    entries.len().try_into().map_err(|_| EncodeError::EntryCount(entries.len()))
}

fn write_message<M: Message>(out: &mut [u8], message: &M) -> Result<usize, EncodeError> {
    let size = size_of::<M>();
    message.write_to_prefix(out).map(|()| size).map_err(|_| EncodeError::NoRoom(size))
}

pub(super) fn write_group<G: Group, T>(
    out: &mut [u8],
    message: &G,
    items: &[T],
    entry: impl Fn(&T) -> G::Entry,
) -> Result<usize, EncodeError> {
    let size = G::size_with(entry_count(items)?);
    let entries = out.get_mut(size_of::<G>()..size);
    let entries = entries.and_then(|bytes| <[G::Entry]>::mut_from_bytes(bytes).ok());
    for (place, item) in entries.ok_or(EncodeError::NoRoom(size))?.iter_mut().zip(items) {
        *place = entry(item);
    }
    write_message(out, message)?;
    Ok(size)
}
