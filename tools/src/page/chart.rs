//! A chart as inline SVG, with its legend.

use maud::{Markup, html};

use super::axis::Axis;

const WIDTH: f64 = 560.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 28.0;
const TOP: f64 = 10.0;
/// The room under the plot, for the ticks and the title.
const FOOT: f64 = 42.0;

/// A colour of the style sheet.
#[derive(Clone, Copy)]
pub(super) enum Ink {
    Blue,
    Orange,
    Purple,
    Green,
    Red,
    Grey,
}

impl Ink {
    /// Those that tell parts of a whole apart.
    pub(super) const PARTS: [Self; 6] =
        [Self::Blue, Self::Orange, Self::Purple, Self::Green, Self::Red, Self::Grey];

    pub(super) fn class(self) -> &'static str {
        ["blue", "orange", "purple", "green", "red", "grey"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Line,
    Dashes,
    /// A line with a dot at each point.
    Beads,
    Dots,
    Rings,
    /// A column one unit wide.
    Columns,
}

pub(super) struct Series {
    name: String,
    ink: Ink,
    mark: Mark,
    /// A line breaks at a point with no value.
    points: Vec<(f64, Option<f64>)>,
}

impl Series {
    pub(super) fn new<Y: Into<Option<f64>>>(
        name: impl ToString,
        ink: Ink,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, Y)>,
    ) -> Self {
        let points = points.into_iter().map(|(x, y)| (x, y.into())).collect();
        Self { name: name.to_string(), ink, mark, points }
    }
}

pub(super) fn xs(series: &[Series]) -> Vec<f64> {
    series.iter().flat_map(|series| &series.points).map(|point| point.0).collect()
}

pub(super) fn ys(series: &[Series]) -> Vec<f64> {
    series.iter().flat_map(|series| &series.points).filter_map(|point| point.1).collect()
}

pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

pub(super) struct Chart {
    x: Axis,
    y: Axis,
    bottom: f64,
}

impl Chart {
    pub(super) fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, bottom: 250.0 }
    }

    /// One with a low row for each name.
    pub(super) fn rows(x: Axis, names: &[&str]) -> Self {
        Self { x, y: Axis::names(names), bottom: TOP + 26.0 * names.len() as f64 }
    }

    fn across(&self, x: f64) -> f64 {
        tenths(LEFT + self.x.fraction(x) * (RIGHT - LEFT))
    }

    fn down(&self, y: f64) -> f64 {
        tenths(self.bottom - self.y.fraction(y) * (self.bottom - TOP))
    }

    /// The first series is drawn on top. `label` says what it shows to one who cannot see it.
    pub(super) fn draw(&self, label: &str, series: &[Series]) -> Markup {
        if ys(series).is_empty() {
            return html! { p.empty { "Nothing was measured." } };
        }
        let Self { x, y, bottom } = self;
        let drawn = || series.iter().filter(|series| !series.points.is_empty());
        html! {
            (legend(drawn().map(|series| (&series.name[..], series.ink, series.mark))))
            svg.chart viewBox={ "0 0 " (WIDTH) " " (bottom + FOOT) } role="img" aria-label=(label) {
                @for (at, text) in &x.ticks {
                    @let at = self.across(*at);
                    line.grid.minor[text.is_empty()] x1=(at) x2=(at) y1=(TOP) y2=(bottom) {}
                    text x=(at) y=(bottom + 16.0) text-anchor="middle" { (text) }
                }
                @for (at, text) in &y.ticks {
                    @let at = self.down(*at);
                    line.grid.minor[text.is_empty()] x1=(LEFT) x2=(RIGHT) y1=(at) y2=(at) {}
                    text x=(LEFT - 6.0) y=(tenths(at + 4.0)) text-anchor="end" { (text) }
                }
                path.frame d={ "M" (LEFT) " " (TOP) "V" (bottom) "H" (RIGHT) } {}
                text.title x=(LEFT.midpoint(RIGHT)) y=(bottom + 36.0) { (x.title) }
                text.title transform="rotate(-90)" x=(-TOP.midpoint(*bottom)) y="13" { (y.title) }
                @for series in drawn().rev() {
                    g class=(series.ink.class()) data-series=(series.name) { (self.marks(series)) }
                }
            }
        }
    }

    fn marks(&self, series: &Series) -> Markup {
        let mark = series.mark;
        let pieces = series.points.split(|point| point.1.is_none()).map(|piece| -> Vec<_> {
            piece.iter().filter_map(|&(x, y)| Some((self.across(x), self.down(y?)))).collect()
        });
        let column = tenths(0.8 * (self.across(1.0) - self.across(0.0)));
        let joined = matches!(mark, Mark::Line | Mark::Dashes | Mark::Beads);
        html! {
            @for piece in pieces {
                @let is_line = joined && piece.len() > 1;
                @if is_line {
                    polyline.dashes[mark == Mark::Dashes]
                        points={ @for (x, y) in &piece { (x) "," (y) " " } } {}
                }
                @for (x, y) in piece.iter().filter(|_| !is_line || mark == Mark::Beads) {
                    @match mark {
                        Mark::Columns => {
                            rect x=(tenths(x - column / 2.0)) y=(y)
                                width=(column) height=(tenths(self.bottom - y)) {}
                        }
                        Mark::Rings => { circle.ring cx=(x) cy=(y) r="6.5" {} }
                        Mark::Dots => { circle cx=(x) cy=(y) r="4.5" {} }
                        _ => { circle cx=(x) cy=(y) r="2.5" {} }
                    }
                }
            }
        }
    }
}

pub(super) fn legend<'a>(keys: impl Iterator<Item = (&'a str, Ink, Mark)>) -> Markup {
    html! {
        ul.legend {
            @for (name, ink, mark) in keys {
                li {
                    svg class=(ink.class()) viewBox="0 0 20 12" aria-hidden="true" {
                        @match mark {
                            Mark::Columns => { rect x="6" y="1" width="12" height="10" {} }
                            Mark::Dots => { circle cx="13" cy="6" r="4.5" {} }
                            Mark::Rings => { circle.ring cx="13" cy="6" r="4.5" {} }
                            _ => { polyline.dashes[mark == Mark::Dashes] points="0,6 20,6" {} }
                        }
                    }
                    (name)
                }
            }
        }
    }
}

/// A strip whose whole length stands for `whole`, with `parts` laid end to end in it.
pub(super) fn strip(parts: &[f64], whole: f64) -> Markup {
    let share = |part: f64| (1e3 * part / whole.max(1.0)).clamp(0.0, 1e3);
    let starts = parts.iter().scan(0.0, |sum, part| Some(std::mem::replace(sum, *sum + part)));
    html! {
        svg.strip viewBox="0 0 1000 1" preserveAspectRatio="none" aria-hidden="true" {
            @for ((start, part), ink) in starts.zip(parts).zip(Ink::PARTS) {
                rect class=(ink.class()) x=(tenths(share(start)))
                    width=(tenths(share(*part))) height="1" {}
            }
        }
    }
}

/// The legend of strips whose parts have these names.
pub(super) fn strip_legend(names: &[&str]) -> Markup {
    legend(names.iter().zip(Ink::PARTS).map(|(&name, ink)| (name, ink, Mark::Columns)))
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}
