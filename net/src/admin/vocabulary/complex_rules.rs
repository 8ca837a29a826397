//! Reading changes to a class's settings for complex orders.

use strikebook_shards::{ClassRules, ComplexRules, MAX_LEGS, MAX_QUANTITY};

use super::class_rules::tolerance;
use super::{Fault, Node};

const KEYS: [&str; 10] = [
    "pro_rata",
    "legging_legs",
    "price_checks",
    "drill_through",
    "coa_time",
    "aim_time",
    "sam_time",
    "sam_minimum",
    "contra_against_one",
    "contra_against_more",
];

/// `old` with the changes that a table gives.
pub(super) fn complex_rules(table: &Node, old: &ComplexRules) -> Result<ComplexRules, Fault> {
    // The engine holds the limits. Checking after each key finds the one at fault.
    let mut class = ClassRules::default();
    class.complex = old.clone();
    for node in table.table(&KEYS)?.entries() {
        let rules = &mut class.complex;
        match node.key.as_str() {
            "pro_rata" => rules.pro_rata = node.flag()?,
            "legging_legs" => rules.legging_legs = node.count(0..=MAX_LEGS as u8)?,
            "price_checks" => rules.price_checks = node.flag()?,
            "drill_through" if node.switch().is_some() => {
                return Err(node.fault("the class's own drill_through turns this on and off"));
            }
            "drill_through" => rules.drill_through = tolerance(node, rules.drill_through)?,
            "coa_time" => rules.coa_time = node.duration()?,
            "aim_time" => rules.aim_time = node.duration()?,
            "sam_time" => rules.sam_time = node.duration()?,
            "sam_minimum" => rules.sam_minimum = node.count(0..=MAX_QUANTITY)?,
            "contra_against_one" => rules.contra_against_one = node.parse()?,
            "contra_against_more" => rules.contra_against_more = node.parse()?,
            _ => {}
        }
        class.check().map_err(|cause| node.fault(cause))?;
    }
    Ok(class.complex)
}
