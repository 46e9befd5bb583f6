//! The verifier's own checks, with their long loops on the prover's kernels and on two cores.
//!
//! No check is written here. This gives `ecverify` another [`ecverify::Products`], and nothing else.

mod kernels;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use ecprove_schema::{Certificate, Step};
use ecverify::{Options, Rejection};
use rug::Integer;

use crate::Backend;
use crate::arith::{Modulus, Setting};
use crate::context::Context;
use kernels::TunedChecker;

/// Called often, from any thread, with an estimate from 0 to 1 of the work done.
pub type ProgressReporter = Arc<dyn Fn(f64) + Send + Sync>;

/// Gives the same verdict as [`ecverify::verify`], but more quickly. It uses only exact arithmetic.
pub fn verify(
    certificate: &Certificate,
    backend: Backend,
    options: &Options,
) -> Result<(), Rejection> {
    let kernels = TunedChecker::new(backend, options.threads);
    ecverify::verify_with(certificate, &cancellable(options), &|task| {
        kernels.run(task)
    })
}

/// A copy of the options that also ends the check when this thread's call is cancelled.
pub fn cancellable(options: &Options) -> Options {
    let (mut options, context) = (options.clone(), Context::current());
    options.interrupt = Arc::new(move || context.check_cancellation());
    options
}

/// Makes every check of one step, on exact arithmetic. `Ok` shows that `n` is prime if the step's own
/// primes are.
///
/// It takes a second core if `threads` is 2 or more. A rejection always names the step as the
/// first.
pub fn check_step(
    n: &Integer,
    step: &Step,
    backend: Backend,
    threads: usize,
    progress: Option<ProgressReporter>,
) -> Result<(), Rejection> {
    check_on(&TunedChecker::new(backend, threads), n, step, progress)
}

/// Whether a step that the prover has built passes [`check_step`], which may here use
/// floating-point products.
///
/// If it fails with those, it is repeated on exact arithmetic, unless the caller finds it not
/// `worth_repeating`. The caller must then have evidence of its own.
pub fn check_own_step(
    setting: &Setting,
    step: &Step,
    backend: Backend,
    threads: usize,
    progress: Option<ProgressReporter>,
    worth_repeating: impl FnOnce() -> bool,
) -> bool {
    let n = &setting.n;
    let modulus = Modulus::quickest(
        backend,
        Setting::new(n, None).with_form(setting.form.clone()),
    );
    let is_exact = modulus.is_exact();
    let kernels = TunedChecker::new(backend, threads).with_kernel(modulus);
    check_on(&kernels, n, step, progress.clone()).is_ok()
        || (!is_exact
            && worth_repeating()
            && check_step(n, step, backend, threads, progress).is_ok())
}

fn check_on(
    kernels: &TunedChecker,
    n: &Integer,
    step: &Step,
    progress: Option<ProgressReporter>,
) -> Result<(), Rejection> {
    let mut options = cancellable(&Options::default());
    // One step cannot use more of the verifier's threads, and counting the cores takes time.
    (options.threads, options.progress) = (1, progress);
    ecverify::verify_step(n, step, &options, &|task| kernels.run(task))
}

/// Checks the rest of a certificate. `Ok` proves that its n is prime, given that each step has passed
/// [`check_step`] for the number at its place in `passed`.
///
/// A step for which the walk gives another number, or which has none, is checked here.
pub fn check_walk(certificate: &Certificate, passed: &[Integer]) -> Result<(), Rejection> {
    let numbers = ecverify::walk(certificate)?;
    for (at, (n, step)) in numbers.iter().zip(&certificate.steps).enumerate() {
        if passed.get(at) != Some(n) {
            check_step(n, step, Backend::Auto, 1, None).map_err(|mut fault| {
                fault.step = Some(at + 1);
                fault
            })?;
        }
    }
    Ok(())
}
