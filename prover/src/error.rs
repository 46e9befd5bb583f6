//! Why a number got no certificate.

use std::io;
use std::path::Path;

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::describe::shown;

/// Why [`prove`](crate::prove) returned no certificate, or another call no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Error {
    /// The number is not prime.
    #[error("not prime: {0}")]
    NotPrime(Evidence),
    /// The number or an option is out of range.
    #[error("{0}")]
    BadInput(String),
    /// The chosen method cannot prove this number. Another may.
    #[error("{0}")]
    NotApplicable(String),
    /// A checkpoint is damaged, is for another number, or cannot be read or written.
    #[error("{0}")]
    Checkpoint(String),
    /// A fault in the prover, such as a certificate that fails its own check.
    #[error("internal fault: {0}")]
    Internal(String),
    /// The call was stopped by its [`Cancellation`](crate::Cancellation).
    #[error("cancelled")]
    Cancelled,
}

/// The kind of an [`Error`]. It tells apart some failures that share a variant there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The number is not prime. No other kind says anything about that.
    NotPrime,
    /// A text is malformed or ambiguous, or a parameter is out of range.
    BadInput,
    /// A number has more than 2^25 bits, or its text is too long to read.
    Limit,
    /// This processor or build lacks the back end.
    MissingBackend,
    /// The method cannot prove this number, or the format cannot hold its proof.
    NotApplicable,
    /// Saved work is damaged, is for something else, or cannot be read or written.
    Checkpoint,
    /// Another run holds the checkpoint. The same call may succeed later.
    CheckpointInUse,
    /// A fault in the prover.
    Internal,
    /// The caller stopped the call.
    Cancelled,
}

// For compatibility, a failure keeps the variant that it was released with, and no variant can gain
// a field. So the finer kinds are recognised by these phrases, from which their messages are built.
pub(crate) const SIZE_LIMIT: &str = "2^25 bits";
pub(crate) const LINE_LIMIT: &str =
    "a line may have at most 64 MiB and 2^22 separators: give one number a line";
pub(crate) const MISSING_BACKEND: &str = "which this processor or build lacks";
pub(crate) const IN_USE: &str =
    "is in use by another run; let that end, or choose another directory";

impl Error {
    /// What kind of failure this is.
    ///
    /// ```
    /// use ecprove::{ErrorKind, evaluate};
    ///
    /// assert_eq!(evaluate("2^2^40").unwrap_err().kind(), ErrorKind::Limit);
    /// assert_eq!(evaluate("7/2").unwrap_err().kind(), ErrorKind::BadInput);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::NotPrime(_) => ErrorKind::NotPrime,
            // Later lines quote the input.
            Self::BadInput(message) => match message.lines().next().unwrap_or_default() {
                line if line.contains(SIZE_LIMIT) || line.ends_with(LINE_LIMIT) => ErrorKind::Limit,
                line if line.ends_with(MISSING_BACKEND) => ErrorKind::MissingBackend,
                _ => ErrorKind::BadInput,
            },
            Self::NotApplicable(_) => ErrorKind::NotApplicable,
            Self::Checkpoint(message) if message.ends_with(IN_USE) => ErrorKind::CheckpointInUse,
            Self::Checkpoint(_) => ErrorKind::Checkpoint,
            Self::Internal(_) => ErrorKind::Internal,
            Self::Cancelled => ErrorKind::Cancelled,
        }
    }

    /// `cannot <verb> <path>: <fault>`, of a file of saved work.
    pub(crate) fn file(verb: &str, path: &Path, fault: &io::Error) -> Self {
        Self::Checkpoint(format!("cannot {verb} {}: {fault}", shown(path)))
    }

    pub(crate) fn in_use(checkpoint: &Path) -> Self {
        Self::Checkpoint(format!("the checkpoint {} {IN_USE}", checkpoint.display()))
    }
}

/// What shows that a number is not prime.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Evidence {
    /// It is 0, 1 or negative.
    #[error("the least prime is 2")]
    BelowTwo,
    /// A proper divisor.
    #[error("it has the factor {0}")]
    Factor(Integer),
    /// A base to which it is not a strong probable prime.
    #[error("{0} is a Miller-Rabin witness")]
    Witness(u64),
    /// It fails the extra strong Lucas test with this P, and Q = 1.
    #[error("the Lucas sequence with P = {0}, Q = 1 is a witness")]
    LucasWitness(u64),
}
