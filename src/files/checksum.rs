//! The checksums by which a report names its inputs.

use sha2::{Digest, Sha256};

use crate::text::in_hexadecimal;

/// Returns the SHA-256 of some bytes, as `sha256sum` prints it.
pub fn checksum(bytes: &[u8]) -> String {
    in_hexadecimal(&Sha256::digest(bytes))
}
