//! The job that sieves one block by one range of primes.

use std::ops::Range;
use std::sync::Arc;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::small;
use super::split::SplitPrimes;
use super::terms::Terms;
use crate::algebra::primes::primes_in;
use crate::context::check_cancellation;
use crate::jobs::{Job, Shared, SharedValue};

/// Inert primes from this bound on are left out. Together they would remove under a thousandth of
/// the survivors.
pub const INERT_BELOW: u64 = 128;

/// Finds the cells of a block that have a proper factor among some primes.
#[derive(Serialize, Deserialize)]
pub struct SieveCandidates {
    pub terms: Shared<Terms>,
    pub primes: Range<u64>,
}

impl Job for SieveCandidates {
    const KIND: &'static str = "family sieve";
    /// The end of the range of primes, and the cells.
    type Output = (u64, Vec<u32>);

    fn run(self) -> Self::Output {
        let mut is_struck = vec![false; (self.terms.rows * self.terms.width) as usize];
        let mut struck = Vec::new();
        factors(&self.terms, self.primes.clone(), |cell, _| {
            if !std::mem::replace(&mut is_struck[cell as usize], true) {
                struck.push(cell);
            }
        });
        (self.primes.end, struck)
    }

    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>> {
        vec![self.terms.shared_value()]
    }
}

/// Calls `found` with each cell that one of the primes divides properly, and with that prime.
pub fn factors(terms: &Terms, primes: Range<u64>, mut found: impl FnMut(u32, u64)) {
    // Whether p is inert depends on p modulo d alone.
    let (d, period) = (Integer::from(terms.iota.d), terms.iota.d.unsigned_abs());
    let is_inert = Vec::from_iter((0..period).map(|p| d.kronecker(&p.into()) == -1));
    let mut split = SplitPrimes::new(terms);
    for p in primes_in(primes) {
        check_cancellation();
        if p >= INERT_BELOW && is_inert[(p % period) as usize] {
            continue;
        }
        let mut strike = |row, column| {
            if !terms.is_the_prime(row, column, p) {
                found(row * terms.width + column, p);
            }
        };
        let is_done = p >= INERT_BELOW && split.strike(p, &mut strike);
        if !is_done && p < small::LIMIT {
            small::strike(terms, p, strike);
        }
    }
}
