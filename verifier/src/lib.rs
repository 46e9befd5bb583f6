//! Checks ecprove primality certificates.
//!
//! `Ok` from [`verify`] proves that the certificate's `n` is prime. A [`Rejection`] says nothing
//! about `n`, only about the certificate. Its labels are those of the format's page.
//!
//! ```no_run
//! let certificate = ecverify::Certificate::from_bytes(&std::fs::read("cert.cbor")?)?;
//! ecverify::verify(&certificate, &ecverify::Options::default())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod cm;
mod cores;
mod curve;
mod divisors;
mod ecpp;
mod field;
mod hilbert;
mod lifts;
mod order;
mod passes;
mod poly;
mod products;
// `ecprove verify` runs this too, and ecprove makes the manual page and the completions from it.
#[doc(hidden)]
pub mod program;
mod progress;
mod ranges;
mod ring;
mod walk;

#[cfg(test)]
#[path = "../tests/library/mod.rs"]
mod tests;

use std::{fmt, sync::Arc};

pub use ecprove_schema::{Certificate, DecodeError};
use ecprove_schema::{MAX_BITS, Step, VERSION};
use rug::Integer;
pub use {passes::Task, products::Products};
use {poly::Poly, poly::constant, products::Engine, products::Tick, ring::Ring, walk::Claim};

/// How [`verify`] works. Start from `Options::default()`.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// How many steps to check at once. 0, the default, means one for each core.
    pub threads: usize,
    /// Refuse a certificate with any n of more bits. The default is the format's own limit.
    pub max_bits: u32,
    /// The file's version, as [`Certificate::with_version`] gives it. Version 1 lacks check F5. The
    /// default is the newest.
    pub version: u64,
    /// Called often, from any thread, with an estimate from 0 to 1 of the work done.
    pub progress: Option<Arc<dyn Fn(f64) + Send + Sync>>,
    /// Called before each reduction on plain GMP, from any thread. It may end the check by unwinding.
    pub interrupt: Arc<dyn Fn() + Send + Sync>,
}

impl Default for Options {
    fn default() -> Self {
        let interrupt = Arc::new(|| {});
        Self { threads: 0, max_bits: MAX_BITS, version: VERSION, progress: None, interrupt }
    }
}

/// Why a certificate was not accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejection {
    /// The step at fault, counted from 1, if the fault lies in one.
    pub step: Option<usize>,
    /// A label such as `"C7"`, or `"range"`, or `"limit"`, which is no verdict on the proof.
    pub check: &'static str,
    /// The reason in words.
    pub reason: &'static str,
}

impl Rejection {
    fn at(self, step: usize) -> Self {
        Self { step: Some(step), ..self }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let step = self.step.map_or(String::new(), |step| format!("step {step}, "));
        write!(f, "{step}check {}: {}", self.check, self.reason)
    }
}

impl std::error::Error for Rejection {}

/// Checks the whole proof. `Ok` proves that `certificate.n` is prime.
///
/// Every step's cheap checks run before any step's long ones. The answer does not depend on the
/// number of threads.
pub fn verify(certificate: &Certificate, options: &Options) -> Result<(), Rejection> {
    verify_with(certificate, options, &|task| task.run())
}

/// Runs one step's long checks, by [`Task::run_on`] or [`Task::run`], and returns their outcome.
pub type Runner<'a> = &'a (dyn Fn(&Task) -> Result<(), Rejection> + Sync);

/// Like [`verify`], but `long` chooses the arithmetic of each step's long checks. The proof is then
/// only as good as `long` and the [`Products`] that it brings.
pub fn verify_with(certificate: &Certificate, options: &Options, long: Runner) -> Outcome {
    passes::check_all(walk::claims(certificate, options.max_bits)?, options, long)
}

/// Like [`verify_with`], for one step alone. `Ok` shows that n is prime if the step's own q are. A
/// certificate is a proof if [`walk()`] passes it, and each step passes this for the n that it gives.
pub fn verify_step(n: &Integer, step: &Step, options: &Options, long: Runner) -> Outcome {
    ranges::check_number(n, options.max_bits)?;
    passes::check_all(std::iter::once(walk::admit(1, n.clone(), step)?), options, long)
}

/// The n of each step, in order. This checks limits, ranges, S1 to S3 and E1, and proves nothing.
pub fn walk(certificate: &Certificate) -> Result<Vec<Integer>, Rejection> {
    Ok(walk::claims(certificate, MAX_BITS)?.map(|claim| claim.n).collect())
}

/// A label or a reason.
type Text = &'static str;

/// The result of one check: nothing, or the reason that it fails.
type Verdict = Result<(), &'static str>;

/// The result of labelled checks.
type Outcome = Result<(), Rejection>;

fn require(condition: bool, reason: &'static str) -> Verdict {
    if condition { Ok(()) } else { Err(reason) }
}

/// Turns a check's reason into a rejection with the check's label.
fn label(check: &'static str) -> impl Fn(&'static str) -> Rejection {
    move |reason| Rejection { step: None, check, reason }
}
