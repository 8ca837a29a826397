//! What the report says of the complex mix.

use std::fmt::{self, Formatter};

use strikebook_bench::load::{ComplexOutcomes, ComplexResults, Endings, Mix};

use super::text::{grouped, line, row};

pub(super) fn write_mix(out: &mut Formatter<'_>, mix: &Mix) -> fmt::Result {
    let [orders, cancels, definitions] =
        [mix.complex_orders, mix.complex_cancels, mix.definitions].map(grouped);
    let [coas, aims, sams, responses] =
        [mix.coas, mix.c_aims, mix.c_sams, mix.responses].map(grouped);
    line(
        out,
        "",
        format_args!(
            "{orders} complex orders, {cancels} complex cancels, {definitions} definitions,"
        ),
    )?;
    line(out, "", format_args!("{coas} COAs, {aims} C-AIMs, {sams} C-SAMs, {responses} responses"))
}

pub(super) fn write_outcomes(
    out: &mut Formatter<'_>,
    results: &ComplexResults,
    embedded: bool,
) -> fmt::Result {
    let ComplexOutcomes { accepted, too_late, rejected, trades, leggings, response_fills } =
        results.outcomes;
    let [accepted, too_late, rejected, trades, leggings, response_fills] =
        [accepted, too_late, rejected, trades, leggings, response_fills].map(grouped);
    let strategies = grouped(results.opening.strategies as u64);
    writeln!(out)?;
    line(
        out,
        "complex",
        format_args!(
            "{accepted} accepted, {too_late} too late, {rejected} rejected, in {strategies} strategies"
        ),
    )?;
    line(
        out,
        "",
        format_args!(
            "{trades} complex trades, {leggings} leggings, {response_fills} fills of responses"
        ),
    )?;
    let source = match results.opening.no_feed {
        None if embedded => "responders hear of auctions from their handle's events",
        None => "responders hear of auctions on the complex feed",
        Some(_) => "responders hear only of C-AIMs and C-SAMs, from their acknowledgements",
    };
    line(out, "notices", source)?;

    writeln!(out)?;
    row(out, "auctions", ["COA", "C-AIM", "C-SAM"])?;
    let ends = [results.auctions.coa, results.auctions.c_aim, results.auctions.c_sam];
    let mut counts = |name, count: fn(Endings) -> u64| row(out, name, ends.map(count).map(grouped));
    counts("  started", |ends| ends.started)?;
    counts("  timer, filled", |ends| ends.timer_filled)?;
    counts("  timer, unfilled", |ends| ends.timer_unfilled)?;
    counts("  early, filled", |ends| ends.early_filled)?;
    counts("  early, unfilled", |ends| ends.early_unfilled)?;
    counts("  otherwise", |ends| ends.otherwise)?;
    writeln!(out)
}

pub(super) fn warnings(ComplexResults { opening, .. }: &ComplexResults) -> Vec<String> {
    let refused = opening.first_refusal.iter().map(|why| {
        format!("the server refused {} strategies, the first with: {why}", opening.refused)
    });
    let unheard = opening.no_feed.iter().map(|why| format!("no COA got a response, because {why}"));
    refused.chain(unheard).collect()
}
