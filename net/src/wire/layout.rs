//! Messages as structs that are their own bytes.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

/// A struct that can be read in place from any bytes, at any address.
pub trait Plain: FromBytes + IntoBytes + Immutable + KnownLayout + Unaligned + Copy {}

impl<T: FromBytes + IntoBytes + Immutable + KnownLayout + Unaligned + Copy> Plain for T {}

/// A message, or the fixed part of one that ends in a [`Group`].
pub trait Message: Plain {
    /// Its protocol's header.
    type Header;

    /// The type number in its header.
    const TYPE: u16;

    /// The message with its start, length and type filled in, and every other byte zero.
    fn new() -> Self;

    /// Its header.
    fn header_mut(&mut self) -> &mut Self::Header;
}

/// A message that is followed by up to 255 entries.
pub trait Group: Message {
    /// What is repeated.
    type Entry: Plain;

    /// Like [`Message::new`], with the length and count of a message of `count` entries.
    fn with_entries(count: u8) -> Self;

    /// The size in bytes of a whole message of `count` entries.
    #[inline]
    fn size_with(count: u8) -> usize {
        size_of::<Self>() + usize::from(count) * size_of::<Self::Entry>()
    }
}

/// Declares a struct from a table of `offset field: type` rows. A wrong offset or size does not
/// compile.
macro_rules! layout {
    (
        $(#[$doc:meta])* $name:ident, size $size:literal {
            $($(#[$note:meta])* $offset:literal $field:ident: $kind:ty,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[derive(zerocopy::FromBytes, zerocopy::IntoBytes, zerocopy::Immutable)]
        #[derive(zerocopy::KnownLayout, zerocopy::Unaligned)]
        #[repr(C)]
        pub struct $name {
            $($(#[$note])* #[doc = concat!("At offset ", $offset, ".")] pub $field: $kind,)*
        }

        impl $crate::wire::Described for $name {
            const TABLE: $crate::wire::Layout = $crate::wire::Layout {
                name: stringify!($name),
                size: $size,
                fields: &[$($crate::wire::Field {
                    name: stringify!($field),
                    offset: $offset,
                    size: size_of::<$kind>(),
                    kind: <$kind as $crate::wire::Typed>::KIND,
                },)*],
            };
        }

        const _: () = {
            assert!(size_of::<$name>() == $size);
            $(assert!(std::mem::offset_of!($name, $field) == $offset);)*
        };
    };
}

/// Declares a [`Message`]: a [`layout`] that starts with the `Header` in scope. With `then`, it is
/// also a [`Group`].
macro_rules! message {
    (
        $(#[$doc:meta])* $name:ident = $type:literal, size $size:literal { $($rows:tt)* }
        $(then $entry:ident $(counted by $count:ident)?)?
    ) => {
        $crate::wire::layout! { $(#[$doc])* $name, size $size { 0 header: Header, $($rows)* } }

        impl $crate::wire::Message for $name {
            type Header = Header;

            const TYPE: u16 = $type;

            #[inline]
            fn new() -> Self {
                let mut message: Self = zerocopy::FromZeros::new_zeroed();
                message.header = Header::new($type, $size);
                message
            }

            #[inline]
            fn header_mut(&mut self) -> &mut Header {
                &mut self.header
            }
        }

        $(impl $crate::wire::Group for $name {
            type Entry = $entry;

            #[inline]
            fn with_entries(count: u8) -> Self {
                let mut message: Self = zerocopy::FromZeros::new_zeroed();
                message.header = Header::new($type, Self::size_with(count));
                $(message.$count = count;)?
                message
            }
        })?
    };
}

pub(crate) use {layout, message};
