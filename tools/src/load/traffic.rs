//! What the report says of bursts, profiles, the opening and the rings.

use std::fmt::{self, Formatter};
use std::path::Path;

use strikebook_bench::load::{Arrival, Bursts, OpeningBell, Plan, Results};

use super::text::{grouped, latency_table, line, microseconds};
use crate::output::counted;

/// A profile's mean rate can be held while one of its steps is not. So late an answer shows that.
const FAR_BEHIND_NS: u64 = 250_000_000;

pub(super) fn write_setting(
    out: &mut Formatter<'_>,
    plan: &Plan,
    profile: Option<&Path>,
) -> fmt::Result {
    let traffic = &plan.traffic;
    if traffic.arrival == Arrival::Even && traffic.burst.is_none() && profile.is_none() {
        return Ok(());
    }
    let base = match profile {
        Some(path) => {
            format!("{} from {}", counted(traffic.profile.len(), "rate", "rates"), path.display())
        }
        None => format!("{} quotes a second", grouped(plan.rate)),
    };
    let bursts = traffic.burst.map_or(String::new(), |burst| format!(", with bursts of {burst}"));
    line(out, "traffic", format_args!("{} arrivals at {base}{bursts}", traffic.arrival.word()))
}

pub(super) fn write_latency(out: &mut Formatter<'_>, results: &Results) -> fmt::Result {
    if let Some(Bursts { inside, inside_from_send, outside, .. }) = results.bursts {
        let rows =
            [("inside, from due", inside), ("  from send", inside_from_send), ("outside", outside)];
        latency_table(out, "bursts, µs", rows)?;
    }
    results.opening.as_ref().map_or(Ok(()), |opening| {
        latency_table(out, "from due, µs", [("while opening", opening.latency_ns)])
    })
}

pub(super) fn write_outcomes(out: &mut Formatter<'_>, results: &Results) -> fmt::Result {
    if let Some(Bursts { count, drain_ns, .. }) = results.bursts {
        let [p50, max] = [drain_ns.p50, drain_ns.max].map(microseconds);
        let count = grouped(count);
        line(
            out,
            "bursts",
            format_args!("{count}; time to drain {p50} µs at the median, {max} at most"),
        )?;
    }
    if let Some(opening) = &results.opening {
        write_opening(out, opening)?;
    }
    results.peak_ring_depth().map_or(Ok(()), |depth| {
        line(out, "rings", format_args!("peak depth {} slots of 64 bytes", grouped(depth)))
    })
}

fn write_opening(out: &mut Formatter<'_>, opening: &OpeningBell) -> fmt::Result {
    let milliseconds = |time_ns: u64| format!("{:.2} ms", time_ns as f64 / 1e6);
    let last = match opening.last_opening_ns {
        Some(time_ns) => format!("{} from the bell to the last opening", milliseconds(time_ns)),
        None => "NOT COMPLETE".into(),
    };
    line(
        out,
        "opening",
        format_args!("{last}; the call returned in {}", milliseconds(opening.confirmed_ns)),
    )?;
    let [opened, series, traded] =
        [opening.series_opened, opening.series, opening.series_traded].map(|it| grouped(it as u64));
    let classes = counted(opening.classes, "class", "classes");
    line(
        out,
        "",
        format_args!("{opened} of {series} series opened in {classes}, {traded} with a trade"),
    )
}

pub(super) fn warnings(plan: &Plan, results: &Results) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(Bursts { count, undrained: undrained @ 1.., .. }) = results.bursts {
        warnings
            .push(format!("{undrained} of {count} bursts had not drained when the next was due"));
    }
    let latest_ns = results.overall.from_due.max;
    if !plan.traffic.profile.is_empty() && results.limit.is_none() && latest_ns > FAR_BEHIND_NS {
        warnings.push(format!(
            "the profile's mean rate was held, but not each of its rates: answers fell {:.2} s behind",
            latest_ns as f64 / 1e9
        ));
    }
    warnings
}
