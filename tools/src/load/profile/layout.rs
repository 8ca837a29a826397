//! Finds a profile's rows, and which of their cells are the time and the rate.

use std::time::Duration;

use super::{Fault, MAX_ROWS};

/// In order of preference, since a comma or a space may also be inside a number.
const SEPARATORS: [u8; 5] = *b"\t;|, ";
/// How many titles may come before the table.
const MOST_TITLES: usize = 50;
const SECOND: Duration = Duration::from_secs(1);
const UNITS: [(&[&str], Duration); 6] = [
    (&["ns", "nanos", "nanoseconds"], Duration::from_nanos(1)),
    (&["us", "µs", "micros", "microseconds"], Duration::from_micros(1)),
    (&["ms", "msec", "millis", "millisecond", "milliseconds"], Duration::from_millis(1)),
    (&["s", "sec", "secs", "second", "seconds"], SECOND),
    (&["m", "min", "mins", "minute", "minutes"], Duration::from_secs(60)),
    (&["h", "hour", "hours"], Duration::from_secs(3_600)),
];
const TIME_WORDS: [&str; 8] =
    ["time", "t", "at", "from", "start", "offset", "elapsed", "timestamp"];
const RATE_WORDS: [&str; 3] = ["rate", "quotes", "qps"];

pub(super) struct Row {
    pub(super) line: usize,
    pub(super) time: String,
    pub(super) rate: String,
}

pub(super) struct Table {
    pub(super) separator: u8,
    /// Of a time that is a bare number.
    pub(super) unit: Duration,
    pub(super) rows: Vec<Row>,
}

/// A line's cells, without the empty ones at its end.
fn cells(line: &str, separator: u8) -> Vec<String> {
    let mut cells: Vec<String> = match separator {
        b' ' => line.split_whitespace().map(Into::into).collect(),
        _ if !line.contains('"') => {
            line.split(char::from(separator)).map(|it| it.trim().into()).collect()
        }
        _ => {
            let mut reader = csv::ReaderBuilder::new();
            reader.has_headers(false).delimiter(separator).buffer_capacity(256);
            let record = reader.from_reader(line.as_bytes()).into_records().flatten().next();
            record.iter().flatten().map(|cell| cell.trim().trim_matches('"').into()).collect()
        }
    };
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn begins_as_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.', ',']).starts_with(|first: char| first.is_ascii_digit())
}

/// Which cells of a row are used, and how many it may have.
#[derive(Clone, Copy)]
struct Columns {
    time: usize,
    rate: usize,
    width: usize,
    unit: Duration,
}

impl Columns {
    /// Those of a header that names both.
    fn named(cells: &[String]) -> Option<Self> {
        let words = |cell: &String| -> Vec<String> {
            cell.to_lowercase().split(|it: char| !it.is_alphabetic()).map(Into::into).collect()
        };
        let all: Vec<_> = cells.iter().map(words).collect();
        let has = |words: &[String], known: &[&str]| words.iter().any(|it| known.contains(&&**it));
        let unit =
            |words: &[String]| UNITS.iter().find(|(names, _)| has(words, names)).map(|it| it.1);
        let rate = RATE_WORDS.iter().find_map(|word| all.iter().position(|it| has(it, &[word])))?;
        let others = || all.iter().enumerate().filter(|&(place, _)| place != rate);
        let named = TIME_WORDS.iter().find_map(|word| others().find(|(_, it)| has(it, &[word])));
        let (time, words) = named.or_else(|| others().find(|(_, it)| unit(it).is_some()))?;
        Some(Self { time, rate, width: cells.len(), unit: unit(words).unwrap_or(SECOND) })
    }

    /// With no such header: a time and then a rate, after any empty columns.
    fn plain(cells: &[String]) -> Option<Self> {
        let time = cells.iter().position(|cell| !cell.is_empty())?;
        let is_row =
            cells.len() > time + 1 && cells[time..].iter().take(2).all(|it| begins_as_number(it));
        is_row.then_some(Self { time, rate: time + 1, width: time + 2, unit: SECOND })
    }

    /// Two cells of which one is at fault, or a time alone. Passing over it would lose a row.
    fn faulty(cells: &[String]) -> Option<Self> {
        let is_row = match cells {
            [time] => is_time(time),
            [time, rate] => is_time(time) || rate.parse::<u64>().is_ok(),
            _ => false,
        };
        is_row.then_some(Self { time: 0, rate: 1, width: 2, unit: SECOND })
    }
}

fn is_time(cell: &str) -> bool {
    begins_as_number(cell)
        && (cell.parse::<f64>().is_ok() || humantime::parse_duration(cell).is_ok())
}

/// A line without its comment. A spreadsheet's error, such as `#N/A` or `#REF!`, is no comment.
fn uncommented(line: &str) -> &str {
    let is_error = |after: &str| {
        let cell = after.split(|it| SEPARATORS.map(char::from).contains(&it) || it == '"').next();
        let cell = cell.unwrap_or_default();
        let is_too_narrow = cell.len() > 1 && cell.bytes().all(|byte| byte == b'#');
        let is_named = cell.starts_with(char::is_uppercase)
            && !cell.contains(char::is_lowercase)
            && (cell.contains(['/', '!', '?']) || cell == "NV");
        is_named
            || (is_too_narrow
                && after.contains(|it: char| it.is_ascii_digit())
                && !after.contains(' '))
    };
    match line.split_once('#') {
        Some((before, after)) if !is_error(after) => before,
        _ => line,
    }
}

/// Which of the first lines begins the rows, and their separator and columns.
fn find_start(lines: &[&str]) -> Option<(usize, (u8, Columns))> {
    let by = |line: &str, columns: fn(&[String]) -> Option<Columns>| {
        SEPARATORS.into_iter().find_map(|it| Some((it, columns(&cells(line, it))?)))
    };
    // The last header before the rows counts, since a title may have the same words.
    let mut header: Option<(u8, Columns)> = None;
    for (index, line) in lines.iter().enumerate() {
        let under_header = header.filter(|&(separator, Columns { time, rate, .. })| {
            let cells = cells(line, separator);
            let [time, rate] =
                [time, rate].map(|place| cells.get(place).is_some_and(|it| begins_as_number(it)));
            if separator == b' ' { time && rate } else { cells.len() > 1 && (time || rate) }
        });
        // A title may look like a row, as a date does. Just above a header, a row must leave no doubt.
        let is_above_header =
            lines[index..].iter().take(6).any(|it| by(it, Columns::named).is_some());
        let plain = by(line, Columns::plain).filter(|&(separator, columns)| {
            let cells = cells(line, separator);
            !is_above_header || (is_time(&cells[columns.time]) && cells.len() == columns.width)
        });
        let faulty = by(line, Columns::faulty).filter(|_| !is_above_header);
        if let Some(layout) = under_header.or(plain).or(faulty.map(|it| header.unwrap_or(it))) {
            return Some((index, layout));
        }
        header = by(line, Columns::named).or(header);
    }
    None
}

impl Table {
    pub(super) fn find(text: &str) -> Result<Self, Fault> {
        let is_filled = |line: &str| line.contains(char::is_alphanumeric);
        let lines = (1..).zip(text.lines().map(uncommented)).filter(|(_, line)| is_filled(line));
        let head: Vec<_> = lines.clone().map(|(_, line)| line).take(MOST_TITLES).collect();
        let none = "it has no row with a time and a rate, such as 0s,200000";
        let (first, (separator, columns)) = find_start(&head).ok_or(Fault(None, none.into()))?;

        let mut rows = Vec::new();
        for (line, text) in lines.skip(first) {
            let mut cells = cells(text, separator);
            let fault = |cause: String| Err(Fault(Some(line), cause));
            if Columns::named(&cells).is_some() && !cells.iter().any(|it| begins_as_number(it)) {
                continue;
            } else if rows.len() == MAX_ROWS {
                return fault(format!("a profile may have at most {MAX_ROWS} rows"));
            } else if cells.len() > columns.width {
                return fault(format!(
                    "it has {} cells where {} are expected: put quotes around a number that holds \
                     the separator, and name the columns time and rate if there are others",
                    cells.len(),
                    columns.width
                ));
            }
            let mut take = |place| cells.get_mut(place).map(std::mem::take).unwrap_or_default();
            rows.push(Row { line, time: take(columns.time), rate: take(columns.rate) });
        }
        Ok(Self { separator, unit: columns.unit, rows })
    }
}
