//! The plan of a `field` step, and what it costs.

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::algebra::extension::multiplication_cost;
use crate::arith::product;
use crate::methods::ecpp;
use crate::methods::order::{Order, prime_powers};
use crate::methods::sizes::{modexp_seconds, needs_step};

/// A verifier of version 1 refuses a step that needs check F5. So such a step is charged this
/// factor on its estimate, and these modular exponentiations and seconds besides.
const F5_FACTOR: f64 = 1.25;
const F5_MODEXPS: f64 = 8.0;
const F5_SECONDS: f64 = 3e-3;
/// A step is kept if it costs at most this many modular exponentiations more than ECPP's estimate.
const ALLOWANCE_MODEXPS: f64 = 8.0;
/// If the proofs of a step's primes cost at most this many modular exponentiations in all, no
/// search for a better step is worth making.
const NEGLIGIBLE_MODEXPS: f64 = 2.0;

/// A subgroup of known order in the field of n^k elements.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subgroup {
    pub k: usize,
    pub order: Order,
}

impl Subgroup {
    /// The cost of building the step, in modular exponentiations.
    pub fn modexps(&self) -> f64 {
        let length = if self.k == 1 {
            1.0
        } else {
            self.k as f64 - 1.0
        };
        let halvings = libm::log2(self.order.len() as f64);
        multiplication_cost(self.k) * (length * (1.0 + halvings / 4.0) + halvings / 2.0)
    }

    /// The estimated time to prove its primes by ECPP.
    fn seconds_below(&self) -> f64 {
        let large = self.order.iter().filter(|(q, _)| needs_step(q));
        large
            .map(|(q, _)| ecpp::seconds(q.significant_bits()))
            .sum()
    }

    fn m(&self) -> Integer {
        product(&prime_powers(&self.order))
    }

    pub(super) fn needs_f5(&self, n: &Integer) -> bool {
        self.k > 1 && self.m().square() <= *n
    }

    /// The estimated time of a proof of n that starts with this step, with a penalty if the step
    /// needs version 2 of the format.
    pub fn price(&self, n: &Integer) -> f64 {
        let power = modexp_seconds(n.significant_bits());
        // An order that takes from both n − 1 and n + 1 leaves a longer cofactor.
        let pooled = self.k == 2 && !Integer::from(n + 1).is_divisible(&self.m());
        let pooling = if pooled { multiplication_cost(2) } else { 0.0 };
        let seconds = (self.modexps() + pooling) * power + self.seconds_below();
        if self.needs_f5(n) {
            F5_FACTOR * seconds + F5_MODEXPS * power + F5_SECONDS
        } else {
            seconds
        }
    }

    /// Whether a proof of n has nothing to gain from a longer search.
    pub fn is_good_enough(&self, n: &Integer) -> bool {
        let bits = n.significant_bits();
        self.seconds_below() <= NEGLIGIBLE_MODEXPS * modexp_seconds(bits) && self.rivals_ecpp(n)
    }

    /// Whether it is cheaper than ECPP for n, or nearly.
    pub fn rivals_ecpp(&self, n: &Integer) -> bool {
        let bits = n.significant_bits();
        self.price(n) < ecpp::seconds(bits) + ALLOWANCE_MODEXPS * modexp_seconds(bits)
    }
}
