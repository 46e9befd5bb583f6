//! The prime factors that a bounded effort finds.

mod curves;
mod division;
mod ecm_batch;
mod partial;
mod rho;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use rug::Integer;

use crate::Backend;
pub use division::{least_root, primorial, rough_part, small_primes, strip, valuation};
pub use ecm_batch::EcmBatch;
pub use partial::{Cofactor, PartialFactorization};

/// A fixed effort, for a number that is factored on its own.
pub struct Factoring {
    /// Trial division goes up to this power of 2.
    pub trial_bound: u64,
    /// A cofactor of more bits is not tested for primality.
    pub test_bits: u32,
    /// Pollard's rho method takes this many steps on a composite cofactor of at most `rho_bits`.
    pub rho_steps: u64,
    pub rho_bits: u32,
    pub backend: Backend,
}

impl Factoring {
    /// Probable primes that divide x > 0. What x shares with each hint is split off first.
    pub fn primes<'a>(
        &self,
        x: Integer,
        hints: impl IntoIterator<Item = &'a Integer>,
    ) -> BTreeSet<Integer> {
        let mut partial = PartialFactorization::new(x, self.trial_bound);
        hints.into_iter().for_each(|hint| partial.split_by(hint));
        partial.test(self.test_bits, self.backend);
        partial.rho(self.rho_bits, self.rho_steps, self.backend);
        partial.primes
    }
}
