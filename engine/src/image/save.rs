//! From an engine that is between two commands to its image.

use std::iter::successors;

use super::{
    AuctionImage, ClassImage, ComplexImage, InterestImage, OrderImage, SeriesImage, StandingImage,
    StrategyImage,
};
use crate::book::{At, Drill, Key, Marks, Role, Traits, Who};
use crate::{ClassId, Engine, Leg, PackedRules, Side, TimeInForce};

impl Engine {
    /// The image of each class that it hosts. This allocates.
    pub fn class_images(&self) -> impl Iterator<Item = ClassImage> {
        let hosted = self.class_ids().filter(|id| self.classes[usize::from(id.0)].is_hosted());
        hosted.map(|id| self.class_image(id))
    }

    /// Each firm's standing.
    pub fn standing_images(&self) -> Vec<StandingImage> {
        self.standings.images()
    }

    /// How many series it knows each class to list, on whichever shard.
    pub fn listed_counts(&self) -> Vec<u32> {
        self.classes.iter().map(|class| class.listed).collect()
    }

    fn class_image(&self, id: ClassId) -> ClassImage {
        let (class, books) = (&self.classes[usize::from(id.0)], &self.books);
        let strategies =
            successors(books.next_strategy(id, None), |&slot| books.next_strategy(id, Some(slot)));
        let sessions = self.roster.firms().flat_map(|firm| self.roster.sessions_of(firm));
        let owned = sessions.flat_map(|&session| books.owned(session, id));
        let mut orders: Vec<_> = owned.map(|who| self.order_image(who.order())).collect();
        orders.sort_unstable_by_key(|order| (order.interest.stamp, order.interest.order_id));
        let is_appointed = |&firm: &_| self.roster.is_appointed(firm, id.0.into());
        ClassImage {
            id,
            rules: PackedRules::new(&class.rules).expect("a class's rules have been checked"),
            date: class.date,
            phase: class.phase,
            near_close: class.near_close,
            is_forced_open: class.is_forced_open,
            forced_open_at: books.opening_timer(id),
            counters: class.counters.image(),
            appointed: self.roster.firms().filter(is_appointed).collect(),
            makers: class.slots.makers().iter().map(|it| (it.session, it.efid)).collect(),
            pooled_groups: class.slots.pooled_groups(),
            series: class.series(id).map(|at| self.series_image(at)).collect(),
            strategies: strategies.map(|slot| self.strategy_image(slot)).collect(),
            strategies_ever: books.strategies_ever(id),
            auctions: books.running(id).map(|slot| self.auction_image(slot)).collect(),
            orders,
            accounts: self.roster.firms().filter_map(|firm| self.limits.image(firm, id)).collect(),
        }
    }

    fn series_image(&self, at: At) -> SeriesImage {
        let quotes = self.books.live_quotes(&self.classes[at.class()].slots, at);
        SeriesImage {
            listing: self.books.listing(at),
            phase: self.books.phase(at),
            expired: self.books.annex(at).expired,
            last_nbbo: self.books.remembered(at),
            last_sale: self.books.last_sale(at),
            quotes: quotes.map(|who| self.interest_image(who)).collect(),
        }
    }

    fn interest_image(&self, who: Who) -> InterestImage {
        let interest = self.books.interest(who);
        let (side, marks) = (interest.side(), interest.marks);
        InterestImage {
            id: interest.id,
            order_id: interest.order_id,
            session: interest.session,
            efid: interest.efid,
            capacity: interest.capacity,
            side,
            terms: interest.terms,
            stamp: interest.stamp,
            limit: interest.limit.net(side),
            rank: interest.rank.net(side),
            goal: interest.goal.net(side),
            open: interest.open,
            total: self.books.total(who),
            custom_group: self.books.custom_group(who),
            is_bulk: marks.has(Marks::BULK),
            is_resting: marks.has(Marks::RESTING),
            set_nbbo: marks.has(Marks::SET_NBBO),
            all_or_none: marks.has(Marks::ALL_OR_NONE),
        }
    }

    fn order_image(&self, index: u32) -> OrderImage {
        let (order, extras) = (self.books.order(index), self.books.extras(index));
        let part = order.series.is_strategy().then(|| self.books.part(index));
        let has_step = part.map_or(order.traits.has(Traits::STEPPING), |part| {
            part.own_drill || part.drill != Drill::Uncapped
        });
        OrderImage {
            interest: self.interest_image(Who::Order(index)),
            series: order.series,
            ticket: order.ticket,
            shown: self.books.shown(Who::Order(index)),
            routing_firm: order.routing_firm,
            directed: order.directed,
            self_trade: order.self_trade,
            is_market: order.traits.has(Traits::MARKET),
            is_iso: order.traits.has(Traits::ISO),
            expires: (order.interest.terms.time_in_force == TimeInForce::Gtd)
                .then_some(extras.expires),
            reserve: order
                .traits
                .has(Traits::RESERVE)
                .then_some((extras.max_floor, extras.display_range)),
            stop: order.traits.has(Traits::STOP).then_some(extras.stop),
            step: has_step.then_some(extras.step),
            timer: self.books.step_timer(index),
            complex: part.map(|part| ComplexImage {
                role: part.role,
                drill: part.drill,
                auction: match part.role {
                    Role::Response => Some(part.auction),
                    _ => self
                        .books
                        .running(order.series.class())
                        .find(|&it| self.books.auction(it).order == index),
                }
                .map(|slot| self.books.auction(slot).notice.id),
                minimum: part.minimum,
                asks_for_coa: part.asks_for_coa,
                ran_coa: part.ran_coa,
                complex_only: part.complex_only,
                own_drill: part.own_drill,
            }),
        }
    }

    fn strategy_image(&self, slot: u32) -> StrategyImage {
        let strategy = self.books.strategy(slot);
        StrategyImage {
            id: strategy.id,
            legs: strategy
                .legs
                .iter()
                .map(|leg| Leg::new(leg.side, leg.ratio, leg.at.series))
                .collect(),
            worth: strategy.worth,
            phase: strategy.phase,
            ceilings: Side::BOTH.map(|side| Key::net(strategy.ceilings[side as usize], side)),
        }
    }

    fn auction_image(&self, slot: u32) -> AuctionImage {
        let running = self.books.auction(slot);
        let contras = running.contras.iter().map(|&it| self.books.order(it).interest.order_id);
        AuctionImage { notice: running.notice, cross: running.cross, contras: contras.collect() }
    }
}
