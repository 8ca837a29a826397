//! The timed part of a run as the calling thread sees it: it starts the driver threads, rings the
//! bell, and passes on what they measure.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use strikebook_engine::Market;

use super::bell::Bell;
use super::clock::Clock;
use super::crew::Crew;
use super::desk::Desk;
use super::driver::Driver;
use super::meter::{Collector, Meter};
use super::pace::{Pace, Shared};
use super::results::Timed;
use super::{LoadError, Plan, Progress, Watch};
use crate::stream::Stream;
use crate::trace::{Counters, Source, TraceError, Tracer};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
/// How often it looks whether the threads are ready.
const START_WATCH: Duration = Duration::from_millis(2);

type Part = Result<(Crew, Pace), LoadError>;

pub(super) struct Conductor<'a, 'w> {
    pub(super) plan: &'a Plan,
    pub(super) market: &'a Market,
    pub(super) desk: &'a mut Desk,
    pub(super) bell: Option<&'a Arc<Bell>>,
    pub(super) watch: &'a mut Watch<'w>,
    pub(super) source: &'a Source,
    pub(super) tracer: Option<&'a mut Tracer>,
}

impl Conductor<'_, '_> {
    /// Runs the warm-up and the measured time.
    ///
    /// Every thread generates the whole stream and sends its own sessions' part, so the stream does
    /// not depend on the number of threads, and they share nothing on the timed path.
    pub(super) fn run(
        mut self,
        mut crew: Crew,
        stream: Stream,
    ) -> Result<(Crew, Timed), LoadError> {
        let (plan, bell, clock) = (self.plan, self.bell, crew.clock);
        let (streams, (meters, mut collector)) =
            crew.meanwhile(|| (vec![stream; plan.threads], Meter::for_threads(plan, bell)))?;
        let mut crews = crew.split();
        for (crew, meter) in crews.iter_mut().zip(meters) {
            crew.record.meter = Some(Box::new(meter));
            crew.record.recorder = self.tracer.as_mut().map(|tracer| Box::new(tracer.recorder()));
        }
        let shared = &Shared::new(self.watch.stop);
        let ((results, finished), mut before) = (mpsc::channel(), None);
        let parts = thread::scope(|scope| {
            let equipment = crews.into_iter().zip(streams);
            let mut threads = equipment.enumerate().map(|(index, (crew, stream))| {
                let (results, cpu) = (results.clone(), plan.cpus.get(index).copied());
                let work = move || {
                    let part = Driver::run(crew, stream, plan, shared, cpu);
                    shared.failed.fetch_or(part.is_err(), Relaxed);
                    let _ = results.send(part);
                };
                thread::Builder::new().name(format!("driver-{index}")).spawn_scoped(scope, work)
            });
            let spawned =
                threads.try_for_each(|thread| thread.map(drop)).map_err(LoadError::Thread);
            drop(threads);
            drop(results);
            let parts = spawned
                .and_then(|()| self.follow(shared, &finished, &clock, &mut collector, &mut before));
            shared.failed.fetch_or(parts.is_err(), Relaxed);
            parts
        })?;

        let (mut crews, paces): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let pace = paces.into_iter().fold(Pace::default(), Pace::worse);
        let meters = crews.iter_mut().filter_map(|crew| Some(*crew.record.meter.take()?)).collect();
        let crew = crews.into_iter().reduce(Crew::join);
        let mut crew = crew.expect("a plan has at least one thread");
        let source = self.source;
        let (shard_load, readings) = crew.meanwhile(|| {
            let since = |before: Result<_, _>| Ok(Counters::read(source)?.since(&before?));
            let load = before.filter(|_| !pace.measured.is_zero()).map(since);
            let load = load.map(|load| load.map_err(|cause: TraceError| cause.to_string()));
            (load, Meter::read(meters, &mut collector, plan, pace))
        })?;
        let origin = clock.time_of_day(shared.measure_ns(plan).unwrap_or(0));
        let end = if pace.measured.is_zero() {
            pace.measured
        } else {
            pace.measured + pace.answer_overrun
        };
        collector
            .finish(origin, end, |interval| (self.watch.progress)(Progress::Interval(interval)));
        Ok((crew, Timed { pace, readings, shard_load }))
    }

    /// Follows the threads until all have ended.
    fn follow(
        &mut self,
        shared: &Shared<'_>,
        finished: &Receiver<Part>,
        clock: &Clock,
        collector: &mut Collector,
        before: &mut Option<Result<Counters, TraceError>>,
    ) -> Result<Vec<(Crew, Pace)>, LoadError> {
        let mut parts = Vec::new();
        loop {
            let mut pause = START_WATCH;
            if let Some(measure_ns) = shared.measure_ns(self.plan) {
                let now_ns = clock.now_ns();
                if before.is_none() && (now_ns >= measure_ns || self.watch.stop.load(Relaxed)) {
                    *before = Some(Counters::read(self.source));
                    self.bell.map_or(Ok(()), |bell| bell.ring(self.desk, self.market, clock))?;
                    // Until now the threads have kept serving their sessions, however short the run.
                    shared.finished.fetch_add(1, Relaxed);
                }
                let until_begun = Duration::from_nanos(measure_ns.saturating_sub(now_ns));
                pause = if before.is_some() {
                    PROGRESS_INTERVAL
                } else {
                    PROGRESS_INTERVAL.min(until_begun)
                };
                let since_begun = Duration::from_nanos(now_ns.saturating_sub(measure_ns));
                let elapsed = (self.plan.warmup + since_begun).saturating_sub(until_begun);
                let progress = &mut self.watch.progress;
                progress(Progress::Running { elapsed, quotes: shared.quotes.load(Relaxed) });
                collector
                    .collect(clock.time_of_day(measure_ns), |it| progress(Progress::Interval(it)));
            }
            match finished.recv_timeout(pause) {
                Ok(part) => parts.push(part?),
                Err(RecvTimeoutError::Disconnected) => return Ok(parts),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}
