//! The statements and expectations of strategies and auctions.

use strikebook_engine::{AuctionKind, Cross, CrossParty, Efid, EndCause, Leg, SeriesId, SessionId};

use super::{Line, Script, firm_name, order_name, order_side, port_name, series_name};
use crate::report::Report;

impl Script<'_> {
    /// The start of a `strategy` statement.
    pub(super) fn strategy(&self, name: &str, legs: &[Leg]) -> Line {
        let listed =
            |series: SeriesId| if series.is_strategy() { "?".into() } else { self.series(series) };
        let leg =
            |leg: &Leg| format!(" {} {} {}", order_side(leg.side), leg.ratio, listed(leg.series));
        Line(format!("strategy {name}{}", legs.iter().map(leg).collect::<String>()))
    }

    /// Gives a new strategy, in its canonical form, the name under which orders are sent.
    pub(super) fn name_strategy(&mut self, reports: &[Report]) {
        if let Some(Report::Defined { strategy, is_new: true, legs, .. }) = reports.first() {
            self.lines.push(self.strategy(&series_name(*strategy), legs).0);
        }
    }

    pub(super) fn cross(
        &self,
        session: SessionId,
        cross: &Cross,
        parties: &[CrossParty],
    ) -> Option<String> {
        let (agency, contras) = parties.split_first()?;
        let own = firm_name(self.venue.members.sessions()[usize::from(session.0)].firm);
        let contra = |it: &CrossParty| {
            let efid = if it.efid == Efid::BLANK { own.clone() } else { it.efid.to_string() };
            format!(
                "{}:{}:{efid}:{}",
                it.quantity,
                char::from(it.capacity.letter()),
                order_name(it.ticket)
            )
        };
        let contras = contras.iter().map(contra).reduce(|all, one| format!("{all},{one}"));
        let line = Line(format!(
            "{} {} {} {} {} {} {} {} contras={}",
            if cross.kind == AuctionKind::Aim { "aim" } else { "sam" },
            order_name(agency.ticket),
            port_name(session),
            char::from(agency.capacity.letter()),
            order_side(cross.side),
            agency.quantity,
            self.series(cross.strategy),
            cross.stop,
            contras.unwrap_or("-".into()),
        ))
        .word(cross.auto_match && !cross.limits_auto_match, "auto-match")
        .setting(cross.limits_auto_match, "auto-match", cross.auto_match_limit)
        .word(cross.last_priority, "last-priority")
        .number("efid", agency.efid)
        .number("routing", cross.routing_firm);
        Some(line.0)
    }

    /// The auctions that have ended or run, the last leg prices, and each strategy's SBBO.
    pub(super) fn complex_expectations(&self, reports: &[Report]) -> Vec<String> {
        let (mut lines, mut legs) = (Vec::new(), Vec::new());
        for report in reports {
            match *report {
                Report::AuctionEnded(it) => {
                    let how = match it.cause {
                        EndCause::Timer => "timer",
                        EndCause::Halt => "halt",
                        EndCause::Cancelled => "cancelled",
                        _ => "early",
                    };
                    let ticket = self.auctioned.iter().find(|(id, _)| *id == it.auction.id);
                    lines.extend(
                        ticket.map(|it| format!("auction {} ended {how}", order_name(it.1))),
                    );
                }
                Report::Filled(fill) if fill.order.series.is_strategy() && !fill.legged => {
                    legs.clear()
                }
                Report::LegFilled { fill, series, .. } if !fill.legged => {
                    legs.push(format!("{} {}@{}", series_name(series), fill.quantity, fill.price));
                }
                _ => {}
            }
        }
        lines.extend((!legs.is_empty()).then(|| format!("legs {}", legs.join(" "))));
        lines.extend(
            self.model.auctions().map(|it| format!("auction {} running", order_name(it.1))),
        );
        for strategy in self.model.strategies() {
            let [bid, offer] = self.model.synthetic_prices(strategy);
            lines.push(format!("sbbo {} {bid} {offer}", series_name(strategy)));
        }
        lines
    }
}
