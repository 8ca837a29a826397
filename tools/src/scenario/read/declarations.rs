//! The statements that set the scene: listings, members, away prices, phases and time.

use std::time::Duration;

use strikebook_shards::{
    AwayPrice, BestPrices, Capacities, ClassRules, Date, LimitBand, LimitBands, Osi, Phase, Price,
    Right, Series, Tolerance,
};

use super::super::script::Action;
use super::draft::{Draft, PortSettings};
use super::words::{Cause, Words, count};

const PHASES: [(&str, Phase); 5] = [
    ("preopen", Phase::PreOpen),
    ("gth", Phase::GlobalHours),
    ("open", Phase::Open),
    ("halted", Phase::Halted),
    ("closed", Phase::Closed),
];

/// Seventy years, which keeps the clock among the dates that the exchange can name.
const LONGEST_WAIT: Duration = Duration::from_hours(70 * 365 * 24);

impl Draft {
    pub(super) fn class(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = words.next("the class's name")?;
        if self.known_class(name).is_ok() {
            return Err(Cause::Redeclared("class", name.into()));
        }
        let mut rules = ClassRules::default();
        words.flags(|flag| {
            match flag.parts {
                ("ticks", Some(value)) => rules.ticks = value.parse()?,
                ("allocation", Some(value)) => rules.allocation = value.parse()?,
                ("quote-buffer", Some(value)) => rules.quote_buffer = quote_buffer(value)?,
                ("limit-bands", Some(value)) => rules.limit_bands = limit_bands(value)?,
                ("gth", None) => rules.global_hours = true,
                ("drill", Some("off")) => {}
                ("drill", Some("on")) | ("dpm", Some(_)) => {
                    return Err(Cause::not_built(flag.word));
                }
                _ => {
                    let known = "a class setting: use ticks=, allocation=, quote-buffer=, \
                                 limit-bands=, drill=off or gth";
                    return Err(Cause::unknown(flag.word, known));
                }
            }
            Ok(())
        })?;
        self.scenario.market.add_class(name, rules)?;
        Ok(Action::Declare)
    }

    pub(super) fn series(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = words.next("the series' name")?;
        if self.series.contains_key(name) {
            return Err(Cause::Redeclared("series", name.into()));
        }
        let class = self.known_class(words.next("a class")?)?;
        let expiry = words.value("an expiry date")?;
        let right = words.choice("call or put", &[("call", Right::Call), ("put", Right::Put)])?;
        // A class's name may be any word, so its root is its number.
        let osi = Osi::new(&class.0.to_string(), expiry, right, words.value("a strike")?)?;
        let mut close = None;
        words.flags(|flag| {
            match (flag.parts.0, flag.parts.1.and_then(|it| it.split_once('/'))) {
                ("close", Some((bid, offer))) => {
                    close = Some(best_prices(bid, offer)?);
                    Ok(())
                }
                _ => Err(Cause::unknown(flag.word, "a series setting: use close=BID/OFFER")),
            }
        })?;
        if let Some(twin) = self.scenario.market.find_series(&osi) {
            return Err(Cause::SameSeries(self.scenario.series_names[&twin].as_str().into()));
        }
        let series = self.scenario.market.add_series(class, Series::new(osi))?;
        self.series.insert(name.into(), series);
        self.scenario.series_names.insert(series, name.into());
        Ok(close.map_or(Action::Declare, |close| Action::PriorClose(AwayPrice::new(series, close))))
    }

    pub(super) fn firm(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = words.next("the firm's name")?;
        if self.firms.contains_key(name) {
            return Err(Cause::TooLate("a firm statement", "any other that names the firm"));
        }
        let mut settings = PortSettings::default();
        words.flags(|flag| {
            match flag.parts {
                ("keep-on-halt", None) => settings.keep_on_halt = true,
                ("limit-bands", Some(value)) => settings.limit_bands = Some(limit_bands(value)?),
                _ => {
                    let known = "a firm setting: use keep-on-halt or limit-bands=";
                    return Err(Cause::unknown(flag.word, known));
                }
            }
            Ok(())
        })?;
        self.member(name, &settings)?;
        Ok(Action::Declare)
    }

    pub(super) fn maker(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let member = self.member(words.next("a firm")?, &PortSettings::default())?;
        Ok(Action::Appoint(member.firm, self.known_class(words.next("a class")?)?))
    }

    pub(super) fn capacity(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        if !self.uses.is_empty() {
            return Err(Cause::TooLate("a capacity statement", "the first order or quote"));
        }
        if words.rest().is_empty() {
            return Err(Cause::Missing("orders=N or makers=N"));
        }
        words.flags(|flag| {
            match flag.parts {
                ("orders", Some(value)) => self.most_orders = Some(count(value)?),
                ("makers", Some(value)) => self.most_makers = Some(count(value)?),
                _ => return Err(Cause::unknown(flag.word, "a capacity: use orders= or makers=")),
            }
            Ok(())
        })?;
        let mut asked = Capacities::default();
        asked.orders = self.most_orders.unwrap_or(1);
        asked.makers_per_class = self.most_makers.unwrap_or(1);
        asked.check()?;
        Ok(Action::Declare)
    }

    pub(super) fn away(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let series = self.known_series(words)?;
        let prices = best_prices(words.next("a bid, or -")?, words.next("an offer, or -")?)?;
        Ok(Action::Away(AwayPrice::new(series, prices)))
    }

    pub(super) fn phase(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let phase = words.choice("a phase: preopen, gth, open, halted or closed", &PHASES)?;
        let classes = match words.optional() {
            Some(name) => self.known_class(name).map(|class| class.0..class.0 + 1)?,
            None => self.classes_so_far(),
        };
        Ok(Action::SetPhase(classes, phase))
    }

    pub(super) fn day(&mut self) -> Result<Action, Cause> {
        let (year, month, day) = self.date.parts();
        let candidates = [(year, month, day + 1), (year, month + 1, 1), (year + 1, 1, 1)];
        let next =
            candidates.into_iter().find_map(|(year, month, day)| Date::new(year, month, day));
        self.date = next.ok_or(Cause::EndOfTime)?;
        Ok(Action::NextDay(self.classes_so_far(), self.date))
    }

    pub(super) fn wait(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let word = words.next("a time, such as 100ms")?;
        let number = word.strip_suffix("ms").or(word.strip_suffix('s'));
        let time = number
            .filter(|number| number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
            .and_then(|_| humantime::parse_duration(word).ok())
            .ok_or_else(|| {
                Cause::unknown(word, "a time: write a number and ms or s, as in 100ms")
            })?;
        self.waited = self.waited.saturating_add(time);
        if self.waited > LONGEST_WAIT { Err(Cause::EndOfTime) } else { Ok(Action::Wait(time)) }
    }
}

/// A missing price is `-`, or zero as feeds have it.
fn best_prices(bid: &str, offer: &str) -> Result<BestPrices, Cause> {
    let side = |word: &str| {
        let price = if word == "-" { Price::ZERO } else { word.parse()? };
        if price != Price::ZERO && price.in_range().is_none() {
            return Err(Cause::unknown(word, "a market's price: use 0 to 100000, or - for none"));
        }
        Ok(price.in_range())
    };
    Ok(BestPrices::new(side(bid)?, side(offer)?))
}

fn quote_buffer(value: &str) -> Result<Tolerance, Cause> {
    let [percent, minimum, maximum] = value.split(',').collect::<Vec<_>>()[..] else {
        return Err(Cause::unknown(value, "a quote buffer: write it as 5%,0.05,1.00"));
    };
    Ok(Tolerance::new(percent.parse()?, minimum.parse()?, maximum.parse()?)?)
}

fn limit_bands(value: &str) -> Result<LimitBands, Cause> {
    let band = |band: &str| {
        let parts = band.split_once(':').and_then(|(top, rest)| Some((top, rest.split_once('/')?)));
        let Some((up_to, (pre_open, regular))) = parts else {
            let form =
                "a limit band: write UP-TO:PRE-OPEN/REGULAR, as in 5.00:1.50/0.75,above:8%/4%";
            return Err(Cause::unknown(band, form));
        };
        let up_to = if up_to == "above" { Price::MAX } else { up_to.parse()? };
        Ok(LimitBand::new(up_to, pre_open.parse()?, regular.parse()?))
    };
    Ok(LimitBands::new(value.split(',').map(band).collect::<Result<_, _>>()?)?)
}
