//! Servers that are running already: one, or several that share the units.

use std::net::SocketAddr;

use strikebook_bench::load::{self, Health, Listeners, Login, Plan, Target, Way};
use strikebook_bench::trace::Source;
use strikebook_shards::Market;
use strikebook_shards::placement::Role;

use super::Arguments;
use super::subject::{Listing, Place, Ready, Running, Subject, places};
use crate::chain;
use crate::config::{Config, Credentials, LoginFile};
use crate::failure::Failure;
use crate::launch::{ExchangeFlags, token_variable};

pub(super) struct Remote<'a> {
    boe: &'a [SocketAddr],
    admin: &'a [SocketAddr],
    logins: Option<LoginFile>,
    /// Each one's series are read once, so that every round starts from the same prices.
    markets: Vec<Market>,
}

impl<'a> Remote<'a> {
    /// `None` without `--connect`.
    pub(super) fn new(arguments: &'a Arguments) -> Result<Option<Self>, Failure> {
        let Arguments { connect: boe, admin, logins, hdr, .. } = arguments;
        if boe.len() != admin.len() {
            return Err(Failure::input(
                "--connect and --admin must name as many listeners as each other",
            ));
        } else if boe.len() > 1 && hdr.is_some() {
            return Err(Failure::input("--hdr needs a single process"));
        }
        let logins = logins.as_deref().map(LoginFile::read).transpose()?;
        Ok((!boe.is_empty()).then_some(Self { boe, admin, logins, markets: Vec::new() }))
    }

    pub(super) fn connect(
        &mut self,
        flags: &ExchangeFlags,
        config: &Config,
        plan: &Plan,
    ) -> Result<Ready, Failure> {
        if places(flags, Role::Net) || places(flags, Role::Shards) {
            return Err(Failure::input(
                "with --connect, --cpus can place only the driver: give net and shards to the server",
            ));
        }

        let (placement, file) =
            (flags.place_drivers(config, plan.threads * self.boe.len())?, &self.logins);
        let login =
            |sender| match file {
                Some(file) => file.login(sender).map(|Credentials { id, sub_id, password }| {
                    Login { id: id.clone(), sub_id: sub_id.clone(), password: password.clone() }
                }),
                None => Ok(Login::demo(sender)),
            };
        let logins: Vec<_> = plan.senders().into_iter().map(login).collect::<Result<_, _>>()?;
        let token = match file.as_ref().and_then(LoginFile::admin_token) {
            Some(token) => Some(token.into()),
            None => token_variable()?.map(|(_, text)| text),
        };

        let healths =
            self.admin.iter().map(|&it| load::fetch_health(it)).collect::<Result<Vec<_>, _>>()?;
        if self.markets.is_empty() {
            self.markets =
                self.admin.iter().map(|&it| load::fetch_market(it)).collect::<Result<_, _>>()?;
        }
        let mut whole = self.markets[0].clone();
        self.markets[1..].iter().try_for_each(|it| whole.merge(it)).map_err(Failure::input)?;
        if whole.series_count() < self.markets.iter().map(Market::series_count).sum() {
            return Err(Failure::input(
                "two of the servers host the same series: give each its own --units",
            ));
        }
        check_agreement(flags, &whole)?;
        let part = |(place, health): (usize, &Health)| {
            let (boe, admin) = (self.boe[place], self.admin[place]);
            let mut feed = boe;
            feed.set_port(health.feed_port);
            let way = Way::Sockets(Listeners {
                boe,
                feed,
                admin,
                logins: logins.clone(),
                token: token.clone(),
            });
            (
                self.markets[place].clone(),
                Target { way, meters: Source::Admin(admin), floor: health.floor, used: true },
            )
        };
        let Health { floor, version, durability, .. } = healths[0].clone();
        let subject = Subject {
            place: Place::Separate(self.boe[0]),
            floor,
            shards: healths.iter().map(|it| it.shards).sum(),
            net_threads: healths.iter().map(|it| it.net_threads).sum(),
            version,
            durability,
            listing: Listing::of(&whole),
            placement,
        };
        Ok(Ready {
            subject,
            parts: healths.iter().enumerate().map(part).collect(),
            running: Running::Nothing,
        })
    }
}

/// The market is the server's. Flags that describe one are not needed, but must not be wrong.
fn check_agreement(flags: &ExchangeFlags, market: &Market) -> Result<(), Failure> {
    let lists_chain = |chain: Market| {
        chain.series_count() == market.series_count()
            && chain.all_series().all(|(_, series)| market.find_series(&series.osi).is_some())
    };
    let (classes, series) = (market.classes().len(), market.series_count());
    let contradiction = if flags.classes.is_some_and(|wanted| wanted != classes) {
        "--classes"
    } else if flags.series.is_some_and(|wanted| wanted != series) {
        "--series"
    } else if !flags.chain.as_deref().map(chain::read).transpose()?.is_none_or(lists_chain) {
        "--chain"
    } else {
        return Ok(());
    };
    Err(Failure::Input(format!(
        "{contradiction} does not describe the server's market, whose classes number {classes} and \
         series {series}: with --connect, leave it out"
    )))
}
