//! The keys that say where PITCH goes, and how much of it is kept.

use std::net::SocketAddr;
use std::slice;

use strikebook_net::admin::vocabulary::Node;
use strikebook_net::server::PitchSettings;

use super::{Config, ConfigError, resolve_address, tree};

impl Config {
    /// An address, or a list of them.
    fn addresses(&self, key: &str) -> Result<Vec<SocketAddr>, ConfigError> {
        let Some(node) = tree::find(tree::entries_of(self.node("server")), key) else {
            return Ok(Vec::new());
        };
        let address =
            |node: &Node| resolve_address(node.text()?).map_err(|cause| node.fault(cause));
        let all = node.list().unwrap_or(slice::from_ref(node)).iter().map(address);
        all.collect::<Result<_, _>>().map_err(|fault| self.source.locate(fault))
    }

    pub(super) fn pitch(&self) -> Result<PitchSettings, ConfigError> {
        let (source, server, sizes) = (&self.source, &self.file.server, &self.file.capacities);
        let (defaults, recovery) = (PitchSettings::default(), server.pitch_recovery.as_ref());
        let gap_bytes = source.count("gap_bytes", sizes.gap_bytes.as_ref(), 0..=1 << 32)?;
        let backlog = source.count("pitch_backlog", sizes.pitch_backlog.as_ref(), 0..=1 << 27)?;
        let ttl = source.count("pitch_ttl", server.pitch_ttl.as_ref(), 0..=u8::MAX)?;
        Ok(PitchSettings {
            depth: self.addresses("pitch")?,
            complex: self.addresses("complex_pitch")?,
            depth_resend: self.addresses("gap_pitch")?,
            complex_resend: self.addresses("complex_gap_pitch")?,
            recovery: recovery.map(|it| source.parse_with(it, resolve_address)).transpose()?,
            ttl: ttl.unwrap_or(defaults.ttl),
            interface: source.optional(&server.pitch_interface)?,
            gap_bytes: gap_bytes.unwrap_or(defaults.gap_bytes),
            backlog: backlog.unwrap_or(defaults.backlog),
        })
    }
}
