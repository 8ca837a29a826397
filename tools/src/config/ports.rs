//! What a login has beside its session: its password, its addresses and its port's attributes.

use std::env;
use std::net::IpAddr;
use std::path::Path;

use ipnet::IpNet;
use strikebook_net::server::PortAttributes;
use strikebook_net::wire::padded;
use strikebook_shards::{Efid, Firm, MAX_QUANTITY};
use toml::Spanned;

use super::schema::{self, Name};
use super::{Config, ConfigError};
use crate::text_file;

impl Config {
    /// A login's password, placed at the key that gives it. No fault shows that key's value, in
    /// case it is the password under the wrong key.
    pub(super) fn password(&self, login: &schema::Login) -> Result<Name, ConfigError> {
        let source = &self.source;
        let (key, text) = match (&login.password, &login.password_file, &login.password_env) {
            (Some(password), None, None) => return Ok(password.clone()),
            (None, Some(path), None) => {
                let beside = Path::new(&source.name).with_file_name("").join(path.get_ref());
                let unread = |cause| source.invalid(path, format_args!("password_file: {cause}"));
                (path, text_file::read(&beside, 1).map_err(unread)?)
            }
            (None, None, Some(name)) => {
                let unset =
                    || source.invalid(name, "password_env names a variable that is not set");
                (name, env::var_os(name.get_ref()).ok_or_else(unset)?.to_string_lossy().into())
            }
            _ => {
                let cause = "a login needs one of password, password_file and password_env";
                return Err(source.invalid(&login.id, cause));
            }
        };
        Ok(Spanned::new(key.span(), text.trim().into()))
    }

    /// Where a login may connect from.
    pub(super) fn allowed(&self, login: &schema::Login) -> Result<Vec<IpNet>, ConfigError> {
        let Some(list) = &login.allowed else { return Ok(Vec::new()) };
        if list.get_ref().is_empty() {
            return Err(self
                .source
                .invalid(list, "allowed needs an address: leave it out to allow any"));
        }
        let network = |name: &Name| {
            let text = name.get_ref();
            let read =
                text.parse().or_else(|_| text.parse().map(|it: IpAddr| it.to_canonical().into()));
            let cause = format!("{text:?} is not an IP address, or a network such as 192.0.2.0/24");
            read.map_err(|_| self.source.invalid(name, cause))
        };
        list.get_ref().iter().map(network).collect()
    }

    pub(super) fn attributes(
        &self,
        login: &schema::Login,
        firm: &Firm,
    ) -> Result<PortAttributes, ConfigError> {
        let source = &self.source;
        let mut attributes = PortAttributes {
            unit: source.count("unit", login.unit.as_ref(), 1..=u8::MAX)?,
            rate: source.count("rate", login.rate.as_ref(), 1..=u32::MAX)?,
            max_size: source.count("max_size", login.max_size.as_ref(), 1..=MAX_QUANTITY)?,
            ..PortAttributes::default()
        };
        let Some(table) = &login.defaults else { return Ok(attributes) };
        let defaults = table.get_ref();
        if let Some(literal) = &defaults.efid {
            let efid: Efid = source.parse(literal)?;
            if efid != firm.efid && !firm.other_efids.iter().flatten().any(|&it| it == efid) {
                return Err(source.invalid(literal, format_args!("EFID {efid} is not the firm's")));
            }
            attributes.efid = efid;
        }
        attributes.account = self.field("account", &defaults.account)?;
        attributes.prevent_match = self.field("prevent_match", &defaults.prevent_match)?;
        [attributes.display_indicator] =
            self.field("display_indicator", &defaults.display_indicator)?;
        attributes.routing_inst = self.field("routing_inst", &defaults.routing_inst)?;
        attributes.cancel_on_reject = defaults.cancel_on_reject;
        match attributes.bad_default() {
            Some(key) => Err(source.invalid(table, format_args!("no order may have this {key}"))),
            None => Ok(attributes),
        }
    }

    /// A text as a field of BOE. With none it is blank.
    fn field<const N: usize>(
        &self,
        key: &str,
        text: &Option<Name>,
    ) -> Result<[u8; N], ConfigError> {
        let Some(name) = text else { return Ok([0; N]) };
        let text = name.get_ref();
        let fits = text.len() <= N && text.bytes().all(|byte| byte.is_ascii_graphic());
        let cause = format!("{key} is visible ASCII, with a length of at most {N}");
        fits.then(|| padded(text)).ok_or_else(|| self.source.invalid(name, cause))
    }
}
