//! What a journal costs, and how fast one is recovered. Its folder is under `TMPDIR`.

use std::fs;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::{Duration, Instant};

use strikebook_bench::load::Plan;
use strikebook_net::server::{Server, Settings};
use strikebook_shards::{Builder, DataFolder, Durability};

use crate::cpu::{busy_ns, total};
use crate::row::{Outcome, Row, Setup, Spread, turns};
use crate::saturation::{Script, saturate};
use crate::wire::Wire;

const UNIT: &str = "ns a quote";

/// Measures a new server, with its folder if it has one.
fn measure<T>(
    wire: &Wire<'_>,
    durability: Option<Durability>,
    work: impl Fn(&Wire<'_>, &Server, &Path) -> Outcome<T>,
) -> Outcome<T> {
    let (folder, beside) = (tempfile::tempdir()?, wire.beside_journal());
    let wire = if durability.is_some() { &beside } else { wire };
    let data = durability.map(|it| DataFolder::open(&folder, it)).transpose()?;
    let server =
        wire.server_with(|it| data.into_iter().fold(it, Builder::data), Settings::default())?;
    let measured = work(wire, &server, folder.path());
    server.stop()?;
    measured
}

/// `journal_write` and `journal_sync`: the busy time of the network thread and the shard for a
/// quote, over that with no journal. `drive` gives a rate, in millions of quotes a second.
fn busy(
    wire: &Wire<'_>,
    suffix: &str,
    drive: impl Fn(&Wire<'_>, &Server) -> Outcome<f64>,
) -> Outcome<Vec<Row>> {
    let work = |wire: &Wire<'_>, server: &Server, _: &Path| {
        let before = busy_ns(server)?;
        let rate = drive(wire, server)?;
        Ok([(busy_ns(server)? - before) / total(server, "quotes_total")?, rate])
    };
    let side = |durability| move || measure(wire, durability, work);
    let mut sides = [None, Some(Durability::Write), Some(Durability::Sync)].map(side);
    let all: Vec<Vec<[f64; 2]>> =
        turns(wire.setup.rounds, &mut sides.each_mut().map(|it| it as _))?;
    let figures = |side: usize, figure: usize| {
        all[side].iter().map(|round| round[figure]).collect::<Vec<_>>()
    };
    let row = |(side, name)| {
        let [own, plain] = [side, 0].map(|it| Spread::of(figures(it, 1)).median);
        let row = Row::new(
            format!("journal_{name}{suffix}"),
            UNIT,
            (name, figures(side, 0)),
            ("none", figures(0, 0)),
        );
        row.noting(&format!("{own:.2} and {plain:.2} million quotes a second"))
    };
    Ok([(1, "write"), (2, "sync")].map(row).into())
}

pub fn run_saturated(setup: &Setup) -> Outcome<Vec<Row>> {
    let wire = Wire::new(setup, None)?;
    let script = Script::new(&wire)?;
    busy(&wire, "", |wire, server| Ok(saturate(wire, server, &script)?[1]))
}

/// This one is of a whole run, which begins by quoting every series.
pub fn run_paced(setup: &Setup) -> Outcome<Vec<Row>> {
    let mut wire = Wire::new(setup, None)?;
    wire.plan = Plan { duration: Duration::from_secs(1), ..wire.plan };
    busy(&wire, "_paced", |wire, server| {
        wire.drive(server, false).map(|_| wire.plan.rate as f64 / 1e6)
    })
}

/// `sync_p50`: the round trip with `sync`, over a bare write and fdatasync plus the round trip with
/// no journal.
pub fn run_latency(setup: &Setup) -> Outcome<Vec<Row>> {
    let wire = Wire::new(setup, None)?;
    let p50 =
        |durability| {
            measure(&wire, durability, |wire, server, _| {
                Ok(wire.drive(server, false)?.p50 as f64 / 1e3)
            })
        };
    let all = turns(
        wire.rounds(),
        &mut [&mut || p50(Some(Durability::Sync)), &mut || p50(None), &mut bare_sync, &mut || {
            p50(Some(Durability::Write))
        }],
    )?;
    let sums = all[1].iter().zip(&all[2]).map(|(plain, sync)| plain + sync).collect();
    let [plain, bare, write] = [1, 2, 3].map(|side| Spread::of(all[side].clone()).median);
    let row =
        Row::new("sync_p50", "µs", ("sync", all[0].clone()), ("fdatasync and round trip", sums));
    Ok(vec![
        row.noting(&format!("those are {bare:.1} and {plain:.1}, and with write it is {write:.1}")),
    ])
}

/// The median of small writes, each synced, to blocks that the file has already.
fn bare_sync() -> Outcome<f64> {
    const WRITES: usize = 1_000;
    let (file, bytes) = (tempfile::tempfile()?, [1; 256]);
    file.write_all_at(&vec![0; WRITES * bytes.len()], 0).and_then(|()| file.sync_all())?;
    let time = |place: usize| {
        let began = Instant::now();
        file.write_all_at(&bytes, (place * bytes.len()) as u64).and_then(|()| file.sync_data())?;
        Ok(began.elapsed().as_secs_f64() * 1e6)
    };
    Ok(Spread::of((0..WRITES).map(time).collect::<Outcome<_>>()?).median)
}

/// `recovery`: the time that a saturated shard was busy for a quote, over the time that it takes to
/// open what a kill would have left. That includes checking the files and building the engine.
pub fn run_recovery(setup: &Setup) -> Outcome<Vec<Row>> {
    let wire = Wire::new(setup, None)?;
    let script = Script::new(&wire)?;
    let round = |_| {
        let copy = tempfile::tempdir()?;
        let (live, quotes, rate) =
            measure(&wire, Some(Durability::Write), |wire, server, folder| {
                let rate = saturate(wire, server, &script)?[1];
                let figures = (
                    total(server, "shard_busy_seconds_total")?,
                    total(server, "quotes_total")?,
                    rate,
                );
                for entry in fs::read_dir(folder)? {
                    let (path, name) = entry.map(|it| (it.path(), it.file_name()))?;
                    if name == "000001-000000.snapshot"
                        || path.extension().is_some_and(|it| it == "journal")
                    {
                        fs::copy(&path, copy.path().join(name))?;
                    }
                }
                Ok(figures)
            })?;
        let began = Instant::now();
        let _folder = DataFolder::open(&copy, Durability::Write)?;
        Ok([1e9 * live / quotes, began.elapsed().as_nanos() as f64 / quotes, 1e3 / rate])
    };
    let all = (0..setup.rounds).map(round).collect::<Outcome<Vec<_>>>()?;
    let [live, recovered, wall] =
        [0, 1, 2].map(|figure| all.iter().map(|round| round[figure]).collect());
    let row = Row::new("recovery", UNIT, ("live", live), ("recovered", recovered));
    Ok(vec![row.noting(&format!("the whole server took {:.1}", Spread::of(wall).median))])
}
