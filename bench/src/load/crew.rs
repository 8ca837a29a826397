//! The sessions that one thread looks after, and the untimed ways to use them.

use std::thread;
use std::time::Duration;

use strikebook_engine::{SessionId, Time};
use strikebook_shards::Handle;

use super::clock::Clock;
use super::counts::Record;
use super::ledger::{Ledger, Places};
use super::path::{Direct, Encoded, Path, Sockets};
use super::requests::Requests;
use super::{Listeners, LoadError, Login, MOST_NOTICES, Plan};
use crate::stream::{Message, Notice, Sender};

/// How many messages may be unanswered, shared evenly among the sessions. Past that the driver
/// holds back, which bounds its memory and the time that an overloaded run takes to end.
const WINDOW: usize = 20_480;
/// Every session is looked after this often, even while one of them has a long run of messages.
const LATEST_SWEEP_NS: u64 = 50_000_000;
const NAP: Duration = Duration::from_millis(2);
/// A sleep watches only one path, so with several it is short.
const SHORT_NAP: Duration = Duration::from_micros(200);

/// Before and after the timed part, one crew has every driver thread's path.
pub(super) struct Crew {
    pub(super) paths: Vec<Box<dyn Path>>,
    pub(super) clock: Clock,
    pub(super) record: Record,
    /// Room for the auctions of one look at them.
    pub(super) heard: Vec<Notice>,
    /// When an untimed send last looked after every session.
    served_ns: u64,
}

impl Crew {
    pub(super) fn log_in(
        listeners: &Listeners,
        plan: &Plan,
        places: &Places,
    ) -> Result<Self, LoadError> {
        let mut crew = Self::new(Clock::start(), Vec::new());
        // Sixteen digits, of which the first six differ from those of a run that was cut short
        // and left its orders behind.
        let id_base = (100_000 + crew.clock.wall.0 / 10_000_000 % 900_000) * 10_000_000_000;
        let mut paths: Vec<_> = (0..plan.threads).map(|_| Sockets::default()).collect();
        for (index, login) in listeners.logins.iter().enumerate() {
            let requests = requests(plan, index, login, id_base, places);
            paths[plan.thread_of(index)].log_in(listeners, login, requests)?;
            for path in &mut paths {
                path.sweep(&crew.clock, &mut crew.record)?;
            }
        }
        crew.paths = paths.into_iter().map(|path| Box::new(path) as _).collect();
        Ok(crew)
    }

    pub(super) fn embed(handles: Vec<Handle>, plan: &Plan, places: &Places) -> Self {
        let mut paths: Vec<_> = handles.into_iter().map(Direct::new).collect();
        for (index, sender) in plan.senders().into_iter().enumerate() {
            let requests = requests(plan, index, &Login::demo(sender), 0, places);
            paths[plan.thread_of(index)].seat(embedded_session(plan, index), requests);
        }
        Self::new(Clock::start(), paths.into_iter().map(|path| Box::new(path) as _).collect())
    }

    fn new(clock: Clock, paths: Vec<Box<dyn Path>>) -> Self {
        Self {
            paths,
            clock,
            record: Record::default(),
            heard: Vec::with_capacity(MOST_NOTICES),
            served_ns: 0,
        }
    }

    /// A crew for each path.
    pub(super) fn split(self) -> Vec<Self> {
        self.paths.into_iter().map(|path| Self::new(self.clock, vec![path])).collect()
    }

    pub(super) fn join(mut self, other: Self) -> Self {
        self.paths.extend(other.paths);
        self.record.add(&other.record);
        self
    }

    /// A sender's path and its seat there.
    pub(super) fn find(&self, sender: Sender) -> Option<(usize, usize)> {
        self.paths.iter().enumerate().find_map(|(index, path)| {
            let seat = (0..path.seats()).find(|&seat| path.requests(seat).sender == sender)?;
            Some((index, seat))
        })
    }

    pub(super) fn session(&mut self, sender: Sender) -> Option<&mut Requests> {
        self.find(sender).map(|(path, seat)| self.paths[path].requests_mut(seat))
    }

    pub(super) fn sessions(&self) -> impl Iterator<Item = &Requests> {
        self.paths.iter().flat_map(|path| (0..path.seats()).map(|seat| path.requests(seat)))
    }

    pub(super) fn ledgers(&self) -> impl Iterator<Item = &Ledger> {
        self.sessions().map(|requests| &requests.ledger)
    }

    /// Looks after every session once, and says whether anything moved.
    pub(super) fn sweep(&mut self) -> Result<bool, LoadError> {
        let mut moved = false;
        for path in &mut self.paths {
            moved |= path.sweep(&self.clock, &mut self.record)?;
        }
        Ok(moved)
    }

    /// Looks after the sessions until `done`.
    pub(super) fn serve_until(
        &mut self,
        mut done: impl FnMut(&Self) -> bool,
    ) -> Result<(), LoadError> {
        let nap = if self.paths.len() == 1 { NAP } else { SHORT_NAP };
        loop {
            let moved = self.sweep()?;
            if done(self) {
                return Ok(());
            } else if !moved {
                let owed = self.paths.iter().position(|path| path.is_waiting());
                self.paths[owed.unwrap_or(0)].sleep(nap, false);
            }
        }
    }

    /// Sends a message that is not timed, as fast as the exchange takes them.
    pub(super) fn send(&mut self, message: Message) -> Result<(), LoadError> {
        let (path, seat) = self.find(message.sender()).expect("the whole crew has every sender");
        let now_ns = self.clock.now_ns();
        if !self.paths[path].has_room(seat) || now_ns - self.served_ns > LATEST_SWEEP_NS {
            self.served_ns = now_ns;
            self.serve_until(|crew| crew.paths[path].has_room(seat))?;
        }
        self.queue((path, seat), message, None, self.clock.now_ns())
    }

    /// Encodes and queues a message at once. None may have been encoded ahead of it.
    pub(super) fn queue(
        &mut self,
        (path, seat): (usize, usize),
        message: Message,
        due_ns: Option<u64>,
        now_ns: u64,
    ) -> Result<(), LoadError> {
        let (path, mut bytes): (_, Encoded) = (&mut self.paths[path], [0; _]);
        let size = path.encode(seat, &message, Time(self.clock.wall.0 + now_ns), &mut bytes)?;
        path.queue(seat, message, &bytes[..size], due_ns, now_ns)
    }

    /// Waits until every message has been answered, and every away price applied.
    pub(super) fn settle(&mut self) -> Result<(), LoadError> {
        self.ask_all(|path, now_ns| path.sync(now_ns))
    }

    /// Ends every session, and waits until the server has, so that its logins are free again.
    pub(super) fn log_out(&mut self) -> Result<(), LoadError> {
        self.ask_all(|path, now_ns| path.leave(now_ns))
    }

    fn ask_all(&mut self, ask: impl Fn(&mut dyn Path, u64)) -> Result<(), LoadError> {
        let now_ns = self.clock.now_ns();
        self.paths.iter_mut().for_each(|path| ask(&mut **path, now_ns));
        self.serve_until(|crew| !crew.paths.iter().any(|path| path.is_waiting()))
    }

    /// Does something slow on another thread, and keeps the sessions alive meanwhile.
    pub(super) fn meanwhile<T: Send>(
        &mut self,
        task: impl FnOnce() -> T + Send,
    ) -> Result<T, LoadError> {
        thread::scope(|scope| {
            let task =
                thread::Builder::new().spawn_scoped(scope, task).map_err(LoadError::Thread)?;
            self.serve_until(|_| task.is_finished())?;
            Ok(task.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }
}

fn requests(plan: &Plan, index: usize, login: &Login, id_base: u64, places: &Places) -> Requests {
    let senders = plan.senders();
    let ledger = Ledger::new(places, matches!(senders[index], Sender::Maker(_)));
    let window = WINDOW / (senders.len() - 1);
    Requests::new((index, senders[index]), login.name(), id_base, window, ledger)
}

/// The session that [`embedded_members`](super::embedded_members) gives one of the plan's senders.
pub(super) fn embedded_session(plan: &Plan, index: usize) -> Option<SessionId> {
    let senders = plan.senders();
    let before = senders[..index].iter().filter(|&&sender| sender != Sender::Feed).count();
    (senders[index] != Sender::Feed).then_some(SessionId(before as u16))
}
