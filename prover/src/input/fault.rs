//! What is wrong with a text, and where.

use crate::Error;

/// What is wrong, at a byte offset into the text that was parsed.
#[derive(Debug)]
pub struct Fault {
    pub at: usize,
    pub reason: String,
}

impl Fault {
    pub fn new(at: usize, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self { at, reason }
    }
}

/// The refusal of a whole text, for what stands on one of its lines.
pub fn at_line(line: usize, reason: impl std::fmt::Display) -> Error {
    Error::BadInput(format!("line {line}: {reason}"))
}
