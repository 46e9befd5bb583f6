//! One proof, from the tests for compositeness to the checked certificate.

use std::sync::{Arc, Mutex};

use ecprove_schema::MAX_BITS;
use rug::Integer;

use super::chain;
use super::progress_tracker::ProgressTracker;
use super::run::Run;
use crate::call::call;
use crate::error::SIZE_LIMIT;
use crate::jobs::Pool;
use crate::{Certificate, Error, Options, arith, checking};

/// Proves `n` prime.
///
/// The same number, options and seed give the same certificate, on any back end and on up to four
/// threads. With more threads ECPP uses larger batches, and so gives a chain of fewer steps.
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
        postponed: Mutex::default(),
    };
    let steps = run
        .screen(n)
        .and_then(|early_step| chain::steps(&run, n, early_step));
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
        // Each step has passed its checks. It remains to check that the steps join up into a proof
        // of n.
        run.progress.begin("verifying", n, 1.0);
        checking::check_walk(&certificate, &numbers).map_err(|rejection| {
            Error::Internal(format!("the certificate fails its own check: {rejection}"))
        })?;
        run.progress.reach(1.0);
    }
    Ok((certificate, HeldCheckpoint(run.progress)))
}
