//! What the seeded runs must reach, lest they agree only because little happens.

use strikebook_engine::Reason;
use strikebook_tests::tally::Tally;

/// How often each must occur.
const OFTEN: u64 = 10;

/// `{a|b}` stands for both.
const KINDS: &[&str] = &[
    "accepted {Resting|Passing|Queued}",
    "modified {anew|in place} {Resting|Queued}",
    "modified anew Passing",
    "quoted {New|Replaced|Reduced|Immediate|Deleted|Rejected}",
    "filled {arriving|resting|opening} {order|quote}",
    "filled {resting|opening} hidden",
    "restated {Adjusted|Moved|Entered|Queued|Elected|Stepped|Pushed|Refilled|Decremented} {Buy|Sell}",
    "cancelled {user|unfilled|would-lock|expired|halt|disconnect|tick|self-trade|risk}",
    "cancelled {no-market|put-strike|fat-finger}",
    "rejected {Order|Modify|Quote} {size|tick|risk|phase|put-strike|fat-finger}",
    "rejected {Order|Modify} {instructions|duplicate|no-market|wide-market}",
    "rejected {Order|Quote} {unknown-series|not-appointed|expired|capacity|would-lock}",
    "rejected {Modify|Cancel|Quote} unknown-order",
    "rejected {Order|Bulk|MassCancel} {port|efid}",
    "rejected Bulk {quote-count|mixed-classes|unknown-series|capacity}",
    "rejected {MassCancel|Reset} {instructions|unknown-series}",
    "tripped class {contracts|notional|executions|percent}",
    "tripped {firm|group} trips",
    "{mass cancelled|reset|read}",
    "detail {AwayQuote|OwnBook|MarketMaker|AllOrNone}",
    "detail {QuoteAgainstNbbo|OrderAgainstNbbo|LastNbbo|PriorClose}",
    "detail {ShardOrders|OpenOrders|MakerSlots|BulkReports}",
    "detail {Class|Firm|Group}Limit",
    "detail {Class|Firm|Custom}Lockout",
    "detail {MassCancel|ExpiryTime|SeriesExpiry|Minimum|Opening|NoCap|NewTicks}",
    "detail {Market|AllOrNone|Stop|Quote}Terms",
    "detail {DisplayRange|LockoutEfid|ClassAndGroups|PurgeOnly|ResetTarget|PurgePort}",
    "rule {Auction|OpeningWithNoAuction|ForcedOpening}",
    "rule {Dpm|Directed|SmallOrder}Entitlement",
    "rule {SpareContract|AllOrNoneFill|MinimumMet|TradesTakenBack|RandomRefill}",
    "rule {NoBidConversion|Join|AtCloseElection}",
    "rule SelfTrade({CancelNewest|CancelOldest|CancelBoth|CancelSmallest|Decrement|DecrementOpen})",
];

fn expand(pattern: &str) -> Vec<String> {
    let Some((head, rest)) = pattern.split_once('{') else { return vec![pattern.into()] };
    let (choices, tail) = rest.split_once('}').unwrap();
    choices.split('|').flat_map(|choice| expand(&format!("{head}{choice}{tail}"))).collect()
}

pub fn assert_all(tally: &Tally) {
    let counts = tally.counts();
    let reasons = Reason::ALL.iter().filter(|&&reason| reason != Reason::None);
    let kinds = KINDS.iter().flat_map(|kind| expand(kind));
    let mut rare: Vec<(u64, String)> = kinds
        .chain(reasons.map(|reason| format!("reason {reason}")))
        .map(|kind| (counts.get(&kind).copied().unwrap_or(0), kind))
        .collect();
    rare.retain(|&(count, _)| count < OFTEN);
    assert!(rare.is_empty(), "the runs reached these fewer than {OFTEN} times: {rare:?}");

    let total = |start: &str| -> u64 {
        counts.iter().filter(|(kind, _)| kind.starts_with(start)).map(|(_, count)| count).sum()
    };
    let (accepted, rejected) = (total("accepted"), total("rejected Order"));
    assert!(accepted > 2 * rejected, "{accepted} orders were accepted, and {rejected} rejected");
    let trades = total("filled") / 2;
    assert!(trades > tally.commands / 10, "there were only {trades} trades");
    assert!(tally.most_live > 150, "no run ended with more than {} live", tally.most_live);
}
