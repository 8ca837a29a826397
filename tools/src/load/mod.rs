//! `strikebook load`: a stream at a set rate, and a report of the latency.

mod arguments;
mod complex;
mod files;
mod fingerprint;
mod interrupt;
mod json;
mod machine;
mod profile;
mod progress;
mod recorded;
mod remote;
mod report;
mod subject;
mod text;
mod traffic;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use jiff::Timestamp;
use strikebook_bench::load::{self, LoadError, Plan, Progress, Tracing, Traffic, Watch};
use strikebook_bench::stream;

pub(crate) use self::arguments::Arguments;
use self::files::Files;
use self::machine::Machine;
use self::profile::Profile;
use self::progress::Bar;
use self::remote::Remote;
use self::report::Report;
use self::subject::{Ready, Stock};

use crate::failure::Failure;
use crate::launch::ExchangeFlags;
use crate::output;
use crate::study::{self, Finished, Run};

const DEFAULT_RATE: u64 = 200_000;
const DEFAULT_WARMUP: Duration = Duration::from_secs(1);
const DEFAULT_DURATION: Duration = Duration::from_secs(10);

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Self {
        if error.is_usage() { Self::input(error) } else { Self::run(error) }
    }
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let stop = interrupt::watch()?;
    if let Some(folder) = &arguments.from {
        return recorded::run(&arguments, folder, &stop);
    }
    let profile = arguments.profile.as_deref().map(Profile::read).transpose()?;
    if arguments.rate.is_some() && profile.as_ref().is_some_and(|it| it.own_rate().is_some()) {
        output::warn("--rate is not used, since the profile has rates: write 2x for twice --rate");
    }
    plan(&arguments, profile.as_ref(), None)?;
    let remote = Remote::new(&arguments)?;
    let (stock, files) = (Stock::new(&arguments.exchange)?, Files::check(&arguments)?);
    let mut runner = Runner { arguments: &arguments, profile, remote, stock, files, stop };
    study::run(&arguments.study, arguments.json, |run| runner.once(run))
}

/// The plan of the flags, or of a sweep's step at another rate. Its threads are not placed yet.
fn plan(
    arguments: &Arguments,
    profile: Option<&Profile>,
    rate: Option<u64>,
) -> Result<Plan, Failure> {
    let &Arguments { seed, makers, quotes_per_message, mix, arrival, burst, .. } = arguments;
    let rate =
        rate.or(profile.and_then(Profile::own_rate)).or(arguments.rate).unwrap_or(DEFAULT_RATE);
    let duration =
        arguments.duration.or(profile.and_then(Profile::length)).unwrap_or(DEFAULT_DURATION);
    let profile = profile.map_or(Vec::new(), |profile| profile.steps(rate));
    let plan = Plan {
        traffic: Traffic { arrival, burst, profile },
        threads: arguments.driver_threads,
        ..Plan::new(
            rate,
            duration,
            arguments.warmup.unwrap_or(DEFAULT_WARMUP),
            stream::Settings { seed, makers, quotes_per_message, mix },
        )
    };
    plan.check(None)?;
    Ok(plan)
}

/// What lasts from one run to the next.
struct Runner<'a> {
    arguments: &'a Arguments,
    profile: Option<Profile>,
    remote: Option<Remote<'a>>,
    stock: Stock,
    files: Files<'a>,
    stop: Arc<AtomicBool>,
}

impl Runner<'_> {
    fn once(&mut self, run: Run) -> Result<Finished, Failure> {
        let (arguments, started) = (self.arguments, Timestamp::now());
        let mut plan = plan(arguments, self.profile.as_ref(), run.rate)?;
        plan.duration = plan.duration.min(run.longest.unwrap_or(Duration::MAX));
        let stamps = arguments.exchange.stamps || arguments.samples.is_some() || run.stamps;
        let data = if run.floor { Default::default() } else { arguments.exchange.data.clone() };
        let flags = ExchangeFlags { stamps, data, ..*arguments.exchange.clone() };
        let floor = arguments.floor || run.floor;

        let Ready { subject, mut parts, running } = match &mut self.remote {
            Some(remote) => remote.connect(&flags, &self.stock.config, &plan),
            None if arguments.embedded => self.stock.embed(&flags, &plan, floor),
            None => self.stock.launch(&flags, &plan, floor),
        }?;
        let placement = &subject.placement;
        plan.cpus.clone_from(&placement.drivers.cpus);
        plan.idle = placement.idle;
        // Another process's threads may be on any CPU, and yielding one that no one wants costs little.
        plan.share_cpus = placement.drivers.shared || self.remote.is_some();

        let mut files = (!run.floor).then(|| self.files.open()).transpose()?;
        let samples = files.as_ref().and_then(|files| files.samples.clone());
        let tracing =
            stamps.then_some(Tracing { needs_stamps: arguments.exchange.stamps, samples });
        let mut bar = Bar::new(&plan);
        let progress = &mut |progress: Progress<'_>| {
            if let (Progress::Interval(interval), Some(files)) = (progress, &mut files) {
                files.log(interval);
            }
            bar.show(progress);
        };
        let watch = Watch { stop: &self.stop, progress, tracing };
        let results = match parts.pop_if(|_| arguments.connect.len() <= 1) {
            Some((market, target)) => {
                load::run(&market, target, &plan, watch).map(|it| (it, Vec::new()))
            }
            None => load::run_several(parts, &plan, watch),
        };
        drop(bar);
        // If our own server failed, that is the cause of whatever the driver saw.
        running.stop()?;

        let (chain, profile) = (arguments.exchange.chain.as_deref(), arguments.profile.as_deref());
        let (machine, (results, each)) = (Machine::detect(), results?);
        let processes = arguments.connect.iter().copied().zip(each).collect();
        let report = Report { machine, started, subject, chain, profile, plan, results, processes };
        let failure = report.results.failure().or(files.and_then(|files| files.failure.clone()));
        let (mut json, text) = (json::value(&report), report.to_string());
        json["failure"] = failure.clone().into();
        Ok(Finished { json, text, failure, interrupted: report.results.interrupted })
    }
}
