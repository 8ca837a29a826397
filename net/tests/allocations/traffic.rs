//! Seeded requests of every kind, good and bad.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook_net::boe::{self, Message};
use strikebook_net::client::{Encoder, Form, encode_prices};
use strikebook_shards::{
    AwayPrice, BestPrices, Bulk, Cancel, Capacity, ClassId, Efid, Modify, NewOrder, OnLock, Price,
    Quote, SeriesId, Side, Terms, TimeInForce,
};

/// The number of series in each of the two classes.
pub const SERIES: u32 = 4;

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
        SeriesId::new(class, self.rarely(SERIES, index))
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

    /// Writes one BOE request, and returns its size.
    pub fn request(&mut self, encoder: &mut Encoder, out: &mut [u8], is_maker: bool) -> usize {
        encoder.form = [Form::Long, Form::Short][self.below(2) as usize];
        let (id, class) = (u64::from(self.below(200)), self.class());
        let efid = self.rarely(Efid(*b"ELSE"), Efid::BLANK);
        let written = match self.below(100) {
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
                let capacity = [Capacity::Customer, Capacity::MarketMaker][self.below(2) as usize];
                let (side, size, series) = (self.side(), self.size(), self.series(class));
                let mut order = NewOrder::limit(id, capacity, side, size, series, self.price());
                (order.terms, order.efid) = (self.terms(), efid);
                encoder.order(out, &order)
            }
            45..60 | 75..85 => {
                let mut modify = Modify::new(id, self.size(), self.price());
                modify.new_id = self.rarely(id, id + 1).into();
                modify.cancel_on_reject = self.rarely(true, false);
                encoder.modify(out, &modify)
            }
            85..99 => encoder.cancel(out, &Cancel::new(id)),
            _ => {
                let by_osi_parts = boe::NewOrder {
                    cl_ord_id: boe::padded(id),
                    side: b'1',
                    capacity: b'C',
                    order_qty: 1.into(),
                    price: 10_000.into(),
                    symbol: boe::padded("XYZ"),
                    maturity_date: 20_270_115.into(),
                    strike_price: (10_000 * i64::from(self.below(SERIES + 1))).into(),
                    put_or_call: b'1',
                    exec_inst: [0, b'G'][self.below(2) as usize],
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
