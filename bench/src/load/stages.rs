//! A run from its login to its logout.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use strikebook_engine::{Cancel, Market, Phase, SeriesId};

use super::bell::Bell;
use super::conductor::Conductor;
use super::counts::Record;
use super::crew::{Crew, embedded_session};
use super::desk::Desk;
use super::ledger::Places;
use super::pace::Pace;
use super::results::Timed;
use super::{
    ComplexOpening, ComplexResults, LoadError, Plan, Progress, Results, Target, Tracing, Watch,
    Way, check,
};
use crate::stream::{Message, Mix, Sender, Stream};
use crate::trace::{self, Session, Source, Tracer};

/// What the untimed opening came to.
#[derive(Default)]
struct Opened {
    /// By place, which series hold others' interest.
    shared: Vec<bool>,
    complex: Option<ComplexOpening>,
    bell: Option<Arc<Bell>>,
}

/// Runs the plan against an exchange that lists `market`.
///
/// A run that gets to its end, or is interrupted, has results even if it failed: see
/// [`Results::failure`].
pub fn run(
    market: &Market,
    target: Target,
    plan: &Plan,
    watch: Watch<'_>,
) -> Result<Results, LoadError> {
    run_part(market, target, plan, watch, &|| true).map(|part| part.results)
}

/// A run's results, with what they were made from.
pub(super) struct Part {
    pub(super) results: Results,
    pub(super) record: Record,
    pub(super) pace: Pace,
}

/// The same. Once its books are filled, it waits until it `may_begin`.
pub(super) fn run_part(
    market: &Market,
    target: Target,
    plan: &Plan,
    mut watch: Watch<'_>,
    may_begin: &dyn Fn() -> bool,
) -> Result<Part, LoadError> {
    plan.check(Some(market))?;
    let (Target { way, meters, floor, used }, mix) = (target, plan.stream.mix);
    if floor && mix != Mix::Standard {
        let fault = format!("the {} mix needs books, and a floor has none", mix.word());
        return Err(LoadError::Setting(fault));
    }
    let mut stream = Stream::new(market, plan.stream)?;
    let quoted: Vec<SeriesId> = stream.quoted_series().filter(|_| mix == Mix::Open).collect();
    (watch.progress)(Progress::Opening);
    let (mut crew, mut desk) = connect(way, plan, &Places::new(market))?;
    let tracer =
        watch.tracing.take().map(|how| start_tracer(&mut crew, &desk, market, plan, &meters, how));
    let mut tracer = tracer.transpose()?;

    let opened = open(&mut crew, &mut desk, &mut stream, market, used && !floor, watch.stop);
    // A server that outlives the run is not left in pre-open.
    let is_sound = |error: &LoadError| {
        matches!(error, LoadError::Interrupted | LoadError::NotQueued(..) | LoadError::Stream(_))
    };
    if mix == Mix::Open && opened.as_ref().is_err_and(is_sound) {
        crew.settle()?;
        crew.meanwhile(|| desk.set_phase(market, Phase::Open))??;
    }
    let Opened { shared, complex, bell } = match opened {
        Err(LoadError::Interrupted) => {
            crew.settle()?;
            crew.log_out()?;
            let results =
                Results { interrupted: true, ..Results::new(plan, &crew.record, Timed::default()) };
            return Ok(Part { results, record: crew.record, pace: Pace::default() });
        }
        other => other?,
    };

    crew.serve_until(|_| may_begin())?;
    let conductor = Conductor {
        plan,
        market,
        desk: &mut desk,
        bell: bell.as_ref(),
        watch: &mut watch,
        source: &meters,
        tracer: tracer.as_mut(),
    };
    let (mut crew, timed) = conductor.run(crew, stream)?;
    crew.settle()?;
    let trace = tracer.map(|tracer| crew.meanwhile(|| tracer.finish())).transpose()?;
    (watch.progress)(Progress::Checking);
    crew.close_complex()?;
    let (mut book, mut opening) = (None, None);
    if bell.is_some() {
        crew.await_openings()?;
    }
    if !floor {
        let displayed = check::read(&mut crew, &mut desk, market)?;
        let is_open = |place: usize, series: SeriesId| match bell {
            Some(_) => displayed.tops[place].is_open,
            None => market.class(series.class()).is_none_or(|class| class.phase == Phase::Open),
        };
        book = Some(check::check(&mut crew, market, &shared, &displayed, is_open)?);
        let latency = timed.readings.while_opening.percentiles();
        opening =
            bell.as_ref().map(|_| crew.judge_opening(market, &quoted, &displayed.tops, latency));
    }

    // The quotes stay for whoever wants to look. No later run could cancel the orders.
    let orders: Vec<u64> = crew.ledgers().flat_map(|ledger| ledger.order_numbers()).collect();
    orders.into_iter().try_for_each(|number| crew.send(Message::Cancel(Cancel::new(number))))?;
    crew.settle()?;
    crew.log_out()?;

    let (outcomes, auctions, pace) = (crew.record.complex, crew.record.auctions, timed.pace);
    let mut results = Results {
        interrupted: watch.stop.load(Relaxed),
        complex: complex.map(|opening| ComplexResults { opening, outcomes, auctions }),
        book,
        trace,
        ..Results::new(plan, &crew.record, timed)
    };
    results.opening = opening.filter(|_| !results.measured.is_zero());
    results.outcomes.trades += results.opening.as_ref().map_or(0, |opening| opening.trades);
    Ok(Part { results, record: crew.record, pace })
}

fn connect(way: Way, plan: &Plan, places: &Places) -> Result<(Crew, Desk), LoadError> {
    match way {
        Way::Sockets(listeners) => {
            let crew = Crew::log_in(&listeners, plan, places)?;
            Ok((crew, Desk::Admin { address: listeners.admin, token: listeners.token }))
        }
        Way::Handles(mut handles) => {
            assert_eq!(handles.len(), plan.threads + 1, "one for each thread, and the desk's");
            let desk = Desk::Handle(Box::new(handles.remove(plan.threads)));
            Ok((Crew::embed(handles, plan, places), desk))
        }
    }
}

fn start_tracer(
    crew: &mut Crew,
    desk: &Desk,
    market: &Market,
    plan: &Plan,
    source: &Source,
    Tracing { needs_stamps, samples }: Tracing,
) -> Result<Tracer, LoadError> {
    // No sample names the away feed, which has no session, so any other may stand in its place.
    let session = |(index, sender)| {
        let (index, sender) =
            if sender == Sender::Feed { (0, Sender::Maker(0)) } else { (index, sender) };
        match (desk, embedded_session(plan, index)) {
            (Desk::Handle(_), Some(session)) => Session::Id(session),
            _ => Session::Login(crew.session(sender).expect("the whole crew has it").name.clone()),
        }
    };
    let sessions = plan.senders().into_iter().enumerate().map(session).collect();
    let classes = market.classes().map(|(_, class)| class.name().into()).collect();
    let (origin, wall) = (crew.clock.origin, crew.clock.wall);
    let settings = trace::Settings { origin, wall, classes, sessions, samples };
    let tracer = crew.meanwhile(|| Tracer::start(source.clone(), settings))??;
    if needs_stamps && !tracer.has_stamps() {
        crew.log_out()?;
        let fault = "the server stamps no stages: start it with `serve --stamps`";
        return Err(LoadError::Setting(fault.into()));
    }
    Ok(tracer)
}

/// Fills the books, which may be `used` already.
fn open(
    crew: &mut Crew,
    desk: &mut Desk,
    stream: &mut Stream,
    market: &Market,
    used: bool,
    stop: &AtomicBool,
) -> Result<Opened, LoadError> {
    let send = |crew: &mut Crew, message| match stop.load(Relaxed) {
        true => Err(LoadError::Interrupted),
        false => crew.send(message),
    };
    let mut occupied = |crew: &mut Crew| -> Result<Vec<bool>, LoadError> {
        let tops = crew.meanwhile(|| desk.tops(market))??;
        Ok(tops.iter().map(|top| top.best != [None; 2]).collect())
    };
    let (mix, places) = (stream.settings().mix, Places::new(market));
    let mut shared = if used { occupied(crew)? } else { vec![false; market.series_count()] };
    if shared.contains(&true) {
        let holds = |series| places.of(series).is_some_and(|place| shared[place]);
        stream.withdraw(holds, |message| send(crew, message))?;
        crew.settle()?;
        shared = occupied(crew)?;
    }
    if mix == Mix::Open {
        crew.meanwhile(|| desk.set_phase(market, Phase::PreOpen))??;
    }
    stream.open_away(|message| send(crew, message))?;
    crew.settle()?;
    stream.open_quotes(|message| send(crew, message))?;
    crew.settle()?;
    let mut opened = Opened { shared, ..Opened::default() };
    match mix {
        Mix::Standard => {}
        Mix::Complex => opened.complex = Some(crew.open_complex(stream, market, desk)?),
        Mix::Open => opened.bell = Some(crew.queue_pairs(&stream.crossing_orders(market)?)?),
    }
    Ok(opened)
}
