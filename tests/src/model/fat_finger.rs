//! Rules 21.17(a)(6) and 21.17(b): prices too far through the market.

use strikebook_engine::{Buffer, Detail, Percent, Price, Reason, Side, Tolerance, Why};

use super::book::side_of;
use super::{Model, State};

/// An amount in two-millionths of a price unit, so that a percentage of a midpoint is whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Exact(i128);

impl Exact {
    const PER_UNIT: i128 = 2_000_000;

    pub fn of(price: Price) -> Self {
        Self::of_units(price.units())
    }

    pub fn of_units(units: i64) -> Self {
        Self(i128::from(units) * Self::PER_UNIT)
    }

    pub fn midpoint(bid: Price, offer: Price) -> Self {
        Self((Self::of(bid).0 + Self::of(offer).0) / 2)
    }

    fn times(self, percent: Percent) -> Self {
        Self(self.0 * i128::from(percent.millionths()) / 1_000_000)
    }

    pub fn tolerance(self, rule: Tolerance) -> Self {
        self.times(rule.percent()).clamp(Self::of(rule.minimum()), Self::of(rule.maximum()))
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    pub fn rounded_up(self) -> Price {
        Self(self.0 + Self::PER_UNIT - 1).rounded_down()
    }

    pub fn rounded_down(self) -> Price {
        Price::from_units((self.0 / Self::PER_UNIT) as i64)
    }
}

impl Model {
    /// Checks a quote that can trade now.
    pub(super) fn check_quote_price(&self, quote: &State) -> Result<(), Why> {
        let Some(national) = self.national_best(quote.series, quote.side.opposite()) else {
            return Ok(());
        };
        let buffer = Exact::of(national).tolerance(self.rules(quote.series.class()).quote_buffer);
        judge(quote, Exact::of(national), buffer, Detail::QuoteAgainstNbbo)
    }

    pub(super) fn check_order_price(&self, order: &State) -> Result<(), Why> {
        let reference = self.order_reference(order);
        reference.map_or(Ok(()), |(reference, detail)| self.check_bands(order, reference, detail))
    }

    pub(super) fn check_bands(
        &self,
        order: &State,
        reference: Exact,
        detail: Detail,
    ) -> Result<(), Why> {
        let class = self.class(order.series.class());
        let table = self.session(order.session).limit_bands.as_ref();
        let bands = table.unwrap_or(&class.rules.limit_bands).bands();
        let band = bands.iter().find(|band| order.limit.units().abs() <= band.up_to.units());
        let band = band.expect("the last band covers every valid price");
        let is_regular = self.is_in_regular_session(order.series);
        let buffer = match if is_regular { band.regular } else { band.pre_open } {
            Buffer::Amount(amount) => Exact::of(amount),
            Buffer::Percent(percent) => reference.abs().times(percent),
            other => panic!("the model has no rule for {other:?}"),
        };
        judge(order, reference, buffer, detail)
    }

    fn order_reference(&self, order: &State) -> Option<(Exact, Detail)> {
        let (book, opposite) = (self.book(order.series), order.side.opposite());
        if self.is_in_regular_session(order.series) {
            Some((Exact::of(book.national_best(opposite)?), Detail::OrderAgainstNbbo))
        } else if let Some(last) = side_of(book.last_nbbo, opposite) {
            Some((Exact::of(last), Detail::LastNbbo))
        } else {
            Some((Exact::midpoint(book.close.bid()?, book.close.offer()?), Detail::PriorClose))
        }
    }
}

fn judge(state: &State, reference: Exact, buffer: Exact, detail: Detail) -> Result<(), Why> {
    let through = match state.side {
        Side::Buy => Exact::of(state.limit).0 - reference.0,
        Side::Sell => reference.0 - Exact::of(state.limit).0,
    };
    if through <= buffer.0 {
        return Ok(());
    }
    let mut why = Why::new(Reason::FatFinger, detail);
    why.price = state.limit;
    (why.reference, why.buffer) = (reference.rounded_down(), buffer.rounded_down());
    Err(why)
}
