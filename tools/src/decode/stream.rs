//! One direction of a TCP connection, put back in order.

use std::collections::BTreeMap;

/// The most bytes that wait for a missing segment. Past that, the capture is taken to lack it.
const MOST_EARLY: usize = 1 << 20;

#[derive(Debug, Default)]
pub(super) struct Stream {
    /// What has come in order, and has not been used.
    pub(super) bytes: Vec<u8>,
    /// The sequence number of the next byte, and how many came before it.
    next: u32,
    received: u64,
    /// Segments that came too soon, by how many bytes come before them.
    early: BTreeMap<u64, Vec<u8>>,
    early_bytes: usize,
    /// The bytes that the capture lacks.
    missing: u64,
}

impl Stream {
    pub(super) fn new(first: u32) -> Self {
        Self { next: first, ..Self::default() }
    }

    pub(super) fn take(&mut self, sequence: u32, payload: &[u8]) {
        let start = self.received as i64 + i64::from(sequence.wrapping_sub(self.next) as i32);
        match u64::try_from(start) {
            Ok(start) if start > self.received => {
                let kept = self.early.entry(start).or_default();
                self.early_bytes += payload.len().saturating_sub(kept.len());
                kept.extend(payload.get(kept.len()..).unwrap_or_default());
            }
            _ => self.append((self.received as i64 - start) as usize, payload),
        }
        if self.early_bytes > MOST_EARLY {
            self.skip_hole();
        }
        self.catch_up();
    }

    /// Gives up on the first segment that is missing, and says whether there was one.
    pub(super) fn skip_hole(&mut self) -> bool {
        let Some(&start) = self.early.keys().next() else { return false };
        let hole = start - self.received;
        self.missing += hole + std::mem::take(&mut self.bytes).len() as u64;
        (self.received, self.next) = (start, self.next.wrapping_add(hole as u32));
        self.catch_up();
        true
    }

    fn catch_up(&mut self) {
        while let Some(first) = self.early.first_entry().filter(|it| *it.key() <= self.received) {
            let (start, payload) = first.remove_entry();
            self.early_bytes -= payload.len();
            self.append((self.received - start) as usize, &payload);
        }
    }

    /// Adds a payload, less the bytes of it that have come before.
    fn append(&mut self, repeated: usize, payload: &[u8]) {
        let new = payload.get(repeated..).unwrap_or_default();
        self.bytes.extend(new);
        (self.received, self.next) =
            (self.received + new.len() as u64, self.next.wrapping_add(new.len() as u32));
    }

    /// The bytes that it lacks, or has been left with.
    pub(super) fn unused(&self) -> u64 {
        self.missing + self.bytes.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_are_put_in_order_once_each_across_the_wrap() {
        let mut stream = Stream::new(u32::MAX - 1);
        for (sequence, payload) in
            [(2, "ef"), (u32::MAX - 1, "ab"), (u32::MAX, "bcd"), (0, "cd"), (7, "j")]
        {
            stream.take(sequence, payload.as_bytes());
        }
        assert_eq!(std::mem::take(&mut stream.bytes), b"abcdef");
        assert!(stream.skip_hole() && !stream.skip_hole());
        assert_eq!((&stream.bytes[..], stream.unused()), (&b"j"[..], 4));
    }
}
