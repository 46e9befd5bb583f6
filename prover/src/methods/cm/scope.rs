//! The limits of a search for a `cm` step.

use ecprove_schema::{MAX_CM_PRIMES, MAX_DEGREE, MIN_DISCRIMINANT};
use serde::{Deserialize, Serialize};

use super::costs::build_modexps;

/// Small primes that do not occur to a high power contribute at most this many bits to an order.
pub const SMOOTH_BITS: f64 = 32.0 * MAX_CM_PRIMES as f64;

/// How far a search goes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Scope {
    pub(super) least_discriminant: i64,
    /// Primes q below this are scanned.
    pub(super) prime_bound: u32,
    pub(super) most_degree: usize,
    /// Up to this degree, an order is also sought in the smooth part of the group's size, where no
    /// prime occurs to a high power.
    pub(super) smooth_degree: usize,
}

impl Scope {
    /// The scopes to try in turn when nothing but a `cm` step will do.
    pub fn widest(bits: u32) -> impl Iterator<Item = Self> {
        let short = f64::from(bits) < 2.0 * SMOOTH_BITS;
        [0, 2, 12]
            .into_iter()
            .take(if short { 3 } else { 1 })
            .map(|smooth_degree| Self {
                least_discriminant: MIN_DISCRIMINANT,
                prime_bound: 1 << 16,
                most_degree: MAX_DEGREE,
                smooth_degree,
            })
    }

    /// The scope for steps that cost at most this many modular exponentiations. The whole scan
    /// would take longer than the proof of a short number, so fewer primes are scanned for one.
    pub fn within(bits: u32, modexps: f64) -> Self {
        let affordable = |&k: &usize| build_modexps(k, 1) <= modexps;
        Self {
            least_discriminant: -1_000,
            prime_bound: (u64::from(bits.min(800)).pow(3) / 7_812).clamp(256, 1 << 16) as u32,
            most_degree: (1..=MAX_DEGREE).rfind(affordable).unwrap_or(1),
            smooth_degree: 0,
        }
    }
}
