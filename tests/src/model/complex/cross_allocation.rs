//! Who gets the agency order of a C-AIM or C-SAM.

use strikebook_engine::{AuctionKind, Cross, FirmId, Price};

use super::Auction;
use crate::model::allocation::{self, Lot};
use crate::model::book::{Interest, best_first, reaches};
use crate::model::{Model, Note};

/// One price at which a trade is possible.
struct Level {
    price: Price,
    leg_prices: Vec<Price>,
    /// The responses and orders there, oldest first.
    there: Vec<Interest>,
}

impl Level {
    fn customers(&self) -> u32 {
        self.there.iter().filter(|it| it.is_customer()).map(|it| it.open).sum()
    }

    /// The other firms by time, each with the size that it counts for.
    fn firms(&self, most: u32) -> Vec<(FirmId, u32)> {
        let mut firms: Vec<(FirmId, u32)> = Vec::new();
        for it in self.there.iter().filter(|it| !it.is_customer()) {
            match firms.iter_mut().find(|(firm, _)| *firm == it.firm) {
                Some((_, size)) => *size = most.min(*size + it.open),
                None => firms.push((it.firm, most.min(it.open))),
            }
        }
        firms
    }

    fn size(&self, most: u32) -> u32 {
        self.customers() + self.firms(most).iter().map(|(_, size)| size).sum::<u32>()
    }
}

/// What the contra orders take at one price.
#[derive(Debug, Clone, Copy)]
enum Contra {
    Nothing,
    Size(u32),
    PercentageAndRest,
}

impl Model {
    pub(super) fn allocate_cross(
        &mut self,
        agency: &mut Interest,
        auction: &Auction,
        cross: &Cross,
    ) {
        let (sbbo, first_report) = (self.sbbo(cross.strategy), self.reports.len());
        let is_in =
            |it: &&Interest| !it.all_or_none && reaches(cross.side, cross.stop, sbbo.rank(it));
        let interest: Vec<Interest> =
            self.across(agency, Some(auction.notice.id)).filter(is_in).copied().collect();
        let prices = interest.iter().map(|it| sbbo.rank(it)).chain([cross.stop]);
        let level = |price| {
            let there = interest.iter().filter(|it| sbbo.rank(it) == price).copied().collect();
            Some(Level { price, leg_prices: self.leg_prices(cross.strategy, price)?, there })
        };
        let levels =
            best_first(cross.side.opposite(), prices).into_iter().filter_map(level).collect();
        if cross.kind == AuctionKind::Aim {
            self.allocate_aim(agency, auction, cross, levels);
        } else {
            let has_customer = interest.iter().any(|it| it.is_customer() && it.is_resting());
            self.allocate_sam(agency, auction, levels, has_customer);
        }
        self.test_limits(cross.strategy.class(), first_report);
    }

    fn allocate_aim(
        &mut self,
        agency: &mut Interest,
        auction: &Auction,
        cross: &Cross,
        levels: Vec<Level>,
    ) {
        for level in levels {
            let is_allowed = reaches(cross.side.opposite(), cross.auto_match_limit, level.price);
            let matches = cross.auto_match && (is_allowed || !cross.limits_auto_match);
            let size = level.size(agency.quantity);
            let (contra, note) = match matches {
                _ if agency.open == 0 => return,
                _ if level.price == cross.stop => (Contra::PercentageAndRest, Note::AimAtStop),
                true if 2 * size >= agency.open => {
                    (Contra::PercentageAndRest, Note::AutoMatchFinal)
                }
                true => (Contra::Size(size), Note::AutoMatch),
                false if cross.auto_match => (Contra::Nothing, Note::PastAutoMatchLimit),
                false => (Contra::Nothing, Note::AimImproved),
            };
            self.notes.push(note);
            self.share_level(agency, auction, level, contra);
        }
    }

    fn allocate_sam(
        &mut self,
        agency: &mut Interest,
        auction: &Auction,
        mut levels: Vec<Level>,
        has_customer: bool,
    ) {
        let (stop, whole) = (auction.notice.price, agency.quantity);
        let size = |with_stop: bool| -> u32 {
            levels.iter().filter(|it| with_stop || it.price != stop).map(|it| it.size(whole)).sum()
        };
        let (note, contra) = match has_customer {
            _ if size(false) >= whole => (Note::SamImproved, Contra::Nothing),
            true if size(true) >= whole => (Note::SamWithCustomer, Contra::Nothing),
            true => return self.notes.push(Note::SamBlockedByCustomer),
            false => {
                levels.retain(|level| level.price == stop);
                levels.iter_mut().for_each(|level| level.there.clear());
                let note = if levels.is_empty() { Note::SamCannotCross } else { Note::SamCrossed };
                (note, Contra::Size(whole))
            }
        };
        self.notes.push(note);
        levels.into_iter().for_each(|level| self.share_level(agency, auction, level, contra));
    }

    fn share_level(
        &mut self,
        agency: &mut Interest,
        auction: &Auction,
        level: Level,
        contra: Contra,
    ) {
        let firms = level.firms(agency.quantity);
        let left = agency.open.saturating_sub(level.customers());
        let first = match contra {
            Contra::Nothing => 0,
            Contra::Size(size) => size,
            Contra::PercentageAndRest => self.percentage(agency, auction, &firms, left),
        };
        let sizes: Vec<u32> = firms.iter().map(|&(_, size)| size).collect();
        let shares = allocation::share_pro_rata(&sizes, left - first, &mut self.notes);
        let for_contras = match contra {
            Contra::PercentageAndRest => left - shares.iter().map(|lot| lot.size).sum::<u32>(),
            _ => first,
        };

        let Level { price, leg_prices, mut there } = level;
        let mut contras: Vec<_> =
            auction.orders[1..].iter().filter_map(|it| self.find(it)).collect();
        let mut give = |to: &mut [Interest], picks: &dyn Fn(&Interest) -> bool, mut due: u32| {
            let mut lots = Vec::new();
            for (place, it) in to.iter_mut().enumerate().filter(|(_, it)| picks(it)) {
                let size = due.min(it.open).min(agency.open);
                if size > 0 {
                    self.fill_package(it, agency, (size, false), price, &leg_prices);
                    lots.push(Lot { place, size, hidden: false });
                    due -= size;
                }
            }
            lots
        };
        let mut lots = give(&mut there, &Interest::is_customer, u32::MAX);
        give(&mut contras, &|_| true, for_contras);
        for share in shares {
            let is_of_firm = |it: &Interest| !it.is_customer() && it.firm == firms[share.place].0;
            lots.extend(give(&mut there, &is_of_firm, share.size));
        }
        self.refill_used_up(&there, &lots);
    }

    /// What the contra orders take of `left` ahead of `firms`.
    fn percentage(
        &mut self,
        agency: &Interest,
        auction: &Auction,
        firms: &[(FirmId, u32)],
        left: u32,
    ) -> u32 {
        let rules = &self.rules(agency.series.class()).complex;
        let (percent, note) = match firms.iter().filter(|(firm, _)| *firm != agency.firm).count() {
            0 => return 0,
            1 => (rules.contra_against_one, Note::ContraAgainstOne),
            _ => (rules.contra_against_more, Note::ContraAgainstMore),
        };
        if auction.cross.is_some_and(|cross| cross.last_priority) {
            self.notes.push(Note::LastPriority);
            return 0;
        }
        self.notes.push(note);
        ((i64::from(left) * percent.millionths() / 1_000_000) as u32).max(1).min(left)
    }
}
