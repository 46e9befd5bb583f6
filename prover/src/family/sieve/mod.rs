//! Strikes out the candidates of a block that have a small prime factor.

mod job;
mod logarithms;
mod small;
mod split;
mod terms;
#[cfg(test)]
mod tests;

use std::cell::Cell;

use rug::Integer;

use super::block::Block;
use super::scope::{Place, SearchScope, Shard};
use crate::arith::WordField;
use crate::jobs::{Pool, Shared};
use job::INERT_BELOW;
pub use job::SieveCandidates;
pub use split::seconds as prime_seconds;
use terms::Terms;

/// No job takes much longer.
const JOB_SECONDS: f64 = 0.25;

/// A block, and what is left of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sieve {
    pub block: Block,
    /// The primes below this are done.
    pub below: u64,
    /// The set of cells that hold a survivor.
    pub cells: Integer,
}

impl Sieve {
    /// Every prime of the sieve is below this.
    pub const LIMIT: u64 = WordField::LIMIT;
    /// These primes are always worth their time.
    pub const MIN_DEPTH: u64 = INERT_BELOW;

    pub fn new(scope: &SearchScope, shard: Shard, block: Block) -> Self {
        Self {
            cells: block.candidates(scope, shard),
            block,
            below: 2,
        }
    }

    /// The number of survivors.
    pub fn count(&self) -> u32 {
        self.cells.count_ones().unwrap_or(0)
    }

    /// The survivors from `from` on, in the order of the search.
    pub fn survivors<'a>(
        &'a self,
        scope: &SearchScope,
        from: &Place,
    ) -> impl Iterator<Item = Place> + use<'a> {
        self.block.places(scope, &self.cells, from)
    }

    /// Sieves by the primes `below` a bound, on this thread.
    pub fn deepen_at_once(&mut self, scope: &SearchScope, below: u64) {
        let terms = Terms::new(scope, &self.block);
        job::factors(&terms, self.below..below, |cell, _| {
            self.cells.set_bit(cell, false);
        });
        self.below = below;
    }

    /// Sieves until it has reached the bound that `depth` returns. That is called again after each
    /// job, and its result must not grow. The sieve stops at the end of a job unless `end` comes
    /// first, so where it stops does not depend on the number of workers. `prime_seconds` is the
    /// time of one prime that splits.
    pub fn deepen<E>(
        &mut self,
        (pool, scope): (&Pool, &SearchScope),
        (end, prime_seconds): (u64, f64),
        mut depth: impl FnMut(&Self) -> Result<u64, E>,
    ) -> Result<(), E> {
        let mut wanted = |sieve: &Self| match sieve.cells.is_zero() {
            true => Ok(0),
            false => Ok(depth(sieve)?.min(end)),
        };
        let goal = Cell::new(wanted(self)?);
        if self.below >= goal.get() {
            return Ok(());
        }
        let terms = Shared::new(Terms::new(scope, &self.block));
        let next = |&low: &u64| {
            // One number in 2·ln p is a prime that splits.
            let longest = JOB_SECONDS / prime_seconds * 2.0 * (low as f64).ln();
            let length = (low / 4).min(longest as u64).max(INERT_BELOW);
            end.min(if low < INERT_BELOW {
                INERT_BELOW
            } else {
                low + length
            })
        };
        let starts = std::iter::successors(Some(self.below), |low| Some(next(low)));
        let jobs = starts
            .take_while(|&low| low < goal.get())
            .map(|low| SieveCandidates {
                terms: terms.clone(),
                primes: low..next(&low),
            });
        for (below, struck) in pool.stream(jobs, 2 * pool.workers()) {
            for cell in struck {
                self.cells.set_bit(cell, false);
            }
            self.below = below;
            goal.set(wanted(self)?);
            if self.below >= goal.get() {
                break;
            }
        }
        Ok(())
    }
}
