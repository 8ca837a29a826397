//! Whole traces, of an exchange that the test steps on a clock of its own.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use strikebook_shards::*;

use crate::stream::Kind;
use crate::trace::{self, Counters, Recorder, Sample, Samples, Settings, Source, Tracer};

const SERIES: SeriesId = SeriesId::new(ClassId(0), 0);
const NAMES: [&str; 7] = ["XYZ", "=1+1", " @SUM(A1)", "a,\"b\"\nc", "'d", "-2", "<script>"];

struct Rig {
    shards: Stepper,
    handle: Handle,
    origin: Instant,
}

impl Rig {
    fn new(stamps: bool) -> Self {
        let mut market = Market::new("2027-01-04".parse().unwrap());
        let class = market.add_class("XYZ", ClassRules::default()).unwrap();
        market.add_series(class, Series::new("XYZ270115C00012500".parse().unwrap())).unwrap();
        let (mut members, mut capacities) = (Members::new(), Capacities::default());
        let firm = members.add_firm(Firm::new(Efid(*b"FIRM"))).unwrap();
        members.add_session(Session::new(firm, Port::Order)).unwrap();
        capacities.orders = 1_000;
        let builder = Exchange::builder(market, members).capacities(capacities).stamps(stamps);
        let (shards, mut handles) = builder.stepped().unwrap();
        Self { shards, handle: handles.remove(0), origin: Instant::now() }
    }

    fn source(&self) -> Source {
        Source::Local(self.handle.meters())
    }

    fn trace(&self, samples: Option<Samples>) -> (Tracer, Recorder) {
        let settings = Settings {
            origin: self.origin,
            wall: Time(1_800_000_000_000_000_000),
            classes: NAMES.map(String::from).into(),
            sessions: vec![trace::Session::Id(SessionId(0))],
            samples,
        };
        let mut tracer = Tracer::start(self.source(), settings).unwrap();
        let mut recorder = tracer.recorder();
        recorder.begin(0);
        (tracer, recorder)
    }

    fn order(&mut self, number: u32, side: Side, size: u32) {
        let price = Price::from_cents(100);
        let order =
            NewOrder::limit(u64::from(number), Capacity::Customer, side, size, SERIES, price);
        self.handle.order(from(number), &order).unwrap();
    }

    /// Applies all that has been sent, at a time on the driver's clock.
    fn step(&mut self, at_ns: u64) {
        let now = self.handle.clock().at(self.origin + Duration::from_nanos(at_ns));
        while self.shards.step(now) + self.handle.poll(|_, _| {}).unwrap() > 0 {}
    }
}

fn from(number: u32) -> Origin {
    Origin::numbered(SessionId(0), number, Time(0))
}

fn sample(number: u32, class: u16, [due_ns, sent_ns, answered_ns]: [u64; 3]) -> Sample {
    let (kind, class) = (Kind::Order, Some(ClassId(class)));
    Sample { session: 0, number, kind, class, due_ns, sent_ns, answered_ns }
}

#[test]
fn the_samples_file_keeps_its_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("samples.csv");
    let samples = Samples::create(&path).unwrap();

    // Two orders in one batch, one that trades with both, and a cancel that names no class.
    let mut rig = Rig::new(true);
    let (tracer, mut recorder) = rig.trace(Some(samples.clone()));
    [1, 2].into_iter().for_each(|number| rig.order(number, Side::Buy, 1));
    rig.step(130);
    rig.order(3, Side::Sell, 5);
    rig.step(250);
    rig.handle.cancel(from(4), &Cancel::new(3)).unwrap();
    rig.step(370);
    recorder.record(sample(1, 0, [100, 101, 140]));
    recorder.record(sample(2, 0, [110, 112, 140]));
    recorder.record(sample(3, 0, [200, 203, 290]));
    recorder.record(Sample { kind: Kind::Cancel, class: None, ..sample(4, 0, [300, 304, 375]) });
    recorder.end();
    let trace = tracer.finish();
    assert_eq!((trace.samples, trace.stamps_lost, trace.failure()), (4, 0, None));
    assert_eq!(trace.stages.map(|stages| (stages.ring.max, stages.back.max)), Some((66, 40)));

    // A second run, with no stamps, of classes whose names a spreadsheet might misread.
    let (tracer, mut recorder) = Rig::new(false).trace(Some(samples));
    assert!(!tracer.has_stamps());
    (1..7).for_each(|class| recorder.record(sample(class.into(), class, [1_000, 1_001, 1_002])));
    let trace = tracer.finish();
    assert_eq!((trace.samples, trace.stamps_lost, trace.stages), (6, 0, None));
    assert!(trace.verdict.contains("start the server with --stamps"), "{}", trace.verdict);
    assert!(trace.to_string().contains(r#"a,\"b\"\nc"#), "{trace}");

    assert_eq!(fs::read_to_string(&path).unwrap(), include_str!("samples-v1.csv"));
}

#[test]
fn the_slowest_hundred_are_kept_and_lost_stamps_are_counted() {
    let mut rig = Rig::new(true);
    let (tracer, mut recorder) = rig.trace(None);
    (1..=990).for_each(|number| rig.order(number, Side::Buy, 1));
    rig.step(0);
    // Each latency from 1 to 1,000 comes once, and the last ten were never sent.
    for number in 1..=1_000 {
        recorder.record(sample(number, 0, [0, 0, u64::from(number) * 7 % 1_000 + 1]));
    }
    recorder.end();
    let trace = tracer.finish();
    assert!(trace.slowest.iter().map(|it| it.latency_ns).eq((901..=1_000).rev()));
    assert_eq!((trace.samples, trace.stamps_lost, trace.samples_lost), (1_000, 10, 0));
    assert_eq!(trace.stages.unwrap().engine.count, 990);
    assert!(trace.to_string().contains("10 messages' stamps were lost"), "{trace}");
    // Nine of those ten are among the slowest.
    assert_eq!(trace.slowest.iter().filter(|it| it.blame == "unknown").count(), 9);
}

#[test]
fn every_sample_is_read_or_counted_as_lost() {
    const SAMPLES: u32 = 2_000_000;
    let (tracer, mut recorder) = Rig::new(false).trace(None);
    (0..SAMPLES).for_each(|number| recorder.record(sample(number, 0, [0, 0, 1])));
    let trace = tracer.finish();
    assert_eq!(trace.samples + trace.samples_lost, u64::from(SAMPLES));
}

#[test]
fn only_stalls_in_the_measured_time_count_and_a_sleep_is_none() {
    const MS: u64 = 1_000_000;
    let rig = Rig::new(false);
    let (mut tracer, _first) = rig.trace(None);
    let mut recorder = tracer.recorder();
    recorder.begin(100 * MS);
    [0, 90 * MS, 103 * MS].into_iter().for_each(|now_ns| recorder.turn(now_ns));
    recorder.sleeps(103 * MS, 50 * MS);
    [153 * MS, 155 * MS].into_iter().for_each(|now_ns| recorder.turn(now_ns));
    let trace = tracer.finish();
    let threads: Vec<_> =
        trace.threads.iter().map(|it| (&*it.name, it.stalls, it.longest_stall_ns)).collect();
    let drivers = [("driver-0", Some(0), Some(0)), ("driver-1", Some(2), Some(3 * MS))];
    assert_eq!(threads, [drivers[0], drivers[1], ("shard-0", None, None)]);
    assert_eq!(trace.verdict, "No message was answered.");
}

#[test]
fn a_shard_s_load_is_of_the_time_between_two_readings() {
    let mut rig = Rig::new(false);
    (1..=500).for_each(|number| rig.order(number, Side::Buy, 1));
    rig.step(0);
    let before = Counters::read(&rig.source()).unwrap();
    rig.order(501, Side::Sell, 2);
    rig.step(0);
    let loads = Counters::read(&rig.source()).unwrap().since(&before);
    let figures: Vec<_> =
        loads.iter().map(|it| (it.commands, it.events, it.peak_ring_depth)).collect();
    assert_eq!(figures, [(1, 5, 2)]);
}

#[test]
fn a_file_that_cannot_be_written_is_named() {
    for path in ["/no/such/folder/samples.csv", "/dev/full"] {
        let error = Samples::create(Path::new(path)).unwrap_err();
        assert!(error.is_input() && error.to_string().contains(path), "{error}");
    }
}
