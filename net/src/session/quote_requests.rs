//! Quote Updates as the engine's bulk messages.

use strikebook_shards::{
    Bulk, ClientId, Efid, MAX_QUOTES, OnLock, Price, Quote, SeriesId, Side, TimeInForce,
};

use super::codes::{Fault, require};
use super::requests::{global_hours, is_valid_id, short_id};
use crate::boe;

/// What the long and the short Quote Update share.
pub(super) struct QuoteFields {
    quote_update_id: [u8; 16],
    clearing_firm: [u8; 4],
    posting_instruction: u8,
    session_eligibility: u8,
    size_modifier: u8,
    quote_cnt: u8,
    custom_group_id: u16,
}

impl QuoteFields {
    #[inline(always)]
    pub(super) fn id(&self) -> ClientId {
        short_id(self.quote_update_id)
    }
}

/// An entry of either Quote Update.
pub(super) trait WireQuote {
    /// The entry, and whether its side is one.
    fn read(&self) -> (Quote, bool);
}

macro_rules! quote_form {
    ($message:ident, $entry:ident) => {
        impl From<&boe::$message> for QuoteFields {
            #[inline(always)]
            fn from(message: &boe::$message) -> Self {
                let boe::$message { quote_update_id, clearing_firm, quote_cnt, .. } = *message;
                let boe::$message {
                    posting_instruction, session_eligibility, size_modifier, ..
                } = *message;
                Self {
                    quote_update_id,
                    clearing_firm,
                    posting_instruction,
                    session_eligibility,
                    size_modifier,
                    quote_cnt,
                    custom_group_id: message.custom_group_id.get(),
                }
            }
        }

        impl WireQuote for boe::$entry {
            #[inline(always)]
            fn read(&self) -> (Quote, bool) {
                let series = SeriesId::from_symbol(&self.quote_symbol).unwrap_or(SeriesId::UNKNOWN);
                let side = if self.side == b'1' { Side::Buy } else { Side::Sell };
                let price = Price::from_units(self.price.get().into());
                (
                    Quote::new(series, side, self.order_qty.get().into(), price),
                    matches!(self.side, b'1' | b'2'),
                )
            }
        }
    };
}

quote_form!(QuoteUpdate, QuoteEntry);
quote_form!(QuoteUpdateShort, QuoteEntryShort);

/// Reads a Quote Update, and puts its entries at the start of `quotes`.
#[inline(always)]
pub(super) fn bulk(
    fields: &QuoteFields,
    entries: &[impl WireQuote],
    quotes: &mut [Quote; MAX_QUOTES],
) -> Result<Bulk, Fault> {
    require(is_valid_id(&fields.quote_update_id), Fault::QuoteUpdateId)?;
    require(
        entries.len() <= MAX_QUOTES && entries.len() == usize::from(fields.quote_cnt),
        Fault::QuoteCnt,
    )?;
    let mut bulk = Bulk::new(fields.id());
    (bulk.efid, bulk.custom_group) = (Efid(fields.clearing_firm), fields.custom_group_id);
    match fields.posting_instruction {
        0 | b'B' => {}
        b'P' => bulk.terms.post_only = true,
        b'N' => bulk.terms.on_lock = OnLock::CancelBack,
        b'R' => (bulk.terms.post_only, bulk.terms.on_lock) = (true, OnLock::CancelBack),
        b'I' => bulk.terms.time_in_force = TimeInForce::Ioc,
        _ => return Err(Fault::PostingInstruction),
    }
    bulk.terms.global_hours = global_hours(fields.session_eligibility)?;
    require(matches!(fields.size_modifier, 0 | b'R'), Fault::SizeModifier)?;
    bulk.reduce = fields.size_modifier == b'R';
    let mut sides_valid = true;
    for (quote, entry) in quotes.iter_mut().zip(entries) {
        let side_valid;
        (*quote, side_valid) = entry.read();
        sides_valid &= side_valid;
    }
    require(sides_valid, Fault::Side)?;
    Ok(bulk)
}
