//! The expressions of `--fail-if` and `--until`, such as `p99>50us` and `rate<190k`.

use std::fmt;
use std::str::FromStr;

use super::figure::{Figure, Round, typical};

const TIME_UNITS: [(&str, f64); 6] =
    [("ns", 1.0), ("us", 1e3), ("\u{b5}s", 1e3), ("\u{3bc}s", 1e3), ("ms", 1e6), ("s", 1e9)];
const RATE_UNITS: [(&str, f64); 4] = [("", 1.0), ("k", 1e3), ("m", 1e6), ("%", 1.0)];

/// A latency that is too high, or a rate that is too low.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Condition {
    pub(crate) figure: Figure,
    /// Nanoseconds, quotes a second, or a percentage of the target rate.
    pub(crate) limit: f64,
    of_target: bool,
    inclusive: bool,
    text: String,
}

impl Condition {
    /// Whether it is true of the median over these rounds.
    pub(crate) fn is_true(&self, rounds: &[Round]) -> bool {
        let value = typical(rounds, self.figure);
        let limit = match rounds.first() {
            Some(round) if self.of_target => self.limit * round.target_rate / 100.0,
            _ => self.limit,
        };
        let past = if self.figure == Figure::Rate { value < limit } else { value > limit };
        past || (self.inclusive && value == limit)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text: String = text.split_whitespace().collect();
        let Some(at) = text.find(['<', '>']) else {
            return Err("write it as 'p99>50us' or 'rate<190k', in quotes for the shell".into());
        };
        let figure: Figure = text[..at].parse()?;
        let (sign, units, example) = match figure {
            Figure::Rate => ('<', &RATE_UNITS[..], "190000, 190k, 1.5M or 99%"),
            _ => ('>', &TIME_UNITS[..], "800ns, 50us, 1.5ms or 1s"),
        };
        let Some(rest) = text[at..].strip_prefix(sign) else {
            return Err(format!("it says when to fail, so {figure} takes {sign}"));
        };
        let amount = rest.strip_prefix('=').unwrap_or(rest);
        let (number, unit) = split_number(amount);
        let unit = unit.to_lowercase();
        let scale = units.iter().find(|(name, _)| *name == unit).map(|(_, scale)| scale);
        let Some((number, scale)) = number.zip(scale) else {
            return Err(format!("{figure} needs a limit such as {example}, not {amount:?}"));
        };
        // 1.1 µs must be 1,100 ns exactly.
        let limit = if *scale > 1.0 { (number * scale).round() } else { number };
        let (of_target, inclusive) = (unit == "%", amount.len() < rest.len());
        Ok(Self { figure, limit, of_target, inclusive, text })
    }
}

/// The plain decimal number that `text` starts with, if it does, and what follows.
pub(crate) fn split_number(text: &str) -> (Option<f64>, &str) {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '.' | '_'));
    let number = text[..text.len() - unit.len()].replace('_', "").parse::<f64>().ok();
    (number.filter(|number| *number < 1e18), unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_figure_and_unit_is_read() {
        for (text, figure, limit) in [
            ("p99>50us", Figure::P99, 50_000.0),
            (" P99.9 >= 1.1 µs ", Figure::P999, 1_100.0),
            ("p999>2ms", Figure::P999, 2e6),
            ("p50>800ns", Figure::P50, 800.0),
            ("max>.5s", Figure::Max, 5e8),
            ("rate<190_000", Figure::Rate, 190_000.0),
            ("rate<1.5M", Figure::Rate, 1.5e6),
            ("rate<99.5%", Figure::Rate, 99.5),
        ] {
            let condition: Condition = text.parse().unwrap();
            assert_eq!((condition.figure, condition.limit), (figure, limit), "{text}");
        }
    }

    #[test]
    fn a_bad_expression_is_told_its_fault() {
        let huge = format!("p99>{}s", "9".repeat(400));
        for (text, cause) in [
            ("", "in quotes"),
            ("p99", "in quotes"),
            ("p98>1ms", "\"p98\" is not one of"),
            ("p99<1ms", "p99 takes >"),
            ("rate>5", "rate takes <"),
            ("p99>50", "such as 800ns"),
            ("p99>-1us", "not \"-1us\""),
            ("p99>1.2.3us", "such as"),
            ("p99>infs", "such as"),
            ("p99>5%", "such as"),
            ("rate<5ms", "such as 190000"),
            (&huge, "such as"),
        ] {
            let error = text.parse::<Condition>().unwrap_err();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn only_an_equals_sign_fails_the_limit_itself() {
        let rounds = [Round { target_rate: 200.0, achieved_rate: 190.0, ..Round::default() }];
        let is_true = |text: &str| text.parse::<Condition>().unwrap().is_true(&rounds);
        assert!(
            ["rate<=190", "rate<191", "rate<96%", "rate<=95%", "p50>=0ns"].map(is_true)
                == [true; 5]
        );
        assert!(["rate<190", "rate<95%", "p50>0ns"].map(is_true) == [false; 3]);
    }
}
