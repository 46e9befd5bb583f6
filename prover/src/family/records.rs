//! The text files in which a search keeps its work.
//!
//! ```text
//! HEADER              the kind of file, and its version
//! search DESCRIPTION
//! RECORD              words with spaces between them; any number of these lines
//! sha256 DIGEST       of all the lines above
//! ```

use std::fmt::{self, Display, Formatter};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::scope::SearchScope;
use crate::describe::sha256;
use crate::{Error, durable};

/// What is wrong with a file. It reads as the rest of a sentence that names the file.
pub enum Fault {
    Unreadable(io::Error),
    Damaged,
    Newer,
    OtherSearch,
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Unreadable(fault) => write!(f, "cannot be read: {fault}"),
            Self::Damaged => f.write_str("is damaged"),
            Self::Newer => f.write_str("is from a newer release"),
            Self::OtherSearch => f.write_str("is from another search"),
        }
    }
}

/// How the name of each file of this search begins.
pub fn stem(scope: &SearchScope) -> String {
    format!("family-{}", &sha256(scope.description())[..16])
}

/// One kind of file, for one search.
#[derive(Clone)]
pub struct Records {
    header: &'static str,
    /// The file's first two lines.
    heading: String,
}

impl Records {
    pub fn new(header: &'static str, scope: &SearchScope) -> Self {
        let heading = format!("{header}\nsearch {}\n", scope.description());
        Self { header, heading }
    }

    /// The lines of records, unless there is no file.
    pub fn read(&self, path: &Path) -> Result<Option<String>, Fault> {
        let text = match std::fs::read(path) {
            Err(fault) if fault.kind() == ErrorKind::NotFound => return Ok(None),
            Err(fault) => return Err(Fault::Unreadable(fault)),
            Ok(bytes) => String::from_utf8_lossy(&bytes).replace("\r\n", "\n"),
        };
        let (body, digest) = text.rsplit_once("sha256 ").ok_or(Fault::Damaged)?;
        if digest.trim_end() != sha256(body) {
            return Err(Fault::Damaged);
        }
        if body.lines().next() != Some(self.header) {
            return Err(Fault::Newer);
        }
        let records = body.strip_prefix(&self.heading).ok_or(Fault::OtherSearch)?;
        Ok(Some(records.into()))
    }

    /// Replaces the file atomically.
    pub fn write(&self, path: &Path, records: &str) -> Result<(), Error> {
        let body = format!("{}{records}", self.heading);
        let digest = sha256(&body);
        durable::write(path, format!("{body}sha256 {digest}\n").as_bytes())
            .map_err(|fault| Error::file("write", path, &fault))
    }
}
