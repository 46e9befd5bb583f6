//! A batch of ECM curves, or one run of p − 1, as a job; and what it costs.

use std::collections::BTreeSet;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::curves::{Bounds, Stages, elliptic, p_minus_one};
use super::rho::rho;
use crate::Backend;
use crate::algebra::random::Random;
use crate::arith::WordRing;
use crate::arith::{LANES, Lanewise, Modulus, Ring, dispatch, mul_seconds};
use crate::jobs::Job;

/// A few steps of Pollard's rho separate primes so small that every curve finds them all at once.
const RHO_STEPS: u64 = 256;

/// One batch on an odd composite n, after `earlier` batches. The bounds grow from each batch to the
/// next. A factor of 15 digits takes about 8 batches, one of 20 digits 25, and one of 25 digits 80.
#[derive(Serialize, Deserialize)]
pub struct EcmBatch {
    pub n: Integer,
    pub earlier: u32,
    pub seed: u64,
    pub backend: Backend,
}

enum Algorithm {
    PMinusOne(Bounds),
    /// [`LANES`] curves.
    Curves(Bounds),
}

impl Algorithm {
    fn after(earlier: u32) -> Self {
        let count = f64::from(earlier.max(1));
        let first = (150.0 * count * libm::cbrt(count)) as u64;
        let bounds = |first, ratio| Bounds {
            first,
            second: ratio * first,
        };
        match earlier {
            0 | 8 | 64 => Self::PMinusOne(bounds(12 * first, 30)),
            _ => Self::Curves(bounds(first, 100)),
        }
    }
}

impl EcmBatch {
    /// The modelled time of the batch that follows `earlier` batches, on a number of this length.
    pub fn seconds(bits: u32, earlier: u32) -> f64 {
        // A product, with its share of sums.
        let single = 1.3 * mul_seconds(bits);
        let limbs = f64::from(bits) / 52.0 + 1.0;
        let side_by_side = match bits {
            ..512 => 1.6e-7 * f64::from(bits / 128 + 1),
            _ => (LANES as f64 * single).min(6.5e-7 + 1.2e-9 * limbs * limbs),
        };
        match Algorithm::after(earlier) {
            Algorithm::PMinusOne(bounds) => (2500.0 + 4.5 * bounds.first as f64) * single,
            Algorithm::Curves(bounds) => (1500.0 + 23.0 * bounds.first as f64) * side_by_side,
        }
    }

    /// The expected time to split a number of this length in the worst case, which is two factors
    /// of equal length.
    pub fn seconds_to_split(bits: u32) -> f64 {
        let count = libm::exp((f64::from(bits) / 2.0 - 23.0) / 14.0).clamp(2.0, 1e6);
        // The t-th batch takes time in proportion to t^(4/3).
        Self::seconds(bits, count as u32 | 1) * count * 3.0 / 7.0
    }

    /// `lanes` is `ring` itself, or [`LANES`] copies of it.
    fn divisors(&self, ring: &impl Ring, lanes: &impl Ring) -> BTreeSet<Integer> {
        let mut random = Random::new(self.seed);
        let parameters = [(); LANES].map(|()| Integer::from(6 + (random.word() >> 16)));
        match Algorithm::after(self.earlier) {
            Algorithm::PMinusOne(bounds) => p_minus_one(ring, &parameters[0], &Stages::new(bounds)),
            Algorithm::Curves(bounds) => {
                let width = lanes.export(&lanes.constant(0)).len();
                let stages = Stages::new(bounds);
                let curves = |sigmas| elliptic(lanes, sigmas, &stages);
                parameters.chunks(width).flat_map(curves).collect()
            }
        }
    }

    fn in_words<const W: usize>(&self) -> BTreeSet<Integer> {
        let ring = WordRing::<W>::new(&self.n);
        self.divisors(&ring, &ring)
    }
}

impl Job for EcmBatch {
    const KIND: &'static str = "sweep";
    /// Proper divisors of n.
    type Output = BTreeSet<Integer>;

    fn run(self) -> Self::Output {
        let mut divisors = match self.n.significant_bits() {
            ..128 => self.in_words::<2>(),
            128..256 => self.in_words::<4>(),
            256..384 => self.in_words::<6>(),
            384..512 => self.in_words::<8>(),
            _ => {
                dispatch!(Modulus::plain(self.backend, &self.n), m => self.divisors(m, &Lanewise(m)))
            }
        };
        if self.earlier == 0 {
            divisors.extend(rho(&self.n, RHO_STEPS));
        }
        divisors
    }
}
