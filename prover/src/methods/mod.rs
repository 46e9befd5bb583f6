//! From a number to its certificate.
//!
//! A search finds a [`plan::Plan`] for each number of the chain, and a plan is later built into a step.
//! Every choice rests on a model of costs and on the seed, never on a clock or on the back end.

pub mod attempt;
mod chain;
mod checkpoint;
mod choice;
mod cm;
mod ecpp;
pub mod factoring;
pub mod field;
mod order;
mod plan;
mod progress_tracker;
mod radicals;
#[cfg(test)]
mod recovery_tests;
#[cfg(test)]
mod rounding_tests;
mod screening;
pub mod special_forms;
mod step;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use ecprove_schema::MAX_BITS;
use rug::Integer;

use crate::arith::{self, Setting};
use crate::call::call;
use crate::error::SIZE_LIMIT;
use crate::jobs::{Kind, Pool};
use crate::{Certificate, Error, Options, checking};
use plan::Plan;
use progress_tracker::ProgressTracker;
use screening::Postponed;

/// The jobs that a proof submits.
pub(crate) const JOBS: &[Kind] = &[
    Kind::of::<radicals::Powers>(),
    Kind::of::<radicals::Tonelli>(),
    Kind::of::<radicals::Root>(),
    Kind::of::<radicals::Represent>(),
    Kind::of::<cm::Examine>(),
    Kind::of::<factoring::Sweep>(),
    Kind::of::<ecpp::Sieve>(),
    Kind::of::<ecpp::Divide>(),
    Kind::of::<ecpp::Fermat>(),
    Kind::of::<step::Build>(),
    Kind::of::<attempt::Attempt>(),
];

/// Proves `n` prime.
///
/// The same number, options and seed give the same certificate, on any back end and on up to four
/// threads. More threads take longer strides.
///
/// When it returns, its threads have ended and its tables are freed.
pub fn prove(n: &Integer, options: &Options) -> Result<Certificate, Error> {
    call(options, || {
        prove_on(&Pool::threads(options.threads), n, options)
    })
}

/// [`prove`], with the jobs run by `pool`.
pub(crate) fn prove_on(pool: &Pool, n: &Integer, options: &Options) -> Result<Certificate, Error> {
    prove_holding(pool, n, options).map(|(certificate, _)| certificate)
}

/// The checkpoint of a finished proof. Any lock on it is held for as long as this lives.
pub(crate) struct HeldCheckpoint(Arc<ProgressTracker>);

impl HeldCheckpoint {
    /// Whether the run has saved anything.
    pub fn is_active(&self) -> bool {
        self.0.store.is_active()
    }

    /// Removes the run's saved work. The certificate must be on the disk by now.
    pub fn clear_away(self) {
        self.0.store.clear_away();
    }
}

/// [`prove_on`], for a caller who clears the checkpoint away.
pub(crate) fn prove_holding(
    pool: &Pool,
    n: &Integer,
    options: &Options,
) -> Result<(Certificate, HeldCheckpoint), Error> {
    arith::require(options.backend)?;
    if n.is_positive() && n.significant_digits::<u8>() > MAX_BITS as usize / 8 {
        return Err(Error::BadInput(format!(
            "a certificate holds no number of more than {SIZE_LIMIT}"
        )));
    }
    let run = Run {
        pool,
        options,
        progress: Arc::new(ProgressTracker::open(n, options)?),
        postponed: Postponed::default(),
    };
    let steps = run
        .screen(n)
        .and_then(|head_start| chain::steps(&run, n, head_start));
    if let Err(Error::NotPrime(_)) = steps {
        run.progress.store.abandon();
    }
    let (numbers, steps): (Vec<_>, _) = steps?.into_iter().unzip();
    let certificate = Certificate {
        n: n.clone(),
        steps,
        note: None,
    };
    if options.verify {
        // Each step has passed its checks, and only the walk that joins them is left.
        run.progress.begin("verifying", n, 1.0);
        checking::check_walk(&certificate, &numbers).map_err(|rejection| {
            Error::Internal(format!("the certificate fails its own check: {rejection}"))
        })?;
        run.progress.reach(1.0);
    }
    Ok((certificate, HeldCheckpoint(run.progress)))
}

/// What every part of one proof shares.
struct Run<'a> {
    pool: &'a Pool,
    options: &'a Options,
    progress: Arc<ProgressTracker>,
    postponed: Postponed,
}

impl Run<'_> {
    /// Arithmetic modulo n, in any form that the hints or its plan show, whose long loops report their
    /// progress and resume.
    fn journaled(&self, n: &Integer, plan: Option<&Plan>) -> Setting {
        let hinted = special_forms::from_hints(n, &self.options.hints);
        let form = hinted.or_else(|| special_forms::from_plan(n, plan?));
        Setting::new(n, Some(self.progress.clone())).with_form(form)
    }

    /// The threads that this process may use for itself.
    fn threads(&self) -> usize {
        self.pool.local_threads()
    }
}

/// A model of the time of one full-size modular power.
fn power_seconds(bits: u32) -> f64 {
    f64::from(bits) * arith::mul_seconds(bits)
}

/// Whether a certificate needs a step for this prime.
pub(crate) fn needs_step(q: &Integer) -> bool {
    q.significant_bits() > 64
}

/// log₂ x for x > 0, to within 2^−20 and alike on every machine.
fn log2(x: &Integer) -> f64 {
    let (mantissa, exponent) = x.to_f64_exp();
    f64::from(exponent) + (libm::log2(mantissa) * 1_048_576.0).round() / 1_048_576.0
}
