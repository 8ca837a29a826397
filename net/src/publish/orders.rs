//! Orders, quotes and trades as messages, each in the shortest form that holds it.

use strikebook_shards::{ExecId, Price, SeriesId, TradeKind};
use zerocopy::IntoBytes;
use zerocopy::little_endian::{U16, U32};

use super::mirror::Entry;
use super::{Publisher, Wire};
use crate::pitch::{self, Feed, Message, spaced};

/// A size and a price in two bytes each, if they fit.
#[inline(always)]
fn short(feed: Feed, size: u32, price: Price) -> Option<(U16, U16)> {
    Some((u16::try_from(size).ok()?.into(), feed.shorten(price.units())?.into()))
}

/// Gives `write` an order's Add Order. Only the expanded one can say that it is a customer's.
pub(super) fn add_order(feed: Feed, order: &Entry, time_offset: U32, write: impl FnOnce(&[u8])) {
    let (order_id, side, symbol) = (order.id.into(), order.side_letter(), order.book().symbol());
    let flags = if feed == Feed::Depth { 1 | u8::from(order.is_all_or_none()) << 3 } else { 0 };
    let (quantity, price) = (order.size.into(), order.price.units().into());
    match short(feed, order.size, order.price) {
        _ if order.is_customer() => write(
            pitch::AddOrderExpanded {
                time_offset,
                order_id,
                side,
                quantity,
                symbol: spaced(symbol),
                price,
                flags,
                participant_id: spaced(""),
                customer_indicator: b'C',
                client_id: spaced(""),
                ..Message::new()
            }
            .as_bytes(),
        ),
        Some((quantity, price)) => write(
            pitch::AddOrderShort {
                time_offset,
                order_id,
                side,
                quantity,
                symbol,
                price,
                flags,
                ..Message::new()
            }
            .as_bytes(),
        ),
        None => write(
            pitch::AddOrderLong {
                time_offset,
                order_id,
                side,
                quantity,
                symbol,
                price,
                flags,
                ..Message::new()
            }
            .as_bytes(),
        ),
    }
}

fn condition(kind: TradeKind) -> u8 {
    match kind {
        TradeKind::Regular => b'I',
        TradeKind::Sweep => b'S',
        TradeKind::Opening => b'O',
        TradeKind::Complex => b'f',
        TradeKind::Cross => b'g',
        TradeKind::Legged => b'j',
    }
}

/// The Order Id of a trade in hidden size. It says nothing of the order, is no order's own, and
/// fits twelve base-36 digits.
fn obfuscated(id: ExecId) -> u64 {
    1 << 61 | id.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 3
}

impl<W: Wire> Publisher<W> {
    #[inline(always)]
    pub(super) fn shown(&mut self, place: usize, mut order: Entry) {
        order.turn = self.mirror.next_turn();
        if !self.mirror.modify(place, &order) {
            let old = self.mirror.replace(place, order);
            return self.delete_and_add(old, order);
        }
        let (book, order_id) = (order.book(), order.id.into());
        let (feed, _) = self.channels.home(book);
        let flags = u8::from(feed == Feed::Depth && !order.is_all_or_none());
        match short(feed, order.size, order.price) {
            Some((quantity, price)) => {
                self.channels.publish(book, |time_offset| pitch::ModifyOrderShort {
                    time_offset,
                    order_id,
                    quantity,
                    price,
                    flags,
                    ..Message::new()
                })
            }
            None => self.channels.publish(book, |time_offset| {
                let (quantity, price) = (order.size.into(), order.price.units().into());
                pitch::ModifyOrderLong {
                    time_offset,
                    order_id,
                    quantity,
                    price,
                    flags,
                    ..Message::new()
                }
            }),
        }
    }

    #[inline(never)]
    fn delete_and_add(&mut self, old: Entry, new: Entry) {
        if old.size > 0 {
            self.delete(&old);
        }
        if new.size > 0 {
            let (home, offset) = (self.channels.home(new.book()), self.channels.offset());
            add_order(home.0, &new, offset, |bytes| self.channels.publish_bytes(home, bytes, &[]));
        }
    }

    fn delete(&mut self, order: &Entry) {
        let order_id = order.id.into();
        let delete = |time_offset| pitch::DeleteOrder { time_offset, order_id, ..Message::new() };
        self.channels.publish(order.book(), delete);
    }

    #[inline(never)]
    pub(super) fn cut(&mut self, place: usize, size: u32) {
        let old = self.mirror.get(place);
        if size >= old.size {
            return;
        }
        self.mirror.replace(place, old.sized(size));
        let (book, order_id, by) = (old.book(), old.id.into(), old.size - size);
        match u16::try_from(by) {
            _ if size == 0 => self.delete(&old),
            Ok(by) => self.channels.publish(book, |time_offset| pitch::ReduceSizeShort {
                time_offset,
                order_id,
                quantity: by.into(),
                ..Message::new()
            }),
            Err(_) => self.channels.publish(book, |time_offset| pitch::ReduceSizeLong {
                time_offset,
                order_id,
                quantity: by.into(),
                ..Message::new()
            }),
        }
    }

    pub(super) fn traded(
        &mut self,
        place: Option<usize>,
        book: SeriesId,
        (id, price, size): (ExecId, Price, u32),
        kind: TradeKind,
    ) {
        let (execution_id, trade_condition, quantity) = (id.0.into(), condition(kind), size.into());
        let shown = place.map(|place| (place, self.mirror.get(place)));
        let Some((place, order)) = shown.filter(|(_, order)| order.size >= size) else {
            return self.hidden_trade(book, (id, price, size), trade_condition);
        };
        let (order_id, left) = (order.id.into(), order.size - size);
        self.mirror.replace(place, order.sized(left));
        if price == order.price {
            return self.channels.publish(book, |time_offset| pitch::OrderExecuted {
                time_offset,
                order_id,
                quantity,
                execution_id,
                trade_condition,
                ..Message::new()
            });
        }
        self.channels.publish(book, |time_offset| pitch::OrderExecutedAtPrice {
            time_offset,
            order_id,
            quantity,
            remaining_quantity: left.into(),
            execution_id,
            price: price.units().into(),
            trade_condition,
            ..Message::new()
        });
    }

    fn hidden_trade(
        &mut self,
        book: SeriesId,
        (id, price, size): (ExecId, Price, u32),
        letter: u8,
    ) {
        macro_rules! publish_as {
            ($message:ident, $quantity:expr, $price:expr) => {
                self.channels.publish(book, |time_offset| pitch::$message {
                    time_offset,
                    order_id: obfuscated(id).into(),
                    side: b'B',
                    quantity: $quantity,
                    symbol: book.symbol(),
                    price: $price,
                    execution_id: id.0.into(),
                    trade_condition: letter,
                    ..Message::new()
                })
            };
        }
        match short(self.channels.home(book).0, size, price) {
            Some((quantity, price)) => publish_as!(TradeShort, quantity, price),
            None => publish_as!(TradeLong, size.into(), price.units().into()),
        }
    }
}
