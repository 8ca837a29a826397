//! Quotes on random series, with no class busier for its size than another and no series near the
//! last. A bulk message still has one class.

use strikebook_bench::Dice;
use strikebook_bench::stream::Message;
use strikebook_engine::{
    AwayPrice, BestPrices, Bulk, MAX_QUOTES, Market, Price, Quote, SeriesId, Side,
};

/// Every series has this away market.
const AWAY_CENTS: [i64; 2] = [20, 70];
/// Prices are in nickels, which every class allows: bids from 0.05 and offers down from 0.85.
const RUNGS: u32 = 8;

pub struct Scatter<'a> {
    market: &'a Market,
    all: Vec<SeriesId>,
    dice: Dice,
}

impl<'a> Scatter<'a> {
    pub const MAKERS: usize = 4;

    pub fn new(market: &'a Market, seed: u64) -> Self {
        Self { market, all: market.all_series().map(|(id, _)| id).collect(), dice: Dice::new(seed) }
    }

    /// An away market in every series, and then each maker on both sides of it.
    pub fn opening(&mut self) -> impl Iterator<Item = Message> {
        let [bid, offer] = AWAY_CENTS.map(|cents| Some(Price::from_cents(cents)));
        let away = move |&series| AwayPrice::new(series, BestPrices::new(bid, offer));
        let classes = self.all.chunk_by(|one, next| one.class() == next.class());
        let dice = &mut self.dice;
        classes.flat_map(|class| class.chunks(MAX_QUOTES / 2)).flat_map(move |group| {
            let mut messages = vec![Message::Away(group.iter().map(away).collect())];
            for maker in 0..Self::MAKERS {
                let sides = group.iter().flat_map(|&series| Side::BOTH.map(|side| (series, side)));
                let quotes = sides.map(|(series, side)| quote(series, side, dice)).collect();
                messages.push(Message::Quotes { maker, bulk: Bulk::new(0), quotes });
            }
            messages
        })
    }

    /// At least so many quotes, from 1 to 20 a message. Each is one side of a series of its own draw.
    pub fn messages(&mut self, quotes: usize) -> Vec<Message> {
        let (mut messages, mut made, dice) = (Vec::new(), 0, &mut self.dice);
        while made < quotes {
            let class = self.all[dice.below(self.all.len() as u32) as usize].class();
            let listed = self.market.class(class).map_or(0, |class| class.series().len());
            let (maker, count) =
                (dice.below(Self::MAKERS as u32), 1 + dice.below(MAX_QUOTES as u32));
            let draw = |_| {
                let series = SeriesId::new(class, dice.below(listed as u32));
                quote(series, Side::BOTH[dice.below(2) as usize], dice)
            };
            let (bulk, quotes) = (Bulk::new(made as u64), (0..count).map(draw).collect());
            messages.push(Message::Quotes { maker: maker as usize, bulk, quotes });
            made += count as usize;
        }
        messages
    }
}

/// Behind, at or inside the away market, and never locking.
fn quote(series: SeriesId, side: Side, dice: &mut Dice) -> Quote {
    let inward = 5 * i64::from(dice.below(RUNGS));
    let cents = if side == Side::Buy { 5 + inward } else { 85 - inward };
    Quote::new(series, side, 1 + dice.below(100), Price::from_cents(cents))
}
