//! Option chain files, read by recognising their columns.

mod command;
mod dates;
mod descriptions;
mod fault;
mod json;
mod listing;
mod notes;
pub(crate) mod numbers;
mod symbols;
mod table;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::path::Path;

use strikebook_shards::Market;

pub(crate) use command::{Arguments, run};
use fault::Fault;
use listing::Listing;

use crate::failure::Failure;
use crate::{output, text_file};

/// The largest chain file. It holds about 7,000,000 series as CSV.
const LIMIT_MIB: u64 = 1_024;

/// What a chain file holds.
#[derive(Debug)]
struct Chain {
    market: Market,
    /// What was skipped or inferred, one line each.
    notes: Vec<String>,
}

/// Reads a chain file, and says on standard error what it skipped or inferred.
///
/// Classes are listed by name and series by OSI symbol, so wire symbols ignore the order of rows.
pub fn read(path: &Path) -> Result<Market, Failure> {
    let name = path.display();
    let text = text_file::read(path, LIMIT_MIB)
        .map_err(|cause| Failure::Input(format!("{name}: {cause}")))?;
    let chain = parse(&text).map_err(|fault| Failure::Input(format!("{name}: {fault}")))?;
    for note in &chain.notes {
        output::note(format_args!("{name}: {note}"));
    }
    Ok(chain.market)
}

fn parse(text: &str) -> Result<Chain, Fault> {
    let (text, mut listing) = (&*plain(text), Listing::default());
    if json::is_json(text) {
        json::read(text, &mut listing)?;
    } else {
        table::read(text, &mut listing)?;
    }
    listing.finish()
}

/// `text` with the ASCII for each no-break space, and each full-width letter, digit or point.
fn plain(text: &str) -> Cow<'_, str> {
    let ascii = |character: char| match character {
        '\u{a0}' | '\u{3000}' => Some(' '),
        '\u{ff0d}'..='\u{ff19}' | '\u{ff21}'..='\u{ff3a}' | '\u{ff41}'..='\u{ff5a}' => {
            char::from_u32(u32::from(character) - 0xfee0)
        }
        _ => None,
    };
    if text.is_ascii() || !text.chars().any(|character| ascii(character).is_some()) {
        return text.into();
    }
    text.chars().map(|character| ascii(character).unwrap_or(character)).collect()
}
