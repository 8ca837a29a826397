//! What the seeded runs must reach, lest they agree only because little happens.

use strikebook_engine::Reason;
use strikebook_tests::flow::Kind;
use strikebook_tests::tally::Tally;

/// How often each must occur.
const OFTEN: u64 = 10;

/// `{a|b}` stands for both.
const SINGLE: &[&str] = &[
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

const COMPLEX: &[&str] = &[
    "defined {new|again}{| reversed}",
    "defined {2|3|4|5} legs",
    "rejected Strategy {strategy|unknown-series|mixed-classes|expired|capacity|efid|port}",
    "detail {LegCount|RepeatedLeg|Ratio|MixedLegs|UnknownLeg|UnknownStrategy|Strategies|Auctions}",
    "detail {NoAuction|BulkComplex|ComplexOnly|NetPrice|LegSize|AuctionOver}",
    "detail {Response|Complex|Simple|Cross}Terms",
    "detail {Sbbo|SbboCustomer|Snbbo|ComplexBook}",
    "complex accepted {Passing|Queued|InAuction}",
    "complex modified anew {Passing|Queued|InAuction}",
    "complex modified in place {Resting|Queued|InAuction}",
    "complex restated {Adjusted|Moved|Entered|Queued|Stepped|Refilled|Decremented}",
    "complex cancelled {user|unfilled|would-lock|expired|halt|phase|disconnect|self-trade|risk}",
    "complex cancelled {no-market|auction}",
    "complex filled {taking|resting|hidden|legging} in {no auction|COA}",
    "complex filled {taking|resting} in {C-AIM|C-SAM}",
    "{unit|ratio} leg filled",
    "rejected {Order|Modify} {complex-price|fat-finger|no-market}",
    "rejected Order would-lock",
    "rejected {Modify|Cancel} auction",
    "rejected Cross {unknown-series|instructions|size|tick|duplicate|port|efid|risk|phase}",
    "rejected Cross {too-small|stop-price|capacity}",
    "crossed {one contra|several contras}",
    "ended {COA|C-AIM|C-SAM} {Timer|BetterSbbo|CustomerSbbo|ComplexOrder|Halt}",
    "ended {C-AIM|C-SAM} {BetterSbbo|CustomerSbbo} opposite",
    "ended COA Cancelled",
    "rule Ended{ByOrder|ByQuote|ByMove|Together}",
    "rule EndedForCustomerOnOtherLeg({Coa|Aim|Sam})",
    "rule {ComplexEntry|ComplexMinimumMet|ComplexMinimumMissed|RestingTaker|NoLegPrices}",
    "rule Legging{ForCustomers|SelfTrade}",
    "rule {AimAtStop|AimImproved|AutoMatch|AutoMatchFinal|PastAutoMatchLimit|LastPriority}",
    "rule ContraAgainst{One|More}",
    "rule Sam{Improved|WithCustomer|BlockedByCustomer|Crossed|CannotCross}",
    "tripped class {contracts|notional|executions|percent}",
];

/// Only a complex flow can give these.
const COMPLEX_REASONS: [Reason; 5] =
    [Reason::ComplexPrice, Reason::StopPrice, Reason::TooSmall, Reason::Strategy, Reason::Auction];

fn expand(pattern: &str) -> Vec<String> {
    let Some((head, rest)) = pattern.split_once('{') else { return vec![pattern.into()] };
    let (choices, tail) = rest.split_once('}').unwrap();
    choices.split('|').flat_map(|choice| expand(&format!("{head}{choice}{tail}"))).collect()
}

pub fn assert_all(flow: Kind, tally: &Tally) {
    let counts = tally.counts();
    let is_complex = flow == Kind::Complex;
    let is_due = |reason: &&Reason| {
        **reason != Reason::None && COMPLEX_REASONS.contains(reason) == is_complex
    };
    let reasons = Reason::ALL.iter().filter(is_due);
    let kinds = if is_complex { COMPLEX } else { SINGLE }.iter().flat_map(|kind| expand(kind));
    let mut rare: Vec<(u64, String)> = kinds
        .chain(reasons.map(|reason| format!("reason {reason}")))
        .map(|kind| (counts.get(&kind).copied().unwrap_or(0), kind))
        .collect();
    rare.retain(|&(count, _)| count < OFTEN);
    assert!(rare.is_empty(), "the runs reached these fewer than {OFTEN} times: {rare:?}");

    let total = |start: &str| -> u64 {
        counts.iter().filter(|(kind, _)| kind.starts_with(start)).map(|(_, count)| count).sum()
    };
    let accepted = total("accepted") + total("complex accepted");
    let rejected = total("rejected Order");
    assert!(accepted > 2 * rejected, "{accepted} orders were accepted, and {rejected} rejected");
    let complex = total("complex filled taking") + total("complex filled legging");
    assert!(!is_complex || complex > tally.commands / 20, "only {complex} trades were complex");
    let trades = total("filled") / 2;
    assert!(trades > tally.commands / 10, "there were only {trades} trades");
    assert!(
        tally.most_live > if is_complex { 100 } else { 150 },
        "no run ended with more than {} live",
        tally.most_live
    );
}
