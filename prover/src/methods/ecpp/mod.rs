//! `ecpp` steps: fast ECPP. This file finds one link of the chain, and docs/ecpp.md has the method.

mod build;
mod class_cost;
mod costs;
mod curve_order;
mod discriminants;
mod order_yield;
mod table;
mod trial;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::sizes::{log2, needs_step};
use super::square_roots::SquareRoots;
use crate::Backend;
use crate::algebra::NotPrime;
use crate::algebra::quadratic::Quadratic;
use crate::arith::{LANES, fermat_base_2, lanes, probable_prime};
use crate::jobs::{Binary, Job};
use costs::Tuning;
pub use costs::{BUILD_MODEXPS, seconds};
pub use curve_order::CurveOrder;
use curve_order::least_prime;
use discriminants::Discriminants;
use order_yield::log_yield;
pub use table::Sieve;
use table::Table;
pub use trial::{Divide, smooth_parts};

/// What the descent finds for one number.
pub enum Descended {
    Curve(CurveOrder),
    /// A large probable prime q divides n − 1 for k = 1, or n + 1 for k = 2.
    Field {
        k: usize,
        q: Integer,
    },
}

/// A group whose order is known.
enum KnownGroup {
    Curve(Quadratic),
    /// The group of order n − 1 for k = 1, or n + 1 for k = 2.
    Field(usize),
}

impl KnownGroup {
    /// The order is n + 1 less this.
    fn trace(&self) -> Integer {
        match self {
            Self::Curve(psi) => psi.t.clone(),
            Self::Field(1) => 2.into(),
            Self::Field(_) => Integer::ZERO,
        }
    }
}

struct Candidate {
    group: KnownGroup,
    /// The group's order is `cofactor`·q, and q has no small primes.
    cofactor: Integer,
    q: Integer,
    score: f64,
}

/// What the links of one chain share.
#[derive(Default)]
pub struct Descent {
    table: Table,
    /// The bits of the longest number that has had an `ecpp` link.
    top_bits: u32,
    /// Numbers that no link may lead to: either they are pseudoprimes, or a step that led to them
    /// could not be built.
    pub excluded: Vec<Integer>,
}

/// After this many rounds without a link, the search runs BPSW on its number.
const ROUNDS_BEFORE_BPSW: u32 = 12;

impl Descent {
    /// Takes note of a link for n that was not found here, such as a saved one.
    pub fn note_link(&mut self, n: &Integer) {
        self.top_bits = self.top_bits.max(n.significant_bits());
    }

    /// The next link for a probable prime. With `fields`, n − 1 and n + 1 compete with the curves.
    pub fn next_link(
        &mut self,
        square_roots: &mut SquareRoots,
        fields: bool,
    ) -> Result<Descended, NotPrime> {
        let (n, pool, backend) = (
            square_roots.n,
            square_roots.pool,
            square_roots.options.backend,
        );
        let (bits, workers) = (n.significant_bits(), pool.workers());
        let tuning = Tuning::new(bits, self.top_bits.max(bits), workers);
        let least_prime = least_prime(n);
        let mut discriminants = Discriminants::new(&mut self.table, &tuning);
        let fields = (1..=2).filter(|_| fields);
        let mut groups: Vec<_> = fields.map(|k| (KnownGroup::Field(k), 0.0)).collect();
        let mut waiting: Vec<Candidate> = Vec::new();
        for round in 0.. {
            if round == ROUNDS_BEFORE_BPSW {
                probable_prime(n, backend).map_err(|_| NotPrime)?;
            }
            let enough = |price, orders| {
                tuning.is_enough(round, price, orders, |threshold| above(&waiting, threshold))
            };
            for (psi, seconds) in discriminants.elements(square_roots, enough)? {
                let curves = psi.associates().into_iter();
                groups.extend(curves.map(|psi| (KnownGroup::Curve(psi), seconds)));
            }
            let traces = groups.iter().map(|(group, _)| group.trace()).collect();
            let cofactors = smooth_parts(pool, backend, n, traces, tuning.trial_bound);
            for ((group, seconds), cofactor) in groups.drain(..).zip(cofactors) {
                let q = (n - group.trace() + 1u32).div_exact(&cofactor);
                if q > least_prime
                    && q.significant_bits() < bits
                    && cofactor > 1
                    && !self.excluded.contains(&q)
                {
                    let score = tuning.score(log2(&cofactor), seconds, log_yield(&q));
                    waiting.push(Candidate {
                        group,
                        cofactor,
                        q,
                        score,
                    });
                }
            }
            waiting.sort_by(|a, b| b.score.total_cmp(&a.score));
            // The last wave of tests is filled up, since idle lanes and workers would take just as
            // long.
            let wave = if workers > 4 {
                workers.max(LANES)
            } else {
                LANES
            };
            let count =
                above(&waiting, tuning.threshold(discriminants.price()).0).next_multiple_of(wave);
            let batch = waiting.drain(..count.min(waiting.len())).collect();
            if let Some(Candidate {
                group, cofactor, q, ..
            }) = first_prime(square_roots, batch)
            {
                return Ok(match group {
                    KnownGroup::Field(k) => Descended::Field { k, q },
                    KnownGroup::Curve(psi) => Descended::Curve(CurveOrder { psi, cofactor }),
                });
            }
        }
        Err(NotPrime)
    }
}

/// How many of the candidates, which are sorted best first, reach the threshold.
fn above(candidates: &[Candidate], threshold: f64) -> usize {
    candidates.partition_point(|candidate| candidate.score >= threshold)
}

/// The first candidate in the list that passes Fermat's test, in whatever order the workers finish.
fn first_prime(square_roots: &SquareRoots, candidates: Vec<Candidate>) -> Option<Candidate> {
    let (pool, backend) = (square_roots.pool, square_roots.options.backend);
    let lanes = lanes(backend, square_roots.n.significant_bits());
    let share = candidates.len().div_ceil(pool.workers()).clamp(1, lanes);
    let jobs = candidates.chunks(share).map(|part| Fermat {
        numbers: part.iter().map(|c| Binary(c.q.clone())).collect(),
        backend,
    });
    // A prime with no step of its own is not tested again later, so it gets BPSW here.
    let sure = |q: &Integer| needs_step(q) || probable_prime(q, backend).is_ok();
    let passes = pool.stream(jobs, pool.workers() + 1).flatten();
    let index = passes
        .zip(&candidates)
        .position(|(passes, candidate)| passes && sure(&candidate.q))?;
    candidates.into_iter().nth(index)
}

/// Fermat's test on a few numbers.
#[derive(Serialize, Deserialize)]
pub struct Fermat {
    numbers: Vec<Binary>,
    backend: Backend,
}

impl Job for Fermat {
    const KIND: &'static str = "test";
    type Output = Vec<bool>;

    fn run(self) -> Vec<bool> {
        let numbers: Vec<_> = self.numbers.into_iter().map(|number| number.0).collect();
        fermat_base_2(&numbers, self.backend)
    }

    fn items(&self) -> usize {
        self.numbers.len()
    }
}
