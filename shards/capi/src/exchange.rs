//! Running the shards: on threads of their own, or step by step on the caller's.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::{mem, thread};

use strikebook_shards::{
    Builder, Closed, Exchange, Handle, ShardFailure, StartError, Stepper, Time,
};

use crate::{
    Fault, Out, Outcome, build, fail, free, guard, lock, object, read, sb_builder, sb_handle,
    sb_result, sb_settings, sb_time,
};

/// A running exchange. Any thread may use it.
pub struct sb_exchange(Mutex<Running>);

struct Running {
    shards: Shards,
    /// Each is `None` once it has been taken.
    handles: Vec<Option<Handle>>,
}

enum Shards {
    Threaded(Exchange),
    Stepped(Box<Stepper>),
    Stopped(Result<(), ShardFailure>),
}

type Start = fn(Builder) -> Result<(Shards, Vec<Handle>), StartError>;

/// It waits for the shards on a thread of its own. Rust keeps a record of any thread that waits on a
/// channel, and never frees that of C's main thread, which leak checkers then report.
fn threaded(builder: Builder) -> Result<(Shards, Vec<Handle>), StartError> {
    let started = thread::Builder::new().spawn(|| builder.start())?.join();
    let (exchange, handles) = started.unwrap_or_else(|panic| resume_unwind(panic))?;
    Ok((Shards::Threaded(exchange), handles))
}

fn stepped(builder: Builder) -> Result<(Shards, Vec<Handle>), StartError> {
    builder.stepped().map(|(stepper, handles)| (Shards::Stepped(stepper.into()), handles))
}

impl Running {
    fn stepper(&mut self) -> Outcome<&mut Stepper> {
        match &mut self.shards {
            Shards::Stepped(stepper) => Ok(stepper),
            Shards::Threaded(_) => Err(fail!(SB_INVALID, "the exchange runs on its own threads")),
            Shards::Stopped(_) => Err(Closed::Stopped.into()),
        }
    }
}

unsafe fn run(exchange: *mut sb_exchange, body: impl FnOnce(&mut Running) -> Outcome) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| body(&mut *lock(&unsafe { object(exchange, "exchange") }?.0, "exchange")?))
}

unsafe fn start(
    builder: *mut sb_builder,
    settings: *const sb_settings,
    exchange: *mut *mut sb_exchange,
    how: Start,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        let out = Out::object(exchange, "exchange");
        build(builder, |draft| {
            let out = out?;
            let mut builder = draft.builder()?;
            if !settings.is_null() {
                builder = read(settings)?.apply(builder);
            }
            let (shards, handles) = how(builder)?;
            out.put_boxed(sb_exchange::new(shards, handles))
        })
    }
}

/// Starts a thread for each shard, and returns once all are ready. `settings` may be NULL. The
/// builder is copied, and is still yours to free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_start(
    builder: *mut sb_builder,
    settings: *const sb_settings,
    exchange: *mut *mut sb_exchange,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { start(builder, settings, exchange, threaded) }
}

/// As `sb_start`, but with no threads. You run the shards with `sb_step`, on a clock of your own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_start_stepped(
    builder: *mut sb_builder,
    settings: *const sb_settings,
    exchange: *mut *mut sb_exchange,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { start(builder, settings, exchange, stepped) }
}

/// Takes the handle with this number, from 0, for you to use and free. Each can be taken once.
/// Take and poll every handle that has a session.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_take_handle(
    exchange: *mut sb_exchange,
    number: u32,
    handle: *mut *mut sb_handle,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        let out = Out::object(handle, "handle");
        run(exchange, |running| {
            let (out, count) = (out?, running.handles.len());
            let place = running.handles.get_mut(number as usize).ok_or_else(|| {
                fail!(SB_UNKNOWN, "there is no handle {number}: they are 0 to {}", count - 1)
            })?;
            let taken = place
                .take()
                .ok_or_else(|| fail!(SB_UNKNOWN, "handle {number} was taken already"))?;
            out.put_boxed(sb_handle::new(taken))
        })
    }
}

/// Fires a stepped exchange's timers that are due at `now`, applies a bounded batch from each ring,
/// and says how much it did. Step and poll in turn until both give 0. A time that goes back counts
/// as the latest one given. `work` may be NULL. A shard that fails is reported by `sb_poll`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_step(
    exchange: *mut sb_exchange,
    now: sb_time,
    work: *mut usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        let out = Out::zeroed(work);
        run(exchange, |running| out.put(running.stepper()?.step(Time(now))))
    }
}

/// When a stepped exchange's next timer is due, or `UINT64_MAX` if none is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_next_timer(exchange: *mut sb_exchange, due: *mut sb_time) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        run(exchange, |running| {
            let next = running.stepper()?.next_timer();
            Out::needed(due, "due")?.put(next.map_or(u64::MAX, |time| time.0))
        })
    }
}

/// Refuses new commands, applies every one that was taken, and ends the threads. It never waits for
/// a handle to be polled. Each handle can afterwards poll its last events, and then gets
/// `SB_STOPPED`. The result is `SB_SHARD_FAILED` if a shard ever failed. It may be called again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_stop(exchange: *mut sb_exchange) -> sb_result {
    let stop = |running: &mut Running| {
        let outcome = match mem::replace(&mut running.shards, Shards::Stopped(Ok(()))) {
            Shards::Threaded(exchange) => exchange.stop(),
            Shards::Stepped(stepper) => stepper.stop(),
            Shards::Stopped(outcome) => outcome,
        };
        running.shards = Shards::Stopped(outcome.clone());
        outcome.map_err(|cause| Fault::new(sb_result::SB_SHARD_FAILED, cause))
    };
    // SAFETY: the caller keeps the crate's contract.
    unsafe { run(exchange, stop) }
}

/// Stops and frees an exchange, or does nothing with NULL. The handles that were taken stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_exchange_free(exchange: *mut sb_exchange) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { free(exchange) })
}

impl sb_exchange {
    fn new(shards: Shards, handles: Vec<Handle>) -> Self {
        Self(Mutex::new(Running { shards, handles: handles.into_iter().map(Some).collect() }))
    }

    /// Wraps an exchange that was started in Rust, so that a test can give it a shard that fails.
    #[doc(hidden)]
    pub fn adopt(exchange: Exchange, handles: Vec<Handle>) -> *mut Self {
        Box::into_raw(Box::new(Self::new(Shards::Threaded(exchange), handles)))
    }
}

/// C may call from any thread.
const _: fn() = || {
    fn shared<T: Sync>() {}
    shared::<sb_builder>();
    shared::<sb_exchange>();
};
