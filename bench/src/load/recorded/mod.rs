//! A journal's traffic, sent again over BOE and the away feed.

mod player;
mod recording;
mod timing;

pub use self::player::{Playing, play};
pub use self::recording::Recording;
pub use self::timing::Played;
