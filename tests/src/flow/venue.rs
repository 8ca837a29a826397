//! The listings, members and capacities that a flow runs against.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook_engine::{
    Allocation, Appointments, BestPrices, Capacities, ClassId, ClassRules, Date, Efid, Firm,
    LimitBand, LimitBands, Market, Members, Osi, Phase, Port, Price, Right, Series, SeriesId,
    Session, Strike, Ticks, Tolerance,
};

use super::{Shape, pick};

/// Prices at which a rule changes, in cents: the lowest tick, the quote buffer's bends, the
/// tick's break, each limit band's edge and the highest price.
const EDGES: [i64; 15] =
    [2, 6, 45, 100, 199, 300, 300, 300, 500, 1_000, 2_000, 5_000, 10_000, 25_000, 9_999_990];

/// The EFID that every firm may use besides its own.
pub(super) const SECOND_EFID: Efid = Efid(*b"ALT2");

/// An exchange's set-up.
#[derive(Debug)]
pub struct Venue {
    /// Its listings.
    pub market: Market,
    /// Its firms, each with an order port and then a bulk port.
    pub members: Members,
    /// Its capacities.
    pub capacities: Capacities,
}

impl Venue {
    /// Every order's ticket is below this.
    pub const TICKETS: u32 = 1_024;
    pub(super) const FIRMS: u16 = 7;
    pub(super) const SERIES_PER_CLASS: u32 = 2;

    pub(super) fn new(shape: Shape, random: &mut Xoshiro256PlusPlus) -> Self {
        let mut capacities = Capacities::default();
        (capacities.orders, capacities.makers_per_class) = match shape {
            Shape::Cramped => (random.random_range(1..12), random.random_range(1..7)),
            _ => (Self::TICKETS - 100, 32),
        };
        if shape == Shape::Cramped {
            capacities.bulk_reports = random.random_range(1..10);
        }
        Self { market: market(shape, random), members: members(shape, random), capacities }
    }

    /// The price around which a series trades, in cents. It is also its strike.
    pub(super) fn centre_cents(&self, series: SeriesId) -> i64 {
        let strike = self.market.series(series).map(|listed| listed.osi.strike().thousandths());
        strike.map_or(100, |thousandths| i64::from(thousandths / 10))
    }
}

fn market(shape: Shape, random: &mut Xoshiro256PlusPlus) -> Market {
    let date = Date::new(2026, 11, 30).expect("a real day");
    let mut market = Market::new(date);
    let schedules = [Ticks::Penny, Ticks::PennyAll, Ticks::Nickel];
    let schedules =
        if shape == Shape::Deep { vec![pick(random, &schedules)] } else { schedules.to_vec() };
    for (number, ticks) in schedules.into_iter().enumerate() {
        let name = format!("C{number}");
        let class = market.add_class(&name, rules(ticks, random)).expect("a new name");
        if shape != Shape::Deep {
            let phases =
                [Phase::Open, Phase::Open, Phase::Open, Phase::PreOpen, Phase::GlobalHours];
            market.class_mut(class).expect("just listed").phase = pick(random, &phases);
        }
        for right in [Right::Call, Right::Put] {
            let cents = pick(random, if shape == Shape::Deep { &[300, 2_000] } else { &EDGES });
            let strike = Strike::from_thousandths(cents as u32 * 10).expect("a valid strike");
            let mut series = Series::new(Osi::new(&name, date, right, strike).expect("a root"));
            let around = |width| {
                let [bid, offer] = [cents - width, cents + width + 1].map(Price::from_cents);
                BestPrices::new(Some(bid), Some(offer))
            };
            series.away = pick(random, &[BestPrices::NONE, around(3)]);
            series.close = pick(random, &[BestPrices::NONE, around(1), around(10)]);
            market.add_series(class, series).expect("a new series");
        }
    }
    market
}

fn rules(ticks: Ticks, random: &mut Xoshiro256PlusPlus) -> ClassRules {
    let mut rules = ClassRules::default();
    rules.ticks = ticks;
    rules.global_hours = random.random_ratio(2, 3);
    if random.random_ratio(1, 3) {
        rules.allocation = Allocation::PriceTime;
    }
    if random.random_ratio(1, 3) {
        let percent = pick(random, &["0%", "3.3333%", "12.5%"]).parse().expect("a percentage");
        let [minimum, maximum] =
            pick(random, &[[0, 40], [2, 250], [25, 25]]).map(Price::from_cents);
        rules.quote_buffer = Tolerance::new(percent, minimum, maximum).expect("a rising range");
    }
    if random.random_ratio(1, 4) {
        rules.limit_bands =
            bands([(Price::from_cents(300), "0.20", "0.10"), (Price::MAX, "7%", "1")]);
    }
    rules
}

fn members(shape: Shape, random: &mut Xoshiro256PlusPlus) -> Members {
    let mut members = Members::new();
    for number in 0..Venue::FIRMS {
        let mut firm = Firm::maker(format!("F{number}").parse().expect("an EFID"));
        match number {
            5 => firm.appointments = Appointments::Classes(vec![ClassId(0)]),
            6 => firm.appointments = Appointments::Classes(Vec::new()),
            _ => {}
        }
        firm.other_efids = (number > 0).then(|| vec![SECOND_EFID]);
        let firm = members.add_firm(firm).expect("few firms");
        for port in [Port::Order, Port::Bulk] {
            let mut session = Session::new(firm, port);
            session.cancel_on_halt =
                if random.random_ratio(1, if shape == Shape::Deep { 8 } else { 2 }) {
                    strikebook_engine::AutoCancel::All
                } else {
                    strikebook_engine::AutoCancel::Never
                };
            if random.random_ratio(1, 5) {
                let table =
                    [(Price::from_cents(199), "33.3333%", "0"), (Price::MAX, "0.0125%", "2.5%")];
                session.limit_bands = Some(bands(table));
            }
            members.add_session(session).expect("few sessions");
        }
    }
    members
}

fn bands(table: [(Price, &str, &str); 2]) -> LimitBands {
    let buffer = |text: &str| text.parse().expect("a buffer");
    let band =
        |(up_to, pre_open, regular)| LimitBand::new(up_to, buffer(pre_open), buffer(regular));
    LimitBands::new(table.map(band).to_vec()).expect("a rising table")
}
