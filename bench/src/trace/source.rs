//! Where an exchange's meters are read.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use strikebook_net::client::http;
use strikebook_net::meters::{FORMAT, KernelCounts, Pages, Totals};
use strikebook_shards::meters::Meters;

use super::TraceError;

const PATIENCE: Duration = Duration::from_secs(5);

/// An exchange whose meters can be read.
#[derive(Debug, Clone)]
pub enum Source {
    /// One in this process.
    Local(Arc<Meters>),
    /// A server, by its admin address.
    Admin(SocketAddr),
}

impl Source {
    pub(super) fn totals(&self) -> Result<Totals, TraceError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let address = match self {
            Self::Local(meters) => return Ok(Totals::read(meters)),
            &Self::Admin(address) => address,
        };
        let body = get(address, "/meters")?;
        match parse(address, &body)? {
            Version { format: FORMAT } => parse(address, &body),
            Version { format } => Err(fault(
                address,
                format!("they have format {format}, and this build reads {FORMAT}"),
            )),
        }
    }

    pub(super) fn kernel(&self) -> Result<KernelCounts, TraceError> {
        match self {
            Self::Local(meters) => Ok(KernelCounts::of_exchange(meters)),
            &Self::Admin(address) => parse(address, &get(address, "/meters/kernel")?),
        }
    }

    pub(super) fn pages(&self, cursors: &[u64]) -> Result<Pages, TraceError> {
        match self {
            Self::Local(meters) => Ok(Pages::read(meters, cursors)),
            &Self::Admin(address) => {
                let cursors: Vec<_> = cursors.iter().map(u64::to_string).collect();
                parse(address, &get(address, &format!("/meters/logs/{}", cursors.join(",")))?)
            }
        }
    }
}

fn get(address: SocketAddr, path: &str) -> Result<String, TraceError> {
    match http::get(address, path, PATIENCE).map_err(|cause| fault(address, cause))? {
        http::Response { status: 200, body, .. } => Ok(body),
        http::Response { status, .. } => Err(fault(address, format!("it answers HTTP {status}"))),
    }
}

fn parse<T: DeserializeOwned>(address: SocketAddr, body: &str) -> Result<T, TraceError> {
    serde_json::from_str(body).map_err(|cause| fault(address, cause))
}

fn fault(address: SocketAddr, cause: impl ToString) -> TraceError {
    TraceError::Meters { address, cause: cause.to_string() }
}
