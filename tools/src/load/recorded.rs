//! `load --from`: a journal's traffic in place of the stream, and its report.

use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Map, Value, json};
use strikebook_bench::load::MAX_TIME;
use strikebook_bench::load::recorded::{Played, Playing, Recording, play};
use strikebook_bench::stream::Kind;
use strikebook_shards::pin_current_thread;
use strikebook_shards::placement::Placement;

use super::Arguments;
use super::json::FORMAT_VERSION;
use super::machine::Machine;
use super::report::PROFILE;
use super::subject::Listing;
use super::text::{grouped, latency_table, line, name};
use crate::failure::Failure;
use crate::launch::Launched;
use crate::output::counted;
use crate::study::{self, Finished};

pub(super) fn parse_speed(text: &str) -> Result<f64, String> {
    let speed = text.strip_suffix('x').unwrap_or(text).parse().ok();
    speed
        .filter(|it| (0.001..=1e6).contains(it))
        .ok_or("it must be a number from 0.001 to 1000000".into())
}

pub(super) fn run(arguments: &Arguments, folder: &Path, stop: &AtomicBool) -> Result<(), Failure> {
    let (warmup, duration) =
        (arguments.warmup.unwrap_or_default(), arguments.duration.unwrap_or(MAX_TIME));
    if warmup.max(duration) > MAX_TIME || duration.is_zero() {
        return Err(Failure::input(
            "the duration must be above zero, and it and the warm-up at most 24 hours",
        ));
    }
    if arguments.exchange.data.has_journal() && arguments.study.rounds > Some(1) {
        return Err(Failure::input(
            "with --from each round needs a fresh server, so --rounds cannot go with a journal",
        ));
    }
    let config = arguments.exchange.read_config()?;
    let recording = Recording::read(&crate::replay::open(folder)?)?;
    let recording =
        recording.ok_or_else(|| Failure::Input(format!("{folder:?} holds no traffic")))?;
    let speed = arguments.speed.unwrap_or(1.0);
    let password = format!("{:010}", getrandom::u32().map_err(Failure::run)?);
    study::run(&arguments.study, arguments.json, |_| {
        let started = Timestamp::now();
        let Launched { mut server, placement, .. } =
            arguments.exchange.launch_for(&config, &recording, &password)?;
        let (at, handle) = (server.addresses(), server.take_handle().expect("one was asked for"));
        let idle = (placement.idle, placement.drivers.shared);
        let playing = Playing { speed, warmup, duration, idle, password: &password, stop };
        let drive = || {
            placement.drivers.cpus.first().map(|&cpu| pin_current_thread(cpu)).transpose()?;
            play(&recording, at, handle, playing)
        };
        let played = thread::scope(|scope| scope.spawn(drive).join());
        server.stop().map_err(|cause| Failure::Run(format!("the server failed: {cause}")))?;
        let played = played.map_err(|_| Failure::run("the driver failed"))??;
        if played.sent == 0 && !played.interrupted {
            return Err(Failure::input(
                "no request is due in the measured time: see --warmup, --duration and --speed",
            ));
        }
        let report = Report {
            arguments,
            recording: &recording,
            playing,
            placement: &placement,
            played,
            started,
        };
        Ok(Finished {
            json: report.json(),
            text: report.to_string(),
            failure: None,
            interrupted: report.played.interrupted,
        })
    })
}

struct Report<'a> {
    arguments: &'a Arguments,
    recording: &'a Recording,
    playing: Playing<'a>,
    placement: &'a Placement,
    played: Played,
    started: Timestamp,
}

impl Report<'_> {
    /// The quotes a second that were asked for, and that were answered.
    fn rates(&self) -> [u64; 2] {
        let rate = |time: Duration| {
            (self.played.quotes as f64 / time.as_secs_f64().max(1e-6)).round() as u64
        };
        [self.played.planned, self.played.measured].map(rate)
    }

    fn left_out(&self) -> Vec<&'static str> {
        let journal = (!self.arguments.exchange.data.has_journal()).then_some("a journal");
        ["a physical network"].into_iter().chain(journal).chain(["a market-data feed"]).collect()
    }

    fn warnings(&self) -> Vec<String> {
        let Recording { has_past, left_out, .. } = *self.recording;
        let is_late =
            self.played.measured > self.played.planned.mul_f64(1.01) + Duration::from_millis(10);
        let all = [
            (is_late, "the speed was not held".into()),
            (
                has_past,
                "the start of the journal was retired, and what was live there is not sent".into(),
            ),
            (
                left_out > 0,
                format!("{left_out} disconnects and malformed requests are not sent again"),
            ),
            (PROFILE == "debug", "this is a debug build: measure with --release".into()),
        ];
        let own = all.into_iter().filter_map(|(holds, text)| holds.then_some(text));
        own.chain(self.placement.warnings.iter().map(ToString::to_string)).collect()
    }

    fn json(&self) -> Value {
        let Self { arguments, recording, playing, placement, played, started } = self;
        let (listing, [target, achieved]) = (Listing::of(&recording.market), self.rates());
        let kinds =
            Kind::ALL.iter().zip(&played.by_kind).map(|(kind, it)| (kind.word(), it.percentiles()));
        let by_kind: Map<_, _> = kinds
            .filter(|(_, it)| it.count > 0)
            .map(|(word, it)| (word.into(), json!({ "latency_ns": it })))
            .collect();
        let workload = json!({
            "journal": { "messages": recording.size(), "length_ns": recording.length_ns() },
            "speed": playing.speed,
            "warmup_ns": playing.warmup.as_nanos() as u64,
            "duration_ns": arguments.duration.map(|it| it.as_nanos() as u64),
            "market": listing.fingerprint,
        });
        let settings = json!({
            "from": arguments.from.as_ref().map(|it| it.to_string_lossy()),
            "speed": playing.speed,
            "durability": arguments.exchange.data.word(),
            "net_threads": placement.net.cpus.len(),
            "shards": placement.shards.cpus.len(),
        });
        json!({
            "format": FORMAT_VERSION,
            "build": { "version": env!("CARGO_PKG_VERSION"), "profile": PROFILE },
            "started": format!("{started:.6}"),
            "stream_version": null,
            "settings": settings,
            "workload": workload,
            "machine": Machine::detect(),
            "placement": super::json::placement(placement),
            "classes": listing.classes,
            "series": listing.series,
            "sent": played.sent,
            "answered": played.from_due.percentiles().count,
            "trades": played.trades,
            "price_adjusted": played.adjusted,
            "fat_finger_rejects": played.fat_fingers,
            "target_rate": target,
            "achieved_rate": achieved,
            "measured_ns": played.measured.as_nanos() as u64,
            "latency_ns": played.from_due.percentiles(),
            "latency_from_send_ns": played.from_send.percentiles(),
            "by_kind": by_kind,
            "left_out": self.left_out(),
            "warnings": self.warnings(),
            "interrupted": played.interrupted,
            "failure": null,
        })
    }
}

impl Display for Report<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Self { recording: Recording { market, .. }, played, .. } = self;
        let (length, [target, achieved]) =
            (self.recording.length_ns() as f64 / 1e9, self.rates().map(grouped));
        let classes = counted(market.classes().len(), "class", "classes");
        line(out, "build", format_args!("strikebook {} ({PROFILE})", env!("CARGO_PKG_VERSION")))?;
        line(out, "machine", Machine::detect())?;
        line(out, "placement", self.placement)?;
        line(
            out,
            "market",
            format_args!("{} series in {classes}", grouped(market.series_count() as u64)),
        )?;
        line(
            out,
            "traffic",
            format_args!("{length:.2} s of a journal, at {}x", self.playing.speed),
        )?;
        line(out, "rate", format_args!("{achieved} quotes a second, of a target of {target}"))?;
        let [answered, sent] = [played.from_due.percentiles().count, played.sent].map(grouped);
        line(out, "answered", format_args!("{answered} of {sent} messages"))?;
        let kinds =
            Kind::ALL.into_iter().map(name).zip(&played.by_kind).chain([("all", &played.from_due)]);
        latency_table(out, "from due, µs", kinds.map(|(name, it)| (name, it.percentiles())))?;
        latency_table(out, "from send, µs", [("all", played.from_send.percentiles())])?;
        writeln!(out)?;
        line(out, "trades", grouped(played.trades))?;
        line(out, "adjusted", grouped(played.adjusted))?;
        let [fat, other] = [played.fat_fingers, played.rejected].map(grouped);
        line(out, "rejected", format_args!("{fat} as fat fingers, and {other} otherwise"))?;
        write!(out, "{:<11}{}", "left out", self.left_out().join(", "))?;
        self.warnings().iter().try_for_each(|warning| write!(out, "\nwarning: {warning}"))
    }
}
