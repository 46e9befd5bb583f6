//! What it costs to build a `cm` step.

use crate::algebra::extension::multiplication_cost;
use crate::algebra::primes::gcd;

/// The multiplications in one doubling.
pub const DOUBLING_COST: f64 = 6.0;

/// The cost of building a step of degree k with this many primes, in modular exponentiations.
pub fn build_modexps(k: usize, primes: usize) -> f64 {
    let scalars = (1..=k as u64).filter(|&i| gcd(i, k as u64) == 1).count() as f64;
    let point = if k == 1 { 5.0 } else { 9.5 + 1.5 * scalars };
    multiplication_cost(k) * (point + 5.0 * primes as f64) + 2.0
}
