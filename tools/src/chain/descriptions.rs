//! A series as brokers spell it out, such as `XYZ 01/15/2027 12.50 C`.

use strikebook_shards::{Osi, Strike};

use super::dates::Day;
use super::numbers::{self, Number};
use super::symbols;

/// The series that a cell describes: a root, and then its expiry, strike and right in any order.
pub(super) fn described(cell: &str) -> Option<Osi> {
    if cell.len() > 64 || !cell.contains([' ', '|', '_']) {
        return None;
    }
    let mut words = cell.split([' ', '|', '_']).filter(|word| !word.is_empty());
    let root = symbols::root(words.next()?)?;
    let is_remark = |word: &&str| {
        word.starts_with('(')
            || ["us", "equity", "index"].iter().any(|it| word.eq_ignore_ascii_case(it))
    };
    let mut words: Vec<_> = words.filter(|word| !is_remark(word)).flat_map(unfused).collect();
    // thinkorswim gives the contract's size before its date.
    if let ["100", _, _, _, _, _] = words[..] {
        words.remove(0);
    }
    let at = words.iter().position(|word| symbols::right(word).is_some())?;
    let right = symbols::right(words.remove(at))?;

    let month_first = cell.contains('_');
    let read = |strike: &str, date: &[&str]| {
        let expiry = Day::in_us_words(&date.join(" "), month_first)?;
        Osi::from_parts(root.as_bytes(), expiry, right, self::strike(strike)?)
    };
    let (first, after_first) = words.split_first()?;
    let (last, before_last) = words.split_last()?;
    // The right's letter never stands inside the date.
    let strike_first = read(first, after_first).filter(|_| at <= 1 || at == words.len());
    let strike_last = read(last, before_last).filter(|_| at == 0 || at + 1 >= words.len());
    match (strike_first, strike_last) {
        // `15 Jan 27 30 C` is not read as `15`, `Jan 27 30`: the strike is beside the right.
        (Some(_), Some(_)) if at == 0 => strike_first.filter(|_| first.starts_with('$')),
        _ => strike_last.or(strike_first),
    }
}

/// Parts a right's letter from the digits that touch it, as in `C12.5`, `12.50C` and `011527C12.5`.
fn unfused(word: &str) -> Vec<&str> {
    let word = word.trim_end_matches(',');
    let is_figure = |text: &str| text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','));
    let Some(at) = word.find(['C', 'c', 'P', 'p']) else { return vec![word] };
    // Barchart marks a weekly.
    let (before, after) = (word[..at].trim_end_matches(['W', 'w']), &word[at + 1..]);
    if !is_figure(before) || !is_figure(after) {
        return vec![word];
    }
    [before, &word[at..=at], after].into_iter().filter(|part| !part.is_empty()).collect()
}

/// No spreadsheet rewrites a number inside text, so its decimal mark is the point.
fn strike(word: &str) -> Option<Strike> {
    symbols::symbol_strike(word).or_else(|| match Number::read(word) {
        _ if word.starts_with('0') => None,
        Number::Certain(value, _) | Number::Either { point: value, .. } => numbers::strike(value),
        Number::Missing | Number::Unreadable => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn descriptions_of_one_series_are_equal() {
        let cells = "XYZ 02/03/2027 30.00 C;XYZ Feb 03 '27 $30 Call;XYZ FEB 3 2027 $30.00 CALL;\
                     XYZ Feb03'27 30 CALL;XYZ 03FEB27 30 C;XYZ 100 (Weeklys) 3 FEB 27 30 CALL;\
                     XYZ US 02/03/27 C30 Equity;XYZ|20270203|30.00C;XYZ|20270203|30.00WC;\
                     XYZ_020327C30;xyz $30 call 2/3/27;XYZ 2027-02-03 Call $30;XYZ Feb 3 27 C 30;\
                     XYZ 30 C 3 Feb 27;XYZ 270203 C 00030000;XYZ February 3, 2027 30 call";
        for cell in cells.split(';') {
            assert_eq!(described(cell), "XYZ270203C00030000".parse().ok(), "{cell}");
        }
        assert_eq!(described("BRK/B 01/15/2027 1,250 P"), "BRKB270115P01250000".parse().ok());
    }

    #[test]
    fn a_doubtful_description_names_no_series() {
        let cells = "XYZ Jan 15 2027 Calls;XYZ Jan 15 30 C;XYZ Call 15 Jan 27 30;Fri Jan 15 2027;\
                     XYZ 15/01/2027 30 C;XYZ 270115C0001250;XYZ 01/15/2027 30 C 35 C;XYZ C";
        for cell in cells.split(';') {
            assert_eq!(described(cell), None, "{cell}");
        }
    }
}
