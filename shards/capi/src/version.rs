//! The versions of the ABI and of the release.

use std::ffi::c_char;

/// Changes only if a program must be built again. It is the number in the soname.
pub const SB_ABI_MAJOR: u32 = 1;

/// Rises whenever a function, a constant or a field is added.
pub const SB_ABI_MINOR: u32 = 0;

/// The library's `SB_ABI_MAJOR` times 65,536, plus its `SB_ABI_MINOR`. It has all that the header
/// declares if `SB_ABI_COMPATIBLE(sb_abi_version())` is true.
#[unsafe(no_mangle)]
pub extern "C" fn sb_abi_version() -> u32 {
    SB_ABI_MAJOR << 16 | SB_ABI_MINOR
}

/// The library's release, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn sb_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
