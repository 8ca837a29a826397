//! What the engine tells market data: each change to what the books display, and each trade.

use super::{AuctionKind, Leg};
use crate::{AuctionId, BestPrices, ExecId, OrderId, Phase, Price, SeriesId, Side, Time};

/// Which books market data covers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Coverage {
    /// Those of series.
    pub simple: bool,
    /// Those of strategies, with their auctions.
    pub complex: bool,
}

/// A dense number for an order, a quote, a series or a strategy on one shard. Its reader keeps what
/// it last heard of each, and so can pass over a change that changes nothing.
pub type Place = u32;

/// How a trade came about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TradeKind {
    /// An order or quote took a resting one.
    Regular,
    /// The same, by an intermarket sweep order.
    Sweep,
    /// An opening auction.
    Opening,
    /// Two complex orders met, in their book or in a COA.
    Complex,
    /// A C-AIM or C-SAM.
    Cross,
    /// A complex order met its legs' own books.
    Legged,
}

/// Whether a series could open now.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Readiness {
    /// It could.
    Ready,
    /// Its composite market is too wide, or has no offer.
    NeedsQuote,
    /// Its composite market is crossed.
    Crossed,
}

/// What a series' opening would be if it were held now. A price of zero is none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OpeningView {
    /// The price inside the collar.
    pub price: Price,
    /// The price if there were no collar.
    pub uncollared: Price,
    /// The size on each side that would trade at `price` or better. Reserve size is left out.
    pub sizes: [u32; 2],
    /// The best of the away market and of appointed makers' quotes.
    pub composite: BestPrices,
}

/// One entry of a shard's tape. No hidden size is ever in one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Change {
    /// What follows happened at this time, through inputs up to this number.
    Clock { time: Time, input: u64 },
    /// Changes were lost. Nothing is displayed until it is `Shown` again.
    Lost,
    /// An order or quote is displayed, behind the others at its price.
    Shown {
        place: Place,
        book: SeriesId,
        id: OrderId,
        side: Side,
        price: Price,
        size: u32,
        is_customer: bool,
        all_or_none: bool,
    },
    /// It displays no more than this, which may be nothing. It keeps its turn.
    Cut { place: Place, size: u32 },
    /// A trade, which takes from what `place` displays if there is one.
    Traded {
        place: Option<Place>,
        book: SeriesId,
        id: ExecId,
        price: Price,
        size: u32,
        kind: TradeKind,
    },
    /// A series or strategy is in a phase, within its class's.
    Phase { place: Place, book: SeriesId, phase: Phase, class_phase: Phase },
    /// The opening that a series waits for.
    Opening { place: Place, readiness: Readiness, view: OpeningView },
    /// A series' opening auction has traded.
    Opened { place: Place, price: Price, size: u64 },
    /// A leg of the strategy that is `Defined` next.
    Leg(Leg),
    /// A strategy exists.
    Defined { place: Place, strategy: SeriesId },
    /// It no longer does.
    Retired { place: Place },
    /// An auction takes responses.
    AuctionStarted {
        id: AuctionId,
        strategy: SeriesId,
        ends: Time,
        side: Side,
        price: Price,
        size: u32,
        kind: AuctionKind,
        is_customer: bool,
        all_or_none: bool,
    },
    /// Its order has traded.
    AuctionTraded { auction: AuctionId, strategy: SeriesId, id: ExecId, price: Price, size: u32 },
    /// It is over, and its order has size left.
    AuctionCancelled { auction: AuctionId, strategy: SeriesId },
}

const _: () = assert!(size_of::<Change>() == 40);

/// How a shard's [`Place`]s are laid out: orders, strategies, series and then quotes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Places {
    /// The first strategy's.
    pub strategies: Place,
    /// The first series'.
    pub series: Place,
    /// The first quote's.
    pub quotes: Place,
    /// How many there are.
    pub count: Place,
}
