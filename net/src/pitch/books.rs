//! The books that a feed's messages describe.

use std::collections::{BTreeMap, HashMap};

use strikebook_shards::{Osi, Side};

use super::{Feed, LegDefinition, PitchMessage, spaced};

type Symbol = [u8; 6];

/// Orders by their price, negated for a bid, and then by their turn.
type Queue = BTreeMap<(i64, u64), u64>;

/// An order or quote that is on a book.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Order {
    /// Its id, which is its OrderID in BOE until a reserve order is refilled.
    pub id: u64,
    /// Its series or strategy.
    pub symbol: Symbol,
    /// Buy or sell.
    pub side: Side,
    /// Its price, in 1/10,000 dollar.
    pub price: i64,
    /// Its displayed size.
    pub size: u32,
    /// Whether it is a Priority Customer's.
    pub is_customer: bool,
    /// Whether it is all-or-none, and so no part of any [`Level`].
    pub all_or_none: bool,
}

/// All the firm size at one price.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Level {
    /// The price, in 1/10,000 dollar.
    pub price: i64,
    /// The size.
    pub size: u64,
}

/// The books of one unit of one feed.
#[derive(Debug, Clone)]
pub struct Books {
    feed: Feed,
    /// By id, each with its turn.
    orders: HashMap<u64, (Order, u64)>,
    queues: HashMap<(Symbol, bool), Queue>,
    turns: u64,
    statuses: BTreeMap<Symbol, u8>,
    names: HashMap<Symbol, Osi>,
    legs: HashMap<Symbol, Vec<LegDefinition>>,
}

impl Order {
    fn queue(&self) -> (Symbol, bool) {
        (self.symbol, self.side == Side::Buy)
    }

    fn rank(&self) -> i64 {
        if self.side == Side::Buy { !self.price } else { self.price }
    }
}

impl Books {
    /// Empty books.
    pub fn new(feed: Feed) -> Self {
        let (orders, queues, statuses, names, legs) = Default::default();
        Self { feed, orders, queues, turns: 0, statuses, names, legs }
    }

    /// Applies the next message. One about an order that is not there changes nothing.
    pub fn apply(&mut self, message: &PitchMessage<'_>) {
        use PitchMessage as M;
        let feed = self.feed;
        macro_rules! add {
            ($it:ident, $price:expr, $is_customer:expr) => {
                self.add(Order {
                    id: $it.order_id.get(),
                    symbol: spaced($it.symbol),
                    side: if $it.side == b'B' { Side::Buy } else { Side::Sell },
                    price: $price,
                    size: $it.quantity.get().into(),
                    is_customer: $is_customer,
                    all_or_none: feed == Feed::Depth && $it.flags & 8 != 0,
                })
            };
        }
        match *message {
            M::AddOrderLong(it) => add!(it, it.price.get(), false),
            M::AddOrderShort(it) => add!(it, feed.widen(it.price.get()), false),
            M::AddOrderExpanded(it) => add!(it, it.price.get(), it.customer_indicator == b'C'),
            M::OrderExecuted(it) => self.reduce(it.order_id.get(), it.quantity.get()),
            M::ReduceSizeLong(it) => self.reduce(it.order_id.get(), it.quantity.get()),
            M::ReduceSizeShort(it) => self.reduce(it.order_id.get(), it.quantity.get().into()),
            M::DeleteOrder(it) => self.reduce(it.order_id.get(), u32::MAX),
            M::OrderExecutedAtPrice(it) => {
                let (left, traded) = (it.remaining_quantity.get(), it.quantity.get());
                let Some(&Order { id, price, size, .. }) = self.order(it.order_id.get()) else {
                    return;
                };
                self.modify(id, price, left, size.checked_sub(traded) == Some(left));
            }
            M::ModifyOrderLong(it) => {
                self.modify(it.order_id.get(), it.price.get(), it.quantity.get(), it.flags & 2 != 0)
            }
            M::ModifyOrderShort(it) => {
                let (price, size) = (feed.widen(it.price.get()), it.quantity.get().into());
                self.modify(it.order_id.get(), price, size, it.flags & 2 != 0)
            }
            M::UnitClear(_) => self.clear(),
            M::TradingStatus(it) => _ = self.statuses.insert(it.symbol, it.trading_status),
            M::SymbolMapping(it) => {
                let name = str::from_utf8(&it.osi_symbol).ok().and_then(|it| it.parse().ok());
                self.names.extend(name.map(|name| (it.feed_symbol, name)));
            }
            M::ComplexInstrumentDefinition(it, legs) => {
                self.legs.insert(it.complex_instrument_id, legs.to_vec());
            }
            _ => {}
        }
    }

    /// Takes every order off.
    pub(super) fn clear(&mut self) {
        self.orders.clear();
        self.queues.clear();
    }

    fn add(&mut self, order: Order) {
        self.turns += 1;
        self.put(order, self.turns);
    }

    fn put(&mut self, order: Order, turn: u64) {
        self.take(order.id);
        if order.size > 0 {
            self.queues.entry(order.queue()).or_default().insert((order.rank(), turn), order.id);
            self.orders.insert(order.id, (order, turn));
        }
    }

    fn take(&mut self, id: u64) -> Option<(Order, u64)> {
        let (order, turn) = self.orders.remove(&id)?;
        self.queues.get_mut(&order.queue())?.remove(&(order.rank(), turn));
        Some((order, turn))
    }

    fn reduce(&mut self, id: u64, by: u32) {
        if let Some(&Order { price, size, .. }) = self.order(id) {
            self.modify(id, price, size.saturating_sub(by), true);
        }
    }

    fn modify(&mut self, id: u64, price: i64, size: u32, keeps_turn: bool) {
        match self.take(id) {
            Some((order, turn)) if keeps_turn => self.put(Order { price, size, ..order }, turn),
            Some((order, _)) => self.add(Order { price, size, ..order }),
            None => {}
        }
    }

    /// The order with this id.
    pub fn order(&self, id: u64) -> Option<&Order> {
        self.orders.get(&id).map(|(order, _)| order)
    }

    /// How many orders there are in all.
    pub fn order_count(&self) -> usize {
        self.orders.len()
    }

    /// One side of a book: best price first, and oldest first at each.
    pub fn orders(&self, symbol: Symbol, side: Side) -> impl Iterator<Item = &Order> {
        let queue = self.queues.get(&(symbol, side == Side::Buy));
        queue.into_iter().flat_map(Queue::values).filter_map(|&id| self.order(id))
    }

    /// Each price of one side of a book, best first.
    pub fn levels(&self, symbol: Symbol, side: Side) -> Vec<Level> {
        let mut levels = Vec::<Level>::new();
        for &Order { price, size, .. } in self.orders(symbol, side).filter(|it| !it.all_or_none) {
            match levels.last_mut() {
                Some(last) if last.price == price => last.size += u64::from(size),
                _ => levels.push(Level { price, size: size.into() }),
            }
        }
        levels
    }

    /// Each series or strategy that has had a Trading Status, with the letter of its last.
    pub fn statuses(&self) -> impl Iterator<Item = (Symbol, u8)> {
        self.statuses.iter().map(|(&symbol, &status)| (symbol, status))
    }

    /// A series' name, once its Symbol Mapping has come.
    pub fn osi(&self, symbol: Symbol) -> Option<Osi> {
        self.names.get(&symbol).copied()
    }

    /// A strategy's legs, once its definition has come.
    pub fn legs(&self, symbol: Symbol) -> Option<&[LegDefinition]> {
        self.legs.get(&symbol).map(Vec::as_slice)
    }
}
