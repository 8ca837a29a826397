//! `replicated_p50`: the round trip with a replicated log, over a bare publish plus the round trip
//! with no journal. The three NATS servers are on this box too.

use std::io::{self, Write};
use std::time::Duration;

use strikebook_net::server::Settings;
use strikebook_replication::Member;
use strikebook_replication::cluster::Cluster;

use crate::row::{Outcome, Row, Setup, Spread, turns};
use crate::wire::Wire;

pub fn run_standard(setup: &Setup) -> Outcome<Vec<Row>> {
    run("replicated_p50", &Wire::new(setup, None)?, (1_000, Duration::ZERO))
}

/// At this rate each message has a publish to itself, so the bare ones are as far apart.
pub fn run_light(setup: &Setup) -> Outcome<Vec<Row>> {
    let mut wire = Wire::new(setup, None)?;
    wire.plan.rate = 2_000;
    run("replicated_p50_light", &wire, (80, Duration::from_millis(5)))
}

fn run(key: &str, wire: &Wire<'_>, (publishes, gap): (usize, Duration)) -> Outcome<Vec<Row>> {
    if !Cluster::is_installed() {
        writeln!(io::stderr(), "skipped {key}: nats-server is not installed")?;
        return Ok(Vec::new());
    }
    let (beside, folder, mut logs) = (wire.beside_journal(), tempfile::tempdir()?, 0..);
    let cluster = Cluster::start(folder.path())?;
    let mut replicated = || {
        let member = Member::join(cluster.settings(&format!("log{}", logs.next().unwrap_or(0)))?)?;
        let data = member.catch_up().and_then(|()| member.take_over())?;
        let server = beside.server_with(|it| it.data(data), Settings::default())?;
        let measured = beside.drive(&server, false);
        server.stop()?;
        Ok(measured?.p50 as f64 / 1e3)
    };
    let mut bare = || {
        Ok(Spread::of(
            cluster
                .bare_publishes(publishes, gap)?
                .iter()
                .map(|it| it.as_secs_f64() * 1e6)
                .collect(),
        )
        .median)
    };
    let mut plain = || Ok(wire.round_trip(false)?.p50 as f64 / 1e3);
    let all = turns(wire.rounds(), &mut [&mut replicated, &mut bare, &mut plain])?;
    let sums = all[1].iter().zip(&all[2]).map(|(bare, plain)| bare + plain).collect();
    let [bare, plain] = [1, 2].map(|side| Spread::of(all[side].clone()).median);
    let row = Row::new(key, "µs", ("replicated", all[0].clone()), ("publish and round trip", sums));
    Ok(vec![row.noting(&format!("those are {bare:.1} and {plain:.1}"))])
}
