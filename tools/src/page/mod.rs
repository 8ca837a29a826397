//! The page of `load --report`, drawn from a run's JSON.
//!
//! Everything goes through `maud`, which escapes it. Only the constant style sheet does not.
//! A key that is missing or null leaves its part out, or shows a dash.

mod axis;
mod causes;
mod chart;
mod latency;
mod parts;
mod runs;
mod style;
mod summary;
#[cfg(test)]
mod tests;
mod work;

use maud::{DOCTYPE, PreEscaped, html};
use serde_json::Value;

const TITLE: &str = "Strikebook load report";
/// No script may run, and nothing may be fetched.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

pub(crate) fn render(run: &Value) -> String {
    let sections = [
        runs::sweep(run),
        Some(latency::curve(run)),
        Some(causes::stages(run)),
        Some(latency::timeline(run)),
        Some(latency::rate(run)),
        runs::rounds(run),
        latency::bursts(run),
        latency::opening(run),
        Some(latency::kinds(run)),
        Some(work::outcomes(run)),
        work::complex(run),
        Some(work::shards(run)),
        causes::threads(run),
        Some(summary::setting(run)),
        causes::slowest(run),
    ];
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (TITLE) }
                style { (PreEscaped(style::STYLE)) }
            }
            body {
                (summary::heading(run))
                (summary::tiles(run))
                (summary::notices(run))
                main { @for section in sections.into_iter().flatten() { (section) } }
            }
        }
    };
    page.into_string() + "\n"
}
