//! What a caller may tell the prover, and what the prover reports while it runs.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::cancellation::Cancellation;

/// Settings for [`prove`](crate::prove) and the other calls. Start from `Options::default()`.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// The kind of the first step.
    pub method: Method,
    /// The modular arithmetic. Every back end gives the same certificate.
    pub backend: Backend,
    /// The number of threads; 0 means one for each core.
    pub threads: usize,
    /// Seeds every random choice.
    pub seed: u64,
    /// Whether the verifier checks the certificate before it is returned.
    pub verify: bool,
    /// What is already known of the number's structure.
    pub hints: Hints,
    /// Where finished work is saved.
    pub checkpoint: Checkpoint,
    /// Receives progress reports.
    #[serde(skip)]
    pub observer: Option<Observer>,
    /// Stops the call, from any thread. Clones of these options share it.
    #[serde(skip)]
    pub cancellation: Cancellation,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            backend: Backend::Auto,
            threads: 0,
            seed: 0,
            verify: true,
            hints: Hints::default(),
            checkpoint: Checkpoint::Never,
            observer: None,
            cancellation: Cancellation::default(),
        }
    }
}

/// How a number is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// The cheapest by estimate, at each level of the chain.
    Auto,
    /// Rao's test for the number itself, and `Auto` below it.
    Cm,
    /// Lenstra's finite fields test for the number itself, and `Auto` below it.
    Field,
    /// A chain of `ecpp` steps only.
    Ecpp,
}

/// Which modular arithmetic runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Backend {
    /// The first of IFMA, AVX2 and GMP that the processor has. On any processor, long numbers use a
    /// floating-point transform where that is quicker.
    Auto,
    /// GMP alone, so all the arithmetic is exact.
    Gmp,
    /// AVX-512 IFMA; an error on a processor without it.
    Ifma,
    /// AVX2 with FMA; an error on a processor without them.
    Avx2,
}

/// Structure to try first. A wrong hint costs time and never the proof.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hints {
    /// Discriminants D for a `cm` step.
    pub discriminants: Vec<i64>,
    /// Primes q for a `cm` step, or norms of the bases of powers, which are factored.
    pub primes: Vec<Integer>,
    /// Divisors of N^k − 1 for a `field` step. They need not be prime.
    pub factors: Vec<Integer>,
    /// Quadratic integers whose norm is the number.
    pub elements: Vec<QuadraticHint>,
    /// The bases of the powers in a long number's formula, or their norms. They affect only the
    /// choice of arithmetic, and never the certificate.
    #[serde(default)]
    pub(crate) bases: Vec<Integer>,
}

/// The number (t + v√d)/2, for any negative d.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct QuadraticHint {
    /// The radicand, which need not be a discriminant or square-free.
    pub d: i64,
    /// The trace.
    pub t: Integer,
    /// Twice the coefficient of √d.
    pub v: Integer,
}

/// Where finished work is saved, so that the same call resumes it.
///
/// The work on a number that turns out not to be prime is removed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Checkpoint {
    /// Nowhere.
    Never,
    /// In this directory, which is created if need be.
    In(PathBuf),
    /// In this directory if it exists already, or once the run is expected to pass ten minutes.
    IfLong(PathBuf),
}

impl Checkpoint {
    pub(crate) fn directory(&self) -> Option<&Path> {
        match self {
            Self::Never => None,
            Self::In(directory) | Self::IfLong(directory) => Some(directory),
        }
    }
}

/// Receives each [`Event`], perhaps from several threads.
pub type Observer = Arc<dyn Fn(&Event) + Send + Sync>;

/// A report from a running proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// How far the proof has come. These may arrive hundreds of times a second.
    #[non_exhaustive]
    Progress {
        /// What is being done, in a few words.
        stage: &'static str,
        /// The decimal digits of the number now being proved.
        digits_left: u64,
        /// The share of this stage that is done, from 0 to 1.
        fraction: f64,
        /// The estimated time to the end of this stage, once there is one.
        time_left: Option<Duration>,
    },
    /// Work is being saved in this directory from now on.
    Checkpointing(PathBuf),
    /// Saved work was read from this directory.
    Resumed(PathBuf),
    /// Something went wrong that does not stop the proof, such as a full disk under the checkpoint.
    Warning(String),
}
