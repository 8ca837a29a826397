//! A call whose answer comes after its admin server has gone.

use std::io::Write;
use std::net::TcpStream;

use serde_json::json;

use super::refusal::Refusal;
use super::response::{OK, Response};

/// A reset or a takeover, which waits for the next server. A caller that has gone is no fault.
#[derive(Debug)]
pub struct HeldCall(pub(super) TcpStream);

impl HeldCall {
    fn answer(mut self, Response { head, body }: Response) {
        let _ = self.0.write_all(&[head, body].concat());
    }

    /// Says that the exchange has been reset.
    pub fn answer_reset(self) {
        self.answer(Response::json(OK, &json!({ "reset": true })));
    }

    /// Says that the standby has taken over, or why not.
    pub fn answer_takeover(self, outcome: Result<(), String>) {
        let taken = |()| Response::json(OK, &json!({ "role": "primary" }));
        self.answer(outcome.map_or_else(|cause| Refusal::NoTakeover(cause).into(), taken));
    }
}
