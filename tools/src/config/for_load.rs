//! A server's configuration and the login file that matches it, with new secrets.

use std::net::SocketAddr;

use strikebook_bench::stream::RESPONDERS;

use super::{VERSION, login_file};

/// The most that BOE has room for.
const PASSWORD_LENGTH: usize = 10;
const TOKEN_LENGTH: usize = 32;
/// Every series has room for so many makers, whatever the capacities.
const BUILT_IN_MAKERS: u8 = 4;

/// The texts of the two files.
pub(super) struct Pair {
    pub(super) server: String,
    pub(super) logins: String,
}

impl Pair {
    pub(super) fn generate(listen: SocketAddr, makers: u8) -> Result<Self, getrandom::Error> {
        let token = secret(TOKEN_LENGTH)?;
        let mut pair = Self {
            server: format!(
                "# For `strikebook serve --config`. Its logins turn the demo logins off.\n\
                 # `strikebook config` shows every other key.\n\
                 version = {VERSION}\n\n\
                 [server]\nlisten = \"{listen}\"\nadmin_token = \"{token}\"\n"
            ),
            logins: format!(
                "# For `strikebook load --logins`, on the server that was configured with it.\n\
                 version = {}\nadmin_token = \"{token}\"\n\n",
                login_file::VERSION
            ),
        };
        if makers > BUILT_IN_MAKERS {
            pair.server += &format!("\n[capacities]\nmakers_per_series = {makers}\n");
        }
        for (key, id, port) in
            [("feed", "AWAY", "feed"), ("customers", "CUST", "order"), ("broker", "BRKR", "order")]
        {
            let login = pair.admit(key, id, 1, port)?;
            pair.logins += &format!("{key} = {login}\n");
        }
        for (role, id, count, port) in
            [("responder", "RESP", RESPONDERS, "order"), ("maker", "MAKR", makers.into(), "bulk")]
        {
            pair.logins += &format!("{role}s = [\n");
            for number in 1..=count {
                let login = pair.admit(&format!("{role}{number}"), id, number, port)?;
                pair.logins += &format!("    {login},\n");
            }
            pair.logins += "]\n";
        }
        Ok(pair)
    }

    /// Adds a login to the server, with a firm of its own, and gives its entry for the login file.
    fn admit(
        &mut self,
        firm: &str,
        id: &str,
        number: usize,
        port: &str,
    ) -> Result<String, getrandom::Error> {
        let keys = [
            format!("id = \"{id}\""),
            format!("sub_id = \"{number:04}\""),
            format!("password = \"{}\"", secret(PASSWORD_LENGTH)?),
        ];
        self.server += &format!("\n[[logins]]\n{}\nport = \"{port}\"\n", keys.join("\n"));
        if port != "feed" {
            let efid = format!("{}{number:02}", &id[..2]);
            self.server += &format!("firm = \"{firm}\"\n\n[firms.{firm}]\nefid = \"{efid}\"\n");
        }
        if port == "bulk" {
            self.server += "appointments = [\"*\"]\n";
        }
        Ok(format!("{{ {} }}", keys.join(", ")))
    }
}

/// Letters and digits from the system's random numbers, each as likely as any other.
fn secret(length: usize) -> Result<String, getrandom::Error> {
    let (mut secret, mut bytes) = (String::new(), [0; 256]);
    while secret.len() < length {
        getrandom::fill(&mut bytes)?;
        secret.extend(bytes.into_iter().filter(u8::is_ascii_alphanumeric).map(char::from));
    }
    secret.truncate(length);
    Ok(secret)
}
