//! `serve --standby`, until it has taken over.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::flag::register_conditional_shutdown;
use strikebook_net::admin::{Follows, HeldCall, Standing};
use strikebook_net::server::{Server, Standby};
use strikebook_replication::{Member, Progress};
use strikebook_shards::{DataFolder, Shadow};

use super::{Arguments, on_signals, ready};
use crate::config::Config;
use crate::failure::Failure;
use crate::launch::{Audience, Prepared, start_failure};

const LOOK: Duration = Duration::from_millis(10);

struct Following(Member);

impl Follows for Following {
    fn standing(&self) -> Standing {
        let Progress { lag, silence, trouble, .. } = self.0.progress();
        Standing { lag, silence, trouble }
    }

    fn show(&self, look: &mut dyn FnMut(&mut Shadow)) {
        self.0.with_shadow(|shadow| shadow.map(look));
    }
}

pub(super) fn wait_to_take_over(
    arguments: &Arguments,
    config: &Config,
    audience: Audience,
) -> Result<Server, Failure> {
    // A standby has nothing to save.
    let is_standby = Arc::new(AtomicBool::new(true));
    on_signals(|signal| register_conditional_shutdown(signal, 0, is_standby.clone()))?;
    let flags = &arguments.exchange;
    let own = flags.market(config)?;
    let Prepared { exchange, logins, settings, market, placement, .. } =
        flags.prepare(|| Ok(None), config, || Ok(own.clone()), audience, false)?;
    let member = flags.join_log(config)?;
    let standby = Standby::start(exchange, logins, &settings, Arc::new(Following(member.clone())))
        .map_err(start_failure)?;
    ready::announce(arguments, (standby.addresses, &standby.pitch), &market, &placement)?;

    let (folder, mut calls) = claim_when_due(&member, &standby, arguments.takeover_after)?;
    let began = Instant::now();
    is_standby.store(false, SeqCst);
    calls.extend(std::iter::from_fn(|| standby.take_call()));
    let prepared = flags.prepare(|| Ok(Some(folder)), config, || Ok(own), audience, false);
    let launched = prepared.and_then(|it| it.start(Some(standby.stop())));
    let outcome = || launched.as_ref().map(drop).map_err(Failure::to_string);
    calls.into_iter().for_each(|call| call.answer_takeover(outcome()));
    let server = launched?.server;
    tracing::info!(
        "has taken over, and started its exchange in {:.2} s",
        began.elapsed().as_secs_f64()
    );
    Ok(server)
}

/// Follows until a claim succeeds, and gives the calls that wait for that.
fn claim_when_due(
    member: &Member,
    standby: &Standby,
    after: Duration,
) -> Result<(DataFolder, Vec<HeldCall>), Failure> {
    // It is better to know now than with the primary fenced.
    let mut checked = 0;
    let mut look = || {
        let progress = member.progress();
        if std::mem::replace(&mut checked, progress.run) != progress.run {
            member
                .with_shadow(|it| it.map_or(Ok(()), |it| standby.check_succession(it.setup())))
                .map_err(start_failure)?;
        }
        // A log that has never had a primary waits for one.
        let is_due = progress.has_fenced || progress.epoch > 0 && progress.silence >= after;
        progress.failure.map_or(Ok(is_due), |it| Err(Failure::from(it)))
    };
    loop {
        thread::sleep(LOOK);
        let calls: Vec<_> = std::iter::from_fn(|| standby.take_call()).collect();
        if !look()? && calls.is_empty() {
            continue;
        }
        let caught_up = member.catch_up();
        if !look()? && calls.is_empty() {
            continue;
        }
        match caught_up.and_then(|()| member.take_over()) {
            Ok(folder) => return Ok((folder, calls)),
            Err(cause) => {
                tracing::warn!("has not taken over: {cause}");
                calls.into_iter().for_each(|call| call.answer_takeover(Err(cause.to_string())));
            }
        }
    }
}
