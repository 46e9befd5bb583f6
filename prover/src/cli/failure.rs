//! How a command ends when it does not succeed.

use std::io;
use std::path::Path;

use crate::Error;
use crate::describe::{escaped, shown};

/// The library's words for what a flag gives, and the program's.
const FLAGS: [(&str, &str); 3] = [
    ("`column`", "--column"),
    ("the manual lists", "`ecprove eval --help` lists"),
    ("their factors as hints", "their factors with --factor"),
];

/// The exit codes other than 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    NotPrime = 1,
    /// Bad input, or trouble with a file or checkpoint.
    BadInput = 2,
    NotApplicable = 3,
    Internal = 4,
}

/// An exit code, and the message that goes with it.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    pub message: String,
}

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: message.into(),
        }
    }

    pub fn bad_input(message: impl Into<String>) -> Self {
        Self::new(Status::BadInput, message)
    }

    /// `cannot <verb> <path>: <fault>`.
    pub fn io(verb: &str, path: &Path, fault: &io::Error) -> Self {
        Self::bad_input(format!("cannot {verb} {}: {fault}", shown(path)))
    }

    /// The same failure, with a phrase of the library's in the program's own words. An indented
    /// line quotes the input, and stays as it is.
    pub fn reworded(self, phrase: &str, own: &str) -> Self {
        let lines = self
            .message
            .split_inclusive('\n')
            .map(|line| match line.starts_with(' ') {
                true => line.to_owned(),
                false => line.replace(phrase, own),
            });
        Self::new(self.status, lines.collect::<String>())
    }

    /// The same failure, said of one file or option.
    pub fn about(self, subject: impl std::fmt::Display) -> Self {
        let subject = escaped(&subject.to_string());
        Self::new(self.status, format!("{subject}: {}", self.message))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::NotPrime(_) => Status::NotPrime,
            Error::BadInput(_) | Error::Checkpoint(_) => Status::BadInput,
            Error::NotApplicable(_) => Status::NotApplicable,
            Error::Internal(_) | Error::Cancelled => Status::Internal,
        };
        match error {
            // It names a file, and has one line.
            Error::Checkpoint(message) => Self::new(status, escaped(&message)),
            _ => FLAGS.iter().fold(
                Self::new(status, error.to_string()),
                |failure, (phrase, own)| failure.reworded(phrase, own),
            ),
        }
    }
}
