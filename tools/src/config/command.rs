//! `strikebook config`: the default configuration, or a pair of files for load from another box.

use std::fs;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use strikebook_bench::stream::{self, MAX_MAKERS};
use tempfile::NamedTempFile;

use super::for_load::Pair;
use super::resolve_address;
use crate::failure::Failure;
use crate::output::{self, shell_word};

/// Every key, commented out.
pub(super) const DEFAULT: &str = include_str!("default.toml");
const SERVER_FILE: &str = "server.toml";
const LOGIN_FILE: &str = "logins.toml";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Write server.toml and logins.toml, with random passwords, for `load --connect`
    #[arg(long)]
    for_load: bool,
    /// The server's BOE listener, which the driver's box must reach. The away feed and admin take
    /// the next two ports
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:9300")]
    #[arg(value_parser = listener, requires = "for_load")]
    listen: SocketAddr,
    /// Market makers to give logins and room to, up to 64
    #[arg(long, value_name = "N", default_value_t = stream::Settings::default().makers as u8)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=MAX_MAKERS as i64))]
    #[arg(requires = "for_load")]
    makers: u8,
    /// Where to write the two files [default: the current folder]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath, requires = "for_load")]
    dir: Option<PathBuf>,
    /// Replace the two files if they are there
    #[arg(long, requires = "for_load")]
    force: bool,
}

fn listener(text: &str) -> Result<SocketAddr, String> {
    let address = resolve_address(text)?;
    let fits = (1..=u16::MAX - 2).contains(&address.port());
    fits.then_some(address).ok_or_else(|| "the port must be from 1 to 65533".into())
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    if !arguments.for_load {
        return output::print(DEFAULT.trim_end());
    }
    let pair = Pair::generate(arguments.listen, arguments.makers)
        .map_err(|cause| Failure::Run(format!("the system gave no random numbers: {cause}")))?;
    let folder = arguments.dir.clone().unwrap_or_default();
    let (server, logins) = (folder.join(SERVER_FILE), folder.join(LOGIN_FILE));
    write_both(&folder, [(&server, &pair.server), (&logins, &pair.logins)], arguments.force)?;
    announce(arguments, &server, &logins)
}

/// Writes files that only their owner can read. Neither takes its name until both are whole.
fn write_both(folder: &Path, files: [(&Path, &str); 2], replace: bool) -> Result<(), Failure> {
    let unwritten = |path: &Path, cause: io::Error| {
        Failure::Input(format!("cannot write {}: {cause}", path.display()))
    };
    let mut drafts = Vec::new();
    for (path, text) in files {
        match path.symlink_metadata() {
            Ok(found) if found.is_dir() => {
                return Err(unwritten(path, io::ErrorKind::IsADirectory.into()));
            }
            Ok(_) if !replace => {
                return Err(Failure::Input(format!(
                    "{} is there already: choose another --dir, or replace it with --force",
                    path.display()
                )));
            }
            _ => {}
        }
        let draft = || {
            fs::create_dir_all(folder)?;
            let mut draft = NamedTempFile::new_in(folder)?;
            draft.write_all(text.as_bytes()).map(|()| draft)
        };
        drafts.push((path, draft().map_err(|cause| unwritten(path, cause))?));
    }
    for (path, draft) in drafts {
        let named = if replace { draft.persist(path) } else { draft.persist_noclobber(path) };
        named.map_err(|cause| unwritten(path, cause.error))?;
    }
    Ok(())
}

/// Standard output has the two commands and nothing else but comments, so that it can be pasted.
fn announce(arguments: &Arguments, server: &Path, logins: &Path) -> Result<(), Failure> {
    let &Arguments { listen, makers, .. } = arguments;
    output::note(format_args!("wrote {} and {}", server.display(), logins.display()));
    let any_host = listen.ip().is_unspecified();
    let [boe, admin] = [listen.port(), listen.port() + 2].map(|port| match any_host {
        true => format!("SERVER:{port}"),
        false => shell_word(SocketAddr::new(listen.ip(), port)),
    });
    let makers = match usize::from(makers) == stream::Settings::default().makers {
        true => String::new(),
        false => format!(" --makers {makers}"),
    };
    let [server, logins] = [server, logins].map(|path| shell_word(path.display()));
    let naming = if any_host { ", and the server's address for SERVER" } else { "" };
    output::print(format_args!(
        "# On the server's box:\n\
         strikebook serve --config {server}\n\
         # On the driver's box, with a copy of {LOGIN_FILE}{naming}:\n\
         strikebook load --connect {boe} --admin {admin} --logins {logins}{makers}"
    ))?;
    if listen.ip().to_canonical().is_loopback() {
        output::note("no other box can reach this server: for that, give --listen ADDRESS:9300");
    }
    Ok(())
}
