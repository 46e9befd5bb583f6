//! The tests for compositeness that come before a proof.
//!
//! A step that passes its checks is stronger evidence than any probable-prime test. So a long
//! number whose step will be checked gets one strong test, and the Lucas half of BPSW is put off
//! until something fails or a long search is about to begin.
//!
//! If the plan can be found with no search, its step is built on a second core during the strong
//! test.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use rug::Integer;

use super::plan::Plan;
use super::progress_tracker::ProgressTracker;
use super::run::Run;
use super::{choice, special_forms};
use crate::arith::journal::{Journal, Snapshot};
use crate::arith::{self, LONG_BITS, Modulus, Setting};
use crate::context::check_cancellation;
use crate::{Backend, Error, Evidence, Method, Options};

/// The Lucas test's work, in squarings for each bit.
const LUCAS_WORK: f64 = 2.2;

/// Modulo Φ_j(2), or either of its Aurifeuillian factors, 2 has order j. That is less than this
/// many times the modulus's length in bits.
const SMALL_ORDER: usize = 16;

/// The first plan of a proof, and its step as [`Plan::build`] gave it.
pub struct EarlyStep {
    pub plan: Plan,
    pub step: Option<Vec<u8>>,
}

impl Run<'_> {
    /// Tests the number that is to be proved.
    pub(super) fn screen(&self, n: &Integer) -> Result<Option<EarlyStep>, Error> {
        if begins_with_bpsw(self.options, n) {
            return self.bpsw(n).map(|()| None).map_err(Error::NotPrime);
        }
        self.progress
            .begin("testing", n, n.significant_bits().into());
        arith::is_small_prime(n).map_err(Error::NotPrime)?;
        *self.postponed() = Some(n.clone());
        let setting = self.journaled(n, None);
        // A failed test stops the build by unwinding.
        let outcome = match self.threads() > 1 && cfg!(panic = "unwind") {
            true => self.test_beside_build(n, setting),
            false => strong_test(self.options.backend, setting).map(|()| None),
        };
        outcome.map_err(Error::NotPrime)
    }

    /// Tests a prime of another step, whose own step is about to be built.
    pub(super) fn retest(&self, n: &Integer) -> Result<(), Evidence> {
        // It passed BPSW when it was found.
        if postpones(self.options, n) {
            Ok(())
        } else {
            self.bpsw(n)
        }
    }

    /// Runs the Lucas test, if that of n has been put off.
    pub(super) fn finish_testing(&self, n: &Integer) -> Result<(), Error> {
        if self.postponed().take_if(|waiting| waiting == n).is_none() {
            return Ok(());
        }
        self.progress
            .begin("testing", n, LUCAS_WORK * f64::from(n.significant_bits()));
        let test = || arith::lucas_test(self.options.backend, &self.journaled(n, None));
        self.on_both_cores(n, test).map_err(Error::NotPrime)
    }

    fn postponed(&self) -> std::sync::MutexGuard<'_, Option<Integer>> {
        self.postponed
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn on_both_cores<T>(&self, n: &Integer, work: impl FnOnce() -> T) -> T {
        let seconds = arith::real_seconds(self.options.backend, n.significant_bits());
        arith::on_cores(self.threads(), seconds, work)
    }

    fn bpsw(&self, n: &Integer) -> Result<(), Evidence> {
        self.progress.begin(
            "testing",
            n,
            (1.0 + LUCAS_WORK) * f64::from(n.significant_bits()),
        );
        self.on_both_cores(n, || {
            arith::bpsw(n, self.options.backend, |n| self.journaled(n, None))
        })
    }

    fn test_beside_build(
        &self,
        n: &Integer,
        setting: Setting,
    ) -> Result<Option<EarlyStep>, Evidence> {
        let (backend, store) = (self.options.backend, &self.progress.store);
        let journal = Arc::new(SpeculativeJournal {
            tracker: Arc::clone(&self.progress),
            verdict: OnceLock::new(),
            work: Mutex::new(0.0),
            shown: AtomicBool::new(false),
            stage: OnceLock::new(),
            n: n.clone(),
        });
        let is_special = setting.form.is_some();
        let test = || drop(journal.verdict.set(strong_test(backend, setting)));
        let build = || {
            let saved = store.plans(n, self.options.method).next();
            let plan = saved.or_else(|| choice::quick_plan(self, n, is_special))?;
            if !plan.suits(n) || matches!(plan, Plan::Ecpp(_)) || store.step(n, &plan).is_some() {
                return None;
            }
            store.save_plan(n, &plan);
            journal.stage.get_or_init(|| plan.stage(n));
            let mut setting = self.journaled(n, Some(&plan));
            setting.journal = Some(journal.clone());
            let step = plan.build(
                Modulus::quickest(backend, setting),
                backend,
                self.options.seed,
                false,
            );
            Some(EarlyStep { plan, step })
        };
        let built = arith::beside(test, || panic::catch_unwind(AssertUnwindSafe(build)));
        journal.verdict.get().expect("the test has ended").clone()?;
        Ok(built.unwrap_or_else(|fault| panic::resume_unwind(fault)))
    }
}

/// Whether the Lucas test of n waits.
fn postpones(options: &Options, n: &Integer) -> bool {
    options.verify && n.is_positive() && n.significant_bits() >= LONG_BITS
}

/// Whether the number that is to be proved gets all of BPSW at once.
fn begins_with_bpsw(options: &Options, n: &Integer) -> bool {
    !postpones(options, n) || options.method == Method::Ecpp
}

/// The tests that a proof of n would begin with, on one core.
pub fn first_tests(n: &Integer, options: &Options) -> Result<(), Evidence> {
    let setting =
        |n: &Integer| Setting::new(n, None).with_form(special_forms::from_hints(n, &options.hints));
    if begins_with_bpsw(options, n) {
        return arith::bpsw(n, options.backend, setting);
    }
    arith::is_small_prime(n)?;
    strong_test(options.backend, setting(n))
}

/// The strong test to base 2, or to base 3 where 2 has a small order. Mersenne numbers, their
/// cofactors and similar numbers all pass to base 2, whether they are prime or not.
fn strong_test(backend: Backend, setting: Setting) -> Result<(), Evidence> {
    let base = if gives_two_a_small_order(&setting.n) {
        3
    } else {
        2
    };
    arith::strong_test(&Modulus::quickest(backend, setting), backend, base)
}

/// Whether n divides some 2^j − 1 with j up to [`SMALL_ORDER`] times its length.
fn gives_two_a_small_order(n: &Integer) -> bool {
    // Each step multiplies by 2^shift. If the exponent has just passed a multiple of the order, the
    // residue is a power of 2 below n.
    let shift = n.significant_bits() - 1;
    let next = |x: &Integer| Some(Integer::from(x << shift) % n);
    let powers = std::iter::successors(Some(Integer::from(1)), next);
    powers
        .skip(2)
        .take(SMALL_ORDER)
        .inspect(|_| check_cancellation())
        .any(|x| x.is_power_of_two())
}

/// The journal of a build that runs beside its number's test. The build shows no progress until the test
/// has passed, and ends at its next report if the test has failed.
struct SpeculativeJournal {
    tracker: Arc<ProgressTracker>,
    n: Integer,
    verdict: OnceLock<Result<(), Evidence>>,
    /// The build's name and its whole work.
    stage: OnceLock<(&'static str, f64)>,
    /// What has been done and not yet shown.
    work: Mutex<f64>,
    shown: AtomicBool,
}

impl SpeculativeJournal {
    /// Whether the build shows its progress. If not, this work is kept until it does.
    fn shows(&self, multiplications: f64) -> bool {
        let mut work = self.work.lock().unwrap_or_else(PoisonError::into_inner);
        match (self.verdict.get(), self.stage.get()) {
            (Some(Err(_)), _) => panic::resume_unwind(Box::new("the number is not prime")),
            (Some(Ok(())), Some(&(name, total))) => {
                if !self.shown.swap(true, Relaxed) {
                    self.tracker.begin(name, &self.n, total);
                    self.tracker.skip(*work);
                }
                true
            }
            _ => {
                *work += multiplications;
                false
            }
        }
    }
}

impl Journal for SpeculativeJournal {
    fn advance(&self, multiplications: f64) {
        if self.shows(multiplications) {
            self.tracker.advance(multiplications);
        }
    }

    fn skip(&self, multiplications: f64) {
        if self.shows(multiplications) {
            self.tracker.skip(multiplications);
        }
    }

    fn interval(&self) -> Duration {
        self.tracker.interval()
    }

    fn recall(&self, key: &str) -> Option<Snapshot> {
        self.tracker.recall(key)
    }

    fn record(&self, key: &str, snapshot: Snapshot) {
        self.tracker.record(key, snapshot);
    }
}
