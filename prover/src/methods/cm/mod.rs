//! `cm` steps: Rao's test. This file scans the discriminants.

mod build;
mod doubling;
mod filter;
mod structure;

use std::collections::BTreeSet;

use ecprove_schema::{MAX_DEGREE, MIN_DISCRIMINANT};
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::Run;
use super::factoring::Factoring;
use super::radicals::Radicals;
use crate::algebra::NotPrime;
use crate::algebra::quadratic::{Quadratic, fundamental, prime_discriminants};
use crate::arith::lanes;
use crate::jobs::Job;
use crate::{Backend, Options, QuadraticHint};
pub use structure::Structure;

/// How far a search goes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Scope {
    least_discriminant: i64,
    /// Primes q below this are scanned.
    prime_bound: u32,
    most_degree: usize,
    /// Up to this degree, an order is sought even among primes that show no high power.
    plain_degree: usize,
}

impl Scope {
    /// The scopes to try in turn when nothing but a `cm` step will do.
    pub fn widest(bits: u32) -> impl Iterator<Item = Self> {
        let short = f64::from(bits) < 2.0 * structure::PLAIN_BITS;
        [0, 2, 12]
            .into_iter()
            .take(if short { 3 } else { 1 })
            .map(|plain_degree| Self {
                least_discriminant: MIN_DISCRIMINANT,
                prime_bound: 1 << 16,
                most_degree: MAX_DEGREE,
                plain_degree,
            })
    }

    /// For steps that cost at most this many powers. A short number is proved in less time than the
    /// whole scan takes, so fewer primes are scanned for it.
    pub fn within(bits: u32, powers: f64) -> Self {
        let affordable = |&k: &usize| structure::powers(k, 1) <= powers;
        Self {
            least_discriminant: -1_000,
            prime_bound: (u64::from(bits.min(800)).pow(3) / 7_812).clamp(256, 1 << 16) as u32,
            most_degree: (1..=MAX_DEGREE).rfind(affordable).unwrap_or(1),
            plain_degree: 0,
        }
    }
}

/// The first structure found: from the hints, and then by discriminants in order of their largest prime.
pub fn find(radicals: &mut Radicals, scope: &Scope) -> Result<Option<Structure>, NotPrime> {
    let (n, run) = (radicals.n, radicals.run);
    let (pool, options) = (run.pool, run.options);
    let hinted = hinted_primes(options, n);
    let examine = |elements| examine(run, elements, &hinted, scope);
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
        // A norm from the principal class has every prime discriminant for a square.
        let usable: Vec<_> = list
            .iter()
            .filter(|factors| factors.iter().all(|&p| radicals.is_square(p)))
            .collect();
        let primes = BTreeSet::from_iter(usable.iter().copied().flatten().copied());
        let (mut rest, mut roots) = (&usable[..], 2 * pool.workers());
        while !rest.is_empty() {
            let mut new = BTreeSet::new();
            let fits = |factors: &&&Vec<i64>| {
                let missing: Vec<_> = factors
                    .iter()
                    .filter(|&&p| !radicals.holds(p) && !new.contains(&p))
                    .collect();
                let room = missing.is_empty() || new.len() + radicals.overhead() < roots;
                new.extend(missing.into_iter().filter(|_| room));
                room
            };
            let batch: Vec<_> = rest
                .iter()
                .take_while(fits)
                .map(|factors| &factors[..])
                .collect();
            radicals.obtain(new)?;
            if let Some(found) = examine(radicals.represent(&batch)) {
                return Ok(Some(found));
            }
            if is_long {
                // Nearly all of the scan's time goes on square roots.
                let held = primes.iter().filter(|&&p| radicals.holds(p)).count();
                run.progress.reach(held as f64 / primes.len() as f64);
            }
            (rest, roots) = (&rest[batch.len()..], (2 * roots).min(most_roots));
        }
    }
    Ok(None)
}

/// What [`find`] gives if the first hinted element of norm n has a structure of degree 1. It takes
/// no square root.
pub fn at_sight(run: &Run, n: &Integer, scope: &Scope) -> Option<Structure> {
    let element = hinted_elements(run.options, n).into_iter().next()?;
    let scope = Scope {
        most_degree: 1,
        plain_degree: scope.plain_degree.min(1),
        ..scope.clone()
    };
    examine(run, vec![element], &hinted_primes(run.options, n), &scope)
}

fn examine(
    run: &Run,
    elements: Vec<Quadratic>,
    hinted: &[Integer],
    scope: &Scope,
) -> Option<Structure> {
    let job = |pi| Examine {
        pi,
        hinted: hinted.to_vec(),
        scope: scope.clone(),
        backend: run.options.backend,
    };
    let jobs = elements.into_iter().map(job);
    run.pool
        .stream(jobs, 2 * run.pool.workers())
        .flatten()
        .next()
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
        let mut primes = filter::deep_primes(&self.pi, self.scope.prime_bound);
        primes.extend(self.hinted);
        Structure::find(&self.pi, primes, &self.scope, self.backend)
    }
}
