//! Runs the checks: cheap ones first, and steps in parallel.

use std::sync::{Mutex, atomic::AtomicU32, atomic::Ordering::Relaxed};
use std::{panic::resume_unwind, thread};

use ecprove_schema::Step;
use rug::Integer;

use crate::order::{self, Factors};
use crate::products::{Engine, Products, Tick};
use crate::{Options, Outcome, Runner, Text, Verdict, cm, ecpp, field, label};
use crate::{ranges::bits, ring::Ring, walk::Claim};

/// What a check costs. Each cost is one pass over all the steps, so a check may rely on every
/// cheaper one, and on those of its own cost that come before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Cost {
    /// A few products.
    Quick,
    /// Some thousands of products at most, or a run of Euclid's algorithm.
    Medium,
    /// Some products for each bit of n.
    Long,
}

const POISONED: &str = "another thread panicked";

/// Some of one step's checks, which wait for an arithmetic to run on.
pub struct Task<'a> {
    claim: &'a Claim<'a>,
    pub(crate) version: u64,
    cost: Cost,
    ring: Ring<'a>,
    tick: Tick<'a>,
}

impl Task<'_> {
    /// The ring: n, and the k coefficients of f below its leading 1, each least in absolute value.
    pub fn ring(&self) -> (&Integer, &[Integer]) {
        (self.ring.n, &self.ring.f)
    }

    /// Runs the checks on plain GMP.
    pub fn run(&self) -> Outcome {
        self.run_on(&self.ring)
    }

    /// Runs the checks with these products, which must be those of [`Task::ring`].
    pub fn run_on(&self, products: &impl Products) -> Outcome {
        let engine = &Engine { ring: &self.ring, products, tick: self.tick };
        match self.claim.step {
            Step::Cm(step) => cm::check(step, self, engine),
            Step::Field(step) => field::check(step, self, engine),
            Step::Ecpp(step) => ecpp::check(step, &self.claim.primes[0], self, engine),
        }
    }

    /// Makes one check, if it has this task's cost.
    pub(crate) fn check(&self, name: Text, cost: Cost, test: impl Fn() -> Verdict) -> Outcome {
        let verdict = if cost == self.cost { test() } else { Ok(()) };
        verdict.map_err(|reason| label(name)(reason).at(self.claim.place))
    }
}

/// Makes every check of every claim. `long` runs each step's long checks.
pub fn check_all<'a>(
    claims: impl Iterator<Item = Claim<'a>> + Clone + Send,
    options: &Options,
    long: Runner,
) -> Outcome {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = if options.threads == 0 { cores() } else { options.threads };
    let threads = claims.clone().take(threads).count();
    let pass = |claim: &Claim, cost, tick: Tick, run: Runner| {
        let mut ring = ring(claim);
        ring.interrupt = &*options.interrupt;
        run(&Task { claim, version: options.version, cost, ring, tick })
    };
    for cost in [Cost::Quick, Cost::Medium] {
        in_parallel(claims.clone(), threads, |claim| {
            pass(claim, cost, &|| {}, &|task| task.run())
        })?;
    }
    let work = claims.clone().map(|claim| estimate_work(&claim));
    let (done, total) = (Mutex::new(0.0), work.map(|(ticks, weight)| ticks * weight).sum::<f64>());
    in_parallel(claims, threads, |claim| {
        let (ticks, (_, weight)) = (AtomicU32::new(0), estimate_work(claim));
        let tick = || {
            if let (15, Some(report)) = (ticks.fetch_add(1, Relaxed) % 16, &options.progress) {
                let mut done = done.lock().expect(POISONED);
                *done += 16.0 * weight;
                report(f64::min(*done / total, 1.0));
            }
        };
        pass(claim, Cost::Long, &tick, long)
    })
}

fn ring<'a>(Claim { n, step, .. }: &'a Claim) -> Ring<'a> {
    match step {
        Step::Cm(step) => Ring::new(n, &step.ring.f, &step.ring.sigma),
        Step::Field(step) => Ring::new(n, &step.ring.f, &step.ring.sigma),
        // Z/n, as the ring of degree 1 with f = x.
        Step::Ecpp(_) => Ring::new(n, &[Integer::ZERO], &[Integer::ZERO]),
    }
}

/// Checks the claims until one fails. They are taken in order, and each that is taken is checked, so
/// the fault returned is the earliest whatever the number of threads.
pub fn in_parallel<'a>(
    claims: impl Iterator<Item = Claim<'a>> + Send,
    threads: usize,
    check: impl Fn(&Claim) -> Outcome + Sync,
) -> Outcome {
    let shared = Mutex::new((claims, Vec::new()));
    let next = || match &mut *shared.lock().expect(POISONED) {
        (claims, faults) if faults.is_empty() => claims.next(),
        _ => None,
    };
    let work = || {
        let fault = std::iter::from_fn(next).find_map(|claim| check(&claim).err());
        shared.lock().expect(POISONED).1.extend(fault);
    };
    thread::scope(|scope| {
        // If the system has no thread to spare, the others do its share.
        let others = (1..threads).flat_map(|_| thread::Builder::new().spawn_scoped(scope, work));
        let others = Vec::from_iter(others);
        work();
        others.into_iter().for_each(|other| other.join().unwrap_or_else(|e| resume_unwind(e)));
    });
    let (_, faults) = shared.into_inner().expect(POISONED);
    faults.into_iter().min_by_key(|fault| fault.step).map_or(Ok(()), Err)
}

/// For progress alone: about how many ticks a step takes, and the relative time of each.
fn estimate_work(Claim { n, step, primes, .. }: &Claim) -> (f64, f64) {
    let size = |number: &Integer| bits(number) as f64;
    let tree = |order: &Factors| size(&order::product(order)) * (2.0 * order.len() as f64).log2();
    let c8 = |step| cm::c8_scalar(step).as_ref().map_or(0.0, size);
    let f3 = |order| size(&order::least(n, &order::product(order)));
    // F2 raises to the power q for its least q alone.
    let f2 = |order| tree(order) - primes[1..].iter().map(size).sum::<f64>();
    let (ticks, k, products) = match step {
        Step::Cm(step) => (tree(&step.order) + c8(step), step.ring.f.len(), 9.0),
        Step::Field(step) => (f2(&step.order) + f3(&step.order), step.ring.f.len(), 1.0),
        Step::Ecpp(_) => (size(n), 1, 9.0),
    };
    (ticks, products * (k as f64 * size(n)).powf(1.6))
}
