//! An engine's logical state, as a snapshot stores it.
//!
//! An image says what is live and in what order, and nothing of where it is in memory. So one can be
//! restored into an engine with other capacities, or other classes beside it, which then gives the
//! same events.
//!
//! These types are a stored format, in Borsh. To change one is to make a new version of the format.

mod books;
mod restore;
mod risk;
mod save;
mod setup;

pub use self::books::{
    AuctionImage, ClassImage, ComplexImage, InterestImage, OrderImage, SeriesImage, StrategyImage,
};
pub use self::risk::{AccountImage, LockoutImage, MeterImage, StandingImage, WideTripImage};

/// Stores each of these types as its bytes, which are also what a journal holds of it.
macro_rules! stored_as_bytes {
    ($($type:ident)*) => {$(
        impl borsh::BorshSerialize for crate::$type {
            #[inline]
            fn serialize<W: std::io::Write>(&self, out: &mut W) -> std::io::Result<()> {
                out.write_all(zerocopy::IntoBytes::as_bytes(self))
            }
        }

        impl borsh::BorshDeserialize for crate::$type {
            #[inline]
            fn deserialize_reader<R: std::io::Read>(source: &mut R) -> std::io::Result<Self> {
                let mut bytes = [0; size_of::<Self>()];
                source.read_exact(&mut bytes)?;
                zerocopy::TryFromBytes::try_read_from_bytes(&bytes)
                    .map_err(|_| invalid(concat!("it has a bad ", stringify!($type))))
            }
        }
    )*};
}

stored_as_bytes!(
    Auction AuctionId BestPrices Capacity ClassId ClientId Cross Date Efid FirmId Leg Listing Measure
    OrderId PackedRules Phase Price RiskLimit RiskScope SelfTrade SeriesId SessionId Side Terms Ticket
    Time
);

fn invalid(cause: impl ToString) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidData, cause.to_string())
}
