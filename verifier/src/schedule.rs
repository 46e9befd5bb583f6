//! Runs the checks: cheap ones first, and steps in parallel.

use std::{sync::Mutex, thread};

use ecprove_schema::{Certificate, Step};

use crate::walk::{Claim, Walk};
use crate::{Options, Rejection, Verdict, cm, ecpp, field, label, order, ranges::bits};

/// What a check costs. Each cost is one pass over all the steps, so a check may rely on every
/// cheaper one, and on those of its own cost that come before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Cost {
    /// A few products.
    Quick,
    /// Some thousands of products at most, or a lattice reduction.
    Medium,
    /// Some products for each bit of n.
    Long,
}

/// A label, a cost and a condition on a step.
pub type Check<S> = (&'static str, Cost, fn(&S) -> Verdict);

/// Called for each bit of a long exponent or scalar.
pub type Tick<'a> = &'a dyn Fn();

const POISONED: &str = "another thread panicked";

pub fn check_all(certificate: &Certificate, options: &Options) -> Result<(), Rejection> {
    let walk = || Walk::new(certificate, options.max_bits);
    let mut total = 0.0;
    for claim in walk() {
        let (ticks, weight) = estimate_work(&claim?);
        total += ticks * weight;
    }
    let threads = match options.threads {
        0 => thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let done = Mutex::new(0.0);
    for cost in [Cost::Quick, Cost::Medium, Cost::Long] {
        in_parallel(walk(), threads.min(certificate.steps.len()), |claim| {
            let (_, weight) = estimate_work(claim);
            check(claim, cost, &|| {
                if let Some(report) = &options.progress {
                    let mut done = done.lock().expect(POISONED);
                    *done += weight;
                    report(f64::min(*done / total, 1.0));
                }
            })
        })?;
    }
    Ok(())
}

/// Runs those of a step's checks that have this cost.
fn check(claim: &Claim, cost: Cost, tick: Tick) -> Result<(), Rejection> {
    fn run<S>(step: &S, checks: &[Check<S>], cost: Cost) -> Result<(), Rejection> {
        let mut due = checks.iter().filter(|check| check.1 == cost);
        due.try_for_each(|(name, _, condition)| condition(step).map_err(label(name)))
    }
    let n = &claim.n;
    match claim.step {
        Step::Cm(step) => run(&cm::Context::new(n, step, tick), &cm::Context::CHECKS, cost),
        Step::Field(step) => {
            run(&field::Context::new(n, step, tick), &field::Context::CHECKS, cost)
        }
        Step::Ecpp(step) => run(&ecpp::Context::new(n, step, tick), &ecpp::Context::CHECKS, cost),
    }
    .map_err(|fault| fault.at(claim.place))
}

/// Checks every claim. Claims start in order and all that start finish, so the fault returned is
/// the earliest whatever the number of threads.
pub fn in_parallel(
    walk: Walk,
    threads: usize,
    check: impl Fn(&Claim) -> Result<(), Rejection> + Sync,
) -> Result<(), Rejection> {
    let (walk, faults) = (Mutex::new(walk), Mutex::new(Vec::new()));
    let next = || walk.lock().expect(POISONED).next();
    let work = || {
        while faults.lock().expect(POISONED).is_empty() {
            let Some(claim) = next() else { break };
            if let Err(fault) = claim.and_then(|claim| check(&claim)) {
                faults.lock().expect(POISONED).push(fault);
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no thread to spare, the others do its share.
            drop(thread::Builder::new().spawn_scoped(scope, work));
        }
        work();
    });
    let faults = faults.into_inner().expect(POISONED).into_iter();
    faults.min_by_key(|fault| fault.step).map_or(Ok(()), Err)
}

/// For progress alone: about how many ticks a step takes, and the relative time of each.
fn estimate_work(claim: &Claim) -> (f64, f64) {
    let halvings = |factors: &order::Factors| {
        bits(&order::product(factors)) as f64 * (1.0 + (factors.len() as f64).log2())
    };
    let (ticks, k, products) = match claim.step {
        Step::Cm(step) => (halvings(&step.order), step.ring.f.len(), 9.0),
        Step::Field(step) => (halvings(&step.order), step.ring.f.len(), 1.0),
        Step::Ecpp(_) => (bits(&claim.n) as f64, 1, 9.0),
    };
    (ticks, products * ((k * bits(&claim.n)) as f64).powf(1.6))
}
