//! Who may call the admin listener.

use std::path::Path;

use strikebook_net::admin::Token;

use super::{Config, ConfigError};
use crate::text_file;

impl Config {
    /// The admin token that the file holds or points to.
    pub fn admin_token(&self) -> Result<Option<Token>, ConfigError> {
        let (source, server) = (&self.source, &self.file.server);
        let (key, text) = match (&server.admin_token, &server.admin_token_file) {
            (None, None) => return Ok(None),
            (Some(token), None) => (token, token.get_ref().clone()),
            (None, Some(path)) => {
                // The path is not shown, in case it is the token under the wrong key.
                let unread =
                    |cause| source.invalid(path, format_args!("admin_token_file: {cause}"));
                let beside = Path::new(&source.name).with_file_name("").join(path.get_ref());
                (path, text_file::read(&beside, 1).map_err(unread)?)
            }
            (Some(_), Some(path)) => {
                return Err(source.invalid(path, "give admin_token or admin_token_file, not both"));
            }
        };
        text.parse().map(Some).map_err(|cause| source.invalid(key, cause))
    }

    /// The names by which the admin listener may be called.
    pub fn admin_hosts(&self) -> Result<Vec<String>, ConfigError> {
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-._".contains(&byte);
        let host = |name: &super::schema::Name| match name.get_ref().trim_end_matches('.') {
            text if !text.is_empty() && text.bytes().all(allowed) => Ok(text.into()),
            text => {
                Err(self.source.invalid(name, format!("{text:?} is not a host name with no port")))
            }
        };
        self.file.server.admin_hosts.iter().map(host).collect()
    }
}
