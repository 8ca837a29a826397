//! Seeded requests of every kind, good and bad.

use std::time::UNIX_EPOCH;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook_net::boe::{self, Message};
use strikebook_net::client::{Encoder, Form, encode_prices};
use strikebook_shards::{
    AwayPrice, BestPrices, Bulk, Cancel, Capacity, ClassId, Clear, Efid, MassCancel, Modify,
    NewOrder, OnLock, Prevention, Price, Quote, Reporting, Reset, SelfTrade, SeriesId, Side, Terms,
    Time, TimeInForce,
};

/// The classes that get this traffic.
pub const CLASSES: [&str; 2] = ["XYZ", "ABC"];
/// The number of series in each.
pub const SERIES: u32 = 4;

const KINDS: [&str; 13] = [
    "market",
    "stop",
    "stop-limit",
    "reserve",
    "all-or-none",
    "iso",
    "fok",
    "minimum",
    "gtc",
    "gtd",
    "at-open",
    "at-close",
    "directed",
];
/// An order's id, modulo this, gives its kind, so that a report shows which kind it is about.
const KIND_IDS: u64 = 25;

pub fn kind(id: u64) -> &'static str {
    KINDS.get((id % KIND_IDS) as usize).unwrap_or(&"limit")
}

pub struct Traffic(Xoshiro256PlusPlus);

impl Traffic {
    pub fn new() -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(1))
    }

    fn below(&mut self, limit: u32) -> u32 {
        self.0.random_range(0..limit)
    }

    /// `usual`, or now and then `odd`.
    fn rarely<T>(&mut self, odd: T, usual: T) -> T {
        if self.below(50) == 0 { odd } else { usual }
    }

    fn class(&mut self) -> ClassId {
        ClassId(self.below(2) as u16)
    }

    fn series(&mut self, class: ClassId) -> SeriesId {
        let (class, index) = (self.rarely(ClassId(1 - class.0), class), self.below(SERIES));
        SeriesId::new(class, self.rarely(SERIES + index, index))
    }

    fn side(&mut self) -> Side {
        [Side::Buy, Side::Sell][self.below(2) as usize]
    }

    fn price(&mut self) -> Price {
        let near = 9_500 + 100 * i64::from(self.below(20));
        let odd = [near + 1, 29_900, -1][self.below(3) as usize];
        Price::from_units(self.rarely(odd, near))
    }

    fn size(&mut self) -> u32 {
        let size = self.below(20);
        self.rarely(1_000_000, size)
    }

    fn terms(&mut self) -> Terms {
        let mut terms = Terms::default();
        match self.below(6) {
            0 => terms.time_in_force = TimeInForce::Ioc,
            1 => (terms.post_only, terms.on_lock) = (true, OnLock::CancelBack),
            2 | 3 => terms.on_lock = OnLock::AdjustMultiple,
            _ => {}
        }
        terms
    }

    fn order(&mut self, id: u64, class: ClassId) -> NewOrder {
        use Prevention::*;
        let capacity = [Capacity::Customer, Capacity::MarketMaker][self.below(2) as usize];
        let (side, size, series) = (self.side(), self.size(), self.series(class));
        let mut order = NewOrder::limit(id, capacity, side, size, series, self.price());
        (order.terms, order.custom_group) = (self.terms(), self.below(3) as u16);
        let modes =
            [CancelNewest, CancelOldest, CancelBoth, CancelSmallest, Decrement, DecrementOpen];
        order.self_trade = SelfTrade::new(*modes.get(self.below(12) as usize).unwrap_or(&Off));
        let time_in_force = &mut order.terms.time_in_force;
        match kind(id) {
            "market" => (order.market, order.limit) = (true, Price::ZERO),
            "stop" => (order.market, order.limit, order.stop) = (true, Price::ZERO, order.limit),
            "stop-limit" => order.stop = self.price(),
            "reserve" => (order.max_floor, order.display_range) = (3, self.below(4)),
            "all-or-none" => order.all_or_none = true,
            "iso" => order.iso = true,
            "fok" => *time_in_force = TimeInForce::Fok,
            "minimum" => (*time_in_force, order.min_quantity) = (TimeInForce::Ioc, 3),
            "gtc" => *time_in_force = TimeInForce::Gtc,
            "gtd" => {
                let now = UNIX_EPOCH.elapsed().unwrap().as_nanos() as u64;
                let wait = 10_000 << self.below(17);
                (*time_in_force, order.expires) = (TimeInForce::Gtd, Time(now + wait));
            }
            "at-open" => *time_in_force = TimeInForce::AtOpen,
            "at-close" => *time_in_force = TimeInForce::AtClose,
            _ => {}
        }
        order
    }

    fn root(&mut self) -> &'static str {
        let usual = ["", CLASSES[0], CLASSES[1]][self.below(3) as usize];
        self.rarely("NONE", usual)
    }

    /// A mass cancel or a purge, which now and then locks `efid` out.
    pub fn mass_cancel(&mut self, efid: Efid) -> (MassCancel, &'static str) {
        use Reporting::*;
        let mut request = MassCancel::new(u64::from(self.below(200)));
        request.reporting = [Each, Total, Owners, Units][self.below(4) as usize];
        (request.efid, request.lockout) = (efid, self.below(10) == 0);
        request.spare_gtc = self.below(2) == 0;
        (request, self.root())
    }

    fn reset(&mut self, id: u64) -> Reset {
        let (mut reset, level) = (Reset::new(id), self.rarely(Clear::Lockout, Clear::All));
        match self.below(4) {
            0 => reset.firm_level = level,
            1 => (reset.custom_group, reset.risk_group) = (1, true),
            _ => reset.class_level = level,
        }
        reset
    }

    /// Writes one BOE request for the firm with the EFID `own`, and returns its size.
    pub fn request(
        &mut self,
        encoder: &mut Encoder,
        out: &mut [u8],
        is_maker: bool,
        own: Efid,
    ) -> usize {
        encoder.form = [Form::Long, Form::Short][self.below(2) as usize];
        let (id, class) = (u64::from(self.below(200)), self.class());
        let efid = self.rarely(Efid(*b"ELSE"), Efid::BLANK);
        let written = match self.below(100) {
            _ if self.below(500) == 0 => {
                let (request, root) = self.mass_cancel(own);
                encoder.mass_cancel(out, &request, root)
            }
            _ if self.below(100) == 0 => encoder.reset_risk(out, &self.reset(id), self.root()),
            choice if choice < if is_maker { 60 } else { 1 } => {
                let mut bulk = Bulk::new(id);
                (bulk.terms, bulk.efid, bulk.reduce) =
                    (self.terms(), efid, self.rarely(true, false));
                let count = 1 + self.below(4);
                let quotes: Vec<_> = (0..self.rarely(21, count))
                    .map(|_| Quote::new(self.series(class), self.side(), self.size(), self.price()))
                    .collect();
                encoder.quote(out, &bulk, &quotes)
            }
            0..45 | 60..75 => {
                let mut order = self.order(id, class);
                order.efid = efid;
                let maker = if kind(id) == "directed" { Efid(*b"FRMC") } else { Efid::BLANK };
                encoder.directed_order(out, &order, maker)
            }
            45..60 | 75..85 => {
                let mut modify = Modify::new(id, self.size(), self.price());
                // Few modifies find their order, so a fat finger needs better odds here.
                if self.below(10) == 0 {
                    modify.limit = Price::from_cents(299);
                }
                modify.new_id = self.rarely(id, id + KIND_IDS).into();
                modify.max_floor = if kind(id) == "reserve" { self.below(5) } else { 0 };
                modify.cancel_on_reject = self.rarely(true, false);
                encoder.modify(out, &modify)
            }
            85..99 => encoder.cancel(out, &Cancel::new(id)),
            _ => {
                let by_osi_parts = boe::NewOrder {
                    cl_ord_id: boe::padded(id * KIND_IDS + KIND_IDS - 1),
                    side: b'1',
                    capacity: b'C',
                    order_qty: 1.into(),
                    price: 10_000.into(),
                    symbol: boe::padded("XYZ"),
                    maturity_date: 20_271_217.into(),
                    strike_price: (10_000 * i64::from(self.below(SERIES + 1))).into(),
                    put_or_call: b'1',
                    exec_inst: [0, b'r'][self.below(2) as usize],
                    ..Message::new()
                };
                encoder.write(out, by_osi_parts)
            }
        };
        written.unwrap()
    }

    /// Writes one message of away prices, and returns its size.
    pub fn prices(&mut self, out: &mut [u8]) -> usize {
        let prices = [(); 3].map(|()| {
            let (class, bid) = (self.class(), 90 + i64::from(self.below(15)));
            let [bid, offer] = [bid, bid + 10].map(|cents| Some(Price::from_cents(cents)));
            AwayPrice::new(self.series(class), BestPrices::new(bid, offer))
        });
        encode_prices(out, &prices).unwrap()
    }
}
