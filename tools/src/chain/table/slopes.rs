//! Checking that calls are on the left, where nothing in a file says so.

use std::cmp::Ordering::{Greater, Less};

use strikebook_shards::{Osi, Price};

use crate::chain::fault::Place;

/// A call is cheaper at a higher strike, and a put is dearer.
#[derive(Default)]
pub(super) struct Slopes {
    /// The last row's series on the left, and the asks on both sides.
    above: Option<(Osi, [Price; 2])>,
    agreeing: usize,
    contrary: usize,
    first_contrary: Option<Place>,
}

impl Slopes {
    pub(super) fn see(&mut self, place: Place, left: Osi, asks: [Price; 2]) {
        let Some((above, asks_above)) = self.above.replace((left, asks)) else { return };
        if (above.root(), above.expiry()) != (left.root(), left.expiry()) {
            return;
        }
        let moves = [0, 1].map(|side| asks[side].cmp(&asks_above[side]));
        match (left.strike().cmp(&above.strike()), moves) {
            (Greater, [Less, Greater]) | (Less, [Greater, Less]) => self.agreeing += 1,
            (Greater, [Greater, Less]) | (Less, [Less, Greater]) => {
                self.contrary += 1;
                self.first_contrary.get_or_insert(place);
            }
            _ => {}
        }
    }

    pub(super) fn doubt(&self) -> Option<String> {
        let place = self.first_contrary.filter(|_| self.contrary > self.agreeing)?;
        Some(format!(
            "{place}: took the left side as calls, but its prices rise with the strike as puts' \
             do; if it is puts, name its columns Put Bid and Put Ask, and the others Call Bid and \
             Call Ask"
        ))
    }
}
