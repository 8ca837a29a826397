//! The other open order books, behind one trait, and the race to find the fastest for a row.

mod lobster;
mod matchcore;
mod orderbook_rs;

use std::time::{Duration, Instant};

use crate::flow::{CHUNK, Flow, Step, Trades};
use crate::row::{Outcome, Series, Setup, Spread, turns};

/// One book of a peer.
trait Peer: Sized {
    const NAME: &str;
    /// What it is given for a step. Making one is not timed.
    type Command;

    /// A book that will hold about so many orders, and so many at one price.
    fn new(orders: usize, at_a_price: usize) -> Self;
    fn command(step: &Step) -> Self::Command;
    /// Says whether the book took the command.
    fn execute(&mut self, command: &Self::Command, trades: &mut Trades) -> bool;
    /// The size that rests in it.
    fn resting(&self) -> u64;
}

type Timer = fn(&Flow, Duration) -> Outcome<f64>;

const fn entry<P: Peer>() -> (&'static str, Timer) {
    (P::NAME, time::<P>)
}

const PEERS: [(&str, Timer); 3] = [
    entry::<::matchcore::OrderBook>(),
    entry::<::lobster::OrderBook>(),
    entry::<::orderbook_rs::OrderBook<()>>(),
];

/// A peer that takes this much longer than the fastest in its trial has no further round.
const OUT_OF_THE_RACE: f64 = 1.5;

/// Nanoseconds for each unit of the flow's work. The peer must end as the flow says, unless it
/// outlasts `patience`. Then the figure is for the steps that it got through.
fn time<P: Peer>(flow: &Flow, patience: Duration) -> Outcome<f64> {
    let mut books: Vec<_> = (0..flow.books).map(|_| P::new(flow.orders, flow.at_a_price)).collect();
    let (mut trades, mut refused, mut commands) = (Trades::default(), 0, Vec::new());
    let mut play = |chunk: &[Step]| {
        commands.clear();
        commands.extend(chunk.iter().map(|step| (step.book as usize, P::command(step))));
        let started = Instant::now();
        for (book, command) in &commands {
            refused += usize::from(!books[*book].execute(command, &mut trades));
        }
        started.elapsed()
    };
    flow.opening.chunks(CHUNK).for_each(|chunk| _ = play(chunk));
    let (mut spent, mut done) = (Duration::ZERO, 0);
    for chunk in flow.timed.chunks(CHUNK) {
        if spent > patience {
            break;
        }
        (spent, done) = (spent + play(chunk), done + chunk.len());
    }
    if refused > 0 {
        return Err(format!("{} refused {refused} commands", P::NAME).into());
    }
    if done == flow.timed.len() {
        flow.check(P::NAME, trades, books.iter().map(P::resting).sum())?;
    }
    Ok(spent.as_nanos() as f64 / flow.work as f64 * flow.timed.len() as f64 / done as f64)
}

/// The rounds of the fastest peer, and of our own sides.
pub struct Race<const OURS: usize> {
    pub peer: Series,
    pub ours: [Vec<f64>; OURS],
    /// What the other peers took.
    pub others: String,
}

/// Tries every peer once, and then measures those that are in the race in turn with `ours`.
pub fn race<const OURS: usize>(
    setup: &Setup,
    flow: &Flow,
    ours: [&mut dyn FnMut() -> Outcome<f64>; OURS],
) -> Outcome<Race<OURS>> {
    let (mut peers, mut best) = (Vec::new(), f64::INFINITY);
    for (name, time) in PEERS {
        // A trial stops once the peer is out of the race, unless there are trades to check.
        let patience = Duration::try_from_secs_f64(OUT_OF_THE_RACE * best * flow.work as f64 / 1e9);
        let patience = patience.ok().filter(|_| flow.trades == Trades::default());
        let each = time(flow, patience.unwrap_or(Duration::MAX))?;
        best = best.min(each);
        peers.push((name, time, vec![each]));
    }
    let (mut racing, beaten): (Vec<_>, Vec<_>) =
        peers.into_iter().partition(|peer| peer.2[0] <= OUT_OF_THE_RACE * best);

    let mut timers: Vec<_> =
        racing.iter().map(|&(_, time, _)| move || time(flow, Duration::MAX)).collect();
    let mut sides: Vec<&mut dyn FnMut() -> Outcome<f64>> = Vec::new();
    sides.extend(ours.map(|side| side as _));
    sides.extend(timers.iter_mut().map(|timer| timer as _));
    let mut rounds = turns(setup.rounds, &mut sides)?.into_iter();
    let ours = std::array::from_fn(|_| rounds.next().unwrap_or_default());
    racing.iter_mut().zip(rounds).for_each(|(peer, rounds)| peer.2 = rounds);

    let median = |rounds: &Vec<f64>| Spread::of(rounds.clone()).median;
    racing.sort_by(|one, other| median(&one.2).total_cmp(&median(&other.2)));
    let (name, _, rounds) = racing.remove(0);
    let others = racing.iter().chain(&beaten);
    let others: Vec<_> = others.map(|peer| format!("{} {:.0}", peer.0, median(&peer.2))).collect();
    Ok(Race { peer: (name, rounds), ours, others: others.join(", ") })
}
