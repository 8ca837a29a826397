//! `strikebook serve`: the exchange, until a signal stops it.

mod arguments;
mod ready;
#[cfg(feature = "nats")]
mod standby;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

pub(crate) use self::arguments::Arguments;
use crate::failure::Failure;
use crate::launch::{Audience, Launched};

/// How long a signal or a failure may go unnoticed.
const WATCH_PERIOD: Duration = Duration::from_millis(50);

fn on_signals<T>(register: impl Fn(i32) -> std::io::Result<T>) -> Result<(), Failure> {
    let registered =
        [SIGINT, SIGTERM].into_iter().try_for_each(|signal| register(signal).map(drop));
    registered.map_err(|cause| Failure::Run(format!("cannot handle signals: {cause}")))
}

pub(crate) fn run(mut arguments: Arguments) -> Result<(), Failure> {
    arguments.exchange.hosted = arguments.units.clone().map(|it| it.0);
    let Arguments { listen, pitch, complex_pitch, test_controls, floor, .. } = arguments;
    let audience = Audience::Clients { listen, pitch, complex_pitch, test_controls };
    let (flags, mut first_market) = (&arguments.exchange, None);
    let (config, stopping) = (flags.read_config()?, Arc::new(AtomicBool::new(false)));
    let watch_signals =
        || on_signals(|signal| signal_hook::flag::register(signal, stopping.clone()));
    let mut server = match () {
        #[cfg(feature = "nats")]
        () if arguments.standby => {
            watch_signals()?;
            standby::wait_to_take_over(&arguments, &config, audience)?
        }
        () => {
            let market = || {
                flags.market(&config).inspect(|it| first_market = test_controls.then(|| it.clone()))
            };
            let Launched { server, market, placement, .. } =
                flags.launch_with(&config, market, audience, floor)?;
            // Until now a signal has ended the process at once, which a slow start calls for.
            watch_signals()?;
            ready::announce(&arguments, (server.addresses(), server.pitch()), &market, &placement)?;
            server
        }
    };
    while !stopping.load(Ordering::Relaxed) {
        if let Some(symptom) = server.failure() {
            let cause = server.stop().err().map_or(symptom, |cause| cause.to_string());
            return Err(Failure::Run(format!("the server failed: {cause}")));
        }
        if let Some((market, call)) = first_market.as_ref().zip(server.take_reset()) {
            let listeners = server.listeners();
            server.stop().map_err(Failure::run)?;
            server = flags
                .prepare(|| Ok(None), &config, || Ok(market.clone()), audience, floor)?
                .start(listeners)?
                .server;
            tracing::info!("the exchange has been reset");
            call.answer_reset();
        }
        thread::sleep(WATCH_PERIOD);
    }
    server.stop().map_err(Failure::run)
}
