//! `cm` steps: Rao's test. This file scans the discriminants.

mod build;
mod costs;
mod doubling;
mod filter;
mod scope;
mod structure;

use std::collections::BTreeSet;

use ecprove_schema::MIN_DISCRIMINANT;
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::factoring::Factoring;
use super::square_roots::SquareRoots;
use crate::algebra::NotPrime;
use crate::algebra::quadratic::{Quadratic, fundamental, prime_discriminants};
use crate::arith::lanes;
use crate::jobs::{Job, Pool};
use crate::{Backend, Options, QuadraticHint};
pub use scope::Scope;
pub use structure::Structure;

/// The first structure found: from the hints, and then from the discriminants in order of their
/// largest prime. `progress` is told the fraction of the scan that is done.
pub fn find(
    square_roots: &mut SquareRoots,
    scope: &Scope,
    progress: impl Fn(f64),
) -> Result<Option<Structure>, NotPrime> {
    let (n, pool, options) = (square_roots.n, square_roots.pool, square_roots.options);
    let hinted = hinted_primes(options, n);
    let examine = |elements| examine(pool, options, elements, &hinted, scope);
    if let Some(found) = examine(hinted_elements(options, n)) {
        return Ok(Some(found));
    }

    let named = options
        .hints
        .discriminants
        .iter()
        .filter_map(|&d| field_discriminant(d));
    let named: Vec<_> = named.map(prime_discriminants).collect();
    let all = (scope.least_discriminant..=-3)
        .rev()
        .filter(|&d| fundamental(d) == d)
        .map(prime_discriminants);
    let largest = |factors: &Vec<i64>| factors.iter().map(|&p| (p.abs(), p)).max();
    let mut scanned: Vec<_> = all.filter(|factors| !named.contains(factors)).collect();
    scanned.sort_by_key(largest);

    let most_roots = 2 * pool.workers() * lanes(options.backend, n.significant_bits());
    for (list, is_long) in [(named, false), (scanned, true)] {
        // By genus theory, if n is the norm of an element, then each prime discriminant of D is a
        // square modulo n.
        let usable: Vec<_> = list
            .iter()
            .filter(|factors| factors.iter().all(|&p| square_roots.is_square(p)))
            .collect();
        let primes = BTreeSet::from_iter(usable.iter().copied().flatten().copied());
        let (mut rest, mut roots) = (&usable[..], 2 * pool.workers());
        while !rest.is_empty() {
            let mut new = BTreeSet::new();
            let fits = |factors: &&&Vec<i64>| {
                let missing: Vec<_> = factors
                    .iter()
                    .filter(|&&p| !square_roots.holds(p) && !new.contains(&p))
                    .collect();
                let room = missing.is_empty() || new.len() + square_roots.overhead() < roots;
                new.extend(missing.into_iter().filter(|_| room));
                room
            };
            let batch: Vec<_> = rest
                .iter()
                .take_while(fits)
                .map(|factors| &factors[..])
                .collect();
            square_roots.obtain(new)?;
            if let Some(found) = examine(square_roots.represent(&batch)) {
                return Ok(Some(found));
            }
            if is_long {
                // Nearly all of the scan's time goes on square roots.
                let held = primes.iter().filter(|&&p| square_roots.holds(p)).count();
                progress(held as f64 / primes.len() as f64);
            }
            (rest, roots) = (&rest[batch.len()..], (2 * roots).min(most_roots));
        }
    }
    Ok(None)
}

/// The result of [`find`], if the first hinted element of norm n has a structure of degree 1. This
/// needs no modular square root.
pub fn find_quickly(
    pool: &Pool,
    options: &Options,
    n: &Integer,
    scope: &Scope,
) -> Option<Structure> {
    let element = hinted_elements(options, n).into_iter().next()?;
    let scope = Scope {
        most_degree: 1,
        smooth_degree: scope.smooth_degree.min(1),
        ..scope.clone()
    };
    examine(
        pool,
        options,
        vec![element],
        &hinted_primes(options, n),
        &scope,
    )
}

fn examine(
    pool: &Pool,
    options: &Options,
    elements: Vec<Quadratic>,
    hinted: &[Integer],
    scope: &Scope,
) -> Option<Structure> {
    let job = |pi| Examine {
        pi,
        hinted: hinted.to_vec(),
        scope: scope.clone(),
        backend: options.backend,
    };
    let jobs = elements.into_iter().map(job);
    pool.stream(jobs, 2 * pool.workers()).flatten().next()
}

fn hinted_elements(options: &Options, n: &Integer) -> Vec<Quadratic> {
    let hints = options.hints.elements.iter();
    hints.filter_map(|hint| element(hint, n)).collect()
}

/// The discriminant of Q(√d), if a certificate can hold it.
fn field_discriminant(d: i64) -> Option<i64> {
    (-(1 << 40)..0)
        .contains(&d)
        .then(|| fundamental(d))
        .filter(|&d| d >= MIN_DISCRIMINANT)
}

/// The hint in the maximal order, if its norm is n.
pub fn element(hint: &QuadraticHint, n: &Integer) -> Option<Quadratic> {
    let d = field_discriminant(hint.d)?;
    let v = (hint.v.clone().square() * hint.d / d).sqrt();
    let fits = hint.t.clone().square() - v.clone().square() * d == Integer::from(n << 2);
    fits.then(|| Quadratic {
        d,
        t: hint.t.clone().abs(),
        v,
    })
}

fn hinted_primes(options: &Options, n: &Integer) -> Vec<Integer> {
    let bits = n.significant_bits();
    let factoring = Factoring {
        trial_bound: 1 << 10,
        test_bits: bits,
        rho_steps: 1 << 18,
        rho_bits: 160,
        backend: options.backend,
    };
    let usable = options
        .hints
        .primes
        .iter()
        .filter(|&hint| *hint > 1 && hint < n);
    let primes: BTreeSet<_> = usable
        .flat_map(|hint| factoring.primes(hint.clone(), []))
        .collect();
    primes.into_iter().collect()
}

/// Looks for a structure in the associates of one element.
#[derive(Serialize, Deserialize)]
pub struct Examine {
    pi: Quadratic,
    hinted: Vec<Integer>,
    scope: Scope,
    backend: Backend,
}

impl Job for Examine {
    const KIND: &'static str = "structure";
    type Output = Option<Structure>;

    fn run(self) -> Option<Structure> {
        let mut primes = filter::high_power_primes(&self.pi, self.scope.prime_bound);
        primes.extend(self.hinted);
        Structure::find(&self.pi, primes, &self.scope, self.backend)
    }
}
