//! The open-loop load driver: it sends the stream to a server over BOE and the away feed,
//! times the answers, and checks the book that results.

mod admin;
mod auctions;
mod check;
mod complex;
mod complex_reports;
mod counts;
mod crew;
mod driver;
mod error;
mod latency;
mod ledger;
mod link;
mod notices;
mod plan;
mod reports;
mod requests;
mod results;
mod socket;

use std::time::Duration;

use strikebook_engine::{Cancel, Market};

pub use self::admin::{Health, fetch_health, fetch_market};
pub use self::check::BookCheck;
pub use self::complex::ComplexOpening;
pub use self::counts::{AuctionEnds, ComplexOutcomes, Endings, Mix, Outcomes};
use self::crew::Crew;
pub use self::error::LoadError;
pub use self::latency::{Latency, Percentiles};
use self::ledger::Places;
pub use self::plan::{Plan, Target};
pub use self::results::{ComplexResults, Limit, Results, Timing};
use crate::stream::{self, Message, Stream};

/// How long the server may keep us waiting before the run fails.
const PATIENCE: Duration = Duration::from_secs(5);

/// Where a run has got to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// The untimed opening.
    Opening,
    /// The warm-up, and then the measured time.
    Running {
        /// The time since the warm-up began.
        elapsed: Duration,
        /// The measured quotes answered so far.
        quotes: u64,
    },
    /// The final book is being checked.
    Checking,
}

/// Runs the plan against a server that lists `market`.
///
/// `progress` is called on this thread, four times a second at most. A run that gets to its end
/// has results even if it failed: see [`Results::failure`].
pub fn run(
    market: &Market,
    target: &Target,
    plan: &Plan,
    mut progress: impl FnMut(Progress),
) -> Result<Results, LoadError> {
    plan.check(Some(market))?;
    let is_complex = plan.stream.mix == stream::Mix::Complex;
    if is_complex && target.floor {
        return Err(LoadError::Setting("the complex mix needs books, and a floor has none".into()));
    }
    let mut stream = Stream::new(market, plan.stream)?;
    let places = Places::new(market);
    progress(Progress::Opening);
    let mut crew = Crew::log_in(target, &plan.stream, &places)?;

    let mut shared = vec![false; market.series_count()];
    if target.used && !target.floor {
        let occupied = |crew: &mut Crew| -> Result<Vec<bool>, LoadError> {
            let tops = crew.meanwhile(|| admin::fetch_tops(target.admin, market))??;
            Ok(tops.iter().map(|top| *top != [None; 2]).collect())
        };
        shared = occupied(&mut crew)?;
        if shared.contains(&true) {
            let holds = |series| places.of(series).is_some_and(|place| shared[place]);
            stream.withdraw(holds, |message| crew.send(message))?;
            crew.settle()?;
            shared = occupied(&mut crew)?;
        }
    }
    stream.open_away(|message| crew.send(message))?;
    crew.settle()?;
    stream.open_quotes(|message| crew.send(message))?;
    crew.settle()?;
    let opening = is_complex.then(|| crew.open_complex(&mut stream, market, target)).transpose()?;

    let (mut crew, pace) = driver::run(crew, stream, plan, &mut progress)?;
    crew.settle()?;
    progress(Progress::Checking);
    crew.close_complex()?;
    let book = (!target.floor).then(|| check::check(&mut crew, target.admin, market, &shared));
    let book = book.transpose()?;

    // The quotes stay for whoever wants to look. No later run could cancel the orders.
    let orders: Vec<u64> = crew.ledgers().flat_map(|ledger| ledger.order_numbers()).collect();
    orders.into_iter().try_for_each(|number| crew.send(Message::Cancel(Cancel::new(number))))?;
    crew.settle()?;
    crew.log_out()?;
    Ok(Results::new(plan, &crew.record, pace, book, opening))
}
