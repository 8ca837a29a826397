//! The timed loop. It sends each message when it is due, whatever has or has not been answered.

use std::collections::VecDeque;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use strikebook_engine::Time;
use strikebook_shards::{Idler, pin_current_thread};

use super::crew::Crew;
use super::link::Encoded;
use super::{LoadError, Plan, Progress};
use crate::stream::{Message, Stream};

/// Messages that are generated and encoded ahead. They fit in a second-level cache.
const AHEAD: usize = 256;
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
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

/// How well the schedule was kept, by the thread that kept it worst.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pace {
    /// Whether the run ended with messages still due.
    pub(super) left_unsent: bool,
    /// The measured time in which a message was due and the server had no room for it.
    pub(super) held_back: Duration,
    /// How long after the end the last message was sent, and the last answer came.
    pub(super) send_overrun: Duration,
    pub(super) answer_overrun: Duration,
}

impl Pace {
    /// Whether that was for long enough to blame the server.
    pub(super) fn was_held_back(&self, duration: Duration) -> bool {
        self.held_back > duration / 10
    }

    fn worse(self, other: Self) -> Self {
        Self {
            left_unsent: self.left_unsent || other.left_unsent,
            held_back: self.held_back.max(other.held_back),
            send_overrun: self.send_overrun.max(other.send_overrun),
            answer_overrun: self.answer_overrun.max(other.answer_overrun),
        }
    }
}

#[derive(Debug, Default)]
struct Shared {
    ready: AtomicUsize,
    finished: AtomicUsize,
    failed: AtomicBool,
    start_ns: OnceLock<u64>,
    quotes: AtomicU64,
}

/// Runs the warm-up and the measured time.
///
/// Every thread generates the whole stream and sends its own sessions' part, so the stream does
/// not depend on the number of threads, and they share nothing on the timed path.
pub(super) fn run(
    mut crew: Crew,
    stream: Stream,
    plan: &Plan,
    progress: &mut impl FnMut(Progress),
) -> Result<(Crew, Pace), LoadError> {
    let streams = crew.meanwhile(|| vec![stream; plan.threads])?;
    let (clock, shared) = (crew.clock, &Shared::default());
    let (results, finished) = mpsc::channel();
    let parts = thread::scope(|scope| {
        for (index, (crew, stream)) in crew.split(plan.threads).into_iter().zip(streams).enumerate()
        {
            let results = results.clone();
            let work = move || {
                let result =
                    Driver::new(crew, stream, plan, shared).run(plan.cpus.get(index).copied());
                shared.failed.fetch_or(result.is_err(), Relaxed);
                let _ = results.send(result);
            };
            let spawned =
                thread::Builder::new().name(format!("driver-{index}")).spawn_scoped(scope, work);
            if let Err(error) = spawned {
                shared.failed.store(true, Relaxed);
                return Err(LoadError::Thread(error));
            }
        }
        drop(results);
        let mut parts = Vec::new();
        loop {
            match finished.recv_timeout(PROGRESS_INTERVAL) {
                Ok(part) => parts.push(part?),
                Err(RecvTimeoutError::Disconnected) => return Ok(parts),
                Err(RecvTimeoutError::Timeout) => {
                    let elapsed_ns =
                        shared.start_ns.get().map_or(0, |start| clock.now_ns() - start);
                    let elapsed = Duration::from_nanos(elapsed_ns);
                    progress(Progress::Running { elapsed, quotes: shared.quotes.load(Relaxed) });
                }
            }
        }
    })?;
    let joined = parts.into_iter().reduce(|all, one| (all.0.join(one.0), all.1.worse(one.1)));
    Ok(joined.expect("a plan has at least one thread"))
}

struct Staged {
    /// From the start of the schedule.
    offset_ns: u64,
    link: usize,
    message: Message,
    size: usize,
    bytes: Encoded,
}

struct Driver<'a> {
    crew: Crew,
    stream: Stream,
    plan: &'a Plan,
    shared: &'a Shared,
    ahead: VecDeque<Staged>,
    /// The start of the schedule, of the measured time, and its end.
    start_ns: u64,
    measure_ns: u64,
    end_ns: u64,
    pace: Pace,
    swept_ns: u64,
    quotes_shown: u64,
}

impl<'a> Driver<'a> {
    fn new(crew: Crew, stream: Stream, plan: &'a Plan, shared: &'a Shared) -> Self {
        Self {
            start_ns: crew.clock.now_ns(),
            crew,
            stream,
            plan,
            shared,
            ahead: VecDeque::with_capacity(AHEAD),
            measure_ns: 0,
            end_ns: 0,
            pace: Pace::default(),
            swept_ns: 0,
            quotes_shown: 0,
        }
    }

    fn run(mut self, cpu: Option<usize>) -> Result<(Crew, Pace), LoadError> {
        cpu.map(pin_current_thread).transpose()?;
        self.generate(AHEAD)?;
        self.meet(&self.shared.ready)?;
        // The others may be napping, so the start is put off until they have woken.
        self.start_ns = *self.shared.start_ns.get_or_init(|| self.crew.clock.now_ns() + 10_000_000);
        self.measure_ns = self.start_ns + self.plan.warmup.as_nanos() as u64;
        self.end_ns = self.measure_ns + self.plan.duration.as_nanos() as u64;

        self.drive()?;
        let heard_ns = self.crew.links.iter().map(|link| link.requests.heard_ns).max();
        self.pace.answer_overrun = self.overrun(heard_ns.unwrap_or(0)).max(self.pace.send_overrun);
        self.crew.links.iter_mut().for_each(|link| link.forget_unsent());
        self.meet(&self.shared.finished)?;
        Ok((self.crew, self.pace))
    }

    /// Waits for the other threads, and keeps this one's sessions alive meanwhile.
    fn meet(&mut self, arrived: &AtomicUsize) -> Result<(), LoadError> {
        arrived.fetch_add(1, Relaxed);
        let (threads, failed) = (self.plan.threads, &self.shared.failed);
        self.crew.serve_until(|_| arrived.load(Relaxed) == threads || failed.load(Relaxed))
    }

    fn drive(&mut self) -> Result<(), LoadError> {
        let mut idler = Idler::new(self.plan.idle, self.plan.share_cpus);
        let (mut sending, mut held_back_at) = (true, None);
        while sending || self.crew.is_waiting() {
            let now_ns = self.crew.clock.now_ns();
            if let Some(then_ns) = held_back_at.take().filter(|&then_ns| then_ns >= self.measure_ns)
            {
                self.pace.held_back += Duration::from_nanos(now_ns - then_ns);
            }
            let (mut worked, mut slack_ns) = (false, u64::MAX);
            if sending {
                worked = self.send_due(now_ns)?;
                let (due_ns, link) = self.next_due()?;
                sending = due_ns < self.end_ns && now_ns < self.end_ns + GRACE_NS;
                self.pace.left_unsent = !sending && due_ns < self.end_ns;
                if due_ns <= now_ns && self.crew.links[link].is_held_back() {
                    held_back_at = Some(now_ns);
                } else {
                    slack_ns = due_ns.saturating_sub(now_ns);
                }
            }
            let mut waiting = false;
            for link in self.crew.links.iter_mut().filter(|link| link.is_waiting()) {
                worked |= link.receive(&self.crew.clock, &mut self.crew.record)?;
                worked |= link.flush(&self.crew.clock, now_ns)?;
                waiting = true;
            }

            // Chores would delay the timing of an answer, so they wait for a quiet moment.
            let has_slack = !worked && slack_ns > SLACK_NS;
            let quiet = has_slack && !waiting;
            if now_ns.saturating_sub(self.swept_ns) > if quiet { SWEEP_NS } else { LATEST_SWEEP_NS }
            {
                if self.shared.failed.load(Relaxed) {
                    break;
                }
                self.sweep(now_ns)?;
            } else if has_slack && self.ahead.len() < if quiet { AHEAD } else { AHEAD / 4 } {
                self.generate(1)?;
            } else if idler.should_sleep(usize::from(worked)) {
                if slack_ns > WAKE_EARLY_NS {
                    let longest_ns = (slack_ns - WAKE_EARLY_NS).min(LONGEST_SLEEP_NS);
                    self.crew.sleep(Duration::from_nanos(longest_ns), sending);
                    self.sweep(self.crew.clock.now_ns())?;
                } else {
                    idler.should_sleep(1);
                }
            }
        }
        Ok(())
    }

    /// When the next message is due, and on which link.
    fn next_due(&mut self) -> Result<(u64, usize), LoadError> {
        if self.ahead.is_empty() {
            self.generate(BATCH)?;
        }
        Ok((self.start_ns + self.ahead[0].offset_ns, self.ahead[0].link))
    }

    /// Sends what is due, with one write for each socket, and says whether there was any.
    fn send_due(&mut self, now_ns: u64) -> Result<bool, LoadError> {
        let (due_ns, _) = self.next_due()?;
        if due_ns < self.measure_ns && self.measure_ns <= now_ns && due_ns + GRACE_NS < now_ns {
            // The warm-up's backlog is not the measured time's: start that on a new schedule.
            self.start_ns += self.measure_ns - due_ns;
        }
        let mut sent = 0;
        while let Some(next) = self.ahead.front().filter(|_| sent < BATCH) {
            let (due_ns, link) = (self.start_ns + next.offset_ns, &mut self.crew.links[next.link]);
            if due_ns > now_ns
                || due_ns >= self.end_ns
                || link.is_held_back()
                || link.socket.is_full()
            {
                break;
            }
            let measured = due_ns >= self.measure_ns;
            if measured {
                self.crew.record.mix.count(&next.message);
            }
            link.queue(
                next.message.clone(),
                &next.bytes[..next.size],
                measured.then_some(due_ns),
                now_ns,
            );
            self.ahead.pop_front();
            sent += 1;
        }
        if sent > 0 {
            for link in &mut self.crew.links {
                link.flush(&self.crew.clock, now_ns)?;
            }
            self.pace.send_overrun = self.overrun(now_ns);
        }
        Ok(sent > 0)
    }

    /// Generates and encodes this thread's next `count` messages.
    fn generate(&mut self, count: usize) -> Result<(), LoadError> {
        let wanted = self.ahead.len() + count;
        while self.ahead.len() < wanted {
            let (thirds, message) = self.stream.next_message();
            let Some(link) = self.crew.link_of(message.sender()) else { continue };
            let offset_ns =
                (u128::from(thirds) * 1_000_000_000 / u128::from(3 * self.plan.rate)) as u64;
            let send_time = Time(self.crew.clock.wall.0 + self.start_ns + offset_ns);
            let mut bytes = [0; _];
            let size = self.crew.links[link].encode(&message, send_time, &mut bytes)?;
            self.ahead.push_back(Staged { offset_ns, link, message, size, bytes });
        }
        Ok(())
    }

    fn sweep(&mut self, now_ns: u64) -> Result<(), LoadError> {
        self.swept_ns = now_ns;
        let quotes = self.crew.record.outcomes.quotes();
        self.shared.quotes.fetch_add(quotes - self.quotes_shown, Relaxed);
        self.quotes_shown = quotes;
        self.crew.sweep()?;
        if now_ns < self.end_ns {
            self.crew.respond(&mut self.stream, now_ns >= self.measure_ns)?;
        }
        Ok(())
    }

    fn overrun(&self, time_ns: u64) -> Duration {
        Duration::from_nanos(time_ns.saturating_sub(self.end_ns))
    }
}
