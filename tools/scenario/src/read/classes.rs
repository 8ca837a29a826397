//! The statements that declare a class, change its rules and appoint its makers.

use std::ops::Range;

use strikebook_shards::{ClassId, ClassRules, ComplexRules, Date, Phase};

use super::draft::Draft;
use super::values::{duration, limit_bands, on_or_off, price_table, three, tolerance, unless_off};
use super::words::{Cause, Flag, Words, choose, count};
use crate::script::Action;

const SETTINGS: &str = "a class setting: use ticks=, allocation=, dpm=, entitlement=, \
    quote-buffer=, limit-bands=, market-width=, no-bid=, put-strike=, market-ceiling=, drill=, \
    drill-amounts=, drill-interval=, opening-widths=, force-open=, gth, refill-seed=, \
    complex-allocation=, legging-legs=, complex-checks=, complex-drill=, coa-time=, aim-time=, \
    sam-time=, sam-minimum= or contra-share=";

/// A class as the statements so far have left it.
#[derive(Debug)]
pub(super) struct ClassSoFar {
    rules: ClassRules,
    pub date: Date,
    /// How many series it has listed while trading.
    pub added_series: usize,
}

impl Draft {
    pub(super) fn class(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let name = words.next("the class's name")?;
        if self.known_class(name).is_ok() {
            return Err(Cause::Redeclared("class", name.into()));
        }
        let (mut rules, mut phase) = (ClassRules::default(), Phase::Open);
        self.settings(words, &mut rules, Some(&mut phase))?;
        let market = &mut self.scenario.market;
        let class = market.add_class(name, rules.clone())?;
        market.class_mut(class).expect("it was just added").phase = phase;
        self.classes.push(ClassSoFar { rules, date: market.date(), added_series: 0 });
        self.check_spare_series()?;
        Ok(Action::Declare)
    }

    pub(super) fn rules(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let class = self.known_class(words.next("a class")?)?;
        if words.rest().is_empty() {
            return Err(Cause::Missing("a class setting"));
        }
        let mut rules = self.classes[usize::from(class.0)].rules.clone();
        self.settings(words, &mut rules, None)?;
        rules.check()?;
        self.classes[usize::from(class.0)].rules.clone_from(&rules);
        Ok(Action::SetRules(class, Box::new(rules)))
    }

    pub(super) fn maker(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let firm = self.roster.firm(words.next("a firm")?)?;
        Ok(Action::Appoint(firm, self.known_class(words.next("a class")?)?))
    }

    pub(super) fn known_class(&self, name: &str) -> Result<ClassId, Cause> {
        self.scenario.market.find_class(name).ok_or_else(|| Cause::Undeclared("class", name.into()))
    }

    /// The class that the next word names or, at the end of the line, every class so far.
    pub(super) fn named_classes(&self, words: &mut Words<'_>) -> Result<Range<u16>, Cause> {
        match words.optional() {
            Some(name) => self.known_class(name).map(|class| class.0..class.0 + 1),
            None => Ok(0..self.classes.len() as u16),
        }
    }

    /// `phase=` is a setting only if there is a `phase` to take it.
    fn settings(
        &mut self,
        words: &mut Words<'_>,
        rules: &mut ClassRules,
        mut phase: Option<&mut Phase>,
    ) -> Result<(), Cause> {
        let turns_drill_off = words.rest().contains(&"drill=off");
        words.flags(|flag| match (flag.parts, &mut phase) {
            (("phase", Some(value)), Some(phase)) => {
                **phase = value.parse()?;
                Ok(())
            }
            _ => self.setting(flag, rules),
        })?;
        if turns_drill_off {
            rules.drill_through = None;
        }
        Ok(())
    }

    fn setting(&mut self, flag: Flag<'_>, rules: &mut ClassRules) -> Result<(), Cause> {
        match flag.parts {
            ("ticks", Some(value)) => rules.ticks = value.parse()?,
            ("allocation", Some(value)) => rules.allocation = value.parse()?,
            ("dpm", Some("-")) => rules.dpm = None,
            ("dpm", Some(firm)) => rules.dpm = Some(self.roster.firm(firm)?),
            ("entitlement", Some(value)) => {
                let [one, more, small] = three(value, "an entitlement: write it as 60%,40%,5")?;
                let share = &mut rules.entitlement;
                (share.against_one, share.against_more) = (one.parse()?, more.parse()?);
                share.small_order = count(small)?;
            }
            ("quote-buffer", Some(value)) => rules.quote_buffer = tolerance(value)?,
            ("limit-bands", Some(value)) => rules.limit_bands = limit_bands(value)?,
            ("market-width", Some(value)) => rules.market_width = unless_off(value, tolerance)?,
            ("no-bid", Some(value)) => rules.no_bid = unless_off(value, str::parse)?,
            ("put-strike", Some(value)) => rules.put_strike = on_or_off(value)?,
            ("market-ceiling", Some(value)) => rules.market_ceiling = value.parse()?,
            ("drill", Some(value)) => {
                let kept = rules.drill_through.take().unwrap_or_default();
                rules.drill_through = on_or_off(value)?.then_some(kept);
            }
            ("drill-amounts", Some(value)) => {
                rules.drill_through.get_or_insert_default().amounts = price_table(value)?;
            }
            ("drill-interval", Some(value)) => {
                rules.drill_through.get_or_insert_default().interval = duration(value)?;
            }
            ("opening-widths", Some(value)) => rules.opening.widths = price_table(value)?,
            ("force-open", Some(value)) => rules.opening.force_after = duration(value)?,
            ("gth", value) => rules.global_hours = value.map_or(Ok(true), on_or_off)?,
            ("refill-seed", Some(value)) => rules.refill_seed = count(value)?,
            _ => complex_setting(flag, &mut rules.complex)?,
        }
        Ok(())
    }
}

fn complex_setting(flag: Flag<'_>, rules: &mut ComplexRules) -> Result<(), Cause> {
    match flag.parts {
        ("complex-allocation", Some(value)) => {
            rules.pro_rata =
                choose(value, "time or pro-rata", &[("time", false), ("pro-rata", true)])?;
        }
        ("legging-legs", Some(value)) => rules.legging_legs = count(value)?,
        ("complex-checks", Some(value)) => rules.price_checks = on_or_off(value)?,
        ("complex-drill", Some(value)) => rules.drill_through = tolerance(value)?,
        ("coa-time", Some(value)) => rules.coa_time = duration(value)?,
        ("aim-time", Some(value)) => rules.aim_time = duration(value)?,
        ("sam-time", Some(value)) => rules.sam_time = duration(value)?,
        ("sam-minimum", Some(value)) => rules.sam_minimum = count(value)?,
        ("contra-share", Some(value)) => {
            let form = "a contra order's shares: write them as 50%,40%";
            let (one, more) = value.split_once(',').ok_or_else(|| Cause::unknown(value, form))?;
            (rules.contra_against_one, rules.contra_against_more) = (one.parse()?, more.parse()?);
        }
        _ => return Err(Cause::unknown(flag.word, SETTINGS)),
    }
    Ok(())
}
