//! What is known of the factors of n^k − 1, and the best subgroup that it gives.

use rug::Integer;
use rug::ops::Pow;

use super::subgroup::Subgroup;
use crate::Options;
use crate::algebra::polynomial::cyclotomic;
use crate::methods::factoring::{PartialFactorization, valuation};
use crate::methods::order::{Order, least_order};
use crate::methods::sizes::{log2, needs_step};

/// The degrees k that are tried. Each one's divisors come before it.
pub const DEGREES: [usize; 5] = [1, 2, 3, 4, 6];

/// The partial factorisations of Φ_k(n) for the first few of [`DEGREES`]. They are extended in
/// three stages: [`Self::trial_divide`], [`Self::divide_further`], and then p − 1 and ECM.
pub struct CyclotomicFactors<'a> {
    pub(super) options: &'a Options,
    pub(super) n: &'a Integer,
    pub(super) phis: Vec<PartialFactorization>,
}

/// The bits of q^x.
pub fn size((q, x): &(Integer, u32)) -> f64 {
    log2(q) * f64::from(*x)
}

impl<'a> CyclotomicFactors<'a> {
    pub fn new(options: &'a Options, n: &'a Integer) -> Self {
        let phis = Vec::new();
        Self { options, n, phis }
    }

    /// The first stage: trial division of n ± 1, the hints, and primality tests and Pollard's rho
    /// on short cofactors. It costs a small part of one modular exponentiation.
    pub fn trial_divide(&mut self) -> Option<Subgroup> {
        let (bits, backend) = (self.n.significant_bits(), self.options.backend);
        // Trial division alone is enough for most special forms, which then skip the rest.
        for _ in 0..2 {
            // The primes of m! ± 1 and m# ± 1 are all below this bound.
            self.add_phi((8 * u64::from(bits)).next_power_of_two());
            let found = self.best().filter(|found| !found.needs_f5(self.n));
            if found
                .as_ref()
                .is_some_and(|found| found.is_good_enough(self.n))
            {
                return found;
            }
        }
        for phi in &mut self.phis {
            follow_hints(phi, self.options);
            phi.test(bits / 4 + 32, backend);
        }
        let found = self.best();
        if found
            .as_ref()
            .is_some_and(|found| found.is_good_enough(self.n))
        {
            return found;
        }
        let rho_bits = (bits / 4).min(160);
        // The short cofactors share one allowance of steps.
        let cofactors = self.phis.iter().flat_map(|phi| &phi.cofactors);
        let count = cofactors
            .filter(|cofactor| cofactor.bits() <= rho_bits)
            .count() as u64;
        let steps = (u64::from(bits).pow(2) / 64).min(1 << 20) / count.max(1);
        for phi in &mut self.phis {
            phi.rho(rho_bits, steps, backend);
        }
        self.best()
    }

    /// The second stage: every degree, with a larger bound for trial division and a primality test
    /// of every cofactor no longer than n. It costs a few modular exponentiations. Call it after
    /// [`Self::trial_divide`] has found no subgroup that is good enough.
    pub fn divide_further(&mut self, least_bound: u64) -> Option<Subgroup> {
        let bits = self.n.significant_bits();
        let bound = (u64::from(bits).pow(2) / 32).max(8 * u64::from(bits));
        let bound = bound.max(least_bound).min(1 << 28).next_power_of_two();
        for i in 0..DEGREES.len() {
            match self.phis.get_mut(i) {
                Some(phi) => phi.divide(bound),
                None => {
                    self.add_phi(bound);
                    follow_hints(&mut self.phis[i], self.options);
                }
            }
            self.phis[i].test(bits, self.options.backend);
            let found = self.best();
            if found
                .as_ref()
                .is_some_and(|found| found.is_good_enough(self.n))
            {
                return found;
            }
        }
        self.best()
    }

    fn add_phi(&mut self, trial_bound: u64) {
        let coefficients = cyclotomic(DEGREES[self.phis.len()]).0;
        let horner = |value, c| value * self.n + c;
        let value = coefficients.iter().rev().fold(Integer::ZERO, horner);
        self.phis
            .push(PartialFactorization::new(value, trial_bound));
    }

    /// Each degree k whose Φ_k(n) has been added, with the factored part of n^k − 1.
    pub(super) fn groups(&self) -> impl Iterator<Item = (usize, Order)> {
        let degrees = DEGREES.into_iter().take(self.phis.len());
        degrees.map(|k| {
            let phis = DEGREES.iter().zip(&self.phis);
            let phis = phis.filter(|(d, _)| k % *d == 0).map(|(_, phi)| phi);
            (k, self.known(&(self.n.clone().pow(k as u32) - 1u32), phis))
        })
    }

    /// Each known prime of `phis` that is below n, with its exponent in `group`, in ascending
    /// order.
    pub(super) fn known<'s>(
        &self,
        group: &Integer,
        phis: impl IntoIterator<Item = &'s PartialFactorization>,
    ) -> Order {
        let mut primes = Vec::from_iter(phis.into_iter().flat_map(|phi| &phi.primes));
        primes.sort();
        primes.dedup();
        let usable = primes.into_iter().filter(|q| *q < self.n);
        usable.map(|q| (q.clone(), valuation(group, q))).collect()
    }

    /// The subgroup of least price that is large enough.
    pub(super) fn best(&self) -> Option<Subgroup> {
        let n = self.n;
        let alone = self
            .phis
            .get(1)
            .map(|phi| (2, self.known(&(n.clone() + 1), [phi])));
        let mut found = Vec::new();
        for (k, known) in alone.into_iter().chain(self.groups()) {
            // The order must exceed the cube root of n. For k > 1, version 1 of the format needs
            // the square root.
            for root in if k == 1 { 3..=3 } else { 2..=3 } {
                // The factored part is usually far too small, so compare sizes before computing a
                // root of n.
                if known.iter().map(size).sum::<f64>() * f64::from(root) < 0.99 * log2(n) {
                    continue;
                }
                let order = order_above(&known, &n.clone().root(root));
                found.extend(order.map(|order| Subgroup { k, order }));
            }
        }
        let priced = found.into_iter().map(|found| (found.price(n), found));
        let (_, best) = priced.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(best)
    }
}

fn follow_hints(phi: &mut PartialFactorization, options: &Options) {
    for hint in options.hints.factors.iter().chain(&options.hints.primes) {
        phi.split_by(hint);
    }
}

/// A divisor of `known` that exceeds `bound`, and has few primes.
fn order_above(known: &Order, bound: &Integer) -> Option<Order> {
    let (small, large) = known.split_at(known.partition_point(|(q, _)| !needs_step(q)));
    let mut small = small.to_vec();
    small.sort_by(|a, b| size(b).total_cmp(&size(a)));
    // Each large prime needs a proof of its own, so the largest is as small as it can be, and the
    // others come last.
    (0..=large.len()).find_map(|count| {
        let mut large = large[..count].iter().rev();
        let powers = large.next().into_iter().chain(&small).chain(large);
        least_order(powers.cloned(), bound)
    })
}
