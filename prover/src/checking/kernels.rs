//! The prover's rings, as the verifier's [`Products`].

use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ecverify::{Products, Rejection, Task};
use rug::Integer;

use crate::Backend;
use crate::algebra::extension::Extension;
use crate::arith::{self, Modulus, Ring, dispatch};
use crate::context::Context;
use crate::jobs::cores;

/// The greatest sum of the multipliers' sizes in one [`Products::sum`].
const WEIGHT: i64 = 16;

/// A back end, and the threads that the steps of one certificate share.
pub struct TunedChecker {
    backend: Backend,
    threads: usize,
    /// The number of steps whose expensive checks are running now.
    running: AtomicUsize,
    /// The kernel for one modulus. All others get an exact one.
    given: Option<Modulus>,
    /// The context that the verifier's threads enter.
    context: Context,
}

impl TunedChecker {
    /// If `threads` is 0, there is one for each core.
    pub fn new(backend: Backend, threads: usize) -> Self {
        Self {
            backend,
            threads: if threads == 0 { cores() } else { threads },
            running: AtomicUsize::new(0),
            given: None,
            context: Context::current(),
        }
    }

    pub fn with_kernel(self, modulus: Modulus) -> Self {
        let given = Some(modulus);
        Self { given, ..self }
    }

    /// Runs a step's expensive checks. Its n may be composite, and its f may be any polynomial.
    pub fn run(&self, task: &Task) -> Result<(), Rejection> {
        self.context.enter(|| self.run_here(task))
    }

    fn run_here(&self, task: &Task) -> Result<(), Rejection> {
        let (n, f) = task.ring();
        // The kernels need an odd modulus.
        if n.is_even() {
            return task.run();
        }
        self.running.fetch_add(1, Relaxed);
        let exact;
        let modulus = match &self.given {
            Some(given) if given.setting().n == *n => given,
            _ => {
                exact = Modulus::plain(self.backend, n);
                &exact
            }
        };
        let outcome = dispatch!(*modulus, m => match f.len() {
            1 => self.run_in(m, task),
            _ => self.run_in(&Extension::new(m, f), task),
        });
        self.running.fetch_sub(1, Relaxed);
        outcome
    }

    fn run_in(&self, ring: &impl Ring, task: &Task) -> Result<(), Rejection> {
        if ring.capacity() < WEIGHT {
            return task.run();
        }
        let seconds = ring.cost() * arith::real_seconds(self.backend, ring.n().significant_bits());
        let kernels = self;
        arith::on_cores(self.threads, seconds, || {
            task.run_on(&Tuned { ring, kernels })
        })
    }

    /// Whether there are enough threads for each running step to have a helper thread.
    fn has_spare_cores(&self) -> bool {
        2 * self.running.load(Relaxed) <= self.threads
    }
}

struct Tuned<'a, R> {
    ring: &'a R,
    kernels: &'a TunedChecker,
}

impl<R: Ring> Products for Tuned<'_, R> {
    type Element = R::Element;

    fn import(&self, coefficients: Vec<Integer>) -> R::Element {
        self.ring.import(&coefficients)
    }

    fn export(&self, u: &R::Element) -> Vec<Integer> {
        self.ring.export(u)
    }

    fn mul(&self, u: &R::Element, v: &R::Element) -> R::Element {
        match ptr::eq(u, v) {
            true => self.ring.sqr(u),
            false => self.ring.mul(u, v),
        }
    }

    fn sum(&self, terms: &[(i64, &R::Element)]) -> R::Element {
        debug_assert!(terms.iter().map(|(c, _)| c.abs()).sum::<i64>() <= WEIGHT);
        self.ring.combine(terms)
    }

    fn both<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self.kernels.has_spare_cores() {
            true => self.ring.both(a, b),
            false => (a(), b()),
        }
    }
}
