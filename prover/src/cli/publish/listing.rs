//! What a site says of each certificate.

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::Certificate;
use crate::describe::{methods, sha256};

/// The site's file of digests.
pub const SUMS: &str = "SHA256SUMS";

/// What `archive.json` says of one certificate.
#[derive(Clone, Serialize, Deserialize)]
pub struct Filed {
    pub file: String,
    pub file_sha256: String,
    pub number_sha256: String,
    pub digits: usize,
    /// The name of the file that it came from.
    pub name: Option<String>,
    pub formula: Option<String>,
}

/// A certificate that the index shows.
pub struct Listing {
    pub filed: Filed,
    pub n: Integer,
    pub methods: String,
    pub length: usize,
    pub note: Option<String>,
}

impl Listing {
    pub fn new(
        certificate: &Certificate,
        bytes: &[u8],
        name: Option<String>,
        formula: Option<String>,
    ) -> Self {
        let (decimal, file_sha256) = (certificate.n.to_string(), sha256(bytes));
        Self {
            filed: Filed {
                file: file_name(decimal.len(), &file_sha256),
                file_sha256,
                number_sha256: sha256(&decimal),
                digits: decimal.len(),
                name,
                formula,
            },
            n: certificate.n.clone(),
            methods: methods(certificate),
            length: bytes.len(),
            note: certificate.note.clone(),
        }
    }
}

pub fn file_name(digits: usize, file_sha256: &str) -> String {
    format!("certificates/p{digits}-{file_sha256:.16}.cbor")
}
