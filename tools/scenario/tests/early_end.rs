//! Every cell of the early-end table of SR-CboeEDGX-2024-010, played through the exchange.
//!
//! The strategy buys C50 (2.00 by 2.20) and sells C55 (1.00 by 1.20), so its SBBO starts at 0.80 by
//! 1.20. Every auction is at 1.00, which either side reaches if one leg moves in by 0.20. A leg
//! cannot move that far, so the other leg first moves in by 0.10, and the trigger does the rest.

use strikebook_scenario::Script;
use strikebook_shards::{Price, Side};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Coa,
    Aim,
    Sam,
}

/// The side of the SBBO that the trigger would make, against the auction's price.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Rank {
    Better = 1,
    Equal = 0,
    Worse = -1,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Customer {
    Nowhere,
    Arriving,
    OnTheOtherLeg,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Trigger {
    Order,
    Quote,
    Move,
}

#[derive(Debug, Clone, Copy)]
struct Cell {
    kind: Kind,
    side: Side,
    is_same_side: bool,
    rank: Rank,
    customer: Customer,
    trigger: Trigger,
    is_bought_leg: bool,
}

/// One side of one leg.
struct Place {
    series: &'static str,
    side: Side,
    middle: i64,
}

impl Place {
    /// The side of a leg that is part of `side` of the SBBO.
    fn new(is_bought_leg: bool, side: Side) -> Self {
        if is_bought_leg {
            Self { series: "C50", side, middle: 210 }
        } else {
            Self { series: "C55", side: side.opposite(), middle: 110 }
        }
    }

    /// So many cents more aggressive than the middle of its first quote.
    fn price(&self, cents: i64) -> Price {
        Price::from_cents(self.middle + either(self.side, cents, -cents))
    }

    fn order(&self, id: &str, capacity: char, cents: i64) -> String {
        let verb = either(self.side, "buy", "sell");
        format!("order {id} {id} {capacity} {verb} 1 {} {}", self.series, self.price(cents))
    }
}

fn either<T>(side: Side, buy: T, sell: T) -> T {
    if side == Side::Buy { buy } else { sell }
}

impl Cell {
    /// The filing's table.
    fn ends(&self) -> bool {
        let [better, equal_with_customer, equal_without] = match (self.kind, self.is_same_side) {
            (Kind::Coa, true) => [true, true, false],
            (Kind::Coa, false) => [false, false, false],
            (Kind::Aim | Kind::Sam, true) => [true, true, false],
            (Kind::Aim | Kind::Sam, false) => [true, true, false],
        };
        match (self.rank, self.customer) {
            (Rank::Better, _) => better,
            (Rank::Equal, Customer::Nowhere) => equal_without,
            (Rank::Equal, _) => equal_with_customer,
            (Rank::Worse, _) => false,
        }
    }

    fn rule(&self) -> &'static str {
        match (self.kind, self.is_same_side) {
            (Kind::Coa, _) if self.rank == Rank::Better => "21.20(d)(3)(B)",
            (Kind::Coa, _) => "21.20(d)(3)(C)",
            (Kind::Aim, true) => "21.22(d)(1)(D)",
            (Kind::Aim, false) => "21.22(d)(1)(E)",
            (Kind::Sam, true) => "21.23(d)(1)(D)",
            (Kind::Sam, false) => "21.23(d)(1)(E)",
        }
    }

    fn moving_side(&self) -> Side {
        if self.is_same_side { self.side } else { self.side.opposite() }
    }

    /// What comes before the auction, the statement that posts the trigger, and the trigger's id.
    fn trigger_statements(&self, leg: &Place) -> (String, String, String) {
        let (cents, series) = (self.rank as i64, leg.series);
        let capacity = if self.customer == Customer::Arriving { 'C' } else { 'F' };
        let order = leg.order("T", capacity, cents);
        match self.trigger {
            Trigger::Order => (String::new(), order, "T".into()),
            Trigger::Quote => {
                let side = either(leg.side, "bid", "offer");
                let quote = format!("quote MM2 {series} {side} 1 {}", leg.price(cents));
                ("maker MM2 XYZ".into(), quote, format!("MM2.{series}.{side}"))
            }
            // An away quote holds it back, until that is withdrawn.
            Trigger::Move => {
                let (away, held) = (leg.price(-4), leg.price(-5));
                let away = either(leg.side, format!("- {away}"), format!("{away} -"));
                let before =
                    format!("away {series} {away}\n{order} multiple\nexpect rests T 1 {held}");
                (before, format!("away {series} - -"), "T".into())
            }
        }
    }

    fn scenario(&self) -> String {
        let leg = Place::new(self.is_bought_leg, self.moving_side());
        let other_leg = Place::new(!self.is_bought_leg, self.moving_side());
        let capacity = if self.customer == Customer::OnTheOtherLeg { 'C' } else { 'F' };
        let other = other_leg.order("OTHER", capacity, 0);
        let (before, post, trigger) = self.trigger_statements(&leg);
        // A COA is filled by its response, and a pair crosses, so each trades 500 at 1.00.
        let verb = either(self.side, "buy", "sell");
        let (start, contra) = match self.kind {
            Kind::Coa => {
                (format!("order A F1 C {verb} 500 V 1.00\nrespond R F2 F A 500 1.00"), "R")
            }
            Kind::Aim => (format!("aim A F1 C {verb} 500 V 1.00"), "A.contra"),
            Kind::Sam => (format!("sam A F1 C {verb} 500 V 1.00"), "A.contra"),
        };
        let (price, cents) = (leg.price(self.rank as i64), self.rank as i64);
        let [sbb, sbo] = either(self.moving_side(), [100 + cents, 120], [80, 100 - cents])
            .map(Price::from_cents);
        let mut text = format!(
            "scenario {self:?}
            class XYZ
            series C50 XYZ 2027-01-15 call 50
            series C55 XYZ 2027-01-15 call 55
            maker MM1 XYZ
            quote MM1 C50 bid 10 2.00 C50 offer 10 2.20 C55 bid 10 1.00 C55 offer 10 1.20
            strategy V buy 1 C50 sell 1 C55
            {other}
            {before}
            {start}
            wait 50ms
            expect auction A running
            {post}
            expect rests {trigger} 1 {price}
            expect sbbo V {sbb} {sbo}\n"
        );
        if !self.ends() {
            return text
                + "expect auction A running\nexpect no trades\nwait 49ms\nexpect auction A running
                wait 1ms\nexpect auction A ended timer";
        }
        // The SBBO that was just checked bars a trade at 1.00, so this one came before the post.
        let (buyer, seller) = either(self.side, ("A", contra), (contra, "A"));
        let customer = match self.customer {
            Customer::Nowhere => String::new(),
            Customer::Arriving => format!(" and has a customer in {}", leg.series),
            Customer::OnTheOtherLeg => format!(" and has a customer in {}", other_leg.series),
        };
        text += &format!(
            "expect auction A ended early
            expect trades {buyer} {seller} 500 1.00
            expect says {trigger} at {price} in {} would make the SBBO of V {sbb} by {sbo}
            expect says the auction's 1.00{customer} (Rule {})",
            leg.series,
            self.rule()
        );
        text
    }
}

fn cells() -> Vec<Cell> {
    let mut cells = Vec::new();
    let rows = [Kind::Coa, Kind::Aim, Kind::Sam].map(|kind| Side::BOTH.map(|side| (kind, side)));
    let places = [(true, true), (true, false), (false, true), (false, false)];
    for &(kind, side) in rows.as_flattened() {
        for (is_same_side, is_bought_leg) in places {
            for rank in [Rank::Better, Rank::Equal, Rank::Worse] {
                for customer in [Customer::Nowhere, Customer::Arriving, Customer::OnTheOtherLeg] {
                    cells.extend([Trigger::Order, Trigger::Quote, Trigger::Move].map(|trigger| {
                        Cell { kind, side, is_same_side, rank, customer, trigger, is_bought_leg }
                    }));
                }
            }
        }
    }
    // A quote is always a market maker's, so no customer arrives as one.
    cells.retain(|cell| (cell.customer, cell.trigger) != (Customer::Arriving, Trigger::Quote));
    cells
}

#[test]
fn each_auction_ends_or_goes_on_as_the_table_says() {
    let cells = cells();
    // 648 cells, less the ninth that cannot exist.
    assert_eq!(cells.len(), 576);
    // In each of five rows, 8 better and 5 equal cells, for each side and leg.
    assert_eq!(cells.iter().filter(|cell| cell.ends()).count(), 5 * (8 + 5) * 4);
    for cell in cells {
        let (text, mut printed) = (cell.scenario(), String::new());
        let print = |line: &str| {
            printed.extend([line, "\n"]);
            Ok(())
        };
        let tally = Script::read("cell", &text).unwrap().play(false, print).unwrap();
        let written = text.matches("expect ").count();
        assert_eq!((tally.failures, tally.expectations), (0, written), "\n{printed}");
        if cell.ends() && cell.trigger == Trigger::Move {
            let place = |words| printed.find(words).unwrap();
            assert!(place(" buys 500 V from ") < place("T moves from "), "\n{printed}");
        }
    }
}
