//! The statements and expectations of strategies and auctions.

use strikebook_engine::EndCause;

use super::{Script, order_name, series_name};
use crate::report::Report;

impl Script<'_> {
    /// Gives a new strategy, in its canonical form, the name under which orders are sent.
    pub(super) fn name_strategy(&mut self, reports: &[Report]) {
        if let Some(Report::Defined { strategy, is_new: true, legs, .. }) = reports.first() {
            self.lines.push(self.pen().strategy(&series_name(*strategy), legs));
        }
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
