//! Why a number got no certificate.

use rug::Integer;
use serde::{Deserialize, Serialize};

/// Why [`prove`](crate::prove) returned no certificate.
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
