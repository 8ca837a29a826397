//! `replicated_p50`: the round trip with a replicated log, over a bare publish plus the round trip
//! with no journal. The three NATS servers are on this box too.

use std::io::{self, Write};

use strikebook_net::server::Settings;
use strikebook_replication::Member;
use strikebook_replication::cluster::Cluster;

use crate::row::{Outcome, Row, Setup, Spread, turns};
use crate::wire::Wire;

pub fn run(setup: &Setup) -> Outcome<Vec<Row>> {
    if !Cluster::is_installed() {
        writeln!(io::stderr(), "skipped replicated_p50: nats-server is not installed")?;
        return Ok(Vec::new());
    }
    let (wire, folder, mut logs) = (Wire::new(setup, None)?, tempfile::tempdir()?, 0..);
    let cluster = Cluster::start(folder.path())?;
    let mut replicated = || {
        let member = Member::join(cluster.settings(&format!("log{}", logs.next().unwrap_or(0)))?)?;
        let data = member.catch_up().and_then(|()| member.take_over())?;
        let server = wire.server_with(|it| it.data(data), Settings::default())?;
        let measured = wire.drive(&server, false);
        server.stop()?;
        Ok(measured?.p50 as f64 / 1e3)
    };
    let mut bare = || {
        Ok(Spread::of(
            cluster.bare_publishes(1_000)?.iter().map(|it| it.as_secs_f64() * 1e6).collect(),
        )
        .median)
    };
    let mut plain = || Ok(wire.round_trip(false)?.p50 as f64 / 1e3);
    let all = turns(wire.rounds(), &mut [&mut replicated, &mut bare, &mut plain])?;
    let sums = all[1].iter().zip(&all[2]).map(|(bare, plain)| bare + plain).collect();
    let [bare, plain] = [1, 2].map(|side| Spread::of(all[side].clone()).median);
    let row = Row::new(
        "replicated_p50",
        "µs",
        ("replicated", all[0].clone()),
        ("publish and round trip", sums),
    );
    Ok(vec![row.noting(&format!("those are {bare:.1} and {plain:.1}"))])
}
