//! Short names for long lists, which are the same in every release.

use std::fmt::{self, Display, Write};

/// 64-bit FNV-1a.
struct Fnv(u64);

impl Write for Fnv {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
        Ok(())
    }
}

/// The hash of the items' texts, each with a line end, in hexadecimal.
pub(super) fn fingerprint(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut hash = Fnv(0xcbf2_9ce4_8422_2325);
    for item in items {
        writeln!(hash, "{item}").expect("hashing cannot fail");
    }
    format!("{:016x}", hash.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_fnv_1a_over_lines() {
        // A published test vector.
        assert_eq!(fingerprint(["chongo was here!"]), "46810940eff5f915");
        assert_ne!(fingerprint(["a", "b"]), fingerprint(["ab"]));
    }
}
