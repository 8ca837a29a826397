//! The engine and the reference model must agree, event for event, on seeded random flows.
//!
//! `STRIKEBOOK_MODEL_COMMANDS` sets how many commands each test sends, and
//! `STRIKEBOOK_MODEL_SEED` the first seed. Each seed is one exchange and one flow.

use std::collections::BTreeSet;
use std::fmt::Write;

use strikebook_engine::{Engine, Event, Reason, Side, Time, Why};
use strikebook_tests::flow::{Flow, Shape, Venue};
use strikebook_tests::model::{Model, Report, State};

const DEFAULT_COMMANDS: u64 = 60_000;

fn setting(name: &str, default: u64) -> u64 {
    let Some(text) = std::env::var_os(name) else { return default };
    let number = text.to_str().and_then(|text| text.parse().ok());
    number.unwrap_or_else(|| panic!("{name} is {text:?}, but must be a whole number"))
}

/// What some flows were seen to do.
#[derive(Default)]
struct Reached {
    kinds: BTreeSet<String>,
    most_live: usize,
    most_makers_on_a_side: usize,
}

/// Runs flows of `length` commands until `1 / share` of the set number have been compared.
fn compare(shape: Shape, length: u64, share: u64) -> Reached {
    let first_seed = setting("STRIKEBOOK_MODEL_SEED", 1);
    let commands = setting("STRIKEBOOK_MODEL_COMMANDS", DEFAULT_COMMANDS).max(DEFAULT_COMMANDS);
    let mut reached = Reached::default();
    for flow in 0..(commands / share).div_ceil(length) {
        compare_flow(shape, first_seed.wrapping_add(flow), length, &mut reached);
    }
    reached
}

fn compare_flow(shape: Shape, seed: u64, length: u64, reached: &mut Reached) {
    let mut flow = Flow::new(shape, seed);
    let Venue { market, members, capacities } = &flow.venue;
    let mut model = Model::new(market, members, capacities);
    let tickets = Venue::TICKETS as usize;
    let mut engine = Engine::new(market, members, capacities, tickets, |_| true).unwrap();

    for step in 0..length {
        let input = flow.next(&model);
        let expected = model.apply(input.command());
        let mut actual = Vec::new();
        // A prefetch is only a hint, so it must change nothing whether or not it is given.
        if step % 2 == 0 {
            engine.prefetch(input.command());
        }
        engine.apply(Time(step), input.command(), &mut |event: Event<'_>| {
            actual.push(Report::from(event));
        });
        let agreement = if actual == expected { Ok(()) } else { Err("the events differ".into()) };
        if let Err(fault) = agreement.and_then(|()| engine.check()) {
            panic!(
                "{fault}\n{shape:?} flow, seed {seed}, command {step}:\n  {input:?}\n\
                 the model:\n{}the engine:\n{}",
                listed(&expected, &actual),
                listed(&actual, &expected),
            );
        }
        reached.note(&actual, &model);
    }
}

/// One report to a line, marked where the other list differs.
fn listed(reports: &[Report], others: &[Report]) -> String {
    let mut text = String::new();
    for (place, report) in reports.iter().enumerate() {
        let mark = if others.get(place) == Some(report) { ' ' } else { '!' };
        writeln!(text, "{mark} {report:?}").unwrap();
    }
    text
}

impl Reached {
    fn note(&mut self, reports: &[Report], model: &Model) {
        self.kinds.extend(reports.iter().flat_map(kinds));
        self.most_live = self.most_live.max(model.live().count());
        if let Some(quote) = model.live().find(|state| state.is_quote) {
            let key = |state: &State| (state.is_quote, state.series, state.side);
            let makers = model.live().filter(|state| key(state) == key(quote)).count();
            self.most_makers_on_a_side = self.most_makers_on_a_side.max(makers);
        }
    }

    /// Asserts that each of `kinds` occurred. `{a|b}` stands for both.
    fn assert_all(&self, kinds: &[&str]) {
        let mut missing: Vec<String> = kinds.iter().flat_map(|kind| expand(kind)).collect();
        missing.retain(|kind| !self.kinds.contains(kind));
        assert!(missing.is_empty(), "the flows never reached {missing:#?}");
    }
}

fn expand(pattern: &str) -> Vec<String> {
    let Some((head, rest)) = pattern.split_once('{') else { return vec![pattern.into()] };
    let (choices, tail) = rest.split_once('}').unwrap();
    choices.split('|').flat_map(|choice| expand(&format!("{head}{choice}{tail}"))).collect()
}

/// The names under which a report counts as reached.
fn kinds(report: &Report) -> Vec<String> {
    let what = |state: &State| {
        let side = if state.side == Side::Buy { "buy" } else { "sell" };
        format!("{side} {}", if state.is_quote { "quote" } else { "order" })
    };
    let cause = |why: &Why| match why.reason {
        Reason::FatFinger | Reason::WouldLock | Reason::Capacity => {
            format!("{} {:?}", why.reason, why.detail)
        }
        reason => reason.to_string(),
    };
    let kind = match report {
        Report::Accepted { order, why, .. } => {
            format!("accepted {} {:?} {}", what(order), order.status, cause(why))
        }
        Report::Modified { order, kept_place: true, .. } => {
            format!("cut {} {:?}", what(order), order.status)
        }
        Report::Modified { order, why, .. } => {
            format!("modified {} {:?} {}", what(order), order.status, cause(why))
        }
        Report::Quoted { results, .. } => {
            let kind = |outcome, trades| format!("quoted {outcome:?} trades={trades}");
            return results.iter().map(|result| kind(result.outcome, result.trades)).collect();
        }
        Report::Rejected(it) => format!("rejected {:?} {}", it.request, cause(&it.why)),
        Report::Filled { order, resting, .. } => {
            let role = if *resting { "resting" } else { "incoming" };
            format!("filled {role} {} {:?}", what(order), order.status)
        }
        Report::Restated { order, cause, .. } => format!("restated {} {cause:?}", what(order)),
        Report::Cancelled { order, why, .. } => format!("cancelled {} {}", what(order), why.reason),
        Report::Level { side, .. } => format!("level {side:?}"),
        Report::Prices { .. } => "prices".into(),
    };
    vec![kind]
}

#[test]
fn mixed_flows_agree() {
    let reached = compare(Shape::Mixed, 1_500, 1);
    reached.assert_all(&[
        "{accepted|modified} {buy|sell} order {Resting|Passing|Queued} none",
        "{accepted|modified} {buy|sell} order Resting would-lock {AwayQuote|OwnBook|MarketMaker}",
        "cut {buy|sell} order {Resting|Queued}",
        "quoted {New|Replaced|Immediate} trades={true|false}",
        "quoted {Reduced|Deleted|Rejected} trades=false",
        "filled resting {buy|sell} {order|quote} {Resting|Done}",
        "filled incoming {buy|sell} {order|quote} {Resting|Passing|Done}",
        "restated {buy|sell} {order|quote} {Adjusted|Moved|Entered|Queued}",
        "cancelled {buy|sell} {order|quote} {user|unfilled|would-lock|expired|halt}",
        "cancelled {buy|sell} {order|quote} {fat-finger|tick}",
        "rejected {Order|Quote} {unknown-series|size|tick|not-appointed|phase}",
        "rejected {Order|Quote} would-lock {AwayQuote|OwnBook|MarketMaker}",
        "rejected Order {duplicate|efid|port|invalid|capacity OpenOrders}",
        "rejected {Order|Modify} fat-finger {OrderAgainstNbbo|LastNbbo}",
        "rejected Modify {unknown-order|size|tick|duplicate|pending}",
        "rejected Cancel unknown-order",
        "rejected Quote {unknown-order|fat-finger QuoteAgainstNbbo}",
        "rejected Bulk {port|quote-count|mixed-classes|unknown-series|efid}",
        "level {Buy|Sell}",
        "prices",
    ]);
    assert!(reached.most_makers_on_a_side > 8, "{}", reached.most_makers_on_a_side);
}

#[test]
fn flows_with_many_phase_changes_agree() {
    compare(Shape::Restless, 1_500, 1).assert_all(&[
        "restated {buy|sell} {order|quote} {Adjusted|Entered|Queued}",
        "cancelled {buy|sell} {order|quote} {expired|halt|would-lock}",
        "rejected {Order|Modify} fat-finger {LastNbbo|PriorClose}",
        "rejected {Order|Quote} phase",
    ]);
}

#[test]
fn flows_that_fill_the_exchange_agree() {
    compare(Shape::Cramped, 1_000, 2).assert_all(&[
        "rejected Order capacity ShardOrders",
        "rejected Bulk capacity MakerSlots",
        "rejected Quote capacity BulkReports",
        "modified {buy|sell} order Resting none",
    ]);
}

#[test]
fn flows_with_deep_books_agree() {
    let reached = compare(Shape::Deep, 4_000, 4);
    reached.assert_all(&["restated {buy|sell} order {Moved|Queued|Entered}", "level {Buy|Sell}"]);
    assert!(reached.most_live > 400, "only {} were ever live at once", reached.most_live);
}
