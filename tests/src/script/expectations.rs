//! The `expect` lines that say what the model did.

use std::collections::BTreeMap;

use strikebook_engine::{Price, Request, Side, Status};

use super::{Script, firm_name, series_name};
use crate::report::{Fill, Report};

impl Script<'_> {
    /// Expects `reports`, and the books as they left them. `subjects` are the statement's ids.
    pub(super) fn expect(&mut self, subjects: &[String], reports: &[Report]) {
        let mut lines = self.sequences(reports);
        lines.extend(self.answers(subjects, reports));
        lines.extend(self.endings(subjects, reports));
        lines.extend(self.complex_expectations(reports));
        for state in self.model.live() {
            let (name, open) = (self.name(state), state.open);
            lines.push(match state.status {
                Status::Resting => format!("rests {name} {open} {}", state.price),
                Status::InAuction => format!("in-auction {name} {open}"),
                _ => format!("queued {name} {open}"),
            });
            if state.quantity != open {
                lines.push(format!("total {name} {}", state.quantity));
            }
        }
        for read in self.venue.market.classes().flat_map(|(id, _)| self.model.read_prices(id)) {
            if let Report::Prices { series, displayed, bid_size, offer_size, phase, .. } = read {
                let (bid, offer) =
                    (best(bid_size, displayed.bid()), best(offer_size, displayed.offer()));
                lines.push(format!("bbo {} {bid} {offer}", series_name(series)));
                lines.push(format!("phase {} {phase}", series_name(series)));
            }
        }
        self.lines.extend(lines.into_iter().map(|line| format!("expect {line}")));
    }

    /// The fills, the cancels and the trips, each in order.
    fn sequences(&self, reports: &[Report]) -> Vec<String> {
        let (mut fills, mut cancels, mut trips) = (Vec::new(), Vec::new(), Vec::new());
        let mut first_side = None;
        for report in reports {
            if let Some(Fill { order, price, quantity, .. }) = report.side_of_trade() {
                match first_side.take() {
                    None => first_side = Some(order),
                    Some(other) => {
                        let pair =
                            if order.side == Side::Buy { [order, other] } else { [other, order] };
                        let [buyer, seller] = pair.map(|state| self.name(&state));
                        fills.push(format!("{buyer} {seller} {quantity} {price}"));
                    }
                }
            }
            match *report {
                Report::Cancelled { order, .. } => cancels.push(self.name(&order)),
                Report::Tripped { scope, firm, measure } => {
                    let level = match (scope.class(), scope.firm()) {
                        (Some(_), _) => "class",
                        (None, Some(_)) => "firm",
                        (None, None) => "group",
                    };
                    trips.push(format!("{} {level} {measure}", firm_name(firm)));
                }
                _ => {}
            }
        }
        let line = |word: &str, none: &str, all: Vec<String>, between: &str| match all.is_empty() {
            true => format!("no {none}"),
            false => format!("{word} {}", all.join(between)),
        };
        vec![
            line("fills", "trades", fills, ", "),
            line("cancels", "cancels", cancels, " "),
            line("trips", "trips", trips, " "),
        ]
    }

    /// The rejections, and a mass cancel's count.
    fn answers(&self, subjects: &[String], reports: &[Report]) -> Vec<String> {
        let answer = |report: &Report| match *report {
            Report::Rejected(it) | Report::CrossRejected { refusal: it, .. } => {
                let (name, later) = subjects[it.entry.into()..].split_first()?;
                let is_last = it.request != Request::Quote || !later.contains(name);
                is_last.then(|| format!("rejected {name} {}", it.why.reason))
            }
            Report::MassCancelled { count, .. } => Some(format!("count {} {count}", subjects[0])),
            _ => None,
        };
        reports.iter().filter_map(answer).collect()
    }

    /// How each order or quote ended that is no longer live.
    fn endings(&self, subjects: &[String], reports: &[Report]) -> Vec<String> {
        let mut endings = BTreeMap::new();
        for report in reports {
            let Some(state) = report.state().filter(|state| state.open == 0) else { continue };
            let name = self.name(state);
            let ending = match report {
                Report::Cancelled { why, .. } => format!("cancelled {name} {}", why.reason),
                _ => format!("filled {name}"),
            };
            endings.insert(name, ending);
        }
        for state in self.model.live() {
            endings.remove(&self.name(state));
        }
        // One message may end a quote and then name it again.
        endings.retain(|name, _| subjects.iter().filter(|&subject| subject == name).count() < 2);
        endings.into_values().collect()
    }
}

fn best(size: u64, price: Option<Price>) -> String {
    price.map_or("-".into(), |price| format!("{size}@{price}"))
}
