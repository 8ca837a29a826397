//! The routes that only read the meters, and so are answered whatever the shards are doing.

use serde::Serialize;
use strikebook_shards::meters::Meters;

use super::metrics;
use super::refusal::Refusal;
use super::request::Request;
use super::response::{OK, Response};
use crate::meters::{KernelCounts, Pages, Totals};

#[derive(Debug)]
pub(super) enum Reading {
    Metrics,
    Totals,
    Kernel,
    Logs(Vec<u64>),
}

impl Reading {
    /// What the request asks for, if it is one of these routes.
    pub(super) fn read(request: &Request<'_>) -> Result<Option<Self>, Refusal> {
        let reading = match (request.path, request.path.strip_prefix("/meters/logs/")) {
            ("/metrics", _) => Self::Metrics,
            ("/meters", _) => Self::Totals,
            ("/meters/kernel", _) => Self::Kernel,
            (_, Some(cursors)) => {
                let cursors = cursors.split_terminator(',').map(str::parse);
                Self::Logs(cursors.collect::<Result<_, _>>().map_err(|_| {
                    Refusal::Malformed(
                        "must give its cursors as whole numbers, with commas between",
                    )
                })?)
            }
            _ => return Ok(None),
        };
        if request.only_reads() {
            Ok(Some(reading))
        } else {
            Err(Refusal::WrongMethod("GET, HEAD"))
        }
    }

    pub(super) fn answer(&self, meters: &Meters, status: &super::Status) -> Response {
        match self {
            Self::Metrics => {
                Response::of_type(metrics::MEDIA, OK, "", metrics::text(meters, status))
            }
            Self::Totals => json(&Totals::read(meters)),
            Self::Kernel => json(&KernelCounts::of_exchange(meters)),
            Self::Logs(cursors) => json(&Pages::read(meters, cursors)),
        }
    }
}

fn json(reading: &impl Serialize) -> Response {
    let body = serde_json::to_vec(reading).expect("text and numbers can be written to memory");
    Response::new(OK, "", body)
}
