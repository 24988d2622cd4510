//! The checksums by which a report names its inputs.

use sha2::{Digest, Sha256};

/// Returns the SHA-256 of some bytes, as `sha256sum` prints it.
pub fn checksum(bytes: &[u8]) -> String {
    in_hexadecimal(&Sha256::digest(bytes))
}

pub(super) fn in_hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
