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

/// Measures each side once a round, and gives each side's rounds. They take turns to go first.
pub fn turns<T>(
    rounds: usize,
    sides: &mut [&mut dyn FnMut() -> Outcome<T>],
) -> Outcome<Vec<Vec<T>>> {
    let mut figures: Vec<Vec<T>> = sides.iter().map(|_| Vec::new()).collect();
    for round in 0..rounds {
        for turn in 0..sides.len() {
            let side = (round + turn) % sides.len();
            figures[side].push(sides[side]()?);
        }
    }
    Ok(figures)
}

/// The same for two sides.
pub fn rounds<T>(
    rounds: usize,
    mut first: impl FnMut() -> Outcome<T>,
    mut second: impl FnMut() -> Outcome<T>,
) -> Outcome<(Vec<T>, Vec<T>)> {
    let mut both = turns(rounds, &mut [&mut first, &mut second])?;
    Ok((both.remove(0), both.remove(0)))
}

/// A figure's median and range over the rounds.
pub struct Spread {
    pub median: f64,
    least: f64,
    most: f64,
}

impl Spread {
    pub fn of(mut rounds: Vec<f64>) -> Self {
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

/// A side's name, and its figure in each round.
pub type Series = (&'static str, Vec<f64>);

pub struct Row {
    /// A row with no key adds to the one above it, and is not in the JSON.
    pub key: String,
    pub ratio: Spread,
    unit: &'static str,
    sides: [(&'static str, Spread); 2],
    notes: String,
}

impl Row {
    pub const HEADING: &str = "key                   ratio: median (range)     of";

    /// The ratio is taken within each round, where the machine is most alike for both sides.
    pub fn new(key: impl Into<String>, unit: &'static str, above: Series, below: Series) -> Self {
        let ratios = above.1.iter().zip(&below.1).map(|(above, below)| above / below).collect();
        let sides = [above, below].map(|(name, rounds)| (name, Spread::of(rounds)));
        Self { key: key.into(), ratio: Spread::of(ratios), unit, sides, notes: String::new() }
    }

    pub fn noting(self, note: &str) -> Self {
        Self { notes: format!("{}; {note}", self.notes), ..self }
    }

    /// Of some rows for one key, only the one with the least `merit` keeps it.
    pub fn worst_first(mut rows: Vec<Self>, merit: fn(f64) -> f64) -> Vec<Self> {
        rows.sort_by(|one, other| merit(one.ratio.median).total_cmp(&merit(other.ratio.median)));
        rows.iter_mut().skip(1).for_each(|row| row.key.clear());
        rows
    }
}

impl fmt::Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { key, ratio, unit, sides: [(above, top), (below, bottom)], notes } = self;
        write!(out, "{key:<21} {ratio:<25} {above} {top} over {below} {bottom}, in {unit}{notes}")
    }
}
