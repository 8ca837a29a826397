//! The admin token and the schedule of a server for clients, and the warnings about them.

use std::env;
use std::net::SocketAddr;

use jiff::Timestamp;
use strikebook_net::admin::Token;
use strikebook_net::schedule::{Dates, Timetable};
use strikebook_shards::Market;

use crate::config::Config;
use crate::failure::Failure;
use crate::output;

const TOKEN_VARIABLE: &str = "STRIKEBOOK_ADMIN_TOKEN";

/// The token in the environment, or else the file's.
pub(super) fn token(config: &Config) -> Result<Option<Token>, Failure> {
    match token_variable()? {
        Some((token, _)) => Ok(Some(token)),
        None => Ok(config.admin_token()?),
    }
}

/// The token in the environment, and its text.
pub(crate) fn token_variable() -> Result<Option<(Token, String)>, Failure> {
    let Some(text) = env::var_os(TOKEN_VARIABLE) else { return Ok(None) };
    let text = text.to_string_lossy();
    let token = text.parse().map(|token| Some((token, text.trim().into())));
    token.map_err(|cause| Failure::input(format_args!("{TOKEN_VARIABLE}: {cause}")))
}

pub(super) fn exposure(admin: SocketAddr, has_token: bool) -> Option<String> {
    let warning = match has_token {
        true => "anyone who reaches it can read, and its token travels unencrypted".into(),
        false => format!(
            "it has no token, so it refuses every change: set {TOKEN_VARIABLE} or admin_token_file"
        ),
    };
    let exposed = !admin.ip().to_canonical().is_loopback();
    exposed.then(|| format!("the admin listener is off loopback: {warning}"))
}

/// Sets the file's schedule going, which gives `market` its trading date and first phases.
pub(super) fn timetable(
    config: &Config,
    market: &mut Market,
) -> Result<Option<Timetable>, Failure> {
    let Some((schedule, start)) = config.schedule(market)? else { return Ok(None) };
    let chosen = start.dates.is_some();
    let timetable =
        Timetable::begin(schedule, start, market, Timestamp::now()).map_err(Failure::input)?;
    let (date, all) = (market.date(), market.series_count());
    let expired = market.all_series().filter(|(_, series)| series.osi.expiry() < date).count();
    if timetable.dates() == Dates::Market && !chosen {
        output::warn(format_args!(
            "every series has expired by the calendar, so trading dates start from {date}"
        ));
    } else if timetable.dates() == Dates::Calendar && expired > 0 {
        output::warn(format_args!(
            "{expired} of {all} series expired before {date}: \
             to trade them, set dates = \"market\" under [schedule]"
        ));
    }
    Ok(Some(timetable))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_listener_off_loopback_is_warned_of() {
        let warning = |address: &str, has_token| exposure(address.parse().unwrap(), has_token);
        assert_eq!([warning("127.0.0.1:1", false), warning("[::1]:1", true)], [None, None]);
        assert!(warning("0.0.0.0:1", false).unwrap().contains("refuses every change"));
        assert!(warning("[::]:1", true).unwrap().contains("unencrypted"));
    }
}
