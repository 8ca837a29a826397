//! Each layout as a table of fields, for a program that prints messages.

use zerocopy::little_endian::{I16, I32, I64, U16, U32, U64};

use super::{Group, Message};

/// How a field's bytes are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A letter or a small number.
    Byte,
    /// A little-endian number.
    Unsigned,
    /// One that may be negative.
    Signed,
    /// Padded text.
    Text,
    /// The protocol's header.
    Header,
}

/// One row of a layout.
#[derive(Debug, Clone, Copy)]
pub struct Field {
    /// Its name in the struct.
    pub name: &'static str,
    /// Where it starts.
    pub offset: usize,
    /// Its bytes.
    pub size: usize,
    /// How they are read.
    pub kind: Kind,
}

/// A struct's fields.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    /// The struct's name.
    pub name: &'static str,
    /// Its bytes.
    pub size: usize,
    /// Its fields, in order.
    pub fields: &'static [Field],
}

/// A struct that has a [`Layout`].
pub trait Described {
    /// That layout.
    const TABLE: Layout;
}

/// A type that a field may have.
pub trait Typed {
    /// How it is read.
    const KIND: Kind;
}

macro_rules! typed {
    ($($kind:ident: $($type:ty),*;)*) => {
        $($(impl Typed for $type {
            const KIND: Kind = Kind::$kind;
        })*)*
    };
}

typed! {
    Byte: u8;
    Unsigned: U16, U32, U64;
    Signed: I16, I32, I64;
    Header: crate::boe::Header, crate::pitch::Header, crate::feed::Header;
}

impl<const N: usize> Typed for [u8; N] {
    const KIND: Kind = Kind::Text;
}

/// The layout of one type of message, and of the entries that may follow it.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    /// The type number in its header.
    pub message_type: u16,
    /// Its fixed part.
    pub fixed: Layout,
    /// What is repeated after that.
    pub entry: Option<Layout>,
}

impl Shape {
    pub(crate) const fn of<M: Message + Described>() -> Self {
        Self { message_type: M::TYPE, fixed: M::TABLE, entry: None }
    }

    pub(crate) const fn of_group<G: Group<Entry: Described> + Described>() -> Self {
        Self { entry: Some(<G::Entry>::TABLE), ..Self::of::<G>() }
    }
}
