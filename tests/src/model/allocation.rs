//! Rule 21.8: who gets a trade at one price.

use std::cmp::Reverse;

use strikebook_engine::{Allocation, Entitlement, FirmId};

use super::book::Interest;
use super::{Model, Note};

/// Some contracts of one order or quote.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lot {
    /// Its place in the list that is shared among, which is oldest first.
    pub place: usize,
    pub size: u32,
    pub hidden: bool,
}

/// A quote's claim to go ahead of other displayed size.
#[derive(Debug, Clone, Copy)]
pub(super) struct Claim {
    place: usize,
    kind: Note,
    rule: Entitlement,
}

impl Model {
    /// The one entitlement among `there`, which rests at the NBBO that `incoming` met.
    pub(super) fn claim(&self, incoming: &Interest, there: &[Interest]) -> Option<Claim> {
        let class = self.class(incoming.series.class());
        let rule = class.rules.entitlement;
        let quote_of = |firm| there.iter().position(|it| it.is_quote && it.firm == firm);
        if class.appointed.contains(&incoming.directed)
            && let Some(place) = quote_of(incoming.directed)
        {
            return Some(Claim { place, kind: Note::DirectedEntitlement, rule });
        }
        let is_small = incoming.directed == FirmId::NONE && incoming.quantity <= rule.small_order;
        let kind = if is_small { Note::SmallOrderEntitlement } else { Note::DpmEntitlement };
        Some(Claim { place: quote_of(class.rules.dpm?)?, kind, rule })
    }
}

/// Shares up to `wanted` contracts among `there`. The fills come as they are reported.
pub(super) fn share(
    allocation: Allocation,
    there: &[Interest],
    wanted: u32,
    claim: Option<Claim>,
    notes: &mut Vec<Note>,
) -> Vec<Lot> {
    let [shown, reserve, whole] = tiers(there);
    let mut sharing = Sharing { left: wanted, fills: Vec::new(), notes };
    match allocation {
        Allocation::PriceTime => {
            sharing.by_time(&shown);
            sharing.by_time(&reserve);
            sharing.whole_by_time(&whole);
        }
        Allocation::CustomerProRata => {
            let split = |lots: Vec<Lot>| -> (Vec<Lot>, Vec<Lot>) {
                lots.into_iter().partition(|lot| there[lot.place].is_customer())
            };
            let (shown, reserve, whole) = (split(shown), split(reserve), split(whole));
            sharing.by_time(&shown.0);
            match claim {
                Some(claim) if sharing.left > 0 => sharing.with_claim(claim, shown.1),
                _ => sharing.pro_rata(&shown.1),
            }
            sharing.by_time(&reserve.0);
            sharing.pro_rata(&reserve.1);
            sharing.whole_by_time(&whole.0);
            sharing.whole_by_time(&whole.1);
        }
        other => panic!("the model has no rule for {other:?}"),
    }
    sharing.fills
}

/// The same among complex interest, where customers have no priority.
pub(super) fn share_complex(
    pro_rata: bool,
    there: &[Interest],
    wanted: u32,
    notes: &mut Vec<Note>,
) -> Vec<Lot> {
    let [shown, reserve, whole] = tiers(there);
    let mut sharing = Sharing { left: wanted, fills: Vec::new(), notes };
    for lots in [shown, reserve] {
        if pro_rata { sharing.pro_rata(&lots) } else { sharing.by_time(&lots) }
    }
    sharing.whole_by_time(&whole);
    sharing.fills
}

/// Shares up to `wanted` among `sizes`, which are oldest first.
pub(super) fn share_pro_rata(sizes: &[u32], wanted: u32, notes: &mut Vec<Note>) -> Vec<Lot> {
    let lots = sizes.iter().enumerate().map(|(place, &size)| Lot { place, size, hidden: false });
    let mut sharing = Sharing { left: wanted, fills: Vec::new(), notes };
    sharing.pro_rata(&lots.collect::<Vec<_>>());
    sharing.fills
}

/// The displayed size, the reserve size and the all-or-none orders.
fn tiers(there: &[Interest]) -> [Vec<Lot>; 3] {
    let (mut shown, mut reserve, mut whole) = (Vec::new(), Vec::new(), Vec::new());
    for (place, it) in there.iter().enumerate() {
        if it.all_or_none {
            whole.push(Lot { place, size: it.open, hidden: true });
        } else {
            shown.push(Lot { place, size: it.shown, hidden: false });
            if it.open > it.shown {
                reserve.push(Lot { place, size: it.open - it.shown, hidden: true });
            }
        }
    }
    [shown, reserve, whole]
}

struct Sharing<'a> {
    left: u32,
    fills: Vec<Lot>,
    notes: &'a mut Vec<Note>,
}

impl Sharing<'_> {
    fn give(&mut self, lot: Lot, size: u32) {
        if size > 0 {
            self.left -= size;
            self.fills.push(Lot { size, ..lot });
        }
    }

    fn by_time(&mut self, lots: &[Lot]) {
        lots.iter().for_each(|&lot| self.give(lot, lot.size.min(self.left)));
    }

    fn whole_by_time(&mut self, lots: &[Lot]) {
        for &lot in lots {
            if lot.size <= self.left {
                self.give(lot, lot.size);
                self.notes.push(Note::AllOrNoneFill);
            }
        }
    }

    fn with_claim(&mut self, claim: Claim, mut lots: Vec<Lot>) {
        let (left, all) = (u64::from(self.left), total(&lots));
        let own = lots.iter().position(|lot| lot.place == claim.place);
        let own = lots.remove(own.expect("a quote is displayed, and is no customer's"));
        let percent = if lots.len() > 1 { claim.rule.against_more } else { claim.rule.against_one };
        let due = if claim.kind == Note::SmallOrderEntitlement {
            left
        } else {
            let pro_rata = left * u64::from(own.size) / all;
            pro_rata.max(left * percent.millionths() as u64 / 1_000_000).max(1)
        };
        let fill = self.fills.len();
        self.give(own, due.min(left).min(u64::from(own.size)) as u32);
        self.pro_rata(&lots);
        let more = self.left.min(own.size - self.fills[fill].size);
        self.fills[fill].size += more;
        self.left -= more;
        if !lots.is_empty() {
            self.notes.push(claim.kind);
        }
    }

    fn pro_rata(&mut self, lots: &[Lot]) {
        let (wanted, all) = (u64::from(self.left), total(lots));
        if wanted >= all || wanted == 0 {
            return self.by_time(lots);
        }
        // Each share is this over `all`.
        let numerator = |index: usize| wanted * u64::from(lots[index].size);
        let mut shares: Vec<u64> = (0..lots.len()).map(|index| numerator(index) / all).collect();
        let mut takers: Vec<usize> = (0..lots.len()).collect();
        takers.retain(|&index| numerator(index) % all > 0);
        let is_under_half = |index| 2 * (numerator(index) % all) < all;
        takers.sort_by_key(|&index| (is_under_half(index), Reverse(lots[index].size), index));
        let spare = wanted - shares.iter().sum::<u64>();
        for &index in &takers[..spare as usize] {
            shares[index] += 1;
            self.notes.push(Note::SpareContract);
        }
        lots.iter().zip(shares).for_each(|(&lot, share)| self.give(lot, share as u32));
    }
}

fn total(lots: &[Lot]) -> u64 {
    lots.iter().map(|lot| u64::from(lot.size)).sum()
}
