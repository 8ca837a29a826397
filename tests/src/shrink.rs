//! Cuts a failing run down to the few inputs that matter.

use strikebook_engine::{ClassId, ClassRules, Coa, FirmId, NewOrder, SeriesId};

use crate::input::Input;
use crate::model::Model;
use crate::report::Report;
use crate::simulator::{Fault, Simulator};
use crate::venue::Venue;

/// A run that can be repeated without its flow.
#[derive(Debug, Clone)]
pub struct Case {
    /// Where it starts.
    pub venue: Venue,
    /// What is sent.
    pub inputs: Vec<Input>,
}

impl Case {
    /// Runs it, as far as its first fault.
    pub fn fault(&self) -> Option<Fault> {
        let mut simulator = Simulator::new(&self.venue);
        self.inputs.iter().find_map(|input| simulator.step(input).err())
    }

    /// Delta debugging: leaves out ever shorter stretches of inputs, and then single quotes, away
    /// prices, instructions and settings, for as long as the case still `fails`.
    pub fn shrink(mut self, fails: impl Fn(&Self) -> bool) -> Self {
        let mut stretch = self.inputs.len().div_ceil(2);
        while stretch > 1 {
            self.leave_out(stretch, &fails);
            stretch /= 2;
        }
        self = Some(self.without_renaming()).filter(&fails).unwrap_or(self);
        while self.leave_out(1, &fails) || self.simplify(&fails) || self.drop_strategy(&fails) {}
        let classes = self.venue.market.classes().len() as u16;
        for class in (0..classes).map(ClassId) {
            while let Some(plainer) = self.with_plainer_rules(class).into_iter().find(&fails) {
                self = plainer;
            }
        }
        self
    }

    /// Each order's id is its ticket throughout, so no request depends on an earlier modify.
    fn without_renaming(&self) -> Self {
        let mut case = self.clone();
        for input in &mut case.inputs {
            match input {
                Input::Order { ticket: Ok(ticket), order, .. }
                | Input::Respond { ticket: Ok(ticket), order, .. } => {
                    order.id = u64::from(ticket.0).into()
                }
                Input::Modify { ticket, modify, .. } => {
                    [modify.id, modify.new_id] = [u64::from(ticket.0).into(); 2]
                }
                Input::Cross { parties, .. } => {
                    parties.iter_mut().for_each(|it| it.id = u64::from(it.ticket.0).into())
                }
                Input::Cancel { ticket, cancel, .. } => cancel.id = u64::from(ticket.0).into(),
                _ => {}
            }
        }
        case
    }

    /// Each way to give one of a class's first settings its default.
    fn with_plainer_rules(&self, class: ClassId) -> Vec<Self> {
        let rules = self.venue.market.class(class).expect("a listed class").rules.clone();
        let plainer = changed(
            rules,
            &[
                |it| it.dpm = None,
                |it| it.global_hours = false,
                |it| it.complex = ClassRules::default().complex,
                |it| it.refill_seed = 0,
                |it| it.allocation = ClassRules::default().allocation,
                |it| it.entitlement = ClassRules::default().entitlement,
                |it| it.quote_buffer = ClassRules::default().quote_buffer,
                |it| it.limit_bands = ClassRules::default().limit_bands,
                |it| it.market_width = ClassRules::default().market_width,
                |it| it.no_bid = ClassRules::default().no_bid,
                |it| it.drill_through = ClassRules::default().drill_through,
                |it| it.market_ceiling = ClassRules::default().market_ceiling,
                |it| it.opening = ClassRules::default().opening,
            ],
        );
        let with_rules = |rules| {
            let mut case = self.clone();
            case.venue.market.class_mut(class).expect("a listed class").rules = rules;
            case
        };
        plainer.map(with_rules).collect()
    }

    fn leave_out(&mut self, stretch: usize, fails: impl Fn(&Self) -> bool) -> bool {
        let length = self.inputs.len();
        for start in (0..length).step_by(stretch).rev() {
            let end = self.inputs.len().min(start + stretch);
            let left_out: Vec<Input> = self.inputs.drain(start..end).collect();
            if !fails(self) {
                self.inputs.splice(start..start, left_out);
            }
        }
        self.inputs.len() < length
    }

    /// Leaves out one definition, and gives each later strategy the number that it then has.
    fn drop_strategy(&mut self, fails: impl Fn(&Self) -> bool) -> bool {
        let mut model = Model::new(&self.venue);
        let shorter = self.inputs.iter().enumerate().find_map(|(place, input)| {
            let Some(&Report::Defined { strategy: gone, .. }) = model.apply(input).first() else {
                return None;
            };
            let mut case = self.clone();
            case.inputs.remove(place);
            for input in &mut case.inputs {
                let named = match input {
                    Input::Order { order, .. } | Input::Respond { order, .. } => &mut order.series,
                    Input::Cross { cross, .. } => &mut cross.strategy,
                    _ => continue,
                };
                if named.class() == gone.class() && *named > gone {
                    *named = SeriesId::new(gone.class(), named.index() - 1);
                }
            }
            Some(case).filter(&fails)
        });
        shorter.map(|case| *self = case).is_some()
    }

    fn simplify(&mut self, fails: impl Fn(&Self) -> bool) -> bool {
        let mut is_simpler = false;
        for place in 0..self.inputs.len() {
            while simpler(&self.inputs[place]).into_iter().any(|input| {
                let before = std::mem::replace(&mut self.inputs[place], input);
                let still_fails = fails(self);
                if !still_fails {
                    self.inputs[place] = before;
                }
                still_fails
            }) {
                is_simpler = true;
            }
        }
        is_simpler
    }
}

/// Each way to take one thing out of an input.
fn simpler(input: &Input) -> Vec<Input> {
    match *input {
        Input::Away(ref prices) => each_without_one(prices).map(Input::Away).collect(),
        Input::Quotes { session, bulk, ref quotes } => {
            let fewer =
                each_without_one(quotes).map(|quotes| Input::Quotes { session, bulk, quotes });
            let plainer = changed(
                bulk,
                &[
                    |it| it.efid = Default::default(),
                    |it| it.terms = Default::default(),
                    |it| it.custom_group = 0,
                ],
            );
            let plainer =
                plainer.map(|bulk| Input::Quotes { session, bulk, quotes: quotes.clone() });
            fewer.chain(plainer).collect()
        }
        Input::Order { session, ticket, order } => {
            plainer_orders(order).map(|order| Input::Order { session, ticket, order }).collect()
        }
        Input::Respond { session, ticket, order, to } => plainer_orders(order)
            .map(|order| Input::Respond { session, ticket, order, to })
            .collect(),
        Input::Cross { session, refusal, cross, ref parties } => {
            let plainer = changed(
                cross,
                &[
                    |it| it.routing_firm = Default::default(),
                    |it| (it.auto_match, it.limits_auto_match) = (false, false),
                    |it| it.last_priority = false,
                ],
            );
            plainer
                .map(|cross| Input::Cross { session, refusal, cross, parties: parties.clone() })
                .collect()
        }
        _ => Vec::new(),
    }
}

fn plainer_orders(order: NewOrder) -> impl Iterator<Item = NewOrder> {
    changed(
        order,
        &[
            |it| it.efid = Default::default(),
            |it| it.routing_firm = Default::default(),
            |it| it.terms.time_in_force = Default::default(),
            |it| it.terms.on_lock = Default::default(),
            |it| it.terms.post_only = false,
            |it| it.terms.global_hours = false,
            |it| it.stop = Default::default(),
            |it| (it.max_floor, it.display_range) = (0, 0),
            |it| it.min_quantity = 0,
            |it| it.directed = FirmId::NONE,
            |it| it.custom_group = 0,
            |it| it.self_trade = Default::default(),
            |it| it.all_or_none = false,
            |it| it.iso = false,
            |it| it.coa = Coa::Default,
            |it| it.complex_only = false,
            |it| it.own_drill = false,
        ],
    )
}

fn each_without_one<T: Clone>(all: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..all.len()).map(|place| [&all[..place], &all[place + 1..]].concat())
}

/// `value` after each of `changes` that makes a difference.
fn changed<T: Clone + PartialEq>(value: T, changes: &[fn(&mut T)]) -> std::vec::IntoIter<T> {
    let mut values = vec![value.clone(); changes.len()];
    values.iter_mut().zip(changes).for_each(|(value, change)| change(value));
    values.retain(|other| *other != value);
    values.into_iter()
}
