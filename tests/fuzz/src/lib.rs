//! What the fuzz targets ask of every stream codec.

use std::fmt::Debug;
use std::hint::black_box;

/// Reads `stream` to its end or its first fault. Each message must take some bytes, must not show
/// before its last one, and must not depend on those after it.
pub fn check_stream<'a, M: Debug + PartialEq, E: Debug + PartialEq>(
    read: impl Fn(&'a [u8]) -> Result<Option<(M, usize)>, E>,
    mut stream: &'a [u8],
) {
    while let Ok(Some((message, size))) = read(stream) {
        for arrived in [1, size / 2, size - 1] {
            assert_eq!(read(&stream[..arrived]), Ok(None), "after {arrived} of {size} bytes");
        }
        black_box(format!("{message:?}"));
        assert_eq!(read(&stream[..size]), Ok(Some((message, size))));
        stream = &stream[size..];
    }
    black_box(format!("{:?}", read(stream)));
}
