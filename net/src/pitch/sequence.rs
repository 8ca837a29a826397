//! Sequence numbers, which go from 2^32 - 1 back to 1. A position is one that never goes back.

const CYCLE: u64 = u32::MAX as u64;

/// The number at a position. Both count from 1, and zero stands for none.
#[inline]
pub(crate) fn number(position: u64) -> u32 {
    position.checked_sub(1).map_or(0, |before| (before % CYCLE + 1) as u32)
}

/// The position that has this number and is nearest to `near`.
pub(crate) fn position(number: u32, near: u64) -> u64 {
    let cycles = (near + CYCLE / 2).saturating_sub(number.into()) / CYCLE;
    if number == 0 { 0 } else { u64::from(number) + cycles * CYCLE }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_roll_over_to_one() {
        let around = [CYCLE - 1, CYCLE, CYCLE + 1, CYCLE + 2];
        assert_eq!(around.map(number), [u32::MAX - 1, u32::MAX, 1, 2]);
        for near in around {
            assert_eq!(around.map(|it| position(number(it), near)), around);
        }
        assert_eq!([position(u32::MAX, 0), position(7, 0), position(0, CYCLE)], [CYCLE, 7, 0]);
    }
}
