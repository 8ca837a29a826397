//! Cboe BOE version 3, Complex PITCH, the away feed and the admin server for Strikebook.

#[doc(hidden)]
pub mod admin;
#[doc(hidden)]
pub mod boe;
#[doc(hidden)]
pub mod client;
#[doc(hidden)]
pub mod feed;
#[doc(hidden)]
pub mod meters;
#[doc(hidden)]
pub mod pitch;
mod publish;
#[doc(hidden)]
pub mod schedule;
#[doc(hidden)]
pub mod server;
mod session;
#[doc(hidden)]
pub mod wire;
