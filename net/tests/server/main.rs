//! A whole server, driven through its loopback sockets.

#[macro_use]
mod support;

mod smoke;
