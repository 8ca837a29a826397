//! The calls about classes: their phases, settings, series and risk limits.

use serde_json::{Value, json};
use strikebook_shards::{
    BestPrices, ClassId, Date, Osi, Phase, RiskScope, Series, SeriesId, SubmitError,
};

use super::desk::Desk;
use super::link::LinkError;
use super::refusal::Refusal;
use super::response::Text;
use super::route::Step;
use super::vocabulary::{self, LIMIT_KEYS, Node, RULE_KEYS};

impl Desk {
    /// Every class, or the one named, as it stands.
    pub(super) fn describe(&mut self, name: Option<&str>) -> Result<Value, Refusal> {
        self.link.sync()?;
        let handle = self.link.handle();
        let row = |id| {
            let class = self.classes.get(id);
            json!({
                "name": handle.market().class(id).map(|listed| listed.name()),
                "unit": handle.unit_of(id),
                "series": handle.series_count(id),
                "date": Text(class.sent.date),
                "phase": Text(class.sent.phase),
                "near_close": class.sent.near_close,
                "operator_halt": class.halted,
            })
        };
        Ok(json!({ "classes": self.chosen(name)?.into_iter().map(row).collect::<Value>() }))
    }

    /// Takes every class, or the one named, a step through its day.
    pub(super) fn step(&mut self, name: Option<&str>, step: Step) -> Result<Value, Refusal> {
        let chosen = self.chosen(name)?;
        if matches!(step, Step::Phase(Phase::Halted) | Step::NearClose)
            && chosen.iter().all(|&id| self.classes.get(id).is_closed())
        {
            let subject = name.map_or("every class".into(), |name| format!("class {name}"));
            return Err(Refusal::Conflict(format!("{subject} is closed")));
        }
        // Every date is checked before any class moves.
        let mut dates = Vec::new();
        if let Step::NextDay(asked) = step {
            dates = chosen.iter().map(|&id| self.next_date(id, asked)).collect::<Result<_, _>>()?;
        }
        for (place, id) in chosen.into_iter().enumerate() {
            let class = self.classes.get_mut(id);
            match step {
                Step::Phase(phase) => class.set_phase(phase),
                Step::Resume => class.halted = false,
                Step::NearClose => class.near_close(),
                Step::NextDay(_) => class.next_day(dates[place]),
            }
        }
        self.behind = true;
        self.keep_up()?;
        self.describe(name)
    }

    fn next_date(&self, id: ClassId, asked: Option<Date>) -> Result<Date, Refusal> {
        let today = self.classes.get(id).date();
        let next = asked.or_else(|| self.classes.date_after(today)).filter(|&next| next > today);
        next.ok_or_else(|| {
            Refusal::Conflict(format!("the next day must be later than the trading date, {today}"))
        })
    }

    /// A class's settings, after any changes that `body` gives.
    pub(super) fn settings(&mut self, name: &str, body: Option<&Node>) -> Result<Value, Refusal> {
        let id = self.class(name)?;
        let Some(body) = body else {
            self.link.sync()?;
            return Ok(vocabulary::show_rules(&self.classes.get(id).rules, &self.firms));
        };
        let changes = body.table(&RULE_KEYS)?.entries();
        if changes.is_empty() {
            return Err(body.fault("the body names no setting to change").into());
        }
        let rules = vocabulary::change_rules(&self.classes.get(id).rules, changes, &self.firms)?;
        let (classes, behind) = (&mut self.classes, &mut self.behind);
        self.link.tell(|handle| {
            handle.set_rules(id, &rules)?;
            classes.set_rules(id, rules.clone());
            *behind = true;
            Ok(())
        })?;
        self.keep_up()?;
        Ok(vocabulary::show_rules(&rules, &self.firms))
    }

    pub(super) fn list_series(&mut self, body: &Node) -> Result<Value, Refusal> {
        let table = body.table(&["osi", "class", "bid", "ask", "close_bid", "close_ask"])?;
        let osi: Osi = table.required("osi")?.parse()?;
        let price = |key| {
            let given = table.get(key).filter(|node| node.value != vocabulary::Value::Null);
            given.map(Node::price).transpose()
        };
        let mut series = Series::priced(osi, BestPrices::new(price("bid")?, price("ask")?));
        if table.get("close_bid").or(table.get("close_ask")).is_some() {
            series.close = BestPrices::new(price("close_bid")?, price("close_ask")?);
        }
        let name = table.or("class", osi.root(), Node::text)?;
        let class = self.class(name)?;
        let today = self.classes.get(class).date();
        if osi.expiry() < today {
            let cause = format!("series {osi} expires before the trading date, {today}");
            return Err(Refusal::Conflict(cause));
        }

        let mut id = SeriesId::new(class, 0);
        let told = self.link.tell(|handle| handle.list_series(class, &series).map(|new| id = new));
        told.map_err(|error| match error {
            LinkError::Refused(SubmitError::Listed) => {
                Refusal::Conflict(format!("series {osi} is listed already"))
            }
            LinkError::Refused(SubmitError::NoRoom) => Refusal::Conflict(format!(
                "class {name} has no room for another series: the capacity is spare_series"
            )),
            error => error.into(),
        })?;
        let unit = self.link.handle().unit_of(class);
        Ok(json!({ "osi": Text(osi), "symbol": Text(id), "class": name, "unit": unit }))
    }

    pub(super) fn set_risk_limit(&mut self, name: &str, body: &Node) -> Result<Value, Refusal> {
        let class = self.class(name)?;
        let table = body.table(&[&["firm"][..], &LIMIT_KEYS].concat())?;
        let firm = self.firms.find(table.required("firm")?)?;
        let limit = vocabulary::risk_limit(table, RiskScope::of_class(firm, class))?;
        self.link.tell(|handle| handle.set_risk_limit(&limit)).map_err(|error| match error {
            LinkError::Refused(SubmitError::NoRoom) => Refusal::Conflict(
                "there is no room for another risk limit: the capacity is spare_risk_limits".into(),
            ),
            error => error.into(),
        })?;
        Ok(vocabulary::show_limit(&limit, &self.firms))
    }

    fn class(&self, name: &str) -> Result<ClassId, Refusal> {
        let id = self
            .link
            .handle()
            .market()
            .find_class(name)
            .ok_or_else(|| Refusal::NoClass(name.into()))?;
        self.check_hosted(id).map(|()| id)
    }

    fn chosen(&self, name: Option<&str>) -> Result<Vec<ClassId>, Refusal> {
        match name {
            Some(name) => Ok(vec![self.class(name)?]),
            None => {
                let all = self.link.handle().market().classes().map(|(id, _)| id);
                Ok(all.filter(|&id| self.check_hosted(id).is_ok()).collect())
            }
        }
    }
}
