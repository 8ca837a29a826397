//! Results, the message that goes with a failure, and the guard that keeps a panic from C.

use std::cell::Cell;
use std::ffi::c_char;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{fmt, mem};

use strikebook_shards::{Closed, ParseError, SetupError, StartError, SubmitError};

use crate::{sb_class_id, sb_firm_id, sb_session_id};

/// What a call came to. After any but `SB_OK`, `sb_last_error` says more. A request that breaks a
/// trading rule is `SB_OK`, and is answered by `SB_EVENT_REJECTED`.
/// cbindgen:rename-all=None
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(i32)]
pub enum sb_result {
    /// It was done, or the command was taken.
    SB_OK = 0,
    /// Back-pressure: the command was not taken. Poll, and then send it again.
    SB_FULL = 1,
    /// The exchange was stopped. Every command that it took is answered.
    SB_STOPPED = 2,
    /// The handle was not polled for too long. It has lost events, and takes no more commands.
    SB_CUT_OFF = 3,
    /// A shard failed, which is a fault in Strikebook. The message has the cause.
    SB_SHARD_FAILED = 4,
    /// The session is not one of this handle's.
    SB_NOT_OUR_SESSION = 5,
    /// There is no such class, series, firm, session or handle.
    SB_UNKNOWN = 6,
    /// There are more away prices than can be sent at once.
    SB_TOO_MANY = 7,
    /// A class or series with that name is listed already.
    SB_LISTED = 8,
    /// The room that was set aside for new series or risk limits is used up.
    SB_NO_ROOM = 9,
    /// A setting, rule or limit cannot be used.
    SB_INVALID = 10,
    /// A null pointer, a wrong `size`, a value that its type does not have, malformed text, or too
    /// small a buffer.
    SB_BAD_ARGUMENT = 11,
    /// The handle is inside another call: its own `sb_poll`, or one on another thread.
    SB_BUSY = 12,
    /// The system refused memory, a thread, a descriptor or a CPU.
    SB_SYSTEM = 13,
    /// The library panicked, which is a fault in Strikebook. The object can now only be freed.
    SB_PANIC = 14,
}

const MESSAGE_SIZE: usize = 512;

thread_local! {
    static MESSAGE: Cell<[u8; MESSAGE_SIZE]> = const { Cell::new([0; MESSAGE_SIZE]) };
}

/// A failure whose message has been left for [`sb_last_error`].
#[derive(Debug, Clone, Copy)]
pub struct Fault(pub(crate) sb_result);

pub(crate) type Outcome<T = ()> = Result<T, Fault>;

impl Fault {
    /// It does not allocate, since back-pressure comes this way.
    #[cold]
    pub(crate) fn new(result: sb_result, message: impl fmt::Display) -> Self {
        let mut bytes = [0; MESSAGE_SIZE];
        // A message that does not fit is cut short, at the end of a character.
        let _ = write!(&mut bytes[..MESSAGE_SIZE - 1], "{message}");
        if let Err(error) = str::from_utf8(&bytes) {
            bytes[error.valid_up_to()] = 0;
        }
        MESSAGE.set(bytes);
        Self(result)
    }
}

/// A [`Fault`] from the name of its result and a format.
macro_rules! fail {
    ($result:ident, $($message:tt)*) => {
        $crate::Fault::new($crate::sb_result::$result, format_args!($($message)*))
    };
}
pub(crate) use fail;

/// Why the last call that failed on this thread did so, in one line of UTF-8. It is never NULL, and
/// is good until another call fails on this thread, or the thread ends.
#[unsafe(no_mangle)]
pub extern "C" fn sb_last_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// Runs the body of a call, and turns a panic into a result.
#[inline(always)]
pub(crate) fn guard(body: impl FnOnce() -> Outcome) -> sb_result {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => sb_result::SB_OK,
        Ok(Err(Fault(result))) => result,
        Err(panic) => {
            let owned = panic.downcast_ref::<String>().map(String::as_str);
            let Some(text) = owned.or(panic.downcast_ref::<&str>().copied()) else {
                // Dropping an unknown payload could panic again.
                mem::forget(panic);
                return fail!(SB_PANIC, "the library panicked").0;
            };
            fail!(SB_PANIC, "the library panicked: {text}").0
        }
    }
}

impl From<Closed> for Fault {
    fn from(cause: Closed) -> Self {
        let result = match cause {
            Closed::Stopped => sb_result::SB_STOPPED,
            Closed::CutOff => sb_result::SB_CUT_OFF,
            _ => sb_result::SB_SHARD_FAILED,
        };
        Self::new(result, cause)
    }
}

// The messages that hold an id are written again here, since C counts from 1.

impl From<SubmitError> for Fault {
    fn from(error: SubmitError) -> Self {
        let result = match error {
            SubmitError::Full => sb_result::SB_FULL,
            SubmitError::Closed(cause) => return cause.into(),
            SubmitError::NotOurSession(session) => {
                let session = sb_session_id::from(session).0;
                return fail!(SB_NOT_OUR_SESSION, "session {session} is not one of this handle's");
            }
            SubmitError::Unknown => sb_result::SB_UNKNOWN,
            SubmitError::TooMany => sb_result::SB_TOO_MANY,
            SubmitError::Listed => sb_result::SB_LISTED,
            SubmitError::NoRoom => sb_result::SB_NO_ROOM,
            _ => sb_result::SB_INVALID,
        };
        Self::new(result, error)
    }
}

impl From<SetupError> for Fault {
    fn from(error: SetupError) -> Self {
        let result = match error {
            SetupError::UnknownClass(class) => return sb_class_id::from(class).unknown(),
            SetupError::UnknownFirm(firm) => return sb_firm_id::from(firm).unknown(),
            SetupError::DuplicateClass(_) | SetupError::DuplicateSeries(_) => sb_result::SB_LISTED,
            SetupError::OutOfMemory(_) => sb_result::SB_SYSTEM,
            _ => sb_result::SB_INVALID,
        };
        Self::new(result, error)
    }
}

impl From<StartError> for Fault {
    fn from(error: StartError) -> Self {
        match error {
            StartError::Setup(error) => error.into(),
            _ => Self::new(sb_result::SB_SYSTEM, error),
        }
    }
}

impl From<ParseError> for Fault {
    fn from(error: ParseError) -> Self {
        Self::new(sb_result::SB_BAD_ARGUMENT, error)
    }
}
