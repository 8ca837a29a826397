//! Rule 21.17(a)(6) and (b): the fat-finger checks (SR-CboeEDGX-2021-035 and 2019-037).
//!
//! Both reject a buy that is priced more than a buffer above a reference. Neither rounds.

use crate::book::{At, Key};
use crate::state::Sender;
use crate::{Buffer, ClassRules, Detail, Engine, Phase, Price, Reason, Side, Why};

const MILLION: i64 = 1_000_000;

/// Twice a reference price, with the sign that the incoming side gives prices. Doubling keeps a
/// midpoint exact.
#[derive(Clone, Copy)]
struct Reference(i64);

impl Reference {
    fn of(opposite: Key) -> Option<Self> {
        opposite.present().map(|key| Self(2 * key.flip().units()))
    }

    /// A buffer, in two-millionths of a price unit.
    fn scale(self, buffer: Buffer) -> i64 {
        match buffer {
            Buffer::Amount(amount) => 2 * MILLION * amount.units(),
            Buffer::Percent(percent) => self.0.abs() * percent.millionths(),
        }
    }

    #[inline(always)]
    fn check(self, limit: Key, scaled_buffer: i64, detail: Detail) -> Result<(), Why> {
        if (2 * limit.units() - self.0) * MILLION <= scaled_buffer {
            return Ok(());
        }
        Err(Why {
            price: limit.price(),
            reference: Price::from_units(self.0.abs() / 2),
            buffer: Price::from_units(scaled_buffer / (2 * MILLION)),
            ..Why::new(Reason::FatFinger, detail)
        })
    }
}

impl Sender {
    /// The buffer for a limit, which may be a net price of either sign.
    fn buffer(&self, rules: &ClassRules, phase: Phase, limit: Key) -> Buffer {
        let band =
            self.settings.limit_bands.as_ref().unwrap_or(&rules.limit_bands).band(limit.price());
        if phase == Phase::Open { band.regular } else { band.pre_open }
    }

    /// The check of a complex order, against the SNBO in price units.
    pub(crate) fn check_net_limit(
        &self,
        rules: &ClassRules,
        phase: Phase,
        side: Side,
        price: Price,
        snbo: i64,
    ) -> Result<(), Why> {
        let (limit, reference) = (
            Key::new(side, price),
            Reference(if side == Side::Buy { 2 * snbo } else { -2 * snbo }),
        );
        let checked = reference.check(
            limit,
            reference.scale(self.buffer(rules, phase, limit)),
            Detail::Snbbo,
        );
        checked.map_err(|why| Why { price, reference: Price::from_units(snbo), ..why })
    }
}

impl Engine {
    /// Rule 21.17(a)(6), for a quote that can trade now. With no NBO there is no check.
    pub(super) fn check_quote_price(&self, at: At, side: Side, limit: Key) -> Result<(), Why> {
        let Some(reference) = Reference::of(self.books.header(at).national(side.opposite())) else {
            return Ok(());
        };
        let settings = &self.classes[at.class()].rules.quote_buffer;
        let buffer = reference.scale(Buffer::Percent(settings.percent())).clamp(
            reference.scale(Buffer::Amount(settings.minimum())),
            reference.scale(Buffer::Amount(settings.maximum())),
        );
        reference.check(limit, buffer, Detail::QuoteAgainstNbbo)
    }

    /// Rule 21.17(b), for a limit order from any port.
    #[inline(always)]
    pub(super) fn check_order_price(
        &self,
        at: At,
        sender: &Sender,
        side: Side,
        limit: Key,
    ) -> Result<(), Why> {
        let (phase, national) =
            (self.books.phase(at), self.books.header(at).national(side.opposite()));
        match phase {
            Phase::Open if !limit.reaches(national) => Ok(()),
            Phase::Open => self.check_against_nbbo(at, sender, limit, national),
            _ => self.check_before_open(at, sender, side, limit),
        }
    }

    /// In an open series the reference is the NBO.
    #[inline(always)]
    pub(super) fn check_against_nbbo(
        &self,
        at: At,
        sender: &Sender,
        limit: Key,
        national: Key,
    ) -> Result<(), Why> {
        let Some(reference) = Reference::of(national) else { return Ok(()) };
        let buffer = sender.buffer(&self.classes[at.class()].rules, Phase::Open, limit);
        reference.check(limit, reference.scale(buffer), Detail::OrderAgainstNbbo)
    }

    fn check_before_open(
        &self,
        at: At,
        sender: &Sender,
        side: Side,
        limit: Key,
    ) -> Result<(), Why> {
        let Some((reference, detail)) = self.last_reference(at, side) else { return Ok(()) };
        let buffer = sender.buffer(&self.classes[at.class()].rules, self.books.phase(at), limit);
        reference.check(limit, reference.scale(buffer), detail)
    }

    /// The day's last NBO, or else the midpoint of the prior close.
    fn last_reference(&self, at: At, side: Side) -> Option<(Reference, Detail)> {
        if let Some(last) = Reference::of(self.books.last_national(at, side.opposite())) {
            return Some((last, Detail::LastNbbo));
        }
        let close = self.books.annex(at).close;
        let [bid, offer] =
            [close.bid()?, close.offer()?].map(|price| Key::new(side, price).units());
        Some((Reference(bid + offer), Detail::PriorClose))
    }
}
