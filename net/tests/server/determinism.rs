//! Nothing that differs between processes, such as a hash seed, may show in the events.

use std::env;
use std::process::Command;

use strikebook_shards::{Event, MassCancel, Series, SeriesId, SessionId, Time};
use zerocopy::IntoBytes;

use crate::support::*;

const IS_CHILD: &str = "STRIKEBOOK_PRINT_EVENTS";
const MARK: &str = "event ";

/// Prints the bytes of each event of 60 orders in 6 series, and of their mass cancel.
fn print_events() {
    let (mut stepper, mut handles) = exchange(two_firms(|_| {}).0).stepped().unwrap();
    let (handle, session) = (&mut handles[0], SessionId(0));
    let mut series = vec![CALL, PUT, OTHER, SeriesId::new(OTHER.class(), 1)];
    for (class, osi) in
        [(CALL.class(), "XYZ270115C00015000"), (OTHER.class(), "ABC270115C00015000")]
    {
        series.push(handle.list_series(class, &Series::new(osi.parse().unwrap())).unwrap());
    }
    for (id, &series) in (0..60).zip(series.iter().cycle()) {
        handle.order(session, &on(series, buy(id, 1, 90 + id as i32 % 7))).unwrap();
    }
    handle.mass_cancel(session, &MassCancel::new(60)).unwrap();
    let mut work = 1;
    while work > 0 {
        work = stepper.step(Time(1));
        let polled = handle.poll(|envelope, event| {
            let body = match event {
                Event::Accepted(body) => body.as_bytes(),
                Event::Cancelled(body) => body.as_bytes(),
                Event::MassCancelled(body) => body.as_bytes(),
                other => panic!("unexpected {other:?}"),
            };
            println!("\n{MARK}{:?} {body:?}", envelope.as_bytes());
        });
        work += polled.unwrap();
    }
}

#[test]
fn two_processes_give_the_same_event_bytes() {
    if env::var_os(IS_CHILD).is_some() {
        return print_events();
    }
    let [first, second] = [(); 2].map(|()| {
        let this_test = "determinism::two_processes_give_the_same_event_bytes";
        let mut child = Command::new(env::current_exe().unwrap());
        child.args(["--exact", this_test, "--nocapture"]).env(IS_CHILD, "1");
        let output = child.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let printed = String::from_utf8(output.stdout).unwrap();
        printed.lines().filter(|line| line.starts_with(MARK)).map(String::from).collect::<Vec<_>>()
    });
    assert_eq!(first.len(), 60 + 60 + 1);
    assert_eq!(first, second);
}
