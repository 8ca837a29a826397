//! One row of the comparison: two figures, measured in turn, and their ratio.

use std::fmt;

use strikebook_engine::Market;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// What every row is given.
pub struct Setup {
    pub market: Market,
    pub seed: u64,
    pub rounds: usize,
}

/// Measures both sides once a round. They take turns to go first.
pub fn rounds<A, B>(
    setup: &Setup,
    mut first: impl FnMut() -> Outcome<A>,
    mut second: impl FnMut() -> Outcome<B>,
) -> Outcome<(Vec<A>, Vec<B>)> {
    let (mut firsts, mut seconds) = (Vec::new(), Vec::new());
    for round in 0..setup.rounds {
        if round % 2 == 0 {
            firsts.push(first()?);
            seconds.push(second()?);
        } else {
            seconds.push(second()?);
            firsts.push(first()?);
        }
    }
    Ok((firsts, seconds))
}

/// A figure's median and range over the rounds.
pub struct Spread {
    pub median: f64,
    least: f64,
    most: f64,
}

impl Spread {
    fn of(mut rounds: Vec<f64>) -> Self {
        rounds.sort_by(f64::total_cmp);
        let last = rounds.len() - 1;
        let median = (rounds[last / 2] + rounds[last.div_ceil(2)]) / 2.0;
        Self { median, least: rounds[0], most: rounds[last] }
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { median, least, most } = self;
        out.pad(&format!("{median:.2} ({least:.2} to {most:.2})"))
    }
}

type Side = (&'static str, Vec<f64>);

pub struct Row {
    pub key: String,
    pub ratio: Spread,
    unit: &'static str,
    sides: [(&'static str, Spread); 2],
}

impl Row {
    pub const HEADING: &str = "key                 ratio: median (range)     of";

    /// The ratio is taken within each round, where the machine is most alike for both sides.
    pub fn new(key: impl Into<String>, unit: &'static str, above: Side, below: Side) -> Self {
        let ratios = above.1.iter().zip(&below.1).map(|(above, below)| above / below).collect();
        let sides = [above, below].map(|(name, rounds)| (name, Spread::of(rounds)));
        Self { key: key.into(), ratio: Spread::of(ratios), unit, sides }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { key, ratio, unit, sides: [(above, top), (below, bottom)] } = self;
        write!(out, "{key:<19} {ratio:<25} {above} {top} over {below} {bottom}, in {unit}")
    }
}
