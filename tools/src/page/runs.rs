//! The sections that show several runs: the sweep and the rounds.

use maud::{Markup, html};
use serde::Deserialize;
use serde_json::Value;

use super::axis::{Axis, short};
use super::chart::{Chart, Ink, Mark, Series, xs, ys};
use super::latency::DRAWN;
use super::parts::{card, table};
use crate::study::figure::Figure;
use crate::study::{Condition, Sweep, rounds};

pub(super) fn sweep(run: &Value) -> Option<Markup> {
    let sweep = Sweep::deserialize(run.get("sweep")?).ok()?;
    let steps = sweep.by_rate();
    let mut goals: Vec<Condition> = sweep.until.iter().filter_map(|it| it.parse().ok()).collect();
    goals.retain(|goal| goal.figure != Figure::Rate);

    let is_goal = |figure| goals.iter().any(|goal| goal.figure == figure);
    let others = [(Figure::P90, Ink::Green), (Figure::P95, Ink::Green), DRAWN[3]];
    let mut figures: Vec<_> = others.into_iter().filter(|it| is_goal(it.0)).collect();
    figures.extend(&DRAWN[..3]);
    figures.sort_by_key(|figure| figure.0);
    let at = |figure| steps.iter().map(move |step| (step.rate as f64, step.latency(figure)));
    let mut series: Vec<_> = figures
        .iter()
        .map(|&(figure, ink)| Series::new(figure, ink, Mark::Beads, at(figure)))
        .collect();
    let judged = goals.first().map_or(Figure::P99, |goal| goal.figure);
    let missed = at(judged).zip(&steps).filter(|(_, step)| !step.missed.is_empty());
    series.push(Series::new("missed", Ink::Red, Mark::Rings, missed.map(|(point, _)| point)));

    let rates = Axis::log("quotes a second", &xs(&series), short);
    series.extend(goals.iter().filter(|_| !steps.is_empty()).map(|goal| {
        Series::new(goal, Ink::Red, Mark::Dashes, [(0.0, goal.limit), (f64::MAX, goal.limit)])
    }));
    let chart = Chart::new(rates, Axis::latency("latency", &ys(&series)));
    let columns: Vec<_> = figures.iter().map(|figure| figure.0).collect();
    let note = "The rest of this page is of the best step, unless a run failed or none passed.";
    let chart = chart.draw("Latency from due against rate", &series);
    Some(html! {
        (card("sweep", "Latency against rate", chart))
        (card("steps", "Steps of the sweep", html! { (table(&sweep.table(&columns))) p.note { (note) } }))
    })
}

pub(super) fn rounds(run: &Value) -> Option<Markup> {
    let all = Some(rounds::stored(run)).filter(|all| all.len() > 1)?;
    let mark = if all.len() <= 60 { Mark::Beads } else { Mark::Line };
    let series = DRAWN.map(|(figure, ink)| {
        let values = all.iter().map(|round| round.is_whole().then(|| round.get(figure)));
        Series::new(figure, ink, mark, (1..).map(f64::from).zip(values))
    });
    let chart = Chart::new(Axis::rounds(all.len()), Axis::latency("latency", &ys(&series)));
    let rows = rounds::table(run, &DRAWN.map(|drawn| drawn.0));
    let note = html! { p.note { "The rest of this page is of the round marked as reported." } };
    Some(html! {
        (card("rounds", "Latency by round", chart.draw("Latency from due in each round", &series)))
        (card("round-figures", "Rounds", html! { (table(&rows)) (note) }))
    })
}
