//! Ctrl-C, which ends a run early the first time and the process the second.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::failure::Failure;
use crate::output;

/// `timeout` and the like signal a process and then its group, which is one request and not two.
const ECHO: Duration = Duration::from_millis(50);

/// A flag that SIGINT or SIGTERM sets.
pub(super) fn watch() -> Result<Arc<AtomicBool>, Failure> {
    let stop = Arc::new(AtomicBool::new(false));
    let start = |stop: Arc<AtomicBool>| -> io::Result<()> {
        let mut signals = Signals::new([SIGINT, SIGTERM])?;
        let listen = move || {
            let mut first = None;
            for signal in signals.forever() {
                if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                    let _ = emulate_default_handler(signal);
                } else if !stop.swap(true, Relaxed) {
                    // Standard error may be a full pipe, which must not keep the next signal out.
                    let note = || {
                        output::note(
                            "stopping, to write the report: interrupt again to quit at once",
                        )
                    };
                    let _ = thread::Builder::new().spawn(note);
                }
            }
        };
        thread::Builder::new().name("signals".into()).spawn(listen).map(drop)
    };
    start(stop.clone()).map_err(|cause| Failure::Run(format!("cannot handle signals: {cause}")))?;
    Ok(stop)
}
