//! The spellings of an option symbol and of its underlying.

use strikebook_shards::{Date, Osi, Right, Strike};

/// Roots of weekly, quarterly and otherwise settled index options, with their underlyings.
const INDEX_ROOTS: [(&str, &str); 9] = [
    ("DJXW", "DJX"),
    ("NDXP", "NDX"),
    ("RUTQ", "RUT"),
    ("RUTW", "RUT"),
    ("SPXPM", "SPX"),
    ("SPXQ", "SPX"),
    ("SPXW", "SPX"),
    ("VIXW", "VIX"),
    ("XSPAM", "XSP"),
];

/// The series that a cell names, in any spelling that carries all four of its parts.
pub(super) fn option_symbol(cell: &str) -> Option<Osi> {
    if !(9..=80).contains(&cell.len()) {
        return None;
    }
    if let Some((_, code)) = cell.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
        let code = code.split_once('-').map_or(code, |(code, _exchange)| code);
        return code.parse().ok().or_else(|| month_letter_symbol(code));
    }
    let bare = without_venue(cell).trim_start_matches(['.', '-', '+', '^', '@']);
    bare.parse().ok().or_else(|| brokers_symbol(bare))
}

/// Cboe's old `SPXW1128A1075`: root, year, day, month letter and strike.
fn month_letter_symbol(code: &str) -> Option<Osi> {
    let (root, date, letter, strike) = split(code, 4)?;
    let (right, month) = match letter {
        b'A'..=b'L' => (Right::Call, letter - b'A' + 1),
        b'M'..=b'X' => (Right::Put, letter - b'M' + 1),
        _ => return None,
    };
    let expiry = Date::new(2_000 + date / 100, month.into(), date % 100)?;
    Osi::new(root, expiry, right, strike.parse().ok()?).ok()
}

/// `XYZ270115C12.5`, and OSI symbols with another padding or with a share class such as `BRK.B`.
fn brokers_symbol(code: &str) -> Option<Osi> {
    let (name, date, letter, strike) = split(code, 6)?;
    // After one underscore the date has its month first, and is read as a description's.
    if name.ends_with('_') && strike.len() != 8 {
        return None;
    }
    let expiry = Date::new(2_000 + date / 10_000, date / 100 % 100, date % 100)?;
    let right = right(str::from_utf8(&[letter]).ok()?)?;
    let root = root(name.trim_end_matches(['-', '_']))?;
    Osi::from_parts(root.as_bytes(), expiry, right, symbol_strike(strike)?)
}

/// A strike as it is written in a symbol: plainly, or as OSI's eight digits.
pub(super) fn symbol_strike(text: &str) -> Option<Strike> {
    // Other leading zeros are those of an OSI symbol that has lost a digit.
    match text.starts_with('0') && !text.starts_with("0.") {
        true if text.len() == 8 => Strike::from_thousandths(text.parse().ok()?),
        true => None,
        false => text.parse().ok(),
    }
}

/// The root that a symbol begins with. OSI roots have no punctuation, so `BRK.B` gives `BRKB`.
pub(super) fn root(name: &str) -> Option<String> {
    let name = ticker(name)?;
    match name.split_once(['.', '/', '-']) {
        Some((stem, share_class)) => (share_class.len() == 1).then(|| [stem, share_class].concat()),
        None => Some(name),
    }
}

/// Drops the `O:` or `NASDAQ:` before a name.
fn without_venue(cell: &str) -> &str {
    match cell.split_once(':') {
        Some((venue, name)) if venue.bytes().all(|byte| byte.is_ascii_alphabetic()) => name,
        _ => cell,
    }
}

/// Splits at the last letter, as a root may end in a digit.
fn split(code: &str, date_digits: usize) -> Option<(&str, u32, u8, &str)> {
    let at = code.bytes().rposition(|byte| byte.is_ascii_alphabetic())?;
    let (root, date) = code[..at].split_at_checked(at.checked_sub(date_digits)?)?;
    let date = date.parse().ok().filter(|_| !date.starts_with('+'))?;
    Some((root.trim_end(), date, code.as_bytes()[at].to_ascii_uppercase(), &code[at + 1..]))
}

/// Reads `call`, `Calls`, `P` and the like.
pub(super) fn right(cell: &str) -> Option<Right> {
    let word = cell.trim_end_matches(['.', ':']);
    let is = |words: [&str; 3]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    let call = is(["c", "call", "calls"]).then_some(Right::Call);
    call.or(is(["p", "put", "puts"]).then_some(Right::Put))
}

/// The ticker in a cell, in capitals and without the sign that marks an index.
pub(super) fn ticker(cell: &str) -> Option<String> {
    let cell = without_venue(cell);
    let index = cell.strip_prefix('$').and_then(|name| name.strip_suffix(".X"));
    let name = index.unwrap_or(cell).trim_start_matches(['^', '$', '_', '.']).trim_end_matches('.');
    let name = match name.split_once(' ') {
        Some((name, "US" | "US Equity" | "Index")) => name.into(),
        Some((name, share_class @ ("A" | "B"))) => format!("{name}.{share_class}"),
        _ => name.to_owned(),
    };
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"./-".contains(&byte);
    let is_ticker = name.len() <= 8
        && name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(allowed)
        && !name.eq_ignore_ascii_case("n/a");
    is_ticker.then(|| name.to_ascii_uppercase())
}

/// The index that `name` is a special root of, or else `name`.
pub(super) fn index_of(name: &str) -> &str {
    INDEX_ROOTS.iter().find(|(root, _)| *root == name).map_or(name, |(_, index)| index)
}

/// The underlying that a root suggests. After a corporate action a root gains one digit.
pub(crate) fn underlying_of(root: &str) -> &str {
    let letters = root.trim_end_matches(|last: char| last.is_ascii_digit());
    let adjusted = !letters.is_empty() && letters.len() + 1 == root.len();
    index_of(if adjusted { letters } else { root })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_series_are_equal() {
        let cells = "XYZ1270115P00012500|xyz1  270115p00012500|O:XYZ1270115P00012500|\
                     .XYZ1270115P12.5|-XYZ1270115P12.50|27 Jan 12.50 (XYZ12715M12.5-E)|\
                     2027 Jan 12.50 (XYZ12715M12.5)|Jan 12.5 put (XYZ1270115P00012500)|\
                     OPRA:XYZ1270115P12.5|o:xyz1270115p00012500|@XYZ1--270115P00012500";
        for cell in cells.split('|') {
            assert_eq!(option_symbol(cell), "XYZ1270115P00012500".parse().ok(), "{cell}");
        }
    }

    #[test]
    fn spellings_of_one_ticker_are_equal() {
        for cell in ["xyz", "^XYZ", "$XYZ.X", "NASDAQ:XYZ", "XYZ US Equity", "XYZ Index"] {
            assert_eq!(ticker(cell).as_deref(), Some("XYZ"), "{cell}");
        }
        assert_eq!(ticker("BRK B").as_deref(), Some("BRK.B"));
        assert_eq!(option_symbol("BRK.B270115C00012500"), "BRKB270115C00012500".parse().ok());
        assert_eq!(option_symbol("US.XYZ270115C12500"), None);
    }

    #[test]
    fn a_damaged_symbol_names_no_series() {
        for cell in
            ["XYZ270115C0001250", "XYZ270115C", "XYZ271315C12", "(XYZ2715Z12)", "1.2345678e5"]
        {
            assert_eq!(option_symbol(cell), None, "{cell}");
        }
    }

    #[test]
    fn adjusted_and_weekly_roots_belong_to_their_underlying() {
        let roots = ["XYZ", "XYZ1", "SPXW", "SPXPM", "SNOW", "T100", "7"];
        assert_eq!(roots.map(underlying_of), ["XYZ", "XYZ", "SPX", "SPX", "SNOW", "T100", "7"]);
    }
}
