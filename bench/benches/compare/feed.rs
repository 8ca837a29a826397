//! `feed_cpu` and `feed_cpu_paced`: the server's CPU time for a quote with PITCH on, over that with
//! it off.
//!
//! Both feeds go to a loopback socket that nobody reads. The time includes the PITCH thread's, and
//! so the kernel's for sending.

use std::net::{Ipv4Addr, UdpSocket};
use std::time::Duration;

use strikebook_bench::load::Plan;

use strikebook_net::server::{Server, Settings};

use crate::cpu::{busy_ns, keep_pitch_off, settled_pitch_ns, total};
use crate::row::{Outcome, Row, Setup, rounds};
use crate::saturation::{Script, saturate};
use crate::wire::Wire;

const PACED_RATE: u64 = 200_000;

pub fn run_saturated(setup: &Setup) -> Outcome<Vec<Row>> {
    let wire = Wire::new(setup, None)?;
    let script = Script::new(&wire)?;
    compare("feed_cpu", &wire, |server| {
        keep_pitch_off(wire.placement.drivers.cpus[0])?;
        Ok(saturate(&wire, server, &script)?[0])
    })
}

/// This one is of a whole run, which begins by quoting every series. The network thread and the
/// shard poll between messages, so it takes their own count of busy time.
pub fn run_paced(setup: &Setup) -> Outcome<Vec<Row>> {
    let mut wire = Wire::new(setup, None)?;
    wire.plan = Plan { rate: PACED_RATE, duration: Duration::from_secs(1), ..wire.plan };
    compare("feed_cpu_paced", &wire, |server| {
        let busy_ns = || -> Outcome<f64> { Ok(settled_pitch_ns()? as f64 + busy_ns(server)?) };
        let before = busy_ns()?;
        wire.drive(server, false)?;
        Ok((busy_ns()? - before) / total(server, "quotes_total")?)
    })
}

fn compare(
    key: &str,
    wire: &Wire<'_>,
    measure: impl Fn(&Server) -> Outcome<f64>,
) -> Outcome<Vec<Row>> {
    let sink = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?;
    let round = |is_on: bool| {
        let (mut settings, to) =
            (Settings::default(), Vec::from_iter(is_on.then_some(sink.local_addr()?)));
        (settings.pitch.depth, settings.pitch.complex) = (to.clone(), to);
        let server = wire.server_with(|it| it, settings)?;
        let measured = measure(&server).and_then(|figure| {
            if is_on { check_sent(&server).map(|()| figure) } else { Ok(figure) }
        });
        server.stop()?;
        measured
    };
    let (on, off) = rounds(wire.setup.rounds, || round(true), || round(false))?;
    Ok(vec![Row::new(key, "ns a quote", ("feed on", on), ("off", off))])
}

/// A feed that left something out would look cheap.
fn check_sent(server: &Server) -> Outcome<()> {
    // The count of overruns is brought up to date ten times a second.
    std::thread::sleep(Duration::from_millis(150));
    let lost = total(server, "pitch_overruns_total")? + total(server, "pitch_unsent_total")?;
    let is_whole = lost == 0.0 && total(server, "pitch_datagrams_total")? > 0.0;
    if is_whole { Ok(()) } else { Err("the feed did not send everything".into()) }
}
