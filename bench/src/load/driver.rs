//! The timed loop. It sends each message when it is due, whatever has or has not been answered.

use std::collections::VecDeque;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use strikebook_engine::Time;
use strikebook_shards::{Idler, pin_current_thread};

use super::crew::Crew;
use super::pace::{Pace, Shared};
use super::path::{Encoded, Path};
use super::traffic::{Schedule, Work};
use super::{LoadError, Plan};
use crate::stream::{Message, Stream};
use crate::trace::Recorder;

/// Messages that are generated and encoded ahead. They fit in a second-level cache.
const AHEAD: usize = 256;
/// With bursts, as many as one burst has, up to this: a burst leaves no slack to make them in.
const MOST_AHEAD: usize = 16_384;
/// The most messages that go out before answers are looked for again.
const BATCH: usize = 64;
/// With less time than this before the next message is due, there is no slack.
const SLACK_NS: u64 = 3_000;
/// How often the sockets that owe no answer are read, given slack, and how often without it.
const SWEEP_NS: u64 = 1_000_000;
const LATEST_SWEEP_NS: u64 = 20_000_000;
/// A sleep ends this long before a message is due, since waking takes time.
const WAKE_EARLY_NS: u64 = 1_000_000;
const LONGEST_SLEEP_NS: u64 = 50_000_000;
/// How late a message may be and still be sent, once the warm-up or the run is over.
const GRACE_NS: u64 = 250_000_000;
/// An interrupted run goes on for this long, so that every thread ends it at the same time.
const STOP_NOTICE_NS: u64 = 2 * LONGEST_SLEEP_NS;

struct Staged {
    work: Work,
    /// From the start of the warm-up.
    offset_ns: u64,
    seat: usize,
    message: Message,
    size: usize,
    bytes: Encoded,
}

/// One thread, whose crew has one path.
pub(super) struct Driver<'a> {
    crew: Crew,
    stream: Stream,
    schedule: Schedule<'a>,
    plan: &'a Plan,
    shared: &'a Shared<'a>,
    ahead: VecDeque<Staged>,
    /// How many to keep ahead: none, if the stream has no timed message for this thread.
    most_ahead: usize,
    /// The start of the warm-up, of the measured time, and its end.
    start_ns: u64,
    measure_ns: u64,
    end_ns: u64,
    pace: Pace,
    swept_ns: u64,
    quotes_shown: u64,
}

impl<'a> Driver<'a> {
    pub(super) fn run(
        mut crew: Crew,
        stream: Stream,
        plan: &'a Plan,
        shared: &'a Shared<'a>,
        cpu: Option<usize>,
    ) -> Result<(Crew, Pace), LoadError> {
        cpu.map(pin_current_thread).transpose()?;
        crew.record.touch();
        let sends = crew.sessions().any(|requests| stream.is_timed(requests.sender));
        let most_ahead = if sends { AHEAD + burst_messages(plan).min(MOST_AHEAD) } else { 0 };
        let mut driver = Self {
            start_ns: crew.clock.now_ns(),
            crew,
            stream,
            schedule: Schedule::new(plan),
            plan,
            shared,
            ahead: VecDeque::with_capacity(most_ahead),
            most_ahead,
            measure_ns: 0,
            end_ns: 0,
            pace: Pace::default(),
            swept_ns: 0,
            quotes_shown: 0,
        };
        driver.take_part().map(|()| (driver.crew, driver.pace))
    }

    fn take_part(&mut self) -> Result<(), LoadError> {
        let Self { plan, shared, .. } = *self;
        self.generate(self.most_ahead)?;
        self.meet(&shared.ready, plan.threads)?;
        // The others may be napping, so the start is put off until they have woken.
        self.start_ns = *shared.start_ns.get_or_init(|| self.crew.clock.now_ns() + 10_000_000);
        self.measure_ns = self.start_ns + plan.warmup.as_nanos() as u64;
        self.end_at(self.measure_ns + plan.duration.as_nanos() as u64);

        self.crew.record.trace(|recorder| recorder.begin(self.measure_ns));
        self.drive()?;
        self.crew.record.trace(Recorder::end);
        let heard_ns = self.crew.sessions().map(|requests| requests.heard_ns).max();
        self.pace.answer_overrun = self.overrun(heard_ns.unwrap_or(0)).max(self.pace.send_overrun);
        self.path().forget_unsent();
        self.meet(&shared.finished, plan.threads + 1)
    }

    #[inline]
    fn path(&mut self) -> &mut dyn Path {
        &mut *self.crew.paths[0]
    }

    fn end_at(&mut self, end_ns: u64) {
        self.end_ns = end_ns;
        self.pace.measured = Duration::from_nanos(end_ns.saturating_sub(self.measure_ns));
        if let Some(meter) = &mut self.crew.record.meter {
            meter.set_times(self.measure_ns, end_ns);
        }
    }

    /// Waits until `all` have arrived, and keeps this thread's sessions alive meanwhile.
    fn meet(&mut self, arrived: &AtomicUsize, all: usize) -> Result<(), LoadError> {
        arrived.fetch_add(1, Relaxed);
        let failed = &self.shared.failed;
        self.crew.serve_until(|_| arrived.load(Relaxed) == all || failed.load(Relaxed))
    }

    fn drive(&mut self) -> Result<(), LoadError> {
        let mut idler = Idler::new(self.plan.idle, self.plan.share_cpus);
        let (mut sending, mut held_back_at) = (true, None);
        loop {
            let now_ns = self.crew.clock.now_ns();
            self.crew.record.trace(|recorder| recorder.turn(now_ns));
            if let Some(then_ns) = held_back_at.take().filter(|&then_ns| then_ns >= self.measure_ns)
            {
                self.pace.held_back += Duration::from_nanos(now_ns - then_ns);
            }
            let (mut worked, mut slack_ns) = (false, u64::MAX);
            if sending {
                worked = self.send_due(now_ns)?;
                let (due_ns, seat) = self.next_due()?;
                let is_owed = due_ns < self.end_ns;
                sending = now_ns < self.end_ns + if is_owed { GRACE_NS } else { 0 };
                if is_owed && !sending {
                    let from_ns = due_ns.saturating_sub(self.measure_ns);
                    self.pace.unsent_from = Some(Duration::from_nanos(from_ns));
                }
                if is_owed && due_ns <= now_ns && self.path().is_held_back(seat) {
                    held_back_at = Some(now_ns);
                    self.crew.record.trace(|recorder| recorder.held_back(now_ns));
                } else {
                    slack_ns = due_ns.min(self.end_ns).saturating_sub(now_ns);
                }
            }
            let Crew { paths, clock, record, .. } = &mut self.crew;
            worked |= paths[0].collect(clock, record, now_ns)?;
            let waiting = paths[0].is_waiting();
            if !sending && !waiting {
                return Ok(());
            }

            // Chores would delay the timing of an answer, so they wait for a quiet moment.
            let has_slack = !worked && slack_ns > SLACK_NS;
            let quiet = has_slack && !waiting;
            if now_ns.saturating_sub(self.swept_ns) > if quiet { SWEEP_NS } else { LATEST_SWEEP_NS }
            {
                if self.shared.failed.load(Relaxed) {
                    return Ok(());
                }
                self.sweep(now_ns)?;
            } else if has_slack && self.ahead.len() < self.most_ahead / if quiet { 1 } else { 4 } {
                self.generate(1)?;
            } else if idler.should_sleep(usize::from(worked)) {
                if slack_ns > WAKE_EARLY_NS {
                    let longest_ns = (slack_ns - WAKE_EARLY_NS).min(LONGEST_SLEEP_NS);
                    self.crew.record.trace(|recorder| recorder.sleeps(now_ns, longest_ns));
                    self.path().sleep(Duration::from_nanos(longest_ns), sending);
                    if self.shared.failed.load(Relaxed) {
                        return Ok(());
                    }
                    self.sweep(self.crew.clock.now_ns())?;
                } else {
                    idler.should_sleep(1);
                }
            }
        }
    }

    /// When the next message is due, and from which seat.
    fn next_due(&mut self) -> Result<(u64, usize), LoadError> {
        if self.ahead.is_empty() {
            self.generate(BATCH.min(self.most_ahead))?;
        }
        Ok(self
            .ahead
            .front()
            .map_or((u64::MAX, 0), |next| (self.start_ns + next.offset_ns, next.seat)))
    }

    /// Sends what is due, with one write for each socket, and says whether there was any.
    fn send_due(&mut self, now_ns: u64) -> Result<bool, LoadError> {
        let (due_ns, _) = self.next_due()?;
        if due_ns < self.measure_ns && self.measure_ns <= now_ns && due_ns + GRACE_NS < now_ns {
            // The warm-up's backlog is not the measured time's: start that on a new schedule.
            self.schedule.restart(self.ahead[0].work);
            self.ahead.iter_mut().for_each(|it| it.offset_ns = self.schedule.due_ns(it.work));
        }
        let Crew { paths, clock, record, .. } = &mut self.crew;
        let (path, mut sent) = (&mut paths[0], 0);
        while let Some(next) = self.ahead.front().filter(|_| sent < BATCH) {
            let due_ns = self.start_ns + next.offset_ns;
            if due_ns > now_ns || due_ns >= self.end_ns || !path.has_room(next.seat) {
                break;
            }
            let (bytes, measured) = (&next.bytes[..next.size], due_ns >= self.measure_ns);
            path.queue(next.seat, next.message.clone(), bytes, measured.then_some(due_ns), now_ns)?;
            if measured {
                record.count(&next.message, due_ns);
            }
            self.ahead.pop_front();
            sent += 1;
        }
        if sent > 0 {
            path.flush(clock, now_ns)?;
            self.pace.send_overrun = self.overrun(now_ns);
        }
        Ok(sent > 0)
    }

    /// Generates and encodes this thread's next `count` messages.
    fn generate(&mut self, count: usize) -> Result<(), LoadError> {
        let wanted = self.ahead.len() + count;
        while self.ahead.len() < wanted {
            let (thirds, message) = self.stream.next_message();
            let work = self.schedule.work(thirds);
            let Some((_, seat)) = self.crew.find(message.sender()) else { continue };
            let offset_ns = self.schedule.due_ns(work);
            let send_time = Time(self.crew.clock.wall.0 + self.start_ns + offset_ns);
            let mut bytes = [0; _];
            let size = self.path().encode(seat, &message, send_time, &mut bytes)?;
            self.ahead.push_back(Staged { work, offset_ns, seat, message, size, bytes });
        }
        Ok(())
    }

    fn sweep(&mut self, now_ns: u64) -> Result<(), LoadError> {
        self.swept_ns = now_ns;
        if self.shared.stop.load(Relaxed) {
            let ours = now_ns + STOP_NOTICE_NS;
            self.end_at(self.shared.stop_ns.fetch_min(ours, Relaxed).min(ours).min(self.end_ns));
        }
        let quotes = self.crew.record.outcomes.quotes();
        self.shared.quotes.fetch_add(quotes - self.quotes_shown, Relaxed);
        self.quotes_shown = quotes;
        self.crew.sweep()?;
        if let Some(meter) = &mut self.crew.record.meter {
            meter.tick(now_ns);
        }
        if now_ns < self.end_ns {
            self.crew.respond(&mut self.stream, now_ns >= self.measure_ns)?;
        }
        Ok(())
    }

    fn overrun(&self, time_ns: u64) -> Duration {
        Duration::from_nanos(time_ns.saturating_sub(self.end_ns))
    }
}

/// About how many messages the largest burst has, with room to spare.
fn burst_messages(plan: &Plan) -> usize {
    let Some(burst) = plan.traffic.burst else { return 0 };
    let quotes = plan.traffic.peak_rate(plan.rate) as f64 * burst.length_ns as f64 / 1e9;
    (quotes / plan.stream.quotes_per_message.unwrap_or(8) as f64 + quotes / 16.0) as usize
}
