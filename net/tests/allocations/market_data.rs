//! The depth feed, and a client that needs gap requests and spins to follow it.

use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{JoinHandle, spawn};
use std::time::Duration;

use strikebook_net::client::PitchClient;
use strikebook_net::server::{PitchSettings, Server};

use crate::PATIENCE;

/// Both feeds' settings, and sockets that hold unit 1's two ports and one for all the rest.
pub fn settings(complex: SocketAddr) -> (PitchSettings, [UdpSocket; 3]) {
    let ports = [(); 3].map(|()| UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap());
    let [live, resend, rest] = ports.each_ref().map(|it| it.local_addr().unwrap());
    let (depth, depth_resend) = (vec![live, rest], vec![resend, rest]);
    let (complex, complex_resend) = (vec![complex], vec![rest; 2]);
    (PitchSettings { depth, depth_resend, complex, complex_resend, ..Default::default() }, ports)
}

/// Follows unit 1 until it is stopped, and counts its messages.
pub fn follow(
    server: &Server,
    [live, resend, rest]: [UdpSocket; 3],
    stopped: Arc<AtomicBool>,
) -> JoinHandle<u32> {
    drop((live, resend));
    let endpoints = server.pitch()[0];
    let mut client = PitchClient::join(endpoints, "FEED", "1", "pw", PATIENCE).unwrap();
    spawn(move || {
        let (_held, mut count) = (rest, 0);

        while !stopped.load(Relaxed) {
            client.poll(Duration::from_millis(100), |_| count += 1).unwrap();
        }
        count
    })
}
